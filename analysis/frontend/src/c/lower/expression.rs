//! Expressions: their effects and checks become edges, and their values stay whole.

use holds_program::{Action, Binary, Expr, IntType};

use super::Lowerer;
use super::arithmetic::Int;
use super::bindings::Slot;
use super::place::{Place, converted};
use super::pointer::Pointer;
use crate::ExpressionSite;
use crate::c::ast::{self, Assignment, Form, Step};
use crate::c::library::Builtin;
use crate::c::memory::Walker;
use crate::c::token::Extent;
use crate::c::types::{BOOL, Type};

#[derive(Clone)]
pub(super) enum Value {
    Int(Int),
    /// One for each cell of any other type, or `None` where it is not known.
    Cells(Vec<Option<Expr>>),
}

impl Value {
    pub const NOTHING: Value = Value::Cells(Vec::new());

    pub fn into_cells(self) -> Vec<Option<Expr>> {
        match self {
            Value::Int(value) => vec![Some(value.expr)],
            Value::Cells(cells) => cells,
        }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn walker(&self) -> Walker<'a> {
        self.context.memory.walker(self.context.program)
    }

    /// An integer in it is only congruent to the expression's value, modulo the size of its type.
    fn value(&mut self, expr: &'a ast::Expr) -> Value {
        let (mut value, ty) = match (self.compute(expr, true), expr.ty.machine()) {
            (Value::Int(value), Some(ty)) => (value, ty),
            (Value::Cells(mut cells), None) => {
                if self.may_race && !self.is_private(expr) {
                    self.doubt_heap(&mut cells, &expr.ty);
                }
                return Value::Cells(cells);
            }
            _ => return self.unknown(&expr.ty, expr.at, "this value"),
        };
        if value.is_bulky() {
            let Int { expr, range } = value.fitted(ty);
            value = Int { expr: self.keep(expr, holds_program::Type::Machine(ty)), range };
        }
        let implied = matches!(&expr.form, Form::Convert(inner) if inner.at == expr.at);
        if !implied && !expr.is_update() && !expr.at.range().is_empty() {
            let exact = value.clone().fitted(ty).expr;
            self.graph.map.expressions.push(ExpressionSite {
                span: self.span(expr.at),
                node: self.graph.at,
                value: exact,
            });
        }
        Value::Int(value)
    }

    /// Whether it points into an object that no other code knows of.
    fn is_private(&self, pointer: &ast::Expr) -> bool {
        let (memory, object) = (self.context.memory, self.walker().pointee(pointer.without_conversions()));
        object.is_some_and(|own| !memory.is_exposed(own) && !self.frees_here)
    }

    /// The expression's value, exactly.
    pub(super) fn settled(&mut self, expr: &'a ast::Expr) -> Value {
        match (self.value(expr), expr.ty.machine()) {
            (Value::Int(value), Some(ty)) => Value::Int(value.fitted(ty)),
            (value, _) => value,
        }
    }

    pub(super) fn residue(&mut self, expr: &'a ast::Expr) -> Int {
        match self.value(expr) {
            Value::Int(value) => value,
            Value::Cells(_) => {
                self.unknown_integer(IntType { bits: 129, signed: true }, expr.at, cause(&expr.ty))
            }
        }
    }

    pub(super) fn integer(&mut self, expr: &'a ast::Expr) -> Int {
        let value = self.residue(expr);
        expr.ty.machine().into_iter().fold(value, Int::fitted)
    }

    /// Only its effects and checks.
    pub(super) fn discard(&mut self, expr: &'a ast::Expr) {
        self.compute(expr, false);
    }

    pub(super) fn unknown(&mut self, ty: &Type, at: Extent, cause: &str) -> Value {
        match ty.machine() {
            Some(ty) => Value::Int(self.unknown_integer(ty, at, cause)),
            None => Value::Cells(vec![None; self.context.program.types.cell_count(ty)]),
        }
    }

    pub(super) fn unknown_integer(&mut self, ty: IntType, at: Extent, cause: &str) -> Int {
        let unknown = self.temporary(ty);
        self.emit_at(at, Action::Forget(unknown));
        self.lose(at, cause, vec![unknown]);
        Int::of(unknown.into(), ty)
    }

