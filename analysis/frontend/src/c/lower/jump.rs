//! Labels, `switch`, and the jumps to them.

use std::collections::BTreeMap;
use std::rc::Rc;

use holds_program::{Action, Comparison, Cond, Expr, NodeId};

use super::Lowerer;
use crate::Span;
use crate::c::ast::{self, Case, ObjectId, Statement, Step, Storage};
use crate::c::types::INT;

/// A node, with the objects that are declared there.
#[derive(Clone)]
struct Point {
    node: NodeId,
    scope: Vec<ObjectId>,
}

#[derive(Default)]
pub(super) struct Jumps {
    breaks: Vec<NodeId>,
    continues: Vec<NodeId>,
    /// Those of each `switch` that is open.
    cases: Vec<Vec<(Case, Point)>>,
    labels: BTreeMap<Rc<str>, Point>,
    gotos: Vec<(Rc<str>, Point, Span)>,
}

impl<'a> Lowerer<'a> {
    /// Moves on to a node that is the point's alone.
    fn point(&mut self) -> Point {
        self.emit(Action::Skip);
        Point { node: self.at, scope: self.scope.clone() }
    }

    pub(super) fn label(&mut self, label: &Step) {
        let point = self.point();
        match (label, self.jumps.cases.last_mut()) {
            (Step::Label(name), _) => drop(self.jumps.labels.insert(name.clone(), point)),
            (Step::Case(case), Some(cases)) => cases.push((case.clone(), point)),
            _ => {}
        }
    }

    pub(super) fn jump(&mut self, jump: &Step) {
        if let Step::Goto(name) = jump {
            let point = self.point();
            self.jumps.gotos.push((name.clone(), point, self.source.clone()));
        } else {
            let targets =
                if matches!(jump, Step::Break) { &self.jumps.breaks } else { &self.jumps.continues };
            targets.last().copied().into_iter().for_each(|target| self.fall_into(target));
        }
        self.dead_end();
    }

    pub(super) fn within_loop<T>(
        &mut self,
        next: NodeId,
        after: NodeId,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.jumps.breaks.push(after);
        self.jumps.continues.push(next);
        let result = lower(self);
        self.jumps.breaks.pop();
        self.jumps.continues.pop();
        result
    }

    /// Connects each `goto`, now that all labels are known.
    pub(super) fn connect_gotos(&mut self) {
        for (name, from, source) in std::mem::take(&mut self.jumps.gotos) {
            if let Some(to) = self.jumps.labels.get(&name).cloned() {
                (self.at, self.source) = (from.node, source);
                self.visible = self.frame.function.nodes[from.node.index()].visible.clone();
                self.arrive(&from.scope, &to, self.definition.revisits);
            }
        }
    }

    /// An object whose declaration is jumped over holds any value, unless it may still have one from an earlier pass.
    fn arrive(&mut self, declared: &[ObjectId], to: &Point, may_be_set: bool) {
        let common = declared.iter().zip(&to.scope).take_while(|(here, there)| here == there).count();
        for &object in &to.scope[common..] {
            match self.unit.program.objects[object].storage {
                Storage::Local if may_be_set => self.set_to_unknown(object, "a jump over this declaration"),
                Storage::Local => self.set_to_any(object),
                _ => {}
            }
        }
        self.fall_into(to.node);
    }

    pub(super) fn switch(&mut self, selector: &'a ast::Expr, body: &'a Statement) {
        let mut value = self.full(&[selector], |this| this.integer(selector).expr);
        let (head, after) = (self.at, self.node());
        self.jumps.breaks.push(after);
        self.jumps.cases.push(Vec::new());
        self.dead_end();
        self.step(body);
        self.fall_into(after);
        self.jumps.breaks.pop();
        let cases = self.jumps.cases.pop().unwrap_or_default();
        (self.at, self.source) = (head, self.span(selector.at));
        // If one value is not known, any label may be taken: they are numbered, and the number is unknown.
        let numbered = cases.iter().any(|(case, _)| matches!(case, Case::Unknown));
        if numbered {
            value = self.unknown_integer(INT, selector.at, "a `case` whose value is not known").expr;
        }
        let compare = |comparison, bound| Cond::compare(comparison, value.clone(), Expr::Const(bound));
        let (mut default, mut arms) = (Point { node: after, scope: Vec::new() }, Vec::new());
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
        self.at = after;
    }

    fn dispatch(&mut self, mut arms: Vec<(Cond, Point)>, default: Point) {
        let (head, declared) = (self.at, self.scope.clone());
        arms.push((Cond::and(arms.iter().map(|(condition, _)| condition.negated())), default));
        for (condition, point) in arms {
            self.at = head;
            self.emit(Action::Assume(condition));
            self.arrive(&declared, &point, false);
        }
    }
}
