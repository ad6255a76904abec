//! The values of expressions and conditions: in machine words where that is exact, else in rationals.

use holds_domains::Num;

use super::Limit;
use super::memory::{Slot, View};
use crate::{ArrayId, Binary, Cond, Expr, Slice, Unary};

/// Why an evaluation could not finish.
pub(super) enum Interruption {
    Limit(Limit),
    /// The element has to be chosen first.
    Unchosen(ArrayId, Num),
}

/// `None` is unknown, or undefined.
pub(super) type Evaluated<T> = Result<Option<T>, Interruption>;

impl View<'_> {
    /// The quick way. `None` means that the [`Evaluator`] has to do it.
    #[inline]
    pub fn word(&self, expr: &Expr) -> Option<i64> {
        match expr {
            Expr::Const(value) => value.to_i64(),
            Expr::Var(var) => self.slot(*var).known()?.to_i64(),
            _ => self.compound_word(expr),
        }
    }

    fn compound_word(&self, expr: &Expr) -> Option<i64> {
        match expr {
            Expr::Binary(operator, left, right) => {
                binary_word(*operator, self.word(left)?, self.word(right)?)
            }
            Expr::Unary(operator, operand) => unary_word(*operator, self.word(operand)?),
            Expr::Element(array, index) => {
                self.array(*array).get(&Num::int(self.word(index)?))?.known()?.to_i64()
            }
            Expr::Select(condition, then, otherwise) => {
                self.word(if self.word_test(condition)? { then } else { otherwise })
            }
            Expr::Const(_) | Expr::Var(_) | Expr::FirstZero(..) | Expr::Position(_) => None,
        }
    }

    #[inline]
    pub fn word_test(&self, condition: &Cond) -> Option<bool> {
        match condition {
            Cond::Compare(comparison, left, right) => {
                Some(comparison.holds(self.word(left)?.cmp(&self.word(right)?)))
            }
            Cond::Const(value) => Some(*value),
            Cond::And(parts) => self.word_connective(parts, true),
            Cond::Or(parts) => self.word_connective(parts, false),
            Cond::All(..) | Cond::Some(..) => None,
        }
    }

    fn word_connective(&self, parts: &[Cond], neutral: bool) -> Option<bool> {
        for part in parts {
            if self.word_test(part)? != neutral {
                return Some(!neutral);
            }
        }
        Some(neutral)
    }
}

#[inline]
pub(super) fn binary_word(operator: Binary, a: i64, b: i64) -> Option<i64> {
    match operator {
        Binary::Add => a.checked_add(b),
        Binary::Sub => a.checked_sub(b),
        Binary::Mul => a.checked_mul(b),
        Binary::Divide => (a.checked_rem(b)? == 0).then(|| a / b),
        Binary::Quotient => a.checked_div(b),
        Binary::Remainder => a.checked_rem(b),
        Binary::Min => Some(a.min(b)),
        Binary::Max => Some(a.max(b)),
        Binary::BitAnd => Some(a & b),
        Binary::BitOr => Some(a | b),
        Binary::BitXor => Some(a ^ b),
        Binary::ShiftLeft => a.checked_mul((0..63).contains(&b).then(|| 1 << b)?),
        Binary::ShiftRight => (0..64).contains(&b).then(|| a >> b),
    }
}

#[inline]
pub(super) fn unary_word(operator: Unary, a: i64) -> Option<i64> {
    match operator {
        Unary::Neg => a.checked_neg(),
        Unary::Abs => a.checked_abs(),
        Unary::Floor => Some(a),
        Unary::Wrap(target) => {
            let spare = 64u32.checked_sub(target.bits.into()).filter(|spare| *spare < 64)?;
            let top = a << spare;
            if target.signed { Some(top >> spare) } else { i64::try_from(top as u64 >> spare).ok() }
        }
    }
}

pub(super) struct Evaluator<'a> {
    view: View<'a>,
    most_bits: u64,
    /// The work left.
    pub fuel: u64,
    /// The indices that the enclosing quantifiers are at, innermost last.
    pub positions: Vec<Num>,
}

/// What the search of a slice came upon.
pub(super) enum Witness {
    At(Num),
    None,
    Unknown,
}

