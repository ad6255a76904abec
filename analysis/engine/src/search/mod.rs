//! The search for counterexamples: random runs first, then solved path conditions.
//!
//! Whatever proposes a run, only the interpreter's word makes it a counterexample.

mod hunt;
mod sampler;
mod shrink;

use std::sync::Arc;

use holds_program::interpreter::{Ending, Failure, Frame, Interpreter, Limit, Limits, Run, Value};
use holds_program::{Cancel, Cancelled, CheckId, Cond, Function, Functions, Name, NodeId};

use crate::{Effort, Origin};
pub(crate) use hunt::Hunt;
use sampler::Sampler;

/// A run that was replayed and breaks a check.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Counterexample {
    /// The function that the run starts in.
    pub entry: Name,
    /// Each parameter's name and value.
    pub arguments: Vec<(Name, Value)>,
    /// For [`holds_program::interpreter::Recorded`]. A long tail that it would supply is left out.
    pub choices: Vec<Value>,
    /// The check, the calls in progress and the operands' values.
    pub failure: Failure,
}

/// For a node of the entry function, conditions that every state on the way to a failure meets.
pub(crate) type Guide<'a> = &'a dyn Fn(NodeId) -> Vec<Cond>;

/// One run of [`sample_runs`].
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Sample {
    pub arguments: Vec<Value>,
    pub run: Run,
}

/// How many runs to make, and how long.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub seed: u64,
    pub runs: usize,
    /// For each run.
    pub steps: u64,
}

/// Work, in the interpreter's steps.
struct Budget {
    runs: u64,
    steps: u64,
    /// For a program that has only one run.
    only_run: u64,
}

const QUICK: Budget = Budget { runs: 64, steps: 10_000, only_run: 10_000 };
const FULL: Budget = Budget { runs: 1500, steps: 600_000, only_run: 4_000_000 };
const SEARCH_LIMITS: Limits = Limits { steps: 0, depth: 20_000, digits: 400 };

/// Counterexamples for some of the targets, which may lie in callees. Each run starts in `entry`, meets its
/// `requires`, and has the target as its first failure.
pub(crate) fn refute(
    entry: &Arc<Function>,
    targets: &[Origin<CheckId>],
    functions: &dyn Functions,
    effort: Effort,
    guide: Option<Guide>,
    cancel: &Cancel,
) -> Result<Vec<(Origin<CheckId>, Counterexample)>, Cancelled> {
    let mut hunt = Hunt::new(entry, targets, functions, effort, cancel);
    let mut sampler = Sampler::new(entry, functions, 0);
    try_random_runs(&mut hunt, &mut sampler, &QUICK)?;
    if effort == Effort::Full {
        let _ = guide;
        try_random_runs(&mut hunt, &mut sampler, &FULL)?;
    }
    Ok(hunt.into_counterexamples())
}

/// Most runs are short. Each fourth may be four times as long, each sixteenth sixteen times, and so on.
fn try_random_runs(hunt: &mut Hunt, sampler: &mut Sampler, budget: &Budget) -> Result<(), Cancelled> {
    let mut left = budget.steps;
    for turn in 1..=budget.runs {
        if hunt.open().is_empty() || left == 0 {
            break;
        }
        let arguments = sampler.arguments(hunt.interpreter());
        let steps = (400 << (turn.trailing_zeros() & !1)).min(left);
        let mut run = hunt.attempt(&arguments, sampler.chooser(), steps)?;
        left = left.saturating_sub(run.steps);
        if arguments.is_empty() && run.choices.is_empty() {
            if run.ending == Ending::LimitReached(Limit::Steps) {
                run = hunt.attempt(&[], sampler.chooser(), budget.only_run)?;
                left = left.saturating_sub(run.steps);
            }
            if run.choices.is_empty() {
                break;
            }
        }
    }
    Ok(())
}

/// Seeded runs that meet the `requires` of `entry`; fewer than asked for if such arguments are hard to find.
///
/// `observer` gets each frame with the index that its run has in the result. It sees no frame of a run
/// that is dropped, and none before the `requires` has been assumed.
pub fn sample_runs(
    entry: &Arc<Function>,
    functions: &dyn Functions,
    sampling: Sampling,
    cancel: &Cancel,
    observer: &mut dyn FnMut(usize, &Frame),
) -> Result<Vec<Sample>, Cancelled> {
    let mut interpreter = Interpreter::new(functions, cancel);
    interpreter.limits = Limits { steps: sampling.steps, ..SEARCH_LIMITS };
    let mut sampler = Sampler::new(entry, functions, sampling.seed);
    let mut samples = Vec::new();
    for _ in 0..sampling.runs.saturating_mul(8) {
        let arguments = sampler.arguments(&mut interpreter);
        let mut valid = false;
        let run = interpreter.observe(entry, &arguments, sampler.chooser(), &mut |frame| {
            valid |= frame.depth == 0 && frame.node == entry.body;
            if valid {
                observer(samples.len(), frame);
            }
        })?;
        let is_only_run = arguments.is_empty() && run.choices.is_empty();
        if valid {
            samples.push(Sample { arguments, run });
        }
        if is_only_run || samples.len() == sampling.runs {
            break;
        }
    }
    Ok(samples)
}

/// `entry` and every function with a body that it can call, each once.
pub(crate) fn call_tree(entry: &Arc<Function>, functions: &dyn Functions, most: usize) -> Vec<Arc<Function>> {
    let mut found = vec![entry.clone()];
    let mut next = 0;
    while let Some(caller) = found.get(next).cloned() {
        for call in caller.calls() {
            if found.len() < most && found.iter().all(|known| known.name != call.callee) {
                found.extend(functions.function(&call.callee));
            }
        }
        next += 1;
    }
    found
}
