//! Guessing invariants: from the checks, carried back to the loops before them, and from an analysis that
//! pretends that nothing wraps around.

use std::collections::VecDeque;
use std::sync::Arc;

use holds_domains::{Constraint, Num, Relation};
use holds_program::{Action, Binary, Cancel, Cancelled, CheckId, Comparison, Cond, Expr, NodeId, Unary};

use crate::conditions::is_total;
use crate::graph::plan::{Liveness, Plan};
use crate::infer::backward::Clause;
use crate::infer::fixpoint::Known;
use crate::infer::layer::{Layer, Lemmas};
use crate::infer::space::{atoms, choose_segments, unwrapped};
use crate::infer::strategy::Strategy;
use crate::{Callees, Technique, polynomial::Polynomial};

const MOST_PER_HEAD: usize = 160;
const MOST_STEPS_BACK: usize = 1_500;
/// How many heads a check is carried back past.
const MOST_HEADS_PASSED: usize = 3;
const MOST_LITERALS: usize = 5;

/// Candidate invariants for each loop head. The `wrap_free` strategies are run as if nothing wrapped around.
pub(crate) fn candidates(
    plan: &Plan,
    liveness: &Arc<Liveness>,
    checks: &[CheckId],
    wrap_free: Vec<Strategy>,
    callees: &dyn Callees,
    cancel: &Cancel,
) -> Result<Lemmas, Cancelled> {
    let mut lemmas = Lemmas::new();
    let mut add = |head: NodeId, fact: Cond| {
        let facts: &mut Vec<Cond> = lemmas.entry(head).or_default();
        let is_meaningful = !matches!(fact, Cond::Const(_))
            && fact.vars().into_iter().all(|var| liveness.contains(head, var));
        if is_meaningful && is_total(&fact) && facts.len() < MOST_PER_HEAD && !facts.contains(&fact) {
            facts.push(fact);
        }
    };
    let moduli = moduli(plan);
    if !moduli.is_empty() {
        let unwrapped = Arc::new(Plan::new(Arc::new(without_wrapping(plan)), callees));
        for strategy in wrap_free {
            let layer = Layer::compute(unwrapped.clone(), liveness.clone(), strategy, &Known::new(), cancel)?;
            for &head in &plan.order.heads {
                let vars: Vec<_> = plan.graph.vars().collect();
                for fact in layer.facts_about(head, &vars, 4) {
                    moduli
                        .iter()
                        .filter_map(|modulus| modulo(&fact, modulus))
                        .for_each(|weaker| add(head, weaker));
                    add(head, fact);
                }
            }
        }
    }
    for fact in assumed(plan).chain(over_segments(plan, liveness)) {
        plan.order.heads.iter().for_each(|head| add(*head, fact.clone()));
    }
    let clauses = carried_back(plan, checks);
    for (head, clause) in &clauses {
        add(*head, Cond::or(clause.iter().cloned()));
        add(*head, clause[0].clone());
    }
    for (head, clause) in &clauses {
        strengthenings(clause).into_iter().for_each(|fact| add(*head, fact));
    }
    for atom in plan.actions().flat_map(|action| atoms(plan, action)) {
        for side in atom.negated().into_iter().chain([atom]).flat_map(|side| side.halves()) {
            plan.order.heads.iter().for_each(|head| add(*head, Cond::from(&side)));
        }
    }
    Ok(lemmas)
}

/// What contracts and tests say beyond linear constraints, which a domain may have dropped.
fn assumed(plan: &Plan) -> impl Iterator<Item = Cond> {
    let conditions =
        plan.actions().filter(|action| matches!(action, Action::Assume(_))).filter_map(Action::condition);
    conditions.flat_map(Cond::conjuncts).filter(|part| part.as_constraint().is_none()).cloned()
}

/// Each condition on a slice, on each segment of that array.
fn over_segments(plan: &Plan, liveness: &Liveness) -> Vec<Cond> {
    let segments = choose_segments(plan, liveness, &Strategy::new("octagon", [Technique::Segments]));
    let mut facts = Vec::new();
    for condition in plan.actions().filter_map(Action::condition) {
        condition.walk_parts(&mut |part| {
            if let Cond::All(slice, body) = part {
                let stretches =
                    segments.iter().filter(|segment| segment.array == slice.array && !segment.is_cell());
                facts.extend(stretches.map(|segment| Cond::all(segment.slice(), (**body).clone())));
            }
        });
    }
    facts.retain(is_closed);
    facts
}

