//! A call in progress, as an observer sees it.

use holds_domains::{Meter, Num, Var};
use rustc_hash::FxHashSet;

use super::evaluate::{Evaluator, Witness};
use super::memory::View;
use super::{Limits, Value};
use crate::{ArrayId, Comparison, Cond, Expr, Function, NodeId};

/// Looking never changes the run: an element that has not been chosen yet is unknown.
pub struct Frame<'a> {
    pub function: &'a Function,
    pub node: NodeId,
    /// 0 in the call that the run starts with.
    pub depth: usize,
    view: View<'a>,
    limits: Limits,
}

/// The work allowed for one question.
const FUEL: u64 = 10_000_000;
/// Observers test conditions at every step, and one over a slice of a huge array could take all of `FUEL`.
const FUEL_PER_TEST: u64 = 4_000;

impl<'a> Frame<'a> {
    pub(super) fn new(
        function: &'a Function,
        node: NodeId,
        depth: usize,
        view: View<'a>,
        limits: Limits,
    ) -> Self {
        Frame { function, node, depth, view, limits }
    }

    fn evaluator(&self) -> Evaluator<'a> {
        Evaluator::new(self.view, self.limits.bits(), FUEL)
    }

    /// `None` if the variable is unknown, or has not been set.
    pub fn number(&self, var: Var) -> Option<&'a Num> {
        self.view.slot(var).known()
    }

    pub fn value(&self, var: Var) -> Value {
        self.view.slot(var).value(self.function.variable(var).ty)
    }

    pub fn array(&self, array: ArrayId) -> Value {
        self.view.array(array).value(self.function.array(array).element)
    }

    /// `None` if the value is unknown, undefined, or past the limits.
    pub fn evaluate(&self, expr: &Expr) -> Option<Num> {
        self.view.word(expr).map(Num::int).or_else(|| self.evaluator().number(expr).ok()?)
    }

    /// `None` if the truth is unknown, undefined, or past the limits.
    pub fn test(&self, condition: &Cond) -> Option<bool> {
        let exactly = || Evaluator::new(self.view, self.limits.bits(), FUEL_PER_TEST).test(condition).ok()?;
        self.view.word_test(condition).or_else(exactly)
    }

    /// The comparisons that make a false condition false, with every index of an element a constant.
    pub fn culprits(&self, condition: &Cond) -> Vec<(Comparison, Expr, Expr)> {
        let mut culprits = Vec::new();
        blame(&mut self.evaluator(), condition, &mut culprits);
        culprits
    }

    /// The variables, elements and sides of the culprits, each once, with their values.
    pub(super) fn operands(&self, condition: &Cond) -> Vec<(Expr, Value)> {
        let culprits = self.culprits(condition);
        let mut parts = Vec::new();
        for side in culprits.iter().flat_map(|(_, left, right)| [left, right]) {
            side.walk(&mut |part| {
                if matches!(part, Expr::Var(_) | Expr::Element(..) | Expr::FirstZero(..)) {
                    parts.push(part);
                }
            });
            parts.push(side);
        }
        Meter::charge(4 * parts.len());
        let mut operands: Vec<(Expr, Value)> = Vec::new();
        let mut seen = FxHashSet::default();
        for part in parts.into_iter().filter(|part| seen.insert(*part)) {
            let value = match part {
                Expr::Const(_) => continue,
                Expr::Var(var) => self.value(*var),
                _ => self.evaluate(part).map_or(Value::Unknown, Value::Number),
            };
            if value != Value::Unknown {
                operands.push((part.clone(), value));
            }
        }
        operands
    }
}

fn blame(evaluator: &mut Evaluator, condition: &Cond, culprits: &mut Vec<(Comparison, Expr, Expr)>) {
    match condition {
        Cond::Const(_) | Cond::Some(..) => {}
        Cond::Compare(comparison, left, right) => {
            let [left, right] = [left, right].map(|side| {
                side.rewrite(&mut |part| match part {
                    Expr::Position(_) => evaluator.number(part).ok()?.map(Expr::Const),
                    Expr::Element(array, index) => {
                        Some(Expr::element(*array, evaluator.number(index).ok()??.into()))
                    }
                    _ => None,
                })
            });
            culprits.push((*comparison, left, right));
        }
        Cond::And(parts) => {
            if let Some(part) = parts.iter().find(|part| matches!(evaluator.test(part), Ok(Some(false)))) {
                blame(evaluator, part, culprits);
            }
        }
        Cond::Or(parts) => parts.iter().for_each(|part| blame(evaluator, part, culprits)),
        Cond::All(slice, body) => {
            if let Ok(Witness::At(index)) = evaluator.find(slice, body, false) {
                evaluator.positions.push(index);
                blame(evaluator, body, culprits);
                evaluator.positions.pop();
            }
        }
    }
}
