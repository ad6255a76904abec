//! Following the pointers that always point to one object.
//!
//! A local pointer is followed if one assignment comes before all its uses. A parameter is followed if every
//! call is seen and gives it an object that the callee can reach in no other way; the object is then passed
//! as if by copying it in and out.

use super::effects::{Call, Reference};
use super::{Event, Memory, Reach};
use crate::c::ast::{Body, Definition, Expr, Object, ObjectId, Program, RoutineId, Storage, Target};
use crate::c::types::{Length, Type};

impl Memory {
    /// Is hopeful about parameters; `unbind_unsafe_parameters` then takes back what is not sound.
    pub(super) fn bind_pointers(&mut self, program: &mut Program) {
        (0..program.routines.len()).for_each(|routine| self.bind_locals(program, routine));
        // What a parameter points to may come from the caller's own parameter.
        const DEPTH_OF_CALLS: usize = 8;
        for _ in 0..if program.concurrent { 0 } else { DEPTH_OF_CALLS } {
            let bodies = program.definitions();
            let found: Vec<_> =
                bodies.flat_map(|(_, own)| self.parameters_with_known_arguments(program, own)).collect();
            if found.is_empty() {
                break;
            }
            for (parameter, is_array) in found {
                if self.candidates.insert(parameter) {
                    self.add_target(program, parameter, Storage::Referent, is_array);
                }
            }
        }
    }

    pub(super) fn bind_locals(&mut self, program: &mut Program, routine: RoutineId) {
        for pointer in program.objects.of(Some(routine)) {
            let object = &program.objects[pointer];
            match object.first_target.filter(|_| object.changes == 1 && object.storage == Storage::Local) {
                Some(Target::Object(target)) if follows(program, target) => {
                    _ = self.targets.insert(pointer, target)
                }
                Some(Target::Allocation) => self.add_target(program, pointer, Storage::Allocated, true),
                _ => {}
            }
        }
    }

    fn add_target(&mut self, program: &mut Program, pointer: ObjectId, storage: Storage, is_array: bool) {
        let Object { name, ty: Type::Pointer(pointee), at, .. } = &program.objects[pointer] else { return };
        let ty = if is_array { Type::Array(pointee.clone(), Length::Unknown) } else { (**pointee).clone() };
        let target = Object::new(name.clone(), ty, storage, *at);
        self.targets.insert(pointer, program.objects.add_pointee(pointer, target));
    }

    /// Those of its callees that are not followed yet, each with whether the call gives it an array.
    pub(super) fn parameters_with_known_arguments(
        &self,
        program: &Program,
        caller: &Definition,
    ) -> Vec<(ObjectId, bool)> {
        let (walker, mut found) = (self.walker(program), Vec::new());
        let mut consider = |parameter: ObjectId, argument: &Expr| {
            let (object, given) = (&program.objects[parameter], walker.pointee(argument)?);
            let Type::Pointer(pointee) = &object.ty else { return None };
            let is_array = **pointee != program.objects[given].ty;
            let modelled =
                if is_array { pointee.is_integer() } else { program.types.cell_count(pointee) > 0 };
            let fresh = object.changes == 0 && self.target(parameter).is_none();
            (modelled && fresh).then(|| found.push((parameter, is_array)))
        };
        if let Body::Known(body) = &caller.body {
            body.expressions(None, &mut |expr, _| {
                walker.walk(expr, &mut |event| {
                    if let Event::Call(callee, arguments) = event
                        && let Some(callee) =
                            program.routines[callee].definition.as_ref().filter(|_| self.internal[callee])
                        && matches!(callee.body, Body::Known(_))
                    {
                        callee
                            .parameters
                            .iter()
                            .zip(arguments)
                            .for_each(|(own, given)| _ = consider(*own, given));
                    }
                });
            });
        }
        found
    }

    /// Returns whether there was any. With `all`, no parameter is followed any more.
    pub(super) fn unbind_unsafe_parameters(&mut self, program: &Program, all: bool) -> bool {
        let calls = self.effects.iter().flat_map(|effects| &effects.calls);
        let references =
            calls.flat_map(|call| call.references.iter().map(move |reference| (call, reference)));
        let refused = references.filter(|(call, reference)| all || !self.is_safe(program, call, reference));
        let parameters: Vec<_> = refused.map(|(_, reference)| reference.parameter).collect();
        parameters.iter().for_each(|parameter| _ = self.targets.remove(parameter));
        !parameters.is_empty()
    }

    fn is_safe(&self, program: &Program, call: &Call, reference: &Reference) -> bool {
        let Some(given) = reference.given else { return false };
        let (object, callee) = (&program.objects[given], &self.effects[call.callee]);
        let same_shape = match (&program.objects[reference.referent].ty, &object.ty) {
            (Type::Array(own, Length::Unknown), Type::Array(element, _)) => own == element,
            (own, other) => own == other,
        };
        let alone = call.references.iter().filter(|other| other.given == Some(given)).count() == 1;
        let named_within =
            object.lasts() && (callee.shared.contains(&given) || callee.reach != Reach::Nothing);
        same_shape
            && alone
            && !named_within
            && !self.is_exposed(given)
            && !self.is_exposed(reference.referent)
            && !self.cells(program, given).is_empty()
    }
}

fn follows(program: &Program, target: ObjectId) -> bool {
    !matches!(program.objects[target].ty, Type::Pointer(_) | Type::Array(_, Length::Unknown))
}
