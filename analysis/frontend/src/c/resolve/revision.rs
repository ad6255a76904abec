//! Resolving one function again after an edit, against the declarations as they stand.

use std::collections::BTreeSet;

use super::uses::Use;
use super::{Input, Resolution};
use crate::c::acsl;
use crate::c::ast::RoutineId;
use crate::c::token::Extent;

/// The part of a function that has new tokens.
pub(in crate::c) enum Replacement {
    Body(Extent),
    /// The annotations before its head.
    Contract {
        earlier: Vec<Extent>,
    },
}

/// Whether the new text uses the rest of the file as the old one did.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::c) enum Uses {
    Same,
    Changed,
}

impl Resolution {
    /// Whether each body means the same in whatever order they are resolved.
    pub(super) fn has_independent_bodies(&self) -> bool {
        self.file.drafts.iter().all(|draft| !draft.notes.uses.contains(&Use::ChangesFileScope))
    }

    /// `None` if the whole file must be resolved again, and this resolution dropped.
    pub fn revise(&mut self, input: Input, routine: RoutineId, replacement: Replacement) -> Option<Uses> {
        self.is_revisable.then_some(())?;
        let draft = &mut self.file.drafts[routine];
        let source = draft.source.as_mut()?;
        match replacement {
            Replacement::Body(body) => source.body = Some(body),
            Replacement::Contract { earlier } => {
                let now = input.code.annotations.get(&source.head.first).cloned().unwrap_or_default();
                let is_contract = |own: &Extent| {
                    acsl::clauses(&input.code.tokens, *own).iter().any(|own| own.is_of_contract())
                };
                // Another annotation may declare something, and a name in a contract may make the function rest on a guess.
                (earlier.iter().chain(&now).all(is_contract) && self.file.rests_on.is_empty())
                    .then_some(())?;
                let place = draft.first_own_contract;
                draft.contracts.splice(
                    place..place + earlier.len(),
                    now.into_iter().map(|own| (own, draft.parameters.clone())),
                );
            }
        }
        let body = source.body?;
        let old = std::mem::take(&mut draft.notes).uses;
        self.file.annotations.extend(
            input.code.annotations.range(body.first + 1..body.end).map(|(at, all)| (*at, all.clone())),
        );
        self.resolver(input).define(routine);
        let new = &self.file.drafts[routine].notes.uses;
        if *new == old {
            return Some(Uses::Same);
        }
        let is_far_reaching = |used: &Use| matches!(used, Use::ChangesFileScope | Use::LendsMemory);
        (!new.symmetric_difference(&old).any(is_far_reaching) && self.needs_the_same_bodies())
            .then_some(())?;
        self.resolver(input).apply_uses();
        Some(Uses::Changed)
    }

    /// Whether the functions of headers that are needed are still those that have been resolved.
    fn needs_the_same_bodies(&self) -> bool {
        let needs = |uses: &BTreeSet<Use>| {
            let routine = |used: &Use| if let Use::Needs(routine) = used { Some(*routine) } else { None };
            uses.iter().map_while(routine).collect::<Vec<_>>()
        };
        let drafts = &self.file.drafts;
        let (mut pending, mut needed) = (self.file.roots.clone(), vec![false; drafts.len()]);
        while let Some(routine) = pending.pop() {
            if !std::mem::replace(&mut needed[routine], drafts[routine].source.is_some()) {
                pending.extend(needs(&drafts[routine].notes.uses));
            }
        }
        self.program.routines.iter().map(|routine| routine.definition.is_some()).eq(needed)
    }
}
