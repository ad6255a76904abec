//! How much work each step may take, in the units of `Meter`, of which 25 million take about a second.
//!
//! Work is counted rather than timed, so that the same input always gets the same answer.

/// The first analysis of every function, which gives its hints and its summary.
pub(crate) const OPENING: u64 = 10_000_000;
/// Each further analysis that every function gets, for hints on arrays and products.
pub(crate) const OPENING_EXTRA: u64 = 900_000;
/// One of the dearer steps that `auto` tries on open checks of high priority.
pub(crate) const STEP: u64 = 4_000_000;
/// All those steps together.
pub(crate) const LADDER: u64 = 50_000_000;
/// One step, for checks of low priority.
pub(crate) const SHORT_STEP: u64 = 650_000;
/// All those steps together.
pub(crate) const SHORT_LADDER: u64 = 2_000_000;
/// A step that takes this many times its own budget is dropped.
pub(crate) const MOST_OVERRUN: u64 = 6;

/// The summaries of one group of recursive functions.
pub(crate) const RECURSION: u64 = 25_000_000;
/// What each function of the group adds to that.
pub(crate) const RECURSION_PER_FUNCTION: u64 = 150_000;

/// Asking the solver whether a state implies a check.
pub(crate) const CHECK_QUERY: u64 = 2_000;

/// Finding which guessed invariants are inductive.
pub(crate) const INDUCTION: u64 = 3_000_000;
pub(crate) const INDUCTION_QUERY: u64 = 400_000;

/// The search for counterexamples in one function.
pub(crate) const SEARCH: u64 = 40_000_000;
/// The same at `Effort::Quick`.
pub(crate) const QUICK_SEARCH: u64 = 2_000_000;

/// Symbolic execution in search of a failure.
pub(crate) const SYMBOLIC_SEARCH: u64 = 1_000_000;
/// Symbolic execution of every path, as a proof.
pub(crate) const EVERY_PATH: u64 = 800_000;
/// How long symbolic execution follows one path before the others get a turn.
pub(crate) const SYMBOLIC_TURN: u64 = 15_000;

/// Solving the condition of one path.
pub(crate) const PATH_QUERY: u64 = 250_000;

/// Making one set of facts readable.
pub(crate) const READABLE: u64 = 400_000;
pub(crate) const READABLE_QUERY: u64 = 50_000;

/// Finding the facts that a proof needs.
pub(crate) const WEAKENING: u64 = 100_000_000;
/// Tracing one fact to its premises, and each attempt to do without one of them.
pub(crate) const WEAKENING_GOAL: u64 = 1_000_000;
pub(crate) const WEAKENING_ATTEMPT: u64 = 40_000;

/// Dropping further facts from the loop invariants that a proof needs.
pub(crate) const MINIMISING: u64 = 6_000_000;
pub(crate) const MINIMISING_QUERY: u64 = 200_000;

/// One query in the search for the fact that an open check lacks.
pub(crate) const GAP_QUERY: u64 = 100_000;

/// Comparing or simplifying proposed preconditions.
pub(crate) const PRECONDITION_QUERY: u64 = 600_000;
/// Finding and verifying one precondition.
pub(crate) const PRECONDITION: u64 = 50_000_000;
/// The same in a big function with many values that are not modelled.
pub(crate) const PRECONDITION_AMONG_UNKNOWNS: u64 = 3_000_000;
