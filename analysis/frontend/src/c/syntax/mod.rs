//! From preprocessed tokens to syntax trees, one declaration or function body at a time, by tree-sitter-c.
//!
//! Parsing in pieces keeps an error within its piece, and leaves the unused functions of headers unparsed.

mod code;
mod render;
mod split;
mod table;
mod trees;
pub(super) mod words;

use std::ops::ControlFlow;
use std::sync::LazyLock;

use holds_program::Cancel;
use tree_sitter::{Language, ParseOptions, ParseState, TreeCursor};

pub(super) use self::code::Code;
use self::render::Rendered;
pub(super) use self::split::{Piece, split};
pub(super) use self::table::Table;
use self::trees::Shape;
pub(super) use self::trees::Trees;
use super::limits;
use super::problem::{Attempt, Refusal};
use super::token::{Extent, Kind, Token, text_at};
use crate::pasted;

static LANGUAGE: LazyLock<Language> = LazyLock::new(|| tree_sitter_c::LANGUAGE.into());

/// A named node of the grammar. Its text is that of the tokens, not what the parser was shown.
pub(super) struct Node {
    pub kind: &'static str,
    /// The field of its parent that it fills, or nothing.
    pub role: &'static str,
    pub at: Extent,
    pub children: Vec<Node>,
}

impl Node {
    pub fn field(&self, role: &str) -> Option<&Node> {
        self.children.iter().find(|child| child.role == role)
    }

    pub fn part(&self, role: &str) -> Attempt<&Node> {
        self.field(role).ok_or_else(|| self.unsupported())
    }

    pub fn first(&self) -> Attempt<&Node> {
        self.children.first().ok_or_else(|| self.unsupported())
    }

    pub fn unsupported(&self) -> Refusal {
        Refusal::unsupported(self.at, &format!("this {}", self.kind.replace('_', " ")))
    }
}

pub(super) struct Parser<'a> {
    parser: tree_sitter::Parser,
    trees: &'a mut Trees,
    code: &'a Code,
    /// A header is missing, so what looks wrong may be the use of one of its macros.
    lenient: bool,
    cancel: &'a Cancel,
}

