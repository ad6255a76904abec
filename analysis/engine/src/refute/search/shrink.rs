//! Making a failing run small: few choices, short arrays, numbers near zero.
//!
//! Choices are dropped in halving blocks (Zeller and Hildebrandt, "Simplifying and isolating
//! failure-inducing input", 2002), and numbers are bisected toward zero.

use std::sync::Arc;

use holds_domains::Num;
use holds_program::interpreter::{Choice, Chooser, Ending, Interpreter, List, Value};
use holds_program::{Cancelled, CheckId, Function};

use super::harness::breaks;
use crate::Origin;

/// The inputs that determine a run, and its length.
#[derive(Clone, PartialEq)]
pub(super) struct Witness {
    pub arguments: Vec<Value>,
    pub choices: Vec<Value>,
    pub steps: u64,
}

/// The place of one number among a run's arguments and choices.
#[derive(Clone)]
pub(super) enum Input {
    Argument(usize),
    /// The length of an array argument.
    Length(usize),
    /// The elements of an array argument from one index up to another.
    Elements(usize, Num, Num),
    Choice(usize),
}

/// Replays choices, each clamped to its bounds, since a changed input may move the bounds of later choices.
pub(super) struct Clamped<'a>(pub std::slice::Iter<'a, Value>);

impl Chooser for Clamped<'_> {
    fn choose(&mut self, choice: &Choice) -> Num {
        choice.nearest(self.0.next().and_then(Value::number).unwrap_or(Num::ZERO))
    }
}

/// What starting a run costs, in steps.
const START_COST: u64 = 40;
const MOST_ROUNDS: usize = 6;
/// Only so many numbers are moved in pairs.
const MOST_PAIRED: usize = 6;

struct Shrinker<'s, 'a> {
    interpreter: &'s mut Interpreter<'a>,
    entry: &'s Arc<Function>,
    target: &'s Origin<CheckId>,
    best: Witness,
    fuel: u64,
}

pub(super) fn shrink(
    interpreter: &mut Interpreter,
    entry: &Arc<Function>,
    target: &Origin<CheckId>,
    witness: Witness,
    fuel: u64,
) -> Result<Witness, Cancelled> {
    interpreter.limits.steps = witness.allowance();
    let mut shrinker = Shrinker { interpreter, entry, target, best: witness, fuel };
    for _ in 0..MOST_ROUNDS {
        let before = shrinker.best.clone();
        shrinker.drop_choices()?;
        shrinker.drop_elements()?;
        for input in shrinker.best.inputs() {
            shrinker.lower(&input)?;
        }
        shrinker.lower_pairs()?;
        if shrinker.best == before || shrinker.fuel == 0 {
            break;
        }
    }
    Ok(shrinker.best)
}

impl Witness {
    /// Enough steps to replay the run. The interpreter also spends some on skipping loops and caching calls.
    pub fn allowance(&self) -> u64 {
        4 * self.steps + 400
    }

    pub fn inputs(&self) -> Vec<Input> {
        let mut inputs = Vec::new();
        for (at, argument) in self.arguments.iter().enumerate() {
            inputs.push(if matches!(argument, Value::Array(_)) {
                Input::Length(at)
            } else {
                Input::Argument(at)
            });
        }
        for at in 0..self.arguments.len() {
            let mut start = Num::ZERO;
            for (_, count) in self.list(at).map_or(&[][..], List::stretches) {
                let end = &start + count;
                inputs.push(Input::Elements(at, start, end.clone()));
                start = end;
            }
        }
        inputs.extend((0..self.choices.len()).map(Input::Choice));
        inputs
    }

    fn list(&self, at: usize) -> Option<&List> {
        match &self.arguments[at] {
            Value::Array(list) => Some(list),
            _ => None,
        }
    }

    pub fn get(&self, input: &Input) -> Option<Num> {
        match input {
            Input::Argument(at) => self.arguments[*at].number(),
            Input::Length(at) => Some(self.list(*at)?.length()),
            Input::Elements(at, low, high) => {
                let list = self.list(*at).filter(|list| *high <= list.length())?;
                list.slice(low, high).values().next()?.number()
            }
            Input::Choice(at) => self.choices.get(*at)?.number(),
        }
    }

    pub fn with(mut self, input: &Input, number: Num) -> Witness {
        let like = |old: Option<&Value>| match old {
            Some(Value::Bool(_)) => Value::Bool(!number.is_zero()),
            _ => Value::Number(number.clone()),
        };
        match input {
            Input::Argument(at) => self.arguments[*at] = like(self.arguments.get(*at)),
            Input::Choice(at) => self.choices[*at] = like(self.choices.get(*at)),
            Input::Length(at) | Input::Elements(at, ..) => {
                if let Value::Array(list) = &mut self.arguments[*at] {
                    *list = match input {
                        Input::Elements(_, low, high) => {
                            list.spliced(low, high, like(list.values().next()), high - low)
                        }
                        _ => list.slice(&Num::ZERO, &number),
                    };
                }
            }
        }
        self
    }
}

