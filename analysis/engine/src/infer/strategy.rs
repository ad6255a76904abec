//! One way of analysing a function: a domain, and the techniques around it.

use std::collections::BTreeSet;

use holds_domains::{State, registry};

use crate::{Settings, Technique};

#[derive(Clone, Debug)]
pub(crate) struct Strategy {
    pub domain: String,
    pub techniques: BTreeSet<Technique>,
    /// How often a loop's state is joined before it is widened.
    pub delay: u32,
    /// How many conditions the state at a loop's head is split on, under `Partition`.
    pub predicates: usize,
    /// A check that the domain leaves open is put to the linear solver, with all of the domain's facts.
    pub solves_checks: bool,
    /// Passing an overflow check adds its bounds to the state. They slow general polyhedra down.
    pub learns_from_overflow: bool,
    /// Under `Segments`, tracks only the ranges that hints show: those written so far, and those in contracts.
    pub has_few_segments: bool,
    /// Follows the ends of strings that the graph does not speak of, besides those that it does.
    pub guesses_string_ends: bool,
    /// In the units of [`holds_domains::Meter`], for a small function.
    pub budget: u64,
}

impl Strategy {
    pub fn new(domain: &str, techniques: impl IntoIterator<Item = Technique>) -> Strategy {
        Strategy {
            domain: domain.to_owned(),
            techniques: techniques.into_iter().collect(),
            delay: 2,
            predicates: 4,
            solves_checks: false,
            learns_from_overflow: true,
            has_few_segments: false,
            guesses_string_ends: false,
            budget: 20_000_000,
        }
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.techniques.contains(&technique)
    }

    pub fn is_disjunctive(&self) -> bool {
        self.uses(Technique::Partition) || self.uses(Technique::Powerset)
    }

    pub fn top(&self) -> State {
        let top = registry::top(&self.domain).expect("settings name registered domains");
        if self.uses(Technique::Packing) { registry::packed(top) } else { top }
    }

    pub fn name(&self) -> String {
        Settings { domain: Some(self.domain.clone()), techniques: self.techniques.clone() }.to_string()
    }
}
