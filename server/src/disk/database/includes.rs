//! Which files a C file includes, judged by its `#include` lines alone, whatever conditions they stand under.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use holds_ide::Build;

use crate::disk::SourceFile;

/// Remembers what it has read.
#[derive(Default)]
pub(super) struct Includes(Mutex<Known>);

#[derive(Default)]
struct Known {
    files: HashMap<PathBuf, Directives>,
    /// `None` where there is no file.
    real_paths: HashMap<PathBuf, Option<PathBuf>>,
}

#[derive(Default)]
struct Directives {
    included: Vec<String>,
    /// What follows each `#define`.
    defined: Vec<String>,
}

impl Includes {
    /// The file's definitions of the macros that are among the words.
    pub fn definitions_for(&self, file: &Path, words: &HashSet<&str>) -> Vec<String> {
        let known = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let defined = known.files.entry(file.to_owned()).or_insert_with(|| directives(file)).defined.iter();
        defined.filter(|own| words_of(own).next().is_some_and(|name| words.contains(name))).cloned().collect()
    }

    /// `wanted` is a real path.
    pub fn leads_to(&self, file: &Path, build: &Build, wanted: &Path) -> bool {
        let Known { files, real_paths } = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut pending, mut seen) = (vec![file.to_owned()], HashSet::new());
        pending.extend(build.forced_headers().filter_map(|path| path.canonicalize().ok()));
        if pending.iter().any(|own| own == wanted) {
            return true;
        }
        while let Some(file) = pending.pop() {
            for name in &files.entry(file.clone()).or_insert_with(|| directives(&file)).included {
                let folders = file.parent().into_iter().chain(build.header_folders());
                // All that may be meant are followed, as `#include_next` goes past the first.
                for path in folders.map(|folder| folder.join(name)) {
                    let real = real_paths
                        .entry(path)
                        .or_insert_with_key(|path| path.canonicalize().ok().filter(|real| real.is_file()));
                    match real {
                        Some(real) if real == wanted => return true,
                        Some(real) if seen.insert(real.clone()) => pending.push(real.clone()),
                        _ => {}
                    }
                }
            }
        }
        false
    }
}

pub(super) fn words_of(text: &str) -> impl Iterator<Item = &str> {
    text.split(|own: char| !own.is_alphanumeric() && own != '_').filter(|word| !word.is_empty())
}

fn directives(file: &Path) -> Directives {
    let Some(file) = SourceFile::read_named(file) else { return Directives::default() };
    let lines =
        file.content.split(['\r', '\n']).filter_map(|line| Some(line.trim_start().strip_prefix('#')?.trim()));
    let name = |line: &str| Some(line.strip_prefix("include")?.split(['"', '<', '>']).nth(1)?.to_owned());
    let definition = |line: &str| Some(line.strip_prefix("define")?.trim_start().to_owned());
    Directives {
        included: lines.clone().filter_map(name).collect(),
        defined: lines.filter_map(definition).collect(),
    }
}
