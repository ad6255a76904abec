//! What a caller knows about a function.

use holds_domains::Var;
use holds_program::{ArrayId, Cond, Parameter};

/// Stated over the callee's own variables and arrays.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Summary {
    pub parameters: Vec<Parameter>,
    /// For each parameter, itself or its length.
    pub inputs: Vec<Var>,
    pub results: Vec<Var>,
    /// The array parameters whose elements the function may change.
    pub writes: Vec<ArrayId>,
    /// The written `ensures`. They hold on return because a run that breaks one stops there.
    pub ensures: Vec<Cond>,
    /// What else holds on return. An array means its contents at that time.
    pub inferred: Vec<Cond>,
}
