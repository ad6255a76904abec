//! Tests of the engine on source programs.

mod certificates;
mod counterexamples;
mod interpreter;
mod memory;
mod preconditions;
mod sanitizers;
mod slices;
mod soundness;
mod strings;
mod targets;
mod techniques;
mod z3;
