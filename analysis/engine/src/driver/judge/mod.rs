//! Judging a function's checks: proofs and searches in turn, until none is open or nothing is left to try.

mod climb;

use std::sync::Arc;

use holds_domains::Var;
use holds_program::{Cancelled, CheckId, Function, Role};
use tracing::{debug_span, info_span, trace};

use crate::driver::analysis::Instance;
use crate::driver::auto;
use crate::driver::priority::{Priorities, Priority};
use crate::driver::proof_state::ProofState;
use crate::driver::recursion::Recursion;
use crate::graph::inline::Inlined;
use crate::graph::plan::Liveness;
use crate::refute::search;
use crate::{Analysis, Context, Effort, Origin, Outcome, Summary};
use climb::Climb;

/// Analyses functions that call each other, or one function, each for all arguments that meet its contract.
pub fn analyse(group: &[Arc<Function>], context: Context) -> Result<Vec<Analysis>, Cancelled> {
    let recursion = Arc::new(Recursion::solve(group, context)?);
    group.iter().map(|function| Ok(judge(Inlined::alone(function), &recursion, context)?.remove(0))).collect()
}

/// Analyses `root`, and after it each internal function that it reaches, for the calls that reach it.
pub fn analyse_reached(root: &Arc<Function>, context: Context) -> Result<Vec<Analysis>, Cancelled> {
    judge(Inlined::new(root, context.callees, false), &Arc::default(), context)
}

/// Goes on from all that [`analyse`] or [`analyse_reached`] gave at quick effort, to what it gives at full
/// effort. The callees and the settings must be as they were.
pub fn resume(quick: &[Arc<Analysis>], context: Context) -> Result<Vec<Analysis>, Cancelled> {
    let mut analyses = Vec::new();
    while let Some(first) = quick.get(analyses.len()) {
        let Some(Progress { functions, targets, proof_state, recursion }) =
            first.progress.as_deref().cloned()
        else {
            analyses.push((**first).clone());
            continue;
        };
        let _span = info_span!("function", name = ?functions[0].name, effort = ?Effort::Full).entered();
        let callees = recursion.over(context.callees);
        let context = Context { callees: &callees, effort: Effort::Full, ..context };
        let mut judge = Judge { context, functions, targets, proof_states: vec![proof_state] };
        judge.climb()?;
        analyses.extend(judge.into_analyses(first.summary.clone(), &recursion));
    }
    Ok(analyses)
}

/// Whether all of `checks` can be proved. No other check is looked at.
pub(crate) fn proves_all(
    function: &Arc<Function>,
    checks: &[CheckId],
    context: Context,
) -> Result<bool, Cancelled> {
    let recursion = Recursion::solve(std::slice::from_ref(function), context)?;
    let callees = recursion.over(context.callees);
    let inlined = Inlined::alone(function);
    let mut judge = Judge::new(&inlined, Context { callees: &callees, ..context });
    judge.targets.retain(|(target, _)| checks.contains(&target.id));
    judge.open(inlined)?;
    judge.finish()?;
    Ok(judge.targets.iter().all(|(_, outcome)| outcome.is_safe()))
}

/// Where quick effort has left off.
#[derive(Clone, Debug)]
pub(crate) struct Progress {
    functions: Vec<Arc<Function>>,
    targets: Vec<(Origin<CheckId>, Outcome)>,
    proof_state: ProofState,
    recursion: Arc<Recursion>,
}

struct Judge<'a> {
    context: Context<'a>,
    /// The function that the analysis starts in, then those that were copied into it.
    functions: Vec<Arc<Function>>,
    targets: Vec<(Origin<CheckId>, Outcome)>,
    /// One for each graph. Hints come from the first; a later one has more callees copied in.
    proof_states: Vec<ProofState>,
}

fn judge(inlined: Inlined, recursion: &Arc<Recursion>, context: Context) -> Result<Vec<Analysis>, Cancelled> {
    let _span = info_span!("function", name = ?inlined.graph.name, effort = ?context.effort).entered();
    trace!("graph of {}", inlined.graph);
    let callees = recursion.over(context.callees);
    let mut judge = Judge::new(&inlined, Context { callees: &callees, ..context });
    judge.open(inlined)?;
    let summary = recursion.summary(&judge.functions[0].name);
    let summary = summary.unwrap_or_else(|| Arc::new(Summary::read_off(&judge.proof_states[0].layers)));
    judge.finish()?;
    Ok(judge.into_analyses(summary, recursion))
}

