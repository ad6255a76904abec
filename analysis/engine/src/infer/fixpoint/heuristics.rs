//! What the text of a function suggests about a loop: where to stop widening, and what to split on.

use holds_domains::{Constraint, Domain, Linear, Num, Relation, Thresholds, Var};
use holds_program::{Action, NodeId, Type};
use rustc_hash::FxHashSet;

use crate::Technique;
use crate::graph::plan::Plan;
use crate::infer::space::{atoms, unwrapped};
use crate::infer::store::Store;
use crate::infer::transfer::Transfer;

const MOST_LIMITS: usize = 48;
/// How many actions are read for all of a function's loops together.
const MOST_READ: usize = 30_000;

pub(crate) struct Heuristics {
    pub thresholds: Thresholds,
    /// Constraints that widening keeps for as long as they hold.
    pub limits: Vec<Constraint>,
    /// What to partition on. Each predicate is a list of constraints, of which every state meets one.
    predicates: Vec<Vec<Constraint>>,
    /// How deeply loops nest in this one, itself included.
    pub(super) levels: usize,
    /// Some edge enters the loop past its head.
    pub(super) has_side_entry: bool,
}

impl Heuristics {
    pub(super) fn new(transfer: &Transfer, head: NodeId) -> Heuristics {
        let plan = transfer.plan;
        let places = plan.order.loop_of(head).unwrap_or_default();
        let share = MOST_READ / plan.order.heads.len();
        let actions: Vec<&Action> = plan.loop_actions(head).take(share).collect();
        let inside: Vec<Constraint> = actions.iter().flat_map(|action| atoms(plan, action)).collect();
        // What comes after the loop is the likelier goal, and a large function has too much of either.
        let (before, after) = (&plan.order.nodes[..places.start], &plan.order.nodes[places.end..]);
        let nearby = after.iter().take(200).chain(before.iter().rev().take(100));
        let nearby = nearby.flat_map(|node| &plan.outgoing[node.index()]).flat_map(|edge| plan.steps(*edge));
        let outside: Vec<Constraint> = nearby.take(share).flat_map(|action| atoms(plan, action)).collect();
        let written: FxHashSet<Var> = actions.iter().flat_map(|action| action.writes(&plan.graph)).collect();
        let is_live = |atom: &&Constraint| atom.vars().all(|var| transfer.liveness.contains(head, var));
        let changes = |atom: &&Constraint| atom.vars().any(|var| written.contains(&var));
        let moving = || inside.iter().chain(&outside).filter(changes);
        let mut predicates = Vec::new();
        if transfer.strategy.uses(Technique::Partition) {
            let flags = flags(transfer, head);
            let candidates = [branch_atoms(plan, head, share), flags, outside.clone()].concat();
            predicates =
                unique(candidates.iter().filter(is_live).filter_map(|atom| sides_of(atom, transfer)));
            predicates.truncate(transfer.strategy.predicates.min(9));
        }
        let steps = steps(&actions);
        let limits = moving().filter(is_live).flat_map(|atom| limits_from(atom, &steps));
        let mut limits = unique(predicates.iter().flatten().cloned().chain(limits));
        limits.truncate(MOST_LIMITS);
        let views = &transfer.space.views;
        let on_views = |limit: &Constraint| {
            Some(Constraint::new(views.reformulated(limit.form())?, limit.relation().clone()))
        };
        limits.extend(limits.iter().filter_map(on_views).collect::<Vec<_>>());
        let enters_aside =
            |node: &NodeId| plan.incoming[node.index()].iter().any(|edge| !plan.starts_in_loop(*edge, head));
        Heuristics {
            thresholds: thresholds(moving()),
            limits,
            predicates,
            levels: levels(plan, head),
            has_side_entry: plan.order.nodes[places.start + 1..places.end].iter().any(enters_aside),
        }
    }

    /// The parts of a state on each side of the predicates, none of them bottom.
    pub(super) fn sides(&self, store: &Store) -> Vec<(u16, Store)> {
        let mut parts = vec![(0, store.clone())];
        for predicate in &self.predicates {
            let split = |(side, store): (u16, Store)| {
                predicate.iter().enumerate().filter_map(move |(at, constraint)| {
                    let mut part = store.clone();
                    part.assume(constraint);
                    (!part.is_bottom()).then_some((side * 3 + at as u16, part))
                })
            };
            parts = parts.into_iter().flat_map(split).collect();
        }
        parts
    }
}

