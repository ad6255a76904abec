//! Sorting what arrives at a loop's head into cases: unrolling, state partitioning and powersets.

use holds_program::{EdgeId, NodeId};

use super::{Iteration, Round};
use crate::Technique;
use crate::infer::cases::{Case, Key, LoopLabel, closest};

const UNROLLED: u8 = 2;
const MOST_ENTRIES: usize = 4;
const MOST_SLOTS: usize = 6;
/// Cases are told apart by at most this many enclosing loops, the outermost.
const MOST_OUTER_LABELS: usize = 8;
/// Past this many cases at one head, all new ones share a key.
const MOST_KEYS: usize = 28;

impl Iteration<'_> {
    /// The cases on all edges into the head, each split by the head's predicates and given its key.
    pub(super) fn arrivals(&self, head: NodeId) -> Vec<Case> {
        let (plan, strategy) = (self.transfer.plan, self.transfer.strategy);
        let (back, forward): (Vec<_>, Vec<_>) =
            plan.incoming[head.index()].iter().partition(|edge| plan.starts_in_loop(**edge, head));
        let cases_of = |edges: Vec<&EdgeId>| -> Vec<&Case> {
            edges.into_iter().flat_map(|edge| &self.posts[edge.index()]).collect()
        };
        let unrolled = if strategy.uses(Technique::Unroll) { UNROLLED } else { 0 };
        let entering = cases_of(forward);
        let ways_in = if strategy.is_disjunctive() { entering.len().min(MOST_ENTRIES) } else { 1 };
        let entry = |at: usize| (at * ways_in / entering.len()) as u8;
        let first = |at: usize| LoopLabel { head, entry: entry(at), ..LoopLabel::default() };
        let again = |case: &Case| match case.key.iter().find(|label| label.head == head) {
            Some(label) => LoopLabel { iterations: unrolled.min(label.iterations + 1), ..*label },
            None => LoopLabel { head, iterations: unrolled, ..LoopLabel::default() },
        };
        let labelled = entering.iter().enumerate().map(|(at, case)| (*case, first(at)));
        let mut arrivals = Vec::new();
        for (case, label) in labelled.chain(cases_of(back).into_iter().map(|case| (case, again(case)))) {
            let outer =
                case.key.iter().filter(|outer| outer.head != head && plan.order.is_inside(head, outer.head));
            for (side, store) in self.heuristics[&head].sides(&case.store) {
                let key = outer.clone().take(MOST_OUTER_LABELS).copied().chain([LoopLabel { side, ..label }]);
                arrivals.push(Case { key: key.collect(), store });
            }
        }
        arrivals
    }

    /// A case of `cases` that contains `case`; the one of its own key if that does.
    pub(super) fn covering<'c>(&self, case: &Case, cases: &'c [Case]) -> Option<&'c Case> {
        let (own, others): (Vec<_>, Vec<_>) = cases.iter().partition(|other| other.key == case.key);
        let side = |case: &Case| case.key.last().map(|label| label.side);
        let likely = others.into_iter().filter(|other| other.key.is_empty() || side(other) == side(case));
        own.into_iter().chain(likely).find(|other| case.store.leq(&other.store, self.transfer.space))
    }

    pub(super) fn is_inductive(&self, head: NodeId) -> bool {
        self.arrivals(head).iter().all(|case| self.covering(case, &self.states[head.index()]).is_some())
    }

    /// The arriving cases that the head's state does not cover yet, each with the key of the case to join it to.
    pub(super) fn uncovered(&self, head: NodeId, round: &Round) -> Vec<Case> {
        let state = &self.states[head.index()];
        let mut uncovered: Vec<Case> = Vec::new();
        for mut case in self.arrivals(head).into_iter().filter(|case| self.covering(case, state).is_none()) {
            case.key = self.key_for(&case, round, state.iter().chain(&uncovered).collect());
            uncovered.push(case);
        }
        uncovered
    }

    /// The head's state from the arriving cases alone. Each takes the key of the case in `before` that covers it.
    pub(super) fn collected(&self, head: NodeId, round: &Round, before: &[Case]) -> Vec<Case> {
        let mut cases = round.base.clone();
        for mut case in self.arrivals(head) {
            if self.covering(&case, &round.base).is_none() {
                let covering = (before.len() > 1).then(|| self.covering(&case, before)).flatten();
                case.key = covering.map_or_else(
                    || self.key_for(&case, round, cases.iter().collect()),
                    |own| own.key.clone(),
                );
                cases.push(case);
            }
        }
        self.joined_by_key(cases)
    }

    fn key_for(&self, case: &Case, round: &Round, present: Vec<&Case>) -> Key {
        let with_slot = |key: &Key, slot: u8| {
            let mut key = key.clone();
            key.last_mut().into_iter().for_each(|label| label.slot = slot);
            key
        };
        let mut key = case.key.clone();
        if let Some(phase) = round.phase {
            key = with_slot(&key, phase);
        } else if self.transfer.strategy.uses(Technique::Powerset) {
            let siblings: Vec<&Case> = present
                .iter()
                .copied()
                .filter(|other| with_slot(&other.key, 0) == with_slot(&key, 0))
                .collect();
            let free = (0..MOST_SLOTS as u8)
                .map(|slot| with_slot(&key, slot))
                .find(|key| siblings.iter().all(|other| other.key != *key));
            let nearest = || {
                closest(&case.store, siblings.iter().map(|other| &other.store))
                    .map(|at| siblings[at].key.clone())
            };
            key = free.or_else(|| if self.is_over_budget() { None } else { nearest() }).unwrap_or(key);
        }
        let mut keys: Vec<&Key> = present.iter().map(|other| &other.key).collect();
        keys.sort();
        keys.dedup();
        if keys.len() < MOST_KEYS || keys.contains(&&key) { key } else { Key::new() }
    }

    pub(super) fn joined_by_key(&self, mut cases: Vec<Case>) -> Vec<Case> {
        cases.sort_by(|a, b| a.key.cmp(&b.key));
        cases.dedup_by(|later, earlier| {
            let is_same = later.key == earlier.key;
            if is_same {
                earlier.store = earlier.store.join(&later.store, self.transfer.space);
            }
            is_same
        });
        cases
    }
}
