//! Blocks of memory: their numbers, and how a pointer learns that its block has died.
//!
//! An object that lasts has a number below `FIRST_BLOCK`. A call gets from its caller a number above those of all blocks
//! that exist. Its locals, literals and allocations count up from there, so that equal numbers mean the same block.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use holds_domains::{Num, Var};
use holds_program::{Action, Binary, Comparison, Cond, Expr, Role, Type};
use rustc_hash::FxBuildHasher;

use super::Lowerer;
use super::bindings::{Cell, Slot};
use super::pointer::{Kind, Pointer, add, at_most, equal};
use crate::c::ast::{ObjectId, Storage};
use crate::c::token::Extent;
use crate::c::types::{self, Part};

pub(super) const FIRST_BLOCK: i64 = 1 << 48;
/// In place of a block's number: any number of blocks may have been freed.
pub(super) const ANY_BLOCKS: i64 = -1;

#[derive(Default)]
pub(super) struct Blocks {
    /// What has one block in a call, with its place after the call's first number.
    fixed: BTreeMap<Site, i64>,
    /// How many loops are open.
    pub loops: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Site {
    Object(ObjectId),
    Token(usize),
}

impl Lowerer<'_> {
    fn first_block(&self) -> Expr {
        self.bindings.first_block.map_or(Expr::int(FIRST_BLOCK), Expr::from)
    }

    fn fixed_block(&mut self, site: Site) -> Expr {
        let count = self.blocks.fixed.len() as i64;
        add(self.first_block(), Expr::int(*self.blocks.fixed.entry(site).or_insert(count)))
    }

    pub(super) fn block_at(&mut self, token: usize) -> Expr {
        self.fixed_block(Site::Token(token))
    }

    /// Above the numbers of all blocks so far.
    pub(super) fn next_block(&mut self) -> Var {
        let function = &mut self.graph.function;
        *self
            .bindings
            .next_block
            .get_or_insert_with(|| function.add_variable("#next", Type::Int, Role::Ghost))
    }

    /// Sets the counters at the start of the body, now that all fixed blocks are known.
    pub(super) fn start_counting_blocks(&mut self) {
        let next = add(self.first_block(), Expr::int(self.blocks.fixed.len() as i64));
        let starts = [(self.bindings.next_block, next), (self.bindings.freed, Expr::int(0))];
        for (var, value) in starts.into_iter().filter_map(|(var, value)| Some((var?, value))) {
            let function = &mut self.graph.function;
            let (body, after) =
                (function.body, function.add_node(function.nodes[function.body.index()].visible.clone()));
            function.edges.iter_mut().filter(|edge| edge.from == body).for_each(|edge| edge.from = after);
            self.graph.edge(body, after, Action::Assign(var, value), &self.graph.map.signature.clone());
        }
    }

    pub(super) fn address_of(&mut self, id: ObjectId, at: Extent) -> Option<Pointer> {
        let (program, object) = (self.context.program, &self.context.program.objects[id]);
        // One that is not modelled may be another name for any object, or be weak and absent.
        let is_opaque =
            object.lasts() && matches!(object.ty, types::Type::Volatile(_) | types::Type::Unknown);
        (!is_opaque && object.storage != Storage::Hidden).then_some(())?;
        let is_open_ended = object.lasts()
            && (program.types.ends_in_array(&object.ty)
                || object.initial.is_none() && object.ty.fixed_length().is_none());
        let extent = match self.bindings.size_of(&program.types, &object.ty) {
            Some(size) if !is_open_ended => size,
            size => Expr::binary(Binary::Max, size.unwrap_or(Expr::int(0)), self.unknown_number(at)),
        };
        if !object.lasts() {
            return Some(Pointer::to_start(self.fixed_block(Site::Object(id)), extent, Kind::Variable));
        }
        // The number must be the same in every file, and must not change with an edit elsewhere.
        let file = (object.storage == Storage::Static).then_some(self.context.suffix);
        let owner = (!object.file_scope && file.is_some()).then(|| {
            let earlier = program.objects.of(Some(self.routine)).take_while(|own| *own != id);
            (&program.routines[self.routine].name, earlier.count())
        });
        let block =
            1 + (FxBuildHasher.hash_one((&object.name, file, owner)) % (FIRST_BLOCK as u64 / 2)) as i64;
        Some(Pointer::to_start(
            Expr::int(block),
            extent,
            if object.constant { Kind::Constant } else { Kind::Variable },
        ))
    }

