//! Calls of `scanf`: which inputs its format allows, and which targets get them.

use holds_program::{Comparison, Cond, Expr, IntType, Type};

use super::Lowerer;
use super::arithmetic::Int;
use super::expression::Value;
use super::place::Place;
use crate::c::ast::{self, Form};
use crate::c::scan_format::{self, Format, Store};
use crate::c::token::Extent;

/// Holds every count and every bounded input.
const INT: IntType = IntType { bits: 32, signed: true };

const CAUSE: &str = "input of this kind";

/// An integer that input is stored in.
struct Target {
    place: Place,
    ty: IntType,
    /// Of the number that is read, if the format limits it.
    bounds: Option<[i32; 2]>,
    /// It is stored if the result is greater.
    earlier: i32,
}

impl<'a> Lowerer<'a> {
    pub(super) fn scan(
        &mut self,
        whole: &ast::Expr,
        format: &'a ast::Expr,
        pointers: &'a [ast::Expr],
        wanted: bool,
    ) -> Value {
        self.discard(format);
        let (at, format) = (whole.at, self.format(format));
        let stores = format.as_ref().map_or(&[][..], |format| &format.stores);
        // All arguments are evaluated before anything is stored.
        let (mut targets, mut others, mut count) = (Vec::new(), Vec::new(), 0);
        for (position, pointer) in pointers.iter().enumerate() {
            let store = stores.get(position).copied();
            match store.and_then(|store| self.target(pointer, store, count)) {
                Some(target) => targets.push(target),
                None => {
                    let mut operands = Vec::new();
                    self.walker().pointed(pointer, &mut operands);
                    operands.into_iter().for_each(|operand| self.discard(operand));
                    self.doubt_buffer(pointer);
                    others.push(pointer);
                }
            }
            count += i32::from(store.is_some_and(|store| store != Store::Position));
        }
        let result = match format {
            Some(format) if wanted || targets.iter().any(|target| target.bounds.is_some()) => {
                Some(self.store_matched(&targets, count, format.may_mismatch, at))
            }
            // Any value includes the one that was there.
            _ => {
                for target in &targets {
                    let input = self.input(target, at);
                    self.write(&target.place, vec![Some(input)], at);
                }
                None
            }
        };
        pointers.iter().for_each(|own| {
            self.forget_overlaps(self.walker().pointed(own, &mut Vec::new()).flatten(), false, at)
        });
        others.into_iter().for_each(|pointer| self.overwrite(pointer, at, CAUSE));
        match result {
            _ if !wanted => Value::NOTHING,
            Some(result) if whole.ty.is_integer() => Value::Int(result),
            _ => self.unknown(&whole.ty, at, CAUSE),
        }
    }

    fn format(&self, pointer: &ast::Expr) -> Option<Format> {
        let units = self.literal(pointer)?;
        let text: String =
            units.into_iter().take_while(|unit| *unit != 0).filter_map(char::from_u32).collect();
        scan_format::parse(&text, &self.context.program.types.abi)
    }

    /// `None`, with nothing evaluated, unless the values that the pointer's target may get are known exactly.
    fn target(&mut self, pointer: &'a ast::Expr, store: Store, earlier: i32) -> Option<Target> {
        let (Form::Address(place), Store::Integer { bits, radix, width }) = (&pointer.form, store) else {
            return None;
        };
        let is_cast = matches!(&place.form, Form::Index(base, _) if matches!(base.form, Form::Convert(_)));
        let ty = place.ty.machine().filter(|ty| ty.bits == bits && !is_cast)?;
        let largest = |digits| u128::from(radix).checked_pow(digits).map_or(u128::MAX, |power| power - 1);
        // A minus sign takes one of the characters.
        let bounds = match width.filter(|width| largest(width - 1) >> bits == 0) {
            Some(width) => Some([-i32::try_from(largest(width - 1)).ok()?, largest(width).try_into().ok()?]),
            None => None,
        };
        let place = match self.locate(place, true) {
            Place::Cells(cell, Some(index)) => Place::Cells(cell, Some(self.keep(index, Type::Int))),
            place => place,
        };
        Some(Target { place, ty, bounds, earlier })
    }

    fn input(&mut self, target: &Target, at: Extent) -> Expr {
        let read = if target.bounds.is_some() { INT } else { target.ty };
        self.choose(read, target.bounds, at).fitted(target.ty).expr
    }

    /// Returns how many conversions matched. The targets of the others keep their values.
    fn store_matched(&mut self, targets: &[Target], count: i32, may_mismatch: bool, at: Extent) -> Int {
        let inputs: Vec<_> = targets.iter().map(|target| self.input(target, at)).collect();
        let result = self.choose(INT, Some([-1, count]), at);
        if !may_mismatch && count > 0 {
            self.assume(Cond::nonzero(result.expr.clone()));
        }
        for (target, input) in targets.iter().zip(inputs) {
            let matched =
                Cond::compare(Comparison::Gt, result.expr.clone(), Expr::int(target.earlier.into()));
            let (yes, no) = self.branch(matched.into());
            self.graph.at = yes;
            self.write(&target.place, vec![Some(input)], at);
            let after = self.graph.node();
            self.fall_into(after);
            self.graph.at = no;
            self.fall_into(after);
        }
        result
    }
}
