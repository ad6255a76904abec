//! What is on show: new results where there are any, and the last good ones while the text has an error.

use std::collections::BTreeSet;
use std::sync::Arc;

use holds_frontend::{Item, Lowered};
use holds_program::{Cancel, Cancelled};

use super::layout::Layout;
use super::moves::Moves;
use super::part::LastGood;
use super::schedule::Schedule;
use super::snapshot::Slot;
use super::{Part, Placed, Snapshot, contain};
use crate::{Change, Text, Verdict};

pub(super) struct Display {
    pub(super) shown: Snapshot,
    layout: Layout,
    /// Parts that an edit has left with an error.
    broken: BTreeSet<Slot>,
    /// Parts whose analysis changed only because another part broke. New warnings about them would be
    /// withdrawn as soon as the statement being typed is complete, so they wait.
    waiting: BTreeSet<Slot>,
    /// Parts whose open checks have no error paths yet.
    unprojected: BTreeSet<Slot>,
}

/// The part that a new one takes over from.
struct Earlier<'a> {
    part: &'a Arc<Part>,
    placed: Placed<'a>,
    changes: &'a [Change],
}

impl<'a> Earlier<'a> {
    fn at(slot: Slot, snapshot: &'a Snapshot, changes: &'a [Change]) -> Earlier<'a> {
        Earlier { part: snapshot.part(slot), placed: snapshot.placed(slot), changes }
    }

    fn moves(&self, start: usize) -> Moves {
        Moves::none(self.part.lowered.length).then(self.placed.start, self.changes, start)
    }

    fn last_good(&self, start: usize) -> Option<LastGood> {
        let Placed { text, start: was, .. } = self.placed;
        if let Some(good) = &self.part.last_good {
            return Some(LastGood { moves: good.moves.then(was, self.changes, start), ..good.clone() });
        }
        self.part.analysis.as_ref()?;
        Some(LastGood { part: self.part.clone(), text: text.clone(), start: was, moves: self.moves(start) })
    }
}

impl Display {
    pub(super) fn new(shown: Snapshot) -> Display {
        let [broken, waiting, unprojected] = Default::default();
        Display { shown, layout: Layout::default(), broken, waiting, unprojected }
    }

    pub(super) fn show_edit(
        &mut self,
        text: &Text,
        items: &[Item],
        changes: &[Change],
        schedule: &mut Schedule,
    ) {
        let before = self.shown.clone();
        self.shown.text = text.clone();
        let rearranged = self.layout.arrange(items, &mut self.shown);
        let replaced: BTreeSet<Slot> = rearranged.replaced.iter().map(|(slot, ..)| *slot).collect();
        for slot in rearranged.vacated.iter().chain(&replaced) {
            for set in [&mut self.broken, &mut self.waiting, &mut self.unprojected] {
                set.remove(slot);
            }
        }
        let mut breaks = false;
        for (slot, item, is_same_function) in &rearranged.replaced {
            let earlier = match is_same_function {
                true => Some(Earlier::at(*slot, &before, changes)),
                false => overlapping(item, &rearranged.vacated, &before, changes),
            };
            if item.lowered.has_errors() && earlier.is_some() {
                self.broken.insert(*slot);
                breaks = true;
            }
            self.rebuild(*slot, &item.lowered, earlier, schedule);
        }
        let mut affected = self.changed_slots(schedule);
        affected.retain(|slot| !replaced.contains(slot));
        if breaks {
            self.waiting.extend(&affected);
        } else {
            self.waiting.retain(|slot| !affected.contains(slot));
        }
        if self.broken.is_empty() {
            affected.append(&mut self.waiting);
        }
        self.renew(affected, &before, changes, schedule);
    }

    pub(super) fn show_refinement(&mut self, schedule: &mut Schedule) {
        let changed = self.changed_slots(schedule);
        self.renew(changed, &self.shown.clone(), &[], schedule);
    }

    /// For a panic of the front end, which leaves one empty item.
    pub(super) fn show_crash(&mut self, message: String) {
        let slot = self.shown.layout[0].slot;
        self.shown.put(slot, Some(Part { crash: Some(message), ..Part::default() }));
    }

