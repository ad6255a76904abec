//! Bounds, tests and assignments for any linear form, by pairing its terms (Miné's tutorial, 5.4).

use smallvec::SmallVec;

use super::closure::Empty;
use super::graph::{Graph, Literal};
use super::limit::Limit;
use crate::{Linear, Num, Var};

/// Longer forms are evaluated term by term, and longer tests are only checked.
const MAX_PAIRED_TERMS: usize = 16;
/// Longer tests and assignments give unary bounds only.
const MAX_RELATED_TERMS: usize = 8;
/// The search for the best pairing turns greedy after this many pairs.
const PAIRING_BUDGET: usize = 64;

/// A sum of literals with weights that are not negative, plus a constant.
#[derive(Clone)]
pub(super) struct Sum {
    terms: SmallVec<[(Literal, Num); 4]>,
    constant: Limit,
}

impl Sum {
    /// `form`, or its negation. An open constant stands for a little less than itself.
    pub(super) fn new(form: &Linear, negated: bool, open: bool) -> Sum {
        let term = |(var, factor): &(Var, Num)| {
            (Literal { var: *var, negated: factor.is_negative() != negated }, factor.abs())
        };
        let constant = if negated { -form.constant() } else { form.constant().clone() };
        Sum { terms: form.terms().iter().map(term).collect(), constant: Limit::new(constant, open) }
    }

    /// Takes `weight` times its literal away from a term.
    fn less(&self, at: usize, weight: &Num) -> Sum {
        let mut rest = self.clone();
        let (literal, own) = &self.terms[at];
        rest.terms[at] = if own >= weight { (*literal, own - weight) } else { (!*literal, weight - own) };
        rest
    }

    /// The two literals of a sum that one cell can bound, and their common weight.
    pub(super) fn as_pair(&self, sums: bool) -> Option<(Literal, Literal, &Num)> {
        match &self.terms[..] {
            [(a, weight), (b, other)] if weight == other && (sums || a.negated != b.negated) => {
                Some((*a, *b, weight))
            }
            _ => None,
        }
    }
}

impl Graph {
    pub(super) fn upper(&self, mut sum: Sum) -> Limit {
        if sum.terms.len() > MAX_PAIRED_TERMS {
            let terms = sum.terms.iter().map(|(literal, weight)| self.unary(*literal).times(weight));
            return terms.fold(sum.constant.clone(), |total, term| total.plus(&term));
        }
        self.best_pairing(&mut sum.terms, &mut { PAIRING_BUDGET }).plus(&sum.constant)
    }

    /// The first term is bounded together with a later one, as far as both weights go, or alone.
    fn best_pairing(&self, terms: &mut [(Literal, Num)], budget: &mut usize) -> Limit {
        let Some((first, weight)) = terms.first().cloned() else { return Limit::ZERO };
        if weight.is_zero() {
            return self.best_pairing(&mut terms[1..], budget);
        }
        let mut best = Limit::Infinite;
        for at in 1..terms.len() {
            let (partner, available) = terms[at].clone();
            let Some(pair) = self.relation(first, partner).filter(|_| !available.is_zero()) else { continue };
            let shared = (&weight).min(&available);
            (terms[0].1, terms[at].1) = (&weight - shared, &available - shared);
            *budget = budget.saturating_sub(1);
            best = best.min(pair.times(shared).plus(&self.best_pairing(terms, budget)));
            (terms[0].1, terms[at].1) = (weight.clone(), available);
            if *budget == 0 {
                return best;
            }
        }
        match self.unary(first) {
            Limit::Infinite => best,
            alone => best.min(alone.times(&weight).plus(&self.best_pairing(&mut terms[1..], budget))),
        }
    }

    /// Assumes that `slack` is not negative.
    pub(super) fn assume(&mut self, slack: &Sum, sums: bool) -> Result<(), Empty> {
        let terms = &slack.terms;
        if let Some((a, b, weight)) = slack.as_pair(sums) {
            return self.add_binary(!a, !b, &slack.constant.over(weight));
        } else if let [(literal, weight)] = &terms[..] {
            return self.add_unary(!*literal, &slack.constant.over(weight));
        } else if self.upper(slack.clone()) < Limit::ZERO {
            return Err(Empty);
        } else if terms.len() > MAX_PAIRED_TERMS {
            return Ok(());
        }
        for (at, (literal, weight)) in terms.iter().enumerate() {
            self.add_unary(!*literal, &self.upper(slack.less(at, weight)).over(weight))?;
        }
        for (i, (a, first)) in terms.iter().enumerate().filter(|_| terms.len() <= MAX_RELATED_TERMS) {
            for (j, (b, second)) in terms[..i].iter().enumerate() {
                let weights = [first, second].into_iter().take(1 + usize::from(first != second));
                for weight in weights.filter(|_| sums || a.negated != b.negated) {
                    self.add_binary(
                        !*a,
                        !*b,
                        &self.upper(slack.less(i, weight).less(j, weight)).over(weight),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Records an octagonal test without its consequences, and tells whether it was one.
    pub(super) fn record(&mut self, slack: &Sum, sums: bool) -> Result<bool, Empty> {
        if let [(literal, weight)] = &slack.terms[..] {
            self.lower(!*literal, &slack.constant.over(weight))?;
        } else if let Some((a, b, weight)) = slack.as_pair(sums) {
            self.lower_binary(!a, !b, &slack.constant.over(weight));
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    pub(super) fn assign(&mut self, var: Var, value: &Linear, sums: bool) -> Result<(), Empty> {
        if !value.mentions(var) {
            self.forget(var);
            return self.define(var, value, sums);
        }
        let is_shift = matches!(value.terms(), [(_, factor)] if factor.is_one());
        if is_shift && (value.constant().is_integer() || !var.is_integer()) {
            self.shift(var, value.constant());
            return Ok(());
        }
        let mut unused = (0..=u32::MAX >> 1).rev().map(|index| Var::new(index, var.is_integer()));
        let next = unused.find(|next| self.slot(*next).is_none() && !value.mentions(*next));
        let next = next.expect("some variable is unused");
        self.define(next, value, sums)?;
        self.forget(var);
        self.rename(next, var);
        Ok(())
    }

    /// Bounds a new variable, and its difference with each term of its value; closure finds the rest.
    fn define(&mut self, var: Var, value: &Linear, sums: bool) -> Result<(), Empty> {
        let sides = [false, true].map(|negated| (Literal { var, negated }, Sum::new(value, negated, false)));
        for (own, sum) in &sides {
            self.add_unary(*own, &self.upper(sum.clone()))?;
        }
        for (own, sum) in sides.iter().filter(|_| value.terms().len() <= MAX_RELATED_TERMS) {
            for (at, (literal, _)) in sum.terms.iter().enumerate() {
                if sums || own.negated == literal.negated {
                    self.add_binary(*own, !*literal, &self.upper(sum.less(at, &Num::ONE)))?;
                }
            }
        }
        Ok(())
    }
}
