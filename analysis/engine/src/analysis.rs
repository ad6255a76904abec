//! The results of analysing a function.

use std::sync::Arc;

use holds_program::{CheckId, Cond, EdgeId, Function, Name, NodeId};

use crate::Summary;
pub use crate::search::Counterexample;

#[derive(Clone, Debug)]
pub struct Analysis {
    pub function: Arc<Function>,
    /// Indexed by `CheckId`.
    pub outcomes: Vec<Outcome>,
    pub summary: Arc<Summary>,
    /// A budget ran out, so the results are coarser than they could be.
    pub out_of_budget: bool,
    /// Between them, they cover every check that is proved or unreachable.
    pub proofs: Vec<Arc<Proof>>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Outcome {
    /// `by` names the domain and techniques, such as `polyhedra with guided`.
    Proved {
        by: Arc<str>,
    },
    Unreachable {
        by: Arc<str>,
    },
    /// Open so far; `Effort::Full` will settle it.
    Pending,
    Unproved,
    Fails(Arc<Counterexample>),
}

/// Facts at every node of a graph that are inductive together, given the summaries of its calls.
#[derive(Debug)]
pub struct Proof {
    /// The function, perhaps with callees copied into it.
    pub graph: Arc<Function>,
    /// For each edge of `graph`, where it comes from; `None` for those that pass arguments and results.
    pub edge_origins: Vec<Option<Origin<EdgeId>>>,
    /// For each node of `graph`, where it comes from.
    pub node_origins: Vec<Origin<NodeId>>,
    /// For each check of `graph`, where it comes from.
    pub check_origins: Vec<Origin<CheckId>>,
    /// The checks of `graph` that follow from the facts.
    pub proved: Vec<CheckId>,
    /// The summaries that calls in `graph` were given.
    pub summaries: Vec<(Name, Arc<Summary>)>,
    pub(crate) facts: Vec<Vec<Cond>>,
}

/// A part of a function as it was written.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Origin<T> {
    pub function: Name,
    pub id: T,
}

impl Outcome {
    pub fn is_safe(&self) -> bool {
        matches!(self, Outcome::Proved { .. } | Outcome::Unreachable { .. })
    }
}

impl Proof {
    /// A conjunction over the variables of `graph`, redundant and unpolished. The ranges of the variables'
    /// types are taken for granted.
    pub fn facts(&self, node: NodeId) -> Vec<Cond> {
        self.facts[node.index()].clone()
    }
}
