//! The lives of objects: scopes, first values, and forgetting.

use std::collections::BTreeMap;

use holds_domains::Var;
use holds_program::{Action, Binary, CheckKind, Expr};
use rustc_hash::FxHashSet;

use super::bindings::{Cell, Slot};
use super::lifetime::ANY_BLOCKS;
use super::pointer::Kind;
use super::{Context, Lowerer};
use crate::VariableSite;
use crate::c::ast::{self, Initial, Object, ObjectId, Storage};
use crate::c::limits;
use crate::c::memory::{Reach, Root, are_separated};
use crate::c::token::Extent;
use crate::c::types::{Length, Part, Type};

/// By cell, and by index if the cell is an array.
pub(super) type Values = BTreeMap<(usize, Option<u64>), Expr>;

/// The first values of an object that lasts, if they are known and not too many.
pub(super) fn constant_values(object: &Object) -> Option<Values> {
    let initial = object.initial.as_ref().filter(|initial| initial.len() <= limits::INITIAL_VALUES)?;
    let entry = |initial: &Initial, cell| Some(((cell, initial.index), initial.value.constant()?.into()));
    // Addresses are set apart.
    initial
        .iter()
        .filter(|own| own.value.ty.pointee().is_none())
        .filter_map(|initial| initial.cell.map(|cell| entry(initial, cell)))
        .collect()
}

impl<'a> Lowerer<'a> {
    /// The variables that can be named, of those that the slots hold.
    pub(super) fn nameable(&self, slots: &BTreeMap<Cell, Slot>) -> Vec<Var> {
        let (program, mut names, mut vars) = (self.context.program, FxHashSet::default(), Vec::new());
        for &id in self.scope.iter().rev().take(limits::VISIBLE) {
            let object = &program.objects[id];
            if object.storage != Storage::Hidden && names.insert(&object.name) {
                let cells = slots
                    .range((id, 0)..(id + 1, 0))
                    .filter(|(cell, _)| !self.bindings.unnameable.contains(cell));
                vars.extend(cells.filter_map(|(_, slot)| self.bindings.var(slot)));
            }
        }
        vars.sort();
        vars
    }

