//! Keeping a document's analysis up to date, and the snapshots on which queries run.

mod analyser;
mod cache;
mod calls;
mod display;
mod layout;
mod moves;
mod part;
mod schedule;
mod snapshot;

pub use analyser::{Analyser, CInput, Input};
pub use cache::Cache;
pub(crate) use cache::contain;
pub(crate) use part::{Part, Placed};
pub use snapshot::Snapshot;
