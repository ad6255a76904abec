//! Working through the jobs at quick effort, in an order that keeps a slow one out of the others' way.

use holds_domains::Meter;
use holds_engine::Effort;
use holds_program::{Cancel, Cancelled, Name};
use rustc_hash::FxHashSet;

use super::{Job, Schedule, shares};

/// About 30 ms of work. A job that needs more is slow.
const MOMENT: u64 = 750_000;
/// Each round ends with a new snapshot, whose cost grows with the file.
const MOMENTS_PER_ROUND: u64 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::document) enum Pace {
    ToTheEnd,
    /// What is not done in a moment stays in the backlog.
    Prompt,
}

impl Schedule {
    /// Brings functions up to date at quick effort, callees first. Finished jobs outlast a cancel.
    pub(in crate::document) fn catch_up(&mut self, pace: Pace, cancel: &Cancel) -> Result<(), Cancelled> {
        self.unrank();
        let regrouped = self.calls.settle();
        self.dirty.extend(regrouped.into_iter().map(Job::Group));
        self.round(|schedule| match pace {
            Pace::Prompt => schedule.run_fast_jobs(MOMENT, cancel).map(drop),
            Pace::ToTheEnd => {
                while schedule.run_first_job(cancel)? {}
                Ok(())
            }
        })
    }

    /// Some fast jobs of the backlog or, after all those, a slow one. It is false when there was none.
    pub(in crate::document) fn work_off(&mut self, cancel: &Cancel) -> Result<bool, Cancelled> {
        if self.backlog.is_empty() && self.queued.is_empty() {
            return Ok(false);
        }
        self.round(|schedule| {
            if !schedule.run_fast_jobs(MOMENTS_PER_ROUND * MOMENT, cancel)? {
                schedule.run_first_job(cancel)?;
            }
            Ok(())
        })?;
        Ok(true)
    }

    /// Whether the function has no results yet that fit the text.
    pub(in crate::document) fn is_queued(&self, name: &str) -> bool {
        self.queued.contains(name)
    }

    fn round(&mut self, work: impl FnOnce(&mut Schedule) -> Result<(), Cancelled>) -> Result<(), Cancelled> {
        let outcome = work(self);
        if outcome.is_err() {
            self.unrank();
            return outcome;
        }
        self.rank();
        let queued = self.at_stake();
        self.touched.extend(queued.symmetric_difference(&self.queued).cloned());
        self.queued = queued;
        Ok(())
    }

    /// Moves the dirty jobs to the backlog. Roots come last: they need the summaries of all that they reach.
    fn rank(&mut self) {
        for job in std::mem::take(&mut self.dirty) {
            match &job {
                Job::Group(name) | Job::Reached(name) if !self.units.contains_key(name) => {}
                Job::Group(name) => {
                    self.backlog
                        .insert((self.calls.rank(name), Job::Group(self.calls.group(name)[0].clone())));
                }
                Job::Reached(_) if self.subject(&job).is_none() => self.retract(&job),
                Job::Reached(_) => _ = self.backlog.insert((u64::MAX, job)),
            }
        }
    }

    /// An edit may change any rank and any group.
    fn unrank(&mut self) {
        self.dirty.extend(std::mem::take(&mut self.backlog).into_iter().map(|(_, job)| job));
    }

    /// However long it takes. It is false when there was none.
    fn run_first_job(&mut self, cancel: &Cancel) -> Result<bool, Cancelled> {
        self.rank();
        let Some((_, job)) = self.backlog.first().cloned() else { return Ok(false) };
        cancel.check()?;
        let meter = Meter::start();
        self.run_quick(&job, cancel)?;
        self.backlog.pop_first();
        if meter.spent() <= MOMENT {
            self.slow.remove(&job);
        }
        Ok(true)
    }

    /// Passes over slow jobs and their callers. It is false when all that is left is of those kinds.
    fn run_fast_jobs(&mut self, allowance: u64, cancel: &Cancel) -> Result<bool, Cancelled> {
        let (meter, mut passed, mut blocked) = (Meter::start(), Vec::new(), FxHashSet::default());
        let mut has_tried = false;
        self.held_back.iter().for_each(|name| self.add_with_callers(name, &mut blocked));
        self.rank();
        while meter.spent() <= allowance
            && cancel.check().is_ok()
            && let Some((rank, job)) = self.backlog.pop_first()
        {
            let (Job::Group(name) | Job::Reached(name)) = &job;
            let is_tried =
                !blocked.contains(name) && (!self.slow.contains(&job) || self.is_cached(&job, cancel));
            has_tried |= is_tried;
            if is_tried && cancel.within(MOMENT, |cancel| self.run_quick(&job, cancel)) == Ok(Some(())) {
                self.rank();
                continue;
            }
            self.slow.extend((is_tried && cancel.check().is_ok()).then(|| job.clone()));
            if let Job::Group(name) = &job {
                self.add_with_callers(name, &mut blocked);
            }
            passed.push((rank, job));
        }
        self.backlog.extend(passed);
        cancel.check().map(|()| has_tried)
    }

    fn is_cached(&self, job: &Job, cancel: &Cancel) -> bool {
        self.subject(job).is_none_or(|subject| {
            self.with_context(job, Effort::Quick, cancel, |context| {
                self.cache.get(&subject, context).is_some()
            })
        })
    }

    fn add_with_callers(&self, name: &Name, names: &mut FxHashSet<Name>) {
        let mut pending = vec![name];
        while let Some(name) = pending.pop() {
            if names.insert(name.clone()) {
                pending.extend(self.calls.callers(name));
            }
        }
    }

    /// The functions of the backlog, their callers, and the internal functions that any of those reach or reached.
    fn at_stake(&self) -> FxHashSet<Name> {
        let (mut names, mut roots) = (FxHashSet::default(), Vec::new());
        for (_, job) in &self.backlog {
            match job {
                Job::Group(name) => self.add_with_callers(name, &mut names),
                Job::Reached(root) => roots.push(root.clone()),
            }
        }
        names.extend(roots);
        let mut pending: Vec<Name> = names.iter().cloned().collect();
        while let Some(name) = pending.pop() {
            let is_internal =
                |callee: &&Name| self.units.get(*callee).is_some_and(|unit| unit.function.internal);
            let callees = self.calls.callees(&name).iter().filter(is_internal).cloned();
            let earlier = self.results.get(&Job::Reached(name.clone()));
            let earlier = earlier.into_iter().flat_map(|results| shares(&name, results.best()));
            let reached = callees.chain(earlier.map(|(name, _)| name));
            pending.extend(reached.filter(|own| self.units.contains_key(own) && names.insert(own.clone())));
        }
        names
    }
}
