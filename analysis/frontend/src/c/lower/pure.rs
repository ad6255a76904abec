//! Calls of `const` and `pure` functions with no body, which give the same answer twice.
//!
//! Where several calls may have the same arguments, each remembers its last ones and its result.

use std::collections::BTreeMap;

use holds_domains::Var;
use holds_program::{Action, Comparison, Cond, Expr, IntType};

use super::Lowerer;
use super::arithmetic::Int;
use crate::c::ast::{self, Form, ObjectId, RoutineId, Statement, Storage};
use crate::c::library::{Builtin, PureFunction};
use crate::c::memory::{Event, Reach};
use crate::c::types::{BOOL, Type};

/// Each call looks at all the others with its key, so their number must be small.
const MOST_CALLS: usize = 6;

/// The function, and what is known of each argument without running: calls with other keys are never compared.
type Key = (RoutineId, Vec<Argument>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Argument {
    Integer(IntType),
    /// A parameter that is never changed.
    Parameter(ObjectId),
    Address(ObjectId),
}

#[derive(Clone)]
struct Memo {
    /// The call's first token.
    site: usize,
    reads_memory: bool,
    is_set: Var,
    arguments: Vec<Var>,
    result: Var,
}

#[derive(Default)]
pub(super) struct Memos {
    by_key: BTreeMap<Key, Vec<Memo>>,
    /// For a function whose first result a counterexample may choose: whether it has been called.
    called: BTreeMap<RoutineId, Var>,
    /// The current expression may write what a `pure` function reads.
    pub suspended: bool,
}

impl<'a> Lowerer<'a> {
    /// Makes the variables for the function's calls.
    pub(super) fn prepare_memos(&mut self, body: &'a Statement) {
        let (mut pending, mut calls) = (Vec::new(), BTreeMap::<Key, Vec<_>>::new());
        body.expressions(None, &mut |expr, _, _| pending.push(expr));
        while let Some(expr) = pending.pop() {
            pending.extend(self.walker().step(expr, &mut |_| {}));
            let Form::Builtin(Builtin::Pure(function), arguments) = &expr.form else { continue };
            let routines = &self.context.program.routines;
            // Other functions, and other calls of this one, would not know what it has chosen.
            let is_alone =
                routines[function.routine].callers.len() == 1 && routines[self.routine].callers.is_empty();
            if function.is_free && is_alone && !self.memos.called.contains_key(&function.routine) {
                let called = self.zeroed(BOOL);
                self.memos.called.insert(function.routine, called);
            }
            if let Some((key, ty)) = self.key(*function, arguments).zip(expr.ty.machine()) {
                calls.entry(key).or_default().push((expr.at.first, function.reads_memory, ty));
            }
        }
        for (key, mut sites) in calls.into_iter().filter(|(_, sites)| sites.len() > 1) {
            sites.sort_unstable();
            let memo = |(site, reads_memory, ty)| {
                let integers = key
                    .1
                    .iter()
                    .filter_map(|own| if let Argument::Integer(ty) = own { Some(*ty) } else { None });
                let arguments = integers.map(|ty| self.zeroed(ty)).collect();
                Memo { site, reads_memory, is_set: self.zeroed(BOOL), arguments, result: self.zeroed(ty) }
            };
            let memos = sites.into_iter().take(MOST_CALLS).map(memo).collect();
            self.memos.by_key.insert(key, memos);
        }
    }

    fn zeroed(&mut self, ty: IntType) -> Var {
        let var = self.temporary(ty);
        self.emit(Action::Assign(var, Expr::int(0)));
        var
    }

    fn key(&self, function: PureFunction, arguments: &[ast::Expr]) -> Option<Key> {
        let objects = &self.context.program.objects;
        let argument = |argument: &ast::Expr| match (argument.ty.machine(), &argument.form) {
            (Some(ty), _) => Some(Argument::Integer(ty)),
            (_, Form::Object(id)) if matches!(objects[*id].ty, Type::Pointer(_) | Type::Float(_)) => {
                (objects[*id].storage == Storage::Parameter && objects[*id].changes == 0)
                    .then_some(Argument::Parameter(*id))
            }
            (_, Form::Address(place)) if let Form::Object(id) = place.form => Some(Argument::Address(id)),
            _ => None,
        };
        (!function.reads_memory || !self.context.program.concurrent).then_some(())?;
        Some((function.routine, arguments.iter().map(argument).collect::<Option<_>>()?))
    }

    pub(super) fn has_memo(&self, function: PureFunction, arguments: &[ast::Expr]) -> bool {
        self.key(function, arguments).is_some_and(|key| self.memos.by_key.contains_key(&key))
    }

    pub(super) fn pure_call(
        &mut self,
        whole: &'a ast::Expr,
        function: PureFunction,
        given: &'a [ast::Expr],
        ty: IntType,
    ) -> Int {
        let key = self.key(function, given).filter(|_| !function.reads_memory || !self.memos.suspended);
        let memos = key.and_then(|key| self.memos.by_key.get(&key)).cloned().unwrap_or_default();
        let mut values = Vec::new();
        if memos.is_empty() {
            self.walker().step(whole, &mut |_| {}).into_iter().for_each(|operand| self.discard(operand));
        } else {
            values.extend(given.iter().filter(|own| own.ty.is_integer()).map(|own| self.integer(own).expr));
        }
        let (result, after) = (self.temporary(ty), self.graph.node());
        for memo in &memos {
            let equal =
                |(var, value): (&Var, &Expr)| Cond::compare(Comparison::Eq, (*var).into(), value.clone());
            let same = [Cond::nonzero(memo.is_set.into())]
                .into_iter()
                .chain(memo.arguments.iter().zip(&values).map(equal));
            let (hit, miss) = self.branch(Cond::and(same).into());
            self.edge(hit, after, Action::Assign(result, memo.result.into()));
            self.graph.at = miss;
        }
        if let Some(&called) = self.memos.called.get(&function.routine) {
            let (again, first) = self.branch(Cond::nonzero(called.into()).into());
            self.graph.at = first;
            self.emit(Action::Assign(called, Expr::int(1)));
            self.emit_at(whole.at, Action::Choose { target: result, low: None, high: None });
            self.fall_into(after);
            self.graph.at = again;
        }
        self.emit_at(whole.at, Action::Forget(result));
        self.lose(
            whole.at,
            &format!("the result of {}", self.called(whole, Builtin::External)),
            vec![result],
        );
        self.fall_into(after);
        if let Some(own) = memos.iter().find(|memo| memo.site == whole.at.first) {
            let stores = own
                .arguments
                .iter()
                .copied()
                .zip(values)
                .chain([(own.result, result.into()), (own.is_set, Expr::int(1))]);
            stores.for_each(|(var, value)| self.emit(Action::Assign(var, value)));
        }
        Int::of(result.into(), ty)
    }

    /// Whether some call remembers a result that depends on memory.
    pub(super) fn remembers_memory(&self) -> bool {
        self.memos.by_key.values().flatten().any(|memo| memo.reads_memory)
    }

    /// Whether a `pure` function may be able to read the object.
    pub(super) fn is_readable(&self, id: ObjectId) -> bool {
        let object = &self.context.program.objects[id];
        let is_passed =
            self.memos.by_key.keys().any(|(_, arguments)| arguments.contains(&Argument::Address(id)));
        !matches!(object.storage, Storage::Local | Storage::Parameter)
            || self.context.memory.is_exposed(id)
            || is_passed
    }

    /// Whether the expression may change what a `pure` function reads, the library's own state included.
    pub(super) fn disturbs(&self, expr: &'a ast::Expr) -> bool {
        let mut disturbs = match expr.form {
            Form::Builtin(builtin, _) => !matches!(
                builtin,
                Builtin::Pure(_) | Builtin::Bits(_) | Builtin::Abs | Builtin::Assert | Builtin::Assume
            ),
            Form::Block(..) => true,
            _ => false,
        };
        let operands = self.walker().step(expr, &mut |event| {
            disturbs |= match event {
                Event::Write(root) => self.is_readable(root.object),
                Event::Clobber(reach) => reach != Reach::Nothing,
                Event::Call(..) | Event::Free => true,
                Event::Read(_) | Event::Escape(_) | Event::PureCall(_) | Event::Stop => false,
            }
        });
        disturbs || operands.into_iter().any(|operand| self.disturbs(operand))
    }

    /// Memory changes, so what `pure` functions have answered no longer counts.
    pub(super) fn clear_memos(&mut self) {
        let stale =
            self.memos.by_key.values().flatten().filter(|memo| memo.reads_memory).map(|memo| memo.is_set);
        stale
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|is_set| self.emit(Action::Assign(is_set, Expr::int(0))));
    }
}
