//! What code that Holds does not read may do with the file's functions and variables.

use super::Resolver;
use super::scope::Symbol;
use super::uses::Use;
use crate::c::library;
use crate::c::token::{Extent, Kind};

impl Resolver<'_> {
    pub(super) fn allow_for_unseen_code(&mut self) {
        let guesses = self.input.guesses;
        let has_word = |word: &str| guesses.may_declare(word) || guesses.may_declare(&format!("__{word}__"));
        for name in guesses.skipped() {
            self.note_if(library::starts_concurrency(name), Use::StartsConcurrency);
            self.escape(name);
            if let Some(&Symbol::Routine(routine)) = self.scopes.global(name).filter(|_| has_word("weak")) {
                self.program.routines[routine].replaceable = true;
            }
        }
        self.note_if(has_word("constructor") || self.input.is_included, Use::RunsBeforeMain);
        let may_name_any = has_word("constructor") || guesses.may_declare("##");
        let exposes_all = may_name_any || self.input.is_included;
        for object in self.program.objects.of(None) {
            self.note_if(exposes_all && self.program.objects[object].file_scope, Use::Exposes(object));
        }
        for id in 0..self.program.routines.len() {
            let may_be_named = self.file.drafts[id].reached && &*self.program.routines[id].name != "main";
            self.note_if(may_be_named && may_name_any, Use::NamesUnseen(id));
        }
        for name in &self.code.pragmas.weak {
            match self.scopes.global(name) {
                Some(&Symbol::Object(object)) => self.program.objects[object].stop_modelling(),
                Some(&Symbol::Routine(routine)) => self.program.routines[routine].replaceable = true,
                _ => {}
            }
        }
        if self.input.is_included {
            self.program.routines.iter_mut().for_each(|routine| routine.is_entry = true);
        }
        self.follow_references();
    }

    pub(super) fn follow_references(&mut self) {
        for name in std::mem::take(&mut self.file.referred) {
            self.escape(&name);
            if let Some(&Symbol::Object(object)) = self.scopes.global(&name) {
                self.program.objects[object].stop_modelling();
                self.note_scope_change(true);
            }
        }
    }

    /// Allows for code that is not modelled: it may do anything with what it names.
    pub(super) fn expose(&mut self, extent: Extent) {
        let tokens = &self.code.tokens[extent.range()];
        let starts =
            tokens.iter().any(|token| !token.origin.system && library::starts_concurrency(&token.text));
        self.note_if(starts, Use::StartsConcurrency);
        self.let_escape(extent);
        self.drop_annotations(extent);
    }

    /// Those within the extent, after its first token.
    pub(super) fn drop_annotations(&mut self, extent: Extent) {
        let within = self
            .file
            .annotations
            .range(extent.range())
            .map(|(before, _)| *before)
            .filter(|own| *own > extent.first);
        for before in within.collect::<Vec<_>>() {
            // Ghost code among them may write what it names.
            self.file.annotations.remove(&before).into_iter().flatten().for_each(|own| self.let_escape(own));
        }
    }

    pub(super) fn let_escape(&mut self, extent: Extent) {
        let words = self.code.tokens[extent.range()].iter().filter(|token| token.kind == Kind::Word);
        let outer =
            self.scopes.see_ghosts(self.code.tokens.get(extent.first).is_some_and(|own| own.in_annotation));
        words.for_each(|word| self.escape(&word.text));
        self.scopes.see_ghosts(outer);
    }

    fn escape(&mut self, name: &str) {
        match self.scopes.global(name) {
            Some(&Symbol::Object(object)) => self.note(Use::Exposes(object)),
            Some(&Symbol::Routine(routine)) => {
                self.note(Use::NamesUnseen(routine));
                self.reach(routine);
            }
            _ => {}
        }
    }
}
