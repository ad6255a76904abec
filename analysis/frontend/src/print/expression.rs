//! What the expressions of all dialects share.

use holds_domains::{Interval, Var};
use holds_program::{ArrayId, Binary, Expr, IntType, Role};

use super::text::Text;
use super::{Dialect, Printer};

/// The text of an expression, and what the language makes of it.
pub(super) struct Number {
    pub(super) written: Text,
    pub(super) class: Class,
}

pub(super) enum Class {
    Integer,
    Real,
    /// The type in C after promotion, and the values that the expression can have.
    Machine(IntType, Interval),
}

impl Printer<'_> {
    pub(super) fn number(&self, value: &Expr) -> Option<Number> {
        match self.dialect {
            Dialect::Toy => self.toy_number(value),
            Dialect::C | Dialect::Acsl => self.c_number(value, &Interval::ALL),
        }
    }

    pub(super) fn name(&self, var: Var) -> Option<Text> {
        let variable = self.function.variable(var);
        Some(Text::word(match (variable.role, self.dialect) {
            (Role::Source, _) => variable.name.to_string(),
            (Role::Result, Dialect::Toy) => "result".into(),
            (Role::Result, _) => "\\result".into(),
            (Role::Length(_), Dialect::Toy) => format!("len({})", variable.name),
            (Role::Length(_) | Role::Temporary | Role::Ghost | Role::Presumed, _) => return None,
        }))
    }

    pub(super) fn index(&self, index: &Expr) -> Option<String> {
        let index = self.number(index)?;
        (!matches!(index.class, Class::Real)).then_some(index.written.text)
    }

    pub(super) fn element(&self, array: ArrayId, index: &Expr) -> Option<Text> {
        Some(Text::word(format!("{}[{}]", self.function.array(array).name, self.index(index)?)))
    }
}

/// `x + -1` as `x - 1`, and `x - -1` as `x + 1`.
pub(super) fn without_double_sign(operator: Binary, right: &Expr) -> Option<(Binary, Expr)> {
    let size = right.as_const().filter(|value| value.is_negative())?.abs();
    match operator {
        Binary::Add => Some((Binary::Sub, size.into())),
        Binary::Sub => Some((Binary::Add, size.into())),
        _ => None,
    }
}

pub(super) fn operator_symbol(operator: Binary) -> Option<&'static str> {
    Some(match operator {
        Binary::Add => "+",
        Binary::Sub => "-",
        Binary::Mul => "*",
        Binary::Divide | Binary::Quotient => "/",
        Binary::Remainder => "%",
        Binary::BitAnd => "&",
        Binary::BitOr => "|",
        Binary::BitXor => "^",
        Binary::Min | Binary::Max | Binary::ShiftLeft | Binary::ShiftRight => return None,
    })
}
