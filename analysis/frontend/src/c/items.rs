//! Putting functions and problems together as the items of a file.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::limits;
use crate::{Item, Lowered, Problem, Severity, SourceMap};

/// A problem goes to the function that it lies in, if there is one.
pub(super) fn assemble(mut functions: Vec<Item>, mut problems: Vec<Problem>) -> Vec<Item> {
    functions.sort_by_key(|item| item.start);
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
        let before = functions.partition_point(|item| item.start <= span.start);
        match functions[..before].last_mut() {
            Some(Item { start, lowered })
                if span.end <= *start + lowered.length && takes(lowered, &problem) =>
            {
                Arc::make_mut(lowered).problems.push(relative(*start));
            }
            _ => {
                let lowered = Lowered {
                    length: span.len(),
                    problems: vec![relative(span.start)],
                    ..Lowered::default()
                };
                loose.push(Item { start: span.start, lowered: lowered.into() });
            }
        }
    }
    functions.append(&mut loose);
    functions.sort_by_key(|item| item.start);
    functions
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

/// The last items, each as it was made and as it was handed out.
#[derive(Default)]
pub(super) struct Shared(Vec<[Arc<Lowered>; 2]>);

impl Shared {
    /// Gives each item that is as it was, and each graph that is, the `Arc` that it had.
    pub fn share(&mut self, items: &mut [Item]) {
        let is_kept = |(new, [made, _]): &(&Item, &[Arc<Lowered>; 2])| Arc::ptr_eq(&new.lowered, made);
        let start = items.iter().zip(&self.0).take_while(is_kept).count();
        let end = items[start..].iter().rev().zip(self.0[start..].iter().rev()).take_while(is_kept).count();
        let name = |lowered: &Lowered| lowered.function.as_ref().map(|function| function.name.clone());
        let (changed, mut earlier) = (start..self.0.len() - end, FxHashMap::<_, Vec<_>>::default());
        self.0[changed.clone()].iter().for_each(|pair| earlier.entry(name(&pair[0])).or_default().push(pair));
        let pair = |Item { lowered, .. }: &Item| {
            let mut namesakes = earlier.get(&name(lowered)).into_iter().flatten();
            let given = match namesakes.clone().find(|[made, _]| made == lowered) {
                Some([_, given]) => given.clone(),
                None => match namesakes
                    .find(|[made, _]| made.function.is_some() && made.function == lowered.function)
                {
                    Some([_, old]) => {
                        Lowered { function: old.function.clone(), ..Lowered::clone(lowered) }.into()
                    }
                    None => lowered.clone(),
                },
            };
            [lowered.clone(), given]
        };
        let pairs: Vec<_> = items[start..items.len() - end].iter().map(pair).collect();
        self.0.splice(changed, pairs);
        items.iter_mut().zip(&self.0).for_each(|(item, [_, given])| item.lowered.clone_from(given));
    }
}
