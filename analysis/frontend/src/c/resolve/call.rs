//! Calls: of the file's functions, of the library's, of those with no body, and through pointers.

use super::Resolver;
use super::operators::convert;
use super::scope::Symbol;
use super::uses::Use;
use crate::c::ast::{Expr, Form, ObjectId, RoutineId, Storage};
use crate::c::contracts::Contract;
use crate::c::library::{self, Builtin, PureFunction};
use crate::c::print_format;
use crate::c::problem::{Attempt, Refusal};
use crate::c::streams;
use crate::c::syntax::tree::{self, Operand};
use crate::c::token::{Extent, Kind};
use crate::c::types::{Precision, Type};

impl Resolver<'_> {
    pub(super) fn call(&mut self, callee: &tree::Expr, list: &[Operand], at: Extent) -> Attempt<Expr> {
        let callee = self.selected(callee)?;
        let token = &self.code.tokens[callee.at.first];
        if self.body.in_ghost_code {
            return Err(Refusal::unsupported(at, "a call in ghost code"));
        }
        let is_named = matches!(callee.form, tree::Form::Atom) && token.kind == Kind::Word;
        let is_direct = match self.scopes.find(&token.text) {
            Some(Symbol::Routine(_)) => is_named,
            // In parentheses, an undeclared name may be the type of a cast.
            None => is_named && (callee.at.first == at.first || library::is_standard(&token.text)),
            Some(_) => false,
        };
        if is_direct
            && self.scopes.find(&token.text).is_none()
            && let Some(value) = self.intrinsic(&token.text, list, at)?
        {
            return Ok(value);
        }
        let pointer = (!is_direct).then(|| self.value(callee)).transpose()?;
        let arguments = list.iter().map(|argument| self.argument(argument)).collect::<Attempt<Vec<_>>>()?;
        match pointer {
            Some(pointer) => Ok(indirect_call(pointer, arguments, at)),
            None => self.call_by_name(callee.at.first, arguments, at),
        }
    }

    /// Only a macro can take a type.
    pub(super) fn argument(&mut self, argument: &Operand) -> Attempt<Expr> {
        match argument {
            Operand::Value(value) => self.value(value),
            Operand::Type(ty) if self.gaps.missing_header || self.gaps.abridged_header => {
                Ok(Expr::new(Form::Unknown("a type"), Type::Unknown, ty.at))
            }
            Operand::Type(ty) => Err(Refusal::unsupported(ty.at, "a type as an argument")),
        }
    }

    pub(super) fn call_by_name(
        &mut self,
        name: usize,
        mut arguments: Vec<Expr>,
        at: Extent,
    ) -> Attempt<Expr> {
        let name = self.text(name);
        let routine = match self.scopes.find(&name) {
            Some(&Symbol::Routine(routine)) => Some(routine),
            _ => None,
        };
        self.note_if(library::starts_concurrency(&name), Use::StartsConcurrency);
        if let Some(routine) = routine.filter(|_| !self.body.unevaluated) {
            self.note(Use::Calls(routine));
        }
        if let Some(routine) = routine.filter(|routine| self.file.drafts[*routine].source.is_some()) {
            self.reach(routine);
            return Ok(self.direct_call(routine, &self.file.drafts[routine].parameters, arguments, at));
        }
        let (mut builtin, mut ty) = self.behaviour(&name, routine);
        match builtin {
            Builtin::Assert
            | Builtin::UnevaluatedAssert
            | Builtin::Assume
            | Builtin::Abs
            | Builtin::IsDigit => {
                let needed = || Refusal::error("type", at, format!("`{name}` needs an argument"));
                let first = arguments.into_iter().next().ok_or_else(needed)?;
                arguments =
                    vec![if ty == Type::Void { self.claim(first, routine) } else { convert(first, &ty) }];
            }
            Builtin::Allocates { .. } => {
                arguments =
                    arguments.into_iter().map(|factor| convert(factor, &self.types().size(false))).collect();
            }
            // Another file of the project may define it.
            Builtin::External if let Some(routine) = routine.filter(|_| ty != Type::Unknown) => {
                return Ok(self.direct_call(
                    routine,
                    &self.program.routines[routine].prototype,
                    arguments,
                    at,
                ));
            }
            Builtin::Reads | Builtin::Fills
                if name.ends_with("printf")
                    && at.range().any(|own| print_format::stores(self.code.text(own))) =>
            {
                builtin = Builtin::Writes
            }
            Builtin::Pure(ref mut function) => {
                function.contract = function.contract.filter(|own| own.uses.len() <= arguments.len())
            }
            Builtin::Reads | Builtin::Keeps | Builtin::Fills | Builtin::Writes
                if let Some(contract) =
                    Contract::of(&name).filter(|own| own.uses.len() <= arguments.len()) =>
            {
                builtin = Builtin::Library(contract)
            }
            Builtin::Macro => return Ok(self.unknown_macro(arguments, at)),
            Builtin::MayStop
                if matches!(&*name, "error" | "error_at_line") && !self.file.left_out.contains(&name) =>
            {
                builtin =
                    if arguments.first().is_some_and(Expr::is_zero) { Builtin::Unmodelled } else { builtin };
            }
            Builtin::Unmodelled if library::is_atomic(&name) => ty = atomic_result(&name, &arguments),
            _ => {}
        }
        Ok(Expr::new(Form::Builtin(builtin, arguments), ty, at))
    }

    /// What may be a macro of a missing header. It can write what its arguments name, and any variable in scope.
    pub(super) fn unknown_macro(&mut self, mut arguments: Vec<Expr>, at: Extent) -> Expr {
        if !self.body.unevaluated {
            self.let_escape(at);
            self.note(Use::ExposesAll);
            let mut locals: Vec<_> = self.scopes.locals().collect();
            locals.sort_unstable();
            for local in locals {
                let object = &mut self.program.objects[local];
                object.escaped |= object.lasts();
                let place =
                    Expr::new(Form::Object(local), object.ty.unqualified().clone(), Extent::default());
                if object.storage != Storage::Result && !object.constant {
                    arguments.push(self.address(place, Extent::default()));
                }
            }
            self.jump_anywhere();
        }
        Expr::new(Form::Builtin(Builtin::Macro, arguments), Type::Unknown, at)
    }

    /// The argument of a check or an assumption. A narrower parameter may turn it into zero.
    fn claim(&mut self, value: Expr, routine: Option<RoutineId>) -> Expr {
        let value = self.as_test(value);
        let parameter = routine.and_then(|routine| self.program.routines[routine].prototype.first().copied());
        let is_truth = matches!(value.form, Form::Compare(..) | Form::And(..) | Form::Or(..) | Form::Not(_));
        match (parameter.map(|own| self.program.objects[own].ty.unqualified()), value.ty.machine()) {
            (Some(ty @ Type::Int(narrow)), Some(wide)) if narrow.machine.bits < wide.bits && !is_truth => {
                convert(value, ty)
            }
            _ => value,
        }
    }

    /// What a function with no body does, and the type of its result.
    fn behaviour(&self, name: &str, routine: Option<RoutineId>) -> (Builtin, Type) {
        let declared = routine.map(|routine| self.program.routines[routine].returns.clone());
        match library::reserved(name) {
            Some(Builtin::Any) => {
                return (
                    Builtin::Any,
                    declared.unwrap_or_else(|| library::nondet_type(name, self.build, self.types())),
                );
            }
            Some(builtin) => return (builtin, Type::Void),
            None => {}
        }
        let (builtin, ty) = self.library_behaviour(name, routine, declared);
        let Some((routine, reads_memory)) =
            routine.and_then(|routine| Some((routine, self.file.drafts[routine].purity?)))
        else {
            return (builtin, ty);
        };
        let pure = Builtin::Pure(PureFunction {
            routine,
            reads_memory,
            is_free: builtin == Builtin::External,
            contract: Contract::of(name).filter(|_| builtin == Builtin::Reads),
        });
        match builtin {
            Builtin::External | Builtin::Unmodelled | Builtin::Reads if ty.is_integer() => (pure, ty),
            Builtin::External | Builtin::Unmodelled => (Builtin::Keeps, ty),
            _ => (builtin, ty),
        }
    }

    fn library_behaviour(
        &self,
        name: &str,
        routine: Option<RoutineId>,
        declared: Option<Type>,
    ) -> (Builtin, Type) {
        let (draft, switches) = (routine.map(|routine| &self.file.drafts[routine]), &self.build.switches);
        let never_returns = routine.is_some_and(|routine| self.program.routines[routine].never_returns);
        let is_system = routine.is_some_and(|routine| self.program.routines[routine].is_system);
        let elsewhere = self.gaps.missing_header || self.gaps.abridged_header;
        let known = library::function(name, self.build, self.types());
        let may_be_own = match draft {
            _ if name.starts_with("__") => false,
            Some(_) if is_system => false,
            Some(draft) => {
                library::is_unreserved(name)
                    || switches.freestanding
                    || switches.no_builtins
                    || draft.is_alias
            }
            None => library::is_unreserved(name) && self.gaps.missing_header || self.may_shadow_library(),
        };
        let undeclared = if elsewhere { Type::Unknown } else { self.types().int() };
        match known {
            _ if draft.is_some_and(|draft| draft.returns_twice) => {
                (Builtin::SetJump, declared.unwrap_or(undeclared))
            }
            _ if !never_returns && (self.file.left_out.contains(name) || library::may_not_return(name)) => {
                (Builtin::MayStop, declared.unwrap_or(Type::Unknown))
            }
            Some((Builtin::Stop, _)) if may_be_own && !never_returns => {
                (Builtin::MayStop, declared.unwrap_or(Type::Void))
            }
            Some((builtin, _)) if may_be_own && !matches!(builtin, Builtin::SetJump | Builtin::Stop) => (
                if routine.is_none() { Builtin::Macro } else { Builtin::Unmodelled },
                declared.unwrap_or(undeclared),
            ),
            Some((_, ty)) if self.file.streams_use_memory && streams::is_used_by(name) => {
                (Builtin::Unmodelled, declared.unwrap_or(ty))
            }
            // With another result than the standard's, it is some other function.
            Some((builtin @ (Builtin::Between(..) | Builtin::Abs | Builtin::IsDigit), ty)) => {
                match declared {
                    Some(own) if own.machine() != ty.machine() => (Builtin::Unmodelled, own),
                    _ => (builtin, ty),
                }
            }
            // Whatever the file declares, the pointer that it hands back must be seen to escape.
            Some((Builtin::Fills, ty @ Type::Pointer(_))) => {
                (Builtin::Fills, declared.filter(|own| !own.is_integer()).unwrap_or(ty))
            }
            Some((builtin, Type::Float(_))) if self.gaps.generic_math => (builtin, Precision::Other.real()),
            Some((builtin, ty)) => (builtin, declared.unwrap_or(ty)),
            None if never_returns => (Builtin::Stop, Type::Void),
            None => {
                let builtin = match draft {
                    Some(draft) if draft.is_alias || is_system || self.input.guesses.may_declare(name) => {
                        Builtin::Unmodelled
                    }
                    Some(draft) if draft.is_decorated => Builtin::MayStop,
                    Some(_) => Builtin::External,
                    None if library::is_standard(name) && !self.may_shadow_library() => Builtin::Unmodelled,
                    None if self.gaps.missing_header => Builtin::Macro,
                    None => Builtin::External,
                };
                (builtin, declared.unwrap_or(undeclared))
            }
        }
    }

    fn direct_call(
        &self,
        routine: RoutineId,
        parameters: &[ObjectId],
        arguments: Vec<Expr>,
        at: Extent,
    ) -> Expr {
        let (mut arguments, mut converted) = (arguments.into_iter(), Vec::new());
        for parameter in parameters {
            let missing = || Expr::new(Form::Unknown("a missing argument"), Type::Unknown, at);
            converted.push(convert(
                arguments.next().unwrap_or_else(missing),
                &self.program.objects[*parameter].ty,
            ));
        }
        converted.extend(arguments);
        Expr::new(Form::Call(routine, converted), self.program.routines[routine].returns.clone(), at)
    }
}

fn indirect_call(pointer: Expr, mut operands: Vec<Expr>, at: Extent) -> Expr {
    let ty = match &pointer.ty {
        Type::Pointer(target) if let Type::Function(returns) = &**target => (**returns).clone(),
        _ => Type::Unknown,
    };
    operands.insert(0, pointer);
    Expr::new(Form::Builtin(Builtin::Indirect, operands), ty, at)
}

fn atomic_result(name: &str, arguments: &[Expr]) -> Type {
    let is_test = ["compare_exchange", "bool_compare", "lock_free", "atomic_test_and_set"]
        .iter()
        .any(|part| name.contains(part));
    match arguments.first().map(|first| &first.ty) {
        _ if is_test => Type::Bool,
        Some(Type::Pointer(target)) if target.unqualified().is_integer() => target.unqualified().clone(),
        _ => Type::Unknown,
    }
}
