//! Tests of the engine on source programs.

mod counterexamples;
mod interpreter;
mod slices;
mod soundness;
mod techniques;
