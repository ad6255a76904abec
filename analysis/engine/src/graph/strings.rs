//! The ends of C strings that are worth following in a graph. Any choice is sound.

use holds_domains::{Linear, Num, Var};
use holds_program::{Action, ArrayId, Comparison, Cond, Expr, Function, IntType, Type};
use rustc_hash::FxHashSet;

const MOST_STATED_PER_ARRAY: usize = 4;
const MOST_IN_ALL: usize = 24;

/// The first zero of an array from some index on, as [`Expr::FirstZero`] defines it.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(crate) struct StringEnd {
    pub array: ArrayId,
    pub length: Var,
    pub from: Linear,
}

#[derive(Clone, Default, Debug)]
pub(crate) struct StringEnds {
    /// Those that the actions speak of.
    pub stated: Vec<StringEnd>,
    /// Others that may bound a walk along a string.
    pub guessed: Vec<StringEnd>,
}

impl StringEnd {
    fn new(graph: &Function, array: ArrayId, from: Linear) -> StringEnd {
        StringEnd { array, length: graph.array(array).length, from }
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.from.vars().chain([self.length])
    }

    pub fn expr(&self) -> Expr {
        Expr::first_zero(self.array, Expr::from_linear(&self.from, Expr::Var))
    }
}

impl StringEnds {
    /// `looping` are those of the actions that lie in loops.
    pub fn choose(graph: &Function, actions: &[&Action], looping: &[&Action]) -> StringEnds {
        let stated = stated(graph, actions);
        let mut strings: Vec<ArrayId> = stated.iter().map(|end| end.array).collect();
        if looping.iter().any(|action| tests_for_zero(action)) {
            strings
                .extend(looping.iter().flat_map(|action| bytes_read(graph, action)).map(|(array, _)| array));
        }
        strings.sort();
        strings.dedup();
        let mut guessed = Vec::new();
        for array in strings {
            // A zero in the last element ends every string in the array, whatever is written before it.
            let last = Linear::from(graph.array(array).length).offset(&-Num::ONE);
            guessed.extend([Linear::from(0), last].map(|from| StringEnd::new(graph, array, from)));
        }
        for (array, index) in overwritten(graph, looping) {
            // A zero that is written cuts the string short, but the rest of it still ends where it did.
            for end in [index.offset(&Num::ONE), index].map(|from| StringEnd::new(graph, array, from)) {
                let is_wanted = stated.iter().any(|own| own.array == array) && !guessed.contains(&end);
                guessed.extend(is_wanted.then_some(end));
            }
        }
        guessed.retain(|end| !stated.contains(end));
        guessed.truncate(MOST_IN_ALL - stated.len());
        StringEnds { stated, guessed }
    }

    pub fn iter(&self) -> impl Iterator<Item = &StringEnd> {
        self.stated.iter().chain(&self.guessed)
    }
}

fn stated(graph: &Function, actions: &[&Action]) -> Vec<StringEnd> {
    let mut ends: Vec<StringEnd> = Vec::new();
    let mut note = |part: &Expr| {
        if let Expr::FirstZero(array, from) = part
            && let Some(from) = from.as_linear()
            // The saved arguments of a call are no variables of the graph, and do not outlast the call.
            && from.vars().all(|var| var.index() < graph.variables.len())
            && ends.len() < MOST_IN_ALL
            && ends.iter().filter(|end| end.array == *array).count() < MOST_STATED_PER_ARRAY
        {
            let end = StringEnd::new(graph, *array, from);
            ends.extend((!ends.contains(&end)).then_some(end));
        }
    };
    actions.iter().for_each(|action| action.walk(&mut note));
    ends
}

/// The places in strings that the actions both read and write.
fn overwritten(graph: &Function, actions: &[&Action]) -> Vec<(ArrayId, Linear)> {
    let read: FxHashSet<_> = actions.iter().flat_map(|action| bytes_read(graph, action)).collect();
    let place = |action: &&Action| match action {
        Action::Store { array, index, .. } if read.contains(&(*array, index)) => {
            Some((*array, index.as_linear()?))
        }
        _ => None,
    };
    actions.iter().filter_map(place).take(MOST_IN_ALL).collect()
}

pub(crate) fn holds_bytes(graph: &Function, array: ArrayId) -> bool {
    matches!(graph.array(array).element, Type::Machine(IntType { bits: 8, .. }))
}

/// The elements of arrays of bytes that the action reads, each with its index.
pub(crate) fn bytes_read<'a>(graph: &Function, action: &'a Action) -> Vec<(ArrayId, &'a Expr)> {
    let mut places = Vec::new();
    action.walk(&mut |part| match part {
        Expr::Element(array, index) if holds_bytes(graph, *array) => places.push((*array, &**index)),
        _ => {}
    });
    places
}

/// Whether the action compares some value with zero, which may be an element or a copy of one.
pub(crate) fn tests_for_zero(action: &Action) -> bool {
    let Action::Assume(condition) = action else { return false };
    let mut found = false;
    condition.walk_parts(&mut |part| {
        found |= matches!(part, Cond::Compare(Comparison::Eq | Comparison::Ne, left, right)
            if [left, right].contains(&&Expr::int(0)));
    });
    found
}
