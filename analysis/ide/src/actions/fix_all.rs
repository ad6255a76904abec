//! Adds preconditions until none is left to add: to a function, then to the callers that must now meet it.

use std::collections::BTreeMap;

use holds_frontend::ClauseKind;
use holds_program::{Cancel, Cancelled, Name};

use crate::document::Placed;
use crate::{Snapshot, Span, TextEdit};

/// Recursion can call for ever stronger conditions, so a function gets at most this many more clauses than
/// it has checks.
const SPARE_CLAUSES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FixScope {
    File,
    /// The function at this offset.
    Function(usize),
}

#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Fixed {
    pub edits: Vec<TextEdit>,
    /// Each function with a condition that it now requires.
    pub added: Vec<(String, String)>,
}

impl Snapshot {
    /// Each round gives a function one clause at most, since one clause often settles several checks.
    pub fn resolve(&self, scope: FixScope, cancel: &Cancel) -> Result<Fixed, Cancelled> {
        let in_scope = |placed: &Placed| match scope {
            FixScope::File => true,
            FixScope::Function(offset) => {
                (placed.start..=placed.start + placed.part.lowered.length).contains(&offset)
            }
        };
        let allowance =
            |placed: Placed| (placed.graph().name.clone(), placed.graph().checks.len() + SPARE_CLAUSES);
        let mut allowances: BTreeMap<Name, usize> = self.written().filter(in_scope).map(allowance).collect();
        let (mut analyser, mut text, mut added) =
            (self.fork(self.settings()), self.text().clone(), Vec::new());
        loop {
            let snapshot = analyser.settle(&text, cancel)?;
            let (mut edits, mut edited) = (Vec::new(), None);
            for placed in snapshot.written() {
                let name = &placed.graph().name;
                let Some(left) = allowances.get_mut(name).filter(|left| **left > 0) else { continue };
                let is_new = |condition: &str| {
                    !placed.requires(condition)
                        && !added.contains(&(placed.plain_name().to_owned(), condition.to_owned()))
                };
                // The builds of one function share its contract.
                if edited != Some(placed.start)
                    && let Some(condition) = placed.first_precondition(is_new, cancel)?
                {
                    (*left, edited) = (*left - 1, Some(placed.start));
                    edits
                        .push(placed.add_to_contract(ClauseKind::Requires, std::slice::from_ref(&condition)));
                    added.push((placed.plain_name().to_owned(), condition));
                }
            }
            if edits.is_empty() {
                return Ok(Fixed { edits: self.edits_to(&snapshot), added });
            }
            text.apply(&edits).iter().for_each(|change| analyser.edit(change));
        }
    }

    fn written(&self) -> impl Iterator<Item = Placed<'_>> {
        self.parts().filter(|placed| placed.function().is_some() && placed.is_written_here())
    }

    /// The text before each function's body, back to the body before it.
    fn heads(&self) -> Vec<Span> {
        let mut start = 0;
        let head = |placed: Placed| {
            let body = placed.absolute(&placed.map().body);
            std::mem::replace(&mut start, body.end)..body.start
        };
        self.written().filter(|placed| !placed.is_later_variant()).map(head).collect()
    }

    /// The edits that lead to a version which differs in its contracts alone.
    fn edits_to(&self, fixed: &Snapshot) -> Vec<TextEdit> {
        let edit = |(old, new): (Span, Span)| {
            let edit = TextEdit::between(&self.text().slice(old.clone()), &fixed.text().slice(new));
            let span = old.start + edit.span.start..old.start + edit.span.end;
            (!span.is_empty() || !edit.text.is_empty()).then_some(TextEdit { span, text: edit.text })
        };
        self.heads().into_iter().zip(fixed.heads()).filter_map(edit).collect()
    }
}

impl Placed<'_> {
    fn requires(self, condition: &str) -> bool {
        let mut clauses = self.map().clauses.iter().filter(|clause| clause.kind == ClauseKind::Requires);
        clauses.any(|clause| self.source(&clause.condition) == condition)
    }

    /// A clause that is there already has not helped, so it is passed over.
    fn first_precondition(
        self,
        is_new: impl Fn(&str) -> bool,
        cancel: &Cancel,
    ) -> Result<Option<String>, Cancelled> {
        // What a pointer points to can be spoken of once it is valid.
        for footprint in &self.map().footprints {
            let clause = self.try_footprint(footprint, cancel)?.map(|own| own.precondition.condition);
            if let Some(clause) = clause.filter(|own| is_new(own)) {
                return Ok(Some(clause));
            }
        }
        let mut alarms: Vec<_> = self.alarms().collect();
        alarms.sort_by_key(|check| self.check_span(*check).start);
        for check in alarms {
            if let Some(offer) = self.offer(check, cancel)?.filter(|offer| is_new(&offer.text)) {
                return Ok(Some(offer.text));
            }
        }
        Ok(None)
    }
}
