//! What Toy adds to the builder: branches, checks within specifications, and the limit on size.

use holds_domains::Var;
use holds_program::{Action, CheckId, CheckKind, Cond, Expr, NodeId, Role, Type};

use super::{Checked, Lowering, Reported};
use crate::toy::limits::GRAPH_SIZE;
use crate::toy::problem::{error, with_help};
use crate::{ExpressionSite, Span, VariableSite};

/// Each site holds a copy of its value, so long expressions would take quadratic room.
const LONGEST_MAPPED: usize = 300;

impl Lowering<'_> {
    /// Goes on where the condition holds.
    pub(super) fn branch(&mut self, condition: Cond, otherwise: NodeId, span: &Span) {
        let (from, negated) = (self.graph.at, condition.negated());
        self.graph.step(Action::Assume(condition), span);
        let holds = std::mem::replace(&mut self.graph.at, from);
        self.graph.edge_to(otherwise, Action::Assume(negated), span);
        self.graph.at = holds;
    }

    pub(super) fn temporary(&mut self, ty: Type) -> Var {
        self.graph.function.add_variable(
            format!("%{}", self.graph.function.variables.len()),
            ty,
            Role::Temporary,
        )
    }

    pub(super) fn check_id(
        &mut self,
        kind: CheckKind,
        span: &Span,
        claim: impl FnOnce(&Self) -> String,
    ) -> CheckId {
        let claim = (!self.graph.has_check(kind, span.clone())).then(|| claim(self));
        self.graph.check_id(kind, span.clone(), span, || claim.unwrap_or_default())
    }

    /// A check that an operation needs.
    pub(super) fn check(
        &mut self,
        kind: CheckKind,
        span: &Span,
        condition: Cond,
        claim: impl FnOnce(&Self) -> String,
    ) {
        if let Some(needed) = &mut self.needed {
            condition.walk(&mut |_| self.graph.size += 1);
            needed.push(condition);
        } else {
            let id = self.check_id(kind, span, claim);
            self.graph.step(Action::Check(id, condition), span);
        }
    }

    /// The check of a call, which names the callee.
    pub(super) fn check_call(&mut self, callee: &str, span: &Span, condition: Cond, claim: String) {
        let id = self.check_id(CheckKind::Requires, span, |_| claim);
        self.graph.map.checks[id.index()].callee = Some(callee.into());
        self.graph.step(Action::Check(id, condition), span);
    }

    /// A step after which no counterexample is claimed, as the run may never come back from it.
    pub(super) fn unknown_outcome(&mut self, span: &Span) {
        let returns = self.temporary(Type::Bool);
        let returns = self.graph.doubt(returns, span);
        self.graph.step(Action::Assume(returns), span);
    }

    pub(super) fn map_expression(&mut self, span: &Span, value: impl FnOnce() -> Expr) {
        if self.mapping && span.len() <= LONGEST_MAPPED {
            self.graph.map.expressions.push(ExpressionSite {
                span: span.clone(),
                node: self.graph.at,
                value: value(),
            });
        }
    }

    pub(super) fn map_variable(&mut self, span: &Span, var: Var) {
        self.graph.map.variables.push(VariableSite { span: span.clone(), node: self.graph.at, var });
    }

    /// Counts work towards the limit.
    pub(super) fn grow(&mut self, by: usize) -> Checked {
        self.graph.size = self.graph.size.saturating_add(by);
        if self.graph.size <= GRAPH_SIZE {
            return Ok(());
        }
        if self.problems.iter().any(|problem| problem.code == "limit") {
            return Err(Reported);
        }
        let name = self.piece.name.as_ref().map(|(_, span)| span.clone()).unwrap_or_default();
        let message = format!("this is too large: written out, it has more than {GRAPH_SIZE} operations");
        self.report(with_help(error("limit", name, message), "split it into smaller functions"))
    }

    /// Whether a path leads here that no constant condition closes.
    pub(super) fn is_reachable(&self) -> bool {
        let outgoing = self.graph.function.outgoing();
        let mut seen = vec![false; outgoing.len()];
        let mut open = vec![self.graph.function.body];
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut seen[node.index()], true) {
                let edges = outgoing[node.index()].iter().map(|edge| self.graph.function.edge(*edge));
                let passable = edges.filter(|edge| edge.action.condition() != Some(&Cond::Const(false)));
                open.extend(passable.map(|edge| edge.to));
            }
        }
        seen[self.graph.at.index()]
    }
}
