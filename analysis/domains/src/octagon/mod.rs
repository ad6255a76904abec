//! Octagons and zones (Miné, "The octagon abstract domain"; his tutorial, 5.4).
//!
//! A *literal* is a variable or its negation. Bounds on single literals are exact numbers, kept apart from
//! the matrices that bound differences of two literals. So the huge bounds of machine types neither widen
//! a matrix's words nor tie independent blocks together, and the last step of strong closure (a difference
//! is at most the sum of two unary bounds) is taken when an entry is read, as in Jourdan's "Sparsity
//! preserving algorithms for octagons".

mod aligned;
mod cells;
mod closure;
mod element;
mod graph;
mod kernel;
mod lanes;
mod lattice;
mod limit;
mod matrix;
mod transfer;
mod word;

pub(crate) type Octagon = element::Element<true>;
/// An octagon that never bounds a sum.
pub(crate) type Zone = element::Element<false>;
