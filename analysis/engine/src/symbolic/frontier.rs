//! The paths that wait for their turn.
//!
//! They are grouped by the place where they arose, and the group that has cost least goes next, so that no
//! loop starves the rest (Bucur, Kinder and Candea, "Prototyping symbolic execution engines for interpreted
//! languages", 2014).

use std::collections::{BTreeSet, VecDeque};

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
type Site = (usize, NodeId, Reason);

#[derive(Default)]
struct Group {
    waiting: VecDeque<Pending>,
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
        self.update(place, |group| group.waiting.push_back(pending));
    }

    /// A group gives its oldest path twice, for breadth, and then its newest, for depth.
    pub fn pop(&mut self) -> Option<Pending> {
        self.current = self.order.first()?.2;
        self.update(self.current, |group| {
            group.turns += 1;
            if group.turns.is_multiple_of(3) { group.waiting.pop_back() } else { group.waiting.pop_front() }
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