/// The constants that the comparisons are with, and 0.
pub(crate) fn thresholds<'a>(atoms: impl Iterator<Item = &'a Constraint>) -> Thresholds {
    let around = |atom: &Constraint| {
        let value = atom.form().constant().clone();
        let steps: &[i64] = if *atom.relation() == Relation::Le { &[0, -1] } else { &[0, -1, 1] };
        steps.iter().map(move |step| &value + Num::int(*step))
    };
    Thresholds::new(atoms.flat_map(around).chain([Num::ZERO]))
}

fn unique<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut distinct = Vec::new();
    for item in items {
        if distinct.len() == 4 * MOST_LIMITS {
            break;
        } else if !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    distinct
}

/// The constant increments in the loop.
fn steps(actions: &[&Action]) -> Vec<(Var, Num)> {
    unique(actions.iter().filter_map(|action| {
        let Action::Assign(target, value) = action else { return None };
        Some((*target, (&unwrapped(value).as_linear()? - &(*target).into()).as_constant()?.clone()))
    }))
}

/// Both sides of a comparison, as they stand and one increment later.
fn limits_from(atom: &Constraint, steps: &[(Var, Num)]) -> Vec<Constraint> {
    let sides: Vec<Constraint> = match atom.relation() {
        Relation::Multiple(_) => return Vec::new(),
        Relation::Le | Relation::Lt => [atom.clone()].into_iter().chain(atom.negated()).collect(),
        Relation::Eq | Relation::Ne => [Relation::Le, Relation::Lt]
            .into_iter()
            .flat_map(|relation| {
                [atom.form().clone(), -atom.form()].map(|form| Constraint::new(form, relation.clone()))
            })
            .collect(),
    };
    let later = sides.iter().flat_map(|side| {
        let loosening =
            steps.iter().map(|(var, step)| side.form().coefficient(*var) * step).filter(Num::is_positive);
        loosening.map(|change| Constraint::new(side.form().offset(&-change), side.relation().clone()))
    });
    later.chain(sides.iter().cloned()).collect()
}

/// The tests in the loop: those that choose a path through it, then those that leave it.
fn branch_atoms(plan: &Plan, head: NodeId, most: usize) -> Vec<Constraint> {
    let leaves = |node: NodeId| {
        plan.outgoing[node.index()].iter().any(|edge| !plan.order.is_inside(plan.graph.edge(*edge).to, head))
    };
    let mut edges: Vec<_> = plan.loop_edges(head).take(most).map(|edge| plan.graph.edge(edge)).collect();
    edges.retain(|edge| match &edge.action {
        Action::Check(_, condition) => matches!(condition, holds_program::Cond::Or(_)),
        _ => true,
    });
    edges.sort_by_key(|edge| leaves(edge.from));
    edges.into_iter().flat_map(|edge| atoms(plan, &edge.action)).collect()
}

/// A test of each live boolean: partitioning on it preserves its relation to the condition that set it.
fn flags(transfer: &Transfer, head: NodeId) -> Vec<Constraint> {
    let graph = &transfer.plan.graph;
    let flags = graph
        .vars()
        .filter(|var| graph.variable(*var).ty == Type::Bool && transfer.liveness.contains(head, *var));
    flags.map(|flag| Constraint::equal(&flag.into(), &Linear::from(0))).collect()
}

/// The convex parts that a comparison cuts the space into, in an order that its complement shares.
fn sides_of(atom: &Constraint, transfer: &Transfer) -> Option<Vec<Constraint>> {
    let form = atom.form();
    let mut sides = match atom.relation() {
        Relation::Eq | Relation::Ne => {
            vec![
                Constraint::new(form.clone(), Relation::Eq),
                Constraint::new(form.clone(), Relation::Lt),
                Constraint::new(-form, Relation::Lt),
            ]
        }
        _ => vec![atom.clone(), atom.negated()?],
    };
    sides.sort();
    // A side that the domain cannot tell from the whole would only repeat the work.
    let mut probe = transfer.space.top.clone();
    probe.assume(&sides[0]);
    probe.entails(&sides[0]).then_some(sides)
}

fn levels(plan: &Plan, head: NodeId) -> usize {
    let mut ends: Vec<usize> = Vec::new();
    let mut deepest = 0;
    for place in plan.order.loop_of(head).unwrap_or_default() {
        while ends.pop_if(|end| *end <= place).is_some() {}
        ends.extend(plan.order.loop_of(plan.order.nodes[place]).map(|inner| inner.end));
        deepest = deepest.max(ends.len());
    }
    deepest
}
