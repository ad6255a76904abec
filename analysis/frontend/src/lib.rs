//! The Toy and C front ends of Holds.
