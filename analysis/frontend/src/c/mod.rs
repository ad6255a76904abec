//! The C front end.
//!
//! `build` says how the file is compiled, `preprocess` makes tokens, `syntax` makes trees of them, `resolve` makes the
//! typed program of `ast`, `memory` finds what each function touches, and `lower` makes the graphs. `unit` keeps all
//! that, `edit` brings it up to date, and `link` and `project` bring in what other files define.

mod acsl;
mod ast;
mod build;
mod contracts;
mod edit;
mod file;
mod guess;
mod items;
mod library;
mod limits;
mod link;
mod literal;
mod lower;
mod memory;
mod objects;
mod pattern;
mod positions;
mod preprocess;
mod print_format;
mod problem;
mod project;
mod resolve;
mod scan_format;
mod streams;
mod syntax;
mod term;
mod token;
mod types;
mod unit;
mod variants;

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use holds_program::Cancel;

pub use self::acsl::add_clauses;
pub use self::build::{Build, Target};
pub use self::file::File;
pub(crate) use self::problem::NOT_CHECKED;
pub use self::project::{Project, Workspace};
pub use self::variants::split_variant;
use crate::{Item, Source};

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub enum DataModel {
    #[default]
    Lp64,
    Ilp32,
}

/// The commonest flags of a compiler. A [`Build`] has them all.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct Options {
    pub include_dirs: Vec<PathBuf>,
    /// Each as it follows `-D`: `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    pub data_model: DataModel,
}

/// Reads included files. With `read` alone, the system's headers are not found, and built-in ones stand in.
pub trait Headers: Send + Sync {
    /// The file's text, or `None` if there is no such file.
    fn read(&self, path: &Path) -> Option<Arc<str>>;

    /// Whether there is such a file or folder.
    fn exists(&self, _path: &Path) -> bool {
        false
    }

    /// The names in a folder.
    fn list(&self, _folder: &Path) -> Vec<String> {
        Vec::new()
    }

    /// The path with no `.`, `..` or symbolic link in it.
    fn real_path(&self, path: &Path) -> PathBuf {
        let mut normal = PathBuf::new();
        for part in path.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
                part => normal.push(part),
            }
        }
        normal
    }

    /// The bytes that a compiler takes this text of the file to be, if they are known.
    fn encode(&self, _path: &Path, text: &str) -> Option<Vec<u8>> {
        Some(text.into())
    }
}

/// Finds no file, which leaves the built-in headers.
pub struct NoHeaders;

impl Headers for NoHeaders {
    fn read(&self, _: &Path) -> Option<Arc<str>> {
        None
    }
}

/// Lowers a text that includes only built-in headers.
pub fn lower(text: &str, options: Options) -> Vec<Item> {
    File::new(None, options, Arc::new(NoHeaders)).items(&text.into(), &Cancel::default()).unwrap_or_default()
}
