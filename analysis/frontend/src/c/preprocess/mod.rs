//! The preprocessor: directives and includes. Each token of its output knows its place in the edited file.

mod condition;
mod macros;
mod standard;

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use holds_program::Cancel;
use rustc_hash::{FxHashMap, FxHashSet};

use self::macros::Macros;
use super::problem::problem;
use super::token::{Kind, Origin, Token, spell, text_at, tokenize};
use super::{Headers, Options, limits};
use crate::{Problem, Severity};

#[derive(Default)]
pub(super) struct Preprocessed {
    pub tokens: Vec<Token>,
    pub problems: Vec<Problem>,
    pub gaps: Gaps,
}

/// What the compiler knows and the front end does not.
#[derive(Clone, Copy, Default)]
pub(super) struct Gaps {
    pub missing_header: bool,
    /// A built-in header stands for one that declares more.
    pub abridged_header: bool,
    /// A pragma changes the layout of structs.
    pub packing: bool,
}

/// A limit was passed, and the whole file is refused.
type Limited<T> = Result<T, Box<Problem>>;

fn over_limit<T>(at: Origin, message: String) -> Limited<T> {
    Err(problem(Severity::Error, "limit", at.span(), message).into())
}

pub(super) fn preprocess(
    text: &str,
    path: Option<&Path>,
    options: &Options,
    headers: &dyn Headers,
    cancel: &Cancel,
) -> Limited<Preprocessed> {
    if text.len() > limits::FILE_BYTES {
        return over_limit(Origin::default(), format!("the file is over {} MB", limits::FILE_BYTES >> 20));
    }
    let mut preprocessor = Preprocessor {
        options,
        headers,
        macros: Macros::new(cancel),
        files: FxHashMap::default(),
        once: FxHashSet::default(),
        built_in: Vec::new(),
        pending: Vec::new(),
        output: Preprocessed::default(),
        depth: 0,
        openmp: None,
    };
    preprocessor.file(&tokenize(&standard::predefined(options)), None, Some(Origin::default()))?;
    let tokens = tokenize(text);
    preprocessor.macros.spend(tokens.len(), Origin::default())?;
    preprocessor.file(&tokens, path, None)?;
    preprocessor.flush()?;
    let mut output = preprocessor.output;
    output.problems.append(&mut preprocessor.macros.problems);
    let packs = |call: &[Token]| call[0].is("_Pragma") && call[2].text.contains("pack");
    output.gaps.packing |= output.tokens.windows(3).any(packs);
    let is_openmp = |call: &&[Token]| call[0].is("_Pragma") && call[2].text.starts_with("\"omp ");
    if let Some(at) =
        preprocessor.openmp.or_else(|| Some(output.tokens.windows(3).find(is_openmp)?[0].origin))
    {
        let message = "Holds does not model OpenMP, so this file is checked as if built without `-fopenmp`";
        output.problems.push(problem(Severity::Note, "unsupported", at.span(), message.into()));
    }
    Ok(output)
}

struct Preprocessor<'a> {
    options: &'a Options,
    headers: &'a dyn Headers,
    macros: Macros<'a>,
    files: FxHashMap<PathBuf, Option<Rc<[Token]>>>,
    /// Headers that are not read again.
    once: FxHashSet<PathBuf>,
    /// The built-in headers that have been read.
    built_in: Vec<String>,
    /// Text whose macros are yet to be replaced: a call may go on past a conditional.
    pending: Vec<Token>,
    output: Preprocessed,
    depth: usize,
    /// The first `#pragma omp`.
    openmp: Option<Origin>,
}

/// An `#if` that is open.
struct Conditional {
    at: Origin,
    active: bool,
    /// No later branch can be taken.
    settled: bool,
}

