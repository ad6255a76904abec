//! Finding and reading headers, in the order in which GCC searches for them.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{COMMAND_LINE, Limited, Preprocessor, Surroundings, built_in, conditional, over_limit};
use crate::c::build::{Build, Family, Literals, Standard, System};
use crate::c::guess::{GuessId, Mark};
use crate::c::pattern::matches_any;
use crate::c::problem::problem;
use crate::c::token::{Kind, Lexis, Origin, Token, spell, tokenize, tokenize_with};
use crate::c::{Headers, library, limits};
use crate::{Problem, Severity};

/// Headers that may come with a compiler, apart from those of intrinsics.
const COMPILERS_OWN: &str = "std* arm_* arm64* riscv_* sanitizer/* fuzzer/* cpuid.h tgmath.h unwind.h omp.h \
    mm_malloc.h mm3dnow.h varargs.h vadefs.h cet.h altivec.h inttypes.h";

/// A file that is being read.
#[derive(Clone, Default)]
pub(super) struct File {
    /// As it was found: the folder of a link is searched, not that of its target.
    pub path: Option<PathBuf>,
    /// Where in the search it was found, unless that was beside another file.
    pub folder: Option<usize>,
    pub is_system: bool,
}

pub(super) struct HeaderName {
    name: String,
    quoted: bool,
}

#[derive(Clone, Default)]
pub(super) struct Search {
    /// Each with whether it is the system's.
    folders: Vec<(PathBuf, bool)>,
    /// How many serve only names in quotes.
    for_quotes: usize,
    /// By their real paths.
    files: FxHashMap<PathBuf, Option<Header>>,
    /// Headers that are not read again.
    once: FxHashSet<PathBuf>,
    /// Those that have been left out on a guess.
    skipped: FxHashSet<(PathBuf, GuessId)>,
    /// While what comes before the edited file is read: its real path, and how it was found once it is.
    sought: Option<PathBuf>,
    /// How many of its inclusions are still to be read as those of any header.
    earlier: usize,
    arrived: Option<File>,
}

impl Search {
    /// A folder counts once, and one that is a system folder counts as that even if `-I` names it too.
    pub fn new(Surroundings { path, build, installation, headers, inclusion, .. }: Surroundings) -> Search {
        let folders = &build.folders;
        let real = |list: &[PathBuf]| list.iter().map(|folder| headers.real_path(folder)).collect::<Vec<_>>();
        let standard = real(&installation.folders);
        let late = [real(&folders.system), standard.clone(), real(&folders.after)].concat();
        let early = |list| real(list).into_iter().filter(|folder| !late.contains(folder));
        let distinct = |list: &mut dyn Iterator<Item = PathBuf>| {
            let mut seen = FxHashSet::default();
            let unseen = list.filter(|folder| seen.insert(folder.clone()));
            unseen.map(|folder| (folder.clone(), standard.contains(&folder))).collect::<Vec<_>>()
        };
        let mut quotes = distinct(&mut early(&folders.quote));
        let brackets = distinct(&mut early(&folders.user).chain(late.iter().cloned()));
        quotes.pop_if(|last| Some(&*last) == brackets.first());
        let sought = path.map(|path| headers.real_path(path));
        Search {
            sought,
            earlier: inclusion,
            for_quotes: quotes.len(),
            folders: [quotes, brackets].concat(),
            ..Search::default()
        }
    }

    pub fn read_once(&mut self, path: Option<&Path>, headers: &dyn Headers) {
        self.once.extend(path.map(|path| headers.real_path(path)));
    }

    /// Whether every header that was sought still has its text, or is still missing.
    pub fn is_current(&self, headers: &dyn Headers) -> bool {
        self.files.iter().all(|(path, header)| match (read_text(headers, path), header) {
            (Some(text), Some(own)) => Arc::ptr_eq(&text, &own.text) || text == own.text,
            (text, own) => text.is_none() && own.is_none(),
        })
    }

    pub fn sought_files(&self) -> impl ExactSizeIterator<Item = &PathBuf> {
        self.files.keys()
    }

    pub fn has_arrived(&self) -> bool {
        self.arrived.is_some()
    }

    /// Returns where in the search the edited file was found, if it was.
    pub fn enter_file(&mut self) -> Option<usize> {
        self.sought = None;
        self.arrived.take()?.folder
    }
}

#[derive(Clone)]
struct Header {
    text: Arc<str>,
    tokens: Arc<[Token]>,
}

