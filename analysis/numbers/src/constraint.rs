//! Linear constraints in normal form.

use std::fmt;

use crate::{Bound, Interval, Linear, Num, Stride, Var};

/// How a linear form compares with zero.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Relation {
    Eq,
    Le,
    Lt,
    Ne,
    /// The form is a whole multiple of this positive number.
    Multiple(Num),
}

/// `form relation 0`, in normal form: the coefficients are integers with no common factor, and a
/// constraint on integers alone has an integer constant and is never strict. In `Eq` and `Ne` the first
/// coefficient is positive. A constraint without variables is [`Constraint::truth`].
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    form: Linear,
    relation: Relation,
}

impl Constraint {
    pub fn new(form: Linear, relation: Relation) -> Constraint {
        crate::work::spend(4 + 2 * form.terms().len());
        if let Some(value) = form.as_constant() {
            return Constraint::truth(relation.holds(value));
        }
        if let Relation::Multiple(modulus) = relation {
            return Constraint::congruence(form, modulus);
        }
        let flip = matches!(relation, Relation::Eq | Relation::Ne) && form.terms()[0].1.is_negative();
        let content = if flip { -form.content() } else { form.content() };
        let form = if content.is_one() { form } else { form.scaled(&(Num::ONE / content)) };
        if !form.vars().all(Var::is_integer) {
            return Constraint { form, relation };
        }
        let constant = form.constant();
        match relation {
            Relation::Lt => {
                Constraint { form: form.with_constant(constant.floor() + Num::ONE), relation: Relation::Le }
            }
            _ if constant.is_integer() => Constraint { form, relation },
            Relation::Le => Constraint { form: form.with_constant(constant.ceil()), relation },
            _ => Constraint::truth(relation == Relation::Ne),
        }
    }

    /// Over integers, the coefficients are reduced by the modulus, and share no factor with it.
    fn congruence(form: Linear, modulus: Num) -> Constraint {
        if modulus.is_zero() {
            return Constraint::new(form, Relation::Eq);
        }
        let modulus = modulus.abs();
        let centred = |factor: &Num| {
            let rest = factor.modulo(&modulus);
            if &rest + &rest > modulus { rest - &modulus } else { rest }
        };
        let reduce = |(var, factor): &(Var, Num)| {
            (*var, if var.is_integer() { centred(factor) } else { factor.clone() })
        };
        let form = Linear::new(form.terms().iter().map(reduce), form.constant().clone());
        let Some((_, first)) = form.terms().first() else {
            return Constraint::truth(Relation::Multiple(modulus).holds(form.constant()));
        };
        let common = form.content().gcd(&modulus);
        let form = form.scaled(&(Num::int(first.signum()) / &common));
        let modulus = modulus / common;
        if form.vars().all(Var::is_integer) && !form.constant().is_integer() {
            return Constraint::truth(false);
        }
        let form = form.with_constant(-(-form.constant()).modulo(&modulus));
        Constraint { form, relation: Relation::Multiple(modulus) }
    }

    pub fn truth(holds: bool) -> Constraint {
        Constraint { form: Linear::from(i64::from(!holds)), relation: Relation::Le }
    }

    pub fn le(left: &Linear, right: &Linear) -> Constraint {
        Constraint::new(left - right, Relation::Le)
    }

    pub fn lt(left: &Linear, right: &Linear) -> Constraint {
        Constraint::new(left - right, Relation::Lt)
    }

    pub fn equal(left: &Linear, right: &Linear) -> Constraint {
        Constraint::new(left - right, Relation::Eq)
    }

    pub fn unequal(left: &Linear, right: &Linear) -> Constraint {
        Constraint::new(left - right, Relation::Ne)
    }

    /// `form` lies on `stride`.
    pub fn on_stride(form: &Linear, stride: &Stride) -> Constraint {
        Constraint::new(form.offset(&-stride.offset()), Relation::Multiple(stride.modulus().clone()))
    }

    /// `form` lies in `range`: no, one or two constraints.
    pub fn within(form: &Linear, range: &Interval) -> Vec<Constraint> {
        if let Some(value) = range.as_point() {
            return vec![Constraint::new(form.offset(&-value), Relation::Eq)];
        }
        let relation = |end: &Bound| if end.open { Relation::Lt } else { Relation::Le };
        let low = range.low.iter().map(|low| Constraint::new((-form).offset(&low.value), relation(low)));
        let high = range.high.iter().map(|high| Constraint::new(form.offset(&-&high.value), relation(high)));
        low.chain(high).collect()
    }

