//! Passing objects by reference.
//!
//! A pointer parameter has a referent if every call is seen and gives it an object that the callee can reach in no other
//! way. The object is then passed as if by copying it in and out.

use std::collections::BTreeSet;

use super::effects::{Call, Reference};
use super::{Event, Memory, Reach};
use crate::c::ast::{Body, Definition, Expr, Object, ObjectId, Program, RoutineId, Storage};
use crate::c::types::{Length, Type};

pub(super) struct Argument {
    callee: RoutineId,
    parameter: ObjectId,
    is_array: bool,
    moves: bool,
}

impl Memory {
    /// Is hopeful about parameters; `unbind_unsafe_parameters` then takes back what is not sound.
    pub(super) fn bind_pointers(&mut self, program: &mut Program) {
        (0..program.routines.len()).for_each(|routine| self.bind_locals(program, routine));
        // What a parameter points to may come from the caller's own parameter.
        let mut pending: BTreeSet<_> =
            program.definitions().map(|(id, _)| id).filter(|_| !program.concurrent).collect();
        while let Some(caller) = pending.pop_first() {
            let Some(definition) = &program.routines[caller].definition else { continue };
            for Argument { callee, parameter, is_array, moves } in self.known_arguments(program, definition) {
                let is_new = self.candidates.insert(parameter);
                if is_new
                    && let Object { name, ty: Type::Pointer(pointee), at, .. } = &program.objects[parameter]
                {
                    let ty = if is_array {
                        Type::Array(pointee.clone(), Length::Unknown)
                    } else {
                        (**pointee).clone()
                    };
                    let referent = Object::new(name.clone(), ty, Storage::Referent, *at);
                    self.targets.insert(parameter, program.objects.add_pointee(parameter, referent));
                }
                if (moves && self.moving.insert(parameter)) | is_new {
                    self.bind_locals(program, callee);
                    pending.insert(callee);
                }
            }
        }
    }

    /// Those that point into a known object, and whose parameters may have a referent.
    pub(super) fn known_arguments(&self, program: &Program, caller: &Definition) -> Vec<Argument> {
        let (walker, mut found) = (self.walker(program), Vec::new());
        let argument = |callee: RoutineId, parameter: ObjectId, value: &Expr| {
            let (given, Type::Pointer(pointee)) = (walker.pointee(value)?, &program.objects[parameter].ty)
            else {
                return None;
            };
            let is_array = **pointee != program.objects[given].ty;
            let modelled =
                if is_array { pointee.is_integer() } else { program.types.cell_count(pointee) > 0 };
            (modelled && !walker.is_open(given)).then(|| Argument {
                callee,
                parameter,
                is_array,
                moves: walker.moves(value),
            })
        };
        if let Body::Known(body) = &caller.body {
            body.expressions(None, &mut |expr, _, _| {
                walker.walk(expr, &mut |event| {
                    if let Event::Call(callee, arguments) = event
                        && let Some(own) =
                            program.routines[callee].definition.as_ref().filter(|_| self.internal[callee])
                        && matches!(own.body, Body::Known(_))
                    {
                        let pairs = own.parameters.iter().zip(arguments);
                        found.extend(
                            pairs.filter_map(|(parameter, value)| argument(callee, *parameter, value)),
                        );
                    }
                });
            });
        }
        found
    }

    /// Returns whether there was any. With `all`, no parameter is followed any more.
    pub(super) fn unbind_unsafe_parameters(&mut self, program: &mut Program, all: bool) -> bool {
        let calls = self.effects.iter().flat_map(|effects| &effects.calls);
        let references =
            calls.flat_map(|call| call.references.iter().map(move |reference| (call, reference)));
        let refused = references.filter(|(call, reference)| all || !self.is_safe(program, call, reference));
        let refused: BTreeSet<_> =
            refused.map(|(call, reference)| (call.callee, reference.parameter)).collect();
        refused.iter().for_each(|(_, parameter)| _ = self.targets.remove(parameter));
        refused.iter().for_each(|(callee, _)| self.bind_locals(program, *callee));
        !refused.is_empty()
    }

    fn is_safe(&self, program: &Program, call: &Call, reference: &Reference) -> bool {
        let Some(given) = reference.given.filter(|_| !reference.moves || self.moves(reference.parameter))
        else {
            return false;
        };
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
