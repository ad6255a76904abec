//! The `requires` that makes a check hold, and the places from which it can fail.
//!
//! Two methods propose conditions: the complement of the states that can reach the failure, and the check
//! carried back along each path. Neither is trusted: see [`verify`].

mod by_paths;
mod verify;

use std::sync::Arc;

use holds_domains::Var;
use holds_program::{Cancelled, CheckId, Cond, Function, NodeId};
use holds_solver::{Budget, Literal};

use crate::budgets;
use crate::conditions::is_total;
use crate::driver::auto;
use crate::driver::priority::{Priorities, Priority, has_many_unknowns};
use crate::driver::proof_state::ProofState;
use crate::explain::readable;
use crate::graph::inline::Inlined;
use crate::graph::plan::{Liveness, Plan};
use crate::infer::backward;
use crate::infer::layer::Layer;
use crate::prove::logic::{self, Prover};
use crate::{Analysis, Context};

/// Nobody would write a condition with more comparisons than this.
const MOST_COMPARISONS: usize = 16;

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Precondition {
    /// A conjunction over the parameters' values on entry, without what the written `requires` implies.
    pub conditions: Vec<Cond>,
    /// It rules out only arguments on which a run can fail or never ends. Otherwise it is just sufficient.
    pub exact: bool,
}

/// A condition under which the check is proved, no other proof is lost and the function is still of use.
pub fn infer(
    analysis: &Analysis,
    check: CheckId,
    context: Context,
) -> Result<Option<Precondition>, Cancelled> {
    let function = &analysis.function;
    if function.explicit_parameters().is_empty() || analysis.outcomes[check.index()].is_safe() {
        return Ok(None);
    }
    let plan = Plan::new(function.clone(), context.callees);
    let priorities = Priorities::new(&plan);
    if priorities.priority(check) == Priority::Hopeless || priorities.is_unmodelled(check) {
        return Ok(None);
    }
    let found = context
        .cancel
        .within(most_work(function), |cancel| propose(analysis, check, Context { cancel, ..context }));
    Ok(found?.flatten())
}

fn most_work(function: &Function) -> u64 {
    if has_many_unknowns(function) { budgets::PRECONDITION_AMONG_UNKNOWNS } else { budgets::PRECONDITION }
}

fn propose(analysis: &Analysis, check: CheckId, context: Context) -> Result<Option<Precondition>, Cancelled> {
    let function = &analysis.function;
    let (proof_state, errors) = explore(function, check, context)?;
    let by_paths = by_paths::sufficient(&proof_state, analysis, check);
    let is_exact = |conditions: &[Cond]| {
        by_paths.as_ref().is_some_and(|(own, exact)| *exact && implies(function, own, conditions))
    };
    let proposals = [Some(complement(&errors, function)), by_paths.clone().map(|(conditions, _)| conditions)];
    for conditions in ranked(function, proposals.into_iter().flatten().collect()) {
        if verify::is_sound_and_useful(analysis, check, &conditions, context)? {
            let exact = is_exact(&conditions) || verify::is_necessary(function, &conditions, context)?;
            return Ok(Some(Precondition { conditions, exact }));
        }
    }
    Ok(None)
}

/// The nodes that can lie on a run on which the check fails, in order, each with what has to hold there
/// beyond its invariant (Lal et al., "Abstract error projection").
pub fn error_projection(
    analysis: &Analysis,
    check: CheckId,
    context: Context,
) -> Result<Vec<(NodeId, Vec<Cond>)>, Cancelled> {
    let function = &analysis.function;
    if Priorities::new(&Plan::new(function.clone(), context.callees)).priority(check) == Priority::Hopeless {
        return Ok(Vec::new());
    }
    let found = context
        .cancel
        .within(most_work(function), |cancel| project(analysis, check, Context { cancel, ..context }));
    Ok(found?.unwrap_or_default())
}

fn project(
    analysis: &Analysis,
    check: CheckId,
    context: Context,
) -> Result<Vec<(NodeId, Vec<Cond>)>, Cancelled> {
    let (function, mut projection) = (&analysis.function, Vec::new());
    let (proof_state, errors) = explore(function, check, context)?;
    let nodes = proof_state.plan.order.nodes.iter();
    for &node in nodes.filter(|node| errors.is_reachable(**node) && analysis.is_reachable(**node)) {
        context.cancel.check()?;
        let needed = errors.facts_about(node, &function.nodes[node.index()].visible, 3);
        let needed =
            readable::simplify_given(function, &analysis.facts(node), &readable::simplify(function, &needed));
        if !needed.contains(&Cond::Const(false)) {
            projection.push((node, needed));
        }
    }
    Ok(projection)
}

