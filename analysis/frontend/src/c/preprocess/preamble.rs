//! All that is read before a file's first line of code: the compiler's macros, the includer's text, and the opening
//! directives with their headers. It is most of the work and seldom changes, so it is kept from one edit to the next.

use std::path::Path;

use holds_program::Cancel;

use super::include::{File, Search};
use super::macros::Macros;
use super::{COMMAND_LINE, Limited, Preprocessed, Preprocessor, Surroundings};
use crate::c::guess::Mark;
use crate::c::token::{Kind, Origin, Token, text_at};

/// Where the edited file stands in its translation unit.
pub(super) enum Place {
    /// Between declarations, or at the start.
    Alone(File),
    /// The includer has a bracket open where it includes the file.
    Fragment,
    NotReached,
}

/// The state of the preprocessor after the opening directives.
pub(in crate::c) struct Preamble {
    opening: Vec<Token>,
    pub(super) place: Place,
    search: Search,
    macros: Macros,
    output: Preprocessed,
}

/// How many tokens the opening directives have, up to the last `#include` among them and the end of its `#if`.
pub(super) fn length(tokens: &[Token]) -> usize {
    let (mut length, mut read, mut depth, mut includes) = (0, 0, 0, false);
    for line in tokens.chunk_by(|_, next| !next.starts_line) {
        match text_at(line, 1) {
            _ if !line[0].is("#") => break,
            "if" | "ifdef" | "ifndef" => depth += 1,
            "endif" => depth -= 1,
            "include" => includes = true,
            "elif" | "else" | "define" | "undef" | "pragma" | "error" => {}
            // Such as `#line`, whose effect on later lines is not kept.
            _ => break,
        }
        read += line.len();
        if depth == 0 && std::mem::take(&mut includes) {
            length = read;
        }
    }
    length
}

impl Preamble {
    pub(super) fn read(
        opening: &[Token],
        has_guard: bool,
        surroundings: Surroundings,
        cancel: &Cancel,
    ) -> Limited<Preamble> {
        let mut preprocessor = Preprocessor::start(surroundings, cancel)?;
        let place = match surroundings.build.includer.as_ref().filter(|_| !preprocessor.search.has_arrived())
        {
            Some(includer) => preprocessor.read_up_to_file(includer)?,
            None => preprocessor.enter_file(),
        };
        if let Place::Alone(file) = &place {
            preprocessor.macros.spend(opening.len(), Origin::default())?;
            preprocessor.lines(opening, file, None, has_guard)?;
        }
        let Preprocessor { search, macros, output, .. } = preprocessor;
        Ok(Preamble { opening: opening.to_vec(), place, search, macros, output })
    }

    pub(super) fn fits(&self, opening: &[Token], surroundings: Surroundings) -> bool {
        self.opening == opening && self.search.is_current(surroundings.headers)
    }

    pub(super) fn resume<'a>(&self, surroundings: Surroundings<'a>, cancel: &Cancel) -> Preprocessor<'a> {
        let mut macros = self.macros.clone();
        macros.cancel = cancel.clone();
        Preprocessor {
            output: self.output.clone(),
            ..Preprocessor::new(surroundings, self.search.clone(), macros)
        }
    }
}

impl Preprocessor<'_> {
    fn enter_file(&mut self) -> Place {
        let (path, folder) = (self.surroundings.path.map(Path::to_owned), self.search.enter_file());
        Place::Alone(File { path, folder, is_system: false })
    }

    /// Reads what comes before the edited file in its includer.
    fn read_up_to_file(&mut self, includer: &Path) -> Limited<Place> {
        let Some(found) = self.open(File { path: Some(includer.into()), ..File::default() }) else {
            return Ok(Place::NotReached);
        };
        self.file(&found.tokens, &found.file, Some(COMMAND_LINE))?;
        self.flush()?;
        // The `#include` may stand within a declaration, which is then left out.
        let (mut depth, mut whole) = (0, 0);
        for (index, token) in self.output.tokens.iter().enumerate() {
            match (&*token.text, token.kind) {
                ("(" | "[" | "{", _) | (_, Kind::AnnotationStart) => depth += 1,
                (")" | "]" | "}", _) | (_, Kind::AnnotationEnd) => depth -= 1,
                _ => {}
            }
            if depth == 0 && (token.is(";") || token.is("}") || whole == index && token.kind == Kind::Pragma)
            {
                whole = index + 1;
            }
        }
        self.output.tokens.truncate(whole);
        self.output.tokens.push(Mark::Within(None).token());
        Ok(match self.search.has_arrived() {
            false => Place::NotReached,
            true if depth > 0 => Place::Fragment,
            true => self.enter_file(),
        })
    }
}
