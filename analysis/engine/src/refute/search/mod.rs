//! The search for counterexamples: random runs first, then solved path conditions.
//!
//! A proposed run becomes a counterexample only when it fails on the interpreter.

mod descent;
mod harness;
mod random;
mod sampler;
mod shrink;

use std::sync::Arc;

use holds_program::interpreter::{Ending, Failure, Frame, Interpreter, Limits, Recorded, Run, Value};
use holds_program::{Cancel, Cancelled, CheckId, Cond, Function, Functions, Name, NodeId};

use crate::budgets;
use crate::refute::symbolic;
use crate::{Effort, Origin};
pub(crate) use harness::Harness;
use random::try_random_runs;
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
pub type Guide<'a> = &'a dyn Fn(NodeId) -> Vec<Cond>;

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

/// The steps allowed to a program that has only one run.
const ONLY_RUN_STEPS: u64 = 4_000_000;
/// Symbolic execution enters only so many functions, nearest first.
pub(crate) const MOST_FUNCTIONS: usize = 256;
pub(crate) const SEARCH_LIMITS: Limits = Limits { steps: 0, depth: 20_000, digits: 400 };

/// Counterexamples for some of the targets, which may lie in callees. Each run starts in `entry`, meets its
/// `requires`, and has the target as its first failure.
pub fn refute(
    entry: &Arc<Function>,
    targets: &[Origin<CheckId>],
    functions: &dyn Functions,
    effort: Effort,
    guide: Option<Guide>,
    cancel: &Cancel,
) -> Result<Vec<(Origin<CheckId>, Counterexample)>, Cancelled> {
    let most_work = if effort == Effort::Quick { budgets::QUICK_SEARCH } else { budgets::SEARCH };
    let found = cancel.within(most_work, |cancel| {
        let mut harness = Harness::new(entry, targets, functions, effort, cancel);
        let mut sampler = Sampler::new(entry, functions, 0);
        let mut try_all = || {
            let settled = try_random_runs(&mut harness, &mut sampler, &random::QUICK)?;
            if effort == Effort::Full && !settled && !harness.open().is_empty() {
                symbolic::refute(&mut harness, entry, functions, guide, cancel)?;
                try_random_runs(&mut harness, &mut sampler, &random::FULL)?;
                descent::descend(&mut harness, &mut sampler, functions)?;
            }
            Ok::<(), Cancelled>(())
        };
        // What was found before the work ran out stands.
        _ = try_all();
        Ok(harness.into_counterexamples())
    });
    Ok(found?.unwrap_or_default())
}

/// The checks of `entry` and its callees that no run from `entry` breaks, found by following every run to its
/// end. Empty if that cannot be done: there are too many paths, or one meets a limit or an unknown value.
pub fn exhaust(
    entry: &Arc<Function>,
    functions: &dyn Functions,
    cancel: &Cancel,
) -> Result<Vec<Origin<CheckId>>, Cancelled> {
    let mut checks = Vec::new();
    for function in call_tree(entry, functions, MOST_FUNCTIONS) {
        let ids = (0..function.checks.len()).map(CheckId::new);
        checks.extend(ids.map(|id| Origin { function: function.name.clone(), id }));
    }
    if entry.parameters.is_empty() {
        let mut interpreter = Interpreter::new(functions, cancel);
        for steps in [10_000, ONLY_RUN_STEPS] {
            interpreter.limits = Limits { steps, ..SEARCH_LIMITS };
            let run = interpreter.run(entry, &[], &mut Recorded::new(&[]))?;
            match run.ending {
                _ if !run.choices.is_empty() || interpreter.has_presumed() => break,
                Ending::Returned { .. } | Ending::AssumptionFalse { .. } => return Ok(checks),
                Ending::Failed(failure) => {
                    checks.retain(|check| !harness::breaks(&failure, check));
                    return Ok(checks);
                }
                _ if steps == ONLY_RUN_STEPS => return Ok(Vec::new()),
                _ => {}
            }
        }
    }
    symbolic::never_failing(entry, checks, functions, cancel)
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
