//! Checking names and types, and building the graph, in one pass over an item.

mod assignment;
mod call;
mod condition;
mod function;
mod graph;
mod loops;
mod scope;
mod statement;
mod value;

use std::sync::Arc;

use holds_domains::Num;
use holds_program::{Cond, Parameter, Type};

use self::loops::OpenLoop;
use super::globals::{Globals, Signature};
use super::piece::{Content, Piece};
use super::problem::{error, with_help};
use super::syntax::ast::Clause;
use super::tokens::one_line;
use crate::builder::Builder;
use crate::{Lowered, Problem, SourceMap, Span};

/// What the rest of the file says of an item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Sound,
    /// An earlier item has its name.
    Duplicate,
    /// A constant that depends on itself.
    Cyclic,
}

/// The item, unless there is nothing to analyse or report; and whether it has an unknown name.
pub(super) fn item(piece: &Piece, standing: Standing, globals: &Globals) -> (Option<Lowered>, bool) {
    let mut lowering = Lowering::new(piece, globals);
    let usable = lowering.check_item_name(standing);
    lowering.problems.extend(piece.error.clone());
    let function = match &piece.content {
        Content::Constant(Some(value)) if usable => {
            lowering.constant(value);
            None
        }
        Content::Function(..) | Content::Unfinished { .. } => lowering.definition().filter(|_| usable),
        _ => None,
    };
    let Lowering { graph: Builder { mut map, .. }, mut problems, remarks, suggests, .. } = lowering;
    problems.extend(remarks);
    problems.sort_by(|a, b| (a.span.start, &a.message).cmp(&(b.span.start, &b.message)));
    problems.dedup();
    if function.is_none() {
        map = SourceMap::default();
    }
    map.name = piece.name.as_ref().map(|(_, span)| span.clone()).unwrap_or_default();
    let wanted = function.is_some() || !problems.is_empty();
    debug_assert_eq!(function.as_ref().map_or(Ok(()), |function| function.verify()), Ok(()));
    let lowered = Lowered { length: piece.length, function: function.map(Arc::new), map, problems };
    (wanted.then_some(lowered), suggests)
}

pub(super) fn constant(piece: &Piece, globals: &Globals) -> Option<(Type, Num)> {
    match &piece.content {
        Content::Constant(Some(value)) => Lowering::new(piece, globals).constant(value),
        _ => None,
    }
}

pub(super) fn signature(piece: &Piece, globals: &Globals) -> Signature {
    Lowering::new(piece, globals).signature()
}

/// The cause is among the problems already.
struct Reported;

type Checked<T = ()> = Result<T, Reported>;

/// Where an expression stands, which decides what it may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Code,
    Requires,
    Ensures,
    Invariant,
    View,
    Constant,
}

struct Lowering<'a> {
    piece: &'a Piece,
    globals: &'a Globals,
    graph: Builder,
    problems: Vec<Problem>,
    /// Unlike a problem, these leave the function its body.
    remarks: Vec<Problem>,
    suggests: bool,
    /// For each local of `piece.names`; `None` if its declaration has an error.
    bindings: Vec<Option<Parameter>>,
    ensures: Vec<&'a Clause>,
    loops: Vec<OpenLoop<'a>>,
    context: Context,
    /// Why no slice may stand here, if none may.
    no_slices: Option<&'static str>,
    /// While it is `Some`, no edge is made, and the conditions of checks are collected in it.
    needed: Option<Vec<Cond>>,
    /// Whether the expressions met are added to the map.
    mapping: bool,
}

const ONLY_IN_SPECIFICATIONS: &str =
    "a slice can stand only in `requires`, `ensures`, `invariant`, `assert` and `assume`";

impl<'a> Lowering<'a> {
    fn new(piece: &'a Piece, globals: &'a Globals) -> Lowering<'a> {
        Lowering {
            piece,
            globals,
            graph: Builder::default(),
            problems: Vec::new(),
            remarks: Vec::new(),
            suggests: false,
            bindings: vec![None; piece.names.locals.len()],
            ensures: Vec::new(),
            loops: Vec::new(),
            context: Context::Code,
            no_slices: Some(ONLY_IN_SPECIFICATIONS),
            needed: None,
            mapping: true,
        }
    }

    fn check_item_name(&mut self, standing: Standing) -> bool {
        let Some((name, span)) = &self.piece.name else { return false };
        let problem = |message: String| error("name", span.clone(), message);
        self.problems.push(match standing {
            Standing::Duplicate => with_help(
                problem(format!("`{name}` is defined more than once")),
                "an earlier function or constant has this name",
            ),
            Standing::Cyclic => problem(format!("the constant `{name}` depends on itself")),
            Standing::Sound => return true,
        });
        false
    }

    fn text(&self, span: &Span) -> &'a str {
        &self.piece.text[span.clone()]
    }

    /// The text, fit to stand in a claim.
    fn quote(&self, span: &Span) -> String {
        one_line(self.text(span))
    }

    fn report<T>(&mut self, problem: Problem) -> Checked<T> {
        self.problems.push(problem);
        Err(Reported)
    }

    fn type_error<T>(&mut self, span: &Span, message: impl Into<String>) -> Checked<T> {
        self.report(error("type", span.clone(), message))
    }

    /// Runs `lower` with another value in one field.
    fn with<F, T>(
        &mut self,
        field: fn(&mut Self) -> &mut F,
        value: F,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(field(self), value);
        let result = lower(self);
        *field(self) = outer;
        result
    }
}

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Real => "real",
        Type::Bool => "bool",
        Type::Int | Type::Machine(_) => "int",
    }
}
