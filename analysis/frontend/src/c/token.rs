//! Splitting text into preprocessing tokens. An ACSL comment becomes tokens too.

use std::ops::Range;
use std::sync::Arc;

use super::guess::Mark;
use super::pattern::matches_any;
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
    /// What follows `#pragma`.
    Pragma,
    /// Says how the text around it rests on a guess.
    Mark(Mark),
}

#[derive(Clone, PartialEq, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub text: Arc<str>,
    pub origin: Origin,
    pub starts_line: bool,
    /// White space comes before it.
    pub spaced: bool,
    /// It names a macro, and was met within that macro's own replacement.
    pub frozen: bool,
    /// The compiler may spell it, or the space around it, otherwise: `#` makes an inexact string of it.
    pub respelled: bool,
    /// It was left as it is in a macro's argument, but a missing header may define it.
    pub unresolved: bool,
    /// It is a string that `#` made of a token of these two kinds.
    pub inexact: bool,
    /// It was given to a macro.
    pub in_argument: bool,
    pub in_annotation: bool,
}

/// Where a token stands in the edited file: at its macro's use, or at its header's `#include`.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub(super) struct Origin {
    pub start: u32,
    pub end: u32,
    pub line: u32,
    pub included: bool,
    /// It comes from a header of the compiler or of the C library.
    pub system: bool,
}

/// How an edit moves the text that follows it.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    /// The first offset that moves.
    pub from: u32,
    pub bytes: i32,
    pub lines: i32,
}

impl Shift {
    /// The one that takes a token, and all after it, to a new place.
    pub fn between(old: Origin, new: Origin) -> Shift {
        let [bytes, lines] = [new.start.wrapping_sub(old.start), new.line.wrapping_sub(old.line)];
        Shift { from: old.start, bytes: bytes.cast_signed(), lines: lines.cast_signed() }
    }

    pub fn moved(self, offset: u32) -> u32 {
        if offset >= self.from { offset.wrapping_add_signed(self.bytes) } else { offset }
    }

    pub fn moved_span(self, span: &Span) -> Span {
        self.moved(span.start as u32) as usize..self.moved(span.end as u32) as usize
    }

    pub fn apply(self, origin: &mut Origin) {
        if origin.start >= self.from {
            origin.start = origin.start.wrapping_add_signed(self.bytes);
            origin.end = origin.end.wrapping_add_signed(self.bytes);
            origin.line = origin.line.wrapping_add_signed(self.lines);
        }
    }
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
        Token {
            kind,
            text: text.into(),
            origin,
            starts_line: false,
            spaced: true,
            frozen: false,
            respelled: false,
            unresolved: false,
            inexact: false,
            in_argument: false,
            in_annotation: false,
        }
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
const LOGIC_OPERATORS: [&str; 4] = ["<==>", "==>", "..", "^^"];

/// The words that a clause or a declaration of ACSL starts with.
const ANNOTATION_WORDS: &str = "requires ensures assert check admit loop assigns allocates frees terminates \
    decreases exits breaks continues returns behavior assumes complete disjoint for invariant ghost predicate logic \
    lemma axiom axiomatic inductive type global model volatile";

pub(super) fn starts_clause(word: &str) -> bool {
    matches_any(ANNOTATION_WORDS, word)
}

pub(super) fn tokenize(source: &str) -> Vec<Token> {
    tokenize_with(source, Lexis::default())
}

/// Where the standards differ in how text is split.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(super) struct Lexis {
    pub trigraphs: bool,
    /// As in C89, `//*` is a division and the start of a comment.
    pub old_comments: bool,
}

pub(super) fn tokenize_with(source: &str, lexis: Lexis) -> Vec<Token> {
    let (text, splices) = splice(source, lexis.trigraphs);
    let tokens = Vec::with_capacity(text.len() / 8);
    let mut lexer = Lexer { text: &text, lexis, splices, tokens, line: 1, starts_line: true, spaced: false };
    lexer.scan(if text.starts_with('\u{feff}') { 3 } else { 0 }, text.len(), false);
    lexer.tokens
}

/// A place where the text that is split is shorter than the source.
struct Splice {
    at: usize,
    /// Bytes, and ends of lines, that are gone up to here.
    removed: usize,
    lines: usize,
}

