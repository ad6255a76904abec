//! Runs proposed inputs on the interpreter, and records a shrunk counterexample for each target that they break.

use std::sync::Arc;

use holds_domains::{Num, Var};
use holds_program::interpreter::{
    Choice, Chooser, Ending, Failure, Frame, Interpreter, Limits, Recorded, Run, Value,
};
use holds_program::{Cancel, Cancelled, CheckId, Function, Functions};

use super::shrink::{Witness, shrink};
use super::{Counterexample, SEARCH_LIMITS};
use crate::{Effort, Origin};

/// With more choices than this, the tail that a replay supplies by itself is left out.
const MOST_CHOICES_SPELLED: usize = 32;
/// After each this many counterexamples, less work goes into shrinking the next.
const FULLY_SHRUNK: u64 = 8;

pub(crate) struct Harness<'a> {
    entry: &'a Arc<Function>,
    interpreter: Interpreter<'a>,
    targets: &'a [Origin<CheckId>],
    open: Vec<Origin<CheckId>>,
    found: Vec<(Origin<CheckId>, Counterexample)>,
    /// The work allowed for shrinking one counterexample.
    shrink_fuel: u64,
}

/// Counts the choices up to the last one that differs from a replay's default.
struct PrefixCounter<'a> {
    recorded: Recorded<'a>,
    made: usize,
    needed: usize,
}

impl Chooser for PrefixCounter<'_> {
    fn choose(&mut self, choice: &Choice) -> Num {
        let value = self.recorded.choose(choice);
        self.made += 1;
        if value != choice.nearest(Num::ZERO) {
            self.needed = self.made;
        }
        value
    }
}

pub(super) fn breaks(failure: &Failure, target: &Origin<CheckId>) -> bool {
    failure.check == target.id && failure.function == target.function
}

impl<'a> Harness<'a> {
    pub(super) fn new(
        entry: &'a Arc<Function>,
        targets: &'a [Origin<CheckId>],
        functions: &'a dyn Functions,
        effort: Effort,
        cancel: &'a Cancel,
    ) -> Harness<'a> {
        let mut interpreter = Interpreter::new(functions, cancel);
        interpreter.limits = SEARCH_LIMITS;
        let shrink_fuel = if effort == Effort::Quick { 20_000 } else { 300_000 };
        Harness { entry, interpreter, targets, open: targets.to_vec(), found: Vec::new(), shrink_fuel }
    }

    /// The targets that have no counterexample yet.
    pub(crate) fn open(&self) -> &[Origin<CheckId>] {
        &self.open
    }

    pub(super) fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.interpreter
    }

    /// Makes a run, and keeps it if it breaks an open target.
    pub(crate) fn attempt(
        &mut self,
        arguments: &[Value],
        chooser: &mut dyn Chooser,
        steps: u64,
    ) -> Result<Run, Cancelled> {
        self.interpreter.limits = Limits { steps, ..SEARCH_LIMITS };
        let run = self.interpreter.run(self.entry, arguments, chooser)?;
        self.judge(arguments, &run)?;
        Ok(run)
    }

    /// Like `attempt`, with an observer. `None` if an argument lies outside its type.
    pub(super) fn watch(
        &mut self,
        arguments: &[Value],
        chooser: &mut dyn Chooser,
        steps: u64,
        observer: &mut dyn FnMut(&Frame),
    ) -> Result<Option<Run>, Cancelled> {
        let fits = |(var, value): (Var, &Value)| {
            value.number().is_none_or(|number| Choice::of(self.entry.variable(var).ty).allows(&number))
        };
        if !self.entry.inputs().into_iter().zip(arguments).all(fits) {
            return Ok(None);
        }
        self.interpreter.limits = Limits { steps, ..SEARCH_LIMITS };
        let run = self.interpreter.observe(self.entry, arguments, chooser, observer)?;
        self.judge(arguments, &run)?;
        Ok(Some(run))
    }

    fn judge(&mut self, arguments: &[Value], run: &Run) -> Result<(), Cancelled> {
        if let Ending::Failed(failure) = &run.ending
            && let Some(target) = self.open.iter().find(|target| breaks(failure, target)).cloned()
        {
            let witness =
                Witness { arguments: arguments.to_vec(), choices: run.choices.clone(), steps: run.steps };
            let shrink_fuel = self.shrink_fuel / (1 + self.found.len() as u64 / FULLY_SHRUNK);
            let witness = shrink(&mut self.interpreter, self.entry, &target, witness, shrink_fuel)?;
            if let Some(counterexample) = self.replay(witness, &target)? {
                self.open.retain(|open| *open != target);
                self.found.push((target, counterexample));
            }
        }
        Ok(())
    }

    fn replay(
        &mut self,
        witness: Witness,
        target: &Origin<CheckId>,
    ) -> Result<Option<Counterexample>, Cancelled> {
        self.interpreter.limits.steps = witness.allowance();
        let mut chooser = PrefixCounter { recorded: Recorded::new(&witness.choices), made: 0, needed: 0 };
        let Run { ending, mut choices, .. } =
            self.interpreter.run(self.entry, &witness.arguments, &mut chooser)?;
        let Ending::Failed(failure) = ending else { return Ok(None) };
        if choices.len() > MOST_CHOICES_SPELLED {
            choices.truncate(chooser.needed);
        }
        let names = self.entry.inputs().into_iter().map(|var| self.entry.variable(var).name.clone());
        let arguments = names.zip(witness.arguments).collect();
        let entry = self.entry.name.clone();
        Ok(breaks(&failure, target).then_some(Counterexample { entry, arguments, choices, failure }))
    }

    /// In the order of the targets.
    pub(super) fn into_counterexamples(mut self) -> Vec<(Origin<CheckId>, Counterexample)> {
        self.found.sort_by_key(|(found, _)| self.targets.iter().position(|target| target == found));
        self.found
    }
}
