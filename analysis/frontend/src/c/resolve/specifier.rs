//! The type that the specifiers of a declaration name.

use super::Resolver;
use crate::c::problem::Attempt;
use crate::c::syntax::tree::{Base, Specifiers};
use crate::c::token::Extent;
use crate::c::types::{Floating, Precision, Rank, Type};

impl Resolver<'_> {
    pub(super) fn base_type(&mut self, specifiers: &Specifiers) -> Attempt<Type> {
        let ty = match &specifiers.base {
            None => self.basic(specifiers),
            Some(Base::Name(name)) => match self.named_type(&self.text(*name)) {
                Some(Type::Float(own)) if specifiers.has("complex") => {
                    Type::Float(Floating { complex: true, ..own })
                }
                Some(ty) => ty,
                None => {
                    self.undeclared(Extent::token(*name));
                    Type::Unknown
                }
            },
            Some(Base::Record(record)) => self.record(record, specifiers)?,
            Some(Base::Enum(list, underlying)) => self.enumeration(list, underlying.as_deref())?,
            Some(Base::TypeOf { operand, unqualified: true }) => {
                self.measured(operand)?.unqualified().clone()
            }
            Some(Base::TypeOf { operand, .. }) => self.measured(operand)?,
            Some(Base::Atomic(inner)) => self.type_name(inner)?.volatile(),
            Some(Base::Opaque) => Type::Unknown,
        };
        // Clang pads an atomic struct.
        let is_atomic = specifiers.has("atomic") || matches!(specifiers.base, Some(Base::Atomic(_)));
        let ty = if is_atomic && matches!(ty.unqualified(), Type::Record(_)) { Type::Unknown } else { ty };
        Ok(if specifiers.has("volatile") || specifiers.has("register") { ty.volatile() } else { ty })
    }

    /// Of keywords alone. With none, it is `int`.
    fn basic(&self, specifiers: &Specifiers) -> Type {
        let (has, types) = (|word| specifiers.has(word), self.types());
        let integer = |rank| types.integer(rank, !has("unsigned"));
        let floating = |precision| Type::Float(Floating { precision, complex: has("complex") });
        match specifiers.words.iter().filter(|word| **word == "long").count() {
            _ if has("void") => Type::Void,
            _ if has("bool") => Type::Bool,
            _ if has("odd") || has("register") || has("inferred") => Type::Unknown,
            _ if has("float") => floating(Precision::Float),
            0 if has("double") => floating(Precision::Double),
            _ if has("double") => floating(Precision::LongDouble),
            // GCC has complex integers too.
            _ if has("complex") => floating(Precision::Other),
            _ if has("char") && !has("signed") && !has("unsigned") => types.char(),
            _ if has("char") => integer(Rank::Char),
            _ if has("short") => integer(Rank::Short),
            _ if has("int128") => integer(Rank::Int128),
            _ if has("int64") => integer(Rank::LongLong),
            _ if has("int32") => types.with_bits(32, !has("unsigned")),
            0 => integer(Rank::Int),
            1 => integer(Rank::Long),
            _ => integer(Rank::LongLong),
        }
    }
}
