//! The facts at one node, and which of them a proof needs (the "extractor" of Seo, Yang, Yi and Han).
//!
//! Facts are cut into *leaves*, the smallest parts that can be dropped: an equality into its halves, and a
//! disjunction into the constraints of each case.

use std::ops::Range;

use holds_domains::{Constraint, Num};
use holds_program::Cond;
use rustc_hash::FxHashSet;

pub(super) struct Leaf {
    pub condition: Cond,
    /// For a linear leaf that holds in every case.
    pub constraint: Option<Constraint>,
    pub fact: usize,
    pub is_needed: bool,
    /// It is needed only after the enclosing loop, which leaves it alone.
    pub is_carried: bool,
    /// By how much the bound of a needed inequality may be loosened.
    pub slack: Num,
}

#[derive(Default)]
pub(super) struct Extractor {
    pub leaves: Vec<Leaf>,
    /// Each is a disjunction of conjunctions of leaves; most have a single leaf.
    pub facts: Vec<Vec<Range<usize>>>,
}

/// Conditions whose conjunction is the fact.
pub(super) fn parts(fact: &Cond) -> Vec<Cond> {
    match (fact, fact.as_constraint()) {
        (_, Some(constraint)) if constraint.as_truth() == Some(true) => Vec::new(),
        (_, Some(constraint)) => constraint.halves().iter().map(Cond::from).collect(),
        (Cond::And(all), _) => all.iter().flat_map(parts).collect(),
        (Cond::Or(cases), _) => {
            let cases: Vec<Vec<Cond>> = cases.iter().map(parts).collect();
            let is_common = |part: &&Cond| cases.iter().all(|case| case.contains(part));
            let common: Vec<Cond> = cases.iter().take(1).flatten().filter(is_common).cloned().collect();
            let rest =
                cases.into_iter().map(|case| Cond::and(case.into_iter().filter(|own| !common.contains(own))));
            [&common, Cond::or(rest).conjuncts()].concat()
        }
        _ => vec![fact.clone()],
    }
}

impl Leaf {
    fn loosened(&self) -> Cond {
        match &self.constraint {
            Some(bound) if !self.slack.is_zero() => {
                Cond::from(&Constraint::new(bound.form().offset(&-&self.slack), bound.relation().clone()))
            }
            _ => self.condition.clone(),
        }
    }
}

impl Extractor {
    pub fn new(facts: &[Cond]) -> Extractor {
        let (mut extractor, mut seen) = (Extractor::default(), FxHashSet::default());
        for fact in facts.iter().flat_map(parts).filter(|fact| seen.insert(fact.clone())) {
            let cases = match &fact {
                Cond::Or(cases) => cases.iter().map(|case| extractor.add(case.conjuncts(), false)).collect(),
                _ => vec![extractor.add(fact.conjuncts(), true)],
            };
            extractor.facts.push(cases);
        }
        extractor
    }

    fn add(&mut self, conditions: &[Cond], always_holds: bool) -> Range<usize> {
        let (start, fact) = (self.leaves.len(), self.facts.len());
        self.leaves.extend(conditions.iter().map(|condition| Leaf {
            constraint: condition.as_constraint().filter(|_| always_holds),
            condition: condition.clone(),
            fact,
            is_needed: false,
            is_carried: false,
            slack: Num::ZERO,
        }));
        start..self.leaves.len()
    }

    /// The fact, with `true` for each leaf that is not needed.
    pub fn weakened(&self, fact: usize) -> Cond {
        let weakened = |case: &Range<usize>| {
            let needed = self.leaves[case.clone()].iter().filter(|leaf| leaf.is_needed);
            Cond::and(needed.map(Leaf::loosened))
        };
        Cond::or(self.facts[fact].iter().map(weakened))
    }

    pub fn is_carried(&self, fact: usize) -> bool {
        self.facts[fact].iter().cloned().flatten().any(|leaf| self.leaves[leaf].is_carried)
    }

    pub fn extracted(&self) -> Vec<Cond> {
        let stated = (0..self.facts.len()).filter(|fact| !self.is_carried(*fact));
        Cond::and(stated.map(|fact| self.weakened(fact))).conjuncts().to_vec()
    }
}
