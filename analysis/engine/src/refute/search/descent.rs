//! Moving one input until a comparison near a target changes its outcome.
//!
//! The gap between the comparison's sides is taken as a function of the input, and its root is sought with
//! secants and bisection (Korel, "Automated software test data generation", 1990). This needs no formula,
//! so it sees through recursion, nested loops and polynomials.

use holds_domains::Num;
use holds_program::interpreter::{Ending, Value};
use holds_program::{Action, Binary, Cancelled, CheckId, Cond, Edge, Expr, Function, Functions, NodeId};

use super::Hunt;
use super::sampler::Sampler;
use super::shrink::{Knob, Lenient, Witness};
use crate::Origin;

/// Work, in the interpreter's steps: for all targets, and for one run.
const STEPS: u64 = 250_000;
const RUN_STEPS: u64 = 60_000;
/// How many random runs are tried as a start, for each gap.
const STARTS: usize = 4;
const MOST_GAPS: usize = 3;
const MOST_KNOBS: usize = 4;
const MOST_MOVES: usize = 64;

/// The difference of a comparison's sides, where it is made.
struct Gap<'a> {
    target: &'a Origin<CheckId>,
    node: NodeId,
    difference: Expr,
}

/// A value of the input, and the gap that it gave.
#[derive(Clone)]
struct Point {
    input: Num,
    gap: Num,
}

struct Descent<'d, 'a> {
    hunt: &'d mut Hunt<'a>,
    fuel: u64,
}

pub(super) fn descend(
    hunt: &mut Hunt,
    sampler: &mut Sampler,
    functions: &dyn Functions,
) -> Result<(), Cancelled> {
    let targets = hunt.open().to_vec();
    let mut descent = Descent { hunt, fuel: STEPS };
    for target in &targets {
        let function = functions.function(&target.function).filter(|_| descent.fuel > 0);
        for gap in function.map_or(Vec::new(), |function| gaps(&function, target)) {
            for _ in 0..STARTS {
                descent.start(&gap, sampler)?;
            }
        }
    }
    Ok(())
}

/// The comparisons of the check, and then those of the tests on the only way to it.
fn gaps<'a>(function: &Function, target: &'a Origin<CheckId>) -> Vec<Gap<'a>> {
    let incoming = function.incoming();
    let before = |edge: &&Edge| match incoming[edge.from.index()][..] {
        [only] => Some(function.edge(only)),
        _ => None,
    };
    let check = function.check_edges(target.id).next().map(|(edge, _)| function.edge(edge));
    let mut gaps = Vec::new();
    for (at, edge) in std::iter::successors(check, before).take(32).enumerate() {
        let condition =
            edge.action.condition().filter(|_| at == 0 || matches!(edge.action, Action::Assume(_)));
        condition.unwrap_or(&Cond::Const(true)).walk_parts(&mut |part| {
            if let Cond::Compare(_, left, right) = part {
                let difference = Expr::binary(Binary::Sub, left.clone(), right.clone());
                gaps.push(Gap { target, node: edge.from, difference });
            }
        });
    }
    gaps.truncate(MOST_GAPS);
    gaps
}

impl Descent<'_, '_> {
    fn is_wanted(&self, gap: &Gap) -> bool {
        self.fuel > 0 && self.hunt.open().contains(gap.target)
    }

    fn start(&mut self, gap: &Gap, sampler: &mut Sampler) -> Result<(), Cancelled> {
        if !self.is_wanted(gap) {
            return Ok(());
        }
        let arguments = sampler.arguments(self.hunt.interpreter());
        let run = self.hunt.attempt(&arguments, sampler.chooser(), 2000)?;
        self.fuel = self.fuel.saturating_sub(run.steps + sampler.take_work());
        let start = Witness { arguments, choices: run.choices, steps: run.steps };
        let numeric = |knob: &Knob| match knob {
            Knob::Argument(at) => matches!(start.arguments[*at], Value::Number(_)),
            Knob::Choice(at) => matches!(start.choices[*at], Value::Number(_)),
            Knob::Length(_) | Knob::Elements(..) => false,
        };
        start.knobs().into_iter().filter(numeric).take(MOST_KNOBS).try_for_each(|knob| {
            self.seek(gap, &start, &knob)?;
            self.lift(gap, &start, &knob)
        })
    }

