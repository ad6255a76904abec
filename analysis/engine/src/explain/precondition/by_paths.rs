//! A check carried back to the start of the body along every path. Unlike a domain, this keeps products,
//! remainders and elements as they are written.

use std::collections::BTreeSet;

use holds_domains::{Constraint, Linear, Num, Relation, Var};
use holds_program::{Action, CheckId, CheckKind, Cond, Expr, NodeId, Slice};
use holds_solver::{Budget, Formula};

use crate::Analysis;
use crate::conditions::substituted;
use crate::driver::proof_state::ProofState;
use crate::graph::effect::Changes;
use crate::graph::plan::Plan;
use crate::graph::strings::{bytes_read, tests_for_zero};
use crate::infer::backward::Clause;

const MOST_STEPS: usize = 4_000;
const MOST_CLAUSES: usize = 64;

/// A conjunction that is enough for the check, and whether it is exact; `None` if the paths are too many.
pub(super) fn sufficient(
    proof_state: &ProofState,
    analysis: &Analysis,
    check: CheckId,
) -> Option<(Vec<Cond>, bool)> {
    let (plan, graph) = (&proof_state.plan, &proof_state.plan.graph);
    let mut pending: Vec<(NodeId, Clause)> = Vec::new();
    for (edge, goal) in graph.check_edges(check) {
        // Reversed for the stack: an earlier part may guard a later one, so it must come out first.
        pending.extend(goal.conjuncts().iter().rev().map(|part| (graph.edge(edge).from, Clause::new(part))));
    }
    let mut clauses: Vec<Clause> = Vec::new();
    for _ in 0..MOST_STEPS {
        let Some((node, mut clause)) = pending.pop() else {
            return Some((
                clauses.iter().map(Clause::condition).collect(),
                clauses.iter().all(|clause| clause.is_exact),
            ));
        };
        if clause.always_holds() || !analysis.is_reachable(node) || clauses.len() > MOST_CLAUSES {
            continue;
        }
        if node == graph.body {
            let inputs = graph.explicit_inputs();
            clause.give_up(|literal| literal.vars().iter().any(|var| !inputs.contains(var)));
            clauses.extend((!clauses.contains(&clause)).then_some(clause));
            continue;
        }
        if plan.order.is_head(node) {
            leave_loop(proof_state, node, &mut clause);
        }
        for &edge in plan.incoming[node.index()].iter().filter(|edge| !plan.starts_in_loop(**edge, node)) {
            let mut clause = clause.clone();
            for action in plan.steps(edge).iter().rev() {
                match action {
                    Action::Check(id, condition) if is_escape(analysis, *id) => clause.add_escape(condition),
                    action => clause.step_back(action, graph),
                }
            }
            pending.push((graph.edge(edge).from, clause));
        }
    }
    None
}

/// Whether a run may stop at this earlier check, so that the precondition need not cover that run. Overflow and
/// `pointer` checks would only clutter a contract.
fn is_escape(analysis: &Analysis, check: CheckId) -> bool {
    let kind = analysis.function.checks[check.index()];
    !analysis.outcomes[check.index()].is_safe() && !matches!(kind, CheckKind::Overflow | CheckKind::Pointer)
}

/// Carries the clause back past a loop: literals that the loop may change are dropped, except that a goal about
/// `a[i]` becomes one about all elements that `i` can reach.
fn leave_loop(proof_state: &ProofState, head: NodeId, clause: &mut Clause) {
    let plan = &proof_state.plan;
    let changes = Changes::of(&plan.graph, plan.loop_actions(head));
    let at_start = clause.literals.first().and_then(|goal| along_string(plan, head, goal, &changes.vars));
    if let Some((goal, escapes)) = clause.literals.split_first_mut() {
        let on_path = escapes
            .iter()
            .map(Cond::negated)
            .chain(proof_state.layers.iter().flat_map(|layer| layer.facts(head)));
        let on_path: Vec<Constraint> = on_path.filter_map(|fact| fact.as_constraint()).collect();
        if let Some(general) =
            over_slice(plan, goal, &changes.vars, &on_path).filter(|general| !changes.affect(general))
        {
            *goal = general;
        }
    }
    clause.give_up(|literal| changes.affect(literal));
    clause.literals.splice(..0, at_start);
    clause.is_exact = false;
}

/// If the goal bounds an index that walks along a string, the bound for the whole walk: a lower one has to hold
/// where it starts, and an upper one at the string's end. This is a guess, which is tried before it is offered.
fn along_string(plan: &Plan, head: NodeId, goal: &Cond, written: &BTreeSet<Var>) -> Option<Cond> {
    let bound = goal.as_constraint().filter(|bound| *bound.relation() == Relation::Le)?;
    let mut read = plan.loop_actions(head).flat_map(|action| bytes_read(&plan.graph, action));
    let (array, index) = read.find_map(|(array, index)| match index {
        Expr::Var(index) if written.contains(index) && bound.form().mentions(*index) => Some((array, *index)),
        _ => None,
    })?;
    plan.loop_actions(head).any(tests_for_zero).then(|| match bound.form().coefficient(index).is_positive() {
        true => substituted(goal, index, &Expr::first_zero(array, index.into())),
        false => goal.clone(),
    })
}

/// The goal, for every element that an index which the loop changes can reach.
fn over_slice(plan: &Plan, goal: &Cond, written: &BTreeSet<Var>, facts: &[Constraint]) -> Option<Cond> {
    let mut moving = None;
    goal.walk(&mut |part| {
        if let Expr::Element(array, index) = part
            && index.vars().iter().any(|var| written.contains(var))
        {
            moving = Some((part, *array, index));
        }
    });
    let (element, array, index) = moving?;
    let body = goal.rewrite(&mut |part| (part == element).then(|| Expr::element(array, Expr::Position(0))));
    let length = Linear::from(plan.graph.array(array).length);
    let limit = |sign: i64, end: Linear| {
        let tightest = tightest(&index.as_linear()?.scaled(&Num::int(sign)), end.clone(), written, facts);
        (tightest != end).then_some(tightest)
    };
    let low = limit(-1, Linear::from(0)).map(|negated| -&negated);
    let high = limit(1, length.offset(&Num::int(-1))).map(|last| last.offset(&Num::ONE));
    let [low, high] = [low, high].map(|bound| bound.map(|form| Expr::from_linear(&form, Expr::Var)));
    Some(Cond::all(Slice { array, low, high }, body))
}

/// An upper bound on `form` that the loop does not change: `best`, unless the facts offer another that `best`
/// is not known to beat.
fn tightest(form: &Linear, mut best: Linear, written: &BTreeSet<Var>, facts: &[Constraint]) -> Linear {
    let is_steady = |form: &Linear| form.vars().all(|var| !written.contains(&var));
    let steady: Vec<&Constraint> = facts.iter().filter(|fact| is_steady(fact.form())).collect();
    let inequalities =
        facts.iter().flat_map(Constraint::halves).filter(|fact| *fact.relation() == Relation::Le);
    for bound in
        inequalities.map(|fact| form - fact.form()).filter(|bound| is_steady(bound) && bound.is_integral())
    {
        let is_tighter = steady.iter().copied().cloned().chain([Constraint::lt(&bound, &best)]);
        if !holds_solver::solve(&Formula::and(is_tighter), &mut Budget::new(20_000)).is_unsat() {
            best = bound;
        }
    }
    best
}
