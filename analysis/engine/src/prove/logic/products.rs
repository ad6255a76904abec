//! Products: one variable for each monomial, refined by incremental linearisation (Cimatti, Griggio, Irfan,
//! Roveri and Sebastiani, "Incremental Linearization for Satisfiability and Verification Modulo Nonlinear
//! Arithmetic").
//!
//! Every lemma has one shape: the sign of `p * q` follows from those of two linear forms `p` and `q`. The
//! choice of forms makes it a tangent plane, a monotonicity lemma, or the product of two known inequalities.

use std::collections::BTreeMap;

use holds_domains::{Constraint, Interval, Linear, Num, Relation, Var};
use holds_solver::{Budget, Literal, Model};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Prover;
use super::prover::value_in;
use crate::polynomial::{Monomial, Polynomial, splits};

/// A wider product is any value: repeated squaring would outgrow the memory.
const MOST_BITS: u64 = 4_096;
/// For one round: the known forms tried for each factor, and the lemmas without and with new monomials.
const FORMS_TRIED: usize = 8;
const PLAIN_LEMMAS: usize = 24;
const LEMMAS_WITH_NEW_MONOMIALS: usize = 4;

/// A single square first gets tangents and secants alone, which cost far less than the other lemmas.
const TANGENT_ROUNDS: usize = 6;

/// Tangents at longer numbers slow the simplex and seldom converge.
const TANGENT_BITS: u64 = 140;

#[derive(Default)]
pub(super) struct Products {
    by_factors: FxHashMap<Monomial, Var>,
    factors: BTreeMap<Var, Monomial>,
    /// The monomials of the conditions themselves. The rest serve lemmas, and may be wrong in a model.
    written: FxHashSet<Var>,
    /// The comparisons that conditions and definitions make.
    atoms: Vec<(Literal, Constraint)>,
    noted: FxHashSet<Literal>,
    stated: FxHashSet<(Linear, Linear)>,
}

impl Products {
    pub fn note(&mut self, literal: Literal, constraint: Constraint) {
        if constraint.as_truth().is_none() && self.noted.insert(literal) {
            self.atoms.push((literal, constraint));
        }
    }

    /// `None` if the product would be very large.
    fn expand(&self, left: &Linear, right: &Linear) -> Option<Polynomial> {
        let factors =
            |var| Polynomial::monomial(self.factors.get(&var).cloned().unwrap_or_else(|| vec![var]));
        Polynomial::from_linear(left, factors).times(&Polynomial::from_linear(right, factors))
    }

    /// The forms of the comparisons that hold in the model, those nearest to equality first.
    fn known_forms(&self, model: &Model) -> Vec<Linear> {
        let holding = self.atoms.iter().filter_map(|(literal, constraint)| match () {
            _ if model.is_true(*literal) => Some(constraint.clone()),
            _ if model.is_true(!*literal) => constraint.negated(),
            _ => None,
        });
        let ordering = holding.filter(|constraint| *constraint.relation() != Relation::Ne);
        let mut forms: Vec<Linear> = ordering.map(|constraint| constraint.form().clone()).collect();
        forms.sort_by_cached_key(|form| (value_in(model, form).abs(), form.clone()));
        forms.dedup();
        forms
    }
}

fn exact(monomial: &[Var], model: &Model) -> Num {
    monomial.iter().fold(Num::ONE, |product, var| product * model.value(*var))
}

