//! For a check that is not proved: the fact that is missing, and the place where it is lost. The fact is
//! carried backward by weakest preconditions, along edges on which it is still not known.

use std::sync::Arc;

use holds_program::{Action, Cancel, Cancelled, CheckId, Cond, EdgeId, Function, Name, NodeId};
use holds_solver::Budget;

use super::weakening::copies_of;
use crate::budgets;
use crate::conditions::size;
use crate::explain::readable;
use crate::graph::effect::weakest_precondition;
use crate::prove::logic::{Cuts, Prover, Versions};
use crate::{Analysis, Origin, Proof};

const MOST_STEPS: usize = 400;
/// A fact with more expressions in it would explain nothing.
const LARGEST_FACT: usize = 300;

#[derive(Clone, Debug)]
pub struct Gap {
    /// The facts are over this graph's variables.
    pub graph: Arc<Function>,
    /// The part of the check's condition that is not known.
    pub missing: Cond,
    /// Readable facts that would be enough at the place of the loss. Empty if the source cannot say them.
    pub wanted: Vec<Cond>,
    /// The step at which they are lost; for a loop or a join, one that leaves it.
    pub edge: Option<Origin<EdgeId>>,
    pub loss: Loss,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Loss {
    /// Every branch has the facts, and their join does not.
    Join,
    /// They are an invariant of the loop, which widening missed. Writing it down helps.
    Widening,
    /// They hold on entry to the loop, but an iteration may break them.
    Iteration,
    /// The callee's summary does not promise them.
    Call(Name),
    /// They concern a value that is chosen freely, or is not modelled.
    UnknownValue,
    /// The analysis cannot follow this step, or cannot express its result.
    Step,
    /// Only the caller could provide them.
    Entry,
}

/// `None` if no proof lacks anything for the check.
pub fn gap(analysis: &Analysis, check: CheckId, cancel: &Cancel) -> Result<Option<Gap>, Cancelled> {
    let target = Origin::new(&analysis.function, check);
    for proof in &analysis.proofs {
        let open = copies_of(proof, &target).into_iter().filter(|copy| !proof.proved.contains(copy));
        let search = Search { proof, cuts: Cuts::new(&proof.graph) };
        for (edge, condition) in open.flat_map(|copy| proof.graph.check_edges(copy)) {
            let node = proof.graph.edge(edge).from;
            cancel.check()?;
            if let Some(missing) =
                condition.conjuncts().iter().find(|part| !search.holds(node, &Action::Skip, part))
            {
                return search.locate(edge, missing, cancel).map(Some);
            }
        }
    }
    Ok(None)
}

struct Search<'a> {
    proof: &'a Proof,
    cuts: Cuts,
}

/// What is wanted at a node, and the tests on the way from there to the check.
struct Wanted {
    fact: Cond,
    tests: Cond,
}

impl Wanted {
    fn guarded(&self) -> Cond {
        self.tests.clone().implies(self.fact.clone())
    }
}

