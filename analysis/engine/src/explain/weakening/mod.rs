//! Weakens a proof to the facts that chosen checks need, and keeps it inductive (Seo, Yang, Yi and Han,
//! "Goal-directed Weakening of Abstract Interpretation Results").

mod constancy;
mod entailment;
mod extractor;
mod minimal;
mod octagonal;
mod reasons;
mod shown;
mod tracer;

use std::cmp::Reverse;
use std::sync::Arc;

use holds_program::{Cancel, Cancelled, CheckId, Cond, NodeId};

use crate::graph::plan::Plan;
use crate::prove::logic::Cuts;
use crate::{Analysis, Origin, Proof};
pub(crate) use constancy::has_plain_loops;
use extractor::Extractor;
pub use reasons::{Cause, Reason};
use tracer::{Claim, Goal, Support, Tracer};

/// One proof, with the facts that its goals need picked out.
pub struct WeakenedProof {
    pub proof: Arc<Proof>,
    /// By node of the proof's graph.
    extractors: Vec<Extractor>,
    supports: Vec<Support>,
    total: usize,
}

/// The proofs of those of the analysed function's `checks` that are safe, each cut down to what they need.
pub fn weaken(
    analysis: &Analysis,
    checks: &[CheckId],
    cancel: &Cancel,
) -> Result<Vec<WeakenedProof>, Cancelled> {
    let mut goals: Vec<(&Arc<Proof>, Vec<CheckId>)> = Vec::new();
    for (proof, copies) in checks.iter().flat_map(|check| covering(analysis, *check).unwrap_or_default()) {
        match goals.iter_mut().find(|(own, _)| Arc::ptr_eq(own, proof)) {
            Some((_, all)) => all.extend(copies),
            None => goals.push((proof, copies)),
        }
    }
    goals.into_iter().map(|(proof, checks)| WeakenedProof::new(proof, &checks, &[], cancel)).collect()
}

/// What the proofs need at a node of the analysed function, over the variables that can be named there.
/// Like [`Analysis::facts`], it is ready for `readable::simplify`.
pub fn needed(analysis: &Analysis, proofs: &[WeakenedProof], node: NodeId) -> Vec<Cond> {
    let in_proof = |weakened: &WeakenedProof| {
        let placements =
            weakened.proof.placements.iter().filter(|own| own.function.name == analysis.function.name);
        Cond::or(placements.map(|placement| Cond::and(weakened.shown_in(placement, node))))
    };
    // Different roots call an internal function with different arguments.
    let mut roots: Vec<&str> = proofs.iter().map(|weakened| &*weakened.proof.graph.name).collect();
    roots.sort_unstable();
    roots.dedup();
    let of_root =
        |root: &str| Cond::and(proofs.iter().filter(|own| *own.proof.graph.name == *root).map(in_proof));
    let facts = if roots.is_empty() { Cond::Const(true) } else { Cond::or(roots.into_iter().map(of_root)) };
    facts.conjuncts().to_vec()
}

/// For each function whose calls reach the check, a proof of it and the check's copies there; `None` if the
/// check is not safe, or some such proof is missing.
pub(crate) fn covering(analysis: &Analysis, check: CheckId) -> Option<Vec<(&Arc<Proof>, Vec<CheckId>)>> {
    analysis.outcomes[check.index()].is_safe().then_some(())?;
    let target = Origin::new(&analysis.function, check);
    let mut chosen: Vec<(&Arc<Proof>, Vec<CheckId>)> = Vec::new();
    let has_root = |chosen: &[(&Arc<Proof>, _)], proof: &Proof| {
        chosen.iter().any(|(own, _)| own.graph.name == proof.graph.name)
    };
    for proof in &analysis.proofs {
        let copies = copies_of(proof, &target);
        if !has_root(&chosen, proof) && copies.iter().all(|copy| proof.proved.contains(copy)) {
            chosen.push((proof, copies));
        }
    }
    analysis.proofs.iter().all(|proof| has_root(&chosen, proof)).then_some(chosen)
}

pub(super) fn copies_of(proof: &Proof, target: &Origin<CheckId>) -> Vec<CheckId> {
    let origins = proof.check_origins.iter().enumerate();
    origins.filter(|(_, origin)| *origin == target).map(|(copy, _)| CheckId::new(copy)).collect()
}

impl Proof {
    pub(crate) fn plan(&self) -> &Plan {
        &self.layers[0].plan
    }
}

impl WeakenedProof {
    /// The goals are checks of the proof's graph, and conditions that hold at its exit.
    pub(crate) fn new(
        proof: &Arc<Proof>,
        checks: &[CheckId],
        at_exit: &[Cond],
        cancel: &Cancel,
    ) -> Result<WeakenedProof, Cancelled> {
        let (graph, cuts) = (&proof.graph, Cuts::new(&proof.graph));
        let mut goals: Vec<Goal> = at_exit
            .iter()
            .map(|condition| Goal { claim: Claim::Exit, node: graph.exit, condition })
            .collect();
        for (check, (edge, condition)) in
            checks.iter().flat_map(|check| graph.check_edges(*check).map(|on| (*check, on)))
        {
            goals.push(Goal { claim: Claim::Check(check), node: graph.edge(edge).from, condition });
        }
        goals.sort_by_key(|goal| Reverse(cuts.order.place(goal.node)));
        let mut all: Vec<Extractor> = graph.nodes.iter().map(|_| Extractor::default()).collect();
        for node in &cuts.order.nodes {
            cancel.check()?;
            all[node.index()] = Extractor::new(&proof.facts(*node));
        }
        let total = all.iter().map(|extractor| extractor.leaves.len()).sum();
        let (mut extractors, mut supports) = Tracer::new(proof, &cuts, all).run(&goals, cancel)?;
        if let Some(fewer) = minimal::candidates(proof, &cuts, &extractors, &goals, cancel)? {
            let fewer = fewer.iter().map(|facts| Extractor::new(facts)).collect();
            (extractors, supports) = Tracer::new(proof, &cuts, fewer).run(&goals, cancel)?;
        }
        constancy::mark(proof, &mut extractors, &supports);
        Ok(WeakenedProof { proof: proof.clone(), extractors, supports, total })
    }

    /// The constraints at all nodes, before weakening. An equality counts as two.
    pub fn facts_total(&self) -> usize {
        self.total
    }

    pub fn facts_needed(&self) -> usize {
        self.extractors
            .iter()
            .flat_map(|extractor| &extractor.leaves)
            .filter(|leaf| leaf.is_needed && !leaf.is_carried)
            .count()
    }

    /// The needed facts at a node of the proof's graph, temporaries and all.
    pub fn facts(&self, node: NodeId) -> Vec<Cond> {
        self.extractors[node.index()].extracted()
    }
}
