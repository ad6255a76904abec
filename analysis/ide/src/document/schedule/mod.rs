//! Which functions to analyse next: only those whose content, or whose answers from callees, have changed.

mod backlog;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_engine::{Analysis, Callees, Context, Effort, Outcome, Settings, Summary};
use holds_program::{Cancel, Cancelled, Function, Functions, Name};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::backlog::Pace;
use super::cache::{Cache, Entry, Read, Subject};
use super::calls::CallGraph;
use super::snapshot::Import;

/// The functions of one file and their analyses, with no notion of text.
pub(super) struct Schedule {
    cache: Arc<Cache>,
    settings: Settings,
    calls: CallGraph,
    units: FxHashMap<Name, Unit>,
    /// The functions of other files among them. They get quick effort, for their summaries, and are never shown.
    imports: FxHashSet<Name>,
    /// Those whose graphs will change once other files have been read. They stay in the backlog until then.
    held_back: Vec<Name>,
    results: FxHashMap<Job, Results>,
    readers: FxHashMap<Read, FxHashSet<Job>>,
    dirty: FxHashSet<Job>,
    /// Jobs that await quick effort, callees first.
    backlog: BTreeSet<(u64, Job)>,
    /// Jobs that have overrun a moment. They are not tried in one again until a full run has been that short.
    slow: FxHashSet<Job>,
    /// Functions whose results the backlog may still change.
    queued: FxHashSet<Name>,
    /// Jobs that await full effort, each with its turn. The latest goes first: it is where the user types.
    pending: FxHashMap<Job, u64>,
    turns: BTreeMap<u64, Job>,
    /// Functions whose shown analysis may have changed.
    touched: BTreeSet<Name>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Job {
    /// Results are filed under the group's first member.
    Group(Name),
    Reached(Name),
}

struct Unit {
    function: Arc<Function>,
    /// For all arguments. The error is the message of a panic.
    own: Option<Result<Arc<Analysis>, String>>,
    /// For the calls from each root that reaches it; a root reaches itself.
    reached: BTreeMap<Name, Result<Arc<Analysis>, String>>,
}

struct Results {
    quick: Arc<Entry>,
    full: Option<Arc<Entry>>,
}

impl Results {
    fn best(&self) -> &Entry {
        self.full.as_ref().unwrap_or(&self.quick)
    }

    fn reads(&self) -> impl Iterator<Item = Read> + '_ {
        self.quick.reads().chain(self.full.iter().flat_map(|full| full.reads()))
    }
}

impl Unit {
    fn summary(&self) -> Option<Arc<Summary>> {
        Some(self.own.as_ref()?.as_ref().ok()?.summary.clone())
    }
}

impl Schedule {
    pub(super) fn new(settings: Settings, cache: Arc<Cache>) -> Schedule {
        Schedule {
            cache,
            settings,
            calls: CallGraph::default(),
            units: FxHashMap::default(),
            imports: FxHashSet::default(),
            held_back: Vec::new(),
            results: FxHashMap::default(),
            readers: FxHashMap::default(),
            dirty: FxHashSet::default(),
            backlog: BTreeSet::new(),
            slow: FxHashSet::default(),
            queued: FxHashSet::default(),
            pending: FxHashMap::default(),
            turns: BTreeMap::new(),
            touched: BTreeSet::new(),
        }
    }

    pub(super) fn set_settings(&mut self, settings: Settings) {
        self.settings = settings;
        self.dirty.extend(self.results.keys().cloned());
    }

    pub(super) fn set(&mut self, function: &Arc<Function>) {
        let name = &function.name;
        let was_internal = match self.units.get_mut(name) {
            Some(unit) if unit.function == *function => {
                // The same `Arc` makes the next comparison quick.
                return unit.function.clone_from(function);
            }
            Some(unit) => Some(std::mem::replace(&mut unit.function, function.clone()).internal),
            None => {
                let unit = Unit { function: function.clone(), own: None, reached: BTreeMap::new() };
                self.units.insert(name.clone(), unit);
                None
            }
        };
        if was_internal != Some(function.internal) {
            self.reconsider_callers(name);
        }
        self.calls.set(function);
        self.invalidate(&Read::Body(name.clone()));
        self.dirty.extend([Job::Group(name.clone()), Job::Reached(name.clone())]);
    }

    pub(super) fn remove(&mut self, name: &Name) {
        for job in [Job::Group(name.clone()), Job::Reached(name.clone())] {
            self.retract(&job);
            self.slow.remove(&job);
        }
        self.units.remove(name);
        self.calls.remove(name);
        self.reconsider_callers(name);
        self.invalidate(&Read::Body(name.clone()));
        self.invalidate(&Read::Summary(name.clone()));
    }

