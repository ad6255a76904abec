//! Which variable of the graph holds each cell of an object. Globals and referents become extra parameters and results.

use std::collections::{BTreeMap, BTreeSet};

use holds_domains::{Num, Var};
use holds_program::{ArrayId, Comparison, Cond, Expr, Function, Parameter, Role};

use super::Context;
use super::logic::{self, Meaning, Moment};
use super::object::constant_values;
use super::pointer::{at_most, multiply};
use crate::ClauseKind;
use crate::c::ast::{Definition, ObjectId, RoutineId, Storage, Usage};
use crate::c::memory::is_promised;
use crate::c::types::{self, Length, Part, Shape, Types};

/// An object, and the position of one of its cells.
pub(super) type Cell = (ObjectId, usize);

#[derive(Clone, PartialEq)]
pub(super) enum Slot {
    Var(Var),
    Array(ArrayId),
    /// It never changes.
    Const(Num),
}

#[derive(Default)]
pub(super) struct Bindings {
    /// The parameters, or what they point to, then the objects that last.
    pub objects: Vec<ObjectId>,
    pub slots: BTreeMap<Cell, Slot>,
    /// Where the values that cells had on entry stay.
    pub on_entry: BTreeMap<Cell, Slot>,
    /// Flattened arrays, whose elements C does not write as `name[i]`.
    pub unnameable: BTreeSet<Cell>,
    /// One for each of the function's parameters.
    pub inputs: Vec<Cell>,
    /// One for each of the function's results.
    pub outputs: Vec<Cell>,
    /// One for each clause of the contract.
    pub meanings: Vec<Meaning>,
    /// The cells of pointers.
    pub parts: BTreeMap<Cell, Part>,
    /// The offset of a followed pointer counts elements of this many bytes.
    units: BTreeMap<Cell, Expr>,
    /// The last parameter: a number above those of all blocks that exist at the call.
    pub first_block: Option<Var>,
    /// The same as the function goes on. It is a result if pointers are.
    pub next_block: Option<Var>,
    /// A result: the block of the caller that has been freed, if any.
    pub freed: Option<Var>,
    pub may_free: bool,
    lengths: BTreeMap<ArrayId, Var>,
}

impl Bindings {
    /// With the function as far as its contract; it has no nodes yet.
    pub fn new(context: Context, id: RoutineId, definition: &Definition) -> (Bindings, Function) {
        let (Context { program, memory, .. }, mut bindings) = (context, Bindings::default());
        let (effects, function) = (&memory.effects[id], &mut Function::default());
        function.name = format!("{}{}", program.routines[id].name, context.suffix).into();
        (function.internal, bindings.may_free) = (memory.internal[id], effects.may_free());
        let parameters =
            definition.parameters.iter().flat_map(|own| [memory.target(*own), Some(*own)]).flatten();
        let needed = |object: &ObjectId| effects.own.contains(object) || !memory.is_fixed(program, *object);
        bindings.objects = parameters.chain(effects.shared.iter().copied().filter(needed)).collect();
        let objects = bindings.objects.clone();
        let known = objects
            .iter()
            .flat_map(|object| bindings.add_inputs(function, context, id, *object))
            .collect::<Vec<_>>();
        let hands_back = |object: &ObjectId| {
            program.objects[*object].storage != Storage::Parameter
                && memory.main != Some(id)
                && context.may_change(id, *object)
        };
        for object in [definition.result].into_iter().chain(objects.iter().copied().filter(hands_back)) {
            bindings.add_outputs(function, context, id, object);
        }
        let ordered = bindings.add_block_counters(function, context, id);
        objects.iter().for_each(|object| bindings.add_rest(function, context, id, *object));
        bindings.add_contract(function, context, definition);
        function.requires.extend(known.into_iter().chain(ordered));
        bindings.imply_ghosts(function, context, id, definition);
        (bindings, std::mem::take(function))
    }

