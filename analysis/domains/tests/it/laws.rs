//! The laws of the lattice operations.

use crate::sample::for_each_domain;
use holds_domains::{Constraint, Domain, Linear, Num};

#[test]
fn join_and_widening_are_upper_bounds() {
    for_each_domain(40, |name, source| {
        let (a, b) = (source.sample().state, source.sample().state);
        let widened = a.widen(&b, &source.thresholds());
        for upper in [a.join(&b), b.join(&a), widened.widen(&a, &source.thresholds()), widened] {
            assert!(a.leq(&upper) && b.leq(&upper), "{name}: {a:?} and {b:?} in {upper:?}");
            assert!(upper.leq(&source.top), "{name}: {upper:?} in top");
        }
    });
}

#[test]
fn bottom_is_least_and_absorbing() {
    for_each_domain(6, |name, source| {
        let a = source.sample().state;
        let mut bottom = a.clone();
        bottom.assume(&Constraint::truth(false));
        assert!(bottom.is_bottom() && bottom.leq(&a) && bottom.join(&a).leq(&a), "{name}");
        assert!(a.meet(&bottom).is_bottom() && bottom.meet(&a).is_bottom(), "{name}");
        assert!(bottom.bounds(&source.form(false)).is_empty(), "{name}");
        assert_eq!(a.leq(&bottom), a.is_bottom(), "{name}");
    });
}

#[test]
fn a_copy_is_equal() {
    for_each_domain(20, |name, source| {
        let a = source.sample().state;
        let mut copy = a.clone();
        copy.forget(holds_domains::Var::integer(77));
        assert!(a.leq(&copy) && copy.leq(&a), "{name}: {a:?}");
    });
}

#[test]
fn widening_comes_to_rest() {
    for_each_domain(12, |name, source| {
        let (mut head, thresholds) = (source.sample(), source.thresholds());
        let (var, mut growths) = (source.var(), 0);
        let drift = Linear::new([(var, Num::ratio(1, if var.is_integer() { 1 } else { 2 }))], Num::ONE);
        for _ in 0..90 {
            let mut next = head.clone();
            next.state.assign(var, &drift);
            source.step(&mut next);
            next.state.assume(&source.constraint());
            let next = head.state.join(&next.state);
            if !next.leq(&head.state) {
                head.state = head.state.widen(&next, &thresholds);
                growths += 1;
            }
        }
        assert!(growths < 45, "{name}: {growths} steps to {:?}", head.state);
    });
}

/// The constraints are enough to find an element's bounds again.
#[test]
fn constraints_say_all_that_is_known() {
    let exact = holds_domains::registry::top("polyhedra+congruence+sign").expect("the name is known");
    for_each_domain(20, |name, source| {
        let a = source.sample().state;
        // A set cannot hold its own hull, and which packs a variable visits depends on what came first.
        let is_set = a.clauses().iter().any(|clause| clause.len() > 1);
        let mut again = if is_set || name.starts_with("packed") { exact.clone() } else { source.top.clone() };
        again.assume_all(&a.constraints());
        for constraint in a.constraints() {
            assert!(a.entails(&constraint), "{name}: {constraint:?} of {a:?}");
        }
        // A join can make coefficients so long that polyhedra, given them all at once, run out of budget.
        let constraints = a.constraints();
        if constraints.iter().flat_map(|own| own.form().terms()).any(|(_, factor)| factor.bits() > 60) {
            return;
        }
        for constraint in constraints {
            assert!(again.entails(&constraint), "{name}: {constraint:?} of {a:?} in {again:?}");
        }
        let form = Linear::from(source.var());
        let (range, found) = (a.bounds(&form), again.bounds(&form));
        assert!(found.is_subset(&range), "{name}: {form:?} in {range:?} by {a:?}, but in {found:?}");
    });
}
