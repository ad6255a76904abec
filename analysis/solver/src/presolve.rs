//! Substitutes away the equalities that a formula states outright. A chain of them, as in a path condition,
//! would fill the tableau.

use rustc_hash::FxHashMap;

use super::{Formula, Model};
use holds_numbers::{Linear, Num, Relation, Var};

/// A longer value would make the constraints that it enters dense.
const LONGEST_VALUE: usize = 8;

/// Variables with their values over the variables that remain.
#[derive(Default)]
pub(super) struct Solved {
    values: FxHashMap<Var, Linear>,
    order: Vec<Var>,
}

impl Solved {
    pub fn of(formula: &Formula) -> Solved {
        let mut solved = Solved::default();
        solved.collect(formula);
        // A value mentions only variables that were solved after it.
        for var in solved.order.clone().into_iter().rev() {
            let value = solved.reduce(&solved.values[&var]);
            solved.values.insert(var, value);
        }
        solved
    }

    fn collect(&mut self, formula: &Formula) {
        match formula {
            Formula::And(parts) => parts.iter().for_each(|part| self.collect(part)),
            Formula::Atom(constraint) if *constraint.relation() == Relation::Eq => {
                let form = self.reduce(constraint.form());
                if form.terms().len() > LONGEST_VALUE {
                    return;
                }
                let isolate =
                    |(var, by): &(Var, Num)| (*var, form.without(*var).scaled(&(Num::int(-1) / by)));
                let mut choices = form.terms().iter().rev().map(isolate);
                if let Some((var, value)) =
                    choices.find(|(var, value)| !var.is_integer() || value.is_integral())
                {
                    self.values.insert(var, value);
                    self.order.push(var);
                }
            }
            _ => {}
        }
    }

    fn reduce(&self, form: &Linear) -> Linear {
        let mut form = form.clone();
        while form.vars().any(|var| self.values.contains_key(&var)) {
            form = form.map(|var| self.value(var));
        }
        form
    }

    fn value(&self, var: Var) -> Linear {
        self.values.get(&var).cloned().unwrap_or_else(|| var.into())
    }

    pub fn apply(&self, formula: &Formula) -> Formula {
        match formula {
            Formula::Atom(constraint) => constraint.map(|var| self.value(var)).into(),
            Formula::Flag(_) => formula.clone(),
            Formula::Not(inner) => !self.apply(inner),
            Formula::And(parts) => Formula::and(parts.iter().map(|part| self.apply(part))),
            Formula::Or(parts) => Formula::or(parts.iter().map(|part| self.apply(part))),
        }
    }

    /// Adds the solved variables to a model of the rest.
    pub fn complete(&self, model: &mut Model) {
        for var in &self.order {
            model.values.insert(*var, self.values[var].evaluate(|other| model.value(other)));
        }
    }
}
