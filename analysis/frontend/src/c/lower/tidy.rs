//! Takes the ghosts out of a graph where they have one value throughout, or where nothing reads them.
//!
//! Every pointer brings five, and most of them are of these kinds.

use std::cmp::Ordering;

use fixedbitset::FixedBitSet;
use holds_domains::Var;
use holds_program::{Action, Argument, Cond, Edge, Expr, Function, NodeId, Role, Type};
use rustc_hash::FxHashMap;

use crate::SourceMap;

pub(super) fn tidy(function: &mut Function, map: &mut SourceMap) {
    let is_own = |var: &Var| match function.variable(*var) {
        variable if variable.role == Role::Temporary => matches!(variable.ty, Type::Int | Type::Bool),
        variable => variable.role.is_hidden(),
    };
    let inputs = function.inputs();
    let numbers: FxHashMap<Var, usize> =
        function.vars().filter(is_own).filter(|var| !inputs.contains(var)).zip(0..).collect();
    if numbers.is_empty() {
        return;
    }
    let was_empty: Vec<_> = function.edges.iter().map(|edge| edge.action == Action::Skip).collect();
    drop_dead_stores(function, map, &numbers);
    // A folded test may leave further ghosts with one value.
    for _ in 0..2 {
        let values = sole_values(function, &numbers);
        let replace =
            &mut |part: &Expr| if let Expr::Var(var) = part { values.get(var).cloned() } else { None };
        function.edges.iter_mut().for_each(|edge| rewrite(&mut edge.action, replace));
        map.expressions.iter_mut().for_each(|site| site.value = site.value.rewrite(replace));
    }
    drop_dead_stores(function, map, &numbers);
    contract(function, map, &was_empty);
}

/// Joins the two ends of each edge that has become empty, unless other edges or other names tell them apart.
fn contract(function: &mut Function, map: &mut SourceMap, was_empty: &[bool]) {
    let (incoming, fixed) = (function.incoming(), [function.entry, function.body, function.exit]);
    let mut joined_to: Vec<Option<NodeId>> = vec![None; function.nodes.len()];
    let is_needless = |(Edge { from, to, action }, was_empty): (&Edge, &bool)| {
        let is_plain =
            *action == Action::Skip && !was_empty && incoming[to.index()].len() == 1 && !fixed.contains(to);
        // A loop that nothing enters must not shrink to nothing.
        let joins = is_plain && from < to && function.nodes[from.index()] == function.nodes[to.index()];
        joined_to[to.index()] = joined_to[to.index()].or(joins.then_some(*from));
        joins
    };
    let needless: Vec<_> = function.edges.iter().zip(was_empty).map(is_needless).collect();
    let (mut numbers, mut nodes) = (Vec::<NodeId>::new(), Vec::new());
    for (node, joined_to) in function.nodes.drain(..).zip(joined_to) {
        numbers.push(joined_to.map_or(NodeId::new(nodes.len()), |earlier| numbers[earlier.index()]));
        nodes.extend(joined_to.is_none().then_some(node));
    }
    let edges = function
        .edges
        .drain(..)
        .zip(map.edges.drain(..))
        .zip(needless)
        .filter(|(_, is_needless)| !is_needless);
    (function.nodes, (function.edges, map.edges)) = (nodes, edges.map(|(edge, _)| edge).unzip());
    let ends = function.edges.iter_mut().flat_map(|edge| [&mut edge.from, &mut edge.to]);
    let all =
        ends.chain([&mut function.entry, &mut function.body, &mut function.exit]).chain(map.nodes_mut());
    all.for_each(|node| *node = numbers[node.index()]);
}

