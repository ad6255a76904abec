//! The words for a check's verdict.

use holds_engine::Outcome;
use holds_program::interpreter::Failure;
use holds_program::{CheckId, CheckKind};

use super::{Diagnostic, Finding, Origin, Severity};
use crate::Verdict;
use crate::document::Placed;

/// The most facts that a note lists.
const NOTED_FACTS: usize = 6;

impl Placed<'_> {
    /// The finding for a check that fails or is not proved.
    pub(super) fn alarm(self, check: CheckId) -> Option<Finding> {
        let severity = match self.part.verdict(check) {
            Verdict::Fails => Severity::Error,
            Verdict::Unproved => Severity::Warning,
            _ => return None,
        };
        let (span, code) = (self.check_span(check), self.part.kind(check).name());
        let mut diagnostic = Diagnostic::new(span, severity, code, self.verdict_message(check));
        if !self.is_written_here() {
            diagnostic
                .notes
                .push(format!("the check is in `{}`, which this line brings in", self.plain_name()));
        }
        if self.build_number() > 1 {
            diagnostic.notes.push(format!("in build {} of this file", self.build_number()));
        }
        diagnostic.notes.extend(self.evidence(check));
        for loss in self.losses_behind(check) {
            diagnostic.related.push((loss.span.clone(), format!("not modelled: {}", loss.cause)));
        }
        let paths = self.part.error_paths.iter().filter(|path| path.check == check);
        diagnostic.related.extend(paths.flat_map(|path| path.lines.iter().cloned()));
        let callee = self.map().checks[check.index()].callee.as_deref().map(Into::into);
        Some(Finding { diagnostic, origin: Origin::Check, callee, run: self.invocation(check) })
    }

    /// The values with which a check fails, or what is known about the operands of one that is open.
    pub(crate) fn evidence(self, check: CheckId) -> Option<String> {
        if let Outcome::Fails(example) = self.part.outcome(check) {
            // A pointer's own values have no names.
            let needed = (self.part.kind(check) == CheckKind::Pointer)
                .then(|| format!("it needs {}", self.subject(check)));
            return needed
                .into_iter()
                .chain(self.failure_note(&example.failure))
                .reduce(|one, other| format!("{one}; {other}"));
        }
        if self.part.kind(check) == CheckKind::Pointer {
            return None;
        }
        let mut known = self.operand_facts(check);
        known.truncate(NOTED_FACTS);
        Some(match known.is_empty() {
            true => "nothing is known about its operands".to_owned(),
            false => format!("known here: `{}`", known.join("`, `")),
        })
    }

    pub(crate) fn failure_note(self, failure: &Failure) -> Option<String> {
        let values = self.values_at_failure(failure);
        (!values.is_empty()).then(|| format!("in that run: `{}`", values.join("`, `")))
    }

    pub(crate) fn verdict_message(self, check: CheckId) -> String {
        let subject = self.subject(check);
        if let Some(run) = self.invocation(check) {
            return format!("{} for {}", self.failure_message(check), run.phrase());
        }
        match (self.part.outcome(check), hazard(self.part.kind(check))) {
            (Outcome::Proved { .. }, _) => format!("{subject} holds"),
            (Outcome::Unreachable { .. }, _) => format!("no run gets to {subject}"),
            (Outcome::Pending, _) => format!("{subject} is still being analysed"),
            (_, None) => format!("cannot prove {subject}"),
            (_, Some(hazard)) => format!("possible {hazard}: cannot prove {subject}"),
        }
    }

    pub(crate) fn failure_message(self, check: CheckId) -> String {
        match hazard(self.part.kind(check)) {
            Some(hazard) if !self.is_written_here() => format!("{hazard} in `{}`", self.plain_name()),
            Some(hazard) => format!("{hazard} in `{}`", self.source(&self.check_span(check))),
            None => format!("{} fails", self.subject(check)),
        }
    }

    fn subject(self, check: CheckId) -> String {
        let site = &self.map().checks[check.index()];
        let claim = site.claim.split_whitespace().collect::<Vec<_>>().join(" ");
        match (self.part.kind(check), &site.callee) {
            (CheckKind::Assert, _) => format!("assertion `{claim}`"),
            (CheckKind::Requires, Some(callee)) => format!("precondition `{claim}` of `{callee}`"),
            (CheckKind::Requires, None) => format!("precondition `{claim}`"),
            (CheckKind::Ensures, _) => format!("postcondition `{claim}`"),
            (CheckKind::Invariant, _) => format!("invariant `{claim}`"),
            _ => format!("`{claim}`"),
        }
    }
}

/// What goes wrong, for the checks that the user did not write.
fn hazard(kind: CheckKind) -> Option<&'static str> {
    match kind {
        CheckKind::Division => Some("division by zero"),
        CheckKind::Index => Some("index out of bounds"),
        CheckKind::Overflow => Some("signed overflow"),
        CheckKind::Shift => Some("undefined shift"),
        CheckKind::Pointer => Some("invalid pointer"),
        CheckKind::Assert | CheckKind::Requires | CheckKind::Ensures | CheckKind::Invariant => None,
    }
}
