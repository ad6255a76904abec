//! Expressions in Toy, where the types of its operands decide what `/` does.

use holds_domains::Num;
use holds_program::{Binary, Expr, Type, Unary};

use super::Printer;
use super::expression::{Class, Number, operator_symbol, without_double_sign};
use super::text::{Level, Text};

fn number(written: Text, real: bool) -> Number {
    Number { written, class: if real { Class::Real } else { Class::Integer } }
}

fn is_real(number: &Number) -> bool {
    matches!(number.class, Class::Real)
}

impl Printer<'_> {
    pub(super) fn toy_number(&self, value: &Expr) -> Option<Number> {
        Some(match value {
            Expr::Const(value) => number(literal(value), !value.is_integer()),
            Expr::Var(var) if self.function.variable(*var).ty == Type::Bool => return None,
            Expr::Var(var) => number(self.name(*var)?, !var.is_integer()),
            Expr::Element(array, index) => number(self.element(*array, index)?, !array.integer),
            Expr::Unary(operator, operand) => {
                let operand = self.toy_number(operand)?;
                let call = |name| Text::word(format!("{name}({})", operand.written.text));
                match operator {
                    Unary::Neg => number(operand.written.prefixed("-"), is_real(&operand)),
                    Unary::Abs => number(call("abs"), is_real(&operand)),
                    Unary::Floor => number(call("floor"), false),
                    Unary::Wrap(_) => return None,
                }
            }
            Expr::Binary(operator, left, right) => match without_double_sign(*operator, right) {
                Some((operator, right)) => self.toy_binary(operator, left, &right)?,
                None => self.toy_binary(*operator, left, right)?,
            },
            Expr::FirstZero(..) | Expr::Position(_) | Expr::Select(..) => return None,
        })
    }

    fn toy_binary(&self, operator: Binary, left: &Expr, right: &Expr) -> Option<Number> {
        let (first, second) = (self.toy_number(left)?, self.toy_number(right)?);
        let real = is_real(&first) || is_real(&second);
        let (mut first, mut second) = (first.written, second.written);
        let written = match operator {
            Binary::Min => Text::word(format!("min({}, {})", first.text, second.text)),
            Binary::Max => Text::word(format!("max({}, {})", first.text, second.text)),
            Binary::Add => Text::new(Level::Sum, format!("{} + {}", first.text, second.text)),
            Binary::Quotient if real => return None,
            Binary::BitAnd | Binary::BitOr | Binary::BitXor => return None,
            Binary::Divide if !real => {
                match (left, right) {
                    (Expr::Const(_), _) => first.text += ".0",
                    (_, Expr::Const(_)) => second.text += ".0",
                    _ => first = Text::word("1.0").infix("*", &first),
                }
                first.infix("/", &second)
            }
            _ => first.infix(operator_symbol(operator)?, &second),
        };
        Some(number(written, real || operator == Binary::Divide))
    }
}

/// A decimal where that is exact and not too long to read.
fn literal(value: &Num) -> Text {
    const MOST_PLACES: u32 = 24;
    let scaled = |places: u32| value.abs() * Num::int(10).pow(places);
    match (0..=MOST_PLACES).find(|places| scaled(*places).is_integer()) {
        Some(0) => Text::word(value.to_string()),
        Some(places) => {
            let digits = format!("{:0>1$}", scaled(places).to_string(), places as usize + 1);
            let (whole, fraction) = digits.split_at(digits.len() - places as usize);
            Text::word(format!("{}{whole}.{fraction}", if value.is_negative() { "-" } else { "" }))
        }
        None => Text::new(Level::Product, format!("{}.0 / {}", value.numerator(), value.denominator())),
    }
}
