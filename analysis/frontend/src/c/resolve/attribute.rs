//! What attributes say of types, and of the names that they refer to.

use super::Resolver;
use super::declarator::Declared;
use super::uses::Use;
use crate::c::pattern::matches_any;
use crate::c::syntax::tree::{Attribute, Operand, UNKNOWN_MACRO};
use crate::c::token::{Extent, Kind};
use crate::c::types::Type;

/// The attributes that make a name stand for another.
pub(super) const ALIASES: &str = "alias weakref ifunc asm";

pub(super) fn has_attribute(attributes: &[Attribute], names: &str) -> bool {
    attributes.iter().any(|attribute| matches_any(names, &attribute.name))
}

impl Declared {
    pub fn has_attribute(&self, names: &str) -> bool {
        has_attribute(&self.attributes, names)
    }
}

impl Resolver<'_> {
    /// Whether an undeclared macro among its specifiers has one of these in its name.
    pub(super) fn has_macro(&self, declared: &Declared, parts: &[&str]) -> bool {
        let mut macros = declared.attributes.iter().filter(|own| &*own.name == UNKNOWN_MACRO);
        macros.any(|own| {
            self.text(own.arguments.first).to_ascii_uppercase().split('_').any(|part| parts.contains(&part))
        })
    }

    pub(super) fn note_references(&mut self, declared: &Declared) {
        for Attribute { name, arguments } in &declared.attributes {
            let tokens = &self.code.tokens[arguments.range()];
            // The name may be in pieces.
            let text = || tokens.iter().map(|token| token.text.trim_matches('"')).collect::<String>();
            match &**name {
                _ if tokens.first().is_none_or(|first| first.origin.system) => {}
                "section" => self
                    .note_if(text().contains("init_array") || text().contains("ctors"), Use::RunsBeforeMain),
                UNKNOWN_MACRO => {
                    self.undeclared(Extent::token(arguments.first));
                    self.file
                        .referred
                        .extend(tokens.iter().skip(1).map(|token| token.text.trim_matches('"').into()));
                }
                _ if matches_any(ALIASES, name) => self.file.referred.push(text().into()),
                _ => {}
            }
        }
    }

    /// Assembly may name functions and variables within its text.
    pub(super) fn note_template(&mut self, template: Extent) {
        for token in self.code.tokens[template.range()].iter().filter(|token| token.kind == Kind::String) {
            let text = token.text.replace("\\n", " ").replace("\\t", " ");
            let words = text.split(|own: char| !own.is_alphanumeric() && own != '_' && own != '%');
            self.file
                .referred
                .extend(words.filter(|word| !word.is_empty() && !word.starts_with('%')).map(Into::into));
        }
    }

    /// The most that the attributes ask for; the outer `None` if that is not known.
    pub(super) fn requested_alignment(&mut self, attributes: &[Attribute]) -> Option<Option<u64>> {
        let mut most = None;
        for Attribute { name, arguments } in attributes {
            most = most.max(match &**name {
                // These also set aside `#pragma pack`, or may be anything.
                "align" | "ms_struct" | "gcc_struct" | "copy" | UNKNOWN_MACRO => return None,
                "aligned" if arguments.range().is_empty() => Some(self.types().abi.biggest_alignment),
                "aligned" | "alignas" => {
                    Some(match self.parse(*arguments, |parser| parser.type_or_value()).ok()? {
                        Operand::Type(ty) => {
                            self.type_name(&ty).ok().and_then(|ty| self.types().alignment(&ty))?
                        }
                        Operand::Value(value) => self
                            .value(&value)
                            .ok()?
                            .constant()?
                            .to_i64()?
                            .try_into()
                            .ok()
                            .filter(|own| *own < 1 << 32)?,
                    })
                }
                _ => None,
            });
        }
        Some(most.filter(|most| *most > 0))
    }

    /// The type that `mode` or `vector_size` makes of the specifiers' type.
    pub(super) fn altered(&mut self, ty: Type, attributes: &[Attribute]) -> Type {
        let is_vector = has_attribute(attributes, "vector_size ext_vector_type neon_vector_type");
        self.note_scope_change(is_vector);
        self.file.has_vectors |= is_vector;
        attributes.iter().fold(ty, |ty, Attribute { name, arguments }| match &**name {
            "vector_size" | "ext_vector_type" | "neon_vector_type" | "hardbool" => Type::Unknown,
            "mode" => {
                let abi = &self.types().abi;
                let bits = match self.code.text(arguments.first).trim_matches('_') {
                    "QI" | "byte" => 8,
                    "HI" => 16,
                    "SI" => 32,
                    "DI" => 64,
                    "TI" => 128,
                    "pointer" => abi.pointer_bits,
                    "word" if abi.pointer_bits == 64 => 64,
                    _ => 0,
                };
                match ty {
                    Type::Int(own) => self.types().with_bits(bits, own.machine.signed),
                    _ => Type::Unknown,
                }
            }
            _ => ty,
        })
    }
}
