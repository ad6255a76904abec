//! Diagnostics, and the report on every check.

mod checks;
mod notices;
mod paths;

pub use self::notices::HOW_TO_REPORT;
use holds_program::{CheckId, CheckKind, Name};

pub(crate) use self::paths::ErrorPath;
use crate::document::{Placed, contain};
use crate::run::Invocation;
use crate::{Example, Language, Snapshot, Span, Verdict};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Severity {
    Error,
    Warning,
    Note,
    Hint,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Diagnostic {
    pub span: Span,
    pub severity: Severity,
    /// A check's kind, a front end's code, `unreachable`, `contract`, `budget` or `internal`.
    pub code: &'static str,
    /// One line.
    pub message: String,
    /// Further lines.
    pub notes: Vec<String>,
    pub related: Vec<(Span, String)>,
    /// The code is to be faded, not underlined.
    pub dimmed: bool,
}

#[derive(Clone, Debug, Default)]
pub struct DiagnosticOptions {
    /// The file, as a `holds run` command should name it.
    pub path: String,
    /// Also warn of pointers that are merely not shown valid.
    pub pointers: bool,
}

/// A check of the snapshot that reported it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct CheckRef {
    part: usize,
    check: CheckId,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct CheckReport {
    pub id: CheckRef,
    pub function: String,
    pub kind: CheckKind,
    pub span: Span,
    pub verdict: Verdict,
    pub message: String,
    pub counterexample: Option<Example>,
    /// `None` when the check is safe, pending or quiet.
    pub diagnostic: Option<Diagnostic>,
}

/// A diagnostic in its part's own offsets, without what depends on the rest of the file.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub(crate) diagnostic: Diagnostic,
    origin: Origin,
    /// The function whose `requires` it points to.
    callee: Option<Name>,
    run: Option<Invocation>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Origin {
    Text,
    Check,
    Notice,
    DeadCode,
}

impl Diagnostic {
    pub(crate) fn new(span: Span, severity: Severity, code: &'static str, message: String) -> Diagnostic {
        Diagnostic { span, severity, code, message, notes: Vec::new(), related: Vec::new(), dimmed: false }
    }
}

impl Finding {
    fn new(origin: Origin, diagnostic: Diagnostic) -> Finding {
        Finding { diagnostic, origin, callee: None, run: None }
    }

    /// `None` if its own text is gone.
    pub(crate) fn moved(mut self, to: impl Fn(&Span) -> Option<Span>) -> Option<Finding> {
        self.diagnostic.span = to(&self.diagnostic.span)?;
        let related = self.diagnostic.related.into_iter().filter_map(|(span, text)| Some((to(&span)?, text)));
        self.diagnostic.related = related.collect();
        Some(self)
    }
}

impl<'a> Placed<'a> {
    fn findings(self) -> &'a [Finding] {
        self.part
            .findings
            .get_or_init(|| contain(|| self.find()).unwrap_or_else(|panic| vec![self.crash(&panic)]))
    }

    fn find(self) -> Vec<Finding> {
        let mut findings = self.problems();
        findings.extend(self.alarms().filter_map(|check| self.alarm(check)));
        findings.extend(self.part.kept_warnings.iter().cloned());
        if self.part.last_good.is_none() {
            findings.extend(self.notices());
        }
        findings.extend(self.dead_code());
        findings.sort_by_key(|finding| finding.diagnostic.span.start);
        findings
    }

    /// What may outlive the analysis. Dead code may not: it is a proof.
    pub(crate) fn warnings(self) -> Vec<Finding> {
        let is_warning = |finding: &&Finding| matches!(finding.origin, Origin::Check | Origin::Notice);
        self.findings().iter().filter(is_warning).cloned().collect()
    }

    fn publish(self, finding: &Finding, options: &DiagnosticOptions) -> Diagnostic {
        let mut diagnostic = finding.diagnostic.clone();
        diagnostic.span = self.absolute(&diagnostic.span);
        diagnostic.related.iter_mut().for_each(|(span, _)| *span = self.absolute(span));
        if let Some(callee) = finding.callee.as_ref().and_then(|name| self.snapshot.named_in_source(name)) {
            diagnostic.related.splice(0..0, callee.requirements());
        }
        if let Some(run) = &finding.run {
            diagnostic
                .notes
                .push(format!("to reproduce: {}", run.command(&options.path, self.snapshot.flags())));
        }
        diagnostic
    }

    fn alarm_report(self, check: CheckId, options: &DiagnosticOptions) -> Option<Diagnostic> {
        let is_shown = options.pointers || !self.part.is_quiet(check);
        Some(self.publish(&is_shown.then(|| self.alarm(check))??, options))
    }

    /// In the order of the text. `index` is the part's place in the file.
    pub(crate) fn reports(self, index: usize, options: &DiagnosticOptions) -> Vec<CheckReport> {
        let report = |check| {
            let ((index, worst), check) = self.worse(check).unwrap_or(((index, self), check));
            worst.report(CheckRef { part: index, check }, options)
        };
        let mut reports: Vec<_> = self.own_checks().map(report).collect();
        reports.sort_by_key(|report| report.span.start);
        reports
    }

    fn report(self, id @ CheckRef { check, .. }: CheckRef, options: &DiagnosticOptions) -> CheckReport {
        CheckReport {
            id,
            function: self.plain_name().into(),
            kind: self.part.kind(check),
            span: self.absolute(&self.check_span(check)),
            verdict: self.part.verdict(check),
            message: self.verdict_message(check),
            counterexample: self
                .invocation(check)
                .map(|run| run.example(&options.path, self.snapshot.flags())),
            diagnostic: self.alarm_report(check, options),
        }
    }
}

