//! Structs, unions and enums.

use holds_domains::Num;
use holds_program::{IntType, Unary};

use super::Resolver;
use super::attribute::has_attribute;
use super::scope::Symbol;
use crate::c::build::{Family, Standard, System};
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::Pack;
use crate::c::syntax::tree::{Base, Declaration, Enumerator, Item, Specifiers, Tagged, UNKNOWN_MACRO};
use crate::c::syntax::words::{is_name, looks_like_macro};
use crate::c::types::{Flavour, Integer, Layout, Length, Member, Packing, Rank, Record, Type};

impl Resolver<'_> {
    pub(super) fn record(&mut self, tagged: &Tagged<Declaration>, specifiers: &Specifiers) -> Attempt<Type> {
        let name = tagged.name.map(|name| self.text(name));
        let declares = tagged.members.is_some() || self.code.text(tagged.at.end) == ";";
        let record = match name.as_ref().and_then(|name| self.scopes.tag(name, declares)) {
            Some(&Type::Record(record))
                if tagged.members.is_none() || self.types().records[record].depth == 0 =>
            {
                record
            }
            _ => {
                let records = &mut self.program.types.records;
                records.push(Record {
                    is_union: self.code.tokens[tagged.at.first].is("union"),
                    ..Record::default()
                });
                records.len() - 1
            }
        };
        if let Some(name) =
            name.filter(|name| tagged.members.is_some() || self.scopes.tag(name, declares).is_none())
        {
            self.scopes.declare_tag(name, Type::Record(record));
        }
        if tagged.members.is_none() && !tagged.attributes.is_empty() {
            self.file.unsettled.insert(record);
            self.note_scope_change(true);
        }
        if let Some(declarations) = &tagged.members {
            let (mut members, sizes) = (Vec::new(), self.body.sizes.take());
            for declaration in declarations {
                self.members(declaration, &mut members)?;
            }
            self.body.sizes = sizes;
            if self.types().records[record].depth > 0 {
                return Err(Refusal::error("type", tagged.at, "this type is defined within itself"));
            }
            let packing =
                self.packing(tagged, specifiers, &members).filter(|_| !self.file.unsettled.contains(&record));
            self.program.types.define(record, members, packing);
        }
        Ok(Type::Record(record))
    }

    /// `None` if the layout is not known.
    fn packing(
        &mut self,
        tagged: &Tagged<Declaration>,
        specifiers: &Specifiers,
        members: &[Member],
    ) -> Option<Packing> {
        let most = match [tagged.at.first, tagged.at.end - 1].map(|index| self.code.pragmas.pack_at(index)) {
            [Pack::Natural, Pack::Natural] => None,
            [Pack::AtMost(first), Pack::AtMost(last)] if first == last => Some(last),
            _ => return None,
        };
        let names_type = specifiers.has("typedef") || tagged.name.is_none();
        let may_be_macro = self.file.may_pack
            || self.is_macro_after(tagged.at.end, names_type)
            || self.is_macro_as_tag(tagged.name);
        let is_microsoft = self.build.target.system == System::Windows;
        let is_disputed = is_microsoft
            && (members.is_empty() || most.is_some() && members.iter().any(|own| own.aligned.is_some()))
            || self.build.switches.pack_all && most.is_some()
            || tagged.attributes.iter().filter(|own| &*own.name == "aligned").count() > 1;
        (!may_be_macro
            && !is_disputed
            && !has_attribute(&specifiers.attributes, &format!("align {UNKNOWN_MACRO}")))
        .then_some(())?;
        let packed = self.build.switches.pack_all || has_attribute(&tagged.attributes, "packed");
        Some(Packing { packed, most, aligned: self.requested_alignment(&tagged.attributes)? })
    }

    /// As in `struct s { ... } PACKED;`, which reads like the declaration of a variable.
    fn is_macro_after(&self, index: usize, needs_name: bool) -> bool {
        let (token, upper) = (
            &self.code.tokens[index.min(self.code.tokens.len() - 1)],
            self.code.text(index).to_ascii_uppercase(),
        );
        let is_telling = upper.contains("PACK") || upper.contains("ALIGN");
        self.gaps.missing_header
            && is_name(token)
            && !token.in_annotation
            && (is_telling || !needs_name && looks_like_macro(&token.text))
    }

    /// As in `typedef struct PACKED { ... } name;`.
    fn is_macro_as_tag(&self, tag: Option<usize>) -> bool {
        tag.is_some_and(|tag| looks_like_macro(self.code.text(tag)) && self.is_macro_after(tag, true))
    }

    fn members(&mut self, declaration: &Declaration, members: &mut Vec<Member>) -> Attempt<()> {
        let Declaration { specifiers, items, .. } = declaration;
        let base = self.base_type(specifiers)?;
        let is_anonymous = matches!(&specifiers.base, Some(Base::Record(record)) if record.name.is_none());
        let lends_fields =
            is_anonymous || self.build.switches.microsoft_extensions || self.build.target.is_windows();
        // A lone name that is not declared may be a macro for some members.
        let is_macro = matches!(specifiers.base, Some(Base::Name(_))) && base == Type::Unknown;
        if items.is_empty()
            && (is_macro || lends_fields && matches!(base.unqualified(), Type::Record(_) | Type::Unknown))
        {
            let is_disputed = has_attribute(&specifiers.attributes, "aligned packed");
            let aligned = self.requested_alignment(&specifiers.attributes).filter(|_| !is_disputed);
            let (layout, aligned) =
                (self.member_layout(&base).filter(|_| aligned.is_some()), aligned.flatten());
            members.push(Member {
                name: Some("".into()),
                ty: base.clone(),
                layout,
                bits: None,
                packed: false,
                aligned,
            });
        }
        for item in items {
            members.push(self.member_of(item, specifiers, &base)?);
        }
        Ok(())
    }

    fn member_of(&mut self, item: &Item, specifiers: &Specifiers, base: &Type) -> Attempt<Member> {
        let declared = self.declarator(&item.declarator, specifiers, base)?;
        let aligned = self.requested_alignment(&declared.attributes);
        let mut layout = self.member_layout(&declared.ty).filter(|_| aligned.is_some());
        let (packed, mut bits) = (declared.has_attribute("packed"), None);
        let ty = match &item.width {
            Some(width) => {
                let width =
                    self.value(width)?.constant().and_then(|width| u8::try_from(width.to_i64()?).ok());
                (bits, layout) = (Some(width.unwrap_or(0).into()), layout.filter(|_| width.is_some()));
                self.bit_field(&declared.ty, width, specifiers)
            }
            None if !self.is_complete(&declared.ty) => Type::Unknown,
            None if declared.has_attribute(UNKNOWN_MACRO) => declared.ty.volatile(),
            None => declared.ty,
        };
        Ok(Member {
            name: declared.name.map(|name| self.text(name)),
            ty,
            layout,
            bits,
            packed,
            aligned: aligned.flatten(),
        })
    }

    fn member_layout(&self, ty: &Type) -> Option<Layout> {
        let size =
            if matches!(ty, Type::Array(_, Length::Unknown)) { 0 } else { self.types().layout(ty)?.size };
        Some(Layout { size, alignment: self.types().alignment(ty)? })
    }

    fn is_complete(&self, ty: &Type) -> bool {
        match ty.unqualified() {
            Type::Array(element, _) => self.is_complete(element),
            Type::Record(record) => self.types().records[*record].depth > 0,
            _ => true,
        }
    }

    /// The type of its value.
    fn bit_field(&self, declared: &Type, width: Option<u8>, specifiers: &Specifiers) -> Type {
        let (own, bits) = match (declared, width) {
            (Type::Bool, _) => return Type::Bool,
            (Type::Volatile(inner), _) => return self.bit_field(inner, width, specifiers).volatile(),
            (Type::Int(own), Some(bits @ 1..)) => (*own, bits),
            _ => return Type::Unknown,
        };
        let mut signed = own.machine.signed;
        if signed && self.build.switches.unsigned_bit_fields && !specifiers.has("signed") {
            // A type's name may or may not stand for one with the keyword.
            if specifiers.base.is_some() {
                return Type::Unknown;
            }
            signed = false;
        }
        let (int_bits, is_msvc) = (self.types().abi.int_bits, self.build.compiler.family == Family::Msvc);
        // Compilers disagree on the arithmetic of one that is wider than `int`, and MSVC keeps the declared type.
        let is_disputed = bits > int_bits && bits != own.machine.bits
            || is_msvc
                && (own.machine.bits > int_bits
                    || !signed && own.machine.bits == int_bits && bits < int_bits);
        let rank = if bits <= int_bits { own.rank.min(Rank::Int) } else { own.rank };
        match is_disputed || bits > own.machine.bits {
            true => Type::Unknown,
            false => {
                Type::Int(Integer { machine: IntType { bits, signed }, rank, flavour: Flavour::BitField })
            }
        }
    }

    pub(super) fn enumeration(
        &mut self,
        tagged: &Tagged<Enumerator>,
        underlying: Option<&Specifiers>,
    ) -> Attempt<Type> {
        let name = tagged.name.map(|name| self.text(name));
        let own = |ty: Type| match ty.unqualified() {
            Type::Int(integer) => Type::Int(Integer { flavour: Flavour::Enum(tagged.at.first), ..*integer }),
            // Clang converts to it by dropping bits.
            _ => Type::Unknown,
        };
        let fixed = underlying.map(|ty| self.base_type(ty)).transpose()?.map(own);
        let ty =
            match (&tagged.members, name.as_ref().and_then(|name| self.scopes.tag(name, fixed.is_some()))) {
                (None, Some(earlier)) => return Ok(earlier.clone()),
                (None, None) if !tagged.attributes.is_empty() => {
                    return Err(Refusal::unsupported(
                        tagged.at,
                        "an attribute on an enum that is not yet defined",
                    ));
                }
                (None, None) => fixed.unwrap_or(Type::Unknown),
                (Some(enumerators), _) => {
                    let values = self.enumerators(enumerators, fixed.as_ref())?;
                    let is_fixed = fixed.is_some();
                    let ty = fixed.unwrap_or_else(|| own(self.enum_type(tagged, &values)));
                    self.settle_enumerators(enumerators, values, &ty, is_fixed);
                    ty
                }
            };
        name.into_iter().for_each(|name| self.scopes.declare_tag(name, ty.clone()));
        Ok(ty)
    }

    /// Declares each with the type that it has until the list ends, and returns their values.
    fn enumerators(&mut self, enumerators: &[Enumerator], fixed: Option<&Type>) -> Attempt<Vec<Option<Num>>> {
        let (int, mut values) = (self.types().int(), Vec::new());
        let fixed = fixed.or((self.build.target.system == System::Windows).then_some(&int));
        let (mut next, mut ty) = (Some(Num::ZERO), int.clone());
        for enumerator in enumerators {
            if let Some(value) = &enumerator.value {
                let value = self.value(value)?;
                (next, ty) = (value.constant(), self.types().promoted(&value.ty));
            }
            if let Some(fixed) = fixed {
                next = next.zip(fixed.machine()).map(|(value, machine)| Unary::Wrap(machine).apply(&value));
            }
            let own = fixed
                .into_iter()
                .chain([&int, &ty])
                .find(|ty| next.as_ref().is_some_and(|value| holds(ty, value)));
            let symbol =
                Symbol::Constant(own.and(next.clone()), own.or(fixed).cloned().unwrap_or(Type::Unknown));
            self.scopes.declare(self.text(enumerator.name), symbol);
            values.push(next.clone());
            next = next.map(|value| value + Num::ONE);
        }
        Ok(values)
    }

    /// As in GCC, it is unsigned unless it has a negative value.
    fn enum_type(&self, tagged: &Tagged<Enumerator>, values: &[Option<Num>]) -> Type {
        let types = self.types();
        if self.build.target.system == System::Windows {
            return types.int();
        }
        let may_be_altered = has_attribute(&tagged.attributes, &format!("mode align* {UNKNOWN_MACRO}"))
            || self.is_macro_after(tagged.at.end, true)
            || self.is_macro_as_tag(tagged.name);
        let values: Option<Vec<&Num>> = values.iter().map(Option::as_ref).collect();
        let Some(values) = values.filter(|_| !may_be_altered) else { return Type::Unknown };
        let signed = values.iter().any(|value| value.is_negative());
        let is_short = types.abi.short_enums || has_attribute(&tagged.attributes, "packed");
        let ranks = [Rank::Char, Rank::Int, Rank::Short, Rank::Long, Rank::LongLong].into_iter();
        let candidates =
            ranks.filter(|rank| is_short || *rank >= Rank::Int).map(|rank| types.integer(rank, signed));
        let fitting = candidates.filter(|ty| values.iter().all(|value| holds(ty, value)));
        fitting.min_by_key(|ty| ty.machine().map(|machine| machine.bits)).unwrap_or(Type::Unknown)
    }

    /// After the list, one that `int` does not hold has the enum's type. Since C23, all the others then have it too.
    fn settle_enumerators(
        &mut self,
        enumerators: &[Enumerator],
        values: Vec<Option<Num>>,
        ty: &Type,
        is_fixed: bool,
    ) {
        let (int, build) = (self.types().int(), self.build);
        if is_fixed || values.iter().flatten().all(|value| holds(&int, value)) {
            return;
        }
        let since = if build.compiler.family == Family::Gcc { 13 } else { 20 };
        let is_uniform =
            build.version() >= since || build.standard() >= Standard::C23 && build.compiler.version.is_none();
        for (enumerator, value) in enumerators.iter().zip(values) {
            if is_uniform || !value.as_ref().is_some_and(|value| holds(&int, value)) {
                let symbol = Symbol::Constant(value.filter(|_| ty.is_integer()), ty.clone());
                self.scopes.declare(self.text(enumerator.name), symbol);
            }
        }
    }
}

fn holds(ty: &Type, value: &Num) -> bool {
    ty.machine().is_some_and(|machine| machine.range().contains(value))
}
