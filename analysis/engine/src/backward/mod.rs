//! Backward analysis.
