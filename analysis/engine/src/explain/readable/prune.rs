//! Drops the facts that follow from the others, the most complex first.

use holds_domains::Num;
use holds_domains::Relation::{Eq, Le, Lt};
use holds_program::{Comparison, Cond, Expr};
use holds_solver::Literal;

use super::Simplifier;
use super::shortcuts::without_sums;
use crate::budgets;
use crate::conditions::size;

impl Simplifier<'_> {
    pub(super) fn prune(&mut self, known: &[Cond], mut facts: Vec<Cond>) -> Vec<Cond> {
        if known.is_empty() && facts.iter().all(is_plain) {
            return facts;
        }
        facts.sort_by_cached_key(|fact| {
            let cost = fact.as_constraint().map(|constraint| self.cost(&constraint));
            let is_equality = matches!(fact, Cond::Compare(Comparison::Eq, ..));
            (cost.is_none(), !is_equality, cost, size(fact))
        });
        facts.dedup();
        let context = self.literals(known);
        // Each fact is first tested against simpler ones alone, so that the full test below has few premises.
        let mut independent: Vec<(Cond, Literal)> = Vec::new();
        for fact in without_sums(self.without_narrower_slices(facts)) {
            let literal = self.prover.literal(&fact);
            if !self.follows(context.iter().chain(independent.iter().map(|(_, own)| own)), literal) {
                independent.push((fact, literal));
            }
        }
        if self.follows(context.iter().chain(independent.iter().map(|(_, own)| own)), Literal::FALSE)
            && !independent.is_empty()
        {
            return vec![Cond::Const(false)];
        }
        for at in (0..independent.len().saturating_sub(1)).rev() {
            let others = independent[..at].iter().chain(&independent[at + 1..]).map(|(_, own)| own);
            if self.follows(context.iter().chain(others), independent[at].1) {
                independent.remove(at);
            }
        }
        independent.into_iter().map(|(fact, _)| fact).collect()
    }

    /// Drops each claim about a slice that a single other one covers.
    fn without_narrower_slices(&mut self, mut facts: Vec<Cond>) -> Vec<Cond> {
        for at in (0..facts.len()).rev() {
            if matches!(facts[at], Cond::All(..)) {
                let fact = facts.remove(at);
                if !facts.iter().any(|other| self.covers(other, &fact)) {
                    facts.insert(at, fact);
                }
            }
        }
        facts
    }

    fn covers(&mut self, wide: &Cond, narrow: &Cond) -> bool {
        let (Cond::All(outer, strong), Cond::All(inner, weak)) = (wide, narrow) else { return false };
        let reaches = |own: &Option<Expr>, other: &Option<Expr>| own.is_none() || own == other;
        if outer.array != inner.array
            || !reaches(&outer.low, &inner.low)
            || !reaches(&outer.high, &inner.high)
        {
            return false;
        }
        let bounds = self.dimensions.constraint(strong).zip(self.dimensions.constraint(weak));
        strong == weak
            || bounds.is_some_and(|(strong, weak)| {
                let margin = strong.form() - weak.form();
                [strong.relation(), weak.relation()] == [&Le; 2]
                    && margin.as_constant().is_some_and(Num::is_positive)
            })
    }

    pub(super) fn literals(&mut self, facts: &[Cond]) -> Vec<Literal> {
        facts.iter().map(|fact| self.prover.literal(fact)).collect()
    }

    pub(super) fn follows<'l>(
        &mut self,
        premises: impl IntoIterator<Item = &'l Literal>,
        goal: Literal,
    ) -> bool {
        let premises: Vec<Literal> = premises.into_iter().copied().collect();
        self.budget.spend(premises.len());
        premises.contains(&goal)
            || (!self.budget.is_spent()
                && self
                    .budget
                    .lend(budgets::READABLE_QUERY, |share| self.prover.entails(&premises, goal, share)))
    }
}

/// A bound or a value, which merging has already compared with the others of its form.
fn is_plain(fact: &Cond) -> bool {
    fact.as_constraint()
        .is_some_and(|own| own.form().terms().len() == 1 && matches!(own.relation(), Eq | Le | Lt))
}