impl<'a> Evaluator<'a> {
    pub fn new(view: View<'a>, most_bits: u64, fuel: u64) -> Evaluator<'a> {
        Evaluator { view, most_bits, fuel, positions: Vec::new() }
    }

    fn spend(&mut self, work: u64) -> Result<(), Interruption> {
        let left = self.fuel.checked_sub(work);
        self.fuel = left.unwrap_or(0);
        left.map(drop).ok_or(Interruption::Limit(Limit::Steps))
    }

    pub fn number(&mut self, expr: &Expr) -> Evaluated<Num> {
        Ok(match expr {
            Expr::Const(value) => Some(value.clone()),
            Expr::Var(var) => self.view.slot(*var).known().cloned(),
            Expr::Position(depth) => self.positions.iter().rev().nth((*depth).into()).cloned(),
            Expr::Element(array, index) => {
                let Some(index) = self.number(index)? else { return Ok(None) };
                match self.view.array(*array).get(&index) {
                    Some(Slot::Unchosen) => return Err(Interruption::Unchosen(*array, index)),
                    slot => slot.and_then(Slot::known).cloned(),
                }
            }
            Expr::FirstZero(array, from) => match self.number(from)? {
                Some(from) => self.first_zero(*array, &from)?,
                None => None,
            },
            Expr::Unary(operator, operand) => match self.number(operand)? {
                Some(value) => {
                    self.spend(cost(&value, &value))?;
                    Some(operator.apply(&value))
                }
                None => None,
            },
            Expr::Binary(operator, left, right) => match (self.number(left)?, self.number(right)?) {
                (Some(left), Some(right)) => self.binary(*operator, &left, &right)?,
                (left, right) => left
                    .or(right)
                    .filter(|zero| zero.is_zero() && matches!(operator, Binary::Mul | Binary::BitAnd)),
            },
            Expr::Select(condition, then, otherwise) => match self.test(condition)? {
                Some(truth) => self.number(if truth { then } else { otherwise })?,
                None => None,
            },
        })
    }

    /// Reads the elements in order, a stretch of equal ones at once.
    fn first_zero(&mut self, array: ArrayId, from: &Num) -> Evaluated<Num> {
        let elements = self.view.array(array);
        let mut index = from.ceil().max(Num::ZERO);
        while let Some(slot) = elements.get(&index) {
            self.spend(2)?;
            match slot {
                Slot::Known(value) if value.is_zero() => return Ok(Some(index)),
                Slot::Known(_) => index = elements.next_change(&index),
                Slot::Unknown => return Ok(None),
                Slot::Unchosen => return Err(Interruption::Unchosen(array, index)),
            }
        }
        Ok(Some(elements.length.clone()))
    }

    fn binary(&mut self, operator: Binary, left: &Num, right: &Num) -> Evaluated<Num> {
        self.spend(cost(left, right))?;
        match operator.apply(left, right) {
            Some(value) if value.bits() > self.most_bits => Err(Interruption::Limit(Limit::Digits)),
            value => Ok(value),
        }
    }

    pub fn test(&mut self, condition: &Cond) -> Evaluated<bool> {
        Ok(match condition {
            Cond::Const(value) => Some(*value),
            Cond::Compare(comparison, left, right) => {
                let sides = self.number(left)?.zip(self.number(right)?);
                sides.map(|(left, right)| comparison.holds(left.cmp(&right)))
            }
            Cond::And(parts) | Cond::Or(parts) => {
                let neutral = matches!(condition, Cond::And(_));
                let mut known = true;
                for part in parts {
                    match self.test(part)? {
                        Some(truth) if truth != neutral => return Ok(Some(truth)),
                        truth => known &= truth.is_some(),
                    }
                }
                known.then_some(neutral)
            }
            Cond::All(slice, body) | Cond::Some(slice, body) => {
                let sought = matches!(condition, Cond::Some(..));
                match self.find(slice, body, sought)? {
                    Witness::At(_) => Some(sought),
                    Witness::None => Some(!sought),
                    Witness::Unknown => None,
                }
            }
        })
    }

    /// The first index of the slice at which `body` is `sought`. A stretch of equal elements is tried once.
    pub fn find(&mut self, slice: &Slice, body: &Cond, sought: bool) -> Result<Witness, Interruption> {
        let elements = self.view.array(slice.array);
        let low = slice.low.as_ref().map_or(Ok(Some(Num::ZERO)), |low| self.number(low))?;
        let high = slice.high.as_ref().map_or(Ok(Some(elements.length.clone())), |high| self.number(high))?;
        let Some((low, high)) = low.zip(high) else { return Ok(Witness::Unknown) };
        let (mut index, high) = (low.ceil().max(Num::ZERO), high.min(elements.length.clone()));
        let by_value = body.sees_only_elements(slice.array);
        let mut witness = Witness::None;
        while index < high {
            self.spend(2)?;
            self.positions.push(index.clone());
            let truth = self.test(body);
            self.positions.pop();
            match truth? {
                Some(truth) if truth == sought => return Ok(Witness::At(index)),
                Some(_) => {}
                None => witness = Witness::Unknown,
            }
            index = if by_value { elements.next_change(&index) } else { index + Num::ONE };
        }
        Ok(witness)
    }
}

/// The work of one operation, in steps.
fn cost(left: &Num, right: &Num) -> u64 {
    let bits = left.bits() + right.bits();
    match (left.is_integer() && right.is_integer(), bits) {
        (_, ..60) => 2,
        (true, _) => 20 + bits / 16 + (bits / 256).pow(2),
        // Fractions are reduced to lowest terms, one bit at a time.
        (false, _) => bits * (2 + bits / 512),
    }
}

impl Cond {
    /// Whether this body of a quantifier uses its position only to read the element of `array` there.
    fn sees_only_elements(&self, array: ArrayId) -> bool {
        self.sees_only_elements_at(array, 0)
    }

    fn sees_only_elements_at(&self, array: ArrayId, depth: u8) -> bool {
        match self {
            Cond::Const(_) => true,
            Cond::Compare(_, left, right) => {
                [left, right].iter().all(|side| side.sees_only_elements_at(array, depth))
            }
            Cond::And(parts) | Cond::Or(parts) => {
                parts.iter().all(|part| part.sees_only_elements_at(array, depth))
            }
            Cond::All(_, body) | Cond::Some(_, body) => body.sees_only_elements_at(array, depth + 1),
        }
    }
}

impl Expr {
    fn sees_only_elements_at(&self, array: ArrayId, depth: u8) -> bool {
        let blind = |part: &Expr| part.sees_only_elements_at(array, depth);
        match self {
            Expr::Const(_) | Expr::Var(_) => true,
            Expr::Position(own) => *own != depth,
            Expr::Element(own, index) => (*own == array && **index == Expr::Position(depth)) || blind(index),
            Expr::FirstZero(_, operand) | Expr::Unary(_, operand) => blind(operand),
            Expr::Binary(_, left, right) => blind(left) && blind(right),
            Expr::Select(condition, then, otherwise) => {
                condition.sees_only_elements_at(array, depth) && blind(then) && blind(otherwise)
            }
        }
    }
}
