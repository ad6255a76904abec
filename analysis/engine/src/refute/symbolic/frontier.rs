//! The paths that wait for their turn.
//!
//! They are grouped by the place where they arose, and the group that has cost least goes next, so that no
//! loop starves the rest (Bucur, Kinder and Candea, "Prototyping symbolic execution engines for interpreted
//! languages", 2014).

use std::collections::{BTreeMap, BTreeSet};

use holds_domains::Constraint;
use holds_program::NodeId;
use rustc_hash::FxHashMap;

use super::state::State;

/// A state, and what has to be added to its path condition before it goes on.
pub(super) struct Pending {
    pub state: State,
    pub constraints: Vec<Constraint>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Reason {
    /// A test is to have this outcome.
    Outcome(bool),
    Extrapolated,
    Paused,
}

/// A function's graph, a node of it, and what happened there.
pub(super) type Site = (usize, NodeId, Reason);

#[derive(Default)]
struct Group {
    /// By depth, and then by age. A path that repeats this outcome (`State::streak`) counts as the deepest.
    waiting: BTreeMap<(u32, u64), (Site, Pending)>,
    cost: u64,
    distance: u32,
    turns: u64,
}

#[derive(Default)]
pub(super) struct Frontier {
    groups: Vec<Group>,
    places: FxHashMap<Site, usize>,
    /// The groups that are not empty: cost, distance to a target, and place.
    order: BTreeSet<(u64, u32, usize)>,
    /// The group of the path that is running.
    current: usize,
    pushed: u64,
}

impl Frontier {
    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    pub fn push(&mut self, site: Site, distance: u32, pending: Pending) {
        let place = *self.places.entry(site).or_insert_with(|| {
            self.groups.push(Group { distance, ..Group::default() });
            self.groups.len() - 1
        });
        self.pushed += 1;
        let rank =
            (if pending.state.streak == Some(site) { u32::MAX } else { pending.state.depth }, self.pushed);
        self.update(place, |group| group.waiting.insert(rank, (site, pending)));
    }

    /// A group gives its shallowest path and its deepest by turns. Its first path goes on to take the same
    /// outcome each time, as many failures need a test to go the unlikely way in every iteration.
    pub fn pop(&mut self) -> Option<Pending> {
        self.current = self.order.first()?.2;
        self.update(self.current, |group| {
            group.turns += 1;
            let next = if group.turns.is_multiple_of(2) {
                group.waiting.pop_last()
            } else {
                group.waiting.pop_first()
            };
            let (_, (site, mut pending)) = next?;
            if group.turns == 1 && matches!(site.2, Reason::Outcome(_)) {
                pending.state.streak = Some(site);
            }
            Some(pending)
        })
    }

    /// Books work to the group of the last path that was given out.
    pub fn charge(&mut self, work: u64) {
        self.update(self.current, |group| group.cost += work);
    }

    fn update<T>(&mut self, place: usize, change: impl FnOnce(&mut Group) -> T) -> T {
        let group = &mut self.groups[place];
        self.order.remove(&(group.cost, group.distance, place));
        let result = change(group);
        if !group.waiting.is_empty() {
            self.order.insert((group.cost, group.distance, place));
        }
        result
    }
}