impl Snapshot {
    /// For the editor, which leaves the syntax errors of C to the C server.
    pub fn diagnostics(&self, options: &DiagnosticOptions) -> Vec<Diagnostic> {
        let is_c = self.language() == Language::C;
        let mut all = self.published(options, |finding| !(is_c && finding.diagnostic.code == "syntax"));
        for placed in self.parts().filter(|_| options.pointers) {
            let quiet = placed.part.checks().filter(|check| placed.part.is_quiet(*check));
            all.extend(quiet.filter_map(|check| placed.alarm_report(check, options)));
        }
        all
    }

    /// The problems of the text itself, and panics.
    pub fn errors(&self) -> Vec<Diagnostic> {
        let options = &DiagnosticOptions::default();
        let of =
            |placed: Placed| placed.problems().iter().map(|f| placed.publish(f, options)).collect::<Vec<_>>();
        self.parts().flat_map(of).collect()
    }

    /// What is neither about the text nor about one check: spent budgets, impossible contracts.
    pub fn notices(&self) -> Vec<Diagnostic> {
        let options = &DiagnosticOptions::default();
        let of =
            |placed: Placed| placed.notices().iter().map(|f| placed.publish(f, options)).collect::<Vec<_>>();
        self.parts().flat_map(of).collect()
    }

    /// Every check, in the order of the file.
    pub fn checks(&self, options: &DiagnosticOptions) -> Vec<CheckReport> {
        self.parts().enumerate().flat_map(|(index, placed)| placed.reports(index, options)).collect()
    }

    pub(crate) fn check(&self, id: CheckRef) -> Option<(Placed<'_>, CheckId)> {
        let placed = self.nth_part(id.part)?;
        (id.check.index() < placed.analysis()?.outcomes.len()).then_some((placed, id.check))
    }

    fn published(&self, options: &DiagnosticOptions, wanted: impl Fn(&Finding) -> bool) -> Vec<Diagnostic> {
        let mut all: Vec<Diagnostic> = Vec::new();
        for placed in self.parts() {
            let (earlier, varies) = (all.len(), placed.variants().next().is_some());
            // Code that is dead in one build may run in another.
            let findings = placed
                .findings()
                .iter()
                .filter(|own| wanted(own) && !(varies && own.origin == Origin::DeadCode));
            for diagnostic in findings.map(|finding| placed.publish(finding, options)) {
                let repeats =
                    |own: &&mut Diagnostic| (&own.span, own.code) == (&diagnostic.span, diagnostic.code);
                match all[..if varies { earlier } else { 0 }].iter_mut().find(repeats) {
                    Some(first) if diagnostic.severity < first.severity => *first = diagnostic,
                    Some(_) => {}
                    None => all.push(diagnostic),
                }
            }
        }
        all
    }
}
