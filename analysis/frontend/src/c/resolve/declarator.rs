//! Declarators: the pointers, arrays and parameter lists around a declared name.

use super::Resolver;
use super::attribute::has_attribute;
use super::operators::sequence;
use super::scope::Symbol;
use crate::c::ast::{Expr, Object, ObjectId, Statement, Step, Storage};
use crate::c::limits;
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::tree::{self, Attribute, Declaration, Declarator, Layer, Specifiers, TypeName};
use crate::c::token::Extent;
use crate::c::types::{Length, Type};

pub(super) struct Declared {
    /// Its token.
    pub name: Option<usize>,
    pub ty: Type,
    /// Those of the parameter list that is nearest to the name.
    pub parameters: Vec<ObjectId>,
    /// The lengths in their types, which a definition evaluates on entry.
    pub lengths: Vec<Expr>,
    /// Its own, and those among the specifiers.
    pub attributes: Vec<Attribute>,
}

impl Resolver<'_> {
    /// `base` is the type that the specifiers name.
    pub(super) fn declarator(
        &mut self,
        declarator: &Declarator,
        specifiers: &Specifiers,
        base: &Type,
    ) -> Attempt<Declared> {
        let attributes = [&specifiers.attributes[..], &declarator.attributes].concat();
        let (mut ty, mut parameters) = (self.altered(base.clone(), &attributes), Vec::new());
        // In any other place, compilers disagree on what `mode` applies to.
        if has_attribute(&attributes, "mode") && (declarator.name.is_none() || !declarator.layers.is_empty())
        {
            ty = Type::Unknown;
        }
        let mut lengths = Vec::new();
        for layer in &declarator.layers {
            ty = match layer {
                Layer::Pointer { sized, .. } if *sized || specifiers.has("sized") => Type::Unknown,
                Layer::Pointer { volatile: true, .. } => ty.pointer().volatile(),
                Layer::Pointer { .. } => ty.pointer(),
                Layer::Array(None) => Type::Array(ty.into(), Length::Unknown),
                Layer::Array(Some(size)) => match self.length(size)? {
                    // It has a length, so an initialiser must not give it one.
                    Length::Unknown => Type::Array(ty.into(), Length::Unknown).volatile(),
                    length => Type::Array(ty.into(), length),
                },
                Layer::Function(list) => {
                    let outer = std::mem::take(&mut self.body.lengths);
                    parameters = self.parameters(list)?;
                    lengths = std::mem::replace(&mut self.body.lengths, outer);
                    Type::Function(ty.unqualified().clone().into())
                }
            };
            self.check_depth(&ty, declarator.name)?;
        }
        self.check_depth(&ty, declarator.name)?;
        Ok(Declared { name: declarator.name, ty, parameters, lengths, attributes })
    }

    fn check_depth(&self, ty: &Type, name: Option<usize>) -> Attempt<()> {
        if self.types().depth(ty) <= limits::TYPE_DEPTH {
            return Ok(());
        }
        let message = format!("a type is nested more than {} deep", limits::TYPE_DEPTH);
        Err(Refusal::error("limit", name.map_or(Extent::default(), Extent::token), message))
    }

    fn declared_type(&mut self, name: &TypeName) -> Attempt<Declared> {
        let sizes = self.body.sizes.take();
        let base = self.base_type(&name.specifiers)?;
        let declared = self.declarator(&name.declarator, &name.specifiers, &base)?;
        self.body.sizes = sizes;
        Ok(declared)
    }

    pub(super) fn type_name(&mut self, name: &TypeName) -> Attempt<Type> {
        let declared = self.declared_type(name)?;
        Ok(if declared.has_attribute("align*") { Type::Unknown } else { declared.ty })
    }

    fn length(&mut self, size: &tree::Expr) -> Attempt<Length> {
        let sizes = self.body.sizes.take();
        let size = self.value(size)?;
        self.body.sizes = sizes;
        if let Some(length) = size.constant() {
            let length = length.to_i128().and_then(|length| u64::try_from(length).ok());
            return length.map(Length::Fixed).ok_or(Refusal::error(
                "type",
                size.at,
                "this length is negative",
            ));
        }
        let (ty, at) = (self.types().promoted(&size.ty), size.at);
        let Some(sizes) = self.body.sizes.as_mut().filter(|_| ty.is_integer()) else {
            self.refuse_effects(at)?;
            let is_object =
                |index| matches!(self.scopes.find(self.code.text(index)), Some(Symbol::Object(_)));
            if !self.body.unevaluated && at.range().len() > 1 && at.range().any(is_object) {
                self.body.lengths.push(size);
            }
            return Ok(Length::Unknown);
        };
        let hidden = self
            .program
            .objects
            .add(self.body.routine, Object::new("length".into(), ty, Storage::Hidden, at));
        sizes.push(Statement { step: Step::Size(hidden, size), at });
        Ok(Length::Variable(hidden))
    }

    /// For an expression that C evaluates to find a length, and that is not lowered.
    pub(super) fn refuse_effects(&self, expression: Extent) -> Attempt<()> {
        let has_effect = |index: usize| match self.code.text(index) {
            "==" | "!=" | "<=" | ">=" => false,
            text => text.ends_with('=') || self.steps_or_calls(index),
        };
        if !self.scopes.at_file_scope() && expression.range().any(has_effect) {
            return Err(Refusal::unsupported(expression, "a side effect in the length of this array"));
        }
        Ok(())
    }

    pub(super) fn steps_or_calls(&self, index: usize) -> bool {
        let text = self.code.text(index);
        matches!(text, "++" | "--")
            || matches!(self.scopes.find(text), Some(Symbol::Routine(_))) && self.code.text(index + 1) == "("
    }

    /// Has the lengths that `resolve` meets evaluated before its result.
    pub(super) fn after_lengths(
        &mut self,
        resolve: impl FnOnce(&mut Self) -> Attempt<Expr>,
    ) -> Attempt<Expr> {
        let outer = std::mem::take(&mut self.body.lengths);
        let value = resolve(self);
        let lengths = std::mem::replace(&mut self.body.lengths, outer);
        Ok(lengths.into_iter().rfold(value?, |value, length| {
            let at = value.at;
            sequence(length, value, at)
        }))
    }

    pub(super) fn take_lengths(&mut self) -> Vec<Statement> {
        std::mem::take(&mut self.body.lengths).into_iter().map(Statement::evaluating).collect()
    }

    fn parameters(&mut self, list: &[TypeName]) -> Attempt<Vec<ObjectId>> {
        let mut parameters = Vec::new();
        self.scopes.open();
        for parameter in list {
            let Declared { name, ty, .. } = self.declared_type(parameter)?;
            if ty != Type::Void {
                let text = name.map_or_else(|| "_".into(), |name| self.text(name));
                let at = name.map_or(parameter.at, Extent::token);
                let object =
                    self.add_object(Object::new(text.clone(), as_parameter(ty), Storage::Parameter, at));
                self.scopes.declare(text, Symbol::Object(object));
                parameters.push(object);
            }
        }
        self.scopes.close();
        Ok(parameters)
    }

    /// Gives parameters the types that a definition like `f(a) long a; {` declares for them.
    pub(super) fn old_style_parameters(
        &mut self,
        declarations: &[Declaration],
        parameters: &[ObjectId],
    ) -> Attempt<()> {
        self.enter(parameters, parameters);
        for Declaration { specifiers, items, .. } in declarations {
            let base = self.base_type(specifiers)?;
            for item in items {
                let declared = self.declarator(&item.declarator, specifiers, &base)?;
                let symbol = declared.name.and_then(|name| self.scopes.find(self.code.text(name)));
                if let Some(&Symbol::Object(parameter)) = symbol
                    && parameters.contains(&parameter)
                {
                    self.program.objects[parameter].ty = as_parameter(declared.ty);
                }
            }
        }
        self.scopes.close();
        Ok(())
    }
}

fn as_parameter(ty: Type) -> Type {
    match ty.unqualified() {
        Type::Array(element, _) => Type::Pointer(element.clone()),
        Type::Function(_) => ty.pointer(),
        _ => ty,
    }
}
