//! Everything that is read from or written to files.

mod database;
mod encoding;
mod file;
mod headers;
mod settings;
mod unsaved;
mod workspace;

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use holds_ide::Language;

pub(crate) use file::{SourceFile, check_size};
pub(crate) use headers::DiskHeaders;
pub(crate) use settings::SettingsFiles;
pub(crate) use unsaved::{Inclusions, Unsaved};
pub(crate) use workspace::Projects;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn language_of(path: &Path) -> Language {
    if has_extension(path, &["c", "h", "i"]) { Language::C } else { Language::Toy }
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}
