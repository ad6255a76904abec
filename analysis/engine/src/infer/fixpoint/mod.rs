//! The forward fixpoint: Bourdoncle's recursive strategy, with widening and decreasing iterations.
//!
//! Only the states at loop heads come out of the iteration. [`confirm`] then derives all others from them in one
//! plain pass, so a slip here costs precision and nothing else.

mod accelerate;
mod arrival;
mod confirm;
mod guided;
mod heuristics;

use std::collections::BTreeMap;
use std::ops::Range;

use holds_domains::{Constraint, Meter, Thresholds};
use holds_program::{Cancel, Cancelled, EdgeId, NodeId};

pub(crate) use heuristics::{Heuristics, thresholds};

use crate::Technique;
use crate::infer::cases::{Case, Key, merged};
use crate::infer::store::Store;
use crate::infer::transfer::Transfer;

/// Loops with more levels of loops inside them than this keep their state from one visit to the next.
/// Starting afresh is more precise, and exponential in the depth.
const MOST_RESTARTED_LEVELS: usize = 3;
const WIDENINGS_WITH_THRESHOLDS: u32 = 7;
const WIDENINGS_WITH_LIMITS: u32 = 14;
/// A case that has been widened this often is given up.
const MOST_WIDENINGS: u32 = 60;
/// A function gets its strategy's budget once more for this many edges, up to three times.
const EDGES_PER_BUDGET: u64 = 400;
const WORK_PER_EDGE: usize = 8;
const DECREASING_ITERATIONS: usize = 2;

pub(crate) struct Solution {
    /// For each node, cases that cover every run; they are inductive.
    pub states: Vec<Vec<Case>>,
    pub out_of_budget: bool,
}

/// Constraints that earlier analyses found at some nodes, and that this one may assume there.
pub(crate) type Known = BTreeMap<NodeId, Vec<Constraint>>;

pub(crate) fn solve(transfer: &Transfer, known: &Known, cancel: &Cancel) -> Result<Solution, Cancelled> {
    let plan = transfer.plan;
    let mut iteration = Iteration {
        transfer,
        known,
        cancel,
        heuristics: plan.order.heads.iter().map(|head| (*head, Heuristics::new(transfer, *head))).collect(),
        states: vec![Vec::new(); plan.graph.nodes.len()],
        posts: vec![Vec::new(); plan.graph.edges.len()],
        blocked: vec![0; plan.graph.edges.len()],
        unfinished: usize::MAX,
        meter: Meter::start(),
        budget: transfer.strategy.budget
            * (EDGES_PER_BUDGET + (plan.graph.edges.len() as u64).min(3 * EDGES_PER_BUDGET))
            / EDGES_PER_BUDGET,
    };
    let last_loop =
        plan.order.heads.iter().filter_map(|head| plan.order.loop_of(*head)).map(|places| places.end).max();
    iteration.run(0..last_loop.unwrap_or(0))?;
    for head in plan.order.heads.iter().filter(|head| plan.order.place(**head) >= Some(iteration.unfinished))
    {
        iteration.states[head.index()] = iteration.unknown();
    }
    iteration.confirm()?;
    Ok(Solution { out_of_budget: iteration.is_over_budget(), states: iteration.states })
}

struct Iteration<'a> {
    transfer: &'a Transfer<'a>,
    known: &'a Known,
    cancel: &'a Cancel,
    heuristics: BTreeMap<NodeId, Heuristics>,
    states: Vec<Vec<Case>>,
    /// For each edge, the cases at its end.
    posts: Vec<Vec<Case>>,
    /// For each edge, how many guided loops leave it out for now.
    blocked: Vec<u8>,
    /// If the budget ran out, the first place in the order whose state is not final.
    unfinished: usize,
    meter: Meter,
    budget: u64,
}

/// One run of a loop to its fixpoint.
#[derive(Default)]
struct Round {
    /// Cases that the head starts with and must not lose: in a guided analysis, the result of the phase before.
    base: Vec<Case>,
    /// In a guided analysis with cases, the slot for the states that `base` does not cover.
    phase: Option<u8>,
}

