//! Plots of invariants.

use expect_test::{Expect, expect};
use holds_ide::Plot;

use crate::fixture::{never, settled};

fn plot(fixture: &str, axes: Option<(&str, &str)>) -> Option<Plot> {
    let (snapshot, cursor) = settled(fixture);
    snapshot.plot(cursor, axes, &never())
}

fn check(fixture: &str, axes: Option<(&str, &str)>, expect: Expect) {
    let plot = plot(fixture, axes).unwrap();
    let corners = |region: &Vec<(f64, f64)>| {
        let rounded = |value: f64| (value * 100.0).round() as i64;
        let mut corners: Vec<_> = region.iter().map(|(x, y)| (rounded(*x), rounded(*y))).collect();
        corners.sort();
        corners.dedup();
        corners.iter().map(|(x, y)| (*x as f64 / 100.0, *y as f64 / 100.0)).collect::<Vec<_>>()
    };
    assert!(!plot.dots.is_empty());
    let regions: Vec<_> = plot.regions.iter().map(corners).collect();
    expect.assert_eq(&format!("{} by {}: {regions:?}", plot.x.name, plot.y.name));
}

const TRIANGLE: &str = "fn f(unused: int) {
    var i = 0;
    var j = 0;
    $0while i < 10 {
        i += 1;
        if any { j += 1; }
    }
}";

#[test]
fn the_axes_are_what_the_loop_relates() {
    check(TRIANGLE, None, expect!["i by j: [[(0.0, 0.0), (10.0, 0.0), (10.0, 10.0)]]"]);
    assert!(plot(TRIANGLE, None).unwrap().dots.iter().all(|(i, j)| 0.0 <= *j && j <= i && *i <= 10.0));
}

#[test]
fn other_variables_are_projected_away() {
    let fixture = "fn f(x: int, m: int, y: int) requires 0 <= x <= m <= y <= 4 { $0return; }";
    check(fixture, Some(("y", "x")), expect!["y by x: [[(0.0, 0.0), (4.0, 0.0), (4.0, 4.0)]]"]);
}

#[test]
fn an_equality_is_a_line() {
    check(
        &TRIANGLE.replace("if any { j += 1; }", "j += 1;"),
        None,
        expect!["i by j: [[(0.0, 0.0), (10.0, 10.0)]]"],
    );
}

#[test]
fn one_variable_makes_no_plot() {
    assert_eq!(plot("fn f(x: int) { $0return; }", None), None);
}

#[test]
fn the_picture_has_every_dot_and_escapes_names() {
    let mut plot = plot(TRIANGLE, None).unwrap();
    plot.x.name = "p-><q>".to_owned();
    let svg = plot.svg();
    assert_eq!(svg.matches("<circle").count(), plot.dots.len());
    assert!(svg.contains("p-&gt;&lt;q&gt;") && !svg.contains("<q>") && !svg.contains("NaN"));
}
