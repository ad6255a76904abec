//! The search for counterexamples.

/// A run that was replayed and breaks a check.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Counterexample {
    /// The function that the run starts in.
    pub entry: holds_program::Name,
}
