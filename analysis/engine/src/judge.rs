//! Judging a function's checks: proofs and searches in turn, until none is open or nothing is left to try.

use std::sync::Arc;

use holds_program::{Cancelled, CheckId, Function};

use crate::analysis::Reading;
use crate::auto::{self, Step};
use crate::induction::{self, Lemmas};
use crate::inline::Inlined;
use crate::layer::Layer;
use crate::plan::Kept;
use crate::recursion::{self, Assuming};
use crate::strategy::Strategy;
use crate::trial::Trial;
use crate::{Analysis, Context, Effort, Origin, Outcome, Summary, search};

const MOST_TRIED_ALONE: usize = 6;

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
    /// The last one is in progress.
    trials: Vec<Trial>,
    /// The states that may lead to a failure of an open target.
    danger: Option<Arc<Layer>>,
    has_searched: bool,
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
        Judge { context, functions, targets, trials: Vec::new(), danger: None, has_searched: false }
    }

    /// Works on what the opening has left, for as long as the effort allows.
    fn finish(&mut self) -> Result<(), Cancelled> {
        self.search(Effort::Quick)?;
        if self.context.effort == Effort::Full {
            self.climb()?;
            for (_, outcome) in self.targets.iter_mut().filter(|(_, outcome)| *outcome == Outcome::Pending) {
                *outcome = Outcome::Unproved;
            }
        }
        Ok(())
    }

    fn trial(&mut self) -> &mut Trial {
        self.trials.last_mut().expect("a trial is open")
    }

    fn open_targets(&self) -> Vec<Origin<CheckId>> {
        self.targets
            .iter()
            .filter(|(_, outcome)| *outcome == Outcome::Pending)
            .map(|(target, _)| target.clone())
            .collect()
    }

    /// The checks of the present graph that stand between an open target and its proof.
    fn open_checks(&self) -> Vec<CheckId> {
        let trial = self.trials.last().expect("a trial is open");
        let targets = self.open_targets();
        targets
            .iter()
            .flat_map(|target| trial.copies(target))
            .filter(|copy| !trial.outcomes[copy.index()].is_safe())
            .collect()
    }

    fn record_proofs(&mut self) {
        let trial = self.trials.last().expect("a trial is open");
        for (target, outcome) in self.targets.iter_mut().filter(|(_, outcome)| *outcome == Outcome::Pending) {
            *outcome = trial.outcome(target);
        }
    }

    /// Starts a trial with the strategies that every graph gets.
    fn open(&mut self, inlined: Inlined) -> Result<(), Cancelled> {
        let Context { callees, settings, cancel, .. } = self.context;
        self.trials.push(Trial::new(inlined, callees));
        let kept = Arc::new(Kept::everything(&self.trial().plan));
        for strategy in auto::opening(&self.trial().plan, &kept, settings) {
            let checks = self.open_checks();
            self.trial().add_layer(strategy, kept.clone(), &checks, cancel)?;
        }
        let trial = self.trial();
        trial.useful = trial.layers.len();
        self.record_proofs();
        Ok(())
    }

    fn climb(&mut self) -> Result<(), Cancelled> {
        let mut checks = self.open_checks();
        if checks.is_empty() {
            return Ok(());
        }
        let (plan, cancel) = (self.trial().plan.clone(), self.context.cancel);
        let is_first_trial = self.trials.len() == 1;
        let mut kept = Arc::new(Kept::for_checks(&plan, &checks));
        for step in auto::ladder(&plan, &kept, self.context.settings) {
            match step {
                Step::Domain(strategy) => self.trial().add_layer(strategy, kept.clone(), &checks, cancel)?,
                Step::Paths => self.trial().add_lemmas(Lemmas::new(), &checks, cancel)?,
                Step::Induction(hopeful) => {
                    let candidates =
                        induction::candidates(&plan, &kept, &checks, hopeful, self.context.callees, cancel)?;
                    self.trial().add_lemmas(candidates, &checks, cancel)?;
                }
                Step::Backward(strategy, rounds) => self.go_backward((&strategy, rounds), &kept, &checks)?,
                Step::Exhaust if is_first_trial => self.exhaust()?,
                Step::Search if !self.has_searched => self.search(Effort::Full)?,
                Step::Inline if is_first_trial => self.climb_inlined()?,
                Step::Search | Step::Inline | Step::Exhaust => {}
            }
            self.record_proofs();
            let open = self.open_checks();
            if open.is_empty() {
                break;
            }
            if open != checks {
                (kept, checks) = (Arc::new(Kept::for_checks(&plan, &open)), open);
            }
        }
        Ok(())
    }

    /// All checks together, which also gives the search its guide; then the first few one by one.
    fn go_backward(
        &mut self,
        how: (&Strategy, usize),
        kept: &Arc<Kept>,
        checks: &[CheckId],
    ) -> Result<(), Cancelled> {
        let cancel = self.context.cancel;
        self.danger = Some(self.trial().go_backward(how, kept, checks, cancel)?);
        if checks.len() > 1 && !self.open_checks().is_empty() {
            for check in checks.iter().take(MOST_TRIED_ALONE) {
                self.trial().go_backward(how, kept, &[*check], cancel)?;
            }
        }
        Ok(())
    }

    fn climb_inlined(&mut self) -> Result<(), Cancelled> {
        let inlined = Inlined::new(&self.functions[0], self.context.callees, true);
        if inlined.placements.len() > self.trials[0].inlined.placements.len() {
            self.open(inlined)?;
            self.climb()?;
        }
        Ok(())
    }

    fn search(&mut self, effort: Effort) -> Result<(), Cancelled> {
        self.has_searched |= effort == Effort::Full;
        let open = self.open_targets();
        if open.is_empty() {
            return Ok(());
        }
        let Context { callees, cancel, .. } = self.context;
        let vars: Vec<_> = self.functions[0].vars().collect();
        let guide = self.danger.as_ref().map(|danger| |node| danger.facts_about(node, &vars, 1));
        let guide = guide.as_ref().map(|guide| guide as search::Guide);
        let found = search::refute(&self.functions[0], &open, callees, effort, guide, cancel)?;
        for (broken, counterexample) in found {
            if let Some((_, outcome)) = self.targets.iter_mut().find(|(target, _)| *target == broken) {
                *outcome = Outcome::Fails(Arc::new(counterexample));
            }
        }
        Ok(())
    }

    fn exhaust(&mut self) -> Result<(), Cancelled> {
        let safe = search::exhaust(&self.functions[0], self.context.callees, self.context.cancel)?;
        for (_, outcome) in self
            .targets
            .iter_mut()
            .filter(|(target, outcome)| *outcome == Outcome::Pending && safe.contains(target))
        {
            *outcome = Outcome::Proved { by: "running every path".into() };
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