impl<'a> Parser<'a> {
    pub fn new(code: &'a Code, trees: &'a mut Trees, lenient: bool, cancel: &'a Cancel) -> Parser<'a> {
        let mut parser = tree_sitter::Parser::new();
        parser.set_language(&LANGUAGE).expect("the C grammar fits the tree-sitter library");
        Parser { parser, trees, code, lenient, cancel }
    }

    /// Parses a declaration, a block, or the `head` of a function, which is given an empty body.
    pub fn parse(&mut self, extent: Extent, head: bool, is_type: &dyn Fn(&str) -> bool) -> Attempt<Node> {
        self.inspect(extent)?;
        let rendered = render::render(self.code, extent, head, self.lenient, is_type);
        if let Some(node) = self.trees.recall(&rendered) {
            return Ok(node);
        }
        let tree =
            self.tree(&rendered).map_err(|offset| self.malformed(extent, rendered.token(offset), None))?;
        let root = tree.root_node();
        if root.has_error() {
            let (offset, expected) = first_error(root);
            return Err(self.malformed(extent, rendered.token(offset), expected));
        }
        match convert(&mut root.walk(), &rendered, 0)?.children.into_vec().pop() {
            Some(shape) if root.named_child_count() == 1 => {
                let node = shape.placed(&rendered);
                self.trees.keep(rendered.text, shape);
                Ok(node)
            }
            _ => Err(self.malformed(extent, extent.first, None)),
        }
    }

    /// Gives up soon after an error, as recovery can be slow, and then tells where the error was.
    fn tree(&mut self, rendered: &Rendered) -> Result<tree_sitter::Tree, usize> {
        const STEPS_AFTER_ERROR: usize = 200;
        let (mut steps, mut error) = (0, None);
        let mut progress = |state: &ParseState| {
            if state.has_error() {
                error.get_or_insert(state.current_byte_offset());
            }
            steps += usize::from(error.is_some());
            let stop = steps > STEPS_AFTER_ERROR || self.cancel.check().is_err();
            if stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let mut read = |offset: usize, _| rendered.text.as_bytes().get(offset..).unwrap_or_default();
        let options = ParseOptions::new().progress_callback(&mut progress);
        let tree = self.parser.parse_with_options(&mut read, None, Some(options));
        self.parser.reset();
        tree.ok_or(error.unwrap_or(0))
    }

    /// Finds the faults that the tokens alone show.
    fn inspect(&self, extent: Extent) -> Attempt<()> {
        let mut depth = 0_usize;
        let mut unpaired = None;
        for index in extent.range() {
            let (token, at) = (&self.code.tokens[index], Extent::token(index));
            match &*token.text {
                _ if token.kind == Kind::Stray => {
                    return Err(Refusal::error("syntax", at, stray(token, "C")));
                }
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => continue,
            }
            if depth > limits::BRACKET_DEPTH {
                let message = format!("brackets are nested more than {} deep", limits::BRACKET_DEPTH);
                return Err(Refusal::error("limit", at, message));
            }
            if self.code.partner(index).is_none() {
                unpaired = Some(index);
            }
        }
        let Some(index) = unpaired else { return Ok(()) };
        let text = self.code.text(index);
        let verb = if "([{".contains(text) { "is never closed" } else { "closes nothing" };
        Err(Refusal::error("syntax", Extent::token(index), format!("this `{text}` {verb}")))
    }

    /// An error, unless the text may well be C that the grammar does not cover.
    pub fn malformed(&self, extent: Extent, index: usize, expected: Option<&str>) -> Refusal {
        let (tokens, at) = (&self.code.tokens, Extent::token(index));
        let nearby = index.saturating_sub(8).max(extent.first)..(index + 8).min(extent.end);
        let may_be_macro = |at: usize| {
            let text = text_at(tokens, at);
            let next = tokens.get(at + 1).is_some_and(|next| next.is("(") || next.kind != Kind::Punctuation);
            words::is_name(&tokens[at]) && (self.lenient && next || text.starts_with("PRI"))
        };
        if tokens[index].origin.included
            || extent.range().any(|at| self.is_extension(at))
            || nearby.into_iter().any(may_be_macro)
        {
            return Refusal::note("unsupported", at, "Holds cannot read this syntax");
        }
        let message = match expected {
            Some(expected) => format!("expected `{expected}` after this"),
            None => format!("this is not valid C, near `{}`", text_at(tokens, index)),
        };
        Refusal::error("syntax", at, message)
    }

    fn is_extension(&self, index: usize) -> bool {
        let code = self.code;
        match (code.text(index), code.text(index + 1)) {
            ("goto", "*") | ("=" | "{" | "," | "(" | "?" | ":", "&&") => true,
            ("switch", "(") => code.partner(index + 1).is_some_and(|close| code.text(close + 1) != "{"),
            ("_Generic" | "__label__" | "__auto_type" | "__real__" | "__imag__" | "_BitInt", _) => true,
            (word, _) => word.starts_with("__builtin_types") || word == "offsetof",
        }
    }
}

/// What is wrong with text that is no token, in C or in an annotation.
pub(super) fn stray(token: &Token, place: &str) -> String {
    let character = token.text.chars().next().unwrap_or(' ');
    let advice = match pasted::meant(character) {
        _ if character == '/' => return "this comment is never closed".into(),
        _ if token.text.contains(['"', '\'']) => return "this quote is never closed".into(),
        Some("") => "; remove it".into(),
        Some(" ") => "; write a plain space".into(),
        Some(written) => format!("; write `{}`", if written == ".." { "..." } else { written }),
        None => String::new(),
    };
    format!("the {} is not valid in {place}{advice}", pasted::describe(character))
}

/// The offset of the first error, and the token that is missing there.
fn first_error(mut node: tree_sitter::Node<'_>) -> (usize, Option<&str>) {
    while let Some(child) = node.children(&mut node.walk()).find(|child| child.has_error()) {
        node = child;
    }
    if node.is_missing() {
        (node.start_byte().saturating_sub(1), Some(node.kind()).filter(|_| !node.is_named()))
    } else {
        (node.end_byte().saturating_sub(1), None)
    }
}

fn convert(cursor: &mut TreeCursor, rendered: &Rendered, depth: usize) -> Attempt<Shape> {
    let node = cursor.node();
    if depth > limits::TREE_DEPTH {
        let message = format!("operators or statements are nested more than {} deep", limits::TREE_DEPTH);
        return Err(Refusal::error("limit", Extent::token(rendered.token(node.start_byte())), message));
    }
    let role = cursor.field_id().and_then(|id| LANGUAGE.field_name_for_id(id.get())).unwrap_or("");
    let mut children = Vec::new();
    if cursor.goto_first_child() {
        loop {
            if cursor.node().is_named() {
                children.push(convert(cursor, rendered, depth + 1)?);
            }
            if !cursor.goto_next_sibling() {
                break;
            }
        }
        cursor.goto_parent();
    }
    let (kind, bytes) = (LANGUAGE.node_kind_for_id(node.kind_id()).unwrap_or(""), node.byte_range());
    Ok(Shape { kind, role, bytes: bytes.start as u32..bytes.end as u32, children: children.into() })
}
