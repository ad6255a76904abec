//! Calls of functions that have an interface, with the globals and referents that go in and out.

use holds_domains::Num;
use holds_program::{Action, Argument, Array, Call, CheckKind, Expr, Parameter, Type};

use super::Lowerer;
use super::arithmetic::Int;
use super::bindings::{Cell, Slot};
use super::expression::Value;
use super::interface::{Interface, Port};
use super::logic::Meaning;
use crate::c::ast::{self, ObjectId, RoutineId, Usage};
use crate::c::token::Extent;

impl<'a> Lowerer<'a> {
    pub(super) fn callee(&self, callee: RoutineId) -> &'a Interface {
        &self.callees.interfaces[&callee]
    }

    /// The object of this function that one of the callee's stands for; `None` for the callee's own.
    fn counterpart(&self, port: Port, arguments: &[ast::Expr]) -> Option<ObjectId> {
        match port {
            Port::Referent(position) => self.walker().pointee(&arguments[position]),
            Port::Shared(object) => Some(object),
            Port::Argument(_) | Port::Result | Port::Undeclared => None,
        }
    }

    /// The cells that the callee is given, apart from the values of its arguments.
    pub(super) fn passed(&self, callee: RoutineId, arguments: &[ast::Expr]) -> Vec<Cell> {
        let inputs = self.callee(callee).inputs.iter();
        inputs.filter_map(|&(port, position)| Some((self.counterpart(port, arguments)?, position))).collect()
    }

    /// The cells that the call may write.
    pub(super) fn changed_by(&self, callee: RoutineId, arguments: &[ast::Expr], at: Extent) -> Vec<Cell> {
        let Interface { written, reach, .. } = self.callee(callee);
        let written = written.iter().filter_map(|port| self.counterpart(*port, arguments));
        let mut cells: Vec<_> = written.flat_map(|object| self.bindings.cells(object)).collect();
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
            return if wanted { self.unknown(&whole.ty, at, &cause) } else { Value::NOTHING };
        };
        let mut returned = vec![None; self.context.program.types.cell_count(&whole.ty)];
        let (mut results, all_changed) = (Vec::new(), changed.clone());
        for (&(port, position), &result) in interface.outputs.iter().zip(&signature.results) {
            // Another file's graph may hand back a global that it cannot have changed.
            let own = self.counterpart(port, given).map(|object| (object, position));
            let own = own.filter(|cell| all_changed.binary_search(cell).is_ok());
            changed.retain(|cell| Some(*cell) != own);
            results.push(
                match (own.and_then(|own| self.bindings.slots.get(&own)), signature.variable(result).ty) {
                    (Some(Slot::Var(var)), _) => Some(*var),
                    (_, Type::Machine(ty)) if wanted && port == Port::Result => {
                        Some(*returned[position].insert(self.temporary(ty)))
                    }
                    _ => None,
                },
            );
        }
        // The callee writes the arrays that it is given in place.
        changed.retain(|cell| !matches!(self.bindings.slots[cell], Slot::Array(own) if arguments.contains(&Argument::Array(own))));
        self.emit_at(at, Action::Call(Call { callee: signature.name.clone(), arguments, results }));
        self.forget(changed, at, &format!("a call of `{name}`, which writes what is not modelled"));
        self.unsettle(&all_changed, at);
        match (whole.ty.machine(), &returned[..]) {
            (Some(ty), [Some(result)]) => Value::Int(Int::of((*result).into(), ty)),
            _ => Value::Cells(returned.into_iter().map(|result| result.map(Expr::from)).collect()),
        }
    }

    fn arguments(&mut self, callee: RoutineId, given: &'a [ast::Expr], at: Extent) -> Vec<Argument> {
        let (interface, mut values) = (self.callee(callee), vec![Vec::new(); given.len()]);
        for (position, argument) in given.iter().enumerate() {
            match self.walker().referent(callee, position) {
                Some(_) => {}
                None if position < interface.arity => values[position] = self.settled(argument).into_cells(),
                None => self.discard(argument),
            }
        }
        self.unsettle(&self.passed(callee, given), at);
        let Some(signature) = &interface.signature else { return Vec::new() };
        let argument = |(index, &(port, cell)): (usize, &(Port, usize))| {
            let slot = self.counterpart(port, given).and_then(|own| self.bindings.slots.get(&(own, cell)));
            match (slot, port) {
                (Some(Slot::Array(array)), _) => Argument::Array(*array),
                (Some(Slot::Var(var)), _) => Argument::Scalar((*var).into()),
                (Some(Slot::Const(value)), _) => Argument::Scalar(value.clone().into()),
                (None, Port::Argument(position)) if let Some(Some(value)) = values[position].get(cell) => {
                    Argument::Scalar(value.clone())
                }
                (None, _) => match signature.parameters[index] {
                    Parameter::Scalar(var) => {
                        let Type::Machine(ty) = signature.variable(var).ty else {
                            unreachable!("C has no other")
                        };
                        let is_copy = matches!(port, Port::Argument(_));
                        let cause =
                            if is_copy { "a copy of this struct" } else { "a global of another file" };
                        Argument::Scalar(self.unknown_integer(ty, at, cause).expr)
                    }
                    Parameter::Array(array) => {
                        self.unknown_array(signature.array(array), &interface.lengths[index], at)
                    }
                },
            }
        };
        interface.inputs.iter().enumerate().map(argument).collect()
    }

    /// Stands for an array of another file.
    fn unknown_array(&mut self, like: &Array, length: &Option<Num>, at: Extent) -> Argument {
        let array = self.graph.function.add_array(like.name.clone(), like.element);
        let length = length.clone().expect("an array that lasts and is modelled has a length").into();
        self.emit(Action::NewArray { array, length, fill: None });
        self.emit_at(at, Action::ForgetArray(array));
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
        if demands.iter().any(|demand| demand.meaning.pointers) {
            let valid = self.doubt();
            self.check(CheckKind::Pointer, at, claim.clone(), valid);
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
                self.check_meaning(check, at, &Meaning { weaker, stronger, pointers: false, ..all }, usage);
            }
        }
    }
}
