//! Guessing invariants: from the checks, carried back to the loops before them, and from an analysis that
//! pretends that nothing wraps around.

use std::sync::Arc;

use holds_domains::{Constraint, Num, Relation};
use holds_program::{Action, Binary, Cancel, Cancelled, CheckId, Comparison, Cond, Expr, NodeId, Unary};

use super::Lemmas;
use crate::layer::Layer;
use crate::plan::{Kept, Plan};
use crate::space::{atoms, unwrapped};
use crate::strategy::Strategy;
use crate::{Callees, polynomial::Polynomial};

const MOST_PER_HEAD: usize = 160;
const MOST_STEPS_BACK: usize = 1_500;
/// How many heads a check is carried back past.
const MOST_HEADS_PASSED: usize = 3;
const MOST_LITERALS: usize = 5;
const MOST_SIZE: usize = 60;

/// `hopeful` are the strategies for the analysis without wrap-around.
pub(crate) fn candidates(
    plan: &Plan,
    kept: &Arc<Kept>,
    checks: &[CheckId],
    hopeful: Vec<Strategy>,
    callees: &dyn Callees,
    cancel: &Cancel,
) -> Result<Lemmas, Cancelled> {
    let mut lemmas = Lemmas::new();
    let mut add = |head: NodeId, fact: Cond| {
        let facts: &mut Vec<Cond> = lemmas.entry(head).or_default();
        let is_meaningful =
            !matches!(fact, Cond::Const(_)) && fact.vars().into_iter().all(|var| kept.contains(head, var));
        if is_meaningful && is_total(&fact) && facts.len() < MOST_PER_HEAD && !facts.contains(&fact) {
            facts.push(fact);
        }
    };
    let moduli = moduli(plan);
    if !moduli.is_empty() {
        let unwrapped = Arc::new(Plan::new(Arc::new(without_wrapping(plan)), callees));
        for strategy in hopeful {
            let layer = Layer::compute(unwrapped.clone(), kept.clone(), strategy, &[], cancel)?;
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

/// A fact has to have a value in every state: no element, and no divisor that may be zero.
fn is_total(fact: &Cond) -> bool {
    let mut is_total = true;
    fact.walk(&mut |part| match part {
        Expr::Element(_, index) if **index != Expr::Position(0) => is_total = false,
        Expr::Binary(
            Binary::Divide | Binary::Quotient | Binary::Remainder | Binary::ShiftLeft | Binary::ShiftRight,
            _,
            right,
        ) => {
            is_total &= right.as_const().is_some_and(Num::is_positive);
        }
        _ => {}
    });
    is_total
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

/// What each check asks of the loop heads before it, one path at a time. Each is a disjunction, with the
/// check's own condition first and then the ways off the path.
fn carried_back(plan: &Plan, checks: &[CheckId]) -> Vec<(NodeId, Vec<Cond>)> {
    let goals = checks.iter().flat_map(|check| plan.graph.check_edges(*check));
    let mut pending: std::collections::VecDeque<(NodeId, Vec<Cond>, usize)> = goals
        .flat_map(|(edge, goal)| {
            goal.conjuncts().iter().map(move |part| (plan.graph.edge(edge).from, vec![part.clone()], 0))
        })
        .collect();
    let mut found = Vec::new();
    for _ in 0..MOST_STEPS_BACK {
        let Some((node, clause, mut passed)) = pending.pop_front() else { break };
        if plan.order.is_head(node) {
            if found.contains(&(node, clause.clone())) {
                continue;
            }
            found.push((node, clause.clone()));
            passed += 1;
        }
        for &edge in plan.incoming[node.index()].iter().filter(|_| passed <= MOST_HEADS_PASSED) {
            let before = plan
                .steps(edge)
                .iter()
                .rev()
                .try_fold(clause.clone(), |clause, action| before(plan, clause, action));
            pending.extend(before.map(|clause| (plan.graph.edge(edge).from, clause, passed)));
        }
    }
    found
}

fn before(plan: &Plan, mut clause: Vec<Cond>, action: &Action) -> Option<Vec<Cond>> {
    match action {
        Action::Assume(condition) => {
            let room = MOST_LITERALS.saturating_sub(clause.len());
            clause.extend(condition.conjuncts().iter().map(Cond::negated).take(room));
        }
        Action::Assign(target, value) => {
            let mut replace = |part: &Expr| (*part == Expr::Var(*target)).then(|| value.clone());
            clause = clause.iter().map(|literal| literal.rewrite(&mut replace)).collect();
        }
        _ => {
            let written = action.writes(&plan.graph);
            clause.retain(|literal| literal.vars().iter().all(|var| !written.contains(var)));
        }
    }
    clause.retain(|literal| *literal != Cond::Const(false));
    let mut size = 0;
    clause.iter().for_each(|literal| literal.walk(&mut |_| size += 1));
    (!clause.is_empty() && !clause.contains(&Cond::Const(true)) && size <= MOST_SIZE).then_some(clause)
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
