//! Colours that follow what each name stands for.

use holds_frontend::Span;
use holds_frontend::toy::names::{LocalKind, Usage};
use holds_frontend::toy::tokens::{Kind, SCALAR_TYPES, tokens};

use super::outline::{Entity, Outline};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct SemanticToken {
    /// Within one line.
    pub span: Span,
    pub kind: TokenKind,
    pub declaration: bool,
    pub readonly: bool,
    pub builtin: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TokenKind {
    Function,
    Parameter,
    Variable,
    Keyword,
    Type,
    Number,
    Comment,
    Operator,
}

/// In order. Punctuation and unknown names have none.
pub fn semantic_tokens(text: &str) -> Vec<SemanticToken> {
    let mut found = names(&Outline::new(text));
    for token in tokens(text) {
        let kind = match token.kind {
            Kind::Keyword if token.is_any(&SCALAR_TYPES) => TokenKind::Type,
            Kind::Keyword => TokenKind::Keyword,
            Kind::Number => TokenKind::Number,
            Kind::Comment | Kind::OpenComment => TokenKind::Comment,
            Kind::Symbol if !"()[]{},;:".contains(token.text) => TokenKind::Operator,
            Kind::Symbol | Kind::Name | Kind::Unknown => continue,
        };
        let mut start = token.start;
        for line in token.text.split(['\r', '\n']) {
            let span = start..start + line.len();
            start = span.end + 1;
            if !span.is_empty() {
                found.push(SemanticToken { span, kind, declaration: false, readonly: false, builtin: false });
            }
        }
    }
    found.sort_by_key(|token| token.span.start);
    found
}

fn names(outline: &Outline) -> Vec<SemanticToken> {
    let mut found = Vec::new();
    for (at, item) in outline.items.iter().enumerate() {
        let names = item.names();
        for mention in &names.mentions {
            let Some(entity) = outline.entity(at, mention) else { continue };
            let (kind, readonly) = match entity {
                Entity::Local(_, local) => match names.locals[local].kind {
                    LocalKind::Parameter => (TokenKind::Parameter, false),
                    kind => (TokenKind::Variable, kind == LocalKind::Counter),
                },
                Entity::Item(item) if !outline.items[item].is_function() => (TokenKind::Variable, true),
                Entity::Item(_) | Entity::Builtin(_) => (TokenKind::Function, false),
                Entity::Result(_) => (TokenKind::Variable, true),
            };
            let builtin = matches!(entity, Entity::Builtin(_) | Entity::Result(_));
            let declaration = mention.usage == Usage::Declaration;
            found.push(SemanticToken { span: mention.span.clone(), kind, declaration, readonly, builtin });
        }
    }
    found
}
