//! The texts of open documents, which stand in for their files wherever those are included.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use holds_ide::Text;

/// By real path.
#[derive(Default)]
pub(crate) struct Unsaved(Mutex<HashMap<PathBuf, Text>>);

/// What one document has asked for as headers, found or not.
#[derive(Default)]
pub(crate) struct Inclusions {
    unsaved: Arc<Unsaved>,
    paths: Mutex<BTreeSet<PathBuf>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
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
        Inclusions { unsaved, paths: Mutex::default() }
    }

    /// Notes the path before it looks, so that an edit in between is not missed.
    pub(super) fn read(&self, path: &Path) -> Option<Arc<str>> {
        if !self.contains(path) {
            lock(&self.paths).insert(path.to_owned());
        }
        let text = lock(&self.unsaved.0).get(path).cloned()?;
        Some(text.rope().to_string().into())
    }

    pub fn contains(&self, path: &Path) -> bool {
        lock(&self.paths).contains(path)
    }

    /// A pattern for each suffix among them, or for the name of a file that has none.
    pub fn patterns(&self) -> BTreeSet<String> {
        let pattern = |path: &PathBuf| {
            let (stem, word) = path.extension().map_or(("", path.file_name()?), |suffix| ("*.", suffix));
            // A name with the signs of a pattern in it would match others.
            let is_plain = |word: &&str| word.chars().all(|own| own.is_alphanumeric() || "_-+".contains(own));
            Some(format!("**/{stem}{}", word.to_str().filter(is_plain)?))
        };
        lock(&self.paths).iter().filter_map(pattern).collect()
    }
}
