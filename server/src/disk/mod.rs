//! Everything that is read from or written to files.

mod compile_commands;
mod encoding;
mod file;
mod headers;
mod project;

use std::path::Path;

use holds_ide::Language;

pub(crate) use file::{SourceFile, check_size};
pub(crate) use headers::DiskHeaders;
pub(crate) use project::Project;

pub(crate) fn language_of(path: &Path) -> Language {
    let is_c = path.extension().is_some_and(|extension| matches!(extension.to_str(), Some("c" | "h" | "i")));
    if is_c { Language::C } else { Language::Toy }
}
