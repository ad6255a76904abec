//! Declarations and their specifiers.

use super::tree::{
    Attribute, Base, Declaration, Enumerator, External, Head, Item, Layer, Specifiers, Tagged,
};
use super::words::{Keyword, looks_like_macro};
use super::{Meaning, Parser, Piece};
use crate::c::problem::{Attempt, Refusal};
use crate::c::token::Extent;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    File,
    Block,
    Field,
    Parameter,
    TypeName,
}

impl Parser<'_> {
    /// The next piece of the file. After an error, its extent is judged by brackets and semicolons.
    pub fn external(mut self) -> (Piece, Attempt<External>) {
        let parsed = self.declaration_or_head();
        let piece = match parsed {
            Ok(External::Function(_)) => self.with_body(self.first, self.next),
            Ok(External::Statement(_)) => Piece { head: self.since(self.first), body: None },
            Err(_) => self.likely_piece(),
        };
        (piece, self.inspect(piece.head).and(parsed))
    }

    fn declaration_or_head(&mut self) -> Attempt<External> {
        if self.keyword(self.next) == Some(Keyword::Assembly) || self.starts_static_assertion() {
            return self.statement().map(External::Statement);
        }
        let (first, specifiers) = (self.next, self.specifiers(Place::File)?);
        let is_bare = self.next == first;
        let mut item = (self.peek() != ";").then(|| self.item(&specifiers, Place::File)).transpose()?;
        let has_body = |item: &mut Item| {
            matches!(item.declarator.layers.last(), Some(Layer::Function(_)))
                && !matches!(self.peek(), ";" | ",")
        };
        if let Some(Item { declarator, .. }) = item.take_if(has_body) {
            let has_names = matches!(declarator.layers.last(), Some(Layer::Function(list))
                if list.iter().any(|own| own.at.range().len() == 1 && own.declarator.name.is_some()));
            let mut old_style = Vec::new();
            while self.peek() != "{" {
                if !has_names || !self.starts_declaration(self.next) {
                    return Err(self.malformed(self.next - 1, Some(";")));
                }
                old_style.push(self.declaration(Place::Field)?);
            }
            return Ok(External::Function(Head { specifiers, declarator, old_style }.into()));
        }
        if is_bare && self.lenient && matches!(self.text(first + 1), "(" | ";") {
            return Err(Refusal::note("unsupported", Extent::token(first), "this names no known macro"));
        }
        Ok(External::Statement(self.rest_of_declaration(first, specifiers, item, Place::File)?.into()))
    }

    pub(super) fn starts_specifiers(&self, index: usize) -> bool {
        match self.keyword(index) {
            Some(Keyword::Type(_) | Keyword::Modifier(_) | Keyword::Tag | Keyword::TypeOf) => true,
            Some(_) => self.text(index) == "_BitInt",
            None => self.is_name(index) && self.meaning(index) == Some(Meaning::Type),
        }
    }

    /// The first token from the index on that is neither a star nor a qualifier.
    pub(super) fn after_pointers(&self, mut index: usize) -> usize {
        while self.text(index) == "*" || matches!(self.keyword(index), Some(Keyword::Modifier(_))) {
            index += 1;
        }
        index
    }

    /// An undeclared name is taken for a type where nothing else would make sense.
    pub(super) fn starts_declaration(&self, index: usize) -> bool {
        let index = self.after_attributes(index);
        if !self.is_undeclared(index) || self.keyword(index).is_some() {
            return self.starts_specifiers(index);
        }
        let name = self.after_pointers(index + 1);
        self.is_name(index + 1)
            || self.starts_specifiers(index + 1)
            || self.is_name(name) && matches!(self.text(name + 1), "=" | ";" | "," | "[")
    }

    pub(super) fn declaration(&mut self, place: Place) -> Attempt<Declaration> {
        let (first, specifiers) = (self.next, self.specifiers(place)?);
        let has_item = self.peek() != ";" && (place != Place::Field || self.peek() != "}");
        let item = has_item.then(|| self.item(&specifiers, place)).transpose()?;
        self.rest_of_declaration(first, specifiers, item, place)
    }

    fn rest_of_declaration(
        &mut self,
        first: usize,
        specifiers: Specifiers,
        item: Option<Item>,
        place: Place,
    ) -> Attempt<Declaration> {
        let mut items: Vec<Item> = item.into_iter().collect();
        while !items.is_empty() && self.eat(",") {
            items.push(self.item(&specifiers, place)?);
        }
        if place == Place::Block && self.peek() == "{" && self.text(self.next - 1) == ")" {
            return Err(Refusal::unsupported(Extent::token(first), "a function within a function"));
        }
        if place != Place::Field || self.peek() != "}" {
            self.expect(";")?;
        }
        Ok(Declaration { at: self.since(first), specifiers, items })
    }

    fn item(&mut self, specifiers: &Specifiers, place: Place) -> Attempt<Item> {
        let (first, is_field) = (self.next, place == Place::Field);
        let mut declarator = self.declarator(place)?;
        let width = (is_field && self.eat(":")).then(|| self.conditional()).transpose()?;
        self.trailing_attributes(&mut declarator.attributes)?;
        match declarator.name {
            None if width.is_none() => return Err(self.unexpected()),
            Some(name) if !is_field => {
                self.refuse_macro_as_type(specifiers, name, place)?;
                let is_function = matches!(declarator.layers.last(), Some(Layer::Function(_)));
                let meaning = if is_function { Meaning::Other } else { Meaning::Object };
                self.declare(name, if specifiers.has("typedef") { Meaning::Type } else { meaning });
            }
            _ => {}
        }
        let value =
            (!is_field && self.eat("=")).then(|| self.initializer(place == Place::File)).transpose()?;
        Ok(Item { at: self.since(first), declarator, width, value })
    }

    /// `MACRO x = 1;` may be a statement that needs no semicolon, and then an assignment.
    fn refuse_macro_as_type(&self, specifiers: &Specifiers, name: usize, place: Place) -> Attempt<()> {
        let Some(Base::Name(ty)) = specifiers.base else { return Ok(()) };
        let is_use = match self.meaning(name) {
            Some(Meaning::Object) => !matches!(self.text(name + 1), ";" | ","),
            _ => self.text(name + 1) == "(",
        };
        if place == Place::Block && self.is_undeclared(ty) && is_use {
            return Err(Refusal::unsupported(Extent::token(ty), "a name that may be a type or a macro"));
        }
        Ok(())
    }

    pub(super) fn specifiers(&mut self, place: Place) -> Attempt<Specifiers> {
        let (mut specifiers, mut has_type) = (Specifiers::default(), false);
        loop {
            self.attributes(&mut specifiers.attributes);
            let (first, word) = (self.next, self.peek());
            specifiers.base = Some(match self.keyword(first) {
                Some(Keyword::Modifier(_)) if word == "_Atomic" && self.text(first + 1) == "(" => {
                    self.next += 1;
                    Base::Atomic(self.type_in_parentheses()?.into())
                }
                Some(keyword @ (Keyword::Type(plain) | Keyword::Modifier(plain))) => {
                    // `_Complex` may go with the name of a floating type.
                    has_type |= matches!(keyword, Keyword::Type(_))
                        && (plain != "complex" || !self.text(first + 1).starts_with("_Float"));
                    specifiers
                        .words
                        .extend([plain].into_iter().chain((word == "_Atomic").then_some("atomic")));
                    self.next += 1;
                    continue;
                }
                Some(Keyword::Tag | Keyword::TypeOf) if has_type => {
                    return Err(self.malformed(first - 1, Some(";")));
                }
                Some(Keyword::Tag) => self.nested(Self::tagged)?,
                Some(Keyword::TypeOf) => {
                    self.next += 1;
                    self.expect("(")?;
                    let operand = self.nested(|this| this.operand(Self::expression))?.into();
                    self.expect(")")
                        .map(|()| Base::TypeOf { operand, unqualified: word.contains("unqual") })?
                }
                None if let Some(end) = self.specifier_macro_end(first, has_type) => {
                    specifiers.attributes.push(self.unknown_macro(end));
                    continue;
                }
                None if !has_type && self.is_type_name(first, place) => Base::Name(self.name()?),
                _ if word == "_BitInt" || !has_type && self.is_type_macro(first) => {
                    self.next += 1;
                    self.group().map(|_| Base::Opaque)?
                }
                _ => return Ok(specifiers),
            });
            has_type = true;
        }
    }

    /// As in `EXPORT(int) f(void)`.
    fn is_type_macro(&self, index: usize) -> bool {
        self.lenient && self.macro_end(index).is_some_and(|end| self.is_name(end) || self.text(end) == "*")
    }

    fn is_type_name(&self, index: usize, place: Place) -> bool {
        if !self.is_undeclared(index) {
            return self.is_name(index) && self.meaning(index) == Some(Meaning::Type);
        }
        let next = self.after_attributes(index + 1);
        let is_decorated = self.macro_end(next).is_some()
            && !looks_like_macro(self.text(index))
            && self.text(next + 1) == "=";
        self.is_name(next) && !is_decorated
            || self.after_pointers(next) > next
            || self.text(next) == "(" && self.text(next + 1) == "*"
            || place == Place::TypeName
            || place == Place::Field && self.text(next) != "("
    }

    fn tagged(&mut self) -> Attempt<Base> {
        let (first, mut attributes) = (self.next, Vec::new());
        self.next += 1;
        self.attributes(&mut attributes);
        while let Some(end) =
            self.macro_end(self.next).filter(|end| self.is_name(*end) && self.text(end + 1) == "{")
        {
            attributes.push(self.unknown_macro(end));
        }
        let name = self.is_name(self.next).then(|| self.name()).transpose()?;
        if name.is_none() && !matches!(self.peek(), "{" | ":") {
            return Err(self.unexpected());
        }
        if self.text(first) != "enum" {
            let members = self.eat("{").then(|| self.fields()).transpose()?;
            return Ok(Base::Record(self.finish_tagged(first, name, members, attributes).into()));
        }
        let names_type = self.starts_specifiers(self.next + 1)
            || self.is_undeclared(self.next + 1) && self.text(self.next + 2) == "{";
        let underlying =
            (names_type && self.eat(":")).then(|| self.specifiers(Place::TypeName)).transpose()?;
        let members = self.eat("{").then(|| self.enumerators()).transpose()?;
        Ok(Base::Enum(self.finish_tagged(first, name, members, attributes).into(), underlying.map(Box::new)))
    }

    /// Attributes right after the closing brace belong to the type.
    fn finish_tagged<Member>(
        &mut self,
        first: usize,
        name: Option<usize>,
        members: Option<Vec<Member>>,
        mut attributes: Vec<Attribute>,
    ) -> Tagged<Member> {
        if members.is_some() && self.peek() != "[" {
            self.attributes(&mut attributes);
        }
        Tagged { at: self.since(first), name, members, attributes }
    }

    fn fields(&mut self) -> Attempt<Vec<Declaration>> {
        let mut fields = Vec::new();
        while !self.eat("}") {
            if self.starts_static_assertion() {
                self.statement()?;
            } else if !self.eat(";") {
                fields.push(self.declaration(Place::Field)?);
            }
        }
        Ok(fields)
    }

    fn enumerators(&mut self) -> Attempt<Vec<Enumerator>> {
        let mut enumerators = Vec::new();
        while !self.eat("}") {
            let name = self.name()?;
            self.attributes(&mut Vec::new());
            enumerators
                .push(Enumerator { name, value: self.eat("=").then(|| self.conditional()).transpose()? });
            self.declare(name, Meaning::Other);
            if self.peek() != "}" {
                self.expect(",")?;
            }
        }
        Ok(enumerators)
    }
}
