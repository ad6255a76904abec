//! Findings that are not about one check: errors in the text, dead code, contracts, budgets and panics.

use holds_frontend::{ClauseKind, Problem};
use holds_program::CheckKind;

use super::{Diagnostic, Finding, Origin, Severity};
use crate::document::Placed;
use crate::{Span, Verdict};

/// Follows every message about a crash.
pub const HOW_TO_REPORT: &str =
    "please report this, and attach the file and what `HOLDS_LOG=trace holds check FILE` prints for it";

impl Placed<'_> {
    pub(super) fn problems(self) -> Vec<Finding> {
        let problems = self.part.lowered.problems.iter().map(|own| Finding::new(Origin::Text, problem(own)));
        problems.chain(self.part.crash.iter().map(|panic| self.crash(panic))).collect()
    }

    pub(super) fn crash(self, panic: &str) -> Finding {
        let subject = self.function().map_or("this file".to_owned(), |_| format!("`{}`", self.plain_name()));
        let message = format!("Holds met a fault of its own in {subject}: {}", panic.replace('\n', " "));
        let mut crash = Diagnostic::new(self.map().name.clone(), Severity::Error, "internal", message);
        crash.notes.push(format!("checks in {subject} may have gone unreported; {HOW_TO_REPORT}"));
        Finding::new(Origin::Text, crash)
    }

    pub(super) fn notices(self) -> Vec<Finding> {
        let Some(analysis) = self.analysis() else { return Vec::new() };
        let (name, mut notices) = (self.plain_name(), Vec::new());
        if let Some(span) = self.requires_span().filter(|_| analysis.contract_is_unsatisfiable()) {
            let message = format!("no arguments meet the `requires` of `{name}`");
            let mut notice = Diagnostic::new(span, Severity::Warning, "contract", message);
            notice.notes.push("the function can never be called, so its checks hold vacuously".to_owned());
            notices.push(notice);
        }
        if analysis.out_of_budget && self.part.counts.pending == 0 {
            let message = format!("the analysis of `{name}` used up its budget");
            let mut notice = Diagnostic::new(self.map().name.clone(), Severity::Note, "budget", message);
            notice.notes.push("what is shown holds, but is coarser than it could be".to_owned());
            notices.push(notice);
        }
        notices.into_iter().map(|notice| Finding::new(Origin::Notice, notice)).collect()
    }

    fn requires_span(self) -> Option<Span> {
        let clauses = self.map().clauses.iter().filter(|clause| clause.kind == ClauseKind::Requires);
        clauses.map(|clause| clause.span.clone()).reduce(|first, last| first.start..last.end)
    }

    /// Where the function's `requires` stand, for a diagnostic at a call.
    pub(super) fn requirements(self) -> Vec<(Span, String)> {
        let name = self.plain_name();
        let place = self.requires_span().map(|span| (self.absolute(&span), format!("required by `{name}`")));
        place.into_iter().collect()
    }

    /// One finding for each run of statements that no run reaches.
    pub(super) fn dead_code(self) -> Vec<Finding> {
        let Some(analysis) = self.analysis().filter(|_| self.is_written_here()) else { return Vec::new() };
        let mut spans: Vec<Span> = Vec::new();
        let statements = &self.map().statements;
        for (index, statement) in statements.iter().enumerate() {
            // A jump may lead into a statement whose start is never reached.
            let mut within =
                statements[index..].iter().take_while(|inner| inner.span.start < statement.span.end);
            let is_covered = spans.last().is_some_and(|last| statement.span.start < last.end);
            if is_covered || within.any(|inner| analysis.is_reachable(inner.before)) {
                continue;
            }
            match spans.last_mut() {
                Some(last) if self.source(&(last.end..statement.span.start)).is_empty() => {
                    last.end = statement.span.end
                }
                _ => spans.push(statement.span.clone()),
            }
        }
        for check in self.part.checks().filter(|check| self.part.verdict(*check) == Verdict::Unreachable) {
            let span = self.check_span(check);
            let is_code = matches!(self.part.kind(check), CheckKind::Division | CheckKind::Index);
            if is_code && spans.iter().all(|dead| dead.end <= span.start || span.end <= dead.start) {
                spans.push(span);
            }
        }
        let dimmed =
            |span| Diagnostic::new(span, Severity::Hint, "unreachable", "no run gets here".to_owned());
        spans
            .into_iter()
            .map(|span| Finding::new(Origin::DeadCode, Diagnostic { dimmed: true, ..dimmed(span) }))
            .collect()
    }
}

fn problem(problem: &Problem) -> Diagnostic {
    let severity = match problem.severity {
        holds_frontend::Severity::Error => Severity::Error,
        holds_frontend::Severity::Note => Severity::Note,
    };
    Diagnostic {
        notes: problem.help.iter().cloned().collect(),
        related: problem.related.clone(),
        ..Diagnostic::new(problem.span.clone(), severity, problem.code, problem.message.clone())
    }
}
