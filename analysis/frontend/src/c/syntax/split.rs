//! Cutting a file into its declarations and function definitions.

use super::Code;
use super::words::{Keyword, is_name, keyword};
use crate::c::token::{Extent, Kind};

#[derive(Clone, Copy)]
pub(in crate::c) struct Piece {
    /// A whole declaration, or a function's definition up to its body.
    pub head: Extent,
    pub body: Option<Extent>,
}

impl Piece {
    pub fn extent(self) -> Extent {
        Extent::new(self.head.first, self.body.unwrap_or(self.head).end)
    }
}

pub(in crate::c) fn split(code: &Code) -> Vec<Piece> {
    let (mut pieces, mut next) = (Vec::new(), 0);
    while next < code.length {
        if code.text(next) == ";" {
            next += 1;
        } else {
            let piece = piece(code, next);
            next = piece.extent().end;
            pieces.push(piece);
        }
    }
    pieces
}

fn piece(code: &Code, first: usize) -> Piece {
    let declaration = |end: usize| Piece { head: Extent::new(first, end), body: None };
    let definition = |open: usize| {
        let end = code.partner(open).map_or_else(|| resume(code, open), |close| close + 1);
        Piece { head: Extent::new(first, open), body: Some(Extent::new(open, end)) }
    };
    let (mut next, mut initialized) = (first, false);
    while next < code.length {
        match (code.text(next), code.partner(next)) {
            (";" | "}" | ")" | "]", _) => return declaration(next + 1),
            ("=", _) => initialized = true,
            ("{", _) if !initialized && next > first && matches!(code.text(next - 1), ")" | "]") => {
                return definition(next);
            }
            ("(" | "[" | "{", None) => return declaration(resume(code, next)),
            (bracket, Some(close)) => {
                if bracket == "("
                    && let Some(open) = old_style_body(code, next, close)
                {
                    return definition(open);
                }
                next = close;
            }
            _ => {}
        }
        next += 1;
    }
    declaration(next)
}

/// Where the next piece seems to start after a bracket that is never closed, judging by the margin.
fn resume(code: &Code, open: usize) -> usize {
    let at_margin = |index: usize| code.tokens[index].starts_line && !code.tokens[index].spaced;
    let starts = |index: &usize| {
        let declares =
            matches!(keyword(code.text(*index)), Some(Keyword::Type | Keyword::Modifier | Keyword::Tag));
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
