//! Sizes past which the input is refused, or no longer followed in detail.

pub(super) const FILE_BYTES: usize = 16 << 20;
/// Tokens read from the file and its headers or made by macros, in all.
pub(super) const PREPROCESSED_TOKENS: usize = 4_000_000;
/// Macro calls within the arguments of macro calls, and headers within headers.
pub(super) const PREPROCESSOR_DEPTH: usize = 200;
/// How often a file with no guard is read for one includer.
pub(super) const INCLUSIONS: usize = 16;
/// Headers that are looked through although a guess leaves them out. Any more count as missing.
pub(super) const SKIPPED_HEADERS: usize = 200;
pub(super) const TOKEN_BYTES: usize = 1 << 16;
pub(super) const BRACKET_DEPTH: usize = 500;
/// The depth of a syntax tree, which a chain of operators adds to.
pub(super) const TREE_DEPTH: usize = 2000;
/// In the condition of an `#if`, or in an ACSL clause.
pub(super) const TERM_TOKENS: usize = 2000;
/// Pointers, arrays and structs within each other.
pub(super) const TYPE_DEPTH: usize = 64;
/// Errors that are reported.
pub(super) const PROBLEMS: usize = 100;
/// A struct with more integer fields is not modelled.
pub(super) const FIELDS: usize = 256;
/// The further pointers of a struct are not.
pub(super) const POINTER_FIELDS: usize = 16;
/// Of more declarations in scope, only the latest are shown.
pub(super) const VISIBLE: usize = 512;
/// An array with more initial values starts unknown.
pub(super) const INITIAL_VALUES: usize = 1024;
/// Outside functions, an initialiser with more tokens, and too many values to be modelled, is not parsed.
pub(super) const TABLE_TOKENS: usize = 20_000;
/// Predicates within predicates, and the terms of an ACSL clause once they are replaced by their bodies.
pub(super) const LOGIC_DEPTH: usize = 16;
pub(super) const LOGIC_TERMS: usize = 4000;
/// The other files of a project that are followed from one function for its effects, and from one file for summaries.
pub(super) const FOLLOWED_FILES: usize = 32;
/// No further file is followed once this many functions of others have been taken in.
pub(super) const FOLLOWED_FUNCTIONS: usize = 1000;
/// Other files whose tokens and trees are kept. An older one is read again when it is needed.
pub(super) const LOADED_FILES: usize = 128;