    /// A new block, and whether the allocation succeeds. No run is shown in which it fails.
    pub(super) fn allocation(&mut self, bytes: Expr, kind: Kind, at: Extent) -> (Pointer, Cond) {
        let block = if self.blocks.loops == 0 && !self.definition.jumps_back {
            self.block_at(at.first)
        } else {
            let next = self.next_block();
            let block = self.keep(next.into(), Type::Int);
            self.emit(Action::Assign(next, add(next.into(), Expr::int(1))));
            block
        };
        let pointer = Pointer::to_start(block, bytes.clone(), kind);
        if kind != Kind::Heap {
            return (pointer, Cond::Const(true));
        }
        let presumed = self.graph.function.add_variable("#succeeds", Type::Bool, Role::Presumed);
        let succeeds = self.graph.doubt(presumed, &self.source);
        let address_bits = u32::from(self.context.program.types.abi.pointer_bits - 1).min(47);
        let is_doubtful = Cond::compare(Comparison::Ge, bytes, Num::power_of_two(address_bits).into());
        let succeeds = Cond::and([succeeds, Cond::or([is_doubtful.negated(), self.doubt()])]);
        (Pointer { failed: succeeds.negated().indicator(), ..pointer }, succeeds)
    }

    /// The block and the kind of each pointer among the cells, if its kind can change.
    fn mortals(&self, cells: &[Cell]) -> Vec<(Expr, Var)> {
        let is_kind = |cell: &&Cell| self.bindings.parts.get(cell) == Some(&Part::Kind);
        let mortal = |&(object, position): &Cell| {
            let block = self.bindings.value((object, position - Part::Kind as usize))?;
            let slot = self.bindings.slots.get(&(object, position));
            let &Slot::Var(kind) =
                slot.filter(|_| slot != self.bindings.on_entry.get(&(object, position)))?
            else {
                return None;
            };
            Some((block, kind))
        };
        cells.iter().filter(is_kind).filter_map(mortal).collect()
    }

    fn kill(&mut self, kind: Var, dies: Cond) {
        if dies != Cond::Const(false) {
            self.emit(Action::Assign(kind, Expr::select(dies, Kind::Dead.into(), kind.into())));
        }
    }

    /// Frees the block with this number, none for 0, or perhaps any for `ANY_BLOCKS`. `known` is the object that it holds.
    pub(super) fn release(&mut self, block: Expr, known: Option<ObjectId>) {
        let memory = self.context.memory;
        let may_hold =
            |pointer| memory.target(pointer).is_none_or(|own| memory.is_exposed(own) || known == Some(own));
        let is_any = at_most(block.clone(), Expr::int(ANY_BLOCKS));
        let is_one = at_most(Expr::int(1), block.clone());
        for (own, kind) in self.mortals(&self.living(may_hold)) {
            let doubt = if is_any == Cond::Const(false) { is_any.clone() } else { self.doubt() };
            let is_hit = Cond::or([
                Cond::and([is_one.clone(), equal(own, block.clone())]),
                Cond::and([is_any.clone(), doubt]),
            ]);
            self.kill(kind, Cond::and([at_most(kind.into(), Kind::Heap.into()), is_hit]));
        }
        if let Some(freed) = self.bindings.freed {
            let is_callers = Cond::and([is_one, at_most(self.first_block(), block.clone()).negated()]);
            let all = Expr::select(equal(freed.into(), Expr::int(0)), block, Expr::int(ANY_BLOCKS));
            self.emit(Action::Assign(freed, Expr::select(Cond::or([is_any, is_callers]), all, freed.into())));
        }
    }

    /// For the cells of a value that is held while other code may free its blocks.
    pub(super) fn doubt_heap(&mut self, cells: &mut [Option<Expr>], ty: &types::Type) {
        for (cell, shape) in cells.iter_mut().zip(self.context.program.types.cells(ty)) {
            if let Some(kind) = cell.as_mut().filter(|_| shape.part == Some(Part::Kind)) {
                let dies = Cond::and([at_most(kind.clone(), Kind::Heap.into()), self.doubt()]);
                *kind = Expr::select(dies, Kind::Dead.into(), kind.clone());
            }
        }
    }

    /// The lives of all objects in scope but the first `kept` end.
    pub(super) fn end_lives(&mut self, kept: usize) {
        let (memory, ending) = (self.context.memory, self.scope[kept.min(self.scope.len())..].to_vec());
        for &object in &ending {
            if self.context.program.objects[object].storage == Storage::Local && memory.is_exposed(object) {
                let block = self.fixed_block(Site::Object(object));
                let may_outlive = |pointer| !ending.contains(&pointer) && memory.target(pointer).is_none();
                for (own, kind) in self.mortals(&self.living(may_outlive)) {
                    self.kill(kind, equal(own, block.clone()));
                }
            }
        }
    }

    /// The call ends, and with it its locals and what it has from `alloca`.
    pub(super) fn end_call(&mut self) {
        let outputs = self.bindings.outputs.clone();
        // A cleanup runs once the result is set, and may free what that points to.
        if !self.deferred.is_empty() {
            self.mortals(&outputs).into_iter().for_each(|(_, kind)| self.emit(Action::Forget(kind)));
        }
        for (block, kind) in self.mortals(&outputs) {
            self.kill(
                kind,
                Cond::and([at_most(self.first_block(), block), equal(kind.into(), Kind::Variable.into())]),
            );
        }
    }
}
