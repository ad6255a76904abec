//! Tests of the engine on source programs.

mod certificates;
mod counterexamples;
mod gcc;
mod interpreter;
mod preconditions;
mod slices;
mod soundness;
mod techniques;
mod z3;
