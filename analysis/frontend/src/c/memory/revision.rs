//! Bringing the facts up to date after an edit of one body, where the edit cannot change those of any other.

use std::collections::BTreeSet;

use super::effects::{Effects, Exposures};
use super::{Memory, Reach};
use crate::c::ast::{ObjectId, Program, RoutineId};

/// All that a body adds to the facts about other functions and about the objects that last.
#[derive(PartialEq)]
pub(in crate::c) struct Contribution {
    /// Those that it names, promises something of, writes and lets escape.
    objects: [BTreeSet<ObjectId>; 4],
    callees: BTreeSet<RoutineId>,
    reach: Reach,
    stops: bool,
    frees: bool,
    has_contract: bool,
    changed_parameters: Vec<bool>,
}

impl Memory {
    /// `None` for a body with static variables, or with a part in a pointer parameter that may be followed.
    pub fn contribution(&self, program: &Program, routine: RoutineId) -> Option<Contribution> {
        let (objects, definition) = (&program.objects, program.routines[routine].definition.as_ref()?);
        let mut exposed = Exposures::default();
        let effects = Effects::of(self.walker(program), routine, definition, &mut exposed);
        let callees: BTreeSet<_> = effects.calls.iter().map(|call| call.callee).collect();
        let definitions = callees.iter().filter_map(|callee| program.routines[*callee].definition.as_ref());
        let mut parameters = definitions.chain([definition]).flat_map(|own| &own.parameters);
        let is_plain = !parameters.any(|parameter| self.candidates.contains(parameter))
            && self.known_arguments(program, definition).is_empty()
            && !objects.of(Some(routine)).any(|id| objects[id].lasts());
        let lasting = |ids: BTreeSet<ObjectId>| ids.into_iter().filter(|id| objects[*id].lasts()).collect();
        is_plain.then(|| Contribution {
            objects: [effects.own, effects.promised, effects.written, exposed.into_keys().collect()]
                .map(lasting),
            callees,
            reach: effects.reach,
            stops: effects.stops,
            frees: effects.frees,
            has_contract: definition.has_contract(),
            changed_parameters: definition.parameters.iter().map(|id| objects[*id].changes > 0).collect(),
        })
    }

    /// Drops what is known of the function's own objects, before its body is replaced.
    pub fn forget_body(&mut self, program: &Program, routine: RoutineId) {
        let parameters = program.routines[routine].definition.iter().flat_map(|own| own.parameters.clone());
        for object in program.objects.of(Some(routine)).chain(parameters) {
            self.exposed_from.remove(&object);
            self.moving.remove(&object);
            self.walking.remove(&object);
            if let Some(target) = self.targets.remove(&object).filter(|own| !program.objects[*own].lasts()) {
                self.exposed_from.remove(&target);
            }
        }
    }

    /// Takes in the new body. It is false if its contribution is not as before, so that all must be analysed again.
    pub fn admit_body(&mut self, program: &mut Program, routine: RoutineId, before: &Contribution) -> bool {
        self.bind_locals(program, routine);
        self.open_parameters(program, routine);
        let Some(definition) = &program.routines[routine].definition else { return false };
        if self.contribution(program, routine).as_ref() != Some(before) {
            return false;
        }
        let mut exposed = Exposures::default();
        let own = Effects::of(self.walker(program), routine, definition, &mut exposed);
        self.exposed_from.extend(exposed.into_iter().filter(|(object, _)| !program.objects[*object].lasts()));
        // It may call itself, and its old effects speak of objects that are gone.
        self.effects[routine] = own;
        self.effects[routine] = self.effects[routine].with_callees(program, &self.effects);
        true
    }
}
