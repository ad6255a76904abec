//! What a matrix cell is made of: a machine word, or an exact limit.
//!
//! A word keeps its top bits free, so that the inner loops add without a check. Only their operands are
//! checked, by [`Word::settle`]: a linear number of checks for a quadratic number of additions.

use std::fmt::Debug;

use super::lanes::Lanes;
use super::limit::Limit;

/// A bound needs a wider word.
#[derive(Debug)]
pub(super) struct Overflow;

pub(super) trait Word: Lanes + Clone + Ord + Debug {
    /// Rows are padded to a multiple of this many cells.
    const LANES: usize;
    const ZERO: Self;
    const INFINITE: Self;

    /// A settled word.
    fn new(limit: &Limit) -> Result<Self, Overflow>;

    fn limit(&self) -> Limit;

    fn is_finite(&self) -> bool;

    /// Right for any two cells. The sum of two settled words may be stored in a cell.
    fn plus(&self, other: &Self) -> Self;

    /// Gives infinity its one form, and tells whether the word is small enough to be an operand.
    fn settle(&mut self) -> bool;
}

macro_rules! machine_word {
    ($word:ty) => {
        impl Word for $word {
            const LANES: usize = 512 / <$word>::BITS as usize;
            const ZERO: $word = 0;
            const INFINITE: $word = <$word>::MAX / 2;

            #[inline(always)]
            fn new(limit: &Limit) -> Result<$word, Overflow> {
                let largest = (Self::INFINITE / 16) as u128;
                match limit {
                    Limit::Whole(value) if value.unsigned_abs() <= largest => Ok(*value as $word),
                    Limit::Infinite => Ok(Self::INFINITE),
                    _ => Err(Overflow),
                }
            }

            #[inline(always)]
            fn limit(&self) -> Limit {
                if self.is_finite() { Limit::Whole((*self).into()) } else { Limit::Infinite }
            }

            /// Infinity plus a negative word is a little less than `INFINITE`.
            #[inline(always)]
            fn is_finite(&self) -> bool {
                *self < Self::INFINITE / 2
            }

            #[inline(always)]
            fn plus(&self, other: &$word) -> $word {
                self + other
            }

            #[inline(always)]
            fn settle(&mut self) -> bool {
                let finite = self.is_finite();
                *self = if finite { *self } else { Self::INFINITE };
                !finite | (self.abs() <= Self::INFINITE / 16)
            }
        }
    };
}

machine_word!(i32);
machine_word!(i64);
machine_word!(i128);

impl Word for Limit {
    const LANES: usize = 2;
    const ZERO: Limit = Limit::ZERO;
    const INFINITE: Limit = Limit::Infinite;

    fn new(limit: &Limit) -> Result<Limit, Overflow> {
        Ok(limit.clone())
    }

    fn limit(&self) -> Limit {
        self.clone()
    }

    #[inline]
    fn is_finite(&self) -> bool {
        Limit::is_finite(self)
    }

    #[inline]
    fn plus(&self, other: &Limit) -> Limit {
        Limit::plus(self, other)
    }

    fn settle(&mut self) -> bool {
        true
    }
}
