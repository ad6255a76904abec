//! Conditions and expressions as source text.
