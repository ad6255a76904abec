//! Statements and loops.

use holds_program::{Action, CheckKind, Cond, NodeId};

use super::Lowerer;
use crate::c::ast::{Expr, Loop, Statement, Step};
use crate::c::token::Extent;
use crate::{LoopSite, StatementSite};

/// For each branch of a statement: the end of its opening, and the node there.
pub(super) type Branches = Vec<(usize, NodeId)>;

impl<'a> Lowerer<'a> {
    pub(super) fn statement(&mut self, statement: &'a Statement) {
        if let Step::Label(_) | Step::Case(_) = statement.step {
            return self.label(&statement.step);
        }
        let (span, site) = (self.span(statement.at), self.graph.map.statements.len());
        let outer = std::mem::replace(&mut self.source, span.clone());
        self.graph.map.statements.push(StatementSite {
            span,
            before: self.graph.at,
            after: None,
            branches: Vec::new(),
        });
        self.graph.map.statements[site].branches = self.step(statement);
        let jumps = matches!(statement.step, Step::Goto(_) | Step::Break | Step::Continue | Step::Return(_));
        self.graph.map.statements[site].after = (!jumps).then_some(self.graph.at);
        self.source = outer;
    }

    pub(super) fn step(&mut self, statement: &'a Statement) -> Branches {
        match &statement.step {
            Step::Block(parts) => self.scoped(|this| parts.iter().for_each(|part| this.statement(part))),
            Step::Parts(parts) => parts.iter().for_each(|part| drop(self.step(part))),
            Step::Declare(object, initial) => self.declare(*object, initial.as_deref()),
            Step::Size(hidden, size) => self.size(*hidden, size),
            Step::Evaluate(expr) => self.evaluate(expr),
            Step::Defer(call) => self.deferred.push((self.scope.len(), call)),
            Step::Assert(claim, usage) => drop(self.claim(CheckKind::Assert, claim, *usage)),
            Step::If(test, then, otherwise) => return self.choice(test, then, otherwise.as_deref()),
            Step::Loop(cycle) => return self.scoped(|this| this.cycle(statement, cycle)),
            Step::Switch(value, body) => self.switch(value, body),
            Step::Label(_) | Step::Case(_) => self.label(&statement.step),
            Step::Goto(label) => self.go_to(label),
            Step::MayGoto(labels) => self.may_go_to(labels),
            Step::ComputedGoto => {
                // GCC runs no cleanup on such a jump, and Clang refuses one that would need it.
                let deferred = std::mem::take(&mut self.deferred);
                self.may_go_to(&self.definition.addressed);
                self.deferred = deferred;
                self.dead_end();
            }
            Step::Break => self.jump_out(true),
            Step::Continue => self.jump_out(false),
            Step::Return(value) => self.leave(value.as_ref()),
        }
        Vec::new()
    }

    pub(super) fn evaluate(&mut self, expr: &'a Expr) {
        let outer = self.source.clone();
        self.source = self.span(expr.at);
        self.full(&[expr], |this| this.discard(expr));
        self.source = outer;
    }

    /// The nodes for true and for false.
    fn decide(&mut self, test: &'a Expr) -> (NodeId, NodeId) {
        let outer = self.source.clone();
        self.source = self.span(test.at);
        let test = self.full(&[test], |this| this.test(test));
        let ends = self.branch(test);
        self.source = outer;
        ends
    }

    /// Lowers the body of an `if` or a loop, and tells where it opens.
    fn arm(&mut self, start: NodeId, body: &'a Statement) -> (usize, NodeId) {
        self.graph.at = start;
        let first = body.at.first;
        let opening = if self.context.positions.code.text(first) == "{" { first } else { first - 1 };
        match &body.step {
            Step::Block(_) => drop(self.step(body)),
            _ => self.scoped(|this| this.statement(body)),
        }
        (self.span(Extent::token(opening)).end, start)
    }

    fn choice(&mut self, test: &'a Expr, then: &'a Statement, otherwise: Option<&'a Statement>) -> Branches {
        let ((yes, no), after) = (self.decide(test), self.graph.node());
        let mut branches = vec![self.arm(yes, then)];
        self.fall_into(after);
        self.graph.at = no;
        branches.extend(otherwise.map(|otherwise| self.arm(no, otherwise)));
        self.fall_into(after);
        branches
    }

    fn cycle(&mut self, statement: &Statement, cycle: &'a Loop) -> Branches {
        cycle.start.iter().for_each(|start| drop(self.step(start)));
        self.source = self.span(cycle.header);
        self.blocks.loops += 1;
        let invariants = self.check_invariants(cycle);
        let top = self.graph.node();
        self.fall_into(top);
        invariants.into_iter().for_each(|invariant| self.assume(invariant));
        let (head, next, after) = (self.graph.at, self.graph.node(), self.graph.node());
        let test = |this: &mut Self| {
            if let Some(test) = &cycle.test {
                let (yes, no) = this.decide(test);
                this.edge(no, after, Action::Skip);
                this.graph.at = yes;
            }
        };
        if cycle.tests_first {
            test(self);
        }
        let branch = self.within_loop(next, after, |this| this.arm(this.graph.at, &cycle.body));
        self.fall_into(next);
        cycle.advance.iter().for_each(|advance| self.evaluate(advance));
        if !cycle.tests_first {
            test(self);
        }
        self.check_invariants(cycle);
        self.fall_into(top);
        self.graph.at = after;
        self.blocks.loops -= 1;
        let clauses = cycle.invariants.iter().map(|clause| self.clause_site(clause)).collect();
        let [span, header, body] = [statement.at, cycle.header, cycle.body.at].map(|at| self.span(at));
        self.graph.map.loops.push(LoopSite { span, header, clauses, body, head });
        vec![branch]
    }

    fn check_invariants(&mut self, cycle: &'a Loop) -> Vec<Cond> {
        cycle
            .invariants
            .iter()
            .map(|clause| self.claim(CheckKind::Invariant, &clause.condition, clause.usage))
            .collect()
    }
}
