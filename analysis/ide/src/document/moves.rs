//! Where places in an earlier text have gone.

use crate::{Change, Span};

/// The stretches of an item's earlier text that edits have left whole. Offsets count from the item's start,
/// then and now.
#[derive(Clone, Debug)]
pub(crate) struct Moves(Vec<Stretch>);

#[derive(Clone, Debug)]
struct Stretch {
    was: Span,
    now: usize,
}

impl Moves {
    pub(crate) fn none(length: usize) -> Moves {
        Moves(vec![Stretch { was: 0..length, now: 0 }])
    }

    /// Follows changes to the file, which took the item's start from `from` to `to`.
    pub(crate) fn then(&self, from: usize, changes: &[Change], to: usize) -> Moves {
        let absolute = self.0.iter().map(|stretch| Stretch { now: from + stretch.now, ..stretch.clone() });
        let moved = changes.iter().fold(absolute.collect(), |stretches: Vec<Stretch>, change| {
            stretches.iter().flat_map(|stretch| stretch.split(change)).collect()
        });
        let relative = |stretch: Stretch| {
            let cut = to.saturating_sub(stretch.now);
            let was = stretch.was.start + cut..stretch.was.end;
            (!was.is_empty()).then(|| Stretch { was, now: stretch.now + cut - to })
        };
        Moves(moved.into_iter().filter_map(relative).collect())
    }

    /// How many bytes have ended up in an item of this length.
    pub(crate) fn overlap(&self, length: usize) -> usize {
        self.0.iter().map(|stretch| length.saturating_sub(stretch.now).min(stretch.was.len())).sum()
    }

    /// The place after a character, if that character is still there.
    pub(crate) fn end(&self, offset: usize) -> Option<usize> {
        Some(self.start(offset.checked_sub(1)?)? + 1)
    }

    /// The place of a character, if it is still there.
    pub(crate) fn start(&self, offset: usize) -> Option<usize> {
        let stretch = self.0.iter().find(|stretch| stretch.was.contains(&offset))?;
        Some(stretch.now + offset - stretch.was.start)
    }

    /// The span, if its text is untouched.
    pub(crate) fn span(&self, span: &Span) -> Option<Span> {
        let moved = self.start(span.start)?..self.end(span.end)?;
        (moved.len() == span.len()).then_some(moved)
    }
}

impl Stretch {
    /// What is left before and after the change.
    fn split(&self, Change(edit): &Change) -> impl Iterator<Item = Stretch> + use<> {
        let inside = |offset: usize| offset.saturating_sub(self.now).min(self.was.len());
        let (kept, skipped) = (inside(edit.start_byte), inside(edit.old_end_byte));
        let before = Stretch { was: self.was.start..self.was.start + kept, now: self.now };
        let now = (self.now + skipped + edit.new_end_byte).saturating_sub(edit.old_end_byte);
        let after = Stretch { was: self.was.start + skipped..self.was.end, now };
        [before, after].into_iter().filter(|stretch| !stretch.was.is_empty())
    }
}
