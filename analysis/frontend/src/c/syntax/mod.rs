//! From preprocessed tokens to syntax trees, by recursive descent.
//!
//! The grammar of C depends on which names are types, so the parser asks the scope that it is given. It reads one
//! declaration or one function's body at a time: an error stays within its piece, and the unused functions of headers
//! are never parsed.

mod attribute;
mod code;
mod declaration;
mod declarator;
mod expression;
mod initializer;
mod pragma;
mod recovery;
mod statement;
mod table;
pub(super) mod tree;
pub(super) mod words;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) use self::code::{Code, goes_on};
pub(super) use self::pragma::Pack;
pub(super) use self::recovery::{Piece, stray};
pub(super) use self::table::Table;
use self::words::{Keyword, is_name, keyword, soft_keyword};
use super::limits;
use super::problem::{Attempt, Refusal};
use super::token::{Extent, Kind, Token, skip_group, text_at};

/// What a declared name is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Type,
    Object,
    /// A function or an enumerator.
    Other,
}

pub(super) struct Parser<'a> {
    code: &'a Code,
    /// They end where the parser must stop.
    tokens: &'a [Token],
    first: usize,
    next: usize,
    /// A header is missing, so what looks wrong may be the use of one of its macros.
    lenient: bool,
    outer: &'a dyn Fn(&str) -> Option<Meaning>,
    /// The names that the text declares and that are in scope.
    local: FxHashMap<Arc<str>, Vec<Meaning>>,
    /// Those names in order, so that a scope can be closed.
    declared: Vec<Arc<str>>,
    /// How many statements, operators and declarators enclose the next token.
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(
        code: &'a Code,
        extent: Extent,
        lenient: bool,
        outer: &'a dyn Fn(&str) -> Option<Meaning>,
    ) -> Self {
        let (tokens, first, local) = (&code.tokens[..extent.end], extent.first, FxHashMap::default());
        Parser { code, tokens, first, next: first, lenient, outer, local, declared: Vec::new(), depth: 0 }
    }

    /// Runs a part of the parser, which must use up the tokens.
    pub fn whole<T>(mut self, parse: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        self.inspect(Extent::new(self.first, self.tokens.len()))?;
        let parsed = parse(&mut self)?;
        if self.is_done() { Ok(parsed) } else { Err(self.unexpected()) }
    }

    pub fn is_done(&self) -> bool {
        self.next >= self.tokens.len()
    }

    fn text(&self, index: usize) -> &'a str {
        text_at(self.tokens, index)
    }

    fn peek(&self) -> &'a str {
        self.text(self.next)
    }

    fn kind(&self, index: usize) -> Option<Kind> {
        Some(self.tokens.get(index)?.kind)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek() == text;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Attempt<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.malformed(self.next.max(self.first + 1) - 1, Some(text)))
        }
    }

    fn unexpected(&self) -> Refusal {
        self.malformed(self.next, None)
    }

    fn since(&self, first: usize) -> Extent {
        Extent::new(first, self.next)
    }

    fn is_name(&self, index: usize) -> bool {
        self.tokens.get(index).is_some_and(is_name)
    }

    fn name(&mut self) -> Attempt<usize> {
        if !self.is_name(self.next) {
            return Err(self.unexpected());
        }
        self.next += 1;
        Ok(self.next - 1)
    }

    fn after_group(&self, open: usize) -> usize {
        let end = self.code.partner(open).map_or_else(|| skip_group(self.tokens, open), |close| close + 1);
        end.min(self.tokens.len())
    }

    /// Passes over the parentheses that come next, and returns what is in them.
    fn group(&mut self) -> Attempt<Extent> {
        let open = self.next;
        self.expect("(")?;
        self.next = self.after_group(open);
        Ok(Extent::new(open + 1, (self.next - 1).max(open + 1)))
    }

    fn meaning(&self, index: usize) -> Option<Meaning> {
        let name = self.text(index);
        self.local.get(name).and_then(|meanings| meanings.last().copied()).or_else(|| (self.outer)(name))
    }

    fn is_undeclared(&self, index: usize) -> bool {
        self.is_name(index) && self.meaning(index).is_none()
    }

    /// A soft keyword is one unless it is declared, or stands where a name would.
    fn keyword(&self, index: usize) -> Option<Keyword> {
        let word = self.tokens.get(index).filter(|token| token.kind == Kind::Word)?;
        keyword(&word.text).or_else(|| {
            let (soft, next) = (soft_keyword(&word.text)?, self.text(index + 1));
            let is_placed = match soft {
                Keyword::Type(_) | Keyword::Modifier(_) if next == "*" => word.text.starts_with("__"),
                Keyword::Type(_) | Keyword::Modifier(_) => {
                    self.kind(index + 1) == Some(Kind::Word)
                        && !matches!(keyword(next), Some(Keyword::Attribute | Keyword::Assembly))
                }
                _ => next == "(",
            };
            (is_placed && self.meaning(index).is_none()).then_some(soft)
        })
    }

    fn declare(&mut self, name: usize, meaning: Meaning) {
        let name = self.tokens[name].text.clone();
        self.local.entry(name.clone()).or_default().push(meaning);
        self.declared.push(name);
    }

    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        let count = self.declared.len();
        let parsed = self.nested(parse);
        for name in self.declared.drain(count..) {
            self.local.get_mut(&name).and_then(Vec::pop);
        }
        parsed
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        self.depth += 1;
        self.check_depth(0)?;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn check_depth(&self, height: usize) -> Attempt<()> {
        if self.depth + height <= limits::TREE_DEPTH {
            return Ok(());
        }
        let message = format!("operators or statements are nested more than {} deep", limits::TREE_DEPTH);
        Err(Refusal::error("limit", Extent::token(self.next.min(self.tokens.len() - 1)), message))
    }
}
