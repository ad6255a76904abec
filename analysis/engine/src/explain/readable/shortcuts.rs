//! Drops the bounds on `±x ±y` that are the sum of two others. A closed octagon consists mostly of those, and
//! they would use up the solver's budget.

use holds_domains::{Constraint, Num, Relation, Var};
use holds_program::Cond;
use rustc_hash::FxHashMap;

/// A variable, and whether it is negated; `None` is zero.
pub(crate) type Signed = Option<(Var, bool)>;

pub(crate) fn opposite(term: Signed) -> Signed {
    term.map(|(var, negated)| (var, !negated))
}

/// The terms of `±x ±y` or `±x`, if that is the constraint's form.
pub(crate) fn unit_terms(constraint: &Constraint) -> Option<[Signed; 2]> {
    let signed = |(var, factor): &(Var, Num)| factor.abs().is_one().then_some((*var, factor.is_negative()));
    match constraint.form().terms() {
        [only] => Some([None, Some(signed(only)?)]),
        [first, second] => Some([Some(signed(first)?), Some(signed(second)?)]),
        _ => None,
    }
}

/// The last facts are the first to go.
pub(super) fn without_sums(mut facts: Vec<Cond>) -> Vec<Cond> {
    let bound = |fact: &Cond| {
        let constraint = fact.as_constraint().filter(|own| *own.relation() == Relation::Le)?;
        Some((unit_terms(&constraint)?, -constraint.form().constant()))
    };
    let bounds: Vec<Option<([Signed; 2], Num)>> = facts.iter().map(bound).collect();
    let mut left: FxHashMap<[Signed; 2], &Num> =
        bounds.iter().flatten().map(|(terms, limit)| (*terms, limit)).collect();
    let mut middles: Vec<Signed> = left.keys().flatten().copied().collect();
    middles.sort_unstable();
    middles.dedup();
    for (at, bound) in bounds.iter().enumerate().rev() {
        let Some((terms @ [first, second], limit)) = bound else { continue };
        let Some(own) = left.remove(terms) else { continue };
        let known = |a: Signed, b: Signed| left.get(&[a.min(b), a.max(b)]).copied();
        let is_sum = |middle: &Signed| {
            known(*first, *middle)
                .zip(known(*second, opposite(*middle)))
                .is_some_and(|(a, b)| a + b <= *limit)
        };
        if middles.iter().any(is_sum) {
            facts.remove(at);
        } else {
            left.insert(*terms, own);
        }
    }
    facts
}
