//! What a piece of code does with the file's functions and variables.
//!
//! Each body keeps its own list, so that an edit can take back what the old text did.

use std::collections::BTreeSet;

use super::Resolver;
use crate::c::ast::{ObjectId, RoutineId};
use crate::c::library;
use crate::c::problem::Refusal;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Use {
    /// It needs the function's body, which a header's function has only if something does.
    Needs(RoutineId),
    Calls(RoutineId),
    TakesAddress(RoutineId),
    /// Code that is not modelled names the function.
    NamesUnseen(RoutineId),
    /// Code that is not modelled names the object.
    Exposes(ObjectId),
    /// It may name any variable that is declared outside functions.
    ExposesAll,
    StartsConcurrency,
    RunsBeforeMain,
    /// It takes the address of a function like `exit`.
    PointsToExit,
    /// It gives a stream some memory of the program, which changes what all input and output may write.
    LendsMemory,
    /// It changes what other bodies see, as an `extern` within a block does.
    ChangesFileScope,
}

/// What resolving a body, or all that stands outside bodies, has left behind.
#[derive(Default)]
pub(super) struct Notes {
    pub uses: BTreeSet<Use>,
    pub refusals: Vec<Refusal>,
}

impl Resolver<'_> {
    /// Those of the code that is being resolved.
    pub(super) fn notes(&mut self) -> &mut Notes {
        match self.body.routine {
            Some(routine) => &mut self.file.drafts[routine].notes,
            None => &mut self.file.notes,
        }
    }

    pub(super) fn note(&mut self, used: Use) {
        self.notes().uses.insert(used);
    }

    pub(super) fn note_if(&mut self, condition: bool, used: Use) {
        if condition {
            self.note(used);
        }
    }

    /// Marks the program's functions and variables with all their uses.
    pub(super) fn apply_uses(&mut self) {
        let program = &mut *self.program;
        (program.concurrent, program.constructors, program.points_to_exit) = (false, false, false);
        program.objects.of(None).for_each(|object| program.objects[object].escaped = false);
        for routine in &mut program.routines {
            (routine.address_taken, routine.is_named_unseen) = (false, false);
            routine.callers.clear();
        }
        let bodies = self.file.drafts.iter().enumerate().map(|(id, draft)| (Some(id), &draft.notes));
        let mut exposes_all = false;
        for (user, notes) in bodies.chain([(None, &self.file.notes)]) {
            for used in &notes.uses {
                match *used {
                    Use::Needs(_) | Use::LendsMemory | Use::ChangesFileScope => {}
                    Use::Calls(routine) => program.routines[routine].callers.extend(user),
                    Use::TakesAddress(routine) => program.routines[routine].address_taken = true,
                    Use::NamesUnseen(routine) => program.routines[routine].is_named_unseen = true,
                    Use::Exposes(object) => program.objects[object].escaped = true,
                    Use::ExposesAll => exposes_all = true,
                    Use::StartsConcurrency => program.concurrent = true,
                    Use::RunsBeforeMain => program.constructors = true,
                    Use::PointsToExit => program.points_to_exit = true,
                }
            }
        }
        for id in program.objects.of(None).filter(|_| exposes_all) {
            let object = &mut program.objects[id];
            object.escaped |= object.file_scope && !object.is_ghost;
        }
        let has_handler = program.definitions().any(|(id, own)| {
            let routine = &program.routines[id];
            let is_uncalled = routine.callers.is_empty() && own.parameters.is_empty() && !routine.is_static;
            is_uncalled && library::is_named_as_handler(&routine.name)
        });
        self.program.concurrent |= has_handler;
        self.program.points_to_exit |= self.program.routines.iter().any(|routine| {
            routine.may_be_pointed_to()
                && routine.definition.is_none()
                && (routine.never_returns || self.may_end_run(&routine.name))
        });
    }
}
