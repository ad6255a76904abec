//! The preprocessor. Each token of its output knows its place in the edited file.

mod built_in;
mod condition;
mod conditional;
mod features;
mod include;
mod macros;
mod pragma;
mod preamble;
mod predefined;
mod trail;

use std::path::{Path, PathBuf};

use holds_program::Cancel;

use self::conditional::Conditional;
pub(super) use self::include::HeaderTokens;
use self::include::{File, Search};
use self::macros::Macros;
use self::preamble::Place;
pub(super) use self::preamble::Preamble;
pub(super) use self::trail::{Trail, tokenize_at};
use super::build::{Build, Installation};
use super::guess::{GuessId, Guesses, Mark};
use super::problem::{NOT_CHECKED, problem};
use super::token::{Kind, Origin, Token, spell, text_at, tokenize};
use super::types::Types;
use super::{Headers, limits};
use crate::{Problem, Severity};

#[derive(Clone, Default)]
pub(super) struct Preprocessed {
    pub tokens: Vec<Token>,
    pub problems: Vec<Problem>,
    pub gaps: Gaps,
    pub guesses: Guesses,
    /// The file has no guard, so its includer may read it again to another effect.
    pub may_recur: bool,
    pub trail: Trail,
}

/// What the compiler knows and the front end does not.
#[derive(Clone, Copy, Default)]
pub(super) struct Gaps {
    pub missing_header: bool,
    /// A built-in header stands for one that declares more.
    pub abridged_header: bool,
    /// With `tgmath.h`, the type of `sqrt(x)` is that of `x`.
    pub generic_math: bool,
}

/// A limit was passed, and the whole file is refused.
type Limited<T> = Result<T, Box<Problem>>;

fn over_limit<T>(at: Origin, message: String) -> Limited<T> {
    Err(problem(Severity::Error, "limit", at.span(), message).into())
}

/// All that a file's tokens depend on, apart from its text.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub path: Option<&'a Path>,
    pub build: &'a Build,
    pub installation: &'a Installation,
    pub headers: &'a dyn Headers,
    pub header_tokens: &'a HeaderTokens,
    /// Which of the build's inclusions of the file is meant, from 0.
    pub inclusion: usize,
}

/// `None` if the build's includer does not get to the file. `kept` carries the headers from one edit to the next.
pub(super) fn preprocess(
    text: &str,
    surroundings: Surroundings,
    kept: &mut Option<Preamble>,
    cancel: &Cancel,
) -> Limited<Option<Preprocessed>> {
    if text.len() > limits::FILE_BYTES {
        return over_limit(Origin::default(), format!("the file is over {} MB", limits::FILE_BYTES >> 20));
    }
    let tokens = include::tokenize_file(text, surroundings.path, surroundings);
    let (opening, rest) = tokens.split_at(preamble::length(&tokens));
    let has_guard = conditional::guard(&tokens).is_some();
    let preamble = match kept.take().filter(|kept| kept.fits(opening, surroundings)) {
        Some(preamble) => kept.insert(preamble),
        None => kept.insert(Preamble::read(opening, has_guard, surroundings, cancel)?),
    };
    let file = match &preamble.place {
        Place::Alone(file) => file.clone(),
        Place::NotReached => return Ok(None),
        Place::Fragment => {
            let message =
                "this file is included within a declaration or a body, and is checked as a part of that";
            let problems = vec![problem(Severity::Note, "build", 0..0, message.into())];
            return Ok(Some(Preprocessed { problems, ..Preprocessed::default() }));
        }
    };
    let mut preprocessor = preamble.resume(surroundings, cancel);
    preprocessor.macros.spend(rest.len(), Origin::default())?;
    preprocessor.lines(rest, &file, None, has_guard && opening.is_empty())?;
    preprocessor.note_skipped_functions();
    // A macro that was left out may name one that is defined later.
    let words = preprocessor.macros.words_behind(preprocessor.output.guesses.skipped());
    preprocessor.output.guesses.skip(words);
    let mut output = preprocessor.output;
    output.may_recur = surroundings.build.includer.is_some() && !has_guard;
    let Macros { mut problems, spent, last_line_use, .. } = preprocessor.macros;
    output.problems.append(&mut problems);
    output.trail = Trail { search: Some(preprocessor.search), file, spent, last_line_use, ..output.trail };
    Ok(Some(output))
}

