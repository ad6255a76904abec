//! How a C file is compiled, by a Clang compilation database.

mod command;
mod includes;

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use holds_ide::Build;
use serde::Deserialize;

use self::includes::Includes;
use super::settings::in_real_folder;
use super::{SourceFile, has_extension};

/// Only so many of the nearest files are searched for an `#include` of a file that has no entry.
const MOST_INCLUDERS: usize = 2000;
/// Each build is read again at every keystroke.
const MOST_BORROWED: usize = 8;
/// Of the includers with the same flags, the first whose conditions let it get to the header is used.
const MOST_ALIKE: usize = 4;

pub(super) struct Database {
    entries: Vec<Entry>,
    /// The places of the entries, by the name of the file without its folder.
    by_name: HashMap<OsString, Vec<usize>>,
    includes: Includes,
}

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
    #[serde(skip)]
    builds: OnceLock<Vec<Build>>,
    #[serde(skip)]
    real_file: OnceLock<PathBuf>,
}

impl Database {
    pub fn read(path: &Path) -> Result<Database, String> {
        let bytes = fs::read(path).map_err(|error| error.to_string())?;
        let content = String::from_utf8_lossy(&bytes);
        let mut entries: Vec<Entry> = serde_json::from_str(content.trim_start_matches('\u{FEFF}'))
            .map_err(|error| error.to_string())?;
        let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
        for (place, entry) in entries.iter_mut().enumerate() {
            entry.directory = path.parent().unwrap_or(path).join(&entry.directory);
            entry.file = entry.directory.join(&entry.file);
            let real = if entry.file.is_symlink() { entry.real_file() } else { &entry.file };
            by_name.entry(real.file_name().unwrap_or_default().to_owned()).or_default().push(place);
        }
        Ok(Database { entries, by_name, includes: Includes::default() })
    }

    /// The real paths of its files, each once.
    pub fn sources(&self) -> Vec<PathBuf> {
        let mut seen = HashSet::new();
        self.entries
            .iter()
            .map(Entry::real_file)
            .filter(|file| seen.insert(*file))
            .map(Path::to_owned)
            .collect()
    }

    /// A file with no entry takes the flags of those that include it, or else of its nearest neighbour.
    pub fn builds_for(&self, file: &Path) -> Vec<Build> {
        let real = real_path(file);
        let mut builds = self.own_builds(file);
        if !builds.is_empty() {
            return builds;
        }
        let mut neighbours: Vec<&Entry> = self.entries.iter().filter(|entry| entry.is_c()).collect();
        neighbours.sort_by_cached_key(|entry| distance(file, entry.real_file()));
        builds = self.includers_builds(&real, &neighbours);
        if !builds.is_empty() {
            return builds;
        }
        let Some(nearest) = neighbours.first() else {
            let mut build = Build::for_host();
            build.add_note(
                "compile_commands.json has no entry for any C file, so this one is read with no flags".into(),
            );
            return vec![build];
        };
        let name = nearest.file.file_name().unwrap_or_default().display();
        let note = format!(
            "this file has no entry in compile_commands.json, so it is read with the flags of `{name}`"
        );
        builds = self.own_builds(&nearest.file);
        builds.iter_mut().for_each(|build| build.add_note(note.clone()));
        builds
    }

    /// A part of a unity build is read for each file that includes it; a header, once for each set of flags and macros.
    fn includers_builds(&self, file: &Path, neighbours: &[&Entry]) -> Vec<Build> {
        let (mut builds, mut flags) = (Vec::<Build>::new(), Vec::new());
        let text = SourceFile::read_named(file).map(|own| own.content).unwrap_or_default();
        let words = includes::words_of(&text).collect();
        let (is_header, mut readings) = (has_extension(file, &["h"]), 0);
        for entry in neighbours.iter().take(MOST_INCLUDERS) {
            for own in entry.builds() {
                let mut build = own.clone();
                build.set_preset(self.includes.definitions_for(&entry.file, &words));
                let alike = flags.iter().filter(|earlier| is_header && **earlier == build).count();
                if alike == MOST_ALIKE || !self.includes.leads_to(&entry.file, own, file) {
                    continue;
                }
                readings += usize::from(alike == 0);
                if readings > MOST_BORROWED {
                    let note = format!(
                        "this file is read as its {MOST_BORROWED} nearest includers read it, but there are more"
                    );
                    builds.iter_mut().for_each(|build| build.add_note(note.clone()));
                    return builds;
                }
                flags.push(build.clone());
                build.set_includer(entry.file.clone());
                builds.push(build);
            }
        }
        builds
    }

    /// In the order of the database, and each once.
    fn own_builds(&self, file: &Path) -> Vec<Build> {
        let real = real_path(file);
        let namesakes = self.by_name.get(real.file_name().unwrap_or_default()).into_iter().flatten();
        let entries = namesakes.map(|place| &self.entries[*place]).filter(|entry| entry.real_file() == real);
        let mut builds = Vec::new();
        for build in entries.flat_map(Entry::builds) {
            if !builds.contains(build) {
                builds.push(build.clone());
            }
        }
        builds
    }
}

impl Entry {
    fn is_c(&self) -> bool {
        has_extension(&self.file, &["c", "i"])
    }

    fn real_file(&self) -> &Path {
        self.real_file.get_or_init(|| real_path(&self.file))
    }

    fn builds(&self) -> &[Build] {
        self.builds.get_or_init(|| {
            let words = self
                .arguments
                .clone()
                .unwrap_or_else(|| command::split(self.command.as_deref().unwrap_or_default()));
            Build::from_command(&command::with_response_files(words, &self.directory), &self.directory)
        })
    }
}

/// The file need not exist.
fn real_path(file: &Path) -> PathBuf {
    file.canonicalize().unwrap_or_else(|_| in_real_folder(file))
}

/// Least for a file of the same name, as `ring.c` is for `ring.h`; then for the fewest folders up, and down.
fn distance(file: &Path, other: &Path) -> (bool, usize, usize) {
    let shared = file.components().zip(other.components()).take_while(|(own, other)| own == other).count();
    let is_namesake = file.file_stem() == other.file_stem() && file.extension() != other.extension();
    (!is_namesake, file.components().count() - shared, other.components().count() - shared)
}
