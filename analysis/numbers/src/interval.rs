//! Intervals of rationals, each end closed, open or absent, and their arithmetic.

use std::cmp::Ordering;
use std::fmt;

use crate::Num;

/// A finite end of an interval.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Bound {
    pub value: Num,
    /// The value itself is left out.
    pub open: bool,
}

impl Bound {
    pub fn closed(value: Num) -> Bound {
        Bound { value, open: false }
    }

    pub fn open(value: Num) -> Bound {
        Bound { value, open: true }
    }

    fn negated(&self) -> Bound {
        Bound { value: -&self.value, open: self.open }
    }
}

/// A convex set of rationals. An absent end is infinite.
#[derive(Clone, PartialEq, Eq, Hash, Default)]
pub struct Interval {
    pub low: Option<Bound>,
    pub high: Option<Bound>,
}

/// Orders upper ends from tightest to loosest.
fn compare_highs(a: &Option<Bound>, b: &Option<Bound>) -> Ordering {
    match (a, b) {
        (Some(a), Some(b)) => a.value.cmp(&b.value).then(b.open.cmp(&a.open)),
        _ => a.is_none().cmp(&b.is_none()),
    }
}

/// Orders lower ends from tightest to loosest.
fn compare_lows(a: &Option<Bound>, b: &Option<Bound>) -> Ordering {
    match (a, b) {
        (Some(a), Some(b)) => b.value.cmp(&a.value).then(b.open.cmp(&a.open)),
        _ => a.is_none().cmp(&b.is_none()),
    }
}

impl Interval {
    pub const ALL: Interval = Interval { low: None, high: None };

    pub fn empty() -> Interval {
        Interval::closed(Num::ONE, Num::ZERO)
    }

    pub fn point(value: Num) -> Interval {
        Interval::closed(value.clone(), value)
    }

    pub fn closed(low: Num, high: Num) -> Interval {
        Interval { low: Some(Bound::closed(low)), high: Some(Bound::closed(high)) }
    }

    pub fn at_least(low: Num) -> Interval {
        Interval { low: Some(Bound::closed(low)), high: None }
    }

    pub fn at_most(high: Num) -> Interval {
        Interval { low: None, high: Some(Bound::closed(high)) }
    }

    pub fn low_value(&self) -> Option<&Num> {
        self.low.as_ref().map(|bound| &bound.value)
    }

    pub fn high_value(&self) -> Option<&Num> {
        self.high.as_ref().map(|bound| &bound.value)
    }

    pub fn is_all(&self) -> bool {
        self.low.is_none() && self.high.is_none()
    }

    pub fn is_empty(&self) -> bool {
        let (Some(low), Some(high)) = (&self.low, &self.high) else { return false };
        low.value > high.value || (low.value == high.value && (low.open || high.open))
    }

    pub fn as_point(&self) -> Option<&Num> {
        self.low.as_ref().filter(|low| !low.open && self.low == self.high).map(|low| &low.value)
    }

    pub fn contains(&self, value: &Num) -> bool {
        let inside = |end: &Bound, order: Ordering| order.is_lt() || (order.is_eq() && !end.open);
        self.low.as_ref().is_none_or(|low| inside(low, low.value.cmp(value)))
            && self.high.as_ref().is_none_or(|high| inside(high, value.cmp(&high.value)))
    }

    pub fn is_nonnegative(&self) -> bool {
        self.low_value().is_some_and(|low| !low.is_negative())
    }

    pub fn is_nonpositive(&self) -> bool {
        self.high_value().is_some_and(|high| !high.is_positive())
    }

    pub fn is_subset(&self, other: &Interval) -> bool {
        self.is_empty()
            || (compare_lows(&self.low, &other.low).is_le() && compare_highs(&self.high, &other.high).is_le())
    }

    pub fn meet(&self, other: &Interval) -> Interval {
        let low = if compare_lows(&self.low, &other.low).is_le() { &self.low } else { &other.low };
        let high = if compare_highs(&self.high, &other.high).is_le() { &self.high } else { &other.high };
        Interval { low: low.clone(), high: high.clone() }
    }