struct Preprocessor<'a> {
    surroundings: Surroundings<'a>,
    types: Types,
    search: Search,
    macros: Macros,
    /// Text whose macros are yet to be replaced: a call may go on past a conditional.
    pending: Vec<Token>,
    output: Preprocessed,
    /// The files that are being read, outermost first.
    open_files: Vec<Option<PathBuf>>,
    /// The guess on which the current branch was taken.
    within: Option<GuessId>,
    /// The guess on which the current header of the system was included.
    around_system: Option<GuessId>,
}

/// The place of what the command line brings in.
const COMMAND_LINE: Origin = Origin { start: 0, end: 0, line: 0, included: true, system: false };

impl<'a> Preprocessor<'a> {
    fn new(surroundings: Surroundings<'a>, search: Search, macros: Macros) -> Self {
        Preprocessor {
            surroundings,
            types: Types::new(surroundings.build.abi()),
            search,
            macros,
            pending: Vec::new(),
            output: Preprocessed::default(),
            open_files: Vec::new(),
            within: None,
            around_system: None,
        }
    }

    /// Reads what the compiler and its flags put before the file.
    fn start(surroundings: Surroundings<'a>, cancel: &Cancel) -> Limited<Self> {
        let build = surroundings.build;
        let mut preprocessor =
            Preprocessor::new(surroundings, Search::new(surroundings), Macros::new(build, cancel));
        for note in &build.notes {
            preprocessor.report(Severity::Note, "build", COMMAND_LINE, note.clone());
        }
        if let Some(name) = &build.unknown_target {
            preprocessor.output.guesses.doubt_all(format!("the target `{name}`, which Holds does not know"));
        }
        if build.is_foreign {
            preprocessor.output.guesses.doubt_all("the rules of C, but the file is compiled as C++".into());
        }
        if let Some(name) = &build.unread_flags {
            preprocessor.output.guesses.doubt_all(format!("the flags in `{name}`, which cannot be read"));
        }
        let directives = tokenize(&predefined::directives(build, &preprocessor.types));
        preprocessor.file(&directives, &File::default(), Some(COMMAND_LINE))?;
        preprocessor.read_forced()?;
        Ok(preprocessor)
    }

    /// `site` is the `#include` that all of a header's tokens map to.
    fn file(&mut self, tokens: &[Token], file: &File, site: Option<Origin>) -> Limited<()> {
        self.lines(tokens, file, site, conditional::guard(tokens).is_some())
    }

    /// A file, or a part of one in which every `#if` is closed.
    fn lines(&mut self, tokens: &[Token], file: &File, site: Option<Origin>, has_guard: bool) -> Limited<()> {
        let (mut open, outer): (Vec<Conditional>, _) = (Vec::new(), self.within);
        self.open_files.push(file.path.clone());
        // What `#line` adds to the numbers of lines.
        let mut shift = 0_u32;
        for (number, line) in tokens.chunk_by(|_, next| !next.starts_line).enumerate() {
            let placed = |token: &Token| {
                let origin =
                    Origin { line: token.origin.line.wrapping_add(shift), ..site.unwrap_or(token.origin) };
                Token { origin, ..token.clone() }
            };
            let is_directive = line[0].is("#");
            let skipping = open.last().filter(|conditional| !conditional.active);
            if let Some(skipping) =
                skipping.filter(|_| !is_directive || !self.is_conditional(text_at(line, 1)))
            {
                self.skip(line, skipping.guess, file, site.is_none());
            } else if is_directive {
                let code = line.iter().take_while(|token| token.kind != Kind::AnnotationStart);
                let directive: Vec<Token> = code.map(placed).collect();
                let at = directive[0].origin.through(directive[directive.len() - 1].origin);
                if let Some(start) = line.get(directive.len()).filter(|_| skipping.is_none()) {
                    let message = "an annotation on the line of a directive has no effect".into();
                    self.report(Severity::Note, "unsupported", placed(start).origin, message);
                }
                if self.is_conditional(text_at(line, 1)) {
                    self.conditional(&directive, at, file, &mut open, number == 0 && has_guard)?;
                } else {
                    self.directive(&directive, at, file)?;
                    if let Some(moved) = self.renumbering(&directive)? {
                        shift = shift.wrapping_add(moved);
                        self.macros.note_line_use(at);
                    }
                }
            } else {
                self.pending.extend(line.iter().map(placed));
                if line[0].is("_Pragma") && line[line.len() - 1].is(")") {
                    self.flush()?;
                }
            }
            if self.search.has_arrived() {
                open.clear();
                break;
            }
        }
        if let Some(conditional) = open.pop() {
            self.report(Severity::Error, "syntax", conditional.at, "this `#if` has no `#endif`".into());
        }
        self.enter_branch(outer);
        self.flush()?;
        self.open_files.pop();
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
        if !self.pending.is_empty() {
            let pending = std::mem::take(&mut self.pending);
            let mut tokens = self.expand_text(pending)?;
            tokens.iter().filter(|token| token.kind == Kind::Pragma).for_each(|own| self.pragma(&own.text));
            if self.output.gaps.missing_header {
                self.note_passed_macros(&tokens);
            }
            self.output.tokens.append(&mut tokens);
            let unseen = std::mem::take(&mut self.macros.unseen);
            self.output.guesses.skip(self.macros.words_behind(macros::words_of(&unseen)));
        }
        Ok(())
    }

