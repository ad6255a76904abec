//! Random arguments that meet a function's `requires`.
//!
//! Arguments are drawn freely, and then mended: one operand of a false comparison is moved to where the
//! comparison holds, on the guess that it is linear in that operand (Korel, "Automated software test data
//! generation", 1990).

use std::sync::Arc;

use holds_domains::{Num, Var};
use holds_program::interpreter::{Choice, Chooser, Frame, Interpreter, List, Random, Value};
use holds_program::{ArrayId, Binary, Comparison, Expr, Function, Functions, Parameter, Role};

use super::call_tree;

const MOST_REPAIRS: usize = 24;
/// Random values favour the constants of this many functions, nearest first.
const MOST_FUNCTIONS_READ: usize = 8;
/// An array grows by this many random elements at most; after them, it repeats one.
const MOST_DRAWN: i64 = 12;

pub(super) struct Sampler<'a> {
    entry: &'a Function,
    inputs: Vec<Var>,
    values: Random,
    random: fastrand::Rng,
    /// What drawing and mending have cost, in the interpreter's steps.
    work: u64,
}

impl<'a> Sampler<'a> {
    pub fn new(entry: &'a Arc<Function>, functions: &dyn Functions, seed: u64) -> Sampler<'a> {
        let mut constants = Vec::new();
        for function in call_tree(entry, functions, MOST_FUNCTIONS_READ) {
            for edge in &function.edges {
                let is_ghost = |var: &Var| function.variable(*var).role == Role::Ghost;
                if !edge.action.writes(&function).iter().any(is_ghost) {
                    edge.action.walk(&mut |part| constants.extend(part.as_const().cloned()));
                }
            }
        }
        constants.sort();
        constants.dedup();
        let random = fastrand::Rng::with_seed(!seed);
        Sampler {
            entry,
            inputs: entry.explicit_inputs(),
            values: Random::new(seed, constants),
            random,
            work: 0,
        }
    }

    pub fn chooser(&mut self) -> &mut Random {
        &mut self.values
    }

    /// The work done since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// Arguments for the next run. They meet the `requires` unless mending failed.
    pub fn arguments(&mut self, interpreter: &mut Interpreter) -> Vec<Value> {
        self.values.change_habits();
        let entry = self.entry;
        self.work += 20 + 10 * entry.explicit_parameters().len() as u64;
        let mut arguments: Vec<_> =
            entry.explicit_parameters().iter().map(|parameter| self.draw(*parameter)).collect();
        for _ in 0..if entry.requires.is_empty() { 0 } else { MOST_REPAIRS } {
            self.work += 25;
            let frame = interpreter.at_entry(entry, &arguments);
            let Some(broken) = entry.requires.iter().find(|clause| frame.test(clause) == Some(false)) else {
                break;
            };
            let Some((comparison, left, right)) = self.random.choice(frame.culprits(broken)) else { break };
            if let Some((operand, value)) =
                self.repair(&frame, comparison, Expr::binary(Binary::Sub, left, right))
            {
                match operand {
                    Expr::FirstZero(array, from) => {
                        let from = frame.evaluate(&from).unwrap_or_default().max(Num::ZERO);
                        self.end_string(&mut arguments, array, &from, &value.floor().max(from.clone()))
                    }
                    _ => self.assign(&mut arguments, &operand, value),
                };
            }
        }
        arguments
    }

    fn draw(&mut self, parameter: Parameter) -> Value {
        match parameter {
            Parameter::Scalar(var) => {
                let ty = self.entry.variable(var).ty;
                Value::typed(self.values.choose(&Choice::of(ty)), ty)
            }
            Parameter::Array(array) => {
                let length = [0, 1, 1, 2, 2, 3, 3, 4, 5, 8][self.random.usize(..10)];
                Value::Array(self.resized(&List::default(), array, &Num::int(length)))
            }
        }
    }

    fn resized(&mut self, list: &List, array: ArrayId, length: &Num) -> List {
        let ty = self.entry.array(array).element;
        let mut element = || Value::typed(self.values.choose(&Choice::of(ty)), ty);
        let mut list = list.slice(&Num::ZERO, length);
        let missing = length - list.length();
        match missing.to_i64().filter(|missing| *missing <= MOST_DRAWN) {
            Some(missing) => (0..missing).for_each(|_| list.push(element(), Num::ONE)),
            None => list.push(element(), missing),
        }
        list
    }

    /// An operand of `gap`, and a value for it with which `gap` may compare with zero as it should.
    fn repair(&mut self, frame: &Frame, comparison: Comparison, gap: Expr) -> Option<(Expr, Num)> {
        let mut operands = Vec::new();
        gap.walk(&mut |part| {
            if matches!(part, Expr::Var(_) | Expr::Element(..) | Expr::FirstZero(..)) {
                operands.push(part);
            }
        });
        let operand = self.random.choice(operands)?;
        let (now, error) = (frame.evaluate(operand)?, frame.evaluate(&gap)?);
        let next = gap.rewrite(&mut |part| (part == operand).then(|| (&now + Num::ONE).into()));
        let slope = frame.evaluate(&next)? - &error;
        if slope.is_zero() || comparison == Comparison::Ne {
            return Some((operand.clone(), now + Num::int(self.random.i64(-3..=3))));
        }
        let root = now - error / &slope;
        let side = match comparison {
            Comparison::Eq | Comparison::Ne => return Some((operand.clone(), root)),
            Comparison::Lt | Comparison::Le => -slope.signum(),
            Comparison::Gt | Comparison::Ge => slope.signum(),
        };
        let strict = matches!(comparison, Comparison::Lt | Comparison::Gt);
        let margin = i64::from(strict) + [0, 0, 1, 2, 3, 6][self.random.usize(..6)];
        let unit = if operand.is_integer() { 1 } else { [1, 2, 8, 100][self.random.usize(..4)] };
        let value = root + Num::ratio(side * margin, unit);
        Some((operand.clone(), if operand.is_integer() && side > 0 { value.ceil() } else { value }))
    }

    /// Makes `end` the first zero from `from` on. The array grows if it has to.
    fn end_string(&mut self, arguments: &mut [Value], array: ArrayId, from: &Num, end: &Num) -> Option<()> {
        let at = self.entry.parameters.iter().position(|own| *own == Parameter::Array(array))?;
        let Value::Array(list) = &arguments[at] else { return None };
        let (after, zero) = (end + Num::ONE, Value::Number(Num::ZERO));
        let list = self.resized(list, array, &list.length().max(after.clone()));
        let mut mended = list.slice(&Num::ZERO, from);
        for (value, count) in list.slice(from, end).stretches() {
            mended.push(if *value == zero { Value::Number(Num::ONE) } else { value.clone() }, count.clone());
        }
        mended.push(zero, Num::ONE);
        for (value, count) in list.slice(&after, &list.length()).stretches() {
            mended.push(value.clone(), count.clone());
        }
        arguments[at] = Value::Array(mended);
        Some(())
    }

    fn assign(&mut self, arguments: &mut [Value], operand: &Expr, value: Num) -> Option<()> {
        let (var, index) = match operand {
            Expr::Var(var) => (*var, None),
            Expr::Element(array, index) => (self.entry.array(*array).length, Some(index.as_const()?)),
            _ => return None,
        };
        let at = self.inputs.iter().position(|input| *input == var)?;
        let fitted = |ty| Value::typed(Choice::of(ty).nearest(value.clone()), ty);
        arguments[at] = match (self.entry.parameters[at], &arguments[at], index) {
            (Parameter::Array(array), Value::Array(list), Some(index)) => {
                let length = list.length();
                let (low, high) = if length > Num::int(MOST_DRAWN) && self.random.bool() {
                    (index.clone(), length)
                } else {
                    (index.clone(), index + Num::ONE)
                };
                Value::Array(list.spliced(&low, &high, fitted(self.entry.array(array).element), &high - &low))
            }
            (Parameter::Array(array), Value::Array(list), None) => {
                Value::Array(self.resized(list, array, &value.floor().max(Num::ZERO)))
            }
            _ => fitted(self.entry.variable(var).ty),
        };
        Some(())
    }
}
