//! Finds the premises of an interval, zone or octagon fact without the solver. Such facts are arcs in a weighted
//! graph, and a bound follows from any path that is light enough. The path with the fewest facts not needed yet
//! is taken, and the weight that it has to spare loosens the bound of a new fact.

use std::collections::{BTreeMap, BTreeSet};

use holds_domains::{Constraint, Num, Relation, Var};
use holds_program::{Action, Cond, Function};
use holds_solver::Budget;

use super::extractor::Extractor;
use super::tracer::Trace;
use crate::explain::readable::shortcuts::{Signed, opposite, unit_terms};
use crate::graph::effect::weakest_precondition;

/// A closed state has an arc for every path, so more are seldom needed.
const MOST_NEW_FACTS: usize = 2;
const LONGEST_PATH: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// A fact that is needed already, with its bound as loose as it is there.
    Needed(usize),
    New(usize),
    Guard,
    Type,
}

/// `to - from <= weight`.
struct Arc {
    from: Signed,
    to: Signed,
    weight: Num,
    source: Source,
}

/// The two arcs of `±x ±y <= c`. A strict bound counts as a weak one.
fn arcs_of(constraint: &Constraint, source: Source) -> Option<[Arc; 2]> {
    matches!(constraint.relation(), Relation::Le | Relation::Lt).then_some(())?;
    let [first, second] = unit_terms(constraint)?;
    let weight = -constraint.form().constant();
    Some([(first, second), (second, first)].map(|(to, other)| Arc {
        from: opposite(other),
        to,
        weight: weight.clone(),
        source,
    }))
}

/// The facts before the action from which the goal follows after it; `None` if this method cannot tell.
pub(super) fn trace(
    graph: &Function,
    before: &Extractor,
    action: &Action,
    goal: &Cond,
    budget: &mut Budget,
) -> Option<Trace> {
    // A goal that only the substitution makes linear is left to the solver too.
    goal.as_constraint()?;
    let goal = weakest_precondition(graph, action, goal)?.as_constraint()?;
    if goal.as_truth() == Some(true) {
        return Some(Trace { leaves: Vec::new(), uses_guard: false });
    }
    // Most facts are just carried over an edge.
    let same = before.leaves.iter().position(|leaf| leaf.constraint.as_ref() == Some(&goal));
    let carried = same.map(|leaf| Trace { leaves: vec![(leaf, Num::ZERO)], uses_guard: false });
    if same.is_some_and(|leaf| before.leaves[leaf].is_needed && before.leaves[leaf].slack.is_zero()) {
        return carried;
    }
    let Some([wanted, _]) = arcs_of(&goal, Source::Guard).filter(|_| *goal.relation() == Relation::Le) else {
        return carried.filter(|_| action.condition().is_none());
    };
    let (path, mut spare) = lightest_path(&all_arcs(graph, before, action, &goal), &wanted, budget)?;
    let with_slack = |source: &Source| match *source {
        Source::Needed(leaf) => Some((leaf, before.leaves[leaf].slack.clone())),
        Source::New(leaf) => Some((leaf, std::mem::take(&mut spare))),
        Source::Guard | Source::Type => None,
    };
    Some(Trace {
        leaves: path.iter().filter_map(with_slack).collect(),
        uses_guard: path.contains(&Source::Guard),
    })
}

fn all_arcs(graph: &Function, before: &Extractor, action: &Action, goal: &Constraint) -> Vec<Arc> {
    let tests = action.condition().map_or(&[][..], Cond::conjuncts).iter().filter_map(Cond::as_constraint);
    let guards = tests.flat_map(|test| test.halves()).filter_map(|half| arcs_of(&half, Source::Guard));
    let mut arcs: Vec<Arc> = guards.flatten().collect();
    for (at, leaf) in before.leaves.iter().enumerate() {
        let Some(bound) = &leaf.constraint else { continue };
        if leaf.is_needed {
            let needed = arcs_of(bound, Source::Needed(at)).into_iter().flatten();
            arcs.extend(needed.map(|arc| Arc { weight: &arc.weight + &leaf.slack, ..arc }));
        }
        if !leaf.is_needed || !leaf.slack.is_zero() {
            arcs.extend(arcs_of(bound, Source::New(at)).into_iter().flatten());
        }
    }
    let vars: BTreeSet<Var> = arcs.iter().filter_map(|arc| Some(arc.to?.0)).chain(goal.vars()).collect();
    let limits = vars.into_iter().flat_map(|var| Constraint::within(&var.into(), &graph.range(var)));
    limits.filter_map(|limit| arcs_of(&limit, Source::Type)).flatten().chain(arcs).collect()
}

/// Bellman and Ford's method, on a copy of the graph for each number of new facts. Shorter paths come first.
/// Returns the path and the weight that it has to spare.
fn lightest_path(arcs: &[Arc], wanted: &Arc, budget: &mut Budget) -> Option<(Vec<Source>, Num)> {
    let is_new = |arc: &Arc| matches!(arc.source, Source::New(_));
    let mut best = BTreeMap::from([((wanted.from, 0), Num::ZERO)]);
    let mut frontier = BTreeMap::from([((wanted.from, 0), (Num::ZERO, Vec::new()))]);
    let mut found: Option<(usize, (Vec<Source>, Num))> = None;
    for _ in 0..LONGEST_PATH {
        let mut next = BTreeMap::new();
        budget.spend(arcs.len() * frontier.len() / 8);
        for ((vertex, new), (weight, path)) in &frontier {
            for arc in arcs.iter().filter(|arc| arc.from == *vertex) {
                let (new, weight) = (new + usize::from(is_new(arc)), weight + &arc.weight);
                let is_better =
                    (0..=new).all(|fewer| best.get(&(arc.to, fewer)).is_none_or(|old| weight < *old));
                if !is_better || new >= found.as_ref().map_or(MOST_NEW_FACTS + 1, |(own, _)| *own) {
                    continue;
                }
                let path = [&path[..], &[arc.source]].concat();
                if arc.to == wanted.to && weight <= wanted.weight {
                    found = Some((new, (path, &wanted.weight - weight)));
                } else {
                    best.insert((arc.to, new), weight.clone());
                    next.insert((arc.to, new), (weight, path));
                }
            }
        }
        frontier = next;
    }
    found.map(|(_, path)| path)
}
