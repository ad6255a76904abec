//! The facts about the file that one function's graph depends on, as a value that can be compared.

use super::{Effects, Memory, Reach};
use crate::c::ast::{Definition, ObjectId, Program, RoutineId};

/// Apart from its own text and its callees' interfaces, lowering a function reads nothing that is not in here.
#[derive(PartialEq)]
pub(in crate::c) struct Outlook {
    effects: Effects,
    objects: Vec<ObjectFacts>,
    /// Whether it is internal, starts the run, is called, has its address taken and is named by unseen code.
    standing: [bool; 5],
    /// For each `const` or `pure` function that it calls, whether no other function does.
    is_only_caller: Vec<bool>,
    concurrent: bool,
    constructors: bool,
}

#[derive(PartialEq)]
struct ObjectFacts {
    version: usize,
    target: Option<ObjectId>,
    moves: bool,
    exposed_from: Option<usize>,
    is_changing: bool,
    is_reached_by_unknown_code: bool,
}

impl Memory {
    pub fn outlook(&self, program: &Program, id: RoutineId, definition: &Definition) -> Outlook {
        let (routine, effects) = (&program.routines[id], &self.effects[id]);
        let own = definition.parameters.iter().copied().chain(program.objects.of(Some(id)));
        let own = own.flat_map(|object| [Some(object), self.target(object)]).flatten();
        let facts = |object: ObjectId| {
            let lasts = program.objects[object].lasts();
            ObjectFacts {
                version: program.objects.version(object),
                target: self.target(object),
                moves: self.moves(object),
                // Where an object that lasts is first exposed does not matter.
                exposed_from: self.exposed_from.get(&object).map(|from| if lasts { 0 } else { *from }),
                is_changing: lasts && self.changing.contains(&object),
                is_reached_by_unknown_code: self.reaches(program, Reach::World, object, usize::MAX),
            }
        };
        Outlook {
            effects: effects.clone(),
            objects: own.chain(effects.shared.iter().copied()).map(facts).collect(),
            standing: [
                self.internal[id],
                self.main == Some(id),
                !routine.callers.is_empty(),
                routine.address_taken,
                routine.is_named_out_of_sight(),
            ],
            concurrent: program.concurrent,
            constructors: program.runs_code_before_main(),
            is_only_caller: effects
                .pure_calls
                .iter()
                .map(|own| program.routines[*own].callers.len() == 1)
                .collect(),
        }
    }
}
