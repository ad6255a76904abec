//! One file of a project, as the others see it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use holds_program::{Cancel, Cancelled};

use super::scan::Scan;
use super::{Patience, Project, lock};
use crate::c::build::Installation;
use crate::c::link::Outline;
use crate::c::preprocess::Surroundings;
use crate::c::unit::{Reader, TranslationUnit};
use crate::c::{Build, limits};

pub(super) struct Member {
    place: usize,
    pub path: PathBuf,
    pub suffix: String,
    scan: Mutex<Option<Arc<Scan>>>,
    reading: Mutex<Option<Reading>>,
}

struct Reading {
    /// As the workspace gave them.
    builds: Vec<Build>,
    /// The first, which speaks for all.
    installed: (Build, Installation),
    /// The headers that were sought.
    headers: Vec<PathBuf>,
    outline: Arc<Outline>,
    /// Its unit is dropped when many other files have been read since.
    reader: Reader,
}

impl Member {
    pub fn new(place: usize, path: PathBuf) -> Member {
        let suffix = format!("@{}#{place}", path.file_name().unwrap_or_default().display());
        Member { place, path, suffix, scan: Mutex::default(), reading: Mutex::default() }
    }

    pub fn is_c(&self) -> bool {
        self.path.extension().is_some_and(|own| own == "c" || own == "i")
    }

    fn text(&self, project: &Project) -> Arc<str> {
        project.workspace.source(&self.path).unwrap_or_default()
    }

    pub fn is_scanned(&self) -> bool {
        lock(&self.scan).is_some()
    }

    pub fn scan(&self, project: &Project) -> Arc<Scan> {
        lock(&self.scan).get_or_insert_with(|| Scan::of(&self.text(project)).into()).clone()
    }

    pub fn has_outline(&self) -> bool {
        lock(&self.reading).is_some()
    }

    pub fn outline(
        &self,
        project: &Project,
        patience: Patience,
        cancel: &Cancel,
    ) -> Result<Arc<Outline>, Cancelled> {
        let known = lock(&self.reading).as_ref().map(|reading| reading.outline.clone());
        known.map_or_else(|| self.with_reading(project, patience, cancel, |own| Ok(own.outline.clone())), Ok)
    }

    pub fn with_unit<T>(
        &self,
        project: &Project,
        patience: Patience,
        cancel: &Cancel,
        work: impl FnOnce(&mut TranslationUnit) -> Result<T, Cancelled>,
    ) -> Result<T, Cancelled> {
        self.with_reading(project, patience, cancel, |own| work(own.reader.unit.as_mut().ok_or(Cancelled)?))
    }

    fn with_reading<T>(
        &self,
        project: &Project,
        patience: Patience,
        cancel: &Cancel,
        work: impl FnOnce(&mut Reading) -> Result<T, Cancelled>,
    ) -> Result<T, Cancelled> {
        let mut kept = lock(&self.reading);
        if let Some(reading) = kept.as_mut().filter(|own| own.reader.unit.is_some()) {
            return work(reading);
        }
        (patience == Patience::Wait).then_some(()).ok_or(Cancelled)?;
        cancel.check()?;
        // It runs to its end, so that typing cannot keep a file from ever being read.
        let result = work(kept.insert(self.read(project)?));
        drop(kept);
        let mut loaded = lock(&project.loaded);
        loaded.push_back(self.place);
        let oldest = (loaded.len() > limits::LOADED_FILES).then(|| loaded.pop_front()).flatten();
        drop(loaded);
        if let Some(oldest) = oldest {
            lock(&project.members[oldest].reading).iter_mut().for_each(|own| own.reader = Reader::default());
        }
        result
    }

    fn read(&self, project: &Project) -> Result<Reading, Cancelled> {
        let (builds, text, cancel) =
            (project.workspace.builds(&self.path), self.text(project), Cancel::default());
        let (mut readers, mut headers) = (Vec::new(), Vec::new());
        for build in &builds {
            let (installed, mut reader) = (build.installed(&*project.workspace), Reader::default());
            let unit = reader.read(&text, self.surroundings(&installed, project), &cancel)?;
            headers.extend(unit.into_iter().flat_map(|unit| unit.preprocessed.trail.headers()));
            readers.push((installed, Reader { preamble: None, ..reader }));
        }
        let is_uniform = readers.windows(2).all(|pair| {
            let [own, other] =
                [0, 1].map(|at| (&pair[at].0.0, pair[at].1.unit.as_ref().map(|own| &own.code.tokens)));
            own.0.gives_the_same_meaning(other.0) && own.1 == other.1
        });
        let (installed, mut reader) = readers.into_iter().next().ok_or(Cancelled)?;
        let mut outline = reader.unit.as_mut().ok_or(Cancelled)?.outline(installed.0.target, &cancel)?;
        // It is not known which of the builds another file is linked with.
        outline.definitions.values_mut().filter(|_| !is_uniform).for_each(|export| *export = None);
        Ok(Reading { builds, installed, headers, outline: outline.into(), reader })
    }

    fn surroundings<'a>(
        &'a self,
        installed: &'a (Build, Installation),
        project: &'a Project,
    ) -> Surroundings<'a> {
        let (path, (build, installation)) = (Some(&*self.path), installed);
        let (headers, header_tokens) = (&*project.workspace, &*project.header_tokens);
        Surroundings { path, build, installation, headers, header_tokens, inclusion: 0 }
    }

    /// Takes in the change of a file, or of the settings. Returns whether other files may be linked otherwise now.
    pub fn follow(&self, change: Option<&Path>, project: &Project) -> bool {
        let is_own = change == Some(&self.path);
        let has_new_surface = is_own && {
            let old = lock(&self.scan).take();
            old.is_some_and(|old| old.surface != self.scan(project).surface)
        };
        let mut kept = lock(&self.reading);
        let Some(reading) = kept.as_mut() else { return has_new_surface };
        let is_stale = match change {
            None => reading.builds != project.workspace.builds(&self.path),
            Some(_) if is_own => match self.edit(reading, project) {
                Some(reaches_others) => return reaches_others || has_new_surface,
                None => true,
            },
            Some(path) => reading.headers.iter().any(|header| header == path),
        };
        if is_stale {
            *kept = None;
        }
        is_stale
    }

    /// Whether more than a body has changed; `None` if the file is to be read anew.
    fn edit(&self, reading: &mut Reading, project: &Project) -> Option<bool> {
        let (revision, cancel) = (reading.reader.unit.as_ref()?.revision, Cancel::default());
        (reading.builds.len() == 1).then_some(())?;
        let surroundings = self.surroundings(&reading.installed, project);
        let unit = reading.reader.read(&self.text(project), surroundings, &cancel).ok()??;
        if unit.revision != revision {
            reading.outline = unit.outline(surroundings.build.target, &cancel).ok()?.into();
            reading.headers = unit.preprocessed.trail.headers().collect();
        }
        Some(unit.revision != revision)
    }
}
