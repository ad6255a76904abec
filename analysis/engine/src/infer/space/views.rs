//! Choosing views: extra dimensions that stand for expressions (Elder, Gopan and Reps, "View-augmented
//! abstractions"). The paper leaves the choice to the user; here it is drawn from the function.

use holds_domains::{Constraint, Domain, Linear, Num, Relation, State, Var};
use holds_numbers::var_ranges;
use holds_program::Action;

use super::seeds::{accumulated, before_the_end, compared, products};
use super::unwrapped;
use crate::graph::plan::{Liveness, Plan};
use crate::polynomial::{Monomial, Polynomial};

const MOST_MONOMIALS: usize = 28;
const MOST_SUMS: usize = 12;

#[derive(Debug, Default)]
pub(crate) struct Views {
    pub monomials: Vec<(Var, Monomial)>,
    /// Forms over variables and monomials' dimensions, which the domain could not bound by itself.
    pub sums: Vec<(Var, Linear)>,
}

impl Views {
    /// The declared views, and with `automatic` those that the function's own text suggests.
    pub fn choose(plan: &Plan, liveness: &Liveness, top: &State, automatic: bool) -> Views {
        let mut views = Views::default();
        let mut wanted: Vec<Polynomial> = plan.graph.views.iter().filter_map(Polynomial::from_expr).collect();
        let declared = wanted.len();
        if automatic {
            wanted.extend(compared(plan));
        }
        let mut monomials: Vec<Monomial> =
            wanted.iter().flat_map(Polynomial::nonlinear_monomials).cloned().collect();
        if automatic {
            monomials.extend(products(plan));
            monomials.extend(before_the_end(plan, &monomials));
            monomials.extend(accumulated(plan));
        }
        let is_tracked = |monomial: &Monomial| monomial.iter().all(|var| liveness.is_ever_live(*var));
        monomials
            .iter()
            .filter(|monomial| is_tracked(monomial))
            .for_each(|monomial| views.add_monomial(monomial));
        views.close_under_assignments(plan, is_tracked);
        // A call's saved arguments are no variables of the graph, and a view would carry them past the call.
        let is_in_graph = |var: &Var| var.index() < plan.graph.variables.len();
        for (at, polynomial) in wanted.iter().enumerate() {
            if polynomial.terms().all(|(monomial, _)| monomial.iter().all(is_in_graph))
                && let Some(form) = views.linearised(polynomial)
            {
                views.add_sum(form.with_constant(Num::ZERO), at < declared, top);
            }
        }
        views
    }

    pub fn is_empty(&self) -> bool {
        self.monomials.is_empty() && self.sums.is_empty()
    }

    fn next_dimension(&self, integer: bool) -> Var {
        Var::new(var_ranges::VIEWS + (self.monomials.len() + self.sums.len()) as u32, integer)
    }

    fn add_monomial(&mut self, monomial: &Monomial) {
        if self.monomials.len() < MOST_MONOMIALS && self.dimension_of(monomial).is_none() {
            let dimension = self.next_dimension(monomial.iter().all(|var| var.is_integer()));
            self.monomials.push((dimension, monomial.clone()));
        }
    }

    /// A declared sum stays as it is written: even `3 * x` lets an octagon say something new.
    fn add_sum(&mut self, form: Linear, is_declared: bool, top: &State) {
        let normal = |form: &Linear| Constraint::new(form.clone(), Relation::Eq).form().clone();
        let is_beyond_domain = || {
            let mut probe = top.clone();
            probe.assume(&Constraint::new(form.clone(), Relation::Le));
            form.terms().len() > 1 && !probe.bounds(&form).is_nonpositive()
        };
        let is_plain = form.as_constant().is_some() || form.as_var().is_some();
        let is_new = self.sums.iter().all(|(_, own)| normal(own) != normal(&form));
        if !is_plain && is_new && self.sums.len() < MOST_SUMS && (is_declared || is_beyond_domain()) {
            let form = if is_declared { form } else { normal(&form) };
            self.sums.push((self.next_dimension(form.is_integral()), form));
        }
    }