/// Joins continued lines, and replaces trigraphs if they are on.
fn splice(source: &str, trigraphs: bool) -> (String, Vec<Splice>) {
    let (mut text, mut splices) = (String::with_capacity(source.len()), Vec::new());
    let (mut copied, mut lines) = (0, 0);
    let mut places: Vec<usize> = source.match_indices('\\').map(|(at, _)| at).collect();
    if trigraphs {
        places.extend(source.match_indices('?').map(|(at, _)| at));
        places.sort_unstable();
    }
    for at in places {
        let (meant, length) = match source.as_bytes()[at..] {
            [b'\\', ..] => (b'\\', 1),
            [b'?', b'?', last, ..]
                if let Some(position) = b"=/'()!<>-".iter().position(|own| *own == last) =>
            {
                (b"#\\^[]|{}~"[position], 3)
            }
            _ => continue,
        };
        let rest = source[at + length..].trim_start_matches([' ', '\t']);
        let next_line = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix(['\r', '\n']));
        let next_line = next_line.filter(|_| meant == b'\\');
        if next_line.is_some() || length > 1 {
            text.push_str(&source[copied..at]);
            text.extend(next_line.is_none().then_some(char::from(meant)));
            copied = next_line.map_or(at + length, |next| source.len() - next.len());
            lines += usize::from(next_line.is_some());
            splices.push(Splice { at: text.len(), removed: copied - text.len(), lines });
        }
    }
    text.push_str(&source[copied..]);
    (text, splices)
}

struct Lexer<'a> {
    text: &'a str,
    lexis: Lexis,
    splices: Vec<Splice>,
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
                [b'/', b'/', b'*', ..] if self.lexis.old_comments => self.push(Kind::Punctuation, at..at + 1),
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
                        (token.text, token.respelled) = ((*meant).into(), true);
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
            let first = self.tokens.len();
            self.scan(at + 3, at + inner, true);
            self.freeze_keywords(first);
            self.push(Kind::AnnotationEnd, at + inner..at + length);
        } else {
            let body = &rest[..length];
            self.line += body.matches('\n').count().max(body.matches('\r').count());
        }
        self.spaced = true;
        length
    }

    /// Doxygen and Splint also start comments with `@`, but they put no space after it and end with no `;`.
    fn is_annotation(&self, comment: &str) -> bool {
        let Some(body) = comment.strip_prefix('@') else { return false };
        let mut rest = body.trim_start_matches(|c: char| c == '@' || c.is_whitespace());
        while let Some(remark) = rest.strip_prefix("//") {
            rest = remark.trim_start_matches(|c| !matches!(c, '\r' | '\n'));
            rest = rest.trim_start_matches(|c: char| c == '@' || c.is_whitespace());
        }
        let continues = matches!(&self.tokens[..], [.., last, end]
            if end.kind == Kind::AnnotationEnd && end.text.is_empty() && !last.is(";"));
        let (word, is_spaced) = (&rest[..word_length(rest)], body.starts_with(char::is_whitespace));
        let is_closed = rest.contains(';');
        continues
            || is_spaced && is_closed
            || starts_clause(word) && (is_closed || is_spaced && !matches_any("for type global model", word))
    }

    /// A macro of the same name must not replace the keyword of a clause.
    fn freeze_keywords(&mut self, first: usize) {
        for index in first..self.tokens.len() {
            let starts = index == first || matches!(&*self.tokens[index - 1].text, ";" | "loop" | "check");
            self.tokens[index].frozen = starts && starts_clause(&self.tokens[index].text);
        }
    }

    fn push(&mut self, kind: Kind, range: Range<usize>) {
        let removed = |count: usize| count.checked_sub(1).map_or(0, |last| self.splices[last].removed);
        let before = self.splices.partition_point(|splice| splice.at <= range.start);
        let within = self.splices.partition_point(|splice| splice.at < range.end).max(before);
        let origin = Origin {
            start: (range.start + removed(before)) as u32,
            end: (range.end + removed(within)) as u32,
            line: (self.line + before.checked_sub(1).map_or(0, |last| self.splices[last].lines)) as u32,
            ..Origin::default()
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
        None if b"()[]{}.,;:?+-*/%&|^~!<>=#@".contains(&bytes[0]) => (Kind::Punctuation, 1),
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