impl<'a> Judge<'a> {
    fn new(inlined: &Inlined, context: Context<'a>) -> Judge<'a> {
        let mut functions: Vec<Arc<Function>> = Vec::new();
        for placement in &inlined.placements {
            if functions.iter().all(|seen| seen.name != placement.function.name) {
                functions.push(placement.function.clone());
            }
        }
        let checks = functions
            .iter()
            .flat_map(|own| (0..own.checks.len()).map(|id| Origin::new(own, CheckId::new(id))));
        let targets = checks.map(|target| (target, Outcome::Pending)).collect();
        Judge { context, functions, targets, proof_states: Vec::new() }
    }

    /// Starts a proof state with the strategies that every graph gets.
    fn open(&mut self, inlined: Inlined) -> Result<(), Cancelled> {
        let Context { callees, settings, cancel, .. } = self.context;
        let mut proof_state = ProofState::new(inlined, callees);
        let (liveness, open) = (Arc::new(Liveness::everything(&proof_state.plan)), self.open_targets());
        for strategy in auto::opening(&proof_state.plan, &liveness, settings) {
            let _span = debug_span!("opening", by = %strategy.name()).entered();
            proof_state.add_layer(strategy, liveness.clone(), &proof_state.open_copies(&open), cancel)?;
        }
        let (plan, mut checks) = (proof_state.plan.clone(), proof_state.open_copies(&open));
        let is_ghost = |var: &Var| plan.graph.variable(*var).role == Role::Ghost;
        checks.retain(|check| {
            liveness.lacks_ghosts
                && plan.graph.check_edges(*check).any(|(_, own)| own.vars().iter().any(is_ghost))
        });
        if !checks.is_empty() {
            let _span = debug_span!("ghosts").entered();
            proof_state.add_layer(
                auto::for_ghosts(settings),
                Liveness::for_checks(&plan, &checks).into(),
                &checks,
                cancel,
            )?;
        }
        proof_state.layers_used = proof_state.layers.len();
        self.proof_states.push(proof_state);
        self.record_proofs(self.proof_states.len() - 1);
        Ok(())
    }

    /// Works on the checks that are still open, as far as the effort allows.
    fn finish(&mut self) -> Result<(), Cancelled> {
        self.search(&self.open_targets(), Effort::Quick, None)?;
        if self.context.effort == Effort::Quick { Ok(()) } else { self.climb() }
    }

    fn climb(&mut self) -> Result<(), Cancelled> {
        let first = &self.proof_states[0];
        let priorities = Priorities::new(&first.plan);
        let priority_of =
            |target: &Origin<CheckId>| first.copies(target).next().map(|copy| priorities.priority(copy));
        let open: Vec<_> =
            self.open_targets().into_iter().map(|target| (priority_of(&target), target)).collect();
        for priority in [Priority::High, Priority::Low] {
            let targets =
                open.iter().filter(|(own, _)| *own == Some(priority)).map(|(_, target)| target.clone());
            Climb::new(self, targets.collect(), priority).run(0)?;
        }
        for (_, outcome) in self.targets.iter_mut().filter(|(_, outcome)| *outcome == Outcome::Pending) {
            *outcome = Outcome::Unproved;
        }
        Ok(())
    }

    fn open_targets(&self) -> Vec<Origin<CheckId>> {
        let open = self.targets.iter().filter(|(_, outcome)| *outcome == Outcome::Pending);
        open.map(|(target, _)| target.clone()).collect()
    }

    /// Settles a target, unless it is settled already.
    fn decide(&mut self, target: &Origin<CheckId>, decision: Outcome) {
        if let Some((_, outcome @ Outcome::Pending)) = self.targets.iter_mut().find(|(own, _)| own == target)
        {
            *outcome = decision;
        }
    }

    fn record_proofs(&mut self, proof_state: usize) {
        for (target, outcome) in self.targets.iter_mut().filter(|(_, outcome)| *outcome == Outcome::Pending) {
            *outcome = self.proof_states[proof_state].outcome(target);
        }
    }

    fn search(
        &mut self,
        targets: &[Origin<CheckId>],
        effort: Effort,
        guide: Option<search::Guide>,
    ) -> Result<(), Cancelled> {
        let Context { callees, cancel, .. } = self.context;
        if !targets.is_empty() {
            for (broken, counterexample) in
                search::refute(&self.functions[0], targets, callees, effort, guide, cancel)?
            {
                self.decide(&broken, Outcome::Fails(Arc::new(counterexample)));
            }
        }
        Ok(())
    }

    fn into_analyses(self, summary: Arc<Summary>, recursion: &Arc<Recursion>) -> Vec<Analysis> {
        let first = &self.proof_states[0];
        let progress = || {
            let (functions, targets, recursion) =
                (self.functions.clone(), self.targets.clone(), recursion.clone());
            Arc::new(Progress { functions, targets, proof_state: first.clone(), recursion })
        };
        let is_open = self.targets.iter().any(|(_, outcome)| *outcome == Outcome::Pending);
        let proofs: Vec<_> =
            self.proof_states.iter().map(|proof_state| Arc::new(proof_state.proof())).collect();
        let analysis = |(at, function): (usize, &Arc<Function>)| {
            let own = self.targets.iter().filter(|(target, _)| target.function == function.name);
            let placements =
                first.inlined.placements.iter().filter(|placement| placement.function.name == function.name);
            let unknown = || Arc::new(Summary::unknown(function));
            let given = || self.context.callees.summary(&function.name).unwrap_or_else(unknown);
            Analysis {
                function: function.clone(),
                outcomes: own.map(|(_, outcome)| outcome.clone()).collect(),
                summary: if at == 0 { summary.clone() } else { given() },
                out_of_budget: first.layers[0].out_of_budget || recursion.out_of_budget,
                progress: (at == 0 && is_open).then(progress),
                proofs: proofs.clone(),
                instances: placements
                    .map(|placement| Instance::new(placement, &proofs[0], self.context.settings))
                    .collect(),
            }
        };
        self.functions.iter().enumerate().map(analysis).collect()
    }
}
