//! Adding nodes, edges and checks.

use holds_domains::Var;
use holds_program::{Action, CheckId, CheckKind, Cond, Expr, NodeId, Role, Type};

use super::{Checked, Lowering, Reported};
use crate::toy::limits::GRAPH_SIZE;
use crate::toy::problem::{error, with_help};
use crate::{CheckSite, ExpressionSite, Span, VariableSite};

/// Each site holds a copy of its value, so long expressions would take quadratic room.
const LONGEST_MAPPED: usize = 300;

impl Lowering<'_> {
    pub(super) fn node(&mut self) -> NodeId {
        self.function.add_node(self.visible.clone())
    }

    /// An edge from here, which stays where it is.
    pub(super) fn edge_to(&mut self, to: NodeId, action: Action, span: &Span) {
        action.walk(&mut |_| self.size += 1);
        self.function.add_edge(self.here, to, action);
        self.map.edges.push(span.clone());
    }

    pub(super) fn step(&mut self, action: Action, span: &Span) {
        let to = self.node();
        self.edge_to(to, action, span);
        self.here = to;
    }

    pub(super) fn flow_into(&mut self, to: NodeId, span: &Span) {
        self.edge_to(to, Action::Skip, span);
        self.here = to;
    }

    /// Goes on where the condition holds.
    pub(super) fn branch(&mut self, condition: Cond, otherwise: NodeId, span: &Span) {
        let (from, negated) = (self.here, condition.negated());
        self.step(Action::Assume(condition), span);
        let holds = std::mem::replace(&mut self.here, from);
        self.edge_to(otherwise, Action::Assume(negated), span);
        self.here = holds;
    }

    pub(super) fn temporary(&mut self, ty: Type) -> Var {
        self.function.add_variable(format!("%{}", self.function.variables.len()), ty, Role::Temporary)
    }

    pub(super) fn check_id(
        &mut self,
        kind: CheckKind,
        span: &Span,
        claim: impl FnOnce(&Self) -> String,
    ) -> CheckId {
        if let Some(known) = self.checks.get(&(span.clone(), kind)) {
            return *known;
        }
        self.map.checks.push(CheckSite { span: span.clone(), claim: claim(self), callee: None });
        let id = self.function.add_check(kind);
        self.checks.insert((span.clone(), kind), id);
        id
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
            condition.walk(&mut |_| self.size += 1);
            needed.push(condition);
        } else {
            let id = self.check_id(kind, span, claim);
            self.step(Action::Check(id, condition), span);
        }
    }

    /// The check of a call, which names the callee.
    pub(super) fn check_call(&mut self, callee: &str, span: &Span, condition: Cond, claim: String) {
        let id = self.check_id(CheckKind::Requires, span, |_| claim);
        self.map.checks[id.index()].callee = Some(callee.into());
        self.step(Action::Check(id, condition), span);
    }

    /// A step after which no counterexample is claimed, as the run may never come back from it.
    pub(super) fn unknown_outcome(&mut self, span: &Span) {
        let returns = self.temporary(Type::Bool);
        self.step(Action::Forget(returns), span);
        self.step(Action::Assume(Cond::nonzero(returns.into())), span);
    }

    pub(super) fn map_expression(&mut self, span: &Span, value: impl FnOnce() -> Expr) {
        if self.mapping && span.len() <= LONGEST_MAPPED {
            self.map.expressions.push(ExpressionSite { span: span.clone(), node: self.here, value: value() });
        }
    }

    pub(super) fn map_variable(&mut self, span: &Span, var: Var) {
        self.map.variables.push(VariableSite { span: span.clone(), node: self.here, var });
    }

    /// Counts work towards the limit.
    pub(super) fn grow(&mut self, by: usize) -> Checked {
        self.size = self.size.saturating_add(by);
        if self.size <= GRAPH_SIZE {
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
        let outgoing = self.function.outgoing();
        let mut seen = vec![false; outgoing.len()];
        let mut open = vec![self.function.body];
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut seen[node.index()], true) {
                let edges = outgoing[node.index()].iter().map(|edge| self.function.edge(*edge));
                let passable = edges.filter(|edge| edge.action.condition() != Some(&Cond::Const(false)));
                open.extend(passable.map(|edge| edge.to));
            }
        }
        seen[self.here.index()]
    }
}
