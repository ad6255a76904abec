//! The linear comparisons that a function is written with, from which heuristics draw their guesses.

use holds_domains::{Constraint, Linear, Relation};
use holds_program::{Action, Binary, CheckKind, Cond, Expr, Unary};

use crate::graph::plan::Plan;

/// The comparisons in an action, with wrap-around ignored. Those of overflow checks say nothing of use.
pub(crate) fn atoms(plan: &Plan, action: &Action) -> Vec<Constraint> {
    if matches!(action, Action::Check(id, _) if plan.graph.checks[id.index()] == CheckKind::Overflow) {
        return Vec::new();
    }
    let mut conditions: Vec<&Cond> = action.condition().into_iter().collect();
    action.walk(&mut |part| {
        if let Expr::Select(condition, ..) = part {
            conditions.push(condition);
        }
    });
    let mut atoms = Vec::new();
    for condition in conditions {
        condition.walk_parts(&mut |part| atoms.extend(atom(part).filter(|atom| atom.as_truth().is_none())));
    }
    atoms
}

fn atom(condition: &Cond) -> Option<Constraint> {
    let Cond::Compare(comparison, left, right) = condition else { return None };
    let (left, right) = (unwrapped(left), unwrapped(right));
    if let (Expr::Binary(Binary::Remainder, dividend, divisor), Some(rest)) = (&left, right.as_const()) {
        let modulus = divisor.as_const().filter(|modulus| !modulus.is_zero())?;
        let form = &dividend.as_linear()? - &Linear::from(rest.clone());
        return Some(Constraint::new(form, Relation::Multiple(modulus.abs())));
    }
    Some(comparison.constraint(&left.as_linear()?, &right.as_linear()?))
}

/// The expression as if nothing wrapped around.
pub(crate) fn unwrapped(expr: &Expr) -> Expr {
    expr.rewrite(&mut |part| match part {
        Expr::Unary(Unary::Wrap(_), operand) => Some(unwrapped(operand)),
        _ => None,
    })
}
