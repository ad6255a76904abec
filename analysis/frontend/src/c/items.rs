//! Putting functions and problems together as the items of a file.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::limits;
use crate::{Item, Lowered, Problem, Severity, SourceMap};

/// Each function comes with its start. A problem goes to the function that it lies in, if there is one.
pub(super) fn assemble(mut functions: Vec<(usize, Lowered)>, mut problems: Vec<Problem>) -> Vec<Item> {
    functions.sort_by_key(|(start, _)| *start);
    problems.sort_by_key(|problem| (problem.severity != Severity::Error, problem.span.start));
    let mut seen = FxHashSet::default();
    problems.retain(|problem| seen.insert((problem.span.clone(), problem.message.clone())));
    let errors = problems.partition_point(|problem| problem.severity == Severity::Error);
    problems.drain(errors.min(limits::PROBLEMS)..errors);
    let mut loose = Vec::new();
    for problem in problems {
        let span = problem.span.clone();
        let relative =
            |start: usize| Problem { span: span.start - start..span.end - start, ..problem.clone() };
        let before = functions.partition_point(|(start, _)| *start <= span.start);
        match functions[..before].last_mut() {
            Some((start, lowered)) if span.end <= *start + lowered.length && takes(lowered, &problem) => {
                lowered.problems.push(relative(*start));
            }
            _ => {
                let problems = vec![relative(span.start)];
                loose.push((span.start, Lowered { length: span.len(), problems, ..Lowered::default() }));
            }
        }
    }
    functions.append(&mut loose);
    functions.sort_by_key(|(start, _)| *start);
    functions.into_iter().map(|(start, lowered)| Item { start, lowered: lowered.into() }).collect()
}

/// What is needed to report the checks, and no more.
pub(super) fn without_hints(map: SourceMap) -> SourceMap {
    let SourceMap { name, signature, clauses, body, checks, edges, .. } = map;
    SourceMap { name, signature, clauses, body, checks, edges, ..SourceMap::default() }
}

/// A function from a header shares its `#include` with others, and one with an error has no checks.
fn takes(lowered: &Lowered, problem: &Problem) -> bool {
    lowered.map.name != lowered.map.body
        && (problem.severity == Severity::Note || lowered.map.checks.is_empty())
}

/// Gives each item that is as it was, and each graph that is, the `Arc` that it had.
pub(super) fn share(items: &mut [Item], last: &[Item]) {
    let name = |lowered: &Lowered| lowered.function.as_ref().map(|function| function.name.clone());
    let mut earlier: FxHashMap<_, Vec<&Arc<Lowered>>> = FxHashMap::default();
    last.iter().for_each(|item| earlier.entry(name(&item.lowered)).or_default().push(&item.lowered));
    for item in items {
        for &old in earlier.get(&name(&item.lowered)).into_iter().flatten() {
            if *old == item.lowered {
                item.lowered = old.clone();
            } else if old.function.is_some() && old.function == item.lowered.function {
                Arc::make_mut(&mut item.lowered).function.clone_from(&old.function);
            }
        }
    }
}