    /// Unless the value is `wanted`, anything may be returned.
    fn compute(&mut self, expr: &'a ast::Expr, wanted: bool) -> Value {
        let at = expr.at;
        match &expr.form {
            Form::Compare(..) | Form::And(..) | Form::Or(..) | Form::Not(_) => return self.truth_value(expr),
            _ => self.rehearse_operands(expr),
        }
        match (&expr.form, expr.ty.machine()) {
            (Form::Const(value), Some(ty)) => Value::Int(Int::of(value.clone().into(), ty)),
            (&Form::Field(ref base, Some(first), _), ty) if wanted && !is_place(base) => {
                let cells = self.settled(base).into_cells().into_iter().skip(first);
                let cells: Vec<_> = cells.take(self.context.program.types.cell_count(&expr.ty)).collect();
                match (ty, &cells[..]) {
                    (Some(ty), [Some(value)]) => Value::Int(Int::of(value.clone(), ty)),
                    _ => Value::Cells(cells),
                }
            }
            (Form::Object(_) | Form::Index(..) | Form::Field(..), _) => {
                let place = self.locate(expr, false);
                if wanted { self.read(&place, &expr.ty, at) } else { Value::NOTHING }
            }
            (Form::Current, _) => {
                self.read(&self.updated.last().cloned().unwrap_or(Place::Untracked), &expr.ty, at)
            }
            (Form::Convert(inner), _) if expr.ty == Type::Bool => self.truth_value(inner),
            (Form::Convert(inner), Some(ty)) if inner.ty.is_integer() => {
                let widens = inner.ty.machine().is_none_or(|from| from.bits < ty.bits);
                Value::Int(if widens { self.integer(inner) } else { self.residue(inner) })
            }
            (Form::Const(_) | Form::Convert(_), _) if expr.ty.pointee().is_some() && expr.is_null() => {
                Some(Pointer::null()).into()
            }
            (Form::Convert(inner), _) if expr.ty.pointee().is_some() && wanted => self.pointer(inner).into(),
            (Form::Address(place), _) if expr.ty.pointee().is_some() && wanted => self.address(place).into(),
            (Form::Arithmetic(operator @ (Binary::Add | Binary::Sub), left, right), _)
                if let Some(element) =
                    expr.ty.pointee().filter(|_| left.ty.is_integer() != right.ty.is_integer()) =>
            {
                self.pointer_arithmetic(*operator, [left, right], element).into()
            }
            (Form::Arithmetic(Binary::Sub, left, right), Some(_))
                if left.ty.pointee().is_some() && wanted =>
            {
                let count = self.difference(expr, [left, right]);
                count.map_or_else(|| self.unknown(&expr.ty, at, cause(&left.ty)), Value::Int)
            }
            (Form::Arithmetic(operator, left, right), Some(ty)) if left.ty.is_integer() => {
                Value::Int(self.arithmetic(expr, *operator, [left, right], ty))
            }
            (Form::Arithmetic(operator, left, right), None) if expr.ty == Type::Unknown => {
                self.untyped_arithmetic(expr, *operator, [left, right]);
                Value::NOTHING
            }
            (Form::Conditional(parts), _) => self.conditional(parts, &expr.ty),
            (Form::Comma(first, second), _) => {
                self.discard(first);
                self.compute(second, wanted)
            }
            (Form::Assign(kind, target, value), _) => self.assignment(expr, *kind, [target, value], wanted),
            (Form::Call(callee, arguments), _) if self.context.program.routines[*callee].is_unknown() => {
                self.builtin(expr, Builtin::External, arguments, wanted)
            }
            (Form::Call(callee, arguments), _) => self.call(expr, *callee, arguments, wanted),
            (Form::Builtin(builtin, arguments), _) => self.builtin(expr, *builtin, arguments, wanted),
            (Form::Block(statements, value), _) => self.scoped(|this| {
                statements.iter().for_each(|statement| this.statement(statement));
                let value = if wanted { this.settled(value) } else { this.compute(value, false) };
                // What it points to may die with the block.
                let declares =
                    statements.iter().any(|own| matches!(own.step, Step::Parts(_) | Step::Declare(..)));
                let shapes = this.context.program.types.cells(&expr.ty).into_iter();
                let value = match value {
                    Value::Cells(cells) if declares => Value::Cells(
                        cells
                            .into_iter()
                            .zip(shapes)
                            .map(|(cell, own)| cell.filter(|_| own.part.is_none()))
                            .collect(),
                    ),
                    value => value,
                };
                this.keep_value(value, &expr.ty)
            }),
            _ => self.unmodelled(expr, wanted),
        }
    }

    /// An operation on pointers, floats or things unknown.
    fn unmodelled(&mut self, expr: &'a ast::Expr, wanted: bool) -> Value {
        let operands = self.walker().step(expr, &mut |_| {});
        operands.iter().for_each(|operand| self.discard(operand));
        let cause = match expr.form {
            _ if !wanted => return Value::NOTHING,
            Form::Unknown(cause) => cause,
            _ => operands
                .iter()
                .find(|operand| !operand.ty.is_integer())
                .map_or("this value", |own| cause(&own.ty)),
        };
        self.unknown(&expr.ty, expr.at, cause)
    }

    /// The value as it is now. An integer must be exact.
    pub(super) fn keep_value(&mut self, value: Value, ty: &Type) -> Value {
        let shapes = self.context.program.types.cells(ty);
        let mut keep = |value, ty| self.keep(value, ty);
        match (value, ty.machine()) {
            (Value::Int(value), Some(ty)) => {
                Value::Int(Int { expr: keep(value.expr, holds_program::Type::Machine(ty)), ..value })
            }
            (Value::Cells(cells), _) => Value::Cells(
                cells
                    .into_iter()
                    .zip(shapes)
                    .map(|(cell, shape)| Some(keep(cell?, shape.graph_type())))
                    .collect(),
            ),
            (value, _) => value,
        }
    }

