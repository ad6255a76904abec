//! Expressions in C and ACSL. In C, each operation is done in a type that holds its operands and its result.

use holds_domains::{Interval, Num, Var};
use holds_program::{Binary, Comparison, Cond, Expr, IntType, Type, Unary};

use super::expression::{Class, Number, operator_symbol, without_double_sign};
use super::text::{Level, Text};
use super::{Dialect, Printer};

const LONG_LONG: IntType = IntType { bits: 64, signed: true };
const UNSIGNED_LONG_LONG: IntType = IntType { bits: 64, signed: false };

/// C's usual arithmetic conversions, on promoted types.
fn common(left: IntType, right: IntType) -> IntType {
    std::cmp::max_by_key(left, right, |ty| (ty.bits, !ty.signed))
}

/// The values of `x` for which `x comparison y` holds with some `y` in `other`.
fn allowed(comparison: Comparison, other: &Interval) -> Interval {
    let strict = Num::from(matches!(comparison, Comparison::Lt | Comparison::Gt));
    match comparison {
        Comparison::Eq => Some(other.clone()),
        Comparison::Ne => None,
        Comparison::Lt | Comparison::Le => other.high_value().map(|high| Interval::at_most(high - &strict)),
        Comparison::Gt | Comparison::Ge => other.low_value().map(|low| Interval::at_least(low + &strict)),
    }
    .unwrap_or(Interval::ALL)
}

/// Bounds on the result. For `%` they also cover the quotient, which must not overflow either.
fn result_range(operator: Binary, left: &Interval, right: &Interval) -> Option<Interval> {
    let toward_zero = left.join(&Interval::point(Num::ZERO));
    Some(match operator {
        Binary::Add => left.plus(right),
        Binary::Sub => left.minus(right),
        Binary::Mul => left.times(right),
        Binary::Quotient | Binary::Remainder if right.is_nonnegative() => toward_zero,
        Binary::Quotient | Binary::Remainder => toward_zero.join(&left.negated()),
        _ => return None,
    })
}

