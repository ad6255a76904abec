//! The typing of C's operators, with the conversions that they imply.

use holds_program::{Binary, Comparison, IntType};

use super::Resolver;
use crate::c::ast::{Assignment, Expr, Form, Target};
use crate::c::library::Builtin;
use crate::c::problem::{Attempt, Refusal};
use crate::c::token::Extent;
use crate::c::types::Type;

pub(super) fn convert(value: Expr, ty: &Type) -> Expr {
    let ty = ty.unqualified().clone();
    match value.form {
        _ if value.ty == ty => value,
        // An undeclared function returns any value of the type that is asked of it.
        Form::Builtin(Builtin::External | Builtin::Any, _) if value.ty == Type::Unknown => {
            Expr { ty, ..value }
        }
        _ => {
            let at = value.at;
            Expr::new(Form::Convert(value.into()), ty, at)
        }
    }
}

/// An array as a pointer to its first element.
pub(super) fn decay(value: Expr) -> Expr {
    let Type::Array(element, _) = &value.ty else { return value };
    let (ty, at) = (Type::Pointer(element.clone()), value.at);
    Expr::new(Form::Address(value.into()), ty, at)
}

pub(super) fn arithmetic(operator: Binary, left: Expr, right: Expr, at: Extent) -> Expr {
    let shifts = matches!(operator, Binary::ShiftLeft | Binary::ShiftRight);
    let ty = if shifts { left.ty.promoted() } else { left.ty.common(&right.ty) };
    let (left, right) = match ty {
        Type::Int(_) if shifts => (convert(left, &ty), right),
        Type::Int(_) => (convert(left, &ty), convert(right, &ty)),
        _ => (left, right),
    };
    Expr::new(Form::Arithmetic(operator, left.into(), right.into()), ty, at)
}

pub(super) fn compare(comparison: Comparison, left: Expr, right: Expr, at: Extent) -> Expr {
    let (left, right) = match left.ty.common(&right.ty) {
        ty @ Type::Int(_) => (convert(left, &ty), convert(right, &ty)),
        _ => (left, right),
    };
    Expr::new(Form::Compare(comparison, left.into(), right.into()), Type::INT, at)
}

pub(super) fn conditional(test: Expr, then: Expr, otherwise: Expr, at: Extent) -> Expr {
    let void = then.ty == Type::Void || otherwise.ty == Type::Void;
    let ty = if void { Type::Void } else { then.ty.common(&otherwise.ty) };
    Expr::new(Form::Conditional([test, convert(then, &ty), convert(otherwise, &ty)].into()), ty, at)
}

/// `base[position]`, with both already values.
pub(super) fn index(base: Expr, position: Expr, at: Extent) -> Expr {
    let (base, position) = if base.ty.is_integer() { (position, base) } else { (base, position) };
    let element = match &base.ty {
        Type::Pointer(element) => (**element).clone(),
        _ => Type::Unknown,
    };
    let base = match base.form {
        Form::Address(object) if object.ty == element && position.is_zero() => return *object,
        Form::Address(array) if matches!(&array.ty, Type::Array(own, _) if **own == element) => *array,
        _ => base,
    };
    Expr::new(Form::Index(base.into(), position.into()), element.unqualified().clone(), at)
}

/// `a + i - j` as `a + (i - j)`, in a type so wide that the offset is exact.
fn with_one_offset(pointer: Expr) -> Expr {
    const EXACT: Type = Type::Int(IntType { bits: 100, signed: true });
    let (ty, at) = (pointer.ty, pointer.at);
    // Without parentheses on the left, the text of the offset is all that follows the first `+`.
    let steps = |base: &Expr, offset: &Expr| {
        matches!(base.ty, Type::Pointer(_)) && base.at.first == at.first && offset.ty.machine().is_some()
    };
    let form = match pointer.form {
        Form::Arithmetic(operator @ (Binary::Add | Binary::Sub), inner, last) if steps(&inner, &last) => {
            let inner = with_one_offset(*inner);
            match inner.form {
                Form::Arithmetic(Binary::Add, base, first) if steps(&base, &first) => {
                    let text = Extent::new(base.at.end + 1, at.end);
                    let offset = arithmetic(operator, convert(*first, &EXACT), convert(*last, &EXACT), text);
                    Form::Arithmetic(Binary::Add, base, offset.into())
                }
                form => Form::Arithmetic(operator, Expr { form, ..inner }.into(), last),
            }
        }
        form => form,
    };
    Expr::new(form, ty, at)
}

