//! The lattice of the eight sets of signs (Miné's tutorial, 4.2).

use super::range::solutions;
use super::{Environment, Value, of_kind};
use crate::{Bound, Constraint, Domain, Interval, Linear, Num, Relation, Var};

#[derive(Clone, PartialEq, Debug)]
pub(crate) struct Sign {
    /// Whether a member can be negative, zero, positive.
    signs: [bool; 3],
    /// A positive integer is at least one.
    integer: bool,
}

impl Sign {
    fn part(&self, index: usize) -> Interval {
        let positive = Interval { low: Some(Bound::open(Num::ZERO)), high: None };
        let part = positive.scaled(&Num::int(index as i64 - 1));
        if self.integer { part.integers() } else { part }
    }

    fn filtered(&self, keep: impl Fn(usize, Interval) -> bool) -> Option<Sign> {
        let signs = [0, 1, 2].map(|index| self.signs[index] && keep(index, self.part(index)));
        signs.contains(&true).then_some(Sign { signs, integer: self.integer })
    }

    /// Whether `form` is a multiple of a variable that is not zero, which its range does not tell.
    fn is_nonzero(form: &Linear, environment: &Environment<Sign>) -> bool {
        matches!(form.terms(), [(var, _)] if form.constant().is_zero() && !environment.get(*var).signs[1])
    }
}

impl Value for Sign {
    fn any(var: Var) -> Sign {
        Sign { signs: [true; 3], integer: var.is_integer() }
    }

    fn join(&self, other: &Sign) -> Sign {
        Sign { signs: [0, 1, 2].map(|index| self.signs[index] || other.signs[index]), integer: self.integer }
    }

    fn meet(&self, other: &Sign) -> Option<Sign> {
        self.filtered(|index, _| other.signs[index])
    }

    fn range(&self) -> Interval {
        let parts = (0..3).filter(|index| self.signs[*index]).map(|index| self.part(index));
        parts.fold(Interval::empty(), |hull, part| hull.join(&part))
    }

    fn evaluate(form: &Linear, environment: &Environment<Sign>) -> Sign {
        let (range, nonzero) = (environment.bounds(form), Sign::is_nonzero(form, environment));
        let any = Sign { signs: [true; 3], integer: false };
        any.filtered(|index, part| !(part.meet(&range).is_empty() || (nonzero && index == 1))).unwrap_or(any)
    }

    fn clipped(&self, var: Var, range: &Interval) -> Option<Sign> {
        let own = Sign { signs: self.signs, integer: var.is_integer() };
        own.filtered(|_, part| of_kind(var, part.meet(range)).is_some())
    }

    fn refined(&self, var: Var, constraint: &Constraint, environment: &Environment<Sign>) -> Option<Sign> {
        let nonzero = *constraint.relation() == Relation::Eq
            && Sign::is_nonzero(&constraint.form().without(var), environment);
        self.filtered(|index, part| {
            !(nonzero && index == 1) && of_kind(var, solutions(&part, var, constraint, environment)).is_some()
        })
    }

    fn constraints(&self, var: Var) -> Vec<Constraint> {
        match self.signs {
            [true, false, true] => vec![Constraint::new(var.into(), Relation::Ne)],
            _ => Constraint::within(&var.into(), &self.range()),
        }
    }
}
