//! A document's text, its edits, and the conversion between offsets and positions.

use std::cmp::Reverse;
use std::fmt;

use ropey::Rope;
use tree_sitter::{InputEdit, Point};

use crate::Span;

/// One version of a document. A clone shares the content.
#[derive(Clone, Debug)]
pub struct Text {
    rope: Rope,
    version: i32,
    /// Whether a CR has ever stood without an LF after it, so that the parser's rows are not our lines.
    has_lone_return: bool,
}

/// What a column counts.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Encoding {
    Utf8,
    Utf16,
    Characters,
}

/// Counted from 0. LF, CR and CRLF each end a line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// An edit that has been made, for [`crate::Analyser::edit`].
#[derive(Clone, Copy, Debug)]
pub struct Change(pub(crate) InputEdit);

/// An edit to be made.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct TextEdit {
    pub span: Span,
    pub text: String,
}

impl TextEdit {
    pub(crate) fn insert(offset: usize, text: String) -> TextEdit {
        TextEdit { span: offset..offset, text }
    }

    /// The one edit that covers just what differs. It never starts or ends inside a CRLF.
    pub(crate) fn between(old: &str, new: &str) -> TextEdit {
        let mut prefix = common_length(old.chars(), new.chars());
        prefix -= usize::from(old[..prefix].ends_with('\r'));
        let mut suffix = common_length(old[prefix..].chars().rev(), new[prefix..].chars().rev());
        suffix -= usize::from(
            old[old.len() - suffix..].starts_with('\n') && old[..old.len() - suffix].ends_with('\r'),
        );
        TextEdit { span: prefix..old.len() - suffix, text: new[prefix..new.len() - suffix].to_owned() }
    }
}

impl Text {
    pub fn new(content: &str, version: i32) -> Text {
        Text { rope: Rope::from_str(content), version, has_lone_return: has_lone_return(content) }
    }

    pub fn version(&self) -> i32 {
        self.version
    }

    pub fn set_version(&mut self, version: i32) {
        self.version = version;
    }

    pub fn rope(&self) -> &Rope {
        &self.rope
    }

    pub fn len(&self) -> usize {
        self.rope.len_bytes()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn slice(&self, span: Span) -> String {
        self.rope.slice(self.characters(span)).to_string()
    }

    /// Replaces the span, which is first clamped to whole characters of the text.
    pub fn replace(&mut self, span: Span, with: &str) -> Change {
        let characters = self.characters(span);
        let [start, old_end] = [characters.start, characters.end].map(|at| self.rope.char_to_byte(at));
        let (start_position, old_end_position) = (self.point(start), self.point(old_end));
        self.rope.remove(characters.clone());
        self.rope.insert(characters.start, with);
        let new_end = start + with.len();
        self.has_lone_return |= (start.saturating_sub(1)..new_end).any(|offset| self.is_lone_return(offset));
        Change(InputEdit {
            start_byte: start,
            old_end_byte: old_end,
            new_end_byte: new_end,
            start_position,
            old_end_position,
            new_end_position: self.point(new_end),
        })
    }

    /// Replaces the whole content, by one change that covers just what differs.
    pub fn replace_all(&mut self, content: &str) -> Change {
        let edit = TextEdit::between(&self.to_string(), content);
        self.replace(edit.span, &edit.text)
    }

    /// Makes edits whose spans all refer to the present text. Insertions at one place keep their order.
    pub fn apply(&mut self, edits: &[TextEdit]) -> Vec<Change> {
        let mut backwards: Vec<_> = edits.iter().rev().collect();
        backwards.sort_by_key(|edit| Reverse(edit.span.start));
        backwards.into_iter().map(|edit| self.replace(edit.span.clone(), &edit.text)).collect()
    }

    /// A position past the end of its line or of the text means that end; one inside a character, its start.
    pub fn offset(&self, position: Position, encoding: Encoding) -> usize {
        if position.line as usize >= self.line_count() {
            return self.len();
        }
        let span = self.line_span(position.line as usize);
        let (line, column) = (self.rope.byte_slice(span.clone()), position.column as usize);
        let character = match encoding {
            Encoding::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
            Encoding::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
            Encoding::Characters => column.min(line.len_chars()),
        };
        span.start + line.char_to_byte(character)
    }

    pub fn position(&self, offset: usize, encoding: Encoding) -> Position {
        let line = self.line_of(offset);
        let span = self.line_span(line);
        let before = self.rope.slice(self.characters(span.start..offset.min(span.end)));
        let column = match encoding {
            Encoding::Utf8 => before.len_bytes(),
            Encoding::Utf16 => before.len_utf16_cu(),
            Encoding::Characters => before.len_chars(),
        };
        Position { line: line as u32, column: column as u32 }
    }

    pub fn line_count(&self) -> usize {
        self.rope.len_lines()
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.rope.byte_to_line(offset.min(self.len()))
    }

    /// Without the line's ending. Past the last line, it is the end of the text.
    pub fn line_span(&self, line: usize) -> Span {
        let [start, mut end] =
            [line, line.saturating_add(1)].map(|line| self.rope.line_to_byte(line.min(self.line_count())));
        while end > start && matches!(self.rope.byte(end - 1), b'\n' | b'\r') {
            end -= 1;
        }
        start..end
    }

    /// The characters from an offset to the end of its line.
    pub(crate) fn rest_of_line(&self, offset: usize) -> impl Iterator<Item = char> + '_ {
        self.rope.chars_at(self.characters(offset..offset).start).take_while(|c| !matches!(c, '\n' | '\r'))
    }

