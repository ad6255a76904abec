//! The domains by name.

use crate::State;

/// Each domain's name and its top, cheapest first.
type Entry = (&'static str, fn() -> State);
const DOMAINS: &[Entry] = &[];

pub fn names() -> impl Iterator<Item = &'static str> {
    DOMAINS.iter().map(|(name, _)| *name)
}

/// The top of a domain, or of a reduced product such as `interval+congruence`.
pub fn top(name: &str) -> Option<State> {
    DOMAINS.iter().find(|(own, _)| *own == name).map(|(_, top)| top())
}
