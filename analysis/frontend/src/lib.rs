//! The Toy and C front ends of Holds: from text to graphs, with a map back to the text. This crate serves the `holds` binary.

mod builder;
pub mod c;
mod pasted;
pub mod print;
mod source;
mod source_map;
pub mod spelling;
pub mod toy;

pub use source::{Item, Language, Lowered, Problem, Severity, Source};
pub use source_map::{
    CheckSite, ClauseKind, ClauseSite, ExpressionSite, Footprint, LoopSite, Loss, SourceMap, Span,
    StatementSite, VariableSite,
};
