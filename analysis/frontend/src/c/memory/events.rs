//! What evaluating an expression reads, writes and lets escape.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::points_to::{Origin, origin};
use crate::c::ast::{Expr, Form, ObjectId, Program, RoutineId, Storage};
use crate::c::contracts::{Contract, Gives, Use};
use crate::c::library::Builtin;
use crate::c::types::{Length, Type};

/// What something that is not modelled may write.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(in crate::c) enum Reach {
    #[default]
    Nothing,
    /// Whatever an unknown pointer may point to.
    Pointers,
    /// That, and whatever the functions that other code can call may write.
    World,
}

/// Cells of one object.
#[derive(Clone)]
pub(in crate::c) struct Root {
    pub object: ObjectId,
    pub cells: Range<usize>,
}

pub(in crate::c) enum Event<'a> {
    Read(Root),
    Write(Root),
    Escape(ObjectId),
    Clobber(Reach),
    /// The run may end here without fault.
    Stop,
    /// A block from `malloc` may be freed.
    Free,
    Call(RoutineId, &'a [Expr]),
    PureCall(RoutineId),
}

#[derive(Clone, Copy)]
pub(in crate::c) struct Walker<'a> {
    pub program: &'a Program,
    pub targets: &'a FxHashMap<ObjectId, ObjectId>,
    pub moving: &'a FxHashSet<ObjectId>,
}

