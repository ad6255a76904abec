//! Macros whose definitions depend on a guess, and what code that is left out may reach through them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Macro, Macros};
use crate::c::guess::GuessId;
use crate::c::pattern::matches_any;
use crate::c::token::{Kind, Token};

/// What a name's definition, or its lack of one, depends on.
#[derive(Clone, Default)]
pub(super) struct Doubt {
    pub guesses: Vec<GuessId>,
    /// Otherwise it matters only to conditions.
    pub changes_code: bool,
}

impl Macros {
    /// Notes a `#define` or `#undef` that is read under a guess; without one, the name is certain.
    pub fn doubt(&mut self, line: &[Token], guess: Option<GuessId>) {
        let Some(name) = line.first() else { return };
        match guess {
            Some(guess) => {
                self.doubted.get_mut(&name.text).into_iter().for_each(|doubt| doubt.guesses.clear());
                self.doubt_also(line, guess);
            }
            None => self.settle(name),
        }
    }

    fn settle(&mut self, name: &Token) {
        if self.doubted.contains_key(&name.text) {
            self.doubted.remove_mut(&name.text);
        }
    }

    /// Notes one that is skipped on a guess.
    pub fn doubt_also(&mut self, line: &[Token], guess: GuessId) {
        let Some((name, body)) = line.split_first() else { return };
        let earlier = self.defined.get(&name.text).is_some_and(|own| !is_decoration(&own.body));
        let mut doubt = self.doubted.get(&name.text).cloned().unwrap_or_default();
        let is_keyword = matches_any("static extern const volatile signed unsigned long", &name.text);
        doubt.changes_code |= earlier || is_keyword || !is_decoration(body);
        doubt.guesses.extend((!doubt.guesses.contains(&guess)).then_some(guess));
        self.doubted.insert_mut(name.text.clone(), doubt);
    }

    /// Notes that only a guess brings the name in; if it is used, it has this meaning.
    pub fn doubt_presence(&mut self, name: &Token, guess: GuessId) {
        self.doubted.insert_mut(name.text.clone(), Doubt { guesses: vec![guess], changes_code: false });
    }

    /// The name stays as it is, like one that a missing header defines.
    pub fn leave_open(&mut self, name: &Token) {
        self.settle(name);
        let inert =
            Macro { parameters: None, variadic: false, body: Vec::new(), inert: true, is_system: false };
        self.defined.insert_mut(name.text.clone(), inert.into());
    }

    /// The words, and those of the macros that they lead to; `##` among them if one may make any other.
    pub fn words_behind<'t>(&'t self, words: impl Iterator<Item = &'t Arc<str>>) -> FxHashSet<Arc<str>> {
        let (mut all, mut pending) = (FxHashSet::default(), words.collect::<Vec<_>>());
        while let Some(word) = pending.pop() {
            if all.insert(word.clone()) {
                let body = self.defined.get(word).map_or(&[][..], |own| &own.body);
                let pastes_names =
                    |pair: &&[Token]| pair[1].is("##") && pair[0].kind == Kind::Word && body.len() > 3;
                pending.extend(
                    words_of(body).chain(body.windows(2).filter(pastes_names).map(|pair| &pair[1].text)),
                );
            }
        }
        all
    }

    /// Those with parameters that the file or its project defines, as for a list of X-macros.
    pub fn is_own_function(&self, name: &str) -> bool {
        self.defined.get(name).is_some_and(|own| own.parameters.is_some() && !own.is_system && !own.inert)
    }

    pub fn own_functions(&self) -> impl Iterator<Item = &Arc<str>> {
        self.defined.keys().filter(|name| self.is_own_function(name))
    }

    pub fn guesses_behind(&self, name: &str) -> &[GuessId] {
        self.doubted.get(name).map_or(&[], |doubt| &doubt.guesses)
    }
}

/// Whether a macro's replacement changes no meaning, as that of an export macro.
pub(in crate::c::preprocess) fn is_decoration(body: &[Token]) -> bool {
    const WORDS: &str = "attribute declspec inline forceinline cdecl stdcall visibility dllexport dllimport \
        unused deprecated format printf nonnull warn_unused_result always_inline noinline hot cold fallthrough \
        extension restrict register";
    let is_harmless = |token: &Token| match token.kind {
        Kind::Word => matches_any(WORDS, token.text.trim_matches('_')),
        _ => body[0].kind == Kind::Word,
    };
    body.iter().all(is_harmless)
}

pub(in crate::c::preprocess) fn words_of(tokens: &[Token]) -> impl Iterator<Item = &Arc<str>> {
    tokens.iter().filter(|token| token.kind == Kind::Word).map(|word| &word.text)
}
