//! Rationals with an infinitesimal part, which turn strict bounds into ordinary ones.

use holds_numbers::Num;

/// `real + tiny * δ`, for a positive δ that is as small as needed.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Default, Debug)]
pub(super) struct Delta {
    pub real: Num,
    pub tiny: Num,
}

impl Delta {
    pub fn new(real: Num, tiny: i64) -> Delta {
        Delta { real, tiny: Num::int(tiny) }
    }

    /// `self += factor * other`.
    pub fn add_scaled(&mut self, other: &Delta, factor: &Num) {
        if !other.real.is_zero() {
            self.real += &(&other.real * factor);
        }
        if !other.tiny.is_zero() {
            self.tiny += &(&other.tiny * factor);
        }
    }

    pub fn minus(&self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, tiny: &self.tiny - &other.tiny }
    }

    pub fn over(&self, divisor: &Num) -> Delta {
        Delta { real: &self.real / divisor, tiny: &self.tiny / divisor }
    }

    pub fn is_integer(&self) -> bool {
        self.tiny.is_zero() && self.real.is_integer()
    }

    pub fn floor(&self) -> Num {
        if self.real.is_integer() && self.tiny.is_negative() {
            &self.real - Num::ONE
        } else {
            self.real.floor()
        }
    }
}
