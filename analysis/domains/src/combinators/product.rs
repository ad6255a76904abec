//! The reduced product of any domains (Cousot and Cousot; Miné's tutorial, 6.2).
//!
//! After a test or an assignment, the parts exchange what they know of the forms it touched. A join or a
//! widening is never reduced, as that could undo the widening; queries combine the parts instead.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::{Knowledge, distinct};
use crate::values::satisfying;
use crate::{Constraint, Domain, Interval, Linear, Num, Operation, Relation, State, Stride, Thresholds, Var};

/// How many equal forms a query tries.
const MAX_REWRITINGS: usize = 12;
/// A longer test is not followed by an exchange.
const MAX_EXCHANGED_TERMS: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Product {
    parts: SmallVec<[State; 3]>,
    /// The part whose equalities rewrite forms for the others.
    equational: Option<usize>,
    /// The forms that it knows to be zero.
    zeros: OnceLock<Arc<[Linear]>>,
}

/// Whether a domain keeps any equality but no inequality, so that listing its constraints is cheap.
fn is_equational(top: &State) -> bool {
    let keeps = |constraint: Constraint| {
        let mut state = top.clone();
        state.assume(&constraint);
        state.constraints().contains(&constraint)
    };
    let sum = Linear::new((0..3).map(|index| (Var::real(index), Num::ONE)), Num::ZERO);
    keeps(Constraint::new(sum, Relation::Eq)) && !keeps(Constraint::new(Var::real(0).into(), Relation::Le))
}

impl Product {
    pub(crate) fn new(tops: Vec<State>) -> Product {
        Product {
            equational: tops.iter().position(is_equational),
            parts: tops.into(),
            zeros: OnceLock::new(),
        }
    }

    fn with_parts(&self, parts: impl Iterator<Item = State>) -> Product {
        Product { parts: parts.collect(), equational: self.equational, zeros: OnceLock::new() }
    }

    fn pairwise(&self, other: &Product, combine: impl Fn(&State, &State) -> State) -> Product {
        self.with_parts(self.parts.iter().zip(&other.parts).map(|(ours, theirs)| combine(ours, theirs)))
    }

    fn each(&mut self, change: impl FnMut(&mut State)) {
        self.parts.iter_mut().for_each(change);
        self.zeros.take();
    }

    fn zeros(&self) -> &[Linear] {
        let Some(index) = self.equational else { return &[] };
        self.zeros.get_or_init(|| {
            let all = self.parts[index].constraints();
            all.iter().filter(|c| *c.relation() == Relation::Eq).map(|c| c.form().clone()).collect()
        })
    }

    /// Other forms with the value of `form`, those that take the fewest substitutions first.
    fn rewritings(&self, form: &Linear) -> Vec<Linear> {
        if self.equational.is_none() || form.terms().len() > MAX_EXCHANGED_TERMS {
            return Vec::new();
        }
        let (mut found, mut next) = (vec![form.clone()], 0);
        while let Some(current) = found.get(next).cloned() {
            let uses = self.zeros().iter().flat_map(|zero| zero.terms().iter().map(move |term| (zero, term)));
            for (zero, (var, factor)) in uses.filter(|(_, (var, _))| current.mentions(*var)) {
                let mut rewritten = current.clone();
                rewritten.add_scaled(zero, &(-current.coefficient(*var) / factor));
                if !found.contains(&rewritten) {
                    found.push(rewritten);
                }
                if found.len() > MAX_REWRITINGS {
                    return found.split_off(1);
                }
            }
            next += 1;
        }
        found.split_off(1)
    }

    fn knowledge(&self, form: &Linear) -> Knowledge {
        let mut known = Knowledge::of(form, &self.parts);
        if known.range.as_point().is_none() {
            for rewritten in self.rewritings(form) {
                let others =
                    self.parts.iter().enumerate().filter(|(index, _)| Some(*index) != self.equational);
                others.for_each(|(_, part)| known.learn(&part.bounds(&rewritten), part.stride(&rewritten)));
            }
        }
        known
    }

    /// Gives each part what all know about `form`, if that is `worthwhile`, and tells whether it is constant.
    fn exchange(&mut self, form: &Linear, worthwhile: impl Fn(&Knowledge) -> bool) -> bool {
        let own: SmallVec<[Interval; 3]> = self.parts.iter().map(|part| part.bounds(form)).collect();
        let mut known = Knowledge::of(form, []);
        self.parts.iter().zip(&own).for_each(|(part, range)| known.learn(range, part.stride(form)));
        let constant = known.range.as_point().is_some();
        if constant || known.range.is_empty() || worthwhile(&known) {
            self.parts.iter_mut().zip(&own).for_each(|(part, own)| known.refine(form, part, own));
        }
        if constant {
            self.zeros.take();
        }
        constant
    }

