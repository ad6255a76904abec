//! Declarations and assignments.

use holds_domains::Var;
use holds_program::{Action, Binary, Expr, Parameter, Type};

use super::call::Destination;
use super::scope::Named;
use super::value::Value;
use super::{Checked, Lowering, type_name};
use crate::Span;
use crate::toy::Builtin;
use crate::toy::names::LocalKind;
use crate::toy::problem::{error, with_help};
use crate::toy::syntax::ast::{Expression, Shape, WrittenType};

impl Lowering<'_> {
    pub(super) fn declaration(
        &mut self,
        span: &Span,
        name: &Span,
        ty: Option<WrittenType>,
        value: Option<&Expression>,
    ) -> Checked {
        let made = value.and_then(|value| match &value.kind {
            Shape::Call(callee, arguments) if self.builtin(callee) == Some(Builtin::Array) => {
                Some((&value.span, &arguments[..]))
            }
            _ => None,
        });
        let var = match (ty, value, made) {
            (None | Some(WrittenType::Array(_)), _, Some((call, arguments))) => {
                self.array_declaration(span, name, ty, call, arguments)?
            }
            (Some(ty @ WrittenType::Array(_)), ..) => {
                self.declare(name, ty);
                return self.type_error(name, "an array is made only by `var name = array(n, value);`");
            }
            (Some(WrittenType::Scalar(ty)), _, Some((call, _))) => {
                return self.type_error(call, format!("expected `{}`, found an array", type_name(ty)));
            }
            (Some(WrittenType::Scalar(ty)), value, None) => {
                let target = self.declare_scalar(name, ty);
                match value {
                    Some(value) => self.assign(target, value, span)?,
                    None => self.graph.step(Action::Choose { target, low: None, high: None }, span),
                }
                target
            }
            (None, Some(value), None) => self.inferred_declaration(span, name, value)?,
            (None, None, None) => {
                let text = self.text(name);
                let problem = error("type", name.clone(), format!("`{text}` needs a type or a value"));
                return self.report(with_help(problem, format!("`var {text}: int;` holds any integer")));
            }
        };
        self.reveal(var);
        self.map_variable(name, var);
        Ok(())
    }

    fn inferred_declaration(&mut self, span: &Span, name: &Span, source: &Expression) -> Checked<Var> {
        let value = self.value_for(source, Destination::New(name.start, name.end))?;
        if let Some(declared) = self.local(name).and_then(|local| self.bindings[local]) {
            return Ok(self.var_of(declared));
        }
        let var = self.declare_scalar(name, value.ty);
        self.graph.step(Action::Assign(var, value.expr), span);
        Ok(var)
    }

    fn array_declaration(
        &mut self,
        span: &Span,
        name: &Span,
        ty: Option<WrittenType>,
        call: &Span,
        arguments: &[Expression],
    ) -> Checked<Var> {
        let (length, fill) = self.new_array(call, arguments)?;
        let binding = self.declare(name, ty.unwrap_or(WrittenType::Array(fill.ty)));
        if let Parameter::Array(array) = binding {
            let fill = self.convert(fill, self.graph.function.array(array).element, &arguments[1])?;
            self.graph.step(Action::NewArray { array, length, fill: Some(fill) }, span);
        }
        Ok(self.var_of(binding))
    }

    /// A whole right-hand side. A call may leave its result in the destination already.
    fn value_for(&mut self, source: &Expression, to: Destination) -> Checked<Value> {
        let Shape::Call(name, arguments) = &source.kind else { return self.value(source) };
        let value = self.call_for_value(&source.span, name, arguments, Some(to))?;
        self.map_expression(&source.span, || value.expr.clone());
        Ok(value)
    }

    pub(super) fn assign(&mut self, target: Var, source: &Expression, span: &Span) -> Checked {
        if matches!(source.kind, Shape::Any) {
            self.graph.step(Action::Choose { target, low: None, high: None }, span);
            return Ok(());
        }
        let before = self.graph.function.edges.len();
        let value = self.value_for(source, Destination::Variable(target))?;
        let value = self.convert(value, self.graph.function.variable(target).ty, source)?;
        let last = self.graph.function.edges[before..].last();
        if !last.is_some_and(|edge| edge.action.writes(&self.graph.function).contains(&target)) {
            self.graph.step(Action::Assign(target, value), span);
        }
        Ok(())
    }

    pub(super) fn scalar_assignment(
        &mut self,
        span: &Span,
        name: &Span,
        operator: Option<Binary>,
        source: &Expression,
    ) -> Checked {
        let text = self.text(name);
        let kind = self.local(name).map(|local| self.piece.names.locals[local].kind);
        let target = match (self.lookup(name)?, kind) {
            (_, Some(LocalKind::Counter)) => Err("it counts the turns of a `for` loop"),
            (Named::Array(_), _) => Err("it is an array; assign its elements"),
            (Named::Scalar(Value { expr: Expr::Var(var), .. }), _) => Ok(var),
            (Named::Scalar(_), _) => Err("it is a constant"),
        };
        let target =
            target.or_else(|why| self.type_error(name, format!("cannot assign to `{text}`: {why}")))?;
        match operator {
            None => self.assign(target, source, span)?,
            Some(operator) => {
                let value = self.update(self.variable(target), name, operator, source)?;
                self.graph.step(Action::Assign(target, value), span);
            }
        }
        self.map_variable(name, target);
        Ok(())
    }

    pub(super) fn element_assignment(
        &mut self,
        span: &Span,
        name: &Span,
        (place, index): &(Span, Expression),
        operator: Option<Binary>,
        source: &Expression,
    ) -> Checked {
        let (array, index) = self.element(place, name, index)?;
        let ty = self.graph.function.array(array).element;
        let index = self.shield(Value { ty: Type::Int, expr: index }, source).expr;
        let element = Expr::element(array, index.clone());
        let value = match operator {
            None => {
                let value = self.right_side(source, ty)?;
                self.convert(value, ty, source)?
            }
            Some(operator) => {
                self.map_expression(place, || element.clone());
                let old = self.shield(Value { ty, expr: element }, source);
                self.update(old, place, operator, source)?
            }
        };
        self.graph.step(Action::Store { array, index, value }, span);
        Ok(())
    }

    fn right_side(&mut self, source: &Expression, ty: Type) -> Checked<Value> {
        if matches!(source.kind, Shape::Any) { self.any(ty, &source.span) } else { self.value(source) }
    }

    /// The new value for `place += source` and its like.
    fn update(&mut self, old: Value, place: &Span, operator: Binary, source: &Expression) -> Checked<Expr> {
        let ty = old.ty;
        if ty == Type::Bool {
            return self.type_error(place, "expected a number, found `bool`");
        }
        let operand = self.right_side(source, ty)?;
        let operand = Value { ty, expr: self.convert(operand, ty, source)? };
        Ok(self.arithmetic(operator, old, operand, &(place.start..source.span.end), &source.span)?.expr)
    }
}
