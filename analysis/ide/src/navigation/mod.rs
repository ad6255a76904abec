//! The everyday editor features for Toy. They read tokens alone, so they need no analysis and work on
//! half-typed code. Spans are bytes from the start of the text.

mod completion;
mod folding;
mod outline;
mod references;
mod rename;
mod semantic_tokens;
mod signature_help;
mod symbols;
#[cfg(test)]
mod tests;

pub use completion::{Completion, CompletionKind, completions};
pub use folding::{Fold, FoldKind, folds};
pub use holds_frontend::toy::format;
pub use references::{Access, Occurrence, definition, references};
pub use rename::{prepare_rename, rename};
pub use semantic_tokens::{SemanticToken, TokenKind, semantic_tokens};
pub use signature_help::{SignatureHelp, signature_help};
pub use symbols::{Symbol, SymbolKind, symbols};
