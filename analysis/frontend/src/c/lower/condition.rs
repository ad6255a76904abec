//! Expressions as tests. A test stays one condition unless a later operand has checks or effects.

use holds_program::{Action, CheckId, Comparison, Cond, Expr, NodeId};

use super::Lowerer;
use super::expression::cause;
use crate::ExpressionSite;
use crate::c::ast::{self, Assignment, Form, ObjectId, Storage};
use crate::c::library::Builtin;
use crate::c::types::{BOOL, Part, Type};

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
            Form::Builtin(Builtin::IsDigit, operands) if expr.ty.is_integer() => {
                self.is_digit(&operands[0]).into()
            }
            Form::Compare(comparison @ (Comparison::Eq | Comparison::Ne), left, right)
                if (left.is_null() || right.is_null())
                    && let Some(test) = self.test_allocation(if left.is_null() { right } else { left }) =>
            {
                if *comparison == Comparison::Eq {
                    test.negated()
                } else {
                    test
                }
            }
            Form::Compare(comparison, left, right) => {
                self.rehearse_operands(expr);
                let has_pointer = left.ty.pointee().or(right.ty.pointee()).is_some();
                match self.compare_pointers(*comparison, [left, right]).filter(|_| has_pointer) {
                    Some(condition) => condition.into(),
                    None => self.undecided(expr, if left.ty.is_integer() { &right.ty } else { &left.ty }),
                }
            }
            _ if expr.ty.is_integer() => Cond::nonzero(self.integer(expr).expr).into(),
            Form::Const(value) => Cond::Const(!value.is_zero()).into(),
            Form::Address(place) if matches!(place.form, Form::Text) => Cond::Const(true).into(),
            _ if let Some(test) = self.test_allocation(expr) => test,
            _ => match self.pointer(expr) {
                Some(pointer) => pointer.is_not_null().into(),
                None => self.undecided(expr, &expr.ty),
            },
        }
    }

    /// Whether a local that may hold an allocation is not null. Where that has been seen to fail, it no longer has a block.
    fn test_allocation(&mut self, pointer: &'a ast::Expr) -> Option<Test> {
        let bare = Some(pointer).filter(|own| own.keeps_pointer())?.without_conversions();
        let variable = match &bare.form {
            Form::Assign(Assignment::Plain, target, _) => target,
            _ => bare,
        };
        let Form::Object(id) = &variable.form else { return None };
        let storage = |object: ObjectId| self.context.program.objects[object].storage;
        let may_be_allocated =
            self.context.memory.target(*id).is_none_or(|own| storage(own) == Storage::Allocated);
        (storage(*id) == Storage::Local && may_be_allocated).then_some(())?;
        let Some(value) = self.pointer(pointer) else { return Some(self.undecided(pointer, &pointer.ty)) };
        let (yes, no) = self.branch(value.is_not_null().into());
        self.graph.at = no;
        self.store((*id, Part::Block as usize), None, Expr::int(0));
        let no = std::mem::replace(&mut self.graph.at, yes);
        Some(Test { condition: Cond::Const(true), decided: [vec![no], Vec::new()] })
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
