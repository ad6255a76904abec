//! From the typed program to graphs.

mod arithmetic;
mod bits;
mod builtin;
mod call;
mod condition;
mod contract;
mod expression;
mod frame;
mod graph;
mod graphs;
mod interface;
mod jump;
mod logic;
mod object;
mod order;
mod place;
mod pure;
mod scan;
mod statement;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_domains::Var;
use holds_program::{Action, CheckId, CheckKind, NodeId};
use tracing::debug_span;

use self::frame::{Cell, Frame};
pub(super) use self::graphs::Graphs;
pub(super) use self::interface::Interface;
use self::jump::Jumps;
use self::place::Place;
use self::pure::Memos;
use super::ast::{self, Body, Definition, ObjectId, Program, RoutineId};
use super::items;
use super::memory::Memory;
use super::positions::Positions;
use super::token::Extent;
use crate::{Item, Lowered, Problem, SourceMap, Span};

/// What the lowering of every function looks at.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub program: &'a Program,
    pub memory: &'a Memory,
    pub positions: Positions<'a>,
    /// Ends the name of each graph, and so tells it from those of the project's other files.
    pub suffix: &'a str,
}

/// What is known of the functions that may be called.
#[derive(Default)]
struct Callees {
    interfaces: BTreeMap<RoutineId, Arc<Interface>>,
    /// Those with a `requires` that a pointer may hold.
    demanding: Vec<(RoutineId, Arc<Interface>)>,
    indirect_call_may_stop: bool,
}

struct Lowerer<'a> {
    context: Context<'a>,
    callees: &'a Callees,
    routine: RoutineId,
    definition: &'a Definition,
    frame: Frame,
    /// The function's bytes in the file.
    item: Span,
    map: SourceMap,
    problems: Vec<Problem>,
    checks: BTreeMap<(CheckKind, usize, usize), CheckId>,
    /// Where the next edge starts.
    at: NodeId,
    /// What the next edges are said to come from.
    source: Span,
    /// The declared objects, outermost first.
    scope: Vec<ObjectId>,
    visible: Arc<[Var]>,
    jumps: Jumps<'a>,
    /// The calls that `cleanup` has asked for, each with how many objects were in scope then.
    deferred: Vec<(usize, &'a ast::Expr)>,
    memos: Memos,
    /// The targets of the compound assignments that are being lowered.
    updated: Vec<Place>,
    /// Cells whose values depend on the order of evaluation within the current expression.
    unordered: BTreeSet<Cell>,
    /// Some operand of the current expression may end the run.
    may_stop: bool,
}

impl<'a> Lowerer<'a> {
    fn new(
        context: Context<'a>,
        callees: &'a Callees,
        routine: RoutineId,
        definition: &'a Definition,
    ) -> Self {
        let (positions, head) = (context.positions, context.positions.head(definition.head));
        let spans = [
            positions.span(Extent::token(definition.start)),
            head.clone(),
            positions.span(definition.braces),
        ];
        let (starts, ends) = (spans.iter().map(|span| span.start), spans.iter().map(|span| span.end));
        let item = starts.min().unwrap_or(0)..ends.max().unwrap_or(0);
        Lowerer {
            context,
            callees,
            routine,
            definition,
            frame: Frame::new(context, routine, definition),
            map: SourceMap {
                signature: head.start - item.start..head.end - item.start,
                ..SourceMap::default()
            },
            item,
            problems: Vec::new(),
            checks: BTreeMap::new(),
            at: NodeId::default(),
            source: 0..0,
            scope: Vec::new(),
            visible: Arc::default(),
            jumps: Jumps::default(),
            deferred: Vec::new(),
            memos: Memos::default(),
            updated: Vec::new(),
            unordered: BTreeSet::new(),
            may_stop: false,
        }
    }

    /// Gives the function the checks that this body would, and lets none be decided.
    fn doubt_checks(&mut self, body: &'a ast::Statement) {
        let mut trial = Lowerer::new(self.context, self.callees, self.routine, self.definition);
        trial.begin();
        trial.body(body);
        for (kind, site) in trial.frame.function.checks.into_iter().zip(trial.map.checks) {
            self.source = site.span.clone();
            self.map.checks.push(site);
            let (check, holds) = (self.frame.function.add_check(kind), self.doubt());
            self.emit(Action::Check(check, holds));
        }
    }

    fn begin(&mut self) {
        let definition = self.definition;
        self.map.name = self.span(definition.name);
        self.map.body = self.span(definition.braces);
        self.source = self.map.signature.clone();
        self.open();
    }

    fn run(mut self) -> Item {
        let _span = debug_span!("lower", function = &*self.frame.function.name).entered();
        let definition = self.definition;
        self.begin();
        match &definition.body {
            Body::Known(body) => self.body(body),
            Body::Guessed(body) => {
                self.doubt_checks(body);
                self.unknown_body();
            }
            Body::Refused | Body::Absent => self.unknown_body(),
        }
        self.map.statements.sort_by_key(|statement| statement.span.start);
        self.map.loops.sort_by_key(|site| site.span.start);
        if self.context.positions.code.tokens[definition.name.first].origin.included {
            // All of it stands on one `#include`, where hints and hovers would mean nothing.
            self.map = items::without_hints(self.map);
        }
        debug_assert_eq!(self.frame.function.verify(), Ok(()), "{}", self.frame.function);
        let function = Some(self.frame.function.into());
        let lowered = Lowered { length: self.item.len(), function, map: self.map, problems: self.problems };
        Item { start: self.item.start, lowered: lowered.into() }
    }
}
