//! What is modelled of memory: which pointers are followed, what has escaped, what each function touches.

mod effects;
mod events;
mod open;
mod outlook;
mod pointers;
mod points_to;
mod revision;

use std::collections::BTreeSet;

use holds_program::{Cancel, Cancelled};
use rustc_hash::{FxHashMap, FxHashSet};

use self::effects::Exposures;
pub(super) use self::effects::{Call, Effects};
pub(super) use self::events::{Event, Reach, Root, Walker, reach};
pub(super) use self::open::{are_separated, is_promised};
pub(super) use self::outlook::Outlook;
use super::ast::{Object, ObjectId, Program, Routine, RoutineId, Storage};
use super::types::{Length, Shape, Type};

/// Whole-file facts. The vectors are indexed by `RoutineId`.
#[derive(Default)]
pub(super) struct Memory {
    /// For a pointer that is followed: the one object that it points to.
    targets: FxHashMap<ObjectId, ObjectId>,
    /// Those among them that may be null, or point past its start.
    moving: FxHashSet<ObjectId>,
    /// Those among these that are never null, and whose object has a name.
    walking: FxHashSet<ObjectId>,
    /// The parameters that some call gives a known object, whether or not they can be followed.
    candidates: FxHashSet<ObjectId>,
    exposed_from: Exposures,
    /// Written by functions that unknown code may call.
    written_by_callbacks: BTreeSet<ObjectId>,
    /// Objects that last, and that some code may write.
    changing: BTreeSet<ObjectId>,
    pub effects: Vec<Effects>,
    pub internal: Vec<bool>,
    /// The `main` that starts the run, if nothing else calls it.
    pub main: Option<RoutineId>,
    /// The functions that are defined or have a contract, and that a pointer may hold.
    pub pointed_to: Vec<RoutineId>,
}

impl Memory {
    /// Adds to the program the objects that followed pointers point to.
    pub fn analyse(program: &mut Program, cancel: &Cancel) -> Result<Memory, Cancelled> {
        const ROUNDS: usize = 8;
        let main = program.definitions().map(|(id, _)| id).find(|id| &*program.routines[*id].name == "main");
        let mut memory =
            Memory { internal: internal(program, main.filter(|_| program.has_main)), ..Memory::default() };
        memory.main = main.filter(|main| {
            program.routines[*main].callers.is_empty() && !program.routines[*main].may_be_pointed_to()
        });
        memory.pointed_to = program
            .definitions()
            .map(|(id, _)| id)
            .filter(|id| program.routines[*id].may_be_pointed_to())
            .collect();
        memory.bind_pointers(program);
        for round in 0.. {
            cancel.check()?;
            memory.gather_effects(program);
            if !memory.unbind_unsafe_parameters(program, round >= ROUNDS) {
                break;
            }
        }
        (0..program.routines.len()).for_each(|routine| memory.open_parameters(program, routine));
        memory.gather_effects(program);
        memory.find_changing(program, main.is_some());
        Ok(memory)
    }

    pub fn walker<'a>(&'a self, program: &'a Program) -> Walker<'a> {
        Walker { program, targets: &self.targets, moving: &self.moving }
    }

    pub fn target(&self, pointer: ObjectId) -> Option<ObjectId> {
        self.targets.get(&pointer).copied()
    }

    pub fn moves(&self, pointer: ObjectId) -> bool {
        self.moving.contains(&pointer)
    }

