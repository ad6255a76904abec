//! Building a function's graph together with its map back to the text, for either language.

use std::ops::Range;
use std::sync::Arc;

use holds_domains::Var;
use holds_program::{Action, CheckId, CheckKind, Cond, Function, NodeId};
use rustc_hash::FxHashMap;

use crate::{CheckSite, SourceMap, Span};

#[derive(Default)]
pub(crate) struct Builder {
    pub function: Function,
    pub map: SourceMap,
    /// Where the next edge starts.
    pub at: NodeId,
    /// What the next node can name.
    pub visible: Arc<[Var]>,
    /// The operations on its edges, for a front end that limits them.
    pub size: usize,
    checks: FxHashMap<(CheckKind, Range<usize>), CheckId>,
}

impl Builder {
    pub fn new(function: Function, map: SourceMap) -> Builder {
        Builder { function, map, ..Builder::default() }
    }

    pub fn node(&mut self) -> NodeId {
        self.function.add_node(self.visible.clone())
    }

    pub fn edge(&mut self, from: NodeId, to: NodeId, action: Action, span: &Span) {
        action.walk(&mut |_| self.size += 1);
        self.function.add_edge(from, to, action);
        self.map.edges.push(span.clone());
    }

    /// Makes an edge from the current node, and stays there.
    pub fn edge_to(&mut self, to: NodeId, action: Action, span: &Span) {
        self.edge(self.at, to, action, span);
    }

    /// Goes on after the action.
    pub fn step(&mut self, action: Action, span: &Span) {
        let to = self.node();
        self.edge_to(to, action, span);
        self.at = to;
    }

    /// Goes on at the node, which others may enter too.
    pub fn flow_into(&mut self, to: NodeId, span: &Span) {
        self.edge_to(to, Action::Skip, span);
        self.at = to;
    }

    /// A condition of which nothing is known, so that no counterexample passes a test of it.
    pub fn doubt(&mut self, temporary: Var, span: &Span) -> Cond {
        self.step(Action::Forget(temporary), span);
        Cond::nonzero(temporary.into())
    }

    /// Code may be lowered at several places, but each of its checks is one. `source` tells it from other code.
    pub fn check_id(
        &mut self,
        kind: CheckKind,
        source: Range<usize>,
        span: &Span,
        claim: impl FnOnce() -> String,
    ) -> CheckId {
        *self.checks.entry((kind, source)).or_insert_with(|| {
            self.map.checks.push(CheckSite { span: span.clone(), claim: claim(), callee: None });
            self.function.add_check(kind)
        })
    }

    pub fn has_check(&self, kind: CheckKind, source: Range<usize>) -> bool {
        self.checks.contains_key(&(kind, source))
    }
}
