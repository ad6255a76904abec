//! ACSL conditions as conditions of the graph.
//!
//! They add no edge. A comparison is false, negated or not, where one of its terms is not defined.
//! What the graph cannot say is bounded from both sides.

use holds_program::{ArrayId, Binary, Comparison, Cond, Expr, IntType, Slice, Unary};

use super::Context;
use super::bindings::{Bindings, Cell, Slot};
use super::place::flatten;
use super::pointer::{add, at_most, divide, subtract};
use crate::c::ast::{self, Form, Storage};
use crate::c::library::Builtin;
use crate::c::limits;
use crate::c::types::Type;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Moment {
    Entry,
    Now,
    /// A parameter still means its value on entry.
    Exit,
}

/// A clause lies between two conditions. They are the same if all of it is modelled.
#[derive(Clone, PartialEq)]
pub(super) struct Meaning {
    /// It follows from the clause.
    pub weaker: Cond,
    /// The clause follows from it, but for its pointers.
    pub stronger: Cond,
    /// What it also demands of pointers, such as `\valid(p)`.
    pub valid: Cond,
    /// It demands more of pointers than is modelled.
    pub pointers: bool,
    /// Some part of it is not modelled for any values.
    pub unread: bool,
}

impl Meaning {
    pub fn all<'m>(parts: impl Iterator<Item = &'m Meaning>) -> Meaning {
        let parts: Vec<_> = parts.collect();
        Meaning {
            weaker: Cond::and(parts.iter().map(|part| part.weaker.clone())),
            stronger: Cond::and(parts.iter().map(|part| part.stronger.clone())),
            valid: Cond::and(parts.iter().map(|part| part.valid.clone())),
            pointers: parts.iter().any(|part| part.pointers),
            unread: parts.iter().any(|part| part.unread),
        }
    }

    pub fn is_about_pointers(&self) -> bool {
        self.pointers || self.valid != Cond::Const(true)
    }

    pub fn is_exact(&self) -> bool {
        self.weaker == self.stronger
    }
}

pub(super) fn meaning(
    context: Context,
    bindings: &Bindings,
    moment: Moment,
    condition: &ast::Expr,
) -> Meaning {
    let (mut pending, mut parts) = (vec![condition], Vec::new());
    while let Some(part) = pending.pop() {
        let mut logic = Logic::new(context, bindings, moment);
        let (mut premises, mut conclusion) = (0, part);
        while let Form::Or(_, right) = &conclusion.form {
            (premises, conclusion) = (premises + 1, right);
        }
        match &part.form {
            Form::And(left, right) => pending.extend([&**right, &**left]),
            _ if is_about_pointers(conclusion)
                && (premises == 0 || !matches!(conclusion.form, Form::Compare(..))) =>
            {
                let [valid, stronger] = logic.bounds(part, true);
                parts.push(Meaning { pointers: valid != stronger, valid, ..Meaning::all([].iter()) });
            }
            _ => {
                let [weaker, stronger] = logic.bounds(part, true);
                parts.push(Meaning {
                    weaker,
                    stronger,
                    valid: Cond::Const(true),
                    pointers: false,
                    unread: logic.unread,
                });
            }
        }
    }
    Meaning::all(parts.iter())
}

fn is_about_pointers(part: &ast::Expr) -> bool {
    let subject = if let Form::Compare(_, left, _) = &part.form { left } else { part };
    matches!(subject.ty, Type::Pointer(_))
}

/// What stands before a comparison.
pub(super) enum Guard {
    /// Without it, a term has no value.
    Needs(Cond),
    /// With it, a term has a value that the graph cannot give.
    Beyond(Cond),
}

pub(super) struct Logic<'a> {
    pub context: Context<'a>,
    pub bindings: &'a Bindings,
    pub moment: Moment,
    /// What is not modelled counts as true; else as false.
    weaker: bool,
    /// Those of the current comparison, in order.
    pub guards: Vec<Guard>,
    /// Within a `\forall`: the array that it ranges over, once that is known.
    ranged: Option<Option<ArrayId>>,
    unread: bool,
    work: usize,
}

