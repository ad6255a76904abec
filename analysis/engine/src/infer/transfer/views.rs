//! Keeping views up to date: finite differencing, met with re-evaluation, and Coerce (Elder, Gopan and
//! Reps, "View-augmented abstractions").

use holds_domains::{Constraint, Domain, Interval, Linear, Num, Var};

use super::{Branch, Transfer};
use crate::infer::space::narrow;
use crate::polynomial::{Monomial, Polynomial, splits};

/// How far a change spreads between views and variables.
const COERCE_DEPTH: usize = 2;

impl Transfer<'_> {
    /// The polynomial over the dimensions that stand for its products here.
    pub(super) fn viewed(&self, polynomial: &Polynomial) -> Option<Linear> {
        self.space.views.linearised(polynomial).filter(|form| self.are_views_tracked(form))
    }

    pub(super) fn are_views_tracked(&self, form: &Linear) -> bool {
        form.vars().all(|dimension| self.is_view_tracked(dimension))
    }

    fn is_view_tracked(&self, dimension: Var) -> bool {
        self.space.views.vars_of(dimension).into_iter().all(|var| self.is_tracked(var))
    }

    pub(super) fn assign_with_views(&self, branch: &mut Branch, target: Var, value: &Linear) {
        let views = &self.space.views;
        let polynomial = self.polynomial(branch, value);
        let mut futures: Vec<(Var, Option<Linear>)> = vec![(target, Some(value.clone()))];
        for (dimension, monomial) in views.monomials.iter().filter(|(_, monomial)| monomial.contains(&target))
        {
            let future = Polynomial::monomial(monomial.clone()).substitute(target, &polynomial);
            let future = future.filter(|_| self.is_view_tracked(*dimension));
            futures.push((*dimension, future.and_then(|future| self.viewed_with_constants(branch, future))));
        }
        for (dimension, sum) in
            views.sums.iter().filter(|(dimension, _)| views.vars_of(*dimension).contains(&target))
        {
            let future = differenced(*dimension, sum, &futures).filter(|_| self.is_view_tracked(*dimension));
            futures.push((*dimension, future.map(|form| views.reformulated(&form).unwrap_or(form))));
        }
        let shorter = views.reformulated(value).filter(|form| self.are_views_tracked(form));
        let range = shorter.map(|form| branch.store.scalars.bounds(&form));
        let changed: Vec<Var> = futures.iter().map(|(dimension, _)| *dimension).collect();
        self.assign_together(branch, futures);
        branch.store.assume_all(&Constraint::within(&target.into(), &range.unwrap_or(Interval::ALL)));
        self.coerce(branch, &changed);
    }

    /// The polynomial over views. Where a product has no view, factors of known value are replaced by it.
    fn viewed_with_constants(&self, branch: &Branch, mut polynomial: Polynomial) -> Option<Linear> {
        loop {
            if let Some(form) = self.viewed(&polynomial) {
                return Some(form);
            }
            let unviewed = polynomial
                .nonlinear_monomials()
                .filter(|monomial| self.space.views.dimension_of(monomial).is_none());
            let constant =
                |var: &Var| Some((*var, branch.store.scalars.bounds(&(*var).into()).as_point()?.clone()));
            let (var, value) = unviewed.flatten().find_map(constant)?;
            polynomial = polynomial.substitute(var, &Polynomial::from(&Linear::from(value)))?;
        }
    }

    /// Every value is read before any dimension changes; `None` forgets.
    fn assign_together(&self, branch: &mut Branch, mut pending: Vec<(Var, Option<Linear>)>) {
        while !pending.is_empty() {
            let is_needed = |dimension: Var| {
                pending.iter().any(|(own, value)| {
                    *own != dimension && value.as_ref().is_some_and(|v| v.mentions(dimension))
                })
            };
            match pending.iter().position(|(dimension, _)| !is_needed(*dimension)) {
                Some(at) => match pending.remove(at) {
                    (dimension, Some(value)) => branch.store.assign(dimension, &value),
                    (dimension, None) => branch.store.forget(dimension),
                },
                None => {
                    let (old, copy) = (pending[0].0, self.temporary(pending[0].0.is_integer()));
                    branch.store.assign(copy, &old.into());
                    for value in pending.iter_mut().filter_map(|(_, value)| value.as_mut()) {
                        *value = value.substitute(old, &copy.into());
                    }
                }
            }
        }
    }

    /// Spreads what is known of the changed dimensions to the views they belong to, and back.
    pub(super) fn coerce(&self, branch: &mut Branch, changed: &[Var]) {
        let views = &self.space.views;
        let mut changed = changed.to_vec();
        for _ in 0..if views.is_empty() { 0 } else { COERCE_DEPTH } {
            let is_touched = |dimension: Var| changed.contains(&dimension);
            let mut tightened = Vec::new();
            for (dimension, monomial) in &views.monomials {
                let factorings = self.factorings(monomial);
                let parts = factorings.iter().flat_map(|(a, b)| [*a, *b]).chain(monomial.iter().copied());
                if parts.chain([*dimension]).any(is_touched) && self.is_view_tracked(*dimension) {
                    tightened.extend(self.coerce_product(branch, *dimension, monomial, &factorings));
                }
            }
            for (dimension, sum) in &views.sums {
                if sum.vars().chain([*dimension]).any(is_touched) && self.is_view_tracked(*dimension) {
                    branch.store.assume(&Constraint::equal(&(*dimension).into(), sum));
                }
            }
            changed = tightened;
        }
    }

    /// The ways to write a monomial as a variable times another dimension.
    fn factorings(&self, monomial: &Monomial) -> Vec<(Var, Var)> {
        let factoring = |(var, rest): (Var, Monomial)| Some((var, self.space.views.dimension_of(&rest)?));
        splits(monomial).filter_map(factoring).collect()
    }

    /// Returns the dimensions whose ranges shrank.
    fn coerce_product(
        &self,
        branch: &mut Branch,
        view: Var,
        monomial: &Monomial,
        factorings: &[(Var, Var)],
    ) -> Vec<Var> {
        let mut tightened = Vec::new();
        let range_of = |branch: &Branch, var: Var| branch.store.scalars.bounds(&var.into());
        let mut tighten = |branch: &mut Branch, var: Var, range: Interval| {
            let range = narrow(&range.rounded_outward(128));
            if !range_of(branch, var).is_subset(&range) {
                branch.store.assume_all(&Constraint::within(&var.into(), &range));
                tightened.push(var);
            }
        };
        let powers =
            monomial.chunk_by(|a, b| a == b).map(|run| range_of(branch, run[0]).power(run.len() as u32));
        let evaluated = powers.fold(Interval::point(Num::ONE), |product, power| product.times(&power));
        tighten(branch, view, evaluated);
        for &(left, right) in factorings {
            let (a, b, product) = (range_of(branch, left), range_of(branch, right), range_of(branch, view));
            if left == right {
                let root = product
                    .high_value()
                    .filter(|high| !high.is_negative())
                    .map(|high| high.floor_sqrt() + Num::from(!left.is_integer()));
                tighten(branch, left, root.map_or(Interval::ALL, |root| Interval::closed(-&root, root)));
            } else {
                tighten(branch, view, a.times(&b));
            }
            for (factor, other) in [(a, right), (b, left)] {
                if let Some(constant) = factor.as_point() {
                    branch
                        .store
                        .assume(&Constraint::equal(&view.into(), &Linear::from(other).scaled(constant)));
                } else if !factor.contains(&Num::ZERO) && !product.is_all() {
                    tighten(branch, other, product.over(&factor));
                }
            }
        }
        tightened
    }
}

/// A sum's next value, as its present one plus the change of each of its parts.
fn differenced(dimension: Var, sum: &Linear, futures: &[(Var, Option<Linear>)]) -> Option<Linear> {
    let mut change = Linear::default();
    for (part, future) in futures.iter().filter(|(part, _)| sum.mentions(*part)) {
        change.add_scaled(&(future.as_ref()? - &(*part).into()), &sum.coefficient(*part));
    }
    // Where a part is overwritten, the old sum would only have to be taken apart again.
    let afresh = sum + &change;
    Some(if afresh.terms().len() <= change.terms().len() { afresh } else { &change + &dimension.into() })
}
