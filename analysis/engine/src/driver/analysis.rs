//! The results of analysing a function.

use std::sync::Arc;

use holds_domains::{Domain, Interval, Var};
use holds_program::{CheckId, Cond, EdgeId, Expr, Function, Name, NodeId};

use crate::driver::judge::Progress;
use crate::graph::inline::Placement;
use crate::infer::layer::{Layer, Lemmas};
pub use crate::refute::search::Counterexample;
use crate::{Origin, Settings, Summary};

/// A state is shown case by case if it has at most this many.
const MOST_CASES_SHOWN: usize = 4;

#[derive(Clone, Debug)]
pub struct Analysis {
    pub function: Arc<Function>,
    /// Indexed by `CheckId`.
    pub outcomes: Vec<Outcome>,
    pub summary: Arc<Summary>,
    /// A budget ran out, so the results are coarser than they could be.
    pub out_of_budget: bool,
    /// Together they cover every check that is proved or unreachable.
    pub proofs: Vec<Arc<Proof>>,
    /// One for each context that the function was analysed in.
    pub(crate) instances: Vec<Instance>,
    /// What `resume` goes on from. Only the root function has it, and only while a check is pending.
    pub(crate) progress: Option<Arc<Progress>>,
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

/// Facts at every node of a graph. Those at loop heads are inductive, given the summaries of its calls.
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
    pub(crate) layers: Vec<Arc<Layer>>,
    pub(crate) lemmas: Lemmas,
    pub(crate) placements: Vec<Placement>,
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
        let lemmas = self.lemmas.get(&node).into_iter().flatten().cloned();
        self.layers.iter().flat_map(|layer| layer.facts(node)).chain(lemmas).collect()
    }
}

/// One copy of a function in a proof's graph.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    placement: Placement,
    proof: Arc<Proof>,
    /// The user asked for a disjunctive analysis, and so wants to see its cases everywhere.
    shows_cases: bool,
}

impl Instance {
    pub(crate) fn new(placement: &Placement, proof: &Arc<Proof>, settings: &Settings) -> Instance {
        let shows_cases = !settings.techniques.is_empty();
        Instance { placement: placement.clone(), proof: proof.clone(), shows_cases }
    }

    fn is_reachable(&self, node: NodeId) -> bool {
        self.proof.layers.iter().all(|layer| layer.is_reachable(self.placement.node(node)))
    }

    fn facts(&self, node: NodeId, vars: &[Var]) -> Vec<Cond> {
        let node = self.placement.node(node);
        let vars: Vec<Var> = vars.iter().map(|var| self.placement.vars[var.index()]).collect();
        let layers = &self.proof.layers;
        let facts = layers.iter().enumerate().flat_map(|(at, layer)| {
            // Cases lengthen a hint, so a loop shows them only from the last layer, which a proof needed.
            let was_needed = at + 1 == layers.len() && layer.plan.order.is_head(node);
            layer.facts_about(node, &vars, if self.shows_cases || was_needed { MOST_CASES_SHOWN } else { 1 })
        });
        facts.map(|fact| self.placement.restored(&fact)).collect()
    }
}

impl Analysis {
    pub fn is_reachable(&self, node: NodeId) -> bool {
        self.instances.iter().any(|instance| instance.is_reachable(node))
    }

    /// A conjunction over the variables visible at the node, redundant and unpolished. At the exit it is over
    /// the parameters and results.
    pub fn facts(&self, node: NodeId) -> Vec<Cond> {
        let function = &self.function;
        let vars = if node == function.exit {
            self.summary.vars()
        } else {
            function.nodes[node.index()].visible.to_vec()
        };
        let instances: Vec<&Instance> =
            self.instances.iter().filter(|instance| instance.is_reachable(node)).collect();
        if let [only] = instances[..] {
            return only.facts(node, &vars);
        }
        let Some(first) = instances.first() else { return vec![Cond::Const(false)] };
        let state_of = |instance: &&Instance| {
            let mut state = first.proof.layers[0].strategy.top();
            state.assume_all(
                &instance.facts(node, &vars).iter().filter_map(Cond::as_constraint).collect::<Vec<_>>(),
            );
            state
        };
        let common = instances.iter().map(state_of).reduce(|all, state| all.join(&state));
        common.iter().flat_map(Domain::constraints).map(|constraint| Cond::from(&constraint)).collect()
    }

    /// Contains every value that the expression has at the node.
    pub fn range(&self, node: NodeId, expr: &Expr) -> Interval {
        let range_in = |instance: &Instance| {
            let (node, expr) = (instance.placement.node(node), instance.placement.expr(expr));
            let layers = instance.proof.layers.iter();
            layers.fold(Interval::ALL, |range, layer| range.meet(&layer.range(node, &expr)))
        };
        self.instances.iter().fold(Interval::empty(), |range, instance| range.join(&range_in(instance)))
    }

    /// No arguments meet the written `requires`.
    pub fn contract_is_unsatisfiable(&self) -> bool {
        let function = &self.function;
        !function.requires.is_empty()
            && self.is_reachable(function.entry)
            && !self.is_reachable(function.body)
    }

    /// Combines two analyses of one function for different callers: each check gets the worse outcome.
    pub fn merge(&self, other: &Analysis) -> Analysis {
        let severity = |outcome: &&Outcome| match outcome {
            Outcome::Unreachable { .. } => 0,
            Outcome::Proved { .. } => 1,
            Outcome::Unproved => 2,
            Outcome::Pending => 3,
            Outcome::Fails(_) => 4,
        };
        let worse = |(ours, theirs)| std::cmp::max_by_key(theirs, ours, severity).clone();
        Analysis {
            function: self.function.clone(),
            outcomes: self.outcomes.iter().zip(&other.outcomes).map(worse).collect(),
            summary: self.summary.clone(),
            out_of_budget: self.out_of_budget || other.out_of_budget,
            proofs: [&self.proofs[..], &other.proofs].concat(),
            instances: [&self.instances[..], &other.instances].concat(),
            progress: None,
        }
    }
}