    /// Makes the variables in scope visible at the nodes that follow. Returns whether they differ from before.
    pub(super) fn look_around(&mut self) -> bool {
        let visible = self.nameable(&self.bindings.slots);
        let changed = *self.graph.visible != *visible;
        if changed {
            self.graph.visible = visible.into();
        }
        changed
    }

    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.scope.len();
        self.nesting.push((self.graph.function.nodes.len(), depth));
        let result = lower(self);
        self.nesting.pop();
        if self.scope.len() > depth {
            self.leave_scope(depth);
            self.deferred.retain(|(declared, _)| *declared <= depth);
            self.scope.truncate(depth);
            if self.look_around() {
                self.emit(Action::Skip);
            }
        }
        result
    }

    pub(super) fn leave_scope(&mut self, kept: usize) {
        self.clean_up(kept);
        self.end_lives(kept);
    }

    /// Makes the calls that `cleanup` asks for, for all objects in scope but the first `kept`.
    pub(super) fn clean_up(&mut self, kept: usize) {
        for (_, call) in self.deferred.clone().into_iter().rev().take_while(|(declared, _)| *declared > kept)
        {
            self.unmapped(|this| this.evaluate(call));
        }
    }

    /// Brings an object into scope, once the edges that set it have been made.
    pub(super) fn reveal(&mut self, object: ObjectId, is_set: bool) {
        self.scope.push(object);
        if self.look_around() {
            if is_set {
                self.graph.function.nodes[self.graph.at.index()].visible = self.graph.visible.clone();
            } else {
                self.emit(Action::Skip);
            }
        }
        self.note_variable(object, self.context.program.objects[object].at);
    }

    pub(super) fn note_variable(&mut self, object: ObjectId, at: Extent) {
        if let [cell] = self.bindings.cells(object)[..]
            && let Some(var) =
                self.bindings.var(&self.bindings.slots[&cell]).filter(|var| self.graph.visible.contains(var))
        {
            self.graph.map.variables.push(VariableSite { span: self.span(at), node: self.graph.at, var });
        }
    }

    pub(super) fn declare(&mut self, object: ObjectId, initial: Option<&'a [Initial]>) {
        if self.context.program.objects[object].lasts() {
            return self.reveal(object, false);
        }
        self.bindings.add_local(&mut self.graph.function, self.context, object);
        match initial {
            Some(initial) => self.initialize(object, initial),
            None => self.set_to_any(object),
        }
        if self.remembers_memory() && self.is_readable(object) {
            self.clear_memos();
        }
        self.reveal(object, !self.bindings.cells(object).is_empty());
    }

    /// Fixes the length of a variable-length array.
    pub(super) fn size(&mut self, hidden: ObjectId, size: &'a ast::Expr) {
        let length = self.full(&[size], |this| this.integer(size));
        let claim = format!("{} >= 0", self.context.positions.operand(size));
        self.check(CheckKind::Index, size.at, claim, length.at_least(0.into()));
        self.bindings.add_local(&mut self.graph.function, self.context, hidden);
        self.store((hidden, 0), None, length.expr);
    }

    fn initialize(&mut self, object: ObjectId, initial: &'a [Initial]) {
        let operands: Vec<_> = initial.iter().map(|initial| &initial.value).collect();
        let (mut values, mut unknown) = (Values::new(), Vec::new());
        self.full(&operands, |this| {
            this.rehearse(&operands);
            for initial in initial {
                let Some(first) = initial.cell else {
                    this.discard(&initial.value);
                    continue;
                };
                for (offset, value) in this.settled(&initial.value).into_cells().into_iter().enumerate() {
                    match value {
                        Some(value) => drop(values.insert((first + offset, initial.index), value)),
                        None => unknown.push((object, first + offset)),
                    }
                }
            }
        });
        if values.len() > limits::INITIAL_VALUES {
            return self.set_to_unknown(object, "an initialiser with this many values");
        }
        self.set_to(object, values);
        if !unknown.is_empty() {
            self.forget(unknown, self.context.program.objects[object].at, "a copy of this struct");
        }
    }

    /// Whatever has no value is zero.
    pub(super) fn set_to(&mut self, object: ObjectId, mut values: Values) {
        let text_end = self.text_end(object, &values);
        for cell in self.bindings.cells(object) {
            match self.bindings.slots[&cell] {
                Slot::Var(var) => self.assign(var, values.remove(&(cell.1, None)).unwrap_or(Expr::int(0))),
                Slot::Array(_) => self.new_array(cell, Some(Expr::int(0))),
                Slot::Const(_) => {}
            }
        }
        for ((position, index), value) in values.into_iter().filter(|(_, value)| *value != Expr::int(0)) {
            if let Some(index) = index {
                self.store((object, position), Some(Expr::Const(i128::from(index).into())), value);
            }
        }
        // The analysis would not see that the first of the zeros ends a string.
        text_end.into_iter().for_each(|end| self.store((object, 0), Some(Expr::int(end)), Expr::int(0)));
    }

    fn text_end(&self, object: ObjectId, values: &Values) -> Option<i64> {
        let Type::Array(element, Length::Fixed(length)) = &self.context.program.objects[object].ty else {
            return None;
        };
        let end = (0..*length)
            .find(|index| values.get(&(0, Some(*index))).is_none_or(|own| *own == Expr::int(0)))?;
        (end > 0 && **element == self.context.program.types.char()).then_some(end as i64)
    }

    pub(super) fn set_to_any(&mut self, object: ObjectId) {
        let is_unset =
            matches!(self.context.program.objects[object].storage, Storage::Local | Storage::Allocated);
        for cell in self.bindings.cells(object) {
            match self.bindings.slots[&cell] {
                Slot::Var(target) => self.emit(match self.bindings.parts.get(&cell) {
                    None => Action::Choose { target, low: None, high: None },
                    Some(Part::Kind) if is_unset => Action::Assign(target, Kind::Dead.into()),
                    Some(Part::Offset | Part::Extent | Part::Failed) if is_unset => {
                        Action::Assign(target, Expr::int(0))
                    }
                    Some(_) => Action::Forget(target),
                }),
                Slot::Array(_) => self.new_array(cell, None),
                Slot::Const(_) => {}
            }
        }
    }

    /// For the cells that were not handed in.
    pub(super) fn set_to_unknown(&mut self, object: ObjectId, cause: &str) {
        let mut cells = self.bindings.cells(object);
        cells.retain(|cell| !self.bindings.on_entry.contains_key(cell));
        if !cells.is_empty() {
            cells.iter().for_each(|cell| self.new_array(*cell, None));
            self.forget(cells, self.context.program.objects[object].at, cause);
        }
    }

    /// Does nothing for a scalar.
    fn new_array(&mut self, cell: Cell, fill: Option<Expr>) {
        let Slot::Array(array) = self.bindings.slots[&cell] else { return };
        let shape = &self.context.memory.cells(self.context.program, cell.0)[cell.1];
        let lengths = shape.lengths.iter().filter_map(|length| self.bindings.length(*length, None));
        let length = lengths.reduce(|product, length| Expr::binary(Binary::Mul, product, length));
        self.emit(Action::NewArray { array, length: length.unwrap_or(Expr::int(0)), fill });
    }

    pub(super) fn forget(&mut self, cells: Vec<Cell>, at: Extent, cause: &str) {
        let mut affected = Vec::new();
        for cell in cells {
            let action = match self.bindings.slots.get(&cell) {
                Some(&Slot::Var(var)) => Action::Forget(var),
                Some(&Slot::Array(array)) => Action::ForgetArray(array),
                Some(Slot::Const(_)) | None => continue,
            };
            self.emit_at(at, action);
            affected.extend(
                self.bindings
                    .var(&self.bindings.slots[&cell])
                    .filter(|_| !self.bindings.parts.contains_key(&cell)),
            );
        }
        if !affected.is_empty() {
            self.lose(at, cause, affected);
        }
    }

    /// The cells of all living objects that pass the test.
    pub(super) fn living(&self, test: impl Fn(ObjectId) -> bool) -> Vec<Cell> {
        let objects = &self.context.program.objects;
        let locals = self.scope.iter().filter(|id| objects[**id].storage == Storage::Local);
        let living = self
            .bindings
            .objects
            .iter()
            .chain(&self.allocations)
            .chain(locals)
            .filter(|object| test(**object));
        living.flat_map(|object| self.bindings.cells(*object)).collect()
    }

    /// The cells that something unknown, standing at `at`, may write.
    pub(super) fn reached(&self, reach: Reach, at: Extent) -> Vec<Cell> {
        match reach {
            Reach::Nothing => Vec::new(),
            _ => self
                .living(|object| self.context.memory.reaches(self.context.program, reach, object, at.first)),
        }
    }

    /// The cells that a write to the object may change under another name. A write that `stays_within` it can change none
    /// that the contract separates from it.
    pub(super) fn overlaps(&self, object: ObjectId, stays_within: bool) -> Vec<Cell> {
        let (Context { program, memory, .. }, walker) = (self.context, self.walker());
        let is_outside = |id: ObjectId| {
            walker.is_open(id)
                || program.objects[id].lasts() && memory.reaches(program, Reach::Pointers, id, usize::MAX)
        };
        let pointer = |id: ObjectId| {
            program.objects.pointer_to(id).filter(|_| !matches!(program.objects[id].ty, Type::Array(..)))
        };
        let is_apart = |id| {
            pointer(object)
                .zip(pointer(id))
                .is_some_and(|(own, other)| are_separated(self.definition, own, other))
        };
        // A referent that is not open may still be a global that an open one is only read through.
        if !is_outside(object) && program.objects[object].storage != Storage::Referent {
            return Vec::new();
        }
        self.living(|id| {
            id != object
                && is_outside(id)
                && (walker.is_open(id) || walker.is_open(object))
                && !(stays_within && is_apart(id))
        })
    }

    pub(super) fn forget_overlaps(&mut self, written: Option<Root>, stays_within: bool, at: Extent) {
        let cells = written.map_or(Vec::new(), |root| self.overlaps(root.object, stays_within));
        self.forget(cells, at, "a write that may be to the same memory");
    }

    pub(super) fn clobber(&mut self, reach: Reach, at: Extent, cause: &str) {
        self.forget(self.reached(reach, at), at, cause);
        if reach == Reach::World {
            self.release(Expr::int(ANY_BLOCKS), None);
        }
    }
}
