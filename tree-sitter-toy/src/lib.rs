//! The Toy grammar for tree-sitter. After a change to `grammar.js`, run `tree-sitter generate`.

#![expect(unsafe_code, reason = "the parser is C")]

use tree_sitter_language::LanguageFn;

unsafe extern "C" {
    fn tree_sitter_toy() -> *const ();
}

// SAFETY: the function comes from the generated parser, and returns its static language.
pub const LANGUAGE: LanguageFn = unsafe { LanguageFn::from_raw(tree_sitter_toy) };

pub const HIGHLIGHTS_QUERY: &str = include_str!("../queries/highlights.scm");
pub const LOCALS_QUERY: &str = include_str!("../queries/locals.scm");
pub const FOLDS_QUERY: &str = include_str!("../queries/folds.scm");
pub const INDENTS_QUERY: &str = include_str!("../queries/indents.scm");
