//! Exact rational numbers: machine words while they fit, big numbers after that.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

/// An exact rational number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Num(Repr);

/// Each number has one form, so that equality and hashing can be derived.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// In lowest terms, with a positive denominator.
    Small(i64, i64),
    Big(Arc<BigRational>),
}

impl Num {
    pub const ZERO: Num = Num::int(0);
    pub const ONE: Num = Num::int(1);

    pub const fn int(value: i64) -> Num {
        Num(Repr::Small(value, 1))
    }

    /// Panics if `denominator` is zero.
    pub fn ratio(numerator: i64, denominator: i64) -> Num {
        Num::reduce(numerator.into(), denominator.into())
    }

    pub fn power_of_two(exponent: u32) -> Num {
        match 1i64.checked_shl(exponent) {
            Some(value) if value > 0 => Num::int(value),
            _ => Num::from(BigInt::from(1) << exponent),
        }
    }

    /// Reads `12`, `-0.25` or `1/3`, with `_` allowed between digits.
    pub fn parse(text: &str) -> Option<Num> {
        if let Some((top, bottom)) = text.split_once('/') {
            let bottom = Num::parse(bottom.trim()).filter(|n| !n.is_zero())?;
            return Some(Num::parse(top.trim())? / bottom);
        }
        let plain = text.replace('_', "");
        let unsigned = plain.strip_prefix('-').unwrap_or(&plain);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = format!("{whole}{fraction}");
        if whole.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let scale = Num::int(10).pow(u32::try_from(fraction.len()).ok()?);
        let size = Num::from(digits.parse::<BigInt>().ok()?) / scale;
        Some(if plain.starts_with('-') { -size } else { size })
    }

    fn reduce(numerator: i128, denominator: i128) -> Num {
        assert!(denominator != 0, "division by zero");
        if let (Ok(top), Ok(bottom @ 1..)) = (i64::try_from(numerator), i64::try_from(denominator)) {
            let common = top.unsigned_abs().gcd(&bottom.unsigned_abs()) as i64;
            return Num(Repr::Small(top / common, bottom / common));
        }
        let common = numerator.gcd(&denominator) * denominator.signum();
        let (top, bottom) = (numerator / common, denominator / common);
        match (i64::try_from(top), i64::try_from(bottom)) {
            (Ok(top), Ok(bottom)) => Num(Repr::Small(top, bottom)),
            _ => Num(Repr::Big(Arc::new(BigRational::new_raw(top.into(), bottom.into())))),
        }
    }

