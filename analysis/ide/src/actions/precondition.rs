//! Offers the `requires` that makes a check hold.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use holds_domains::Meter;
use holds_engine::precondition;
use holds_frontend::{ClauseKind, print};
use holds_program::{Action, Cancel, Cancelled, CheckId, CheckKind, Cond, Edge, Function};
use rustc_hash::FxHashMap;

use crate::document::{Placed, contain};
use crate::facts::upright;
use crate::markup::plural;
use crate::{CheckRef, Snapshot, TextEdit};

/// In the units of [`Meter`].
pub(super) const WORK_PER_FUNCTION: u64 = 25_000_000;

/// Each guess at a pointer's clause reads the file again. For a whole file, so many bytes are read in all.
const TRIED_BYTES: usize = 40_000;
/// And so much work is done.
const TRIED_WORK: u64 = 4_000_000;

/// A verified precondition for one check.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Precondition {
    pub condition: String,
    /// Every argument that it rules out can break the check. Otherwise it is merely sufficient.
    pub exact: bool,
    /// The call sites at which it would not be proved.
    pub failing_calls: usize,
    pub edit: TextEdit,
}

pub(super) struct Offer {
    condition: Cond,
    pub(super) text: String,
    exact: bool,
}

impl Precondition {
    pub(super) fn title(&self) -> String {
        let strength = if self.exact { "exact" } else { "sufficient" };
        let calls = match self.failing_calls {
            0 => String::new(),
            count => format!("; {} would fail", plural(count, "call site")),
        };
        format!("Add `requires {}` ({strength}{calls})", self.condition)
    }
}

impl Snapshot {
    /// `None` if the check is safe, or no condition on the arguments would do.
    pub fn precondition(&self, id: CheckRef, cancel: &Cancel) -> Result<Option<Precondition>, Cancelled> {
        self.check(id).map_or(Ok(None), |(placed, check)| placed.precondition(check, cancel))
    }

    /// For each of the checks, in order. Once a function has had about a second of work, its others get none.
    pub fn preconditions(
        &self,
        ids: &[CheckRef],
        cancel: &Cancel,
    ) -> Result<Vec<Option<Precondition>>, Cancelled> {
        let mut spent: FxHashMap<usize, u64> = FxHashMap::default();
        let mut work_left = TRIED_WORK;
        let (mut tried, mut trials) = (FxHashMap::default(), TRIED_BYTES / self.text().len().max(1));
        let offer = |id: &CheckRef| {
            let Some((placed, check)) = self.check(*id) else { return Ok(None) };
            if let Some(footprint) = placed.footprint(check).filter(|_| !placed.part.verdict(check).is_safe())
            {
                if let (Entry::Vacant(entry), Some(left)) = (
                    tried.entry((placed.start, footprint.checks[0])),
                    trials.checked_sub(footprint.clauses.len()),
                ) {
                    let meter = Meter::start();
                    trials = left;
                    // A function that is judged for its calls has more need of their arguments than of a contract.
                    let wanted = |cancel: &Cancel| {
                        if placed.graph().internal {
                            Ok(None)
                        } else {
                            placed.try_footprint(footprint, cancel)
                        }
                    };
                    entry.insert(if work_left > 0 {
                        cancel.within(work_left, wanted)?.flatten()
                    } else {
                        None
                    });
                    work_left = work_left.saturating_sub(meter.spent());
                }
                let best = tried.get(&(placed.start, footprint.checks[0])).and_then(Option::as_ref);
                return Ok(best
                    .filter(|own| own.proved.contains(&check))
                    .map(|own| own.precondition.clone()));
            }
            let (meter, spent) = (Meter::start(), spent.entry(placed.start).or_default());
            let is_wanted = *spent < WORK_PER_FUNCTION && placed.part.kind(check) != CheckKind::Pointer;
            let offer = if is_wanted { self.precondition(*id, cancel) } else { Ok(None) };
            *spent += meter.spent();
            offer
        };
        ids.iter().map(offer).collect()
    }
}

