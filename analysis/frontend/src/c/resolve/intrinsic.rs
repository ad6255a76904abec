//! The built-in functions that are part of the language: they take types, or leave operands unevaluated.

use holds_program::{Binary, Comparison};

use super::Resolver;
use super::operators::{convert, sequence};
use crate::c::ast::{Assignment, Expr, Form};
use crate::c::library::{self, BitFunction, Builtin};
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::tree::Operand;
use crate::c::token::Extent;
use crate::c::types::{Rank, Type};

impl Resolver<'_> {
    /// `None` if the name is that of no such function.
    pub(super) fn intrinsic(&mut self, name: &str, list: &[Operand], at: Extent) -> Attempt<Option<Expr>> {
        let (int, size) = (self.types().int(), self.types().size(false));
        let unknown = |ty| Expr::new(Form::Unknown("what only the compiler can tell"), ty, at);
        Ok(Some(match (name, list) {
            ("__builtin_choose_expr", [test, Operand::Value(then), Operand::Value(otherwise)]) => {
                let Some(test) = self.argument(test)?.constant() else {
                    return self.either(vec![then, otherwise], at).map(Some);
                };
                self.expression(if test.is_zero() { otherwise } else { then })?
            }
            ("__builtin_types_compatible_p", [first, second]) => {
                let answer = self.measured(first)?.is_compatible(&self.measured(second)?);
                answer.map_or(unknown(int.clone()), |same| Expr::new(Form::Const(same.into()), int, at))
            }
            ("__builtin_expect" | "__builtin_expect_with_probability", [value, hint, ..]) => {
                let long = self.types().integer(Rank::Long, true);
                let (value, hint) = (convert(self.argument(value)?, &long), self.argument(hint)?);
                if value.constant().is_some() && hint.at.range().any(|index| self.steps_or_calls(index)) {
                    return Err(Refusal::unsupported(hint.at, "a side effect that the compiler may drop"));
                }
                if hint.constant().is_some() { Expr { at, ..value } } else { sequence(hint, value, at) }
            }
            ("__builtin_va_arg" | "va_arg", [arguments, ty]) => {
                let (arguments, ty) = (self.argument(arguments)?, self.measured(ty)?);
                Expr::new(Form::Builtin(Builtin::Reads, vec![arguments]), ty.unqualified().clone(), at)
            }
            ("__builtin_constant_p", [operand]) => {
                match self.unevaluated(|this| this.argument(operand))?.constant() {
                    Some(_) => Expr::new(Form::Const(1.into()), int, at),
                    None => unknown(int),
                }
            }
            ("__builtin_classify_type" | "__builtin_has_attribute" | "__builtin_LINE", _) => unknown(int),
            ("__builtin_object_size" | "__builtin_dynamic_object_size", _) => unknown(size),
            ("__builtin_assume" | "__assume" | "__noop", _) => {
                Expr::new(Form::Const(0.into()), Type::Void, at)
            }
            (_, [operand]) if let Some((function, ty)) = library::bit_function(name, self.types()) => {
                let operand = convert(self.argument(operand)?, &ty);
                let result = if function == BitFunction::SwapBytes { ty } else { int };
                Expr::new(Form::Builtin(Builtin::Bits(function), vec![operand]), result, at)
            }
            (_, [left, right, result]) if let Some((operator, ty)) = self.overflow_function(name) => {
                let [left, right, result] = [left, right, result].map(|operand| self.argument(operand));
                let operands =
                    [left?, right?].map(|own| if let Some(ty) = &ty { convert(own, ty) } else { own });
                let result = result?;
                let result = if let Some(ty) = ty { convert(result, &ty.pointer()) } else { result };
                self.overflows(operator, operands, result, name.ends_with("_p"), at)?
            }
            _ => return Ok(None),
        }))
    }

    /// For `__builtin_add_overflow` and its like: the operator, and the operands' type if the name gives one.
    fn overflow_function(&self, name: &str) -> Option<(Binary, Option<Type>)> {
        let stem = name.strip_prefix("__builtin_")?.trim_end_matches("_p").strip_suffix("_overflow")?;
        let operators = [("add", Binary::Add), ("sub", Binary::Sub), ("mul", Binary::Mul)];
        operators.into_iter().find_map(|(word, operator)| {
            let (sign, length) = stem.split_once(word)?;
            let rank =
                ["", "l", "ll"].iter().position(|own| *own == length).map(|own| Rank::STANDARD[own + 2])?;
            match sign {
                "" => Some((operator, None)),
                "s" | "u" => Some((operator, Some(self.types().integer(rank, sign == "s")))),
                _ => None,
            }
        })
    }

    /// Computes exactly, stores the result as it fits, and tells whether it did not fit.
    fn overflows(
        &mut self,
        operator: Binary,
        operands: [Expr; 2],
        result: Expr,
        only_tests: bool,
        at: Extent,
    ) -> Attempt<Expr> {
        let (exact, int) = (self.types().integer(Rank::Exact, true), self.types().int());
        let place = if only_tests { result.clone() } else { self.dereference(result.clone(), result.at) };
        let is_small = |own: &Expr| own.ty.machine().is_some_and(|ty| ty.bits <= 64);
        let Some(ty) = place.ty.machine().filter(|_| operands.iter().all(is_small)) else {
            let arguments = operands.into_iter().chain([result]).collect();
            return Ok(Expr::new(Form::Builtin(Builtin::Writes, arguments), Type::Bool, at));
        };
        if self.body.result.is_none() && !only_tests {
            return Err(Refusal::error("type", at, "this is not a constant"));
        }
        let (nowhere, [left, right]) = (Extent::default(), operands.map(|operand| convert(operand, &exact)));
        let (kept, value) =
            (self.unnamed(exact.clone(), nowhere), self.arithmetic(operator, left, right, nowhere));
        let compute = self.assign(Assignment::Plain, kept.clone(), value, nowhere)?;
        let truth = |form| Expr::new(form, int.clone(), nowhere);
        let bound = |comparison, end| {
            self.compare(comparison, kept.clone(), Expr::implied(end, exact.clone()), nowhere)
        };
        let fits =
            truth(Form::And(bound(Comparison::Ge, ty.min()).into(), bound(Comparison::Le, ty.max()).into()));
        let store = if only_tests { place } else { self.assign(Assignment::Plain, place, kept, at)? };
        // Each branch has its own store, so that the one on which it fits is seen not to wrap.
        let stores = || Box::new(sequence(store.clone(), Expr::implied(1, int.clone()), nowhere));
        let spills = truth(Form::Not(truth(Form::And(fits.into(), stores())).into()));
        let overflows = sequence(compute, truth(Form::And(spills.into(), stores())), nowhere);
        Ok(Expr::new(Form::Convert(overflows.into()), Type::Bool, at))
    }
}
