//! Calls of functions that have an interface, with the globals and referents that go in and out.

use holds_program::{Action, Argument, Array, Binary, Call, CheckKind, Cond, Expr, Parameter, Type};

use super::Lowerer;
use super::arithmetic::Int;
use super::bindings::{Cell, Slot};
use super::expression::Value;
use super::interface::{Interface, Port};
use super::library::Bytes;
use super::lifetime::ANY_BLOCKS;
use super::logic::Meaning;
use super::pointer::divide;
use crate::c::ast::{self, ObjectId, RoutineId, Usage};
use crate::c::memory::Reach;
use crate::c::token::Extent;
use crate::c::types::{self, Part};

impl<'a> Lowerer<'a> {
    pub(super) fn callee(&self, callee: RoutineId) -> &'a Interface {
        &self.callees.interfaces[&callee]
    }

    /// The object of this function that one of the callee's stands for; `None` for the callee's own.
    fn counterpart(&self, callee: RoutineId, port: Port, arguments: &[ast::Expr]) -> Option<ObjectId> {
        match port {
            Port::Referent(position) => self.walker().pointee(&arguments[position]),
            Port::Open(position, is_bytes) => {
                let (program, argument) = (self.context.program, &arguments[position]);
                let object = self.walker().pointee(argument)?;
                let is_same = match &program.objects[object].ty {
                    types::Type::Array(element, _) => {
                        is_bytes
                            && argument.ty.pointee() == Some(element)
                            && element.machine().map(Type::Machine) == self.callee(callee).element_type(port)
                    }
                    // Two files may number the cells of a struct differently.
                    _ => {
                        !is_bytes
                            && !self.walker().moves(argument)
                            && program.routines[callee].imported.is_none()
                    }
                };
                is_same.then_some(object)
            }
            Port::Shared(object) => Some(object),
            Port::Argument(_) | Port::Result | Port::Undeclared | Port::NextBlock | Port::Freed => None,
        }
    }

    /// The cells that the callee is given, apart from the values of its arguments.
    pub(super) fn passed(&self, callee: RoutineId, arguments: &[ast::Expr]) -> Vec<Cell> {
        let inputs = self.callee(callee).inputs.iter();
        inputs
            .filter_map(|&(port, position)| Some((self.counterpart(callee, port, arguments)?, position)))
            .collect()
    }

    /// The cells that the call may write.
    pub(super) fn changed_by(&self, callee: RoutineId, arguments: &[ast::Expr], at: Extent) -> Vec<Cell> {
        let Interface { written, reach, has_foreign_state, .. } = self.callee(callee);
        let written = written.iter().filter_map(|port| self.counterpart(callee, *port, arguments));
        let mut cells: Vec<_> = written
            .flat_map(|object| [self.bindings.cells(object), self.overlaps(object, false)].concat())
            .collect();
        cells.extend(self.living(|object| *has_foreign_state && self.walker().is_open(object)));
        cells.extend(self.reached(*reach, at));
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    pub(super) fn call(
        &mut self,
        whole: &ast::Expr,
        callee: RoutineId,
        given: &'a [ast::Expr],
        wanted: bool,
    ) -> Value {
        let (interface, routine, at) =
            (self.callee(callee), &self.context.program.routines[callee], whole.at);
        let (name, arguments) = (&routine.name, self.arguments(callee, given, at));
        self.check_requires(callee, &arguments, at);
        let mut changed = self.changed_by(callee, given, at);
        let Some(signature) = interface.signature.as_ref().filter(|_| !routine.replaceable) else {
            let why = if routine.replaceable { "the linker may replace" } else { "is not at hand" };
            let cause = format!("a call of `{name}`, whose definition {why}");
            self.doubt_passing();
            self.forget(changed, at, &cause);
            if interface.may_free() {
                self.release(Expr::int(ANY_BLOCKS), None);
            }
            return if wanted { self.unknown(&whole.ty, at, &cause) } else { Value::NOTHING };
        };
        let mut returned = vec![None; self.context.program.types.cell_count(&whole.ty)];
        let (mut results, all_changed) = (Vec::new(), changed.clone());
        let mut freed = interface.may_free().then(|| Expr::int(ANY_BLOCKS));
        for (&(port, position), &result) in interface.outputs.iter().zip(&signature.results) {
            // Another file's graph may hand back a global that it cannot have changed.
            let own = self.counterpart(callee, port, given).map(|object| (object, position));
            let own = own.filter(|cell| changed.contains(cell));
            changed.retain(|cell| Some(*cell) != own);
            results.push(
                match (own.and_then(|own| self.bindings.slots.get(&own)), signature.variable(result).ty) {
                    (Some(Slot::Var(var)), _) => Some(*var),
                    (_, ty) if wanted && port == Port::Result => {
                        Some(*returned[position].insert(self.temporary_of(ty)))
                    }
                    _ if port == Port::NextBlock => Some(self.next_block()),
                    (_, ty) if port == Port::Freed && interface.reach < Reach::World => {
                        let block = self.temporary_of(ty);
                        freed = Some(block.into());
                        Some(block)
                    }
                    _ => None,
                },
            );
        }
        // The callee writes the arrays that it is given in place, and forgets them where they may overlap another.
        changed.retain(|cell| !matches!(self.bindings.slots[cell], Slot::Array(own) if arguments.contains(&Argument::Array(own))));
        self.emit_at(at, Action::Call(Call { callee: signature.name.clone(), arguments, results }));
        self.forget(changed, at, &format!("a call of `{name}`, which writes what is not modelled"));
        self.unsettle(&all_changed, at);
        freed.into_iter().for_each(|block| self.release(block, None));
        match (whole.ty.machine(), &returned[..]) {
            (Some(ty), [Some(result)]) => Value::Int(Int::of((*result).into(), ty)),
            _ => Value::Cells(returned.into_iter().map(|result| result.map(Expr::from)).collect()),
        }
    }

    fn arguments(&mut self, callee: RoutineId, given: &'a [ast::Expr], at: Extent) -> Vec<Argument> {
        let (interface, mut values) = (self.callee(callee), vec![Vec::new(); given.len()]);
        for (position, argument) in given.iter().enumerate() {
            if position >= interface.arity {
                self.discard(argument);
                continue;
            }
            values[position] = self.settled(argument).into_cells();
            let referent = self.walker().referent(callee, position);
            if let Some(pointer) = referent.and_then(|own| self.context.program.objects.pointer_to(own)) {
                let offset = &mut values[position][Part::Offset as usize];
                *offset = offset.take().map(|bytes| divide(bytes, &self.context.unit_of(pointer)));
            }
        }
        self.unsettle(&self.passed(callee, given), at);
        let Some(signature) = &interface.signature else { return Vec::new() };
        let mut arrays = Vec::new();
        let argument = |(index, &(port, cell)): (usize, &(Port, usize))| {
            let slot =
                self.counterpart(callee, port, given).and_then(|own| self.bindings.slots.get(&(own, cell)));
            match (slot, port) {
                // Two parameters never denote one array.
                (Some(Slot::Array(array)), _) if !arrays.contains(array) => {
                    arrays.push(*array);
                    Argument::Array(*array)
                }
                (Some(Slot::Var(var)), _) => Argument::Scalar((*var).into()),
                (Some(Slot::Const(value)), _) => Argument::Scalar(value.clone().into()),
                (None, Port::Argument(position)) if let Some(Some(value)) = values[position].get(cell) => {
                    Argument::Scalar(value.clone())
                }
                (None, Port::NextBlock) => Argument::Scalar(self.next_block().into()),
                _ => match signature.parameters[index] {
                    Parameter::Scalar(var) => {
                        let Type::Machine(ty) = signature.variable(var).ty else {
                            return Argument::Scalar(self.unknown_number(at));
                        };
                        let cause = match port {
                            Port::Argument(_) => "a copy of this struct",
                            Port::Open(..) | Port::Referent(_) => "a read through a pointer",
                            _ => "a global of another file",
                        };
                        Argument::Scalar(self.unknown_integer(ty, at, cause).expr)
                    }
                    Parameter::Array(array) => {
                        let (length, text) = match port {
                            Port::Open(position, true) => {
                                let extent = values[position][Part::Extent as usize]
                                    .clone()
                                    .unwrap_or_else(|| self.unknown_number(at));
                                (
                                    Expr::binary(Binary::Max, extent, Expr::int(0)),
                                    self.literal(&given[position]),
                                )
                            }
                            _ => (interface.lengths[index].clone().unwrap_or_default().into(), None),
                        };
                        self.stand_in(signature.array(array), length, text, at)
                    }
                },
            }
        };
        interface.inputs.iter().enumerate().map(argument).collect()
    }

    /// Stands for an array that this function has no cells for, such as one of another file or a literal.
    fn stand_in(&mut self, like: &Array, length: Expr, text: Option<Vec<u32>>, at: Extent) -> Argument {
        let array = self.graph.function.add_array(like.name.clone(), like.element);
        self.emit(Action::NewArray { array, length, fill: text.as_ref().map(|_| Expr::int(0)) });
        match text {
            Some(units) => {
                self.copy(array, Expr::int(0), Expr::int(units.len() as i64), &Bytes::Literal(units))
            }
            None => self.emit_at(at, Action::ForgetArray(array)),
        }
        Argument::Array(array)
    }

    /// For a call through a pointer: a check that is never proved, if a function that it may call demands anything.
    pub(super) fn doubt_requires(&mut self, arguments: usize, at: Extent) {
        let fitting = self.callees.demanding.iter().filter(|(_, interface)| interface.arity <= arguments);
        let demands = fitting.filter_map(|(callee, own)| Some((own.demands_only_pointers()?, *callee)));
        let Some((only_pointers, callee)) = demands.min() else { return };
        let (kind, met) =
            (if only_pointers { CheckKind::Pointer } else { CheckKind::Requires }, self.doubt());
        let check = self.check(kind, at, self.callee(callee).demanded(), met);
        self.graph.map.checks[check.index()].callee =
            (!only_pointers).then(|| self.context.program.routines[callee].name.to_string());
    }

    fn check_requires(&mut self, callee: RoutineId, arguments: &[Argument], at: Extent) {
        let interface @ Interface { signature: Some(signature), demands, .. } = self.callee(callee) else {
            return;
        };
        let claim = interface.demanded();
        let all = Meaning::all(demands.iter().map(|demand| &demand.meaning));
        if all.is_about_pointers() {
            let valid = signature.at_call(&all.valid, &self.graph.function, arguments);
            let valid = Cond::and([valid].into_iter().chain(all.pointers.then(|| self.doubt())));
            let check = |this: &mut Self| {
                let check = this.check(CheckKind::Pointer, at, claim.clone(), valid);
                this.graph.map.checks[check.index()].callee =
                    Some(this.context.program.routines[callee].name.to_string());
            };
            let is_assumed =
                demands.iter().all(|own| own.usage == Usage::Plain || !own.meaning.is_about_pointers());
            if is_assumed { check(self) } else { self.aside(check) }
        }
        for usage in [Usage::Check, Usage::Plain] {
            let own: Vec<_> = demands.iter().filter(|demand| demand.usage == usage).collect();
            if !own.is_empty() {
                let all = Meaning::all(own.into_iter().map(|demand| &demand.meaning));
                let [weaker, stronger] = [&all.weaker, &all.stronger]
                    .map(|own| signature.at_call(own, &self.graph.function, arguments));
                let check = self.check_id(CheckKind::Requires, at, claim.clone());
                self.graph.map.checks[check.index()].callee =
                    Some(self.context.program.routines[callee].name.to_string());
                self.check_meaning(
                    check,
                    at,
                    &Meaning { weaker, stronger, valid: Cond::Const(true), pointers: false, ..all },
                    usage,
                );
            }
        }
    }
}
