//! Trying ever dearer steps on the checks that the first, cheap analysis has left open.

use std::sync::Arc;

use holds_domains::Meter;
use holds_program::{Cancel, Cancelled, CheckId};
use rustc_hash::FxHashSet;
use tracing::debug_span;

use super::Judge;
use crate::driver::auto::{self, Step};
use crate::driver::priority::Priority;
use crate::graph::inline::Inlined;
use crate::graph::plan::Liveness;
use crate::infer::layer::{Layer, Lemmas};
use crate::infer::strategy::Strategy;
use crate::prove::induction;
use crate::refute::search;
use crate::{Effort, Origin, Outcome};

/// When a backward analysis from all checks together fails, this many are tried one by one.
const MOST_TRIED_ALONE: usize = 4;

/// Tries the steps of the ladder in turn on the open checks that share one priority.
pub(super) struct Climb<'a, 'b> {
    judge: &'a mut Judge<'b>,
    targets: Vec<Origin<CheckId>>,
    priority: Priority,
    meter: Meter,
    /// The states that may lead to the failure of a target.
    error_states: Option<Arc<Layer>>,
    /// The work that the search took, once it has run. It has a budget of its own.
    search_work: Option<u64>,
}

impl<'a, 'b> Climb<'a, 'b> {
    pub fn new(judge: &'a mut Judge<'b>, targets: Vec<Origin<CheckId>>, priority: Priority) -> Climb<'a, 'b> {
        Climb { judge, targets, priority, meter: Meter::start(), error_states: None, search_work: None }
    }

    /// Tries the steps on the graph of the proof state with this index.
    pub fn run(&mut self, proof_state: usize) -> Result<(), Cancelled> {
        let mut checks = self.open_checks(proof_state);
        if checks.is_empty() {
            return Ok(());
        }
        let plan = self.judge.proof_states[proof_state].plan.clone();
        let mut liveness = Arc::new(Liveness::for_checks(&plan, &checks));
        let ladder = auto::ladder(&plan, &liveness, self.judge.context.settings, self.priority);
        let cancel = self.judge.context.cancel;
        for step in ladder.steps {
            let _span = debug_span!("step", by = %step.name(), open = checks.len()).entered();
            match step {
                Step::Search => self.search()?,
                Step::Exhaust => self.exhaust()?,
                _ if self.spent() >= ladder.budget => continue,
                Step::Inline if proof_state == 0 && self.open_inlined()? => {
                    return self.run(self.judge.proof_states.len() - 1);
                }
                step => {
                    let take = |cancel: &Cancel| {
                        self.take(step, proof_state, &liveness, &checks, ladder.budget, cancel)
                    };
                    cancel.within(ladder.most_per_step, take)?;
                }
            }
            let open = self.open_checks(proof_state);
            if open.is_empty() {
                break;
            }
            if open != checks {
                (liveness, checks) = (Arc::new(Liveness::for_checks(&plan, &open)), open);
            }
        }
        Ok(())
    }

    fn spent(&self) -> u64 {
        self.meter.spent() - self.search_work.unwrap_or(0)
    }

    fn open_checks(&mut self, proof_state: usize) -> Vec<CheckId> {
        self.judge.record_proofs(proof_state);
        let open: FxHashSet<_> = self.judge.open_targets().into_iter().collect();
        self.targets.retain(|target| open.contains(target));
        self.judge.proof_states[proof_state].open_copies(&self.targets)
    }

    fn take(
        &mut self,
        step: Step,
        proof_state: usize,
        liveness: &Arc<Liveness>,
        checks: &[CheckId],
        budget: u64,
        cancel: &Cancel,
    ) -> Result<(), Cancelled> {
        let callees = self.judge.context.callees;
        let own = &mut self.judge.proof_states[proof_state];
        match step {
            Step::Domain(strategy) => own.add_layer(strategy, liveness.clone(), checks, cancel),
            Step::Paths => own.add_lemmas(Lemmas::new(), checks, cancel),
            Step::Induction(wrap_free) => {
                let candidates =
                    induction::candidates(&own.plan, liveness, checks, wrap_free, callees, cancel)?;
                own.add_lemmas(candidates, checks, cancel)
            }
            Step::Backward(strategy, rounds) => {
                self.go_backward(proof_state, (&strategy, rounds), liveness, checks, budget, cancel)
            }
            // `run` takes these itself, as the limit on one step does not apply to them.
            Step::Search | Step::Exhaust | Step::Inline => Ok(()),
        }
    }

    /// Goes backward from all checks at once, which also guides the search; then from the first few alone.
    fn go_backward(
        &mut self,
        proof_state: usize,
        how: (&Strategy, usize),
        liveness: &Arc<Liveness>,
        checks: &[CheckId],
        budget: u64,
        cancel: &Cancel,
    ) -> Result<(), Cancelled> {
        self.error_states =
            Some(self.judge.proof_states[proof_state].go_backward(how, liveness, checks, cancel)?);
        for check in checks.iter().take(if checks.len() > 1 { MOST_TRIED_ALONE } else { 0 }) {
            if !self.judge.proof_states[proof_state].outcomes[check.index()].is_safe()
                && self.spent() < budget / 2
            {
                self.judge.proof_states[proof_state].go_backward(how, liveness, &[*check], cancel)?;
            }
        }
        Ok(())
    }

    /// Opens a proof state with the callees copied in, unless there is none to copy.
    fn open_inlined(&mut self) -> Result<bool, Cancelled> {
        let inlined = Inlined::new(&self.judge.functions[0], self.judge.context.callees, true);
        let is_larger = inlined.placements.len() > self.judge.proof_states[0].inlined.placements.len();
        if is_larger {
            self.judge.open(inlined)?;
        }
        Ok(is_larger)
    }

    fn search(&mut self) -> Result<(), Cancelled> {
        if self.search_work.is_some() {
            return Ok(());
        }
        let meter = Meter::start();
        let vars: Vec<_> = self.judge.functions[0].vars().collect();
        let guide = self.error_states.as_ref().map(|layer| |node| layer.facts_about(node, &vars, 1));
        self.judge.search(&self.targets, Effort::Full, guide.as_ref().map(|guide| guide as search::Guide))?;
        self.search_work = Some(meter.spent());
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
