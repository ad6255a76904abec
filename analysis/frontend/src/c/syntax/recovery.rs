//! What to say of text that does not parse, and where to go on after it.

use super::words::{Keyword, is_name, keyword, looks_like_macro};
use super::{Code, Parser};
use crate::c::limits;
use crate::c::problem::{Attempt, Refusal};
use crate::c::token::{Extent, Kind, Token};
use crate::pasted;

#[derive(Clone, Copy)]
pub(in crate::c) struct Piece {
    /// A whole declaration, or a function's definition up to its body.
    pub head: Extent,
    pub body: Option<Extent>,
}

impl Piece {
    pub fn tokens(self) -> impl Iterator<Item = usize> {
        self.head.range().chain(self.body.unwrap_or_default().range())
    }

    /// Only as the file was read: the tokens of an edited body do not follow those of its head.
    pub fn extent(self) -> Extent {
        Extent::new(self.head.first, self.body.unwrap_or(self.head).end)
    }
}

impl Parser<'_> {
    /// The definition whose body starts at `open`.
    pub(super) fn with_body(&self, first: usize, open: usize) -> Piece {
        let end = self.code.partner(open).map_or_else(|| resume(self.code, open), |close| close + 1);
        Piece { head: Extent::new(first, open), body: Some(Extent::new(open, end)) }
    }

    /// The extent of a piece that does not parse.
    pub(super) fn likely_piece(&self) -> Piece {
        let (code, first) = (self.code, self.first);
        let declaration = |end: usize| Piece { head: Extent::new(first, end), body: None };
        let (mut next, mut initialized, mut has_parameters) = (first, false, false);
        while next < code.length {
            match (code.text(next), code.partner(next)) {
                _ if let Some(end) = self.attribute_end(next) => next = end - 1,
                (";" | "}" | ")" | "]", _) => return declaration(next + 1),
                ("=", _) => initialized = true,
                ("struct" | "union" | "enum", _) => has_parameters = false,
                ("{", _) if !initialized && has_parameters => return self.with_body(first, next),
                ("(" | "[" | "{", None) => return declaration(resume(code, next)),
                (bracket, Some(close)) => {
                    if bracket == "("
                        && let Some(open) = old_style_body(code, next, close)
                    {
                        return self.with_body(first, open);
                    }
                    has_parameters |= bracket == "(";
                    next = close;
                }
                _ => {}
            }
            next += 1;
        }
        declaration(code.length)
    }

    /// Finds the faults that the tokens alone show.
    pub(super) fn inspect(&self, extent: Extent) -> Attempt<()> {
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
            if !token.in_annotation && self.code.partner(index).is_none() {
                unpaired = Some(index);
            }
        }
        let Some(index) = unpaired else { return Ok(()) };
        let text = self.code.text(index);
        let verb = if "([{".contains(text) { "is never closed" } else { "closes nothing" };
        Err(Refusal::error("syntax", Extent::token(index), format!("this `{text}` {verb}")))
    }

    /// An error, unless the text may well be right with the macros and keywords that its compiler has.
    pub fn malformed(&self, index: usize, expected: Option<&str>) -> Refusal {
        let index = index.min(self.tokens.len() - 1);
        let at = Extent::token(index);
        // What is said of a declaration must not depend on the body of the next function.
        let ends = |own: &usize| self.tokens.len() == self.code.length && self.text(*own) == "{";
        let end = (index..index + 8).find(ends).unwrap_or(index + 8).min(self.tokens.len());
        let nearby = index.saturating_sub(8).max(self.first)..end;
        let may_be_macro = |own: usize| {
            let is_used = self.text(own + 1) == "(" || self.kind(own + 1) != Some(Kind::Punctuation);
            // The parser may have taken it for the name that is declared.
            let is_new = self.is_name(own)
                && (self.outer)(self.text(own)).is_none()
                && looks_like_macro(self.text(own));
            self.lenient && is_new && matches!(self.text(own + 1), "(" | "{")
                || self.is_undeclared(own) && (self.lenient && is_used || self.text(own).starts_with("__"))
        };
        // A macro's arguments may be many.
        let call =
            self.code.partner(index).and_then(|open| open.checked_sub(1)).filter(|name| *name >= self.first);
        if self.tokens[index].origin.included || nearby.chain(call).any(may_be_macro) {
            return Refusal::note("unsupported", at, "Holds cannot read this syntax");
        }
        let message = match expected {
            Some(expected) => format!("expected `{expected}` after this"),
            None => format!("this is not valid C, near `{}`", self.text(index)),
        };
        Refusal::error("syntax", at, message)
    }
}

/// What is wrong with text that is no token, in C or in an annotation.
pub(in crate::c) fn stray(token: &Token, place: &str) -> String {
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

/// Where the next piece seems to start after a bracket that is never closed, judging by the margin.
fn resume(code: &Code, open: usize) -> usize {
    let at_margin = |index: usize| code.tokens[index].starts_line && !code.tokens[index].spaced;
    let starts = |index: &usize| {
        let declares = matches!(
            keyword(code.text(*index)),
            Some(Keyword::Type(_) | Keyword::Modifier(_) | Keyword::Tag)
        );
        at_margin(*index) && declares || at_margin(index - 1) && code.text(index - 1) == "}"
    };
    (open + 1..code.length).find(starts).unwrap_or(code.length)
}

/// The opening brace, if these parentheses hold the parameters of a definition like `f(a) int a; {`.
fn old_style_body(code: &Code, open: usize, close: usize) -> Option<usize> {
    const LONGEST_DECLARATIONS: usize = 400;
    let names = code.tokens[open + 1..close].iter().all(|token| is_name(token) || token.is(","));
    (names && close > open + 1 && code.tokens.get(close + 1)?.kind == Kind::Word).then_some(())?;
    let brace = (close..code.length).take(LONGEST_DECLARATIONS).find(|index| code.text(*index) == "{")?;
    (code.text(brace - 1) == ";").then_some(brace)
}
