//! The Toy grammar for tree-sitter.
