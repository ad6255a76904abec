//! Simplifies disjunctions: impossible and subsumed cases go, common facts come out, and cases that their
//! guards tell apart become implications.

use holds_program::Cond;
use holds_solver::Literal;

use super::Simplifier;
use super::arrange::partiality;
use super::render::ascending;
use crate::conditions::size;

/// A longer disjunction is left as it is.
const MOST_CASES: usize = 16;

type Case = Vec<Cond>;

impl Simplifier<'_> {
    /// Simplifies each disjunction, given the facts that are not disjunctions.
    pub(super) fn simplify_disjunctions(&mut self, known: &[Cond], facts: Vec<Cond>) -> Vec<Cond> {
        let is_open = |fact: &Cond| matches!(fact, Cond::Or(cases) if cases.len() <= MOST_CASES);
        let (disjunctions, mut result): (Vec<Cond>, Vec<Cond>) = facts.into_iter().partition(is_open);
        let context = [known, &result].concat();
        for disjunction in disjunctions {
            let Cond::Or(cases) = disjunction else { continue };
            result.extend(self.disjunction(&context, cases));
        }
        result
    }

    fn disjunction(&mut self, context: &[Cond], cases: Vec<Cond>) -> Vec<Cond> {
        let given = self.literals(context);
        let mut cases = self.without_subsumed(&given, cases);
        let mut facts = self.common_facts(&given, &mut cases);
        let context = [context, &facts].concat();
        let cases: Vec<Case> = cases.iter().map(|case| self.conjunction(&context, case)).collect();
        if cases.iter().any(Vec::is_empty) {
            return facts;
        }
        let given = self.literals(&context);
        match self.implications(&given, &cases) {
            Some(implications) => facts.extend(implications),
            None => facts.push(self.clause(&context, cases)),
        }
        facts
    }

    fn without_subsumed(&mut self, given: &[Literal], cases: Vec<Cond>) -> Vec<Case> {
        let mut order: Vec<usize> = (0..cases.len()).collect();
        order.sort_by_key(|at| std::cmp::Reverse(size(&cases[*at])));
        let mut literals = self.literals(&cases);
        for at in order {
            let own = std::mem::replace(&mut literals[at], Literal::FALSE);
            let others = self.prover.solver.or(literals.iter().copied());
            if !self.follows(given.iter().chain([&own]), others) {
                literals[at] = own;
            }
        }
        let remaining = cases.iter().zip(literals).filter(|(_, literal)| *literal != Literal::FALSE);
        remaining.map(|(case, _)| self.tidy(case.conjuncts())).collect()
    }

    /// The facts that every case states. They are taken out of the cases.
    fn common_facts(&mut self, given: &[Literal], cases: &mut [Case]) -> Vec<Cond> {
        let Some((first, rest)) = cases.split_first() else { return Vec::new() };
        let is_common = |fact: &&Cond| partiality(fact) == 0 && rest.iter().all(|case| case.contains(fact));
        let mut common: Vec<Cond> = first.iter().filter(is_common).cloned().collect();
        for case in cases {
            case.retain(|fact| !common.contains(fact));
        }
        common.retain(|fact| {
            let literal = self.prover.literal(fact);
            !self.follows(given, literal)
        });
        common
    }

    /// `guard ==> rest` for each case, if the guards cover everything and each rules out the other cases.
    fn implications(&mut self, given: &[Literal], cases: &[Case]) -> Option<Vec<Cond>> {
        if cases.iter().filter(|case| case.len() > 1).count() < 2 {
            return None;
        }
        let inputs = self.function.inputs();
        let about_inputs =
            |fact: &Cond| partiality(fact) == 0 && fact.vars().iter().all(|var| inputs.contains(var));
        let by_inputs =
            cases.iter().map(|case| case.iter().filter(|fact| about_inputs(fact)).cloned().collect());
        let by_first =
            cases.iter().map(|case| case[..1].iter().filter(|fact| partiality(fact) == 0).cloned().collect());
        let choices: [Vec<Case>; 2] = [by_inputs.collect(), by_first.collect()];
        let guards = choices.into_iter().find(|guards| self.are_guards(given, guards, cases))?;
        let mut implications = Vec::new();
        for (guard, case) in guards.iter().zip(cases) {
            let rest: Vec<Cond> = case.iter().filter(|fact| !guard.contains(fact)).cloned().collect();
            if !rest.is_empty() {
                implications.push(Cond::and(guard.iter().cloned()).implies(Cond::and(self.rearranged(rest))));
            }
        }
        Some(implications)
    }

    fn are_guards(&mut self, given: &[Literal], guards: &[Case], cases: &[Case]) -> bool {
        let [guards, cases] = [guards, cases].map(|all| {
            all.iter().map(|case| self.prover.literal(&Cond::and(case.clone()))).collect::<Vec<_>>()
        });
        let any_guard = self.prover.solver.or(guards.iter().copied());
        self.follows(given, any_guard)
            && guards.iter().enumerate().all(|(at, guard)| {
                let others = self.prover.solver.or(cases[..at].iter().chain(&cases[at + 1..]).copied());
                self.follows(given.iter().chain([guard]), !others)
            })
    }

    /// Cases that are one comparison come first; the longer ones need not repeat that those are false.
    fn clause(&mut self, context: &[Cond], cases: Vec<Case>) -> Cond {
        let is_simple = |case: &Case| matches!(&case[..], [fact] if fact.as_constraint().is_some());
        let (simple, longer): (Vec<Case>, Vec<Case>) = cases.into_iter().partition(is_simple);
        let denials: Vec<Cond> = simple.iter().map(|case| case[0].negated()).collect();
        let denials = self.tidy(&denials);
        let mut parts: Vec<Cond> = Vec::new();
        for denial in &denials {
            let part = self.tidy(&[denial.negated()]);
            parts.push(Cond::and(self.arrange(part)));
        }
        parts.sort_by_cached_key(|part| self.place(&ascending(part)));
        let context = [context, &denials].concat();
        for case in longer {
            let case = if denials.is_empty() { case } else { self.conjunction(&context, &case) };
            parts.push(Cond::and(case));
        }
        Cond::or(parts)
    }

    fn rearranged(&mut self, facts: Vec<Cond>) -> Vec<Cond> {
        let facts = self.tidy(&facts);
        self.arrange(facts)
    }
}
