//! Acceleration (Leroux and Sutre; Gonnord and Halbwachs): a path that adds constants to its variables has
//! a closed form for any number of iterations, which is joined in before widening has to guess.

use std::collections::BTreeMap;

use holds_domains::{Constraint, Linear, Num, Var};
use holds_numbers::var_ranges;
use holds_program::{Action, NodeId};

use super::Iteration;
use crate::infer::cases::Case;
use crate::infer::space::{atoms, unwrapped};

const MOST_PATHS: usize = 8;
const MOST_EDGES_TRIED: usize = 400;

/// The effect of a path so far, over the values at the head.
#[derive(Clone, Default)]
struct Path {
    /// `None` for a value that is not linear in them.
    values: BTreeMap<Var, Option<Linear>>,
    guards: Vec<Constraint>,
}

impl Path {
    fn value(&self, form: &Linear) -> Option<Linear> {
        let is_known = form.vars().all(|var| self.values.get(&var).is_none_or(Option::is_some));
        is_known.then(|| form.map(|var| self.values.get(&var).cloned().flatten().unwrap_or(var.into())))
    }
}

impl Iteration<'_> {
    /// The head's cases after any number of iterations along each path that only adds constants.
    pub(super) fn accelerated(&self, head: NodeId) -> Vec<Case> {
        let space = self.transfer.space;
        let count = Var::integer(var_ranges::TURNS);
        let mut cases = self.states[head.index()].clone();
        // Views and segments move with their variables, which a plain translation would not tell them.
        cases.retain(|case| space.views.is_empty() && case.store.segments.iter().all(Option::is_none));
        for (guards, steps) in self.translations(head) {
            for case in &mut cases {
                let mut store = case.store.clone();
                store.assume_all(&guards);
                store.assume(&Constraint::le(&Linear::from(1), &count.into()));
                for (var, step) in &steps {
                    store.assign(*var, &Linear::new([(*var, Num::ONE), (count, step.clone())], Num::ZERO));
                }
                let before_last_step =
                    |var: Var| Linear::from(var).offset(&-steps.get(&var).cloned().unwrap_or_default());
                store.assume_all(&guards.iter().map(|guard| guard.map(before_last_step)).collect::<Vec<_>>());
                store.forget(count);
                case.store = case.store.join(&store, space);
            }
        }
        cases
    }

    /// The guards and increments of each path around the loop that does nothing else.
    fn translations(&self, head: NodeId) -> Vec<(Vec<Constraint>, BTreeMap<Var, Num>)> {
        let steps_of = |path: &Path| {
            let live = path.values.iter().filter(|(var, _)| self.transfer.liveness.contains(head, **var));
            live.map(|(var, value)| Some((*var, (value.as_ref()? - &(*var).into()).as_constant()?.clone())))
                .collect::<Option<_>>()
        };
        self.paths_around(head)
            .into_iter()
            .filter_map(|path| steps_of(&path).map(|steps| (path.guards, steps)))
            .collect()
    }

    fn paths_around(&self, head: NodeId) -> Vec<Path> {
        let plan = self.transfer.plan;
        let mut paths = Vec::new();
        let mut pending: Vec<_> =
            plan.outgoing[head.index()].iter().map(|edge| (*edge, Path::default())).collect();
        for _ in 0..MOST_EDGES_TRIED {
            let Some((edge, mut path)) = pending.pop().filter(|_| paths.len() < MOST_PATHS) else { break };
            plan.steps(edge).iter().for_each(|action| self.extend(&mut path, action));
            let to = plan.graph.edge(edge).to;
            if to == head {
                paths.push(path);
            } else if plan.order.is_inside(to, head) && !plan.order.is_head(to) {
                pending.extend(plan.outgoing[to.index()].iter().map(|edge| (*edge, path.clone())));
            }
        }
        paths
    }

    fn extend(&self, path: &mut Path, action: &Action) {
        let plan = self.transfer.plan;
        if let Action::Assume(condition) = action {
            let plain =
                condition.conjuncts().iter().filter(|part| matches!(part, holds_program::Cond::Compare(..)));
            for atom in plain.flat_map(|part| atoms(plan, &Action::Assume(part.clone()))) {
                let guard =
                    path.value(atom.form()).map(|form| Constraint::new(form, atom.relation().clone()));
                path.guards.extend(guard);
            }
        }
        let value = match action {
            Action::Assign(_, value) => unwrapped(value).as_linear().and_then(|form| path.value(&form)),
            _ => None,
        };
        path.values.extend(action.writes(&plan.graph).into_iter().map(|var| (var, value.clone())));
    }
}
