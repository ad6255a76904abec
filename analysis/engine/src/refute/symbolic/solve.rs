//! Mending the model of a path after constraints were added: by moving one symbol, or else with the solver.

use std::collections::BTreeSet;

use holds_domains::{Constraint, Interval, Linear, Num, Var};
use holds_solver::{Answer, Budget, Formula};

use super::path::{Path, split};
use super::{Flow, Stop, products};
use crate::budgets;

impl Path {
    /// Adds the constraints, and finds a model again.
    pub fn assume(&mut self, constraints: &[Constraint], budget: &mut Budget) -> Flow<()> {
        budget.spend(25 * constraints.len());
        for constraint in constraints {
            match self.settles(constraint) {
                Some(true) => {}
                None if self.add(constraint) => {}
                _ => return Err(Stop::Ended),
            }
        }
        for constraint in constraints {
            if !self.holds(constraint) && !self.move_symbols(constraint, budget) {
                self.solve_around(constraint, budget)?;
            }
        }
        Ok(())
    }

    /// Moves the constraint's symbols, newest first, each as far as the other ranges let it, until it is met.
    fn move_symbols(&mut self, constraint: &Constraint, budget: &mut Budget) -> bool {
        let own = split(constraint).0;
        for (symbol, _) in own.terms().iter().rev() {
            budget.spend(self.ranges.len() / 8 + self.products.len());
            if budget.is_spent() || self.products.iter().any(|product| product.symbols().contains(symbol)) {
                continue;
            }
            let (mut free, mut wanted, mut holes) = (Interval::ALL, Interval::ALL, BTreeSet::new());
            for (form, range) in self.ranges.iter().filter(|(form, _)| form.mentions(*symbol)) {
                budget.spend(15 + form.terms().len() + 2 * range.holes.len());
                let factor = form.coefficient(*symbol);
                let (rest, scale) =
                    (self.value(form) - self.symbol_value(*symbol) * &factor, Num::ONE / factor);
                let limit = if **form == own { &mut wanted } else { &mut free };
                *limit = limit.meet(&range.interval.minus(&Interval::point(rest.clone())).scaled(&scale));
                holes.extend(range.holes.iter().map(|hole| (hole - &rest) * &scale));
            }
            if let Some(value) = small_member(&free.meet(&wanted), &holes, symbol.is_integer()) {
                self.set(*symbol, value);
                return true;
            }
            let (free, now) = (free.integers(), self.symbol_value(*symbol));
            let end = if wanted.low_value().is_some_and(|low| *low >= now) {
                free.high_value()
            } else {
                free.low_value()
            };
            if let Some(end) =
                end.filter(|end| free.meet(&wanted).is_empty() && free.contains(end) && !holes.contains(end))
            {
                self.set(*symbol, end.clone());
            }
        }
        false
    }

    /// Solves the part of the path condition that is linked to the constraint.
    fn solve_around(&mut self, constraint: &Constraint, budget: &mut Budget) -> Flow<()> {
        let symbols = self.linked(constraint.form(), budget);
        let linked = |form: &Linear| form.vars().any(|symbol| symbols.contains(&symbol));
        let ranges = self.ranges.iter().filter(|(form, _)| linked(form));
        let parts: Vec<_> =
            ranges.flat_map(|(form, range)| range.constraints(form)).map(Formula::from).collect();
        let products: Vec<_> =
            self.products.iter().filter(|product| symbols.contains(&product.result)).copied().collect();
        match budget.lend(budgets::PATH_QUERY, |budget| products::solve(parts, &products, budget)) {
            Answer::Sat(model) => {
                symbols.into_iter().for_each(|symbol| self.set(symbol, model.value(symbol)))
            }
            Answer::Unsat => return Err(Stop::Ended),
            Answer::Unknown => return Err(Stop::Incomplete),
        }
        Ok(())
    }

    fn linked(&self, form: &Linear, budget: &mut Budget) -> BTreeSet<Var> {
        let forms =
            self.ranges.keys().filter(|form| form.terms().len() > 1).map(|form| form.vars().collect());
        let mut links: Vec<Vec<Var>> =
            forms.chain(self.products.iter().map(|product| product.symbols().into())).collect();
        let mut symbols: BTreeSet<_> = form.vars().collect();
        budget.spend(self.ranges.len());
        loop {
            let before = links.len();
            budget.spend(2 * before);
            links.retain(|link| {
                let touches = link.iter().any(|symbol| symbols.contains(symbol));
                if touches {
                    symbols.extend(link);
                }
                !touches
            });
            if links.len() == before {
                return symbols;
            }
        }
    }
}

fn small_member(allowed: &Interval, holes: &BTreeSet<Num>, integer: bool) -> Option<Num> {
    let whole = allowed.integers();
    let start = [whole.low_value(), whole.high_value()].into_iter().flatten().min_by_key(|end| end.abs());
    let start = start.filter(|_| !whole.contains(&Num::ZERO)).cloned().unwrap_or_default();
    let near = (0..=holes.len() as i64).flat_map(|away| [away, -away]).map(|away| &start + Num::int(away));
    let middle = allowed.low_value().zip(allowed.high_value()).map(|(low, high)| (low + high) / Num::int(2));
    near.chain(middle.filter(|_| !integer)).find(|value| allowed.contains(value) && !holes.contains(value))
}
