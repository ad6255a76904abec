//! The C front end.
//!
//! `preprocess` makes tokens, `syntax` makes trees of them, `resolve` makes the typed program of `ast`,
//! `memory` finds what each function touches, and `lower` makes the graphs.

mod ast;
mod items;
mod library;
mod limits;
mod literal;
mod lower;
mod memory;
mod positions;
mod preprocess;
mod problem;
mod resolve;
mod scan_format;
mod streams;
mod syntax;
mod term;
mod token;
mod types;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use holds_program::{Cancel, Cancelled};
use ropey::Rope;
use tree_sitter::InputEdit;

use self::preprocess::Preprocessed;
use crate::{Item, Severity, Source};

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
pub struct File {
    path: Option<PathBuf>,
    options: Options,
    headers: Arc<dyn Headers>,
    trees: syntax::Trees,
    last: Vec<Item>,
}

impl File {
    /// Without a path, quoted includes are sought in the include folders alone.
    pub fn new(path: Option<PathBuf>, options: Options, headers: Arc<dyn Headers>) -> File {
        File { path, options, headers, trees: syntax::Trees::default(), last: Vec::new() }
    }

    fn lower(&mut self, text: &str, cancel: &Cancel) -> Result<Vec<Item>, Cancelled> {
        let preprocessed =
            preprocess::preprocess(text, self.path.as_deref(), &self.options, &*self.headers, cancel);
        cancel.check()?;
        let Preprocessed { tokens, mut problems, gaps } = match preprocessed {
            Ok(preprocessed) => preprocessed,
            Err(problem) => return Ok(items::assemble(Vec::new(), vec![*problem])),
        };
        let code = syntax::Code::new(&tokens);
        drop(tokens);
        let positions = positions::Positions { code: &code, text };
        let errors = problems.iter().filter(|problem| problem.severity == Severity::Error);
        let mut errors: Vec<_> = errors.map(|problem| problem.span.start).collect();
        errors.sort_unstable();
        let (mut program, refusals) =
            resolve::resolve(&code, &mut self.trees, gaps, &errors, self.options.data_model, cancel)?;
        self.trees.sweep();
        problems.extend(refusals.into_iter().map(|refusal| positions.problem(refusal)));
        let memory = memory::Memory::analyse(&mut program, cancel)?;
        let functions = lower::lower(&program, &memory, positions, cancel)?;
        Ok(items::assemble(functions, problems))
    }
}

impl Source for File {
    /// A macro or a declaration can change all that follows it, so the whole text is read again. Only the parsing
    /// of what is unchanged is saved.
    fn edit(&mut self, _: &InputEdit) {}

    fn items(&mut self, text: &Rope, cancel: &Cancel) -> Result<Vec<Item>, Cancelled> {
        let mut items = self.lower(&text.to_string(), cancel)?;
        items::share(&mut items, &self.last);
        self.last.clone_from(&items);
        Ok(items)
    }
}

/// Lowers a text that includes only built-in headers.
pub fn lower(text: &str, options: Options) -> Vec<Item> {
    File::new(None, options, Arc::new(NoHeaders)).lower(text, &Cancel::default()).unwrap_or_default()
}
