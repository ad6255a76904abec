//! Places: finding them, with their checks, and reading and writing them.

use holds_domains::{Num, Var};
use holds_program::{Action, Binary, CheckKind, Comparison, Cond, Expr, IntType, Role};

use super::Lowerer;
use super::arithmetic::Int;
use super::bindings::{Cell, Slot};
use super::expression::Value;
use crate::c::ast::{self, Form, ObjectId};
use crate::c::memory::Reach;
use crate::c::token::Extent;
use crate::c::types::{Length, Shape, Type};

#[derive(Clone)]
pub(super) enum Place {
    /// Its first cell, and its place in the flattened arrays around it.
    Cells(Cell, Option<Expr>),
    /// In an object that is known, but not modelled.
    Untracked,
    /// Behind a pointer that is not followed.
    Anywhere,
}

/// The index in a flattened array, one dimension further in.
pub(super) fn flatten(outer: Option<Expr>, length: Expr, position: Expr) -> Expr {
    match outer {
        Some(outer) => Expr::binary(Binary::Add, Expr::binary(Binary::Mul, outer, length), position),
        None => position,
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn locate(&mut self, place: &'a ast::Expr) -> Place {
        match &place.form {
            Form::Object(object) => self.object(*object),
            Form::Field(base, offset) => match (self.locate(base), offset) {
                (Place::Cells((object, first), index), Some(offset)) => {
                    Place::Cells((object, first + offset), index)
                }
                (Place::Anywhere, _) => Place::Anywhere,
                _ => Place::Untracked,
            },
            Form::Index(base, position) if matches!(base.ty, Type::Array(..)) => {
                let array = self.locate(base);
                let may_run_on = matches!((&array, &base.form), (Place::Anywhere, Form::Field(..)));
                match self.walker().type_of(base) {
                    Type::Array(_, Length::Unknown) => self.unchecked(place, base, position),
                    // The last field of an allocated struct is often declared shorter than it is.
                    Type::Array(_, Length::Fixed(0 | 1)) if may_run_on => {
                        self.unchecked(place, base, position)
                    }
                    ty => self.element(array, ty, place, [base, position]),
                }
            }
            Form::Index(pointer, position) => match self.walker().through(pointer, position) {
                Some((target, false)) => self.object(target),
                Some((target, true)) => {
                    let array = self.object(target);
                    if self.context.memory.may_be_freed(self.context.program, target, place.at.first) {
                        self.check_pointer(place, pointer, position);
                    }
                    self.element(array, &self.context.program.objects[target].ty, place, [pointer, position])
                }
                None => {
                    self.discard(pointer);
                    self.unchecked(place, pointer, position)
                }
            },
            Form::Unknown(_) => Place::Anywhere,
            _ => {
                self.discard(place);
                Place::Untracked
            }
        }
    }

    fn object(&mut self, object: ObjectId) -> Place {
        if self.context.program.objects[object].storage == ast::Storage::Hidden {
            self.bindings.add_local(&mut self.graph.function, self.context, object);
        }
        if self.bindings.slots.contains_key(&(object, 0)) {
            Place::Cells((object, 0), None)
        } else {
            Place::Untracked
        }
    }

    /// An access whose bounds are not known.
    fn unchecked(&mut self, place: &ast::Expr, base: &ast::Expr, position: &'a ast::Expr) -> Place {
        self.discard(position);
        self.check_pointer(place, base, position);
        Place::Anywhere
    }

    fn check_pointer(&mut self, place: &ast::Expr, base: &ast::Expr, position: &ast::Expr) {
        let [base, offset] = [base, position].map(|part| self.context.positions.operand(part));
        let pointer = if position.is_zero() { base } else { format!("{base} + {offset}") };
        let valid = self.doubt();
        self.check(CheckKind::Pointer, place.at, format!("\\valid({pointer})"), valid);
    }

    fn element(
        &mut self,
        array: Place,
        ty: &Type,
        place: &ast::Expr,
        [base, position]: [&'a ast::Expr; 2],
    ) -> Place {
        let Type::Array(element, length) = ty else { return array };
        let flat = match array {
            Place::Cells(cell, None) if element.is_integer() => Some(cell),
            _ => None,
        };
        let Some(bound) = self.bindings.length(*length, flat) else {
            self.unchecked(place, base, position);
            return if matches!(array, Place::Anywhere) { array } else { Place::Untracked };
        };
        let index = self.integer(position);
        let below = match bound.as_const() {
            Some(bound) if index.range.high_value().is_some_and(|high| high < bound) => Cond::Const(true),
            _ => Cond::compare(Comparison::Lt, index.expr.clone(), bound.clone()),
        };
        let (positions, objects) = (self.context.positions, &self.context.program.objects);
        let shown = match length {
            Length::Fixed(length) => length.to_string(),
            Length::Variable(hidden) => positions.quote(objects[*hidden].at),
            Length::Unknown => format!("the length of {}", positions.quote(base.at)),
        };
        let claim = format!("0 <= {0} && {0} < {shown}", positions.operand(position));
        self.check(CheckKind::Index, place.at, claim, Cond::and([index.at_least(Num::ZERO), below]));
        match array {
            Place::Cells(cell, outer) => Place::Cells(cell, Some(flatten(outer, bound, index.expr))),
            other => other,
        }
    }

    pub(super) fn read(&mut self, place: &Place, ty: &Type, at: Extent) -> Value {
        let Place::Cells((object, first), index) = place else {
            let through_pointer = matches!(place, Place::Anywhere);
            return self.unknown(
                ty,
                at,
                if through_pointer { "a read through a pointer" } else { UNTRACKED },
            );
        };
        if let Some(ty) = ty.machine() {
            return match self.load((*object, *first), index.clone(), ty, at) {
                Some(value) => Value::Int(Int::of(value, ty)),
                None => Value::Int(self.unknown_integer(ty, at, UNTRACKED)),
            };
        }
        let shapes = self.context.program.types.cells(ty).into_iter().enumerate();
        let load = |(offset, shape): (usize, Shape)| {
            shape
                .lengths
                .is_empty()
                .then(|| self.load((*object, first + offset), index.clone(), shape.ty, at))?
        };
        Value::Cells(shapes.map(load).collect())
    }

    pub(super) fn load(&mut self, cell: Cell, index: Option<Expr>, ty: IntType, at: Extent) -> Option<Expr> {
        let value = match self.bindings.slots.get(&cell)? {
            Slot::Var(var) => Expr::Var(*var),
            Slot::Array(array) => Expr::element(*array, index?),
            Slot::Const(value) => Expr::Const(value.clone()),
        };
        Some(if self.unsettle(&[cell], at) {
            self.keep(value, holds_program::Type::Machine(ty))
        } else {
            value
        })
    }

    /// `cells` has one value for each cell of the target's type, or `None` for one that is not known.
    pub(super) fn write(&mut self, place: &Place, mut cells: Vec<Option<Expr>>, at: Extent) {
        let ((object, first), mut index) = match place {
            Place::Cells(cell, index) => (*cell, index.clone()),
            Place::Untracked => return,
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

    /// Fields are stored one by one, so a value that reads an earlier one, as in `p = t[p.next]`, is taken first.
    fn keep_overwritten(&mut self, (object, first): Cell, values: &mut [Option<Expr>]) {
        let shapes = self.context.memory.cells(self.context.program, object);
        let mut stored = Vec::new();
        for ((position, shape), value) in shapes.iter().enumerate().skip(first).zip(values) {
            let mut stale = false;
            if let Some(value) = value {
                value.walk(&mut |part| match part {
                    Expr::Var(var) => stale |= stored.contains(&Slot::Var(*var)),
                    Expr::Element(array, _) => stale |= stored.contains(&Slot::Array(*array)),
                    _ => {}
                });
            }
            if stale {
                *value = value.take().map(|value| self.keep(value, holds_program::Type::Machine(shape.ty)));
            }
            stored.extend(self.bindings.slots.get(&(object, position)).cloned());
        }
    }

    pub(super) fn store(&mut self, cell: Cell, index: Option<Expr>, value: Expr) {
        match (self.bindings.slots.get(&cell), index) {
            (Some(&Slot::Var(var)), _) => self.assign(var, value),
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
        if !newest || own.role != Role::Temporary || wanted.role == Role::Temporary || own.ty != wanted.ty {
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

const UNTRACKED: &str = "a value that is volatile, shared between threads, in a union or of an unknown type";
