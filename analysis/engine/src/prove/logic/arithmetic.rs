//! The prover's arithmetic: each result that is not linear is a new variable with a definition.

use std::convert::Infallible;

use holds_domains::{Interval, Linear, Num, Var};
use holds_solver::Literal;

use super::Prover;
use super::arrays::Version;
use crate::operators::Primitives;

/// What a variable stands for, so that equal terms share one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Alias(Linear),
    Select(Literal, Linear, Linear),
    Floor(Linear),
    Ratio(Linear, Linear),
    Quotient(Linear, Linear),
    UnlessZero(Linear, Linear),
    BitAnd(Linear, Linear),
    PowerOfTwo(Linear),
    Read(Version, Linear),
    FirstZero(Version, Linear),
}

impl Prover<'_> {
    /// The term's variable. On first sight, `definition` says all that is known about it.
    pub(super) fn named(
        &mut self,
        term: Term,
        integer: bool,
        definition: impl FnOnce(&mut Self, Var, &Linear) -> Vec<Literal>,
    ) -> Linear {
        if let Some(known) = self.terms.get(&term) {
            return known.clone();
        }
        let var = self.fresh(integer, &Interval::ALL);
        for part in definition(self, var, &var.into()) {
            self.define(var, part);
        }
        self.terms.insert(term, var.into());
        var.into()
    }

    /// A single variable that equals the form.
    pub(super) fn alias(&mut self, form: &Linear) -> Linear {
        self.named(Term::Alias(form.clone()), form.is_integral(), |prover, _, own| {
            vec![prover.equal(own, form)]
        })
    }

    /// `rest` is smaller than the divisor and has the dividend's sign, unless the divisor is zero.
    fn is_remainder(&mut self, rest: &Linear, dividend: &Linear, divisor: &Linear) -> Vec<Literal> {
        let zero = &Linear::default();
        let mut parts = Vec::new();
        for size in [divisor.clone(), -divisor] {
            let applies = !self.le(&size, zero);
            for (rest, dividend) in [(rest.clone(), dividend.clone()), (-rest, -dividend)] {
                let (small, upward) = (!self.le(&size, &rest), self.le(zero, &dividend));
                let between = [self.le(zero, &rest), self.le(&rest, &dividend)];
                let between = self.solver.and(between);
                parts.extend([self.implies([applies], small), self.implies([applies, upward], between)]);
            }
        }
        parts
    }
}

impl Primitives for Prover<'_> {
    type Truth = Literal;
    type Error = Infallible;

    fn at_most(&mut self, left: &Linear, right: &Linear) -> Result<Literal, Infallible> {
        Ok(self.le(left, right))
    }

    fn has_plus_sign(&mut self, form: &Linear) -> Result<Literal, Infallible> {
        Ok(!self.le(form, &-form))
    }

    fn select(&mut self, condition: Literal, then: &Linear, otherwise: &Linear) -> Linear {
        if condition == Literal::TRUE || then == otherwise {
            return then.clone();
        }
        if condition == Literal::FALSE {
            return otherwise.clone();
        }
        let term = Term::Select(condition, then.clone(), otherwise.clone());
        self.named(term, then.is_integral() && otherwise.is_integral(), |prover, _, own| {
            let (first, second) = (prover.equal(own, then), prover.equal(own, otherwise));
            let mut parts = vec![prover.implies([condition], first), prover.implies([!condition], second)];
            // A bound that holds in both arms spares a case split for each `if` that only adds a constant.
            if let Some(gap) = (then - otherwise).as_constant() {
                let range = Interval::point(Num::ZERO).join(&Interval::point(gap.clone()));
                parts.push(prover.within(&(own - otherwise), &range));
            }
            parts
        })
    }

    fn floor(&mut self, form: &Linear) -> Linear {
        if form.with_constant(Num::ZERO).is_integral() {
            return form.with_constant(form.constant().floor());
        }
        self.named(Term::Floor(form.clone()), true, |prover, _, own| {
            vec![prover.le(own, form), !prover.le(&own.offset(&Num::ONE), form)]
        })
    }

    fn multiply(&mut self, left: &Linear, right: &Linear) -> Result<Linear, Infallible> {
        Ok(self.product(left, right))
    }

    fn ratio(&mut self, dividend: &Linear, divisor: &Linear) -> Result<Linear, Infallible> {
        Ok(self.named(Term::Ratio(dividend.clone(), divisor.clone()), false, |prover, _, own| {
            let product = prover.product(own, divisor);
            let cases = [prover.equal(divisor, &0.into()), prover.equal(&product, dividend)];
            vec![prover.solver.or(cases)]
        }))
    }

    fn quotient(&mut self, dividend: &Linear, divisor: &Linear) -> Result<Linear, Infallible> {
        Ok(self.named(Term::Quotient(dividend.clone(), divisor.clone()), true, |prover, _, own| {
            let rest = dividend - &prover.product(own, divisor);
            let mut parts = prover.is_remainder(&rest, dividend, divisor);
            if divisor.as_constant().is_none() && divisor.is_integral() {
                let zero = &Linear::default();
                let premises = [prover.le(zero, dividend), !prover.le(divisor, zero)];
                for bound in [prover.le(zero, own), prover.le(own, dividend)] {
                    parts.push(prover.implies(premises, bound));
                }
            }
            parts
        }))
    }

    fn unless_zero(&mut self, divisor: &Linear, value: Linear) -> Linear {
        if divisor.as_constant().is_some_and(|by| !by.is_zero()) {
            return value;
        }
        self.named(Term::UnlessZero(divisor.clone(), value.clone()), value.is_integral(), |prover, _, own| {
            let cases = [prover.equal(divisor, &0.into()), prover.equal(own, &value)];
            vec![prover.solver.or(cases)]
        })
    }

    fn bit_and(&mut self, left: &Linear, right: &Linear) -> Result<Linear, Infallible> {
        Ok(self.common_bits(left, right))
    }

    fn power_of_two(&mut self, exponent: &Linear) -> Result<Linear, Infallible> {
        Ok(self.opaque_power(exponent))
    }
}
