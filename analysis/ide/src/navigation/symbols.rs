//! The file's functions and constants, with their variables.

use holds_frontend::Span;
use holds_frontend::toy::names::{Local, LocalKind};

use super::outline::{Item, Outline, span_of};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Symbol {
    pub name: String,
    /// The signature, the value or the written type.
    pub detail: String,
    pub kind: SymbolKind,
    pub span: Span,
    pub name_span: Span,
    pub children: Vec<Symbol>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum SymbolKind {
    Function,
    Constant,
    Parameter,
    Variable,
}

pub fn symbols(text: &str) -> Vec<Symbol> {
    let outline = Outline::new(text);
    let symbol = |item: &Item| {
        let name = item.name()?;
        Some(Symbol {
            name: name.text.into(),
            detail: outline.quote(item.detail()),
            kind: if item.is_function() { SymbolKind::Function } else { SymbolKind::Constant },
            span: span_of(&item.tokens)?,
            name_span: name.span(),
            children: item.names().locals.iter().map(|local| local_symbol(&outline, item, local)).collect(),
        })
    };
    outline.items.iter().filter_map(symbol).collect()
}

fn local_symbol(outline: &Outline, item: &Item, local: &Local) -> Symbol {
    Symbol {
        name: outline.text[local.name.clone()].into(),
        detail: outline.quote(item.written_type(local)),
        kind: if local.kind == LocalKind::Parameter { SymbolKind::Parameter } else { SymbolKind::Variable },
        span: local.name.clone(),
        name_span: local.name.clone(),
        children: Vec::new(),
    }
}