impl<'a> Logic<'a> {
    pub fn new(context: Context<'a>, bindings: &'a Bindings, moment: Moment) -> Logic<'a> {
        Logic {
            context,
            bindings,
            moment,
            weaker: true,
            guards: Vec::new(),
            ranged: None,
            unread: false,
            work: 0,
        }
    }

    /// The weaker and the stronger bound.
    fn bounds(&mut self, expr: &ast::Expr, holds: bool) -> [Cond; 2] {
        let outer = self.weaker;
        let bounds = [true, false].map(|weaker| {
            self.weaker = weaker;
            self.condition(expr, holds)
        });
        self.weaker = outer;
        bounds
    }

    /// The condition, or its negation.
    fn condition(&mut self, expr: &ast::Expr, holds: bool) -> Cond {
        match &expr.form {
            Form::Not(inner) => return self.condition(inner, !holds),
            Form::And(left, right) | Form::Or(left, right) => {
                let parts = [self.condition(left, holds), self.condition(right, holds)];
                return if matches!(expr.form, Form::And(..)) == holds {
                    Cond::and(parts)
                } else {
                    Cond::or(parts)
                };
            }
            _ => {}
        }
        let (outer, moment, was_ranged) =
            (std::mem::take(&mut self.guards), self.moment, self.ranged.is_some());
        let atom = match &expr.form {
            Form::Compare(comparison, left, right) if left.ty.pointee().or(right.ty.pointee()).is_some() => {
                self.compare_pointers(*comparison, left, right)
            }
            Form::Builtin(builtin, operands) if expr.ty.pointee().is_some() => {
                self.validity(*builtin, operands)
            }
            Form::Compare(comparison, left, right) => self
                .term(left)
                .zip(self.term(right))
                .map(|(left, right)| Cond::compare(*comparison, left, right)),
            Form::ForAll(parts) => self.for_all(parts, holds),
            _ => self.term(expr).map(Cond::nonzero),
        };
        (self.moment, self.ranged) = (moment, self.ranged.filter(|_| was_ranged));
        let guards = std::mem::replace(&mut self.guards, outer);
        let Some(atom) = atom else {
            self.unread = true;
            return Cond::Const(self.weaker);
        };
        guards.into_iter().rfold(if holds { atom } else { atom.negated() }, |rest, guard| match guard {
            Guard::Needs(needed) => Cond::and([needed, rest]),
            Guard::Beyond(beyond) if self.weaker => Cond::or([beyond, rest]),
            Guard::Beyond(beyond) => Cond::and([beyond.negated(), rest]),
        })
    }

    fn for_all(&mut self, [low, high, body]: &[ast::Expr; 3], holds: bool) -> Option<Cond> {
        self.ranged.is_none().then_some(())?;
        let (low, high) = (self.term(low)?, self.term(high)?);
        self.ranged = Some(None);
        let body = self.condition(body, holds);
        let array = self.ranged.take()??;
        let within = [
            Cond::compare(Comparison::Ge, low.clone(), Expr::int(0)),
            Cond::compare(Comparison::Le, high.clone(), self.bindings.var(&Slot::Array(array))?.into()),
        ];
        self.needs(Cond::or([Cond::and(within), Cond::compare(Comparison::Ge, low.clone(), high.clone())]));
        Some(Cond::all(
            Slice { array, low: Some(low), high: Some(high) },
            if holds { body } else { body.negated() },
        ))
    }

    fn needs(&mut self, condition: Cond) {
        self.guards.push(Guard::Needs(condition));
    }

    pub fn term(&mut self, expr: &ast::Expr) -> Option<Expr> {
        self.work += 1;
        (expr.ty.is_integer() && self.work < MOST_WORK).then_some(())?;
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
                    slot => self.bindings.var(&slot)?.into(),
                },
                (cell, Some(index)) => Expr::element(self.array(cell)?, index),
            },
            Form::Arithmetic(Binary::Sub, pointer, start) if let Some(element) = pointer.ty.pointee() => {
                let walker = self.context.memory.walker(self.context.program);
                let array =
                    walker.pointee(start).filter(|own| !walker.moves(start) && !walker.is_open(*own))?;
                (walker.pointee(pointer)? == array).then_some(())?;
                let (pointer, size) =
                    (self.pointer(pointer)?, self.bindings.size_of(&self.context.program.types, element)?);
                self.needs(pointer.has_block());
                divide(pointer.offset, &size)
            }
            Form::Arithmetic(Binary::Sub, zero, operand) if zero.is_zero() => {
                Expr::unary(Unary::Neg, self.term(operand)?)
            }
            Form::Arithmetic(operator, left, right) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                let is = |comparison, bound| Cond::compare(comparison, right.clone(), Expr::int(bound));
                match operator {
                    Binary::Quotient | Binary::Remainder => self.needs(is(Comparison::Ne, 0)),
                    // The graph shifts by 128 at most, and ACSL by any count.
                    Binary::ShiftLeft | Binary::ShiftRight => {
                        self.guards.extend([
                            Guard::Needs(is(Comparison::Ge, 0)),
                            Guard::Beyond(is(Comparison::Gt, 128)),
                        ]);
                    }
                    _ => {}
                }
                Expr::binary(*operator, left, right)
            }
            Form::Builtin(Builtin::TextLength, operands) => {
                let (array, start) = self.text(&operands[0])?;
                self.needs(at_most(Expr::int(0), start.offset.clone()));
                subtract(Expr::first_zero(array, start.offset.clone()), start.offset)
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
                value.walk(&mut |part| reads_array |= part.array_read().is_some());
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
        let [weaker, condition] = self.bounds(expr, true);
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
        if weaker != condition {
            self.guards.push(Guard::Beyond(Cond::and([weaker, condition.negated()])));
        }
        if partial {
            let [refuted, _] = self.bounds(expr, false);
            self.needs(Cond::or([condition.clone(), refuted]));
        }
        Some(condition)
    }

    fn term_if(&mut self, guard: Cond, expr: &ast::Expr) -> Option<Expr> {
        let earlier = self.guards.len();
        let value = self.term(expr)?;
        for own in &mut self.guards[earlier..] {
            *own = match own {
                Guard::Needs(needed) => Guard::Needs(guard.clone().implies(needed.clone())),
                Guard::Beyond(beyond) => Guard::Beyond(Cond::and([guard.clone(), beyond.clone()])),
            };
        }
        Some(value)
    }

    pub fn place(&mut self, expr: &ast::Expr) -> Option<(Cell, Option<Expr>)> {
        let (program, memory) = (self.context.program, self.context.memory);
        let (base, position) = match &expr.form {
            Form::Object(object) => return Some(((*object, 0), None)),
            Form::Field(base, offset, _) => {
                let ((object, first), index) = self.place(base)?;
                return Some(((object, first + (*offset)?), index));
            }
            Form::Index(base, position) => (base, position),
            _ => return None,
        };
        let ((cell, outer), ty) = match memory.walker(program).through(base, position) {
            Some((target, true)) if memory.walker(program).is_open(target) => {
                let (array, start) = self.text(base)?;
                let index = add(start.offset, self.term(position)?);
                self.needs(at_most(Expr::int(0), index.clone()));
                self.needs(at_most(self.bindings.var(&Slot::Array(array))?.into(), index.clone()).negated());
                return Some(((target, 0), Some(index)));
            }
            Some(_) if memory.walker(program).moves(base) => return None,
            Some((target, false)) => return position.is_zero().then_some(((target, 0), None)),
            Some((target, true)) => (((target, 0), None), &program.objects[target].ty),
            None => (self.place(base)?, &base.ty),
        };
        let Type::Array(element, length) = ty else { return None };
        let (index, flat) = (self.term(position)?, outer.is_none() && element.is_integer());
        let bound =
            self.bindings.length(*length, flat.then_some(cell).filter(|cell| self.array(*cell).is_some()))?;
        let array = self.array(cell).filter(|_| flat && index == Expr::Position(0));
        if array.is_none_or(|array| {
            self.ranged.as_mut().is_none_or(|ranged| *ranged.get_or_insert(array) != array)
        }) {
            self.needs(Cond::compare(Comparison::Ge, index.clone(), Expr::int(0)));
            self.needs(Cond::compare(Comparison::Lt, index.clone(), bound.clone()));
        }
        Some((cell, Some(flatten(outer, bound, index))))
    }

    pub fn array(&self, cell: Cell) -> Option<ArrayId> {
        match self.slot(cell)? {
            Slot::Array(array) => Some(array),
            _ => None,
        }
    }

    /// A contract can speak only of what goes in and out.
    pub fn slot(&self, cell: Cell) -> Option<Slot> {
        let (bindings, storage) = (self.bindings, self.context.program.objects[cell.0].storage);
        let now = match self.moment {
            Moment::Now => storage != Storage::Result,
            Moment::Exit => bindings.outputs.contains(&cell),
            Moment::Entry => false,
        };
        if now { &bindings.slots } else { &bindings.on_entry }.get(&cell).cloned()
    }
}

/// Conditions within terms are repeated, so their nesting must not go on without bound.
const MOST_TERMS: usize = 500;
const MOST_WORK: usize = 16 * limits::LOGIC_TERMS;
