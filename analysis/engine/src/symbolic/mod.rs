//! Symbolic execution.
