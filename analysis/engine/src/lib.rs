//! Invariants, counterexamples, preconditions and certificates for Holds.
//!
//! The engine knows no source language, and no domain except through the registry.

mod analysis;
mod backward;
pub mod certificate;
mod context;
mod logic;
mod polynomial;
pub mod precondition;
pub mod readable;
pub mod search;
mod settings;
pub mod slice;
mod summary;
mod symbolic;

pub use analysis::{Analysis, Counterexample, Origin, Outcome, Proof};
pub use context::{Callees, Context, Effort};
pub use settings::{Settings, Technique};
pub use summary::Summary;
