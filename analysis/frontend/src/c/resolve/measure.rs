//! `sizeof`, `_Alignof`, `typeof` and `offsetof`.

use holds_program::Binary;

use super::Resolver;
use super::operators::convert;
use crate::c::ast::{Expr, Form};
use crate::c::problem::Attempt;
use crate::c::syntax::tree::{Designator, Operand, TypeName};
use crate::c::token::Extent;
use crate::c::types::{Flavour, Length, Type};

impl Resolver<'_> {
    /// Resolves code that never runs.
    pub(super) fn unevaluated<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.body.unevaluated, true);
        let (sizes, labels, gotos) =
            (self.body.sizes.take(), self.body.labels.clone(), self.body.gotos.len());
        let resolved = resolve(self);
        (self.body.unevaluated, self.body.sizes, self.body.labels) = (outer, sizes, labels);
        self.body.gotos.truncate(gotos);
        resolved
    }

    /// The type that `sizeof` or `typeof` is applied to.
    pub(super) fn measured(&mut self, operand: &Operand) -> Attempt<Type> {
        let (operand, is_address) = match operand {
            Operand::Type(ty) => return self.type_name(ty),
            Operand::Value(value) => {
                let mut words = value.at.range().map(|index| self.code.text(index));
                let is_address = words.find(|word| *word != "(") == Some("&");
                (self.unevaluated(|this| this.expression(value))?, is_address)
            }
        };
        if is_variably_modified(&operand.ty) {
            self.refuse_effects(operand.at)?;
        }
        Ok(match (operand.form, operand.ty) {
            (Form::Object(object), _) => self.program.objects[object].ty.clone(),
            // Compilers disagree on the type of a bit-field's value.
            (_, Type::Int(own)) if own.flavour == Flavour::BitField => Type::Unknown,
            (Form::Unknown(_), Type::Pointer(target))
                if matches!(*target, Type::Function(_)) && !is_address =>
            {
                (*target).clone()
            }
            (_, ty) => ty,
        })
    }

    /// The operator is the first token.
    pub(super) fn measure(&mut self, operand: &Operand, at: Extent) -> Attempt<Expr> {
        let ty = self.measured(operand)?;
        if !self.code.tokens[at.first].is("sizeof") || !has_variable_length(&ty) {
            self.body.lengths.clear();
        }
        let alignment = match (&*self.text(at.first), operand) {
            ("sizeof", _) => return Ok(self.size_of(&ty, at)),
            // An object or a field may have an alignment of its own.
            (_, Operand::Value(_)) => None,
            ("_Alignof" | "alignof", _) => self.types().alignment(&ty),
            _ => self.types().preferred_alignment(&ty),
        };
        Ok(self.bytes(alignment, "this alignment", at))
    }

    fn bytes(&self, count: Option<u64>, cause: &'static str, at: Extent) -> Expr {
        let form = count.map_or(Form::Unknown(cause), |count| Form::Const(i128::from(count).into()));
        Expr::new(form, self.types().size(false), at)
    }

    fn size_of(&self, ty: &Type, at: Extent) -> Expr {
        let (element, length) = match (ty.unqualified(), self.types().layout(ty)) {
            (Type::Array(element, Length::Variable(hidden)), _) => {
                (element, Expr::new(Form::Object(*hidden), self.program.objects[*hidden].ty.clone(), at))
            }
            (Type::Array(element, Length::Fixed(length)), None) if has_variable_length(element) => {
                (element, self.bytes(Some(*length), "", at))
            }
            (_, layout) => return self.bytes(layout.map(|layout| layout.size), "the size of this type", at),
        };
        self.arithmetic(
            Binary::Mul,
            convert(length, &self.types().size(false)),
            self.size_of(element, at),
            at,
        )
    }

    pub(super) fn offset_of(&mut self, ty: &TypeName, path: &[Designator], at: Extent) -> Attempt<Expr> {
        let (mut ty, mut offset) = (self.type_name(ty)?, self.bytes(Some(0), "", Extent::default()));
        for designator in path {
            let step = match (designator, ty.unqualified().clone()) {
                (Designator::Index(position, _), outer) => {
                    ty = if let Type::Array(element, _) = outer { (*element).clone() } else { Type::Unknown };
                    let position = convert(self.value(position)?, &self.types().size(false));
                    self.arithmetic(Binary::Mul, position, self.size_of(&ty, at), at)
                }
                (Designator::Field(name), _) => {
                    let found = self.field_offset(&ty, self.code.text(*name));
                    ty = found.clone().map_or(Type::Unknown, |(_, ty)| ty);
                    self.bytes(found.map(|(offset, _)| offset), "the place of this field", at)
                }
            };
            offset = self.arithmetic(Binary::Add, offset, step, at);
        }
        Ok(offset)
    }

    fn field_offset(&self, ty: &Type, name: &str) -> Option<(u64, Type)> {
        self.types().member(ty, name)?.into_iter().try_fold((0, ty.clone()), |(offset, ty), position| {
            let &Type::Record(record) = ty.unqualified() else { return None };
            let record = &self.types().records[record];
            record
                .layout
                .map(|_| (offset + record.fields[position].offset, record.fields[position].ty.clone()))
        })
    }
}

fn is_variably_modified(ty: &Type) -> bool {
    has_variable_length(ty)
        || matches!(ty.unqualified(), Type::Pointer(target) if is_variably_modified(target))
}

fn has_variable_length(ty: &Type) -> bool {
    matches!(ty.unqualified(), Type::Array(element, length)
        if !matches!(length, Length::Fixed(_)) || has_variable_length(element))
}
