//! Disjunctions of states: bounded powersets, and partitions by path and by state (Miné's tutorial, 6.3).
//!
//! A list of cases means their union. Keys and order only decide which cases get joined, so no choice of
//! them can make a result unsound.

use holds_domains::{Constraint, Domain};
use holds_program::NodeId;

use crate::Technique;
use crate::infer::space::Space;
use crate::infer::store::Store;
use crate::infer::strategy::Strategy;

/// How many cases with one key a node may have, and how many with all keys together.
const MOST_PATHS: usize = 8;
const MOST_IN_ALL: usize = 32;

/// What tells a case from the others within one loop.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub(crate) struct LoopLabel {
    pub head: NodeId,
    /// Which of the cases before the loop it comes from.
    pub entry: u8,
    /// How many iterations are behind it, up to the number unrolled.
    pub iterations: u8,
    /// Which side of each of the head's predicates it is on.
    pub side: u16,
    /// Its place in a powerset, or its phase in a guided analysis.
    pub slot: u8,
}

/// A label for each enclosing loop, outermost first. Only cases with equal keys are joined.
pub(crate) type Key = Vec<LoopLabel>;

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub key: Key,
    pub store: Store,
}

/// The join of all cases.
pub(crate) fn hull<'a>(stores: impl IntoIterator<Item = &'a Store>, space: &Space) -> Option<Store> {
    let mut stores = stores.into_iter();
    let first = stores.next()?.clone();
    Some(stores.fold(first, |all, store| all.join(store, space)))
}

/// Joins cases of one key until they are as few as the strategy allows.
pub(crate) fn merged(mut cases: Vec<Case>, strategy: &Strategy, space: &Space) -> Vec<Case> {
    if cases.len() < 2 {
        return cases;
    }
    cases.sort_by(|a, b| a.key.cmp(&b.key));
    let groups = cases.chunk_by(|a, b| a.key == b.key);
    let width = if strategy.is_disjunctive() {
        (MOST_IN_ALL / groups.clone().count()).clamp(1, MOST_PATHS)
    } else {
        1
    };
    let mut result = Vec::new();
    for group in groups {
        let mut stores: Vec<Store> = group.iter().map(|case| case.store.clone()).collect();
        if width > 1 {
            stores = without_subsumed(stores, space);
        }
        if strategy.uses(Technique::Powerset) && stores.len() <= 2 * MOST_PATHS {
            join_closest(&mut stores, width, space);
        }
        join_neighbours(&mut stores, width, space);
        result.extend(stores.into_iter().map(|store| Case { key: group[0].key.clone(), store }));
    }
    result
}

pub(crate) fn without_subsumed(stores: Vec<Store>, space: &Space) -> Vec<Store> {
    let mut maximal: Vec<Store> = Vec::new();
    for store in stores {
        if !maximal.iter().any(|other| store.leq(other, space)) {
            maximal.retain(|other| !other.leq(&store, space));
            maximal.push(store);
        }
    }
    maximal
}

/// Cases arrive ordered by their latest branch first, so neighbours differ in their oldest one.
fn join_neighbours(stores: &mut Vec<Store>, width: usize, space: &Space) {
    let mut at = 0;
    while stores.len() > width {
        if at + 1 >= stores.len() {
            at = 0;
        }
        let second = stores.remove(at + 1);
        stores[at] = stores[at].join(&second, space);
        at += 1;
    }
}

fn join_closest(stores: &mut Vec<Store>, width: usize, space: &Space) {
    while stores.len() > width {
        let last = stores.pop().expect("there is more than one");
        let nearest = closest(&last, stores.iter()).expect("there is another");
        stores[nearest] = stores[nearest].join(&last, space);
    }
}

/// The place of the candidate that would lose the fewest facts in a join with `store`.
pub(crate) fn closest<'a>(store: &Store, candidates: impl Iterator<Item = &'a Store>) -> Option<usize> {
    let lost = |from: &Store, to: &Store| {
        let facts = from.scalars.constraints();
        facts.iter().flat_map(Constraint::halves).filter(|fact| !to.scalars.entails(fact)).count()
    };
    candidates.enumerate().min_by_key(|(_, other)| lost(store, other) + lost(other, store)).map(|(at, _)| at)
}
