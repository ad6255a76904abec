//! What polyhedra must find.

use super::Polyhedron;
use crate::relational::testing::{
    after, assert_entails, assert_says, constraints, form, given, invariant, var,
};
use crate::{Domain, Thresholds};

fn shape(text: &str) -> Polyhedron {
    given(Polyhedron::top(), text)
}

#[test]
fn constraints_are_minimal_and_show_implied_equalities() {
    assert_says(&shape("0 <= i, i <= j, j <= k, k <= i, -5 <= k"), "0 <= i, j == i, k == i");
}

#[test]
fn the_hull_relates_independent_blocks() {
    let joined = shape("0 <= x, x <= 1, y == 0, 0 <= k").join(&shape("2 <= x, x <= 3, y == 1, 0 <= k"));
    assert_says(&joined, "0 <= y, y <= 1, 2y <= x, x <= 2y + 1, 0 <= k");
}

#[test]
fn strictness_survives_projection_and_hull() {
    let mut rest = shape("x + y < z, 0 <= y");
    rest.forget(var('y'));
    assert_says(&rest, "x < z");
    assert_says(&shape("0 < x, x < 1").join(&shape("x == 2")), "0 < x, x <= 2");
    assert!(shape("0 <= x, 0 <= y, 0 < x + y, x <= 0, y <= 0").is_bottom());
    assert!(!shape("0 <= x, 0 <= y, 0 < x + y").entails(&constraints("0 < x")[0]));
}

#[test]
fn integers_are_tightened() {
    assert_says(&shape("j == 2i, j <= 5"), "j == 2i, i <= 2");
    assert_says(&shape("i == 2j, i <= 5"), "i == 2j, i <= 4");
    assert_says(&shape("0 <= i, i <= n, i != n"), "0 <= i, i < n");
    assert!(shape("i + j == 1, i <= j, j <= i").is_bottom());
}

#[test]
fn widening_keeps_what_can_replace_an_old_constraint() {
    let head = invariant(&shape("i == 0, j == 2"), |head| {
        let inside = given(head.clone(), "i < 10");
        after(&inside, "i = i + 1; j = j + 2").join(&after(&inside, "i = i + 1; j = j - 3"))
    });
    assert_says(&head, "j <= 2i + 2, 2 - 3i <= j, i <= 10");
}

#[test]
fn widening_stops_at_thresholds() {
    let widened = shape("0 <= i, i <= 1").widen(&shape("0 <= i, i <= 2"), &Thresholds::new([10.into()]));
    assert_says(&widened, "0 <= i, i <= 10");
}

#[test]
fn bounds_that_push_each_other_up_are_given_up() {
    let head = invariant(&shape("0 <= i, 0 <= j, i <= 1, j <= 1"), |head| {
        after(&given(head.clone(), "i <= j"), "i = i + 1")
            .join(&after(&given(head.clone(), "j <= i"), "j = j + 1"))
    });
    assert_entails(&head, "0 <= i, 0 <= j");
}

/// Twenty variables between `low` and `low + 2`.
fn cube(low: i32) -> Polyhedron {
    let sides: Vec<_> = ('a'..='t').map(|name| format!("{low} <= {name}, {name} <= {}", low + 2)).collect();
    shape(&sides.join(","))
}

const SUM: &str = "a + b + c + d + e + f + g + h + i + j + k + l";

#[test]
fn a_hull_past_the_budget_keeps_bounds_and_equalities() {
    let [low, high] = [0, 1].map(|low| after(&cube(low), "u = a + b"));
    let joined = low.join(&high);
    assert!(low.leq(&joined) && high.leq(&joined));
    assert_entails(&joined, "u == a + b, 0 <= t, t <= 3");
    assert_eq!(joined.bounds(&form("u")).high_value(), Some(&6.into()));
}

#[test]
fn a_block_with_too_many_vertices_loses_no_test() {
    let large = given(cube(0), &format!("{SUM} <= 3"));
    assert_entails(&after(&large, "a = a + 1"), "a + b + l <= 4");
    assert!(given(large.clone(), "2 <= a, 2 <= l").is_bottom());
    let flat = given(large, "3 <= a + b");
    assert!(constraints("l == 0, a + b == 3").iter().all(|equality| flat.constraints().contains(equality)));
}

#[test]
fn a_hull_past_the_budget_still_relates_what_changed() {
    let large = given(cube(0), &format!("{SUM} <= 3"));
    let joined =
        given(large.clone(), "u == 0, v == 0, w == a").join(&given(large, "u == 1, 1 <= v, v <= 3, w == 0"));
    assert_entails(&joined, &format!("v <= 3u, {SUM} <= 3"));
}
