//! The ghosts among a function's parameters and results, and the values that a run from outside gives them.

use holds_program::{Comparison, Cond, Expr, Function, Parameter, Role, Type};

use super::Context;
use super::bindings::{Bindings, Cell};
use super::lifetime::FIRST_BLOCK;
use super::pointer::{Kind, Pointer, multiply};
use super::validity::least_extents;
use crate::c::ast::{Definition, RoutineId, Storage};
use crate::c::memory::Reach;
use crate::c::types::{self, Length, Part};

impl Bindings {
    /// Puts the ghosts last among the parameters. Returns that their blocks are older than the call.
    pub(super) fn add_block_counters(
        &mut self,
        function: &mut Function,
        context: Context,
        id: RoutineId,
    ) -> Vec<Cond> {
        let mut inputs: Vec<_> = self.inputs.drain(..).zip(function.parameters.drain(..)).collect();
        let is_open = |cell: &Cell| context.program.objects[cell.0].storage == Storage::Open;
        let is_implied = |cell: &Cell| self.parts.contains_key(cell) || context.is_implied(id, cell.0);
        inputs.sort_by_key(|(cell, _)| (is_implied(cell), is_open(cell)));
        function.optional = inputs.iter().filter(|(cell, _)| is_open(cell) && !is_implied(cell)).count();
        (self.inputs, function.parameters) = inputs.into_iter().unzip();
        let (effects, has_pointers) = (&context.memory.effects[id], |cells: &[Cell]| {
            cells.iter().any(|cell| self.parts.contains_key(cell))
        });
        let (takes, gives) = (has_pointers(&self.inputs), has_pointers(&self.outputs));
        let frees = effects.frees && effects.reach < Reach::World && context.memory.main != Some(id);
        let mut ghost = |name| function.add_variable(name, Type::Int, Role::Ghost);
        self.first_block = (takes || gives || frees).then(|| ghost("#first"));
        (self.next_block, self.freed) = (gives.then(|| ghost("#next")), frees.then(|| ghost("#freed")));
        function.parameters.extend(self.first_block.map(Parameter::Scalar));
        function.results.extend(self.next_block.into_iter().chain(self.freed));
        let Some(first) = self.first_block.map(Expr::from) else { return Vec::new() };
        let blocks = self.inputs.iter().filter(|cell| self.parts.get(cell) == Some(&Part::Block));
        let blocks = blocks.filter_map(|cell| Some(Expr::from(self.var(&self.on_entry[cell])?)));
        let are_older = blocks.map(|block| Cond::compare(Comparison::Lt, block, first.clone()));
        are_older.chain([Cond::compare(Comparison::Ge, first.clone(), Expr::int(FIRST_BLOCK))]).collect()
    }

    /// A run that starts here gives each pointer the smallest block that the contract allows, apart from all others.
    pub(super) fn imply_ghosts(
        &self,
        function: &mut Function,
        context: Context,
        id: RoutineId,
        definition: &Definition,
    ) {
        let mut extents = least_extents(context, self, definition);
        for (parameter, referent) in definition.parameters.iter().filter_map(|own| {
            Some((
                *own,
                context
                    .memory
                    .target(*own)
                    .filter(|own| context.program.objects[*own].storage == Storage::Referent)?,
            ))
        }) {
            let ty = &context.program.objects[referent].ty;
            let (count, element) = match ty {
                types::Type::Array(element, length @ Length::Unknown) => {
                    (self.length(*length, Some((referent, 0))), &**element)
                }
                _ => (Some(Expr::int(1)), ty),
            };
            let extent = count
                .zip(self.size_of(&context.program.types, element))
                .map(|(count, size)| multiply(count, size));
            extents.insert((parameter, 0), (extent.unwrap_or(Expr::int(0)), Kind::Variable));
        }
        let implied = |(number, &(object, position)): (usize, &Cell)| {
            let Some(part) = self.parts.get(&(object, position)).map(|own| *own as usize) else {
                return context.is_implied(id, object).then_some(None);
            };
            let pointer = extents.get(&(object, position - part)).cloned().map(|(extent, kind)| {
                Pointer::to_start(Expr::int(FIRST_BLOCK - 1 - number as i64), extent, kind).into_cells()[part]
                    .clone()
            });
            Some(pointer)
        };
        function.implied = self.inputs.iter().enumerate().filter_map(implied).collect();
        function.implied.extend(self.first_block.map(|_| Some(Expr::int(FIRST_BLOCK))));
    }
}
