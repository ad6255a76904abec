//! Values that are linear in the number of the iteration, and how long they stay so.

use holds_domains::Num;

use crate::interpreter::memory::View;
use crate::{Binary, Comparison, Cond, Expr, Unary};

/// Lines on larger numbers are given up, which bounds the work of a step.
const MOST_BITS: u64 = 256;

/// `base + k * gain` in iteration `k`.
#[derive(Clone, PartialEq, Debug)]
pub(super) struct Line {
    base: Num,
    gain: Num,
}

/// All that has been computed is right in the iterations `0 <= k < count`.
#[derive(Default)]
pub(super) struct Horizon(Option<Num>);

pub(super) struct Scope<'a> {
    /// For each variable; `None` if it is unknown.
    pub lines: Vec<Option<Line>>,
    pub arrays: Option<View<'a>>,
}

impl Line {
    pub fn constant(base: Num) -> Line {
        Line { base, gain: Num::ZERO }
    }

    /// The line whose first two values are the first values of these.
    pub fn through(first: &Line, second: &Line) -> Line {
        Line { base: first.base.clone(), gain: &second.base - &first.base }
    }

    pub fn at(&self, iteration: &Num) -> Num {
        &self.base + &self.gain * iteration
    }

    /// The same, one iteration later.
    pub fn advanced(&self) -> Line {
        Line { base: &self.base + &self.gain, gain: self.gain.clone() }
    }

    fn fixed(&self) -> Option<&Num> {
        self.gain.is_zero().then_some(&self.base)
    }

    fn minus(&self, other: &Line) -> Line {
        Line { base: &self.base - &other.base, gain: &self.gain - &other.gain }
    }

    fn scaled(&self, factor: &Num) -> Line {
        Line { base: &self.base * factor, gain: &self.gain * factor }
    }
}

impl Horizon {
    /// `None` if there is no end.
    pub fn count(&self) -> Option<&Num> {
        self.0.as_ref()
    }

    /// How `line` compares with zero in iteration 0. The horizon closes in to where that changes.
    fn compare(&mut self, comparison: Comparison, line: &Line) -> bool {
        let holds_at = |value: &Num| comparison.holds(value.signum().cmp(&0));
        let truth = holds_at(&line.base);
        if line.gain.signum() * line.base.signum() <= 0 && !line.gain.is_zero() {
            // The sign changes only on reaching the root and on leaving it.
            let reached = (-&line.base / &line.gain).ceil();
            let left = &reached + Num::ONE;
            let change = [reached, left].into_iter().find(|iteration| holds_at(&line.at(iteration)) != truth);
            self.0 = self.0.take().into_iter().chain(change).min();
        }
        truth
    }

    /// `line / divisor` rounded down: it gains whole units, or stays within one.
    fn floor(&mut self, line: &Line, divisor: &Num) -> Line {
        let exact = line.scaled(&(Num::ONE / divisor));
        let gain = (&exact.gain + Num::ratio(1, 2)).floor();
        let floor = Line { base: exact.base.floor(), gain };
        let fraction = exact.minus(&floor);
        self.compare(Comparison::Ge, &fraction);
        self.compare(Comparison::Lt, &fraction.minus(&Line::constant(Num::ONE)));
        floor
    }

    fn quotient(&mut self, line: &Line, divisor: &Num) -> Line {
        let sign = Num::int(if self.compare(Comparison::Ge, line) { 1 } else { -1 });
        self.floor(&line.scaled(&sign), &divisor.abs()).scaled(&(sign * Num::int(divisor.signum())))
    }

    fn modulo(&mut self, line: &Line, modulus: &Num) -> Line {
        line.minus(&self.floor(line, modulus).scaled(modulus))
    }

    fn unary(&mut self, operator: Unary, line: Line) -> Line {
        match operator {
            Unary::Abs if self.compare(Comparison::Ge, &line) => line,
            Unary::Abs | Unary::Neg => line.scaled(&Num::int(-1)),
            Unary::Floor => self.floor(&line, &Num::ONE),
            Unary::Wrap(target) => {
                let (shifted, modulus) = (line.minus(&Line::constant(target.min())), target.modulus());
                line.minus(&self.floor(&shifted, &modulus).scaled(&modulus))
            }
        }
    }

