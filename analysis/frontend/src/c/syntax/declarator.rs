//! Declarators: the pointers, arrays and parameter lists around a declared name.

use super::declaration::Place;
use super::tree::{Declarator, Layer, TypeName};
use super::words::Keyword;
use super::{Meaning, Parser};
use crate::c::problem::Attempt;

impl Parser<'_> {
    pub fn type_name(&mut self) -> Attempt<TypeName> {
        self.nested(|this| this.typed(Place::TypeName))
    }

    pub(super) fn type_in_parentheses(&mut self) -> Attempt<TypeName> {
        self.expect("(")?;
        let ty = self.type_name()?;
        self.expect(")").map(|()| ty)
    }

    fn typed(&mut self, place: Place) -> Attempt<TypeName> {
        let (first, specifiers) = (self.next, self.specifiers(place)?);
        let mut declarator = self.declarator(place)?;
        if place == Place::Parameter {
            self.trailing_attributes(&mut declarator.attributes)?;
        }
        if self.next == first {
            return Err(self.unexpected());
        }
        Ok(TypeName { at: self.since(first), specifiers, declarator })
    }

    pub(super) fn declarator(&mut self, place: Place) -> Attempt<Declarator> {
        let (mut declarator, mut inner) = (self.pointers(), Declarator::default());
        if self.peek() == "(" && self.opens_declarator(place) {
            self.next += 1;
            inner = self.nested(|this| this.declarator(place))?;
            self.attributes(&mut inner.attributes);
            self.expect(")")?;
            // Within parentheses these may speak of a function that the declared one returns.
            inner.attributes.retain(|own| !matches!(&*own.name, "noreturn" | "const" | "pure"));
        } else if place != Place::TypeName && self.is_name(self.next) {
            inner.name = Some(self.name()?);
        }
        let mut suffixes = Vec::new();
        loop {
            match self.peek() {
                "[" if self.text(self.next + 1) == "[" => self.attributes(&mut declarator.attributes),
                "[" => suffixes.push(self.array()?),
                "(" => suffixes.push(Layer::Function(self.scoped(Self::parameters)?)),
                _ => break,
            }
        }
        declarator.layers.extend(suffixes.into_iter().rev().chain(inner.layers));
        declarator.attributes.append(&mut inner.attributes);
        Ok(Declarator { name: inner.name, ..declarator })
    }

    /// What stands before the name.
    fn pointers(&mut self) -> Declarator {
        let mut declarator = Declarator::default();
        loop {
            let earlier = declarator.attributes.len();
            self.attributes(&mut declarator.attributes);
            let is_between = matches!(self.peek(), "*" | "(");
            for attribute in &mut declarator.attributes[earlier..] {
                // Here these may belong to a type rather than to what is declared.
                match &*attribute.name {
                    "aligned" | "packed" => attribute.name = "align".into(),
                    "cleanup" if is_between => attribute.name = "#cleanup".into(),
                    _ => {}
                }
            }
            if let Some(Keyword::Modifier(word)) = self.keyword(self.next) {
                if let Some(Layer::Pointer { volatile, sized }) = declarator.layers.last_mut() {
                    *volatile |= word == "volatile";
                    *sized |= word == "sized";
                }
                self.next += 1;
            } else if let Some(end) = self.specifier_macro_end(self.next, true) {
                declarator.attributes.push(self.unknown_macro(end));
            } else if self.eat("*") {
                declarator.layers.push(Layer::Pointer { volatile: false, sized: false });
            } else {
                return declarator;
            }
        }
    }

    /// Whether the next parenthesis holds a declarator, and not the parameters of a function with no name.
    fn opens_declarator(&self, place: Place) -> bool {
        let first = self.after_attributes(self.next + 1);
        match place {
            _ if matches!(self.text(first), "*" | "(" | "[") => true,
            _ if self.macro_end(first).is_some() && self.text(first + 1) == "*" => {
                self.text(self.after_group(self.next)) == "("
            }
            Place::File | Place::Block | Place::Field => true,
            Place::Parameter => self.is_name(first) && !self.starts_declaration(first),
            Place::TypeName => false,
        }
    }

    fn array(&mut self) -> Attempt<Layer> {
        self.expect("[")?;
        while matches!(self.keyword(self.next), Some(Keyword::Modifier(_))) {
            self.next += 1;
        }
        if self.peek() == "*" && self.text(self.next + 1) == "]" {
            self.next += 1;
        }
        let length = (self.peek() != "]").then(|| self.nested(Self::assignment)).transpose()?;
        self.expect("]").map(|()| Layer::Array(length))
    }

    fn parameters(&mut self) -> Attempt<Vec<TypeName>> {
        let mut parameters = Vec::new();
        self.expect("(")?;
        while !self.eat(")") {
            if !self.eat("...") {
                let parameter = self.typed(Place::Parameter)?;
                parameter.declarator.name.into_iter().for_each(|name| self.declare(name, Meaning::Object));
                parameters.push(parameter);
            }
            if self.peek() != ")" && !self.eat(",") {
                self.expect(")")?;
            }
        }
        Ok(parameters)
    }
}
