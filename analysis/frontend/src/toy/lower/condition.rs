//! Expressions as conditions. A condition stays whole unless a part of it must not always be evaluated.

use holds_program::{Action, CheckId, CheckKind, Comparison, Cond, Expr, NodeId, Slice, Type};

use super::value::{Effect, Value};
use super::{Checked, Context, Lowering};
use crate::Span;
use crate::toy::syntax::ast::{Connective, Expression, Shape};

/// What becomes of a run in which a condition is false.
#[derive(Clone, Copy)]
pub(super) enum Otherwise {
    Goto(NodeId),
    Fail(CheckId),
    Stop,
}

#[derive(Clone)]
enum Operand {
    Scalar(Value),
    Slice(Slice),
}

type Links = [(Comparison, Expression)];

/// Receives each comparison of a chain that must hold before the next operand is evaluated.
type Between<'f, L> = &'f mut dyn FnMut(&mut L, Cond);

const UNDER_NOT: &str = "a slice cannot stand under `!`";
const PREMISE: &str = "a slice cannot stand left of `==>`";

impl Lowering<'_> {
    /// A clause, `assert` or `assume`, in which slices may stand.
    pub(super) fn specification(&mut self, condition: &Expression, context: Context, otherwise: Otherwise) {
        self.in_specification(context, |it| it.demand(condition, true, otherwise)).ok();
    }

    pub(super) fn assertion(&mut self, condition: &Expression, context: Context, kind: CheckKind) {
        let id = self.check_id(kind, &condition.span, |it| it.quote(&condition.span));
        self.specification(condition, context, Otherwise::Fail(id));
    }

    /// The clause as one condition, which is false where one of its own checks would fail. Makes no edge.
    pub(super) fn fact(&mut self, condition: &Expression, context: Context) -> Checked<Cond> {
        if let Shape::Logical(Connective::And, left, right) = &condition.kind {
            let (left, right) = (self.fact(left, context), self.fact(right, context));
            return Ok(Cond::and([left?, right?]));
        }
        self.needed = Some(Vec::new());
        let truth = self.in_specification(context, |it| it.truth(condition));
        let needed = self.needed.take().unwrap_or_default();
        Ok(Cond::and(needed.into_iter().chain([truth?])))
    }

    fn in_specification<T>(&mut self, context: Context, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|it| &mut it.context, context, |it| it.with(|it| &mut it.no_slices, None, lower))
    }

    fn forbidding_slices<T>(
        &mut self,
        reason: Option<&'static str>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.with(|it| &mut it.no_slices, self.no_slices.or(reason), lower)
    }

    /// Goes on where the condition has the value `wanted`.
    pub(super) fn demand(&mut self, condition: &Expression, wanted: bool, otherwise: Otherwise) -> Checked {
        let span = &condition.span;
        let conjunction = match condition.kind {
            Shape::Logical(connective, ..) => (connective == Connective::And) == wanted,
            _ => wanted,
        };
        let whole_up_to = match otherwise {
            Otherwise::Goto(_) => Effect::None,
            Otherwise::Stop if conjunction => Effect::None,
            Otherwise::Stop | Otherwise::Fail(_) => Effect::Checks,
        };
        let split = self.later_effect(condition) > whole_up_to;
        match &condition.kind {
            Shape::Not(operand) if split => {
                self.forbidding_slices(Some(UNDER_NOT), |it| it.demand(operand, !wanted, otherwise))
            }
            Shape::Logical(connective, left, right) if split => {
                let premise = *connective == Connective::Implies;
                let second = (!conjunction).then(|| self.graph.node());
                let on_failure = second.map_or(otherwise, Otherwise::Goto);
                let left = self.forbidding_slices(premise.then_some(PREMISE), |it| {
                    it.demand(left, wanted != premise, on_failure)
                });
                let settled = second.map(|second| self.settle(second, otherwise, span));
                let right = self.demand(right, wanted, otherwise);
                settled.into_iter().for_each(|settled| self.graph.flow_into(settled, span));
                left.and(right)
            }
            Shape::Chain(first, links) if split => {
                let broken = (!wanted).then(|| self.graph.node());
                let on_failure = broken.map_or(otherwise, Otherwise::Goto);
                let last = self.chain(first, links, &mut |it, held| it.pass(held, on_failure, span))?;
                self.pass(if wanted { last } else { last.negated() }, otherwise, span);
                if let Some(broken) = broken {
                    let rest = self.graph.at;
                    self.graph.at = broken;
                    let settled = self.settle(rest, otherwise, span);
                    self.graph.flow_into(settled, span);
                }
                Ok(())
            }
            _ => {
                let truth = self.truth(condition)?;
                self.pass(if wanted { truth } else { truth.negated() }, otherwise, span);
                Ok(())
            }
        }
    }

    /// Ends a path on which the answer is known early, and goes on at `next`. Returns where the path ends.
    fn settle(&mut self, next: NodeId, otherwise: Otherwise, span: &Span) -> NodeId {
        // The check is met on this path too, or it would seem unreachable when no other is taken.
        if let Otherwise::Fail(_) = otherwise {
            self.pass(Cond::Const(true), otherwise, span);
        }
        self.graph.step(Action::Skip, span);
        std::mem::replace(&mut self.graph.at, next)
    }

    fn pass(&mut self, condition: Cond, otherwise: Otherwise, span: &Span) {
        match otherwise {
            Otherwise::Goto(node) => self.branch(condition, node, span),
            Otherwise::Fail(id) => self.graph.step(Action::Check(id, condition), span),
            Otherwise::Stop => self.graph.step(Action::Assume(condition), span),
        }
    }

    /// The effect of the operands that are not always evaluated.
    fn later_effect(&self, condition: &Expression) -> Effect {
        match &condition.kind {
            Shape::Not(operand) => self.later_effect(operand),
            Shape::Logical(_, left, right) => self.later_effect(left).max(self.effect(right)),
            Shape::Chain(_, links) => {
                links[1..].iter().map(|(_, operand)| self.effect(operand)).max().unwrap_or(Effect::None)
            }
            _ => Effect::None,
        }
    }

    /// The condition as a whole, after the edges for its checks and calls.
    pub(super) fn truth(&mut self, condition: &Expression) -> Checked<Cond> {
        let span = &condition.span;
        let truth = match &condition.kind {
            _ if self.context == Context::Code && self.later_effect(condition) >= Effect::Acts => {
                self.truth_in_temporary(condition)?
            }
            Shape::Not(operand) => self.forbidding_slices(Some(UNDER_NOT), |it| it.truth(operand))?.negated(),
            Shape::Logical(connective, left, right) => self.logical(*connective, left, right)?,
            Shape::Chain(first, links) => self.whole_chain(span, first, links)?,
            _ => return Ok(Cond::nonzero(self.typed(condition, Type::Bool)?)),
        };
        self.map_expression(span, || truth.clone().indicator());
        Ok(truth)
    }

    fn truth_in_temporary(&mut self, condition: &Expression) -> Checked<Cond> {
        let (span, truth) = (&condition.span, self.temporary(Type::Bool));
        let (no, done) = (self.graph.node(), self.graph.node());
        self.demand(condition, true, Otherwise::Goto(no))?;
        self.graph.edge_to(done, Action::Assign(truth, Expr::int(1)), span);
        self.graph.at = no;
        self.graph.edge_to(done, Action::Assign(truth, Expr::int(0)), span);
        self.graph.at = done;
        Ok(Cond::nonzero(truth.into()))
    }

    fn logical(&mut self, connective: Connective, left: &Expression, right: &Expression) -> Checked<Cond> {
        let premise = (connective == Connective::Implies).then_some(PREMISE);
        let Ok(first) = self.forbidding_slices(premise, |it| it.truth(left)) else {
            return self.truth(right).and(Err(super::Reported));
        };
        let guard = (self.effect(right) > Effect::None).then(|| {
            self.open_guard(
                if connective == Connective::Or { first.negated() } else { first.clone() },
                &left.span,
            )
        });
        let second = self.truth(right);
        guard.into_iter().for_each(|guard| self.close_guard(guard, &right.span));
        Ok(match connective {
            Connective::And => Cond::and([first, second?]),
            Connective::Or => Cond::or([first, second?]),
            Connective::Implies => first.implies(second?),
        })
    }

    fn whole_chain(&mut self, span: &Span, first: &Expression, links: &Links) -> Checked<Cond> {
        let (mut parts, mut guards) = (Vec::new(), Vec::new());
        let last = self.chain(first, links, &mut |it, held| {
            parts.push(held.clone());
            guards.push(it.open_guard(held, span));
        });
        guards.into_iter().rev().for_each(|guard| self.close_guard(guard, span));
        Ok(Cond::and(parts.into_iter().chain([last?])))
    }

    /// The checks up to `close_guard` count only where the condition holds.
    fn open_guard(&mut self, condition: Cond, span: &Span) -> Guard {
        if let Some(needed) = &self.needed {
            return Guard::Collected(needed.len(), condition);
        }
        let done = self.graph.node();
        self.branch(condition, done, span);
        Guard::Branch(done)
    }

    fn close_guard(&mut self, guard: Guard, span: &Span) {
        match guard {
            Guard::Branch(done) => self.graph.flow_into(done, span),
            Guard::Collected(count, condition) => {
                condition.walk(&mut |_| self.graph.size += 1);
                let needed = self.needed.get_or_insert_default();
                let guarded = Cond::and(needed.split_off(count));
                needed.push(condition.implies(guarded));
            }
        }
    }

    /// Returns the comparisons that were not handed to `between`.
    fn chain(&mut self, first: &Expression, links: &Links, between: Between<Self>) -> Checked<Cond> {
        let mut held = Vec::new();
        let (mut left, mut left_source) = (self.operand(first), first);
        for (comparison, source) in links {
            if !held.is_empty() && self.effect(source) > Effect::None {
                between(self, Cond::and(held.drain(..)));
            }
            let shielded = left.and_then(|left| self.shield_operand(left, left_source, source));
            let right = self.operand(source)?;
            let link = self.compare(*comparison, (shielded?, left_source), (right.clone(), source))?;
            // A middle operand is written twice, so nested chains grow exponentially.
            if links.len() > 1 {
                link.walk(&mut |_| self.graph.size += 1);
                self.grow(0)?;
            }
            held.push(link);
            (left, left_source) = (Ok(right), source);
        }
        Ok(Cond::and(held))
    }

    fn operand(&mut self, source: &Expression) -> Checked<Operand> {
        let Shape::Slice(name, low, high) = &source.kind else {
            return self.value(source).map(Operand::Scalar);
        };
        if let Some(reason) = self.no_slices {
            return self.type_error(&source.span, reason);
        }
        let array = self.array(name)?;
        let low = low.as_deref().map(|low| self.typed(low, Type::Int)).transpose()?;
        let low = low.map(|expr| self.shield_bound(expr, high.as_deref()));
        let high = high.as_deref().map(|high| self.typed(high, Type::Int)).transpose()?;
        Ok(Operand::Slice(Slice { array, low, high }))
    }

    fn shield_bound(&mut self, expr: Expr, later: Option<&Expression>) -> Expr {
        match later {
            Some(later) => self.shield(Value { ty: Type::Int, expr }, later).expr,
            None => expr,
        }
    }

    fn shield_operand(
        &mut self,
        operand: Operand,
        source: &Expression,
        later: &Expression,
    ) -> Checked<Operand> {
        let Slice { array, low, high } = match operand {
            Operand::Scalar(value) => return Ok(Operand::Scalar(self.shield(value, later))),
            Operand::Slice(slice) => slice,
        };
        let name = self.graph.function.array(array).name.clone();
        let mut passed = false;
        later.walk(&mut |part| {
            if let Shape::Call(callee, arguments) = &part.kind {
                passed |= self.builtin(callee).is_none()
                    && arguments.iter().any(|it| *self.text(&it.span) == *name);
            }
        });
        if passed && self.context == Context::Code {
            let message =
                format!("this slice is read before a call that may write `{name}`; make the call first");
            return self.type_error(&source.span, message);
        }
        let [low, high] = [low, high].map(|bound| bound.map(|expr| self.shield_bound(expr, Some(later))));
        Ok(Operand::Slice(Slice { array, low, high }))
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        left: (Operand, &Expression),
        right: (Operand, &Expression),
    ) -> Checked<Cond> {
        let mut slices = Vec::new();
        let mut scalar = |operand| match operand {
            Operand::Scalar(value) => value,
            Operand::Slice(slice) => {
                let expr = Expr::element(slice.array, Expr::Position(slices.len() as u8));
                let ty = self.graph.function.array(slice.array).element;
                slices.push(slice);
                Value { ty, expr }
            }
        };
        // The right slice is the inner one.
        let (second, first) = (scalar(right.0), scalar(left.0));
        let equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
        match (first.ty == Type::Bool, second.ty == Type::Bool) {
            (true, false) if equality && !matches!(left.1.kind, Shape::Any) => {
                self.mismatch(right.1, "`bool`", second.ty)
            }
            (true, both) if !(equality && both) => self.mismatch(left.1, "a number", Type::Bool),
            (false, true) => self.mismatch(right.1, "a number", Type::Bool),
            _ => {
                let body = Cond::compare(comparison, first.expr, second.expr);
                Ok(slices.into_iter().fold(body, |body, slice| Cond::all(slice, body)))
            }
        }
    }
}

enum Guard {
    /// Where the paths meet again.
    Branch(NodeId),
    /// How many conditions had been collected before, and the guard.
    Collected(usize, Cond),
}
