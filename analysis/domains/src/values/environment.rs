//! A value for each variable: the one implementation of [`Domain`] behind every non-relational domain.

use std::borrow::Cow;

use super::{Value, satisfying};
use crate::{Constraint, Domain, Interval, Linear, Num, Operation, Stride, Thresholds, Var};
use holds_numbers::spend;

/// Refining each variable by all the others is quadratic, so longer tests are only checked.
const MAX_REFINED_TERMS: usize = 32;

#[derive(Clone, Debug)]
pub(crate) struct Environment<V> {
    /// Sorted by variable, without those that can take any value.
    values: Vec<(Var, V)>,
    empty: bool,
}

impl<V: Value> Environment<V> {
    pub(crate) const TOP: Self = Environment { values: Vec::new(), empty: false };
    const BOTTOM: Self = Environment { values: Vec::new(), empty: true };

    fn position(&self, var: Var) -> Result<usize, usize> {
        self.values.binary_search_by_key(&var, |(own, _)| *own)
    }

    pub(super) fn get(&self, var: Var) -> Cow<'_, V> {
        self.position(var).map_or_else(|_| Cow::Owned(V::any(var)), |at| Cow::Borrowed(&self.values[at].1))
    }

    fn set(&mut self, var: Var, value: Option<V>) {
        spend(self.values.len() / 8);
        let Some(value) = value.filter(|_| !self.empty) else { return *self = Self::BOTTOM };
        match (self.position(var), value == V::any(var)) {
            (Ok(at), true) => drop(self.values.remove(at)),
            (Ok(at), false) => self.values[at].1 = value,
            (Err(at), false) => self.values.insert(at, (var, value)),
            (Err(_), true) => {}
        }
    }

    /// An upper bound of both, found variable by variable.
    fn merged(&self, other: &Self, merge: impl Fn(Var, &V, &V) -> V) -> Self {
        if self.empty || other.empty {
            return if self.empty { other.clone() } else { self.clone() };
        }
        spend(2 * self.values.len());
        let values = self.values.iter().map(|(var, value)| (*var, merge(*var, value, &other.get(*var))));
        Environment { values: values.filter(|(var, value)| *value != V::any(*var)).collect(), empty: false }
    }

    /// Some values can hold `0 <= x <= 3` but neither half of it.
    fn assume_both_ends(&mut self, pair: &[Constraint]) {
        let allowed = |constraint: &Constraint| match constraint.form().terms() {
            [(var, factor)] => {
                let range = constraint.relation().range();
                let range = range.minus(&Interval::point(constraint.form().constant().clone()));
                Some((*var, range.scaled(&(Num::ONE / factor))))
            }
            _ => None,
        };
        if let (Some((var, first)), Some((other, second))) = (allowed(&pair[0]), allowed(&pair[1]))
            && var == other
        {
            self.set(var, self.get(var).clipped(var, &first.meet(&second)));
        }
    }
}

impl<V: Value> Domain for Environment<V> {
    fn is_bottom(&self) -> bool {
        self.empty
    }

    fn leq(&self, other: &Self) -> bool {
        spend(other.values.len());
        let contains = |(var, value): &(Var, V)| self.get(*var).join(value) == *value;
        self.empty || (!other.empty && other.values.iter().all(contains))
    }

    fn join(&self, other: &Self) -> Self {
        self.merged(other, |_, ours, theirs| ours.join(theirs))
    }

    fn meet(&self, other: &Self) -> Self {
        spend(self.values.len() + other.values.len());
        let mut both = if other.empty { Self::BOTTOM } else { self.clone() };
        for (var, value) in &other.values {
            if self.position(*var).ok().is_none_or(|at| self.values[at].1 != *value) {
                both.set(*var, self.get(*var).meet(value));
            }
        }
        both
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.merged(next, |var, ours, theirs| {
            ours.widen(theirs, thresholds).clipped(var, &Interval::ALL).unwrap_or_else(|| V::any(var))
        })
    }

    fn assume(&mut self, constraint: &Constraint) {
        if satisfying(&self.bounds(constraint.form()), constraint.relation()).is_empty() {
            *self = Self::BOTTOM;
        } else if constraint.form().terms().len() <= MAX_REFINED_TERMS {
            for var in constraint.vars() {
                self.set(var, self.get(var).refined(var, constraint, self));
            }
        }
    }

    fn assume_all(&mut self, constraints: &[Constraint]) {
        constraints.windows(2).for_each(|pair| self.assume_both_ends(pair));
        constraints.iter().for_each(|constraint| self.assume(constraint));
    }

    fn assign(&mut self, var: Var, value: &Linear) {
        self.set(var, V::evaluate(value, self).clipped(var, &Interval::ALL));
    }

    fn forget(&mut self, var: Var) {
        self.set(var, Some(V::any(var)));
    }

    fn bounds(&self, form: &Linear) -> Interval {
        if self.empty { Interval::empty() } else { form.range(|var| self.get(var).range()) }
    }

    fn stride(&self, form: &Linear) -> Option<Stride> {
        form.terms().iter().try_fold(Stride::point(form.constant().clone()), |sum, (var, factor)| {
            let stride = self.get(*var).stride().or_else(|| var.is_integer().then_some(Stride::INTEGERS))?;
            Some(sum.plus(&stride.scaled(factor)))
        })
    }

    fn constraints(&self) -> Vec<Constraint> {
        if self.empty {
            return vec![Constraint::truth(false)];
        }
        self.values.iter().flat_map(|(var, value)| value.constraints(*var)).collect()
    }

    fn clauses(&self) -> Vec<Vec<Constraint>> {
        let cases = self.values.iter().filter_map(|(var, value)| value.cases(*var));
        self.constraints().into_iter().map(|constraint| vec![constraint]).chain(cases).collect()
    }

    fn refine_by(&mut self, target: Var, operation: Operation, left: &Linear, right: &Linear) {
        if let Some(results) = V::results(operation, &V::evaluate(left, self), &V::evaluate(right, self)) {
            let value = self.get(target).meet(&results);
            self.set(target, value.and_then(|value| value.clipped(target, &Interval::ALL)));
        }
    }
}
