//! Inequalities over the rationals. Unlike a `Constraint`, one is never tightened behind the caller's back,
//! which joins and widenings rely on.

use super::bottom::Empty;
use super::subspace::Subspace;
use crate::{Bound, Constraint, Interval, Linear, Num, Relation, Stride, Thresholds, Var};

/// The most sums that one elimination yields.
const MAX_SUMS: usize = 48;

/// `form <= 0`, or `form < 0`. The coefficients are integers with no common factor.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) struct Inequality {
    pub form: Linear,
    pub strict: bool,
}

impl Inequality {
    pub fn new(form: Linear, strict: bool) -> Inequality {
        let content = form.content();
        let is_normal = content.is_zero() || content.is_one();
        Inequality { form: if is_normal { form } else { form.scaled(&(Num::ONE / content)) }, strict }
    }

    pub fn at_most(form: &Linear, high: &Bound) -> Inequality {
        Inequality::new(form.offset(&-&high.value), high.open)
    }

    /// `form` lies in `range`.
    pub fn within(form: &Linear, range: &Interval) -> impl Iterator<Item = Inequality> + use<> {
        let low = range.low.as_ref().map(|low| Inequality::new((-form).offset(&low.value), low.open));
        low.into_iter().chain(range.high.as_ref().map(|high| Inequality::at_most(form, high)))
    }

    /// Whether it holds wherever its form stays under `high`.
    pub fn follows_from(&self, high: Option<&Bound>) -> bool {
        high.is_some_and(|high| {
            high.value.is_negative() || high.value.is_zero() && (high.open || !self.strict)
        })
    }

    /// Orders by the number of variables, then by the size of the coefficients.
    pub fn complexity(&self) -> (usize, u64) {
        (self.form.terms().len(), self.coefficient_bits())
    }

    pub fn coefficient_bits(&self) -> u64 {
        self.form.terms().iter().map(|(_, factor)| factor.bits()).max().unwrap_or(0)
    }

    pub fn substitute(&self, var: Var, value: &Linear) -> Inequality {
        Inequality::new(self.form.substitute(var, value), self.strict)
    }

    /// The sum with a multiple of `opposite`, which bounds `var` from the other side, that is free of `var`.
    pub fn resolve(&self, opposite: &Inequality, var: Var) -> Inequality {
        let mut sum = self.form.clone();
        sum.add_scaled(&opposite.form, &(-self.form.coefficient(var) / opposite.form.coefficient(var)));
        Inequality::new(sum, self.strict || opposite.strict)
    }

    pub fn to_constraint(&self) -> Constraint {
        Constraint::new(self.form.clone(), if self.strict { Relation::Lt } else { Relation::Le })
    }
}

/// The part of `range` that a reduced form can reach at points whose integer variables are whole.
pub(super) fn tightened(space: &Subspace, reduced: &Linear, range: Interval) -> Interval {
    if range.is_all() {
        return range;
    }
    space.stride(reduced).map_or_else(|| range.clone(), |stride| stride.tighten(&range))
}

/// The range to which `relation` confines a reduced form, given the `known` one: `!=` shaves off an end, and
/// a congruence moves both ends inward.
pub(super) fn confined(
    space: &Subspace,
    reduced: &Linear,
    relation: &Relation,
    known: impl FnOnce() -> Interval,
) -> Result<Interval, Empty> {
    let range = match relation {
        Relation::Ne => {
            let known = known();
            let shave =
                |end: Option<Bound>| end.filter(|end| end.value.is_zero()).map(|end| Bound::open(end.value));
            Interval { low: shave(known.low), high: shave(known.high) }
        }
        Relation::Multiple(modulus) => {
            let multiples = Stride::new(modulus.clone(), Num::ZERO);
            let both = space.stride(reduced).map_or(Some(multiples.clone()), |own| own.meet(&multiples));
            both.ok_or(Empty)?.tighten(&known())
        }
        _ => relation.range(),
    };
    let range = tightened(space, reduced, range);
    if range.is_empty() { Err(Empty) } else { Ok(range) }
}

/// The looser of two upper bounds.
pub(super) fn looser(a: Bound, b: Bound) -> Bound {
    if (&a.value, !a.open) < (&b.value, !b.open) { b } else { a }
}

/// The range of `form`, given a way to bound forms from above.
pub(super) fn range_by(form: &Linear, supremum: impl Fn(&Linear) -> Option<Bound>) -> Interval {
    let low = supremum(&-form).map(|high| Bound { value: -high.value, open: high.open });
    Interval { low, high: supremum(form) }
}

/// Fourier-Motzkin elimination, over the simplest `wanted` pairs of an upper and a lower bound of `var`.
pub(super) fn eliminated(
    inequalities: &[Inequality],
    var: Var,
    wanted: impl Fn(&Inequality, &Inequality) -> bool,
) -> Vec<Inequality> {
    let side = |sign: i64| inequalities.iter().filter(move |own| own.form.coefficient(var).signum() == sign);
    let pairs = side(1).flat_map(|above| side(-1).map(move |below| (above, below)));
    let mut sums: Vec<_> = pairs
        .filter(|(above, below)| wanted(above, below))
        .map(|(above, below)| above.resolve(below, var))
        .collect();
    sums.sort_by_key(Inequality::complexity);
    sums.truncate(MAX_SUMS);
    sums.extend(side(0).cloned());
    sums
}

/// Where the upper bound of a variable goes: nowhere if it is stable and `may_stay`, else to zero or a threshold.
pub(super) fn widened_bound(
    old: Bound,
    next: Bound,
    may_stay: bool,
    thresholds: &Thresholds,
) -> Option<Bound> {
    let reached = looser(old.clone(), next);
    if may_stay && reached == old {
        return Some(old);
    }
    let zero = (!reached.value.is_positive()).then_some(Num::ZERO);
    thresholds.above(&reached.value).cloned().into_iter().chain(zero).min().map(Bound::closed)
}
