//! Preprocessing a part of one function again, with the macros that were in force where it stands.

use std::path::PathBuf;

use holds_program::Cancel;

use super::include::{self, File, Search};
use super::macros::Macros;
use super::{Gaps, Preprocessor, Surroundings};
use crate::c::guess::{GuessId, Guesses};
use crate::c::token::{Kind, Shift, Token, text_at};

/// The macros with which a stretch of the edited file was expanded.
#[derive(Clone)]
pub(super) struct Checkpoint {
    /// The start of its last opening brace.
    last: u32,
    /// `None` if a `_Pragma` changes them within the stretch.
    state: Option<(Macros, Gaps)>,
}

/// What is left of the preprocessor once the file has been read.
#[derive(Clone, Default)]
pub(in crate::c) struct Trail {
    pub(super) checkpoints: Vec<Checkpoint>,
    /// `None` if the reading was given up.
    pub(super) search: Option<Search>,
    pub(super) file: File,
    pub(super) spent: usize,
    pub(super) last_line_use: Option<u32>,
}

/// For a part of the edited file that starts at this offset and on this line.
pub(in crate::c) fn tokenize_at(
    text: &str,
    start: usize,
    line: u32,
    surroundings: Surroundings,
) -> Vec<Token> {
    let mut tokens = include::tokenize_file(text, surroundings.path, surroundings);
    let shift = Shift { from: 0, bytes: start as i32, lines: line.wrapping_sub(1).cast_signed() };
    tokens.iter_mut().for_each(|token| shift.apply(&mut token.origin));
    tokens
}

impl Preprocessor<'_> {
    /// Replaces the macros in some text, and notes the definitions if the text is the edited file's.
    pub(super) fn expand_text(&mut self, text: Vec<Token>) -> super::Limited<Vec<Token>> {
        let last = text.iter().rfind(|token| token.is("{") && !token.origin.included).map(|own| own.origin);
        let state = last.map(|_| (self.macros.definitions(), self.output.gaps));
        let tokens = self.macros.expand(text)?;
        let pops = |token: &Token| token.kind == Kind::Pragma && token.text.contains("pop_macro");
        let state = state.filter(|_| !tokens.iter().rev().skip(1).any(pops));
        self.output.trail.checkpoints.extend(last.map(|last| Checkpoint { last: last.start, state }));
        Ok(tokens)
    }
}

impl Trail {
    /// Whether every header that was sought still has its text, or is still missing.
    pub fn is_current(&self, surroundings: Surroundings) -> bool {
        self.search.as_ref().is_some_and(|search| search.is_current(surroundings.headers))
    }

    pub fn headers(&self) -> impl Iterator<Item = PathBuf> {
        self.search.iter().flat_map(Search::sought_files).cloned()
    }

    /// Expands the new tokens of a part of the function whose body opens at `place`, and which is read within that guess.
    /// `None` if they, or the old ones, have an effect on the rest of the file.
    pub fn replace(
        &mut self,
        [old, new]: [&[Token]; 2],
        place: u32,
        shift: Shift,
        guesses: (&Guesses, Option<GuessId>),
        surroundings: Surroundings,
    ) -> Option<Vec<Token>> {
        if shift.lines != 0 && self.last_line_use.is_some_and(|at| at >= shift.from) {
            return None;
        }
        let (_, before) = self.expand(old, place, guesses, surroundings)?;
        let (tokens, after) = self.expand(new, place, guesses, surroundings)?;
        self.spent = after.spent - (before.spent - self.spent).min(self.spent);
        self.checkpoints.iter_mut().for_each(|checkpoint| checkpoint.last = shift.moved(checkpoint.last));
        self.last_line_use = self.last_line_use.map(|at| shift.moved(at)).max(after.last_line_use);
        Some(tokens)
    }

    fn expand(
        &self,
        tokens: &[Token],
        place: u32,
        (guesses, within): (&Guesses, Option<GuessId>),
        surroundings: Surroundings,
    ) -> Option<(Vec<Token>, Macros)> {
        let checkpoint = self.checkpoints.get(self.checkpoints.partition_point(|own| own.last < place))?;
        let (mut macros, gaps) = checkpoint.state.clone()?;
        let counter = macros.counter;
        (macros.spent, macros.last_line_use, macros.cancel) = (self.spent, None, Cancel::default());
        macros.spend(tokens.len(), Default::default()).ok()?;
        let mut preprocessor = Preprocessor::new(surroundings, self.search.clone()?, macros);
        (preprocessor.within, preprocessor.output.gaps) = (within, gaps);
        preprocessor.output.guesses = guesses.without_skipped();
        let mut lines = tokens.chunk_by(|_, next| !next.starts_line);
        lines.all(|line| !line[0].is("#") || preprocessor.is_conditional(text_at(line, 1))).then_some(())?;
        preprocessor.lines(tokens, &self.file, None, false).ok()?;

        let Preprocessor { output, macros, search, .. } = preprocessor;
        let is_contained = output.problems.is_empty()
            && macros.problems.is_empty()
            && macros.counter == counter
            && output.guesses == guesses.without_skipped()
            && search.sought_files().len() == self.search.as_ref()?.sought_files().len()
            && output.tokens.iter().all(|token| token.kind != Kind::Pragma);
        is_contained.then_some((output.tokens, macros))
    }
}