    /// The white space that opens the line of an offset.
    pub(crate) fn indentation(&self, offset: usize) -> String {
        let start = self.line_span(self.line_of(offset)).start;
        self.rest_of_line(start).take_while(|c| matches!(c, ' ' | '\t')).collect()
    }

    /// Whether only indentation stands before the offset on its line.
    pub(crate) fn opens_line(&self, offset: usize) -> bool {
        self.line_span(self.line_of(offset)).start + self.indentation(offset).len() == offset
    }

    /// The ending of the offset's line, or else of the line before.
    pub(crate) fn line_ending(&self, offset: usize) -> String {
        let line = self.line_of(offset);
        let ending = |line: usize| self.slice(self.line_span(line).end..self.line_span(line + 1).start);
        let mut endings = [line, line.saturating_sub(1)].into_iter().map(ending);
        endings.find(|ending| !ending.is_empty()).unwrap_or_else(|| "\n".to_owned())
    }

    fn characters(&self, span: Span) -> Span {
        let [start, end] = [span.start, span.end].map(|at| self.rope.byte_to_char(at.min(self.len())));
        start..end.max(start)
    }

    fn is_lone_return(&self, offset: usize) -> bool {
        self.rope.get_byte(offset) == Some(b'\r') && self.rope.get_byte(offset + 1) != Some(b'\n')
    }

    /// The place as the parser counts it: only LF ends a row.
    fn point(&self, offset: usize) -> Point {
        if !self.has_lone_return {
            let row = self.rope.byte_to_line(offset);
            return Point { row, column: offset - self.rope.line_to_byte(row) };
        }
        self.rope.bytes().take(offset).fold(Point::default(), |Point { row, column }, byte| match byte {
            b'\n' => Point { row: row + 1, column: 0 },
            _ => Point { row, column: column + 1 },
        })
    }
}

fn has_lone_return(content: &str) -> bool {
    content.match_indices('\r').any(|(at, _)| content.as_bytes().get(at + 1) != Some(&b'\n'))
}

/// In bytes.
fn common_length(left: impl Iterator<Item = char>, right: impl Iterator<Item = char>) -> usize {
    left.zip(right).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rope.fmt(f)
    }
}
