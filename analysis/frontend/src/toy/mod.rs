//! The Toy front end.
//!
//! A file is cut before each `fn` and `const`, and every piece is parsed and lowered on its own. So an edit
//! costs what its piece costs, and no mistake reaches into the next piece.

mod builtin;
mod constants;
mod file;
mod format;
mod globals;
mod limits;
mod lower;
mod name_set;
pub mod names;
mod piece;
mod problem;
mod syntax;
pub mod tokens;

use holds_program::Cancel;
use ropey::Rope;

pub use builtin::Builtin;
pub use file::File;
pub use format::format;

use crate::{Item, Source};

/// Lowers a whole text at once.
pub fn lower(text: &str) -> Vec<Item> {
    File::new().items(&Rope::from_str(text), &Cancel::default()).expect("nothing cancels it")
}
