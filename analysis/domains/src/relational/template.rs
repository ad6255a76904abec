//! Template polyhedra (Sankaranarayanan, Sipma and Manna, "Scalable analysis of linear systems using
//! mathematical programming", 2005): a range for each of a fixed set of forms, found by linear programming.
//!
//! The rows are the function's conditions and its variables. Straight-line code is followed as one transition:
//! other forms are kept while they are few, and given up where paths meet.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::inequality::{Inequality, confined, eliminated, widened_bound};
use super::subspace::{Subspace, inverse, is_oversized, solved_for};
use crate::solver::Relaxation;
use crate::{Bound, Constraint, Domain, Interval, Linear, Num, Relation, Thresholds, Var};

const MAX_ROWS: usize = 64;
/// The most forms of several variables that an element keeps besides the rows.
const MAX_EXTRA_FORMS: usize = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Template {
    rows: Arc<BTreeSet<Linear>>,
    /// The keys are results of [`direction`], and no range is everything.
    ranges: BTreeMap<Linear, Interval>,
    is_empty: bool,
    /// No row is to be derived from the others before widening: that would undo the last widening.
    is_settled: bool,
}

/// The terms of `form`, which has some, as coprime integers of which the first is positive; and the factor
/// that gives them back.
fn direction(form: &Linear) -> (Linear, Num) {
    let factor = form.content() * Num::int(form.terms()[0].1.signum());
    (form.with_constant(Num::ZERO).scaled(&(Num::ONE / &factor)), factor)
}

fn rounded(form: &Linear, range: Interval) -> Interval {
    form.stride().map_or_else(|| range.clone(), |stride| stride.tighten(&range))
}

/// Answers many questions about one element.
struct Ranges(Relaxation);

impl Ranges {
    fn of(&mut self, form: &Linear) -> Interval {
        rounded(form, self.0.bounds(form))
    }
}

impl Template {
    pub(crate) fn top() -> Template {
        Template::default()
    }

    fn solver(&self) -> Ranges {
        Ranges(Relaxation::new(&self.constraints()))
    }

    fn with_ranges(&self, ranges: impl IntoIterator<Item = (Linear, Interval)>) -> Template {
        let ranges: BTreeMap<_, _> = ranges.into_iter().filter(|(_, range)| !range.is_all()).collect();
        let is_empty = ranges.values().any(Interval::is_empty);
        Template { rows: self.rows.clone(), ranges, is_empty, is_settled: true }
    }

    /// The rows that the element can bound.
    fn known_rows(&self) -> BTreeSet<Linear> {
        let vars: BTreeSet<Var> = self.ranges.keys().flat_map(Linear::vars).collect();
        let rows = self.rows.iter().filter(|row| row.vars().all(|var| vars.contains(&var))).cloned();
        rows.chain(vars.iter().map(|var| Linear::from(*var))).collect()
    }

    /// The best range of each of `forms`, and nothing else.
    fn abstracted(&self, forms: impl IntoIterator<Item = Linear>) -> Template {
        let mut solver = self.solver();
        self.with_ranges(forms.into_iter().map(|form| (form.clone(), solver.of(&form))))
    }

    fn restrict(&mut self, form: &Linear, range: &Interval) {
        if let Some(value) = form.as_constant() {
            self.is_empty |= !range.contains(value);
        } else if !range.is_all() && !is_oversized(form) {
            let (key, factor) = direction(form);
            let range = range.minus(&Interval::point(form.constant().clone())).scaled(&(Num::ONE / factor));
            let range = rounded(&key, range);
            let known = self.ranges.entry(key).or_default();
            *known = known.meet(&range);
            self.is_empty |= known.is_empty();
        }
    }

    fn take_mentions(&mut self, var: Var) -> Vec<(Linear, Interval)> {
        self.is_settled = false;
        self.ranges.extract_if(.., |form, _| form.mentions(var)).collect()
    }

    fn substitute(&mut self, var: Var, value: &Linear) {
        for (form, range) in self.take_mentions(var) {
            self.restrict(&form.substitute(var, value), &range);
        }
    }

    fn limit_size(&mut self) {
        let is_extra = |form: &&Linear| form.terms().len() > 1 && !self.rows.contains(form);
        if !self.is_empty && self.ranges.keys().filter(is_extra).count() > MAX_EXTRA_FORMS {
            let equalities = self.ranges.iter().filter(|(_, range)| range.as_point().is_some());
            let extra = equalities.map(|(form, _)| form.clone()).take(MAX_EXTRA_FORMS / 2);
            *self = self.abstracted(self.known_rows().into_iter().chain(extra));
        }
    }
}

impl Domain for Template {
    fn is_bottom(&self) -> bool {
        self.is_empty
    }

    fn leq(&self, other: &Template) -> bool {
        if self.is_empty || other.is_empty {
            return self.is_empty;
        }
        let mut solver = None;
        other.ranges.iter().all(|(form, range)| {
            self.ranges.get(form).is_some_and(|own| own.is_subset(range))
                || solver.get_or_insert_with(|| self.solver()).of(form).is_subset(range)
        })
    }

