//! Reading and writing places.

use holds_domains::Var;
use holds_program::{Action, Binary, Expr, Role, Unary};

use super::Lowerer;
use super::arithmetic::Int;
use super::bindings::{Cell, Slot};
use super::expression::Value;
use super::pointer::{divide, equal, multiply};
use crate::c::ast;
use crate::c::memory::Reach;
use crate::c::token::Extent;
use crate::c::types::{Shape, Type};

#[derive(Clone)]
pub(super) enum Place {
    /// Its first cell, and its place in the flattened arrays around it.
    Cells(Cell, Option<Expr>),
    /// In an object that is known, but not modelled.
    Untracked,
    /// Behind a pointer that is not followed.
    Anywhere,
    /// The same for an integer of this type, in the block with this number.
    InBlock(Expr, Type),
}

/// The index in a flattened array, one dimension further in.
pub(super) fn flatten(outer: Option<Expr>, length: Expr, position: Expr) -> Expr {
    match outer {
        Some(outer) => Expr::binary(Binary::Add, Expr::binary(Binary::Mul, outer, length), position),
        None => position,
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn read(&mut self, place: &Place, ty: &Type, at: Extent) -> Value {
        let Place::Cells((object, first), index) = place else {
            let through_pointer = matches!(place, Place::Anywhere | Place::InBlock(..));
            return self.unknown(
                ty,
                at,
                if through_pointer { "a read through a pointer" } else { UNTRACKED },
            );
        };
        if let Some(ty) = ty.machine() {
            return match self.load((*object, *first), index.clone(), holds_program::Type::Machine(ty), at) {
                Some(value) => Value::Int(Int::of(value, ty)),
                None => Value::Int(self.unknown_integer(ty, at, UNTRACKED)),
            };
        }
        let shapes = self.context.program.types.cells(ty).into_iter().enumerate();
        let load = |(offset, shape): (usize, Shape)| {
            shape
                .lengths
                .is_empty()
                .then(|| self.load((*object, first + offset), index.clone(), shape.graph_type(), at))?
        };
        Value::Cells(shapes.map(load).collect())
    }

    pub(super) fn load(
        &mut self,
        cell: Cell,
        index: Option<Expr>,
        ty: holds_program::Type,
        at: Extent,
    ) -> Option<Expr> {
        let value = match self.bindings.slots.get(&cell)? {
            Slot::Var(var) => Expr::Var(*var),
            Slot::Array(array) => {
                converted(Expr::element(*array, index?), self.graph.function.array(*array).element, ty)
            }
            Slot::Const(value) => Expr::Const(value.clone()),
        };
        let value = if self.unsettle(&[cell], at) { self.keep(value, ty) } else { value };
        Some(multiply(value, self.bindings.unit(cell)))
    }

    /// `cells` has one value for each cell of the target's type, or `None` for one that is not known.
    pub(super) fn write(&mut self, place: &Place, mut cells: Vec<Option<Expr>>, at: Extent) {
        let ((object, first), mut index) = match place {
            Place::Cells(cell, index) => (*cell, index.clone()),
            Place::Untracked => return,
            Place::InBlock(block, ty) => return self.write_in_block(block, ty, cells.pop().flatten(), at),
            Place::Anywhere => return self.clobber(Reach::Pointers, at, "a write through a pointer"),
        };
        if cells.len() > 1 {
            index = index.map(|index| self.keep(index, holds_program::Type::Int));
            self.keep_overwritten((object, first), &mut cells);
        }
        for (offset, value) in cells.into_iter().enumerate() {
            let cell = (object, first + offset);
            match value {
                Some(value) => self.store(cell, index.clone(), value),
                None => self.forget(vec![cell], at, "a copy of this struct"),
            }
            self.unsettle(&[cell], at);
        }
    }

    /// A local of the same type gets the value if the block is its own, and otherwise keeps what it has.
    fn write_in_block(&mut self, block: &Expr, ty: &Type, value: Option<Expr>, at: Extent) {
        const MOST_TARGETS: usize = 4;
        let objects = &self.context.program.objects;
        let is_like = |(id, _): &Cell| {
            matches!(objects[*id].storage, ast::Storage::Local | ast::Storage::Parameter)
                && objects[*id].ty == *ty
        };
        let (mut targets, mut others): (Vec<_>, Vec<_>) =
            self.reached(Reach::Pointers, at).into_iter().partition(is_like);
        match value.zip(ty.machine()).filter(|_| (1..=MOST_TARGETS).contains(&targets.len())) {
            Some((value, ty)) => {
                let value = self.keep(value, holds_program::Type::Machine(ty));
                for cell in targets {
                    let (Some(own), Some(old)) = (self.address_of(cell.0, at), self.bindings.value(cell))
                    else {
                        continue;
                    };
                    self.store(cell, None, Expr::select(equal(block.clone(), own.block), value.clone(), old));
                    self.unsettle(&[cell], at);
                }
            }
            None => others.append(&mut targets),
        }
        self.forget(others, at, "a write through a pointer");
    }

    /// Fields are stored one by one, so a value that reads an earlier one, as in `p = t[p.next]`, is taken first.
    fn keep_overwritten(&mut self, (object, first): Cell, values: &mut [Option<Expr>]) {
        let shapes = self.context.memory.cells(self.context.program, object);
        let mut stored = Vec::new();
        for ((position, shape), value) in shapes.iter().enumerate().skip(first).zip(values) {
            let mut stale = false;
            if let Some(value) = value {
                value.walk(&mut |part| match part {
                    Expr::Var(var) => stale |= stored.contains(&Slot::Var(*var)),
                    Expr::Element(array, _) | Expr::FirstZero(array, _) => {
                        stale |= stored.contains(&Slot::Array(*array))
                    }
                    _ => {}
                });
            }
            if stale {
                *value = value.take().map(|value| self.keep(value, shape.graph_type()));
            }
            stored.extend(self.bindings.slots.get(&(object, position)).cloned());
        }
    }

    pub(super) fn store(&mut self, cell: Cell, index: Option<Expr>, value: Expr) {
        match (self.bindings.slots.get(&cell), index) {
            (Some(&Slot::Var(var)), _) => self.assign(var, divide(value, &self.bindings.unit(cell))),
            (Some(&Slot::Array(array)), Some(index)) => self.emit(Action::Store { array, index, value }),
            _ => {}
        }
    }

    pub(super) fn assign(&mut self, target: Var, value: Expr) {
        if !matches!(value, Expr::Var(temporary) if self.redirect(temporary, target)) {
            self.emit(Action::Assign(target, value));
        }
    }

    /// Lets the last edge set `target` in place of the temporary that was made for it.
    fn redirect(&mut self, temporary: Var, target: Var) -> bool {
        let function = &mut self.graph.function;
        let (own, wanted) = (function.variable(temporary), function.variable(target));
        let newest = temporary.index() + 1 == function.variables.len() && &*own.name == "temporary";
        if !newest
            || own.role != Role::Temporary
            || wanted.role == Role::Temporary
            || own.ty != wanted.ty
            || wanted.role == Role::Ghost
        {
            return false;
        }
        match function.edges.last_mut().filter(|last| last.to == self.graph.at).map(|last| &mut last.action) {
            Some(Action::Choose { target: own, .. } | Action::Forget(own)) if *own == temporary => {
                *own = target
            }
            Some(Action::Call(call)) if call.results.first() == Some(&Some(temporary)) => {
                call.results
                    .iter_mut()
                    .filter(|result| **result == Some(target))
                    .for_each(|result| *result = None);
                call.results[0] = Some(target);
            }
            _ => return false,
        }
        function.variables.pop();
        let after = self.graph.map.expressions.iter_mut().rev().take_while(|site| site.node == self.graph.at);
        for site in after {
            site.value =
                site.value.rewrite(&mut |part| (*part == Expr::Var(temporary)).then(|| target.into()));
        }
        if let Some(loss) = self.graph.map.losses.last_mut().filter(|loss| loss.affected == [temporary]) {
            loss.affected = vec![target];
        }
        true
    }
}

/// For an element that is accessed with another sign than its array has.
pub(super) fn converted(value: Expr, from: holds_program::Type, to: holds_program::Type) -> Expr {
    match to {
        holds_program::Type::Machine(ty) if from != to => Expr::unary(Unary::Wrap(ty), value),
        _ => value,
    }
}

const UNTRACKED: &str = "a value that is volatile, shared between threads, in a union or of an unknown type";
