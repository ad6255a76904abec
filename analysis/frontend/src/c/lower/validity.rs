//! What ACSL says of pointers and strings, as conditions of the graph.

use std::collections::BTreeMap;

use holds_program::{ArrayId, Binary, Comparison, Cond, Expr};

use super::Context;
use super::bindings::{Bindings, Cell, Slot};
use super::logic::{Guard, Logic, Moment};
use super::pointer::{Kind, Pointer, add, at_most, equal, multiply, subtract};
use crate::ClauseKind;
use crate::c::ast::{self, Definition, Form};
use crate::c::library::Builtin;
use crate::c::types::Part;

/// For each pointer that the `requires` call valid, by its first cell: the least block for which they hold.
pub(super) fn least_extents(
    context: Context,
    bindings: &Bindings,
    definition: &Definition,
) -> BTreeMap<Cell, (Expr, Kind)> {
    let clauses = definition.contract.iter().filter(|clause| clause.kind == ClauseKind::Requires);
    let (mut pending, mut extents): (Vec<_>, _) =
        (clauses.map(|clause| &clause.condition).collect(), BTreeMap::new());
    while let Some(part) = pending.pop() {
        let mut logic = Logic::new(context, bindings, Moment::Entry);
        match &part.form {
            Form::And(..) | Form::Or(..) => pending.extend(part.operands()),
            Form::Builtin(
                builtin @ (Builtin::Valid { .. } | Builtin::ValidText { .. } | Builtin::Freeable),
                operands,
            ) if let Some((cell, None)) = logic.place(&operands[0]) => {
                let (extent, kind) = extents.entry(cell).or_insert((Expr::int(0), Kind::Variable));
                match logic.bytes(operands) {
                    Some([_, end]) => *extent = Expr::binary(Binary::Max, extent.clone(), end),
                    None if *builtin == Builtin::Freeable => *kind = Kind::Heap,
                    None => {}
                }
            }
            _ => {}
        }
    }
    extents
}

impl Logic<'_> {
    pub(super) fn pointer(&mut self, expr: &ast::Expr) -> Option<Pointer> {
        match &expr.form {
            _ if expr.is_null() => Some(Pointer::null()),
            Form::Arithmetic(operator @ (Binary::Add | Binary::Sub), base, count) => {
                let size = self.bindings.size_of(&self.context.program.types, base.ty.pointee()?)?;
                let (pointer, bytes) = (self.pointer(base)?, multiply(self.term(count)?, size));
                pointer.moved(Expr::binary(*operator, Expr::int(0), bytes))
            }
            _ => {
                let ((object, first), None) = expr.ty.pointee().and_then(|_| self.place(expr))? else {
                    return None;
                };
                let cells =
                    (first..first + self.context.program.types.cell_count(&expr.ty)).map(|own| (object, own));
                // A parameter's value on entry does not tell whether its block has been freed since.
                let is_stale = |cell: &Cell| {
                    self.moment == Moment::Exit
                        && !self.bindings.outputs.contains(cell)
                        && self.bindings.parts.get(cell) == Some(&Part::Kind)
                        && self.bindings.may_free
                };
                Pointer::from_cells(
                    cells.map(|cell| {
                        self.bindings.value_in(cell, &self.slot(cell).filter(|_| !is_stale(&cell))?)
                    }),
                )
            }
        }
    }

    /// A pointer into an array of bytes, with that array.
    pub(super) fn text(&mut self, pointer: &ast::Expr) -> Option<(ArrayId, Pointer)> {
        let object = self.context.memory.walker(self.context.program).pointee(pointer)?;
        pointer.ty.pointee()?.machine().filter(|own| own.bits == 8)?;
        Some((self.array((object, 0))?, self.pointer(pointer)?))
    }

    pub(super) fn compare_pointers(
        &mut self,
        comparison: Comparison,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Option<Cond> {
        let (one, other) = (self.pointer(left)?, self.pointer(right)?);
        let tested = [(&one, &other), (&other, &one)].into_iter().find(|(null, _)| **null == Pointer::null());
        match (tested, comparison) {
            (Some((_, own)), Comparison::Eq) => Some(own.is_not_null().negated()),
            (Some((_, own)), Comparison::Ne) => Some(own.is_not_null()),
            _ => {
                self.guards.push(Guard::Beyond(equal(one.block, other.block).negated()));
                Some(Cond::compare(comparison, one.offset, other.offset))
            }
        }
    }

    /// For a pointer and the ends of a range: the bytes from the pointer to the range's start, and to its end.
    fn bytes(&mut self, range: &[ast::Expr]) -> Option<[Expr; 2]> {
        let [pointer, low, high] = range else { return None };
        let size = self.bindings.size_of(&self.context.program.types, pointer.ty.pointee()?)?;
        Some(
            [self.term(low)?, add(self.term(high)?, Expr::int(1))].map(|count| multiply(count, size.clone())),
        )
    }

    pub(super) fn validity(&mut self, builtin: Builtin, operands: &[ast::Expr]) -> Option<Cond> {
        let mut range = |range: &[ast::Expr]| {
            let (pointer, [start, end]) = (self.pointer(&range[0])?, self.bytes(range)?);
            let is_empty = at_most(end.clone(), start.clone());
            Some((pointer.shifted(start.clone()), subtract(end, start), is_empty))
        };
        match builtin {
            Builtin::Valid { writes } => {
                let (first, bytes, is_empty) = range(operands)?;
                Some(Cond::or([is_empty, first.is_valid(bytes, writes)]))
            }
            Builtin::Separated => {
                let (one, other) = (range(&operands[..3])?, range(&operands[3..])?);
                let ends_before = [(&one, &other), (&other, &one)].map(|(own, next)| {
                    at_most(add(own.0.offset.clone(), own.1.clone()), next.0.offset.clone())
                });
                Some(Cond::or(
                    [one.2, other.2, equal(one.0.block, other.0.block).negated()]
                        .into_iter()
                        .chain(ends_before),
                ))
            }
            Builtin::ValidText { writes } => {
                let (array, start) = self.text(&operands[0])?;
                let length = self.bindings.var(&Slot::Array(array))?.into();
                let ends = at_most(length, Expr::first_zero(array, start.offset.clone())).negated();
                Some(Cond::and([start.is_valid(Expr::int(1), writes), ends]))
            }
            Builtin::Freeable => Some(self.pointer(&operands[0])?.is_freeable()),
            _ => None,
        }
    }
}
