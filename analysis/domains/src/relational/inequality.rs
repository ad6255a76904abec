//! Inequalities over the rationals. Unlike a `Constraint`, one is never tightened behind the caller's back,
//! which joins and widenings rely on.

use super::subspace::{Empty, Subspace};
use crate::{Bound, Constraint, Interval, Linear, Num, Relation, Stride};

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
