//! What code that Holds does not read may do with the file's functions and variables.

use super::Resolver;
use super::scope::Symbol;
use crate::c::library;
use crate::c::token::{Extent, Kind};

impl Resolver<'_> {
    pub(super) fn allow_for_unseen_code(&mut self) {
        let guesses = self.input.guesses;
        let has_word = |word: &str| guesses.may_declare(word) || guesses.may_declare(&format!("__{word}__"));
        for name in guesses.skipped() {
            self.program.concurrent |= library::starts_concurrency(name);
            self.escape(name);
            if let Some(&Symbol::Routine(routine)) = self.scopes.global(name).filter(|_| has_word("weak")) {
                self.program.routines[routine].replaceable = true;
            }
        }
        self.program.constructors |= has_word("constructor") || self.input.is_included;
        if has_word("constructor") || guesses.may_declare("##") {
            self.program.objects.iter_mut().for_each(|object| object.escaped |= object.file_scope);
            for (routine, draft) in self.program.routines.iter_mut().zip(&self.drafts) {
                routine.is_named_unseen |= draft.reached && &*routine.name != "main";
            }
        }
        for (routine, draft) in self.program.routines.iter_mut().zip(&self.drafts) {
            let is_exported = draft.reached && !routine.is_static && &*routine.name != "main";
            routine.is_named_unseen |= is_exported && self.build.linked_names.contains(&*routine.name);
        }
        for name in &self.code.pragmas.weak {
            match self.scopes.global(name) {
                Some(&Symbol::Object(object)) => self.program.objects[object].stop_modelling(),
                Some(&Symbol::Routine(routine)) => self.program.routines[routine].replaceable = true,
                _ => {}
            }
        }
        if self.input.is_included {
            self.program.objects.iter_mut().for_each(|object| object.escaped |= object.file_scope);
            self.program.routines.iter_mut().for_each(|routine| routine.is_entry = true);
        }
        self.follow_references();
    }

    pub(super) fn follow_references(&mut self) {
        for name in std::mem::take(&mut self.referred) {
            self.escape(&name);
            if let Some(&Symbol::Object(object)) = self.scopes.global(&name) {
                self.program.objects[object].stop_modelling();
            }
        }
    }

    /// Allows for code that is not modelled: it may do anything with what it names.
    pub(super) fn expose(&mut self, extent: Extent) {
        let tokens = &self.code.tokens[extent.range()];
        self.program.concurrent |=
            tokens.iter().any(|token| !token.origin.system && library::starts_concurrency(&token.text));
        self.let_escape(extent);
        self.drop_annotations(extent);
    }

    /// Those within the extent, after its first token.
    pub(super) fn drop_annotations(&mut self, extent: Extent) {
        let within = self
            .annotations
            .range(extent.range())
            .map(|(before, _)| *before)
            .filter(|own| *own > extent.first);
        for before in within.collect::<Vec<_>>() {
            // Ghost code among them may write what it names.
            self.annotations.remove(&before).into_iter().flatten().for_each(|own| self.let_escape(own));
        }
    }

    pub(super) fn let_escape(&mut self, extent: Extent) {
        let words = self.code.tokens[extent.range()].iter().filter(|token| token.kind == Kind::Word);
        let outer = self.scopes.see_ghosts(extent.first >= self.code.length);
        words.for_each(|word| self.escape(&word.text));
        self.scopes.see_ghosts(outer);
    }

    fn escape(&mut self, name: &str) {
        match self.scopes.global(name) {
            Some(&Symbol::Object(object)) => self.program.objects[object].escaped = true,
            Some(&Symbol::Routine(routine)) => {
                self.program.routines[routine].is_named_unseen = true;
                self.reach(routine);
            }
            _ => {}
        }
    }
}
