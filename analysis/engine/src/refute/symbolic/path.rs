//! A path condition, with a model of it.
//!
//! It keeps one range for each linear form, so a loop that tightens a bound at each turn does not lengthen it.

use std::collections::BTreeMap;
use std::rc::Rc;

use holds_domains::{Bound, Constraint, Interval, Linear, Num, Relation, Var};

use super::products::Product;

#[derive(Clone, Default)]
pub(super) struct Path {
    /// The forms have no constant, and a positive first coefficient.
    pub ranges: BTreeMap<Rc<Linear>, Rc<Range>>,
    /// Each after those that it is made of.
    pub products: Vec<Product>,
    /// Meets all of the above. A symbol that is left out is zero.
    pub model: BTreeMap<Var, Num>,
}

#[derive(Clone)]
pub(super) struct Range {
    pub interval: Interval,
    /// Values inside the interval that are ruled out.
    pub holes: Vec<Num>,
}

/// A constraint as a form of a [`Path`] and its values: those that are allowed, or for `!=` the one that is not.
pub(super) fn split(constraint: &Constraint) -> (Linear, Interval) {
    let form = constraint.form().with_constant(Num::ZERO);
    let relation = if *constraint.relation() == Relation::Ne { &Relation::Eq } else { constraint.relation() };
    let values = relation.range().minus(&Interval::point(constraint.form().constant().clone()));
    if form.terms().first().is_some_and(|(_, first)| first.is_negative()) {
        (-&form, values.negated())
    } else {
        (form, values)
    }
}

impl Range {
    const ALL: Range = Range { interval: Interval::ALL, holes: Vec::new() };

    /// Moves each end inward past the holes that it stands on.
    fn tighten(&mut self, integral: bool) {
        for (end, inward) in [(&mut self.interval.low, 1), (&mut self.interval.high, -1)] {
            while let Some(bound) =
                end.as_mut().filter(|bound| !bound.open && self.holes.contains(&bound.value))
            {
                *bound = if integral {
                    Bound::closed(&bound.value + Num::int(inward))
                } else {
                    Bound::open(bound.value.clone())
                };
            }
        }
        self.holes.retain(|hole| self.interval.contains(hole));
    }

    pub fn constraints(&self, form: &Linear) -> Vec<Constraint> {
        let holes = self.holes.iter().map(|hole| Constraint::unequal(form, &hole.clone().into()));
        Constraint::within(form, &self.interval).into_iter().chain(holes).collect()
    }
}

impl Path {
    pub fn size(&self) -> usize {
        self.ranges.len() + self.model.len()
    }

    pub fn symbol_value(&self, symbol: Var) -> Num {
        self.model.get(&symbol).cloned().unwrap_or_default()
    }

    /// The value in the model.
    pub fn value(&self, form: &Linear) -> Num {
        form.evaluate(|symbol| self.symbol_value(symbol))
    }

    pub fn holds(&self, constraint: &Constraint) -> bool {
        constraint.holds_at(|symbol| self.symbol_value(symbol))
    }

    pub fn set(&mut self, symbol: Var, value: Num) {
        if value.is_zero() {
            self.model.remove(&symbol);
        } else {
            self.model.insert(symbol, value);
        }
    }

    pub fn interval(&self, symbol: Var) -> Interval {
        self.ranges.get(&Linear::from(symbol)).map_or(Interval::ALL, |range| range.interval.clone())
    }

    /// The form, with the symbols that can have only one value replaced by it.
    pub fn simplified(&self, form: &Linear) -> Linear {
        form.map(|symbol| {
            self.interval(symbol).as_point().map_or(symbol.into(), |value| value.clone().into())
        })
    }

    /// The truth of the constraint on the whole path, if the ranges decide it without the solver.
    pub fn settles(&self, constraint: &Constraint) -> Option<bool> {
        if let Some(truth) = constraint.as_truth() {
            return Some(truth);
        }
        let (form, values) = split(constraint);
        let all = Range::ALL;
        let own = self.ranges.get(&form).map_or(&all, |range| &**range);
        let interval = match form.as_var() {
            Some(_) => own.interval.clone(),
            None => own.interval.meet(&form.range(|symbol| self.interval(symbol))),
        };
        let outside = interval.meet(&values).is_empty()
            || values.as_point().is_some_and(|point| own.holes.contains(point));
        let inside = if outside { false } else { interval.is_subset(&values).then_some(true)? };
        Some(inside != (*constraint.relation() == Relation::Ne))
    }

    /// Adds a constraint, and leaves the model as it is. Returns false if a range becomes empty.
    pub fn add(&mut self, constraint: &Constraint) -> bool {
        if let Some(truth) = constraint.as_truth() {
            return truth;
        }
        let (form, values) = split(constraint);
        let integral = form.is_integral();
        let range = Rc::make_mut(self.ranges.entry(Rc::new(form)).or_insert_with(|| Rc::new(Range::ALL)));
        match values.as_point().filter(|_| *constraint.relation() == Relation::Ne) {
            Some(hole) => range.holes.push(hole.clone()),
            None => range.interval = range.interval.meet(&values),
        }
        range.tighten(integral);
        !range.interval.is_empty()
    }

    /// Confines a form to an interval in which its value in the model lies.
    pub fn confine(&mut self, form: &Linear, interval: &Interval) {
        for constraint in Constraint::within(form, interval) {
            self.add(&constraint);
        }
    }
}