/// The variables that every assignment gives the same expression over constants and parameters.
fn sole_values(function: &Function, numbers: &FxHashMap<Var, usize>) -> FxHashMap<Var, Expr> {
    let inputs = function.inputs();
    // `None` for several values. One with no entry has none so far.
    let (mut values, mut changed) = (FxHashMap::<Var, Option<Expr>>::default(), true);
    while std::mem::take(&mut changed) {
        for Edge { action, .. } in &function.edges {
            for target in action.writes(function).into_iter().filter(|var| numbers.contains_key(var)) {
                let value = match action {
                    Action::Assign(_, value) => {
                        let reads = value.vars();
                        if reads.iter().any(|var| numbers.contains_key(var) && !values.contains_key(var)) {
                            continue;
                        }
                        let value = value.rewrite(&mut |part| {
                            if let Expr::Var(var) = part { values.get(var)?.clone() } else { None }
                        });
                        let (mut size, mut is_stable) = (0, true);
                        value.walk(&mut |part| {
                            size += 1;
                            is_stable &= part.array_read().is_none()
                                && !matches!(part, Expr::Var(var) if !inputs.contains(var));
                        });
                        (is_stable && size <= MOST_TERMS).then_some(value)
                    }
                    _ => None,
                };
                let joined =
                    value.filter(|value| values.get(&target).is_none_or(|old| old.as_ref() == Some(value)));
                changed |= values.get(&target) != Some(&joined);
                values.insert(target, joined);
            }
        }
    }
    values.into_iter().filter_map(|(var, value)| Some((var, value?))).collect()
}

const MOST_TERMS: usize = 12;

/// An assignment is dead if only dead ones read its value.
fn drop_dead_stores(function: &mut Function, map: &SourceMap, numbers: &FxHashMap<Var, usize>) {
    let own = |vars: Vec<Var>| vars.iter().filter_map(|var| numbers.get(var).copied()).collect::<Vec<_>>();
    let uses: Vec<_> = function
        .edges
        .iter()
        .map(|edge| [edge.action.reads(), edge.action.writes(function)].map(own))
        .collect();
    let mut live = vec![FixedBitSet::with_capacity(numbers.len()); function.nodes.len()];
    live[function.exit.index()].extend(own(function.results.clone()));
    map.expressions.iter().for_each(|site| live[site.node.index()].extend(own(site.value.vars())));
    let is_dead = |edge: &Edge, live: &[FixedBitSet]| match edge.action {
        Action::Assign(target, Expr::Var(source)) if source == target => numbers.contains_key(&target),
        Action::Assign(target, _) | Action::Forget(target) => {
            numbers.get(&target).is_some_and(|number| !live[edge.to.index()].contains(*number))
        }
        _ => false,
    };
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (edge, [reads, writes]) in function.edges.iter().zip(&uses).rev() {
            let mut before = live[edge.to.index()].clone();
            if !is_dead(edge, &live) {
                writes.iter().for_each(|number| before.remove(*number));
                before.extend(reads.iter().copied());
            }
            changed |= !before.is_subset(&live[edge.from.index()]);
            live[edge.from.index()].union_with(&before);
        }
    }
    function.edges.iter_mut().filter(|edge| is_dead(edge, &live)).for_each(|edge| edge.action = Action::Skip);
}

fn rewrite(action: &mut Action, replace: &mut dyn FnMut(&Expr) -> Option<Expr>) {
    let parts: Vec<&mut Expr> = match action {
        Action::Skip | Action::Forget(_) | Action::ForgetArray(_) => Vec::new(),
        Action::Assume(condition) | Action::Check(_, condition) => {
            return *condition = folded(&condition.rewrite(replace));
        }
        Action::Assign(_, value) => vec![value],
        Action::Choose { low, high, .. } => low.iter_mut().chain(high).collect(),
        Action::NewArray { length, fill, .. } => [length].into_iter().chain(fill).collect(),
        Action::Store { index, value, .. } => vec![index, value],
        Action::Call(call) => (call.arguments.iter_mut())
            .filter_map(|argument| if let Argument::Scalar(value) = argument { Some(value) } else { None })
            .collect(),
    };
    parts.into_iter().for_each(|part| *part = part.rewrite(replace).rewrite(&mut folded_choice));
}

/// Two pointers into one block compare that block's number with itself.
fn folded(condition: &Cond) -> Cond {
    match condition {
        Cond::Compare(comparison, left, right) if left == right && left.as_linear().is_some() => {
            Cond::Const(comparison.holds(Ordering::Equal))
        }
        Cond::And(parts) => Cond::and(parts.iter().map(folded)),
        Cond::Or(parts) => Cond::or(parts.iter().map(folded)),
        _ => condition.rewrite(&mut folded_choice),
    }
}

fn folded_choice(part: &Expr) -> Option<Expr> {
    let Expr::Select(condition, then, otherwise) = part else { return None };
    Some(Expr::select(
        folded(condition),
        then.rewrite(&mut folded_choice),
        otherwise.rewrite(&mut folded_choice),
    ))
}
