//! A function's signature, contract, entry and returns.

use holds_program::{Action, CheckKind, Cond, Function, Parameter, Role};

use super::condition::Otherwise;
use super::statement::closing_brace;
use super::{Checked, Context, Lowering, type_name};
use crate::toy::globals::{ClaimPart, Signature};
use crate::toy::piece::Content;
use crate::toy::problem::{error, with_help};
use crate::toy::syntax::ast::{Block, Clause, Connective, Expression, Header, Shape};
use crate::toy::tokens::{self, Token};
use crate::{ClauseKind, Loss, Problem, SourceMap, Span};

fn clauses(header: &Header, kind: ClauseKind) -> impl Iterator<Item = &Clause> {
    header.clauses.iter().filter(move |clause| clause.site.kind == kind)
}

impl<'a> Lowering<'a> {
    pub(super) fn signature(mut self) -> Signature {
        self.mapping = false;
        match (self.header(), &self.piece.content) {
            (Some(header), _) => {
                let claim = self.claim(header);
                Signature::Known {
                    header: Box::new(Function { nodes: Vec::new(), ..self.graph.function }),
                    claim,
                }
            }
            (None, Content::Unreadable(result)) => Signature::Unreadable(*result),
            (None, _) => Signature::Unreadable(None),
        }
    }

    pub(super) fn definition(&mut self) -> Option<Function> {
        let header = self.header()?;
        let (bare, bare_map) = (self.graph.function.clone(), self.graph.map.clone());
        if let Content::Function(_, body) = &self.piece.content {
            self.body(header, body);
        }
        if !self.problems.is_empty() {
            (self.graph.function, self.graph.map) = (bare, SourceMap { expressions: Vec::new(), ..bare_map });
            self.unknown_body();
        }
        Some(std::mem::take(&mut self.graph.function))
    }

