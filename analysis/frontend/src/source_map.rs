//! Where the parts of a graph stand in the text.

use std::ops::Range;

use holds_domains::Var;
use holds_program::{Expr, NodeId};

/// Bytes, counted from the start of the item.
pub type Span = Range<usize>;

#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct SourceMap {
    pub name: Span,
    /// From the first word to the end of the parameters or the result type.
    pub signature: Span,
    /// The written `requires` and `ensures`, in order.
    pub clauses: Vec<ClauseSite>,
    /// With its braces.
    pub body: Span,
    /// Indexed by `CheckId`.
    pub checks: Vec<CheckSite>,
    /// Indexed by `EdgeId`: the text that each edge comes from.
    pub edges: Vec<Span>,
    /// In order of their starts; one that holds others comes before them.
    pub statements: Vec<StatementSite>,
    pub loops: Vec<LoopSite>,
    pub expressions: Vec<ExpressionSite>,
    pub variables: Vec<VariableSite>,
    pub losses: Vec<Loss>,
    pub footprints: Vec<Footprint>,
}

/// The checks of the accesses through one pointer parameter, and the `requires` clauses that might settle them.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Footprint {
    pub checks: Vec<holds_program::CheckId>,
    pub clauses: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ClauseKind {
    Requires,
    Ensures,
    Invariant,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct ClauseSite {
    pub kind: ClauseKind,
    /// From the keyword to the end of the clause.
    pub span: Span,
    pub condition: Span,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct CheckSite {
    /// The checked expression: the condition, the whole division, the whole `a[i]`, the whole call.
    pub span: Span,
    /// What must hold, in the source's own words: `0 <= i + 1 < len(a)`, `n != 0`.
    pub claim: String,
    /// For a call: the function whose `requires` is checked.
    pub callee: Option<String>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct StatementSite {
    pub span: Span,
    pub before: NodeId,
    /// Where an `assert` written next would stand; `None` after a jump.
    pub after: Option<NodeId>,
    /// For an `if` or a loop: the end of each opening brace (or of the header, without braces), with
    /// the point where an `assert` written there would stand.
    pub branches: Vec<(usize, NodeId)>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct LoopSite {
    pub span: Span,
    /// From the keyword to the end of the test or range.
    pub header: Span,
    /// The written `invariant` clauses.
    pub clauses: Vec<ClauseSite>,
    pub body: Span,
    /// Where the test is about to run, with the written invariants known.
    pub head: NodeId,
}

/// A numeric or boolean expression whose value is `value` at `node`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct ExpressionSite {
    pub span: Span,
    pub node: NodeId,
    pub value: Expr,
}

/// A name being declared or assigned, which has its new value at `node`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct VariableSite {
    pub span: Span,
    pub node: NodeId,
    /// For an array, its length.
    pub var: Var,
}

/// A construct that is not modelled.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Loss {
    pub span: Span,
    /// Such as "a write through a pointer".
    pub cause: String,
    /// The variables, and lengths of the arrays, that become unknown.
    pub affected: Vec<Var>,
}

impl SourceMap {
    pub(crate) fn nodes_mut(&mut self) -> impl Iterator<Item = &mut NodeId> {
        let statements =
            self.statements.iter_mut().flat_map(|StatementSite { before, after, branches, .. }| {
                [before].into_iter().chain(after).chain(branches.iter_mut().map(|(_, node)| node))
            });
        statements
            .chain(self.loops.iter_mut().map(|site| &mut site.head))
            .chain(self.expressions.iter_mut().map(|site| &mut site.node))
            .chain(self.variables.iter_mut().map(|site| &mut site.node))
    }
}
