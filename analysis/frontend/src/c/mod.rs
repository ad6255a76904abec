//! The C front end: preprocess, parse, resolve, lower.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use holds_program::{Cancel, Cancelled};
use ropey::Rope;
use tree_sitter::InputEdit;

use crate::{Item, Source};

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub enum DataModel {
    #[default]
    Lp64,
    Ilp32,
}

/// What a compiler would be told on its command line.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct Options {
    pub include_dirs: Vec<PathBuf>,
    /// Each as it follows `-D`: `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    pub data_model: DataModel,
}

/// Reads included files.
pub trait Headers: Send + Sync {
    /// The file's text, or `None` if there is no such file.
    fn read(&self, path: &Path) -> Option<Arc<str>>;
}

/// Finds no file, which leaves the built-in headers.
pub struct NoHeaders;

impl Headers for NoHeaders {
    fn read(&self, _: &Path) -> Option<Arc<str>> {
        None
    }
}

/// A C file that is being edited.
pub struct File {}

impl File {
    /// Without a path, quoted includes are sought in the include folders alone.
    pub fn new(_path: Option<PathBuf>, _options: Options, _headers: Arc<dyn Headers>) -> File {
        File {}
    }
}

impl Source for File {
    fn edit(&mut self, _: &InputEdit) {}

    fn items(&mut self, _: &Rope, _: &Cancel) -> Result<Vec<Item>, Cancelled> {
        Ok(Vec::new())
    }
}

/// Lowers a text that includes only built-in headers.
pub fn lower(text: &str, options: Options) -> Vec<Item> {
    let mut file = File::new(None, options, Arc::new(NoHeaders));
    file.items(&Rope::from_str(text), &Cancel::default()).unwrap_or_default()
}
