//! Numeric expressions. They have no effects and no checks: those are edges of the graph.

use holds_domains::{Interval, Linear, Num, Var};

use crate::Cond;

/// An array of one function. Like a [`Var`], it carries the kind of its values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct ArrayId {
    pub index: u32,
    pub integer: bool,
}

/// A machine integer, in two's complement.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct IntType {
    pub bits: u8,
    pub signed: bool,
}

/// An exact value. Truth values are 0 and 1.
///
/// A division by zero or a read outside an array has no defined value. A front end puts a check before it,
/// or guards it inside a [`Cond`].
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Expr {
    Const(Num),
    Var(Var),
    Element(ArrayId, Box<Expr>),
    /// Where a C string ends: the least index of a zero element that is not below the operand, an integer, or
    /// the array's length if there is none. It has a value for every operand.
    FirstZero(ArrayId, Box<Expr>),
    /// The index that an enclosing [`Cond::All`] ranges over; 0 is the innermost.
    Position(u8),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// The first value if the condition holds, else the second.
    Select(Box<Cond>, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Unary {
    Neg,
    Abs,
    Floor,
    /// The value of the type that is congruent to the operand.
    Wrap(IntType),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    /// Exact division.
    Divide,
    /// Division rounded toward zero.
    Quotient,
    /// What `Quotient` leaves; it has the sign of the dividend.
    Remainder,
    Min,
    Max,
    /// The bit operations act on integers in two's complement of unbounded width.
    BitAnd,
    BitOr,
    BitXor,
    /// Times a power of two; the exponent is between 0 and 128.
    ShiftLeft,
    /// Over a power of two, rounded down; the exponent is between 0 and 128.
    ShiftRight,
}

/// Replaces variables and arrays, all at once.
#[derive(Clone, Copy)]
pub struct Substitution<'a> {
    pub var: &'a dyn Fn(Var) -> Expr,
    pub array: &'a dyn Fn(ArrayId) -> ArrayId,
}

impl IntType {
    /// How many values the type has.
    pub fn modulus(self) -> Num {
        Num::power_of_two(self.bits.into())
    }

    pub fn min(self) -> Num {
        if self.signed { -Num::power_of_two(u32::from(self.bits) - 1) } else { Num::ZERO }
    }

    pub fn max(self) -> Num {
        self.min() + self.modulus() - Num::ONE
    }

    pub fn range(self) -> Interval {
        Interval::closed(self.min(), self.max())
    }
}

impl Unary {
    pub fn apply(self, value: &Num) -> Num {
        match self {
            Unary::Neg => -value,
            Unary::Abs => value.abs(),
            Unary::Floor => value.floor(),
            Unary::Wrap(target) => (value - target.min()).modulo(&target.modulus()) + target.min(),
        }
    }
}

impl Binary {
    /// `None` where the operation is not defined.
    pub fn apply(self, left: &Num, right: &Num) -> Option<Num> {
        let quotient = || (!right.is_zero()).then(|| left / right);
        let remainder = || (!right.is_zero()).then(|| left.abs().modulo(right) * Num::int(left.signum()));
        let power = || Some(Num::power_of_two(right.to_i64().filter(|by| (0..=128).contains(by))? as u32));
        let words = left.to_i64().zip(right.to_i64());
        Some(match (self, words) {
            (Binary::Add, _) => left + right,
            (Binary::Sub, _) => left - right,
            (Binary::Mul, _) => left * right,
            (Binary::Divide, _) => quotient()?,
            (Binary::Quotient, Some((a, b @ 1..))) => Num::int(a / b),
            (Binary::Quotient, _) => (left - remainder()?) / right,
            (Binary::Remainder, Some((a, b @ 1..))) => Num::int(a % b),
            (Binary::Remainder, _) => remainder()?,
            (Binary::Min, _) => left.min(right).clone(),
            (Binary::Max, _) => left.max(right).clone(),
            (Binary::BitAnd, _) => (left.to_bigint() & right.to_bigint()).into(),
            (Binary::BitOr, _) => (left.to_bigint() | right.to_bigint()).into(),
            (Binary::BitXor, _) => (left.to_bigint() ^ right.to_bigint()).into(),
            (Binary::ShiftLeft, _) => left * power()?,
            (Binary::ShiftRight, _) => (left / power()?).floor(),
        })
    }
}

impl Expr {
    pub fn int(value: i64) -> Expr {
        Expr::Const(Num::int(value))
    }

    pub fn element(array: ArrayId, index: Expr) -> Expr {
        Expr::Element(array, Box::new(index))
    }

    pub fn first_zero(array: ArrayId, from: Expr) -> Expr {
        Expr::FirstZero(array, Box::new(from))
    }

    /// Folds a constant.
    pub fn unary(operator: Unary, operand: Expr) -> Expr {
        match operand {
            Expr::Const(value) => Expr::Const(operator.apply(&value)),
            operand => Expr::Unary(operator, Box::new(operand)),
        }
    }

    /// Folds two constants of moderate size.
    pub fn binary(operator: Binary, left: Expr, right: Expr) -> Expr {
        let small = left.as_const().zip(right.as_const()).filter(|(a, b)| a.bits() + b.bits() <= 4096);
        match small.and_then(|(a, b)| operator.apply(a, b)) {
            Some(value) => Expr::Const(value),
            None => Expr::Binary(operator, Box::new(left), Box::new(right)),
        }
    }

    pub fn select(condition: Cond, then: Expr, otherwise: Expr) -> Expr {
        match condition {
            Cond::Const(true) => then,
            Cond::Const(false) => otherwise,
            condition => Expr::Select(Box::new(condition), Box::new(then), Box::new(otherwise)),
        }
    }

    /// The form as a reader would write it: positive terms first, the constant last.
    pub fn from_linear(form: &Linear, mut value: impl FnMut(Var) -> Expr) -> Expr {
        let mut terms: Vec<_> =
            form.terms().iter().map(|(var, factor)| (Some(value(*var)), factor)).collect();
        terms.push((None, form.constant()));
        terms.retain(|(_, factor)| !factor.is_zero());
        let leading = terms.iter().position(|(_, factor)| factor.is_positive()).unwrap_or(0);
        if terms.is_empty() {
            return Expr::int(0);
        }
        terms[..=leading].rotate_right(1);
        let scaled = |term: Option<Expr>, factor: Num| match term {
            None => Expr::Const(factor),
            Some(term) if factor.is_one() => term,
            Some(term) if (-&factor).is_one() => Expr::unary(Unary::Neg, term),
            Some(term) => Expr::binary(Binary::Mul, Expr::Const(factor), term),
        };
        let (first, factor) = terms.remove(0);
        terms.into_iter().fold(scaled(first, factor.clone()), |sum, (term, factor)| {
            let operator = if factor.is_positive() { Binary::Add } else { Binary::Sub };
            Expr::binary(operator, sum, scaled(term, factor.abs()))
        })
    }

    pub fn as_const(&self) -> Option<&Num> {
        match self {
            Expr::Const(value) => Some(value),
            _ => None,
        }
    }

    /// The array that the outermost operation reads.
    pub fn array_read(&self) -> Option<ArrayId> {
        match self {
            Expr::Element(array, _) | Expr::FirstZero(array, _) => Some(*array),
            _ => None,
        }
    }

    /// The expression as a linear form over its variables, if it is one.
    pub fn as_linear(&self) -> Option<Linear> {
        match self {
            Expr::Const(value) => Some(value.clone().into()),
            Expr::Var(var) => Some((*var).into()),
            Expr::Unary(Unary::Neg, operand) => Some(-&operand.as_linear()?),
            Expr::Binary(
                operator @ (Binary::Add | Binary::Sub | Binary::Mul | Binary::Divide),
                left,
                right,
            ) => {
                let (left, right) = (left.as_linear()?, right.as_linear()?);
                match (operator, left.as_constant(), right.as_constant()) {
                    (Binary::Add, ..) => Some(&left + &right),
                    (Binary::Sub, ..) => Some(&left - &right),
                    (Binary::Mul, Some(factor), _) => Some(right.scaled(factor)),
                    (Binary::Mul, _, Some(factor)) => Some(left.scaled(factor)),
                    (Binary::Divide, _, Some(by)) if !by.is_zero() => Some(left.scaled(&(Num::ONE / by))),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Whether the value is always an integer.
    pub fn is_integer(&self) -> bool {
        match self {
            Expr::Const(value) => value.is_integer(),
            Expr::Var(var) => var.is_integer(),
            Expr::Element(array, _) => array.integer,
            Expr::FirstZero(..) | Expr::Position(_) | Expr::Unary(Unary::Floor | Unary::Wrap(_), _) => true,
            Expr::Unary(_, operand) => operand.is_integer(),
            Expr::Binary(Binary::Divide, ..) => false,
            Expr::Binary(Binary::Quotient, ..) => true,
            Expr::Binary(_, left, right) | Expr::Select(_, left, right) => {
                left.is_integer() && right.is_integer()
            }
        }
    }

    /// Visits this expression and all inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        match self {
            Expr::Const(_) | Expr::Var(_) | Expr::Position(_) => {}
            Expr::Element(_, operand) | Expr::FirstZero(_, operand) | Expr::Unary(_, operand) => {
                operand.walk(visit)
            }
            Expr::Binary(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Expr::Select(condition, then, otherwise) => {
                condition.walk(visit);
                then.walk(visit);
                otherwise.walk(visit);
            }
        }
    }

    /// Sorted, each once.
    pub fn vars(&self) -> Vec<Var> {
        vars_of(|visit| self.walk(visit))
    }

    /// Rebuilds the expression, with `replace` asked about each part, outermost first.
    pub fn rewrite(&self, replace: &mut dyn FnMut(&Expr) -> Option<Expr>) -> Expr {
        self.transform(replace, &|array| array)
    }

    pub fn substitute(&self, by: Substitution) -> Expr {
        self.transform(&mut |part| by.replace(part), by.array)
    }

    pub(crate) fn transform(
        &self,
        replace: &mut dyn FnMut(&Expr) -> Option<Expr>,
        rename: &dyn Fn(ArrayId) -> ArrayId,
    ) -> Expr {
        if let Some(replacement) = replace(self) {
            return replacement;
        }
        match self {
            Expr::Const(_) | Expr::Var(_) | Expr::Position(_) => self.clone(),
            Expr::Element(array, index) => Expr::element(rename(*array), index.transform(replace, rename)),
            Expr::FirstZero(array, from) => Expr::first_zero(rename(*array), from.transform(replace, rename)),
            Expr::Unary(operator, operand) => Expr::unary(*operator, operand.transform(replace, rename)),
            Expr::Binary(operator, left, right) => {
                Expr::binary(*operator, left.transform(replace, rename), right.transform(replace, rename))
            }
            Expr::Select(condition, then, otherwise) => Expr::select(
                condition.transform(replace, rename),
                then.transform(replace, rename),
                otherwise.transform(replace, rename),
            ),
        }
    }
}

impl Substitution<'_> {
    pub(crate) fn replace(&self, part: &Expr) -> Option<Expr> {
        match part {
            Expr::Var(var) => Some((self.var)(*var)),
            _ => None,
        }
    }
}

pub(crate) fn vars_of<'a>(walk: impl FnOnce(&mut dyn FnMut(&'a Expr))) -> Vec<Var> {
    let mut vars = Vec::new();
    walk(&mut |part| {
        if let Expr::Var(var) = part {
            vars.push(*var);
        }
    });
    vars.sort();
    vars.dedup();
    vars
}

impl From<Var> for Expr {
    fn from(var: Var) -> Expr {
        Expr::Var(var)
    }
}

impl From<Num> for Expr {
    fn from(value: Num) -> Expr {
        Expr::Const(value)
    }
}
