//! Calls of the file's own functions, with the globals and referents that go in and out.

use std::collections::BTreeMap;

use holds_program::{Action, Argument, Call, CheckKind, Cond, Expr, Type};

use super::Lowerer;
use super::arithmetic::Int;
use super::expression::Value;
use super::frame::{Cell, Slot};
use super::logic::Meaning;
use crate::ClauseKind;
use crate::c::ast::{self, Clause, Definition, ObjectId, RoutineId, Usage};
use crate::c::token::Extent;

impl<'a> Lowerer<'a> {
    fn callee(&self, callee: RoutineId) -> &'a Definition {
        self.unit.program.routines[callee].definition.as_ref().expect("a function that is called is resolved")
    }

    /// Each of the callee's referents, with the object of this function that it stands for.
    fn referents(&self, callee: RoutineId, arguments: &[ast::Expr]) -> BTreeMap<ObjectId, ObjectId> {
        let walker = self.walker();
        let pair =
            |(position, argument)| Some((walker.referent(callee, position)?, walker.pointee(argument)?));
        arguments.iter().enumerate().filter_map(pair).collect()
    }

    /// The cell of this function that one of the callee's stands for; `None` for the callee's own.
    fn counterpart(
        &self,
        (object, position): Cell,
        referents: &BTreeMap<ObjectId, ObjectId>,
    ) -> Option<Cell> {
        let lasting = self.unit.program.objects[object].lasts().then_some(object);
        Some((referents.get(&object).copied().or(lasting)?, position))
    }

    /// The cells that the callee is given, apart from the values of its arguments.
    pub(super) fn passed(&self, callee: RoutineId, arguments: &[ast::Expr]) -> Vec<Cell> {
        let referents = self.referents(callee, arguments);
        self.frames[&callee].inputs.iter().filter_map(|cell| self.counterpart(*cell, &referents)).collect()
    }

    /// The cells that the call may write.
    pub(super) fn changed_by(&self, callee: RoutineId, arguments: &[ast::Expr], at: Extent) -> Vec<Cell> {
        let (effects, referents) = (&self.unit.memory.effects[callee], self.referents(callee, arguments));
        let written = effects.written.iter().filter_map(|object| self.counterpart((*object, 0), &referents));
        let mut cells: Vec<_> = written.flat_map(|(object, _)| self.frame.cells(object)).collect();
        cells.extend(self.reached(effects.reach, at));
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
        let (frame, definition, at) = (&self.frames[&callee], self.callee(callee), whole.at);
        let referents = self.referents(callee, given);
        let arguments = self.arguments(callee, given, &referents, at);
        self.check_requires(callee, &arguments, at);
        let mut returned = vec![None; self.unit.program.types.cell_count(&whole.ty)];
        let (mut results, mut changed) = (Vec::new(), self.changed_by(callee, given, at));
        let all_changed = changed.clone();
        if self.unit.program.routines[callee].replaceable {
            let cause =
                format!("a call of `{}`, whose definition the linker may replace", frame.function.name);
            self.doubt_passing();
            self.forget(changed, at, &cause);
            return if wanted { self.unknown(&whole.ty, at, &cause) } else { Value::NOTHING };
        }
        for (&cell, &result) in frame.outputs.iter().zip(&frame.function.results) {
            let own = self.counterpart(cell, &referents);
            changed.retain(|cell| Some(*cell) != own);
            results.push(
                match (own.and_then(|own| self.frame.slots.get(&own)), frame.function.variable(result).ty) {
                    (Some(Slot::Var(var)), _) => Some(*var),
                    (_, Type::Machine(ty)) if wanted && cell.0 == definition.result => {
                        Some(*returned[cell.1].insert(self.temporary(ty)))
                    }
                    _ => None,
                },
            );
        }
        // The callee writes the arrays that it is given in place.
        changed.retain(|cell| !matches!(self.frame.slots[cell], Slot::Array(own) if arguments.contains(&Argument::Array(own))));
        let name = frame.function.name.clone();
        self.emit_at(at, Action::Call(Call { callee: name.clone(), arguments, results }));
        self.forget(changed, at, &format!("a call of `{name}`, which writes what is not modelled"));
        self.unsettle(&all_changed, at);
        match (whole.ty.machine(), &returned[..]) {
            (Some(ty), [Some(result)]) => Value::Int(Int::of((*result).into(), ty)),
            _ => Value::Cells(returned.into_iter().map(|result| result.map(Expr::from)).collect()),
        }
    }

    fn arguments(
        &mut self,
        callee: RoutineId,
        given: &'a [ast::Expr],
        referents: &BTreeMap<ObjectId, ObjectId>,
        at: Extent,
    ) -> Vec<Argument> {
        let (frame, mut values) = (&self.frames[&callee], BTreeMap::new());
        for (position, argument) in given.iter().enumerate() {
            match self.callee(callee).parameters.get(position) {
                _ if self.walker().referent(callee, position).is_some() => {}
                Some(parameter) => drop(values.insert(*parameter, self.settled(argument).into_cells())),
                None => self.discard(argument),
            }
        }
        self.unsettle(&self.passed(callee, given), at);
        let argument = |cell: &Cell| {
            let slot = self.counterpart(*cell, referents).and_then(|own| self.frame.slots.get(&own));
            let value = values.get(&cell.0).and_then(|cells| cells.get(cell.1).cloned().flatten());
            match slot {
                Some(Slot::Array(array)) => Argument::Array(*array),
                Some(Slot::Var(var)) => Argument::Scalar((*var).into()),
                Some(Slot::Const(value)) => Argument::Scalar(value.clone().into()),
                None => Argument::Scalar(value.unwrap_or_else(|| {
                    let ty = self.unit.memory.cells(self.unit.program, cell.0)[cell.1].ty;
                    self.unknown_integer(ty, at, "a copy of this struct").expr
                })),
            }
        };
        frame.inputs.iter().map(argument).collect()
    }

    /// The `requires` that the callee's callers must meet, with what each means.
    fn demands(&self, callee: RoutineId) -> impl Iterator<Item = (&'a Clause, &'a Meaning)> + use<'a> {
        let clauses = self.callee(callee).contract.iter().zip(&self.frames[&callee].meanings);
        clauses.filter(|(clause, _)| clause.kind == ClauseKind::Requires && clause.usage != Usage::Admit)
    }

    /// The callee's `requires` as one text.
    fn demanded(&self, callee: RoutineId) -> String {
        let mut claims: Vec<_> =
            self.demands(callee).map(|(clause, _)| self.unit.positions.quote(clause.condition.at)).collect();
        if claims.len() > 1 {
            let loose = |claim: &&mut String| claim.contains(['|', '?', ';']) || claim.contains("==>");
            claims.iter_mut().filter(loose).for_each(|claim| *claim = format!("({claim})"));
        }
        claims.join(" && ")
    }

    /// For a call through a pointer: a check that is never proved, if a function that it may call demands anything.
    pub(super) fn doubt_requires(&mut self, arguments: usize, at: Extent) {
        let demands = self.unit.memory.pointed_to.iter().filter_map(|&callee| {
            let all = Meaning::all(self.demands(callee).map(|(_, meaning)| meaning));
            let only_pointers = all.stronger == Cond::Const(true);
            let fits = self.callee(callee).parameters.len() <= arguments;
            (fits && (all.pointers || !only_pointers)).then_some((only_pointers, callee))
        });
        let Some((only_pointers, callee)) = demands.min() else { return };
        let (kind, met) =
            (if only_pointers { CheckKind::Pointer } else { CheckKind::Requires }, self.doubt());
        let check = self.check(kind, at, self.demanded(callee), met);
        self.map.checks[check.index()].callee =
            (!only_pointers).then(|| self.frames[&callee].function.name.to_string());
    }

    fn check_requires(&mut self, callee: RoutineId, arguments: &[Argument], at: Extent) {
        let (function, claim) = (&self.frames[&callee].function, self.demanded(callee));
        if self.demands(callee).any(|(_, meaning)| meaning.pointers) {
            let valid = self.doubt();
            self.check(CheckKind::Pointer, at, claim.clone(), valid);
        }
        for usage in [Usage::Check, Usage::Plain] {
            let own: Vec<_> = self.demands(callee).filter(|(clause, _)| clause.usage == usage).collect();
            if !own.is_empty() {
                let all = Meaning::all(own.into_iter().map(|(_, meaning)| meaning));
                let [weaker, stronger] = [&all.weaker, &all.stronger]
                    .map(|own| function.at_call(own, &self.frame.function, arguments));
                let check = self.check_id(CheckKind::Requires, at, claim.clone());
                self.map.checks[check.index()].callee = Some(function.name.to_string());
                self.check_meaning(check, at, &Meaning { weaker, stronger, pointers: false, ..all }, usage);
            }
        }
    }
}
