//! Invariants by abstract interpretation: the dimensions, the transfer functions, and the fixpoints in both directions.

pub(crate) mod backward;
pub(crate) mod cases;
pub(crate) mod fixpoint;
pub(crate) mod layer;
pub(crate) mod space;
pub(crate) mod store;
pub(crate) mod strategy;
mod summary;
pub(crate) mod transfer;
