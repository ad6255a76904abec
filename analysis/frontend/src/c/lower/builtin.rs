//! Calls of built-in functions, of library functions and of functions with no body.

use holds_domains::{Interval, Num};
use holds_program::{Action, Binary, CheckKind, Cond, Expr, IntType, Unary};

use super::Lowerer;
use super::arithmetic::Int;
use super::expression::Value;
use super::lifetime::ANY_BLOCKS;
use crate::c::ast;
use crate::c::library::Builtin;
use crate::c::memory::{self, Event, Reach};
use crate::c::syntax::words::is_name;
use crate::c::token::Extent;

impl<'a> Lowerer<'a> {
    pub(super) fn builtin(
        &mut self,
        whole: &'a ast::Expr,
        builtin: Builtin,
        arguments: &'a [ast::Expr],
        wanted: bool,
    ) -> Value {
        let at = whole.at;
        match (builtin, arguments, whole.ty.machine()) {
            (Builtin::UnevaluatedAssert, [claim], _) if self.has_effects(claim) => {
                self.aside(|this| this.assertion(claim))
            }
            (Builtin::Assert | Builtin::UnevaluatedAssert, [claim], _) => self.assertion(claim),
            (Builtin::Bits(function), [operand], _) => {
                return Value::Int(self.bit_function(whole, function, operand));
            }
            (Builtin::Pure(function), _, Some(ty)) => {
                if let Some(contract) = function.contract {
                    // Where its result is not known, two calls still agree. For that the arguments are evaluated again.
                    let (value, is_exact) = self.library_call(whole, contract, arguments, true);
                    if is_exact
                        || arguments.iter().any(|own| self.has_effects(own))
                        || !self.has_memo(function, arguments)
                    {
                        return value;
                    }
                }
                return Value::Int(self.pure_call(whole, function, arguments, ty));
            }
            (Builtin::Library(contract), ..) => {
                return self.library_call(whole, contract, arguments, wanted).0;
            }
            (Builtin::Allocates { .. }, ..) if whole.ty.pointee().is_some() => {
                return self.allocate(whole, None);
            }
            (Builtin::Macro, ..) => self.unknown_macro(whole, arguments),
            (Builtin::Assume, [condition], _) => {
                let test = self.test(condition);
                match test.as_whole() {
                    Some(condition) => self.assume(condition.clone()),
                    None => self.graph.at = self.branch(test).0,
                }
            }
            (Builtin::Abs, [operand], Some(ty)) => {
                let Int { expr, range } = self.integer(operand);
                let value = Int::new(Expr::unary(Unary::Abs, expr), range.abs());
                return Value::Int(self.without_overflow(value, ty, whole));
            }
            (Builtin::IsDigit, [operand], Some(ty)) => {
                let (is_digit, other) =
                    (self.is_digit(operand), self.unknown_integer(ty, at, "a true result of `isdigit`"));
                let truth = Expr::binary(Binary::Max, other.expr, Expr::int(1));
                return Value::Int(Int::of(Expr::select(is_digit, truth, Expr::int(0)), ty));
            }
            (Builtin::Scans, [format, pointers @ ..], _) => {
                return self.scan(whole, format, pointers, wanted);
            }
            _ => self.library_effects(whole, builtin, arguments),
        }
        match (builtin, whole.ty.machine().filter(|_| wanted)) {
            (Builtin::Any | Builtin::External, Some(ty)) => Value::Int(self.choose(ty, None, at)),
            (Builtin::Between(low, high), Some(ty)) => Value::Int(self.choose(ty, Some([low, high]), at)),
            _ if wanted => {
                self.unknown(&whole.ty, at, &format!("the result of {}", self.called(whole, builtin)))
            }
            _ => Value::NOTHING,
        }
    }

    pub(super) fn called(&self, whole: &ast::Expr, builtin: Builtin) -> String {
        let tokens = &self.context.positions.code.tokens[whole.at.range()];
        let open = tokens.windows(2).find(|pair| pair[1].is("(") && is_name(&pair[0]));
        match (builtin, open) {
            (Builtin::Assembly, _) => "inline assembly".into(),
            (Builtin::Indirect, _) => "a call through a pointer".into(),
            (Builtin::Macro, _) => {
                format!("`{}`, which may be a macro of a header that was not found", tokens[0].text)
            }
            (_, Some([name, _])) => format!("a call of `{}`, whose body is not known", name.text),
            _ => "a call of a function whose body is not known".into(),
        }
    }

