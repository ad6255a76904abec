//! Where the indices of each kind of [`Var`](crate::Var) start. Each range ends where the next begins.
//!
//! A function's own variables start at 0. The others are made during analysis, and must never meet by accident.

/// In a reversed assignment: the value that the target has after it.
pub const LATER: u32 = SAVED - 1;
/// The arguments of a call, kept while its results are set.
pub const SAVED: u32 = 1 << 20;
/// Dimensions that stand for products and sums.
pub const VIEWS: u32 = 1 << 21;
/// A position within an array, and then the element there for each array.
pub const ELEMENTS: u32 = 1 << 22;
/// Dimensions that last for one action, such as a quotient.
pub const TEMPORARIES: u32 = 1 << 23;
/// How often an accelerated loop has turned.
pub const TURNS: u32 = 1 << 24;
/// The parts of a fact that are not linear, while it is made readable.
pub const TERMS: u32 = 1 << 27;
/// What the prover introduces to encode a condition.
pub const PROVER: u32 = 1 << 28;
/// Any one element of an array, in symbolic execution.
pub const SYMBOLIC_ELEMENT: u32 = 1 << 29;
/// The solver's slack variables.
pub const SOLVER: u32 = 1 << 30;
/// The parameters of the integer solutions of equations.
pub const LATTICE: u32 = 3 << 29;