    pub fn join(&self, other: &Interval) -> Interval {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other.clone() } else { self.clone() };
        }
        let low = if compare_lows(&self.low, &other.low).is_ge() { &self.low } else { &other.low };
        let high = if compare_highs(&self.high, &other.high).is_ge() { &self.high } else { &other.high };
        Interval { low: low.clone(), high: high.clone() }
    }

    /// The smallest interval with the same integers.
    pub fn integers(&self) -> Interval {
        let down = |end: &Bound| {
            Bound::closed(if end.open { end.value.ceil() - Num::ONE } else { end.value.floor() })
        };
        Interval {
            low: self.low.as_ref().map(|low| down(&low.negated()).negated()),
            high: self.high.as_ref().map(down),
        }
    }

    pub fn negated(&self) -> Interval {
        Interval { low: self.high.as_ref().map(Bound::negated), high: self.low.as_ref().map(Bound::negated) }
    }

    pub fn plus(&self, other: &Interval) -> Interval {
        if self.is_empty() || other.is_empty() {
            return Interval::empty();
        }
        let sum = |a: &Option<Bound>, b: &Option<Bound>| {
            let (a, b) = (a.as_ref()?, b.as_ref()?);
            Some(Bound { value: &a.value + &b.value, open: a.open || b.open })
        };
        Interval { low: sum(&self.low, &other.low), high: sum(&self.high, &other.high) }
    }

    pub fn minus(&self, other: &Interval) -> Interval {
        self.plus(&other.negated())
    }

    pub fn scaled(&self, factor: &Num) -> Interval {
        if factor.is_zero() {
            return if self.is_empty() { Interval::empty() } else { Interval::point(Num::ZERO) };
        }
        let scale = |end: &Option<Bound>| {
            end.as_ref().map(|end| Bound { value: &end.value * factor, open: end.open })
        };
        let (low, high) = (scale(&self.low), scale(&self.high));
        if factor.is_positive() { Interval { low, high } } else { Interval { low: high, high: low } }
    }

    /// The sizes of the positive members, and of the negative ones.
    fn magnitudes(&self) -> [Interval; 2] {
        let positive = Interval { low: Some(Bound::open(Num::ZERO)), high: None };
        [self.meet(&positive), self.negated().meet(&positive)]
    }

    /// Zero times an unbounded interval is zero, so zero and the two signs are multiplied apart.
    pub fn times(&self, other: &Interval) -> Interval {
        if self.is_empty() || other.is_empty() {
            return Interval::empty();
        }
        let product = |a: &Option<Bound>, b: &Option<Bound>| {
            let (a, b) = (a.as_ref()?, b.as_ref()?);
            Some(Bound { value: &a.value * &b.value, open: a.open || b.open })
        };
        let has_zero = self.contains(&Num::ZERO) || other.contains(&Num::ZERO);
        let mut result = if has_zero { Interval::point(Num::ZERO) } else { Interval::empty() };
        let theirs = other.magnitudes();
        for (i, a) in self.magnitudes().iter().enumerate().filter(|(_, a)| !a.is_empty()) {
            for (j, b) in theirs.iter().enumerate().filter(|(_, b)| !b.is_empty()) {
                let size = Interval { low: product(&a.low, &b.low), high: product(&a.high, &b.high) };
                result = result.join(&if i == j { size } else { size.negated() });
            }
        }
        result
    }

    /// Exact division by the members of `other` that are not zero.
    pub fn over(&self, other: &Interval) -> Interval {
        let inverse = |part: &Interval| {
            let flip = |end: &Bound| Bound { value: Num::ONE / &end.value, open: end.open };
            Interval {
                low: Some(part.high.as_ref().map_or(Bound::open(Num::ZERO), flip)),
                high: part.low.as_ref().filter(|low| !low.value.is_zero()).map(flip),
            }
        };
        let [positive, negative] =
            other.magnitudes().map(|part| if part.is_empty() { part } else { self.times(&inverse(&part)) });
        positive.join(&negative.negated())
    }

    pub fn abs(&self) -> Interval {
        let nonnegative = Interval::at_least(Num::ZERO);
        self.meet(&nonnegative).join(&self.negated().meet(&nonnegative))
    }

    /// Tighter than repeated `times`: an even power is never negative.
    pub fn power(&self, exponent: u32) -> Interval {
        if exponent == 0 {
            return Interval::point(Num::ONE);
        }
        let base = if exponent.is_multiple_of(2) { self.abs() } else { self.clone() };
        if base.is_empty() {
            return base;
        }
        let raise = |end: Bound| Bound { value: end.value.pow(exponent), open: end.open };
        Interval { low: base.low.map(raise), high: base.high.map(raise) }
    }

    /// The floors of the members.
    pub fn floor(&self) -> Interval {
        if self.is_empty() {
            return Interval::empty();
        }
        Interval { low: self.low_value().map(|low| Bound::closed(low.floor())), high: self.integers().high }
    }

    /// The members, each rounded toward zero.
    pub fn trunc(&self) -> Interval {
        let down = |part: &Interval| part.meet(&Interval::at_least(Num::ZERO)).floor();
        down(self).join(&down(&self.negated()).negated())
    }

    /// Loosens each end that takes more than `bits` bits, so that repeated products stay small.
    pub fn rounded_outward(&self, bits: u64) -> Interval {
        let up = |end: &Bound| {
            if end.value.bits() <= bits {
                return Some(end.clone());
            }
            let scale = Num::power_of_two((bits / 4) as u32);
            let value = (&end.value * &scale).ceil() / scale;
            let open = end.open || value != end.value;
            match value.bits() <= bits {
                true => Some(Bound { value, open }),
                false => value.is_negative().then(|| Bound::closed(-Num::power_of_two((bits / 4) as u32))),
            }
        };
        let low = self.low.as_ref().and_then(|low| up(&low.negated())).map(|low| low.negated());
        Interval { low, high: self.high.as_ref().and_then(up) }
    }
}

