//! `_Generic`. Where its choice depends on what `Type` leaves out, any association that may match is taken.

use super::Resolver;
use super::operators::{convert, decay};
use crate::c::ast::{Expr, Form};
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::tree::{self, Base, Operand, Specifiers, TypeName};
use crate::c::token::Extent;
use crate::c::types::Type;

type Associations = [(Option<TypeName>, tree::Expr)];

impl Resolver<'_> {
    pub(super) fn generic(
        &mut self,
        control: &Operand,
        associations: &Associations,
        at: Extent,
    ) -> Attempt<Expr> {
        let candidates = self.candidates(control, associations)?;
        self.either(candidates, at)
    }

    /// What is left of an expression without its parentheses and the selections that are certain.
    pub(super) fn selected<'t>(&mut self, syntax: &'t tree::Expr) -> Attempt<&'t tree::Expr> {
        match &syntax.form {
            tree::Form::Group(inner) => self.selected(inner),
            tree::Form::Generic(control, associations) => match self.candidates(control, associations)?[..] {
                [only] => self.selected(only),
                _ => Ok(syntax),
            },
            _ => Ok(syntax),
        }
    }

    fn candidates<'t>(
        &mut self,
        control: &Operand,
        associations: &'t Associations,
    ) -> Attempt<Vec<&'t tree::Expr>> {
        let (ty, is_plain) = match control {
            Operand::Type(name) => (self.type_name(name)?, false),
            Operand::Value(value) => (self.unevaluated(|this| this.value(value))?.ty, true),
        };
        let mut candidates = Vec::new();
        for (name, value) in associations.iter().filter_map(|(name, value)| Some((name.as_ref()?, value))) {
            let own = self.type_name(name)?;
            // A value has no qualifiers, so it matches no type that has any.
            let may_be_qualified = matches!(own, Type::Volatile(_)) || self.may_be_const(&name.specifiers);
            match ty.is_compatible(&own) {
                Some(true) if is_plain && !may_be_qualified => return Ok(vec![value]),
                Some(false) => {}
                _ => candidates.push(value),
            }
        }
        candidates.extend(associations.iter().filter(|(name, _)| name.is_none()).map(|(_, value)| value));
        Ok(candidates)
    }

    pub(super) fn may_be_const(&self, specifiers: &Specifiers) -> bool {
        specifiers.has("const")
            || match specifiers.base {
                Some(Base::Name(name)) => self.file.const_names.contains(&self.text(name)),
                Some(Base::TypeOf { unqualified, .. }) => !unqualified,
                _ => false,
            }
    }

    /// One of them is evaluated, and it is not known which.
    pub(super) fn either(&mut self, candidates: Vec<&tree::Expr>, at: Extent) -> Attempt<Expr> {
        let mut values =
            candidates.into_iter().map(|value| self.expression(value)).collect::<Attempt<Vec<_>>>()?;
        let last =
            values.pop().ok_or(Refusal::error("type", at, "no association of this `_Generic` fits"))?;
        Ok(values.into_iter().rfold(last, |otherwise, then| {
            let test = Expr::new(Form::Unknown("a choice that depends on a type"), Type::Bool, at);
            let is_alike = then.ty == otherwise.ty && !matches!(then.ty, Type::Array(..));
            let ty = if is_alike { then.ty.clone() } else { Type::Unknown };
            let [then, otherwise] = [then, otherwise].map(|own| convert(decay(own), &ty));
            Expr::new(Form::Conditional([test, then, otherwise].into()), ty, at)
        }))
    }
}
