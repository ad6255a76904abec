//! The results of calls that made no choice, so that a run computes each once.

use holds_domains::Num;
use rustc_hash::FxHashMap;

use super::memory::Slot;
use crate::{Function, Name, Parameter};

const MOST_CALLS: usize = 1 << 16;

/// For each function, its results by its arguments.
#[derive(Default)]
pub(super) struct Memo(FxHashMap<Name, FxHashMap<Vec<Num>, Vec<Slot>>>);

/// `None` unless all are known scalars. Parameters are never assigned, so they can be read on return too.
fn arguments(function: &Function, slots: &[Slot]) -> Option<Vec<Num>> {
    let argument = |parameter: &Parameter| match parameter {
        Parameter::Scalar(var) => slots[var.index()].known().cloned(),
        Parameter::Array(_) => None,
    };
    function.parameters.iter().map(argument).collect()
}

impl Memo {
    /// `slots` are those of a call that is returning.
    pub fn remember(&mut self, function: &Function, slots: &[Slot]) {
        let Some(arguments) = arguments(function, slots) else { return };
        let calls = self.0.entry(function.name.clone()).or_default();
        if calls.len() < MOST_CALLS {
            calls.insert(
                arguments,
                function.results.iter().map(|result| slots[result.index()].clone()).collect(),
            );
        }
    }

    /// Fills in the results of a call that is starting, if they are known.
    pub fn recall(&self, function: &Function, slots: &mut [Slot]) -> bool {
        let known = self.0.get(&function.name).and_then(|calls| calls.get(&arguments(function, slots)?));
        for (result, value) in function.results.iter().zip(known.into_iter().flatten()) {
            slots[result.index()] = value.clone();
        }
        known.is_some()
    }
}
