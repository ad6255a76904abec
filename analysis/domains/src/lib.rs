//! The numeric abstract domains of Holds. This crate serves the `holds` binary.
//!
//! Nothing here knows what a program is: a domain describes sets of points through linear constraints.

mod combinators;
mod domain;
mod octagon;
pub mod registry;
mod relational;
mod state;
mod values;

pub use domain::{Domain, Operation, Thresholds};
pub use holds_numbers::{Bound, Constraint, Interval, Linear, Meter, Num, Relation, Stride, Var};
pub use holds_solver as solver;
pub use state::State;
