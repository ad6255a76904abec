//! Which declarations and bodies depend on a guess of the preprocessor's.

use std::sync::Arc;

use super::{Resolution, Resolver};
use crate::c::guess::{GuessId, Mark};
use crate::c::problem::Refusal;
use crate::c::token::{Extent, Kind};

impl Resolution {
    pub fn rests_on_a_guess(&self, name: &str) -> bool {
        self.file.rests_on.contains_key(name)
    }

    /// The names that the definitions which cannot be read may give to functions.
    pub fn left_out(&self) -> impl Iterator<Item = &Arc<str>> {
        self.file.left_out.iter()
    }
}

impl Resolver<'_> {
    /// Those that its own tokens, its annotations, and the declarations of the names in them depend on.
    fn dependences(&self, extent: Extent) -> Vec<GuessId> {
        let code = self.code;
        let mut guesses: Vec<GuessId> = code.branch_at(extent.first).into_iter().collect();
        guesses.extend(code.branches.range(extent.range()).filter_map(|(_, guess)| *guess));
        let marks = &code.marks[code.marks.partition_point(|(index, _)| *index < extent.first)..];
        guesses.extend(marks.iter().take_while(|(index, _)| *index < extent.end).filter_map(
            |&(index, mark)| match mark {
                Mark::Uses(guess) => Some(guess),
                Mark::Skips(guess) => (index > extent.first).then_some(guess),
                Mark::Within(_) => None,
            },
        ));
        let annotations =
            code.annotations.range(extent.range()).flat_map(|(_, all)| all).flat_map(|own| own.range());
        for index in extent.range().chain(annotations).filter(|index| code.tokens[*index].kind == Kind::Word)
        {
            if index == 0 || !matches!(&*code.tokens[index - 1].text, "." | "->") {
                guesses.extend(self.file.rests_on.get(&code.tokens[index].text).into_iter().flatten());
            }
        }
        guesses.sort_unstable();
        guesses.dedup();
        guesses
    }

    /// Notes the names that a piece of the file's scope has just declared.
    pub(super) fn note_declared(&mut self, piece: Extent) {
        let names = self.scopes.take_new_globals();
        if !self.input.guesses.is_empty() && !self.code.tokens[piece.first].origin.system && !names.is_empty()
        {
            self.file.declarations.push((piece, names));
        }
    }

    /// It takes several passes, as a struct may be defined after the names that are declared with it.
    pub(super) fn find_dependences(&mut self) {
        let (declarations, mut grows) = (std::mem::take(&mut self.file.declarations), true);
        while std::mem::take(&mut grows) {
            for (piece, names) in &declarations {
                let guesses = self.dependences(*piece);
                for name in names.iter().filter(|_| !guesses.is_empty()) {
                    let known = self.file.rests_on.entry(name.clone()).or_default();
                    guesses.iter().for_each(|guess| grows |= known.insert(*guess));
                }
            }
        }
    }

    /// What a function's meaning depends on, beyond its being compiled at all.
    pub(super) fn guess_within(&mut self, head: Extent, body: Extent) -> Option<String> {
        let (guesses, openmp) = (self.input.guesses, &self.code.pragmas.openmp);
        if let Some(&index) =
            openmp.iter().find(|own| head.range().contains(own) || body.range().contains(own))
        {
            if self.build.switches.openmp {
                return Some("OpenMP, which Holds does not model".into());
            }
            if index == openmp[0] {
                let message =
                    "Holds does not model OpenMP, so this file is checked as if built without `-fopenmp`";
                self.notes().refusals.push(Refusal::note("unsupported", Extent::token(index), message));
            }
        }
        let words = self.code.tokens[head.range()].iter().take_while(|token| !token.is("{"));
        if words.filter(|token| token.kind == Kind::String).any(|option| option.text.contains("wrapv")) {
            return Some("an option in an attribute, which Holds does not follow".into());
        }
        if guesses.is_empty() {
            return None;
        }
        let [first, last] = [head.first, body.end - 1].map(|index| self.code.branch_at(index));
        let is_given = |guess: &GuessId| guesses.is_given(*guess, first) && guesses.is_given(*guess, last);
        // What stands just before the body belongs to the head.
        let all =
            [Extent::new(head.first, head.end + 1), body].into_iter().flat_map(|own| self.dependences(own));
        let guess = guesses.everywhere.or_else(|| all.filter(|own| !is_given(own)).min())?;
        Some(guesses.subject(guess).into())
    }
}
