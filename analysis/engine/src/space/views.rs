//! Choosing views: extra dimensions that stand for expressions (Elder, Gopan and Reps, "View-augmented
//! abstractions"). The paper leaves the choice to the user; here it is drawn from the function.

use holds_domains::{Constraint, Domain, Linear, Num, Relation, State, Var};
use holds_program::{Action, CheckKind, Cond, Expr, NodeId};

use super::{FIRST_VIEW, unwrapped};
use crate::plan::{Kept, Plan};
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
    pub fn choose(plan: &Plan, kept: &Kept, top: &State, automatic: bool) -> Views {
        let mut views = Views::default();
        let mut wanted: Vec<Polynomial> = plan.graph.views.iter().filter_map(Polynomial::from_expr).collect();
        if automatic {
            wanted.extend(compared(plan));
        }
        let mut monomials: Vec<Monomial> =
            wanted.iter().flat_map(Polynomial::nonlinear_monomials).cloned().collect();
        if automatic {
            plan.actions().filter(|action| !is_overflow_check(plan, action)).for_each(|action| {
                products_in(action, &mut monomials);
            });
            monomials.extend(accumulated(plan));
        }
        let is_tracked = |monomial: &Monomial| monomial.iter().all(|var| kept.is_ever_kept(*var));
        monomials
            .iter()
            .filter(|monomial| is_tracked(monomial))
            .for_each(|monomial| views.add_monomial(monomial));
        views.close_under_assignments(plan, is_tracked);
        for polynomial in wanted {
            if let Some(form) = views.linearised(&polynomial) {
                views.add_sum(form, top);
            }
        }
        views
    }

    pub fn is_empty(&self) -> bool {
        self.monomials.is_empty() && self.sums.is_empty()
    }

    fn next_dimension(&self, integer: bool) -> Var {
        Var::new(FIRST_VIEW + (self.monomials.len() + self.sums.len()) as u32, integer)
    }

    fn add_monomial(&mut self, monomial: &Monomial) {
        if self.monomials.len() < MOST_MONOMIALS && self.dimension_of(monomial).is_none() {
            let dimension = self.next_dimension(monomial.iter().all(|var| var.is_integer()));
            self.monomials.push((dimension, monomial.clone()));
        }
    }

    fn add_sum(&mut self, form: Linear, top: &State) {
        let form = Constraint::new(form.with_constant(Num::ZERO), Relation::Eq).form().clone();
        if form.terms().len() < 2
            || self.sums.len() >= MOST_SUMS
            || self.sums.iter().any(|(_, own)| *own == form)
        {
            return;
        }
        let mut probe = top.clone();
        probe.assume(&Constraint::new(form.clone(), Relation::Le));
        if !probe.bounds(&form).is_nonpositive() {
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
        self.monomials.get(dimension.index().checked_sub(FIRST_VIEW as usize)?).map(|(_, monomial)| monomial)
    }

    pub fn sum_of(&self, dimension: Var) -> Option<&Linear> {
        self.sums
            .get(dimension.index().checked_sub(FIRST_VIEW as usize + self.monomials.len())?)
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
        self.monomials
            .iter()
            .map(|(dimension, _)| *dimension)
            .chain(self.sums.iter().map(|(dimension, _)| *dimension))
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

fn is_overflow_check(plan: &Plan, action: &Action) -> bool {
    matches!(action, Action::Check(id, _) if plan.graph.checks[id.index()] == CheckKind::Overflow)
}

/// The difference of the two sides of each comparison; those of checks first.
fn compared(plan: &Plan) -> Vec<Polynomial> {
    let mut actions: Vec<&Action> =
        plan.actions().filter(|action| !is_overflow_check(plan, action)).collect();
    actions.sort_by_key(|action| !matches!(action, Action::Check(..)));
    let mut differences = Vec::new();
    for condition in actions.into_iter().filter_map(Action::condition) {
        condition.walk_parts(&mut |part| {
            if let Cond::Compare(_, left, right) = part {
                let difference = Expr::binary(holds_program::Binary::Sub, left.clone(), right.clone());
                differences.extend(Polynomial::from_expr(&unwrapped(&difference)));
            }
        });
    }
    differences
}

/// The monomials of the largest polynomials in an action.
fn products_in(action: &Action, monomials: &mut Vec<Monomial>) {
    let mut covered: Vec<*const Expr> = Vec::new();
    action.walk(&mut |part| {
        if matches!(part, Expr::Binary(holds_program::Binary::Mul, ..))
            && !covered.contains(&std::ptr::from_ref(part))
            && let Some(polynomial) = Polynomial::from_expr(part)
        {
            part.walk(&mut |inner| covered.push(inner));
            monomials
                .extend(polynomial.nonlinear_monomials().filter(|monomial| monomial.len() <= 3).cloned());
        }
    });
}

/// Where a loop adds `step` to a sum and 1 to a counter, the sum grows as `step` times the counter.
pub(crate) fn accumulated(plan: &Plan) -> Vec<Monomial> {
    let mut monomials = Vec::new();
    for head in &plan.order.heads {
        let step = |action: &Action| {
            let Action::Assign(target, value) = action else { return None };
            let step = Polynomial::from_expr(&Expr::binary(
                holds_program::Binary::Sub,
                unwrapped(value),
                (*target).into(),
            ))?;
            (!step.mentions(*target)).then_some((*target, step))
        };
        let steps: Vec<(Var, Polynomial)> = plan.loop_actions(*head).filter_map(step).collect();
        let is_counter = |var: &Var| steps.iter().any(|(own, step)| own == var && step.degree() == 0);
        let written: Vec<Var> =
            plan.loop_actions(*head).flat_map(|action| action.writes(&plan.graph)).collect();
        let terms = steps.iter().flat_map(|(_, step)| step.terms()).map(|(term, _)| term);
        for term in terms.filter(|term| {
            !term.is_empty() && term.iter().all(|var| is_counter(var) || !written.contains(var))
        }) {
            let own_counter = term.iter().copied().find(is_counter);
            if let Some(counter) = own_counter.or_else(|| written.iter().copied().find(is_counter)) {
                let mut monomial = [&term[..], &[counter]].concat();
                monomial.sort();
                monomials.push(monomial);
            }
        }
        monomials.extend(counted_in_inner_loops(plan, *head));
    }
    monomials
}

/// A counter that runs on through all turns of an inner loop grows as their number times the outer counter.
fn counted_in_inner_loops(plan: &Plan, outer: NodeId) -> Vec<Monomial> {
    let is_count = |action: &Action| match action {
        Action::Assign(target, value) => {
            unwrapped(value).as_linear().is_some_and(|form| form.terms() == [(*target, Num::ONE)])
        }
        _ => false,
    };
    let written_by = |head: NodeId, counts: bool| -> Vec<Var> {
        plan.loop_actions(head)
            .filter(|action| is_count(action) == counts)
            .flat_map(|action| action.writes(&plan.graph))
            .collect()
    };
    let mut monomials = Vec::new();
    for &inner in
        plan.order.heads.iter().filter(|inner| **inner != outer && plan.order.is_inside(**inner, outer))
    {
        let (inner_counters, reset) = (written_by(inner, true), written_by(outer, false));
        let counter = written_by(outer, true).into_iter().find(|var| !inner_counters.contains(var));
        let Some(counter) = counter.filter(|_| inner_counters.iter().any(|var| !reset.contains(var))) else {
            continue;
        };
        let tests =
            plan.outgoing[inner.index()].iter().flat_map(|edge| plan.graph.edge(*edge).action.reads());
        let bounds = tests.filter(|var| !inner_counters.contains(var) && !reset.contains(var));
        monomials.extend(bounds.map(|bound| vec![bound.min(counter), bound.max(counter)]));
    }
    monomials
}