    fn assignment(
        &mut self,
        whole: &'a ast::Expr,
        kind: Assignment,
        [target, value]: [&'a ast::Expr; 2],
        wanted: bool,
    ) -> Value {
        let place = self.locate(target, true);
        let old = (wanted && kind == Assignment::Postfix).then(|| {
            let old = self.read(&place, &target.ty, target.at);
            self.keep_value(old, &target.ty)
        });
        self.updated.push(place.clone());
        let stored = matches!(place, Place::Cells(..) | Place::InBlock(..));
        let mut value = match (self.walker().pointee(whole), &value.without_conversions().form) {
            (Some(object), Form::Builtin(Builtin::Allocates { .. }, _)) => {
                self.allocate(value.without_conversions(), Some(object))
            }
            _ if stored || wanted => self.settled(value),
            _ => self.compute(value, false),
        };
        self.updated.pop();
        // The store may change what the index or the value is computed from.
        let rereads = matches!(place, Place::Cells(_, None));
        if wanted && !rereads && old.is_none() {
            value = self.keep_value(value, &target.ty);
        }
        let result = value.clone();
        let mut cells = value.into_cells();
        cells.resize(self.context.program.types.cell_count(&target.ty), None);
        if let (Place::Cells(cell, _), Some(ty)) = (&place, target.ty.machine())
            && let Some(&Slot::Array(array)) = self.bindings.slots.get(cell)
        {
            let element = self.graph.function.array(array).element;
            cells[0] =
                cells[0].take().map(|value| converted(value, holds_program::Type::Machine(ty), element));
        }
        self.write(&place, cells, whole.at);
        self.forget_overlaps(self.walker().root(target, &mut Vec::new()).flatten(), true, whole.at);
        if self.remembers_memory() && self.disturbs(whole) {
            self.clear_memos();
        }
        if let Form::Object(object) = target.form {
            self.note_variable(object, target.at);
        }
        old.unwrap_or_else(
            || if wanted && rereads { self.read(&place, &target.ty, target.at) } else { result },
        )
    }

    fn truth_value(&mut self, expr: &'a ast::Expr) -> Value {
        let test = self.test(expr);
        let value = match test.as_whole() {
            Some(condition) => condition.clone().indicator(),
            None => {
                let (result, (yes, no), after) = (self.temporary(BOOL), self.branch(test), self.graph.node());
                self.edge(yes, after, Action::Assign(result, Expr::int(1)));
                self.edge(no, after, Action::Assign(result, Expr::int(0)));
                self.graph.at = after;
                result.into()
            }
        };
        Value::Int(Int::of(value, BOOL))
    }

    fn conditional(&mut self, [test, then, otherwise]: &'a [ast::Expr; 3], ty: &Type) -> Value {
        let test = self.test(test);
        let arms = [then, otherwise].map(|arm| self.guarded(|this| this.settled(arm)));
        if let (Some(condition), [(Value::Int(then), None), (Value::Int(otherwise), None)]) =
            (test.as_whole(), &arms)
        {
            let value = Expr::select(condition.clone(), then.expr.clone(), otherwise.expr.clone());
            return Value::Int(Int::new(value, then.range.join(&otherwise.range)));
        }
        let shapes = self.context.program.types.cells(ty);
        let results: Vec<_> = shapes
            .iter()
            .map(|shape| shape.lengths.is_empty().then(|| self.temporary_of(shape.graph_type())))
            .collect();
        let ((yes, no), after) = (self.branch(test), self.graph.node());
        for (start, (value, detour)) in [yes, no].into_iter().zip(arms) {
            self.take(start, detour);
            let mut cells = value.into_cells().into_iter();
            for (result, cell) in results.iter().map(|result| (result, cells.next().flatten())) {
                let set = |result| cell.map_or(Action::Forget(result), |value| Action::Assign(result, value));
                result.map(set).into_iter().for_each(|action| self.emit(action));
            }
            self.fall_into(after);
        }
        match (ty.machine(), &results[..]) {
            (Some(ty), [Some(result)]) => Value::Int(Int::of((*result).into(), ty)),
            _ => Value::Cells(results.into_iter().map(|result| result.map(Expr::from)).collect()),
        }
    }
}

/// False for a struct that is only a value, such as the result of a call.
fn is_place(expr: &ast::Expr) -> bool {
    match &expr.form {
        Form::Field(base, ..) => is_place(base),
        form => matches!(form, Form::Object(_) | Form::Index(..) | Form::Unknown(_)),
    }
}

/// Why a value of this type is not known.
pub(super) fn cause(ty: &Type) -> &'static str {
    match ty {
        Type::Float(_) => "a floating-point value",
        Type::Pointer(_) | Type::Array(..) => "the value of a pointer",
        _ => "a value of an unknown type",
    }
}
