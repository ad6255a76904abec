//! What each operator means in linear arithmetic, for the prover and for symbolic execution alike.
//!
//! Certificates state the meaning on their own, so that z3 checks this one.

// A new operator must not fall into the arm of another.
#![deny(clippy::wildcard_enum_match_arm)]

use std::ops::Not;

use holds_domains::{Linear, Num};
use holds_program::{Binary, Unary};

/// The operations that all operators reduce to. The prover defines a variable for each result; symbolic
/// execution may instead split its path, or give it up with an `Error`.
pub(crate) trait Primitives {
    type Truth: Not<Output = Self::Truth>;
    type Error;

    fn at_most(&mut self, left: &Linear, right: &Linear) -> Result<Self::Truth, Self::Error>;
    /// True above zero and false below it. Zero may count as either.
    fn has_plus_sign(&mut self, form: &Linear) -> Result<Self::Truth, Self::Error>;
    fn select(&mut self, condition: Self::Truth, then: &Linear, otherwise: &Linear) -> Linear;
    fn floor(&mut self, form: &Linear) -> Linear;
    fn multiply(&mut self, left: &Linear, right: &Linear) -> Result<Linear, Self::Error>;
    /// Exact division.
    fn ratio(&mut self, dividend: &Linear, divisor: &Linear) -> Result<Linear, Self::Error>;
    /// Division rounded toward zero.
    fn quotient(&mut self, dividend: &Linear, divisor: &Linear) -> Result<Linear, Self::Error>;
    /// `value` where the divisor is not zero, and any value where it is.
    fn unless_zero(&mut self, divisor: &Linear, value: Linear) -> Linear;
    fn bit_and(&mut self, left: &Linear, right: &Linear) -> Result<Linear, Self::Error>;
    /// Not called for a constant between 0 and 128.
    fn power_of_two(&mut self, exponent: &Linear) -> Result<Linear, Self::Error>;
}

/// Operators grouped by what their operands must satisfy. Symbolic execution splits its path on that first.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Family {
    PiecewiseLinear,
    Product,
    /// Not defined if the right operand is zero.
    Division,
    /// Not defined unless the right operand is between 0 and 128.
    Shift,
    /// Commutative, and linear in rounded quotients once an operand is constant.
    Bitwise,
}

pub(crate) fn family(operator: Binary) -> Family {
    match operator {
        Binary::Add | Binary::Sub | Binary::Min | Binary::Max => Family::PiecewiseLinear,
        Binary::Mul => Family::Product,
        Binary::Divide | Binary::Quotient | Binary::Remainder => Family::Division,
        Binary::ShiftLeft | Binary::ShiftRight => Family::Shift,
        Binary::BitAnd | Binary::BitOr | Binary::BitXor => Family::Bitwise,
    }
}

/// Whether the operator has no value for some right operands.
pub(crate) fn is_partial(operator: Binary) -> bool {
    matches!(family(operator), Family::Division | Family::Shift)
}

pub(crate) fn unary<P: Primitives>(
    on: &mut P,
    operator: Unary,
    operand: &Linear,
) -> Result<Linear, P::Error> {
    Ok(match operator {
        Unary::Neg => -operand,
        Unary::Abs => {
            let is_positive = on.has_plus_sign(operand)?;
            on.select(is_positive, operand, &-operand)
        }
        Unary::Floor => on.floor(operand),
        Unary::Wrap(target) => {
            let (shifted, modulus) = (operand.offset(&-target.min()), target.modulus());
            operand - &floor_over(on, &shifted, &modulus).scaled(&modulus)
        }
    })
}

pub(crate) fn binary<P: Primitives>(
    on: &mut P,
    operator: Binary,
    left: &Linear,
    right: &Linear,
) -> Result<Linear, P::Error> {
    Ok(match operator {
        Binary::Add => left + right,
        Binary::Sub => left - right,
        Binary::Mul => on.multiply(left, right)?,
        Binary::Divide => match right.as_constant().filter(|by| !by.is_zero()) {
            Some(by) => left.scaled(&(Num::ONE / by)),
            None => on.ratio(left, right)?,
        },
        Binary::Quotient => on.quotient(left, right)?,
        Binary::Remainder => {
            let quotient = on.quotient(left, right)?;
            let rest = left - &on.multiply(&quotient, right)?;
            on.unless_zero(right, rest)
        }
        Binary::Min | Binary::Max => {
            let ordered = on.at_most(left, right)?;
            on.select(if operator == Binary::Min { ordered } else { !ordered }, left, right)
        }
        Binary::BitAnd => on.bit_and(left, right)?,
        Binary::BitOr => &(left + right) - &on.bit_and(left, right)?,
        Binary::BitXor => &(left + right) - &on.bit_and(left, right)?.scaled(&Num::int(2)),
        Binary::ShiftLeft => {
            let power = shift_factor(on, right)?;
            on.multiply(left, &power)?
        }
        Binary::ShiftRight => {
            let power = shift_factor(on, right)?;
            if let Some(power) = power.as_constant() {
                return Ok(floor_over(on, left, power));
            }
            let toward_zero = on.quotient(left, &power)?;
            let rest = binary(on, Binary::Remainder, left, &power)?;
            let is_floor = on.at_most(&0.into(), &rest)?;
            on.select(is_floor, &toward_zero, &toward_zero.offset(&Num::int(-1)))
        }
    })
}

fn shift_factor<P: Primitives>(on: &mut P, exponent: &Linear) -> Result<Linear, P::Error> {
    let constant = exponent.as_constant().and_then(|by| Binary::ShiftLeft.apply(&Num::ONE, by));
    constant.map_or_else(|| on.power_of_two(exponent), |power| Ok(power.into()))
}

/// `form / divisor`, rounded down.
pub(crate) fn floor_over(on: &mut impl Primitives, form: &Linear, divisor: &Num) -> Linear {
    on.floor(&form.scaled(&(Num::ONE / divisor)))
}

/// `value & mask`. Each place where the mask's bits change adds or removes all bits from there up.
pub(crate) fn masked(on: &mut impl Primitives, value: &Linear, mask: &Num) -> Linear {
    let (mask, mut sum) = (mask.to_bigint(), Linear::default());
    for place in (0..=mask.bits()).filter(|at| mask.bit(*at) != (*at > 0 && mask.bit(at - 1))) {
        let power = Num::power_of_two(place as u32);
        sum.add_scaled(&floor_over(on, value, &power), &if mask.bit(place) { power } else { -power });
    }
    sum
}
