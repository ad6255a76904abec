//! Solving linear constraints together with products of symbols.
//!
//! A product is a free symbol at first. Where a model gets it wrong, a factor is pinned to a promising value,
//! and if that fails, tangent planes rule the model out (Cimatti, Griggio, Irfan, Roveri and Sebastiani,
//! "Incremental linearization for satisfiability and verification modulo nonlinear arithmetic", 2018).

use std::collections::BTreeMap;

use holds_domains::{Constraint, Linear, Num, Var};
use holds_solver::{Answer, Budget, Formula, Model};

const MOST_ROUNDS: usize = 12;
/// How many divisors below the square root are tried, and how many above 1.
const TRIAL_DIVISORS: i64 = 1500;
/// Points with larger coordinates get no tangent: the numbers would grow with each round.
const MOST_BITS: u64 = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Product {
    pub result: Var,
    pub factors: [Var; 2],
}

/// `Sat` has a model in which the products are exact.
pub(super) fn solve(mut parts: Vec<Formula>, products: &[Product], budget: &mut Budget) -> Answer {
    let ask = |parts: Vec<Formula>, budget: &mut Budget| {
        budget.spend(100 + 80 * parts.len());
        holds_solver::solve(&Formula::And(parts), budget)
    };
    for round in 0..MOST_ROUNDS {
        let model = match ask(parts.clone(), budget) {
            Answer::Sat(model) if !products.iter().all(|product| product.holds_in(&model)) => model,
            answer => return answer,
        };
        let pinned =
            parts.iter().cloned().chain(pins(products, &model, round).into_iter().map(Formula::from));
        if let Answer::Sat(model) = ask(pinned.collect(), budget) {
            return Answer::Sat(model);
        }
        let wrong = products.iter().filter(|product| !product.holds_in(&model));
        parts.extend(wrong.flat_map(|product| product.tangents(&model)));
    }
    Answer::Unknown
}

/// Linear constraints that make every product exact. Each round chooses differently.
fn pins(products: &[Product], model: &Model, round: usize) -> Vec<Constraint> {
    let mut values = BTreeMap::new();
    let mut constraints = Vec::new();
    for product in products {
        let [mut pinned, mut free] = product.factors;
        if !values.contains_key(&pinned) && (values.contains_key(&free) || round % 2 == 1) {
            (pinned, free) = (free, pinned);
        }
        let value = values.entry(pinned).or_insert_with(|| product.promising(pinned, model, round)).clone();
        constraints.push(Constraint::equal(&pinned.into(), &value.clone().into()));
        constraints.push(Constraint::equal(&product.result.into(), &Linear::from(free).scaled(&value)));
        if let Some(other) = values.get(&free) {
            values.insert(product.result, value * other);
        }
    }
    constraints
}

impl Product {
    pub fn symbols(self) -> [Var; 3] {
        [self.result, self.factors[0], self.factors[1]]
    }

    fn holds_in(self, model: &Model) -> bool {
        model.value(self.result) == model.value(self.factors[0]) * model.value(self.factors[1])
    }

    /// A value for a factor: its own, a root of the product's, or a divisor of it.
    fn promising(self, factor: Var, model: &Model, round: usize) -> Num {
        let (own, wanted) = (model.value(factor), model.value(self.result).abs());
        let sign = Num::int(if own.is_negative() { -1 } else { 1 });
        let root = || (wanted.numerator() * wanted.denominator()).floor_sqrt() / wanted.denominator();
        let square = self.factors[0] == self.factors[1];
        match round / 2 % 3 {
            _ if self.holds_in(model) => own,
            _ if square => sign * if round.is_multiple_of(2) { root() } else { root().floor() + Num::ONE },
            1 => wanted
                .to_i64()
                .zip(root().to_i64())
                .and_then(divisor)
                .map_or(own, |divisor| sign * Num::int(divisor)),
            2 => sign * (root().floor() + Num::ONE),
            _ => own,
        }
    }

    /// What `(x - a) * (y - b)` having the sign of its factors says about the product `x * y`.
    fn tangents(self, model: &Model) -> Vec<Formula> {
        let [a, b] = self.factors.map(|factor| model.value(factor));
        if a.bits() + b.bits() > MOST_BITS {
            return Vec::new();
        }
        let [x, y] = self.factors.map(Linear::from);
        let (dx, dy) = (x.offset(&-&a), y.offset(&-&b));
        let rest = (&(&Linear::from(self.result) - &x.scaled(&b)) - &y.scaled(&a)).offset(&(a * b));
        let zero = Linear::default();
        let lemma = |(first, second): (i64, i64)| {
            let signed = |form: &Linear, sign: i64| form.scaled(&Num::int(sign));
            let unless =
                [Constraint::lt(&signed(&dx, first), &zero), Constraint::lt(&signed(&dy, second), &zero)];
            Formula::or(unless.into_iter().chain([Constraint::le(&zero, &signed(&rest, first * second))]))
        };
        [(1, 1), (1, -1), (-1, 1), (-1, -1)].map(lemma).into()
    }
}

/// A divisor above 1, as near to the square root as a short search finds.
fn divisor((number, root): (i64, i64)) -> Option<i64> {
    let near_root = (2..=root).rev().take(TRIAL_DIVISORS as usize);
    near_root.chain((2..root.min(TRIAL_DIVISORS)).rev()).find(|divisor| number % divisor == 0)
}