    /// The array that a pointer walks over, if C can write the pointer's place as its distance from that.
    pub fn walked<'p>(&self, program: &'p Program, pointer: ObjectId) -> Option<&'p Object> {
        let array = &program.objects[self.target(pointer).filter(|_| self.walking.contains(&pointer))?];
        let is_named =
            array.at.first < program.objects[pointer].at.first && array.name != program.objects[pointer].name;
        (is_named && matches!(array.ty, Type::Array(..)) && array.storage != Storage::Open).then_some(array)
    }

    fn find_changing(&mut self, program: &Program, whole_program: bool) {
        for (id, routine) in program.routines.iter().enumerate() {
            if (routine.has_unseen_callers() || !routine.is_static) && Some(id) != self.main {
                let lasting =
                    self.effects[id].written.iter().filter(|object| program.objects[**object].lasts());
                self.written_by_callbacks.extend(lasting);
            }
        }
        let reach = self.effects.iter().map(|effects| effects.reach).max().unwrap_or_default();
        let reach = if whole_program && !program.runs_code_before_main() { reach } else { Reach::World };
        let lasting = program.objects.all().filter(|object| program.objects[*object].lasts());
        let reached = lasting.filter(|object| self.reaches(program, reach, *object, usize::MAX));
        let named =
            program.named_elsewhere.iter().copied().filter(|object| !program.objects[*object].constant);
        let written = self.effects.iter().flat_map(|effects| effects.written.iter().copied());
        self.changing =
            reached.chain(named).chain(written.filter(|object| program.objects[*object].lasts())).collect();
    }

    /// Whether something that is not modelled, at that token, may write the object.
    pub fn reaches(&self, program: &Program, reach: Reach, id: ObjectId, token: usize) -> bool {
        let object = &program.objects[id];
        let exposed = self.exposed_from.get(&id).is_some_and(|from| *from <= token || object.lasts());
        let pointed_to = exposed || matches!(object.storage, Storage::Global | Storage::Open);
        let writable = !object.constant;
        match reach {
            Reach::Nothing => false,
            Reach::Pointers => writable && pointed_to,
            Reach::World => writable && (pointed_to || self.written_by_callbacks.contains(&id)),
        }
    }

    /// Whether a call through a pointer may end the run without fault.
    pub fn indirect_call_may_stop(&self, program: &Program) -> bool {
        program.points_to_exit || self.pointed_to.iter().any(|routine| self.effects[*routine].stops)
    }

    pub fn is_exposed(&self, object: ObjectId) -> bool {
        self.exposed_from.contains_key(&object)
    }

    /// Whether the object has its first value for the whole run.
    pub fn is_fixed(&self, program: &Program, id: ObjectId) -> bool {
        let object = &program.objects[id];
        object.lasts() && object.initial.is_some() && !self.changing.contains(&id)
    }

    /// None for an object that is not modelled, or that another thread may write.
    pub fn cells(&self, program: &Program, id: ObjectId) -> Vec<Shape> {
        let object = &program.objects[id];
        let shared = if object.lasts() { self.changing.contains(&id) } else { self.is_exposed(id) };
        let mut cells = program.types.cells(&object.ty);
        let sized = matches!(object.storage, Storage::Referent | Storage::Open | Storage::Allocated)
            || cells.iter().all(|cell| !cell.lengths.contains(&Length::Unknown));
        if !sized || program.concurrent && shared {
            cells.clear();
        }
        cells
    }
}

/// Whether each function is judged for the calls that reach it. One that no judged function leads to is an entry point.
fn internal(program: &Program, main: Option<RoutineId>) -> Vec<bool> {
    let routines = &program.routines;
    let judged_by_calls = |(id, routine): (RoutineId, &Routine)| {
        let no_contract = routine.definition.as_ref().is_some_and(|definition| !definition.has_contract());
        let is_private = main.map_or(routine.is_static && no_contract, |main| main != id);
        is_private && !routine.has_unseen_callers() && !routine.callers.is_empty()
    };
    let mut internal: Vec<bool> = routines.iter().enumerate().map(judged_by_calls).collect();
    let mut callees = vec![Vec::new(); routines.len()];
    for (id, routine) in routines.iter().enumerate() {
        routine.callers.iter().for_each(|caller| callees[*caller].push(id));
    }
    let (mut pending, mut reached): (Vec<_>, _) =
        ((0..routines.len()).filter(|id| !internal[*id]).collect(), vec![false; routines.len()]);
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut reached[id], true) {
            pending.extend(&callees[id]);
        }
    }
    // What is left calls itself, or is called by something that does.
    internal.iter_mut().zip(reached).for_each(|(is_internal, is_reached)| *is_internal &= is_reached);
    internal
}
