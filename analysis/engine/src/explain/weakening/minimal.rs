//! Makes the loop invariants of a weakened proof minimal. Tracing takes the first reason that it finds for each
//! fact, so it can keep a group of facts that are needed only by each other, or that another group can replace.

use std::collections::BTreeMap;

use holds_program::{Cancel, Cancelled, Cond, NodeId};
use holds_solver::{Budget, Literal};

use super::extractor::{Extractor, parts};
use super::tracer::Goal;
use crate::Proof;
use crate::budgets;
use crate::prove::logic::{Cuts, Paths, Point, Prover};

/// The facts at each cut point.
type Invariants = BTreeMap<NodeId, Vec<Cond>>;

struct Region<'a> {
    prover: Prover<'a>,
    paths: Paths,
}

struct Minimiser<'a> {
    regions: BTreeMap<NodeId, Region<'a>>,
    budget: Budget,
}

/// For each node, the facts that are left to choose from once the invariants are minimal; `None` if no fact
/// of an invariant can go.
pub(super) fn candidates(
    proof: &Proof,
    cuts: &Cuts,
    extractors: &[Extractor],
    goals: &[Goal],
    cancel: &Cancel,
) -> Result<Option<Vec<Vec<Cond>>>, Cancelled> {
    let traced: Invariants =
        cuts.points.iter().map(|cut| (*cut, extractors[cut.index()].extracted())).collect();
    if traced.values().map(Vec::len).sum::<usize>() < 2 {
        return Ok(None);
    }
    let mut minimiser = Minimiser { regions: BTreeMap::new(), budget: Budget::new(budgets::MINIMISING) };
    for cut in &cuts.points {
        let mut prover = Prover::new(&proof.graph);
        let paths = prover.paths_or_cancel(cuts, *cut, &proof.summaries, cancel)?;
        minimiser.regions.insert(*cut, Region { prover, paths });
    }
    let mut minimal = traced.clone();
    for (cut, fact) in traced.iter().flat_map(|(cut, facts)| facts.iter().rev().map(move |fact| (cut, fact)))
    {
        cancel.check()?;
        let mut fewer = minimal.clone();
        fewer.entry(*cut).or_default().retain(|own| own != fact);
        if fewer != minimal && minimiser.make_inductive(&mut fewer, *cut, goals) {
            minimal = fewer;
        }
    }
    if minimal == traced {
        return Ok(None);
    }
    minimiser.budget = Budget::new(budgets::MINIMISING);
    let mut candidates = Vec::new();
    for (node, extractor) in (0..).map(NodeId).zip(extractors) {
        cancel.check()?;
        let own = extractor.leaves.iter().filter(|leaf| extractor.facts[leaf.fact].len() == 1);
        let inner = || own.map(|leaf| leaf.condition.clone()).chain(extractor.extracted()).collect();
        candidates
            .push(minimal.get(&node).cloned().unwrap_or_else(|| minimiser.implied(&minimal, node, inner())));
    }
    Ok(Some(candidates))
}

impl Region<'_> {
    /// Those of the facts that hold at the point, given the invariant at the region's start.
    fn implied(
        &mut self,
        invariant: &[Cond],
        point: &Point,
        mut facts: Vec<Cond>,
        budget: &mut Budget,
    ) -> Vec<Cond> {
        let mut given: Vec<Literal> = invariant.iter().map(|fact| self.prover.literal(fact)).collect();
        given.push(point.reached);
        let goals: Vec<Literal> =
            facts.iter().map(|fact| self.prover.literal_in(&point.versions, fact)).collect();
        let mut holds = budget
            .lend(budgets::MINIMISING_QUERY, |share| self.prover.entailed(&given, &goals, share))
            .into_iter();
        facts.retain(|_| holds.next() == Some(true));
        facts
    }
}

impl Minimiser<'_> {
    /// Drops the facts that stop being inductive after `weakened` lost one (Flanagan and Leino's Houdini).
    /// False if a goal is lost with them.
    fn make_inductive(&mut self, invariants: &mut Invariants, weakened: NodeId, goals: &[Goal]) -> bool {
        let mut pending = vec![weakened];
        while let Some(cut) = pending.pop() {
            let region = self.regions.get_mut(&cut).expect("every cut point has a region");
            let invariant = invariants[&cut].clone();
            for goal in goals {
                let Some(point) = region.paths.inside.get(&goal.node).cloned() else { continue };
                let wanted = parts(goal.condition);
                if region.implied(&invariant, &point, wanted.clone(), &mut self.budget) != wanted {
                    return false;
                }
            }
            for (to, point) in region.paths.arrivals.clone() {
                let left = region.implied(&invariant, &point, invariants[&to].clone(), &mut self.budget);
                if invariants.insert(to, left.clone()) != Some(left) && !pending.contains(&to) {
                    pending.push(to);
                }
            }
        }
        !self.budget.is_spent()
    }

    fn implied(&mut self, invariants: &Invariants, node: NodeId, mut facts: Vec<Cond>) -> Vec<Cond> {
        for (cut, region) in &mut self.regions {
            if let Some(point) = region.paths.inside.get(&node).cloned() {
                facts = region.implied(&invariants[cut], &point, facts, &mut self.budget);
            }
        }
        facts
    }
}
