//! The tests of the front ends.

mod c;
mod print;
mod promises;
mod toy;
