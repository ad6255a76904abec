//! Moving one input until a comparison near a target changes its outcome.
//!
//! The difference of the comparison's sides, the *branch distance*, is taken as a function of the input, and its
//! root is sought with secants and bisection (Korel, "Automated software test data generation", 1990). This needs
//! no formula, so it sees through recursion, nested loops and polynomials.

use holds_domains::Num;
use holds_program::interpreter::{Ending, Value};
use holds_program::{Action, Binary, Cancelled, CheckId, Cond, Edge, Expr, Function, Functions, NodeId};

use super::Harness;
use super::sampler::Sampler;
use super::shrink::{Clamped, Input, Witness};
use crate::Origin;

/// Work, in the interpreter's steps: for all targets, and for one run.
const STEPS: u64 = 250_000;
const RUN_STEPS: u64 = 60_000;
/// How many random runs are tried as a start, for each distance.
const STARTS: usize = 4;
const MOST_DISTANCES: usize = 3;
const MOST_INPUTS: usize = 4;
const MOST_MOVES: usize = 64;

/// The difference of a comparison's sides, where it is made.
struct Distance<'a> {
    target: &'a Origin<CheckId>,
    node: NodeId,
    difference: Expr,
}

/// A value of the input, and the distance that it gave.
#[derive(Clone)]
struct Probe {
    value: Num,
    distance: Num,
}

struct Descent<'d, 'a> {
    harness: &'d mut Harness<'a>,
    fuel: u64,
}

pub(super) fn descend(
    harness: &mut Harness,
    sampler: &mut Sampler,
    functions: &dyn Functions,
) -> Result<(), Cancelled> {
    let targets = harness.open().to_vec();
    let mut descent = Descent { harness, fuel: STEPS };
    for target in &targets {
        let function = functions.function(&target.function).filter(|_| descent.fuel > 0);
        for distance in function.map_or(Vec::new(), |function| distances(&function, target)) {
            for _ in 0..STARTS {
                descent.start(&distance, sampler)?;
            }
        }
    }
    Ok(())
}

/// The comparisons of the check, and then those of the tests on the only way to it.
fn distances<'a>(function: &Function, target: &'a Origin<CheckId>) -> Vec<Distance<'a>> {
    let incoming = function.incoming();
    let before = |edge: &&Edge| match incoming[edge.from.index()][..] {
        [only] => Some(function.edge(only)),
        _ => None,
    };
    let check = function.check_edges(target.id).next().map(|(edge, _)| function.edge(edge));
    let mut distances = Vec::new();
    for (at, edge) in std::iter::successors(check, before).take(32).enumerate() {
        let condition =
            edge.action.condition().filter(|_| at == 0 || matches!(edge.action, Action::Assume(_)));
        condition.unwrap_or(&Cond::Const(true)).walk_parts(&mut |part| {
            if let Cond::Compare(_, left, right) = part {
                let difference = Expr::binary(Binary::Sub, left.clone(), right.clone());
                distances.push(Distance { target, node: edge.from, difference });
            }
        });
    }
    distances.truncate(MOST_DISTANCES);
    distances
}

impl Descent<'_, '_> {
    fn is_wanted(&self, distance: &Distance) -> bool {
        self.fuel > 0 && self.harness.open().contains(distance.target)
    }

    fn start(&mut self, distance: &Distance, sampler: &mut Sampler) -> Result<(), Cancelled> {
        if !self.is_wanted(distance) {
            return Ok(());
        }
        let arguments = sampler.arguments(self.harness.interpreter());
        let run = self.harness.attempt(&arguments, sampler.chooser(), 2000)?;
        self.fuel = self.fuel.saturating_sub(run.steps + sampler.take_work());
        let start = Witness { arguments, choices: run.choices, steps: run.steps };
        let numeric = |input: &Input| match input {
            Input::Argument(at) => matches!(start.arguments[*at], Value::Number(_)),
            Input::Choice(at) => matches!(start.choices[*at], Value::Number(_)),
            Input::Length(_) | Input::Elements(..) => false,
        };
        start.inputs().into_iter().filter(numeric).take(MOST_INPUTS).try_for_each(|input| {
            self.seek(distance, &start, &input)?;
            self.lift(distance, &start, &input)
        })
    }

