//! What `holds check` found, ready for any of its formats.

pub(super) mod json;
pub(super) mod sarif;
pub(super) mod text;

use std::path::{Path, PathBuf};

use holds_ide::{CheckReport, Diagnostic, Encoding, Precondition, Severity, Text, Verdict};

use super::Status;

pub(super) struct FileReport {
    pub path: PathBuf,
    pub text: Text,
    /// Why the file could not be read, analysed or written.
    pub refusal: Option<String>,
    /// Errors in the text, and notes on the analysis.
    pub problems: Vec<Diagnostic>,
    pub findings: Vec<Finding>,
    /// The function and the condition of each `requires` that `--fix` wrote.
    pub added: Vec<(String, String)>,
    /// How many functions have code that is not checked.
    pub unchecked: usize,
}

pub(super) struct Finding {
    pub check: CheckReport,
    pub precondition: Option<Precondition>,
}

impl FileReport {
    pub fn refused(path: &Path, reason: String) -> FileReport {
        FileReport {
            path: path.to_owned(),
            text: Text::new("", 0),
            refusal: Some(reason),
            problems: Vec::new(),
            findings: Vec::new(),
            added: Vec::new(),
            unchecked: 0,
        }
    }

    pub fn status(&self) -> Status {
        if self.error_count() > 0 {
            Status::Error
        } else if self.unchecked == 0 && self.findings.iter().all(|finding| finding.check.verdict.is_safe()) {
            Status::Success
        } else {
            Status::Findings
        }
    }

    fn error_count(&self) -> usize {
        let errors = self.problems.iter().filter(|problem| problem.severity == Severity::Error);
        errors.count() + usize::from(self.refusal.is_some())
    }

    /// What a reader should see, in source order, each with the precondition that would mend it.
    fn diagnostics(&self) -> Vec<(&Diagnostic, Option<&Precondition>)> {
        let open = self.findings.iter().filter(|finding| !finding.check.verdict.is_safe());
        let mut all: Vec<_> = open
            .filter_map(|finding| Some((finding.check.diagnostic.as_ref()?, finding.precondition.as_ref())))
            .chain(self.problems.iter().map(|problem| (problem, None)))
            .collect();
        all.sort_by_key(|(diagnostic, _)| diagnostic.span.start);
        all
    }
}

/// The number of checks with each verdict, over all files.
fn tally(reports: &[FileReport]) -> [(Verdict, usize); 4] {
    let findings = || reports.iter().flat_map(|report| &report.findings);
    [Verdict::Proved, Verdict::Unreachable, Verdict::Unproved, Verdict::Fails]
        .map(|verdict| (verdict, findings().filter(|finding| finding.check.verdict == verdict).count()))
}

fn unchecked(reports: &[FileReport]) -> usize {
    reports.iter().map(|report| report.unchecked).sum()
}

/// A line and a column in characters, both from 1.
fn place(text: &Text, offset: usize) -> (u32, u32) {
    let position = text.position(offset, Encoding::Characters);
    (position.line + 1, position.column + 1)
}

fn advice(precondition: &Precondition) -> String {
    let strength = if precondition.exact { "exact" } else { "sufficient" };
    let calls = match precondition.failing_calls {
        0 => String::new(),
        calls => format!("; {} would then fail", super::count(calls, "call")),
    };
    format!("add `requires {}` ({strength}{calls})", precondition.condition)
}
