//! What a reader gets from a result: readable facts, the facts that a proof needs, preconditions and certificates.

pub mod certificate;
mod gap;
pub mod precondition;
pub mod readable;
mod weakening;

/// The facts that a proof needs, and the fact that an open check lacks. Inside this crate, a slice is always a
/// range of an array.
pub mod slice {
    pub use super::gap::{Gap, Loss, gap};
    pub use super::weakening::{Cause, Reason, WeakenedProof as Sliced, needed, weaken as slice};
}
