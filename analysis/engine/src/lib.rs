//! Invariants, counterexamples, preconditions and certificates for Holds.
