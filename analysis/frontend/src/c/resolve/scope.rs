//! The names and tags that are in scope.

use std::sync::Arc;

use holds_domains::Num;
use rustc_hash::FxHashMap;

use super::logic::Bound;
use crate::c::ast::{ObjectId, RoutineId};
use crate::c::types::Type;

#[derive(Clone)]
pub(super) enum Symbol {
    Object(ObjectId),
    Routine(RoutineId),
    /// An enumerator or a `constexpr` integer, with its value if that is known.
    Constant(Option<Num>, Type),
    Type(Type),
    /// A name that ACSL binds.
    Term(Arc<Bound>),
}

#[derive(Default)]
struct Scope {
    names: FxHashMap<Arc<str>, Symbol>,
    /// What ghost code declares.
    ghosts: FxHashMap<Arc<str>, Symbol>,
    tags: FxHashMap<Arc<str>, Type>,
}

pub(super) struct Scopes {
    /// The file's comes first.
    open: Vec<Scope>,
    /// An annotation is being read.
    sees_ghosts: bool,
    /// The names and tags that have been declared at the file's scope since they were last taken.
    new_globals: Vec<Arc<str>>,
}

/// The scopes within a function, while they are set aside.
pub(super) struct Locals(Vec<Scope>);

impl Scope {
    fn find(&self, name: &str, sees_ghosts: bool) -> Option<&Symbol> {
        sees_ghosts.then(|| self.ghosts.get(name)).flatten().or_else(|| self.names.get(name))
    }

    fn table(&mut self, of_ghosts: bool) -> &mut FxHashMap<Arc<str>, Symbol> {
        if of_ghosts { &mut self.ghosts } else { &mut self.names }
    }
}

impl Scopes {
    pub fn new() -> Scopes {
        Scopes { open: vec![Scope::default()], sees_ghosts: false, new_globals: Vec::new() }
    }

    pub fn open(&mut self) {
        self.open.push(Scope::default());
    }

    pub fn close(&mut self) {
        self.open.pop();
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn close_to(&mut self, depth: usize) {
        self.open.truncate(depth);
    }

    pub fn unwind(&mut self) {
        self.close_to(1);
    }

    pub fn at_file_scope(&self) -> bool {
        self.open.len() == 1
    }

    pub fn set_locals_aside(&mut self) -> Locals {
        Locals(self.open.split_off(1))
    }

    pub fn bring_back(&mut self, locals: Locals) {
        self.unwind();
        self.open.extend(locals.0);
    }

    /// Returns whether they were seen before.
    pub fn see_ghosts(&mut self, sees: bool) -> bool {
        std::mem::replace(&mut self.sees_ghosts, sees)
    }

    /// For a name of ACSL's own, which is in no scope.
    pub fn note_global(&mut self, name: Arc<str>) {
        self.new_globals.push(name);
    }

    pub fn take_new_globals(&mut self) -> Vec<Arc<str>> {
        std::mem::take(&mut self.new_globals)
    }

    fn innermost_for(&mut self, name: &Arc<str>) -> &mut Scope {
        self.new_globals.extend(self.at_file_scope().then(|| name.clone()));
        let last = self.open.len() - 1;
        &mut self.open[last]
    }

    pub fn declare(&mut self, name: Arc<str>, symbol: Symbol) {
        let is_ghost = self.sees_ghosts;
        self.innermost_for(&name).table(is_ghost).insert(name, symbol);
    }

    /// Declares something with linkage, which all scopes share.
    pub fn link(&mut self, name: Arc<str>, symbol: Symbol) {
        self.open[0].table(self.sees_ghosts).entry(name.clone()).or_insert_with(|| symbol.clone());
        self.declare(name, symbol);
    }

    pub fn find(&self, name: &str) -> Option<&Symbol> {
        self.open.iter().rev().find_map(|scope| scope.find(name, self.sees_ghosts))
    }

    pub fn global(&self, name: &str) -> Option<&Symbol> {
        self.open[0].find(name, self.sees_ghosts)
    }

    /// In no particular order, hidden ones included.
    pub fn locals(&self) -> impl Iterator<Item = ObjectId> {
        self.open[1..].iter().flat_map(|scope| scope.names.values()).filter_map(|symbol| match symbol {
            Symbol::Object(object) => Some(*object),
            _ => None,
        })
    }

    pub fn declare_tag(&mut self, name: Arc<str>, ty: Type) {
        self.innermost_for(&name).tags.insert(name, ty);
    }

    pub fn tag(&self, name: &str, innermost_only: bool) -> Option<&Type> {
        let depth = if innermost_only { 1 } else { usize::MAX };
        self.open.iter().rev().take(depth).find_map(|scope| scope.tags.get(name))
    }
}
