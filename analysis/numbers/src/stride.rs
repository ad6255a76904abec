//! Arithmetic progressions `modulus * k + offset` over all integers `k` (Granger's rational congruences).

use num_integer::Integer;

use crate::{Bound, Interval, Num};

/// A modulus of zero stands for the offset alone; otherwise `0 <= offset < modulus`.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Stride {
    modulus: Num,
    offset: Num,
}

impl Stride {
    pub const INTEGERS: Stride = Stride { modulus: Num::ONE, offset: Num::ZERO };

    pub fn new(modulus: Num, offset: Num) -> Stride {
        let offset = if modulus.is_zero() { offset } else { offset.modulo(&modulus) };
        Stride { modulus: modulus.abs(), offset }
    }

    pub fn point(value: Num) -> Stride {
        Stride::new(Num::ZERO, value)
    }

    pub fn modulus(&self) -> &Num {
        &self.modulus
    }

    pub fn offset(&self) -> &Num {
        &self.offset
    }

    pub fn contains(&self, value: &Num) -> bool {
        Stride::new(self.modulus.clone(), value.clone()).offset == self.offset
    }

    pub fn is_subset(&self, other: &Stride) -> bool {
        self.join(other) == *other
    }

    pub fn join(&self, other: &Stride) -> Stride {
        Stride::new(
            self.modulus.gcd(&other.modulus).gcd(&(&self.offset - &other.offset)),
            self.offset.clone(),
        )
    }

    /// The common members, if there are any.
    pub fn meet(&self, other: &Stride) -> Option<Stride> {
        if self.modulus.is_zero() || other.modulus.is_zero() {
            let (point, rest) = if self.modulus.is_zero() { (self, other) } else { (other, self) };
            return rest.contains(&point.offset).then(|| point.clone());
        }
        let unit = self.modulus.gcd(&other.modulus);
        let gap = (&other.offset - &self.offset) / &unit;
        let (ours, theirs) = (&self.modulus / &unit, &other.modulus / &unit);
        let inverse = Num::from(ours.to_bigint().extended_gcd(&theirs.to_bigint()).x);
        gap.is_integer()
            .then(|| Stride::new(&self.modulus * theirs, &self.offset + &self.modulus * inverse * gap))
    }

    pub fn plus(&self, other: &Stride) -> Stride {
        Stride::new(self.modulus.gcd(&other.modulus), &self.offset + &other.offset)
    }

    pub fn scaled(&self, factor: &Num) -> Stride {
        Stride::new(&self.modulus * factor, &self.offset * factor)
    }

    pub fn times(&self, other: &Stride) -> Stride {
        let mixed = (&self.modulus * &other.offset).gcd(&(&self.offset * &other.modulus));
        Stride::new((&self.modulus * &other.modulus).gcd(&mixed), &self.offset * &other.offset)
    }

    /// The smallest interval with the same members of this progression.
    pub fn tighten(&self, range: &Interval) -> Interval {
        crate::work::spend(8);
        let offset = Interval::point(self.offset.clone());
        if self.modulus.is_zero() {
            return range.meet(&offset);
        }
        let steps = range.minus(&offset).scaled(&(Num::ONE / &self.modulus)).integers();
        let member = |step: Bound| Bound::closed(step.value * &self.modulus + &self.offset);
        Interval { low: steps.low.map(member), high: steps.high.map(member) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn meet_solves_both_congruences() {
        let stride = |modulus: i64, offset: i64| Stride::new(modulus.into(), offset.into());
        assert_eq!(stride(4, 3).meet(&stride(6, 5)), Some(stride(12, 11)));
        assert_eq!(stride(4, 3).meet(&stride(6, 2)), None);
        assert_eq!(
            stride(2, 1).tighten(&Interval::closed(0.into(), 4.into())),
            Interval::closed(1.into(), 3.into())
        );
    }
}
