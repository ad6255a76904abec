//! From names to variables, arrays and constants.

use holds_domains::Var;
use holds_program::{ArrayId, Expr, Parameter, Role, Type};

use super::value::Value;
use super::{Checked, Context, Lowering, Reported, type_name};
use crate::spelling::nearest;
use crate::toy::Builtin;
use crate::toy::globals::Global;
use crate::toy::names::{Target, Usage};
use crate::toy::problem::{error, with_help, with_suggestion};
use crate::toy::syntax::ast::WrittenType;
use crate::{Problem, Severity, Span};

pub(super) enum Named {
    Scalar(Value),
    Array(ArrayId),
}

impl Lowering<'_> {
    /// The place in `names.locals` that a name refers to.
    pub(super) fn local(&self, name: &Span) -> Option<usize> {
        match self.piece.names.at(name.start)?.target {
            Target::Local(local) => Some(local),
            Target::Result | Target::Global => None,
        }
    }

    /// Adds the variable or array, which is not visible yet.
    pub(super) fn declare(&mut self, name: &Span, ty: WrittenType) -> Parameter {
        let text = self.text(name);
        let binding = match ty {
            WrittenType::Scalar(ty) => {
                Parameter::Scalar(self.graph.function.add_variable(text, ty, Role::Source))
            }
            WrittenType::Array(element) => Parameter::Array(self.graph.function.add_array(text, element)),
        };
        let Some(local) = self.local(name) else { return binding };
        self.bindings[local] = Some(binding);
        let clash = |what: &str| error("name", name.clone(), format!("`{text}` is already {what}"));
        let locals = &self.piece.names.locals;
        self.problems.extend(match (locals[local].hides, self.globals.get(text)) {
            (Some(first), _) => Some(Problem {
                related: vec![(locals[first].name.clone(), "it is declared here".into())],
                ..with_help(clash("declared"), "a name cannot be declared again while it is visible")
            }),
            (None, Some(Global::Constant(_))) => Some(clash("the name of a constant")),
            (None, Some(Global::Function(_)) | None) => None,
        });
        binding
    }

    pub(super) fn declare_scalar(&mut self, name: &Span, ty: Type) -> Var {
        let binding = self.declare(name, WrittenType::Scalar(ty));
        self.var_of(binding)
    }

    /// For an array, its length.
    pub(super) fn var_of(&self, binding: Parameter) -> Var {
        match binding {
            Parameter::Scalar(var) => var,
            Parameter::Array(array) => self.graph.function.array(array).length,
        }
    }

    /// Makes the variable visible from the current node on.
    pub(super) fn reveal(&mut self, var: Var) {
        self.graph.visible = self.graph.visible.iter().copied().chain([var]).collect();
        self.graph.function.nodes[self.graph.at.index()].visible = self.graph.visible.clone();
    }

    /// Whether the stretch of text assigns the variable.
    pub(super) fn assigns(&self, span: &Span, var: Var) -> bool {
        self.piece.names.within(span).iter().any(|mention| match (mention.usage, mention.target) {
            (Usage::Write, Target::Local(local)) => self.bindings[local] == Some(Parameter::Scalar(var)),
            _ => false,
        })
    }

    pub(super) fn is_array(&self, name: &Span) -> bool {
        self.local(name).is_some_and(|local| matches!(self.bindings[local], Some(Parameter::Array(_))))
    }

    pub(super) fn variable(&self, var: Var) -> Value {
        Value { ty: self.graph.function.variable(var).ty, expr: var.into() }
    }

    pub(super) fn lookup(&mut self, name: &Span) -> Checked<Named> {
        let binding = match self.piece.names.at(name.start).map(|mention| mention.target) {
            Some(Target::Result) => self.graph.function.results.first().copied().map(Parameter::Scalar),
            // There, a parameter means its value on entry.
            Some(Target::Local(local)) if self.context == Context::Ensures => {
                self.graph.function.parameters.get(local).copied()
            }
            Some(Target::Local(local)) => self.bindings[local],
            Some(Target::Global) | None => return self.global_value(name).map(Named::Scalar),
        };
        Ok(match binding.ok_or(Reported)? {
            Parameter::Scalar(var) => Named::Scalar(self.variable(var)),
            Parameter::Array(array) => Named::Array(array),
        })
    }

    pub(super) fn array(&mut self, name: &Span) -> Checked<ArrayId> {
        match self.lookup(name)? {
            Named::Array(array) => {
                let length = self.graph.function.array(array).length;
                self.map_expression(name, || length.into());
                Ok(array)
            }
            Named::Scalar(value) => {
                self.type_error(name, format!("expected an array, found `{}`", type_name(value.ty)))
            }
        }
    }

    fn global_value(&mut self, name: &Span) -> Checked<Value> {
        let text = self.text(name);
        let problem = |message: String| error("name", name.clone(), message);
        let problem = match self.globals.get(text) {
            Some(Global::Constant(Some((ty, value)))) => {
                return Ok(Value { ty: *ty, expr: Expr::Const(value.clone()) });
            }
            // The error is at the constant that this one is computed from.
            Some(Global::Constant(None)) if self.context == Context::Constant => return Err(Reported),
            Some(Global::Constant(None)) => Problem {
                severity: Severity::Note,
                ..problem(format!("this is not analysed until the constant `{text}` is mended"))
            },
            Some(Global::Function(_)) => with_help(
                problem(format!("expected a value, found the function `{text}`")),
                format!("to call it, write `{text}(...)`"),
            ),
            None if text == "result" => with_help(
                problem("cannot find `result` here".into()),
                "`result` has a meaning in the `ensures` of a function with a result type",
            ),
            None => self.unknown_name(name, false),
        };
        self.report(problem)
    }

    pub(super) fn unknown_name(&mut self, name: &Span, function: bool) -> Problem {
        self.suggests = true;
        let text = self.text(name);
        let what = if function { "a function" } else { "a variable or constant" };
        let problem = error("name", name.clone(), format!("cannot find {what} named `{text}`"));
        let locals = &self.piece.names.locals;
        let global = self.globals.nearest(text, function);
        let mut candidates: Vec<&str> = global.as_deref().into_iter().collect();
        if function {
            candidates.extend(Builtin::ALL.map(Builtin::name));
        } else if let Some(hidden) = locals.iter().find(|local| self.text(&local.name) == text) {
            let note = "one is declared here, and visible from then to the end of its block";
            return Problem { related: vec![(hidden.name.clone(), note.into())], ..problem };
        } else {
            let visible = locals.iter().filter(|local| local.visible.contains(&name.start));
            candidates.extend(visible.map(|local| self.text(&local.name)));
            candidates.extend(["true", "false"]);
            candidates.extend((self.context == Context::Ensures).then_some("result"));
        }
        with_suggestion(problem, nearest(text, candidates))
    }
}
