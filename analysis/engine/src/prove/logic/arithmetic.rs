//! Choices, rounding and division, each as a new variable with a definition.

use holds_domains::{Interval, Linear, Num, Var};
use holds_solver::Literal;

use super::Prover;
use super::arrays::Version;

/// What a variable stands for, so that equal terms share one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Alias(Linear),
    Choice(Literal, Linear, Linear),
    Floor(Linear),
    Ratio(Linear, Linear),
    Quotient(Linear, Linear),
    Remainder(Linear, Linear),
    BitAnd(Linear, Linear),
    PowerOfTwo(Linear),
    Read(Version, Linear),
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

    pub(super) fn choice(&mut self, condition: Literal, then: &Linear, otherwise: &Linear) -> Linear {
        if condition == Literal::TRUE || then == otherwise {
            return then.clone();
        }
        if condition == Literal::FALSE {
            return otherwise.clone();
        }
        let term = Term::Choice(condition, then.clone(), otherwise.clone());
        self.named(term, then.is_integral() && otherwise.is_integral(), |prover, _, own| {
            let (first, second) = (prover.equal(own, then), prover.equal(own, otherwise));
            let mut parts = vec![prover.implies([condition], first), prover.implies([!condition], second)];
            // Bounds that hold either way spare a case split for each `if` that only counts.
            if let Some(gap) = (then - otherwise).as_constant() {
                let range = Interval::point(Num::ZERO).join(&Interval::point(gap.clone()));
                parts.push(prover.within(&(own - otherwise), &range));
            }
            parts
        })
    }

    pub(super) fn floor(&mut self, form: &Linear) -> Linear {
        if form.with_constant(Num::ZERO).is_integral() {
            return form.with_constant(form.constant().floor());
        }
        self.named(Term::Floor(form.clone()), true, |prover, _, own| {
            vec![prover.le(own, form), !prover.le(&own.offset(&Num::ONE), form)]
        })
    }

    /// The representative in `[0, modulus)`, for a positive modulus.
    pub(super) fn modulo(&mut self, form: &Linear, modulus: &Num) -> Linear {
        form - &self.floor(&form.scaled(&(Num::ONE / modulus))).scaled(modulus)
    }

    pub(super) fn ratio(&mut self, dividend: &Linear, divisor: &Linear) -> Linear {
        if let Some(by) = nonzero_constant(divisor) {
            return dividend.scaled(&(Num::ONE / by));
        }
        self.named(Term::Ratio(dividend.clone(), divisor.clone()), false, |prover, _, own| {
            let product = prover.product(own, divisor);
            let cases = [prover.equal(divisor, &0.into()), prover.equal(&product, dividend)];
            vec![prover.solver.or(cases)]
        })
    }

    pub(super) fn quotient(&mut self, dividend: &Linear, divisor: &Linear) -> Linear {
        self.named(Term::Quotient(dividend.clone(), divisor.clone()), true, |prover, _, own| {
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
        })
    }

    pub(super) fn remainder(&mut self, dividend: &Linear, divisor: &Linear) -> Linear {
        let quotient = self.quotient(dividend, divisor);
        let rest = dividend - &self.product(&quotient, divisor);
        if nonzero_constant(divisor).is_some() {
            return rest;
        }
        self.named(
            Term::Remainder(dividend.clone(), divisor.clone()),
            rest.is_integral(),
            |prover, _, own| {
                let cases = [prover.equal(divisor, &0.into()), prover.equal(own, &rest)];
                vec![prover.solver.or(cases)]
            },
        )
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

fn nonzero_constant(form: &Linear) -> Option<&Num> {
    form.as_constant().filter(|value| !value.is_zero())
}
