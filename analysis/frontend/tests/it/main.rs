//! The tests of the front ends.

mod print;
mod toy;