impl Printer<'_> {
    /// Notes the bound that a fact puts on a variable.
    pub(super) fn learn(&mut self, fact: &Cond) {
        let (Cond::Compare(comparison, left, right), Dialect::C) = (fact, self.dialect) else { return };
        for (own, comparison, other) in [(left, *comparison, right), (right, comparison.flipped(), left)] {
            if let (Expr::Var(var), true) = (own, own.is_integer() && other.is_integer()) {
                let bound = self.range(*var).meet(&allowed(comparison, &self.bounds(other)));
                self.known.insert(*var, bound);
            }
        }
    }

    fn range(&self, var: Var) -> Interval {
        self.known.get(&var).cloned().unwrap_or_else(|| self.function.range(var))
    }

    fn bounds(&self, value: &Expr) -> Interval {
        value.as_linear().map_or(Interval::ALL, |form| form.range(|var| self.range(var)))
    }

    /// The operands of a comparison in C. Where it holds, each bounds the other.
    pub(super) fn c_comparands(
        &self,
        comparison: Comparison,
        left: &Expr,
        right: &Expr,
        holds: bool,
    ) -> Option<(Text, Text)> {
        let within =
            |comparison, other| if holds { allowed(comparison, &self.bounds(other)) } else { Interval::ALL };
        let first = self.c_number(left, &within(comparison, right))?;
        let second = self.c_number(right, &within(comparison.flipped(), left))?;
        let (first, second, _) = self.balanced(first, second, &Interval::point(Num::ZERO))?;
        Some((first, second))
    }

    /// The value is known to lie `within`.
    pub(super) fn c_number(&self, value: &Expr, within: &Interval) -> Option<Number> {
        let select = |test, then: &Expr, otherwise: &Expr| self.c_select(&test, then, otherwise);
        match value {
            Expr::Const(value) => self.c_literal(value),
            // The distance between two pointers has no bounds in the graph.
            Expr::Var(var) if self.function.variable(*var).ty == Type::Int => self.typed(
                self.name(*var)?,
                Type::Machine(LONG_LONG),
                self.range(*var).meet(&LONG_LONG.range()),
            ),
            Expr::Var(var) => self.typed(self.name(*var)?, self.function.variable(*var).ty, self.range(*var)),
            Expr::Element(array, index) => {
                let ty = self.function.array(*array).element;
                self.typed(self.element(*array, index)?, ty, ty.range())
            }
            Expr::Unary(Unary::Neg, operand) => self.c_negation(operand, within),
            Expr::Unary(Unary::Abs, operand) => {
                let negative = Cond::compare(Comparison::Lt, (**operand).clone(), Expr::int(0));
                select(negative, &Expr::unary(Unary::Neg, (**operand).clone()), operand)
            }
            Expr::Unary(Unary::Wrap(ty), operand) => {
                self.typed(self.cast(&self.number(operand)?.written, *ty)?, Type::Machine(*ty), ty.range())
            }
            Expr::Binary(operator @ (Binary::Min | Binary::Max), left, right) => {
                let comparison = if *operator == Binary::Min { Comparison::Lt } else { Comparison::Gt };
                select(Cond::compare(comparison, (**left).clone(), (**right).clone()), left, right)
            }
            Expr::Binary(operator, left, right) => match without_double_sign(*operator, right) {
                Some((operator, right)) => self.c_binary(operator, left, &right, within),
                None => self.c_binary(*operator, left, right, within),
            },
            Expr::Select(test, then, otherwise) => self.c_select(test, then, otherwise),
            Expr::Unary(Unary::Floor, _) | Expr::FirstZero(..) | Expr::Position(_) => None,
        }
    }

    fn typed(&self, written: Text, ty: Type, range: Interval) -> Option<Number> {
        let class = match (ty, self.dialect) {
            (Type::Real, _) | (Type::Int, Dialect::C) => return None,
            (_, Dialect::Toy | Dialect::Acsl) => Class::Integer,
            (Type::Bool, _) => Class::Machine(self.int, range),
            (Type::Machine(ty), _) => {
                Class::Machine(if ty.bits < self.int.bits { self.int } else { ty }, range)
            }
        };
        Some(Number { written, class })
    }

    fn c_literal(&self, value: &Num) -> Option<Number> {
        // A minus sign is an operator, so the digits decide the type.
        let fitting = [self.int, IntType { bits: 32, signed: true }, LONG_LONG]
            .into_iter()
            .find(|ty| value.abs() <= IntType::max(*ty));
        let (written, ty) = match fitting {
            _ if !value.is_integer() => return None,
            Some(ty) => (Text::word(value.to_string()), ty),
            None if self.dialect == Dialect::Acsl => (Text::word(value.to_string()), LONG_LONG),
            None if *value == LONG_LONG.min() => {
                (Text::new(Level::Sum, format!("-{} - 1", LONG_LONG.max())), LONG_LONG)
            }
            None if UNSIGNED_LONG_LONG.range().contains(value) => {
                (Text::word(format!("{value}ULL")), UNSIGNED_LONG_LONG)
            }
            None => return None,
        };
        self.typed(written, Type::Machine(ty), Interval::point(value.clone()))
    }

    fn c_negation(&self, operand: &Expr, within: &Interval) -> Option<Number> {
        let Number { written, class } = self.c_number(operand, &within.negated())?;
        let Class::Machine(ty, range) = class else {
            return Some(Number { written: written.prefixed("-"), class });
        };
        let result = range.negated().meet(within);
        let fits = |ty: IntType| range.join(&result).is_subset(&ty.range());
        let (written, ty) =
            if fits(ty) { (written, ty) } else { (self.cast(&written, LONG_LONG)?, LONG_LONG) };
        fits(ty).then(|| Number { written: written.prefixed("-"), class: Class::Machine(ty, result) })
    }

    fn c_binary(&self, operator: Binary, left: &Expr, right: &Expr, within: &Interval) -> Option<Number> {
        if let Binary::ShiftLeft | Binary::ShiftRight = operator {
            let factor = Binary::ShiftLeft.apply(&Num::ONE, right.as_const()?)?.into();
            return match operator {
                Binary::ShiftLeft => self.c_binary(Binary::Mul, left, &factor, within),
                _ if self.bounds(left).is_nonnegative() => {
                    self.c_binary(Binary::Quotient, left, &factor, within)
                }
                _ => None,
            };
        }
        let symbol = operator_symbol(operator).filter(|_| operator != Binary::Divide)?;
        let (first, second) = (self.number(left)?, self.number(right)?);
        let (Class::Machine(_, left), Class::Machine(_, right)) = (&first.class, &second.class) else {
            return Some(Number {
                written: first.written.infix(symbol, &second.written),
                class: Class::Integer,
            });
        };
        let result = result_range(operator, left, right)
            .map(|range| if operator == Binary::Remainder { range } else { range.meet(within) });
        // A bit operation stays within any type that holds its operands.
        let (first, second, ty) =
            self.balanced(first, second, result.as_ref().unwrap_or(&Interval::point(Num::ZERO)))?;
        let class = Class::Machine(ty, result.unwrap_or_else(|| ty.range()));
        Some(Number { written: first.infix(symbol, &second), class })
    }

    fn c_select(&self, test: &Cond, then: &Expr, otherwise: &Expr) -> Option<Number> {
        let test = self.condition(test)?;
        if self.dialect == Dialect::C && (then, otherwise) == (&Expr::int(1), &Expr::int(0)) {
            return self.typed(test, Type::Bool, Type::Bool.range());
        }
        let (then, otherwise) = (self.number(then)?, self.number(otherwise)?);
        let (then, otherwise, class) = match (&then.class, &otherwise.class) {
            (Class::Machine(_, first), Class::Machine(_, second)) => {
                let range = first.join(second);
                let (then, otherwise, ty) = self.balanced(then, otherwise, &range)?;
                (then, otherwise, Class::Machine(ty, range))
            }
            _ => (then.written, otherwise.written, Class::Integer),
        };
        let [test, then, otherwise] = [test, then, otherwise].map(|part| part.at(Level::Or));
        Some(Number { written: Text::new(Level::Loose, format!("{test} ? {then} : {otherwise}")), class })
    }

    fn cast(&self, operand: &Text, ty: IntType) -> Option<Text> {
        let name = match (ty.bits, ty.signed) {
            (8, true) => "signed char",
            (8, false) => "unsigned char",
            (bits, true) if bits == self.int.bits => "int",
            (bits, false) if bits == self.int.bits => "unsigned",
            (16, true) => "short",
            (16, false) => "unsigned short",
            (32, true) => "long",
            (32, false) => "unsigned long",
            (64, true) => "long long",
            (64, false) => "unsigned long long",
            _ => return None,
        };
        Some(operand.prefixed(&format!("({name})")))
    }

    /// The operands, with the fewest casts after which their common type holds them and `result`; and that type.
    fn balanced(&self, left: Number, right: Number, result: &Interval) -> Option<(Text, Text, IntType)> {
        let (Class::Machine(first, low), Class::Machine(second, high)) = (&left.class, &right.class) else {
            return None;
        };
        let values = low.join(high).join(result);
        let fits = |ty: IntType| values.is_subset(&ty.range());
        if fits(common(*first, *second)) {
            return Some((left.written, right.written, common(*first, *second)));
        }
        let wide = [LONG_LONG, UNSIGNED_LONG_LONG].into_iter().find(|ty| fits(*ty))?;
        // One cast is enough, unless the other operand's type would still win. It looks better on a name.
        let needs_cast = |ty: IntType| common(ty, wide) != wide;
        let cast_right = needs_cast(*second) || !needs_cast(*first) && low.as_point().is_some();
        let cast_left = needs_cast(*first) || !cast_right;
        let widened = |operand: Text, wanted| if wanted { self.cast(&operand, wide) } else { Some(operand) };
        Some((widened(left.written, cast_left)?, widened(right.written, cast_right)?, wide))
    }
}
