//! What C adds to the builder: places in the text from tokens, and code that runs aside or under a guard.

use std::ops::Range;

use holds_domains::Var;
use holds_program::{Action, CheckId, CheckKind, Cond, Expr, IntType, NodeId, Role, Type};

use super::Lowerer;
use crate::c::token::Extent;
use crate::c::types::BOOL;
use crate::{Loss, Span};

/// Edges that were made as if they always ran, and that are yet to be hung behind their guard.
pub(super) struct Detour {
    origin: NodeId,
    end: NodeId,
    edges: Range<usize>,
    expressions: Range<usize>,
}

impl Lowerer<'_> {
    /// What lies outside the function, such as a contract on its prototype, is put at its name.
    pub(super) fn span(&self, at: Extent) -> Span {
        let span = self.context.positions.span(at);
        if at.range().is_empty() {
            self.source.clone()
        } else if self.item.start <= span.start && span.end <= self.item.end {
            span.start - self.item.start..span.end - self.item.start
        } else {
            self.graph.map.name.clone()
        }
    }

    pub(super) fn edge(&mut self, from: NodeId, to: NodeId, action: Action) {
        self.graph.edge(from, to, action, &self.source);
    }

    pub(super) fn emit(&mut self, action: Action) {
        self.graph.step(action, &self.source);
    }

    pub(super) fn emit_at(&mut self, at: Extent, action: Action) {
        self.graph.step(action, &self.span(at));
    }

    pub(super) fn fall_into(&mut self, node: NodeId) {
        self.graph.flow_into(node, &self.source);
    }

    /// Goes on at a node that nothing enters.
    pub(super) fn dead_end(&mut self) {
        self.graph.at = self.graph.node();
    }

    pub(super) fn assume(&mut self, condition: Cond) {
        if condition != Cond::Const(true) {
            self.emit(Action::Assume(condition));
        }
    }

    pub(super) fn temporary(&mut self, ty: IntType) -> Var {
        self.temporary_of(Type::Machine(ty))
    }

    pub(super) fn temporary_of(&mut self, ty: Type) -> Var {
        self.graph.function.add_variable("temporary", ty, Role::Temporary)
    }

    /// For a ghost.
    pub(super) fn unknown_number(&mut self, at: Extent) -> Expr {
        let unknown = self.temporary_of(Type::Int);
        self.emit_at(at, Action::Forget(unknown));
        unknown.into()
    }

    /// The value as it is now, whatever is assigned later.
    pub(super) fn keep(&mut self, value: Expr, ty: Type) -> Expr {
        match value {
            Expr::Const(_) => value,
            Expr::Var(var) if self.graph.function.variable(var).role == Role::Temporary => value,
            _ => {
                let kept = self.temporary_of(ty);
                self.emit(Action::Assign(kept, value));
                kept.into()
            }
        }
    }

    /// A condition of which nothing is known.
    pub(super) fn doubt(&mut self) -> Cond {
        let unknown = self.temporary_of(Type::Bool);
        self.graph.doubt(unknown, &self.source)
    }

    /// Runs may go on from here, but no counterexample does.
    pub(super) fn doubt_passing(&mut self) {
        let passes = self.doubt();
        self.assume(passes);
    }

    /// Lowers code on a branch that a run may choose, and that goes no further.
    pub(super) fn aside(&mut self, lower: impl FnOnce(&mut Self)) {
        let target = self.temporary(BOOL);
        self.emit(Action::Choose { target, low: None, high: None });
        self.on_branch(Cond::nonzero(target.into()), lower);
    }

    /// Goes on only with the runs for which the condition is false.
    pub(super) fn on_branch(&mut self, condition: Cond, lower: impl FnOnce(&mut Self)) {
        let (taken, onward) = self.branch(condition.into());
        self.graph.at = taken;
        lower(self);
        self.graph.at = onward;
    }

    /// Lowers code a second time, or in a place where it does not stand: it adds checks, but no hints or hovers.
    pub(super) fn unmapped(&mut self, lower: impl FnOnce(&mut Self)) {
        let map = &self.graph.map;
        let sites = [
            map.statements.len(),
            map.loops.len(),
            map.expressions.len(),
            map.variables.len(),
            map.losses.len(),
        ];
        lower(self);
        self.graph.map.statements.truncate(sites[0]);
        self.graph.map.loops.truncate(sites[1]);
        self.graph.map.expressions.truncate(sites[2]);
        self.graph.map.variables.truncate(sites[3]);
        self.graph.map.losses.truncate(sites[4]);
    }

    pub(super) fn lose(&mut self, at: Extent, cause: &str, affected: Vec<Var>) {
        self.graph.map.losses.push(Loss { span: self.span(at), cause: cause.into(), affected });
    }

    /// The one check of this kind on these tokens.
    pub(super) fn check_id(&mut self, kind: CheckKind, at: Extent, claim: String) -> CheckId {
        self.graph.check_id(kind, at.range(), &self.span(at), || claim)
    }

    pub(super) fn check(&mut self, kind: CheckKind, at: Extent, claim: String, condition: Cond) -> CheckId {
        let check = self.check_id(kind, at, claim);
        self.emit_at(at, Action::Check(check, condition));
        check
    }

    /// Lowers code that runs only under some guard. If all that it adds is checks that cannot fail, it needs
    /// no branch; otherwise control is left where it was, and the detour is returned.
    pub(super) fn guarded<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (T, Option<Detour>) {
        let (origin, first, sites) =
            (self.graph.at, self.graph.map.edges.len(), self.graph.map.expressions.len());
        let result = lower(self);
        let edges = &self.graph.function.edges[first..];
        let straight = self.graph.at == edges.last().map_or(origin, |last| last.to);
        if straight && edges.iter().all(|edge| matches!(edge.action, Action::Check(_, Cond::Const(true)))) {
            return (result, None);
        }
        let end = std::mem::replace(&mut self.graph.at, origin);
        let (edges, expressions) =
            (first..self.graph.map.edges.len(), sites..self.graph.map.expressions.len());
        (result, Some(Detour { origin, end, edges, expressions }))
    }

    /// Goes on at `start`, and through the detour.
    pub(super) fn take(&mut self, start: NodeId, detour: Option<Detour>) {
        self.graph.at = start;
        let Some(Detour { origin, end, edges, expressions }) = detour else { return };
        let starts = self.graph.function.edges[edges].iter_mut().map(|edge| &mut edge.from);
        let sites = self.graph.map.expressions[expressions].iter_mut().map(|site| &mut site.node);
        starts.chain(sites).filter(|node| **node == origin).for_each(|node| *node = start);
        self.graph.at = end;
    }
}
