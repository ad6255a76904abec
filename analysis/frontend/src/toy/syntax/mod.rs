//! From the text of one item to its abstract syntax, or to the reason why it has none.

pub(super) mod ast;
mod convert;
mod expected;
mod unexpected;

use std::ops::ControlFlow;

use tree_sitter::{InputEdit, ParseOptions, ParseState, Point, Tree};

use self::ast::Definition;
pub(super) use self::expected::{first_error, stray};

pub(super) struct Parser {
    parser: tree_sitter::Parser,
    /// The last text without errors. While someone types, the next is much like it.
    recent: Option<(String, Tree)>,
}

impl Parser {
    pub(super) fn new() -> Parser {
        let mut parser = tree_sitter::Parser::new();
        parser.set_language(&tree_sitter_toy::LANGUAGE.into()).expect("the grammar fits the library");
        Parser { parser, recent: None }
    }

    /// The text is one item within the limits, and its braces are balanced.
    ///
    /// A tree with an error is dropped: only there could an incremental parse differ from a fresh one.
    pub(super) fn parse(&mut self, text: &str) -> Option<Definition> {
        let old = self.recent.as_ref().and_then(|(old, tree)| {
            let edit = difference(old, text)?;
            let mut tree = tree.clone();
            tree.edit(&edit);
            Some(tree)
        });
        // Recovery from errors can take quadratic time, and its result is not wanted.
        let mut progress = |state: &ParseState| {
            if state.has_error() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.parser.reset();
        let tree = self.parser.parse_with_options(
            &mut |at, _| text.as_bytes().get(at..).unwrap_or_default(),
            old.as_ref(),
            Some(ParseOptions::new().progress_callback(&mut progress)),
        );
        let tree = tree.filter(|tree| !tree.root_node().has_error())?;
        let definition = convert::definition(tree.root_node(), text);
        self.recent = Some((text.into(), tree));
        definition
    }
}

/// The one edit that turns `old` into `new`, if it leaves most of the text.
fn difference(old: &str, new: &str) -> Option<InputEdit> {
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let tail = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (old_end, new_end) = (old.len() - tail, new.len() - tail);
    let point = |before: &[u8]| Point {
        row: before.iter().filter(|byte| **byte == b'\n').count(),
        column: before.iter().rev().take_while(|byte| **byte != b'\n').count(),
    };
    (2 * (start + tail) > new.len()).then(|| InputEdit {
        start_byte: start,
        old_end_byte: old_end,
        new_end_byte: new_end,
        start_position: point(&old[..start]),
        old_end_position: point(&old[..old_end]),
        new_end_position: point(&new[..new_end]),
    })
}
