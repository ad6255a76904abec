//! Boolean combinations of linear constraints.

use std::ops::Not;

use super::Model;
use holds_numbers::Constraint;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Formula {
    Atom(Constraint),
    /// A boolean variable.
    Flag(u32),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

impl Formula {
    pub fn and(parts: impl IntoIterator<Item = impl Into<Formula>>) -> Formula {
        Formula::And(parts.into_iter().map(Into::into).collect())
    }

    pub fn or(parts: impl IntoIterator<Item = impl Into<Formula>>) -> Formula {
        Formula::Or(parts.into_iter().map(Into::into).collect())
    }

    pub fn holds_in(&self, model: &Model) -> bool {
        match self {
            Formula::Atom(constraint) => constraint.holds_at(|var| model.value(var)),
            Formula::Flag(flag) => model.flag(*flag),
            Formula::Not(inner) => !inner.holds_in(model),
            Formula::And(parts) => parts.iter().all(|part| part.holds_in(model)),
            Formula::Or(parts) => parts.iter().any(|part| part.holds_in(model)),
        }
    }
}

impl From<Constraint> for Formula {
    fn from(constraint: Constraint) -> Formula {
        Formula::Atom(constraint)
    }
}

impl Not for Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        Formula::Not(Box::new(self))
    }
}
