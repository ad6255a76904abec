//! ACSL conditions as conditions of the graph.
//!
//! They add no edge. A comparison is false, negated or not, where one of its terms is not defined.

use holds_program::{ArrayId, Binary, Comparison, Cond, Expr, IntType, Slice, Unary};

use super::Unit;
use super::frame::{Cell, Frame, Slot};
use super::place::flatten;
use crate::c::ast::{self, Form, Storage};
use crate::c::types::Type;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Moment {
    Entry,
    Now,
    /// A parameter still means its value on entry.
    Exit,
}

/// The kinds of conjunct that were left out of a condition.
#[derive(Clone, Copy, Default)]
pub(super) struct Gaps {
    /// Such as `\valid(p)`.
    pub pointers: bool,
    pub other: bool,
}

/// The conjuncts that are modelled.
pub(super) fn clause(unit: Unit, frame: &Frame, moment: Moment, condition: &ast::Expr) -> (Cond, Gaps) {
    let (mut pending, mut known, mut gaps) = (vec![condition], Vec::new(), Gaps::default());
    while let Some(part) = pending.pop() {
        if let Form::And(left, right) = &part.form {
            pending.extend([&**right, &**left]);
            continue;
        }
        let mut logic = Logic { unit, frame, moment, defined: Vec::new(), ranged: None };
        match (logic.condition(part, true), &part.form) {
            (Some(condition), _) => known.push(condition),
            (None, Form::Compare(_, left, _)) if matches!(left.ty, Type::Pointer(_)) => gaps.pointers = true,
            (None, _) if matches!(part.ty, Type::Pointer(_)) => gaps.pointers = true,
            (None, _) => gaps.other = true,
        }
    }
    (Cond::and(known), gaps)
}

struct Logic<'a> {
    unit: Unit<'a>,
    frame: &'a Frame,
    moment: Moment,
    /// What the terms of the current comparison need, to have values.
    defined: Vec<Cond>,
    /// Within a `\forall`: the array that it ranges over, once that is known.
    ranged: Option<Option<ArrayId>>,
}