    /// Adds the monomials that differencing produces, as long as the degree does not grow.
    fn close_under_assignments(&mut self, plan: &Plan, is_tracked: impl Fn(&Monomial) -> bool) {
        let Some(degree) = self.monomials.iter().map(|(_, monomial)| monomial.len()).max() else { return };
        let assignments: Vec<(Var, Polynomial)> = (plan.actions())
            .filter_map(|action| match action {
                Action::Assign(target, value) => Some((*target, Polynomial::from_expr(&unwrapped(value))?)),
                _ => None,
            })
            .collect();
        let mut done = 0;
        while let Some((_, monomial)) = self.monomials.get(done) {
            let view = Polynomial::monomial(monomial.clone());
            let afterwards = assignments.iter().filter_map(|(target, value)| view.substitute(*target, value));
            for future in afterwards.filter(|future| future.degree() <= degree + 1) {
                let produced = future.nonlinear_monomials().filter(|monomial| is_tracked(monomial));
                produced.for_each(|monomial| self.add_monomial(monomial));
            }
            done += 1;
        }
    }

    pub fn dimension_of(&self, monomial: &[Var]) -> Option<Var> {
        match monomial {
            [var] => Some(*var),
            _ => self.monomials.iter().find(|(_, own)| own == monomial).map(|(dimension, _)| *dimension),
        }
    }

    pub fn monomial_of(&self, dimension: Var) -> Option<&Monomial> {
        self.monomials
            .get(dimension.index().checked_sub(var_ranges::VIEWS as usize)?)
            .map(|(_, monomial)| monomial)
    }

    pub fn sum_of(&self, dimension: Var) -> Option<&Linear> {
        self.sums
            .get(dimension.index().checked_sub(var_ranges::VIEWS as usize + self.monomials.len())?)
            .map(|(_, sum)| sum)
    }

    pub fn linearised(&self, polynomial: &Polynomial) -> Option<Linear> {
        polynomial.linearised(|monomial| self.dimension_of(monomial))
    }

    pub fn polynomial_of(&self, dimension: Var) -> Polynomial {
        match (self.monomial_of(dimension), self.sum_of(dimension)) {
            (Some(monomial), _) => Polynomial::monomial(monomial.clone()),
            (_, Some(sum)) => Polynomial::from_linear(sum, |part| self.polynomial_of(part)),
            _ => Polynomial::monomial(vec![dimension]),
        }
    }

    /// The variables that a dimension depends on.
    pub fn vars_of(&self, dimension: Var) -> Vec<Var> {
        match (self.monomial_of(dimension), self.sum_of(dimension)) {
            (Some(monomial), _) => monomial.clone(),
            (_, Some(sum)) => sum.vars().flat_map(|part| self.vars_of(part)).collect(),
            _ => vec![dimension],
        }
    }

    pub fn dimensions(&self) -> impl Iterator<Item = Var> + '_ {
        let monomials = self.monomials.iter().map(|(dimension, _)| *dimension);
        monomials.chain(self.sums.iter().map(|(dimension, _)| *dimension))
    }

    /// The form with the longest sum that occurs in it replaced by its dimension.
    pub fn reformulated(&self, form: &Linear) -> Option<Linear> {
        let occurrences = self.sums.iter().filter_map(|(dimension, sum)| {
            let (first, weight) = &sum.terms()[0];
            let factor = form.coefficient(*first) / weight;
            let mut rest = form.clone();
            rest.add_scaled(sum, &-&factor);
            rest.add_term(*dimension, &factor);
            (!factor.is_zero() && sum.vars().all(|var| !rest.mentions(var))).then_some(rest)
        });
        occurrences.min_by_key(|rest| rest.terms().len())
    }
}
