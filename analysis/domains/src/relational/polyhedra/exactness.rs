//! Within the budget, each operation on polyhedra over the reals is exact: the linear solver is the judge.

use fastrand::Rng;

use super::Polyhedron;
use crate::{Constraint, Domain, Interval, Linear, Relation, Var, solver};

const VARS: u32 = 4;

fn var(random: &mut Rng) -> Var {
    Var::real(random.u32(..VARS))
}

fn form(random: &mut Rng) -> Linear {
    let terms: Vec<_> = (0..random.usize(1..=3)).map(|_| (var(random), random.i64(-2..=2).into())).collect();
    Linear::new(terms, random.i64(-3..=1).into())
}

fn system(random: &mut Rng) -> (Vec<Constraint>, Polyhedron) {
    let mut element = Polyhedron::top();
    let constraints = (0..random.usize(1..10)).map(|_| {
        let relation = match random.u8(..8) {
            0 => Relation::Eq,
            1 | 2 => Relation::Lt,
            _ => Relation::Le,
        };
        let constraint = Constraint::new(form(random), relation);
        element.assume(&constraint);
        constraint
    });
    (constraints.collect(), element)
}

fn closure(range: &Interval) -> Option<[Option<crate::Num>; 2]> {
    (!range.is_empty()).then(|| [range.low_value().cloned(), range.high_value().cloned()])
}

/// The generators and the exported constraints both give the `expected` range.
#[track_caller]
fn assert_range(element: &Polyhedron, form: &Linear, expected: &Interval) {
    for found in [element.bounds(form), solver::bounds(&element.constraints(), form)] {
        assert!(
            found.is_subset(expected) && expected.is_subset(&found),
            "{form:?}: {found:?}, not {expected:?}"
        );
    }
}

#[test]
fn conjunction_is_exact_and_minimal() {
    let random = &mut Rng::with_seed(1);
    for _ in 0..500 {
        let ((constraints, element), probe) = (system(random), form(random));
        assert_range(&element, &probe, &solver::bounds(&constraints, &probe));
        let exported = element.constraints();
        for at in 0..exported.len() {
            let mut rest = exported.clone();
            let own = rest.remove(at);
            assert!(!solver::bounds(&rest, own.form()).is_subset(&own.relation().range()), "{exported:?}");
        }
    }
}

#[test]
fn assignment_and_projection_are_exact() {
    let random = &mut Rng::with_seed(2);
    for _ in 0..1000 {
        let ((constraints, mut element), probe) = (system(random), form(random));
        let (target, value) = (var(random), form(random));
        element.assign(target, &value);
        assert_range(&element, &probe, &solver::bounds(&constraints, &probe.substitute(target, &value)));
        let dropped = var(random);
        let probe = probe.without(dropped);
        let expected = element.bounds(&probe);
        element.forget(dropped);
        assert_range(&element, &probe, &expected);
    }
}

#[test]
fn the_join_is_the_convex_hull_up_to_closure() {
    let random = &mut Rng::with_seed(3);
    for _ in 0..1000 {
        let (a, b) = (system(random).1, system(random).1);
        let joined = a.join(&b);
        assert!(a.leq(&joined) && b.leq(&joined));
        for probe in [form(random), form(random), form(random)] {
            let found = joined.bounds(&probe);
            assert_eq!(closure(&found), closure(&a.bounds(&probe).join(&b.bounds(&probe))), "{a:?} {b:?}");
            assert_range(&joined, &probe, &found);
        }
    }
}
