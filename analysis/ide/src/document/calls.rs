//! The call graph, with its strongly connected components kept in order as functions change.

use std::collections::BTreeSet;
use std::sync::Arc;

use holds_program::{Components, Function, Name};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct CallGraph {
    vertices: FxHashMap<Name, Vertex>,
    /// Also for names that no function has.
    callers: FxHashMap<Name, BTreeSet<Name>>,
    /// Functions whose group or rank may be wrong.
    unsettled: BTreeSet<Name>,
    next_rank: u64,
}

struct Vertex {
    /// Sorted, each once.
    callees: Vec<Name>,
    /// Sorted.
    group: Arc<[Name]>,
    /// Above that of every callee in another group.
    rank: u64,
}

impl CallGraph {
    pub(super) fn set(&mut self, function: &Function) {
        let name = &function.name;
        let callees: BTreeSet<Name> = function.calls().map(|call| call.callee.clone()).collect();
        if self.vertices.get(name).is_some_and(|vertex| vertex.callees.iter().eq(&callees)) {
            return;
        }
        let rank = self.detach(name).filter(|old| old.group.len() == 1).map(|old| old.rank);
        let is_below = |callee: &Name| {
            self.vertices.get(callee).is_none_or(|vertex| rank.is_some_and(|rank| vertex.rank < rank))
        };
        if rank.is_none() || !callees.iter().all(is_below) {
            self.unsettled.insert(name.clone());
        }
        for callee in &callees {
            self.callers.entry(callee.clone()).or_default().insert(name.clone());
        }
        let callees = callees.into_iter().collect();
        let vertex = Vertex { callees, group: [name.clone()].into(), rank: rank.unwrap_or_default() };
        self.vertices.insert(name.clone(), vertex);
    }

    pub(super) fn remove(&mut self, name: &Name) {
        self.detach(name);
        self.unsettled.remove(name);
    }

    fn detach(&mut self, name: &Name) -> Option<Vertex> {
        let old = self.vertices.remove(name)?;
        for callee in &old.callees {
            let callers = self.callers.get_mut(callee).expect("each call is listed at its callee");
            callers.remove(name);
            if callers.is_empty() {
                self.callers.remove(callee);
            }
        }
        self.unsettled.extend(old.group.iter().filter(|mate| self.vertices.contains_key(*mate)).cloned());
        Some(old)
    }

    pub(super) fn callers(&self, name: &str) -> impl Iterator<Item = &Name> {
        self.callers.get(name).into_iter().flatten()
    }

    pub(super) fn callees(&self, name: &str) -> &[Name] {
        &self.vertices[name].callees
    }

    pub(super) fn group(&self, name: &str) -> &Arc<[Name]> {
        &self.vertices[name].group
    }

    pub(super) fn rank(&self, name: &str) -> u64 {
        self.vertices[name].rank
    }

    /// Mends groups and ranks, and returns the functions whose group has changed. It visits only unsettled
    /// functions and their callers, which can all move above the rest.
    pub(super) fn settle(&mut self) -> Vec<Name> {
        let mut region: Vec<Name> = std::mem::take(&mut self.unsettled).into_iter().collect();
        let mut places: FxHashMap<Name, usize> = region.iter().cloned().zip(0..).collect();
        let mut next = 0;
        while let Some(name) = region.get(next).cloned() {
            for caller in self.callers(&name) {
                places.entry(caller.clone()).or_insert_with(|| {
                    region.push(caller.clone());
                    region.len() - 1
                });
            }
            next += 1;
        }
        let inside = |name: &Name| self.callees(name).iter().filter_map(|c| places.get(c).copied()).collect();
        let successors: Vec<Vec<usize>> = region.iter().map(inside).collect();
        let mut regrouped = Vec::new();
        for component in Components::new(&successors).reached_from(&Vec::from_iter(0..region.len())) {
            let members: BTreeSet<Name> = component.into_iter().map(|at| region[at].clone()).collect();
            let group: Arc<[Name]> = members.into_iter().collect();
            self.next_rank += 1;
            for member in group.iter() {
                let vertex = self.vertices.get_mut(member).expect("the region holds functions only");
                if vertex.group.len() > 1 || group.len() > 1 {
                    regrouped.push(member.clone());
                }
                (vertex.group, vertex.rank) = (group.clone(), self.next_rank);
            }
        }
        regrouped
    }
}
