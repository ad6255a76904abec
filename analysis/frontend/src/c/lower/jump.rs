//! Labels, `switch`, and the jumps to them.

use std::collections::BTreeMap;
use std::sync::Arc;

use holds_program::{Action, Comparison, Cond, Expr, NodeId};

use super::Lowerer;
use crate::Span;
use crate::c::ast::{self, Case, ObjectId, Statement, Step, Storage};
use crate::c::types::Rank;

/// A node, with the objects that are declared there.
#[derive(Clone)]
struct Point {
    node: NodeId,
    scope: Vec<ObjectId>,
    nesting: Vec<(usize, usize)>,
}

/// A `goto` whose label may be yet to come.
struct Goto<'a> {
    label: Arc<str>,
    from: Point,
    deferred: Vec<(usize, &'a ast::Expr)>,
    source: Span,
}

#[derive(Default)]
pub(super) struct Jumps<'a> {
    /// Each with how many objects stay in scope.
    breaks: Vec<(NodeId, usize)>,
    continues: Vec<(NodeId, usize)>,
    /// Those of each `switch` that is open.
    cases: Vec<Vec<(Case, Point)>>,
    labels: BTreeMap<Arc<str>, Point>,
    gotos: Vec<Goto<'a>>,
}

impl<'a> Lowerer<'a> {
    /// Moves on to a node that is the point's alone.
    fn point(&mut self) -> Point {
        self.emit(Action::Skip);
        Point { node: self.graph.at, scope: self.scope.clone(), nesting: self.nesting.clone() }
    }

    pub(super) fn label(&mut self, label: &Step) {
        let point = self.point();
        match (label, self.jumps.cases.last_mut()) {
            (Step::Label(name), _) => drop(self.jumps.labels.insert(name.clone(), point)),
            (Step::Case(case), Some(cases)) => cases.push((case.clone(), point)),
            _ => {}
        }
    }

    pub(super) fn go_to(&mut self, label: &Arc<str>) {
        let (from, deferred, source) = (self.point(), self.deferred.clone(), self.source.clone());
        self.jumps.gotos.push(Goto { label: label.clone(), from, deferred, source });
        self.dead_end();
    }

    /// `break`, or else `continue`.
    pub(super) fn jump_out(&mut self, breaks: bool) {
        if let Some(&(target, kept)) = if breaks { &self.jumps.breaks } else { &self.jumps.continues }.last()
        {
            self.leave_scope(kept);
            self.fall_into(target);
        }
        self.dead_end();
    }

    /// Which way a run takes is not known.
    fn maybe(&mut self, lower: impl FnOnce(&mut Self)) {
        let taken = self.doubt();
        self.on_branch(taken, lower);
    }

    pub(super) fn may_go_to(&mut self, labels: &[Arc<str>]) {
        labels.iter().for_each(|label| self.maybe(|this| this.go_to(label)));
    }

    /// For code that is not known, and may hold any jump.
    pub(super) fn may_jump_anywhere(&mut self) {
        self.may_go_to(&self.definition.labels);
        for (breaks, is_possible) in
            [(true, !self.jumps.breaks.is_empty()), (false, !self.jumps.continues.is_empty())]
        {
            if is_possible {
                self.maybe(|this| this.jump_out(breaks));
            }
        }
        self.maybe(|this| this.leave(None));
    }

    pub(super) fn within_loop<T>(
        &mut self,
        next: NodeId,
        after: NodeId,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.jumps.breaks.push((after, self.scope.len()));
        self.jumps.continues.push((next, self.scope.len()));
        let result = lower(self);
        self.jumps.breaks.pop();
        self.jumps.continues.pop();
        result
    }

    /// Connects each `goto`, now that all labels are known.
    pub(super) fn connect_gotos(&mut self) {
        for Goto { label, from, deferred, source } in std::mem::take(&mut self.jumps.gotos) {
            if let Some(to) = self.jumps.labels.get(&label).cloned() {
                (self.graph.at, self.source) = (from.node, source);
                self.graph.visible = self.graph.function.nodes[from.node.index()].visible.clone();
                (self.scope, self.deferred) = (from.scope.clone(), deferred);
                let kept = common(&from.scope, &to.scope);
                self.clean_up(kept);
                // An object lives as long as its block runs, unless its size is variable.
                let left =
                    from.nesting.iter().find(|own| !to.nesting.contains(own)).map_or(usize::MAX, |own| own.1);
                let is_variable = |own: &ObjectId| {
                    self.context.program.types.layout(&self.context.program.objects[*own].ty).is_none()
                };
                self.end_lives(if from.scope[kept..].iter().any(is_variable) { kept } else { left });
                self.arrive(&from.scope, &to, self.definition.revisits);
            }
        }
    }

    /// An object whose declaration is jumped over holds any value, unless it may still have one from an earlier pass.
    fn arrive(&mut self, declared: &[ObjectId], to: &Point, may_be_set: bool) {
        for &object in &to.scope[common(declared, &to.scope)..] {
            match self.context.program.objects[object].storage {
                Storage::Local if may_be_set => self.set_to_unknown(object, "a jump over this declaration"),
                Storage::Local => self.set_to_any(object),
                _ => {}
            }
        }
        self.fall_into(to.node);
    }

    pub(super) fn switch(&mut self, selector: &'a ast::Expr, body: &'a Statement) {
        let mut value = self.full(&[selector], |this| this.integer(selector).expr);
        let (head, after) = (self.graph.at, self.graph.node());
        self.jumps.breaks.push((after, self.scope.len()));
        self.jumps.cases.push(Vec::new());
        self.dead_end();
        self.step(body);
        self.fall_into(after);
        self.jumps.breaks.pop();
        let cases = self.jumps.cases.pop().unwrap_or_default();
        (self.graph.at, self.source) = (head, self.span(selector.at));
        // If one value is not known, any label may be taken: they are numbered, and the number is unknown.
        let numbered = cases.iter().any(|(case, _)| matches!(case, Case::Unknown));
        if numbered {
            let number = self.context.program.types.machine(Rank::Long, true);
            value = self.unknown_integer(number, selector.at, "a `case` whose value is not known").expr;
        }
        let compare = |comparison, bound| Cond::compare(comparison, value.clone(), Expr::Const(bound));
        let (mut default, mut arms) =
            (Point { node: after, scope: Vec::new(), nesting: Vec::new() }, Vec::new());
        for (number, (case, point)) in (0_i64..).zip(cases) {
            match case {
                Case::Default => default = point,
                Case::Between(low, high) if !numbered && low == high => {
                    arms.push((compare(Comparison::Eq, low), point))
                }
                Case::Between(low, high) if !numbered => {
                    arms.push((
                        Cond::and([compare(Comparison::Ge, low), compare(Comparison::Le, high)]),
                        point,
                    ));
                }
                _ => arms.push((compare(Comparison::Eq, number.into()), point)),
            }
        }
        self.dispatch(arms, default);
        self.graph.at = after;
    }

    fn dispatch(&mut self, mut arms: Vec<(Cond, Point)>, default: Point) {
        let (head, declared) = (self.graph.at, self.scope.clone());
        arms.push((Cond::and(arms.iter().map(|(condition, _)| condition.negated())), default));
        for (condition, point) in arms {
            self.graph.at = head;
            self.emit(Action::Assume(condition));
            self.arrive(&declared, &point, false);
        }
    }
}

/// How many objects two scopes start with alike.
fn common(first: &[ObjectId], second: &[ObjectId]) -> usize {
    first.iter().zip(second).take_while(|(own, other)| own == other).count()
}
