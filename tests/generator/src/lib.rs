//! Seeded random programs for the tests of Holds.

mod toy;

pub use toy::toy_program;
