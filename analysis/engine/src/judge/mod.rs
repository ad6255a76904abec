//! Judging a function's checks: proofs and searches in turn, until none is open or nothing is left to try.

mod climb;

use std::sync::Arc;

use holds_program::{Cancelled, CheckId, Function};

use crate::analysis::Reading;
use crate::inline::Inlined;
use crate::plan::Kept;
use crate::recursion::{self, Assuming};
use crate::trial::Trial;
use crate::worth::{Worth, worth};
use crate::{Analysis, Context, Effort, Origin, Outcome, Summary, auto, search};
use climb::Climb;

/// Analyses functions that call each other, or one function, each for all arguments that meet its contract.
pub fn analyse(group: &[Arc<Function>], context: Context) -> Result<Vec<Analysis>, Cancelled> {
    if !is_recursive(group) {
        return group
            .iter()
            .map(|function| Ok(judge(Inlined::alone(function), context)?.remove(0)))
            .collect();
    }
    let summaries = recursion::summarise(group, context)?;
    let callees = Assuming { outer: context.callees, group, summaries: &summaries };
    let analyse_member = |(function, summary): (&Arc<Function>, &Arc<Summary>)| {
        let analysis = judge(Inlined::alone(function), Context { callees: &callees, ..context })?.remove(0);
        Ok(Analysis { summary: summary.clone(), ..analysis })
    };
    group.iter().zip(&summaries).map(analyse_member).collect()
}

/// Analyses `root`, and after it each internal function that it reaches, for the calls that reach it.
pub fn analyse_reached(root: &Arc<Function>, context: Context) -> Result<Vec<Analysis>, Cancelled> {
    judge(Inlined::new(root, context.callees, false), context)
}

/// Whether all of `checks` are proved in a changed copy of a function. No other check is looked at.
pub(crate) fn settle(
    function: &Arc<Function>,
    checks: &[CheckId],
    context: Context,
) -> Result<bool, Cancelled> {
    let own = std::slice::from_ref(function);
    let (group, summaries) =
        if is_recursive(own) { (own, recursion::summarise(own, context)?) } else { (&[][..], Vec::new()) };
    let callees = Assuming { outer: context.callees, group, summaries: &summaries };
    let inlined = Inlined::alone(function);
    let mut judge = Judge::new(&inlined, Context { callees: &callees, ..context });
    judge.targets.retain(|(target, _)| checks.contains(&target.id));
    judge.open(inlined)?;
    judge.finish()?;
    Ok(judge.targets.iter().all(|(_, outcome)| outcome.is_safe()))
}

fn is_recursive(group: &[Arc<Function>]) -> bool {
    group.len() > 1 || group.iter().any(|own| own.calls().any(|call| call.callee == own.name))
}

struct Judge<'a> {
    context: Context<'a>,
    /// The root first.
    functions: Vec<Arc<Function>>,
    targets: Vec<(Origin<CheckId>, Outcome)>,
    /// The first is on the graph that results are shown for.
    trials: Vec<Trial>,
}

fn judge(inlined: Inlined, context: Context) -> Result<Vec<Analysis>, Cancelled> {
    let mut judge = Judge::new(&inlined, context);
    judge.open(inlined)?;
    let summary = Arc::new(Summary::read_off(&judge.trials[0].layers));
    judge.finish()?;
    Ok(judge.into_analyses(summary))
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
        Judge { context, functions, targets, trials: Vec::new() }
    }

    /// Starts a trial with the strategies that every graph gets.
    fn open(&mut self, inlined: Inlined) -> Result<(), Cancelled> {
        let Context { callees, settings, cancel, .. } = self.context;
        let mut trial = Trial::new(inlined, callees);
        let (kept, open) = (Arc::new(Kept::everything(&trial.plan)), self.open_targets());
        for strategy in auto::opening(&trial.plan, &kept, settings) {
            trial.add_layer(strategy, kept.clone(), &trial.open_copies(&open), cancel)?;
        }
        trial.useful = trial.layers.len();
        self.trials.push(trial);
        self.record_proofs(self.trials.len() - 1);
        Ok(())
    }

    /// Works on what the opening has left, for as long as the effort allows.
    fn finish(&mut self) -> Result<(), Cancelled> {
        self.search(&self.open_targets(), Effort::Quick, None)?;
        if self.context.effort == Effort::Quick {
            return Ok(());
        }
        let first = &self.trials[0];
        let worth_of =
            |target: &Origin<CheckId>| first.copies(target).next().map(|copy| worth(&first.plan, copy));
        let open: Vec<_> =
            self.open_targets().into_iter().map(|target| (worth_of(&target), target)).collect();
        for worth in [Worth::Much, Worth::Little] {
            let targets =
                open.iter().filter(|(own, _)| *own == Some(worth)).map(|(_, target)| target.clone());
            Climb::new(self, targets.collect(), worth).run(0)?;
        }
        open.iter().for_each(|(_, target)| self.decide(target, Outcome::Unproved));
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

    fn record_proofs(&mut self, trial: usize) {
        for (target, outcome) in self.targets.iter_mut().filter(|(_, outcome)| *outcome == Outcome::Pending) {
            *outcome = self.trials[trial].outcome(target);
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

    fn into_analyses(self, summary: Arc<Summary>) -> Vec<Analysis> {
        let first = &self.trials[0];
        let proofs: Vec<_> = self.trials.iter().map(|trial| Arc::new(trial.proof())).collect();
        let analysis = |(at, function): (usize, &Arc<Function>)| {
            let own = self.targets.iter().filter(|(target, _)| target.function == function.name);
            let placements =
                first.inlined.placements.iter().filter(|placement| placement.function.name == function.name);
            let given = || {
                self.context
                    .callees
                    .summary(&function.name)
                    .unwrap_or_else(|| Arc::new(Summary::unknown(function)))
            };
            Analysis {
                function: function.clone(),
                outcomes: own.map(|(_, outcome)| outcome.clone()).collect(),
                summary: if at == 0 { summary.clone() } else { given() },
                out_of_budget: first.layers[0].out_of_budget,
                proofs: proofs.clone(),
                readings: placements
                    .map(|placement| Reading::new(placement, &proofs[0], self.context.settings))
                    .collect(),
            }
        };
        self.functions.iter().enumerate().map(analysis).collect()
    }
}
