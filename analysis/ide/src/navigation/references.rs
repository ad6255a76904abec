//! Going to a name's declaration, and finding all its uses.

use holds_frontend::Span;
use holds_frontend::toy::names::Usage;

use super::outline::{Entity, Outline};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Occurrence {
    pub span: Span,
    pub access: Access,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Access {
    Declaration,
    Read,
    Write,
}

/// `result` leads to the function's result type.
pub fn definition(text: &str, offset: usize) -> Option<Span> {
    let outline = Outline::new(text);
    match outline.entity_at(offset)?.1 {
        Entity::Local(item, local) => Some(outline.items[item].names().locals[local].name.clone()),
        Entity::Result(item) => Some(outline.items[item].detail().last()?.span()),
        Entity::Item(item) => Some(outline.items[item].name()?.span()),
        Entity::Builtin(_) => None,
    }
}

/// In order, with the declaration. They also serve as highlights.
pub fn references(text: &str, offset: usize) -> Vec<Occurrence> {
    let outline = Outline::new(text);
    outline
        .entity_at(offset)
        .map(|(span, entity)| occurrences(&outline, &text[span], entity))
        .unwrap_or_default()
}

pub(super) fn occurrences(outline: &Outline, name: &str, entity: Entity) -> Vec<Occurrence> {
    let items = match entity {
        Entity::Local(item, _) | Entity::Result(item) => item..item + 1,
        Entity::Item(_) | Entity::Builtin(_) => 0..outline.items.len(),
    };
    let mut found = Vec::new();
    for item in items.filter(|item| outline.items[*item].tokens.iter().any(|token| token.text == name)) {
        for mention in outline.items[item].names().mentions {
            if outline.entity(item, &mention) == Some(entity) {
                let access = match mention.usage {
                    Usage::Declaration => Access::Declaration,
                    Usage::Read | Usage::Call => Access::Read,
                    Usage::Write => Access::Write,
                };
                found.push(Occurrence { span: mention.span, access });
            }
        }
    }
    found
}
