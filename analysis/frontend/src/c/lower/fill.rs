//! What a library function leaves in the buffer that it writes.

use holds_domains::Num;
use holds_program::{Action, ArrayId, Cond, Expr, Role, Type, Unary};

use super::Lowerer;
use super::library::{Bytes, Call, least};
use super::pointer::{add, at_most, equal, subtract};
use crate::c::ast::Storage;
use crate::c::contracts::Contents;
use crate::c::library::Builtin;
use crate::c::types;

/// Up to so many bytes are stored one by one, and more in a loop.
const UNROLLED: i64 = 32;

impl<'a> Lowerer<'a> {
    /// `bytes` is how many the call may write, and they have been checked. `gives_line` is whether `fgets` reads one.
    pub(super) fn fill(
        &mut self,
        call: &Call<'a>,
        position: usize,
        contents: Contents,
        bytes: Expr,
        gives_line: Option<Cond>,
    ) {
        let (target, source) = (&call.given[position], call.given.get(1));
        let forget = |this: &mut Self| {
            this.overwrite(target.expr, call.whole.at, &this.called(call.whole, Builtin::External))
        };
        let repeated = source
            .and_then(|own| Some(own.number.as_ref()?.expr.clone()))
            .filter(|_| contents == Contents::Repeated);
        if let (Some(object), Some(true)) = (target.object, repeated.as_ref().map(|own| *own == Expr::int(0)))
        {
            let (types, ty) = (&self.context.program.types, &self.context.program.objects[object].ty);
            // That many bytes fit only from its start.
            if !matches!(ty, types::Type::Array(_, types::Length::Variable(_)))
                && self.bindings.size_of(types, ty) == Some(bytes.clone())
                && bytes.as_const().is_some()
                && matches!(self.context.program.objects[object].storage, Storage::Local | Storage::Allocated)
            {
                return self.set_to(object, Default::default());
            }
        }
        let Bytes::Array(array, start) = target.bytes.clone() else { return forget(self) };
        // Overlapping copies are undefined, and a loop would make up what they do.
        let from = source.map_or(Bytes::Unknown, |own| own.bytes.clone());
        let from = if matches!(from, Bytes::Array(own, _) if own == array) { Bytes::Unknown } else { from };
        let (is_known, length) = (!matches!(from, Bytes::Unknown), call.lengths.get(1).cloned().flatten());
        let last = add(start.clone(), subtract(bytes.clone(), Expr::int(1)));
        match (contents, length) {
            (Contents::Repeated, _) if let (Some(value), Some(_)) = (repeated, bytes.as_const()) => {
                let value = self.keep(value, Type::Int);
                self.store_each(array, start, bytes, &|_| value.clone());
            }
            (Contents::Bytes, _) if is_known && bytes.as_const().is_some() => {
                self.copy(array, start, bytes, &from)
            }
            (Contents::Text | Contents::Appended, Some(length)) => {
                match is_known {
                    true => self.copy(array, subtract(last.clone(), length.clone()), length, &from),
                    false => forget(self),
                }
                self.end_text(array, last, Cond::Const(true));
            }
            (Contents::PaddedText, Some(length)) if is_known && bytes.as_const().is_some() => {
                self.copy(array, start.clone(), length.clone(), &from);
                self.store_each(array, add(start, length.clone()), subtract(bytes, length), &|_| {
                    Expr::int(0)
                });
            }
            (Contents::Printed, _) => {
                forget(self);
                let writes = at_most(Expr::int(1), self.most_printed(call));
                self.end_text(array, last, writes);
            }
            (Contents::Line, _) if let Some(gives_line) = gives_line => {
                forget(self);
                let length = self.unknown_up_to(None, call);
                self.end_text(
                    array,
                    least(add(start, length), last),
                    Cond::and([gives_line, at_most(Expr::int(1), bytes)]),
                );
            }
            _ => forget(self),
        }
        self.forget_overlaps(target.object.map(|own| self.walker().whole(own)), false, call.whole.at);
    }

    /// The size that `snprintf` is given, or 1.
    fn most_printed(&mut self, call: &Call) -> Expr {
        if call.given[1].number.is_some() { self.count(call, 1) } else { Expr::int(1) }
    }

    fn end_text(&mut self, array: ArrayId, index: Expr, guard: Cond) {
        let store = Action::Store { array, index, value: Expr::int(0) };
        if guard == Cond::Const(true) {
            return self.emit(store);
        }
        let (yes, no) = self.branch(guard.into());
        self.edge(yes, no, store);
        self.graph.at = no;
    }

    pub(super) fn copy(&mut self, array: ArrayId, start: Expr, count: Expr, from: &Bytes) {
        self.store_each(array, start, count, &|position| match from {
            Bytes::Array(source, first) => Expr::element(*source, add(first.clone(), position)),
            Bytes::Literal(units) => units.iter().zip(0..).fold(Expr::int(0), |other, (unit, index)| {
                Expr::select(equal(position.clone(), Expr::int(index)), Expr::int((*unit).into()), other)
            }),
            Bytes::Unknown => unreachable!("unknown bytes are forgotten"),
        });
    }

    fn store_each(&mut self, array: ArrayId, start: Expr, count: Expr, value: &dyn Fn(Expr) -> Expr) {
        let Type::Machine(ty) = self.graph.function.array(array).element else { return };
        let start = self.keep(start, Type::Int);
        let store = |position: Expr| {
            let value = Expr::unary(Unary::Wrap(ty), value(position.clone()));
            Action::Store { array, index: add(start.clone(), position), value }
        };
        if let Some(count) = count.as_const().and_then(Num::to_i64).filter(|count| *count <= UNROLLED) {
            return (0..count).for_each(|position| self.emit(store(Expr::int(position))));
        }
        let position = self.graph.function.add_variable("#position", Type::Int, Role::Ghost);
        self.emit(Action::Assign(position, Expr::int(0)));
        let head = self.graph.node();
        self.fall_into(head);
        let (done, onward) = self.branch(at_most(count, position.into()).into());
        self.graph.at = onward;
        self.emit(store(position.into()));
        self.edge(self.graph.at, head, Action::Assign(position, add(position.into(), Expr::int(1))));
        self.graph.at = done;
    }
}
