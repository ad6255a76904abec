//! Hoare's rule of constancy: a fact that a loop neither changes nor uses still holds after the loop, and
//! need not be stated inside it.

use std::collections::BTreeSet;

use holds_program::{Edge, NodeId};

use super::extractor::Extractor;
use super::tracer::{Claim, Support};
use crate::Proof;
use crate::graph::effect::Changes;
use crate::graph::plan::Plan;

/// Whether every loop is entered at its head alone. The rule is not used in other graphs.
pub(crate) fn has_plain_loops(plan: &Plan) -> bool {
    let (graph, order) = (&plan.graph, &plan.order);
    let enters_midway = |edge: &Edge, head: NodeId| {
        edge.to != head && order.is_inside(edge.to, head) && !order.is_inside(edge.from, head)
    };
    !plan.edges().any(|edge| order.heads.iter().any(|head| enters_midway(graph.edge(edge), *head)))
}

/// Marks the facts that are only carried through a loop.
pub(super) fn mark(proof: &Proof, extractors: &mut [Extractor], supports: &[Support]) {
    let plan = proof.plan();
    if !has_plain_loops(plan) {
        return;
    }
    for &head in &plan.order.heads {
        let changes = Changes::of(&plan.graph, plan.loop_actions(head));
        let is_inside = |node: NodeId| plan.order.is_inside(node, head);
        let is_constant = |claim: &Claim| matches!(*claim, Claim::Fact(node, fact) if is_inside(node) && !changes.affect(&extractors[node.index()].weakened(fact)));
        let mut carried: BTreeSet<Claim> =
            supports.iter().map(|support| support.claim).filter(is_constant).collect();
        let stays_inside = |support: &&Support| match support.claim {
            Claim::Fact(node, _) => is_inside(node) && is_inside(support.node),
            _ => is_inside(support.node),
        };
        let inside: Vec<&Support> = supports.iter().filter(stays_inside).collect();
        while let Some(used) = inside.iter().find(|support| is_mixed(support, &carried)) {
            for claim in used.premises.iter().chain([&used.claim]) {
                carried.remove(claim);
            }
        }
        for claim in carried {
            if let Claim::Fact(node, fact) = claim {
                let leaves = extractors[node.index()].leaves.iter_mut();
                leaves.filter(|leaf| leaf.fact == fact).for_each(|leaf| leaf.is_carried = true);
            }
        }
    }
}

/// Whether a step of the proof does more with a carried fact than pass it on, so that it must be stated.
fn is_mixed(support: &Support, carried: &BTreeSet<Claim>) -> bool {
    let mut claims = support.premises.iter().chain([&support.claim]);
    claims.clone().any(|claim| carried.contains(claim))
        && (support.uses_guard || support.uses_paths || !claims.all(|claim| carried.contains(claim)))
}
