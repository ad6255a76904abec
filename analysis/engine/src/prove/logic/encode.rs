//! Turns expressions into linear forms, and conditions into literals.

use std::collections::BTreeMap;

use holds_domains::{Constraint, Linear, Relation, Var};
use holds_program::{ArrayId, Comparison, Cond, Expr};
use holds_solver::Literal;

use super::Prover;
use super::arrays::Version;
use crate::conditions::as_divisibility;
use crate::operators::{self, Primitives};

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

    pub fn literal_in(&mut self, versions: &Versions, condition: &Cond) -> Literal {
        match condition {
            Cond::Const(true) => Literal::TRUE,
            Cond::Const(false) => Literal::FALSE,
            // Divisibility does not depend on the sign, so it needs no case split.
            Cond::Compare(comparison, ..) if let Some((dividend, modulus)) = as_divisibility(condition) => {
                let dividend = self.value(versions, dividend);
                let divides = self.solver.atom(&Constraint::new(dividend, Relation::Multiple(modulus)));
                if *comparison == Comparison::Eq { divides } else { !divides }
            }
            Cond::Compare(comparison, left, right) => {
                let (left, right) = (self.value(versions, left), self.value(versions, right));
                self.atom(comparison.constraint(&left, &right))
            }
            Cond::And(parts) | Cond::Or(parts) => {
                let parts: Vec<Literal> = parts.iter().map(|part| self.literal_in(versions, part)).collect();
                if matches!(condition, Cond::And(_)) { self.solver.and(parts) } else { self.solver.or(parts) }
            }
            Cond::All(slice, body) => self.for_all(versions, slice, body),
            Cond::Some(slice, body) => !self.for_all(versions, slice, &body.negated()),
        }
    }

    pub(super) fn variable(&mut self, versions: &Versions, var: Var) -> Linear {
        versions.values.get(&var).cloned().unwrap_or_else(|| self.initial(var))
    }

    pub(super) fn value(&mut self, versions: &Versions, expression: &Expr) -> Linear {
        match expression {
            Expr::Const(value) => value.clone().into(),
            Expr::Var(var) => self.variable(versions, *var),
            Expr::Position(depth) => {
                versions.positions[versions.positions.len() - 1 - usize::from(*depth)].clone()
            }
            Expr::Element(array, index) => {
                let (version, index) = (self.version(versions, *array), self.value(versions, index));
                self.read(version, &index)
            }
            Expr::FirstZero(array, from) => {
                let (version, from) = (self.version(versions, *array), self.value(versions, from));
                self.first_zero(version, from)
            }
            Expr::Unary(operator, operand) => {
                let operand = self.value(versions, operand);
                let Ok(value) = operators::unary(self, *operator, &operand);
                value
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.value(versions, left), self.value(versions, right));
                let constants =
                    left.as_constant().zip(right.as_constant()).filter(|(a, b)| a.bits() + b.bits() <= 4096);
                let Ok(value) = match constants.and_then(|(left, right)| operator.apply(left, right)) {
                    Some(value) => Ok(value.into()),
                    None => operators::binary(self, *operator, &left, &right),
                };
                value
            }
            Expr::Select(condition, then, otherwise) => {
                let condition = self.literal_in(versions, condition);
                let (then, otherwise) = (self.value(versions, then), self.value(versions, otherwise));
                self.select(condition, &then, &otherwise)
            }
        }
    }
}