    /// Returns what is known of them without a contract.
    fn add_inputs(
        &mut self,
        function: &mut Function,
        context: Context,
        id: RoutineId,
        object: ObjectId,
    ) -> Vec<Cond> {
        let (Context { program, memory, .. }, mut known) = (context, Vec::new());
        let own = &program.objects[object];
        // Judged alone, a function must not be tried on a value that a static or a constant never has.
        // Nor does another file set a global before `main`.
        let any_value = memory.internal[id]
            || memory.effects[id].promised.contains(&object)
            || own.storage == Storage::Global && !own.constant && &*program.routines[id].name != "main";
        if own.lasts() && (!any_value || memory.main == Some(id) || memory.is_fixed(program, object)) {
            return known;
        }
        let is_given = own.storage != Storage::Parameter && !context.is_implied(id, object);
        for (position, shape) in &context.tracked(id, object) {
            let position = *position;
            if !is_given && !shape.lengths.is_empty() {
                continue;
            }
            // The block of a referent that is an array ends where that does.
            let referent = memory.target(object).filter(|own| {
                shape.part == Some(Part::Extent) && program.objects[*own].storage == Storage::Open
            });
            if let Some(length) = referent
                .and_then(|own| {
                    self.slots
                        .get(&(own, 0))
                        .filter(|_| matches!(program.objects[own].ty, types::Type::Array(..)))
                })
                .and_then(|own| self.var(own))
            {
                self.parts.insert((object, position), Part::Extent);
                self.unnameable.insert((object, position));
                self.on_entry.insert((object, position), Slot::Var(length));
                continue;
            }
            let slot = self.add_slot(function, context, (object, position), shape);
            match slot {
                Slot::Array(array) => {
                    function.parameters.push(Parameter::Array(array));
                    let length = Expr::from(function.array(array).length);
                    known.extend(
                        fixed_length(shape).map(|fixed| Cond::compare(Comparison::Eq, length, fixed.into())),
                    );
                    // No object is as large as half of the address space.
                    let largest = program.types.machine(program.types.abi.size, true).max();
                    let is_block = own.storage == Storage::Open && shape.path.is_empty();
                    known.extend(
                        is_block.then(|| at_most(function.array(array).length.into(), largest.into())),
                    );
                    self.slots.insert((object, position), slot.clone());
                }
                Slot::Var(var) => {
                    let is_argc = memory.main == Some(id) && self.inputs.is_empty() && shape.part.is_none();
                    known.extend(is_argc.then(|| Cond::compare(Comparison::Ge, var.into(), Expr::int(0))));
                    function.parameters.push(Parameter::Scalar(var));
                }
                Slot::Const(_) => {}
            }
            self.inputs.extend((!matches!(slot, Slot::Const(_))).then_some((object, position)));
            self.on_entry.insert((object, position), slot);
        }
        known
    }

    fn add_outputs(&mut self, function: &mut Function, context: Context, id: RoutineId, object: ObjectId) {
        for &(position, ref shape) in &context.tracked(id, object) {
            if shape.lengths.is_empty()
                && let Slot::Var(var) = self.add_slot(function, context, (object, position), shape)
            {
                function.results.push(var);
                self.outputs.push((object, position));
                self.slots.insert((object, position), Slot::Var(var));
            }
        }
    }

    fn add_rest(&mut self, function: &mut Function, context: Context, id: RoutineId, object: ObjectId) {
        let fixed = context.memory.is_fixed(context.program, object);
        let values = fixed.then(|| constant_values(&context.program.objects[object])).flatten();
        for &(position, ref shape) in &context.tracked(id, object) {
            let cell = (object, position);
            let slot = match (self.on_entry.get(&cell), &values) {
                _ if self.slots.contains_key(&cell) => continue,
                (Some(parameter), _)
                    if !(context.may_change(id, object)
                        || shape.part == Some(Part::Kind) && self.may_free) =>
                {
                    parameter.clone()
                }
                (_, Some(values)) if shape.lengths.is_empty() && shape.part.is_none() => {
                    let value = values.get(&(position, None)).and_then(Expr::as_const);
                    let slot = Slot::Const(value.cloned().unwrap_or_default());
                    self.on_entry.insert(cell, slot.clone());
                    slot
                }
                _ => self.add_slot(function, context, (object, position), shape),
            };
            self.slots.insert(cell, slot);
        }
    }

