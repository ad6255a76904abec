//! Loops and their invariants.

use holds_domains::Var;
use holds_program::{Action, Binary, CheckKind, Comparison, Cond, Expr, NodeId, Type};

use super::condition::Otherwise;
use super::statement::closing_brace;
use super::value::{Value, reads_element};
use super::{Checked, Context, Lowering};
use crate::toy::problem::error;
use crate::toy::syntax::ast::{Expression, Loop, LoopTest};
use crate::{LoopSite, Span};

#[derive(Clone, Copy)]
pub(super) struct OpenLoop<'a> {
    source: &'a Loop,
    counter: Option<Var>,
    /// Where the back edges end.
    top: NodeId,
    done: NodeId,
}

impl<'a> Lowering<'a> {
    /// Returns the end of the body's opening brace, with the node there.
    pub(super) fn repetition(&mut self, source: &'a Loop, span: &Span) -> (usize, NodeId) {
        let (outer, done) = (self.graph.visible.clone(), self.graph.node());
        let range = match &source.test {
            LoopTest::For { counter, low, high } => Some(self.start_counter(source, counter, low, high)),
            LoopTest::While(_) => None,
        };
        self.check_invariants(source);
        self.graph.step(Action::Skip, &source.header);
        let open = OpenLoop {
            source,
            counter: range.as_ref().map(|(counter, _)| *counter),
            top: self.graph.at,
            done,
        };
        for clause in &source.invariants {
            if let Ok(fact) = self.fact(&clause.condition, Context::Invariant) {
                self.graph.step(Action::Assume(fact), &clause.site.condition);
            }
        }
        self.graph.map.loops.push(LoopSite {
            span: span.clone(),
            header: source.header.clone(),
            clauses: source.invariants.iter().map(|clause| clause.site.clone()).collect(),
            body: source.body.span.clone(),
            head: self.graph.at,
        });
        if let LoopTest::While(test) = &source.test {
            self.demand(test, true, Otherwise::Goto(done)).ok();
        } else if let (LoopTest::For { counter: name, .. }, Some((counter, end))) = (&source.test, range) {
            self.branch(Cond::compare(Comparison::Lt, counter.into(), end), done, &source.header);
            self.map_variable(name, counter);
        }
        self.loops.push(open);
        let branch = self.block(&source.body);
        self.loops.pop();
        self.back_edge(open, &closing_brace(&source.body));
        (self.graph.visible, self.graph.at) = (outer, done);
        branch
    }

    /// Returns the counter, and its bound in a form that the body cannot change.
    fn start_counter(
        &mut self,
        source: &Loop,
        name: &Span,
        low: &Expression,
        high: &Expression,
    ) -> (Var, Expr) {
        let start = self.typed(low, Type::Int).unwrap_or(Expr::int(0));
        let counter = self.declare_scalar(name, Type::Int);
        self.graph.step(Action::Assign(counter, start), &(name.start..low.span.end));
        let mut end = self.typed(high, Type::Int).unwrap_or(Expr::int(0));
        if reads_element(&end) || end.vars().into_iter().any(|var| self.assigns(&source.body.span, var)) {
            end = self.keep(Value { ty: Type::Int, expr: end }, &high.span).expr;
        }
        self.reveal(counter);
        (counter, end)
    }

    fn check_invariants(&mut self, source: &Loop) {
        for clause in &source.invariants {
            self.with(
                |it| &mut it.mapping,
                false,
                |it| {
                    it.assertion(&clause.condition, Context::Invariant, CheckKind::Invariant);
                },
            );
        }
    }

    /// Each back edge checks the invariants itself, before a join could blur what its path knows.
    fn back_edge(&mut self, open: OpenLoop, span: &Span) {
        if let Some(counter) = open.counter {
            let next = Expr::binary(Binary::Add, counter.into(), Expr::int(1));
            self.graph.step(Action::Assign(counter, next), &open.source.header);
        }
        self.check_invariants(open.source);
        self.graph.edge_to(open.top, Action::Skip, span);
    }

    pub(super) fn continue_loop(&mut self, span: &Span) -> Checked {
        let open = self.innermost_loop("continue", span)?;
        let at_top = self.graph.function.nodes[open.top.index()].visible.clone();
        self.with(|it| &mut it.graph.visible, at_top, |it| it.back_edge(open, span));
        self.graph.at = self.graph.node();
        Ok(())
    }

    pub(super) fn leave_loop(&mut self, span: &Span) -> Checked {
        let open = self.innermost_loop("break", span)?;
        self.graph.edge_to(open.done, Action::Skip, span);
        self.graph.at = self.graph.node();
        Ok(())
    }

    fn innermost_loop(&mut self, keyword: &str, span: &Span) -> Checked<OpenLoop<'a>> {
        match self.loops.last() {
            Some(open) => Ok(*open),
            None => self.report(error("syntax", span.clone(), format!("`{keyword}` is outside of any loop"))),
        }
    }
}
