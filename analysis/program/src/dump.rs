//! A graph as text, for logs and bug reports. It is the same for every source language.
//!
//! ```text
//! half(n#0) -> result#1, entry 0, exit 1
//!   0 -> 2: check division 0: 2 != 0
//!   2 -> 1: result#1 = Quotient(n#0, 2)
//! ```

use std::fmt;

use holds_domains::Var;

use crate::{Action, Argument, ArrayId, Cond, Expr, Function, Parameter};

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameters = listed(&self.parameters, ", ", |parameter| match parameter {
            Parameter::Scalar(var) => self.var_text(*var),
            Parameter::Array(array) => self.array_text(*array),
        });
        let (name, results) =
            (self.name.escape_debug(), listed(&self.results, ", ", |var| self.var_text(*var)));
        write!(f, "{name}({parameters}) -> {results}, entry {}, exit {}", self.entry.0, self.exit.0)?;
        let mut edges = self.edges.iter();
        edges.try_for_each(|edge| {
            write!(f, "\n  {} -> {}: {}", edge.from.0, edge.to.0, self.action_text(&edge.action))
        })
    }
}

fn listed<T>(items: &[T], separator: &str, text: impl Fn(&T) -> String) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(separator)
}

impl Function {
    /// With its index, as several may have one name.
    fn var_text(&self, var: Var) -> String {
        let name = self.variables.get(var.index()).map_or("", |variable| &variable.name);
        format!("{}#{}", name.escape_debug(), var.index())
    }

    fn array_text(&self, array: ArrayId) -> String {
        format!("{}[]", self.array(array).name.escape_debug())
    }

    fn action_text(&self, action: &Action) -> String {
        let optional =
            |value: &Option<Expr>| value.as_ref().map_or("_".into(), |value| self.expr_text(value));
        match action {
            Action::Skip => "skip".into(),
            Action::Assign(target, value) => {
                format!("{} = {}", self.var_text(*target), self.expr_text(value))
            }
            Action::Choose { target, low, high } => {
                format!("{} = choose({}, {})", self.var_text(*target), optional(low), optional(high))
            }
            Action::Forget(target) => format!("forget {}", self.var_text(*target)),
            Action::Assume(condition) => format!("assume {}", self.cond_text(condition)),
            Action::Check(id, condition) => {
                let kind = self.checks.get(id.index()).map_or("?", |kind| kind.name());
                format!("check {kind} {}: {}", id.0, self.cond_text(condition))
            }
            Action::NewArray { array, length, fill } => {
                format!("{} = new({}, {})", self.array_text(*array), self.expr_text(length), optional(fill))
            }
            Action::Store { array, index, value } => {
                format!(
                    "{} = {}",
                    self.expr_text(&Expr::element(*array, index.clone())),
                    self.expr_text(value)
                )
            }
            Action::ForgetArray(array) => format!("forget {}", self.array_text(*array)),
            Action::Call(call) => {
                let results =
                    listed(&call.results, ", ", |var| var.map_or("_".into(), |var| self.var_text(var)));
                let arguments = listed(&call.arguments, ", ", |argument| match argument {
                    Argument::Scalar(value) => self.expr_text(value),
                    Argument::Array(array) => self.array_text(*array),
                });
                format!("({results}) = call {}({arguments})", call.callee.escape_debug())
            }
        }
    }

    fn expr_text(&self, expr: &Expr) -> String {
        match expr {
            Expr::Const(value) => value.to_string(),
            Expr::Var(var) => self.var_text(*var),
            Expr::Element(array, index) => {
                format!("{}[{}]", self.array(*array).name.escape_debug(), self.expr_text(index))
            }
            Expr::FirstZero(array, from) => {
                format!("FirstZero({}, {})", self.array(*array).name.escape_debug(), self.expr_text(from))
            }
            Expr::Position(depth) => format!("position{depth}"),
            Expr::Unary(operator, operand) => format!("{operator:?}({})", self.expr_text(operand)),
            Expr::Binary(operator, left, right) => {
                format!("{operator:?}({}, {})", self.expr_text(left), self.expr_text(right))
            }
            Expr::Select(test, then, otherwise) => {
                format!(
                    "({} ? {} : {})",
                    self.cond_text(test),
                    self.expr_text(then),
                    self.expr_text(otherwise)
                )
            }
        }
    }

    fn cond_text(&self, condition: &Cond) -> String {
        let joined =
            |parts, separator| format!("({})", listed(parts, separator, |part| self.cond_text(part)));
        match condition {
            Cond::Const(holds) => holds.to_string(),
            Cond::Compare(comparison, left, right) => {
                format!("{} {} {}", self.expr_text(left), comparison.symbol(), self.expr_text(right))
            }
            Cond::And(parts) => joined(parts, " && "),
            Cond::Or(parts) => joined(parts, " || "),
            Cond::All(slice, body) | Cond::Some(slice, body) => {
                let word = if matches!(condition, Cond::All(..)) { "all" } else { "some" };
                let [low, high] = [&slice.low, &slice.high]
                    .map(|end| end.as_ref().map(|end| self.expr_text(end)).unwrap_or_default());
                format!("{word}({} {low}..{high}: {})", self.array_text(slice.array), self.cond_text(body))
            }
        }
    }
}
