//! Documents, the function cache and the editor features of Holds, as plain data. This crate serves the `holds` binary.
//!
//! A [`Text`] is edited at once. An [`Analyser`] follows the edits and yields [`Snapshot`]s, on which every
//! query runs. Nothing here reads a file or knows the protocol.

mod actions;
mod diagnostics;
mod document;
mod facts;
mod hints;
mod hover;
mod markup;
pub mod navigation;
mod operands;
mod plot;
mod proofs;
mod run;
mod text;
mod variants;
mod verdicts;

pub use actions::{Action, ActionKind, Effect, FixScope, Fixed, Precondition};
pub use diagnostics::{CheckRef, CheckReport, Diagnostic, DiagnosticOptions, HOW_TO_REPORT, Severity};
pub use document::{Analyser, CInput, Cache, Input, Snapshot};
pub use hints::{Annotation, Comparison, Density, Hint, HintKind, bracketed};
pub use holds_engine::Settings;
pub use holds_frontend::Language;
pub use holds_frontend::c::{Build, DataModel, Headers, Options as COptions, Project, Target, Workspace};
pub use holds_program::{Cancel, Cancelled, CheckKind};
pub use hover::Hover;
pub use markup::escape_xml;
pub use plot::{Axis, Plot};
pub use proofs::{Explanation, Outline, Step};
pub use run::{Example, RunReport, is_hidden, name_in_commands};
pub use text::{Change, Encoding, Position, Text, TextEdit};
pub use verdicts::{Counts, FunctionStatus, Verdict};

/// Bytes of a [`Text`].
pub type Span = std::ops::Range<usize>;
