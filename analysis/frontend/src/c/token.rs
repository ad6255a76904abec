//! Splitting text into preprocessing tokens. An ACSL comment becomes tokens too.

use std::ops::Range;
use std::rc::Rc;

use crate::Span;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Kind {
    Word,
    Number,
    Character,
    String,
    Punctuation,
    /// Text that is no token of C.
    Stray,
    AnnotationStart,
    AnnotationEnd,
    /// Ends the replacement of the macro that it names.
    MacroEnd,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub text: Rc<str>,
    pub origin: Origin,
    pub starts_line: bool,
    /// White space comes before it.
    pub spaced: bool,
    /// It names a macro, and was met within that macro's own replacement.
    pub frozen: bool,
}

/// Where a token stands in the edited file: at its macro's use, or at its header's `#include`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Origin {
    pub start: u32,
    pub end: u32,
    pub line: u32,
    pub included: bool,
}

/// A run of tokens, by their indices.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(super) struct Extent {
    pub first: usize,
    pub end: usize,
}

impl Extent {
    pub fn new(first: usize, end: usize) -> Extent {
        Extent { first, end }
    }

    pub fn token(index: usize) -> Extent {
        Extent::new(index, index + 1)
    }

    pub fn range(self) -> Range<usize> {
        self.first..self.end
    }
}

impl Origin {
    pub fn span(self) -> Span {
        self.start as usize..self.end as usize
    }

    pub fn through(self, other: Origin) -> Origin {
        Origin { start: self.start.min(other.start), end: self.end.max(other.end), ..self }
    }
}

impl Token {
    pub fn new(kind: Kind, text: &str, origin: Origin) -> Token {
        Token { kind, text: text.into(), origin, starts_line: false, spaced: true, frozen: false }
    }

    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }
}

/// The token's text, or nothing past the end.
pub(super) fn text_at(tokens: &[Token], index: usize) -> &str {
    tokens.get(index).map_or("", |token| &token.text)
}

/// The tokens as one line.
pub(super) fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if (token.spaced || token.starts_line) && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}

/// The index after the bracket that closes the one at `open`, or the end.
pub(super) fn skip_group(tokens: &[Token], open: usize) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(open) {
        match &*token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        if depth <= 0 {
            return index + 1;
        }
    }
    tokens.len()
}

const OPERATORS: [&str; 23] = [
    "<<=", ">>=", "...", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=",
    "/=", "%=", "&=", "|=", "^=", "##",
];
const DIGRAPHS: [(&str, &str); 6] =
    [("%:%:", "##"), ("%:", "#"), ("<%", "{"), ("%>", "}"), ("<:", "["), (":>", "]")];
const LOGIC_OPERATORS: [&str; 3] = ["<==>", "==>", ".."];

/// Other tools also start comments with `@`; these words tell ACSL from them.
const ANNOTATION_WORDS: [&str; 14] = [
    "requires",
    "ensures",
    "assert",
    "check",
    "loop",
    "assigns",
    "terminates",
    "decreases",
    "behavior",
    "ghost",
    "predicate",
    "logic",
    "lemma",
    "axiomatic",
];

pub(super) fn tokenize(source: &str) -> Vec<Token> {
    let (text, splices) = splice(source);
    let mut lexer =
        Lexer { text: &text, splices, tokens: Vec::new(), line: 1, starts_line: true, spaced: false };
    lexer.scan(if text.starts_with('\u{feff}') { 3 } else { 0 }, text.len(), false);
    lexer.tokens
}

/// Joins continued lines. Each splice is its place in the result, and the bytes removed up to there.
fn splice(source: &str) -> (String, Vec<(usize, usize)>) {
    let (mut text, mut splices, mut copied) = (String::with_capacity(source.len()), Vec::new(), 0);
    for (at, _) in source.match_indices('\\') {
        let rest = source[at + 1..].trim_start_matches([' ', '\t']);
        if let Some(rest) = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix(['\r', '\n'])) {
            text.push_str(&source[copied..at]);
            copied = source.len() - rest.len();
            splices.push((text.len(), copied - text.len()));
        }
    }
    text.push_str(&source[copied..]);
    (text, splices)
}

struct Lexer<'a> {
    text: &'a str,
    splices: Vec<(usize, usize)>,
    tokens: Vec<Token>,
    line: usize,
    starts_line: bool,
    spaced: bool,
}

