//! Calls: of the file's functions, of built-in ones, of those with no body, and through pointers.

use super::Resolver;
use super::operators::convert;
use super::scope::Symbol;
use crate::c::ast::{Expr, Form, RoutineId};
use crate::c::library::{self, Builtin};
use crate::c::problem::{Attempt, Refusal};
use crate::c::streams;
use crate::c::syntax::Node;
use crate::c::token::{Extent, Kind};
use crate::c::types::Type;

impl Resolver<'_> {
    pub(super) fn call(&mut self, node: &Node) -> Attempt<Expr> {
        let (mut callee, list) = (node.part("function")?, &node.part("arguments")?.children);
        while callee.kind == "parenthesized_expression" {
            callee = callee.first()?;
        }
        let token = &self.code.tokens[callee.at.first];
        let named = callee.at.range().len() == 1 && token.kind == Kind::Word;
        let routine = match self.scopes.find(&token.text) {
            Some(&Symbol::Routine(routine)) if named => Some(routine),
            // In parentheses, an undeclared name may be the type of a cast.
            None if named && callee.at.first == node.at.first => None,
            _ => return self.indirect_call(callee, list, node.at),
        };
        self.program.concurrent |= library::starts_concurrency(&token.text);
        if let Some(routine) = routine.filter(|routine| self.drafts[*routine].source.is_some()) {
            return self.direct_call(routine, list, node.at);
        }
        if token.is("__builtin_choose_expr") {
            return self.chosen(node, list);
        }
        if token.is("__builtin_expect")
            && let [value, expected] = &list[..]
        {
            return self.expected(value, expected, node.at);
        }
        let (builtin, ty) = self.behaviour(&token.text, routine);
        let arguments = match (&*token.text, builtin) {
            (library::ASSEMBLY_GOTO, _) => return Err(Refusal::unsupported(node.at, "`asm goto`")),
            (name, Builtin::Assert | Builtin::Assume | Builtin::Abs | Builtin::IsDigit)
                if list.is_empty() =>
            {
                return Err(Refusal::error("type", node.at, format!("`{name}` needs an argument")));
            }
            (_, Builtin::Assert | Builtin::Assume) => vec![self.claim(&list[0], routine)?],
            (_, Builtin::Allocates { .. }) => {
                let size = Type::Int(self.program.types.word(false));
                list.iter().map(|factor| Ok(convert(self.value(factor)?, &size))).collect::<Attempt<_>>()?
            }
            (_, Builtin::Abs | Builtin::IsDigit) => vec![convert(self.value(&list[0])?, &ty)],
            (name, _) => {
                let may_be_macro =
                    self.gaps.missing_header && routine.is_none() && !name.contains(char::is_lowercase);
                let by_name = name == library::ASSEMBLY || may_be_macro;
                list.iter().map(|argument| self.argument(argument, by_name)).collect::<Attempt<_>>()?
            }
        };
        let only_warns = matches!(&*token.text, "error" | "error_at_line")
            && builtin == Builtin::MayStop
            && !self.left_out.contains(&token.text)
            && arguments.first().is_some_and(Expr::is_zero);
        let builtin = if only_warns { Builtin::Unmodelled } else { builtin };
        Ok(Expr::new(Form::Builtin(builtin, arguments), ty, node.at))
    }

    /// The argument of a check or an assumption. A narrower parameter may turn it into zero.
    fn claim(&mut self, node: &Node, routine: Option<RoutineId>) -> Attempt<Expr> {
        let value = self.test(node)?;
        let parameter = routine.and_then(|routine| self.drafts[routine].first_parameter);
        let is_truth = matches!(value.form, Form::Compare(..) | Form::And(..) | Form::Or(..) | Form::Not(_));
        Ok(match (parameter.map(|own| self.program.objects[own].ty.unqualified()), value.ty.machine()) {
            (Some(ty @ Type::Int(narrow)), Some(wide)) if narrow.bits < wide.bits && !is_truth => {
                convert(value, ty)
            }
            _ => value,
        })
    }

    /// The operand that is not chosen is not evaluated.
    fn chosen(&mut self, call: &Node, operands: &[Node]) -> Attempt<Expr> {
        let [test, then, otherwise] = operands else { return Err(call.unsupported()) };
        let test = self.value(test)?.constant().ok_or_else(|| call.unsupported())?;
        self.expression(if test.is_zero() { otherwise } else { then })
    }

    fn expected(&mut self, value: &Node, hint: &Node, at: Extent) -> Attempt<Expr> {
        let long = Type::Int(self.program.types.word(true));
        let (value, hint) = (convert(self.value(value)?, &long), self.value(hint)?);
        Ok(match hint.constant() {
            Some(_) => Expr { at, ..value },
            None => Expr::new(Form::Comma(hint.into(), value.into()), long, at),
        })
    }

    /// An argument `by_name` may be written, so its address is passed.
    fn argument(&mut self, node: &Node, by_name: bool) -> Attempt<Expr> {
        let value = self.value(node)?;
        let is_place = matches!(value.form, Form::Object(_) | Form::Index(..) | Form::Field(..));
        Ok(if by_name && is_place { self.address(value, node.at) } else { value })
    }

    /// What a function with no body does, and the type of its result.
    fn behaviour(&self, name: &str, routine: Option<RoutineId>) -> (Builtin, Type) {
        let elsewhere = self.gaps.missing_header || self.gaps.abridged_header;
        let has_meaning =
            routine.map_or(elsewhere && library::is_standard(name), |routine| self.drafts[routine].is_alias);
        let routine = routine.map(|routine| &self.program.routines[routine]);
        let declared = routine.map(|routine| routine.returns.clone());
        let never_returns = routine.is_some_and(|routine| routine.never_returns);
        let types = &self.program.types;
        match (library::reserved(name), library::function(name, types)) {
            (Some(Builtin::Any), _) => {
                (Builtin::Any, declared.unwrap_or_else(|| library::nondet_type(name, types)))
            }
            (Some(builtin @ Builtin::Between(..)), _) => (builtin, Type::INT),
            (Some(builtin), _) => (builtin, Type::Void),
            _ if !never_returns && (self.left_out.contains(name) || library::may_not_return(name)) => {
                (Builtin::MayStop, declared.unwrap_or(Type::Unknown))
            }
            (_, Some((_, ty))) if self.streams_use_memory && streams::is_used_by(name) => {
                (Builtin::Unmodelled, declared.unwrap_or(ty))
            }
            (_, Some((builtin @ (Builtin::Between(..) | Builtin::Abs | Builtin::IsDigit), ty))) => {
                (builtin, ty)
            }
            // Whatever the file declares, the pointer that it hands back must be seen to escape.
            (_, Some((Builtin::Fills, ty @ Type::Pointer(_)))) => {
                (Builtin::Fills, declared.filter(|own| !own.is_integer()).unwrap_or(ty))
            }
            (_, Some((builtin, ty))) => (builtin, declared.unwrap_or(ty)),
            _ if never_returns => (Builtin::Stop, Type::Void),
            _ => {
                let builtin = if has_meaning { Builtin::Unmodelled } else { Builtin::External };
                (builtin, declared.unwrap_or(if elsewhere { Type::Unknown } else { Type::INT }))
            }
        }
    }

    fn direct_call(&mut self, routine: RoutineId, list: &[Node], at: Extent) -> Attempt<Expr> {
        self.reach(routine);
        self.program.routines[routine].called = true;
        let mut arguments =
            list.iter().map(|argument| self.value(argument)).collect::<Attempt<Vec<_>>>()?.into_iter();
        let mut converted = Vec::new();
        for parameter in &self.drafts[routine].parameters {
            let missing = || Expr::new(Form::Unknown("a missing argument"), Type::Unknown, at);
            converted.push(convert(
                arguments.next().unwrap_or_else(missing),
                &self.program.objects[*parameter].ty,
            ));
        }
        converted.extend(arguments);
        Ok(Expr::new(Form::Call(routine, converted), self.program.routines[routine].returns.clone(), at))
    }

    fn indirect_call(&mut self, callee: &Node, list: &[Node], at: Extent) -> Attempt<Expr> {
        let operands =
            [callee].into_iter().chain(list).map(|node| self.value(node)).collect::<Attempt<Vec<_>>>()?;
        let mut ty = Type::Unknown;
        if let Type::Pointer(target) = &operands[0].ty
            && let Type::Function(returns) = &**target
        {
            ty = (**returns).clone();
        }
        Ok(Expr::new(Form::Builtin(Builtin::Indirect, operands), ty, at))
    }
}
