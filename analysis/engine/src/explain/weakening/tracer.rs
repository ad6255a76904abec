//! The backward fixpoint: each needed fact is traced back over every edge that leads to it.

use std::collections::{BTreeMap, BTreeSet};

use holds_domains::Num;
use holds_program::{Action, Cancel, Cancelled, CheckId, Cond, EdgeId, NodeId};
use holds_solver::Budget;

use super::entailment::Entailment;
use super::extractor::{Extractor, parts};
use super::octagonal;
use crate::Proof;
use crate::budgets;
use crate::prove::logic::Cuts;

/// What is to be shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) enum Claim {
    Check(CheckId),
    Exit,
    Fact(NodeId, usize),
}

/// A condition that the weakened proof must go on showing.
pub(super) struct Goal<'a> {
    pub claim: Claim,
    pub node: NodeId,
    pub condition: &'a Cond,
}

/// The parts of facts at one node that are enough for a goal.
pub(super) struct Trace {
    /// By index in the node's extractor, each with how far its bound may be loosened.
    pub leaves: Vec<(usize, Num)>,
    /// The goal rests on the edge's test or on the callee's summary too.
    pub uses_guard: bool,
}

/// How a claim is met on one edge, or at one node.
pub(super) struct Support {
    pub claim: Claim,
    /// Where the claim is shown: at this node, or after the edge that leaves it.
    pub node: NodeId,
    pub edge: Option<EdgeId>,
    pub uses_guard: bool,
    /// The premises are at a cut point before the node.
    pub uses_paths: bool,
    pub premises: Vec<Claim>,
}

pub(super) struct Tracer<'a> {
    proof: &'a Proof,
    cuts: &'a Cuts,
    extractors: Vec<Extractor>,
    supports: Vec<Support>,
    /// Facts to trace, by their node's place in the order.
    pending: BTreeSet<(usize, usize)>,
    /// By the node whose facts are given, and whether all paths from it are encoded.
    entailments: BTreeMap<(NodeId, bool), Entailment<'a>>,
    budget: Budget,
}

