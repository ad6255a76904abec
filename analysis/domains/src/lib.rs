//! Exact numbers, linear forms and the numeric abstract domains of Holds.
//!
//! Nothing here knows what a program is: a domain describes sets of points through linear constraints.

mod combinators;
mod constraint;
mod domain;
mod interval;
mod linear;
mod num;
pub mod registry;
mod relational;
pub mod solver;
mod state;
mod stride;
mod values;
mod weak;
mod work;

pub use constraint::{Constraint, Relation};
pub use domain::{Domain, Operation, Thresholds};
pub use interval::{Bound, Interval};
pub use linear::{Linear, Var};
pub use num::Num;
pub use state::State;
pub use stride::Stride;
pub use work::Meter;