/// The invariants of the function, and the states within them from which the check can fail.
fn explore(
    function: &Arc<Function>,
    check: CheckId,
    context: Context,
) -> Result<(ProofState, Arc<Layer>), Cancelled> {
    let mut proof_state = ProofState::new(Inlined::alone(function), context.callees);
    let liveness = Arc::new(Liveness::everything(&proof_state.plan));
    let (forward, backward) = auto::for_preconditions(&proof_state.plan, &liveness);
    for strategy in forward {
        proof_state.add_layer(strategy, liveness.clone(), &[], context.cancel)?;
    }
    let ProofState { plan, layers, .. } = &proof_state;
    let errors = backward::error_states(plan, &liveness, &[check], &backward, layers, context.cancel)?;
    Ok((proof_state, errors))
}

/// Excludes the states at the start of the body from which the check can fail, with a clause for each case.
fn complement(errors: &Layer, function: &Function) -> Vec<Cond> {
    let inputs: Vec<Var> = function.explicit_inputs();
    let clause =
        |facts: Vec<Cond>| Cond::and(facts.into_iter().filter(|fact| fact.arrays().is_empty())).negated();
    errors.cases_about(function.body, &inputs).iter().map(|store| clause(errors.facts_of(store))).collect()
}

fn implies(function: &Function, premises: &[Cond], conclusions: &[Cond]) -> bool {
    let premises = [&function.requires[..], premises].concat();
    let goal = Cond::and(conclusions.iter().cloned());
    logic::entails(function, &premises, &goal, &mut Budget::new(budgets::PRECONDITION_QUERY))
}

/// The proposals that can be met, polished, the weakest first. Of two equal ones the shorter comes first.
fn ranked(function: &Function, proposals: Vec<Vec<Cond>>) -> Vec<Vec<Cond>> {
    let comparisons = |conditions: &Vec<Cond>| {
        let mut count = 0;
        conditions.iter().for_each(|own| {
            own.walk_parts(&mut |part| count += usize::from(matches!(part, Cond::Compare(..))))
        });
        count
    };
    let can_be_met = |conditions: &Vec<Cond>| !implies(function, conditions, &[Cond::Const(false)]);
    let mut proposals: Vec<Vec<Cond>> =
        proposals.into_iter().filter(can_be_met).map(|own| polished(function, own)).collect();
    proposals.sort_by_key(comparisons);
    if let [short, long] = &proposals[..] {
        match (implies(function, long, short), implies(function, short, long)) {
            (true, _) => {}
            (false, true) => proposals.reverse(),
            (false, false) => {
                let either = Cond::or([short, long].map(|own| Cond::and(own.iter().cloned())));
                proposals.insert(0, polished(function, vec![either]));
            }
        }
    }
    proposals.retain(|own| (1..=MOST_COMPARISONS).contains(&comparisons(own)));
    proposals.dedup();
    proposals
}

/// Drops the literals and clauses that make no difference under the written `requires`.
fn polished(function: &Function, conditions: Vec<Cond>) -> Vec<Cond> {
    let (mut prover, mut budget) = (Prover::new(function), Budget::new(budgets::PRECONDITION_QUERY));
    let literals =
        |clause: &Cond| if let Cond::Or(parts) = clause { parts.clone() } else { vec![clause.clone()] };
    let mut clauses: Vec<Vec<Cond>> = Cond::and(conditions).conjuncts().iter().map(literals).collect();
    let mut follows = |premises: &[Vec<Cond>], clause: &[Cond]| {
        let premises =
            premises.iter().map(|own| Cond::or(own.iter().cloned())).chain(function.requires.iter().cloned());
        let premises: Vec<Literal> = premises.map(|premise| prover.literal(&premise)).collect();
        let goal = prover.literal(&Cond::or(clause.iter().cloned()));
        prover.entails(&premises, goal, &mut budget)
    };
    for at in 0..clauses.len() {
        // A literal that may have no value needs the guards before it.
        let first = clauses[at].iter().rposition(|literal| !is_total(literal)).unwrap_or(0);
        let earlier: Vec<Vec<Cond>> = [&clauses[..at], &clauses[at..=at]].concat();
        for literal in (0..clauses[at].len()).rev() {
            let mut shorter = clauses[at].clone();
            let dropped = shorter.remove(literal);
            let is_redundant = if literal < first {
                follows(&earlier[..at], &[dropped.negated()])
            } else {
                follows(&clauses, &shorter)
            };
            if is_redundant {
                clauses[at] = shorter;
            }
        }
    }
    for at in (0..clauses.len()).rev() {
        let clause = clauses.remove(at);
        if !follows(&clauses, &clause) {
            clauses.insert(at, clause);
        }
    }
    let (total, partial): (Vec<Cond>, Vec<Cond>) = clauses.into_iter().map(Cond::or).partition(is_total);
    [readable::simplify_given(function, &function.requires, &total), partial].concat()
}
