//! Exact linear arithmetic: optima over the rationals, and satisfiability over integers and reals.
//! This crate serves the `holds` binary.
//!
//! [`solve`] and [`bounds`] answer one question; [`Solver`] and [`Relaxation`] answer many about one problem.

mod clauses;
mod delta;
mod formula;
mod gates;
mod lattice;
mod optimum;
mod presolve;
mod search;
mod simplex;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use clauses::Literal;
pub use formula::Formula;
pub use gates::Solver;
pub use optimum::{Relaxation, bounds};

use holds_numbers::{Num, Var};

/// How much work may still be done. One unit is about one operation on small numbers.
#[derive(Clone, Debug)]
pub struct Budget(u64);

#[derive(Clone, Debug)]
pub enum Answer {
    Sat(Model),
    Unsat,
    /// The budget ran out.
    Unknown,
}

/// Values that satisfy a formula.
#[derive(Clone, Debug, Default)]
pub struct Model {
    values: BTreeMap<Var, Num>,
    /// Sorted.
    true_flags: Vec<u32>,
    /// Sorted.
    true_literals: Vec<Literal>,
}

impl Budget {
    pub fn new(work: u64) -> Budget {
        Budget(work)
    }

    pub fn left(&self) -> u64 {
        self.0
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }

    pub fn spend(&mut self, work: usize) {
        holds_numbers::spend(work);
        self.0 = self.0.saturating_sub(work as u64);
    }

    /// Runs `task` on at most `work` of this budget.
    pub fn lend<T>(&mut self, work: u64, task: impl FnOnce(&mut Budget) -> T) -> T {
        let mut share = Budget(work.min(self.0));
        self.0 -= share.0;
        let result = task(&mut share);
        self.0 += share.0;
        result
    }
}

impl Answer {
    pub fn is_unsat(&self) -> bool {
        matches!(self, Answer::Unsat)
    }

    pub fn model(self) -> Option<Model> {
        match self {
            Answer::Sat(model) => Some(model),
            _ => None,
        }
    }
}

impl Model {
    /// Zero for a variable that does not matter.
    pub fn value(&self, var: Var) -> Num {
        self.values.get(&var).cloned().unwrap_or_default()
    }

    /// The variables that matter, in order.
    pub fn values(&self) -> impl Iterator<Item = (Var, &Num)> {
        self.values.iter().map(|(var, value)| (*var, value))
    }

    pub fn flag(&self, flag: u32) -> bool {
        self.true_flags.binary_search(&flag).is_ok()
    }

    /// Whether the search made the literal true. One that does not matter is neither true nor false.
    pub fn is_true(&self, literal: Literal) -> bool {
        self.true_literals.binary_search(&literal).is_ok()
    }
}

/// Decides a formula, and prefers a model with small values.
pub fn solve(formula: &Formula, budget: &mut Budget) -> Answer {
    let mut solver = Solver::new();
    let solved = presolve::Solved::of(formula);
    let whole = [solver.literal(&solved.apply(formula))];
    match solver.check(&whole, budget) {
        Answer::Sat(model) => {
            let vars: Vec<Var> =
                model.values().map(|(var, _)| var).filter(|var| !gates::is_own(*var)).collect();
            let mut model = solver.shrink(&whole, &vars, model, budget);
            model.values.retain(|var, _| !gates::is_own(*var));
            solved.complete(&mut model);
            Answer::Sat(model)
        }
        other => other,
    }
}