    fn big(&self) -> Cow<'_, BigRational> {
        match &self.0 {
            Repr::Small(top, bottom) => Cow::Owned(BigRational::new_raw((*top).into(), (*bottom).into())),
            Repr::Big(value) => Cow::Borrowed(value),
        }
    }

    /// The integer part, rounded toward zero.
    pub fn to_bigint(&self) -> BigInt {
        self.big().to_integer()
    }

    /// The value, if it is an integer that fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(value, 1) => Some(value),
            _ => None,
        }
    }

    /// The value, if it is an integer that fits.
    pub fn to_i128(&self) -> Option<i128> {
        match &self.0 {
            Repr::Big(value) if value.is_integer() => value.numer().to_i128(),
            _ => self.to_i64().map(i128::from),
        }
    }

    /// An approximation, for drawing and for heuristics: never for a proof.
    pub fn to_f64(&self) -> f64 {
        self.big().to_f64().unwrap_or(f64::NAN)
    }

    pub fn numerator(&self) -> Num {
        match &self.0 {
            Repr::Small(top, _) => Num::int(*top),
            Repr::Big(value) => value.numer().clone().into(),
        }
    }

    pub fn denominator(&self) -> Num {
        match &self.0 {
            Repr::Small(_, bottom) => Num::int(*bottom),
            Repr::Big(value) => value.denom().clone().into(),
        }
    }

    /// The size of numerator and denominator together.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(top, bottom) => {
                u64::from(127 - top.unsigned_abs().leading_zeros() - bottom.leading_zeros())
            }
            Repr::Big(value) => value.numer().bits() + value.denom().bits() - 1,
        }
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, bottom) => *bottom == 1,
            Repr::Big(value) => value.is_integer(),
        }
    }

    /// -1, 0 or 1.
    #[inline]
    pub fn signum(&self) -> i64 {
        match &self.0 {
            Repr::Small(top, _) => top.signum(),
            Repr::Big(value) if value.is_negative() => -1,
            Repr::Big(_) => 1,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.signum() == 0
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        self.to_i64() == Some(1)
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        self.signum() > 0
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.signum() < 0
    }

    pub fn abs(&self) -> Num {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Num {
        match &self.0 {
            Repr::Small(top, bottom) => Num::int(top.div_euclid(*bottom)),
            Repr::Big(value) => value.floor().into(),
        }
    }

    pub fn ceil(&self) -> Num {
        if self.is_integer() { self.clone() } else { self.floor() + Num::ONE }
    }

    /// Rounds toward zero.
    pub fn trunc(&self) -> Num {
        if self.is_negative() { self.ceil() } else { self.floor() }
    }

    /// The representative in `[0, |modulus|)`. Panics if `modulus` is zero.
    pub fn modulo(&self, modulus: &Num) -> Num {
        let modulus = modulus.abs();
        if let (Some(value), Some(modulus)) = (self.to_i64(), modulus.to_i64()) {
            return Num::int(value.rem_euclid(modulus));
        } else if self.is_integer() && modulus.is_integer() {
            return self.combine_big(&modulus, Integer::mod_floor, |_, _| unreachable!("both are integers"));
        }
        self - (self / &modulus).floor() * &modulus
    }

    /// The largest rational of which both are whole multiples; zero if both are zero.
    pub fn gcd(&self, other: &Num) -> Num {
        if let (Some(a), Some(b)) = (self.to_i64(), other.to_i64()) {
            return Num::from(i128::from(a.unsigned_abs().gcd(&b.unsigned_abs())));
        }
        self.charge_for_gcd(other);
        let (a, b) = (self.big(), other.big());
        BigRational::new_raw(a.numer().gcd(b.numer()), a.denom().lcm(b.denom())).into()
    }

    pub fn pow(&self, exponent: u32) -> Num {
        match self.to_i64().and_then(|base| base.checked_pow(exponent)) {
            Some(value) => Num::int(value),
            None => {
                let big = self.big();
                BigRational::new_raw(big.numer().pow(exponent), big.denom().pow(exponent)).into()
            }
        }
    }

    /// The largest integer whose square is at most `self`. Panics if `self` is negative.
    pub fn floor_sqrt(&self) -> Num {
        self.to_bigint().sqrt().into()
    }

    #[inline]
    fn plus(&self, other: &Num) -> Num {
        match (&self.0, &other.0) {
            (Repr::Small(a, 1), Repr::Small(b, 1)) => Num::from(i128::from(*a) + i128::from(*b)),
            (Repr::Small(a, b), Repr::Small(c, d)) => Num::reduce(wide(*a, *d) + wide(*c, *b), wide(*b, *d)),
            _ => self.combine_big(other, |a, b| a + b, |a, b| a + b),
        }
    }

    #[inline]
    fn minus(&self, other: &Num) -> Num {
        match (&self.0, &other.0) {
            (Repr::Small(a, 1), Repr::Small(b, 1)) => Num::from(i128::from(*a) - i128::from(*b)),
            (Repr::Small(a, b), Repr::Small(c, d)) => Num::reduce(wide(*a, *d) - wide(*c, *b), wide(*b, *d)),
            _ => self.combine_big(other, |a, b| a - b, |a, b| a - b),
        }
    }

    #[inline]
    fn times(&self, other: &Num) -> Num {
        match (&self.0, &other.0) {
            (Repr::Small(a, 1), Repr::Small(b, 1)) => Num::from(wide(*a, *b)),
            (Repr::Small(a, b), Repr::Small(c, d)) => Num::reduce(wide(*a, *c), wide(*b, *d)),
            _ => self.combine_big(other, |a, b| a * b, |a, b| a * b),
        }
    }

    fn over(&self, other: &Num) -> Num {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) => Num::reduce(wide(*a, *d), wide(*b, *c)),
            _ => self.over_big(other),
        }
    }

    #[cold]
    fn over_big(&self, other: &Num) -> Num {
        let (a, b) = (self.big(), other.big());
        if a.is_integer() && b.is_integer() {
            let (quotient, remainder) = a.numer().div_rem(b.numer());
            if remainder.is_zero() {
                return quotient.into();
            }
        }
        self.charge_for_gcd(other);
        (&*a / &*b).into()
    }

    /// Big numbers find it one bit at a time.
    fn charge_for_gcd(&self, other: &Num) {
        crate::work::spend(self.bits().max(other.bits()).pow(2) as usize / 1024);
    }

    /// Integers go their own way, which spares the reduction to lowest terms.
    #[cold]
    fn combine_big(
        &self,
        other: &Num,
        integers: fn(&BigInt, &BigInt) -> BigInt,
        fractions: fn(&BigRational, &BigRational) -> BigRational,
    ) -> Num {
        let (a, b) = (self.big(), other.big());
        if a.is_integer() && b.is_integer() {
            crate::work::spend((self.bits() / 512 * (other.bits() / 512)) as usize);
            integers(a.numer(), b.numer()).into()
        } else {
            self.charge_for_gcd(other);
            fractions(&a, &b).into()
        }
    }
}

