//! Functions and conditions for tests, written in Toy.

use std::sync::Arc;

use holds_program::{Cond, Function};
use holds_solver::{Answer, Budget};

use crate::prove::logic::Prover;

/// The first function of the text.
pub(crate) fn lower(text: &str) -> Arc<Function> {
    let item = holds_frontend::toy::lower(text).remove(0);
    item.lowered.function.clone().unwrap_or_else(|| panic!("{text}: {:?}", item.lowered.problems))
}

fn with_ensures(condition: &str) -> Arc<Function> {
    let numbers = "m: int, n: int, i: int, j: int, k: int, x: int, y: int, r: real";
    lower(&format!("fn f(a: [int], b: [int], {numbers}, p: bool) -> int ensures {condition} {{ return 0; }}"))
}

/// The function whose variables [`read`] knows.
pub(crate) fn scope() -> Arc<Function> {
    with_ensures("true")
}

pub(crate) fn read(condition: &str) -> Cond {
    Cond::and(with_ensures(condition).ensures.clone())
}

/// Whether the conditions can hold together.
pub(crate) fn satisfy(function: &Function, conditions: &[Cond]) -> Answer {
    let mut prover = Prover::new(function);
    let whole = prover.literal(&Cond::And(conditions.to_vec()));
    prover.check(&[whole], &mut Budget::new(200_000))
}
