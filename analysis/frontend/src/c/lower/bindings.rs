//! Which variable of the graph holds each cell of an object. Globals and referents become extra parameters and results.

use std::collections::{BTreeMap, BTreeSet};

use holds_domains::{Num, Var};
use holds_program::{ArrayId, Comparison, Cond, Expr, Function, Parameter, Role, Type};

use super::Context;
use super::logic::{self, Meaning, Moment};
use super::object::constant_values;
use crate::ClauseKind;
use crate::c::ast::{Definition, ObjectId, RoutineId, Storage, Usage};
use crate::c::types::{Length, Shape};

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
    lengths: BTreeMap<ArrayId, Var>,
}

impl Bindings {
    /// With the function as far as its contract; it has no nodes yet.
    pub fn new(context: Context, id: RoutineId, definition: &Definition) -> (Bindings, Function) {
        let (Context { program, memory, .. }, mut bindings) = (context, Bindings::default());
        let (effects, function) = (&memory.effects[id], &mut Function::default());
        function.name = format!("{}{}", program.routines[id].name, context.suffix).into();
        function.internal = memory.internal[id];
        let parameters = definition.parameters.iter().map(|own| memory.target(*own).unwrap_or(*own));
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
            bindings.add_outputs(function, context, object);
        }
        objects.iter().for_each(|object| bindings.add_rest(function, context, id, *object));
        bindings.add_contract(function, context, definition);
        function.requires.extend(known);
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
        for (position, shape) in memory.cells(program, object).iter().enumerate() {
            if own.storage == Storage::Parameter && !shape.lengths.is_empty() {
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
                    self.slots.insert((object, position), slot.clone());
                }
                Slot::Var(var) => {
                    let is_argc = memory.main == Some(id) && self.inputs.is_empty();
                    known.extend(is_argc.then(|| Cond::compare(Comparison::Ge, var.into(), Expr::int(0))));
                    function.parameters.push(Parameter::Scalar(var));
                }
                Slot::Const(_) => {}
            }
            self.inputs.push((object, position));
            self.on_entry.insert((object, position), slot);
        }
        known
    }

    fn add_outputs(&mut self, function: &mut Function, context: Context, object: ObjectId) {
        for (position, shape) in context.memory.cells(context.program, object).iter().enumerate() {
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
        for (position, shape) in context.memory.cells(context.program, object).iter().enumerate() {
            let cell = (object, position);
            let slot = match (self.on_entry.get(&cell), &values) {
                _ if self.slots.contains_key(&cell) => continue,
                (Some(parameter), _) if !context.may_change(id, object) => parameter.clone(),
                (_, Some(values)) if shape.lengths.is_empty() => {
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
        if !self.slots.contains_key(&(object, 0)) {
            for (position, shape) in context.memory.cells(context.program, object).iter().enumerate() {
                let slot = self.add_slot(function, context, (object, position), shape);
                self.slots.insert((object, position), slot);
            }
        }
    }

    fn add_slot(&mut self, function: &mut Function, context: Context, cell: Cell, shape: &Shape) -> Slot {
        self.unnameable.extend((!shape.nameable).then_some(cell));
        let (object, ty) = (&context.program.objects[cell.0], Type::Machine(shape.ty));
        let name = match (object.storage, shape.path.strip_prefix('.')) {
            (Storage::Referent, Some(field)) => format!("{}->{field}", object.name),
            (Storage::Referent, None) if shape.lengths.is_empty() => format!("*{}", object.name),
            _ => format!("{}{}", object.name, shape.path),
        };
        let role = match object.storage {
            _ if !shape.lengths.is_empty() => {
                let array = function.add_array(name, ty);
                self.lengths.insert(array, function.array(array).length);
                return Slot::Array(array);
            }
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
            assumed.extend((clause.usage != Usage::Check).then(|| meaning.weaker.clone()));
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
    /// Whether the object may be written while the function runs.
    pub fn may_change(self, routine: RoutineId, object: ObjectId) -> bool {
        let effects = &self.memory.effects[routine];
        effects.written.contains(&object)
            || self.memory.reaches(self.program, effects.reach, object, usize::MAX)
    }
}

pub(super) fn fixed_length(shape: &Shape) -> Option<Num> {
    shape.lengths.iter().try_fold(Num::ONE, |product, length| match length {
        Length::Fixed(length) => Some(product * Num::from(i128::from(*length))),
        _ => None,
    })
}
