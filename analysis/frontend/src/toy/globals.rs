//! The functions and constants of a file, as far as other items can see them.

use std::cell::RefCell;
use std::sync::Arc;

use holds_domains::Num;
use holds_program::{Function, Name, Type};
use rustc_hash::FxHashMap;

use crate::spelling::nearest;

#[derive(Clone, PartialEq)]
pub(super) enum Global {
    /// `None` if it has an error.
    Constant(Option<(Type, Num)>),
    Function(Arc<Signature>),
}

#[derive(PartialEq)]
pub(super) enum Signature {
    /// With the result type, if one can be made out.
    Unreadable(Option<Type>),
    Known {
        /// The parameters, the result and the contract, without a graph.
        header: Box<Function>,
        /// The text of all `requires`.
        claim: Vec<ClaimPart>,
    },
}

#[derive(PartialEq)]
pub(super) enum ClaimPart {
    Text(String),
    /// A parameter, and whether it is an operand of arithmetic.
    Parameter(usize, bool),
}

#[derive(Default)]
pub(super) struct Globals {
    by_name: FxHashMap<Name, Global>,
    /// A misspelt name may stand in thousands of functions.
    suggestions: RefCell<FxHashMap<(Name, bool), Option<Name>>>,
}

impl Global {
    pub(super) fn is_function(&self) -> bool {
        matches!(self, Global::Function(_))
    }
}

impl Globals {
    pub(super) fn get(&self, name: &str) -> Option<&Global> {
        self.by_name.get(name)
    }

    /// Returns whether the name had another meaning.
    pub(super) fn set(&mut self, name: &Name, meaning: Option<Global>) -> bool {
        let old = match meaning {
            Some(meaning) => self.by_name.insert(name.clone(), meaning),
            None => self.by_name.remove(name),
        };
        let new = self.by_name.get(name);
        if old.as_ref().map(Global::is_function) != new.map(Global::is_function) {
            self.suggestions.get_mut().clear();
        }
        old.as_ref() != new
    }

    /// The function, or else the constant, whose name is most like this one.
    pub(super) fn nearest(&self, name: &str, function: bool) -> Option<Name> {
        const REMEMBERED: usize = 1_000;
        let mut suggestions = self.suggestions.borrow_mut();
        if suggestions.len() > REMEMBERED {
            suggestions.clear();
        }
        let search = || {
            let fitting = self.by_name.iter().filter(|(_, global)| global.is_function() == function);
            nearest(name, fitting.map(|(name, _)| &**name)).map(Name::from)
        };
        suggestions.entry((name.into(), function)).or_insert_with(search).clone()
    }
}