    pub(super) fn set_imports(&mut self, functions: &[Arc<Function>]) {
        let names: FxHashSet<Name> = functions.iter().map(|function| function.name.clone()).collect();
        let old = std::mem::replace(&mut self.imports, names.clone());
        old.difference(&names).for_each(|gone| self.remove(gone));
        functions.iter().for_each(|function| self.set(function));
    }

    pub(super) fn imports(&self) -> FxHashMap<Name, Import> {
        let import = |unit: &Unit| Import { function: unit.function.clone(), summary: unit.summary() };
        self.imports.iter().map(|name| (name.clone(), import(&self.units[name]))).collect()
    }

    pub(super) fn hold_back(&mut self, names: &[Name]) {
        self.held_back = names.iter().filter(|name| self.units.contains_key(*name)).cloned().collect();
        self.dirty.extend(self.held_back.iter().cloned().map(Job::Group));
    }

    /// Whether a caller is a root depends on whether this function is internal.
    fn reconsider_callers(&mut self, name: &str) {
        self.dirty.extend(self.calls.callers(name).cloned().map(Job::Reached));
    }

    fn invalidate(&mut self, read: &Read) {
        self.dirty.extend(self.readers.get(read).into_iter().flatten().cloned());
    }

    fn run_quick(&mut self, job: &Job, cancel: &Cancel) -> Result<(), Cancelled> {
        let Some(subject) = self.subject(job) else {
            self.retract(job);
            return Ok(());
        };
        let (quick, full) = self.with_context(job, Effort::Quick, cancel, |context| {
            let quick = self.cache.get_or_analyse(&subject, None, context)?;
            let is_open = quick.successes().iter().any(|analysis| is_pending(analysis));
            let full = is_open.then(|| self.cache.get(&subject, Context { effort: Effort::Full, ..context }));
            Ok((quick, full.flatten()))
        })?;
        self.install(job, Results { quick, full });
        Ok(())
    }

    /// Settles one job at full effort. It is false when there was none.
    pub(super) fn refine(&mut self, cancel: &Cancel) -> Result<bool, Cancelled> {
        let Some(job) = self.turns.values().next_back().cloned() else { return Ok(false) };
        let subject = self.subject(&job).expect("a pending job has results, so it has a subject");
        let quick = self.results[&job].quick.clone();
        let full = self.with_context(&job, Effort::Full, cancel, |context| {
            self.cache.get_or_analyse(&subject, Some(&quick), context)
        })?;
        self.install(&job, Results { quick, full: Some(full) });
        Ok(true)
    }

    fn subject(&self, job: &Job) -> Option<Subject> {
        let function = |name: &Name| self.units[name].function.clone();
        let is_internal = |name: &Name| self.units.get(name).is_some_and(|unit| unit.function.internal);
        match job {
            Job::Group(name) => Some(Subject::Group(self.calls.group(name).iter().map(function).collect())),
            Job::Reached(name) if self.imports.contains(name) => None,
            Job::Reached(name) => (!is_internal(name) && self.calls.callees(name).iter().any(is_internal))
                .then(|| Subject::Reached(function(name))),
        }
    }

    fn with_context<T>(
        &self,
        job: &Job,
        effort: Effort,
        cancel: &Cancel,
        work: impl FnOnce(Context) -> T,
    ) -> T {
        let group = match job {
            Job::Group(name) => &self.calls.group(name)[..],
            Job::Reached(_) => &[],
        };
        let callees = Others { units: &self.units, group };
        work(Context { callees: &callees, settings: &self.settings, effort, cancel })
    }

    fn install(&mut self, job: &Job, results: Results) {
        self.retract(job);
        match job {
            Job::Group(name) => self.install_group(&self.calls.group(name).clone(), &results),
            Job::Reached(root) => {
                for (name, analysis) in shares(root, results.best()) {
                    self.units.get_mut(&name).map(|unit| unit.reached.insert(root.clone(), analysis));
                    self.touched.insert(name);
                }
            }
        }
        for read in results.reads() {
            self.readers.entry(read).or_default().insert(job.clone());
        }
        self.results.insert(job.clone(), results);
    }

    fn install_group(&mut self, group: &[Name], results: &Results) {
        // A panic at full effort must not take away the summary that quick effort found.
        let entry = if results.best().analyses.is_ok() { results.best() } else { &results.quick };
        for (index, name) in group.iter().enumerate() {
            self.retract(&Job::Group(name.clone()));
            let unit = self.units.get_mut(name).expect("a group holds functions only");
            let before = unit.summary();
            unit.own = Some(entry.analyses.as_ref().map(|all| all[index].clone()).map_err(String::clone));
            if unit.summary() != before {
                self.invalidate(&Read::Summary(name.clone()));
            }
            self.touched.insert(name.clone());
        }
    }

