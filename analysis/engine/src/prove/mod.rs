//! Proofs by the linear solver: of conditions along paths, and of guessed invariants by induction.

pub(crate) mod induction;
pub(crate) mod logic;
