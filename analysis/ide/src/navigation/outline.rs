//! A file as items made of tokens, and what its names stand for.

use holds_frontend::Span;
use holds_frontend::toy::Builtin;
use holds_frontend::toy::names::{Local, Mention, Names, Target};
use holds_frontend::toy::tokens::{self, CLAUSE_KEYWORDS, Kind, SCALAR_TYPES, Token};
use rustc_hash::FxHashMap;

pub(super) struct Outline<'a> {
    pub(super) text: &'a str,
    pub(super) items: Vec<Item<'a>>,
    /// The first item of each name.
    globals: FxHashMap<&'a str, usize>,
}

/// From one `fn` or `const` up to the next, without comments. It is never empty.
pub(super) struct Item<'a> {
    pub(super) tokens: Vec<Token<'a>>,
}

/// What a name stands for. The first number is a place in [`Outline::items`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Entity {
    Local(usize, usize),
    Result(usize),
    Item(usize),
    Builtin(Builtin),
}

impl<'a> Outline<'a> {
    pub(super) fn new(text: &'a str) -> Outline<'a> {
        let code = tokens::code(text);
        let items =
            code.chunk_by(|_, next| !next.starts_item()).map(|tokens| Item { tokens: tokens.to_vec() });
        let items: Vec<Item> = items.collect();
        let names = items.iter().enumerate().rev().filter_map(|(at, item)| Some((item.name()?.text, at)));
        Outline { text, globals: names.collect(), items }
    }

    /// The item that begins last before the offset.
    pub(super) fn item_before(&self, offset: usize) -> Option<usize> {
        self.items.partition_point(|item| item.tokens[0].start < offset).checked_sub(1)
    }

    pub(super) fn global(&self, name: &str) -> Option<Entity> {
        self.globals
            .get(name)
            .map(|at| Entity::Item(*at))
            .or_else(|| Builtin::named(name).map(Entity::Builtin))
    }

    pub(super) fn entity(&self, item: usize, mention: &Mention) -> Option<Entity> {
        let name = &self.text[mention.span.clone()];
        match mention.target {
            Target::Local(local) => Some(Entity::Local(item, local)),
            Target::Result => Some(Entity::Result(item)),
            // A second item of one name is still an item of its own.
            Target::Global if self.items[item].name().is_some_and(|own| own.span() == mention.span) => {
                Some(Entity::Item(item))
            }
            Target::Global => self.global(name),
        }
    }

    /// The name that holds the offset or ends at it.
    pub(super) fn entity_at(&self, offset: usize) -> Option<(Span, Entity)> {
        let item = self.item_before(offset)?;
        let names = self.items[item].names();
        let mention = names.at(offset)?;
        Some((mention.span.clone(), self.entity(item, mention)?))
    }

    /// The tokens on one line, spaced as they are written.
    pub(super) fn quote(&self, tokens: &[Token]) -> String {
        span_of(tokens).map(|span| tokens::one_line(&self.text[span])).unwrap_or_default()
    }
}

pub(super) fn span_of(tokens: &[Token]) -> Option<Span> {
    Some(tokens.first()?.start..tokens.last()?.end())
}

impl<'a> Item<'a> {
    pub(super) fn names(&self) -> Names {
        Names::resolve(&self.tokens)
    }

    pub(super) fn is_function(&self) -> bool {
        self.tokens[0].text == "fn"
    }

    pub(super) fn name(&self) -> Option<&Token<'a>> {
        self.tokens.get(1).filter(|name| name.kind == Kind::Name && self.tokens[0].starts_item())
    }

    /// The tokens that end at or before the offset.
    pub(super) fn before(&self, offset: usize) -> &[Token<'a>] {
        &self.tokens[..self.tokens.partition_point(|token| token.end() <= offset)]
    }

    /// The signature and then each clause; for a constant, its definition.
    pub(super) fn header(&self) -> impl Iterator<Item = &[Token<'a>]> {
        let end = self.tokens.iter().position(|token| token.text == "{").unwrap_or(self.tokens.len());
        let parts = self.tokens[..end].chunk_by(|_, next| !next.is_any(&CLAUSE_KEYWORDS));
        parts.filter_map(|part| part.split(|token| token.text == ";").next())
    }

    /// What follows the name in the signature or definition.
    pub(super) fn detail(&self) -> &[Token<'a>] {
        self.header().next().and_then(|signature| signature.get(2..)).unwrap_or_default()
    }

    /// The type in a local's declaration, if it is written.
    pub(super) fn written_type(&self, local: &Local) -> &[Token<'a>] {
        match &self.tokens[self.before(local.name.end).len()..] {
            [colon, rest @ ..] if colon.text == ":" => {
                let in_type = |token: &&Token| token.is_any(&SCALAR_TYPES) || token.is_any(&["[", "]"]);
                &rest[..rest.iter().take_while(in_type).count()]
            }
            _ => &[],
        }
    }
}
