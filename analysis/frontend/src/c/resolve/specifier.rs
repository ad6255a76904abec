//! The specifiers of a declaration: basic types, type names, structs, unions and enums.

use std::rc::Rc;

use holds_domains::Num;
use holds_program::IntType;

use super::Resolver;
use super::scope::Symbol;
use crate::c::DataModel;
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::Node;
use crate::c::syntax::words::{Keyword, keyword};
use crate::c::token::Extent;
use crate::c::types::{Field, INT, Record, Type};

pub(super) struct Specifiers {
    pub ty: Type,
    words: Vec<Rc<str>>,
}

impl Specifiers {
    pub fn has(&self, word: &str) -> bool {
        self.words.iter().any(|own| own.trim_matches('_') == word)
    }
}

impl Resolver<'_> {
    /// Of a declaration, a parameter, a field or a type name.
    pub(super) fn specifiers(&mut self, node: &Node) -> Attempt<Specifiers> {
        let plain =
            node.children.iter().filter(|child| matches!(child.kind, "primitive_type" | "type_qualifier"));
        let words: Vec<_> = plain.flat_map(|child| child.at.range()).map(|index| self.text(index)).collect();
        let mut specifiers = Specifiers { ty: Type::Void, words };
        let ty = self.type_specifier(node.part("type")?, &specifiers)?;
        let altered = self.code.has_attribute(node.at.first..=node.at.end, &["mode", "vector_size"]);
        let altered =
            altered || specifiers.has("typedef") && !matches!(ty, Type::Record(_)) && self.is_packed(node);
        specifiers.ty = match ty {
            _ if altered && node.kind != "function_definition" => Type::Unknown,
            ty if specifiers.has("volatile") || specifiers.has("Atomic") => Type::Volatile(ty.into()),
            ty => ty,
        };
        Ok(specifiers)
    }

    fn type_specifier(&mut self, node: &Node, specifiers: &Specifiers) -> Attempt<Type> {
        let first = self.text(node.at.first);
        let named = self.scopes.named_type(&first, &self.program.types);
        match node.kind {
            "primitive_type" => {
                Ok(named.filter(|_| !node.at.range().is_empty()).unwrap_or_else(|| self.basic(specifiers)))
            }
            "type_identifier" if named.is_none() && self.scopes.find(&first).is_some() => {
                Err(Refusal::unsupported(node.at, &format!("a statement that uses `{first}` like a type")))
            }
            "type_identifier" if named.is_none() => {
                self.undeclared(node.at);
                Ok(Type::Unknown)
            }
            "type_identifier" | "macro_type_specifier" => Ok(named.unwrap_or(Type::Unknown)),
            "enum_specifier" if &*first != "enum" => {
                let ty = self.measured(node.part("body")?.first()?.part("value")?)?;
                Ok(if keyword(&first) == Some(Keyword::TypeOf) { ty } else { Type::Volatile(ty.into()) })
            }
            _ => self.tagged(node),
        }
    }

    pub(super) fn tagged(&mut self, node: &Node) -> Attempt<Type> {
        match node.kind {
            "struct_specifier" | "union_specifier" => self.record(node),
            "enum_specifier" => self.enumeration(node),
            _ => Err(self.parser.malformed(self.piece, node.at.first, None)),
        }
    }

    /// Of keywords alone.
    pub(super) fn basic_type(&self, words: Extent) -> Type {
        self.basic(&Specifiers {
            ty: Type::Void,
            words: words.range().map(|index| self.text(index)).collect(),
        })
    }

    fn basic(&self, specifiers: &Specifiers) -> Type {
        let has = |word| specifiers.has(word);
        let int = |bits| Type::Int(IntType { bits, signed: !has("unsigned") });
        let lp64 = self.program.types.model == DataModel::Lp64;
        match specifiers.words.iter().filter(|word| &***word == "long").count() {
            _ if has("void") => Type::Void,
            _ if has("Bool") => Type::Bool,
            _ if has("int128") => Type::Unknown,
            _ if has("Complex") || has("Float128") || has("float128") => Type::Float(None),
            _ if has("float") => Type::Float(Some(4)),
            0 if has("double") => Type::Float(Some(8)),
            _ if has("double") => Type::Float(Some(if lp64 { 16 } else { 12 })),
            _ if has("char") => int(8),
            _ if has("short") => int(16),
            0 => int(32),
            1 if !lp64 => int(32),
            _ => int(64),
        }
    }

    /// Whether an attribute nearby may change the size of a type that is being defined.
    fn is_packed(&self, node: &Node) -> bool {
        let around = node.at.first..=(node.at.end + 1).min(self.piece.end - 1);
        self.code.has_attribute(around, &["packed", "aligned", "align", "Alignas", "alignas"])
    }

    fn record(&mut self, node: &Node) -> Attempt<Type> {
        let (name, body) = (node.field("name").map(|name| self.text(name.at.first)), node.field("body"));
        let declares = body.is_some() || self.code.text(node.at.end) == ";";
        let record = match name.as_ref().and_then(|name| self.scopes.tag(name, declares)) {
            Some(&Type::Record(record))
                if body.is_none() || self.program.types.records[record].depth == 0 =>
            {
                record
            }
            _ => {
                let records = &mut self.program.types.records;
                records.push(Record { is_union: node.kind == "union_specifier", ..Record::default() });
                let record = records.len() - 1;
                name.into_iter().for_each(|name| self.scopes.declare_tag(name, Type::Record(record)));
                record
            }
        };
        if let Some(body) = body {
            let (mut fields, mut plain) = (Vec::new(), !self.gaps.packing && !self.is_packed(node));
            let sizes = self.body.sizes.take();
            for declaration in &body.children {
                plain &= declaration.children.iter().all(|child| child.kind != "bitfield_clause");
                self.fields(declaration, &mut fields)?;
            }
            self.body.sizes = sizes;
            if self.program.types.records[record].depth > 0 {
                return Err(Refusal::error("type", node.at, "this type is defined within itself"));
            }
            self.program.types.define(record, fields, plain);
        }
        Ok(Type::Record(record))
    }

    fn fields(&mut self, node: &Node, fields: &mut Vec<Field>) -> Attempt<()> {
        let specifiers = self.specifiers(node)?;
        let inner = node.part("type")?;
        if node.field("declarator").is_none()
            && inner.field("body").is_some()
            && inner.field("name").is_none()
        {
            let unnamed =
                Field { name: "".into(), ty: specifiers.ty.clone(), is_bit_field: false, cell: None };
            fields.extend(matches!(unnamed.ty.unqualified(), Type::Record(_)).then_some(unnamed));
        }
        for (position, child) in
            node.children.iter().enumerate().filter(|(_, child)| child.role == "declarator")
        {
            let declared = self.declarator(Some(child), &specifiers)?;
            let width = node.children.get(position + 1).filter(|next| next.kind == "bitfield_clause");
            let ty = match width {
                Some(clause) => bit_field(declared.ty, self.value(clause.first()?)?.constant()),
                None if self.is_complete(&declared.ty) => declared.ty,
                None => Type::Unknown,
            };
            let name = declared.name.filter(|name| self.code.text(*name) != ":");
            fields.extend(name.map(|name| Field {
                name: self.text(name),
                ty,
                is_bit_field: width.is_some(),
                cell: None,
            }));
        }
        Ok(())
    }

    fn is_complete(&self, ty: &Type) -> bool {
        match ty.unqualified() {
            Type::Array(element, _) => self.is_complete(element),
            Type::Record(record) => self.program.types.records[*record].depth > 0,
            _ => true,
        }
    }

    /// As in GCC, an enum is unsigned unless it has a negative value.
    fn enumeration(&mut self, node: &Node) -> Attempt<Type> {
        let name = node.field("name").map(|name| self.text(name.at.first));
        let Some(body) = node.field("body") else {
            return Ok(name.and_then(|name| self.scopes.tag(&name, false)).cloned().unwrap_or(Type::Unknown));
        };
        let (mut next, mut signed, mut known) = (Some(Num::ZERO), false, !self.is_packed(node));
        for enumerator in &body.children {
            if let Some(value) = enumerator.field("value") {
                next = self.value(value)?.constant();
            }
            // The type of an enumerator beyond `int` differs between compilers.
            let value = next.clone().filter(|value| INT.range().contains(value));
            known &= value.is_some();
            signed |= value.as_ref().is_some_and(Num::is_negative);
            let ty = if value.is_some() { Type::INT } else { Type::Unknown };
            self.scopes.declare(self.text(enumerator.at.first), Symbol::Constant(value, ty));
            next = next.map(|value| value + Num::ONE);
        }
        let ty = match node.field("underlying_type") {
            None if known => Type::Int(IntType { signed, ..INT }),
            _ => Type::Unknown,
        };
        name.into_iter().for_each(|name| self.scopes.declare_tag(name, ty.clone()));
        Ok(ty)
    }
}

/// Compilers disagree on the arithmetic of a bit-field that is declared wider than `int`.
fn bit_field(ty: Type, width: Option<Num>) -> Type {
    match (ty, width.and_then(|width| width.to_i64())) {
        (Type::Bool, _) => Type::Bool,
        (Type::Int(ty), Some(bits @ 1..=32)) if ty.bits <= 32 => {
            Type::Int(IntType { bits: bits as u8, ..ty })
        }
        _ => Type::Unknown,
    }
}
