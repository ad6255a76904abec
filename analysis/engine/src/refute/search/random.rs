//! Random runs: many short ones, and then some of those that were cut short, for longer.

use std::collections::BTreeSet;

use holds_domains::Num;
use holds_program::Cancelled;
use holds_program::interpreter::{Choice, Chooser, Ending, Limit, Run, Value};

use super::Harness;
use super::sampler::Sampler;
use super::shrink::Clamped;

/// Work, in the interpreter's steps.
pub(super) struct Schedule {
    runs: u64,
    /// For the short runs together.
    steps: u64,
    /// For each later round: how many runs go on, and for how many steps each.
    rounds: &'static [(usize, u64)],
    /// For one run of a program that has no other, or no short one.
    long_run: u64,
}

pub(super) const QUICK: Schedule = Schedule { runs: 64, steps: 10_000, rounds: &[], long_run: 10_000 };
pub(super) const FULL: Schedule = Schedule {
    runs: 800,
    steps: 150_000,
    rounds: &[(12, 25_000), (1, 500_000)],
    long_run: super::ONLY_RUN_STEPS,
};

/// Runs count as the same if they agree in their arguments and in this many first choices.
const PREFIX_CHOICES: usize = 6;

/// The arguments and the first choices of a run that was cut short.
#[derive(PartialEq)]
struct Prefix(Vec<Value>, Vec<Value>);

impl Prefix {
    /// How many different values other than zero it has.
    fn variety(&self) -> usize {
        let numbers = self.0.iter().chain(&self.1).filter_map(Value::number);
        numbers.filter(|number| !number.is_zero()).collect::<BTreeSet<_>>().len()
    }
}

/// Repeats the choices of a prefix, and then chooses at random.
struct Resumed<'a>(std::slice::Iter<'a, Value>, &'a mut dyn Chooser);

impl Chooser for Resumed<'_> {
    fn choose(&mut self, choice: &Choice) -> Num {
        self.0.next().and_then(Value::number).unwrap_or_else(|| self.1.choose(choice))
    }
}

fn was_cut(run: &Run) -> bool {
    run.ending == Ending::LimitReached(Limit::Steps)
}

/// Returns whether the function has one run only, and that was followed to its end.
pub(super) fn try_random_runs(
    harness: &mut Harness,
    sampler: &mut Sampler,
    schedule: &Schedule,
) -> Result<bool, Cancelled> {
    let (mut left, mut prefixes) = (schedule.steps, Vec::new());
    let mut all_cut = true;
    let most_prefixes = schedule.rounds.first().map_or(0, |(runs, _)| *runs);
    for turn in 1..=schedule.runs {
        if harness.open().is_empty() || left == 0 {
            break;
        }
        let arguments = sampler.arguments(harness.interpreter());
        // Each fourth run may be four times as long, each sixteenth sixteen times, and so on.
        let steps = (400 << (turn.trailing_zeros() & !1)).min(left);
        let mut run = harness.attempt(&arguments, sampler.chooser(), steps)?;
        if arguments.is_empty() && run.choices.is_empty() && was_cut(&run) {
            run = harness.attempt(&[], sampler.chooser(), schedule.long_run)?;
        }
        if arguments.is_empty() && run.choices.is_empty() {
            return Ok(!was_cut(&run));
        }
        left = left.saturating_sub(run.steps + sampler.take_work());
        all_cut &= was_cut(&run);
        if was_cut(&run) && prefixes.len() < most_prefixes {
            run.choices.truncate(PREFIX_CHOICES);
            let prefix = Prefix(arguments, run.choices);
            if !prefixes.contains(&prefix) {
                prefixes.push(prefix);
            }
        }
    }
    if all_cut
        && !harness.open().is_empty()
        && let Some(prefix) = prefixes.iter().max_by_key(|prefix| prefix.variety())
    {
        harness.attempt(&prefix.0, &mut Clamped(prefix.1.iter()), schedule.long_run)?;
        return Ok(false);
    }
    extend_runs(harness, sampler, prefixes, schedule.rounds).map(|()| false)
}

fn extend_runs(
    harness: &mut Harness,
    sampler: &mut Sampler,
    mut prefixes: Vec<Prefix>,
    rounds: &[(usize, u64)],
) -> Result<(), Cancelled> {
    for (runs, steps) in rounds {
        for prefix in std::mem::take(&mut prefixes).into_iter().take(*runs) {
            let mut chooser = Resumed(prefix.1.iter(), sampler.chooser());
            if !harness.open().is_empty() && was_cut(&harness.attempt(&prefix.0, &mut chooser, *steps)?) {
                prefixes.push(prefix);
            }
        }
    }
    Ok(())
}
