//! Turns expressions into linear forms, and conditions into literals.

use std::collections::BTreeMap;

use holds_domains::{Constraint, Linear, Num, Relation, Var};
use holds_program::{ArrayId, Binary, Comparison, Cond, Expr, Unary};
use holds_solver::Literal;

use super::Prover;
use super::arrays::Version;

/// The values of variables and arrays at some moment. The default is the start, where each stands for itself.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Versions {
    pub(super) values: BTreeMap<Var, Linear>,
    pub(super) arrays: BTreeMap<ArrayId, Version>,
    /// The indices of the enclosing quantifiers, innermost last.
    pub(super) positions: Vec<Linear>,
}

impl Prover<'_> {
    /// The condition at the start.
    pub fn literal(&mut self, condition: &Cond) -> Literal {
        self.literal_in(&Versions::default(), condition)
    }

    pub fn literal_in(&mut self, frame: &Versions, condition: &Cond) -> Literal {
        match condition {
            Cond::Const(true) => Literal::TRUE,
            Cond::Const(false) => Literal::FALSE,
            Cond::Compare(comparison, left, right) => self.compare(frame, *comparison, left, right),
            Cond::And(parts) | Cond::Or(parts) => {
                let parts: Vec<Literal> = parts.iter().map(|part| self.literal_in(frame, part)).collect();
                if matches!(condition, Cond::And(_)) { self.solver.and(parts) } else { self.solver.or(parts) }
            }
            Cond::All(slice, body) => self.for_all(frame, slice, body),
            Cond::Some(slice, body) => !self.for_all(frame, slice, &body.negated()),
        }
    }

    fn compare(&mut self, frame: &Versions, comparison: Comparison, left: &Expr, right: &Expr) -> Literal {
        // Divisibility does not depend on the sign, so it needs no case split.
        if let (Comparison::Eq | Comparison::Ne, Expr::Binary(Binary::Remainder, dividend, divisor)) =
            (comparison, left)
            && let Some(modulus) = divisor.as_const().filter(|modulus| !modulus.is_zero())
            && right.as_const().is_some_and(Num::is_zero)
        {
            let dividend = self.value(frame, dividend);
            let divides = self.solver.atom(&Constraint::new(dividend, Relation::Multiple(modulus.abs())));
            return if comparison == Comparison::Eq { divides } else { !divides };
        }
        let (left, right) = (self.value(frame, left), self.value(frame, right));
        self.atom(comparison.constraint(&left, &right))
    }

    pub(super) fn variable(&mut self, frame: &Versions, var: Var) -> Linear {
        frame.values.get(&var).cloned().unwrap_or_else(|| self.initial(var))
    }

    pub(super) fn value(&mut self, frame: &Versions, expression: &Expr) -> Linear {
        match expression {
            Expr::Const(value) => value.clone().into(),
            Expr::Var(var) => self.variable(frame, *var),
            Expr::Position(depth) => frame.positions[frame.positions.len() - 1 - usize::from(*depth)].clone(),
            Expr::Element(array, index) => {
                let (version, index) = (self.version(frame, *array), self.value(frame, index));
                self.read(version, &index)
            }
            Expr::Unary(operator, operand) => {
                let operand = self.value(frame, operand);
                self.unary(*operator, &operand)
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.value(frame, left), self.value(frame, right));
                self.binary(*operator, &left, &right)
            }
            Expr::Select(condition, then, otherwise) => {
                let condition = self.literal_in(frame, condition);
                let (then, otherwise) = (self.value(frame, then), self.value(frame, otherwise));
                self.choice(condition, &then, &otherwise)
            }
        }
    }

    fn unary(&mut self, operator: Unary, operand: &Linear) -> Linear {
        match operator {
            Unary::Neg => -operand,
            Unary::Abs => self.binary(Binary::Max, operand, &-operand),
            Unary::Floor => self.floor(operand),
            Unary::Wrap(target) => {
                &self.modulo(&operand.offset(&-target.min()), &target.modulus()) + &target.min().into()
            }
        }
    }

    fn binary(&mut self, operator: Binary, left: &Linear, right: &Linear) -> Linear {
        let constants =
            left.as_constant().zip(right.as_constant()).filter(|(a, b)| a.bits() + b.bits() <= 4096);
        if let Some(value) = constants.and_then(|(left, right)| operator.apply(left, right)) {
            return value.into();
        }
        match operator {
            Binary::Add => left + right,
            Binary::Sub => left - right,
            Binary::Mul => self.product(left, right),
            Binary::Divide => self.ratio(left, right),
            Binary::Quotient => self.quotient(left, right),
            Binary::Remainder => self.remainder(left, right),
            Binary::Min | Binary::Max => {
                let ordered = self.le(left, right);
                self.choice(if operator == Binary::Min { ordered } else { !ordered }, left, right)
            }
            Binary::BitAnd => self.bit_and(left, right),
            Binary::BitOr => &(left + right) - &self.bit_and(left, right),
            Binary::BitXor => &(left + right) - &self.bit_and(left, right).scaled(&Num::int(2)),
            Binary::ShiftLeft => {
                let power = self.power_of_two(right);
                self.product(left, &power)
            }
            Binary::ShiftRight => self.shift_right(left, right),
        }
    }
}