impl Preprocessor<'_> {
    /// `site` is the `#include` that all of a header's tokens map to.
    fn file(&mut self, tokens: &[Token], path: Option<&Path>, site: Option<Origin>) -> Limited<()> {
        let mut open: Vec<Conditional> = Vec::new();
        // What `#line` adds to the numbers of lines.
        let mut shift = 0_u32;
        for line in tokens.chunk_by(|_, next| !next.starts_line) {
            let placed = |token: &Token| {
                let origin =
                    Origin { line: token.origin.line.wrapping_add(shift), ..site.unwrap_or(token.origin) };
                Token { origin, ..token.clone() }
            };
            let active = open.last().is_none_or(|conditional| conditional.active);
            if line[0].is("#") {
                let code = line.iter().take_while(|token| token.kind != Kind::AnnotationStart);
                let line: Vec<Token> = code.map(placed).collect();
                let at = line[0].origin.through(line[line.len() - 1].origin);
                if !self.conditional(&line, at, path, &mut open)? && active {
                    self.directive(&line, at, path)?;
                    shift = shift.wrapping_add(self.renumbering(&line)?.unwrap_or(0));
                }
            } else if active {
                self.pending.extend(line.iter().map(placed));
            }
        }
        if let Some(conditional) = open.pop() {
            self.report(Severity::Error, "syntax", conditional.at, "this `#if` has no `#endif`".into());
        }
        Ok(())
    }

    /// For `#line`: how far it moves the number of the next line.
    fn renumbering(&mut self, line: &[Token]) -> Limited<Option<u32>> {
        let number = match text_at(line, 1) {
            "line" => {
                self.flush()?;
                text_at(&self.macros.expand(line[2..].to_vec())?, 0).parse::<u32>()
            }
            marker => marker.parse(),
        };
        Ok(number.ok().map(|number| number.wrapping_sub(line[line.len() - 1].origin.line).wrapping_sub(1)))
    }

    fn flush(&mut self) -> Limited<()> {
        let mut tokens = self.macros.expand(std::mem::take(&mut self.pending))?;
        self.output.tokens.append(&mut tokens);
        Ok(())
    }

    fn report(&mut self, severity: Severity, code: &'static str, at: Origin, message: String) {
        self.output.problems.push(problem(severity, code, at.span(), message));
    }

    /// Whether the line is one of the conditional directives.
    fn conditional(
        &mut self,
        line: &[Token],
        at: Origin,
        path: Option<&Path>,
        open: &mut Vec<Conditional>,
    ) -> Limited<bool> {
        let name = text_at(line, 1);
        match name {
            "if" | "ifdef" | "ifndef" => {
                let settled = open.last().is_some_and(|outer| !outer.active);
                open.push(Conditional { at, active: false, settled });
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => {}
            _ => return Ok(false),
        }
        let Some(innermost) = open.last_mut() else {
            self.report(Severity::Error, "syntax", at, format!("this `#{name}` has no `#if`"));
            return Ok(true);
        };
        innermost.active = !innermost.settled
            && match name {
                "if" | "elif" => self.condition(&line[2..], at, path)?,
                "ifdef" | "elifdef" => self.is_defined(text_at(line, 2), at),
                "ifndef" | "elifndef" => !self.is_defined(text_at(line, 2), at),
                _ => true,
            };
        innermost.settled |= innermost.active;
        if name == "endif" {
            open.pop();
        }
        Ok(true)
    }

    fn directive(&mut self, line: &[Token], at: Origin, path: Option<&Path>) -> Limited<()> {
        let (name, rest) = (text_at(line, 1), line.get(2..).unwrap_or_default());
        if matches!(name, "define" | "undef" | "include" | "include_next" | "import") {
            self.flush()?;
        }
        match (name, text_at(rest, 0)) {
            ("define", _) => {
                if self.macros.define(rest).is_none() {
                    self.report(Severity::Error, "syntax", at, "this `#define` is malformed".into());
                }
            }
            ("undef", name) => self.macros.undefine(name),
            ("include" | "import", _) => self.include(rest, at, path, None)?,
            ("include_next", _) => self.include(rest, at, None, path)?,
            ("pragma", "once") => self.once.extend(path.map(Path::to_path_buf)),
            ("pragma", "omp") => self.openmp = self.openmp.or(Some(at)),
            ("pragma", "pack") => self.output.gaps.packing = true,
            ("pragma", "push_macro" | "pop_macro") => {
                self.flush()?;
                self.macros.stack(text_at(rest, 2).trim_matches('"'), rest[0].is("push_macro"));
            }
            ("error", _) => self.report(Severity::Note, "header", at, format!("#error {}", spell(rest))),
            ("" | "pragma" | "line" | "warning" | "ident" | "sccs", _) => {}
            _ if line[1].kind == Kind::Number => {}
            _ => self.report(Severity::Error, "syntax", at, format!("`#{name}` is not a directive")),
        }
        Ok(())
    }

    fn include(
        &mut self,
        rest: &[Token],
        at: Origin,
        from: Option<&Path>,
        skip: Option<&Path>,
    ) -> Limited<()> {
        let name = match header_name(rest) {
            None => header_name(&self.macros.expand(rest.to_vec())?),
            name => name,
        };
        let Some((name, quoted)) = name else {
            self.report(Severity::Error, "syntax", at, "`#include` needs \"FILE\" or <FILE>".into());
            return Ok(());
        };
        let Some((path, tokens)) = self.find(&name, from.filter(|_| quoted), skip) else {
            return self.built_in(&name, at);
        };
        if self.once.contains(&path) {
            return Ok(());
        }
        if self.depth == limits::PREPROCESSOR_DEPTH {
            return over_limit(at, format!("`{name}` is included more than {} headers deep", self.depth));
        }
        let guarded = guard(&tokens).is_some_and(|guard| self.macros.is_defined(guard));
        if !guarded {
            self.macros.spend(tokens.len() + 1, at)?;
            self.depth += 1;
            self.file(&tokens, Some(&path), Some(Origin { included: true, ..at }))?;
            self.depth -= 1;
        }
        Ok(())
    }

    fn built_in(&mut self, name: &str, at: Origin) -> Limited<()> {
        let Some(header) = standard::header(name) else {
            self.output.gaps.missing_header = true;
            let message = format!("`{name}` was not found, so what it declares is unknown");
            let help = Some("name its folder with `-I`, or in compile_commands.json".into());
            self.output
                .problems
                .push(Problem { help, ..problem(Severity::Note, "header", at.span(), message) });
            return Ok(());
        };
        self.output.gaps.abridged_header |= header.abridged;
        if !self.built_in.iter().any(|own| own == name) {
            self.built_in.push(name.into());
            self.file(&tokenize(header.text), None, Some(Origin { included: true, ..at }))?;
        }
        Ok(())
    }

    fn find(
        &mut self,
        name: &str,
        beside: Option<&Path>,
        skip: Option<&Path>,
    ) -> Option<(PathBuf, Rc<[Token]>)> {
        let folders = self.options.include_dirs.iter().map(PathBuf::as_path);
        beside.and_then(Path::parent).into_iter().chain(folders).find_map(|folder| {
            let path = Some(normalize(&folder.join(name))).filter(|path| Some(&**path) != skip)?;
            let read = || self.headers.read(&path).filter(|text| text.len() <= limits::FILE_BYTES);
            let tokens = self.files.entry(path.clone()).or_insert_with(|| Some(tokenize(&read()?).into()));
            Some((path, tokens.clone()?))
        })
    }
}

