//! One version of a document with what is known about it. Successive snapshots share all that is unchanged.

use std::sync::Arc;

use holds_engine::{Callees, Context, Effort, Settings, Summary};
use holds_frontend::Language;
use holds_frontend::c::split_variant;
use holds_frontend::print::Notation;
use holds_program::{Cancel, Function, Functions, Name};
use rustc_hash::FxHashMap;

use super::analyser::Reading;
use super::{Analyser, Cache, Part, Placed};
use crate::{Span, Text};

/// Parts are shared in chunks of this many, so that replacing one copies little.
const CHUNK: usize = 64;

/// Immutable. Every query is a method of it.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) text: Text,
    pub(super) reading: Reading,
    pub(super) settings: Settings,
    pub(super) cache: Arc<Cache>,
    /// In the order of the file.
    pub(super) layout: Arc<Vec<Place>>,
    pub(super) slots: Arc<FxHashMap<Name, Slot>>,
    chunks: Vec<Arc<[Option<Arc<Part>>; CHUNK]>>,
    /// The inverse of `layout`.
    pub(super) starts: Arc<Vec<usize>>,
    pub(super) pending: usize,
    pub(super) imports: Arc<FxHashMap<Name, Import>>,
}

/// A function of another file.
pub(super) struct Import {
    pub function: Arc<Function>,
    pub summary: Option<Arc<Summary>>,
}

/// Where a part is kept. A function keeps its slot as it moves and changes.
pub(super) type Slot = usize;

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) start: usize,
    pub(super) slot: Slot,
}

impl Snapshot {
    pub(super) fn empty(reading: Reading, settings: Settings, cache: Arc<Cache>) -> Snapshot {
        Snapshot {
            text: Text::new("", 0),
            reading,
            settings,
            cache,
            layout: Arc::default(),
            slots: Arc::default(),
            chunks: Vec::new(),
            starts: Arc::default(),
            pending: 0,
            imports: Arc::default(),
        }
    }

    pub fn text(&self) -> &Text {
        &self.text
    }

    pub fn language(&self) -> Language {
        if self.reading.is_some() { Language::C } else { Language::Toy }
    }

    pub(crate) fn notation(&self) -> Notation {
        self.reading
            .as_ref()
            .and_then(|own| own.builds.first())
            .map_or(self.language().into(), Notation::from)
    }

    pub(crate) fn has_several_builds(&self) -> bool {
        self.reading.as_ref().is_some_and(|own| own.builds.len() > 1)
    }

    /// Those that `holds run` needs.
    pub(crate) fn flags(&self) -> &[String] {
        self.reading.as_ref().map_or(&[], |own| &own.flags)
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// How many analyses [`Analyser::refine`] has yet to run before every check has its verdict.
    pub fn pending(&self) -> usize {
        self.pending
    }

    /// Whether every function that touches the span has its first results.
    pub fn has_results(&self, span: Span) -> bool {
        self.parts_in(span).all(|placed| !placed.part.is_queued)
    }

    /// A new analyser for this document, to try other text or other settings. It shares the cache.
    pub(crate) fn fork(&self, settings: &Settings) -> Analyser {
        Analyser::reading(self.reading.clone(), settings.clone(), self.cache.clone())
    }

    pub(crate) fn context<'a>(&'a self, cancel: &'a Cancel) -> Context<'a> {
        Context { callees: self, settings: &self.settings, effort: Effort::Full, cancel }
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = Placed<'_>> {
        self.layout.iter().map(|place| self.placed(place.slot))
    }

    /// The parts that overlap or touch the span.
    pub(crate) fn parts_in(&self, span: Span) -> impl Iterator<Item = Placed<'_>> {
        let ends_before = |place: &Place| place.start + self.part(place.slot).lowered.length < span.start;
        let first = self.layout.partition_point(ends_before);
        let places = self.layout[first..].iter().take_while(move |place| place.start <= span.end);
        places.map(|place| self.placed(place.slot))
    }

    /// Each with its place in the file's order.
    pub(crate) fn parts_starting_at(&self, start: usize) -> impl Iterator<Item = (usize, Placed<'_>)> {
        let places =
            self.layout.iter().enumerate().skip(self.layout.partition_point(|place| place.start < start));
        places
            .take_while(move |(_, place)| place.start == start)
            .map(|(index, place)| (index, self.placed(place.slot)))
    }

    pub(crate) fn nth_part(&self, index: usize) -> Option<Placed<'_>> {
        Some(self.placed(self.layout.get(index)?.slot))
    }

    pub(crate) fn named(&self, name: &str) -> Option<Placed<'_>> {
        Some(self.placed(*self.slots.get(name)?))
    }

    /// By the name that a user gives, which lacks what the graphs of a project's files add to it.
    pub(crate) fn named_in_source(&self, name: &str) -> Option<Placed<'_>> {
        let find = || self.slots.iter().find(|(own, _)| split_variant(own) == split_variant(name));
        self.named(name).or_else(|| Some(self.placed(*find()?.1)))
    }

    pub(super) fn placed(&self, slot: Slot) -> Placed<'_> {
        Placed { snapshot: self, text: &self.text, start: self.starts[slot], part: self.part(slot) }
    }

    pub(super) fn part(&self, slot: Slot) -> &Arc<Part> {
        self.chunks[slot / CHUNK][slot % CHUNK].as_ref().expect("a slot in use holds a part")
    }

    pub(super) fn put(&mut self, slot: Slot, part: Option<Part>) {
        while self.chunks.len() <= slot / CHUNK {
            self.chunks.push(Arc::new([const { None }; CHUNK]));
        }
        Arc::make_mut(&mut self.chunks[slot / CHUNK])[slot % CHUNK] = part.map(Arc::new);
    }
}

impl Functions for Snapshot {
    fn function(&self, name: &str) -> Option<Arc<Function>> {
        match self.imports.get(name) {
            Some(import) => Some(import.function.clone()),
            None => self.named(name)?.part.lowered.function.clone(),
        }
    }
}

impl Callees for Snapshot {
    fn summary(&self, name: &str) -> Option<Arc<Summary>> {
        match self.imports.get(name) {
            Some(import) => import.summary.clone(),
            None => Some(self.named(name)?.part.own.as_ref()?.summary.clone()),
        }
    }
}
