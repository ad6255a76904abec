//! Renaming, which is refused where it would change what any name stands for.

use holds_frontend::Span;
use holds_frontend::toy::names::Names;
use holds_frontend::toy::tokens::{Kind, Token, tokens};

use super::outline::{Entity, Item, Outline};
use super::references::occurrences;

/// The name that would be renamed, or why there is none.
pub fn prepare_rename(text: &str, offset: usize) -> Result<Span, String> {
    Ok(renamable(&Outline::new(text), offset)?.0)
}

/// The spans that become `new_name`, or why that cannot be.
pub fn rename(text: &str, offset: usize, new_name: &str) -> Result<Vec<Span>, String> {
    let outline = Outline::new(text);
    let (span, entity) = renamable(&outline, offset)?;
    match tokens(new_name).next().filter(|token| token.text == new_name).map(|token| token.kind) {
        Some(Kind::Name) => {}
        Some(Kind::Keyword) => return Err(format!("`{new_name}` is a keyword")),
        _ => {
            return Err(format!(
                "`{new_name}` is not a name: it must be a letter or `_`, and then these or digits"
            ));
        }
    }
    let spans: Vec<Span> =
        occurrences(&outline, &text[span.clone()], entity).into_iter().map(|it| it.span).collect();
    match clash(&outline, entity, &spans, new_name) {
        Some(clash) if text[span] != *new_name => Err(format!("`{new_name}` {clash}")),
        _ => Ok(spans),
    }
}

fn renamable(outline: &Outline, offset: usize) -> Result<(Span, Entity), String> {
    match outline.entity_at(offset) {
        Some((_, Entity::Builtin(builtin))) => Err(format!("`{}` is built in", builtin.name())),
        Some((_, Entity::Result(_))) => Err("`result` is built in".into()),
        Some(found) => Ok(found),
        None => Err("there is no declared name here".into()),
    }
}

fn clash(outline: &Outline, entity: Entity, spans: &[Span], name: &str) -> Option<&'static str> {
    let global = matches!(entity, Entity::Item(_));
    let has_local =
        |item: &Item| item.names().locals.iter().any(|local| outline.text[local.name.clone()] == *name);
    match outline.global(name) {
        Some(Entity::Item(_)) => Some("is already the name of a function or constant"),
        Some(_) if global => Some("is already the name of a built-in"),
        _ if global && outline.items.iter().any(has_local) => Some("is already the name of a variable"),
        _ if outline.items.iter().any(|item| resolves_otherwise(item, spans, name)) => {
            Some("already has a meaning where this name is visible")
        }
        _ => None,
    }
}

fn resolves_otherwise(item: &Item, spans: &[Span], name: &str) -> bool {
    let is_renamed = |token: &Token| spans.binary_search_by_key(&token.start, |span| span.start).is_ok();
    if !item.tokens.iter().any(is_renamed) {
        return false;
    }
    let renamed = item
        .tokens
        .iter()
        .map(|token| if is_renamed(token) { Token { text: name, ..*token } } else { *token });
    let (old, new) = (item.names(), Names::resolve(&renamed.collect::<Vec<_>>()));
    old.mentions.iter().zip(&new.mentions).any(|(old, new)| old.target != new.target)
        || old.locals.iter().zip(&new.locals).any(|(old, new)| new.hides.is_some() && old.hides != new.hides)
}
