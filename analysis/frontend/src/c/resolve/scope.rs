//! The names and tags that are in scope.

use std::rc::Rc;

use holds_domains::Num;
use rustc_hash::FxHashMap;

use crate::c::ast::{ObjectId, RoutineId};
use crate::c::library;
use crate::c::types::{Type, Types};

#[derive(Clone)]
pub(super) enum Symbol {
    Object(ObjectId),
    Routine(RoutineId),
    /// An enumerator, with its value if that is known.
    Constant(Option<Num>, Type),
    Type(Type),
    /// The variable of an ACSL `\forall`.
    Position,
}

#[derive(Default)]
struct Scope {
    names: FxHashMap<Rc<str>, Symbol>,
    tags: FxHashMap<Rc<str>, Type>,
}

/// The file's scope comes first.
pub(super) struct Scopes(Vec<Scope>);

impl Scopes {
    pub fn new() -> Scopes {
        Scopes(vec![Scope::default()])
    }

    pub fn open(&mut self) {
        self.0.push(Scope::default());
    }

    pub fn close(&mut self) {
        self.0.pop();
    }

    pub fn unwind(&mut self) {
        self.0.truncate(1);
    }

    pub fn at_file_scope(&self) -> bool {
        self.0.len() == 1
    }

    fn innermost(&mut self) -> &mut Scope {
        let last = self.0.len() - 1;
        &mut self.0[last]
    }

    pub fn declare(&mut self, name: Rc<str>, symbol: Symbol) {
        self.innermost().names.insert(name, symbol);
    }

    /// Declares something with linkage, which all scopes share.
    pub fn link(&mut self, name: Rc<str>, symbol: Symbol) {
        self.0[0].names.entry(name.clone()).or_insert_with(|| symbol.clone());
        self.declare(name, symbol);
    }

    pub fn find(&self, name: &str) -> Option<&Symbol> {
        self.0.iter().rev().find_map(|scope| scope.names.get(name))
    }

    pub fn global(&self, name: &str) -> Option<&Symbol> {
        self.0[0].names.get(name)
    }

    pub fn is_innermost(&mut self, name: &str) -> bool {
        self.innermost().names.contains_key(name)
    }

    /// In no particular order, hidden ones included.
    pub fn locals(&self) -> impl Iterator<Item = ObjectId> {
        self.0[1..].iter().flat_map(|scope| scope.names.values()).filter_map(|symbol| match symbol {
            Symbol::Object(object) => Some(*object),
            _ => None,
        })
    }

    pub fn named_type(&self, name: &str, types: &Types) -> Option<Type> {
        match self.find(name) {
            Some(Symbol::Type(ty)) => Some(ty.clone()),
            Some(_) => None,
            None => library::named_type(name, types),
        }
    }

    pub fn declare_tag(&mut self, name: Rc<str>, ty: Type) {
        self.innermost().tags.insert(name, ty);
    }

    pub fn tag(&self, name: &str, innermost_only: bool) -> Option<&Type> {
        let depth = if innermost_only { 1 } else { usize::MAX };
        self.0.iter().rev().take(depth).find_map(|scope| scope.tags.get(name))
    }
}
