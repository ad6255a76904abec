//! The backward fixpoint: each needed fact is traced back over every edge that leads to it.

use std::collections::{BTreeMap, BTreeSet};

use holds_domains::Num;
use holds_domains::solver::Budget;
use holds_program::{Action, Cancel, Cancelled, CheckId, Cond, EdgeId, NodeId};

use super::entailment::Entailment;
use super::extractor::{Extractor, parts};
use super::octagonal;
use crate::Proof;
use crate::logic::Cuts;

/// The work for one slice. Past it, whole loop invariants are kept.
const WORK: u64 = 100_000_000;

/// What is to be shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) enum Claim {
    Check(CheckId),
    Exit,
    Fact(NodeId, usize),
}

/// The leaves at one node that are enough for a goal.
pub(super) struct Trace {
    /// Each with the slack that it may have.
    pub leaves: Vec<(usize, Num)>,
    /// The goal rests on the edge's test or on the callee's summary too.
    pub uses_guard: bool,
}

/// How a claim is met on one edge, or at one node.
pub(super) struct Support {
    pub claim: Claim,
    pub edge: Option<EdgeId>,
    pub uses_guard: bool,
    pub premises: Vec<Claim>,
}

pub(super) struct Slicer<'a> {
    proof: &'a Proof,
    cuts: Cuts,
    incoming: Vec<Vec<EdgeId>>,
    extractors: Vec<Extractor>,
    supports: Vec<Support>,
    /// Facts to trace, by their node's place in the order.
    pending: BTreeSet<(usize, usize)>,
    /// By the node whose facts are given, and whether all paths from it are encoded.
    entailments: BTreeMap<(NodeId, bool), Entailment<'a>>,
    budget: Budget,
}

impl<'a> Slicer<'a> {
    pub fn new(proof: &'a Proof, cancel: &Cancel) -> Result<Slicer<'a>, Cancelled> {
        let graph = &proof.graph;
        let cuts = Cuts::new(graph, &[]);
        let mut extractors: Vec<Extractor> = graph.nodes.iter().map(|_| Extractor::default()).collect();
        for node in &cuts.order.nodes {
            cancel.check()?;
            extractors[node.index()] = Extractor::new(&proof.facts(*node));
        }
        let (pending, entailments, supports) = Default::default();
        let (incoming, budget) = (graph.incoming(), Budget::new(WORK));
        Ok(Slicer { proof, cuts, incoming, extractors, supports, pending, entailments, budget })
    }

    pub fn run(
        mut self,
        checks: &[CheckId],
        at_exit: &[Cond],
        cancel: &Cancel,
    ) -> Result<(Vec<Extractor>, Vec<Support>), Cancelled> {
        let graph = &self.proof.graph;
        let mut goals: Vec<(Claim, NodeId, &Cond)> =
            at_exit.iter().map(|goal| (Claim::Exit, graph.exit, goal)).collect();
        for edge in &graph.edges {
            if let Action::Check(id, condition) = &edge.action
                && checks.contains(id)
            {
                goals.push((Claim::Check(*id), edge.from, condition));
            }
        }
        goals.sort_by_key(|(_, node, _)| self.cuts.order.place(*node));
        // Later goals first, each traced to the end, so that the next can lean on what is kept already.
        for (claim, node, condition) in goals.into_iter().rev() {
            for goal in parts(condition) {
                cancel.check()?;
                self.establish(claim, node, None, &goal);
            }
            while let Some((place, fact)) = self.pending.pop_last() {
                cancel.check()?;
                let node = self.cuts.order.nodes[place];
                let goal = self.extractors[node.index()].weakened(fact);
                for edge in self.incoming[node.index()].clone() {
                    self.establish(Claim::Fact(node, fact), graph.edge(edge).from, Some(edge), &goal);
                }
            }
        }
        Ok((self.extractors, self.supports))
    }

    /// Keeps enough for the goal to hold at `node`, or after `edge`, which leaves it.
    fn establish(&mut self, claim: Claim, node: NodeId, edge: Option<EdgeId>, goal: &Cond) {
        if self.cuts.order.place(node).is_none() {
            return;
        }
        let graph = &self.proof.graph;
        let action = edge.map_or(&Action::Skip, |edge| &graph.edge(edge).action);
        let local = octagonal::trace(graph, &self.extractors[node.index()], action, goal, &mut self.budget)
            .or_else(|| self.entail(node, false, (node, edge), goal));
        if let Some(trace) = local {
            return self.keep(claim, edge, node, trace);
        }
        // Some facts are stated at loop heads alone, and some steps only follow path by path.
        for cut in self.cuts_before(node) {
            let everything =
                (0..self.extractors[cut.index()].leaves.len()).map(|leaf| (leaf, Num::ZERO)).collect();
            let trace = self.entail(cut, true, (node, edge), goal);
            self.keep(claim, edge, cut, trace.unwrap_or(Trace { leaves: everything, uses_guard: false }));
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
            Entailment::new(self.proof, extractor, given, by_paths.then_some(&self.cuts))
        });
        entailment.trace(extractor, at, goal, &mut self.budget)
    }

    /// The cut points from which a loop-free path leads to the node.
    fn cuts_before(&self, node: NodeId) -> Vec<NodeId> {
        let (mut seen, mut pending) = (BTreeSet::from([node]), vec![node]);
        while let Some(next) = pending.pop() {
            if !self.cuts.contains(next) {
                let sources =
                    self.incoming[next.index()].iter().map(|edge| self.proof.graph.edge(*edge).from);
                pending.extend(
                    sources.filter(|source| self.cuts.order.place(*source).is_some() && seen.insert(*source)),
                );
            }
        }
        seen.into_iter().filter(|own| self.cuts.contains(*own)).collect()
    }

    fn keep(&mut self, claim: Claim, edge: Option<EdgeId>, node: NodeId, trace: Trace) {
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
        self.supports.push(Support { claim, edge, uses_guard: trace.uses_guard, premises });
    }
}