/// The name, and whether it is in quotes.
fn header_name(tokens: &[Token]) -> Option<(String, bool)> {
    let first = tokens.first()?;
    if first.kind == Kind::String {
        return Some((first.text.trim_matches('"').into(), true));
    }
    let close = tokens.iter().position(|token| token.is(">")).filter(|_| first.is("<"))?;
    Some((tokens[1..close].iter().map(|token| &*token.text).collect(), false))
}

/// The macro of an `#ifndef` that spans the whole file.
fn guard(tokens: &[Token]) -> Option<&str> {
    (text_at(tokens, 0) == "#" && text_at(tokens, 1) == "ifndef").then_some(())?;
    let mut depth = 0;
    for at in (0..tokens.len()).filter(|at| tokens[*at].starts_line && tokens[*at].is("#")) {
        match text_at(tokens, at + 1) {
            "if" | "ifdef" | "ifndef" => depth += 1,
            "endif" if depth > 1 => depth -= 1,
            "endif" => return (at + 2 == tokens.len()).then(|| text_at(tokens, 2)),
            name if depth == 1 && name.starts_with("el") => return None,
            _ => {}
        }
    }
    None
}

/// Drops `.` and `x/..`, so that one header has one path.
fn normalize(path: &Path) -> PathBuf {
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