    /// Makes the variables of a local object, unless it has them.
    pub fn add_local(&mut self, function: &mut Function, context: Context, object: ObjectId) {
        if self.cells(object).is_empty() {
            let shapes = context.memory.cells(context.program, object);
            for (position, shape) in shapes.iter().enumerate().filter(|(_, shape)| shape.is_tracked()) {
                let slot = self.add_slot(function, context, (object, position), shape);
                self.slots.insert((object, position), slot);
            }
        }
    }

    fn add_slot(&mut self, function: &mut Function, context: Context, cell: Cell, shape: &Shape) -> Slot {
        let (Context { program, memory, .. }, ty) = (context, shape.graph_type());
        let object = &program.objects[cell.0];
        // What a pointer points into has the pointer's name only while that stays at its start.
        let has_moved = program.objects.pointer_to(cell.0).is_some_and(|pointer| memory.moves(pointer));
        let is_block = object.storage == Storage::Open && shape.path.is_empty() && !shape.lengths.is_empty();
        self.unnameable.extend((!shape.nameable || is_block || has_moved).then_some(cell));
        self.parts.extend(shape.part.map(|part| (cell, part)));
        if shape.part == Some(Part::Offset)
            && memory.target(cell.0).is_some_and(|own| program.objects[own].storage != Storage::Open)
        {
            if !memory.moves(cell.0) {
                return Slot::Const(Num::ZERO);
            }
            self.units.insert(cell, context.unit_of(cell.0));
            if let Some(array) = memory.walked(program, cell.0) {
                self.unnameable.remove(&cell);
                return Slot::Var(function.add_variable(
                    format!("({} - {})", object.name, array.name),
                    ty,
                    Role::Source,
                ));
            }
        }
        let name = match (object.storage, shape.path.strip_prefix('.')) {
            (Storage::Referent | Storage::Open | Storage::Allocated, Some(field)) => {
                format!("{}->{field}", object.name)
            }
            (Storage::Referent | Storage::Open | Storage::Allocated, None) if shape.lengths.is_empty() => {
                format!("*{}", object.name)
            }
            _ => format!("{}{}", object.name, shape.path),
        };
        let role = match object.storage {
            _ if !shape.lengths.is_empty() => {
                let array = function.add_array(name, ty);
                self.lengths.insert(array, function.array(array).length);
                return Slot::Array(array);
            }
            _ if shape.part.is_some() => Role::Ghost,
            Storage::Result if shape.path.is_empty() => Role::Result,
            Storage::Hidden => Role::Temporary,
            _ => Role::Source,
        };
        Slot::Var(function.add_variable(name, ty, role))
    }

    fn add_contract(&mut self, function: &mut Function, context: Context, definition: &Definition) {
        for clause in &definition.contract {
            let requires = clause.kind == ClauseKind::Requires;
            let moment = if requires { Moment::Entry } else { Moment::Exit };
            let meaning = logic::meaning(context, self, moment, &clause.condition);
            let assumed = if requires { &mut function.requires } else { &mut function.ensures };
            if clause.usage != Usage::Check {
                assumed.push(meaning.weaker.clone());
                assumed.extend(
                    meaning.valid.conjuncts().iter().filter(|own| **own != Cond::Const(true)).cloned(),
                );
            }
            self.meanings.push(meaning);
        }
    }

    pub fn cells(&self, object: ObjectId) -> Vec<Cell> {
        self.slots.range((object, 0)..(object + 1, 0)).map(|(cell, _)| *cell).collect()
    }