impl Placed<'_> {
    pub(super) fn precondition(
        self,
        check: CheckId,
        cancel: &Cancel,
    ) -> Result<Option<Precondition>, Cancelled> {
        if let Some(footprint) = self.footprint(check) {
            return Ok(self
                .try_footprint(footprint, cancel)?
                .filter(|own| own.proved.contains(&check))
                .map(|own| own.precondition));
        }
        let Some(Offer { condition, text, exact }) = self.offer(check, cancel)? else { return Ok(None) };
        let mut failing_calls = 0;
        for caller in self.snapshot.parts() {
            failing_calls += caller.calls_that_break(self.graph(), &condition, cancel)?;
        }
        let edit = self.add_to_contract(ClauseKind::Requires, std::slice::from_ref(&text));
        Ok(Some(Precondition { condition: text, exact, failing_calls, edit }))
    }

    pub(super) fn offer(self, check: CheckId, cancel: &Cancel) -> Result<Option<Offer>, Cancelled> {
        let is_open = self.is_written_here() && !self.part.verdict(check).is_safe();
        let Some(analysis) = self.analysis().filter(|_| is_open) else { return Ok(None) };
        // The verdicts stand without an offer, so a panic here costs only the offer.
        let found = contain(|| precondition::infer(analysis, check, self.snapshot.context(cancel)));
        Ok(found.unwrap_or(Ok(None))?.and_then(|found| {
            let condition = Cond::and(upright(&found.conditions));
            let text = print::contract(&condition, self.graph(), self.snapshot.notation())?;
            Some(Offer { condition, text, exact: found.exact })
        }))
    }

    /// How many of this function's calls of `callee` are not proved to meet the condition.
    fn calls_that_break(
        self,
        callee: &Function,
        condition: &Cond,
        cancel: &Cancel,
    ) -> Result<usize, Cancelled> {
        let Some(analysis) = self.analysis() else { return Ok(0) };
        let caller = self.graph();
        let doubtful = |(index, edge): (usize, &Edge)| {
            let Action::Call(call) = &edge.action else { return None };
            (call.callee == callee.name).then_some(())?;
            let goal = callee.at_call(condition, caller, &call.arguments);
            (!self.follows(&goal, &analysis.facts(edge.from))).then_some((index, goal))
        };
        let goals: Vec<(usize, Cond)> = caller.edges.iter().enumerate().filter_map(doubtful).collect();
        if goals.is_empty() {
            return Ok(0);
        }
        let probe = with_checks_only(caller, &goals, (caller.name == callee.name).then_some(condition));
        let analyses = holds_engine::analyse(&[Arc::new(probe)], self.snapshot.context(cancel))?;
        Ok(analyses[0].outcomes.iter().filter(|outcome| !outcome.is_safe()).count())
    }
}

/// The function with a check before each of the given edges, its other checks taken for granted, and
/// perhaps one more requirement.
fn with_checks_only(function: &Function, goals: &[(usize, Cond)], required: Option<&Cond>) -> Function {
    let mut probe = Function { checks: Vec::new(), ..function.clone() };
    for edge in &mut probe.edges {
        if let Action::Check(_, condition) = &edge.action {
            edge.action = Action::Assume(condition.clone());
        }
    }
    for (index, goal) in goals {
        let from = probe.edges[*index].from;
        let checked = probe.add_node(probe.nodes[from.index()].visible.clone());
        let check = probe.add_check(CheckKind::Requires);
        probe.edges[*index].from = checked;
        probe.add_edge(from, checked, Action::Check(check, goal.clone()));
    }
    if let Some(required) = required {
        let body = probe.add_node(probe.nodes[function.body.index()].visible.clone());
        probe.edges.iter_mut().filter(|edge| edge.from == function.body).for_each(|edge| edge.from = body);
        probe.add_edge(function.body, body, Action::Assume(required.clone()));
        probe.requires.push(required.clone());
        probe.body = body;
    }
    probe
}