impl Shrinker<'_, '_> {
    /// Keeps the changed witness if it still breaks the target, with no more choices than before.
    fn adopt(&mut self, change: impl FnOnce(Witness) -> Witness) -> Result<bool, Cancelled> {
        if self.fuel == 0 {
            return Ok(false);
        }
        let Witness { arguments, choices, .. } = change(self.best.clone());
        let run = self.interpreter.run(self.entry, &arguments, &mut Clamped(choices.iter()))?;
        self.fuel = self.fuel.saturating_sub(run.steps + START_COST + choices.len() as u64);
        let better = matches!(&run.ending, Ending::Failed(failure) if breaks(failure, self.target))
            && run.choices.len() <= self.best.choices.len()
            && (arguments != self.best.arguments || simpler(&run.choices, &self.best.choices));
        if better {
            self.best = Witness { arguments, choices: run.choices, steps: run.steps };
        }
        Ok(better)
    }

    fn set(&mut self, input: &Input, number: Num) -> Result<bool, Cancelled> {
        self.adopt(|witness| witness.with(input, number))
    }

    /// Blocks of 3 are tried too: an iteration often makes that many choices.
    fn drop_choices(&mut self) -> Result<(), Cancelled> {
        let halved = |size: &usize| Some(if *size > 4 { (size / 2).max(4) } else { size.checked_sub(1)? });
        for size in std::iter::successors(Some(self.best.choices.len()), halved).take_while(|size| *size > 0)
        {
            let mut start = 0;
            while start + size <= self.best.choices.len() && self.fuel > 0 {
                let before = self.best.choices.len();
                self.adopt(|mut witness| {
                    witness.choices.drain(start..start + size);
                    witness
                })?;
                if self.best.choices.len() == before {
                    start += if size > 4 { size } else { 1 };
                }
            }
        }
        Ok(())
    }

    fn drop_elements(&mut self) -> Result<(), Cancelled> {
        for input in self.best.inputs().into_iter().rev() {
            if let Input::Elements(at, low, high) = input {
                self.adopt(|mut witness| {
                    if let Value::Array(list) = &mut witness.arguments[at] {
                        *list = list.spliced(&low, &high, Value::Unknown, Num::ZERO);
                    }
                    witness
                })?;
            }
        }
        Ok(())
    }

    fn lower(&mut self, input: &Input) -> Result<(), Cancelled> {
        let Some(value) = self.best.get(input).filter(|value| !value.is_zero()) else { return Ok(()) };
        let sign = Num::int(value.signum());
        let mut candidates: Vec<_> = (0..4).map(|size| Num::int(size) * &sign).collect();
        candidates.retain(|candidate| candidate.abs() < value.abs());
        if !value.is_integer() {
            for parts in [1, 2, 4, 10].map(Num::int).into_iter().filter(|parts| *parts < value.denominator())
            {
                candidates.extend([(&value * &parts).floor() / &parts, (&value * &parts).ceil() / &parts]);
            }
        }
        for candidate in candidates {
            if self.set(input, candidate)? {
                return Ok(());
            }
        }
        if !value.is_integer() {
            return Ok(());
        }
        // A bound that is already tight costs one run, not a whole bisection.
        let (mut passing, mut failing) = (Num::int(3), value.abs());
        let mut next = &failing - Num::ONE;
        while next > passing && self.fuel > 0 && self.best.get(input).is_some() {
            if self.set(input, &next * &sign)? {
                failing = next;
            } else {
                passing = next;
            }
            next = ((&passing + &failing) / Num::int(2)).floor();
        }
        Ok(())
    }

    /// Moves two numbers toward zero by the same amount, which keeps their sum or their difference.
    fn lower_pairs(&mut self) -> Result<(), Cancelled> {
        let mut inputs = self.best.inputs();
        inputs
            .retain(|input| self.best.get(input).is_some_and(|value| value.is_integer() && !value.is_zero()));
        inputs.truncate(MOST_PAIRED);
        for (at, first) in inputs.iter().enumerate() {
            for second in &inputs[..at] {
                let Some((a, b)) = self.best.get(first).zip(self.best.get(second)) else { continue };
                let most = a.abs().min(b.abs());
                let amounts = [most.clone(), &most - Num::ONE, (&most / Num::int(2)).floor()];
                for amount in
                    amounts.iter().filter(|amount| amount.is_positive() && a.is_integer() && b.is_integer())
                {
                    let moved = |value: &Num| value - amount * Num::int(value.signum());
                    if self.adopt(|witness| witness.with(first, moved(&a)).with(second, moved(&b)))? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Fewer choices, or a plainer one at the first difference.
fn simpler(new: &[Value], old: &[Value]) -> bool {
    let size = |value: &Value| value.number().map(|number| (number.denominator(), number.abs()));
    new.len() < old.len() || new.iter().map(size).lt(old.iter().map(size))
}