    /// Follows up a test that every part has assumed.
    fn reduce(&mut self, constraint: &Constraint) {
        let form = constraint.form();
        if self.is_bottom() || form.terms().len() > MAX_EXCHANGED_TERMS {
            return;
        }
        // The bounds of a longer form are passed on only where a stride may have moved them.
        let strided = |known: &Knowledge| known.stride != form.stride();
        let mut constant = form.terms().len() > 1 && self.exchange(form, strided);
        for var in form.vars() {
            constant |= self.exchange(&var.into(), |_| true);
        }
        if constant {
            let short = self.zeros().iter().filter(|zero| zero.terms().len() <= 2);
            let short: Vec<_> = short.map(|zero| Constraint::new(zero.clone(), Relation::Eq)).collect();
            self.each(|part| part.assume_all(&short));
        }
    }

    /// Before `var` loses its value, bounds the variables that an equality ties to it alone.
    fn bound_equal_variables(&mut self, var: Var) {
        let ties = self.zeros().iter().filter(|zero| zero.terms().len() == 2 && zero.mentions(var));
        for other in ties.map(|zero| zero.without(var)).collect::<Vec<_>>() {
            let known = self.knowledge(&other);
            for part in &mut self.parts {
                let own = part.bounds(&other);
                known.refine(&other, part, &own);
            }
        }
    }
}

impl Domain for Product {
    fn is_bottom(&self) -> bool {
        self.parts.iter().any(State::is_bottom)
    }

    fn leq(&self, other: &Product) -> bool {
        self.parts.iter().zip(&other.parts).all(|(ours, theirs)| ours.leq(theirs))
    }

    fn join(&self, other: &Product) -> Product {
        self.pairwise(other, State::join)
    }

    fn meet(&self, other: &Product) -> Product {
        self.pairwise(other, State::meet)
    }

    fn widen(&self, next: &Product, thresholds: &Thresholds) -> Product {
        self.pairwise(next, |ours, theirs| ours.widen(theirs, thresholds))
    }

    fn assume(&mut self, constraint: &Constraint) {
        let short = self.rewritings(constraint.form()).into_iter().filter(|form| form.terms().len() <= 2);
        let short: Vec<_> = short.map(|form| Constraint::new(form, constraint.relation().clone())).collect();
        self.each(|part| {
            part.assume(constraint);
            part.assume_all(&short);
        });
        self.reduce(constraint);
    }

    fn assume_all(&mut self, constraints: &[Constraint]) {
        self.each(|part| part.assume_all(constraints));
        for constraint in constraints {
            if self.equational.is_some() { self.assume(constraint) } else { self.reduce(constraint) }
        }
    }

    fn assign(&mut self, var: Var, value: &Linear) {
        if !value.mentions(var) {
            self.bound_equal_variables(var);
        }
        self.each(|part| part.assign(var, value));
        if value.as_constant().is_none() {
            self.exchange(&var.into(), |_| true);
        }
    }

    fn forget(&mut self, var: Var) {
        self.bound_equal_variables(var);
        self.each(|part| part.forget(var));
    }

    fn bounds(&self, form: &Linear) -> Interval {
        self.knowledge(form).range
    }

    fn stride(&self, form: &Linear) -> Option<Stride> {
        self.knowledge(form).into_stride()
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        let impossible = |opposite: Constraint| {
            satisfying(&self.bounds(opposite.form()), opposite.relation()).is_empty() || {
                let mut rest = self.clone();
                rest.assume(&opposite);
                rest.is_bottom()
            }
        };
        self.parts.iter().any(|part| part.entails(constraint))
            || matches!(constraint.relation(), Relation::Multiple(modulus)
                if self.stride(constraint.form()).is_some_and(|s| s.is_subset(&Stride::new(modulus.clone(), Num::ZERO))))
            || constraint.halves().iter().all(|half| half.negated().is_some_and(impossible))
    }

    fn constraints(&self) -> Vec<Constraint> {
        distinct(self.parts.iter().flat_map(State::constraints))
    }

    fn clauses(&self) -> Vec<Vec<Constraint>> {
        distinct(self.parts.iter().flat_map(State::clauses))
    }

    fn refine_by(&mut self, target: Var, operation: Operation, left: &Linear, right: &Linear) {
        self.each(|part| part.refine_by(target, operation, left, right));
        self.exchange(&target.into(), |_| true);
    }

    fn fitted(&self, conditions: &[Constraint], groups: &[Vec<Var>]) -> Product {
        self.with_parts(self.parts.iter().map(|part| part.fitted(conditions, groups)))
    }
}
