//! What a pointer parameter points to when any caller may pass any pointer.
//!
//! Such a referent is open: it may overlap another one, or a variable that lasts. So it counts as exposed, and a write
//! to either forgets the other.

use super::Memory;
use crate::ClauseKind;
use crate::c::ast::{Body, Definition, Expr, Form, Object, ObjectId, Program, RoutineId, Storage, Usage};
use crate::c::library::Builtin;
use crate::c::types::{Length, Type};

/// The predicates on pointers that every call must meet.
fn demands(definition: &Definition) -> Vec<(Builtin, &[Expr])> {
    let clauses = definition
        .contract
        .iter()
        .filter(|own| own.kind == ClauseKind::Requires && own.usage != Usage::Check);
    let (mut pending, mut found): (Vec<_>, _) = (clauses.map(|own| &own.condition).collect(), Vec::new());
    while let Some(part) = pending.pop() {
        match &part.form {
            Form::And(..) => pending.extend(part.operands()),
            Form::Builtin(builtin, operands) => found.push((*builtin, &operands[..])),
            _ => {}
        }
    }
    found
}

fn is_named(operand: &Expr, pointer: ObjectId) -> bool {
    matches!(operand.form, Form::Object(own) if own == pointer)
}

/// Whether the contract says that the parameter is valid. A run is then given what it points to.
pub(in crate::c) fn is_promised(definition: &Definition, parameter: ObjectId) -> bool {
    let is_validity = |builtin| matches!(builtin, Builtin::Valid { .. } | Builtin::ValidText { .. });
    demands(definition)
        .into_iter()
        .any(|(builtin, operands)| is_validity(builtin) && is_named(&operands[0], parameter))
}

/// Whether the contract has `\separated(one, other)`.
pub(in crate::c) fn are_separated(definition: &Definition, one: ObjectId, other: ObjectId) -> bool {
    let is_pointee =
        |range: &[Expr], pointer| is_named(&range[0], pointer) && range[1..3].iter().all(Expr::is_zero);
    let pairs = demands(definition).into_iter().filter(|(builtin, _)| *builtin == Builtin::Separated);
    pairs
        .flat_map(|(_, own)| [(own, &own[3..]), (&own[3..], own)])
        .any(|(a, b)| is_pointee(a, one) && is_pointee(b, other))
}

impl Memory {
    /// For the parameters that have no referent yet. It is one pointee, or for bytes with a contract their whole block.
    pub(super) fn open_parameters(&mut self, program: &mut Program, routine: RoutineId) {
        let Some(definition) = program.routines[routine].own_definition() else { return };
        let has_text = matches!(definition.body, Body::Known(_) | Body::Absent);
        let referent = |&parameter: &ObjectId| {
            let Object { name, ty, at, .. } = &program.objects[parameter];
            let pointee = ty
                .pointee()
                .filter(|own| program.types.cell_count(own) > 0 && !matches!(own, Type::Array(..)))?;
            let is_bytes =
                pointee.machine().is_some_and(|own| own.bits == 8) && is_promised(definition, parameter);
            let ty =
                if is_bytes { Type::Array(pointee.clone().into(), Length::Unknown) } else { pointee.clone() };
            Some((parameter, Object::new(name.clone(), ty, Storage::Open, *at)))
        };
        let unbound = definition.parameters.iter().filter(|own| has_text && self.target(**own).is_none());
        let referents: Vec<_> = unbound.filter_map(referent).collect();
        if !referents.is_empty() {
            for (parameter, referent) in referents {
                self.moving.remove(&parameter);
                self.targets.insert(parameter, program.objects.add_pointee(parameter, referent));
            }
            self.bind_locals(program, routine);
        }
    }
}