    /// The gap nearest to zero in the run with this input. `None` if the run does not get to it.
    fn measure(
        &mut self,
        gap: &Gap,
        start: &Witness,
        knob: &Knob,
        input: Num,
    ) -> Result<Option<Point>, Cancelled> {
        if !self.is_wanted(gap) {
            return Ok(None);
        }
        let Witness { arguments, choices, .. } = start.clone().with(knob, input.clone());
        let mut nearest: Option<Num> = None;
        let run = self.hunt.watch(&arguments, &mut Lenient(choices.iter()), RUN_STEPS, &mut |frame| {
            if frame.node == gap.node && frame.function.name == gap.target.function {
                nearest =
                    nearest.take().into_iter().chain(frame.evaluate(&gap.difference)).min_by_key(Num::abs);
            }
        })?;
        self.fuel =
            self.fuel.saturating_sub(run.as_ref().map_or(0, |run| run.steps) + 60 + choices.len() as u64);
        let finished = run.is_some_and(|run| !matches!(run.ending, Ending::LimitReached(_)));
        Ok(nearest.filter(|_| finished).map(|gap| Point { input, gap }))
    }

    /// Strides toward the root while the gap narrows, and closes in on it once it is passed.
    fn seek(&mut self, gap: &Gap, start: &Witness, knob: &Knob) -> Result<(), Cancelled> {
        let input = start.get(knob).unwrap_or_default();
        let Some(mut near) = self.measure(gap, start, knob, input)? else { return Ok(()) };
        let (mut beyond, mut stride) = (None::<Point>, Num::int(2));
        for turn in 0..MOST_MOVES {
            let input = match &beyond {
                None => &near.input + &stride,
                Some(far) if (&far.input - &near.input).abs() <= Num::ONE => break,
                Some(far) if turn % 2 == 0 => secant(&near, far),
                Some(far) => ((&near.input + &far.input) / Num::int(2)).floor(),
            };
            match self.measure(gap, start, knob, input)? {
                Some(point) if point.gap.signum() != near.gap.signum() => beyond = Some(point),
                Some(point) if beyond.is_some() || point.gap.abs() < near.gap.abs() => {
                    (near, stride) = (point, stride * Num::int(2));
                }
                _ if turn == 0 => stride = -stride,
                _ => break,
            }
        }
        Ok(())
    }

    /// Clears the gap's bits from the lowest up, each by changing the same bit of the input (Hensel lifting).
    /// It suits hashes made of sums, odd multiples and exclusive ors, where no bit affects a lower one.
    fn lift(&mut self, gap: &Gap, start: &Witness, knob: &Knob) -> Result<(), Cancelled> {
        let zeros = |point: &Point| point.gap.to_i128().map(i128::trailing_zeros);
        let mut best = self.measure(gap, start, knob, start.get(knob).unwrap_or_default())?;
        while let Some(point) = best.take()
            && let Some(bit @ ..64) = zeros(&point)
        {
            for input in [&point.input + Num::power_of_two(bit), &point.input - Num::power_of_two(bit)] {
                if best.is_none() {
                    best = self.measure(gap, start, knob, input)?.filter(|next| zeros(next) > Some(bit));
                }
            }
        }
        Ok(())
    }
}

/// Where the line through the points meets zero, as an integer strictly between them if there is one.
fn secant(a: &Point, b: &Point) -> Num {
    let root = &a.input + (&b.input - &a.input) * &a.gap / (&a.gap - &b.gap);
    let (low, high) = ((&a.input).min(&b.input), (&a.input).max(&b.input));
    root.floor().max(low.floor() + Num::ONE).min(high.ceil() - Num::ONE)
}
