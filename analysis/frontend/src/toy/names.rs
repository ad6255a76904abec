//! What each name in one piece refers to, for lowering and for the editor alike.
//!
//! Braces and keywords alone fix Toy's scopes, so this reads tokens and needs no well-formed tree.

use rustc_hash::FxHashMap;

use super::tokens::{ASSIGNMENTS, Kind, STATEMENT_KEYWORDS, Token};
use crate::Span;

#[derive(Debug, Default)]
pub struct Names {
    /// In order of declaration, so the parameters come first.
    pub locals: Vec<Local>,
    /// Every name in the piece, in order.
    pub mentions: Vec<Mention>,
}

#[derive(Debug)]
pub struct Local {
    pub name: Span,
    pub kind: LocalKind,
    pub visible: Span,
    /// The local of the same name that was visible at the declaration, which is an error.
    pub hides: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum LocalKind {
    Parameter,
    Variable,
    /// Of a `for` loop.
    Counter,
}

#[derive(Clone, Debug)]
pub struct Mention {
    pub span: Span,
    pub target: Target,
    pub usage: Usage,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Target {
    /// A place in [`Names::locals`].
    Local(usize),
    /// `result` in an `ensures`.
    Result,
    /// The file's first function or constant of this name, else a built-in, else nothing.
    Global,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Usage {
    Declaration,
    Read,
    /// The name or one of its elements is assigned.
    Write,
    Call,
}

impl Names {
    /// `tokens` are those of one piece, without comments.
    pub fn resolve(tokens: &[Token]) -> Names {
        let mut resolver = Resolver { scopes: vec![Vec::new()], ..Resolver::default() };
        for at in 0..tokens.len() {
            resolver.step(tokens, at);
        }

        resolver.names
    }

    /// The name that holds the offset or ends at it.
    pub fn at(&self, offset: usize) -> Option<&Mention> {
        let first = self.mentions.partition_point(|mention| mention.span.end < offset);
        self.mentions.get(first).filter(|mention| mention.span.start <= offset)
    }

    pub(super) fn within(&self, span: &Span) -> &[Mention] {
        let place = |offset| self.mentions.partition_point(|mention| mention.span.start < offset);
        &self.mentions[place(span.start)..place(span.end)]
    }
}

#[derive(Default)]
struct Resolver<'a> {
    names: Names,
    visible: FxHashMap<&'a str, usize>,
    /// The locals of each open block, after the parameters.
    scopes: Vec<Vec<(&'a str, usize)>>,
    /// Declared, but not visible in its own initial value or bounds.
    pending: Option<(&'a str, usize)>,
    /// The scope of the next block is open already, for the counter of a `for`.
    in_for_header: bool,
    has_result: bool,
    in_ensures: bool,
    past_parameters: bool,
}

impl<'a> Resolver<'a> {
    fn step(&mut self, tokens: &[Token<'a>], at: usize) {
        let token = tokens[at];
        match token.text {
            _ if token.kind == Kind::Name => self.mention(tokens, at),
            "->" => self.has_result = true,
            ")" => self.past_parameters = true,
            "requires" | "ensures" => {
                self.past_parameters = true;
                self.in_ensures = token.text == "ensures";
            }
            ";" | "invariant" => self.reveal(token.end()),
            "{" => {
                self.reveal(token.end());
                (self.past_parameters, self.in_ensures) = (true, false);
                if !std::mem::take(&mut self.in_for_header) {
                    self.scopes.push(Vec::new());
                }
            }
            "}" => {
                self.leave_statement(token.start);
                self.close_scope(token.start);
            }
            _ if token.is_any(&STATEMENT_KEYWORDS) => {
                self.leave_statement(token.start);
                if token.text == "for" {
                    self.scopes.push(Vec::new());
                    self.in_for_header = true;
                }
            }
            _ => {}
        }
    }

    /// Ends a statement that was left half-typed.
    fn leave_statement(&mut self, offset: usize) {
        self.reveal(offset);
        if std::mem::take(&mut self.in_for_header) {
            self.close_scope(offset);
        }
    }

    fn close_scope(&mut self, offset: usize) {
        // A stray brace does not end the parameters.
        let open = self.scopes.len() > 1;
        for (name, index) in self.scopes.pop_if(|_| open).into_iter().flatten().rev() {
            let local = &mut self.names.locals[index];
            local.visible.end = offset;
            match local.hides {
                Some(hidden) => self.visible.insert(name, hidden),
                None => self.visible.remove(name),
            };
        }
    }

    fn reveal(&mut self, offset: usize) {
        if let (Some((name, index)), Some(scope)) = (self.pending.take(), self.scopes.last_mut()) {
            scope.push((name, index));
            let local = &mut self.names.locals[index];
            local.visible = offset..usize::MAX;
            local.hides = self.visible.insert(name, index);
        }
    }

    fn declare(&mut self, token: Token<'a>, kind: LocalKind) -> (Target, Usage) {
        let index = self.names.locals.len();
        self.names.locals.push(Local { name: token.span(), kind, visible: 0..0, hides: None });
        self.pending = Some((token.text, index));
        if kind == LocalKind::Parameter {
            self.reveal(token.end());
        }
        (Target::Local(index), Usage::Declaration)
    }

    fn mention(&mut self, tokens: &[Token<'a>], at: usize) {
        let token = tokens[at];
        let before = at.checked_sub(1).map_or("", |before| tokens[before].text);
        let after = &tokens[at + 1..];
        let (target, usage) = match before {
            "fn" | "const" => (Target::Global, Usage::Declaration),
            "var" => self.declare(token, LocalKind::Variable),
            "for" => self.declare(token, LocalKind::Counter),
            "(" | "," if tokens[0].text == "fn" && !self.past_parameters => {
                self.declare(token, LocalKind::Parameter)
            }
            _ if after.first().is_some_and(|next| next.text == "(") => (Target::Global, Usage::Call),
            _ if token.text == "result" && self.in_ensures && self.has_result => {
                (Target::Result, Usage::Read)
            }
            _ => {
                let target = self.visible.get(token.text).map_or(Target::Global, |at| Target::Local(*at));
                let written = matches!(before, ";" | "{" | "}") && assigns(after);
                (target, if written { Usage::Write } else { Usage::Read })
            }
        };
        self.names.mentions.push(Mention { span: token.span(), target, usage });
    }
}

/// Whether the rest of a statement that began with a name makes it an assignment.
fn assigns(rest: &[Token]) -> bool {
    rest.iter().take_while(|token| !token.is_any(&[";", "{", "}"])).any(|token| token.is_any(&ASSIGNMENTS))
}
