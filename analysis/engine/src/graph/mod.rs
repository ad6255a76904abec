//! A function's graph made ready for analysis: ordered, with calls replaced by summaries or by copies of their callees.

pub(crate) mod effect;
pub(crate) mod inline;
pub(crate) mod order;
pub(crate) mod plan;
pub(crate) mod strings;
pub(crate) mod summary;
