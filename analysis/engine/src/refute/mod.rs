//! Counterexamples: random runs, symbolic execution, and shrinking.

pub mod search;
pub(crate) mod symbolic;
