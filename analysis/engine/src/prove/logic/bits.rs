//! Bit operations: exact with a constant operand, and otherwise bounded and refined from models.

use holds_domains::{Interval, Linear, Num, Var};
use holds_program::Binary;
use holds_solver::{Literal, Model};

use super::Prover;
use super::arithmetic::Term;
use super::prover::value_in;
use crate::operators::masked;

const LARGEST_SHIFT: i64 = 128;

/// The sizes of machine integers, with and without the sign.
const WIDTHS: [u32; 8] = [7, 8, 15, 16, 31, 32, 63, 64];

/// A variable that is only bounded at first, and gets lemmas when a model gives it a wrong value.
#[derive(Clone)]
pub(super) enum Opaque {
    And(Var, Linear, Linear),
    PowerOfTwo(Var, Linear),
}

impl Prover<'_> {
    pub(super) fn common_bits(&mut self, left: &Linear, right: &Linear) -> Linear {
        let (left, right) = (left.min(right), left.max(right));
        if left == right {
            return left.clone();
        }
        if let Some(mask) = left.as_constant().filter(|mask| mask.is_integer() && mask.bits() <= 256) {
            return masked(self, right, mask);
        }
        self.named(Term::BitAnd(left.clone(), right.clone()), true, |prover, var, own| {
            prover.opaque.push(Opaque::And(var, left.clone(), right.clone()));
            let (zero, either) = (&Linear::default(), &(left + right) - own);
            let [a, b] = [left, right].map(|operand| prover.le(zero, operand));
            let (positive, either_negative) = (prover.le(zero, own), !prover.le(zero, &either));
            let mut parts = Vec::new();
            for (operand, own_sign, other_sign) in [(left, a, b), (right, b, a)] {
                let smaller = prover.le(own, operand);
                parts.extend([
                    prover.implies([own_sign], positive),
                    prover.implies([own_sign], smaller),
                    prover.implies([!other_sign], smaller),
                    prover.implies([!own_sign], either_negative),
                ]);
            }
            parts
        })
    }

    pub(super) fn opaque_power(&mut self, exponent: &Linear) -> Linear {
        self.named(Term::PowerOfTwo(exponent.clone()), true, |prover, var, own| {
            prover.opaque.push(Opaque::PowerOfTwo(var, exponent.clone()));
            let (valid, larger) = (prover.is_valid_shift(exponent), !prover.le(own, exponent));
            vec![prover.implies([valid], larger)]
        })
    }

    fn is_valid_shift(&mut self, exponent: &Linear) -> Literal {
        self.within(exponent, &Interval::closed(Num::ZERO, LARGEST_SHIFT.into()))
    }

    /// Whether the model gets an operation wrong. If so, it is ruled out.
    pub(super) fn refine_opaque(&mut self, model: &Model) -> bool {
        let mut wrong = false;
        for at in 0..self.opaque.len() {
            let (Opaque::And(var, ..) | Opaque::PowerOfTwo(var, _)) = self.opaque[at];
            if !model.is_true(self.in_use(var)) {
                continue;
            }
            let lemmas = match self.opaque[at].clone() {
                Opaque::And(_, left, right) => self.and_lemmas(var, [&left, &right], model),
                Opaque::PowerOfTwo(_, exponent) => self.power_lemmas(var, &exponent, model),
            };
            wrong |= !lemmas.is_empty();
            lemmas.into_iter().for_each(|lemma| self.define(var, lemma));
        }
        wrong
    }

    /// With one operand as in the model, the operation is a mask. And no result is wider than its operands.
    fn and_lemmas(&mut self, var: Var, operands: [&Linear; 2], model: &Model) -> Vec<Literal> {
        let values = operands.map(|operand| value_in(model, operand));
        if Binary::BitAnd.apply(&values[0], &values[1]) == Some(model.value(var)) {
            return Vec::new();
        }
        let own = Linear::from(var);
        let fixed = usize::from(values[1].bits() < values[0].bits());
        let value = Linear::from(values[fixed].clone());
        let exact = self.common_bits(&value, operands[1 - fixed]);
        let (premise, conclusion) = (self.equal(operands[fixed], &value), self.equal(&own, &exact));
        let mut lemmas = vec![self.implies([premise], conclusion)];
        let either = &(operands[0] + operands[1]) - &own;
        let width = values.iter().map(|value| value.to_bigint().bits()).max().unwrap_or(0);
        for width in WIDTHS.into_iter().chain([width as u32]) {
            let limit = Linear::from(Num::power_of_two(width));
            let [a, b, below] = [operands[0], operands[1], &either].map(|form| !self.le(&limit, form));
            let [c, d, above] = [operands[0], operands[1], &own].map(|form| self.le(&-&limit, form));
            lemmas.extend([self.implies([a, b], below), self.implies([c, d], above)]);
        }
        lemmas
    }

    /// If the model has the wrong power: bounds on it for each exponent from 0 to 128.
    fn power_lemmas(&mut self, var: Var, exponent: &Linear, model: &Model) -> Vec<Literal> {
        let right = Binary::ShiftLeft.apply(&Num::ONE, &value_in(model, exponent));
        if right.is_none_or(|right| right == model.value(var)) {
            return Vec::new();
        }
        let (own, valid) = (Linear::from(var), self.is_valid_shift(exponent));
        let mut lemmas = Vec::new();
        for step in 0..=LARGEST_SHIFT {
            let (at, power) = (Linear::from(step), Linear::from(Num::power_of_two(step as u32)));
            let (up_to, at_most) = (self.le(exponent, &at), self.le(&own, &power));
            let (from, at_least) = (self.le(&at, exponent), self.le(&power, &own));
            lemmas.extend([self.implies([valid, up_to], at_most), self.implies([valid, from], at_least)]);
        }
        lemmas
    }
}
