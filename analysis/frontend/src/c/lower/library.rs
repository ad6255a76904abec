//! Calls of the library functions that have a [`Contract`]: their checks and their results.

use holds_domains::{Interval, Num};
use holds_program::{ArrayId, Binary, CheckKind, Cond, Expr, Type};

use super::Lowerer;
use super::arithmetic::Int;
use super::bindings::Slot;
use super::expression::Value;
use super::lifetime::ANY_BLOCKS;
use super::pointer::{Kind, Pointer, add, at_most, multiply, subtract};
use crate::c::ast::{self, Form, ObjectId};
use crate::c::contracts::{Contents, Contract, Gives, Size, Use};
use crate::c::library::Builtin;
use crate::c::{literal, types};

/// An argument, once it has been evaluated.
pub(super) struct Given<'a> {
    pub expr: &'a ast::Expr,
    pub number: Option<Int>,
    pub pointer: Option<Pointer>,
    /// The object that it is known to point into.
    pub object: Option<ObjectId>,
    pub bytes: Bytes,
}

/// What is known of the bytes from a pointer on.
#[derive(Clone)]
pub(super) enum Bytes {
    Unknown,
    /// Without the last NUL.
    Literal(Vec<u32>),
    /// From this index.
    Array(ArrayId, Expr),
}

/// What the arguments of one call have been found to be.
pub(super) struct Call<'a> {
    pub whole: &'a ast::Expr,
    pub given: Vec<Given<'a>>,
    /// For each argument that is read as a string, its length as far as it is read.
    pub lengths: Vec<Option<Expr>>,
}

pub(super) fn least(one: Expr, other: Expr) -> Expr {
    Expr::binary(Binary::Min, one, other)
}

pub(super) fn greatest(one: Expr, other: Expr) -> Expr {
    Expr::binary(Binary::Max, one, other)
}

impl<'a> Lowerer<'a> {
    /// Also returns whether the value is exact.
    pub(super) fn library_call(
        &mut self,
        whole: &'a ast::Expr,
        contract: &Contract,
        arguments: &'a [ast::Expr],
        wanted: bool,
    ) -> (Value, bool) {
        let given = arguments.iter().map(|argument| self.given(argument)).collect();
        let mut call = Call { whole, given, lengths: vec![None; arguments.len()] };
        // What is written may depend on all that is read.
        for (position, used) in contract.uses.iter().enumerate() {
            match *used {
                Use::Text | Use::Writes(_, Contents::Appended) => {
                    self.read_text(&mut call, position, None, false)
                }
                Use::Prefix(most) => {
                    let most = self.count(&call, most);
                    self.read_text(&mut call, position, Some(most), contract.gives == Gives::Any)
                }
                Use::Format => self.read_format(&mut call, position),
                Use::Reads(size) => _ = self.check_buffer(&call, position, size, None),
                Use::Plain | Use::Writes(..) | Use::Frees => {}
            }
        }
        let gives_line = (contract.gives == Gives::FirstOrNull && wanted).then(|| self.doubt());
        for (position, used) in contract.uses.iter().enumerate() {
            if let Use::Writes(size, contents) = *used {
                let bytes = self.check_buffer(&call, position, size, Some(contents));
                self.fill(&call, position, contents, bytes, gives_line.clone());
            }
        }
        if contract.uses[0] == Use::Frees {
            return (self.free(&call, contract.gives == Gives::Resized).into(), false);
        }
        let is_exact = contract.gives == Gives::Length && !matches!(call.given[0].bytes, Bytes::Unknown);
        let value = wanted.then(|| self.result(&call, contract.gives, gives_line)).flatten();
        let cause = format!("the result of {}", self.called(whole, Builtin::External));
        (
            value.unwrap_or_else(|| {
                if wanted { self.unknown(&whole.ty, whole.at, &cause) } else { Value::NOTHING }
            }),
            is_exact,
        )
    }