pub(super) fn dereference(pointer: Expr, at: Extent) -> Expr {
    let pointer = with_one_offset(pointer);
    match (pointer.form, &pointer.ty) {
        (form, Type::Pointer(target)) if matches!(**target, Type::Function(_)) => {
            Expr::new(form, pointer.ty, at)
        }
        (Form::Arithmetic(Binary::Add, base, position), Type::Pointer(_)) => index(*base, *position, at),
        (form, _) => index(Expr { form, ..pointer }, Expr::implied(0, Type::INT), at),
    }
}

impl Resolver<'_> {
    /// The member that the last two tokens select.
    pub(super) fn member(&self, base: Expr, at: Extent) -> Expr {
        let [operator, name] = [2, 1].map(|back| self.text(at.end - back));
        let mut member = if &*operator == "->" { dereference(decay(base), at) } else { base };
        let Some(path) = self.program.types.member(&member.ty, &name) else {
            return Expr::new(Form::Field(member.into(), None), Type::Unknown, at);
        };
        for position in path {
            let Type::Record(record) = member.ty else { break };
            let field = &self.program.types.records[record].fields[position];
            member = Expr::new(Form::Field(member.into(), field.cell), field.ty.unqualified().clone(), at);
        }
        member
    }

    pub(super) fn address(&mut self, place: Expr, at: Extent) -> Expr {
        match place.form {
            Form::Index(array, position) if position.is_zero() && matches!(array.ty, Type::Array(..)) => {
                decay(*array)
            }
            Form::Unknown(_) if matches!(place.ty, Type::Pointer(_)) => place,
            _ => {
                self.note_change(&place);
                let ty = place.ty.clone().pointer();
                Expr::new(Form::Address(place.into()), ty, at)
            }
        }
    }

    pub(super) fn note_change(&mut self, place: &Expr) {
        if let Form::Object(object) = place.form {
            self.program.objects[object].changes += 1;
        }
    }

    pub(super) fn assign(
        &mut self,
        kind: Assignment,
        target: Expr,
        value: Expr,
        at: Extent,
    ) -> Attempt<Expr> {
        let is_place =
            matches!(target.form, Form::Object(_) | Form::Index(..) | Form::Field(..) | Form::Block(..));
        if !is_place && target.ty != Type::Unknown || matches!(target.ty, Type::Array(..)) {
            return Err(Refusal::error("type", target.at, "this cannot be assigned to"));
        }
        self.note_change(&target);
        let ty = target.ty.clone();
        Ok(Expr::new(Form::Assign(kind, target.into(), convert(value, &ty).into()), ty, at))
    }

    /// `target += operand`, `target++` and their like.
    pub(super) fn update(
        &mut self,
        kind: Assignment,
        operator: Binary,
        [target, operand]: [Expr; 2],
        at: Extent,
    ) -> Attempt<Expr> {
        let current = Expr::new(Form::Current, target.ty.clone(), target.at);
        self.assign(kind, target, arithmetic(operator, current, operand, at), at)
    }

    /// Looks at a statement for the assignment that comes before every use of a pointer of its block.
    pub(super) fn note_first_target(&mut self, statement: &Expr) {
        let Form::Assign(Assignment::Plain, pointer, value) = &statement.form else { return };
        let (&Form::Object(id), Type::Pointer(pointee)) = (&pointer.form, &pointer.ty) else { return };
        let target = match (&value.form, &value.without_conversions().form) {
            (Form::Address(place), _) => match place.form {
                Form::Object(target) if self.program.objects[target].ty == place.ty => Target::Object(target),
                _ => return,
            },
            (_, Form::Builtin(Builtin::Allocates { .. }, _)) if pointee.is_integer() => Target::Allocation,
            _ => return,
        };
        let object = &mut self.program.objects[id];
        if object.mentions == 1 && !object.lasts() && self.scopes.is_innermost(&object.name) {
            object.first_target = Some(target);
        }
    }
}
