//! Which step runs next on a function, and what the steps have shown so far.

pub(crate) mod analysis;
pub(crate) mod auto;
pub(crate) mod judge;
pub(crate) mod priority;
pub(crate) mod proof_state;
pub(crate) mod recursion;
