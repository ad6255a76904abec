//! The texts of open documents, which stand in for their files wherever those are included.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use holds_ide::Text;

use super::lock;

/// By real path.
#[derive(Default)]
pub(crate) struct Unsaved(Mutex<HashMap<PathBuf, Text>>);

/// The files that one document or project has asked for, found or not.
#[derive(Default)]
pub(crate) struct Inclusions {
    unsaved: Arc<Unsaved>,
    paths: Mutex<HashSet<PathBuf>>,
    /// One for each suffix among them, or for the name of a file that has none.
    patterns: Mutex<BTreeSet<String>>,
}

impl Unsaved {
    /// Without a text, the file on disk counts again.
    pub fn set(&self, path: &Path, text: Option<&Text>) {
        match text {
            Some(text) => lock(&self.0).insert(path.to_owned(), text.clone()),
            None => lock(&self.0).remove(path),
        };
    }
}

impl Inclusions {
    pub fn new(unsaved: Arc<Unsaved>) -> Inclusions {
        Inclusions { unsaved, ..Inclusions::default() }
    }

    /// Notes the path before it looks, so that an edit in between is not missed.
    pub(super) fn read(&self, path: &Path) -> Option<Arc<str>> {
        if !self.contains(path) {
            lock(&self.paths).insert(path.to_owned());
            lock(&self.patterns).extend(pattern(path));
        }
        let text = lock(&self.unsaved.0).get(path).cloned()?;
        Some(text.rope().to_string().into())
    }

    pub fn contains(&self, path: &Path) -> bool {
        lock(&self.paths).contains(path)
    }

    pub fn patterns(&self) -> BTreeSet<String> {
        lock(&self.patterns).clone()
    }
}

fn pattern(path: &Path) -> Option<String> {
    let (stem, word) = path.extension().map_or(("", path.file_name()?), |suffix| ("*.", suffix));
    // A name with the signs of a pattern in it would match others.
    let is_plain = |word: &&str| word.chars().all(|own| own.is_alphanumeric() || "_-+".contains(own));
    Some(format!("**/{stem}{}", word.to_str().filter(is_plain)?))
}
