//! Analyses, kept under everything that they depend on.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use dashmap::DashMap;
use holds_engine::{Analysis, Callees, Context, Effort, Settings, Summary};
use holds_program::{Cancelled, Function, Functions, Name};
use rustc_hash::FxBuildHasher;

/// The fewest analyses between two sweeps. An entry that no document uses survives one sweep, for undo.
const SWEEP_PERIOD: usize = 128;

/// Analyses by function content. Documents and threads may share one.
#[derive(Default)]
pub struct Cache {
    entries: DashMap<u64, Vec<Arc<Entry>>, FxBuildHasher>,
    analyses: AtomicUsize,
    last_sweep: AtomicUsize,
    /// A lock for each analysis that other files may want, if the cache serves a run over many files.
    turns: Option<DashMap<u64, Arc<Mutex<()>>, FxBuildHasher>>,
}

/// What to ask of the engine.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    /// Functions that call each other, for all arguments.
    Group(Vec<Arc<Function>>),
    /// A function, and the internal ones for the calls that it leads to.
    Reached(Arc<Function>),
}

/// Something that the engine asked about another function.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Read {
    Summary(Name),
    Body(Name),
}

pub(super) struct Entry {
    subject: Subject,
    settings: Settings,
    effort: Effort,
    answers: Answers,
    /// The error is the message of a panic.
    pub(super) analyses: Result<Vec<Arc<Analysis>>, String>,
    /// The count of analyses when it was last wanted.
    used: AtomicUsize,
}

#[derive(Clone, Default)]
struct Answers {
    summaries: BTreeMap<Name, Option<Arc<Summary>>>,
    bodies: BTreeMap<Name, Option<Arc<Function>>>,
}

impl Cache {
    /// For checking the files of a project together: the analysis that gives a function its summary is run by one
    /// thread, and kept for all the files that call it.
    pub fn for_batch() -> Cache {
        Cache { turns: Some(DashMap::default()), ..Cache::default() }
    }

    fn is_shared(&self, subject: &Subject, effort: Effort) -> bool {
        self.turns.is_some() && effort == Effort::Quick && matches!(subject, Subject::Group(_))
    }

    /// How many times the engine has run to its end.
    pub fn analyses(&self) -> usize {
        self.analyses.load(Relaxed)
    }

    /// How many results are kept.
    pub fn entries(&self) -> usize {
        self.entries.iter().map(|bucket| bucket.len()).sum()
    }

    pub(super) fn get(&self, subject: &Subject, context: Context) -> Option<Arc<Entry>> {
        let bucket = self.entries.get(&key(subject, context))?;
        let entry = bucket.iter().rev().find(|entry| entry.fits(subject, context))?;
        entry.used.store(self.analyses(), Relaxed);
        Some(entry.clone())
    }

    /// With the `quick` entry for the same subject and callees, it goes on from there.
    pub(super) fn get_or_analyse(
        &self,
        subject: &Subject,
        quick: Option<&Entry>,
        context: Context,
    ) -> Result<Arc<Entry>, Cancelled> {
        let turns = self.turns.as_ref().filter(|_| self.is_shared(subject, context.effort));
        let turn = turns.map(|turns| turns.entry(key(subject, context)).or_default().clone());
        let _turn = turn.as_ref().map(|turn| turn.lock());
        if let Some(entry) = self.get(subject, context) {
            return Ok(entry);
        }
        let answers = quick.map(|quick| quick.answers.clone()).unwrap_or_default();
        let recorder = Recorder { callees: context.callees, answers: answers.into() };
        let recorded = Context { callees: &recorder, ..context };
        let analyses = match contain(|| match (subject, quick.map(|quick| &quick.analyses)) {
            (_, Some(Ok(quick))) => holds_engine::resume(quick, recorded),
            (Subject::Group(group), _) => holds_engine::analyse(group, recorded),
            (Subject::Reached(root), _) => holds_engine::analyse_reached(root, recorded),
        }) {
            Ok(analyses) => Ok(analyses?.into_iter().map(Arc::new).collect()),
            Err(message) => Err(message),
        };
        let now = self.analyses.fetch_add(1, Relaxed) + 1;
        let entry = Arc::new(Entry {
            subject: subject.clone(),
            settings: context.settings.clone(),
            effort: context.effort,
            answers: recorder.answers.into_inner(),
            analyses,
            used: now.into(),
        });
        self.entries.entry(key(subject, context)).or_default().push(entry.clone());
        self.sweep_if_due(now);
        Ok(entry)
    }

    /// The period grows with the cache, so that sweeping costs a constant per analysis.
    fn sweep_if_due(&self, now: usize) {
        let last = self.last_sweep.load(Relaxed);
        if now < last + SWEEP_PERIOD || now < last + self.entries.len() / 8 {
            return;
        }
        self.last_sweep.store(now, Relaxed);
        self.entries.retain(|_, bucket| {
            bucket.retain(|entry| {
                if Arc::strong_count(entry) > 1 || self.is_shared(&entry.subject, entry.effort) {
                    entry.used.store(now, Relaxed);
                }
                entry.used.load(Relaxed) >= last
            });
            !bucket.is_empty()
        });
    }
}

fn key(subject: &Subject, context: Context) -> u64 {
    FxBuildHasher.hash_one((subject, context.settings, context.effort))
}

/// Runs the work, and turns a panic into its message.
pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let literal = payload.downcast_ref::<&str>().copied();
        literal.or(payload.downcast_ref::<String>().map(String::as_str)).unwrap_or("a panic").to_owned()
    })
}

impl Entry {
    fn fits(&self, subject: &Subject, context: Context) -> bool {
        self.effort == context.effort
            && self.settings == *context.settings
            && self.subject == *subject
            && self.answers.summaries.iter().all(|(name, summary)| context.callees.summary(name) == *summary)
            && self.answers.bodies.iter().all(|(name, body)| context.callees.function(name) == *body)
    }

    pub(super) fn reads(&self) -> impl Iterator<Item = Read> + '_ {
        let summaries = self.answers.summaries.keys().cloned().map(Read::Summary);
        summaries.chain(self.answers.bodies.keys().cloned().map(Read::Body))
    }

    pub(super) fn successes(&self) -> &[Arc<Analysis>] {
        self.analyses.as_deref().unwrap_or_default()
    }
}

/// Notes what the engine asks for.
struct Recorder<'a> {
    callees: &'a dyn Callees,
    answers: RefCell<Answers>,
}

fn remember<T: Clone>(answers: &mut BTreeMap<Name, T>, name: &str, ask: impl FnOnce() -> T) -> T {
    match answers.get(name) {
        Some(answer) => answer.clone(),
        None => answers.entry(name.into()).or_insert_with(ask).clone(),
    }
}

impl Functions for Recorder<'_> {
    fn function(&self, name: &str) -> Option<Arc<Function>> {
        remember(&mut self.answers.borrow_mut().bodies, name, || self.callees.function(name))
    }
}

impl Callees for Recorder<'_> {
    fn summary(&self, name: &str) -> Option<Arc<Summary>> {
        remember(&mut self.answers.borrow_mut().summaries, name, || self.callees.summary(name))
    }
}
