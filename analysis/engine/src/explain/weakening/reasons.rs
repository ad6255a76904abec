//! The chain of reasons for a check: the steps of its proof at which something is learned.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use holds_program::{Action, CheckKind, Cond, EdgeId, NodeId};

use super::WeakenedProof;
use super::tracer::{Claim, Support};
use crate::Origin;
use crate::explain::readable;

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Reason {
    /// Readable, and over the variables of the proof's graph.
    pub fact: Cond,
    /// Where the fact holds.
    pub node: Origin<NodeId>,
    /// The edge that establishes it; for an invariant, one that leaves the loop's head.
    pub edge: Origin<EdgeId>,
    pub cause: Cause,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Cause {
    /// The function's own `requires`.
    Contract,
    /// A branch, a loop's test, or an `assume`.
    Test,
    /// An earlier check, which no run gets past unless it holds.
    Check(CheckKind),
    Assignment,
    /// The callee's contract or summary.
    Call,
    /// It holds on entry to the loop and after each iteration.
    Invariant,
}

impl WeakenedProof {
    /// Why the checks of this proof hold, the nearest reasons first.
    pub fn reasons(&self) -> Vec<Reason> {
        let mut supports: BTreeMap<Claim, Vec<&Support>> = BTreeMap::new();
        for support in &self.supports {
            supports.entry(support.claim).or_default().push(support);
        }
        let mut pending: VecDeque<Claim> =
            supports.keys().copied().filter(|claim| matches!(claim, Claim::Check(_))).collect();
        let (mut seen, mut reasons) = (BTreeSet::new(), Vec::<Reason>::new());
        let plan = self.proof.plan();
        while let Some(claim) = pending.pop_front() {
            let own = supports.get(&claim).map_or(&[][..], Vec::as_slice);
            pending.extend(
                own.iter().flat_map(|support| &support.premises).filter(|premise| seen.insert(**premise)),
            );
            let Claim::Fact(node, fact) = claim else { continue };
            let is_invariant = plan.order.is_head(node) && !self.extractors[node.index()].is_carried(fact);
            let fact = self.extractors[node.index()].weakened(fact);
            let invariant = plan.outgoing[node.index()].first().filter(|_| is_invariant);
            let steps = own.iter().filter_map(|support| Some((support.edge?, self.cause(support, &fact)?)));
            for (edge, cause) in invariant.map(|edge| (*edge, Cause::Invariant)).into_iter().chain(steps) {
                reasons
                    .extend(self.reason(node, &fact, edge, cause).filter(|reason| !reasons.contains(reason)));
            }
        }
        reasons
    }

    /// `None` if the edge only carries the fact along.
    fn cause(&self, support: &Support, fact: &Cond) -> Option<Cause> {
        let graph = &self.proof.graph;
        let edge = graph.edge(support.edge?);
        let order = &self.proof.plan().order;
        let is_written = edge.action.writes(graph).iter().any(|var| fact.vars().contains(var));
        Some(match &edge.action {
            Action::Assume(_) if support.uses_guard && order.place(edge.from) < order.place(graph.body) => {
                Cause::Contract
            }
            Action::Assume(_) if support.uses_guard => Cause::Test,
            Action::Check(id, _) if support.uses_guard => Cause::Check(graph.checks[id.index()]),
            Action::Call(_) if support.uses_guard => Cause::Call,
            Action::Store { array, .. } | Action::NewArray { array, .. } if fact.arrays().contains(array) => {
                Cause::Assignment
            }
            _ if is_written => Cause::Assignment,
            _ => return None,
        })
    }

    /// `None` if the source has no words for it.
    fn reason(&self, node: NodeId, fact: &Cond, edge: EdgeId, cause: Cause) -> Option<Reason> {
        let graph = &self.proof.graph;
        let mut vars = graph.nodes[node.index()].visible.to_vec();
        let assigned = graph.edge(edge).action.writes(graph).into_iter();
        vars.extend(
            assigned
                .chain(graph.results.iter().copied())
                .filter(|var| !graph.variable(*var).role.is_hidden()),
        );
        let shown = self.shown(node, vec![fact.clone()], &vars);
        let fact = Cond::and(readable::simplify(graph, &shown));
        (fact != Cond::Const(true)).then_some(())?;
        let edge = self.proof.edge_origins[edge.index()].clone()?;
        Some(Reason { fact, node: self.proof.node_origins[node.index()].clone(), edge, cause })
    }
}
