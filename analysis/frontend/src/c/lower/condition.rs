//! Expressions as tests. A test stays one condition unless a later operand has checks or effects.

use holds_program::{Action, CheckId, Comparison, Cond, NodeId};

use super::Lowerer;
use super::expression::cause;
use crate::ExpressionSite;
use crate::c::ast::{self, Form, ObjectId, Storage};
use crate::c::library::Builtin;
use crate::c::token::Extent;
use crate::c::types::{BOOL, Type};

pub(super) struct Test {
    /// Decides for the runs that are at the current node.
    condition: Cond,
    /// Nodes at which it is known already to be false, and to be true.
    decided: [Vec<NodeId>; 2],
}

impl From<Cond> for Test {
    fn from(condition: Cond) -> Test {
        Test { condition, decided: Default::default() }
    }
}

impl Test {
    pub fn as_whole(&self) -> Option<&Cond> {
        self.decided.iter().all(Vec::is_empty).then_some(&self.condition)
    }

    fn negated(self) -> Test {
        let [no, yes] = self.decided;
        Test { condition: self.condition.negated(), decided: [yes, no] }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn test(&mut self, expr: &'a ast::Expr) -> Test {
        match &expr.form {
            Form::Not(inner) => self.test(inner).negated(),
            Form::And(left, right) => self.connect(left, right, true),
            Form::Or(left, right) => self.connect(left, right, false),
            Form::Convert(inner) if expr.ty == Type::Bool => self.test(inner),
            Form::Comma(first, second) => {
                self.discard(first);
                self.test(second)
            }
            Form::Compare(comparison, left, right) if left.ty.is_integer() && right.ty.is_integer() => {
                self.rehearse_operands(expr);
                let condition = Cond::compare(*comparison, self.integer(left).expr, self.integer(right).expr);
                let value = condition.clone().indicator();
                self.graph.map.expressions.push(ExpressionSite {
                    span: self.span(expr.at),
                    node: self.graph.at,
                    value,
                });
                condition.into()
            }
            Form::Compare(comparison @ (Comparison::Eq | Comparison::Ne), left, right)
                if let Some(target) = self.compared_with_null(left, right) =>
            {
                let is_null = self.is_null(target, expr.at);
                if *comparison == Comparison::Eq { is_null } else { is_null.negated() }
            }
            Form::Builtin(Builtin::IsDigit, operands) if expr.ty.is_integer() => {
                self.is_digit(&operands[0]).into()
            }
            _ if let Some(target) = self.walker().target(expr) => self.is_null(target, expr.at).negated(),
            Form::Compare(_, left, right) => {
                self.rehearse_operands(expr);
                [left, right].into_iter().for_each(|operand| self.discard(operand));
                self.undecided(expr, if left.ty.is_integer() { &right.ty } else { &left.ty })
            }
            _ if expr.ty.is_integer() => Cond::nonzero(self.integer(expr).expr).into(),
            Form::Const(value) => Cond::Const(!value.is_zero()).into(),
            Form::Address(place) if matches!(place.form, Form::Text) => Cond::Const(true).into(),
            _ => {
                self.discard(expr);
                self.undecided(expr, &expr.ty)
            }
        }
    }

    /// What the followed pointer among the operands points to.
    fn compared_with_null(&self, left: &ast::Expr, right: &ast::Expr) -> Option<ObjectId> {
        let target = |pointer, null: &ast::Expr| {
            self.walker().target(pointer).filter(|_| null.without_conversions().is_zero())
        };
        target(left, right).or_else(|| target(right, left))
    }

    /// The code that handles a failed allocation is not dead, but no counterexample goes through it.
    fn is_null(&mut self, target: ObjectId, at: Extent) -> Test {
        if !matches!(self.context.program.objects[target].storage, Storage::Allocated | Storage::Referent) {
            return Cond::Const(false).into();
        }
        let chosen = Cond::nonzero(self.choose(BOOL, None, at).expr);
        let may_fail = Cond::or([chosen, self.exceeds_memory(target)]);
        Cond::and([may_fail, self.doubt()]).into()
    }

    fn undecided(&mut self, expr: &ast::Expr, operand: &Type) -> Test {
        Cond::nonzero(self.unknown_integer(BOOL, expr.at, cause(operand)).expr).into()
    }

    /// `&&` goes on to its right operand when the left is true, and `||` when it is false.
    fn connect(&mut self, left: &'a ast::Expr, right: &'a ast::Expr, goes_on: bool) -> Test {
        let left = self.test(left);
        let (mut right, detour) = self.guarded(|this| this.test(right));
        if detour.is_none() && left.decided[usize::from(goes_on)].is_empty() {
            let parts = [left.condition, right.condition];
            return Test { condition: if goes_on { Cond::and(parts) } else { Cond::or(parts) }, ..left };
        }
        let (yes, no) = self.branch(left);
        let (onward, settled) = if goes_on { (yes, no) } else { (no, yes) };
        self.take(onward, detour);
        right.decided[usize::from(!goes_on)].push(settled);
        right
    }

    /// New nodes for the runs on which the test is true, and false.
    pub(super) fn branch(&mut self, test: Test) -> (NodeId, NodeId) {
        let (yes, no) = (self.graph.node(), self.graph.node());
        let [refuted, confirmed] = test.decided;
        for (to, condition, decided) in
            [(yes, test.condition.clone(), confirmed), (no, test.condition.negated(), refuted)]
        {
            match condition {
                Cond::Const(false) => {}
                Cond::Const(true) => self.edge(self.graph.at, to, Action::Skip),
                condition => self.edge(self.graph.at, to, Action::Assume(condition)),
            }
            decided.into_iter().for_each(|from| self.edge(from, to, Action::Skip));
        }
        (yes, no)
    }

    /// The run fails unless the test is true.
    pub(super) fn demand(&mut self, check: CheckId, test: Test) {
        self.emit(Action::Check(check, test.condition));
        for (holds, decided) in [false, true].into_iter().zip(test.decided) {
            decided
                .into_iter()
                .for_each(|from| self.edge(from, self.graph.at, Action::Check(check, Cond::Const(holds))));
        }
    }
}