impl Iteration<'_> {
    /// Past the budget, widening is not delayed and nothing is narrowed.
    fn is_over_budget(&self) -> bool {
        self.meter.spent() > self.budget
    }

    /// Past twice the budget, nothing is known at the heads of the loops that are not done.
    fn has_given_up(&self) -> bool {
        self.meter.spent() > 2 * self.budget
    }

    /// Past three times the budget, nothing is known after any edge.
    fn is_exhausted(&self) -> bool {
        self.meter.spent() > 3 * self.budget
    }

    fn run(&mut self, places: Range<usize>) -> Result<(), Cancelled> {
        let order = &self.transfer.plan.order;
        let mut place = places.start;
        while place < places.end {
            let (node, inner) = (order.nodes[place], order.loop_of(order.nodes[place]));
            if inner.is_some() {
                self.solve_loop(node)?;
            } else {
                self.states[node.index()] = self.gather(node);
                self.leave(node)?;
            }
            if self.has_given_up() {
                self.unfinished = self.unfinished.min(place);
                break;
            }
            place = inner.map_or(place + 1, |inner| inner.end);
        }
        Ok(())
    }

    /// The state of a node that is not a head.
    fn gather(&self, node: NodeId) -> Vec<Case> {
        let plan = self.transfer.plan;
        if node == plan.graph.entry {
            return vec![Case { key: Key::new(), store: self.transfer.start() }];
        }
        let arriving = plan.incoming[node.index()].iter().flat_map(|edge| &self.posts[edge.index()]).cloned();
        match plan.incoming[node.index()][..] {
            [edge]
                if self.posts[edge.index()].len()
                    <= self.states[plan.graph.edge(edge).from.index()].len() =>
            {
                arriving.collect()
            }
            _ => merged(arriving.collect(), self.transfer.strategy, self.transfer.space),
        }
    }

    /// Follows the edges out of a node.
    fn leave(&mut self, node: NodeId) -> Result<(), Cancelled> {
        let plan = self.transfer.plan;
        let cases = self.meet_known(node, self.states[node.index()].clone());
        for &edge in &plan.outgoing[node.index()] {
            self.cancel.check()?;
            Meter::charge(WORK_PER_EDGE);
            let after = if self.blocked[edge.index()] > 0 { Vec::new() } else { self.follow(edge, &cases) };
            // A backward analysis starts inside loops, so the known facts must apply before any join.
            self.posts[edge.index()] = if node == plan.graph.entry {
                self.meet_known(plan.graph.edge(edge).to, after)
            } else {
                after
            };
        }
        Ok(())
    }

    fn meet_known(&self, node: NodeId, mut cases: Vec<Case>) -> Vec<Case> {
        if let Some(known) = self.known.get(&node) {
            cases.iter_mut().for_each(|case| case.store.assume_all(known));
            cases.retain(|case| !case.store.is_bottom());
        }
        cases
    }

    fn follow(&self, edge: EdgeId, cases: &[Case]) -> Vec<Case> {
        if self.is_exhausted() && !cases.is_empty() {
            return self.unknown();
        }
        let after = |case: &Case| {
            let key = case.key.clone();
            let stores = self.transfer.follow(edge, &case.store);
            stores.into_iter().map(move |store| Case { key: key.clone(), store })
        };
        cases.iter().flat_map(after).collect()
    }

    /// Once around the loop, from the head's present state.
    fn pass(&mut self, head: NodeId) -> Result<(), Cancelled> {
        let places = self.transfer.plan.order.loop_of(head).expect("a head");
        self.leave(head)?;
        self.run(places.start + 1..places.end)
    }

    fn solve_loop(&mut self, head: NodeId) -> Result<(), Cancelled> {
        let is_shallow = self.heuristics[&head].levels <= MOST_RESTARTED_LEVELS && !self.is_over_budget();
        if !is_shallow && !self.states[head.index()].is_empty() {
            return self.ascend(head, &Round::default());
        }
        self.transfer.plan.loop_edges(head).for_each(|edge| self.posts[edge.index()].clear());
        self.states[head.index()] = self.collected(head, &Round::default(), &[]);
        if is_shallow && self.transfer.strategy.uses(Technique::Guided) {
            return self.solve_in_phases(head);
        }
        self.ascend(head, &Round::default())?;
        if is_shallow { self.descend(head, &Round::default()) } else { Ok(()) }
    }

    /// Grows the head's state until it covers all that arrives.
    fn ascend(&mut self, head: NodeId, round: &Round) -> Result<(), Cancelled> {
        let mut ages: BTreeMap<Key, u32> = BTreeMap::new();
        // A loop that was solved before needs a pass only if it is entered with a state that it does not cover.
        let mut is_fresh =
            self.transfer.plan.loop_edges(head).all(|edge| self.posts[edge.index()].is_empty());
        is_fresh |= self.heuristics[&head].has_side_entry || !round.base.is_empty();
        for iteration in 0.. {
            if is_fresh || iteration > 0 {
                self.pass(head)?;
            }
            if self.has_given_up() {
                break;
            }
            let mut uncovered = self.uncovered(head, round);
            if uncovered.is_empty() {
                break;
            }
            if iteration < 3 && self.transfer.strategy.uses(Technique::Accelerate) {
                uncovered.extend(self.accelerated(head));
            }
            for case in self.joined_by_key(uncovered) {
                let age = ages.entry(case.key.clone()).or_default();
                *age += 1;
                self.absorb(head, case, *age);
            }
        }
        Ok(())
    }

    fn absorb(&mut self, head: NodeId, case: Case, age: u32) {
        let (space, heuristics) = (self.transfer.space, &self.heuristics[&head]);
        let delay = if self.is_over_budget() { 0 } else { self.transfer.strategy.delay };
        let widenings =
            age.saturating_sub(delay) + if self.is_over_budget() { WIDENINGS_WITH_LIMITS } else { 0 };
        let state = &mut self.states[head.index()];
        let Some(old) = state.iter_mut().find(|old| old.key == case.key) else { return state.push(case) };
        let none = Thresholds::default();
        let thresholds = if widenings <= WIDENINGS_WITH_THRESHOLDS { &heuristics.thresholds } else { &none };
        let limits = if widenings <= WIDENINGS_WITH_LIMITS { &heuristics.limits[..] } else { &[] };
        old.store = match widenings {
            0 => old.store.join(&case.store, space),
            1..MOST_WIDENINGS => old.store.widen(&case.store, space, thresholds, limits),
            _ => Store::top(space),
        };
    }

    /// Replaces the head's state by what arrives, for as long as that is smaller and still inductive.
    fn descend(&mut self, head: NodeId, round: &Round) -> Result<(), Cancelled> {
        for _ in 0..DECREASING_ITERATIONS {
            let before = self.states[head.index()].clone();
            let smaller = self.collected(head, round, &before);
            if self.is_over_budget() || before.iter().all(|case| self.covering(case, &smaller).is_some()) {
                break;
            }
            self.states[head.index()] = smaller;
            self.pass(head)?;
            if !self.is_inductive(head) {
                self.states[head.index()] = before;
                return self.pass(head);
            }
        }
        Ok(())
    }

    fn unknown(&self) -> Vec<Case> {
        vec![Case { key: Key::new(), store: Store::top(self.transfer.space) }]
    }
}
