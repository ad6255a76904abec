//! Going up the ladder of `auto` with the checks that the opening has left.

use std::sync::Arc;

use holds_domains::Meter;
use holds_program::{Cancel, Cancelled, CheckId};
use rustc_hash::FxHashSet;

use super::Judge;
use crate::auto::{self, Step};
use crate::induction::{self, Lemmas};
use crate::inline::Inlined;
use crate::layer::Layer;
use crate::plan::Kept;
use crate::strategy::Strategy;
use crate::worth::Worth;
use crate::{Context, Effort, Origin, Outcome, search};

/// When a backward analysis from all checks together fails, so many are tried one by one.
const MOST_TRIED_ALONE: usize = 4;

/// One way up, for the targets of one worth.
pub(super) struct Climb<'a, 'b> {
    judge: &'a mut Judge<'b>,
    targets: Vec<Origin<CheckId>>,
    worth: Worth,
    meter: Meter,
    /// The states that may lead to the failure of a target.
    danger: Option<Arc<Layer>>,
    /// The work that the search took, once it has run. It has a budget of its own.
    searched: Option<u64>,
}

impl<'a, 'b> Climb<'a, 'b> {
    pub fn new(judge: &'a mut Judge<'b>, targets: Vec<Origin<CheckId>>, worth: Worth) -> Climb<'a, 'b> {
        Climb { judge, targets, worth, meter: Meter::start(), danger: None, searched: None }
    }

    /// Climbs on the graph of one trial.
    pub fn run(&mut self, trial: usize) -> Result<(), Cancelled> {
        let mut checks = self.open_checks(trial);
        if checks.is_empty() {
            return Ok(());
        }
        let plan = self.judge.trials[trial].plan.clone();
        let mut kept = Arc::new(Kept::for_checks(&plan, &checks));
        let ladder = auto::ladder(&plan, &kept, self.judge.context.settings, self.worth);
        let cancel = self.judge.context.cancel;
        for step in ladder.steps {
            match step {
                Step::Search => self.search()?,
                Step::Exhaust => self.exhaust()?,
                _ if self.spent() >= ladder.budget => continue,
                Step::Inline if trial == 0 && self.open_inlined()? => {
                    return self.run(self.judge.trials.len() - 1);
                }
                step => {
                    let take =
                        |cancel: &Cancel| self.take(step, trial, &kept, &checks, ladder.budget, cancel);
                    cancel.within(ladder.most_per_step, take)?;
                }
            }
            let open = self.open_checks(trial);
            if open.is_empty() {
                break;
            }
            if open != checks {
                (kept, checks) = (Arc::new(Kept::for_checks(&plan, &open)), open);
            }
        }
        Ok(())
    }

    fn spent(&self) -> u64 {
        self.meter.spent() - self.searched.unwrap_or(0)
    }

    fn open_checks(&mut self, trial: usize) -> Vec<CheckId> {
        self.judge.record_proofs(trial);
        let open: FxHashSet<_> = self.judge.open_targets().into_iter().collect();
        self.targets.retain(|target| open.contains(target));
        self.judge.trials[trial].open_copies(&self.targets)
    }

    fn take(
        &mut self,
        step: Step,
        trial: usize,
        kept: &Arc<Kept>,
        checks: &[CheckId],
        budget: u64,
        cancel: &Cancel,
    ) -> Result<(), Cancelled> {
        let context = Context { cancel, ..self.judge.context };
        let own = &mut self.judge.trials[trial];
        match step {
            Step::Domain(strategy) => own.add_layer(strategy, kept.clone(), checks, context.cancel),
            Step::Paths => own.add_lemmas(Lemmas::new(), checks, context.cancel),
            Step::Induction(hopeful) => {
                let candidates =
                    induction::candidates(&own.plan, kept, checks, hopeful, context.callees, context.cancel)?;
                own.add_lemmas(candidates, checks, context.cancel)
            }
            Step::Backward(strategy, rounds) => {
                self.go_backward(trial, (&strategy, rounds), kept, checks, budget, cancel)
            }
            // These are `run`'s own.
            Step::Search | Step::Exhaust | Step::Inline => Ok(()),
        }
    }

    /// All checks together, which also gives the search its guide; then the first few one by one.
    fn go_backward(
        &mut self,
        trial: usize,
        how: (&Strategy, usize),
        kept: &Arc<Kept>,
        checks: &[CheckId],
        budget: u64,
        cancel: &Cancel,
    ) -> Result<(), Cancelled> {
        self.danger = Some(self.judge.trials[trial].go_backward(how, kept, checks, cancel)?);
        for check in checks.iter().take(if checks.len() > 1 { MOST_TRIED_ALONE } else { 0 }) {
            if !self.judge.trials[trial].outcomes[check.index()].is_safe() && self.spent() < budget / 2 {
                self.judge.trials[trial].go_backward(how, kept, &[*check], cancel)?;
            }
        }
        Ok(())
    }

    /// Opens a trial with the callees copied in, unless there is none to copy.
    fn open_inlined(&mut self) -> Result<bool, Cancelled> {
        let inlined = Inlined::new(&self.judge.functions[0], self.judge.context.callees, true);
        let is_larger = inlined.placements.len() > self.judge.trials[0].inlined.placements.len();
        if is_larger {
            self.judge.open(inlined)?;
        }
        Ok(is_larger)
    }

    fn search(&mut self) -> Result<(), Cancelled> {
        if self.searched.is_some() {
            return Ok(());
        }
        let meter = Meter::start();
        let vars: Vec<_> = self.judge.functions[0].vars().collect();
        let guide = self.danger.as_ref().map(|danger| |node| danger.facts_about(node, &vars, 1));
        self.judge.search(&self.targets, Effort::Full, guide.as_ref().map(|guide| guide as search::Guide))?;
        self.searched = Some(meter.spent());
        Ok(())
    }

    fn exhaust(&mut self) -> Result<(), Cancelled> {
        let context = self.judge.context;
        for target in search::exhaust(&self.judge.functions[0], context.callees, context.cancel)? {
            self.judge.decide(&target, Outcome::Proved { by: "running every path".into() });
        }
        Ok(())
    }
}
