//! The built-in functions that count bits or swap bytes, as exact arithmetic.

use holds_domains::{Interval, Num};
use holds_program::{Binary, CheckKind, Comparison, Cond, Expr, IntType, Type, Unary};

use super::Lowerer;
use super::arithmetic::Int;
use crate::c::ast;
use crate::c::library::BitFunction;

impl<'a> Lowerer<'a> {
    pub(super) fn bit_function(
        &mut self,
        whole: &ast::Expr,
        function: BitFunction,
        operand: &'a ast::Expr,
    ) -> Int {
        let ty = operand.ty.machine().expect("the operand is converted to an integer type");
        let value = self.integer(operand).expr;
        let (value, bits) = (self.keep(value, Type::Machine(ty)), i64::from(ty.bits));
        if matches!(function, BitFunction::LeadingZeros | BitFunction::TrailingZeros) {
            let claim = format!("{} != 0", self.context.positions.operand(operand));
            self.check(CheckKind::Requires, whole.at, claim, Cond::nonzero(value.clone()));
        }
        let (result, most) = match function {
            BitFunction::LeadingZeros => (minus(bits, length(&value, 1, bits)), bits - 1),
            BitFunction::TrailingZeros => {
                (apply(Binary::Sub, length(&self.lowest_bit(value, ty), 1, bits), 1), bits - 1)
            }
            BitFunction::FirstSet => (length(&self.lowest_bit(value, ty), 0, bits), bits),
            BitFunction::RedundantSigns => {
                let magnitude = Expr::binary(Binary::Max, minus(-1, value.clone()), value);
                (minus(bits - 1, length(&self.keep(magnitude, Type::Machine(ty)), 0, bits - 1)), bits - 1)
            }
            BitFunction::Ones => (self.ones(value, ty), bits),
            BitFunction::Parity => (apply(Binary::Remainder, self.ones(value, ty), 2), 1),
            BitFunction::SwapBytes => {
                let byte =
                    |at: i64| apply(Binary::BitAnd, apply(Binary::ShiftRight, value.clone(), at), 0xff);
                let moved = (0..bits).step_by(8).map(|at| apply(Binary::ShiftLeft, byte(at), bits - 8 - at));
                let sum = moved.reduce(|sum, part| Expr::binary(Binary::Add, sum, part));
                return Int::of(self.keep(sum.unwrap_or(value), Type::Machine(ty)), ty);
            }
        };
        let result = Int::of(self.keep(result, Type::Machine(ty)), ty);
        // It is true of every run, and spares the analysis the arithmetic above.
        self.assume(Cond::and([result.at_least(Num::ZERO), result.at_most(most.into())]));
        Int::new(result.expr, Interval::closed(Num::ZERO, most.into()))
    }

    fn lowest_bit(&mut self, value: Expr, ty: IntType) -> Expr {
        let bit = Expr::binary(Binary::BitAnd, Expr::unary(Unary::Neg, value.clone()), value);
        self.keep(bit, Type::Machine(ty))
    }

    /// Adds neighbouring groups of bits, and doubles their width until one is left.
    fn ones(&mut self, mut value: Expr, ty: IntType) -> Expr {
        for width in
            std::iter::successors(Some(1_u8), |width| Some(width * 2)).take_while(|width| *width < ty.bits)
        {
            let mask = Expr::Const(ty.max() / (Num::power_of_two(width.into()) + Num::ONE));
            let high = apply(Binary::ShiftRight, value.clone(), width.into());
            let [low, high] = [value, high].map(|half| Expr::binary(Binary::BitAnd, half, mask.clone()));
            value = self.keep(Expr::binary(Binary::Add, low, high), Type::Machine(ty));
        }
        value
    }
}

fn apply(operator: Binary, left: Expr, right: i64) -> Expr {
    Expr::binary(operator, left, Expr::int(right))
}

fn minus(left: i64, right: Expr) -> Expr {
    Expr::binary(Binary::Sub, Expr::int(left), right)
}

/// How many bits a value needs, given that the answer lies between `least` and `most`.
fn length(value: &Expr, least: i64, most: i64) -> Expr {
    if least == most {
        return Expr::int(least);
    }
    let middle = (least + most) / 2;
    let fits = Cond::compare(Comparison::Lt, value.clone(), Num::power_of_two(middle as u32).into());
    Expr::select(fits, length(value, least, middle), length(value, middle + 1, most))
}
