//! The files that a C file includes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use holds_ide::Headers;

use super::{Inclusions, SourceFile, lock};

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

    /// Forgets the headers that would now read differently, and returns them.
    pub fn take_stale(&self) -> Vec<PathBuf> {
        let Seen { files, real_paths } = &mut *lock(&self.seen);
        let changed =
            files.extract_if(|path, file| SourceFile::read_named(path) != *file).map(|(path, _)| path);
        changed
            .chain(real_paths.extract_if(|path, real| resolve(path) != *real).map(|(_, real)| real))
            .collect()
    }

    fn with_file<T>(&self, path: &Path, read: impl FnOnce(&SourceFile) -> T) -> Option<T> {
        lock(&self.seen)
            .files
            .entry(path.to_owned())
            .or_insert_with(|| SourceFile::read_named(path))
            .as_ref()
            .map(read)
    }
}

impl Headers for DiskHeaders {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        self.inclusions.read(path).or_else(|| self.with_file(path, |file| file.content.clone()))
    }

    fn exists(&self, path: &Path) -> bool {
        path.exists()
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        lock(&self.seen).real_paths.entry(path.to_owned()).or_insert_with(|| resolve(path)).clone()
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
