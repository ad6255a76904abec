//! Calls of built-ins and of the file's functions.

use holds_domains::Var;
use holds_program::{
    Action, Argument, ArrayId, Binary, Call, Comparison, Cond, Expr, Function, Parameter, Type, Unary,
};

use super::value::{Value, wider};
use super::{Checked, Lowering, type_name};
use crate::toy::Builtin;
use crate::toy::globals::{ClaimPart, Global, Signature};
use crate::toy::problem::{error, with_help};
use crate::toy::syntax::ast::{Expression, Shape};
use crate::{Loss, Span};

/// Where the value of a call is wanted.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    Nowhere,
    Anywhere,
    /// In this variable if its type is the same, which saves a temporary.
    Variable(Var),
    /// In the variable that this name declares.
    New(usize, usize),
}

impl Lowering<'_> {
    /// A function of the file hides a built-in of its name.
    pub(super) fn builtin(&self, name: &Span) -> Option<Builtin> {
        let text = self.text(name);
        Builtin::named(text).filter(|_| !self.globals.get(text).is_some_and(Global::is_function))
    }

    pub(super) fn call_for_value(
        &mut self,
        span: &Span,
        name: &Span,
        arguments: &[Expression],
        to: Option<Destination>,
    ) -> Checked<Value> {
        match self.call(span, name, arguments, to.unwrap_or(Destination::Anywhere))? {
            Some(value) => Ok(value),
            None => {
                self.type_error(span, format!("expected a value, but `{}` returns none", self.text(name)))
            }
        }
    }

    pub(super) fn call(
        &mut self,
        span: &Span,
        name: &Span,
        arguments: &[Expression],
        to: Destination,
    ) -> Checked<Option<Value>> {
        if let Some(builtin) = self.builtin(name) {
            return self.call_builtin(builtin, span, arguments, to).map(Some);
        }
        let text = self.text(name);
        let Some(Global::Function(signature)) = self.globals.get(text) else {
            let problem = match self.globals.get(text) {
                Some(_) => {
                    error("name", name.clone(), format!("expected a function, found the constant `{text}`"))
                }
                None => self.unknown_name(name, true),
            };
            return self.report(problem);
        };
        self.allow_action(span, &format!("call `{text}`, which is not a built-in"))?;
        match &**signature {
            Signature::Known { header, claim } => self.call_function(header, claim, span, arguments, to),
            Signature::Unreadable(result) => self.call_unreadable(span, name, arguments, *result).map(Some),
        }
    }

    fn destination(&mut self, to: Destination, ty: Type) -> Var {
        match to {
            Destination::Variable(var) if self.graph.function.variable(var).ty == ty => var,
            Destination::New(start, end) => self.declare_scalar(&(start..end), ty),
            _ => self.temporary(ty),
        }
    }

    fn count_arguments(&mut self, name: &str, expected: usize, found: usize, span: &Span) -> Checked {
        if expected == found {
            return Ok(());
        }
        let plural = if expected == 1 { "" } else { "s" };
        let verb = if found == 1 { "is" } else { "are" };
        self.type_error(span, format!("`{name}` takes {expected} argument{plural}, but {found} {verb} given"))
    }

    fn call_builtin(
        &mut self,
        builtin: Builtin,
        span: &Span,
        arguments: &[Expression],
        to: Destination,
    ) -> Checked<Value> {
        self.count_arguments(builtin.name(), builtin.parameters().len(), arguments.len(), span)?;
        let first = &arguments[0];
        match builtin {
            Builtin::Len => {
                let array = self.array_argument(first)?;
                Ok(self.variable(self.graph.function.array(array).length))
            }
            Builtin::Abs => {
                let Value { ty, expr } = self.number(first)?;
                Ok(Value { ty, expr: Expr::unary(Unary::Abs, expr) })
            }
            Builtin::Floor => {
                Ok(Value { ty: Type::Int, expr: Expr::unary(Unary::Floor, self.number(first)?.expr) })
            }
            Builtin::Min | Builtin::Max => {
                let (left, right) = self.numbers(first, &arguments[1])?;
                let operator = if builtin == Builtin::Min { Binary::Min } else { Binary::Max };
                self.arithmetic(operator, left, right, span, span)
            }
            Builtin::Rand => self.rand(span, first, &arguments[1], to),
            Builtin::Array => self.type_error(span, "an array is made only by `var name = array(n, value);`"),
        }
    }

    fn rand(&mut self, span: &Span, from: &Expression, upto: &Expression, to: Destination) -> Checked<Value> {
        self.allow_action(span, "use `rand`")?;
        let (low, high) = self.numbers(from, upto)?;
        let ty = wider(&low, &high);
        let ordered = Cond::compare(Comparison::Le, low.expr.clone(), high.expr.clone());
        let target = match to {
            Destination::Variable(var) if ordered.vars().contains(&var) => self.temporary(ty),
            _ => self.destination(to, ty),
        };
        self.check_call(
            "rand",
            span,
            ordered,
            format!("{} <= {}", self.quote(&from.span), self.quote(&upto.span)),
        );
        self.graph.step(Action::Choose { target, low: Some(low.expr), high: Some(high.expr) }, span);
        Ok(self.variable(target))
    }

    /// The checked length and the fill of `array(n, value)`.
    pub(super) fn new_array(&mut self, span: &Span, arguments: &[Expression]) -> Checked<(Expr, Value)> {
        self.count_arguments("array", 2, arguments.len(), span)?;
        let length = self.typed(&arguments[0], Type::Int)?;
        let length = self.shield(Value { ty: Type::Int, expr: length }, &arguments[1]).expr;
        let fill = self.number(&arguments[1])?;
        let enough = Cond::compare(Comparison::Ge, length.clone(), Expr::int(0));
        self.check_call("array", span, enough, format!("{} >= 0", self.quote(&arguments[0].span)));
        Ok((length, fill))
    }

    fn array_argument(&mut self, argument: &Expression) -> Checked<ArrayId> {
        if matches!(argument.kind, Shape::Name) {
            return self.array(&argument.span);
        }
        let found = self.value(argument)?.ty;
        self.mismatch(argument, "an array", found)
    }

    fn call_function(
        &mut self,
        callee: &Function,
        claim: &[ClaimPart],
        span: &Span,
        sources: &[Expression],
        to: Destination,
    ) -> Checked<Option<Value>> {
        self.count_arguments(&callee.name, callee.parameters.len(), sources.len(), span)?;
        let mut arguments = Vec::new();
        for (at, parameter) in callee.parameters.iter().enumerate() {
            let argument = self.argument(callee, *parameter, &sources[at..], &arguments);
            arguments.push(argument.ok());
        }
        let arguments: Vec<Argument> = arguments.into_iter().collect::<Option<_>>().ok_or(super::Reported)?;
        if !callee.requires.is_empty() {
            let requires = Cond::and(callee.requires.iter().cloned());
            let mut parts = 0;
            requires.walk(&mut |_| parts += 1);
            self.grow(parts * sources.iter().map(size).max().unwrap_or(0))?;
            let requires = callee.at_call(&requires, &self.graph.function, &arguments);
            self.check_call(&callee.name, span, requires, self.claim_at_call(claim, sources));
        }
        let result = callee.results.first().map(|result| match to {
            Destination::Nowhere => None,
            _ => Some(self.destination(to, callee.variable(*result).ty)),
        });
        let results = result.into_iter().collect();
        self.graph.step(Action::Call(Call { callee: callee.name.clone(), arguments, results }), span);
        Ok(result.flatten().map(|var| self.variable(var)))
    }

    /// Lowers the first of `sources`.
    fn argument(
        &mut self,
        callee: &Function,
        parameter: Parameter,
        sources: &[Expression],
        earlier: &[Option<Argument>],
    ) -> Checked<Argument> {
        let source = &sources[0];
        let expected = match parameter {
            Parameter::Array(array) => callee.array(array).element,
            Parameter::Scalar(var) => {
                let ty = callee.variable(var).ty;
                let value = Value { ty, expr: self.typed(source, ty)? };
                let value = sources[1..].iter().fold(value, |value, later| self.shield(value, later));
                return Ok(Argument::Scalar(value.expr));
            }
        };
        let array = self.array_argument(source)?;
        let found = self.graph.function.array(array).element;
        if found != expected {
            let message = format!("expected `[{}]`, found `[{}]`", type_name(expected), type_name(found));
            return self.type_error(&source.span, message);
        }
        if earlier.contains(&Some(Argument::Array(array))) {
            let message = format!("`{}` is passed twice in one call", self.text(&source.span));
            let problem = error("type", source.span.clone(), message);
            return self.report(with_help(problem, "two names never denote one array"));
        }
        Ok(Argument::Array(array))
    }

    fn claim_at_call(&self, claim: &[ClaimPart], arguments: &[Expression]) -> String {
        let part = |part: &ClaimPart| match *part {
            ClaimPart::Text(ref text) => text.clone(),
            ClaimPart::Parameter(at, in_arithmetic) => {
                match (&arguments[at].kind, self.quote(&arguments[at].span)) {
                    (Shape::Arithmetic(..), text) if in_arithmetic => format!("({text})"),
                    (Shape::Chain(..) | Shape::Logical(..), text) => format!("({text})"),
                    (_, text) => text,
                }
            }
        };
        claim.iter().map(part).collect()
    }

    /// While a signature is half-typed, its callers keep what does not depend on the call.
    fn call_unreadable(
        &mut self,
        span: &Span,
        name: &Span,
        arguments: &[Expression],
        result: Option<Type>,
    ) -> Checked<Value> {
        let mut arrays = Vec::new();
        for argument in arguments {
            if matches!(argument.kind, Shape::Name) && self.is_array(&argument.span) {
                arrays.push(self.array(&argument.span)?);
            } else {
                self.value(argument)?;
            }
        }
        self.unknown_outcome(span);
        arrays.iter().for_each(|array| self.graph.step(Action::ForgetArray(*array), span));
        let result = self.temporary(result.unwrap_or(Type::Int));
        self.graph.step(Action::Forget(result), span);
        let affected =
            arrays.iter().map(|array| self.graph.function.array(*array).length).chain([result]).collect();
        let cause = format!("a call of `{}`, whose signature has an error", self.text(name));
        self.graph.map.losses.push(Loss { span: span.clone(), cause, affected });
        Ok(self.variable(result))
    }
}

fn size(expression: &Expression) -> usize {
    let mut size = 0;
    expression.walk(&mut |_| size += 1);
    size
}