    /// Besides the rows, the forms that both operands bound are kept.
    fn join(&self, other: &Template) -> Template {
        if self.is_empty || other.is_empty {
            return if self.is_empty { other.clone() } else { self.clone() };
        }
        let mut forms = self.known_rows();
        forms.extend(self.ranges.keys().filter(|form| other.ranges.contains_key(form)).cloned());
        let (mut ours, mut theirs) = (self.solver(), other.solver());
        self.with_ranges(forms.into_iter().map(|form| (form.clone(), ours.of(&form).join(&theirs.of(&form)))))
    }

    fn widen(&self, next: &Template, thresholds: &Thresholds) -> Template {
        if self.is_empty || next.is_empty {
            return self.join(next);
        }
        if !self.is_settled {
            let closed = self.abstracted(self.known_rows().into_iter().chain(self.ranges.keys().cloned()));
            return if closed.is_empty { self.join(next) } else { closed.widen(next, thresholds) };
        }
        let (mut solver, none) = (next.solver(), Thresholds::default());
        self.with_ranges(self.ranges.iter().map(|(form, old)| {
            let new = old.join(&solver.of(form));
            let stops = if form.terms().len() == 1 { thresholds } else { &none };
            let high = |old: &Interval, new: &Interval| -> Option<Bound> {
                widened_bound(old.high.clone()?, new.high.clone()?, true, stops)
            };
            let below = Interval { low: None, high: high(&old.negated(), &new.negated()) };
            (form.clone(), rounded(form, Interval { low: below.negated().low, high: high(old, &new) }))
        }))
    }

    fn assume(&mut self, constraint: &Constraint) {
        self.assume_all(std::slice::from_ref(constraint));
    }

    fn assume_all(&mut self, constraints: &[Constraint]) {
        for constraint in constraints {
            let form = constraint.form();
            match confined(&Subspace::default(), form, constraint.relation(), || self.bounds(form)) {
                Ok(range) => self.restrict(form, &range),
                Err(_) => self.is_empty = true,
            }
        }
        self.is_empty = self.is_empty || self.solver().0.is_empty();
        self.limit_size();
        self.is_settled = false;
    }

    fn assign(&mut self, var: Var, value: &Linear) {
        if value.mentions(var) {
            self.substitute(var, &inverse(var, value));
        } else {
            self.forget(var);
            self.restrict(&(value - &var.into()), &Relation::Eq.range());
        }
        self.is_empty = self.is_empty || !value.is_integral() && self.solver().0.is_empty();
        self.limit_size();
        self.is_settled = false;
    }

    fn forget(&mut self, var: Var) {
        let mentions = self.ranges.iter().filter(|(form, _)| form.mentions(var));
        let equalities =
            mentions.filter_map(|(form, range)| range.as_point().map(|value| form.offset(&-value)));
        if let Some(equality) = equalities.min_by_key(|form| form.terms().len()) {
            return self.substitute(var, &solved_for(&equality, var));
        }
        let halves = |(form, range): &(Linear, Interval)| Inequality::within(form, range);
        let inequalities: Vec<_> = self.take_mentions(var).iter().flat_map(halves).collect();
        for sum in eliminated(&inequalities, var, |_, _| true) {
            self.restrict(&sum.form, &if sum.strict { Relation::Lt } else { Relation::Le }.range());
        }
        self.limit_size();
        self.is_settled = false;
    }

    fn bounds(&self, form: &Linear) -> Interval {
        self.solver().of(form)
    }

    fn constraints(&self) -> Vec<Constraint> {
        if self.is_empty {
            return vec![Constraint::truth(false)];
        }
        self.ranges.iter().flat_map(|(form, range)| Constraint::within(form, range)).collect()
    }

    fn fitted(&self, conditions: &[Constraint], _: &[Vec<Var>]) -> Template {
        let mut rows = BTreeSet::new();
        for condition in conditions.iter().filter(|condition| condition.form().terms().len() > 1) {
            if rows.len() < MAX_ROWS && !matches!(condition.relation(), Relation::Multiple(_)) {
                rows.insert(direction(condition.form()).0);
            }
        }
        Template { rows: Arc::new(rows), ..self.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::relational::testing::{after, assert_entails, constraints, given, invariant, var};

    fn escaped(top: Template) -> Template {
        invariant(&given(top, "r == 0, w == 0"), |head| {
            after(head, "r = r + 1; w = w + 1").join(&after(head, "r = r + 1; w = w + 3"))
        })
    }

    #[test]
    fn a_condition_becomes_a_row() {
        let goal = constraints("w <= 3r");
        assert!(escaped(Template::top().fitted(&goal, &[])).entails(&goal[0]));
        assert!(!escaped(Template::top()).entails(&goal[0]));
    }

    #[test]
    fn a_temporary_passes_on_what_is_known_of_it() {
        let mut state = after(&given(Template::top(), "2q <= a + b, a < b"), "m = q");
        state.forget(var('q'));
        state.forget(var('a'));
        assert_entails(&state, "m < b");
    }
}
