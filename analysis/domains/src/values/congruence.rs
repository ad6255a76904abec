//! Congruences as values (Granger; Miné's tutorial, 4.8).

use super::{Environment, Value};
use crate::{Constraint, Domain, Interval, Linear, Num, Relation, Stride, Thresholds, Var};

/// A progression, or any real number.
#[derive(Clone, PartialEq, Debug)]
pub(crate) struct Congruence(Option<Stride>);

impl Value for Congruence {
    fn any(var: Var) -> Congruence {
        Congruence(var.is_integer().then_some(Stride::INTEGERS))
    }

    fn join(&self, other: &Congruence) -> Congruence {
        Congruence(self.0.as_ref().zip(other.0.as_ref()).map(|(ours, theirs)| ours.join(theirs)))
    }

    fn meet(&self, other: &Congruence) -> Option<Congruence> {
        match (&self.0, &other.0) {
            (Some(ours), Some(theirs)) => ours.meet(theirs).map(|both| Congruence(Some(both))),
            (None, known) | (known, None) => Some(Congruence(known.clone())),
        }
    }

    /// A whole modulus has finitely many whole divisors, but a fraction can be halved for ever.
    fn widen(&self, next: &Congruence, _: &Thresholds) -> Congruence {
        let both = self.join(next);
        let settles = both == *self || self.range().as_point().is_some();
        Congruence(both.0.filter(|stride| settles || stride.modulus().is_integer()))
    }

    fn range(&self) -> Interval {
        self.0.as_ref().map_or(Interval::ALL, |stride| stride.tighten(&Interval::ALL))
    }

    fn stride(&self) -> Option<Stride> {
        self.0.clone()
    }

    fn evaluate(form: &Linear, environment: &Environment<Congruence>) -> Congruence {
        Congruence(environment.stride(form))
    }

    fn clipped(&self, var: Var, range: &Interval) -> Option<Congruence> {
        let own = self.meet(&Congruence::any(var))?;
        let range = own.0.as_ref().map_or_else(|| range.clone(), |stride| stride.tighten(range));
        let point = range.as_point().map(|point| Congruence(Some(Stride::point(point.clone()))));
        (!range.is_empty()).then(|| point.unwrap_or(own))
    }

    fn refined(&self, var: Var, constraint: &Constraint, environment: &Environment<Self>) -> Option<Self> {
        let modulus = match constraint.relation() {
            Relation::Eq => Num::ZERO,
            Relation::Multiple(modulus) => modulus.clone(),
            _ => return Some(self.clone()),
        };
        let form = constraint.form();
        let term =
            environment.stride(&-&form.without(var)).map(|rest| rest.plus(&Stride::new(modulus, Num::ZERO)));
        self.meet(&Congruence(term.map(|term| term.scaled(&(Num::ONE / form.coefficient(var))))))
    }

    fn constraints(&self, var: Var) -> Vec<Constraint> {
        self.0.iter().map(|stride| Constraint::on_stride(&var.into(), stride)).collect()
    }
}
