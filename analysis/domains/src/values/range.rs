//! Intervals as values (Cousot and Cousot; Miné's tutorial, 4.5 to 4.7).

use super::{Environment, Value, of_kind, satisfying};
use crate::{Bound, Constraint, Domain, Interval, Linear, Num, Thresholds, Var};

impl Value for Interval {
    fn any(_: Var) -> Interval {
        Interval::ALL
    }

    fn join(&self, other: &Interval) -> Interval {
        Interval::join(self, other)
    }

    fn meet(&self, other: &Interval) -> Option<Interval> {
        Some(Interval::meet(self, other)).filter(|range| !range.is_empty())
    }

    fn widen(&self, next: &Interval, thresholds: &Thresholds) -> Interval {
        let mut hull = Interval::join(self, next);
        if hull.low != self.low {
            hull.low = hull.low_value().and_then(|low| thresholds.below(low)).cloned().map(Bound::closed);
        }
        if hull.high != self.high {
            hull.high = hull.high_value().and_then(|high| thresholds.above(high)).cloned().map(Bound::closed);
        }
        hull
    }

    fn range(&self) -> Interval {
        self.clone()
    }

    fn evaluate(form: &Linear, environment: &Environment<Interval>) -> Interval {
        environment.bounds(form)
    }

    fn clipped(&self, var: Var, range: &Interval) -> Option<Interval> {
        of_kind(var, Interval::meet(self, range))
    }

    fn refined(&self, var: Var, constraint: &Constraint, environment: &Environment<Self>) -> Option<Self> {
        self.clipped(var, &solutions(self, var, constraint, environment))
    }
}

/// Contains the members of `range` that `var` can take where `constraint` holds.
pub(super) fn solutions(
    range: &Interval,
    var: Var,
    constraint: &Constraint,
    others: &impl Domain,
) -> Interval {
    let factor = constraint.form().coefficient(var);
    let rest = others.bounds(&constraint.form().without(var));
    let total = satisfying(&range.scaled(&factor).plus(&rest), constraint.relation());
    total.minus(&rest).scaled(&(Num::ONE / factor)).meet(range)
}