impl<'a> Walker<'a> {
    /// An array that is declared with no length has the one that another file defines it with.
    pub fn type_of(self, value: &'a Expr) -> &'a Type {
        match (&value.form, &value.ty) {
            (Form::Object(id), Type::Array(_, Length::Unknown))
                if let ty @ Type::Array(..) = &self.program.objects[*id].ty =>
            {
                ty
            }
            (_, ty) => ty,
        }
    }

    /// The one object that a pointer value can point into.
    pub fn pointee(self, pointer: &Expr) -> Option<ObjectId> {
        match origin(self.program, pointer)?.0 {
            Origin::Object(object) => Some(object),
            Origin::Pointer(pointer) => self.targets.get(&pointer).copied(),
            Origin::Current => None,
        }
    }

    /// Whether it may be null, or point past the start of that object.
    pub fn moves(self, pointer: &Expr) -> bool {
        origin(self.program, pointer).is_none_or(|(origin, moves)| {
            moves || matches!(origin, Origin::Pointer(pointer) if self.moving.contains(&pointer))
        })
    }

    /// The variable whose value a pointer derives from, and whether it may have moved from there.
    pub fn variable_behind(self, pointer: &Expr) -> Option<(ObjectId, bool)> {
        let Origin::Pointer(variable) = origin(self.program, pointer)?.0 else { return None };
        let owner = self.targets.get(&variable).and_then(|own| self.program.objects.pointer_to(*own));
        let is_changed = owner.is_none() && self.program.objects[variable].changes > 0;
        Some((owner.unwrap_or(variable), self.moves(pointer) || is_changed))
    }

    /// The pointer that an access goes through: without a cast that only changes the sign of an array's elements.
    pub fn accessed(self, pointer: &'a Expr) -> &'a Expr {
        let bits = |own: &Expr| own.ty.pointee()?.machine().map(|ty| ty.bits).filter(|bits| *bits > 1);
        let is_array = |own| {
            self.pointee(own).is_some_and(|own| matches!(self.program.objects[own].ty, Type::Array(..)))
        };
        match &pointer.form {
            Form::Convert(inner)
                if bits(inner).is_some() && bits(inner) == bits(pointer) && is_array(inner) =>
            {
                inner
            }
            _ => pointer,
        }
    }

    pub fn is_open(self, object: ObjectId) -> bool {
        self.program.objects[object].storage == Storage::Open
    }

    /// For `pointer[position]`: the same object, and whether it is an array of such elements rather than the element itself.
    pub fn through(self, pointer: &Expr, position: &Expr) -> Option<(ObjectId, bool)> {
        let target = self.pointee(pointer)?;
        let is_array = pointer.ty.pointee() != Some(&self.program.objects[target].ty);
        // One pointee may be the first of many, which are not modelled.
        let is_within = is_array || !self.is_open(target) || position.is_zero() && !self.moves(pointer);
        is_within.then_some((target, is_array))
    }

    /// What the callee's parameter at this position points to, if it is passed by reference.
    pub fn referent(self, callee: RoutineId, position: usize) -> Option<ObjectId> {
        self.targets
            .get(self.program.routines[callee].definition.as_ref()?.parameters.get(position)?)
            .copied()
            .filter(|own| !self.is_open(*own))
    }

    /// The cells that a place lies in, or `None` if it is behind an unknown pointer. A place that is in no
    /// object, such as a field of a returned struct, has no cells. Adds the operands that locate it.
    pub fn root(self, place: &'a Expr, operands: &mut Vec<&'a Expr>) -> Option<Option<Root>> {
        match &place.form {
            Form::Object(object) => Some(Some(self.whole(*object))),
            Form::Field(base, cell, _) => self.root(base, operands).map(|root| {
                let Root { object, cells } = root?;
                let first = cells.start + cell.unwrap_or(0);
                let count = cell
                    .filter(|_| !cells.is_empty())
                    .map_or(0, |_| self.program.types.cell_count(&place.ty));
                Some(Root { object, cells: first..first + count })
            }),
            Form::Index(base, position) => {
                let base = self.accessed(base);
                let root = match (self.type_of(base), self.through(base, position)) {
                    (Type::Array(_, length), _) => {
                        self.root(base, operands).filter(|_| *length != Length::Unknown)
                    }
                    (_, target) => {
                        operands.push(base);
                        target.map(|(target, _)| Some(self.whole(target)))
                    }
                };
                operands.push(position);
                root
            }
            Form::Unknown(_) => None,
            _ => {
                operands.push(place);
                Some(None)
            }
        }
    }

    pub fn whole(self, object: ObjectId) -> Root {
        Root { object, cells: 0..self.program.types.cell_count(&self.program.objects[object].ty) }
    }

    /// Like `root`, for what a pointer value points into.
    pub fn pointed(self, pointer: &'a Expr, operands: &mut Vec<&'a Expr>) -> Option<Option<Root>> {
        let bare = pointer.without_conversions();
        match (&bare.form, self.pointee(bare)) {
            _ if !bare.is_zero() && !pointer.keeps_pointer() => {
                operands.push(pointer);
                None
            }
            (_, Some(target)) => {
                operands.push(bare);
                Some(Some(self.whole(target)))
            }
            (Form::Const(value), _) if value.is_zero() => Some(None),
            (Form::Address(place), _) => {
                self.root(place, operands).map(|root| Some(self.whole(root?.object)))
            }
            _ => {
                operands.push(pointer);
                None
            }
        }
    }

    /// Reports what the outermost operator does, and returns its operands.
    pub fn step(self, expr: &'a Expr, report: &mut dyn FnMut(Event<'a>)) -> Vec<&'a Expr> {
        let mut operands = Vec::new();
        // Those whose values go where no pointer is followed.
        let mut escaping: Vec<&Expr> = Vec::new();
        let is_followed = self.pointee(expr).is_some();
        match &expr.form {
            Form::Const(_) | Form::Unknown(_) | Form::Text | Form::Current | Form::Position => {}
            Form::Object(_) | Form::Index(..) | Form::Field(..) => {
                self.root(expr, &mut operands).flatten().map(Event::Read).into_iter().for_each(&mut *report)
            }
            Form::Address(place) => {
                let root = self.root(place, &mut operands).flatten().filter(|_| !is_followed);
                root.into_iter().for_each(|root| report(Event::Escape(root.object)));
                // Such as a flexible array member.
                escaping.extend(operands.iter().filter(|_| !is_followed));
            }
            Form::Assign(_, target, value) => {
                write(self.root(target, &mut operands), report);
                operands.push(value);
                escaping.extend((!is_followed).then_some(&**value));
            }
            Form::Not(_) | Form::Compare(..) | Form::And(..) | Form::Or(..) | Form::Comma(..) => {
                operands = expr.operands()
            }
            Form::Convert(_)
            | Form::Old(_)
            | Form::Arithmetic(..)
            | Form::Conditional(_)
            | Form::ForAll(_) => {
                operands = expr.operands();
                let is_difference = matches!(expr.form, Form::Arithmetic(..)) && expr.ty.is_integer();
                let is_test = matches!(expr.ty, Type::Bool | Type::Void);
                escaping.extend(operands.iter().filter(|_| !is_followed && !is_difference && !is_test));
            }
            Form::Block(statements, value) => {
                statements
                    .iter()
                    .for_each(|part| part.expressions(None, &mut |part, _, _| operands.push(part)));
                operands.push(value);
                escaping.extend(&operands);
            }
            Form::Call(callee, arguments) if self.program.routines[*callee].is_unknown() => {
                escaping = self.builtin(expr, Builtin::External, arguments, &mut operands, report)
            }
            Form::Call(callee, arguments) => {
                operands.extend(arguments);
                let by_value = |(position, _): &(usize, &Expr)| self.referent(*callee, *position).is_none();
                escaping.extend(arguments.iter().enumerate().filter(by_value).map(|(_, argument)| argument));
                report(Event::Call(*callee, arguments));
            }
            Form::Builtin(builtin, arguments) => {
                escaping = self.builtin(expr, *builtin, arguments, &mut operands, report)
            }
        }
        escaping
            .into_iter()
            .filter_map(|own| self.pointee(own))
            .for_each(|object| report(Event::Escape(object)));
        operands
    }

