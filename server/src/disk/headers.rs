//! The files that a C file includes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use holds_ide::Headers;

use super::SourceFile;

type Contents = BTreeMap<PathBuf, Option<Arc<str>>>;

/// Reads each header once, and remembers the ones that were missing too.
#[derive(Default)]
pub(crate) struct DiskHeaders(Mutex<Contents>);

impl DiskHeaders {
    /// Whether any header would now read differently.
    pub fn are_stale(&self) -> bool {
        self.seen().iter().any(|(path, content)| load(path) != *content)
    }

    fn seen(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Headers for DiskHeaders {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        self.seen().entry(path.to_owned()).or_insert_with(|| load(path)).clone()
    }
}

fn load(path: &Path) -> Option<Arc<str>> {
    // Reading a device or a pipe may never end.
    let file = path.is_file().then(|| SourceFile::read(path))?;
    Some(file.ok()?.content.into())
}
