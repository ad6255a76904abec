//! Tests of the engine on source programs.
mod slices;
mod soundness;
mod techniques;
