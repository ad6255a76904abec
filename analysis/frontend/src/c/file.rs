//! A C file that is being edited, in all its builds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use holds_program::{Cancel, Cancelled, Function, Name};
use ropey::Rope;
use rustc_hash::FxHashMap;
use tree_sitter::InputEdit;

use super::build::Installation;
use super::items::Shared;
use super::link::Links;
use super::preprocess::{HeaderTokens, Surroundings};
use super::project::{Foreign, Linked, Patience, Project};
use super::unit::{Reader, TranslationUnit};
use super::{Build, Headers, Options, Target, limits, variants};
use crate::{Item, Source};

/// A C file that is being edited.
pub struct File {
    path: Option<PathBuf>,
    builds: Vec<(Build, Installation)>,
    headers: Arc<dyn Headers>,
    header_tokens: Arc<HeaderTokens>,
    /// With the file's place in it.
    project: Option<(Arc<Project>, usize)>,
    /// By build, and by inclusion within that.
    readings: FxHashMap<(usize, usize), Reading>,
    shared: Shared,
    imports: Vec<Arc<Function>>,
    provisional: Option<Vec<Name>>,
}

#[derive(Default)]
struct Reading {
    reader: Reader,
    /// The project's last answer.
    linked: Linked,
}

/// What the readings have given so far.
#[derive(Default)]
struct Harvest {
    items: Vec<Vec<Item>>,
    imports: BTreeMap<Name, Arc<Function>>,
    provisional: Option<Vec<Name>>,
}

pub(super) fn is_header(path: Option<&Path>) -> bool {
    path.and_then(Path::extension).is_some_and(|own| own == "h")
}

impl File {
    /// Without a path, quoted includes are sought in the include folders alone.
    pub fn new(path: Option<PathBuf>, options: Options, headers: Arc<dyn Headers>) -> File {
        File::for_builds(path, &[options.into()], headers)
    }

    /// A function that is not the same in all the builds has an item for each; see [`super::split_variant`].
    pub fn for_builds(path: Option<PathBuf>, builds: &[Build], headers: Arc<dyn Headers>) -> File {
        File {
            path,
            builds: builds.iter().map(|build| build.installed(&*headers)).collect(),
            headers,
            header_tokens: Arc::default(),
            project: None,
            readings: FxHashMap::default(),
            shared: Shared::default(),
            imports: Vec::new(),
            provisional: None,
        }
    }

    /// If it is one of the project's files, it takes what the others define, and the names of its graphs get a suffix.
    pub fn in_project(self, project: Arc<Project>) -> File {
        let place = self.path.as_ref().and_then(|path| project.place_of(path));
        File {
            header_tokens: project.header_tokens.clone(),
            project: place.map(|place| (project, place)),
            ..self
        }
    }

    fn lower(&mut self, text: &Rope, patience: Patience, cancel: &Cancel) -> Result<Vec<Item>, Cancelled> {
        let (path, headers, header_tokens) = (self.path.as_deref(), &*self.headers, &*self.header_tokens);
        let (text, mut harvest, mut used) = (String::from(text).into(), Harvest::default(), Vec::new());
        let mut read =
            |key: (usize, usize), build: &Build, installation: &Installation, harvest: &mut Harvest| {
                let Reading { reader, linked } = self.readings.entry(key).or_default();
                let surroundings =
                    Surroundings { path, build, installation, headers, header_tokens, inclusion: key.1 };
                let Some(unit) = reader.read(&text, surroundings, cancel)? else { return Ok(None) };
                let is_answered = self.project.as_ref().is_none_or(|(project, place)| {
                    ask(project, *place, build.target, unit, linked, patience, cancel)
                });
                cancel.check()?;
                harvest.add(unit, linked, is_answered, cancel).map(|()| Some(unit.preprocessed.may_recur))
            };
        for (number, (build, installation)) in self.builds.iter().enumerate() {
            // For a header, the other includers with the same flags only stand by.
            let flags = Build { includer: None, ..build.clone() };
            if is_header(path) && used.contains(&flags) {
                continue;
            }
            for inclusion in 0..limits::INCLUSIONS {
                let Some(may_recur) = read((number, inclusion), build, installation, &mut harvest)? else {
                    break;
                };
                used.push(flags.clone());
                if !may_recur {
                    break;
                }
            }
        }
        if let Some((build, installation)) = self.builds.first().filter(|_| harvest.items.is_empty()) {
            let alone = Build { includer: None, ..build.clone() };
            read((self.builds.len(), 0), &alone, installation, &mut harvest)?;
        }
        let mut items = variants::merge(harvest.items);
        self.shared.share(&mut items);
        self.imports = harvest.imports.into_values().collect();
        self.provisional = harvest.provisional.filter(|_| patience == Patience::GiveUp);
        Ok(items)
    }
}

/// Whether the project has answered. If not, its last answer stands.
fn ask(
    project: &Project,
    place: usize,
    target: Target,
    unit: &TranslationUnit,
    linked: &mut Linked,
    patience: Patience,
    cancel: &Cancel,
) -> bool {
    if linked.links.suffix.is_empty() {
        linked.links = Links { suffix: project.suffix(place).into(), ..Links::default() }.into();
    }
    project.link(place, target, &unit.needs(), patience, cancel).map(|answer| *linked = answer).is_some()
}

impl Harvest {
    fn add(
        &mut self,
        unit: &mut TranslationUnit,
        linked: &Linked,
        is_answered: bool,
        cancel: &Cancel,
    ) -> Result<(), Cancelled> {
        unit.link(&linked.links, cancel)?;
        unit.import(&linked.sources);
        self.items.push(unit.items(cancel)?);
        for Foreign { graph, callbacks } in &linked.graphs {
            if callbacks.iter().all(|(name, taken)| unit.export(name).is_some_and(|own| own == **taken)) {
                self.imports.insert(graph.name.clone(), graph.clone());
            }
        }
        if !is_answered {
            self.provisional.get_or_insert_default().extend(unit.dependents(&linked.needs));
        }
        Ok(())
    }
}

impl Source for File {
    /// What has changed is found by comparing the texts.
    fn edit(&mut self, _: &InputEdit) {}

    fn items(&mut self, text: &Rope, cancel: &Cancel) -> Result<Vec<Item>, Cancelled> {
        self.lower(text, Patience::Wait, cancel)
    }

    fn items_at_once(&mut self, text: &Rope, cancel: &Cancel) -> Result<Vec<Item>, Cancelled> {
        self.lower(text, Patience::GiveUp, cancel)
    }

    fn provisional(&self) -> Option<&[Name]> {
        self.provisional.as_deref()
    }

    fn imports(&self) -> &[Arc<Function>] {
        &self.imports
    }
}
