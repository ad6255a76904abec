//! Seeded random programs for the tests of Holds.

mod c;
mod toy;

pub use c::c_program;
pub use toy::{small_toy_program, toy_program};
