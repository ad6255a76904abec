//! The domains by name.

use crate::State;
use crate::combinators::{Packed, Product};
use crate::octagon::{Octagon, Zone};
use crate::relational::{Affine, Grid, Polyhedron, SymbolicRange, Template};
use crate::values::{Congruences, ConstantSets, Constants, Intervals, Signs};

/// Each domain's name and its top, cheapest first.
type Entry = (&'static str, fn() -> State);
const DOMAINS: &[Entry] = &[
    ("sign", || State::new(Signs::TOP)),
    ("constant", || State::new(Constants::TOP)),
    ("constant-set", || State::new(ConstantSets::TOP)),
    ("interval", || State::new(Intervals::TOP)),
    ("congruence", || State::new(Congruences::TOP)),
    ("zone", || State::new(Zone::top())),
    ("octagon", || State::new(Octagon::top())),
    ("affine", || State::new(Affine::top())),
    ("grid", || State::new(Grid::top())),
    ("symbolic-range", || State::new(SymbolicRange::top())),
    ("template", || State::new(Template::top())),
    ("polyhedra", || State::new(Polyhedron::top())),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    DOMAINS.iter().map(|(name, _)| *name)
}

/// The top of a domain, or of a reduced product such as `interval+congruence`.
pub fn top(name: &str) -> Option<State> {
    let single = |name: &str| DOMAINS.iter().find(|(own, _)| *own == name).map(|(_, top)| top());
    name.split('+').map(single).collect::<Option<_>>().map(product)
}

/// The top of the reduced product of some domains, given by their tops.
pub fn product(mut tops: Vec<State>) -> State {
    if tops.len() == 1 { tops.remove(0) } else { State::new(Product::new(tops)) }
}

/// The top of a domain that relates variables within small packs only. `fitted` chooses the packs.
pub fn packed(top: State) -> State {
    State::new(Packed::new(top))
}