impl Logic<'_> {
    /// The condition, or its negation.
    fn condition(&mut self, expr: &ast::Expr, holds: bool) -> Option<Cond> {
        let outer = std::mem::take(&mut self.defined);
        let polarized = |condition: Cond| if holds { condition } else { condition.negated() };
        let condition = match &expr.form {
            Form::Not(inner) => self.condition(inner, !holds)?,
            Form::And(left, right) | Form::Or(left, right) => {
                let parts = [self.condition(left, holds)?, self.condition(right, holds)?];
                if matches!(expr.form, Form::And(..)) == holds { Cond::and(parts) } else { Cond::or(parts) }
            }
            Form::Compare(comparison, left, right) => {
                polarized(Cond::compare(*comparison, self.term(left)?, self.term(right)?))
            }
            Form::ForAll(parts) => polarized(self.for_all(parts, holds)?),
            _ => polarized(Cond::nonzero(self.term(expr)?)),
        };
        Some(Cond::and(std::mem::replace(&mut self.defined, outer).into_iter().chain([condition])))
    }

    fn for_all(&mut self, [low, high, body]: &[ast::Expr; 3], holds: bool) -> Option<Cond> {
        self.ranged.is_none().then_some(())?;
        let (low, high) = (self.term(low)?, self.term(high)?);
        self.ranged = Some(None);
        let body = self.condition(body, holds)?;
        let array = self.ranged.take()??;
        let within = [
            Cond::compare(Comparison::Ge, low.clone(), Expr::int(0)),
            Cond::compare(Comparison::Le, high.clone(), self.frame.function.array(array).length.into()),
        ];
        self.defined
            .push(Cond::or([Cond::and(within), Cond::compare(Comparison::Ge, low.clone(), high.clone())]));
        Some(Cond::all(
            Slice { array, low: Some(low), high: Some(high) },
            if holds { body } else { body.negated() },
        ))
    }

    fn term(&mut self, expr: &ast::Expr) -> Option<Expr> {
        expr.ty.is_integer().then_some(())?;
        Some(match &expr.form {
            Form::Const(value) => value.clone().into(),
            Form::Position => self.ranged.map(|_| Expr::Position(0))?,
            Form::Convert(inner) if expr.ty == Type::Bool => self.truth(inner)?.indicator(),
            Form::Convert(inner) => {
                let fits =
                    |to: &IntType| inner.ty.machine().is_some_and(|from| from.range().is_subset(&to.range()));
                match expr.ty.machine().filter(|to| !fits(to)) {
                    Some(to) => Expr::unary(Unary::Wrap(to), self.term(inner)?),
                    None => self.term(inner)?,
                }
            }
            Form::Object(_) | Form::Index(..) | Form::Field(..) => match self.place(expr)? {
                (cell, None) => match self.slot(cell)? {
                    Slot::Const(value) => value.into(),
                    slot => self.frame.var(&slot)?.into(),
                },
                (cell, Some(index)) => Expr::element(self.array(cell)?, index),
            },
            Form::Arithmetic(Binary::Sub, zero, operand) if zero.is_zero() => {
                Expr::unary(Unary::Neg, self.term(operand)?)
            }
            Form::Arithmetic(operator, left, right) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                let needs = |comparison, bound| Cond::compare(comparison, right.clone(), Expr::int(bound));
                self.defined.push(match operator {
                    Binary::Quotient | Binary::Remainder => needs(Comparison::Ne, 0),
                    Binary::ShiftLeft | Binary::ShiftRight => {
                        Cond::and([needs(Comparison::Ge, 0), needs(Comparison::Le, 128)])
                    }
                    _ => Cond::Const(true),
                });
                Expr::binary(*operator, left, right)
            }
            Form::Builtin(_, operands) => Expr::unary(Unary::Abs, self.term(operands.first()?)?),
            Form::Conditional(parts) => {
                let test = self.truth(&parts[0])?;
                Expr::select(
                    test.clone(),
                    self.term_if(test.clone(), &parts[1])?,
                    self.term_if(test.negated(), &parts[2])?,
                )
            }
            Form::Old(inner) => {
                let moment = std::mem::replace(&mut self.moment, Moment::Entry);
                let value = self.term(inner)?;
                self.moment = moment;
                // An array is written in place, so what it held on entry is gone.
                let mut reads_array = false;
                value.walk(&mut |part| reads_array |= matches!(part, Expr::Element(..)));
                (!reads_array).then_some(value)?
            }
            Form::Compare(..) | Form::And(..) | Form::Or(..) | Form::Not(_) | Form::ForAll(_) => {
                self.truth(expr)?.indicator()
            }
            _ => return None,
        })
    }

    /// A condition that stands within a term, and so must be true or false.
    fn truth(&mut self, expr: &ast::Expr) -> Option<Cond> {
        let condition = self.condition(expr, true)?;
        let (mut partial, mut size) = (false, 0);
        condition.walk(&mut |part| {
            size += 1;
            partial |= match part {
                Expr::Binary(
                    Binary::Quotient | Binary::Remainder | Binary::ShiftLeft | Binary::ShiftRight,
                    _,
                    by,
                ) => by.as_const().is_none(),
                _ => matches!(part, Expr::Element(..)),
            };
        });
        (size <= MOST_TERMS).then_some(())?;
        if partial {
            let refuted = self.condition(expr, false)?;
            self.defined.push(Cond::or([condition.clone(), refuted]));
        }
        Some(condition)
    }

    fn term_if(&mut self, guard: Cond, expr: &ast::Expr) -> Option<Expr> {
        let outer = std::mem::take(&mut self.defined);
        let value = self.term(expr)?;
        let own = std::mem::replace(&mut self.defined, outer);
        self.defined.push(guard.implies(Cond::and(own)));
        Some(value)
    }

    fn place(&mut self, expr: &ast::Expr) -> Option<(Cell, Option<Expr>)> {
        let (program, memory) = (self.unit.program, self.unit.memory);
        let (base, position) = match &expr.form {
            Form::Object(object) => return Some(((*object, 0), None)),
            Form::Field(base, offset) => {
                let ((object, first), index) = self.place(base)?;
                return Some(((object, first + (*offset)?), index));
            }
            Form::Index(base, position) => (base, position),
            _ => return None,
        };
        let ((cell, outer), ty) = match memory.walker(program).through(base, position) {
            Some((target, false)) => return Some(((target, 0), None)),
            Some((target, true)) => (((target, 0), None), &program.objects[target].ty),
            None => (self.place(base)?, &base.ty),
        };
        let Type::Array(element, length) = ty else { return None };
        let (index, flat) = (self.term(position)?, outer.is_none() && element.is_integer());
        let bound =
            self.frame.length(*length, flat.then_some(cell).filter(|cell| self.array(*cell).is_some()))?;
        let array = self.array(cell).filter(|_| flat && index == Expr::Position(0));
        if array.is_none_or(|array| {
            self.ranged.as_mut().is_none_or(|ranged| *ranged.get_or_insert(array) != array)
        }) {
            self.defined.push(Cond::compare(Comparison::Ge, index.clone(), Expr::int(0)));
            self.defined.push(Cond::compare(Comparison::Lt, index.clone(), bound.clone()));
        }
        Some((cell, Some(flatten(outer, bound, index))))
    }

    fn array(&self, cell: Cell) -> Option<ArrayId> {
        match self.slot(cell)? {
            Slot::Array(array) => Some(array),
            _ => None,
        }
    }

    /// A contract can speak only of what goes in and out.
    fn slot(&self, cell: Cell) -> Option<Slot> {
        let (frame, storage) = (self.frame, self.unit.program.objects[cell.0].storage);
        let now = match self.moment {
            Moment::Now => storage != Storage::Result,
            Moment::Exit => frame.outputs.contains(&cell),
            Moment::Entry => false,
        };
        if now { &frame.slots } else { &frame.on_entry }.get(&cell).cloned()
    }
}

/// Conditions within terms are repeated, so their nesting must not go on without bound.
const MOST_TERMS: usize = 500;
