//! What an analysis depends on, beyond the function itself.

use std::sync::Arc;

use holds_program::{Cancel, Functions};

use crate::{Settings, Summary};

/// The other functions of a program. A result depends on just those summaries and bodies that the
/// engine asked for; it asks for a body only while a check is open.
pub trait Callees: Functions {
    /// `None` makes the results of a call, and the arrays passed to it, unknown.
    fn summary(&self, name: &str) -> Option<Arc<Summary>>;
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Effort {
    /// The cheapest domain and a short search. Checks that they leave open are `Pending`.
    Quick,
    /// Everything that the settings allow. The summary is the same as for `Quick`.
    Full,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub callees: &'a dyn Callees,
    pub settings: &'a Settings,
    pub effort: Effort,
    pub cancel: &'a Cancel,
}
