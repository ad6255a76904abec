//! Domains that describe each variable on its own (Miné's tutorial on numeric invariants, chapter 4).

mod congruence;
mod environment;
mod range;
mod set;
mod sign;

use std::fmt::Debug;

use crate::{Bound, Constraint, Interval, Linear, Num, Operation, Relation, Stride, Thresholds, Var};
use environment::Environment;

pub(crate) type Signs = Environment<sign::Sign>;
pub(crate) type Constants = Environment<set::Set<1>>;
pub(crate) type ConstantSets = Environment<set::Set<16>>;
pub(crate) type Intervals = Environment<Interval>;
pub(crate) type Congruences = Environment<congruence::Congruence>;

/// A set of numbers that is never empty: where a result can be, it is `None`.
pub(crate) trait Value: Clone + PartialEq + Debug + Send + Sync + 'static {
    /// Every value of the kind of `var`.
    fn any(var: Var) -> Self;

    fn join(&self, other: &Self) -> Self;

    fn meet(&self, other: &Self) -> Option<Self>;

    fn widen(&self, next: &Self, _thresholds: &Thresholds) -> Self {
        self.join(next)
    }

    fn range(&self) -> Interval;

    fn stride(&self) -> Option<Stride> {
        self.range().as_point().cloned().map(Stride::point)
    }

    fn evaluate(form: &Linear, environment: &Environment<Self>) -> Self;

    /// The members that are in `range` and of the kind of `var`.
    fn clipped(&self, var: Var, range: &Interval) -> Option<Self>;

    /// The members that `var` can take where `constraint` holds.
    fn refined(&self, var: Var, constraint: &Constraint, environment: &Environment<Self>) -> Option<Self>;

    /// The results of an operation that is not linear, for values that can list them.
    fn results(_operation: Operation, _left: &Self, _right: &Self) -> Option<Self> {
        None
    }

    fn constraints(&self, var: Var) -> Vec<Constraint> {
        Constraint::within(&var.into(), &self.range())
    }

    /// The cases that together say more than `constraints`.
    fn cases(&self, _var: Var) -> Option<Vec<Constraint>> {
        None
    }
}

/// The smallest interval around the members of `range` that satisfy `relation`.
pub(crate) fn satisfying(range: &Interval, relation: &Relation) -> Interval {
    let shaved = |end: &Bound| Bound { value: end.value.clone(), open: end.open || end.value.is_zero() };
    match relation {
        Relation::Ne => {
            Interval { low: range.low.as_ref().map(shaved), high: range.high.as_ref().map(shaved) }
        }
        Relation::Multiple(modulus) => Stride::new(modulus.clone(), Num::ZERO).tighten(range),
        _ => range.meet(&relation.range()),
    }
}

/// The part of `range` that `var` can take, if there is one.
fn of_kind(var: Var, range: Interval) -> Option<Interval> {
    Some(if var.is_integer() { range.integers() } else { range }).filter(|range| !range.is_empty())
}