    pub fn form(&self) -> &Linear {
        &self.form
    }

    pub fn relation(&self) -> &Relation {
        &self.relation
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.form.vars()
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.form.mentions(var)
    }

    /// The truth value of a constraint without variables.
    pub fn as_truth(&self) -> Option<bool> {
        self.form.as_constant().map(|value| self.relation.holds(value))
    }

    /// The complement. That of a congruence is a single constraint only modulo 2.
    pub fn negated(&self) -> Option<Constraint> {
        Some(match &self.relation {
            Relation::Eq => Constraint::new(self.form.clone(), Relation::Ne),
            Relation::Ne => Constraint::new(self.form.clone(), Relation::Eq),
            Relation::Le => Constraint::new(-&self.form, Relation::Lt),
            Relation::Lt => Constraint::new(-&self.form, Relation::Le),
            Relation::Multiple(modulus) if *modulus == Num::int(2) && self.form.is_integral() => {
                Constraint::new(self.form.offset(&Num::ONE), self.relation.clone())
            }
            Relation::Multiple(_) => return None,
        })
    }

    /// An equality as its two halves; anything else as itself.
    pub fn halves(&self) -> Vec<Constraint> {
        match self.relation {
            Relation::Eq => {
                [self.form.clone(), -&self.form].map(|form| Constraint::new(form, Relation::Le)).into()
            }
            _ => vec![self.clone()],
        }
    }

    /// Replaces every variable at once.
    pub fn map(&self, value: impl FnMut(Var) -> Linear) -> Constraint {
        Constraint::new(self.form.map(value), self.relation.clone())
    }

    pub fn substitute(&self, var: Var, value: &Linear) -> Constraint {
        Constraint::new(self.form.substitute(var, value), self.relation.clone())
    }

    pub fn holds_at(&self, value: impl FnMut(Var) -> Num) -> bool {
        self.relation.holds(&self.form.evaluate(value))
    }
}

impl Relation {
    pub fn holds(&self, value: &Num) -> bool {
        match self {
            Relation::Eq => value.is_zero(),
            Relation::Le => !value.is_positive(),
            Relation::Lt => value.is_negative(),
            Relation::Ne => !value.is_zero(),
            Relation::Multiple(modulus) => Stride::new(modulus.clone(), Num::ZERO).contains(value),
        }
    }

    /// The smallest interval around the values that satisfy the relation.
    pub fn range(&self) -> Interval {
        match self {
            Relation::Eq => Interval::point(Num::ZERO),
            Relation::Le => Interval::at_most(Num::ZERO),
            Relation::Lt => Interval { low: None, high: Some(Bound::open(Num::ZERO)) },
            Relation::Ne | Relation::Multiple(_) => Interval::ALL,
        }
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.relation {
            Relation::Eq => write!(f, "{:?} == 0", self.form),
            Relation::Le => write!(f, "{:?} <= 0", self.form),
            Relation::Lt => write!(f, "{:?} < 0", self.form),
            Relation::Ne => write!(f, "{:?} != 0", self.form),
            Relation::Multiple(modulus) => write!(f, "{:?} == 0 mod {modulus}", self.form),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_normal_form_keeps_the_meaning() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut number = move || Num::ratio(random.i64(-6..=6), random.i64(1..=2));
        for round in 0..4000 {
            let vars = [Var::integer(0), Var::new(1, round % 3 > 0)];
            let form = Linear::new(vars.map(|var| (var, number())), number());
            let relations =
                [Relation::Eq, Relation::Le, Relation::Lt, Relation::Ne, Relation::Multiple(number())];
            let point = vars.map(|var| if var.is_integer() { number().floor() } else { number() });
            let at = |var: Var| point[var.index()].clone();
            for relation in relations {
                let constraint = Constraint::new(form.clone(), relation.clone());
                let expected = relation.holds(&form.evaluate(at));
                assert_eq!(constraint.holds_at(at), expected, "{form:?} {relation:?}");
                assert!(constraint.negated().is_none_or(|opposite| opposite.holds_at(at) != expected));
            }
        }
    }
}
