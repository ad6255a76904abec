//! Polynomials in normal form, so that `(x + 1) * y` and `y + y * x` are one thing.

use std::collections::BTreeMap;

use holds_domains::{Linear, Num, Var};
use holds_program::{Binary, Expr, Unary};

/// A product of variables: sorted, with repetition, and empty for 1.
pub(crate) type Monomial = Vec<Var>;

const MOST_TERMS: usize = 64;
const MOST_DEGREE: usize = 8;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub(crate) struct Polynomial(BTreeMap<Monomial, Num>);

impl Polynomial {
    pub fn monomial(monomial: Monomial) -> Polynomial {
        Polynomial(BTreeMap::from([(monomial, Num::ONE)]))
    }

    /// `None` if the expression is not a polynomial in its variables, or is a very large one.
    pub fn from_expr(expr: &Expr) -> Option<Polynomial> {
        match expr {
            Expr::Const(value) => Some(Polynomial::from(&Linear::from(value.clone()))),
            Expr::Var(var) => Some(Polynomial::monomial(vec![*var])),
            Expr::Unary(Unary::Neg, operand) => Some(Polynomial::from_expr(operand)?.scaled(&Num::int(-1))),
            Expr::Binary(Binary::Divide, left, right) => {
                let divisor = right.as_const().filter(|divisor| !divisor.is_zero())?;
                Some(Polynomial::from_expr(left)?.scaled(&(Num::ONE / divisor)))
            }
            Expr::Binary(operator @ (Binary::Add | Binary::Sub | Binary::Mul), left, right) => {
                let (mut left, right) = (Polynomial::from_expr(left)?, Polynomial::from_expr(right)?);
                if *operator == Binary::Mul {
                    return left.times(&right);
                }
                left.add_scaled(&right, &Num::int(if *operator == Binary::Add { 1 } else { -1 }));
                Some(left)
            }
            _ => None,
        }
    }

    /// The form with each variable replaced by a polynomial.
    pub fn from_linear(form: &Linear, mut value: impl FnMut(Var) -> Polynomial) -> Polynomial {
        let mut sum = Polynomial::default();
        sum.add_term(Vec::new(), form.constant());
        for (var, factor) in form.terms() {
            sum.add_scaled(&value(*var), factor);
        }
        sum
    }

    /// No coefficient is zero.
    pub fn terms(&self) -> impl Iterator<Item = (&Monomial, &Num)> {
        self.0.iter()
    }

    pub fn nonlinear_monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.0.keys().filter(|monomial| monomial.len() > 1)
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(Vec::len).max().unwrap_or(0)
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.0.keys().any(|monomial| monomial.contains(&var))
    }

    fn add_term(&mut self, monomial: Monomial, factor: &Num) {
        let sum = self.0.remove(&monomial).unwrap_or_default() + factor;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    /// `self += factor * other`.
    pub fn add_scaled(&mut self, other: &Polynomial, factor: &Num) {
        for (monomial, coefficient) in &other.0 {
            self.add_term(monomial.clone(), &(coefficient * factor));
        }
    }

    pub fn scaled(&self, factor: &Num) -> Polynomial {
        let mut result = Polynomial::default();
        result.add_scaled(self, factor);
        result
    }

    /// `None` if the product would be very large.
    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        if self.0.len() * other.0.len() > 4 * MOST_TERMS || self.degree() + other.degree() > MOST_DEGREE {
            return None;
        }
        let mut product = Polynomial::default();
        for (ours, a) in &self.0 {
            for (theirs, b) in &other.0 {
                let mut monomial = [&ours[..], theirs].concat();
                monomial.sort();
                product.add_term(monomial, &(a * b));
            }
        }
        (product.0.len() <= MOST_TERMS).then_some(product)
    }

    /// `None` if the result would be very large.
    pub fn substitute(&self, var: Var, value: &Polynomial) -> Option<Polynomial> {
        let mut result = Polynomial::default();
        for (monomial, factor) in &self.0 {
            let mut term = Polynomial::monomial(monomial.iter().copied().filter(|own| *own != var).collect());
            for _ in monomial.iter().filter(|own| **own == var) {
                term = term.times(value)?;
            }
            result.add_scaled(&term, factor);
        }
        Some(result)
    }

    /// A linear form in which each product is the variable that `dimension` gives for it.
    pub fn linearised(&self, mut dimension: impl FnMut(&Monomial) -> Option<Var>) -> Option<Linear> {
        let mut form = Linear::from(self.0.get(&Vec::new()).cloned().unwrap_or_default());
        for (monomial, factor) in &self.0 {
            match monomial[..] {
                [] => {}
                [var] => form.add_term(var, factor),
                _ => form.add_term(dimension(monomial)?, factor),
            }
        }
        Some(form)
    }
}

impl From<&Linear> for Polynomial {
    fn from(form: &Linear) -> Polynomial {
        Polynomial::from_linear(form, |var| Polynomial::monomial(vec![var]))
    }
}

pub(crate) fn monomial_expr(monomial: &[Var]) -> Expr {
    let factors = monomial.iter().map(|var| Expr::Var(*var));
    factors.reduce(|product, factor| Expr::binary(Binary::Mul, product, factor)).unwrap_or(Expr::int(1))
}

/// Each way to take one factor out.
pub(crate) fn splits(monomial: &[Var]) -> impl Iterator<Item = (Var, Monomial)> + '_ {
    let firsts = (0..monomial.len()).filter(|&at| at == 0 || monomial[at - 1] != monomial[at]);
    firsts.map(|at| (monomial[at], [&monomial[..at], &monomial[at + 1..]].concat()))
}
