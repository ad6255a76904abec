//! Matches the items of a new version with the slots of the last, by pointer and by name.

use std::ops::Range;
use std::sync::Arc;

use holds_frontend::Item;
use rustc_hash::FxHashSet;

use super::Snapshot;
use super::snapshot::{Place, Slot};

#[derive(Default)]
pub(super) struct Layout {
    items: Vec<Item>,
    free: Vec<Slot>,
    slot_count: usize,
}

/// What a new version did to the slots.
#[derive(Default)]
pub(super) struct Rearrangement {
    /// Slots that need a new part, each with its item and whether it held the same function before.
    pub(super) replaced: Vec<(Slot, Item, bool)>,
    /// Slots that are now empty.
    pub(super) vacated: Vec<Slot>,
}

/// The stretches of the old and of the new items that lie between their common start and their common end.
pub(super) fn differing(old: &[Item], new: &[Item]) -> (Range<usize>, Range<usize>) {
    let same = |(a, b): &(&Item, &Item)| Arc::ptr_eq(&a.lowered, &b.lowered);
    let prefix = old.iter().zip(new).take_while(same).count();
    let suffix = old[prefix..].iter().rev().zip(new[prefix..].iter().rev()).take_while(same).count();
    (prefix..old.len() - suffix, prefix..new.len() - suffix)
}

impl Layout {
    /// Gives the snapshot the items' places. The caller fills the replaced slots.
    pub(super) fn arrange(&mut self, items: &[Item], snapshot: &mut Snapshot) -> Rearrangement {
        let (old, new) = differing(&self.items, items);
        let mut slots: Vec<Slot> = snapshot.layout.iter().map(|place| place.slot).collect();
        let mut result = Rearrangement::default();
        let middle: Vec<Slot> =
            items[new.clone()].iter().map(|item| self.slot_for(item, snapshot, &mut result)).collect();
        let reused: FxHashSet<Slot> = middle.iter().copied().collect();
        result.vacated = slots.splice(old.clone(), middle).filter(|slot| !reused.contains(slot)).collect();
        for &slot in &result.vacated {
            if let Some(function) = snapshot.part(slot).lowered.function.clone() {
                Arc::make_mut(&mut snapshot.slots).remove(&function.name);
            }
            snapshot.put(slot, None);
        }
        self.free.extend(&result.vacated);
        self.items.splice(old, items[new].iter().cloned());

        let layout: Vec<Place> =
            items.iter().zip(slots).map(|(item, slot)| Place { start: item.start, slot }).collect();
        let mut starts = vec![0; self.slot_count];
        layout.iter().for_each(|place| starts[place.slot] = place.start);
        (snapshot.layout, snapshot.starts) = (Arc::new(layout), Arc::new(starts));
        result
    }

    fn slot_for(&mut self, item: &Item, snapshot: &mut Snapshot, result: &mut Rearrangement) -> Slot {
        let name = item.lowered.function.as_ref().map(|function| &function.name);
        if let Some(&slot) = name.and_then(|name| snapshot.slots.get(name)) {
            if !Arc::ptr_eq(&snapshot.part(slot).lowered, &item.lowered) {
                result.replaced.push((slot, item.clone(), true));
            }
            return slot;
        }
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slot_count += 1;
            self.slot_count - 1
        });
        if let Some(name) = name {
            Arc::make_mut(&mut snapshot.slots).insert(name.clone(), slot);
        }
        result.replaced.push((slot, item.clone(), false));
        slot
    }
}
