//! The control-flow graph that Holds analyses, and its interpreter.
//!
//! A [`Function`] holds no source position and no trace of its language, so two functions that differ in
//! layout or comments are equal.

mod cancel;
mod cond;
mod expr;
mod function;
pub mod interpreter;

pub use cancel::{Cancel, Cancelled};
pub use cond::{Comparison, Cond, Slice};
pub use expr::{ArrayId, Binary, Expr, IntType, Substitution, Unary};
pub use function::{
    Action, Argument, Array, Call, CheckId, CheckKind, Edge, EdgeId, Function, Functions, Name, Node, NodeId,
    Parameter, Role, Type, Variable,
};
