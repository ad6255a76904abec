//! The text that tree-sitter-c is shown for a run of tokens.
//!
//! The grammar cannot know which names are types, so it would guess at `(a) - b` or `a * b`. Each token is
//! therefore shown as a stand-in that leaves no doubt: a type as `int`, any modifier as `const`, a name as
//! `x`, and a literal, or a name that must not be taken for a type, as `0`.

use std::ops::Range;

use super::Code;
use super::words::{Keyword, is_name, keyword};
use crate::c::library;
use crate::c::token::{Extent, Kind};

pub(super) struct Rendered {
    pub text: String,
    /// Where each token's stand-in starts.
    offsets: Vec<usize>,
    first: usize,
}

impl Rendered {
    pub fn token(&self, offset: usize) -> usize {
        self.first + self.offsets.partition_point(|start| *start <= offset).saturating_sub(1)
    }

    pub fn extent(&self, bytes: Range<usize>) -> Extent {
        Extent::new(
            self.token(bytes.start),
            self.first + self.offsets.partition_point(|start| *start < bytes.end),
        )
    }
}

pub(super) fn render(
    code: &Code,
    extent: Extent,
    head: bool,
    lenient: bool,
    is_type: &dyn Fn(&str) -> bool,
) -> Rendered {
    let mut renderer = Renderer {
        code,
        extent,
        lenient,
        is_type,
        local: Vec::new(),
        brackets: Vec::new(),
        typed: false,
        typedef: None,
    };
    let mut rendered = Rendered { text: String::new(), offsets: Vec::new(), first: extent.first };
    let implies_int = match code.text(extent.first + 1) {
        "(" => head,
        "=" | "," | "[" => true,
        next => next == ";" && !lenient,
    };
    if implies_int && renderer.is_plain_name(extent.first) {
        rendered.text.push_str("int ");
    }
    let mut unread = 0..0;
    for index in extent.range() {
        rendered.offsets.push(rendered.text.len());
        if unread.contains(&index) {
            continue;
        }
        if renderer.brackets.is_empty()
            && let Some(table) = code.table(index)
        {
            unread = index + 1..table.close;
        }
        rendered.text.push_str(renderer.stand_in(index));
        rendered.text.push(' ');
    }
    if head {
        rendered.text.push_str("{ }");
    }
    rendered
}

struct Renderer<'a> {
    code: &'a Code,
    extent: Extent,
    lenient: bool,
    is_type: &'a dyn Fn(&str) -> bool,
    /// Names that this piece declares as types or hides, each with the end of its scope.
    local: Vec<(&'a str, bool, usize)>,
    /// Those that are open.
    brackets: Vec<usize>,
    /// The specifiers just before have named a type.
    typed: bool,
    /// The depth in brackets of the `typedef` that is being read.
    typedef: Option<usize>,
}