    fn binary(&mut self, operator: Binary, left: Line, right: Line) -> Option<Line> {
        Some(match (operator, left.fixed(), right.fixed()) {
            (_, Some(a), Some(b)) => Line::constant(operator.apply(a, b)?),
            (Binary::Add, ..) => Line { base: &left.base + &right.base, gain: &left.gain + &right.gain },
            (Binary::Sub, ..) => left.minus(&right),
            (Binary::Mul, Some(factor), _) => right.scaled(factor),
            (Binary::Mul, _, Some(factor)) => left.scaled(factor),
            (Binary::Min | Binary::Max, ..) => {
                let left_is_less = self.compare(Comparison::Le, &left.minus(&right));
                if left_is_less == (operator == Binary::Min) { left } else { right }
            }
            (Binary::Divide, _, Some(by)) if !by.is_zero() => left.scaled(&(Num::ONE / by)),
            (Binary::Quotient, _, Some(by)) if !by.is_zero() => self.quotient(&left, by),
            (Binary::Remainder, _, Some(by)) if !by.is_zero() => {
                left.minus(&self.quotient(&left, by).scaled(by))
            }
            (Binary::ShiftLeft, _, Some(by)) => left.scaled(&operator.apply(&Num::ONE, by)?),
            (Binary::ShiftRight, _, Some(by)) => self.floor(&left, &Binary::ShiftLeft.apply(&Num::ONE, by)?),
            (Binary::BitAnd, _, Some(mask)) => {
                let modulus = u64::try_from(mask.to_i64()?).ok()? + 1;
                modulus.is_power_of_two().then(|| self.modulo(&left, &(mask + Num::ONE)))?
            }
            _ => return None,
        })
    }
}

impl Scope<'_> {
    /// `None` if the value is unknown or not linear.
    pub fn line(&self, expr: &Expr, horizon: &mut Horizon) -> Option<Line> {
        let line = match expr {
            Expr::Const(value) => Line::constant(value.clone()),
            Expr::Var(var) => self.lines[var.index()].clone()?,
            Expr::FirstZero(..) | Expr::Position(_) => return None,
            Expr::Element(array, index) => {
                let (index, elements) = (self.line(index, horizon)?, self.arrays?.array(*array));
                let value = elements.get(&index.base)?.known()?;
                if index.gain.is_negative() || !index.gain.is_integer() {
                    return None;
                }
                horizon.compare(
                    Comparison::Lt,
                    &index.minus(&Line::constant(elements.next_change(&index.base))),
                );
                Line::constant(value.clone())
            }
            Expr::Unary(operator, operand) => {
                let operand = self.line(operand, horizon)?;
                horizon.unary(*operator, operand)
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.line(left, horizon)?, self.line(right, horizon)?);
                horizon.binary(*operator, left, right)?
            }
            Expr::Select(condition, then, otherwise) => {
                self.line(if self.test(condition, horizon)? { then } else { otherwise }, horizon)?
            }
        };
        (line.base.bits() + line.gain.bits() <= MOST_BITS).then_some(line)
    }

    /// The truth in iteration 0, and so in all up to the horizon.
    pub fn test(&self, condition: &Cond, horizon: &mut Horizon) -> Option<bool> {
        match condition {
            Cond::Const(value) => Some(*value),
            Cond::Compare(comparison, left, right) => {
                let difference = self.line(left, horizon)?.minus(&self.line(right, horizon)?);
                Some(horizon.compare(*comparison, &difference))
            }
            Cond::And(parts) | Cond::Or(parts) => {
                let neutral = matches!(condition, Cond::And(_));
                for part in parts {
                    if self.test(part, horizon)? != neutral {
                        return Some(!neutral);
                    }
                }
                Some(neutral)
            }
            Cond::All(..) | Cond::Some(..) => None,
        }
    }
}
