//! What has been worked out about a project since it last changed.

use std::hash::Hash;
use std::sync::{Arc, Mutex};

use holds_program::{Cancelled, Name};
use rustc_hash::FxHashMap;

use super::lock;
use super::survey::Included;
use crate::c::link::{Exported, Footprint, Links, Outline};

/// A file by its place in the project, with its outline.
pub(super) type Definer = (usize, Arc<Outline>);

#[derive(Default)]
pub(super) struct Answers {
    /// For each name, the one file that defines it.
    pub definitions: Memo<Name, Option<Definer>>,
    pub footprints: Memo<Name, Arc<Footprint>>,
    pub exports: Memo<(usize, Name), Option<Arc<Exported>>>,
    /// Those of the files without `main`.
    pub links: Memo<usize, Arc<Links>>,
    pub included: Arc<Included>,
}

pub(super) struct Memo<K, V>(Mutex<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    pub fn has(&self, key: &K) -> bool {
        lock(&self.0).contains_key(key)
    }

    /// No lock is held during the work, which may ask for other answers.
    pub fn get(&self, key: K, work: impl FnOnce() -> Result<V, Cancelled>) -> Result<V, Cancelled> {
        if let Some(known) = lock(&self.0).get(&key) {
            return Ok(known.clone());
        }
        let value = work()?;
        Ok(lock(&self.0).entry(key).or_insert(value).clone())
    }
}
