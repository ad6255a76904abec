//! Conditionals whose answer Holds cannot know, such as an `#ifdef` after a header that was not found.
//!
//! The preprocessor follows the likelier branch, and leaves marks among its tokens. Code within that branch is judged as
//! usual, since it is right if it is compiled at all. Other code that depends on the choice gets no verdict.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::token::{Kind, Origin, Token};

/// A place in `Guesses::all`.
pub(super) type GuessId = u16;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Mark {
    /// What follows lies in the branch that was taken on this guess, or in none.
    Within(Option<GuessId>),
    /// The next token depends on the guess.
    Uses(GuessId),
    /// Whole declarations or statements are left out here on this guess. The token has the place of a body among them.
    Skips(GuessId),
}

#[derive(Clone, PartialEq)]
pub(super) struct Guess {
    /// The one in whose branch it is made.
    pub outer: Option<GuessId>,
    /// Such as "`DEBUG`, which a header that was not found may define".
    pub subject: String,
}

#[derive(Clone, PartialEq, Default)]
pub(super) struct Guesses {
    all: Vec<Guess>,
    /// The words of the code that was left out.
    skipped: BTreeSet<Arc<str>>,
    /// One that the whole file rests on.
    pub everywhere: Option<GuessId>,
}

impl Mark {
    pub fn token(self) -> Token {
        Token::new(Kind::Mark(self), "", Origin::default())
    }
}

impl Guesses {
    pub fn add(&mut self, outer: Option<GuessId>, subject: String) -> GuessId {
        match GuessId::try_from(self.all.len()) {
            Ok(id) => {
                self.all.push(Guess { outer, subject });
                id
            }
            // With no number left to tell it from the others, everything rests on it.
            Err(_) => *self.everywhere.insert(GuessId::MAX),
        }
    }

    pub fn doubt_all(&mut self, subject: String) {
        self.everywhere = Some(self.add(None, subject));
    }

    pub fn skip(&mut self, words: impl IntoIterator<Item = Arc<str>>) {
        self.skipped.extend(words);
    }

    pub fn without_skipped(&self) -> Guesses {
        Guesses { all: self.all.clone(), skipped: BTreeSet::new(), everywhere: self.everywhere }
    }

    pub fn skipped(&self) -> impl Iterator<Item = &Arc<str>> {
        self.skipped.iter()
    }

    /// Whether code that was left out may declare or define the name.
    pub fn may_declare(&self, name: &str) -> bool {
        self.skipped.contains(name)
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn subject(&self, guess: GuessId) -> &str {
        &self.all[usize::from(guess)].subject
    }

    /// Whether it is the guess that no missing header defines the macro.
    pub fn is_about(&self, guess: GuessId, name: &str) -> bool {
        self.subject(guess).split('`').nth(1) == Some(name)
    }

    /// Whether code in the branch of `within` is compiled only if `guess` is right.
    pub fn is_given(&self, guess: GuessId, within: Option<GuessId>) -> bool {
        std::iter::successors(within, |own| self.all[usize::from(*own)].outer).any(|own| own == guess)
    }
}