    /// As in `LIST(X)`, where a missing header has `LIST` apply the macro `X` to each of its items.
    fn note_passed_macros(&mut self, tokens: &[Token]) {
        for [before, name, after] in tokens.array_windows() {
            let is_argument = (before.is("(") || before.is(",")) && (after.is(")") || after.is(","));
            if is_argument && !name.origin.system && self.macros.is_own_function(&name.text) {
                self.macros.unseen.push(name.clone());
                let message = format!(
                    "a missing header may apply the macro `{}` here, and that code {NOT_CHECKED}",
                    name.text
                );
                self.report(Severity::Note, "guess", name.origin, message);
            }
        }
    }

    /// What looks wrong in a header of the system is not the user's error.
    fn report(&mut self, severity: Severity, code: &'static str, at: Origin, message: String) {
        let severity = if at.system { Severity::Note } else { severity };
        self.output.problems.push(problem(severity, code, at.span(), message));
    }

    fn directive(&mut self, line: &[Token], at: Origin, file: &File) -> Limited<()> {
        let (name, rest) = (text_at(line, 1), line.get(2..).unwrap_or_default());
        if matches!(name, "define" | "undef" | "include" | "include_next" | "import") {
            self.flush()?;
        }
        if matches!(name, "define" | "undef") {
            match (self.around_system, rest.first()) {
                (Some(guess), Some(name)) if self.within.is_none() && !self.macros.is_defined(&name.text) => {
                    self.macros.doubt_presence(name, guess);
                }
                _ => self.macros.doubt(rest, self.within),
            }
        }
        match (name, text_at(rest, 0)) {
            // As in `#ifndef PACKED`, `#define PACKED`: the missing header may give it any meaning.
            ("define", name)
                if self.output.gaps.missing_header
                    && self.within.is_some_and(|guess| self.output.guesses.is_about(guess, name))
                    && (macros::is_decoration(&rest[1..]) || spell(&rest[1..]) == "extern") =>
            {
                self.macros.leave_open(&rest[0]);
            }
            ("define", _) => {
                if self.macros.define(rest).is_none() {
                    self.report(Severity::Error, "syntax", at, "this `#define` is malformed".into());
                }
            }
            ("undef", name) => {
                self.macros.undefine(name);
                self.macros.undefined.insert_mut(name.into());
            }
            ("include" | "include_next" | "import", _) => self.include(name, rest, at, file)?,
            ("pragma", subject) => {
                self.pending.push(Token::new(Kind::Pragma, &spell(rest), at));
                if subject == "pack" && self.within.is_some() {
                    self.doubt_packing();
                }
                if let Some(guess) = self.within.filter(|_| subject == "pop_macro") {
                    self.doubt_popped(rest, guess);
                }
                // The next `#if` may depend on it. Any other may stand within a macro's arguments.
                if matches!(subject, "push_macro" | "pop_macro")
                    || matches!(text_at(rest, 1), "optimize" | "target")
                {
                    self.flush()?;
                }
            }
            ("embed", _) => {
                let guess =
                    self.output.guesses.add(self.within, "`#embed`, which Holds does not read".into());
                self.pending.extend([Mark::Uses(guess).token(), Token::new(Kind::Number, "0", at)]);
            }
            ("error", _) => self.report(Severity::Note, "header", at, format!("#error {}", spell(rest))),
            ("" | "line" | "warning" | "ident" | "sccs" | "assert" | "unassert", _) => {}
            _ if line[1].kind == Kind::Number => {}
            _ => self.report(Severity::Error, "syntax", at, format!("`#{name}` is not a directive")),
        }
        Ok(())
    }
}
