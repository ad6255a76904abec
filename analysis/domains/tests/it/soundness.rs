//! No operation loses a concrete point, and no query denies one.

use crate::sample::{Sample, Source, for_each_domain};
use holds_domains::Domain;

fn check(name: &str, source: &mut Source, sample: &Sample) {
    let (state, history) = (&sample.state, &sample.history);
    let (constraints, clauses) = (state.constraints(), state.clauses());
    let (form, test) = (source.form(false), source.constraint());
    let (range, stride, entailed) = (state.bounds(&form), state.stride(&form), state.entails(&test));
    for point in &sample.points {
        let is_contained = constraints.iter().all(|constraint| point.satisfies(constraint))
            && clauses.iter().all(|clause| clause.iter().any(|case| point.satisfies(case)));
        assert!(is_contained, "{name}: {point:?} is lost: {history:#?}");
        let value = point.value(&form);
        assert!(range.contains(&value), "{name}: {form:?} in {range:?} at {point:?}: {history:#?}");
        assert!(stride.iter().all(|s| s.contains(&value)), "{name}: {form:?} on {stride:?}: {history:#?}");
        assert!(!entailed || point.satisfies(&test), "{name}: {test:?} at {point:?}: {history:#?}");
    }
}

#[test]
fn statements_keep_every_point() {
    for_each_domain(60, |name, source| {
        let mut sample = source.sample();
        for _ in 0..8 {
            check(name, source, &sample);
            source.step(&mut sample);
        }
    });
}

#[test]
fn lattice_operations_keep_every_point() {
    for_each_domain(40, |name, source| {
        let (a, b) = (source.sample(), source.sample());
        let joined = a.merged(&b, "join", a.state.join(&b.state));
        let mut widened = a.merged(&b, "widen", a.state.widen(&b.state, &source.thresholds()));
        let met =
            Sample { points: b.points.clone(), ..joined.merged(&b, "meet", widened.state.meet(&b.state)) };
        [&joined, &widened, &met].into_iter().for_each(|sample| check(name, source, sample));
        source.step(&mut widened);
        check(name, source, &widened);
    });
}

#[test]
fn inclusion_implies_containment() {
    for_each_domain(40, |name, source| {
        let a = source.sample();
        let mut b = a.clone();
        source.step(&mut b);
        for (small, large) in [(&a, &b), (&b, &a)] {
            if small.state.leq(&large.state) {
                check(name, source, &large.merged(small, "includes", large.state.clone()));
            }
        }
    });
}
