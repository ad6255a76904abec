//! Machine arithmetic as exact arithmetic with checks and wraps.
//!
//! An unsigned sum or product is left unwrapped for as long as only its residue matters, so that a whole
//! expression wraps once (Simon and King, "Taming the Wrapping of Integer Arithmetic", SAS 2007).

use holds_domains::{Interval, Num};
use holds_program::{Binary, CheckKind, Comparison, Cond, Expr, IntType, Unary};

use super::Lowerer;
use crate::Severity;
use crate::c::ast::{self, Form};
use crate::c::problem::{NOT_CHECKED, problem};
use crate::c::types::{Rank, Type};

/// An exact value, with the bounds that types and constants alone give it.
#[derive(Clone)]
pub(super) struct Int {
    pub expr: Expr,
    pub range: Interval,
}

impl Int {
    pub fn new(expr: Expr, range: Interval) -> Int {
        Int { range: expr.as_const().cloned().map_or(range, Interval::point), expr }
    }

    pub fn of(expr: Expr, ty: IntType) -> Int {
        Int::new(expr, ty.range())
    }

    /// The value of the type that is congruent to this one.
    pub fn fitted(self, ty: IntType) -> Int {
        if self.range.is_subset(&ty.range()) {
            self
        } else {
            Int::of(Expr::unary(Unary::Wrap(ty), self.expr), ty)
        }
    }

    pub fn at_least(&self, bound: Num) -> Cond {
        let known = self.range.low_value().is_some_and(|low| *low >= bound);
        if known { Cond::Const(true) } else { Cond::compare(Comparison::Ge, self.expr.clone(), bound.into()) }
    }

    pub fn at_most(&self, bound: Num) -> Cond {
        let known = self.range.high_value().is_some_and(|high| *high <= bound);
        if known { Cond::Const(true) } else { Cond::compare(Comparison::Le, self.expr.clone(), bound.into()) }
    }

    fn differs_from(&self, value: Num) -> Cond {
        let known = !self.range.contains(&value);
        if known { Cond::Const(true) } else { Cond::compare(Comparison::Ne, self.expr.clone(), value.into()) }
    }

    fn magnitude(&self) -> Num {
        self.range.abs().high_value().cloned().unwrap_or_default()
    }

    /// Whether checks that repeat it would make the graph grow faster than the text.
    pub fn is_bulky(&self) -> bool {
        let mut size = 0;
        self.expr.walk(&mut |_| size += 1);
        size > 64 || self.magnitude().bits() > 256
    }
}

