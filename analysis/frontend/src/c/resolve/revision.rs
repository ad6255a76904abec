//! Resolving one body again after an edit, against the declarations as they stand.

use std::collections::BTreeSet;

use super::uses::Use;
use super::{Input, Resolution};
use crate::c::ast::RoutineId;
use crate::c::token::Extent;

/// Whether a new body uses the rest of the file as the old one did.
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
    pub fn replace_body(&mut self, input: Input, routine: RoutineId, body: Extent) -> Option<Uses> {
        let draft = &mut self.file.drafts[routine];
        draft.source.as_mut()?.body = Some(body);
        self.is_revisable.then_some(())?;
        let old = std::mem::take(&mut draft.notes).uses;
        self.file
            .annotations
            .extend(input.code.annotations.range(body.range()).map(|(at, all)| (*at, all.clone())));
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
