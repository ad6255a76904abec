//! The C front end.
//!
//! `build` says how the file is compiled, `preprocess` makes tokens, `syntax` makes trees of them, `resolve` makes the
//! typed program of `ast`, `memory` finds what each function touches, and `lower` makes the graphs.

mod acsl;
mod ast;
mod build;
mod guess;
mod items;
mod library;
mod limits;
mod literal;
mod lower;
mod memory;
mod pattern;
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
mod variants;

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use holds_program::{Cancel, Cancelled};
use ropey::Rope;
use rustc_hash::FxHashMap;
use tracing::{debug_span, info_span};
use tree_sitter::InputEdit;

pub use self::acsl::add_clauses;
use self::build::Installation;
pub use self::build::{Build, Target};
use self::preprocess::{Preamble, Preprocessed, Surroundings};
pub(crate) use self::problem::NOT_CHECKED;
pub use self::variants::split_variant;
use crate::{Item, Severity, Source};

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

/// A C file that is being edited.
pub struct File {
    path: Option<PathBuf>,
    builds: Vec<(Build, Installation)>,
    headers: Arc<dyn Headers>,
    /// By build, and by inclusion within that.
    preambles: FxHashMap<(usize, usize), Option<Preamble>>,
    last: Vec<Item>,
}

impl File {
    /// Without a path, quoted includes are sought in the include folders alone.
    pub fn new(path: Option<PathBuf>, options: Options, headers: Arc<dyn Headers>) -> File {
        File::for_builds(path, &[options.into()], headers)
    }

    /// A function that is not the same in all the builds has an item for each; see [`split_variant`].
    pub fn for_builds(path: Option<PathBuf>, builds: &[Build], headers: Arc<dyn Headers>) -> File {
        let installed = |build: &Build| {
            let (mut build, installation) = (build.clone(), build.installation(&*headers));
            build.compiler.version = build.compiler.version.or(installation.version);
            (build, installation)
        };
        File {
            path,
            builds: builds.iter().map(installed).collect(),
            headers,
            preambles: FxHashMap::default(),
            last: Vec::new(),
        }
    }

    fn lower(&mut self, text: &str, cancel: &Cancel) -> Result<Vec<Item>, Cancelled> {
        let (path, headers) = (self.path.as_deref(), &*self.headers);
        let surroundings =
            |build, installation, inclusion| Surroundings { path, build, installation, headers, inclusion };
        let (mut readings, mut used) = (Vec::new(), Vec::new());
        for (number, (build, installation)) in self.builds.iter().enumerate() {
            // For a header, the other includers with the same flags only stand by.
            let flags = Build { includer: None, ..build.clone() };
            if is_header(path) && used.contains(&flags) {
                continue;
            }
            for inclusion in 0..limits::INCLUSIONS {
                let kept = self.preambles.entry((number, inclusion)).or_default();
                let Some(reading) = read(text, surroundings(build, installation, inclusion), kept, cancel)?
                else {
                    break;
                };
                readings.push(reading.items);
                used.push(flags.clone());
                if !reading.may_recur {
                    break;
                }
            }
        }
        if let Some((build, installation)) = self.builds.first().filter(|_| readings.is_empty()) {
            let alone = Build { includer: None, ..build.clone() };
            readings.extend(
                read(text, surroundings(&alone, installation, 0), &mut None, cancel)?.map(|own| own.items),
            );
        }
        Ok(variants::merge(readings))
    }
}

fn is_header(path: Option<&Path>) -> bool {
    path.and_then(Path::extension).is_some_and(|own| own == "h")
}

/// What the file means in one build, at one of its inclusions.
struct Reading {
    items: Vec<Item>,
    may_recur: bool,
}

/// `None` if the build's includer does not get to the file.
fn read(
    text: &str,
    surroundings: Surroundings,
    kept: &mut Option<Preamble>,
    cancel: &Cancel,
) -> Result<Option<Reading>, Cancelled> {
    let _span = info_span!("read", file = ?surroundings.path, target = %surroundings.build.target).entered();
    let preprocessed =
        debug_span!("preprocess").in_scope(|| preprocess::preprocess(text, surroundings, kept, cancel));
    cancel.check()?;
    let Preprocessed { tokens, mut problems, gaps, guesses, may_recur } = match preprocessed {
        Ok(Some(preprocessed)) => preprocessed,
        Ok(None) => return Ok(None),
        Err(problem) => {
            return Ok(Some(Reading {
                items: items::assemble(Vec::new(), vec![*problem]),
                may_recur: false,
            }));
        }
    };
    if surroundings.inclusion + 1 == limits::INCLUSIONS {
        let message = format!(
            "this file is included {} times or more, and any later inclusion {NOT_CHECKED}",
            limits::INCLUSIONS
        );
        problems.push(problem::problem(Severity::Note, "build", 0..0, message));
    }
    let Surroundings { path, build, .. } = surroundings;
    let code = syntax::Code::new(&tokens, build.switches.pack);
    drop(tokens);
    let positions = positions::Positions { code: &code, text };
    let errors = problems.iter().filter(|problem| problem.severity == Severity::Error);
    let mut errors: Vec<_> = errors.map(|problem| problem.span.start).collect();
    errors.sort_unstable();
    let is_included = build.includer.is_some() || is_header(path);
    let input = resolve::Input { code: &code, build, gaps, guesses: &guesses, errors: &errors, is_included };
    let (mut program, refusals) = debug_span!("resolve").in_scope(|| resolve::resolve(input, cancel))?;
    problems.extend(refusals.into_iter().map(|refusal| positions.problem(refusal)));
    let _lowering = debug_span!("lower").entered();
    let memory = memory::Memory::analyse(&mut program, cancel)?;
    let items = items::assemble(lower::lower(&program, &memory, positions, cancel)?, problems);
    Ok(Some(Reading { items, may_recur }))
}

impl Source for File {
    /// A macro or a declaration can change all that follows it, so all of the text after its opening headers is read again.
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
