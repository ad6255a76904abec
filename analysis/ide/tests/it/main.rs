//! Each feature through the crate's public interface.

mod actions;
mod cache;
mod diagnostics;
mod editing;
mod fixture;
mod hints;
mod hover;
mod pasting;
mod plot;
mod proofs;
mod run;
mod slow;
mod text;
