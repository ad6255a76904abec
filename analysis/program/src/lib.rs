//! The control-flow graph that Holds analyses, and its interpreter. This crate serves the `holds` binary.
//!
//! A [`Function`] holds no source position and no trace of its language, so two functions that differ in
//! layout or comments are equal.

mod cancel;
mod components;
mod cond;
mod dump;
mod expr;
mod function;
pub mod interpreter;
mod verify;

pub use cancel::{Cancel, Cancelled};
pub use components::Components;
pub use cond::{Comparison, Cond, Slice};
pub use expr::{ArrayId, Binary, Expr, IntType, Substitution, Unary};
pub use function::{
    Action, Argument, Array, Call, CheckId, CheckKind, Edge, EdgeId, Function, Functions, Name, Node, NodeId,
    Parameter, Role, Type, Variable, source_name,
};
