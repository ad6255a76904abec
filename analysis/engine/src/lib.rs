//! Invariants, counterexamples, preconditions and certificates for Holds.
//!
//! The engine knows no source language, and no domain except through the registry.

mod analysis;
mod auto;
mod backward;
mod cases;
pub mod certificate;
mod context;
mod fixpoint;
mod induction;
mod inline;
mod judge;
mod layer;
mod logic;
#[cfg(test)]
mod notation;
mod order;
mod plan;
mod polynomial;
pub mod precondition;
pub mod readable;
mod recursion;
pub mod search;
mod settings;
pub mod slice;
mod space;
mod store;
mod strategy;
mod summary;
mod symbolic;
mod transfer;
mod trial;
mod worth;

pub use analysis::{Analysis, Counterexample, Origin, Outcome, Proof};
pub use context::{Callees, Context, Effort};
pub use judge::{analyse, analyse_reached, resume};
pub use settings::{Settings, Technique};
pub use summary::Summary;
