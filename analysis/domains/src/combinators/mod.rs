//! Domains made of other domains.

mod packing;
mod packs;
mod product;

pub(crate) use packing::Packed;
pub(crate) use product::Product;

use crate::{Constraint, Domain, Interval, Linear, State, Stride};

/// What several elements know about one form, together.
struct Knowledge {
    range: Interval,
    stride: Option<Stride>,
}

impl Knowledge {
    fn of<'a>(form: &Linear, sources: impl IntoIterator<Item = &'a State>) -> Knowledge {
        let mut known = Knowledge { range: Interval::ALL, stride: None };
        sources.into_iter().for_each(|source| known.learn(&source.bounds(form), source.stride(form)));
        known
    }

    fn learn(&mut self, range: &Interval, stride: Option<Stride>) {
        self.range = self.range.meet(range);
        match (&self.stride, stride) {
            (Some(ours), Some(theirs)) if *ours != theirs => match ours.meet(&theirs) {
                Some(both) => self.stride = Some(both),
                None => self.range = Interval::empty(),
            },
            (None, theirs) => self.stride = theirs,
            _ => {}
        }
        if let Some(stride) = &self.stride {
            self.range = stride.tighten(&self.range);
        }
    }

    fn into_stride(self) -> Option<Stride> {
        self.range.as_point().cloned().map(Stride::point).or(self.stride)
    }

    /// Tells `state` the part that is not in `own`, the range that it has for `form`.
    fn refine(&self, form: &Linear, state: &mut State, own: &Interval) {
        if self.range.is_empty() {
            return state.assume(&Constraint::truth(false));
        }
        if !own.is_subset(&self.range) {
            state.assume_all(&Constraint::within(form, &self.range));
        }
        if let Some(stride) = self.stride.as_ref().filter(|_| self.range.as_point().is_none())
            && self.stride != form.stride()
            && self.stride != state.stride(form)
        {
            state.assume(&Constraint::on_stride(form, stride));
        }
    }
}

/// The conjunction of several lists, each member once.
fn distinct<T: Clone + Eq + std::hash::Hash>(all: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = rustc_hash::FxHashSet::default();
    all.filter(|item| seen.insert(item.clone())).collect()
}
