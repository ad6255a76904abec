//! One list of items for a file that is compiled in several ways.
//!
//! A function whose verdicts may be others in a later build gets a second item, named like `main@2`, which has its
//! checks and no hints.

use std::sync::Arc;

use holds_program::{Action, Name, source_name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::problem;
use crate::{Item, Lowered, Problem, Severity, SourceMap};

/// A function's name in the source, and the number of its build if that is not the first.
pub fn split_variant(name: &str) -> (&str, Option<usize>) {
    (source_name(name), name.rsplit_once('@').and_then(|(_, number)| number.parse().ok()))
}

pub(super) fn merge(builds: Vec<Vec<Item>>) -> Vec<Item> {
    let mut builds = builds.into_iter();
    let first = builds.next().unwrap_or_default();
    if builds.len() == 0 {
        return first;
    }
    let originals: FxHashMap<&Name, &Item> =
        first.iter().filter_map(|item| Some((name(item)?, item))).collect();
    let (mut all, mut told) = (first.clone(), first.iter().flat_map(placed_problems).collect::<Vec<_>>());
    for (number, items) in (2..).zip(builds) {
        let varying = varying(&items, &originals);
        for item in items {
            let mut lowered = Lowered::clone(&item.lowered);
            let original = name(&item).and_then(|name| originals.get(name));
            if original.is_some_and(|original| original.lowered.function != lowered.function) {
                let message = "this function is not the same in all builds of the file: its verdicts cover them all, \
                               and its hints are for the first";
                lowered.problems.push(problem(
                    Severity::Note,
                    "build",
                    lowered.map.name.clone(),
                    message.into(),
                ));
            }
            lowered.problems.retain(|own| {
                let placed = place(item.start, own);
                !told.contains(&placed) && {
                    told.push(placed);
                    true
                }
            });
            match name(&item) {
                Some(name) if varying.contains(name) => {
                    rename(&mut lowered, &varying, number, original.is_some())
                }
                _ if lowered.problems.is_empty() => continue,
                _ => (lowered.function, lowered.map) = (None, SourceMap::default()),
            }
            all.push(Item { start: item.start, lowered: lowered.into() });
        }
    }
    all.sort_by_key(|item| item.start);
    all
}

fn name(item: &Item) -> Option<&Name> {
    Some(&item.lowered.function.as_ref()?.name)
}

fn place(start: usize, problem: &Problem) -> (usize, String) {
    (start + problem.span.start, problem.message.clone())
}

fn placed_problems(item: &Item) -> impl Iterator<Item = (usize, String)> {
    item.lowered.problems.iter().map(|problem| place(item.start, problem))
}

/// The functions that differ from the first build's, their callers, and those that are judged for such a caller.
fn varying(items: &[Item], originals: &FxHashMap<&Name, &Item>) -> FxHashSet<Name> {
    let functions: FxHashMap<_, _> = items
        .iter()
        .filter_map(|item| Some((name(item)?, (item.start, &item.lowered, item.lowered.function.as_ref()?))))
        .collect();
    let mut affected: FxHashMap<&Name, Vec<&Name>> = FxHashMap::default();
    let mut pending = Vec::new();
    for (&caller, &(start, lowered, function)) in &functions {
        for callee in function.calls().map(|call| &call.callee) {
            affected.entry(callee).or_default().push(caller);
            if functions.get(callee).is_some_and(|(.., own)| own.internal) {
                affected.entry(caller).or_default().push(callee);
            }
        }
        let is_same = |own: &&Item| {
            own.start == start
                && own.lowered.function == lowered.function
                && own.lowered.map.checks == lowered.map.checks
        };
        pending.extend((!originals.get(caller).is_some_and(is_same)).then_some(caller));
    }
    let mut varying = FxHashSet::default();
    while let Some(name) = pending.pop() {
        if varying.insert(name.clone()) {
            pending.extend(affected.get(name).into_iter().flatten());
        }
    }
    varying
}

fn rename(lowered: &mut Lowered, varying: &FxHashSet<Name>, number: usize, has_original: bool) {
    let Some(function) = lowered.function.as_mut().map(Arc::make_mut) else { return };
    let callees = function.edges.iter_mut().filter_map(|edge| match &mut edge.action {
        Action::Call(call) => Some(&mut call.callee),
        _ => None,
    });
    for name in callees.chain([&mut function.name]).filter(|name| varying.contains(*name)) {
        *name = format!("{name}@{number}").into();
    }
    if has_original {
        lowered.map = super::items::without_hints(std::mem::take(&mut lowered.map));
    }
}
