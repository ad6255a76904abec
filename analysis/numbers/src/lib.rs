//! Exact numbers, intervals and linear constraints, and the meter of work. This crate serves the `holds` binary.

mod constraint;
mod interval;
mod linear;
mod num;
mod stride;
pub mod var_ranges;
mod work;

pub use constraint::{Constraint, Relation};
pub use interval::{Bound, Interval};
pub use linear::{Linear, Var};
pub use num::Num;
pub use stride::Stride;
pub use work::{Meter, spend};
