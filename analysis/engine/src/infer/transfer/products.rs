//! Products of known inequalities: from `i < rows` and `0 <= columns`, a bound on `i * columns`.
//!
//! This is Handelman's method, cut off at products of two: each monomial becomes a dimension of its own,
//! and the linear solver looks for a contradiction.

use std::collections::BTreeMap;

use holds_domains::{Constraint, Linear, Num, Relation, Var};
use holds_numbers::var_ranges;

use super::checks::is_unsatisfiable;
use super::{Branch, Transfer};
use crate::infer::space::is_wide;
use crate::polynomial::{Monomial, Polynomial};

const MOST_FACTORS: usize = 20;
const MOST_EQUATION_PRODUCTS: usize = 200;

/// `polynomial relation 0`.
type Fact = (Polynomial, Relation);

impl Transfer<'_> {
    pub(super) fn products_contradict(&self, branch: &Branch) -> bool {
        let facts = self.facts_around(branch, &[]);
        let facts = facts
            .iter()
            .map(|fact| (self.polynomial(branch, fact.form()), fact.relation().clone()))
            .collect();
        let mut facts = with_equations_solved(facts);
        let mut monomials: Vec<Monomial> =
            facts.iter().flat_map(|(fact, _)| fact.nonlinear_monomials()).cloned().collect();
        monomials.sort();
        monomials.dedup();
        facts.extend(products_of_inequalities(&facts, &monomials));
        facts.extend(multiples_of_equations(&facts, &monomials));
        facts.extend(squares(&monomials));
        is_unsatisfiable(linearised(&facts))
    }
}

/// Solves each linear equation for one variable and puts that in everywhere else.
fn with_equations_solved(mut facts: Vec<Fact>) -> Vec<Fact> {
    let inequalities: Vec<Polynomial> = facts
        .iter()
        .filter(|(_, relation)| *relation == Relation::Le)
        .map(|(fact, _)| fact.clone())
        .collect();
    for (fact, relation) in &mut facts {
        if *relation == Relation::Le && inequalities.contains(&fact.scaled(&Num::int(-1))) {
            *relation = Relation::Eq;
        }
    }
    for at in 0..facts.len() {
        let Some(form) = facts[at].0.linearised(|_| None).filter(|_| facts[at].1 == Relation::Eq) else {
            continue;
        };
        let Some((var, factor)) =
            form.terms().iter().max_by_key(|(var, factor)| (factor.abs().is_one(), *var))
        else {
            continue;
        };
        let value = Polynomial::from(&form.without(*var).scaled(&-(Num::ONE / factor)));
        for (_, (fact, _)) in
            facts.iter_mut().enumerate().filter(|(other, (fact, _))| *other != at && fact.mentions(*var))
        {
            if let Some(simpler) = fact.substitute(*var, &value) {
                *fact = simpler;
            }
        }
    }
    facts
}

fn products_of_inequalities(facts: &[Fact], monomials: &[Monomial]) -> Vec<Fact> {
    let is_factor = |var: Var| monomials.iter().any(|monomial| monomial.contains(&var));
    let mut factors: Vec<Constraint> = (facts.iter())
        .filter(|(_, relation)| matches!(relation, Relation::Le | Relation::Lt))
        .filter_map(|(fact, relation)| Some(Constraint::new(fact.linearised(|_| None)?, relation.clone())))
        .filter(|fact| fact.vars().any(is_factor))
        .collect();
    factors.sort_by_key(|fact| {
        (
            !fact.vars().all(is_factor),
            is_wide(fact.form().constant()),
            fact.form().terms().len(),
            fact.clone(),
        )
    });
    factors.dedup();
    factors.truncate(MOST_FACTORS);
    let mut products = Vec::new();
    for (at, a) in factors.iter().enumerate() {
        let first = Polynomial::from(&-a.form());
        for b in &factors[at..] {
            let is_strict = *a.relation() == Relation::Lt && *b.relation() == Relation::Lt;
            let product = first.times(&Polynomial::from(b.form()));
            products.extend(
                product.map(|product| (product, if is_strict { Relation::Lt } else { Relation::Le })),
            );
        }
    }
    let degree = monomials.iter().map(Vec::len).max().unwrap_or(0);
    let nonlinear = facts
        .iter()
        .filter(|(fact, relation)| *relation == Relation::Le && (2..degree).contains(&fact.degree()));
    for (fact, _) in nonlinear.take(MOST_FACTORS) {
        let multiples = factors.iter().filter_map(|factor| fact.times(&Polynomial::from(&-factor.form())));
        products.extend(multiples.map(|product| (product, Relation::Le)));
    }
    products
}

/// Each equation times those monomials that turn one of its terms into a monomial of the facts.
fn multiples_of_equations(facts: &[Fact], monomials: &[Monomial]) -> Vec<Fact> {
    let mut multiples = Vec::new();
    for (equation, _) in
        facts.iter().filter(|(fact, relation)| *relation == Relation::Eq && fact.degree() > 1)
    {
        let mut factors: Vec<Monomial> = (equation.terms())
            .flat_map(|(term, _)| monomials.iter().filter_map(|monomial| quotient(monomial, term)))
            .filter(|factor| (1..=2).contains(&factor.len()))
            .collect();
        factors.sort_by_key(|factor| (factor.len(), factor.clone()));
        factors.dedup();
        multiples
            .extend(factors.into_iter().filter_map(|factor| equation.times(&Polynomial::monomial(factor))));
    }
    multiples.into_iter().take(MOST_EQUATION_PRODUCTS).map(|multiple| (multiple, Relation::Eq)).collect()
}

fn quotient(monomial: &Monomial, divisor: &Monomial) -> Option<Monomial> {
    let mut rest = monomial.clone();
    for var in divisor {
        rest.remove(rest.iter().position(|own| own == var)?);
    }
    Some(rest)
}

/// `x * x >= 0`; `x * x >= abs(x)` on integers; `x * x + y * y >= 2 * abs(x * y)`.
fn squares(monomials: &[Monomial]) -> Vec<Fact> {
    let mut pairs: Vec<(Linear, Linear)> = Vec::new();
    for monomial in monomials {
        let [x, y] = monomial[..] else { continue };
        let (a, b) = (Linear::from(x), Linear::from(y));
        pairs.extend([&a + &b, &a - &b].map(|sum| (sum.clone(), sum)));
        if x == y && x.is_integer() {
            pairs.extend([1, -1].map(|step| (a.clone(), a.offset(&Num::int(step)))));
        }
    }
    let product =
        |(a, b): (Linear, Linear)| Some((Polynomial::from(&a).times(&Polynomial::from(&-&b))?, Relation::Le));
    pairs.into_iter().filter_map(product).collect()
}

fn linearised(facts: &[Fact]) -> Vec<Constraint> {
    let mut dimensions: BTreeMap<Monomial, Var> = BTreeMap::new();
    let mut dimension = |monomial: &Monomial| {
        let next = Var::new(
            2 * var_ranges::TEMPORARIES + dimensions.len() as u32,
            monomial.iter().all(|var| var.is_integer()),
        );
        Some(*dimensions.entry(monomial.clone()).or_insert(next))
    };
    facts
        .iter()
        .filter_map(|(fact, relation)| {
            Some(Constraint::new(fact.linearised(&mut dimension)?, relation.clone()))
        })
        .collect()
}
