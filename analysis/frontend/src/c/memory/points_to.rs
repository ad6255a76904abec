//! Which pointers of a function always point into one object. Accesses through those reach the object's own cells.
//!
//! The analysis is inclusion-based and ignores the order of statements: a pointer's sources are all the values that are
//! ever assigned to it. It covers the locals and parameters whose address is never taken.

use std::collections::{BTreeMap, BTreeSet};

use holds_program::Binary;
use rustc_hash::FxHashSet;

use super::Memory;
use crate::c::ast::{
    Body, Definition, Expr, Form, Object, ObjectId, Program, RoutineId, Statement, Step, Storage,
};
use crate::c::library::Builtin;
use crate::c::token::Extent;
use crate::c::types::{Length, Type};

/// Where a pointer value comes from, by steps that keep its type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Object(ObjectId),
    /// The value of this pointer variable.
    Pointer(ObjectId),
    /// The value of the variable that is being updated.
    Current,
}

/// With whether an offset may have been added.
pub(super) fn origin(program: &Program, value: &Expr) -> Option<(Origin, bool)> {
    let Type::Pointer(pointee) = &value.ty else { return None };
    let moved = |base| Some((origin(program, base)?.0, true));
    let whole = |place: &Expr| match place.form {
        Form::Object(id) if program.objects[id].ty == place.ty => {
            (!matches!(place.ty, Type::Array(_, Length::Unknown))).then_some(Origin::Object(id))
        }
        _ => None,
    };
    match &value.form {
        Form::Object(id) => Some((Origin::Pointer(*id), false)),
        Form::Current => Some((Origin::Current, false)),
        Form::Assign(_, target, _) if let Form::Object(id) = target.form => {
            Some((Origin::Pointer(id), false))
        }
        Form::Comma(_, last) => origin(program, last),
        Form::Arithmetic(Binary::Add | Binary::Sub, base, by) if by.ty.is_integer() => moved(base),
        Form::Arithmetic(Binary::Add, by, base) if by.ty.is_integer() => moved(base),
        Form::Address(place) => match &place.form {
            Form::Index(base, position) if **pointee == place.ty && position.ty.is_integer() => match base.ty
            {
                Type::Array(..) => Some((whole(base)?, true)),
                _ => moved(base),
            },
            _ => Some((whole(place)?, false)),
        },
        _ => None,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Null,
    Derived(Origin, bool),
    /// With whether it has the size of one pointee.
    Allocation(bool),
    Other,
}

/// What a function's text does with its pointer variables.
#[derive(Default)]
struct Assignments {
    sources: BTreeMap<ObjectId, Vec<Source>>,
    /// Those that are given an allocation within a loop.
    repeated: BTreeSet<ObjectId>,
    /// Those whose first source is in their declaration.
    initialised: BTreeSet<ObjectId>,
    addressed: BTreeSet<ObjectId>,
    /// For each local, the statement that it lives in.
    scopes: BTreeMap<ObjectId, Extent>,
}

impl Assignments {
    fn statement(&mut self, program: &Program, statement: &Statement, scope: Extent, in_loop: bool) {
        let (in_loop, scope) = match &statement.step {
            Step::Loop(_) => (true, statement.at),
            Step::Block(_) => (in_loop, statement.at),
            _ => (in_loop, scope),
        };
        if let Step::Declare(object, values) = &statement.step {
            self.scopes.insert(*object, scope);
            // As in `int *p = {q};`.
            if values.is_some() && matches!(program.objects[*object].ty, Type::Pointer(_)) {
                self.sources.entry(*object).or_default().push(Source::Other);
            }
        }
        statement.own_expressions().for_each(|expr| self.expression(program, expr, in_loop));
        statement.parts().for_each(|part| self.statement(program, part, scope, in_loop));
    }

    fn expression(&mut self, program: &Program, expr: &Expr, in_loop: bool) {
        match &expr.form {
            Form::Address(place) if let Form::Object(id) = place.form => _ = self.addressed.insert(id),
            Form::Assign(_, target, value)
                if let (&Form::Object(id), Type::Pointer(pointee)) = (&target.form, &target.ty) =>
            {
                let source = source(program, pointee, value);
                self.repeated.extend((in_loop && matches!(source, Source::Allocation(_))).then_some(id));
                self.initialised.extend((target.at == program.objects[id].at).then_some(id));
                self.sources.entry(id).or_default().push(source);
            }
            Form::Block(statements, _) => {
                statements.iter().for_each(|part| self.statement(program, part, expr.at, in_loop))
            }
            _ => {}
        }
        expr.operands().into_iter().for_each(|operand| self.expression(program, operand, in_loop));
    }

    /// Whether the object's cells exist wherever the pointer can be used.
    fn outlives(
        &self,
        program: &Program,
        definition: &Definition,
        object: ObjectId,
        pointer: ObjectId,
    ) -> bool {
        let [own, other] = [object, pointer].map(|id| &program.objects[id]);
        let is_earlier = own.at.first < other.at.first;
        match (self.scopes.get(&object), self.scopes.get(&pointer)) {
            _ if own.lasts() || own.storage == Storage::Parameter => true,
            (Some(outer), Some(inner)) if own.storage == Storage::Local => {
                outer.first <= inner.first && inner.end <= outer.end && (is_earlier || !definition.jumps_back)
            }
            _ => false,
        }
    }

    /// Whether `alias` cannot still point to an earlier allocation once `owner` has been given a new one.
    fn shares(&self, program: &Program, definition: &Definition, owner: ObjectId, alias: ObjectId) -> bool {
        let allocations = self.sources[&owner].iter().filter(|own| matches!(own, Source::Allocation(_)));
        let is_later = program.objects[alias].at.first > program.objects[owner].at.first;
        let is_renewed_with_it =
            is_later && self.initialised.contains(&owner) && self.sources[&owner].len() == 1;
        owner == alias
            || allocations.count() == 1
                && !definition.jumps_back
                && (!self.repeated.contains(&owner) || is_renewed_with_it)
    }
}

fn source(program: &Program, pointee: &Type, value: &Expr) -> Source {
    let bare = value.without_conversions();
    match (&bare.form, origin(program, value)) {
        (_, Some((origin, moves))) => Source::Derived(origin, moves),
        (Form::Builtin(Builtin::Allocates { .. }, factors), _) if value.keeps_pointer() => {
            let bytes = factors.iter().map(Expr::constant).reduce(|one, other| Some(one? * other?)).flatten();
            let size = program.types.layout(pointee).map(|own| i128::from(own.size).into());
            Source::Allocation(bytes.is_some() && bytes == size)
        }
        _ if bare.is_zero() => Source::Null,
        _ => Source::Other,
    }
}

impl Memory {
    /// Finds the targets of the function's locals. A parameter that has a referent keeps it only if it stays within it.
    pub(super) fn bind_locals(&mut self, program: &mut Program, routine: RoutineId) {
        let Some(definition @ Definition { body: Body::Known(body) | Body::Guessed(body), .. }) =
            &program.routines[routine].definition
        else {
            return;
        };
        let mut text = Assignments::default();
        text.statement(program, body, body.at, false);
        let parameters = definition.parameters.iter();
        let referents = parameters.clone().filter_map(|own| Some((*own, self.target(*own)?))).collect();
        let (targets, moving) = solve(program, definition, &text, referents, &self.moving);
        for id in program.objects.of(Some(routine)).chain(parameters.copied()) {
            self.targets.remove(&id);
            self.walking.remove(&id);
            if program.objects[id].storage == Storage::Local {
                self.moving.remove(&id);
            }
        }
        let is_from_start = |pointer: ObjectId, source: &Source| match *source {
            Source::Derived(Origin::Pointer(other), _) => other == pointer || !moving.contains(&other),
            Source::Derived(Origin::Object(_) | Origin::Current, _) => true,
            Source::Null | Source::Allocation(_) | Source::Other => false,
        };
        let walks = |id: &&ObjectId| {
            text.initialised.contains(id) && text.sources[id].iter().all(|own| is_from_start(**id, own))
        };
        self.walking.extend(moving.iter().filter(walks));
        self.moving.extend(moving);
        for (pointer, target) in targets {
            self.targets.insert(pointer, target);
            let Object { name, ty: Type::Pointer(pointee), at, storage, .. } = &program.objects[pointer]
            else {
                continue;
            };
            if *storage == Storage::Local && target == program.objects.pointee(pointer) {
                let ty = if pointee.is_integer() {
                    Type::Array(pointee.clone(), Length::Unknown)
                } else {
                    (**pointee).clone()
                };
                let allocation = Object::new(name.clone(), ty, Storage::Allocated, *at);
                program.objects.add_pointee(pointer, allocation);
            }
        }
    }
}

/// Each pointer with its one target, and those among them that may be null or point past its start.
fn solve(
    program: &Program,
    definition: &Definition,
    text: &Assignments,
    referents: BTreeMap<ObjectId, ObjectId>,
    moving_before: &FxHashSet<ObjectId>,
) -> (BTreeMap<ObjectId, ObjectId>, BTreeSet<ObjectId>) {
    let objects = &program.objects;
    let is_candidate = |id: &ObjectId| {
        let object = &objects[*id];
        (object.storage == Storage::Local || referents.contains_key(id))
            && matches!(object.ty, Type::Pointer(_))
            && program.types.cell_count(&object.ty) > 0
            && !object.escaped
            && !text.addressed.contains(id)
    };
    // `None` stands for several targets, or one that is not known. A pointer with no entry has none so far.
    let mut targets: BTreeMap<_, _> =
        referents.iter().map(|(id, own)| (*id, is_candidate(id).then_some(*own))).collect();
    let mut moving: BTreeSet<_> = referents.keys().copied().filter(|id| moving_before.contains(id)).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (&pointer, sources) in &text.sources {
            let Type::Pointer(pointee) = &objects[pointer].ty else { continue };
            for source in sources {
                let (target, moves) = match *source {
                    _ if !is_candidate(&pointer) => (Some(None), false),
                    Source::Null | Source::Derived(Origin::Current, _) => (None, true),
                    Source::Derived(Origin::Object(object), moves) => {
                        (Some(text.outlives(program, definition, object, pointer).then_some(object)), moves)
                    }
                    Source::Derived(Origin::Pointer(other), _) if !is_candidate(&other) => {
                        (Some(None), false)
                    }
                    Source::Derived(Origin::Pointer(other), moves) => {
                        let is_usable = |target: &ObjectId| match objects.pointer_to(*target) {
                            Some(owner) => {
                                referents.contains_key(&owner)
                                    || text.shares(program, definition, owner, pointer)
                            }
                            None => text.outlives(program, definition, *target, pointer),
                        };
                        (
                            targets.get(&other).map(|own| own.filter(is_usable)),
                            moves || moving.contains(&other),
                        )
                    }
                    Source::Allocation(is_one) => {
                        let is_modelled = pointee.is_integer()
                            || is_one
                                && program.types.cell_count(pointee) > 0
                                && !program.types.ends_in_array(pointee);
                        let is_sure = !definition.jumps_back || sources.len() == 1;
                        let is_own = objects[pointer].storage == Storage::Local;
                        (Some((is_modelled && is_sure && is_own).then(|| objects.pointee(pointer))), false)
                    }
                    Source::Other => (Some(None), false),
                };
                changed |= moves && moving.insert(pointer);
                if let Some(target) = target {
                    let joined = target.filter(|_| targets.get(&pointer).is_none_or(|old| *old == target));
                    changed |= targets.insert(pointer, joined) != Some(joined);
                }
            }
        }
    }
    let targets: BTreeMap<_, _> = targets.into_iter().filter_map(|(id, own)| Some((id, own?))).collect();
    moving.retain(|id| targets.contains_key(id));
    (targets, moving)
}
