//! Tests of the engine on source programs.
mod soundness;
