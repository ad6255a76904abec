//! The signature and contract of the function whose arguments are being typed.

use holds_frontend::Span;
use holds_frontend::toy::Builtin;
use holds_frontend::toy::names::LocalKind;
use holds_frontend::toy::tokens::{Kind, STATEMENT_KEYWORDS, Token};

use super::outline::{Entity, Item, Outline};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct SignatureHelp {
    pub label: String,
    /// Bytes in `label`.
    pub parameters: Vec<Span>,
    /// The argument at the cursor. It may be one too many.
    pub active: usize,
    /// One line of Toy for each clause.
    pub contract: Vec<String>,
    /// Plain text.
    pub documentation: Option<String>,
}

pub fn signature_help(text: &str, offset: usize) -> Option<SignatureHelp> {
    let outline = Outline::new(text);
    let (callee, active) = open_call(outline.items[outline.item_before(offset)?].before(offset))?;
    let help = match outline.global(callee)? {
        Entity::Item(item) if outline.items[item].is_function() => {
            of_function(&outline, &outline.items[item])?
        }
        Entity::Builtin(builtin) => of_builtin(builtin),
        _ => return None,
    };
    Some(SignatureHelp { active, ..help })
}

/// The innermost call that the tokens leave open, and how many of its commas they hold.
fn open_call<'a>(tokens: &[Token<'a>]) -> Option<(&'a str, usize)> {
    let (mut closed, mut commas) = (0, 0);
    for window in tokens.windows(3).rev() {
        let [before, name, token] = window else { return None };
        match token.text {
            ";" | "{" | "}" => return None,
            _ if token.is_any(&STATEMENT_KEYWORDS) => return None,
            ")" | "]" => closed += 1,
            "(" | "[" if closed > 0 => closed -= 1,
            "(" if name.kind == Kind::Name && before.text != "fn" => return Some((name.text, commas)),
            "," if closed == 0 => commas += 1,
            _ => {}
        }
    }
    None
}

pub(super) fn of_function(outline: &Outline, item: &Item) -> Option<SignatureHelp> {
    let names = item.names();
    let parameters = names.locals.iter().filter(|local| local.kind == LocalKind::Parameter);
    let parameters = parameters.map(|local| {
        format!("{}: {}", &outline.text[local.name.clone()], outline.quote(item.written_type(local)))
    });
    let mut help = labelled(item.name()?.text, parameters);
    if let [.., arrow, result] = item.detail()
        && arrow.text == "->"
    {
        help.label.extend([" -> ", result.text]);
    }
    help.contract = item.header().skip(1).map(|clause| outline.quote(clause)).collect();
    Some(help)
}

pub(super) fn of_builtin(builtin: Builtin) -> SignatureHelp {
    SignatureHelp {
        contract: builtin.requires().map(|condition| format!("requires {condition}")).into_iter().collect(),
        documentation: Some(builtin.description().into()),
        ..labelled(builtin.name(), builtin.parameters().iter().map(ToString::to_string))
    }
}

fn labelled(name: &str, parameters: impl Iterator<Item = String>) -> SignatureHelp {
    let (mut label, mut spans) = (format!("fn {name}("), Vec::new());
    for parameter in parameters {
        label.push_str(if spans.is_empty() { "" } else { ", " });
        spans.push(label.len()..label.len() + parameter.len());
        label.push_str(&parameter);
    }
    SignatureHelp {
        label: label + ")",
        parameters: spans,
        active: 0,
        contract: Vec::new(),
        documentation: None,
    }
}
