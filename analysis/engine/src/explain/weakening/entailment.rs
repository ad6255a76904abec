//! Finds the premises of any fact with the solver: a minimal unsatisfiable core of the facts before a step, the
//! step, and the negated goal.

use std::collections::BTreeMap;

use holds_domains::Num;
use holds_program::{Cond, EdgeId, NodeId};
use holds_solver::{Budget, Literal};

use super::extractor::Extractor;
use super::tracer::Trace;
use crate::Proof;
use crate::budgets;
use crate::prove::logic::{Cuts, Point, Prover, Versions};

/// What follows from the facts at one node.
pub(super) struct Entailment<'a> {
    proof: &'a Proof,
    prover: Prover<'a>,
    /// For each leaf, the assumption that it holds.
    selectors: Vec<Literal>,
    points: BTreeMap<NodeId, Point>,
    steps: BTreeMap<EdgeId, (Literal, Versions)>,
}

impl<'a> Entailment<'a> {
    /// With `cuts`, the node is a cut point, and goals may stand anywhere in its region.
    pub fn new(proof: &'a Proof, extractor: &Extractor, node: NodeId, cuts: Option<&Cuts>) -> Entailment<'a> {
        let mut prover = Prover::new(&proof.graph);
        let mut selectors: Vec<Literal> =
            extractor.leaves.iter().map(|leaf| prover.literal(&leaf.condition)).collect();
        for cases in extractor.facts.iter().filter(|cases| cases.len() > 1) {
            let mut holds = Vec::new();
            for case in cases {
                let mut leaves = Vec::new();
                for leaf in case.clone() {
                    let selector = prover.solver.fresh();
                    leaves.push(
                        prover.solver.or([!selector, std::mem::replace(&mut selectors[leaf], selector)]),
                    );
                }
                holds.push(prover.solver.and(leaves));
            }
            let some_case = prover.solver.or(holds);
            for leaf in cases.iter().cloned().flatten() {
                prover.solver.assert_when(selectors[leaf], some_case);
            }
        }
        let points = match cuts {
            Some(cuts) => prover.paths(cuts, node, &proof.summaries).inside,
            None => BTreeMap::from([(node, Point::start())]),
        };
        Entailment { proof, prover, selectors, points, steps: BTreeMap::new() }
    }

    /// The goal stands at the node, or after the edge if there is one.
    pub fn trace(
        &mut self,
        extractor: &Extractor,
        at: (NodeId, Option<EdgeId>),
        goal: &Cond,
        budget: &mut Budget,
    ) -> Option<Trace> {
        let Point { reached, versions } = &self.points[&at.0];
        let (guard, versions) = match at.1 {
            None => (Literal::TRUE, versions),
            Some(edge) => {
                let (guard, versions) = &*self.steps.entry(edge).or_insert_with(|| {
                    let (mut after, action) = (versions.clone(), &self.proof.graph.edge(edge).action);
                    (self.prover.step(&mut after, action, &self.proof.summaries), after)
                });
                (*guard, versions)
            }
        };
        let fixed = [!self.prover.literal_in(versions, goal), *reached];
        let tiers = tiers(extractor, goal);
        let mut core = tiers.iter().enumerate().find_map(|(at, leaves)| {
            let work =
                if at + 1 == tiers.len() { budgets::WEAKENING_GOAL } else { 4 * budgets::WEAKENING_ATTEMPT };
            budget.lend(work, |share| self.core(&[fixed[0], fixed[1], guard], leaves, share))
        })?;
        for leaf in core.clone().into_iter().rev() {
            let rest: Vec<usize> = core.iter().copied().filter(|own| *own != leaf).collect();
            if rest.len() < core.len()
                && let Some(smaller) = budget.lend(budgets::WEAKENING_ATTEMPT, |share| {
                    self.core(&[fixed[0], fixed[1], guard], &rest, share)
                })
            {
                core = smaller;
            }
        }
        let uses_guard = guard != Literal::TRUE
            && budget.lend(budgets::WEAKENING_ATTEMPT, |share| self.core(&fixed, &core, share)).is_none();
        Some(Trace { leaves: core.into_iter().map(|leaf| (leaf, Num::ZERO)).collect(), uses_guard })
    }

    /// Those of the leaves that refute the literals, if they do.
    fn core(&mut self, fixed: &[Literal], leaves: &[usize], budget: &mut Budget) -> Option<Vec<usize>> {
        let assumptions: Vec<Literal> =
            fixed.iter().copied().chain(leaves.iter().map(|leaf| self.selectors[*leaf])).collect();
        self.prover.check(&assumptions, budget).is_unsat().then_some(())?;
        let core = self.prover.solver.core();
        Some(leaves.iter().copied().filter(|leaf| core.contains(&self.selectors[*leaf])).collect())
    }
}

/// Growing sets of leaves to try, so that preferred ones are used: those needed already, those over the goal's
/// variables alone, the linear ones, and all.
fn tiers(extractor: &Extractor, goal: &Cond) -> Vec<Vec<usize>> {
    let vars = goal.vars();
    let rank = |leaf: usize| {
        let leaf = &extractor.leaves[leaf];
        let own = leaf.condition.vars();
        let tier = match () {
            _ if leaf.is_needed => 0,
            _ if own.iter().all(|var| vars.contains(var)) && extractor.facts[leaf.fact].len() == 1 => 1,
            _ if leaf.constraint.is_some() => 2,
            _ => 3,
        };
        (tier, own.len())
    };
    let mut ranked: Vec<_> = (0..extractor.leaves.len()).map(|leaf| (rank(leaf), leaf)).collect();
    ranked.sort_unstable();
    let up_to = |most| ranked.iter().filter(|((tier, _), _)| *tier <= most).map(|(_, leaf)| *leaf).collect();
    let mut tiers: Vec<Vec<usize>> = (0..4).map(up_to).collect();
    tiers.dedup();
    tiers
}