    fn given(&mut self, expr: &'a ast::Expr) -> Given<'a> {
        if expr.ty.is_integer() {
            let Int { expr: value, range } = self.integer(expr);
            let (number, pointer) =
                (Some(Int { expr: self.keep(value, Type::Int), range }), expr.is_null().then(Pointer::null));
            return Given { expr, number, pointer, object: None, bytes: Bytes::Unknown };
        }
        let (program, bare) = (self.context.program, expr.without_conversions());
        let (pointer, object) =
            (self.pointer(expr), self.walker().pointee(bare).filter(|_| expr.keeps_pointer()));
        // The call may change what it is computed from.
        let pointer = pointer.and_then(|own| {
            Pointer::from_cells(own.into_cells().map(|cell| Some(self.keep(cell, Type::Int))))
        });
        let bytes = match object.map(|object| (object, self.context.memory.cells(program, object))) {
            _ if let Some(units) = self.literal(expr) => Bytes::Literal(units),
            Some((object, cells))
                if let ([shape], Some(pointer)) = (&cells[..], &pointer)
                    && let Some(&Slot::Array(array)) = self.bindings.slots.get(&(object, 0))
                    && shape.ty.bits == 8
                    && shape.path.is_empty() =>
            {
                Bytes::Array(array, pointer.offset.clone())
            }
            _ => Bytes::Unknown,
        };
        Given { expr, number: None, pointer, object, bytes }
    }

    /// The bytes of a pointer to the start of a string literal.
    pub(super) fn literal(&self, pointer: &ast::Expr) -> Option<Vec<u32>> {
        let Form::Address(text) = &pointer.without_conversions().form else { return None };
        let (types, tokens) =
            (&self.context.program.types, &self.context.positions.code.tokens[text.at.range()]);
        (matches!(text.form, Form::Text) && pointer.keeps_pointer() && tokens.first()?.text.starts_with('"'))
            .then_some(())?;
        let (unit, units) = literal::string(tokens, types);
        units.filter(|_| unit == types.char())
    }

    /// The argument as the `size_t` that the function takes it for.
    pub(super) fn count(&mut self, call: &Call, position: usize) -> Expr {
        let types = &self.context.program.types;
        match call.given[position].number.clone() {
            Some(number) => number.fitted(types.machine(types.abi.size, false)).expr,
            None => self.unknown_up_to(None, call),
        }
    }

    /// From 0 on.
    pub(super) fn unknown_up_to(&mut self, most: Option<Expr>, call: &Call) -> Expr {
        let any = greatest(self.unknown_number(call.whole.at), Expr::int(0));
        self.keep(most.into_iter().fold(any, least), Type::Int)
    }

    /// A run goes on where it cannot tell whether the argument is valid.
    pub(super) fn check_argument(
        &mut self,
        argument: &ast::Expr,
        claim: String,
        writes: bool,
        valid: Option<Cond>,
    ) {
        let valid = valid.unwrap_or_else(|| self.doubt());
        let check = self.check(CheckKind::Pointer, argument.at, claim, valid);
        self.note_access(check, argument, None, writes);
        if !self.graph.function.presumed.contains(&check) {
            self.graph.function.presumed.push(check);
        }
    }

    /// For a library function with no contract: a check that is never proved, unless the argument is plainly valid.
    pub(super) fn doubt_buffer(&mut self, argument: &ast::Expr) {
        let bare = argument.without_conversions();
        let is_whole = matches!(&bare.form, Form::Address(place)
            if matches!(place.form, Form::Text) || !place.is_behind_pointer() && !matches!(place.ty, types::Type::Array(..)));
        let is_stream = matches!(bare.ty.pointee(), Some(types::Type::Record(_) | types::Type::Unknown));
        if bare.ty.pointee().is_some() && !is_whole && !is_stream && !argument.is_null() {
            self.check_argument(
                argument,
                format!("\\valid({})", self.context.positions.quote(argument.at)),
                true,
                None,
            );
        }
    }

    /// Returns the number of bytes. It is written if it gets `contents`.
    fn check_buffer(&mut self, call: &Call, position: usize, size: Size, contents: Option<Contents>) -> Expr {
        let (positions, Given { expr, pointer, .. }) = (self.context.positions, &call.given[position]);
        let shown = |position: usize| positions.operand(call.given[position].expr);
        let lengths = call.lengths.iter().flatten().cloned();
        let texts = if contents == Some(Contents::Printed) { 1 } else { usize::MAX };
        let needed = lengths.take(texts).fold(Expr::int(1), add);
        let (bytes, last) = match size {
            // `fgets` takes an `int`.
            Size::Argument(count)
                if contents == Some(Contents::Line)
                    && let Some(own) = &call.given[count].number =>
            {
                let int = self.context.program.types.machine(types::Rank::Int, true);
                (own.clone().fitted(int).expr, format!("{} - 1", shown(count)))
            }
            Size::Argument(count) => (self.count(call, count), format!("{} - 1", shown(count))),
            Size::Product(each, count) => (
                multiply(self.count(call, each), self.count(call, count)),
                format!("{} * {} - 1", shown(each), shown(count)),
            ),
            Size::NeededUpTo(most) => (least(needed, self.count(call, most)), format!("{} - 1", shown(most))),
            Size::Needed => (
                needed,
                match contents {
                    Some(Contents::Text) => format!("strlen({})", shown(1)),
                    Some(Contents::Appended) => format!("strlen({}) + strlen({})", shown(0), shown(1)),
                    _ => "the length that is printed".into(),
                },
            ),
        };
        let bytes = self.keep(bytes, Type::Int);
        let valid = pointer.as_ref().map(|pointer| {
            Cond::or([
                at_most(bytes.clone(), Expr::int(0)),
                pointer.is_valid(bytes.clone(), contents.is_some()),
            ])
        });
        let is_bytes = expr.ty.pointee().and_then(|own| own.machine()).is_some_and(|own| own.bits == 8)
            || matches!(expr.without_conversions().form, Form::Address(ref place) if matches!(place.form, Form::Text));
        let (predicate, cast) =
            (if contents.is_some() { "valid" } else { "valid_read" }, if is_bytes { "" } else { "(char *)" });
        let claim = format!("\\{predicate}({cast}{} + (0 .. {last}))", shown(position));
        // The string that is appended to has a check of its own.
        self.check_argument(
            if contents == Some(Contents::Appended) { call.whole } else { expr },
            claim,
            contents.is_some(),
            valid,
        );
        bytes
    }

    /// `free`, or else `realloc` with its result.
    fn free(&mut self, call: &Call, resizes: bool) -> Option<Pointer> {
        let Given { expr, pointer, object, .. } = &call.given[0];
        let valid = pointer.as_ref().map(|own| Cond::or([own.is_not_null().negated(), own.is_freeable()]));
        self.check_argument(
            expr,
            format!("\\freeable({})", self.context.positions.quote(expr.at)),
            false,
            valid,
        );
        let block =
            pointer.as_ref().map_or(Expr::int(ANY_BLOCKS), |own| greatest(own.block.clone(), Expr::int(0)));
        if !resizes {
            self.release(block, *object);
            return None;
        }
        let bytes = self.count(call, 1);
        let (resized, succeeds) = self.allocation(bytes.clone(), Kind::Heap, call.whole.at);
        // For no bytes, it may free the block and return null.
        let is_emptied = Cond::and([at_most(bytes, Expr::int(0)), self.doubt()]);
        let failed = Cond::or([succeeds.negated(), is_emptied.clone()]).indicator();
        let block = self.keep(Expr::select(Cond::or([succeeds, is_emptied]), block, Expr::int(0)), Type::Int);
        self.release(block, *object);
        Some(Pointer { failed, ..resized })
    }

    fn result(&mut self, call: &Call, gives: Gives, gives_line: Option<Cond>) -> Option<Value> {
        let (first, length) = (call.given[0].pointer.clone(), call.lengths[0].clone());
        let or_null = |found: Cond, pointer: Pointer| {
            let cells =
                pointer.into_cells().map(|cell| Some(Expr::select(found.clone(), cell, Expr::int(0))));
            Value::Cells(cells.into())
        };
        let (types, is_pointer) = (&self.context.program.types, call.whole.ty.pointee().is_some());
        let number = match gives {
            Gives::Any | Gives::Resized => return None,
            Gives::First => return is_pointer.then(|| first.into()),
            Gives::FirstOrNull => return Some(or_null(gives_line?, first.filter(|_| is_pointer)?)),
            Gives::Within => {
                let distance = self.unknown_up_to(length, call);
                return Some(or_null(self.doubt(), first.filter(|_| is_pointer)?.moved(distance)?));
            }
            Gives::Duplicate => {
                let bytes = add(length.filter(|_| is_pointer)?, Expr::int(1));
                return Some(Some(self.allocation(bytes, Kind::Heap, call.whole.at).0).into());
            }
            Gives::Length => length?,
            Gives::Span => self.unknown_up_to(length, call),
            Gives::Count(low, most) => {
                let most = self.count(call, most);
                let low = Expr::int(low.into());
                add(self.unknown_up_to(Some(subtract(most, low.clone())), call), low)
            }
        };
        // No object is as large as half of the address space.
        let largest = types.machine(types.abi.size, true).max();
        let low = if let Gives::Count(low, _) = gives { low } else { 0 };
        let number =
            Int::new(least(number, largest.clone().into()), Interval::closed(Num::from(low), largest));
        Some(Value::Int(number.fitted(call.whole.ty.machine()?)))
    }
}