impl<'a> Renderer<'a> {
    fn before(&self, index: usize) -> &'a str {
        if index > self.extent.first { self.code.text(index - 1) } else { "" }
    }

    fn names_type(&self, index: usize) -> bool {
        let name = self.code.text(index);
        let local = self.local.iter().rev().find(|(own, _, end)| *own == name && index < *end);
        local.map_or_else(|| (self.is_type)(name), |(_, is_type, _)| *is_type)
    }

    fn is_plain_name(&self, index: usize) -> bool {
        self.code.tokens.get(index).is_some_and(is_name) && !self.names_type(index)
    }

    fn is_typeof(&self, index: usize) -> bool {
        let text = self.code.text(index);
        (keyword(text) == Some(Keyword::TypeOf) || text == "_Atomic") && self.code.text(index + 1) == "("
    }

    /// `struct`, `union` or `enum`, if the brace opens the body of one.
    fn tag(&self, open: usize) -> Option<&'a str> {
        let tag =
            self.code.text(open.checked_sub(if is_name(self.code.tokens.get(open.checked_sub(1)?)?) {
                2
            } else {
                1
            })?);
        (self.code.text(open) == "{" && keyword(tag) == Some(Keyword::Tag)).then_some(tag)
    }

    fn enclosing_tag(&self) -> Option<&'a str> {
        self.tag(*self.brackets.last()?)
    }

    fn stand_in(&mut self, index: usize) -> &'a str {
        let token = &self.code.tokens[index];
        let typed = std::mem::take(&mut self.typed);
        match token.kind {
            Kind::Number | Kind::Character => "0",
            Kind::String => "\"\"",
            Kind::Word if library::is_build_text(&token.text) => "\"\"",
            Kind::Word => self.word(index, typed),
            // The grammar wants a name for every bit-field.
            _ if token.is(":") && typed && keyword(self.before(index - 1)) != Some(Keyword::Tag) => "x :",
            _ if token.is(":") && self.before(index) == "," => "x :",
            _ if token.is(";")
                && matches!(self.before(index), ";" | "{")
                && self.enclosing_tag().is_some() =>
            {
                ""
            }
            _ => self.punctuation(index),
        }
    }

    fn punctuation(&mut self, index: usize) -> &'a str {
        let text = self.code.text(index);
        match text {
            "(" | "[" | "{" => self.brackets.push(index),
            ")" | "]" | "}" => {
                self.typed = self.brackets.pop().is_some_and(|open| open > 0 && self.is_typeof(open - 1));
                return if self.typed { ") }" } else { text };
            }
            // The grammar wants a statement after every label.
            ":" if self.code.text(index + 1) == "}" => return ": ;",
            ";" if self.typedef == Some(self.brackets.len()) => self.typedef = None,
            // The range of a GNU `case`.
            "..." if self.brackets.last().is_some_and(|open| self.code.text(*open) == "{") => return "||",
            _ => {}
        }
        text
    }

    fn word(&mut self, index: usize, typed: bool) -> &'a str {
        let text = self.code.text(index);
        if self.is_typeof(index) {
            // The grammar lacks `typeof`. This is a type specifier that takes an expression or a type.
            return "enum { x = sizeof";
        }
        let Some(keyword) = keyword(text) else { return self.name(index, typed) };
        self.typed = matches!(keyword, Keyword::Type | Keyword::Tag) || keyword == Keyword::Modifier && typed;
        if text == "typedef" {
            self.typedef = Some(self.brackets.len());
        }
        match keyword {
            Keyword::Type if !typed => "int",
            Keyword::Modifier if !typed && self.implies_int(index) => "int",
            Keyword::Type | Keyword::Modifier => "const",
            Keyword::Measure => "sizeof",
            Keyword::Tag | Keyword::Statement | Keyword::TypeOf => text,
        }
    }

    /// Whether this modifier ends specifiers that name no type, as in `static n = 3`.
    fn implies_int(&self, index: usize) -> bool {
        let start =
            (self.extent.first..index).rfind(|at| keyword(self.code.text(*at)) != Some(Keyword::Modifier));
        start.is_none_or(|start| matches!(self.code.text(start), ";" | "{"))
            && self.is_plain_name(index + 1)
            && matches!(self.code.text(index + 2), "=" | ";" | "," | "(" | "[")
            && self.code.text(index + 3) != "*"
    }

    fn name(&mut self, index: usize, typed: bool) -> &'a str {
        let (before, after) = (self.before(index), self.code.text(index + 1));
        if keyword(before) == Some(Keyword::Tag) {
            self.typed = true;
            return "x";
        }
        if matches!(before, "." | "->" | "goto") {
            return "x";
        }
        if matches!(before, "{" | ",") && self.enclosing_tag() == Some("enum") {
            if self.names_type(index) {
                let block = self
                    .brackets
                    .iter()
                    .rfind(|open| self.code.text(**open) == "{" && self.tag(**open).is_none());
                let end = block.and_then(|open| self.code.partner(*open)).unwrap_or(usize::MAX);
                self.local.push((self.code.text(index), false, end));
            }
        } else if self.typedef == Some(self.brackets.len()) && matches!(after, ";" | "," | "[") {
            self.declare(index, true);
        } else if self.names_type(index) {
            let declared = typed || before == "*" || before == "}" && matches!(after, "," | "[");
            let pads = after == ":" && self.code.text(index + 3) == ";";
            if !declared && (pads || !matches!(after, ";" | "=" | ":" | "." | "->")) {
                self.typed = true;
                return "int";
            }
            if after != ":" && self.typedef.is_none() {
                self.declare(index, false);
            }
        } else if before == "(" && self.looks_like_cast(index - 1) {
            return "0";
        } else if self.lenient && !typed && self.precedes_specifiers(index) {
            return "const";
        }
        "x"
    }

    fn declare(&mut self, index: usize, is_type: bool) {
        let block = self.brackets.iter().rfind(|open| self.code.text(**open) == "{");
        let end = block.and_then(|open| self.code.partner(*open)).unwrap_or(usize::MAX);
        self.local.retain(|(_, _, end)| index < *end);
        self.local.push((self.code.text(index), is_type, end));
    }

    /// Whether the parentheses, which start with a name that is no type, could be read as holding a type.
    fn looks_like_cast(&self, open: usize) -> bool {
        let (code, before) = (self.code, self.before(open));
        let Some(close) = code.partner(open) else { return false };
        let measured = matches!(keyword(before), Some(Keyword::Measure | Keyword::TypeOf));
        let in_declarator = match keyword(before) {
            Some(keyword) => matches!(keyword, Keyword::Type | Keyword::Modifier) || before == "for",
            None if before == "*" => self.brackets.len() == 1 && code.text(close + 1) == "(",
            None => before.is_empty() || is_name(&code.tokens[open - 1]),
        };
        !in_declarator
            && (measured || matches!(code.text(close + 1), "+" | "-" | "*" | "&" | "&&" | "(" | "++" | "--"))
            && matches!(code.text(open + 2), ")" | "[" | "(" | "*")
            && code.text(close - 1) != "*"
    }

    /// Whether the name stands where an unknown macro such as `EXPORT` would.
    fn precedes_specifiers(&self, index: usize) -> bool {
        let after = self.code.text(index + 1);
        matches!(keyword(after), Some(Keyword::Type | Keyword::Tag)) || after == "static" || after == "extern"
    }
}
