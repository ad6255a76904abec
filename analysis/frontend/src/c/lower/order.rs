//! The order of evaluation, which C leaves open between the operands of most operators.
//!
//! Operands are lowered from left to right. A cell that one operand writes and another uses is forgotten at
//! every use and after every write. An operand that may end the run must not hide the checks of a later one,
//! so the later one is also tried first, on a branch that goes no further.

use std::collections::BTreeSet;

use super::Lowerer;
use super::bindings::Cell;
use super::place::Place;
use crate::c::ast::{Assignment, Expr, Form, RoutineId};
use crate::c::memory::{Event, Reach, Root};
use crate::c::token::Extent;
use crate::c::types::Type;

#[derive(Default)]
struct Footprint {
    /// Read or written.
    used: BTreeSet<Cell>,
    written: BTreeSet<Cell>,
    stops: bool,
    frees: bool,
    frees_here: bool,
    has_pointers: bool,
    /// One operand frees while another may hold a pointer.
    races: bool,
}

impl Footprint {
    fn add(&mut self, cells: impl IntoIterator<Item = Cell>, writes: bool) {
        for cell in cells {
            self.used.insert(cell);
            self.written.extend(writes.then_some(cell));
        }
    }

    fn clashes<'s>(&'s self, other: &'s Footprint) -> impl Iterator<Item = Cell> + 's {
        self.written.intersection(&other.used).chain(self.used.intersection(&other.written)).copied()
    }
}

fn cells(root: Root) -> impl Iterator<Item = Cell> {
    root.cells.map(move |position| (root.object, position))
}

fn is_sequenced(expr: &Expr) -> bool {
    matches!(
        expr.form,
        Form::And(..) | Form::Or(..) | Form::Conditional(_) | Form::Comma(..) | Form::Block(..)
    )
}

impl<'a> Lowerer<'a> {
    /// Lowers expressions that are part of no other, and that may be evaluated in any order.
    pub(super) fn full<T>(&mut self, operands: &[&'a Expr], lower: impl FnOnce(&mut Self) -> T) -> T {
        let mut unordered = self.unordered.clone();
        let Footprint { stops, races, frees_here, .. } = self.merge(operands, false, &mut unordered);
        let raced = (self.may_race, self.frees_here);
        self.frees_here |= frees_here;
        self.may_race |= races;
        let outer =
            (std::mem::replace(&mut self.unordered, unordered), std::mem::replace(&mut self.may_stop, stops));
        let was_suspended = self.memos.suspended;
        if self.remembers_memory()
            && operands.iter().any(|operand| self.disturbs(operand))
            && !self.only_stores(operands)
        {
            self.clear_memos();
            self.memos.suspended = true;
        }
        let result = lower(self);
        (self.unordered, self.may_stop) = outer;
        (self.memos.suspended, (self.may_race, self.frees_here)) = (was_suspended, raced);
        result
    }

    /// Whether it is one assignment whose operands change no memory. Its store then comes after all their calls.
    fn only_stores(&self, operands: &[&'a Expr]) -> bool {
        matches!(operands, [whole] if matches!(whole.form, Form::Assign(..))
            && self.walker().step(whole, &mut |_| {}).into_iter().all(|operand| !self.disturbs(operand)))
    }

    /// Forgets those of the cells whose values depend on the order. Returns whether there are any.
    pub(super) fn unsettle(&mut self, cells: &[Cell], at: Extent) -> bool {
        let cells: Vec<_> = cells.iter().copied().filter(|cell| self.unordered.contains(cell)).collect();
        let any = !cells.is_empty();
        self.forget(cells, at, "an order of evaluation that C leaves open");
        any
    }

    fn merge(&self, operands: &[&'a Expr], sequenced: bool, clashes: &mut BTreeSet<Cell>) -> Footprint {
        let mut all = Footprint::default();
        for operand in operands {
            let mut own = self.footprint(operand, clashes);
            if !sequenced {
                clashes.extend(all.clashes(&own));
                all.races |= all.frees && own.has_pointers || all.has_pointers && own.frees;
            }
            if own.used.len() > all.used.len() {
                std::mem::swap(&mut all, &mut own);
            }
            all.used.extend(own.used);
            all.written.extend(own.written);
            all.stops |= own.stops;
            all.frees |= own.frees;
            all.frees_here |= own.frees_here;
            all.has_pointers |= own.has_pointers;
            all.races |= own.races;
        }
        all
    }

    fn footprint(&self, expr: &'a Expr, clashes: &mut BTreeSet<Cell>) -> Footprint {
        let mut events = Vec::new();
        let operands = self.walker().step(expr, &mut |event| events.push(event));
        let mut all = self.merge(&operands, is_sequenced(expr), clashes);
        all.has_pointers |= matches!(expr.ty, Type::Pointer(_) | Type::Record(_));
        for event in events {
            match event {
                Event::Read(root) => all.add(cells(root), false),
                Event::Write(root) => {
                    if matches!(expr.form, Form::Assign(Assignment::Compound | Assignment::Postfix, ..)) {
                        clashes.extend(cells(root.clone()).filter(|cell| all.written.contains(cell)));
                    }
                    all.add(self.overlaps(root.object, matches!(expr.form, Form::Assign(..))), true);
                    all.add(cells(root), true);
                }
                Event::Escape(_) | Event::PureCall(_) => {}
                Event::Clobber(reach) => {
                    all.add(self.reached(reach, expr.at), true);
                    all.frees |= reach == Reach::World;
                }
                Event::Free => (all.frees, all.frees_here) = (true, true),
                Event::Stop => all.stops = true,
                Event::Call(callee, arguments) => self.add_call(&mut all, callee, arguments, expr.at),
            }
        }
        all
    }

    fn add_call(&self, all: &mut Footprint, callee: RoutineId, arguments: &[Expr], at: Extent) {
        all.add(self.passed(callee, arguments), false);
        all.add(self.changed_by(callee, arguments, at), true);
        all.stops |= self.callee(callee).stops;
        all.frees |= self.callee(callee).may_free();
    }

    pub(super) fn rehearse_operands(&mut self, expr: &'a Expr) {
        if self.may_stop && !is_sequenced(expr) {
            self.rehearse(&self.walker().step(expr, &mut |_| {}));
        }
    }

    /// Tries first each operand that comes after one that may end the run.
    pub(super) fn rehearse(&mut self, operands: &[&'a Expr]) {
        const MOST_EDGES: usize = 100_000;
        let earlier = &operands[..operands.len().saturating_sub(1)];
        let stops = |operand: &&'a Expr| self.may_stop && self.footprint(operand, &mut BTreeSet::new()).stops;
        let Some(first) = earlier.iter().position(stops) else { return };
        for operand in &operands[first + 1..] {
            let plain = matches!(operand.without_conversions().form, Form::Const(_) | Form::Object(_));
            if plain || self.graph.map.edges.len() > MOST_EDGES {
                continue;
            }
            self.updated.push(Place::Untracked);
            self.aside(|this| this.unmapped(|this| this.discard(operand)));
            self.updated.pop();
        }
    }
}
