//! Decides conditions of a function with the linear solver.
//!
//! What is not linear is over-approximated, and refined from the models that get it wrong. So `Unsat` is
//! always right; a model is right on numbers and on the elements that are read, and meets each `All` at
//! those elements.

mod arithmetic;
mod arrays;
mod bits;
mod cuts;
mod encode;
mod paths;
mod products;
mod prover;
#[cfg(test)]
mod tests;

use holds_program::{Cond, Function};
use holds_solver::Budget;

pub(crate) use cuts::Cuts;
pub(crate) use encode::Versions;
pub(crate) use paths::{Paths, Point};
pub(crate) use prover::Prover;

/// True only if the goal holds wherever the facts do.
pub(crate) fn entails(function: &Function, facts: &[Cond], goal: &Cond, budget: &mut Budget) -> bool {
    facts.contains(goal) || {
        let mut prover = Prover::new(function);
        let facts: Vec<_> = facts.iter().map(|fact| prover.literal(fact)).collect();
        let goal = prover.literal(goal);
        prover.entails(&facts, goal, budget)
    }
}
