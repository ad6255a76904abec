//! Sets of names, with a Bloom filter in front. A scan over all items then follows hardly any pointer.

use std::hash::BuildHasher;

use holds_program::Name;
use rustc_hash::{FxBuildHasher, FxHashSet};

/// One bit in each word for each name.
#[derive(Clone, Copy, Default)]
pub(super) struct Sieve([u64; 2]);

#[derive(Default)]
pub(super) struct NameSet {
    names: FxHashSet<Name>,
    sieve: Sieve,
}

impl Sieve {
    pub(super) fn of<'a>(names: impl IntoIterator<Item = &'a Name>) -> Sieve {
        let mut sieve = Sieve::default();
        names.into_iter().for_each(|name| sieve.add(name));
        sieve
    }

    fn add(&mut self, name: &str) {
        let hash = FxBuildHasher.hash_one(name);
        self.0[0] |= 1 << (hash % 64);
        self.0[1] |= 1 << (hash / 64 % 64);
    }
}

impl NameSet {
    pub(super) fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    /// False only if no name of the sieve is in the set.
    pub(super) fn may_meet(&self, other: Sieve) -> bool {
        self.sieve.0.iter().zip(other.0).all(|(own, other)| own & other != 0)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Name> {
        self.names.iter()
    }
}

impl Extend<Name> for NameSet {
    fn extend<I: IntoIterator<Item = Name>>(&mut self, names: I) {
        for name in names {
            self.sieve.add(&name);
            self.names.insert(name);
        }
    }
}
