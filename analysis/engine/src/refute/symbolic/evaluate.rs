//! Expressions and conditions along one path.
//!
//! A test that the path leaves open is decided by the model, and a copy of the state is put aside with the
//! other outcome. The copy takes the step again from its start, so a step must finish all its tests before it
//! changes a variable.

use std::rc::Rc;

use holds_domains::{Constraint, Linear, Num};
use holds_program::{ArrayId, Comparison, Cond, Expr, Slice};

use super::frontier::Reason;
use super::state::Event;
use super::{Executor, Flow, Stop};

/// A path with a larger number in a value is given up.
pub(super) const MOST_BITS: u64 = 1400;
/// A quantifier is unrolled no further than this while its end is symbolic.
const LONGEST_UNROLLING: usize = 48;

fn constraint(form: &Linear, comparison: Comparison) -> Constraint {
    comparison.constraint(form, &Linear::default())
}

impl Executor<'_> {
    pub(super) fn record(&mut self, event: Event) {
        self.trail.extend(&mut self.state.mark, event);
    }

    /// Whether `form comparison 0` holds in the model. If it need not, the other outcome is queued as a new path.
    pub(super) fn decide(&mut self, form: Linear, comparison: Comparison) -> Flow<bool> {
        self.budget.spend(6);
        if self.budget.is_spent() {
            return Err(Stop::Incomplete);
        }
        let truth = comparison.holds(self.state.path.value(&form).signum().cmp(&0));
        let held = if truth { comparison } else { comparison.negated() };
        if form.as_constant().is_none() {
            self.budget.spend(15 + 8 * form.terms().len());
            let taken = constraint(&form, held);
            if self.state.path.settles(&taken) != Some(true) {
                self.state.depth += 1;
                let mut other = self.state.clone();
                other.mark = self.step_start;
                self.enqueue(Reason::Outcome(!truth), other, vec![constraint(&form, held.negated())]);
                self.state.path.add(&taken);
            }
        }
        self.record(Event::Guard(self.state.call.node, Rc::new(form), held));
        Ok(truth)
    }

    /// Goes on only with the runs in which `form comparison 0` holds.
    pub(super) fn require_comparison(&mut self, form: Linear, comparison: Comparison) -> Flow<()> {
        match form.as_constant() {
            Some(value) if comparison.holds(value.signum().cmp(&0)) => self.budget.spend(6),
            Some(_) => return Err(Stop::Ended),
            None => self.state.path.assume(&[constraint(&form, comparison)], &mut self.budget)?,
        }
        self.record(Event::Guard(self.state.call.node, Rc::new(form), comparison));
        Ok(())
    }

    /// The form's value in the model. The other values are left to other paths.
    pub(super) fn concretise(&mut self, form: &Linear) -> Flow<Num> {
        let value = self.state.path.value(form);
        self.decide(form.offset(&-&value), Comparison::Eq)?;
        Ok(value)
    }

    /// `None` if the value is unknown or undefined.
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Flow<Option<Linear>> {
        let value = match expr {
            Expr::Const(value) => Some(value.clone().into()),
            Expr::Var(var) => self.state.call.slots[var.index()].as_deref().cloned(),
            Expr::Position(depth) => self.positions.iter().rev().nth((*depth).into()).cloned(),
            Expr::Element(array, index) => match self.evaluate(index)? {
                Some(index) => self.read(*array, index)?,
                None => None,
            },
            Expr::FirstZero(array, from) => Some(self.first_zero(*array, from)?),
            Expr::Unary(operator, operand) => {
                self.evaluate(operand)?.map(|operand| self.unary(*operator, operand)).transpose()?
            }
            Expr::Binary(operator, left, right) => match self.evaluate(left)?.zip(self.evaluate(right)?) {
                Some((left, right)) => self.binary(*operator, left, right)?,
                None => None,
            },
            Expr::Select(condition, then, otherwise) => match self.test(condition)? {
                Some(truth) => self.evaluate(if truth { then } else { otherwise })?,
                None => None,
            },
        };
        value.map(|value| self.charge_for(value)).transpose()
    }

    /// Each place where the zero can be is a path of its own.
    fn first_zero(&mut self, array: ArrayId, from: &Expr) -> Flow<Linear> {
        let mut zero = None;
        self.find(&Slice { array, low: Some(from.clone()), high: None }, |executor| {
            let index = executor.known(&Expr::Position(0))?;
            let element = executor.read(array, index.clone())?.ok_or(Stop::Incomplete)?;
            zero = executor.decide(element, Comparison::Eq)?.then_some(index);
            Ok(zero.is_some())
        })?;
        zero.map_or_else(|| Ok(self.bounds(&Slice { array, low: None, high: None })?.1), Ok)
    }

    fn charge_for(&mut self, value: Linear) -> Flow<Linear> {
        let numbers = value.terms().iter().map(|(_, factor)| factor).chain([value.constant()]);
        let (mut work, mut bits) = (0, 0);
        for number in numbers {
            let size = number.bits();
            bits = bits.max(size);
            work += if size < 64 {
                2
            } else if number.is_integer() {
                20 + size / 4
            } else {
                4 * size
            };
        }
        self.budget.spend(work as usize);
        if bits > MOST_BITS { Err(Stop::Incomplete) } else { Ok(value) }
    }

    pub(super) fn known(&mut self, expr: &Expr) -> Flow<Linear> {
        self.evaluate(expr)?.ok_or(Stop::Incomplete)
    }

    fn difference(&mut self, left: &Expr, right: &Expr) -> Flow<Option<Linear>> {
        Ok(self.evaluate(left)?.zip(self.evaluate(right)?).map(|(left, right)| &left - &right))
    }

    /// `None` if the truth is unknown.
    pub(super) fn test(&mut self, condition: &Cond) -> Flow<Option<bool>> {
        match condition {
            Cond::Const(truth) => Ok(Some(*truth)),
            Cond::Compare(comparison, left, right) => {
                self.difference(left, right)?.map(|form| self.decide(form, *comparison)).transpose()
            }
            Cond::And(parts) | Cond::Or(parts) => {
                let neutral = matches!(condition, Cond::And(_));
                let mut outcome = Some(neutral);
                for part in parts {
                    match self.test(part)? {
                        Some(truth) if truth != neutral => return Ok(Some(truth)),
                        truth => outcome = outcome.and(truth),
                    }
                }
                Ok(outcome)
            }
            Cond::All(slice, body) | Cond::Some(slice, body) => {
                let sought = matches!(condition, Cond::Some(..));
                let found =
                    self.find(slice, |executor| Ok(executor.test(body)?.ok_or(Stop::Incomplete)? == sought))?;
                Ok(Some(found == sought))
            }
        }
    }

    /// Goes on only with the runs that meet the condition. Returns false if its truth is unknown.
    pub(super) fn require(&mut self, condition: &Cond) -> Flow<bool> {
        match condition {
            Cond::Compare(comparison, left, right) => {
                let form = self.difference(left, right)?;
                Ok(form.map(|form| self.require_comparison(form, *comparison)).transpose()?.is_some())
            }
            Cond::And(parts) => parts.iter().try_fold(true, |known, part| Ok(self.require(part)? && known)),
            Cond::All(slice, body) => Ok(self.require_lazily(slice, body)?
                || !self.find(slice, |executor| executor.require(body).map(|known| !known))?),
            _ => match self.test(condition)? {
                Some(false) => Err(Stop::Ended),
                truth => Ok(truth.is_some()),
            },
        }
    }

    /// Whether `hit` is true at some position of the slice.
    fn find(&mut self, slice: &Slice, mut hit: impl FnMut(&mut Self) -> Flow<bool>) -> Flow<bool> {
        let (mut index, end) = self.bounds(slice)?;
        let symbolic = self.state.path.simplified(&(&end - &index)).as_constant().is_none();
        for _ in 0..if symbolic { LONGEST_UNROLLING } else { usize::MAX } {
            if !self.decide(&index - &end, Comparison::Lt)? {
                return Ok(false);
            }
            self.positions.push(index.clone());
            let found = hit(self)?;
            self.positions.pop();
            if found {
                return Ok(true);
            }
            index = index.offset(&Num::ONE);
        }
        Err(Stop::Incomplete)
    }
}