    /// The distance nearest to zero in the run with this input. `None` if the run does not get to it.
    fn measure(
        &mut self,
        distance: &Distance,
        start: &Witness,
        input: &Input,
        value: Num,
    ) -> Result<Option<Probe>, Cancelled> {
        if !self.is_wanted(distance) {
            return Ok(None);
        }
        let Witness { arguments, choices, .. } = start.clone().with(input, value.clone());
        let mut nearest: Option<Num> = None;
        let run = self.harness.watch(&arguments, &mut Clamped(choices.iter()), RUN_STEPS, &mut |frame| {
            if frame.node == distance.node && frame.function.name == distance.target.function {
                let here = frame.evaluate(&distance.difference);
                nearest = nearest.take().into_iter().chain(here).min_by_key(Num::abs);
            }
        })?;
        self.fuel =
            self.fuel.saturating_sub(run.as_ref().map_or(0, |run| run.steps) + 60 + choices.len() as u64);
        let finished = run.is_some_and(|run| !matches!(run.ending, Ending::LimitReached(_)));
        Ok(nearest.filter(|_| finished).map(|distance| Probe { value, distance }))
    }

    /// Strides toward the root while the distance narrows, and closes in on it once it is passed.
    fn seek(&mut self, distance: &Distance, start: &Witness, input: &Input) -> Result<(), Cancelled> {
        let value = start.get(input).unwrap_or_default();
        let Some(mut near) = self.measure(distance, start, input, value)? else { return Ok(()) };
        let (mut beyond, mut stride) = (None::<Probe>, Num::int(2));
        for turn in 0..MOST_MOVES {
            let value = match &beyond {
                None => &near.value + &stride,
                Some(far) if (&far.value - &near.value).abs() <= Num::ONE => break,
                Some(far) if turn % 2 == 0 => secant(&near, far),
                Some(far) => ((&near.value + &far.value) / Num::int(2)).floor(),
            };
            match self.measure(distance, start, input, value)? {
                Some(probe) if probe.distance.signum() != near.distance.signum() => beyond = Some(probe),
                Some(probe) if beyond.is_some() || probe.distance.abs() < near.distance.abs() => {
                    (near, stride) = (probe, stride * Num::int(2));
                }
                _ if turn == 0 => stride = -stride,
                _ => break,
            }
        }
        Ok(())
    }

    /// Clears the distance's bits from the lowest up, each by changing the same bit of the input (Hensel lifting).
    /// It suits hashes made of sums, odd multiples and exclusive ors, where no bit affects a lower one.
    fn lift(&mut self, distance: &Distance, start: &Witness, input: &Input) -> Result<(), Cancelled> {
        let zeros = |probe: &Probe| probe.distance.to_i128().map(i128::trailing_zeros);
        let mut best = self.measure(distance, start, input, start.get(input).unwrap_or_default())?;
        while let Some(probe) = best.take()
            && let Some(bit @ ..64) = zeros(&probe)
        {
            for value in [&probe.value + Num::power_of_two(bit), &probe.value - Num::power_of_two(bit)] {
                if best.is_none() {
                    best =
                        self.measure(distance, start, input, value)?.filter(|next| zeros(next) > Some(bit));
                }
            }
        }
        Ok(())
    }
}

/// Where the line through the points meets zero, as an integer strictly between them if there is one.
fn secant(a: &Probe, b: &Probe) -> Num {
    let root = &a.value + (&b.value - &a.value) * &a.distance / (&a.distance - &b.distance);
    let (low, high) = ((&a.value).min(&b.value), (&a.value).max(&b.value));
    root.floor().max(low.floor() + Num::ONE).min(high.ceil() - Num::ONE)
}
