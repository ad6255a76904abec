//! What evaluating an expression reads, writes and lets escape.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::c::ast::{Expr, Form, ObjectId, Program, RoutineId, Storage};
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
    Call(RoutineId, &'a [Expr]),
    PureCall(RoutineId),
}

#[derive(Clone, Copy)]
pub(in crate::c) struct Walker<'a> {
    pub program: &'a Program,
    pub targets: &'a FxHashMap<ObjectId, ObjectId>,
}

impl<'a> Walker<'a> {
    /// The object that a followed pointer points to.
    pub fn target(self, pointer: &Expr) -> Option<ObjectId> {
        match pointer.form {
            Form::Object(pointer) => self.targets.get(&pointer).copied(),
            _ => None,
        }
    }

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

    /// The array from `malloc` that a followed pointer of this function points to.
    pub fn allocation(self, pointer: &Expr) -> Option<ObjectId> {
        let target = self.target(pointer.without_conversions());
        target.filter(|target| self.program.objects[*target].storage == Storage::Allocated)
    }

    /// The whole object, or the array from its start, that a pointer value is known to point to.
    pub fn pointee(self, pointer: &Expr) -> Option<ObjectId> {
        match &pointer.form {
            Form::Address(place) => match place.form {
                Form::Object(object) => Some(object),
                _ => None,
            },
            _ => self.target(pointer),
        }
    }

    /// For `pointer[position]`: the object behind a followed pointer, and whether that is an array of such
    /// elements rather than the element itself.
    pub fn through(self, pointer: &Expr, position: &Expr) -> Option<(ObjectId, bool)> {
        let target = self.target(pointer)?;
        let whole =
            matches!(&pointer.ty, Type::Pointer(pointee) if **pointee == self.program.objects[target].ty);
        (!whole || position.is_zero()).then_some((target, !whole))
    }

    /// What the callee's parameter at this position points to, if it is passed by reference.
    pub fn referent(self, callee: RoutineId, position: usize) -> Option<ObjectId> {
        self.targets
            .get(self.program.routines[callee].definition.as_ref()?.parameters.get(position)?)
            .copied()
    }

    /// The cells that a place lies in, or `None` if it is behind an unknown pointer. A place that is in no
    /// object, such as a field of a returned struct, has no cells. Adds the operands that locate it.
    pub fn root(self, place: &'a Expr, operands: &mut Vec<&'a Expr>) -> Option<Option<Root>> {
        match &place.form {
            Form::Object(object) => Some(Some(self.whole(*object))),
            Form::Field(base, cell) => self.root(base, operands).map(|root| {
                let Root { object, cells } = root?;
                let first = cells.start + cell.unwrap_or(0);
                let count = cell
                    .filter(|_| !cells.is_empty())
                    .map_or(0, |_| self.program.types.cell_count(&place.ty));
                Some(Root { object, cells: first..first + count })
            }),
            Form::Index(base, position) => {
                let root = match (self.type_of(base), self.through(base, position)) {
                    (Type::Array(_, length), _) => {
                        self.root(base, operands).filter(|_| *length != Length::Unknown)
                    }
                    (_, Some((target, _))) => Some(Some(self.whole(target))),
                    _ => {
                        operands.push(base);
                        None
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
        match (&bare.form, self.target(bare)) {
            (_, Some(target)) => Some(Some(self.whole(target))),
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
        match &expr.form {
            Form::Const(_) | Form::Unknown(_) | Form::Text | Form::Current | Form::Position => {}
            Form::Object(_) | Form::Index(..) | Form::Field(..) => match self.target(expr) {
                Some(target) => report(Event::Escape(target)),
                None => {
                    self.root(expr, &mut operands).flatten().map(Event::Read).into_iter().for_each(report)
                }
            },
            Form::Address(place) => {
                self.root(place, &mut operands)
                    .flatten()
                    .into_iter()
                    .for_each(|root| report(Event::Escape(root.object)));
            }
            Form::Assign(_, pointer, value) if self.target(pointer).is_some() => {
                if let Form::Builtin(_, sizes) = &value.without_conversions().form {
                    operands.extend(sizes);
                }
            }
            Form::Assign(_, target, value) => {
                write(self.root(target, &mut operands), report);
                operands.push(value);
            }
            // To test a pointer does not let it escape.
            Form::Not(inner) => operands.extend(self.target(inner).is_none().then_some(&**inner)),
            Form::Compare(_, left, right) => {
                operands.extend([&**left, &**right].into_iter().filter(|side| self.target(side).is_none()))
            }
            Form::Convert(inner) | Form::Old(inner) => operands.push(inner),
            Form::Arithmetic(_, left, right)
            | Form::And(left, right)
            | Form::Or(left, right)
            | Form::Comma(left, right) => operands.extend([&**left, &**right]),
            Form::Conditional(parts) | Form::ForAll(parts) => operands.extend(&**parts),
            Form::Block(statements, value) => {
                statements.iter().for_each(|part| part.expressions(None, &mut |part, _| operands.push(part)));
                operands.push(value);
            }
            Form::Call(callee, arguments) if self.program.routines[*callee].is_unknown() => {
                self.builtin(expr, Builtin::External, arguments, &mut operands, report)
            }
            Form::Call(callee, arguments) => {
                let by_value = |(position, _): &(usize, &Expr)| self.referent(*callee, *position).is_none();
                operands.extend(arguments.iter().enumerate().filter(by_value).map(|(_, argument)| argument));
                report(Event::Call(*callee, arguments));
            }
            Form::Builtin(builtin, arguments) => {
                self.builtin(expr, *builtin, arguments, &mut operands, report)
            }
        }
        operands
    }

    fn builtin(
        self,
        whole: &Expr,
        builtin: Builtin,
        arguments: &'a [Expr],
        operands: &mut Vec<&'a Expr>,
        report: &mut dyn FnMut(Event<'a>),
    ) {
        for (position, argument) in arguments.iter().enumerate() {
            match builtin {
                // Its result may be the address.
                Builtin::Pure(_) if whole.ty == self.program.types.size(false) => operands.push(argument),
                Builtin::Reads | Builtin::Pure(_) => drop(self.pointed(argument, operands)),
                Builtin::Frees if let Some(object) = self.allocation(argument) => {
                    report(Event::Write(self.whole(object)))
                }
                Builtin::Scans if position > 0 => write(self.pointed(argument, operands), report),
                Builtin::Fills if position > 0 => drop(self.pointed(argument, operands)),
                Builtin::Fills if whole.ty == Type::Void || whole.ty.is_integer() => {
                    write(self.pointed(argument, operands), report)
                }
                Builtin::Fills => {
                    write(self.pointed(argument, &mut Vec::new()), report);
                    operands.push(argument);
                }
                _ => operands.push(argument),
            }
        }
        if matches!(builtin, Builtin::Assume | Builtin::Stop | Builtin::MayStop | Builtin::Macro) {
            report(Event::Stop);
        }
        if let Builtin::Pure(function) = builtin {
            report(Event::PureCall(function.routine));
        }
        report(Event::Clobber(reach(builtin, arguments)));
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
