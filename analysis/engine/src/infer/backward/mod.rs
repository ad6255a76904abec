//! Backward analysis: the states from which a check can fail (Miné's tutorial, 1.2.5), alternated with the
//! forward one until no such state is left (Cousot, Ganty and Raskin, "Fixpoint-guided abstraction
//! refinements").

mod clause;

use std::sync::Arc;

use holds_program::{Cancel, Cancelled, CheckId, Cond, NodeId};

pub(crate) use clause::Clause;

use crate::graph::plan::{Liveness, Plan};
use crate::infer::fixpoint::Known;
use crate::infer::layer::{Layer, Lemmas, known_from};
use crate::infer::strategy::Strategy;

/// Covers every state that the `forward` layers allow and from which one of `checks` can fail.
pub(crate) fn error_states(
    plan: &Plan,
    liveness: &Liveness,
    checks: &[CheckId],
    strategy: &Strategy,
    forward: &[Arc<Layer>],
    cancel: &Cancel,
) -> Result<Arc<Layer>, Cancelled> {
    let reversed = plan.reversed(checks);
    let failures =
        reversed.outgoing[reversed.graph.entry.index()].iter().map(|edge| reversed.graph.edge(*edge).to);
    let known = known_from(forward, meeting_points(plan).chain(failures), liveness, strategy);
    let liveness = Arc::new(liveness.along(&reversed));
    Layer::compute(Arc::new(reversed), liveness, strategy.clone(), &known, cancel).map(Arc::new)
}

/// The nodes where each direction assumes the other's facts: at loop heads, and at the ends of branches.
fn meeting_points(plan: &Plan) -> impl Iterator<Item = NodeId> + '_ {
    let edges = plan.edges().map(|edge| plan.graph.edge(edge));
    let joining = edges.filter(|edge| plan.incoming[edge.to.index()].len() > 1);
    joining.map(|edge| edge.from).chain(plan.order.heads.iter().copied()).chain([plan.graph.body])
}

pub(crate) struct Refinement {
    /// The first backward result.
    pub error_states: Arc<Layer>,
    /// If no run fails, invariants that show it.
    pub lemmas: Option<Lemmas>,
}

/// Goes backward from the failures and forward again within what that leaves, `rounds` times at most.
pub(crate) fn refine(
    plan: &Arc<Plan>,
    liveness: &Arc<Liveness>,
    checks: &[CheckId],
    (strategy, rounds): (&Strategy, usize),
    forward: &[Arc<Layer>],
    cancel: &Cancel,
) -> Result<Refinement, Cancelled> {
    let first = error_states(plan, liveness, checks, strategy, forward, cancel)?;
    // Backward and forward results in turn.
    let mut layers = vec![first.clone()];
    while layers[layers.len() - 1].is_reachable(plan.graph.entry) {
        if layers.len() + 1 >= 2 * rounds {
            return Ok(Refinement { error_states: first, lemmas: None });
        }
        let all = [forward, &layers].concat();
        let edges = plan.edges().map(|edge| plan.graph.edge(edge));
        let starts = edges.filter(|edge| plan.outgoing[edge.from.index()].len() > 1);
        let known: Known =
            known_from(&all, meeting_points(plan).chain(starts.map(|edge| edge.to)), liveness, strategy);
        let within =
            Arc::new(Layer::compute(plan.clone(), liveness.clone(), strategy.clone(), &known, cancel)?);
        let again =
            error_states(plan, liveness, checks, strategy, &[all, vec![within.clone()]].concat(), cancel)?;
        layers.extend([within, again]);
    }
    let invariant = |head: &NodeId| (*head, vec![excludes_errors(&layers, *head)]);
    Ok(Refinement { lemmas: Some(plan.order.heads.iter().map(invariant).collect()), error_states: first })
}

/// The invariant that backward and forward results, in turn, prove: a state is outside the first, or else in the
/// second and outside the third, and so on.
fn excludes_errors(layers: &[Arc<Layer>], node: NodeId) -> Cond {
    let facts = |layer: &Arc<Layer>| Cond::and(layer.facts(node));
    let outside = facts(&layers[0]).negated();
    match layers.get(1) {
        Some(within) => Cond::or([outside, Cond::and([facts(within), excludes_errors(&layers[2..], node)])]),
        None => outside,
    }
}
