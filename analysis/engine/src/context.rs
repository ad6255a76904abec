//! What an analysis depends on, beyond the function itself.

use holds_program::Cancel;

use crate::{Callees, Settings};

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