    /// Adds those of one part. It is false when there were none to add.
    pub(super) fn add_error_paths(&mut self, cancel: &Cancel) -> Result<bool, Cancelled> {
        while let Some(&slot) = self.unprojected.first() {
            let placed = self.shown.placed(slot);
            // They are an extra: a panic among them leaves the diagnostic as it is.
            let error_paths = contain(|| placed.error_paths(cancel)).unwrap_or(Ok(Vec::new()))?;
            self.unprojected.remove(&slot);
            if !error_paths.is_empty() {
                let part = Part { error_paths, findings: Default::default(), ..placed.part.clone() };
                self.shown.put(slot, Some(part));
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn changed_slots(&self, schedule: &mut Schedule) -> BTreeSet<Slot> {
        let touched = schedule.take_touched();
        let changed = touched.iter().filter(|name| {
            let shown = &self.shown.part(self.shown.slots[*name]).analysis;
            !shown.as_ref().is_some_and(|shown| schedule.shows(name, shown))
        });
        changed.map(|name| self.shown.slots[name]).collect()
    }

    /// Rebuilds parts whose text is as it was.
    fn renew(&mut self, slots: BTreeSet<Slot>, before: &Snapshot, changes: &[Change], schedule: &Schedule) {
        for slot in slots {
            let earlier = Earlier::at(slot, before, changes);
            self.rebuild(slot, &earlier.part.lowered, Some(earlier), schedule);
        }
    }

    fn rebuild(&mut self, slot: Slot, lowered: &Arc<Lowered>, earlier: Option<Earlier>, schedule: &Schedule) {
        let mut part = Part { lowered: lowered.clone(), ..Part::default() };
        if let Some(function) = &lowered.function {
            part.own = schedule.own(&function.name);
            if schedule.is_queued(&function.name) {
                part.is_queued = !lowered.has_errors();
            } else {
                match contain(|| schedule.shown(&function.name)).and_then(|shown| shown) {
                    Ok(analysis) => part.analysis = (!lowered.has_errors()).then_some(analysis),
                    Err(message) => part.crash = Some(message),
                }
            }
        }
        if let Some(earlier) = earlier {
            let is_held = lowered.has_errors() || part.is_queued || self.waiting.contains(&slot);
            inherit(&mut part, self.shown.starts[slot], &earlier, is_held);
        }
        part.counts = part.count();
        if part.last_good.is_none() && part.counts.unproved + part.counts.fails > 0 {
            self.unprojected.insert(slot);
        } else {
            self.unprojected.remove(&slot);
        }
        self.shown.put(slot, Some(part));
    }
}

/// A held part keeps all its warnings and hints. Any other keeps the warnings of checks that are pending,
/// which would most likely come back in a moment.
fn inherit(part: &mut Part, start: usize, earlier: &Earlier, is_held: bool) {
    let pending: Vec<_> = part.checks().filter(|check| part.verdict(*check) == Verdict::Pending).collect();
    if !is_held && pending.is_empty() {
        return;
    }
    let moves = earlier.moves(start);
    let warnings = earlier.placed.warnings();
    let moved = warnings.into_iter().filter_map(|warning| warning.moved(|span| moves.span(span)));
    let wanted = moved.filter(|warning| {
        let span = &warning.diagnostic.span;
        let is_pending = pending.iter().any(|check| part.lowered.map.checks[check.index()].span == *span);
        span.end <= part.lowered.length && (is_held || is_pending)
    });
    part.kept_warnings = wanted.collect();
    part.last_good = if is_held { earlier.last_good(start) } else { None };
}

/// For an item with an error, the vanished part that most of its text comes from.
fn overlapping<'a>(
    item: &Item,
    vacated: &[Slot],
    before: &'a Snapshot,
    changes: &'a [Change],
) -> Option<Earlier<'a>> {
    if !item.lowered.has_errors() {
        return None;
    }
    let candidates = vacated.iter().map(|slot| Earlier::at(*slot, before, changes));
    let overlaps =
        candidates.map(|earlier| (earlier.moves(item.start).overlap(item.lowered.length), earlier));
    overlaps
        .filter(|(overlap, _)| *overlap > 0)
        .max_by_key(|(overlap, _)| *overlap)
        .map(|(_, earlier)| earlier)
}