    /// Sets up the parameters, the result, the contract, and the three nodes that every function has.
    fn header(&mut self) -> Option<&'a Header> {
        let (header, body, lost_requires) = match &self.piece.content {
            Content::Function(header, body) => (header, &body.span, false),
            Content::Unfinished { header, body, lost_requires } => (header, body, *lost_requires),
            _ => return None,
        };
        self.graph.function.name = self.piece.name.as_ref()?.0.clone();
        self.graph.function.parameters =
            header.parameters.iter().map(|(name, ty)| self.declare(name, *ty)).collect();
        let result = header.result.map(|ty| self.graph.function.add_variable("result", ty, Role::Result));
        self.graph.function.results.extend(result);
        self.graph.visible = self.graph.function.inputs().into();
        (self.graph.function.entry, self.graph.function.body) = (self.graph.node(), self.graph.node());
        self.graph.function.exit =
            self.graph.function.add_node(self.graph.visible.iter().copied().chain(result).collect());
        self.graph.map.signature = header.signature.clone();
        self.graph.map.clauses = header.clauses.iter().map(|clause| clause.site.clone()).collect();
        self.graph.map.body = body.clone();
        self.contract(header, lost_requires);
        Some(header)
    }

    /// An `ensures` with an error is left out. Without one of the `requires`, no clause can be relied on.
    fn contract(&mut self, header: &Header, mut lost_requires: bool) {
        for clause in &header.clauses {
            let requires = clause.site.kind == ClauseKind::Requires;
            self.graph.at = if requires { self.graph.function.body } else { self.graph.function.exit };
            match self.fact(&clause.condition, if requires { Context::Requires } else { Context::Ensures }) {
                Ok(fact) if requires => self.graph.function.requires.push(fact),
                Ok(fact) => self.graph.function.ensures.push(fact),
                Err(_) => lost_requires |= requires,
            }
        }
        if lost_requires {
            (self.graph.function.requires, self.graph.function.ensures) = Default::default();
        }
    }

    /// The text of the `requires`, with a gap for each argument.
    fn claim(&self, header: &Header) -> Vec<ClaimPart> {
        let several = clauses(header, ClauseKind::Requires).count() > 1;
        let binds =
            |token: Option<&Token>| token.is_some_and(|token| token.is_any(&["+", "-", "*", "/", "%"]));
        let (mut parts, mut text) = (Vec::new(), String::new());
        for (number, Clause { condition, .. }) in clauses(header, ClauseKind::Requires).enumerate() {
            let loose = matches!(condition.kind, Shape::Logical(Connective::Or | Connective::Implies, ..));
            let (open, close) = if several && loose { ("(", ")") } else { ("", "") };
            text.extend([if number > 0 { " && " } else { "" }, open]);
            let tokens = tokens::code(self.text(&condition.span));
            for (at, token) in tokens.iter().enumerate() {
                let previous = tokens[..at].last();
                text.extend(previous.filter(|previous| previous.end() < token.start).map(|_| ' '));
                let start = condition.span.start + token.start;
                match self.local(&(start..start)).filter(|_| token.kind == tokens::Kind::Name) {
                    Some(parameter) => parts.extend([
                        ClaimPart::Text(std::mem::take(&mut text)),
                        ClaimPart::Parameter(parameter, binds(previous) || binds(tokens.get(at + 1))),
                    ]),
                    None => text.push_str(token.text),
                }
            }
            text.push_str(close);
        }
        parts.push(ClaimPart::Text(text));
        parts
    }

    fn body(&mut self, header: &'a Header, body: &'a Block) {
        self.graph.at = self.graph.function.entry;
        for clause in clauses(header, ClauseKind::Requires) {
            self.with(
                |it| &mut it.mapping,
                false,
                |it| {
                    it.specification(&clause.condition, Context::Requires, Otherwise::Stop);
                },
            );
        }
        self.graph.flow_into(self.graph.function.body, &header.signature);
        for ((name, _), var) in header.parameters.iter().zip(self.graph.function.inputs()) {
            self.map_variable(name, var);
        }
        for (local, (name, _)) in header.parameters.iter().enumerate() {
            self.copy_if_assigned(local, name, &body.span);
        }
        self.ensures = clauses(header, ClauseKind::Ensures).collect();
        self.block(body);
        self.end(body);
    }

    fn copy_if_assigned(&mut self, local: usize, name: &Span, body: &Span) {
        if let Parameter::Scalar(original) = self.graph.function.parameters[local]
            && self.assigns(body, original)
        {
            let ty = self.graph.function.variable(original).ty;
            let copy = self.graph.function.add_variable(self.text(name), ty, Role::Source);
            self.bindings[local] = Some(Parameter::Scalar(copy));
            self.graph.visible =
                self.graph.visible.iter().map(|var| if *var == original { copy } else { *var }).collect();
            self.graph.step(Action::Assign(copy, original.into()), name);
        }
    }

    fn end(&mut self, body: &Block) {
        let brace = closing_brace(body);
        let Some(&result) = self.graph.function.results.first() else { return self.leave(&brace) };
        if self.is_reachable() && self.problems.is_empty() {
            let message =
                format!("`{}` can reach its end without returning a value", self.graph.function.name);
            let note = format!("it promises `{}` here", type_name(self.graph.function.variable(result).ty));
            let related = vec![(self.graph.map.signature.clone(), note)];
            self.problems.push(Problem { related, ..error("type", brace, message) });
        } else if !self.graph.function.edges.iter().any(|edge| edge.to == self.graph.function.exit) {
            // No run returns, but each `ensures` still needs its check.
            self.graph.step(Action::Forget(result), &brace);
            self.leave(&brace);
        }
    }

    pub(super) fn return_statement(&mut self, value: Option<&Expression>, span: &Span) -> Checked {
        match (self.graph.function.results.first().copied(), value) {
            (Some(result), Some(value)) => self.assign(result, value, span)?,
            (None, None) => {}
            (Some(result), None) => {
                let ty = type_name(self.graph.function.variable(result).ty);
                return self.type_error(span, format!("expected a value of type `{ty}` after `return`"));
            }
            (None, Some(value)) => {
                let ty = type_name(self.value(value)?.ty);
                let message =
                    format!("`{}` has no result type, so it cannot return a value", self.graph.function.name);
                let problem = error("type", value.span.clone(), message);
                return self.report(with_help(problem, format!("write `-> {ty}` after its parameters")));
            }
        }
        self.leave(span);
        self.graph.at = self.graph.node();
        Ok(())
    }

    /// Checks the `ensures` on the way to the exit.
    fn leave(&mut self, span: &Span) {
        let at_exit = self.graph.function.nodes[self.graph.function.exit.index()].visible.clone();
        let outer = std::mem::replace(&mut self.graph.visible, at_exit);
        if !self.ensures.is_empty() {
            // The checks speak of what the exit can name.
            self.graph.step(Action::Skip, span);
        }
        for clause in self.ensures.clone() {
            self.with(
                |it| &mut it.mapping,
                false,
                |it| {
                    it.assertion(&clause.condition, Context::Ensures, CheckKind::Ensures);
                },
            );
        }
        self.graph.edge_to(self.graph.function.exit, Action::Skip, span);
        self.graph.visible = outer;
    }

    /// A body that does anything that the contract allows.
    fn unknown_body(&mut self) {
        let span = self.graph.map.body.clone();
        self.graph.at = self.graph.function.entry;
        self.graph.visible = self.graph.function.inputs().into();
        let requires = Cond::and(self.graph.function.requires.clone());
        self.graph.edge_to(
            self.graph.function.body,
            Action::Assume(requires),
            &self.graph.map.signature.clone(),
        );
        self.graph.at = self.graph.function.body;
        self.unknown_outcome(&span);
        let mut affected = self.graph.function.results.clone();
        affected.iter().for_each(|result| self.graph.step(Action::Forget(*result), &span));
        for array in self.graph.function.array_ids().collect::<Vec<_>>() {
            self.graph.step(Action::ForgetArray(array), &span);
            affected.push(self.graph.function.array(array).length);
        }
        self.graph.edge_to(
            self.graph.function.exit,
            Action::Assume(Cond::and(self.graph.function.ensures.clone())),
            &span,
        );
        self.graph.map.losses.push(Loss { span, cause: "a body with an error".into(), affected });
    }
}
