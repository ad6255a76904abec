//! The words of Toy. Any text has tokens, so what is built on them works on half-typed code.

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::Span;

#[rustfmt::skip]
pub const KEYWORDS: [&str; 23] = [
    "any", "assert", "assume", "bool", "break", "const", "continue", "else", "ensures", "false", "fn", "for",
    "if", "in", "int", "invariant", "real", "requires", "return", "true", "var", "view", "while",
];
pub const SCALAR_TYPES: [&str; 3] = ["int", "real", "bool"];
pub const CLAUSE_KEYWORDS: [&str; 3] = ["requires", "ensures", "invariant"];
pub const STATEMENT_KEYWORDS: [&str; 10] =
    ["assert", "assume", "break", "continue", "for", "if", "return", "var", "view", "while"];
pub(super) const ASSIGNMENTS: [&str; 6] = ["=", "+=", "-=", "*=", "/=", "%="];
pub(super) const INFIX_OPERATORS: [&str; 14] =
    ["==>", "||", "&&", "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Name,
    Keyword,
    Number,
    Symbol,
    Comment,
    /// A `/*` that nothing closes, with the rest of the text.
    OpenComment,
    /// A character that is no part of Toy.
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub start: usize,
    pub text: &'a str,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn span(&self) -> Span {
        self.start..self.end()
    }

    pub fn is_any(&self, words: &[&str]) -> bool {
        words.contains(&self.text)
    }

    /// Whether an infix operator could follow.
    pub fn ends_operand(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Number) || self.is_any(&[")", "]", "true", "false", "any"])
    }

    pub fn starts_item(&self) -> bool {
        matches!(self.text, "fn" | "const")
    }
}

/// All but white space and a leading byte-order mark.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text.strip_prefix('\u{feff}').unwrap_or(text);
    std::iter::from_fn(move || {
        rest = &rest[rest.bytes().take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count()..];
        let (kind, length) = first_token(rest)?;
        let token = Token { kind, start: text.len() - rest.len(), text: &rest[..length] };
        rest = &rest[length..];
        Some(token)
    })
}

/// The tokens without the comments.
pub fn code(text: &str) -> Vec<Token<'_>> {
    tokens(text).filter(|token| token.kind != Kind::Comment).collect()
}

/// The code on one line, without comments.
pub fn one_line(text: &str) -> String {
    let mut line = String::new();
    let mut end = None;
    for token in code(text) {
        if end.is_some_and(|end| end < token.start) {
            line.push(' ');
        }
        line.push_str(token.text);
        end = Some(token.end());
    }
    line
}

/// The text, cut before each `fn` and `const`. Only the first piece can begin otherwise.
pub(super) fn pieces(text: &str) -> Vec<Span> {
    let keywords = tokens(text).filter(Token::starts_item).map(|token| token.start);
    let mut cuts: Vec<usize> = [0].into_iter().chain(keywords).chain([text.len()]).collect();
    cuts.dedup();
    cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

fn first_token(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    Some(match text.as_bytes() {
        [b'/', b'/', ..] => (Kind::Comment, text.find(['\r', '\n']).unwrap_or(text.len())),
        [b'/', b'*', ..] => match text[2..].find("*/") {
            Some(end) => (Kind::Comment, end + 4),
            None => (Kind::OpenComment, text.len()),
        },
        bytes @ [b'0'..=b'9', ..] => {
            let whole = digits(bytes);
            match &bytes[whole..] {
                [b'.', fraction @ ..] if digits(fraction) > 0 => (Kind::Number, whole + 1 + digits(fraction)),
                _ => (Kind::Number, whole),
            }
        }
        [b'=', b'=', b'>', ..] => (Kind::Symbol, 3),
        [b'=' | b'!' | b'<' | b'>' | b'+' | b'-' | b'*' | b'/' | b'%', b'=', ..]
        | [b'-', b'>', ..]
        | [b'.', b'.', ..]
        | [b'&', b'&', ..]
        | [b'|', b'|', ..] => (Kind::Symbol, 2),
        _ if first == '_' || is_xid_start(first) => {
            let length = text.find(|next| !is_xid_continue(next)).unwrap_or(text.len());
            (if KEYWORDS.contains(&&text[..length]) { Kind::Keyword } else { Kind::Name }, length)
        }
        _ if "=!<>+-*/%()[]{},;:".contains(first) => (Kind::Symbol, 1),
        _ => (Kind::Unknown, first.len_utf8()),
    })
}

/// The length of the digits at the start, with the `_` between them.
fn digits(bytes: &[u8]) -> usize {
    let mut length = 0;
    loop {
        match bytes[length..] {
            [b'0'..=b'9', ..] => length += 1,
            [b'_', b'0'..=b'9', ..] if length > 0 => length += 2,
            _ => return length,
        }
    }
}
