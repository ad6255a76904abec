//! Offers the `requires` that makes a check hold.

use holds_frontend::ClauseKind;
use holds_program::{Cancel, Cancelled, CheckId};

use crate::document::Placed;
use crate::markup::plural;
use crate::{CheckRef, Snapshot, Span, TextEdit};

/// A verified precondition for one check.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Precondition {
    pub condition: String,
    /// Every argument that it rules out can break the check. Otherwise it is merely sufficient.
    pub exact: bool,
    /// The call sites at which it would not be proved.
    pub failing_calls: usize,
    pub edit: TextEdit,
}

pub(super) struct Offer {
    pub(super) condition: String,
    exact: bool,
}

impl Precondition {
    pub(super) fn title(&self) -> String {
        let strength = if self.exact { "exact" } else { "sufficient" };
        let calls = match self.failing_calls {
            0 => String::new(),
            count => format!("; {} would fail", plural(count, "call site")),
        };
        format!("Add `requires {}` ({strength}{calls})", self.condition)
    }
}

impl Snapshot {
    /// `None` if the check is safe, or no condition on the arguments would do.
    pub fn precondition(&self, id: CheckRef, cancel: &Cancel) -> Result<Option<Precondition>, Cancelled> {
        self.check(id).map_or(Ok(None), |(placed, check)| placed.precondition(check, cancel))
    }
}

impl Placed<'_> {
    pub(super) fn precondition(
        self,
        check: CheckId,
        cancel: &Cancel,
    ) -> Result<Option<Precondition>, Cancelled> {
        let Some(offer) = self.offer(check, cancel)? else { return Ok(None) };
        let condition = offer.condition;
        let edit = self.add_to_contract(ClauseKind::Requires, std::slice::from_ref(&condition));
        Ok(Some(Precondition { condition, exact: offer.exact, failing_calls: 0, edit }))
    }

    pub(super) fn offer(self, _check: CheckId, cancel: &Cancel) -> Result<Option<Offer>, Cancelled> {
        self.snapshot.context(cancel).cancel.check()?;
        Ok(None)
    }

    pub(crate) fn error_paths(
        self,
        _cancel: &Cancel,
    ) -> Result<Vec<(CheckId, Vec<(Span, String)>)>, Cancelled> {
        Ok(Vec::new())
    }
}
