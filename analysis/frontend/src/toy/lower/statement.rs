//! Statements, blocks and branches.

use holds_program::{Action, Binary, CheckKind, Expr, NodeId, Unary};

use super::call::Destination;
use super::condition::Otherwise;
use super::{Checked, Context, Lowering};
use crate::toy::problem::error;
use crate::toy::syntax::ast::{Block, Expression, Shape, Statement, StatementKind};
use crate::{Problem, Severity, Span, StatementSite};

/// The end of each opening brace, with the node there.
pub(super) type Branches = Vec<(usize, NodeId)>;

pub(super) fn closing_brace(block: &Block) -> Span {
    block.span.end - 1..block.span.end
}

impl<'a> Lowering<'a> {
    /// Leaves `here` at a node that still sees the block's variables.
    pub(super) fn block(&mut self, block: &'a Block) -> (usize, NodeId) {
        let (outer, start) = (self.graph.visible.clone(), self.graph.at);
        block.statements.iter().for_each(|statement| self.statement(statement));
        self.graph.visible = outer;
        (block.span.start + 1, start)
    }

    fn statement(&mut self, statement: &'a Statement) {
        let (span, site) = (&statement.span, self.graph.map.statements.len());
        let before = self.graph.at;
        self.graph.map.statements.push(StatementSite {
            span: span.clone(),
            before,
            after: None,
            branches: vec![],
        });
        // After an error the graph is dropped, but the next statements are still checked.
        self.graph.map.statements[site].branches =
            self.statement_kind(&statement.kind, span).unwrap_or_default();
        let jumps = matches!(
            statement.kind,
            StatementKind::Break | StatementKind::Continue | StatementKind::Return(_)
        );
        self.graph.map.statements[site].after = (!jumps).then_some(self.graph.at);
    }

    fn statement_kind(&mut self, kind: &'a StatementKind, span: &Span) -> Checked<Branches> {
        self.grow(1)?;
        match kind {
            StatementKind::If { arms, otherwise } => return Ok(self.conditional(arms, otherwise.as_ref())),
            StatementKind::Loop(repetition) => return Ok(vec![self.repetition(repetition, span)]),
            StatementKind::Var { name, ty, value } => self.declaration(span, name, *ty, value.as_ref())?,
            StatementKind::Assign { name, index: None, operator, value } => {
                self.scalar_assignment(span, name, *operator, value)?;
            }
            StatementKind::Assign { name, index: Some(index), operator, value } => {
                self.element_assignment(span, name, index, *operator, value)?;
            }
            StatementKind::Call(call) => {
                if let Shape::Call(name, arguments) = &call.kind {
                    self.call(&call.span, name, arguments, Destination::Nowhere)?;
                }
            }
            StatementKind::Block(block) => {
                self.block(block);
                self.graph.step(Action::Skip, &closing_brace(block));
            }
            StatementKind::Break => self.leave_loop(span)?,
            StatementKind::Continue => self.continue_loop(span)?,
            StatementKind::Return(value) => self.return_statement(value.as_ref(), span)?,
            StatementKind::Assert(condition) => self.assertion(condition, Context::Code, CheckKind::Assert),
            StatementKind::Assume(condition) => self.specification(condition, Context::Code, Otherwise::Stop),
            StatementKind::View(value) => self.view(value)?,
        }
        Ok(Branches::new())
    }

    fn conditional(&mut self, arms: &'a [(Expression, Block)], otherwise: Option<&'a Block>) -> Branches {
        let done = self.graph.node();
        let mut branches = Branches::new();
        for (at, (condition, block)) in arms.iter().enumerate() {
            let next = if at + 1 == arms.len() && otherwise.is_none() { done } else { self.graph.node() };
            self.demand(condition, true, Otherwise::Goto(next)).ok();
            branches.push(self.block(block));
            self.graph.edge_to(done, Action::Skip, &closing_brace(block));
            self.graph.at = next;
        }
        if let Some(block) = otherwise {
            branches.push(self.block(block));
            self.graph.flow_into(done, &closing_brace(block));
        }
        branches
    }

    /// A view changes no run, so it has no checks.
    fn view(&mut self, value: &Expression) -> Checked {
        let span = value.span.clone();
        let value = self.with(
            |it| &mut it.context,
            Context::View,
            |it| it.with(|it| &mut it.needed, Some(Vec::new()), |it| it.number(value)),
        )?;
        if !is_polynomial(&value.expr) {
            let problem = error("unsupported", span, "this view has no effect, as it is not a polynomial");
            self.remarks.push(Problem { severity: Severity::Note, ..problem });
        }
        self.graph.function.views.push(value.expr);
        Ok(())
    }
}

fn is_polynomial(value: &Expr) -> bool {
    match value {
        Expr::Const(_) | Expr::Var(_) => true,
        Expr::Unary(Unary::Neg, operand) => is_polynomial(operand),
        Expr::Binary(Binary::Add | Binary::Sub | Binary::Mul, left, right) => {
            is_polynomial(left) && is_polynomial(right)
        }
        Expr::Binary(Binary::Divide, left, right) => is_polynomial(left) && right.as_const().is_some(),
        _ => false,
    }
}
