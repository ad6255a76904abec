//! The files that a C file includes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use holds_ide::Headers;

use super::{Inclusions, SourceFile};

/// Asks the disk about each path once, and remembers the headers that were missing too.
#[derive(Default)]
pub(crate) struct DiskHeaders {
    seen: Mutex<Seen>,
    inclusions: Arc<Inclusions>,
}

#[derive(Default)]
struct Seen {
    files: HashMap<PathBuf, Option<SourceFile>>,
    real_paths: HashMap<PathBuf, PathBuf>,
}

impl DiskHeaders {
    /// For an open document, to which other open documents lend their texts.
    pub fn new(inclusions: Arc<Inclusions>) -> DiskHeaders {
        DiskHeaders { seen: Mutex::default(), inclusions }
    }

    /// Whether any header would now read differently.
    pub fn are_stale(&self) -> bool {
        let seen = self.seen();
        seen.files.iter().any(|(path, file)| SourceFile::read_named(path) != *file)
            || seen.real_paths.iter().any(|(path, real)| resolve(path) != *real)
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with_file<T>(&self, path: &Path, read: impl FnOnce(&SourceFile) -> T) -> Option<T> {
        self.seen()
            .files
            .entry(path.to_owned())
            .or_insert_with(|| SourceFile::read_named(path))
            .as_ref()
            .map(read)
    }
}

impl Headers for DiskHeaders {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        self.inclusions.read(path).or_else(|| self.with_file(path, |file| file.content.as_str().into()))
    }

    fn exists(&self, path: &Path) -> bool {
        path.exists()
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        self.seen().real_paths.entry(path.to_owned()).or_insert_with(|| resolve(path)).clone()
    }

    /// A file that was never saved is in UTF-8.
    fn encode(&self, path: &Path, text: &str) -> Option<Vec<u8>> {
        self.with_file(path, |file| file.bytes_of(text)).unwrap_or_else(|| Some(text.into()))
    }
}

/// Most paths that are tried do not exist, and one call finds that out.
fn resolve(path: &Path) -> PathBuf {
    path.exists().then(|| path.canonicalize().ok()).flatten().unwrap_or_else(|| path.to_owned())
}
