//! Guess and check (Flanagan and Leino's Houdini): of some candidate invariants, those that the solver
//! finds inductive are kept, and the open checks are tried path by path with all that is known.

mod candidates;

use std::collections::{BTreeMap, BTreeSet};

use holds_program::{Cancel, Cancelled, CheckId, Cond, NodeId};
use holds_solver::{Budget, Literal};

pub(crate) use candidates::candidates;

use crate::budgets;
use crate::graph::plan::Plan;
use crate::infer::layer::Lemmas;
use crate::prove::logic::{Cuts, Paths, Point, Prover};

/// The paths from one cut point, and what is assumed where they start.
struct Region {
    paths: Paths,
    known: Vec<Literal>,
    candidates: Vec<(Cond, Literal)>,
}

impl Region {
    fn premises(&self, point: &Point) -> Vec<Literal> {
        let candidates = self.candidates.iter().map(|(_, literal)| *literal);
        self.known.iter().copied().chain(candidates).chain([point.reached]).collect()
    }
}

/// The candidates that are inductive, given `known`, and those of `checks` that follow.
pub(crate) fn prove(
    plan: &Plan,
    known: &dyn Fn(NodeId) -> Vec<Cond>,
    mut candidates: Lemmas,
    checks: &[CheckId],
    cancel: &Cancel,
) -> Result<(Lemmas, Vec<CheckId>), Cancelled> {
    let cuts = Cuts::new(&plan.graph);
    let mut prover = Prover::new(&plan.graph);
    let mut regions = BTreeMap::new();
    for &from in &cuts.points {
        let paths = prover.paths_or_cancel(&cuts, from, &plan.summaries, cancel)?;
        let known = known(from).iter().map(|fact| prover.literal(fact)).collect();
        let own = candidates.remove(&from).unwrap_or_default().into_iter();
        let candidates = own.map(|fact| (fact.clone(), prover.literal(&fact))).collect();
        regions.insert(from, Region { paths, known, candidates });
    }
    retain_inductive(&mut prover, &cuts.points, &mut regions, cancel)?;
    let mut budget = Budget::new(budgets::INDUCTION / 2);
    let mut proved = Vec::new();
    for &check in checks {
        cancel.check()?;
        if budget.is_spent() {
            break;
        }
        let holds = plan.graph.check_edges(check).all(|(edge, condition)| {
            regions.values().all(|region| {
                let Some(point) = region.paths.inside.get(&plan.graph.edge(edge).from) else { return true };
                let (goal, premises) =
                    (prover.literal_in(&point.versions, condition), region.premises(point));
                budget.lend(budgets::INDUCTION_QUERY, |share| prover.entails(&premises, goal, share))
            })
        });
        proved.extend(holds.then_some(check));
    }
    let facts = |(node, region): (NodeId, Region)| {
        (node, region.candidates.into_iter().map(|(fact, _)| fact).collect())
    };
    Ok((regions.into_iter().map(facts).collect(), proved))
}

/// Drops candidates until every path keeps those that remain. A query past the budget drops them too.
fn retain_inductive(
    prover: &mut Prover,
    points: &[NodeId],
    regions: &mut BTreeMap<NodeId, Region>,
    cancel: &Cancel,
) -> Result<(), Cancelled> {
    let mut budget = Budget::new(budgets::INDUCTION);
    let mut pending: BTreeSet<usize> = (0..points.len()).collect();
    while let Some(at) = pending.pop_first() {
        let arrivals = regions[&points[at]].paths.arrivals.clone();
        for (to, point) in arrivals {
            cancel.check()?;
            let facts = regions[&to].candidates.iter().map(|(fact, _)| fact);
            let goals: Vec<Literal> = facts.map(|fact| prover.literal_in(&point.versions, fact)).collect();
            if goals.is_empty() {
                continue;
            }
            let premises = regions[&points[at]].premises(&point);
            let entailed =
                budget.lend(budgets::INDUCTION / 2, |share| prover.entailed(&premises, &goals, share));
            if entailed.contains(&false) {
                let mut entailed = entailed.into_iter();
                let region = regions.get_mut(&to).expect("a cut point");
                region.candidates.retain(|_| entailed.next() == Some(true));
                pending.extend(points.iter().position(|point| *point == to));
            }
        }
    }
    Ok(())
}