/// Whether each position in the condition belongs to one of its own slices.
fn is_closed(fact: &Cond) -> bool {
    let (mut slices, mut deepest) = (0, 0);
    fact.walk_parts(&mut |part| slices += u8::from(matches!(part, Cond::All(..))));
    fact.walk(&mut |part| {
        if let Expr::Position(depth) = part {
            deepest = deepest.max(*depth);
        }
    });
    deepest < slices
}

fn moduli(plan: &Plan) -> Vec<Num> {
    let mut moduli = Vec::new();
    for action in plan.order.heads.iter().flat_map(|head| plan.loop_actions(*head)) {
        action.walk(&mut |part| {
            if let Expr::Unary(Unary::Wrap(target), _) = part {
                moduli.push(target.modulus());
            }
        });
    }
    moduli.sort();
    moduli.dedup();
    moduli
}

fn without_wrapping(plan: &Plan) -> holds_program::Function {
    let mut graph = (*plan.graph).clone();
    for edge in &mut graph.edges {
        match &mut edge.action {
            Action::Assign(_, value) => *value = unwrapped(value),
            Action::Assume(condition) | Action::Check(_, condition) => {
                *condition = condition.rewrite(&mut |part| Some(unwrapped(part)))
            }
            _ => {}
        }
    }
    graph
}

/// An equation, as a congruence.
fn modulo(fact: &Cond, modulus: &Num) -> Option<Cond> {
    let Cond::Compare(Comparison::Eq, left, right) = fact else { return None };
    let difference = Expr::binary(Binary::Sub, left.clone(), right.clone());
    Polynomial::from_expr(&difference).filter(|_| difference.is_integer() && difference.vars().len() > 1)?;
    let rest = Expr::binary(Binary::Remainder, difference, modulus.clone().into());
    Some(Cond::compare(Comparison::Eq, rest, Expr::int(0)))
}

/// What each check asks of the loop heads before it, one path at a time, as the literals of a [`Clause`].
fn carried_back(plan: &Plan, checks: &[CheckId]) -> Vec<(NodeId, Vec<Cond>)> {
    let mut pending = VecDeque::new();
    for (edge, goal) in checks.iter().flat_map(|check| plan.graph.check_edges(*check)) {
        let from = plan.graph.edge(edge).from;
        pending.extend(goal.conjuncts().iter().map(|part| (from, Clause::new(part), 0)));
    }
    let mut found = Vec::new();
    for _ in 0..MOST_STEPS_BACK {
        let Some((node, clause, mut passed)) = pending.pop_front() else { break };
        if plan.order.is_head(node) && !clause.literals.is_empty() {
            if found.contains(&(node, clause.literals.clone())) {
                continue;
            }
            found.push((node, clause.literals.clone()));
            passed += 1;
        }
        for &edge in plan.incoming[node.index()].iter().filter(|_| passed <= MOST_HEADS_PASSED) {
            let mut clause = clause.clone();
            plan.steps(edge).iter().rev().for_each(|action| clause.step_back(action, &plan.graph));
            clause.literals.truncate(MOST_LITERALS);
            pending.extend((!clause.always_holds()).then_some((plan.graph.edge(edge).from, clause, passed)));
        }
    }
    found
}

/// Stronger facts that stand a better chance of being inductive: the goal under one condition alone, and the
/// goal with a condition's slack added, which turns `j <= 0 || k > 0` into `k >= j`.
fn strengthenings(clause: &[Cond]) -> Vec<Cond> {
    let linear = |literal: &Cond| literal.rewrite(&mut |part| Some(unwrapped(part))).as_constraint();
    let goals = linear(&clause[0]).map(|goal| goal.halves()).unwrap_or_default();
    let mut facts: Vec<Cond> = goals.iter().map(Cond::from).collect();
    for escape in &clause[1..] {
        facts.push(Cond::or([clause[0].clone(), escape.clone()]));
        let guards = linear(escape)
            .and_then(|escape| escape.negated())
            .map(|guard| guard.halves())
            .unwrap_or_default();
        for (goal, guard) in goals.iter().flat_map(|goal| guards.iter().map(move |guard| (goal, guard))) {
            if *goal.relation() == Relation::Le && *guard.relation() == Relation::Le {
                facts.push(Cond::from(&Constraint::new(goal.form() - guard.form(), Relation::Le)));
            }
        }
    }
    facts
}
