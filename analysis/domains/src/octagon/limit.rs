//! Exact upper bounds, quick for every machine integer.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::{Bound, Num, Thresholds};

/// Ordered from tight to loose.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(super) enum Limit {
    Whole(i128),
    /// Strict, fractional or beyond `Whole`.
    Other(Arc<Bound>),
    Infinite,
}

impl Limit {
    pub(super) const ZERO: Limit = Limit::Whole(0);

    pub(super) fn new(value: Num, open: bool) -> Limit {
        value
            .to_i128()
            .filter(|_| !open)
            .map_or_else(|| Limit::Other(Arc::new(Bound { value, open })), Limit::Whole)
    }

    pub(super) fn bound(&self) -> Option<Bound> {
        match self {
            Limit::Whole(value) => Some(Bound::closed((*value).into())),
            Limit::Other(bound) => Some(Bound::clone(bound)),
            Limit::Infinite => None,
        }
    }

    #[inline]
    pub(super) fn is_finite(&self) -> bool {
        !matches!(self, Limit::Infinite)
    }

    fn map(&self, change: impl FnOnce(Bound) -> Limit) -> Limit {
        self.bound().map_or(Limit::Infinite, change)
    }

    #[inline(always)]
    pub(super) fn plus(&self, other: &Limit) -> Limit {
        match (self, other) {
            (Limit::Whole(a), Limit::Whole(b)) if let Some(sum) = a.checked_add(*b) => Limit::Whole(sum),
            (Limit::Infinite, _) | (_, Limit::Infinite) => Limit::Infinite,
            _ => self.plus_exactly(other),
        }
    }

    #[cold]
    fn plus_exactly(&self, other: &Limit) -> Limit {
        self.map(|a| other.map(|b| Limit::new(a.value + b.value, a.open || b.open)))
    }

    /// `factor` is positive.
    pub(super) fn times(&self, factor: &Num) -> Limit {
        if factor.is_one() { self.clone() } else { self.map(|own| Limit::new(own.value * factor, own.open)) }
    }

    /// `divisor` is positive.
    pub(super) fn over(&self, divisor: &Num) -> Limit {
        if divisor.is_one() { self.clone() } else { self.times(&(Num::ONE / divisor)) }
    }

    /// The bound on a literal, given this one on its double.
    #[inline(always)]
    pub(super) fn halved(&self, integer: bool) -> Limit {
        match self {
            Limit::Whole(value) if integer || value % 2 == 0 => Limit::Whole(value >> 1),
            Limit::Infinite => Limit::Infinite,
            _ => self.over(&Num::int(2)),
        }
    }

    /// The tightest limit that admits the same integers.
    #[inline]
    pub(super) fn rounded(&self) -> Limit {
        match self {
            Limit::Other(bound) if bound.open => Limit::new(bound.value.ceil() - Num::ONE, false),
            Limit::Other(bound) => Limit::new(bound.value.floor(), false),
            _ => self.clone(),
        }
    }

    /// The next threshold. It is whole for an integer, so that its matrix stays in machine words.
    pub(super) fn raised(&self, thresholds: &Thresholds, integer: bool) -> Limit {
        self.map(|own| {
            let Some(threshold) = thresholds.above(&own.value) else { return Limit::Infinite };
            let whole = integer && own.value.is_integer();
            Limit::new(if whole { threshold.floor() } else { threshold.clone() }, false)
        })
    }

    #[cold]
    fn compare_exactly(&self, other: &Limit) -> Ordering {
        let key = |limit: &Limit| limit.bound().map(|bound| (bound.value, !bound.open));
        key(self).cmp(&key(other))
    }
}

impl Ord for Limit {
    #[inline]
    fn cmp(&self, other: &Limit) -> Ordering {
        match (self, other) {
            (Limit::Whole(a), Limit::Whole(b)) => a.cmp(b),
            (Limit::Infinite, _) | (_, Limit::Infinite) => other.is_finite().cmp(&self.is_finite()),
            _ => self.compare_exactly(other),
        }
    }
}

impl PartialOrd for Limit {
    #[inline]
    fn partial_cmp(&self, other: &Limit) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