    fn has_effects(&self, expr: &'a ast::Expr) -> bool {
        let mut any = false;
        self.walker().walk(expr, &mut |event| {
            any |= !matches!(
                event,
                Event::Read(_) | Event::Escape(_) | Event::PureCall(_) | Event::Clobber(Reach::Nothing)
            );
        });
        any
    }

    /// It may evaluate its arguments at any time, or never.
    fn unknown_macro(&mut self, whole: &ast::Expr, arguments: &'a [ast::Expr]) {
        self.clobber(Reach::World, whole.at, &self.called(whole, Builtin::Macro));
        for argument in arguments {
            let ((), detour) = self.guarded(|this| this.discard(argument));
            if detour.is_some() {
                let evaluates = self.doubt();
                self.on_branch(evaluates, |this| this.take(this.graph.at, detour));
            }
        }
        self.may_jump_anywhere();
    }

    fn assertion(&mut self, claim: &'a ast::Expr) {
        let test = self.test(claim);
        let check = self.check_id(CheckKind::Assert, claim.at, self.context.positions.quote(claim.at));
        self.demand(check, test);
    }

    pub(super) fn choose(&mut self, ty: IntType, bounds: Option<[i32; 2]>, at: Extent) -> Int {
        let target = self.temporary(ty);
        let [low, high] = [0, 1].map(|end| bounds.map(|bounds| Num::from(bounds[end])));
        let range =
            low.clone().zip(high.clone()).map_or(ty.range(), |(low, high)| Interval::closed(low, high));
        self.emit_at(at, Action::Choose { target, low: low.map(Expr::from), high: high.map(Expr::from) });
        Int::new(target.into(), range)
    }

    pub(super) fn is_digit(&mut self, character: &'a ast::Expr) -> Cond {
        let character = self.integer(character);
        Cond::and([character.at_least(Num::int(b'0'.into())), character.at_most(Num::int(b'9'.into()))])
    }

    /// Forgets what the pointer may point into.
    pub(super) fn overwrite(&mut self, pointer: &'a ast::Expr, at: Extent, cause: &str) {
        match self.walker().pointed(pointer, &mut Vec::new()) {
            Some(root) => {
                self.forget(
                    root.iter().flat_map(|root| self.bindings.cells(root.object)).collect(),
                    at,
                    cause,
                );
                self.forget_overlaps(root, false, at);
            }
            None => self.clobber(Reach::Pointers, at, cause),
        }
    }

    fn library_effects(&mut self, whole: &'a ast::Expr, builtin: Builtin, arguments: &'a [ast::Expr]) {
        let (at, cause) = (whole.at, self.called(whole, builtin));
        self.walker().step(whole, &mut |_| {}).into_iter().for_each(|operand| self.discard(operand));
        if matches!(builtin, Builtin::Fills | Builtin::Writes | Builtin::Keeps) {
            arguments.iter().for_each(|argument| self.doubt_buffer(argument));
        }
        match (builtin, arguments) {
            (Builtin::Fail, _) => drop(self.check(CheckKind::Assert, at, "false".into(), Cond::Const(false))),
            (Builtin::Stop, _) => self.dead_end(),
            (Builtin::Fills, [target, ..]) => self.overwrite(target, at, &cause),
            (Builtin::MayStop, _) => {
                self.doubt_passing();
                self.clobber(Reach::World, at, &cause);
            }
            (Builtin::Indirect, [_, given @ ..]) => {
                self.doubt_requires(given.len(), at);
                if self.callees.indirect_call_may_stop {
                    self.doubt_passing();
                }
                self.clobber(Reach::World, at, &cause);
            }
            (Builtin::SetJump, _) => {
                let changing = self.living(|object| self.context.may_change(self.routine, object));
                self.forget(changing, at, "a call that may return again later");
                self.release(Expr::int(ANY_BLOCKS), None);
            }
            _ => self.clobber(memory::reach(builtin, arguments), at, &cause),
        }
    }
}
