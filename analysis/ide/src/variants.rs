//! Verdicts over all the builds of a C file.
//!
//! A function that is not the same in every build has a part for each, all in one place. A check's verdict is the
//! worst that any of them gives it, and it is reported with the first that has it.

use holds_frontend::c::split_variant;
use holds_program::CheckId;

use crate::document::Placed;
use crate::{Counts, Verdict};

/// A part with its place in the file's order.
pub(crate) type Numbered<'a> = (usize, Placed<'a>);

impl<'a> Placed<'a> {
    /// The function's name in the source.
    pub(crate) fn plain_name(self) -> &'a str {
        self.function().map_or("", |function| split_variant(&function.name).0)
    }

    pub(crate) fn build_number(self) -> usize {
        self.function().and_then(|function| split_variant(&function.name).1).unwrap_or(1)
    }

    /// The same function in the other builds.
    pub(crate) fn variants(self) -> impl Iterator<Item = Numbered<'a>> {
        let here = self.snapshot.has_several_builds().then(|| self.snapshot.parts_starting_at(self.start));
        here.into_iter().flatten().filter(move |(_, other)| {
            other.function().is_some()
                && other.plain_name() == self.plain_name()
                && other.build_number() != self.build_number()
        })
    }

    fn earlier_variants(self) -> impl Iterator<Item = Placed<'a>> {
        self.variants()
            .map(|(_, other)| other)
            .filter(move |other| other.build_number() < self.build_number())
    }

    /// Whether an earlier build's part speaks for this text.
    pub(crate) fn is_later_variant(self) -> bool {
        self.earlier_variants().next().is_some()
    }

    /// The checks of another part that stand for this one's.
    fn counterparts(self, check: CheckId, other: Placed<'a>) -> impl Iterator<Item = CheckId> {
        let (kind, span) = (self.part.kind(check), self.check_span(check));
        other.part.checks().filter(move |own| other.part.kind(*own) == kind && other.check_span(*own) == span)
    }

    /// Those that no earlier build has.
    pub(crate) fn own_checks(self) -> impl Iterator<Item = CheckId> {
        let is_new = move |check: &CheckId| {
            self.earlier_variants().all(|other| self.counterparts(*check, other).next().is_none())
        };
        self.part.checks().filter(is_new)
    }

    /// The check in the build where it fares worst, if that is not this one.
    pub(crate) fn worse(self, check: CheckId) -> Option<(Numbered<'a>, CheckId)> {
        let all =
            self.variants().flat_map(|other| self.counterparts(check, other.1).map(move |own| (other, own)));
        let verdict = |((_, other), own): &(Numbered, CheckId)| other.part.verdict(*own);
        all.filter(|other| verdict(other) > self.part.verdict(check))
            .min_by_key(|other| std::cmp::Reverse(verdict(other)))
    }

    /// Over all builds.
    pub(crate) fn verdict(self, check: CheckId) -> Verdict {
        let waits = self.variants().any(|(_, other)| other.part.is_queued).then_some(Verdict::Pending);
        let (part, check) =
            self.worse(check).map_or((self.part, check), |((_, other), own)| (other.part, own));
        part.verdict(check).max(waits.unwrap_or(Verdict::Unreachable))
    }

    /// Over all builds, each check once. A later variant has none.
    pub(crate) fn counts(self) -> Counts {
        if self.variants().next().is_none() || self.part.is_queued {
            return self.part.counts;
        }
        let mut counts = Counts::default();
        let all = [self]
            .into_iter()
            .chain(self.variants().map(|(_, other)| other))
            .filter(|_| !self.is_later_variant());
        for placed in all {
            let shown = placed.own_checks().filter(|check| !placed.part.is_quiet(*check));
            shown.for_each(|check| counts.add(placed.verdict(check)));
        }
        counts
    }
}
