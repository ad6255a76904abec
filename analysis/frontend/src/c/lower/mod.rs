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
use holds_program::{Action, Cancel, Cancelled, CheckId, CheckKind, NodeId};

use self::frame::{Cell, Frame};
use self::jump::Jumps;
use self::place::Place;
use self::pure::Memos;
use super::ast::{self, Body, Definition, ObjectId, Program, RoutineId};
use super::items;
use super::memory::Memory;
use super::positions::Positions;
use super::token::Extent;
use crate::{Lowered, Problem, SourceMap, Span};

/// What the lowering of every function looks at.
#[derive(Clone, Copy)]
struct Unit<'a> {
    program: &'a Program,
    memory: &'a Memory,
    positions: Positions<'a>,
}

/// Each function with the offset that its spans count from.
pub(super) fn lower(
    program: &Program,
    memory: &Memory,
    positions: Positions,
    cancel: &Cancel,
) -> Result<Vec<(usize, Lowered)>, Cancelled> {
    let unit = Unit { program, memory, positions };
    let frame = |(id, definition)| cancel.check().map(|()| (id, Frame::new(unit, id, definition)));
    let frames = program.definitions().map(frame).collect::<Result<_, _>>()?;
    let function =
        |(id, definition)| cancel.check().map(|()| Lowerer::new(unit, &frames, id, definition).run());
    program.definitions().map(function).collect()
}

struct Lowerer<'a> {
    unit: Unit<'a>,
    /// How each function is called.
    frames: &'a BTreeMap<RoutineId, Frame>,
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
        unit: Unit<'a>,
        frames: &'a BTreeMap<RoutineId, Frame>,
        routine: RoutineId,
        definition: &'a Definition,
    ) -> Self {
        let (positions, head) = (unit.positions, unit.positions.head(definition.head));
        let spans = [
            positions.span(Extent::token(definition.start)),
            head.clone(),
            positions.span(definition.braces),
        ];
        let (starts, ends) = (spans.iter().map(|span| span.start), spans.iter().map(|span| span.end));
        let item = starts.min().unwrap_or(0)..ends.max().unwrap_or(0);
        Lowerer {
            unit,
            frames,
            routine,
            definition,
            frame: frames[&routine].clone(),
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
        let mut trial = Lowerer::new(self.unit, self.frames, self.routine, self.definition);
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

    fn run(mut self) -> (usize, Lowered) {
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
        if self.unit.positions.code.tokens[definition.name.first].origin.included {
            // All of it stands on one `#include`, where hints and hovers would mean nothing.
            self.map = items::without_hints(self.map);
        }
        debug_assert_eq!(self.frame.function.verify(), Ok(()), "{}", self.frame.function);
        let function = Some(self.frame.function.into());
        (
            self.item.start,
            Lowered { length: self.item.len(), function, map: self.map, problems: self.problems },
        )
    }
}
