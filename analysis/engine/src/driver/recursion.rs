//! Summaries of functions that call each other: a fixpoint over their exit states.

use std::sync::Arc;

use holds_domains::{Constraint, Meter};
use holds_program::{Action, Cancelled, Cond, Function, Functions, Name};
use rustc_hash::FxHashMap;

use crate::budgets;
use crate::driver::auto;
use crate::graph::plan::{Liveness, Plan};
use crate::graph::summary::written_arrays;
use crate::infer::cases::hull;
use crate::infer::fixpoint;
use crate::infer::fixpoint::Known;
use crate::infer::layer::Layer;
use crate::infer::space::atoms;
use crate::infer::store::Store;
use crate::{Callees, Context, Summary};

const DELAY: usize = 3;
const ROUNDS_WITH_THRESHOLDS: usize = 12;
const MOST_ROUNDS: usize = 24;

/// Functions that call each other, with summaries that hold at each exit if they hold for the calls.
#[derive(Default, Debug)]
pub(crate) struct Recursion {
    members: FxHashMap<Name, (Arc<Function>, Arc<Summary>)>,
    pub out_of_budget: bool,
}

/// The callees, with the summaries so far for the members of a recursive group.
pub(crate) struct Assuming<'a> {
    outer: &'a dyn Callees,
    recursion: &'a Recursion,
}

impl Functions for Assuming<'_> {
    fn function(&self, name: &str) -> Option<Arc<Function>> {
        let own = self.recursion.members.get(name).map(|(function, _)| function.clone());
        own.or_else(|| self.outer.function(name))
    }
}

impl Callees for Assuming<'_> {
    fn summary(&self, name: &str) -> Option<Arc<Summary>> {
        self.recursion.summary(name).or_else(|| self.outer.summary(name))
    }
}

impl Recursion {
    /// It is empty for one function that does not call itself.
    pub fn solve(group: &[Arc<Function>], context: Context) -> Result<Recursion, Cancelled> {
        if group.len() < 2 && group.iter().all(|own| own.calls().all(|call| call.callee != own.name)) {
            return Ok(Recursion::default());
        }
        let never_returns =
            |function: &Function| Summary::with_facts(function, Vec::new(), vec![Cond::Const(false)]);
        let mut recursion = Recursion::starting_from(group, never_returns);
        let (meter, budget) =
            (Meter::start(), budgets::RECURSION + budgets::RECURSION_PER_FUNCTION * group.len() as u64);
        for round in (0..MOST_ROUNDS).take_while(|_| meter.spent() < budget) {
            let mut has_grown = false;
            for function in group {
                has_grown |= recursion.grow(function, round, context)?;
            }
            if !has_grown {
                return Ok(recursion);
            }
        }
        Ok(Recursion { out_of_budget: true, ..Recursion::starting_from(group, Summary::unknown) })
    }

    fn starting_from(group: &[Arc<Function>], summary: impl Fn(&Function) -> Summary) -> Recursion {
        let member = |own: &Arc<Function>| (own.name.clone(), (own.clone(), Arc::new(summary(own))));
        Recursion { members: group.iter().map(member).collect(), out_of_budget: false }
    }

    pub fn summary(&self, name: &str) -> Option<Arc<Summary>> {
        self.members.get(name).map(|(_, summary)| summary.clone())
    }

    pub fn over<'a>(&'a self, outer: &'a dyn Callees) -> Assuming<'a> {
        Assuming { outer, recursion: self }
    }

    /// Makes the function's summary cover its exit, and tells whether that changed it.
    fn grow(&mut self, function: &Arc<Function>, round: usize, context: Context) -> Result<bool, Cancelled> {
        let plan = Plan::new(function.clone(), &self.over(context.callees));
        let liveness = Liveness::everything(&plan);
        let strategy = auto::for_recursion(&plan, &liveness, context.settings);
        let layer =
            Layer::compute(Arc::new(plan), Arc::new(liveness), strategy, &Known::new(), context.cancel)?;
        let (_, summary) = self.members.get_mut(&function.name).expect("a member");
        let writes = written_arrays(&layer.plan);
        let is_covered =
            writes == summary.writes && layer.proves(function.exit, &Cond::and(summary.inferred.clone()));
        if !is_covered {
            *summary = Arc::new(Summary::with_facts(function, writes, grown(&layer, summary, round)));
        }
        Ok(!is_covered)
    }
}

/// Facts that follow from the old summary, and hold at the layer's exit too.
fn grown(layer: &Layer, old: &Summary, round: usize) -> Vec<Cond> {
    let (plan, space, transfer) = (&layer.plan, &layer.space, layer.transfer());
    let exit = plan.graph.exit;
    let Some(mut new) = layer.hull(exit) else { return old.inferred.clone() };
    let hidden: Vec<_> = plan.graph.vars().filter(|var| !old.vars().contains(var)).collect();
    transfer.discard_at(exit, &mut new, &hidden);
    let before =
        transfer.perform_at(exit, &Action::Assume(Cond::and(old.inferred.clone())), Store::top(space));
    let Some(before) = hull(&before, space) else { return layer.facts_of(&new) };
    if round < DELAY {
        return layer.facts_of(&before.join(&new, space));
    }
    let conditions: Vec<Constraint> =
        plan.graph.edges.iter().flat_map(|edge| atoms(plan, &edge.action)).collect();
    let thresholds = fixpoint::thresholds(conditions.iter().filter(|_| round < ROUNDS_WITH_THRESHOLDS));
    let mut facts = layer.facts_of(&before.widen(&new, space, &thresholds, &[]));
    // Late rounds may only drop facts: bounds that a domain derives could otherwise grow for ever.
    facts.retain(|fact| round < ROUNDS_WITH_THRESHOLDS || old.inferred.contains(fact));
    facts
}
