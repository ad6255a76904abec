//! Tests of the engine on source programs.

mod certificates;
mod counterexamples;
mod gcc;
mod interpreter;
mod slices;
mod soundness;
mod techniques;
mod z3;
