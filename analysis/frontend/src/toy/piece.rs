//! One piece of a file, parsed: all that can be known of it without the other pieces.

use std::sync::Arc;

use holds_program::{Name, Type};

use super::limits;
use super::names::{Names, Target, Usage};
use super::problem::error;
use super::syntax::ast::{Block, Definition, Expression, Header};
use super::syntax::{self, Parser};
use super::tokens::{self, Kind, SCALAR_TYPES, Token};
use crate::{Item, Lowered, Problem, Span};

pub(super) struct Piece {
    pub(super) text: Arc<str>,
    /// Where the item ends. Comments and stray text may follow.
    pub(super) length: usize,
    pub(super) name: Option<(Name, Span)>,
    pub(super) names: Names,
    /// Sorted, each once: the names whose meaning in the file can change how this piece lowers.
    pub(super) uses: Vec<Name>,
    pub(super) content: Content,
    /// The first syntax error or exceeded limit.
    pub(super) error: Option<Problem>,
    /// Text after the item. It is reported apart, so that the item keeps its results.
    pub(super) stray: Option<Item>,
}

pub(super) enum Content {
    /// The text before the first item.
    Nothing,
    Constant(Option<Expression>),
    Function(Header, Block),
    /// A function with a syntax error, and the part of its header before that.
    Unfinished {
        header: Header,
        body: Span,
        lost_requires: bool,
    },
    /// A function with a syntax error in its signature, and what seems to be its result type.
    Unreadable(Option<Type>),
}

impl Piece {
    pub(super) fn parse(text: Arc<str>, parser: &mut Parser) -> Piece {
        let all = tokens::code(&text);
        let (own, rest) = all.split_at(item_length(&all));
        let length = own.last().map_or(0, Token::end);
        let names = Names::resolve(own);
        let name = own.get(1).filter(|token| token.kind == Kind::Name);
        let (content, error) = match own {
            [] => (Content::Nothing, None),
            _ => read(&text[..length], own, parser),
        };
        Piece {
            length,
            name: name.map(|token| (token.text.into(), token.span())),
            uses: uses(&text, &names),
            names,
            content,
            error,
            stray: stray(rest),
            text,
        }
    }
}

/// A declared local counts, as it may not have the name of a constant.
fn uses(text: &str, names: &Names) -> Vec<Name> {
    let outward = names
        .mentions
        .iter()
        .filter(|mention| (mention.target == Target::Global) != (mention.usage == Usage::Declaration));
    let mut uses: Vec<&str> = outward.map(|mention| &text[mention.span.clone()]).collect();
    uses.sort_unstable();
    uses.dedup();
    uses.into_iter().map(Name::from).collect()
}

/// How many of the tokens belong to the item.
fn item_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let closes_body = |token: &Token| {
        depth += i32::from(token.text == "{") - i32::from(token.text == "}");
        token.text == "}" && depth == 0
    };
    let last = match tokens.first().map(|token| token.text) {
        Some("const") => tokens.iter().position(|token| token.text == ";"),
        Some("fn") => tokens.iter().position(closes_body).filter(|last| {
            // With a brace too many, what looks like the body is only a part of it.
            let count = |brace| tokens[last + 1..].iter().filter(|token| token.text == brace).count();
            count("}") <= count("{")
        }),
        _ => return 0,
    };
    last.map_or(tokens.len(), |last| last + 1)
}

fn stray(tokens: &[Token]) -> Option<Item> {
    let (first, last) = (tokens.first()?, tokens.last()?);
    let problems = vec![syntax::stray(&Token { start: 0, ..*first })];
    let lowered = Lowered { length: last.end() - first.start, problems, ..Lowered::default() };
    Some(Item { start: first.start, lowered: Arc::new(lowered) })
}

fn read(text: &str, tokens: &[Token], parser: &mut Parser) -> (Content, Option<Problem>) {
    // The grammar closes open blocks by itself, which suits an editor but hides the error.
    let count = |brace| tokens.iter().filter(|token| token.text == brace).count();
    let problem = match limits::exceeded(tokens) {
        Some(problem) => problem,
        None => match (count("{") == count("}")).then(|| parser.parse(text)).flatten() {
            Some(Definition::Constant(value)) => return (Content::Constant(Some(value)), None),
            Some(Definition::Function(header, body)) => return (Content::Function(header, body), None),
            None => syntax::first_error(text, tokens).unwrap_or_else(|| {
                error("syntax", tokens[0].span(), "this item has a character that Toy cannot read")
            }),
        },
    };
    let content = match tokens[0].text {
        "const" => Content::Constant(None),
        _ => salvage(text, tokens, problem.span.end, parser),
    };
    (content, Some(problem))
}

/// The longest part of a function's header before `limit` that parses. Callers need no more than that.
fn salvage(text: &str, tokens: &[Token], limit: usize, parser: &mut Parser) -> Content {
    let brace = tokens.iter().position(|token| token.text == "{").unwrap_or(tokens.len());
    let (header, body) = (&tokens[..brace], tokens.get(brace).map_or(text.len(), |token| token.start));
    let arrow = header.iter().position(|token| token.text == "->");
    let signature = match arrow {
        Some(arrow) => Some(arrow + 2),
        None => header.iter().position(|token| token.text == ")").map(|last| last + 1),
    };
    let is_cut = |at: &usize| {
        (*at == brace || Some(*at) == signature || header[*at].is_any(&["requires", "ensures"]))
            && header[*at - 1].end() <= limit
            && limits::exceeded(&header[..*at]).is_none()
    };
    for cut in (1..=brace).rev().filter(is_cut).take(3) {
        let kept = format!("{} {{}}", &text[..header[cut - 1].end()]);
        if let Some(Definition::Function(parsed, _)) = parser.parse(&kept) {
            let lost_requires = tokens[cut..].iter().any(|token| token.text == "requires");
            return Content::Unfinished { header: parsed, body: body..text.len(), lost_requires };
        }
    }
    let result = arrow.and_then(|arrow| header.get(arrow + 1));
    let result = result.and_then(|token| SCALAR_TYPES.iter().position(|name| *name == token.text));
    Content::Unreadable(result.map(|at| [Type::Int, Type::Real, Type::Bool][at]))
}
