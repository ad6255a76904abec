//! How much work an open check deserves.

use holds_domains::Var;
use holds_program::{Action, CheckId, CheckKind};

use crate::plan::Plan;

/// A graph with more edges than this, and more values that are not modelled, is systems code at large.
const MANY_EDGES: usize = 150;
const MANY_UNMODELLED: usize = 8;
const MOST_VARS_TRACED: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Worth {
    Much,
    Little,
    Nothing,
}

/// An overflow that is still open is mostly a real one, too far out for a search. A check among much that is
/// not modelled is mostly beyond any domain, and a `pointer` check always is.
pub(crate) fn worth(plan: &Plan, check: CheckId) -> Worth {
    let graph = &plan.graph;
    let unmodelled = graph.edges.iter().filter(|edge| matches!(edge.action, Action::Forget(_))).count();
    let is_murky = graph.edges.len() > MANY_EDGES && unmodelled > MANY_UNMODELLED;
    let kind = graph.checks[check.index()];
    let doubts = [is_murky, kind == CheckKind::Overflow, unmodelled > 0 && is_unmodelled(plan, check)];
    match doubts.into_iter().filter(|doubt| *doubt).count() {
        _ if kind == CheckKind::Pointer => Worth::Nothing,
        0 => Worth::Much,
        1 => Worth::Little,
        _ => Worth::Nothing,
    }
}

/// Whether a value that is not modelled flows into the check.
pub(crate) fn is_unmodelled(plan: &Plan, check: CheckId) -> bool {
    let graph = &plan.graph;
    let mut vars: Vec<Var> =
        graph.check_edges(check).flat_map(|(edge, _)| plan.uses(&graph.edge(edge).action)).collect();
    let mut done = 0;
    while let Some(&var) = vars.get(done).filter(|_| done < MOST_VARS_TRACED) {
        for edge in &graph.edges {
            match &edge.action {
                Action::Forget(target) if *target == var => return true,
                Action::Assign(target, _) if *target == var => {
                    let fresh: Vec<Var> =
                        plan.uses(&edge.action).into_iter().filter(|used| !vars.contains(used)).collect();
                    vars.extend(fresh);
                }
                _ => {}
            }
        }
        done += 1;
    }
    false
}