    fn retract(&mut self, job: &Job) {
        self.set_pending(job, false);
        let Some(results) = self.results.remove(job) else { return };
        for read in results.reads() {
            if self.readers.get_mut(&read).is_some_and(|jobs| jobs.remove(job) && jobs.is_empty()) {
                self.readers.remove(&read);
            }
        }
        if let Job::Reached(root) = job {
            for (name, _) in shares(root, results.best()) {
                self.units.get_mut(&name).map(|unit| unit.reached.remove(root));
                self.touched.insert(name);
            }
        }
    }

    fn set_pending(&mut self, job: &Job, pending: bool) {
        if let Some(turn) = self.pending.remove(job) {
            self.turns.remove(&turn);
        }
        if pending {
            let turn = self.turns.keys().next_back().map_or(0, |last| last + 1);
            self.turns.insert(turn, job.clone());
            self.pending.insert(job.clone(), turn);
        }
    }

    /// The functions whose shown analysis may have changed since the last call. It also
    /// queues for full effort those that show an open check.
    pub(super) fn take_touched(&mut self) -> Vec<Name> {
        let mut names: Vec<Name> = std::mem::take(&mut self.touched).into_iter().collect();
        names.retain(|name| self.units.contains_key(name) && !self.imports.contains(name));
        for name in &names {
            if self.is_queued(name) {
                continue;
            }
            let unit = &self.units[name];
            let own = unit.own.iter().filter(|_| unit.reached.is_empty());
            let own = own.map(|own| (Job::Group(self.calls.group(name)[0].clone()), own));
            let reached = unit.reached.iter().map(|(root, analysis)| (Job::Reached(root.clone()), analysis));
            let open = own.chain(reached).filter(|(job, analysis)| {
                analysis.as_deref().is_ok_and(is_pending) && self.results[job].full.is_none()
            });
            for job in open.map(|(job, _)| job).collect::<Vec<_>>() {
                self.set_pending(&job, true);
            }
        }
        names
    }

    /// What the user is told about a function. The error is the message of a panic.
    pub(super) fn shown(&self, name: &str) -> Result<Arc<Analysis>, String> {
        let unit = &self.units[name];
        let mut reached = unit.reached.values().cloned();
        if let Some(first) = reached.next() {
            return reached.try_fold(first?, |merged, next| Ok(Arc::new(merged.merge(&*next?))));
        }
        let full = self.results[&Job::Group(self.calls.group(name)[0].clone())].best();
        full.analyses.as_ref().map_err(String::clone)?;
        unit.own.clone().expect("every function is analysed before it is shown")
    }

    /// Whether this very analysis is all that there is to know of the function.
    pub(super) fn shows(&self, name: &str, analysis: &Arc<Analysis>) -> bool {
        !self.is_queued(name)
            && self.units[name].reached.is_empty()
            && self.shown(name).is_ok_and(|own| Arc::ptr_eq(&own, analysis))
    }

    /// The analysis for all arguments.
    pub(super) fn own(&self, name: &str) -> Option<Arc<Analysis>> {
        self.units[name].own.clone()?.ok()
    }

    pub(super) fn pending(&self) -> usize {
        self.pending.len() + self.backlog.len()
    }

    pub(super) fn has_changes(&self) -> bool {
        !self.dirty.is_empty()
    }
}

fn is_pending(analysis: &Analysis) -> bool {
    analysis.outcomes.contains(&Outcome::Pending)
}

/// What a root's job says of each function. A panic is the root's alone.
fn shares(root: &Name, entry: &Entry) -> Vec<(Name, Result<Arc<Analysis>, String>)> {
    match &entry.analyses {
        Ok(all) => all.iter().map(|one| (one.function.name.clone(), Ok(one.clone()))).collect(),
        Err(message) => vec![(root.clone(), Err(message.clone()))],
    }
}

/// The file as a job sees it: the summaries of its own group are not there yet.
struct Others<'a> {
    units: &'a FxHashMap<Name, Unit>,
    group: &'a [Name],
}

impl Functions for Others<'_> {
    fn function(&self, name: &str) -> Option<Arc<Function>> {
        Some(self.units.get(name)?.function.clone())
    }
}

impl Callees for Others<'_> {
    fn summary(&self, name: &str) -> Option<Arc<Summary>> {
        let is_mate = self.group.binary_search_by(|mate| (**mate).cmp(name)).is_ok();
        self.units.get(name).filter(|_| !is_mate)?.summary()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_costs_one_function() {
        let items = holds_frontend::toy::lower("fn bad() {} fn caller() { bad(); assert true; }");
        let function = |index: usize| items[index].lowered.function.clone().unwrap();
        let without_nodes = Function { nodes: Vec::new(), ..(*function(0)).clone() };
        let mut schedule = Schedule::new(Settings::default(), Arc::default());
        schedule.set(&Arc::new(without_nodes));
        schedule.set(&function(1));
        schedule.catch_up(Pace::ToTheEnd, &Cancel::default()).unwrap();
        assert!(schedule.shown("bad").is_err());
        assert!(schedule.shown("caller").unwrap().outcomes[0].is_safe());
    }
}
