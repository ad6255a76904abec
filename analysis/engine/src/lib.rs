//! Invariants, counterexamples, preconditions and certificates for Holds. This crate serves the `holds` binary.
//!
//! The engine knows no source language, and no domain except through the registry. Each folder uses only those
//! before it: `graph`, `infer`, `prove`, `refute`, `driver`, `explain`.

mod budgets;
mod conditions;
mod context;
mod driver;
mod explain;
mod graph;
mod infer;
#[cfg(test)]
mod layering;
#[cfg(test)]
mod notation;
mod operators;
mod polynomial;
mod prove;
mod refute;
mod settings;

pub use context::{Context, Effort};
pub use driver::analysis::{Analysis, Counterexample, Outcome, Proof};
pub use driver::judge::{analyse, analyse_reached, resume};
pub use explain::{certificate, precondition, readable, slice};
pub use graph::inline::Origin;
pub use graph::summary::{Callees, Summary};
pub use refute::search;
pub use settings::{Settings, Technique};
