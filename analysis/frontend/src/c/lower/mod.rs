//! From the typed program to graphs.

mod allocation;
mod arithmetic;
mod bindings;
mod bits;
mod builtin;
mod call;
mod condition;
mod contract;
mod expression;
mod fill;
mod footprint;
mod ghosts;
mod graph;
mod graphs;
mod interface;
mod jump;
mod library;
mod lifetime;
mod locate;
mod logic;
mod object;
mod order;
mod place;
mod pointer;
mod pure;
mod scan;
mod statement;
mod text;
mod tidy;
mod validity;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_program::Action;
use tracing::debug_span;

use self::bindings::{Bindings, Cell};
use self::footprint::Accesses;
pub(super) use self::graphs::Graphs;
pub(super) use self::interface::Interface;
use self::jump::Jumps;
use self::lifetime::Blocks;
use self::place::Place;
use self::pure::Memos;
use super::ast::{self, Body, Definition, ObjectId, Program, RoutineId};
use super::items;
use super::memory::Memory;
use super::positions::Positions;
use super::token::Extent;
use crate::builder::Builder;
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
    bindings: Bindings,
    /// The function's bytes in the file.
    item: Span,
    graph: Builder,
    problems: Vec<Problem>,
    /// What the next edges are said to come from.
    source: Span,
    /// The blocks that are open, each with a number of its own and how many objects were in scope before it.
    nesting: Vec<(usize, usize)>,
    /// The declared objects, outermost first.
    scope: Vec<ObjectId>,
    /// The objects that followed pointers get from `malloc`. They are in no scope.
    allocations: Vec<ObjectId>,
    jumps: Jumps<'a>,
    /// The calls that `cleanup` has asked for, each with how many objects were in scope then.
    deferred: Vec<(usize, &'a ast::Expr)>,
    memos: Memos,
    blocks: Blocks,
    accesses: BTreeMap<ObjectId, Accesses>,
    /// The targets of the compound assignments that are being lowered.
    updated: Vec<Place>,
    /// Cells whose values depend on the order of evaluation within the current expression.
    unordered: BTreeSet<Cell>,
    /// Some operand of the current expression may end the run.
    may_stop: bool,
    /// Some operand of the current expression may free what another points to.
    may_race: bool,
    /// That may be by a call of `free` in the expression itself.
    frees_here: bool,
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
        let (bindings, function) = Bindings::new(context, routine, definition);
        let signature = head.start - item.start..head.end - item.start;
        Lowerer {
            context,
            callees,
            routine,
            definition,
            bindings,
            graph: Builder::new(function, SourceMap { signature, ..SourceMap::default() }),
            item,
            problems: Vec::new(),
            source: 0..0,
            nesting: Vec::new(),
            scope: Vec::new(),
            allocations: Vec::new(),
            jumps: Jumps::default(),
            deferred: Vec::new(),
            memos: Memos::default(),
            updated: Vec::new(),
            unordered: BTreeSet::new(),
            may_stop: false,
            may_race: context.program.concurrent,
            frees_here: false,
            blocks: Blocks::default(),
            accesses: BTreeMap::new(),
        }
    }

    /// Gives the function the checks that this body would, and lets none be decided.
    fn doubt_checks(&mut self, body: &'a ast::Statement) {
        let mut twin = Lowerer::new(self.context, self.callees, self.routine, self.definition);
        twin.begin();
        twin.body(body);
        for (kind, site) in twin.graph.function.checks.into_iter().zip(twin.graph.map.checks) {
            self.source = site.span.clone();
            self.graph.map.checks.push(site);
            let (check, holds) = (self.graph.function.add_check(kind), self.doubt());
            self.emit(Action::Check(check, holds));
        }
    }

    fn begin(&mut self) {
        let definition = self.definition;
        self.graph.map.name = self.span(definition.name);
        self.graph.map.body = self.span(definition.braces);
        self.source = self.graph.map.signature.clone();
        self.open();
    }

    fn run(mut self) -> Item {
        let _span = debug_span!("lower", function = &*self.graph.function.name).entered();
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
        self.start_counting_blocks();
        self.graph.map.footprints = self.footprints();
        tidy::tidy(&mut self.graph.function, &mut self.graph.map);
        self.graph.map.statements.sort_by_key(|statement| statement.span.start);
        self.graph.map.loops.sort_by_key(|site| site.span.start);
        if self.context.positions.code.tokens[definition.name.first].origin.included {
            // All of it stands on one `#include`, where hints and hovers would mean nothing.
            self.graph.map = items::without_hints(self.graph.map);
        }
        debug_assert_eq!(self.graph.function.verify(), Ok(()), "{}", self.graph.function);
        let function = Some(self.graph.function.into());
        let lowered =
            Lowered { length: self.item.len(), function, map: self.graph.map, problems: self.problems };
        Item { start: self.item.start, lowered: lowered.into() }
    }
}