impl fmt::Debug for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.low {
            Some(low) => write!(f, "{}{}, ", if low.open { '(' } else { '[' }, low.value)?,
            None => write!(f, "(-inf, ")?,
        }
        match &self.high {
            Some(high) => write!(f, "{}{}", high.value, if high.open { ')' } else { ']' }),
            None => write!(f, "inf)"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_contains_every_result() {
        let ends = || {
            let finite =
                [-2, 0, 3].into_iter().flat_map(|n| [Bound::closed(n.into()), Bound::open(n.into())]);
            finite.map(Some).chain([None])
        };
        let intervals: Vec<_> =
            ends().flat_map(|low| ends().map(move |high| Interval { low: low.clone(), high })).collect();
        let members = |range: &Interval| -> Vec<Num> {
            [-9, -4, -1, 0, 1, 6, 9]
                .map(|n| Num::ratio(n, 2))
                .into_iter()
                .filter(|n| range.contains(n))
                .collect()
        };
        for a in &intervals {
            for x in members(a) {
                assert!(a.floor().contains(&x.floor()) && a.trunc().contains(&x.trunc()));
                assert!(a.power(2).contains(&x.pow(2)) && a.power(3).contains(&x.pow(3)));
                assert!(a.rounded_outward(1).contains(&x));
                for b in &intervals {
                    let (product, quotient) = (a.times(b), a.over(b));
                    for y in members(b) {
                        assert!(product.contains(&(&x * &y)), "{a:?} * {b:?}");
                        assert!(y.is_zero() || quotient.contains(&(&x / &y)), "{a:?} / {b:?}");
                    }
                }
            }
        }
    }

    #[test]
    fn open_ends_survive_division() {
        let unit = Interval { low: Some(Bound::open(Num::ZERO)), high: Some(Bound::open(Num::ONE)) };
        assert_eq!(format!("{:?}", Interval::point(Num::ONE).over(&unit)), "(1, inf)");
        assert_eq!(Interval::point(Num::ZERO).times(&Interval::ALL), Interval::point(Num::ZERO));
    }
}