    /// Returns the arguments that escape.
    fn builtin(
        self,
        whole: &Expr,
        builtin: Builtin,
        arguments: &'a [Expr],
        operands: &mut Vec<&'a Expr>,
        report: &mut dyn FnMut(Event<'a>),
    ) -> Vec<&'a Expr> {
        let (mut escaping, gives_pointer) = (Vec::new(), whole.ty != Type::Void && !whole.ty.is_integer());
        let contract = match builtin {
            Builtin::Library(contract) => Some(contract),
            Builtin::Pure(function) => function.contract,
            _ => None,
        };
        for (position, argument) in arguments.iter().enumerate() {
            let used = contract.and_then(|own| own.uses.get(position));
            let is_allocated = || {
                let object = self.pointee(argument.without_conversions());
                object.is_some_and(|own| self.program.objects[own].storage == Storage::Allocated)
            };
            let (writes, escapes) = match (builtin, used) {
                (_, Some(Use::Frees)) => {
                    report(Event::Free);
                    (false, !is_allocated() || contract.is_some_and(|own| own.gives == Gives::Resized))
                }
                _ if contract.is_some() => (
                    matches!(used, Some(Use::Writes(..))),
                    position == 0 && gives_pointer && contract.is_some_and(Contract::hands_back_first),
                ),
                // Its result may be the address.
                (Builtin::Pure(_), _) => (false, whole.ty == self.program.types.size(false)),
                (
                    Builtin::Reads
                    | Builtin::Valid { .. }
                    | Builtin::ValidText { .. }
                    | Builtin::TextLength
                    | Builtin::Separated
                    | Builtin::Freeable,
                    _,
                ) => (false, false),
                (Builtin::Scans, _) => (position > 0, false),
                (Builtin::Fills, _) => (position == 0, position == 0 && gives_pointer),
                _ => (false, true),
            };
            let mut own = Vec::new();
            match self.pointed(argument, &mut own) {
                root if writes => write(root, report),
                // Only a contract looks at what is read.
                Some(Some(root))
                    if contract.is_some() && (!self.is_open(root.object) || root.cells.len() == 1) =>
                {
                    report(Event::Read(root))
                }
                _ => {}
            }
            operands.extend(if escapes { vec![argument] } else { own });
            escaping.extend(escapes.then_some(argument));
        }
        if matches!(builtin, Builtin::Assume | Builtin::Stop | Builtin::MayStop | Builtin::Macro) {
            report(Event::Stop);
        }
        if let Builtin::Pure(function) = builtin {
            report(Event::PureCall(function.routine));
        }
        report(Event::Clobber(reach(builtin, arguments)));
        escaping
    }

    /// Reports all that the expression does.
    pub fn walk(self, expr: &'a Expr, report: &mut dyn FnMut(Event<'a>)) {
        self.step(expr, report).into_iter().for_each(|operand| self.walk(operand, report));
    }
}

/// What a built-in function may write, beyond what its arguments are seen to point to.
pub(in crate::c) fn reach(builtin: Builtin, arguments: &[Expr]) -> Reach {
    match builtin {
        Builtin::Writes if arguments.iter().any(|argument| !argument.ty.is_integer()) => Reach::Pointers,
        Builtin::External
        | Builtin::Unmodelled
        | Builtin::MayStop
        | Builtin::Macro
        | Builtin::Assembly
        | Builtin::Indirect
        | Builtin::SetJump => Reach::World,
        _ => Reach::Nothing,
    }
}

fn write<'a>(root: Option<Option<Root>>, report: &mut dyn FnMut(Event<'a>)) {
    match root {
        Some(root) => root.map(Event::Write).into_iter().for_each(report),
        None => report(Event::Clobber(Reach::Pointers)),
    }
}
