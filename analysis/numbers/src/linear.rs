//! Variables and linear forms over them.

use std::fmt;
use std::ops::{Add, Neg, Sub};

use smallvec::SmallVec;

use crate::{Interval, Num, Stride};

/// A dimension. It carries its own kind, so that no domain needs an environment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    pub const fn new(index: u32, integer: bool) -> Var {
        Var(index << 1 | integer as u32)
    }

    pub const fn integer(index: u32) -> Var {
        Var::new(index, true)
    }

    pub const fn real(index: u32) -> Var {
        Var::new(index, false)
    }

    pub const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub const fn is_integer(self) -> bool {
        self.0 & 1 == 1
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_integer() { 'i' } else { 'r' }, self.index())
    }
}

/// A sum of multiples of variables, plus a constant.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct Linear {
    /// Sorted by variable, with no zero coefficient.
    terms: SmallVec<[(Var, Num); 2]>,
    constant: Num,
}

impl Linear {
    pub fn new(terms: impl IntoIterator<Item = (Var, Num)>, constant: Num) -> Linear {
        let mut form = Linear::from(constant);
        for (var, coefficient) in terms {
            form.add_term(var, &coefficient);
        }
        form
    }

    /// Sorted by variable, with no zero coefficient.
    pub fn terms(&self) -> &[(Var, Num)] {
        &self.terms
    }

    pub fn constant(&self) -> &Num {
        &self.constant
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().map(|(var, _)| *var)
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.vars().any(|own| own == var)
    }

    pub fn coefficient(&self, var: Var) -> Num {
        self.terms.iter().find(|(own, _)| *own == var).map_or(Num::ZERO, |(_, factor)| factor.clone())
    }

    pub fn as_constant(&self) -> Option<&Num> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn as_var(&self) -> Option<Var> {
        match &self.terms[..] {
            [(var, factor)] if factor.is_one() && self.constant.is_zero() => Some(*var),
            _ => None,
        }
    }

    /// Whether the value is an integer at every point.
    pub fn is_integral(&self) -> bool {
        self.constant.is_integer()
            && self.terms.iter().all(|(var, factor)| var.is_integer() && factor.is_integer())
    }

    /// The largest rational that divides every coefficient; zero for a constant.
    pub fn content(&self) -> Num {
        self.terms.iter().fold(Num::ZERO, |common, (_, factor)| common.gcd(factor))
    }

    /// The progression that the form stays on, if all its variables are integers.
    pub fn stride(&self) -> Option<Stride> {
        self.vars().all(Var::is_integer).then(|| Stride::new(self.content(), self.constant.clone()))
    }

    pub fn add_term(&mut self, var: Var, coefficient: &Num) {
        match self.terms.binary_search_by_key(&var, |(own, _)| *own) {
            Ok(at) => {
                self.terms[at].1 += coefficient;
                if self.terms[at].1.is_zero() {
                    self.terms.remove(at);
                }
            }
            Err(_) if coefficient.is_zero() => {}
            Err(at) => self.terms.insert(at, (var, coefficient.clone())),
        }
    }

    /// `self += factor * other`.
    pub fn add_scaled(&mut self, other: &Linear, factor: &Num) {
        crate::work::spend(1 + other.terms.len());
        for (var, coefficient) in &other.terms {
            self.add_term(*var, &(coefficient * factor));
        }
        self.constant += &(&other.constant * factor);
    }

    pub fn scaled(&self, factor: &Num) -> Linear {
        if factor.is_zero() {
            return Linear::default();
        }
        let terms = self.terms.iter().map(|(var, coefficient)| (*var, coefficient * factor)).collect();
        Linear { terms, constant: &self.constant * factor }
    }

    pub fn with_constant(&self, constant: Num) -> Linear {
        Linear { terms: self.terms.clone(), constant }
    }

    pub fn offset(&self, by: &Num) -> Linear {
        self.with_constant(&self.constant + by)
    }

    pub fn without(&self, var: Var) -> Linear {
        let mut rest = self.clone();
        rest.terms.retain(|(own, _)| *own != var);
        rest
    }

    pub fn substitute(&self, var: Var, value: &Linear) -> Linear {
        let mut result = self.without(var);
        if result.terms.len() < self.terms.len() {
            result.add_scaled(value, &self.coefficient(var));
        }
        result
    }

    /// Replaces every variable at once.
    pub fn map(&self, mut value: impl FnMut(Var) -> Linear) -> Linear {
        let mut result = Linear::from(self.constant.clone());
        for (var, factor) in &self.terms {
            result.add_scaled(&value(*var), factor);
        }
        result
    }

    pub fn evaluate(&self, mut value: impl FnMut(Var) -> Num) -> Num {
        self.terms.iter().fold(self.constant.clone(), |sum, (var, factor)| sum + value(*var) * factor)
    }

    /// Evaluates in interval arithmetic.
    pub fn range(&self, mut range: impl FnMut(Var) -> Interval) -> Interval {
        crate::work::spend(2 + 2 * self.terms.len());
        let start = Interval::point(self.constant.clone());
        self.terms.iter().fold(start, |sum, (var, factor)| sum.plus(&range(*var).scaled(factor)))
    }
}

impl From<Num> for Linear {
    fn from(constant: Num) -> Linear {
        Linear { terms: SmallVec::new(), constant }
    }
}

impl From<i64> for Linear {
    fn from(constant: i64) -> Linear {
        Num::int(constant).into()
    }
}

impl From<Var> for Linear {
    fn from(var: Var) -> Linear {
        Linear::new([(var, Num::ONE)], Num::ZERO)
    }
}

impl Add<&Linear> for &Linear {
    type Output = Linear;
    fn add(self, other: &Linear) -> Linear {
        let mut sum = self.clone();
        sum.add_scaled(other, &Num::ONE);
        sum
    }
}

impl Sub<&Linear> for &Linear {
    type Output = Linear;
    fn sub(self, other: &Linear) -> Linear {
        let mut difference = self.clone();
        difference.add_scaled(other, &Num::int(-1));
        difference
    }
}

impl Neg for &Linear {
    type Output = Linear;
    fn neg(self) -> Linear {
        self.scaled(&Num::int(-1))
    }
}

impl fmt::Debug for Linear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (var, factor) in &self.terms {
            write!(f, "{factor}*{var:?} + ")?;
        }
        write!(f, "{}", self.constant)
    }
}