/// The tokens of each header, kept while its text stays the same. The files of a project share them.
#[derive(Default)]
pub(in crate::c) struct HeaderTokens(Mutex<FxHashMap<(PathBuf, Lexis, Literals), Header>>);

impl HeaderTokens {
    fn get(&self, path: &Path, text: Arc<str>, surroundings: Surroundings) -> Header {
        let key = (path.to_owned(), lexis(surroundings.build), surroundings.build.switches.literals);
        let headers = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = headers().get(&key).filter(|own| own.text == text).map(|own| own.tokens.clone());
        let header = Header {
            tokens: known.unwrap_or_else(|| tokenize_file(&text, Some(path), surroundings).into()),
            text,
        };
        headers().insert(key, header.clone());
        header
    }
}

fn lexis(build: &Build) -> Lexis {
    Lexis {
        trigraphs: build.has_trigraphs(),
        old_comments: build.switches.strict && build.standard() < Standard::C99,
    }
}

pub(super) struct Found {
    pub file: File,
    real_path: PathBuf,
    pub tokens: Arc<[Token]>,
}

/// Narrow literals get the bytes that the compiler finds in the file.
pub(super) fn tokenize_file(text: &str, path: Option<&Path>, surroundings: Surroundings) -> Vec<Token> {
    let Surroundings { build, headers, .. } = surroundings;
    let mut tokens = tokenize_with(text, lexis(build));
    for token in tokens.iter_mut().filter(|token| matches!(token.kind, Kind::String | Kind::Character)) {
        let (is_narrow, is_ascii) = (token.text.starts_with(['"', '\'']), token.text.is_ascii());
        let has_code_point = || is_narrow && (token.text.contains("\\u") || token.text.contains("\\U"));
        let bytes = match (build.switches.literals, path) {
            (Literals::AsSaved, Some(path)) if is_narrow && !is_ascii => {
                escape_bytes(&token.text, |own| headers.encode(path, own))
            }
            (Literals::Unknown, _) if !is_ascii || has_code_point() => None,
            _ => continue,
        };
        match bytes {
            Some(text) => (token.respelled, token.text) = (!token.is(&text), text.into()),
            None if !is_narrow => (token.kind, token.text) = (Kind::Word, library::UNKNOWN_VALUE.into()),
            None if token.kind == Kind::String => {
                (token.kind, token.text) = (Kind::Word, library::UNKNOWN_TEXT.into())
            }
            None => (token.kind, token.text) = (Kind::Word, library::UNKNOWN_INT.into()),
        }
    }
    tokens
}

