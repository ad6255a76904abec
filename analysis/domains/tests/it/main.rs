//! Laws, soundness and precision of every domain in the registry.

mod closure;
mod laws;
mod precision;
mod sample;
mod soundness;
