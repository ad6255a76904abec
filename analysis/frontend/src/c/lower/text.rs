//! Library calls that read strings: their checks, their lengths, and what a format prints.

use holds_domains::Num;
use holds_program::{Cond, Expr, Type, Unary};

use super::Lowerer;
use super::arithmetic::Int;
use super::library::{Bytes, Call, Given, greatest, least};
use super::pointer::{Kind, add, at_most, equal, subtract};
use crate::c::print_format::{self, Conversion};
use crate::c::types;

/// How many characters it is printed with.
fn digits(Int { expr, range }: Int, radix: u8) -> Expr {
    let (magnitude, largest) =
        (Expr::unary(Unary::Abs, expr.clone()), range.abs().high_value().cloned().unwrap_or_default());
    let powers =
        std::iter::successors(Some(Num::int(radix.into())), |power| Some(power * Num::int(radix.into())));
    let count =
        powers.take_while(|power| *power <= largest).zip(2..).fold(Expr::int(1), |fewer, (power, count)| {
            Expr::select(at_most(power.into(), magnitude.clone()), Expr::int(count), fewer)
        });
    add(count, at_most(expr, Expr::int(-1)).indicator())
}

impl<'a> Lowerer<'a> {
    /// Checks that the string ends within its block, or goes on for `most` bytes, and notes its length. A comparison
    /// `may_stop` earlier.
    pub(super) fn read_text(
        &mut self,
        call: &mut Call<'a>,
        position: usize,
        most: Option<Expr>,
        may_stop: bool,
    ) {
        let Given { expr, pointer, bytes, .. } = &call.given[position];
        let (ends, length) = match (bytes, pointer) {
            (Bytes::Literal(units), _) => {
                let length = Expr::int(units.iter().take_while(|unit| **unit != 0).count() as i64);
                return call.lengths[position] = Some(most.into_iter().fold(length, least));
            }
            (Bytes::Array(array, from), _) => {
                let end = Expr::first_zero(*array, from.clone());
                let ends = at_most(self.graph.function.array(*array).length.into(), end.clone()).negated();
                (ends, Some(subtract(end, from.clone())))
            }
            (_, Some(pointer)) => {
                (Cond::or([equal(pointer.kind.clone(), Kind::Literal.into()), self.doubt()]), None)
            }
            (_, None) => (Cond::Const(false), None),
        };
        let ends = if may_stop { Cond::or([ends, self.doubt()]) } else { ends };
        let valid = pointer.as_ref().map(|pointer| {
            let is_long_enough = most.clone().map(|most| pointer.is_valid(most, false));
            let is_unread = most.clone().map(|most| at_most(most, Expr::int(0)));
            let is_string = Cond::and([pointer.is_valid(Expr::int(1), false), ends]);
            Cond::or(is_unread.into_iter().chain(is_long_enough).chain([is_string]))
        });
        self.check_argument(
            expr,
            format!("valid_read_string({})", self.context.positions.quote(expr.at)),
            false,
            valid,
        );
        let room = pointer.as_ref().filter(|_| most.is_none()).map(|own| subtract(own.room(), Expr::int(1)));
        let length = length.unwrap_or_else(|| self.unknown_up_to(room, call));
        call.lengths[position] = Some(self.keep(most.into_iter().fold(length, least), Type::Int));
    }

    /// Checks the strings that it prints. The format's own length becomes that of all that is printed.
    pub(super) fn read_format(&mut self, call: &mut Call<'a>, position: usize) {
        self.read_text(call, position, None, false);
        let format = if let Bytes::Literal(units) = &call.given[position].bytes {
            print_format::parse(units)
        } else {
            None
        };
        let Some(format) = format.filter(|own| own.conversions.len() < call.given.len() - position) else {
            // Any pointer may be printed as a string.
            let pointers = call.given[position + 1..]
                .iter()
                .filter(|own| own.number.is_none() && own.expr.ty.pointee().is_some());
            for expr in pointers.map(|own| own.expr) {
                self.check_argument(
                    expr,
                    format!("valid_read_string({})", self.context.positions.quote(expr.at)),
                    false,
                    None,
                );
            }
            return call.lengths[position] = Some(self.unknown_up_to(None, call));
        };
        let mut total = Expr::Const(i128::from(format.literal).into());
        for ((conversion, width), argument) in format.conversions.into_iter().zip(position + 1..) {
            let types = &self.context.program.types;
            let length = match (conversion, call.given[argument].number.clone()) {
                (Conversion::Text(most), _) => {
                    self.read_text(
                        call,
                        argument,
                        most.map(|most| Expr::Const(i128::from(most).into())),
                        false,
                    );
                    call.lengths[argument].clone()
                }
                (Conversion::Digits { radix, signed }, Some(number)) => {
                    let ty = types.machine(types::Rank::Int, signed);
                    Some(digits(number.fitted(ty), radix))
                }
                (Conversion::Character, _) => Some(Expr::int(1)),
                _ => None,
            };
            let length = length.unwrap_or_else(|| self.unknown_up_to(None, call));
            let length =
                if width == 0 { length } else { greatest(length, Expr::Const(i128::from(width).into())) };
            total = add(total, length);
        }
        call.lengths[position] = Some(self.keep(total, Type::Int));
    }
}
