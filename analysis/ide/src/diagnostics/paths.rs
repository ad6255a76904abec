//! The lines that can lie on a way to a failure, as a diagnostic's related information.

use holds_domains::Meter;
use holds_engine::precondition::error_projection;
use holds_program::{Cancel, Cancelled, CheckId, Cond, NodeId};

use crate::document::Placed;
use crate::{Span, bracketed};

/// For each function. Each takes a backward analysis.
const PROJECTED_CHECKS: usize = 8;
/// In the units of [`Meter`]. Past it, no further check of the function is projected.
const WORK: u64 = 25_000_000;
const LISTED_LINES: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct ErrorPath {
    pub(super) check: CheckId,
    pub(super) lines: Vec<(Span, String)>,
}

impl Placed<'_> {
    pub(crate) fn error_paths(self, cancel: &Cancel) -> Result<Vec<ErrorPath>, Cancelled> {
        let mut paths = Vec::new();
        let Some(analysis) = self.analysis().filter(|_| self.is_written_here()) else { return Ok(paths) };
        let meter = Meter::start();
        for check in self.alarms().take(PROJECTED_CHECKS).take_while(|_| meter.spent() < WORK) {
            let lines = self.path_lines(&error_projection(analysis, check, self.snapshot.context(cancel))?);
            if !lines.is_empty() {
                paths.push(ErrorPath { check, lines });
            }
        }
        Ok(paths)
    }

    /// Of a long path, the lines at which the condition changes are kept first.
    fn path_lines(self, projection: &[(NodeId, Vec<Cond>)]) -> Vec<(Span, String)> {
        let mut lines: Vec<(bool, Span, String)> = Vec::new();
        for statement in &self.map().statements {
            let head = self.map().loops.iter().find(|site| site.span == statement.span).map(|site| site.head);
            let node = head.unwrap_or(statement.before);
            let Some((_, needed)) = projection.iter().find(|(own, _)| *own == node) else { continue };
            let message = match bracketed(&self.print(needed, node)).join(" && ") {
                condition if condition.is_empty() => "on a way to the failure".to_owned(),
                condition => format!("on a way to the failure if `{condition}` here"),
            };
            let start = statement.span.start;
            let first_line = self.text().line_span(self.line(start)).end - self.start;
            let is_repeat = needed.is_empty() || lines.last().is_some_and(|(.., last)| *last == message);
            lines.push((is_repeat, start..statement.span.end.min(first_line), message));
        }
        lines.sort_by_key(|(is_repeat, ..)| *is_repeat);
        lines.truncate(LISTED_LINES);
        lines.sort_by_key(|(_, span, _)| span.start);
        lines.into_iter().map(|(_, span, message)| (span, message)).collect()
    }
}
