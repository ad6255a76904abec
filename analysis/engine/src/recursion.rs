//! Summaries of functions that call each other: a fixpoint over their exit states.

use std::sync::Arc;

use holds_domains::Constraint;
use holds_program::{Action, Cancelled, Cond, Function, Functions};

use crate::cases::hull;
use crate::fixpoint::Known;
use crate::layer::Layer;
use crate::plan::{Kept, Plan};
use crate::space::atoms;
use crate::store::Store;
use crate::summary::written_arrays;
use crate::{Callees, Context, Summary, auto, fixpoint};

const DELAY: usize = 3;
const ROUNDS_WITH_THRESHOLDS: usize = 12;
const MOST_ROUNDS: usize = 24;
/// Functions analysed, after which nothing is inferred.
const MOST_ANALYSES: usize = 400;

/// The callees, with other summaries for the functions of one group.
pub(crate) struct Assuming<'a> {
    pub outer: &'a dyn Callees,
    pub group: &'a [Arc<Function>],
    pub summaries: &'a [Arc<Summary>],
}

impl Functions for Assuming<'_> {
    fn function(&self, name: &str) -> Option<Arc<Function>> {
        self.group
            .iter()
            .find(|function| &*function.name == name)
            .cloned()
            .or_else(|| self.outer.function(name))
    }
}

impl Callees for Assuming<'_> {
    fn summary(&self, name: &str) -> Option<Arc<Summary>> {
        match self.group.iter().position(|function| &*function.name == name) {
            Some(at) => Some(self.summaries[at].clone()),
            None => self.outer.summary(name),
        }
    }
}

/// Summaries that hold at each function's exit if they hold for its calls.
pub(crate) fn summarise(group: &[Arc<Function>], context: Context) -> Result<Vec<Arc<Summary>>, Cancelled> {
    let never_returns =
        |function: &Arc<Function>| Summary::with_facts(function, Vec::new(), vec![Cond::Const(false)]);
    let mut summaries: Vec<Arc<Summary>> = group.iter().map(never_returns).map(Arc::new).collect();
    for round in 0..MOST_ROUNDS.min(MOST_ANALYSES / group.len()) {
        let mut is_stable = true;
        for at in 0..group.len() {
            let plan = Plan::new(
                group[at].clone(),
                &Assuming { outer: context.callees, group, summaries: &summaries },
            );
            let kept = Kept::everything(&plan);
            let strategy = auto::for_recursion(&plan, &kept, context.settings);
            let layer =
                Layer::compute(Arc::new(plan), Arc::new(kept), strategy, &Known::new(), context.cancel)?;
            let (writes, old) = (written_arrays(&layer.plan), &summaries[at]);
            if writes != old.writes || !layer.proves(group[at].exit, &Cond::and(old.inferred.clone())) {
                summaries[at] = Arc::new(Summary::with_facts(&group[at], writes, grown(&layer, old, round)));
                is_stable = false;
            }
        }
        if is_stable {
            return Ok(summaries);
        }
    }
    Ok(group.iter().map(|function| Arc::new(Summary::unknown(function))).collect())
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
    // A domain may derive bounds that grow for ever from those that it keeps.
    facts.retain(|fact| round < ROUNDS_WITH_THRESHOLDS || old.inferred.contains(fact));
    facts
}
