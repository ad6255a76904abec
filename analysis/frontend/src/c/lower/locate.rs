//! Finding the place that an expression names, with the checks on the way.

use holds_domains::Num;
use holds_program::{CheckKind, Comparison, Cond, Expr};

use super::Lowerer;
use super::arithmetic::Int;
use super::bindings::Cell;
use super::place::{Place, flatten};
use super::pointer::{Pointer, add, at_most, divide, multiply};
use crate::c::ast::{self, Form, ObjectId};
use crate::c::types::{Flavour, Length, Type};

/// An access through a pointer that is yet to be checked, with the address that it has got to.
type Unchecked<'a> = Option<(&'a ast::Expr, Option<Pointer>)>;

fn shifted(access: Unchecked, bytes: Option<Expr>) -> Unchecked {
    access.map(|(access, pointer)| (access, pointer.zip(bytes).map(|(own, bytes)| own.shifted(bytes))))
}

impl<'a> Lowerer<'a> {
    pub(super) fn locate(&mut self, place: &'a ast::Expr, writes: bool) -> Place {
        let (mut found, access) = self.find(place, writes);
        if let (Place::Anywhere, Some((_, Some(pointer))), true) =
            (&found, &access, writes && place.ty.is_integer())
        {
            found =
                Place::InBlock(self.keep(pointer.block.clone(), holds_program::Type::Int), place.ty.clone());
        }
        if let Some((access, pointer)) = access {
            let size = |ty| self.bindings.size_of(&self.context.program.types, ty);
            let valid = match (&place.form, pointer) {
                // A bit-field lies somewhere in its struct.
                (Form::Field(base, _, None), Some(pointer)) => size(&base.ty).map(|size| {
                    let all = Cond::or([pointer.is_valid(size, writes), self.doubt()]);
                    Cond::and([pointer.is_valid(Expr::int(1), writes), all])
                }),
                (_, pointer) => {
                    pointer.zip(size(&place.ty)).map(|(pointer, size)| pointer.is_valid(size, writes))
                }
            };
            self.check_pointer(access, writes, valid);
        }
        found
    }

    fn find(&mut self, place: &'a ast::Expr, writes: bool) -> (Place, Unchecked<'a>) {
        match &place.form {
            Form::Object(object) => {
                let own = &self.context.program.objects[*object];
                // Only a cast gets such a write past the compiler.
                if writes && own.constant && own.lasts() {
                    self.check(
                        CheckKind::Pointer,
                        place.at,
                        format!("\\valid(&{})", own.name),
                        Cond::Const(false),
                    );
                }
                (self.object(*object), None)
            }
            Form::Field(base, cell, offset) => {
                let (outer, access) = self.find(base, writes);
                let is_bit_field = matches!(place.ty, Type::Int(own) if own.flavour == Flavour::BitField);
                let bytes =
                    offset.or(is_bit_field.then_some(0)).map(|bytes| Expr::Const(i128::from(bytes).into()));
                let access = shifted(access, bytes);
                let place = match (outer, cell) {
                    (Place::Cells((object, first), index), Some(cell)) => {
                        Place::Cells((object, first + cell), index)
                    }
                    (Place::Anywhere, _) => Place::Anywhere,
                    _ => Place::Untracked,
                };
                (place, access)
            }
            Form::Index(base, position) if matches!(base.ty, Type::Array(..)) => {
                let ((array, access), ty) = (self.find(base, writes), self.walker().type_of(base));
                // The last field of an allocated struct is often declared shorter than it is.
                let may_run_on = access.is_some()
                    && matches!((&base.form, ty), (Form::Field(..), Type::Array(_, Length::Fixed(0 | 1))));
                let array = if may_run_on { Place::Anywhere } else { array };
                let bound = self.bound(&array, ty).filter(|_| !may_run_on);
                let index = self.integer(position);
                let bytes = self.bytes_of(index.expr.clone(), &place.ty).filter(|_| position.ty.is_integer());
                let access = shifted(access, bytes);
                match bound {
                    Some(bound) => {
                        let is_allowed = Cond::Const(!writes || !matches!(base.form, Form::Text));
                        (self.element(array, ty, place, index, bound, is_allowed), access)
                    }
                    None if matches!(
                        (&array, ty),
                        (Place::Anywhere, _) | (_, Type::Array(_, Length::Unknown))
                    ) =>
                    {
                        (Place::Anywhere, access.or(Some((place, None))))
                    }
                    None => (Place::Untracked, access.or(Some((place, None)))),
                }
            }
            Form::Index(base, position) => {
                let base = self.walker().accessed(base);
                let pointer = self.pointer(base);
                match self.walker().through(base, position) {
                    Some(target) => self.through(place, target, pointer, writes),
                    None => {
                        let index = self.integer(position).expr;
                        (Place::Anywhere, shifted(Some((place, pointer)), self.bytes_of(index, &place.ty)))
                    }
                }
            }
            Form::Unknown(_) => (Place::Anywhere, None),
            _ => {
                self.discard(place);
                (Place::Untracked, None)
            }
        }
    }

