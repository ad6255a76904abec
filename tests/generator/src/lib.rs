//! Seeded random programs for the tests of Holds.
