//! Offers what a C function needs of a pointer parameter.
//!
//! Before: `void zero(int *a, size_t n) { for (size_t i = 0; i < n; i++) a[i] = 0; }`
//!
//! After: the same, with `requires \valid(a + (0 .. n - 1));`
//!
//! A clause changes how its function is lowered, so each guess is written into a copy of the file and analysed there.

use holds_frontend::{ClauseKind, Footprint};
use holds_program::{Cancel, Cancelled, CheckId, CheckKind};

use crate::Precondition;
use crate::document::Placed;

/// The best guess for one parameter.
pub(super) struct Tried {
    pub precondition: Precondition,
    /// The checks that it settles.
    pub proved: Vec<CheckId>,
}

impl<'a> Placed<'a> {
    pub(super) fn footprint(self, check: CheckId) -> Option<&'a Footprint> {
        self.map()
            .footprints
            .iter()
            .find(|own| own.checks.contains(&check))
            .filter(|_| self.is_written_here())
    }

    /// The first guess among those that settle most of the checks.
    pub(super) fn try_footprint(
        self,
        footprint: &Footprint,
        cancel: &Cancel,
    ) -> Result<Option<Tried>, Cancelled> {
        let open: Vec<_> =
            footprint.checks.iter().copied().filter(|own| !self.part.verdict(*own).is_safe()).collect();
        let mut best: Option<Tried> = None;
        for clause in &footprint.clauses {
            let settled = best.as_ref().map_or(0, |own| own.proved.len());
            if settled == open.len() {
                break;
            }
            best = self.try_clause(clause, &open, cancel)?.filter(|own| own.proved.len() > settled).or(best);
        }
        Ok(best)
    }

    fn try_clause(
        self,
        clause: &str,
        checks: &[CheckId],
        cancel: &Cancel,
    ) -> Result<Option<Tried>, Cancelled> {
        let (edit, mut text) =
            (self.add_to_contract(ClauseKind::Requires, &[clause.into()]), self.snapshot.text().clone());
        text.apply(std::slice::from_ref(&edit));
        let after = self.snapshot.fork(self.snapshot.settings()).settle(&text, cancel)?;
        let Some(twin) =
            after.parts().find(|own| own.function().is_some() && own.graph().name == self.graph().name)
        else {
            return Ok(None);
        };
        let is_proved = |check: &CheckId| {
            let is_same = |own: &CheckId| twin.place_in_body(*own) == self.place_in_body(*check);
            twin.part.checks().find(is_same).is_some_and(|own| twin.part.verdict(own).is_safe())
        };
        let broken_calls = |caller: Placed| {
            let open = caller.part.checks().filter(|own| !caller.part.verdict(*own).is_safe());
            let sites = open
                .filter(|own| caller.part.kind(*own) == CheckKind::Pointer)
                .map(|own| &caller.map().checks[own.index()]);
            sites.filter(|site| site.callee.as_deref() == Some(self.plain_name())).count()
        };
        let failing_calls = after.parts().map(broken_calls).sum();
        let precondition = Precondition { condition: clause.into(), exact: false, failing_calls, edit };
        Ok(Some(Tried { precondition, proved: checks.iter().copied().filter(is_proved).collect() }))
    }

    /// What tells a check from the others, whatever the contract is.
    fn place_in_body(self, check: CheckId) -> (Option<usize>, CheckKind, &'a str) {
        let site = &self.map().checks[check.index()];
        (site.span.start.checked_sub(self.map().body.start), self.part.kind(check), &site.claim)
    }
}