#[inline]
fn wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

impl Default for Num {
    fn default() -> Num {
        Num::ZERO
    }
}

impl From<i64> for Num {
    fn from(value: i64) -> Num {
        Num::int(value)
    }
}

impl From<i32> for Num {
    fn from(value: i32) -> Num {
        Num::int(value.into())
    }
}

impl From<bool> for Num {
    fn from(value: bool) -> Num {
        Num::int(value.into())
    }
}

impl From<i128> for Num {
    #[inline]
    fn from(value: i128) -> Num {
        i64::try_from(value).map_or_else(|_| BigInt::from(value).into(), Num::int)
    }
}

impl From<BigInt> for Num {
    fn from(value: BigInt) -> Num {
        BigRational::from_integer(value).into()
    }
}

impl From<BigRational> for Num {
    fn from(value: BigRational) -> Num {
        crate::work::spend(12 + value.numer().bits() as usize / 32);
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(top), Some(bottom)) => Num(Repr::Small(top, bottom)),
            _ => Num(Repr::Big(Arc::new(value))),
        }
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $implementation:ident) => {
        operator!($trait, $method, $implementation, Num, Num);
        operator!($trait, $method, $implementation, Num, &Num);
        operator!($trait, $method, $implementation, &Num, Num);
        operator!($trait, $method, $implementation, &Num, &Num);
    };
    ($trait:ident, $method:ident, $implementation:ident, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = Num;
            #[inline]
            fn $method(self, other: $right) -> Num {
                self.$implementation(&other)
            }
        }
    };
}

operator!(Add, add, plus);
operator!(Sub, sub, minus);
operator!(Mul, mul, times);
operator!(Div, div, over);

impl AddAssign<&Num> for Num {
    fn add_assign(&mut self, other: &Num) {
        *self = self.plus(other);
    }
}

impl SubAssign<&Num> for Num {
    fn sub_assign(&mut self, other: &Num) {
        *self = self.minus(other);
    }
}

impl Neg for &Num {
    type Output = Num;
    #[inline]
    fn neg(self) -> Num {
        match self.0 {
            Repr::Small(top, bottom) if top != i64::MIN => Num(Repr::Small(-top, bottom)),
            _ => (-&*self.big()).into(),
        }
    }
}

impl Neg for Num {
    type Output = Num;
    fn neg(self) -> Num {
        -&self
    }
}

impl Ord for Num {
    #[inline]
    fn cmp(&self, other: &Num) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) => wide(*a, *d).cmp(&wide(*c, *b)),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Num {
    #[inline]
    fn partial_cmp(&self, other: &Num) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `12` or `-1/3`.
impl fmt::Display for Num {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.big().fmt(f)
    }
}

impl fmt::Debug for Num {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_and_big_numbers_agree() {
        let edges = [0, 1, -1, 2, -3, 6, i64::MAX, i64::MIN, i64::MAX - 1, i64::MIN + 1];
        let samples: Vec<Num> = edges
            .iter()
            .flat_map(|&top| {
                edges.iter().filter(|&&bottom| bottom != 0).map(move |&bottom| Num::ratio(top, bottom))
            })
            .collect();
        for a in &samples {
            assert_eq!(a.floor(), a.big().floor().into());
            assert_eq!(-a, (-&*a.big()).into());
            for b in &samples {
                let (x, y) = (&*a.big(), &*b.big());
                assert_eq!((a + b, a - b, a * b), ((x + y).into(), (x - y).into(), (x * y).into()));
                assert_eq!(a.cmp(b), x.cmp(y));
                assert!(b.is_zero() || a / b == (x / y).into());
            }
        }
    }

    #[test]
    fn parses_decimals_and_fractions() {
        assert_eq!(Num::parse("-0.25"), Some(Num::ratio(-1, 4)));
        assert_eq!(Num::parse("1_000/3"), Some(Num::ratio(1000, 3)));
        assert_eq!([Num::parse("1/0"), Num::parse(""), Num::parse("1e3")], [None, None, None]);
    }
}
