//! What a front end hands over for a file.

use std::sync::Arc;

use holds_program::{Cancel, Cancelled, Function, Name};
use ropey::Rope;
use tree_sitter::InputEdit;

use crate::{SourceMap, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Language {
    Toy,
    C,
}

/// A file that is being edited.
pub trait Source: Send {
    /// Notes a change to the text. It parses nothing. Points count rows by LF alone, as tree-sitter does.
    fn edit(&mut self, edit: &InputEdit);

    /// The file's parts, in order. A part that lowers as it did in the last call keeps its `Arc`, wherever
    /// it has moved to.
    fn items(&mut self, text: &Rope, cancel: &Cancel) -> Result<Vec<Item>, Cancelled>;

    /// The same, without waiting for other files to be read. See [`Source::provisional`].
    fn items_at_once(&mut self, text: &Rope, cancel: &Cancel) -> Result<Vec<Item>, Cancelled> {
        self.items(text, cancel)
    }

    /// If the last items did not wait for other files: the functions of which nothing should be said until they have.
    fn provisional(&self) -> Option<&[Name]> {
        None
    }

    /// The functions of other files that the last items lead to.
    fn imports(&self) -> &[Arc<Function>] {
        &[]
    }
}

/// A function, or a stretch of the file that has problems to report.
#[derive(Clone, Debug)]
pub struct Item {
    /// The byte offset that the spans in `lowered` count from.
    pub start: usize,
    pub lowered: Arc<Lowered>,
}

#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Lowered {
    /// The length of the item's text, in bytes.
    pub length: usize,
    /// No two items have functions of one name. With an error in its body, a function has no checks and
    /// a body that is not modelled, so that its callers keep the contract.
    pub function: Option<Arc<Function>>,
    pub map: SourceMap,
    pub problems: Vec<Problem>,
}

impl Lowered {
    pub fn has_errors(&self) -> bool {
        self.problems.iter().any(|problem| problem.severity == Severity::Error)
    }
}

/// Something wrong with the text itself.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Problem {
    pub severity: Severity,
    /// `syntax`, `name`, `type`, `limit`, `header`, `build`, `guess` or `unsupported`.
    pub code: &'static str,
    pub span: Span,
    pub message: String,
    pub related: Vec<(Span, String)>,
    pub help: Option<String>,
    /// Text for `span` that would mend it, such as the name that was probably meant.
    pub replacement: Option<String>,
}

impl Problem {
    /// Whether it is a note about code whose checks are not all judged.
    pub fn leaves_code_unchecked(&self) -> bool {
        self.severity == Severity::Note && self.message.ends_with(crate::c::NOT_CHECKED)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Severity {
    Error,
    Note,
}
