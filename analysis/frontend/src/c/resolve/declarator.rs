//! Declarators: the pointers, arrays and parameter lists around a declared name.

use super::Resolver;
use super::scope::Symbol;
use super::specifier::Specifiers;
use crate::c::ast::{Object, ObjectId, Statement, Step, Storage};
use crate::c::limits;
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::Node;
use crate::c::token::Extent;
use crate::c::types::{Length, Type};

pub(super) struct Declared {
    /// Its token.
    pub name: Option<usize>,
    pub ty: Type,
    /// Those of the parameter list that is nearest to the name.
    pub parameters: Vec<ObjectId>,
}

impl Resolver<'_> {
    pub(super) fn declarator(
        &mut self,
        mut next: Option<&Node>,
        specifiers: &Specifiers,
    ) -> Attempt<Declared> {
        let mut declared = Declared { name: None, ty: specifiers.ty.clone(), parameters: Vec::new() };
        loop {
            if self.program.types.depth(&declared.ty) > limits::TYPE_DEPTH {
                let message = format!("a type is nested more than {} deep", limits::TYPE_DEPTH);
                return Err(Refusal::error("limit", next.map_or(self.piece, |node| node.at), message));
            }
            let Some(node) = next else { return Ok(declared) };
            next = node.field("declarator");
            match node.kind.trim_start_matches("abstract_") {
                "identifier" | "field_identifier" => declared.name = Some(node.at.first),
                "parenthesized_declarator" => next = Some(node.first()?),
                "pointer_declarator" => {
                    let volatile = |child: &Node| {
                        matches!(self.code.text(child.at.first).trim_matches('_'), "volatile" | "Atomic")
                    };
                    declared.ty = declared.ty.pointer();
                    if node.children.iter().any(volatile) {
                        declared.ty = Type::Volatile(declared.ty.into());
                    }
                }
                "array_declarator" => {
                    let length = self.length(node)?;
                    declared.ty = Type::Array(declared.ty.into(), length);
                    // It has a length, so an initialiser must not give it one.
                    if length == Length::Unknown && node.field("size").is_some() {
                        declared.ty = Type::Volatile(declared.ty.into());
                    }
                }
                "function_declarator" => {
                    declared.parameters = self.parameters(node.part("parameters")?)?;
                    declared.ty = Type::Function(declared.ty.unqualified().clone().into());
                }
                _ => return Err(node.unsupported()),
            }
        }
    }

    pub(super) fn type_name(&mut self, node: &Node) -> Attempt<Type> {
        let sizes = self.body.sizes.take();
        let specifiers = self.specifiers(node)?;
        let declared = self.declarator(node.field("declarator"), &specifiers)?;
        self.body.sizes = sizes;
        Ok(declared.ty)
    }

    fn length(&mut self, node: &Node) -> Attempt<Length> {
        let Some(size) = node.field("size") else { return Ok(Length::Unknown) };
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
        let Some(sizes) = self.body.sizes.as_mut().filter(|_| size.ty.is_integer()) else {
            self.refuse_effects(size.at)?;
            return Ok(Length::Unknown);
        };
        let at = size.at;
        let hidden =
            self.program.add_object(Object::new("length".into(), size.ty.promoted(), Storage::Hidden, at));
        sizes.push(Statement { step: Step::Size(hidden, size), at });
        Ok(Length::Variable(hidden))
    }

    /// For an expression that C evaluates to find a length, and that is not lowered.
    pub(super) fn refuse_effects(&self, expression: Extent) -> Attempt<()> {
        let has_effect = |index: usize| match self.code.text(index) {
            "==" | "!=" | "<=" | ">=" => false,
            "++" | "--" => true,
            text => text.ends_with('=') || matches!(self.scopes.find(text), Some(Symbol::Routine(_))),
        };
        if !self.scopes.at_file_scope() && expression.range().any(has_effect) {
            return Err(Refusal::unsupported(expression, "a side effect in the length of this array"));
        }
        Ok(())
    }

    fn parameters(&mut self, list: &Node) -> Attempt<Vec<ObjectId>> {
        let (sizes, mut parameters) = (self.body.sizes.take(), Vec::new());
        self.scopes.open();
        for node in list.children.iter().filter(|child| child.kind != "variadic_parameter") {
            let is_name = node.at.range().len() == 1
                && node.children.first().is_none_or(|only| only.kind == "type_identifier");
            let (name, ty) = if is_name {
                (Some(node.at.first), Type::INT)
            } else {
                let specifiers = self.specifiers(node)?;
                let declared = self.declarator(node.field("declarator"), &specifiers)?;
                (declared.name, as_parameter(declared.ty))
            };
            if ty != Type::Void {
                let text = name.map_or("_".into(), |name| self.text(name));
                let at = name.map_or(node.at, Extent::token);
                let parameter =
                    self.program.add_object(Object::new(text.clone(), ty, Storage::Parameter, at));
                self.scopes.declare(text, Symbol::Object(parameter));
                parameters.push(parameter);
            }
        }
        self.scopes.close();
        self.body.sizes = sizes;
        Ok(parameters)
    }

    /// Gives parameters the types that a definition like `f(a) long a; {` declares for them.
    pub(super) fn old_style_parameters(&mut self, definition: &Node, parameters: &[ObjectId]) -> Attempt<()> {
        for node in definition.children.iter().filter(|child| child.kind == "declaration") {
            let specifiers = self.specifiers(node)?;
            for child in node.children.iter().filter(|child| child.role == "declarator") {
                let declared = self.declarator(Some(child), &specifiers)?;
                let name = declared.name.map(|name| self.text(name));
                let objects = &mut self.program.objects;
                if let Some(&parameter) =
                    parameters.iter().find(|own| Some(&objects[**own].name) == name.as_ref())
                {
                    objects[parameter].ty = as_parameter(declared.ty);
                }
            }
        }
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
