//! Expressions as values: their types, their checks and the order of their effects.

use holds_domains::Num;
use holds_program::{Action, ArrayId, Binary, CheckKind, Comparison, Cond, Expr, Type, Unary};

use super::scope::Named;
use super::{Checked, Context, Lowering, type_name};
use crate::Span;
use crate::toy::Builtin;
use crate::toy::limits::CONSTANT_BITS;
use crate::toy::problem::{error, with_help};
use crate::toy::syntax::ast::{Expression, Shape};

/// An expression of the graph. Toy's type can be wider than the expression shows.
#[derive(Clone)]
pub(super) struct Value {
    pub(super) ty: Type,
    pub(super) expr: Expr,
}

/// The most that evaluating an expression may do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    None,
    /// It has a check that could fail.
    Checks,
    /// It calls or chooses.
    Acts,
    /// It passes an array to a function.
    Writes,
}

/// The type of arithmetic on the two.
pub(super) fn wider(left: &Value, right: &Value) -> Type {
    if left.ty == Type::Real { left.ty } else { right.ty }
}

pub(super) fn reads_element(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found |= matches!(part, Expr::Element(..)));
    found
}

impl Lowering<'_> {
    pub(super) fn constant(&mut self, value: &Expression) -> Option<(Type, Num)> {
        (self.context, self.needed, self.mapping) = (Context::Constant, Some(Vec::new()), false);
        let Value { ty, expr } = self.value(value).ok()?;
        match (expr, Cond::and(self.needed.take()?)) {
            (Expr::Const(value), Cond::Const(true)) => Some((ty, value)),
            _ => self.type_error(&value.span, "this constant divides by zero").ok(),
        }
    }

    pub(super) fn effect(&self, expression: &Expression) -> Effect {
        let mut most = Effect::None;
        expression.walk(&mut |part| most = most.max(self.own_effect(part)));
        most
    }

    fn own_effect(&self, expression: &Expression) -> Effect {
        match &expression.kind {
            Shape::Any => Effect::Acts,
            Shape::Index(..) => Effect::Checks,
            Shape::Arithmetic(Binary::Divide | Binary::Remainder, _, divisor) => match &divisor.kind {
                Shape::Literal(_, value) if !value.is_zero() => Effect::None,
                _ => Effect::Checks,
            },
            Shape::Call(name, arguments) => match self.builtin(name) {
                Some(Builtin::Rand) => Effect::Acts,
                Some(_) => Effect::None,
                None if arguments
                    .iter()
                    .any(|it| matches!(it.kind, Shape::Name) && self.is_array(&it.span)) =>
                {
                    Effect::Writes
                }
                None => Effect::Acts,
            },
            _ => Effect::None,
        }
    }

    /// Keeps a value from changing when `later`, which is evaluated before its use, writes an array.
    pub(super) fn shield(&mut self, value: Value, later: &Expression) -> Value {
        if self.needed.is_some() || self.effect(later) < Effect::Writes || !reads_element(&value.expr) {
            return value;
        }
        self.keep(value, &later.span)
    }

    pub(super) fn keep(&mut self, value: Value, span: &Span) -> Value {
        let kept = self.temporary(value.ty);
        self.graph.step(Action::Assign(kept, value.expr), span);
        self.variable(kept)
    }

    pub(super) fn value(&mut self, expression: &Expression) -> Checked<Value> {
        self.grow(1)?;
        let span = &expression.span;
        let value = match &expression.kind {
            Shape::Literal(ty, value) => return Ok(Value { ty: *ty, expr: Expr::Const(value.clone()) }),
            Shape::Not(_) | Shape::Chain(..) | Shape::Logical(..) => {
                let reason = self.no_slices.or(Some("a comparison of a slice cannot be used as a value"));
                let truth = self.with(|it| &mut it.no_slices, reason, |it| it.truth(expression))?;
                return Ok(Value { ty: Type::Bool, expr: truth.indicator() });
            }
            Shape::Slice(..) => {
                return self.type_error(span, "a slice can stand only as an operand of a comparison");
            }
            Shape::Any => self.any(Type::Bool, span)?,
            Shape::Name => self.scalar(span)?,
            Shape::Call(name, arguments) => self.call_for_value(span, name, arguments, None)?,
            Shape::Index(name, index) => {
                let (array, index) = self.element(span, name, index)?;
                Value { ty: self.graph.function.array(array).element, expr: Expr::element(array, index) }
            }
            Shape::Negate(operand) => {
                let Value { ty, expr } = self.number(operand)?;
                Value { ty, expr: Expr::unary(Unary::Neg, expr) }
            }
            Shape::Arithmetic(operator, left, right) => {
                let (left_value, right_value) = self.numbers(left, right)?;
                self.arithmetic(*operator, left_value, right_value, span, &right.span)?
            }
        };
        self.map_expression(span, || value.expr.clone());
        Ok(value)
    }

    fn scalar(&mut self, name: &Span) -> Checked<Value> {
        let text = self.text(name);
        match self.lookup(name)? {
            Named::Scalar(value) => Ok(value),
            Named::Array(_) => self.report(with_help(
                error("type", name.clone(), format!("expected a value, found the array `{text}`")),
                format!("an array is not a value; `{text}[i]` and `len({text})` are"),
            )),
        }
    }

    pub(super) fn any(&mut self, ty: Type, span: &Span) -> Checked<Value> {
        self.allow_action(span, "use `any`")?;
        let target = self.temporary(ty);
        self.graph.step(Action::Choose { target, low: None, high: None }, span);
        Ok(self.variable(target))
    }

    /// Calls and choices belong to code alone.
    pub(super) fn allow_action(&mut self, span: &Span, action: &str) -> Checked {
        let place = match self.context {
            Context::Code => return Ok(()),
            Context::Requires => "`requires`",
            Context::Ensures => "`ensures`",
            Context::Invariant => "`invariant`",
            Context::View => "`view`",
            Context::Constant => "a constant",
        };
        self.type_error(span, format!("{place} cannot {action}"))
    }

    pub(super) fn number(&mut self, expression: &Expression) -> Checked<Value> {
        let value = self.value(expression)?;
        if value.ty == Type::Bool { self.mismatch(expression, "a number", value.ty) } else { Ok(value) }
    }

    /// Two numbers, from left to right.
    pub(super) fn numbers(&mut self, left: &Expression, right: &Expression) -> Checked<(Value, Value)> {
        let left = self.number(left).map(|left| self.shield(left, right));
        let right = self.number(right);
        Ok((left?, right?))
    }

    pub(super) fn typed(&mut self, expression: &Expression, ty: Type) -> Checked<Expr> {
        let value = self.value(expression)?;
        self.convert(value, ty, expression)
    }

    pub(super) fn convert(&mut self, value: Value, ty: Type, source: &Expression) -> Checked<Expr> {
        if value.ty == ty || (value.ty, ty) == (Type::Int, Type::Real) {
            return Ok(value.expr);
        }
        self.mismatch(source, &format!("`{}`", type_name(ty)), value.ty)
    }

    pub(super) fn mismatch<T>(&mut self, source: &Expression, expected: &str, found: Type) -> Checked<T> {
        let message = format!("expected {expected}, found `{}`", type_name(found));
        let problem = error("type", source.span.clone(), message);
        self.report(match (&source.kind, expected, found) {
            (Shape::Any, ..) => with_help(problem, "`any` is a number only as a whole right-hand side"),
            (_, "`int`", Type::Real) => with_help(problem, "`floor(x)` makes an `int` of a `real`"),
            (_, "`bool`", _) => with_help(problem, "to test a number, compare it: `x != 0`"),
            _ => problem,
        })
    }

    /// The array and the checked index of `name[index]`.
    pub(super) fn element(
        &mut self,
        span: &Span,
        name: &Span,
        index: &Expression,
    ) -> Checked<(ArrayId, Expr)> {
        let array = self.array(name);
        let (at, array) = (self.typed(index, Type::Int)?, array?);
        let inside = Cond::and([
            Cond::compare(Comparison::Le, Expr::int(0), at.clone()),
            Cond::compare(Comparison::Lt, at.clone(), self.graph.function.array(array).length.into()),
        ]);
        let claim = |it: &Self| format!("0 <= {} < len({})", it.quote(&index.span), it.text(name));
        self.check(CheckKind::Index, span, inside, claim);
        Ok((array, at))
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Binary,
        left: Value,
        right: Value,
        span: &Span,
        right_span: &Span,
    ) -> Checked<Value> {
        if matches!(operator, Binary::Divide | Binary::Remainder) {
            let nonzero = Cond::compare(Comparison::Ne, right.expr.clone(), Expr::int(0));
            self.check(CheckKind::Division, span, nonzero, |it| format!("{} != 0", it.quote(right_span)));
        }
        let ty = wider(&left, &right);
        let operator =
            if (operator, ty) == (Binary::Divide, Type::Int) { Binary::Quotient } else { operator };
        let operands = left.expr.as_const().zip(right.expr.as_const());
        // A constant is evaluated in full; in code, large numbers are left for the analysis to bound.
        match operands.filter(|_| self.context == Context::Constant).and_then(|(a, b)| operator.apply(a, b)) {
            Some(value) if value.bits() > CONSTANT_BITS => {
                let message = format!("this value is too large: it takes more than {CONSTANT_BITS} bits");
                self.report(error("limit", span.clone(), message))
            }
            Some(value) => Ok(Value { ty, expr: Expr::Const(value) }),
            None => Ok(Value { ty, expr: Expr::binary(operator, left.expr, right.expr) }),
        }
    }
}
