//! Verdicts, and their totals by function, by line and by file.

use std::collections::BTreeMap;
use std::fmt;

use holds_engine::Outcome;
use holds_frontend::Problem;
use holds_program::{CheckId, CheckKind};

use crate::document::{Part, Placed};
use crate::{Snapshot, Span};

/// From best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Verdict {
    Unreachable,
    Proved,
    /// No final word yet.
    Pending,
    Unproved,
    Fails,
}

/// Pointer checks that are merely not proved are left out: without a contract, most cannot be.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Counts {
    pub proved: usize,
    pub unreachable: usize,
    pub pending: usize,
    pub unproved: usize,
    pub fails: usize,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct FunctionStatus {
    pub name: String,
    /// Of the name.
    pub span: Span,
    pub counts: Counts,
    /// Or it has no checks only because its body is not read.
    pub has_errors: bool,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Unreachable => "unreachable",
            Verdict::Proved => "proved",
            Verdict::Pending => "pending",
            Verdict::Unproved => "unproved",
            Verdict::Fails => "fails",
        }
    }

    pub fn is_safe(self) -> bool {
        self <= Verdict::Proved
    }

    pub(crate) fn is_alarm(self) -> bool {
        self >= Verdict::Unproved
    }
}

impl Counts {
    pub fn total(&self) -> usize {
        self.safe() + self.pending + self.unproved + self.fails
    }

    pub fn safe(&self) -> usize {
        self.proved + self.unreachable
    }

    pub fn add(&mut self, verdict: Verdict) {
        *match verdict {
            Verdict::Unreachable => &mut self.unreachable,
            Verdict::Proved => &mut self.proved,
            Verdict::Pending => &mut self.pending,
            Verdict::Unproved => &mut self.unproved,
            Verdict::Fails => &mut self.fails,
        } += 1;
    }
}

impl std::iter::Sum for Counts {
    fn sum<I: Iterator<Item = Counts>>(all: I) -> Counts {
        all.fold(Counts::default(), |a, b| Counts {
            proved: a.proved + b.proved,
            unreachable: a.unreachable + b.unreachable,
            pending: a.pending + b.pending,
            unproved: a.unproved + b.unproved,
            fails: a.fails + b.fails,
        })
    }
}

/// `3 proved, 1 fails`.
impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            (self.proved, "proved"),
            (self.unreachable, "unreachable"),
            (self.pending, "pending"),
            (self.unproved, "unproved"),
            (self.fails, if self.fails == 1 { "fails" } else { "fail" }),
        ];
        let words: Vec<_> =
            parts.iter().filter(|(n, _)| *n > 0).map(|(n, word)| format!("{n} {word}")).collect();
        if words.is_empty() { f.write_str("no checks") } else { f.write_str(&words.join(", ")) }
    }
}

impl Part {
    fn is_unchecked(&self) -> bool {
        self.lowered.problems.iter().any(Problem::leaves_code_unchecked)
    }

    /// None without an analysis. The other methods here take these alone.
    pub(crate) fn checks(&self) -> impl Iterator<Item = CheckId> + use<> {
        (0..self.analysis.as_ref().map_or(0, |analysis| analysis.outcomes.len())).map(CheckId::new)
    }

    pub(crate) fn outcome(&self, check: CheckId) -> &Outcome {
        &self.analysis.as_ref().expect("checks come from an analysis").outcomes[check.index()]
    }

    pub(crate) fn kind(&self, check: CheckId) -> CheckKind {
        self.lowered.function.as_ref().expect("checks come from a function").checks[check.index()]
    }

    pub(crate) fn verdict(&self, check: CheckId) -> Verdict {
        match self.outcome(check) {
            Outcome::Proved { .. } => Verdict::Proved,
            Outcome::Unreachable { .. } => Verdict::Unreachable,
            Outcome::Unproved if self.last_good.is_none() => Verdict::Unproved,
            Outcome::Fails(_) if self.last_good.is_none() => Verdict::Fails,
            _ => Verdict::Pending,
        }
    }

    /// Whether the check is shown only on request. Where a function rests on a guess, one note speaks for them all.
    pub(crate) fn is_quiet(&self, check: CheckId) -> bool {
        (self.kind(check) == CheckKind::Pointer
            || self.lowered.problems.iter().any(|own| own.code == "guess"))
            && matches!(self.verdict(check), Verdict::Pending | Verdict::Unproved)
    }

    /// All that are not quiet. A queued function's are pending.
    fn shown_verdicts(&self) -> impl Iterator<Item = (CheckId, Verdict)> {
        let queued =
            self.lowered.function.iter().filter(|_| self.is_queued).flat_map(|own| 0..own.checks.len());
        let queued = queued.map(CheckId::new).filter(|check| self.kind(*check) != CheckKind::Pointer);
        let judged = self.checks().filter(|check| !self.is_quiet(*check));
        judged.map(|check| (check, self.verdict(check))).chain(queued.map(|check| (check, Verdict::Pending)))
    }

    pub(crate) fn count(&self) -> Counts {
        let mut counts = Counts::default();
        self.shown_verdicts().for_each(|(_, verdict)| counts.add(verdict));
        counts
    }
}

impl Placed<'_> {
    pub(crate) fn check_span(self, check: CheckId) -> Span {
        self.map().checks[check.index()].span.clone()
    }
}

impl Snapshot {
    pub fn counts(&self) -> Counts {
        self.parts().map(Placed::counts).sum()
    }

    /// How many functions have code that is not checked, as a note says of each.
    pub fn unchecked(&self) -> usize {
        self.parts().filter(|placed| placed.part.is_unchecked()).count()
    }

    /// The functions written in the file, in order.
    pub fn functions(&self) -> Vec<FunctionStatus> {
        let status = |placed: Placed| {
            Some(FunctionStatus {
                name: placed.function().map(|_| placed.plain_name().into())?,
                span: placed.absolute(&placed.map().name),
                counts: placed.counts(),
                has_errors: placed.part.analysis.is_none() && !placed.part.is_queued
                    || placed.part.is_unchecked() && placed.counts().total() == 0,
            })
        };
        self.parts()
            .filter(|placed| placed.is_written_here() && !placed.is_later_variant())
            .filter_map(status)
            .collect()
    }

    /// The worst verdict on each line that has a check, in order, for the functions that touch the span.
    pub fn gutter(&self, span: Span) -> Vec<(usize, Verdict)> {
        let mut lines = BTreeMap::new();
        for placed in self.parts_in(span) {
            for (check, verdict) in placed.part.shown_verdicts() {
                let worst =
                    lines.entry(placed.line(placed.check_span(check).start)).or_insert(Verdict::Unreachable);
                *worst = verdict.max(*worst);
            }
        }
        lines.into_iter().collect()
    }
}