impl<'a> Lowerer<'a> {
    /// The result is only congruent to the expression's value.
    pub(super) fn arithmetic(
        &mut self,
        whole: &ast::Expr,
        operator: Binary,
        operands: [&'a ast::Expr; 2],
        ty: IntType,
    ) -> Int {
        let program = self.context.program;
        let wraps =
            !ty.signed || if operator == Binary::ShiftLeft { program.shifts_wrap } else { program.wraps };
        let ring = wraps && matches!(operator, Binary::Add | Binary::Sub | Binary::Mul);
        let [left, right] =
            operands.map(|operand| if ring { self.residue(operand) } else { self.integer(operand) });
        let shown = self.context.positions.operand(operands[1]);
        let range = match operator {
            Binary::Add => left.range.plus(&right.range),
            Binary::Sub => left.range.minus(&right.range),
            Binary::Mul => left.range.times(&right.range),
            Binary::Quotient | Binary::Remainder => {
                self.check(
                    CheckKind::Division,
                    whole.at,
                    format!("{shown} != 0"),
                    right.differs_from(Num::ZERO),
                );
                let fits = Cond::or([left.differs_from(ty.min()), right.differs_from(-Num::ONE)]);
                if fits != Cond::Const(true) {
                    let (dividend, least) =
                        (self.context.positions.operand(operands[0]), self.limit(ty, "MIN"));
                    self.check(
                        CheckKind::Overflow,
                        whole.at,
                        format!("{dividend} != {least} || {shown} != -1"),
                        fits,
                    );
                }
                divided(operator, &left, &right).meet(&ty.range())
            }
            Binary::ShiftLeft | Binary::ShiftRight => {
                let mut claim = format!("0 <= {shown} && {shown} < {}", ty.bits);
                let mut defined =
                    vec![right.at_least(Num::ZERO), right.at_most(i64::from(ty.bits - 1).into())];
                if operator == Binary::ShiftLeft && !wraps && !left.range.is_nonnegative() {
                    claim = format!("{claim} && {} >= 0", self.context.positions.operand(operands[0]));
                    defined.push(left.at_least(Num::ZERO));
                }
                self.check(CheckKind::Shift, whole.at, claim, Cond::and(defined));
                shifted(operator, &left, &right, ty, wraps)
            }
            Binary::BitAnd | Binary::BitOr | Binary::BitXor => bitwise(operator, &left, &right, ty),
            Binary::Divide | Binary::Min | Binary::Max => unreachable!("C has no such operator for integers"),
        };
        let expr = match operator {
            Binary::Sub if operands[0].at.range().is_empty() && operands[0].is_zero() => {
                Expr::unary(Unary::Neg, right.expr)
            }
            _ => Expr::binary(operator, left.expr, right.expr),
        };
        let result = Int::new(expr, if range.is_empty() { ty.range() } else { range });
        if wraps { result } else { self.without_overflow(result, ty, whole) }
    }

    /// The checks of an operation whose type is not known. They can be proved only from the right operand.
    pub(super) fn untyped_arithmetic(
        &mut self,
        whole: &ast::Expr,
        operator: Binary,
        operands: [&'a ast::Expr; 2],
    ) {
        let [left, right] = operands;
        let floating = operands.iter().any(|operand| matches!(operand.ty, Type::Float(_)));
        self.discard(left);
        let may_be_signed = |own: &&ast::Expr| own.ty == Type::Unknown || own.ty.is_integer();
        let is_named = |own: &&ast::Expr| matches!(own.form, Form::Unknown(_) | Form::Const(_));
        if matches!(operator, Binary::Add | Binary::Sub | Binary::Mul)
            && operands.iter().all(may_be_signed)
            && !operands.iter().all(is_named)
            && !self.problems.iter().any(|own| own.code == "type")
        {
            let message =
                format!("the type of this is not known, so overflow in such arithmetic {NOT_CHECKED}");
            self.problems.push(problem(Severity::Note, "type", self.span(whole.at), message));
        }
        let kind = match operator {
            Binary::Quotient | Binary::Remainder if !floating => CheckKind::Division,
            Binary::ShiftLeft | Binary::ShiftRight => CheckKind::Shift,
            _ => return self.discard(right),
        };
        let (shown, value) = (self.context.positions.operand(right), self.integer(right));
        let (claim, enough) = match operator {
            Binary::Quotient | Binary::Remainder => (format!("{shown} != 0"), value.differs_from(Num::ZERO)),
            _ => {
                let shifted = self.context.positions.operand(left);
                let claim = format!("0 <= {shown} && {shown} < the width of {shifted}");
                if operator == Binary::ShiftLeft {
                    (format!("{claim} && {shifted} >= 0"), Cond::Const(false))
                } else {
                    (
                        claim,
                        Cond::and([
                            value.at_least(Num::ZERO),
                            value.at_most(Num::int((self.context.program.types.abi.int_bits - 1).into())),
                        ]),
                    )
                }
            }
        };
        let condition = if enough == Cond::Const(true) { enough } else { Cond::or([enough, self.doubt()]) };
        self.check(kind, whole.at, claim, condition);
    }

    pub(super) fn without_overflow(&mut self, value: Int, ty: IntType, whole: &ast::Expr) -> Int {
        let sides = [value.at_least(ty.min()), value.at_most(ty.max())];
        if sides.iter().all(|side| *side == Cond::Const(true)) {
            return value;
        }
        let shown = self.computation(whole);
        let claims = [
            format!("{shown} >= {}", self.limit(ty, "MIN")),
            format!("{shown} <= {}", self.limit(ty, "MAX")),
        ];
        let needed: Vec<_> =
            claims.into_iter().zip(&sides).filter(|(_, side)| **side != Cond::Const(true)).collect();
        let claim = needed.into_iter().map(|(claim, _)| claim).collect::<Vec<_>>().join(" && ");
        self.check(CheckKind::Overflow, whole.at, claim, Cond::and(sides));
        let range = value.range.meet(&ty.range());
        if range.is_empty() { Int::of(Expr::int(0), ty) } else { Int { range, ..value } }
    }

    /// The name of `MIN` or `MAX` of a signed type.
    fn limit(&self, ty: IntType, end: &str) -> String {
        let names = [(Rank::Int, "INT"), (Rank::LongLong, "LLONG"), (Rank::Long, "LONG")];
        match names.iter().find(|(rank, _)| self.context.program.types.machine(*rank, true) == ty) {
            Some((_, name)) => format!("{name}_{end}"),
            None => if end == "MIN" { ty.min() } else { ty.max() }.to_string(),
        }
    }

    /// The text of an operation; for `x += y`, that is `x + y`.
    fn computation(&self, whole: &ast::Expr) -> String {
        let positions = self.context.positions;
        match &whole.form {
            Form::Arithmetic(operator, left, right) if whole.is_update() => {
                let sign = match operator {
                    Binary::Add => "+",
                    Binary::Sub => "-",
                    Binary::Mul => "*",
                    _ => "<<",
                };
                let (left, operand) = (positions.quote(left.at), positions.operand(right));
                let grouped = matches!(right.without_conversions().form, Form::Arithmetic(..))
                    && !operand.starts_with('(');
                if grouped {
                    format!("{left} {sign} ({operand})")
                } else {
                    format!("{left} {sign} {operand}")
                }
            }
            _ => positions.quote(whole.at),
        }
    }
}

/// From zero to the value, whichever its sign.
fn toward_zero(value: &Int) -> Interval {
    value.range.join(&Interval::point(Num::ZERO))
}

fn divided(operator: Binary, dividend: &Int, divisor: &Int) -> Interval {
    let symmetric = |most: Num| Interval::closed(-&most, most);
    match divisor.range.as_point() {
        _ if operator == Binary::Remainder => {
            toward_zero(dividend).meet(&symmetric(divisor.magnitude() - Num::ONE))
        }
        Some(by) if !by.is_zero() => dividend.range.scaled(&(Num::ONE / by)).trunc(),
        _ if divisor.range.is_nonnegative() => toward_zero(dividend),
        _ => symmetric(dividend.magnitude()),
    }
}

fn shifted(operator: Binary, value: &Int, amount: &Int, ty: IntType, wraps: bool) -> Interval {
    // Any other count has failed its check.
    let most = i64::from(ty.bits) - 1;
    let counts = amount.range.meet(&Interval::closed(Num::ZERO, most.into()));
    let power = |end: Option<&Num>, otherwise| {
        Num::power_of_two(end.and_then(Num::to_i64).unwrap_or(otherwise).clamp(0, most) as u32)
    };
    let (least, greatest) = (power(counts.low_value(), 0), power(counts.high_value(), most));
    match operator {
        Binary::ShiftLeft if wraps => value.range.times(&Interval::closed(least, greatest)),
        Binary::ShiftLeft => {
            value.range.meet(&Interval::at_least(Num::ZERO)).times(&Interval::closed(least, greatest))
        }
        _ => value.range.times(&Interval::closed(Num::ONE / greatest, Num::ONE / least)).floor(),
    }
}

fn bitwise(operator: Binary, left: &Int, right: &Int, ty: IntType) -> Interval {
    let highs = [left, right].into_iter().filter(|side| side.range.is_nonnegative()).map(Int::magnitude);
    let highs: Vec<_> = highs.collect();
    let high = match (operator, highs.iter().max()) {
        (Binary::BitAnd, _) => highs.iter().min().cloned(),
        (_, Some(most)) if highs.len() == 2 => {
            (0..=u32::from(ty.bits)).map(|bits| Num::power_of_two(bits) - Num::ONE).find(|ones| ones >= most)
        }
        _ => None,
    };
    high.map_or(ty.range(), |high| Interval::closed(Num::ZERO, high))
}
