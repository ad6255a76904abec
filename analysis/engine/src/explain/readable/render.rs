//! Writes one constraint as a reader would. Inequalities come out ascending, ready to be chained.

use holds_domains::{Constraint, Linear, Num, Relation, Var};
use holds_program::{Binary, Comparison, Cond, Expr, Type};

use super::dimensions::{Dimensions, Rank};
use crate::conditions::size;

impl Dimensions<'_> {
    pub fn render(&self, constraint: &Constraint) -> Cond {
        if let Some(truth) = constraint.as_truth() {
            return Cond::Const(truth);
        }
        let normal = match constraint.relation() {
            Relation::Eq => self.equality(Comparison::Eq, constraint.form()),
            Relation::Ne => self.equality(Comparison::Ne, constraint.form()),
            Relation::Le => self.inequality(false, constraint.form()),
            Relation::Lt => self.inequality(true, constraint.form()),
            Relation::Multiple(modulus) => self.congruence(constraint.form(), modulus),
        };
        let written =
            self.written.iter().filter(|(own, _)| own == constraint).map(|(_, fact)| ascending(fact));
        written.filter(|fact| size(fact) < size(&normal)).min_by_key(size).unwrap_or(normal)
    }

    /// Products first, as in `i * n + j`.
    fn side(&self, form: &Linear) -> Expr {
        let mut order: Vec<Var> = form.vars().collect();
        order.sort_by_key(|var| self.term(*var).is_none());
        let terms = order.iter().zip(0..).map(|(var, at)| (Var::real(at), form.coefficient(*var)));
        let form = Linear::new(terms, form.constant().clone());
        Expr::from_linear(&form, |at| self.expression(order[at.index()])).rewrite(&mut without_brackets)
    }

    /// The dimension that an equality is solved for: if possible the last declared that is in no other term.
    pub fn solved_for(&self, form: &Linear) -> Option<Var> {
        let terms = || form.vars().filter_map(|own| self.term(own));
        let fitness = |(var, factor): &&(Var, Num)| {
            let (rank, is_alone) = (self.rank(*var), !terms().any(|term| term.vars().contains(var)));
            (is_alone && !matches!(rank, Rank::Term(_)), factor.abs().is_one(), is_alone, rank)
        };
        form.terms().iter().max_by_key(fitness).map(|(var, _)| *var)
    }

    fn equality(&self, comparison: Comparison, form: &Linear) -> Cond {
        let subject = &self.solved_for(form).expect("the form has a variable");
        let factor = form.coefficient(*subject);
        let left = Linear::from(*subject).scaled(&factor.abs());
        let right = form.without(*subject).scaled(&Num::int(-factor.signum()));
        if self.type_of(*subject) == Some(Type::Bool) && right == 1.into() {
            return Cond::compare(comparison.negated(), self.side(&left), Expr::int(0));
        }
        Cond::compare(comparison, self.side(&left), self.side(&right))
    }

    /// `form <= 0`, or `form < 0`, with the constant away from the subject.
    fn inequality(&self, mut strict: bool, form: &Linear) -> Cond {
        let subject = self.subject(form).expect("the form has a variable");
        let is_upper = form.coefficient(subject).is_positive();
        let stands_alone = matches!(self.rank(subject), Rank::Ranged(_));
        let own_side = |(var, factor): &&(Var, Num)| {
            *var == subject || !stands_alone && factor.is_positive() == is_upper
        };
        let own = Linear::new(form.terms().iter().filter(own_side).cloned(), Num::ZERO);
        let sign = Num::int(if is_upper { 1 } else { -1 });
        let mut bound = (&own - form).scaled(&sign);
        if form.is_integral() && !strict && self.reads_better_strict(&bound, &sign) {
            (bound, strict) = (bound.offset(&sign), true);
        }
        let (own, bound) = (self.side(&own.scaled(&sign)), self.side(&bound));
        let comparison = if strict { Comparison::Lt } else { Comparison::Le };
        if is_upper { Cond::compare(comparison, own, bound) } else { Cond::compare(comparison, bound, own) }
    }

    /// Whether to write `x < bound + 1` for `x <= bound`; `outward` is -1 for a lower bound.
    fn reads_better_strict(&self, bound: &Linear, outward: &Num) -> bool {
        let (inner, outer) = (bound.constant(), bound.constant() + outward);
        match bound.as_constant() {
            _ if outer.is_zero() => true,
            Some(_) => outer.abs() > Num::int(2) && self.is_written(&outer) && !self.is_written(inner),
            None => (outer + outward).is_zero(),
        }
    }

    /// Only a remainder of zero means the same for both signs.
    fn congruence(&self, form: &Linear, modulus: &Num) -> Cond {
        let is_odd = *modulus == Num::int(2) && form.is_integral() && !form.constant().is_zero();
        let (comparison, dividend) = if is_odd {
            (Comparison::Ne, form.with_constant(Num::ZERO))
        } else {
            (Comparison::Eq, form.clone())
        };
        let rest = Expr::binary(Binary::Remainder, self.side(&dividend), modulus.clone().into());
        Cond::compare(comparison, rest, Expr::int(0))
    }
}

/// `2 * x * y` for `2 * (x * y)`.
fn without_brackets(part: &Expr) -> Option<Expr> {
    let Expr::Binary(Binary::Mul, factor, product) = part else { return None };
    let Expr::Binary(Binary::Mul, left, right) = &**product else { return None };
    let scaled = Expr::binary(Binary::Mul, factor.as_const()?.clone().into(), (**left).clone());
    Some(Expr::binary(Binary::Mul, scaled.rewrite(&mut without_brackets), (**right).clone()))
}

pub(super) fn ascending(fact: &Cond) -> Cond {
    if matches!(fact, Cond::Compare(Comparison::Gt | Comparison::Ge, ..)) {
        flipped(fact)
    } else {
        fact.clone()
    }
}

pub(super) fn flipped(fact: &Cond) -> Cond {
    match fact {
        Cond::Compare(comparison, left, right) => {
            Cond::Compare(comparison.flipped(), right.clone(), left.clone())
        }
        Cond::All(slice, body) if matches!(**body, Cond::Compare(..)) => {
            Cond::all((**slice).clone(), flipped(body))
        }
        _ => fact.clone(),
    }
}