impl Prover<'_> {
    pub(super) fn product(&mut self, left: &Linear, right: &Linear) -> Linear {
        if let Some((by, form)) = left.as_constant().zip(Some(right)).or(right.as_constant().zip(Some(left)))
        {
            let widest =
                form.terms().iter().map(|(_, factor)| factor.bits()).fold(form.constant().bits(), u64::max);
            return match by.bits().min(widest) > 1 && by.bits() + widest > MOST_BITS {
                true => self.fresh(by.is_integer() && form.is_integral(), &Interval::ALL).into(),
                false => form.scaled(by),
            };
        }
        let product = self.multiply_out(left, right).unwrap_or_else(|| {
            let (left, right) = (self.alias(left), self.alias(right));
            self.multiply_out(&left, &right).expect("a product of two variables is small")
        });
        self.products.written.extend(product.vars());
        product
    }

    fn multiply_out(&mut self, left: &Linear, right: &Linear) -> Option<Linear> {
        self.products.expand(left, right)?.linearised(|monomial| self.monomial(monomial).as_var())
    }

    fn monomial(&mut self, factors: &[Var]) -> Linear {
        match (factors, self.products.by_factors.get(factors)) {
            ([], _) => return 1.into(),
            ([var], _) | (_, Some(var)) => return (*var).into(),
            _ => {}
        }
        let is_square = factors.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1]);
        let range = if is_square { Interval::at_least(Num::ZERO) } else { Interval::ALL };
        let var = self.fresh(factors.iter().all(|factor| factor.is_integer()), &range);
        self.products.by_factors.insert(factors.to_vec(), var);
        self.products.factors.insert(var, factors.to_vec());
        for factor in factors {
            self.depend(self.in_use(var), &(*factor).into());
        }
        var.into()
    }

    fn live_products(&self, model: &Model) -> Vec<(Var, Monomial)> {
        let live = self.products.factors.iter().filter(|(var, _)| model.is_true(self.in_use(**var)));
        live.map(|(var, factors)| (*var, factors.clone())).collect()
    }

    fn has_wrong_product(&self, model: &Model) -> bool {
        self.live_products(model).iter().any(|(var, factors)| {
            self.products.written.contains(var) && model.value(*var) != exact(factors, model)
        })
    }

    /// Whether the model gets a product wrong. If so, lemmas are added that it breaks.
    pub(super) fn refine_products(&mut self, model: &Model, round: usize, budget: &mut Budget) -> bool {
        if !self.has_wrong_product(model) {
            return false;
        }
        let (live, known) = (self.live_products(model), self.products.known_forms(model));
        let wrong = || live.iter().filter(|(var, factors)| model.value(*var) != exact(factors, model));
        let is_lone_square = matches!(&live[..], [(_, factors)] if matches!(factors[..], [x, y] if x == y));
        let tangents_alone = is_lone_square && round < TANGENT_ROUNDS;
        let mut broken = Vec::new();
        for (var, factors) in wrong().filter(|_| !tangents_alone) {
            for (p, q) in self.candidates(factors, &live, &known, model) {
                budget.spend(20 * (p.terms().len() + 1) * (q.terms().len() + 1));
                broken.extend(self.cost_if_broken(&p, &q, model).map(|cost| (cost, *var, p, q)));
            }
            if budget.is_spent() {
                return true;
            }
        }
        broken.sort_by_key(|(cost, ..)| *cost);
        let mut room = [PLAIN_LEMMAS, LEMMAS_WITH_NEW_MONOMIALS];
        for ((new, _), var, p, q) in broken {
            let room = &mut room[new.min(1)];
            if *room > 0 && self.state_signs(var, &p, &q) {
                *room -= 1;
            }
        }
        for (var, factors) in wrong() {
            if self.products.written.contains(var) {
                self.state_tangent(*var, factors, model);
            }
        }
        true
    }

    /// Pairs of forms whose product has the monomial in it.
    fn candidates(
        &mut self,
        factors: &[Var],
        live: &[(Var, Monomial)],
        known: &[Linear],
        model: &Model,
    ) -> Vec<(Linear, Linear)> {
        let mut pairs = Vec::new();
        if let [x, y] = *factors
            && [x, y].iter().all(|var| live.iter().any(|(_, square)| square[..] == [*var, *var]))
        {
            let (x, y) = (Linear::from(x), Linear::from(y));
            pairs.extend([&x - &y, &x + &y].map(|form| (form.clone(), form)));
        }
        for (first, rest) in splits(factors) {
            let (own, other) = (Linear::from(first), self.monomial(&rest));
            let about = |form: &Linear| -> Vec<Linear> {
                let mentioning = known.iter().filter(|known| form.vars().all(|var| known.mentions(var)));
                [form].into_iter().chain(mentioning.take(FORMS_TRIED)).cloned().collect()
            };
            let (mut lefts, rights) = (about(&own), about(&other));
            for (other_factor, remaining) in live.iter().flat_map(|(_, factors)| splits(factors)) {
                let gap = &own - &other_factor.into();
                if remaining == rest && other_factor != first {
                    // Two integers that differ do so by at least one.
                    let step = Num::int(value_in(model, &gap).signum() * i64::from(gap.is_integral()));
                    lefts.push(gap.offset(&-step));
                } else if rest == [first] && remaining == [other_factor] && other_factor != first {
                    pairs.push((gap, &own + &other_factor.into()));
                }
            }
            pairs.extend(lefts.iter().flat_map(|p| rights.iter().map(move |q| (p.clone(), q.clone()))));
        }
        pairs
    }

    /// If the model gives `p * q` the wrong sign: how many new monomials the lemma needs, and its length.
    fn cost_if_broken(&self, p: &Linear, q: &Linear, model: &Model) -> Option<(usize, usize)> {
        let (mut value, mut new, expansion) = (Num::ZERO, 0, self.products.expand(p, q)?);
        for (monomial, factor) in expansion.terms() {
            let var = self.products.by_factors.get(monomial).filter(|var| model.is_true(self.in_use(**var)));
            new += usize::from(monomial.len() > 1 && var.is_none()) * (monomial.len().max(2) - 1);
            value += &(var.map_or_else(|| exact(monomial, model), |var| model.value(*var)) * factor);
        }
        let sign = value_in(model, p).signum() * value_in(model, q).signum();
        (value.signum() != sign && new <= 3).then_some((new, expansion.terms().count()))
    }

    fn state_tangent(&mut self, var: Var, factors: &[Var], model: &Model) {
        if factors.iter().any(|factor| model.value(*factor).bits() > TANGENT_BITS) {
            return;
        }
        let rest = self.monomial(&factors[1..]);
        self.products.written.extend(rest.vars());
        let p = Linear::from(factors[0]).offset(&-model.value(factors[0]));
        let q = rest.offset(&-exact(&factors[1..], model));
        self.state_signs(var, &p, &q);
        // No integer lies between two neighbours, so a square is above their secant.
        if p == q && p.is_integral() {
            for step in [Num::ONE, Num::int(-1)] {
                self.state_signs(var, &p, &p.offset(&step));
            }
        }
    }

    /// Adds the lemma for `p * q` to the definition of `var`; false if it is not new.
    fn state_signs(&mut self, var: Var, p: &Linear, q: &Linear) -> bool {
        if !self.products.stated.insert((p.min(q).clone(), p.max(q).clone())) {
            return false;
        }
        let Some(product) = self.multiply_out(p, q) else { return false };
        let [p, q, product] = [p, q, &product].map(|form| {
            [form.clone(), -form].map(|side| self.solver.atom(&Constraint::new(side, Relation::Le)))
        });
        for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let sign = usize::from(a == b);
            let weak = self.implies([p[a], q[b]], product[sign]);
            let strict = self.implies([!p[a], !q[b]], !product[1 - sign]);
            self.define(var, weak);
            self.define(var, strict);
        }
        true
    }
}
