//! A function with its results, apart from where it stands in the file.

use std::sync::{Arc, OnceLock};

use holds_engine::Analysis;
use holds_frontend::{Lowered, SourceMap};
use holds_program::Function;

use super::Snapshot;
use super::moves::Moves;
use crate::diagnostics::{ErrorPath, Finding};
use crate::facts::FactCache;
use crate::{Counts, Span, Text};

/// Its offsets count from the start of the item, so it outlasts edits elsewhere.
#[derive(Clone, Default)]
pub(crate) struct Part {
    pub(crate) lowered: Arc<Lowered>,
    /// `None` without a function, with an error in it, or while it is queued.
    pub(crate) analysis: Option<Arc<Analysis>>,
    /// For all arguments, even if the function is internal or has an error. Callers were given its summary.
    pub(crate) own: Option<Arc<Analysis>>,
    /// Its first results for this text are yet to come.
    pub(crate) is_queued: bool,
    /// The message of a panic.
    pub(crate) crash: Option<String>,
    pub(crate) counts: Counts,
    /// Earlier warnings, shown where this part has no final word yet.
    pub(crate) kept_warnings: Vec<Finding>,
    /// The last results that stood on text without errors, while this function is queued, or it or a callee has one.
    pub(crate) last_good: Option<LastGood>,
    /// For open checks, the lines that can lead to a failure.
    pub(crate) error_paths: Vec<ErrorPath>,
    pub(crate) findings: OnceLock<Vec<Finding>>,
    pub(crate) facts: Arc<FactCache>,
}

/// An earlier part, with the text that it stood in.
#[derive(Clone)]
pub(crate) struct LastGood {
    pub(super) part: Arc<Part>,
    pub(super) text: Text,
    pub(super) start: usize,
    pub(super) moves: Moves,
}

/// A part at its place in a snapshot.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(super) text: &'a Text,
    pub(crate) start: usize,
    pub(crate) part: &'a Part,
}

impl<'a> Placed<'a> {
    pub(crate) fn map(self) -> &'a SourceMap {
        &self.part.lowered.map
    }

    pub(crate) fn function(self) -> Option<&'a Arc<Function>> {
        self.part.lowered.function.as_ref()
    }

    pub(crate) fn analysis(self) -> Option<&'a Analysis> {
        self.part.analysis.as_deref()
    }

    pub(crate) fn text(self) -> &'a Text {
        self.text
    }

    /// The earlier part, and the way from its offsets to this one's.
    pub(crate) fn last_good(self) -> Option<(Placed<'a>, &'a Moves)> {
        let LastGood { part, text, start, moves } = self.part.last_good.as_ref()?;
        Some((Placed { snapshot: self.snapshot, text, start: *start, part }, moves))
    }

    pub(crate) fn absolute(self, span: &Span) -> Span {
        self.start + span.start..self.start + span.end
    }

    pub(crate) fn line(self, offset: usize) -> usize {
        self.text().line_of(self.start + offset)
    }

    /// The text of a span, on one line.
    pub(crate) fn source(self, span: &Span) -> String {
        self.text().slice(self.absolute(span)).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// False for a function from a header, which has no text here to annotate or edit.
    pub(crate) fn is_written_here(self) -> bool {
        let map = self.map();
        !map.body.is_empty() && map.name.end <= map.body.start
    }
}