    fn object(&mut self, object: ObjectId) -> Place {
        if self.context.program.objects[object].storage == ast::Storage::Hidden {
            self.bindings.add_local(&mut self.graph.function, self.context, object);
        }
        if self.bindings.cells(object).is_empty() {
            Place::Untracked
        } else {
            Place::Cells((object, 0), None)
        }
    }

    /// An access through a pointer that is followed. It is checked against the object's own length.
    fn through(
        &mut self,
        place: &'a ast::Expr,
        (target, is_array): (ObjectId, bool),
        pointer: Option<Pointer>,
        writes: bool,
    ) -> (Place, Unchecked<'a>) {
        let Form::Index(base, position) = &place.form else {
            unreachable!("only indexing follows a pointer")
        };
        let (program, memory, base) =
            (self.context.program, self.context.memory, self.walker().accessed(base));
        let (object, ty, index) = (self.object(target), &program.objects[target].ty, self.integer(position));
        let size = self.bindings.size_of(&program.types, &place.ty);
        let bound = if is_array { self.bound(&object, ty) } else { Some(Expr::int(1)) };
        if self.walker().is_open(target) && !is_array {
            return (object, Some((place, pointer)));
        }
        let (Some(bound), Some(pointer)) = (bound, pointer.clone()) else {
            self.forget(
                if writes { self.bindings.cells(target) } else { Vec::new() },
                place.at,
                "a write through a pointer",
            );
            let pointer = pointer.zip(size).map(|(own, size)| own.shifted(multiply(index.expr, size)));
            return (Place::Untracked, Some((place, pointer)));
        };
        let is_usable = pointer.is_usable(writes);
        if is_array && !self.walker().moves(base) && !self.walker().is_open(target) {
            // That it may have been freed is no fault of the index.
            let is_apart = program.objects[target].storage == ast::Storage::Allocated
                && (memory.is_exposed(target) || memory.effects[self.routine].frees);
            if is_apart {
                self.check_pointer(place, writes, Some(is_usable.clone()));
            }
            return (
                self.element(
                    object,
                    ty,
                    place,
                    index,
                    bound,
                    if is_apart { Cond::Const(true) } else { is_usable },
                ),
                None,
            );
        }
        let index = add(divide(pointer.offset, &size.unwrap_or(Expr::int(1))), index.expr);
        let is_within = [at_most(Expr::int(0), index.clone()), at_most(bound, index.clone()).negated()];
        self.check_pointer(place, writes, Some(Cond::and([is_usable].into_iter().chain(is_within))));
        match object {
            Place::Cells(cell, None) if is_array => (Place::Cells(cell, Some(index)), None),
            object => (object, None),
        }
    }

    fn bound(&self, array: &Place, ty: &Type) -> Option<Expr> {
        let Type::Array(element, length) = ty else { return None };
        let is_own = |cell: &Cell| {
            *length != Length::Unknown || self.context.program.objects.pointer_to(cell.0).is_some()
        };
        let flat = match array {
            Place::Cells(cell, None) if element.is_integer() && is_own(cell) => Some(*cell),
            _ => None,
        };
        self.bindings.length(*length, flat)
    }

    /// Checks the index, and `is_there` with it.
    fn element(
        &mut self,
        array: Place,
        ty: &Type,
        place: &ast::Expr,
        index: Int,
        bound: Expr,
        is_there: Cond,
    ) -> Place {
        let (Type::Array(_, length), Form::Index(base, position)) = (ty, &place.form) else { return array };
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
        self.check(
            CheckKind::Index,
            place.at,
            claim,
            Cond::and([is_there, index.at_least(Num::ZERO), below]),
        );
        match array {
            Place::Cells(cell, outer) => Place::Cells(cell, Some(flatten(outer, bound, index.expr))),
            other => other,
        }
    }
}