impl<'a> Tracer<'a> {
    /// The extractors' facts are inductive together, and show the goals.
    pub fn new(proof: &'a Proof, cuts: &'a Cuts, extractors: Vec<Extractor>) -> Tracer<'a> {
        let (pending, entailments, supports) = Default::default();
        let budget = Budget::new(budgets::WEAKENING);
        Tracer { proof, cuts, extractors, supports, pending, entailments, budget }
    }

    /// Each goal is traced to the end before the next, which can then reuse the facts that are needed already.
    pub fn run(
        mut self,
        goals: &[Goal],
        cancel: &Cancel,
    ) -> Result<(Vec<Extractor>, Vec<Support>), Cancelled> {
        let (graph, plan) = (&self.proof.graph, self.proof.plan());
        for &Goal { claim, node, condition } in goals {
            for goal in parts(condition) {
                cancel.check()?;
                self.establish(claim, node, None, &goal);
            }
            while let Some((place, fact)) = self.pending.pop_last() {
                cancel.check()?;
                let node = self.cuts.order.nodes[place];
                let goal = self.extractors[node.index()].weakened(fact);
                if self.drop_if_implied(node, fact, &goal) {
                    continue;
                }
                for &edge in &plan.incoming[node.index()] {
                    self.establish(Claim::Fact(node, fact), graph.edge(edge).from, Some(edge), &goal);
                }
            }
        }
        Ok((self.extractors, self.supports))
    }

    /// Drops a fact if the other needed facts at its node imply it.
    fn drop_if_implied(&mut self, node: NodeId, fact: usize, goal: &Cond) -> bool {
        let extractor = &mut self.extractors[node.index()];
        let [only] = &extractor.facts[fact][..] else { return false };
        let leaf = only.start;
        extractor.leaves[leaf].is_needed = false;
        let is_needed = |(other, slack): &(usize, Num)| {
            extractor.leaves[*other].is_needed && extractor.leaves[*other].slack == *slack
        };
        let trace = octagonal::trace(&self.proof.graph, extractor, &Action::Skip, goal, &mut self.budget);
        let Some(trace) = trace.filter(|trace| trace.leaves.iter().all(is_needed)) else {
            extractor.leaves[leaf].is_needed = true;
            return false;
        };
        self.mark_needed(Claim::Fact(node, fact), (node, None), node, trace);
        true
    }

    /// Marks enough facts as needed for the goal to hold at `node`, or after `edge`, which leaves it.
    fn establish(&mut self, claim: Claim, node: NodeId, edge: Option<EdgeId>, goal: &Cond) {
        if self.cuts.order.place(node).is_none() {
            return;
        }
        let graph = &self.proof.graph;
        let action = edge.map_or(&Action::Skip, |edge| &graph.edge(edge).action);
        let local = octagonal::trace(graph, &self.extractors[node.index()], action, goal, &mut self.budget)
            .or_else(|| self.entail(node, false, (node, edge), goal));
        if let Some(trace) = local {
            return self.mark_needed(claim, (node, edge), node, trace);
        }
        // Some facts are stated at loop heads alone, and some steps only follow path by path.
        for cut in self.cuts_before(node) {
            let everything =
                (0..self.extractors[cut.index()].leaves.len()).map(|leaf| (leaf, Num::ZERO)).collect();
            let trace = self.entail(cut, true, (node, edge), goal);
            let trace = trace.unwrap_or(Trace { leaves: everything, uses_guard: true });
            self.mark_needed(claim, (node, edge), cut, trace);
        }
    }

    fn entail(
        &mut self,
        given: NodeId,
        by_paths: bool,
        at: (NodeId, Option<EdgeId>),
        goal: &Cond,
    ) -> Option<Trace> {
        if self.budget.is_spent() {
            return None;
        }
        let extractor = &self.extractors[given.index()];
        let entailment = self.entailments.entry((given, by_paths)).or_insert_with(|| {
            self.budget.spend(200 * extractor.leaves.len());
            Entailment::new(self.proof, extractor, given, by_paths.then_some(self.cuts))
        });
        entailment.trace(extractor, at, goal, &mut self.budget)
    }

    /// The cut points from which a loop-free path leads to the node.
    fn cuts_before(&self, node: NodeId) -> Vec<NodeId> {
        let (mut seen, mut pending) = (BTreeSet::from([node]), vec![node]);
        while let Some(next) = pending.pop() {
            if !self.cuts.contains(next) {
                let incoming = &self.proof.plan().incoming[next.index()];
                let sources = incoming.iter().map(|edge| self.proof.graph.edge(*edge).from);
                pending.extend(
                    sources.filter(|source| self.cuts.order.place(*source).is_some() && seen.insert(*source)),
                );
            }
        }
        seen.into_iter().filter(|own| self.cuts.contains(*own)).collect()
    }

    fn mark_needed(
        &mut self,
        claim: Claim,
        (at, edge): (NodeId, Option<EdgeId>),
        node: NodeId,
        trace: Trace,
    ) {
        let mut premises = Vec::new();
        for (leaf, slack) in trace.leaves {
            // Round a loop, a loosened bound would have to be tightened again and again.
            let slack = if self.cuts.contains(node) { Num::ZERO } else { slack };
            let leaf = &mut self.extractors[node.index()].leaves[leaf];
            if !leaf.is_needed || slack < leaf.slack {
                (leaf.is_needed, leaf.slack) = (true, slack);
                self.pending.extend(self.cuts.order.place(node).map(|place| (place, leaf.fact)));
            }
            premises.push(Claim::Fact(node, leaf.fact));
        }
        let (uses_guard, uses_paths) = (trace.uses_guard, at != node);
        self.supports.push(Support { claim, node: at, edge, uses_guard, uses_paths, premises });
    }
}
