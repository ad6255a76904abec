//! The typing of C's operators, with the conversions that they imply.

use holds_program::{Binary, Comparison};

use super::Resolver;
use crate::c::ast::{Assignment, Expr, Form};
use crate::c::library::Builtin;
use crate::c::problem::{Attempt, Refusal};
use crate::c::token::Extent;
use crate::c::types::{Rank, Type};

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

/// Evaluates the first, and then has the value of the second.
pub(super) fn sequence(first: Expr, second: Expr, at: Extent) -> Expr {
    let ty = second.ty.clone();
    Expr::new(Form::Comma(first.into(), second.into()), ty, at)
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

impl Resolver<'_> {
    pub(super) fn arithmetic(&self, operator: Binary, left: Expr, right: Expr, at: Extent) -> Expr {
        let (types, shifts) = (self.types(), matches!(operator, Binary::ShiftLeft | Binary::ShiftRight));
        let ty = match (&left.ty, &right.ty) {
            (Type::Pointer(_), Type::Pointer(_)) => types.size(true),
            _ if shifts => types.promoted(&left.ty),
            _ => types.common(&left.ty, &right.ty),
        };
        let (left, right) = match ty {
            Type::Int(_) if shifts => (convert(left, &ty), right),
            Type::Int(_) if left.ty.is_integer() => (convert(left, &ty), convert(right, &ty)),
            _ => (left, right),
        };
        Expr::new(Form::Arithmetic(operator, left.into(), right.into()), ty, at)
    }

    pub(super) fn compare(&self, comparison: Comparison, left: Expr, right: Expr, at: Extent) -> Expr {
        let (left, right) = match self.types().common(&left.ty, &right.ty) {
            ty @ Type::Int(_) => (convert(left, &ty), convert(right, &ty)),
            _ => (left, right),
        };
        let may_be_vector = self.file.has_vectors && (left.ty == Type::Unknown || right.ty == Type::Unknown);
        let truth = Expr::new(Form::Compare(comparison, left.into(), right.into()), self.types().int(), at);
        if may_be_vector { convert(truth, &Type::Unknown) } else { truth }
    }

    pub(super) fn conditional(&self, test: Expr, then: Expr, otherwise: Expr, at: Extent) -> Expr {
        let is_null = |own: &Expr| {
            let is_zero = matches!(&own.form, Form::Convert(inner) if inner.constant().is_some_and(|value| value.is_zero()));
            own.ty == Type::Void.pointer() && (is_zero || own.is_zero())
        };
        let ty = match (&then.ty, &otherwise.ty) {
            (Type::Void, _) | (_, Type::Void) => Type::Void,
            (_, other @ Type::Pointer(_)) if is_null(&then) => other.clone(),
            (own @ Type::Pointer(_), _) if is_null(&otherwise) => own.clone(),
            (own, other) => self.types().common(own, other),
        };
        Expr::new(Form::Conditional([test, convert(then, &ty), convert(otherwise, &ty)].into()), ty, at)
    }

    /// `a + i - j` as `a + (i - j)`, in a type so wide that the offset is exact.
    fn with_one_offset(&self, pointer: Expr) -> Expr {
        let exact = self.types().integer(Rank::Exact, true);
        let (ty, at) = (pointer.ty, pointer.at);
        // Without parentheses on the left, the text of the offset is all that follows the first `+`.
        let steps = |base: &Expr, offset: &Expr| {
            matches!(base.ty, Type::Pointer(_)) && base.at.first == at.first && offset.ty.machine().is_some()
        };
        let form = match pointer.form {
            Form::Arithmetic(operator @ (Binary::Add | Binary::Sub), inner, last) if steps(&inner, &last) => {
                let inner = self.with_one_offset(*inner);
                match inner.form {
                    Form::Arithmetic(Binary::Add, base, first) if steps(&base, &first) => {
                        let text = Extent::new(base.at.end + 1, at.end);
                        let offset =
                            self.arithmetic(operator, convert(*first, &exact), convert(*last, &exact), text);
                        Form::Arithmetic(Binary::Add, base, offset.into())
                    }
                    form => Form::Arithmetic(operator, Expr { form, ..inner }.into(), last),
                }
            }
            form => form,
        };
        Expr::new(form, ty, at)
    }

    pub(super) fn dereference(&self, pointer: Expr, at: Extent) -> Expr {
        let pointer = self.with_one_offset(pointer);
        match (pointer.form, &pointer.ty) {
            (form, Type::Pointer(target)) if matches!(**target, Type::Function(_)) => {
                Expr::new(form, pointer.ty, at)
            }
            (Form::Arithmetic(Binary::Add, base, position), Type::Pointer(_)) => index(*base, *position, at),
            (form, _) => index(Expr { form, ..pointer }, Expr::implied(0, self.types().int()), at),
        }
    }

    /// The member that the last two tokens select.
    pub(super) fn member(&self, base: Expr, at: Extent) -> Expr {
        let [operator, name] = [2, 1].map(|back| self.text(at.end - back));
        let mut member = if &*operator == "->" { self.dereference(decay(base), at) } else { base };
        let Some(path) = self.program.types.member(&member.ty, &name) else {
            return Expr::new(Form::Field(member.into(), None, None), Type::Unknown, at);
        };
        for position in path {
            let Type::Record(record) = member.ty else { break };
            let record = &self.program.types.records[record];
            let field = &record.fields[position];
            let offset = (record.layout.is_some() && !field.is_bit_field).then_some(field.offset);
            member =
                Expr::new(Form::Field(member.into(), field.cell, offset), field.ty.unqualified().clone(), at);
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
        if matches!(target.form, Form::Conditional(_)) {
            return Err(Refusal::unsupported(target.at, "an assignment to this"));
        }
        if !is_place && target.ty != Type::Unknown || matches!(target.ty, Type::Array(..)) {
            return Err(Refusal::error("type", target.at, "this cannot be assigned to"));
        }
        if self.body.in_ghost_code && !self.is_ghost(&target) {
            return Err(Refusal::unsupported(target.at, "ghost code that changes the program's own memory"));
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
        let value = self.arithmetic(operator, current, operand, at);
        self.assign(kind, target, value, at)
    }
}
