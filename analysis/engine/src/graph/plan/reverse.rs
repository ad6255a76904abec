//! A plan run backward. Every action is turned into its inverse once, here, so the forward fixpoint with
//! all its domains and techniques also serves as the backward one.

use std::sync::Arc;

use holds_domains::{Linear, Num, Var};
use holds_numbers::var_ranges;
use holds_program::{Action, CheckId, Comparison, Cond, EdgeId, Expr, Function};

use super::Plan;
use crate::graph::order::Order;

impl Plan {
    /// The same nodes with every edge turned round, and a new entry that leads to the failures of `checks`.
    pub fn reversed(&self, checks: &[CheckId]) -> Plan {
        let mut graph = Function { edges: Vec::new(), ..(*self.graph).clone() };
        let mut expansions = Vec::new();
        graph.entry = graph.add_node(Arc::default());
        for (edge, condition) in checks.iter().flat_map(|check| self.graph.check_edges(*check)) {
            graph.add_edge(graph.entry, self.graph.edge(edge).from, Action::Assume(condition.negated()));
        }
        for id in self.edges() {
            let edge = self.graph.edge(id);
            let mut steps: Vec<Action> =
                self.steps(id).iter().rev().flat_map(|step| inverse(step, &self.graph)).collect();
            let only = if steps.len() == 1 { steps.remove(0) } else { Action::Skip };
            let turned: EdgeId = graph.add_edge(edge.to, edge.from, only);
            expansions.extend((!steps.is_empty()).then_some((turned, steps)));
        }
        let (incoming, outgoing) = (graph.incoming(), graph.outgoing());
        let (order, graph) = (Order::new(&graph), Arc::new(graph));
        Plan {
            graph,
            order,
            incoming,
            outgoing,
            summaries: Vec::new(),
            string_ends: self.string_ends.clone(),
            expansions,
        }
    }
}

/// Actions that lead from each state after `action` to all states that it can have come from.
fn inverse(action: &Action, graph: &Function) -> Vec<Action> {
    match action {
        Action::Assign(target, value) => match undoing(*target, value) {
            Some(earlier) => vec![Action::Assign(*target, earlier)],
            None => release(*target, &[(Comparison::Eq, Some(value))]),
        },
        Action::Choose { target, low, high } => {
            release(*target, &[(Comparison::Ge, low.as_ref()), (Comparison::Le, high.as_ref())])
        }
        Action::NewArray { array, length, .. } => {
            // What is read from the old array depends on the old length, without naming it.
            let mut reads_old = false;
            length.walk(&mut |part| reads_old |= part.array_read() == Some(*array));
            let bound = (Comparison::Eq, (!reads_old).then_some(length));
            [vec![Action::ForgetArray(*array)], release(graph.array(*array).length, &[bound])].concat()
        }
        Action::Store { array, .. } => vec![Action::ForgetArray(*array)],
        same @ (Action::Skip
        | Action::Forget(..)
        | Action::Assume(..)
        | Action::Check(..)
        | Action::ForgetArray(..)
        | Action::Call(..)) => vec![same.clone()],
    }
}

/// The old value of `target` in terms of the new one, if the assignment is linear and invertible.
fn undoing(target: Var, value: &Expr) -> Option<Expr> {
    let form = value.as_linear()?;
    let factor = form.coefficient(target);
    let is_invertible = if target.is_integer() { factor.abs().is_one() } else { !factor.is_zero() };
    is_invertible.then(|| {
        Expr::from_linear(
            &(&Linear::from(target) - &form.without(target)).scaled(&(Num::ONE / factor)),
            Expr::Var,
        )
    })
}

/// Undoes a write that cannot be inverted: assumes the bounds on the new value, then forgets the variable.
fn release(target: Var, bounds: &[(Comparison, Option<&Expr>)]) -> Vec<Action> {
    let relate = |value: Var| {
        let parts = bounds.iter().filter_map(|(comparison, bound)| {
            Some(Cond::compare(*comparison, value.into(), (*bound)?.clone()))
        });
        Action::Assume(Cond::and(parts))
    };
    if bounds.iter().flat_map(|(_, bound)| *bound).all(|bound| !bound.vars().contains(&target)) {
        return vec![relate(target), Action::Forget(target)];
    }
    let later = Var::new(var_ranges::LATER, target.is_integer());
    vec![Action::Assign(later, target.into()), Action::Forget(target), relate(later)]
}