impl Preprocessor<'_> {
    /// `-imacros` comes before `-include`, wherever it stands.
    pub(super) fn read_forced(&mut self) -> Limited<()> {
        let Surroundings { build, path, .. } = self.surroundings;
        let (macros, whole): (Vec<_>, Vec<_>) = build.forced.iter().partition(|forced| forced.macros_only);
        for forced in macros.into_iter().chain(whole) {
            if self.search.has_arrived() {
                break;
            }
            let beside = forced.folder.as_ref().map(|folder| folder.join("-")).or(path.map(Path::to_owned));
            let (header, kept) =
                (HeaderName { name: forced.name.clone(), quoted: true }, self.output.tokens.len());
            self.read(&header, false, COMMAND_LINE, &File { path: beside, ..File::default() })?;
            self.flush()?;
            if forced.macros_only {
                self.output.tokens.truncate(kept);
            }
        }
        Ok(())
    }

    pub(super) fn include(
        &mut self,
        directive: &str,
        rest: &[Token],
        at: Origin,
        from: &File,
    ) -> Limited<()> {
        let outer = self.within;
        let header = match header_name(rest) {
            None => {
                let mut tokens = self.macros.expand(rest.to_vec())?;
                // Another header may be meant, which then is missing.
                for token in &tokens {
                    if let Kind::Mark(Mark::Uses(guess)) = token.kind {
                        self.output.gaps.missing_header = true;
                        self.enter_branch(Some(guess));
                    }
                }
                tokens.retain(|token| !matches!(token.kind, Kind::Mark(_)));
                header_name(&tokens)
            }
            header => header,
        };
        match header {
            Some(header) => {
                self.read(&header, directive == "include_next", at, from)?;
                if directive == "import"
                    && let Some(found) = self.find(&header, false, from)
                {
                    self.search.once.insert(found.real_path);
                }
            }
            None if self.output.gaps.missing_header => self.note_missing(&spell(rest), at),
            None => self.report(Severity::Error, "syntax", at, "`#include` needs \"FILE\" or <FILE>".into()),
        }
        self.enter_branch(outer);
        Ok(())
    }

    /// An `#include` that is left out on a guess leaves out all the lines of a project's header.
    pub(super) fn skip_header(&mut self, rest: &[Token], guess: GuessId, from: &File) {
        self.pending.push(Mark::Skips(guess).token());
        match header_name(rest).and_then(|header| self.find(&header, false, from)) {
            Some(found) if found.file.is_system => {}
            Some(Found { file, real_path, tokens }) => {
                let is_guarded =
                    conditional::guard(&tokens).is_some_and(|guard| self.macros.is_defined(guard));
                let is_read = is_guarded || self.search.once.contains(&real_path);
                if !is_read
                    && self.search.skipped.len() < limits::SKIPPED_HEADERS
                    && self.search.skipped.insert((real_path, guess))
                {
                    for line in tokens.chunk_by(|_, next| !next.starts_line) {
                        self.skip(line, Some(guess), &file, false);
                    }
                }
                self.output.gaps.missing_header |= self.search.skipped.len() == limits::SKIPPED_HEADERS;
            }
            None => self.output.gaps.missing_header |= !rest.first().is_some_and(|first| first.is("<")),
        }
    }

    /// `None` if only the compiler can tell.
    pub(super) fn has_include(&mut self, header: &HeaderName, next: bool, from: &File) -> Option<bool> {
        let Surroundings { build, installation, .. } = self.surroundings;
        if self.find(header, next, from).is_some() {
            return Some(true);
        }
        if built_in::is_freestanding(&header.name) && !build.folders.no_standard {
            return Some(!next || !from.is_system);
        }
        // A build may be yet to make it.
        let headers = self.surroundings.headers;
        let is_absent =
            |folder: &Path| !headers.exists(folder) && folder.ancestors().any(|own| headers.exists(own));
        if self.output.gaps.missing_header || build.header_folders().any(is_absent) {
            return None;
        }
        let may_be_compilers = installation.version.is_none()
            && !build.folders.no_standard
            && (header.name.ends_with("intrin.h") || matches_any(COMPILERS_OWN, &header.name));
        match installation.has_library {
            true => (!may_be_compilers).then_some(false),
            false
                if matches_any("assert.h ctype.h errno.h math.h stdio.h stdlib.h string.h", &header.name) =>
            {
                Some(true)
            }
            false => header.quoted.then_some(false),
        }
    }

    fn read(&mut self, header: &HeaderName, next: bool, at: Origin, from: &File) -> Limited<()> {
        self.output.gaps.generic_math |= header.name == "tgmath.h";
        let Some(Found { file, real_path, tokens }) = self.find(header, next, from) else {
            return self.read_built_in(&header.name, at);
        };
        let guarded = conditional::guard(&tokens).is_some_and(|guard| self.macros.is_defined(guard));
        if guarded || self.search.once.contains(&real_path) {
            return Ok(());
        }
        if self.search.sought.as_ref() == Some(&real_path) {
            let Some(earlier) = self.search.earlier.checked_sub(1) else {
                self.search.arrived = Some(file);
                return Ok(());
            };
            self.search.earlier = earlier;
        }
        if self.open_files.len() > limits::PREPROCESSOR_DEPTH {
            let (name, limit) = (&header.name, limits::PREPROCESSOR_DEPTH);
            return over_limit(at, format!("`{name}` is included more than {limit} headers deep"));
        }
        self.macros.spend(tokens.len() + 1, at)?;
        self.enter_header(&tokens, &file, at)
    }

    /// The system's headers mean the same wherever they are first included: only whether they are is a guess.
    fn enter_header(&mut self, tokens: &[Token], file: &File, at: Origin) -> Limited<()> {
        let outer = self.within;
        self.enter_branch(outer.filter(|_| !file.is_system));
        let around = self.around_system;
        self.around_system = around.or(outer.filter(|_| file.is_system && !at.system));
        self.file(tokens, file, Some(Origin { included: true, system: file.is_system, ..at }))?;
        self.around_system = around;
        self.enter_branch(outer);
        Ok(())
    }

    fn read_built_in(&mut self, name: &str, at: Origin) -> Limited<()> {
        let Some(header) = built_in::header(name) else {
            self.note_missing(name, at);
            return Ok(());
        };
        self.output.gaps.abridged_header |= header.abridged;
        if name == "assert.h" || !self.macros.built_in.iter().any(|own| own == name) {
            // Where the system's header leads on to the compiler's, nothing is left out.
            self.macros.built_in.extend((!at.system || header.abridged).then(|| name.into()));
            self.enter_header(&tokenize(header.text), &File { is_system: true, ..File::default() }, at)?;
        }
        Ok(())
    }

    fn note_missing(&mut self, name: &str, at: Origin) {
        self.output.gaps.missing_header = true;
        self.macros.undefined = Default::default();
        self.output.guesses.skip(self.macros.words_behind(self.macros.own_functions()));
        // Within a declaration or a body, what it holds would be a part of that.
        let guess = self.output.guesses.add(self.within, format!("`{name}`, which was not found"));
        self.macros.missing = Some(guess);
        self.pending.push(Mark::Skips(guess).token());
        let message = format!("`{name}` was not found, so what it declares is unknown");
        let help = Some("name its folder with `-I`, or in compile_commands.json".into());
        self.output.problems.push(Problem { help, ..problem(Severity::Note, "header", at.span(), message) });
    }

    fn find(&mut self, HeaderName { name, quoted }: &HeaderName, next: bool, from: &File) -> Option<Found> {
        let build = self.surroundings.build;
        let name = if build.target.is_windows() { name.replace('\\', "/") } else { name.clone() };
        let next = next && (from.folder.is_some() || self.open_files.len() > 1);
        let mut candidates = Vec::new();
        // Clang's `#include_next` goes on from the includer's folder, where GCC's starts afresh.
        let position = from.folder.filter(|_| build.compiler.family == Family::Clang);
        let beside = |folder: &Path| File {
            path: Some(folder.join(&name)),
            folder: position,
            is_system: from.is_system,
        };
        if Path::new(&name).is_absolute() {
            candidates.push(beside(Path::new("")));
        } else if *quoted && !next && !build.folders.not_beside {
            candidates.extend(from.path.as_deref().and_then(Path::parent).map(beside));
            // cl.exe goes on to the folders of all the files that led here.
            let outer = self.open_files.iter().rev().skip(1).filter_map(|path| path.as_deref()?.parent());
            candidates.extend(outer.filter(|_| build.target.system == System::Windows).map(beside));
        }
        let first = match from.folder {
            Some(folder) if next => folder + 1,
            _ if *quoted || next && build.compiler.family == Family::Gcc => 0,
            _ => self.search.for_quotes,
        };
        for (position, (folder, is_system)) in self.search.folders.iter().enumerate().skip(first) {
            candidates.push(File {
                path: Some(folder.join(&name)),
                folder: Some(position),
                is_system: *is_system,
            });
        }
        candidates.into_iter().find_map(|file| self.open(file))
    }

    pub(super) fn open(&mut self, file: File) -> Option<Found> {
        let headers = self.surroundings.headers;
        let real_path = headers.real_path(file.path.as_deref()?);
        if !self.search.files.contains_key(&real_path) {
            let header = |text| self.surroundings.header_tokens.get(&real_path, text, self.surroundings);
            let header = read_text(headers, &real_path).map(header);
            self.search.files.insert(real_path.clone(), header);
        }
        Some(Found { tokens: self.search.files[&real_path].as_ref()?.tokens.clone(), file, real_path })
    }
}

fn read_text(headers: &dyn Headers, path: &Path) -> Option<Arc<str>> {
    headers.read(path).filter(|text| text.len() <= limits::FILE_BYTES)
}

pub(super) fn header_name(tokens: &[Token]) -> Option<HeaderName> {
    let first = tokens.first()?;
    if first.kind == Kind::String {
        return Some(HeaderName { name: first.text.trim_matches('"').into(), quoted: true });
    }
    let close = tokens.iter().position(|token| token.is(">")).filter(|_| first.is("<"))?;
    Some(HeaderName { name: spell(&tokens[1..close]), quoted: false })
}

/// The literal, with an escape for each byte of a character that its file does not hold in UTF-8.
fn escape_bytes(literal: &str, encode: impl Fn(&str) -> Option<Vec<u8>>) -> Option<String> {
    let mut escaped = String::new();
    for character in literal.chars() {
        let own = character.to_string();
        match if character.is_ascii() { own.clone().into_bytes() } else { encode(&own)? } {
            bytes if bytes == own.as_bytes() => escaped.push(character),
            bytes => bytes.iter().for_each(|byte| _ = write!(escaped, "\\{byte:03o}")),
        }
    }
    Some(escaped)
}
