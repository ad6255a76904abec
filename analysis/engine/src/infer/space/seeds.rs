//! The polynomials that the text of a function suggests as views.

use holds_domains::{Num, Var};
use holds_program::{Action, Binary, CheckKind, Cond, Expr, NodeId};

use super::unwrapped;
use crate::graph::plan::Plan;
use crate::polynomial::{Monomial, Polynomial};

/// Only this many loops are read, since a nested one is read again for each loop around it.
const MOST_LOOPS: usize = 24;

fn heads(plan: &Plan) -> &[NodeId] {
    &plan.order.heads[..plan.order.heads.len().min(MOST_LOOPS)]
}

/// The actions without the overflow checks, which only repeat parts of the expressions after them.
fn meaningful(plan: &Plan) -> impl Iterator<Item = &Action> {
    plan.actions().filter(|action| !matches!(action, Action::Check(id, _) if plan.graph.checks[id.index()] == CheckKind::Overflow))
}

/// The difference of the two sides of each comparison; those of checks first.
pub(super) fn compared(plan: &Plan) -> Vec<Polynomial> {
    let mut actions: Vec<&Action> = meaningful(plan).collect();
    actions.sort_by_key(|action| !matches!(action, Action::Check(..)));
    let mut differences = Vec::new();
    for condition in actions.into_iter().filter_map(Action::condition) {
        condition.walk_parts(&mut |part| {
            if let Cond::Compare(_, left, right) = part {
                let difference = Expr::binary(Binary::Sub, left.clone(), right.clone());
                differences.extend(Polynomial::from_expr(&unwrapped(&difference)));
            }
        });
    }
    differences
}

/// The monomials of the largest polynomials in the actions.
pub(super) fn products(plan: &Plan) -> Vec<Monomial> {
    let mut monomials = Vec::new();
    meaningful(plan).for_each(|action| products_in(action, &mut monomials));
    monomials
}

fn products_in(action: &Action, monomials: &mut Vec<Monomial>) {
    let mut covered: Vec<*const Expr> = Vec::new();
    action.walk(&mut |part| {
        if matches!(part, Expr::Binary(Binary::Mul, ..))
            && !covered.contains(&std::ptr::from_ref(part))
            && let Some(polynomial) = Polynomial::from_expr(part)
        {
            part.walk(&mut |inner| covered.push(inner));
            monomials
                .extend(polynomial.nonlinear_monomials().filter(|monomial| monomial.len() <= 3).cloned());
        }
    });
}

/// Where a loop adds `step` to a sum and 1 to a counter, the sum grows as `step` times the counter.
pub(crate) fn accumulated(plan: &Plan) -> Vec<Monomial> {
    let mut monomials = Vec::new();
    for head in heads(plan) {
        let step = |action: &Action| {
            let Action::Assign(target, value) = action else { return None };
            let step = Polynomial::from_expr(&Expr::binary(Binary::Sub, unwrapped(value), (*target).into()))?;
            (!step.mentions(*target)).then_some((*target, step))
        };
        let steps: Vec<(Var, Polynomial)> = plan.loop_actions(*head).filter_map(step).collect();
        let is_counter = |var: &Var| steps.iter().any(|(own, step)| own == var && step.degree() == 0);
        let written = plan.loop_writes(*head);
        let terms = steps.iter().flat_map(|(_, step)| step.terms()).map(|(term, _)| term);
        for term in terms.filter(|term| {
            !term.is_empty() && term.iter().all(|var| is_counter(var) || !written.contains(var))
        }) {
            let own_counter = term.iter().copied().find(is_counter);
            if let Some(counter) = own_counter.or_else(|| written.iter().copied().find(is_counter)) {
                let mut monomial = [&term[..], &[counter]].concat();
                monomial.sort();
                monomials.push(monomial);
            }
        }
        monomials.extend(counted_in_inner_loops(plan, *head));
    }
    monomials
}

/// A counter that runs on through all turns of an inner loop grows as their number times the outer counter.
fn counted_in_inner_loops(plan: &Plan, outer: NodeId) -> Vec<Monomial> {
    let is_count = |action: &Action| match action {
        Action::Assign(target, value) => {
            unwrapped(value).as_linear().is_some_and(|form| form.terms() == [(*target, Num::ONE)])
        }
        _ => false,
    };
    let written_by = |head: NodeId, counts: bool| -> Vec<Var> {
        plan.loop_actions(head)
            .filter(|action| is_count(action) == counts)
            .flat_map(|action| action.writes(&plan.graph))
            .collect()
    };
    let mut monomials = Vec::new();
    for &inner in heads(plan).iter().filter(|inner| **inner != outer && plan.order.is_inside(**inner, outer))
    {
        let (inner_counters, reset) = (written_by(inner, true), written_by(outer, false));
        let counter = written_by(outer, true).into_iter().find(|var| !inner_counters.contains(var));
        let Some(counter) = counter.filter(|_| inner_counters.iter().any(|var| !reset.contains(var))) else {
            continue;
        };
        let tests =
            plan.outgoing[inner.index()].iter().flat_map(|edge| plan.graph.edge(*edge).action.reads());
        let bounds = tests.filter(|var| !inner_counters.contains(var) && !reset.contains(var));
        monomials.extend(bounds.map(|bound| vec![bound.min(counter), bound.max(counter)]));
    }
    monomials
}

/// The monomials with a loop's counter in place of its bound: what holds of the bound after the loop may hold of
/// the counter all along.
pub(super) fn before_the_end(plan: &Plan, monomials: &[Monomial]) -> Vec<Monomial> {
    let mut variants = Vec::new();
    for head in heads(plan) {
        let written = plan.loop_writes(*head);
        for edge in &plan.outgoing[head.index()] {
            let [a, b] = plan.graph.edge(*edge).action.reads()[..] else { continue };
            let (counter, bound) = if written.contains(&a) { (a, b) } else { (b, a) };
            for monomial in
                monomials.iter().filter(|monomial| monomial.contains(&bound) && !written.contains(&bound))
            {
                let mut variant: Monomial =
                    monomial.iter().map(|var| if *var == bound { counter } else { *var }).collect();
                variant.sort();
                variants.push(variant);
            }
        }
    }
    variants
}