    /// The variable, or the array's length.
    pub fn var(&self, slot: &Slot) -> Option<Var> {
        match slot {
            Slot::Var(var) => Some(*var),
            Slot::Array(array) => Some(self.lengths[array]),
            Slot::Const(_) => None,
        }
    }

    pub fn unit(&self, cell: Cell) -> Expr {
        self.units.get(&cell).cloned().unwrap_or(Expr::int(1))
    }

    /// That of a cell that is no array.
    pub fn value(&self, cell: Cell) -> Option<Expr> {
        self.value_in(cell, self.slots.get(&cell)?)
    }

    pub fn value_in(&self, cell: Cell, slot: &Slot) -> Option<Expr> {
        match slot {
            Slot::Var(var) => Some(multiply((*var).into(), self.unit(cell))),
            Slot::Const(value) => Some(value.clone().into()),
            Slot::Array(_) => None,
        }
    }

    /// In bytes.
    pub fn size_of(&self, types: &Types, ty: &types::Type) -> Option<Expr> {
        match (types.layout(ty), ty.unqualified()) {
            (Some(layout), _) => Some(Num::from(i128::from(layout.size)).into()),
            (_, types::Type::Array(element, length)) => {
                Some(multiply(self.length(*length, None)?, self.size_of(types, element)?))
            }
            _ => None,
        }
    }

    /// The length of one dimension. `flat` is the cell of an array that has no other dimension.
    pub fn length(&self, length: Length, flat: Option<Cell>) -> Option<Expr> {
        let slot = match (length, flat) {
            (Length::Fixed(length), _) => return Some(Num::from(i128::from(length)).into()),
            (_, Some(cell)) => cell,
            (Length::Variable(hidden), _) => (hidden, 0),
            (Length::Unknown, _) => return None,
        };
        self.var(self.slots.get(&slot)?).map(Expr::from)
    }
}

impl Context<'_> {
    /// Whether it is an open referent of which a run that starts in the function knows nothing.
    pub fn is_implied(self, routine: RoutineId, object: ObjectId) -> bool {
        let (objects, definition) =
            (&self.program.objects, self.program.routines[routine].definition.as_ref());
        objects[object].storage == Storage::Open
            && !definition
                .zip(objects.pointer_to(object))
                .is_some_and(|(definition, own)| is_promised(definition, own))
    }

    /// The cells that get a variable. Of such a referent, these are only the ones that the function names.
    fn tracked(self, routine: RoutineId, object: ObjectId) -> Vec<(usize, Shape)> {
        let (fields, is_implied) = (&self.memory.effects[routine].fields, self.is_implied(routine, object));
        let shapes = self.memory.cells(self.program, object).into_iter().enumerate();
        shapes
            .filter(|(position, own)| {
                own.is_tracked() && (!is_implied || fields.contains(&(object, *position)))
            })
            .collect()
    }

    /// The bytes that one step of a followed pointer's offset stands for.
    pub fn unit_of(self, pointer: ObjectId) -> Expr {
        let layout =
            self.program.objects[pointer].ty.pointee().and_then(|own| self.program.types.layout(own));
        Num::from(i128::from(layout.map_or(1, |own| own.size.max(1)))).into()
    }

    /// Whether the object may be written while the function runs.
    pub fn may_change(self, routine: RoutineId, object: ObjectId) -> bool {
        let effects = &self.memory.effects[routine];
        let writes_outside = || {
            effects.has_foreign_state
                || effects.written.iter().any(|own| {
                    self.program.objects[*own].lasts()
                        || self.program.objects[*own].storage == Storage::Referent
                })
        };
        effects.written.contains(&object)
            || self.program.objects[object].storage == Storage::Open && writes_outside()
            || self.memory.reaches(self.program, effects.reach, object, usize::MAX)
    }
}

pub(super) fn fixed_length(shape: &Shape) -> Option<Num> {
    shape.lengths.iter().try_fold(Num::ONE, |product, length| match length {
        Length::Fixed(length) => Some(product * Num::from(i128::from(*length))),
        _ => None,
    })
}
