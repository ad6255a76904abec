//! Seeded random programs for the tests of Holds.

mod c;
mod c_memory;
mod c_project;
mod real;
mod toy;

pub use c::c_program;
pub use c_memory::{MemoryProgram, c_memory};
pub use c_project::c_project;
pub use real::dependency;
pub use toy::{small_toy_program, toy_program};
