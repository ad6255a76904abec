//! Preprocessing one function's body again, with the macros that were in force where it stands.

use std::path::PathBuf;

use holds_program::Cancel;

use super::include::{self, File, Search};
use super::macros::Macros;
use super::{Gaps, Preprocessor, Surroundings};
use crate::c::guess::{GuessId, Guesses};
use crate::c::token::{Kind, Origin, Shift, Token, text_at};

/// The macros with which a stretch of the edited file was expanded.
#[derive(Clone)]
pub(super) struct Checkpoint {
    /// The start of its last token.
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

/// The text of a body, from brace to brace.
#[derive(Clone, Copy)]
pub(in crate::c) struct BodyText<'a> {
    pub text: &'a str,
    pub open: &'a Token,
    /// The guess on which the function is read.
    pub within: Option<GuessId>,
}

impl Preprocessor<'_> {
    /// Replaces the macros in some text, and notes the definitions if the text is the edited file's.
    pub(super) fn expand_text(&mut self, text: Vec<Token>) -> super::Limited<Vec<Token>> {
        let last = text.iter().rfind(|token| token.is("}") && !token.origin.included).map(|own| own.origin);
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

    /// The tokens of a body's new text. `None` if either text has an effect on the rest of the file.
    pub fn replace_body(
        &mut self,
        [old, new]: [BodyText; 2],
        guesses: &Guesses,
        surroundings: Surroundings,
    ) -> Option<(Vec<Token>, Shift)> {
        let (replaced, before) = self.expand(old, guesses, surroundings)?;
        let (tokens, after) = self.expand(new, guesses, surroundings)?;
        let shift = Shift::between(replaced.last()?.origin, tokens.last()?.origin);
        if shift.lines != 0 && self.last_line_use.is_some_and(|at| at > shift.from) {
            return None;
        }
        self.spent = after.spent - (before.spent - self.spent).min(self.spent);
        self.checkpoints.iter_mut().for_each(|checkpoint| checkpoint.last = shift.moved(checkpoint.last));
        self.last_line_use = self.last_line_use.map(|at| shift.moved(at)).max(after.last_line_use);
        Some((tokens, shift))
    }

    fn expand(
        &self,
        BodyText { text, open, within }: BodyText,
        guesses: &Guesses,
        surroundings: Surroundings,
    ) -> Option<(Vec<Token>, Macros)> {
        let Origin { start, line, .. } = open.origin;
        let checkpoint = self.checkpoints.get(self.checkpoints.partition_point(|own| own.last < start))?;
        let (mut macros, gaps) = checkpoint.state.clone()?;
        let counter = macros.counter;
        (macros.spent, macros.last_line_use, macros.cancel) = (self.spent, None, Cancel::default());
        let mut preprocessor = Preprocessor::new(surroundings, self.search.clone()?, macros);
        (preprocessor.within, preprocessor.output.gaps) = (within, gaps);
        preprocessor.output.guesses = guesses.without_skipped();

        let mut tokens = include::tokenize_file(text, surroundings.path, surroundings);
        for Token { origin, .. } in &mut tokens {
            (origin.start, origin.end) = (origin.start + start, origin.end + start);
            origin.line = origin.line.wrapping_add(line).wrapping_sub(1);
        }
        *tokens.first_mut()? = open.clone();
        let mut lines = tokens.chunk_by(|_, next| !next.starts_line);
        lines.all(|line| !line[0].is("#") || preprocessor.is_conditional(text_at(line, 1))).then_some(())?;
        preprocessor.macros.spend(tokens.len(), open.origin).ok()?;
        preprocessor.lines(&tokens, &self.file, None, false).ok()?;

        let Preprocessor { output, macros, search, .. } = preprocessor;
        let is_contained = output.problems.is_empty()
            && macros.problems.is_empty()
            && macros.counter == counter
            && output.guesses == guesses.without_skipped()
            && search.sought_files().len() == self.search.as_ref()?.sought_files().len()
            && output.tokens.iter().all(|token| token.kind != Kind::Pragma)
            && output.tokens.last()?.origin.span().end == open.origin.span().start + text.len();
        is_contained.then_some((output.tokens, macros))
    }
}