impl Lexer<'_> {
    fn scan(&mut self, mut at: usize, end: usize, logic: bool) {
        while at < end {
            let rest = &self.text[at..end];
            match rest.as_bytes() {
                [b'\r', b'\n', ..] => {}
                [b'\r' | b'\n', ..] => {
                    self.line += 1;
                    self.starts_line |= !logic;
                    self.spaced = logic;
                }
                [b' ' | b'\t' | 0x0b | 0x0c | 0x1a, ..] => self.spaced = true,
                [b'@', ..] if logic => self.spaced = true,
                [b'/', b'/' | b'*', ..] => {
                    at += self.comment(at, rest, logic);
                    continue;
                }
                [b'%' | b'<' | b':', ..]
                    if !logic
                        && let Some((digraph, meant)) =
                            DIGRAPHS.iter().find(|(own, _)| rest.starts_with(own)) =>
                {
                    self.push(Kind::Punctuation, at..at + digraph.len());
                    if let Some(token) = self.tokens.last_mut() {
                        token.text = (*meant).into();
                    }
                    at += digraph.len() - 1;
                }
                _ => {
                    let (kind, length) = measure(rest, logic);
                    self.push(kind, at..at + length);
                    at += length - 1;
                }
            }
            at += 1;
        }
    }

    /// Returns the comment's length.
    fn comment(&mut self, at: usize, rest: &str, logic: bool) -> usize {
        let (inner, length) = if rest.starts_with("//") {
            let length = rest.find(['\r', '\n']).unwrap_or(rest.len());
            (length, length)
        } else if let Some(close) = rest[2..].find("*/") {
            (close + 2, close + 4)
        } else {
            self.push(Kind::Stray, at..at + 2);
            return rest.len();
        };
        if !logic && self.is_annotation(&rest[2..inner]) {
            self.push(Kind::AnnotationStart, at..at + 3);
            self.scan(at + 3, at + inner, true);
            self.push(Kind::AnnotationEnd, at + inner..at + length);
        } else {
            let body = &rest[..length];
            self.line += body.matches('\n').count().max(body.matches('\r').count());
        }
        self.spaced = true;
        length
    }

    fn is_annotation(&self, comment: &str) -> bool {
        let Some(body) = comment.strip_prefix('@') else { return false };
        let body = body.trim_start_matches(|c: char| c == '@' || c.is_whitespace());
        let continues = matches!(&self.tokens[..], [.., last, end]
            if end.kind == Kind::AnnotationEnd && end.text.is_empty() && !last.is(";"));
        continues || ANNOTATION_WORDS.contains(&&body[..word_length(body)])
    }

    fn push(&mut self, kind: Kind, range: Range<usize>) {
        let removed = |count: usize| count.checked_sub(1).map_or(0, |last| self.splices[last].1);
        let before = self.splices.partition_point(|splice| splice.0 <= range.start);
        let within = self.splices.partition_point(|splice| splice.0 < range.end).max(before);
        let origin = Origin {
            start: (range.start + removed(before)) as u32,
            end: (range.end + removed(within)) as u32,
            line: (self.line + before) as u32,
            included: false,
        };
        let token = Token::new(kind, &self.text[range], origin);
        self.tokens.push(Token { starts_line: self.starts_line, spaced: self.spaced, ..token });
        (self.starts_line, self.spaced) = (false, false);
    }
}

fn word_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '$').unwrap_or(text.len())
}

/// The kind and length of the token that the text starts with.
fn measure(text: &str, logic: bool) -> (Kind, usize) {
    let bytes = text.as_bytes();
    if matches!(bytes, [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) {
        return (Kind::Number, number_length(bytes, logic));
    }
    let word = word_length(text);
    if matches!(&text[..word], "" | "L" | "u" | "U" | "u8")
        && let Some(literal) = quoted(bytes, word)
    {
        return literal;
    }
    if word > 0 {
        return (Kind::Word, word);
    }
    if logic && bytes[0] == b'\\' {
        return (Kind::Word, 1 + word_length(&text[1..]));
    }
    let mut operators = LOGIC_OPERATORS.iter().filter(|_| logic).chain(&OPERATORS);
    match operators.find(|operator| operator.as_bytes()[0] == bytes[0] && text.starts_with(**operator)) {
        Some(operator) => (Kind::Punctuation, operator.len()),
        None if b"()[]{}.,;:?+-*/%&|^~!<>=#".contains(&bytes[0]) => (Kind::Punctuation, 1),
        None => (Kind::Stray, text.chars().next().map_or(1, char::len_utf8)),
    }
}

fn number_length(bytes: &[u8], logic: bool) -> usize {
    let ends = |at: &usize| match bytes[at - 1..] {
        [_, b'.', b'.', ..] => logic,
        [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] | [_, b'.' | b'_', ..] => false,
        [_, b'\'', next, ..] | [_, next, ..] => !next.is_ascii_alphanumeric(),
        _ => true,
    };
    (1..bytes.len()).find(ends).unwrap_or(bytes.len())
}

/// A literal whose quote is at `open`. One that is not closed takes the rest of its line.
fn quoted(bytes: &[u8], open: usize) -> Option<(Kind, usize)> {
    let quote = *bytes.get(open).filter(|quote| matches!(quote, b'"' | b'\''))?;
    let mut escaped = false;
    for (at, &byte) in bytes.iter().enumerate().skip(open + 1) {
        if matches!(byte, b'\r' | b'\n') {
            return Some((Kind::Stray, at));
        }
        if byte == quote && !escaped {
            return Some((if quote == b'"' { Kind::String } else { Kind::Character }, at + 1));
        }
        escaped = byte == b'\\' && !escaped;
    }
    Some((Kind::Stray, bytes.len()))
}
