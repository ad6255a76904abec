//! Deciding checks: a check holds if no point of the state breaks it.

use holds_domains::{Constraint, Domain, Var};
use holds_program::{Cond, NodeId};
use holds_solver::{Answer, Budget, Formula};

use super::{Branch, Transfer};
use crate::budgets;
use crate::infer::space::declared;
use crate::infer::store::Store;

impl Transfer<'_> {
    pub fn proves(&self, node: NodeId, condition: &Cond, store: &Store) -> bool {
        self.ends.set((node, node));
        let mut known = Branch::new(store.clone());
        condition.conjuncts().iter().all(|part| {
            let constraint = part.as_constraint();
            let is_plain = constraint.as_ref().is_some_and(|constraint| {
                self.bounds(&known, constraint.form()).is_subset(&constraint.relation().range())
                    && !constraint.relation().range().is_all()
            });
            let holds = is_plain
                || constraint.as_ref().is_some_and(|constraint| store.scalars.entails(constraint))
                || {
                    let breaking = self.test(&part.negated(), known.clone());
                    breaking.iter().all(|branch| self.is_impossible(branch))
                };
            self.temporaries.take();
            // A later part may be defined only where this one holds.
            known.assumed.extend(constraint);
            holds
        })
    }

    /// Whether the branch is empty for a reason that the domain could not see.
    fn is_impossible(&self, branch: &Branch) -> bool {
        let has_products = !self.space.views.monomials.is_empty() || !branch.products.is_empty();
        let multiplies = self.strategy.uses(crate::Technique::Views) || !self.space.views.is_empty();
        ((self.strategy.solves_checks || self.space.has_machine_types) && self.rules_out(branch, &[]))
            || (has_products && multiplies && self.products_contradict(branch))
    }

    /// Whether the constraints contradict the branch and the ranges of the variables' types.
    pub(super) fn rules_out(&self, branch: &Branch, constraints: &[Constraint]) -> bool {
        is_unsatisfiable(self.facts_around(branch, constraints))
    }

    /// The constraints, all that the branch has assumed, and the facts connected with those through variables.
    pub(super) fn facts_around(&self, branch: &Branch, constraints: &[Constraint]) -> Vec<Constraint> {
        let mut facts: Vec<Constraint> = constraints.iter().chain(&branch.assumed).cloned().collect();
        let mut vars: Vec<Var> = Vec::new();
        let mut rest = branch.store.scalars.constraints();
        let mut done = 0;
        while let Some(fact) = facts.get(done) {
            let mut fresh: Vec<Var> = fact.vars().flat_map(|var| self.vars_behind(branch, var)).collect();
            fresh.sort();
            fresh.dedup();
            fresh.retain(|var| !vars.contains(var));
            let touches = |fact: &mut Constraint| {
                fact.vars().flat_map(|var| self.vars_behind(branch, var)).any(|var| fresh.contains(&var))
            };
            if !fresh.is_empty() {
                facts.extend(rest.extract_if(.., touches));
            }
            vars.extend(fresh);
            done += 1;
        }
        facts.extend(
            vars.into_iter().flat_map(|var| Constraint::within(&var.into(), &declared(self.graph(), var))),
        );
        facts
    }

    /// The variables behind a dimension.
    fn vars_behind(&self, branch: &Branch, dimension: Var) -> Vec<Var> {
        match branch.products.iter().find(|(own, _)| *own == dimension) {
            Some((_, product)) => {
                product.terms().flat_map(|(monomial, _)| monomial).copied().chain([dimension]).collect()
            }
            None => self.space.views.vars_of(dimension),
        }
    }
}

pub(super) fn is_unsatisfiable(constraints: Vec<Constraint>) -> bool {
    let formula = Formula::and(constraints.into_iter().map(Formula::from));
    matches!(holds_solver::solve(&formula, &mut Budget::new(budgets::CHECK_QUERY)), Answer::Unsat)
}