impl Search<'_> {
    /// Whether the facts at the node give the goal after the action.
    fn holds(&self, node: NodeId, action: &Action, goal: &Cond) -> bool {
        let (mut prover, mut versions) = (Prover::new(&self.proof.graph), Versions::default());
        let given = [
            prover.literal(&Cond::And(self.proof.facts(node))),
            prover.step(&mut versions, action, &self.proof.summaries),
        ];
        let goal = prover.literal_in(&versions, goal);
        self.cuts.order.place(node).is_none()
            || prover.entails(&given, goal, &mut Budget::new(budgets::GAP_QUERY))
    }

    fn holds_after(&self, edge: EdgeId, goal: &Cond) -> bool {
        let edge = self.proof.graph.edge(edge);
        self.holds(edge.from, &edge.action, goal)
    }

    fn locate(&self, check: EdgeId, missing: &Cond, cancel: &Cancel) -> Result<Gap, Cancelled> {
        let graph = &self.proof.graph;
        let (mut edge, mut wanted) = (check, Wanted { fact: missing.clone(), tests: Cond::Const(true) });
        let (mut node, mut loss) = (graph.edge(check).from, Loss::Step);
        for _ in 0..MOST_STEPS {
            cancel.check()?;
            let step = self
                .find_failing_edge(node, &mut wanted, &mut edge)
                .and_then(|()| self.step_back(edge, &mut wanted));
            if let Err(found) = step {
                loss = found;
                break;
            }
            node = graph.edge(edge).from;
        }
        let wanted = readable::simplify_given(graph, &self.proof.facts(node), &[wanted.guarded()]);
        let missing = Cond::and(readable::restate(graph, std::slice::from_ref(missing)));
        let edge = self.proof.edge_origins[edge.index()].clone();
        Ok(Gap { graph: graph.clone(), missing, wanted: readable::simplify(graph, &wanted), edge, loss })
    }

    /// Sets `edge` to one into the node on which the fact is already missing, or says how the node loses it.
    fn find_failing_edge(&self, node: NodeId, wanted: &mut Wanted, edge: &mut EdgeId) -> Result<(), Loss> {
        let (graph, plan) = (&self.proof.graph, self.proof.plan());
        if node == graph.body || node == graph.entry {
            return Err(Loss::Entry);
        }
        let is_entering = |edge: &&EdgeId| !plan.starts_in_loop(**edge, node);
        let entering: Vec<EdgeId> = plan.incoming[node.index()].iter().filter(is_entering).copied().collect();
        let goal = wanted.guarded();
        if let Some(failing) = entering.iter().find(|own| !self.holds_after(**own, &goal)) {
            *edge = *failing;
            return Ok(());
        }
        let plain = entering.iter().all(|own| self.holds_after(*own, &wanted.fact));
        if !plan.order.is_head(node) {
            if let [only] = entering[..] {
                *edge = only;
            }
            if plain {
                wanted.tests = Cond::Const(true);
            }
            return Err(if entering.len() > 1 { Loss::Join } else { Loss::Step });
        }
        if plain && self.is_preserved(node, &wanted.fact) {
            wanted.tests = Cond::Const(true);
            return Err(Loss::Widening);
        }
        Err(if self.is_preserved(node, &goal) { Loss::Widening } else { Loss::Iteration })
    }

    /// Whether every iteration keeps the fact, if it is taken as an invariant of the inner loops too.
    fn is_preserved(&self, head: NodeId, fact: &Cond) -> bool {
        let is_inside = |node: &NodeId| self.cuts.order.is_inside(*node, head);
        let (mut prover, mut budget) = (Prover::new(&self.proof.graph), Budget::new(4 * budgets::GAP_QUERY));
        self.cuts.points.iter().copied().filter(is_inside).all(|from| {
            let given = [Cond::And(self.proof.facts(from)), fact.clone()].map(|own| prover.literal(&own));
            let paths = prover.paths(&self.cuts, from, &self.proof.summaries);
            paths.arrivals.iter().filter(|(to, _)| is_inside(to)).all(|(_, point)| {
                let goal = prover.literal_in(&point.versions, fact);
                prover.entails(&[given[0], given[1], point.reached], goal, &mut budget)
            })
        })
    }

    /// Restates what is wanted before the edge, or says why that cannot be done.
    fn step_back(&self, edge: EdgeId, wanted: &mut Wanted) -> Result<(), Loss> {
        let graph = &self.proof.graph;
        let action = &graph.edge(edge).action;
        if size(&wanted.guarded()) > LARGEST_FACT {
            return Err(Loss::Step);
        }
        let steps = self.proof.plan().steps(edge);
        let before = |after: &Cond| {
            steps
                .iter()
                .rev()
                .try_fold(after.clone(), |after, step| weakest_precondition(graph, step, &after))
        };
        wanted.fact = before(&wanted.fact).ok_or_else(|| match action {
            Action::Call(call) => Loss::Call(call.callee.clone()),
            Action::Store { .. } | Action::NewArray { fill: Some(_), .. } => Loss::Step,
            _ => Loss::UnknownValue,
        })?;
        let test = if let Action::Assume(test) = action { Some(test.clone()) } else { None };
        wanted.tests = Cond::and(test.into_iter().chain(wanted.tests.conjuncts().iter().filter_map(before)));
        Ok(())
    }
}
