//! From edits to snapshots: quick results first, then refinements.

use std::path::PathBuf;
use std::sync::Arc;

use holds_engine::Settings;
use holds_frontend::{Item, Source, c, toy};
use holds_program::{Cancel, Cancelled, Name};
use rustc_hash::FxHashSet;

use super::display::Display;
use super::layout::differing;
use super::schedule::{Pace, Schedule};
use super::{Cache, Snapshot, contain};
use crate::{Change, Text};

/// The language of a document, with what its front end needs.
#[derive(Clone)]
pub enum Input {
    Toy,
    C { path: PathBuf, options: c::Options, headers: Arc<dyn c::Headers> },
}

/// A C file with all that is known of how it is compiled.
pub struct CInput {
    pub path: PathBuf,
    /// A check is proved only if it holds in each.
    pub builds: Vec<c::Build>,
    pub headers: Arc<dyn c::Headers>,
    /// What `holds run` must be given to read the file in the same way.
    pub flags: Vec<String>,
    pub project: Option<Arc<c::Project>>,
}

/// `None` is Toy.
pub(super) type Reading = Option<Arc<CInput>>;

/// Analyses one document as it is edited.
pub struct Analyser {
    source: Box<dyn Source>,
    schedule: Schedule,
    display: Display,
    /// Those that the display has not seen.
    changes: Vec<Change>,
    /// The items that `schedule` has been told of, which are newer than the display's after a cancel.
    scheduled: Vec<Item>,
}

fn source(reading: &Reading) -> Box<dyn Source> {
    match reading {
        None => Box::new(toy::File::new()),
        Some(own) => {
            let file = c::File::for_builds(Some(own.path.clone()), &own.builds, own.headers.clone());
            Box::new(own.project.iter().cloned().fold(file, c::File::in_project))
        }
    }
}

impl Analyser {
    pub fn new(input: Input, settings: Settings, cache: Arc<Cache>) -> Analyser {
        match input {
            Input::Toy => Analyser::reading(None, settings, cache),
            Input::C { path, options, headers } => {
                let input =
                    CInput { path, builds: vec![options.into()], headers, flags: Vec::new(), project: None };
                Analyser::for_c(input, settings, cache)
            }
        }
    }

    pub fn for_c(input: CInput, settings: Settings, cache: Arc<Cache>) -> Analyser {
        Analyser::reading(Some(input.into()), settings, cache)
    }

    pub(super) fn reading(reading: Reading, settings: Settings, cache: Arc<Cache>) -> Analyser {
        Analyser {
            source: source(&reading),
            schedule: Schedule::new(settings.clone(), cache.clone()),
            display: Display::new(Snapshot::empty(reading, settings, cache)),
            changes: Vec::new(),
            scheduled: Vec::new(),
        }
    }

    /// It takes effect at the next [`Analyser::update`].
    pub fn set_settings(&mut self, settings: Settings) {
        if settings != self.display.shown.settings {
            self.schedule.set_settings(settings.clone());
            self.display.shown.settings = settings;
        }
    }

    pub fn edit(&mut self, change: &Change) {
        self.source.edit(&change.0);
        self.changes.push(*change);
    }

    /// Quick results for the text that the edits have led to.
    pub fn update(&mut self, text: &Text, cancel: &Cancel) -> Result<Arc<Snapshot>, Cancelled> {
        self.update_at(Pace::ToTheEnd, text, cancel)
    }

    /// Like [`Analyser::update`], but functions that are not done in a moment are left to [`Analyser::refine`].
    pub fn update_promptly(&mut self, text: &Text, cancel: &Cancel) -> Result<Arc<Snapshot>, Cancelled> {
        self.update_at(Pace::Prompt, text, cancel)
    }

    /// The same, but it first reads the other files that this one calls into.
    pub fn update_linked(&mut self, text: &Text, cancel: &Cancel) -> Result<Arc<Snapshot>, Cancelled> {
        let crash = self.lower(text, Pace::ToTheEnd, cancel)?;
        self.show(Pace::Prompt, text, crash, cancel)
    }

    fn update_at(&mut self, pace: Pace, text: &Text, cancel: &Cancel) -> Result<Arc<Snapshot>, Cancelled> {
        let crash = self.lower(text, pace, cancel)?;
        self.show(pace, text, crash, cancel)
    }

    fn show(
        &mut self,
        pace: Pace,
        text: &Text,
        crash: Option<String>,
        cancel: &Cancel,
    ) -> Result<Arc<Snapshot>, Cancelled> {
        self.schedule.catch_up(pace, cancel)?;
        self.display.show_edit(text, &self.scheduled, &std::mem::take(&mut self.changes), &mut self.schedule);
        if let Some(message) = crash {
            self.display.show_crash(message);
        }
        Ok(self.snapshot())
    }

    /// One step further: the other files that are awaited, then quick effort for functions that have no results, then
    /// full effort for one with open checks, then the error paths of one. `None` when nothing is left, or when [`Analyser::update`] must come first.
    pub fn refine(&mut self, cancel: &Cancel) -> Result<Option<Arc<Snapshot>>, Cancelled> {
        if !self.changes.is_empty() || self.schedule.has_changes() {
            return Ok(None);
        }
        if self.source.provisional().is_some() {
            return self.update_linked(&self.display.shown.text.clone(), cancel).map(Some);
        }
        let advanced = self.deepen(cancel)? || self.display.add_error_paths(cancel)?;
        Ok(advanced.then(|| self.snapshot()))
    }

    /// The final verdicts.
    pub fn settle(&mut self, text: &Text, cancel: &Cancel) -> Result<Arc<Snapshot>, Cancelled> {
        self.update(text, cancel)?;
        while self.deepen(cancel)? {}
        Ok(self.snapshot())
    }

    fn snapshot(&self) -> Arc<Snapshot> {
        let mut snapshot = self.display.shown.clone();
        snapshot.pending = self.schedule.pending() + usize::from(self.source.provisional().is_some());
        snapshot.imports = self.schedule.imports().into();
        Arc::new(snapshot)
    }

    fn deepen(&mut self, cancel: &Cancel) -> Result<bool, Cancelled> {
        let advanced = self.schedule.work_off(cancel)? || self.schedule.refine(cancel)?;
        self.display.show_refinement(&mut self.schedule);
        Ok(advanced)
    }

    /// Tells the schedule which functions have changed. The value is the message of a panic.
    fn lower(&mut self, text: &Text, pace: Pace, cancel: &Cancel) -> Result<Option<String>, Cancelled> {
        let items = || match pace {
            Pace::ToTheEnd => self.source.items(text.rope(), cancel),
            Pace::Prompt => self.source.items_at_once(text.rope(), cancel),
        };
        let (items, crash) = match contain(items) {
            Ok(items) => (items?, None),
            Err(message) => {
                self.source = source(&self.display.shown.reading);
                (vec![Item { start: 0, lowered: Arc::default() }], Some(message))
            }
        };
        let (old, new) = differing(&self.scheduled, &items);
        let functions = |item: &Item| item.lowered.function.clone();
        let kept: FxHashSet<Name> =
            items[new.clone()].iter().filter_map(functions).map(|f| f.name.clone()).collect();
        for gone in self.scheduled[old].iter().filter_map(functions).filter(|f| !kept.contains(&f.name)) {
            self.schedule.remove(&gone.name);
        }
        items[new].iter().filter_map(functions).for_each(|function| self.schedule.set(&function));
        self.schedule.set_imports(self.source.imports());
        self.schedule.hold_back(self.source.provisional().unwrap_or_default());
        self.scheduled = items;
        Ok(crash)
    }
}
