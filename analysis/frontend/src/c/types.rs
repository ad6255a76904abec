//! The types of C: conversions, sizes, and the integer cells that an object is modelled by.

use std::rc::Rc;

use holds_program::IntType;

use super::ast::ObjectId;
use super::{DataModel, limits};

pub(super) const INT: IntType = IntType { bits: 32, signed: true };
pub(super) const CHAR: IntType = IntType { bits: 8, signed: true };
pub(super) const BOOL: IntType = IntType { bits: 1, signed: false };

#[derive(Clone, PartialEq, Debug)]
pub(super) enum Type {
    Void,
    Bool,
    Int(IntType),
    /// An integer of ACSL, which has no bounds.
    Mathematical,
    /// With its size, if that is known.
    Float(Option<u64>),
    Pointer(Rc<Type>),
    Array(Rc<Type>, Length),
    /// A struct or a union, by its place in `Types::records`.
    Record(usize),
    /// With its result.
    Function(Rc<Type>),
    /// An object whose value is not modelled. No expression has this type: it is dropped when an object is named.
    Volatile(Rc<Type>),
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Length {
    Fixed(u64),
    /// Kept in a hidden object since the declaration ran.
    Variable(ObjectId),
    Unknown,
}

#[derive(Default)]
pub(super) struct Record {
    pub is_union: bool,
    pub fields: Vec<Field>,
    pub layout: Option<Layout>,
    pub cells: Vec<Shape>,
    pub depth: usize,
}

#[derive(Clone)]
pub(super) struct Field {
    /// Empty for a struct or union whose members count as those of the outer one.
    pub name: Rc<str>,
    pub ty: Type,
    /// Even if its type is not known, it is then an integer.
    pub is_bit_field: bool,
    /// Its first cell among those of the record; `None` if it has none.
    pub cell: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub size: u64,
    pub alignment: u64,
}

/// One integer within an object, or one integer field across all elements of the arrays around it.
#[derive(Clone)]
pub(super) struct Shape {
    /// Such as `.corner.x`.
    pub path: String,
    pub ty: IntType,
    /// Of the arrays around it, outermost first.
    pub lengths: Vec<Length>,
    /// It is written `name[i]`, if it is in an array at all.
    pub nameable: bool,
}

impl Type {
    pub const INT: Type = Type::Int(INT);

    pub fn pointer(self) -> Type {
        Type::Pointer(self.into())
    }

    pub fn unqualified(&self) -> &Type {
        match self {
            Type::Volatile(inner) => inner.unqualified(),
            _ => self,
        }
    }

    pub fn machine(&self) -> Option<IntType> {
        match self {
            Type::Bool => Some(BOOL),
            Type::Int(ty) => Some(*ty),
            _ => None,
        }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Type::Bool | Type::Int(_) | Type::Mathematical)
    }

    pub fn promoted(&self) -> Type {
        if self.machine().is_some_and(|ty| ty.bits < INT.bits) { Type::INT } else { self.clone() }
    }

    /// The type that the usual arithmetic conversions give two operands.
    pub fn common(&self, other: &Type) -> Type {
        match (self.promoted(), other.promoted()) {
            (Type::Int(a), Type::Int(b)) => Type::Int(std::cmp::max_by_key(a, b, |ty| (ty.bits, !ty.signed))),
            (a, b) if a.is_integer() && b.is_integer() => Type::Mathematical,
            (Type::Unknown, _) | (_, Type::Unknown) => Type::Unknown,
            (Type::Float(_), _) | (_, Type::Float(_)) => Type::Float(None),
            (a, b) if a == b || b.is_integer() => a,
            (a, b) if a.is_integer() => b,
            _ => Type::Unknown,
        }
    }
}

pub(super) struct Types {
    pub model: DataModel,
    pub records: Vec<Record>,
}

impl Types {
    /// `long`, which is as wide as a pointer.
    pub fn word(&self, signed: bool) -> IntType {
        IntType { bits: if self.model == DataModel::Lp64 { 64 } else { 32 }, signed }
    }

    pub fn depth(&self, ty: &Type) -> usize {
        match ty {
            Type::Pointer(inner) if matches!(inner.unqualified(), Type::Record(_)) => 1,
            Type::Pointer(inner) | Type::Array(inner, _) | Type::Function(inner) | Type::Volatile(inner) => {
                1 + self.depth(inner)
            }
            Type::Record(record) => self.records[*record].depth,
            _ => 0,
        }
    }

    /// As on x86 Linux.
    pub fn layout(&self, ty: &Type) -> Option<Layout> {
        let word = u64::from(self.word(true).bits / 8);
        let scalar = |size: u64| Layout { size, alignment: if size == 16 { size } else { size.min(word) } };
        match ty {
            Type::Void | Type::Bool => Some(scalar(1)),
            Type::Int(ty) => Some(scalar(u64::from(ty.bits.div_ceil(8)))),
            Type::Float(size) => size.map(scalar),
            Type::Pointer(_) => Some(scalar(word)),
            Type::Volatile(inner) => self.layout(inner),
            Type::Array(element, Length::Fixed(length)) => {
                let element = self.layout(element)?;
                Some(Layout { size: element.size.checked_mul(*length)?, ..element })
            }
            Type::Record(record) => self.records[*record].layout,
            _ => None,
        }
    }

    /// `_Alignof`. Not known where `_Atomic`, which is not told from `volatile`, would raise it to the size.
    pub fn alignment(&self, ty: &Type) -> Option<u64> {
        let Layout { size, alignment } = self.layout(ty)?;
        match ty {
            Type::Array(element, _) => self.alignment(element),
            Type::Volatile(_) if matches!(size, 2 | 4 | 8 | 16) && alignment < size => None,
            _ => Some(alignment),
        }
    }

    /// GCC's `__alignof__`, where it is the same as `_Alignof`.
    pub fn preferred_alignment(&self, ty: &Type) -> Option<u64> {
        let alignment = self.alignment(ty)?;
        match ty.unqualified() {
            Type::Array(element, _) => self.preferred_alignment(element),
            Type::Int(_) | Type::Float(_) if self.layout(ty)?.size != alignment => None,
            _ => Some(alignment),
        }
    }

    /// Completes a record. Its size is known only if it is `plain`: no bit-fields, no packing.
    pub fn define(&mut self, record: usize, mut fields: Vec<Field>, plain: bool) {
        let is_union = self.records[record].is_union;
        let mut cells = Vec::new();
        for field in fields.iter_mut().filter(|_| !is_union) {
            let own = self.cells(&field.ty);
            let open_ended =
                own.iter().flat_map(|cell| &cell.lengths).any(|n| !matches!(n, Length::Fixed(1..)));
            if !own.is_empty() && !open_ended && cells.len() + own.len() <= limits::FIELDS {
                field.cell = Some(cells.len());
                let dot = if field.name.is_empty() { "" } else { "." };
                let within =
                    |cell: Shape| Shape { path: format!("{dot}{}{}", field.name, cell.path), ..cell };
                cells.extend(own.into_iter().map(within));
            }
        }
        let layout = self.arrange(&fields, is_union).filter(|_| plain);
        let depth = 1 + fields.iter().map(|field| self.depth(&field.ty)).max().unwrap_or(0);
        self.records[record] = Record { is_union, fields, layout, cells, depth };
    }

    fn arrange(&self, fields: &[Field], is_union: bool) -> Option<Layout> {
        let (mut size, mut alignment) = (0_u64, 1);
        for field in fields {
            let own = Layout { alignment: self.alignment(&field.ty)?, ..self.layout(&field.ty)? };
            let offset = if is_union { 0 } else { size.checked_next_multiple_of(own.alignment)? };
            size = size.max(offset.checked_add(own.size)?);
            alignment = alignment.max(own.alignment);
        }
        Some(Layout { size: size.checked_next_multiple_of(alignment)?, alignment })
    }

    /// Pointers, floats, unions and volatile objects have none.
    pub fn cells(&self, ty: &Type) -> Vec<Shape> {
        match ty {
            Type::Record(record) => self.records[*record].cells.clone(),
            Type::Array(element, length) => {
                let mut cells = self.cells(element);
                for cell in &mut cells {
                    cell.lengths.insert(0, *length);
                    cell.nameable = element.is_integer();
                }
                cells
            }
            _ => {
                let shape = |ty| Shape { path: String::new(), ty, lengths: Vec::new(), nameable: true };
                ty.machine().map(shape).into_iter().collect()
            }
        }
    }

    pub fn cell_count(&self, ty: &Type) -> usize {
        match ty {
            Type::Record(record) => self.records[*record].cells.len(),
            Type::Array(element, _) => self.cell_count(element),
            _ => usize::from(ty.machine().is_some()),
        }
    }

    /// The positions of the fields that lead to a member, through unnamed structs and unions.
    pub fn member(&self, ty: &Type, name: &str) -> Option<Vec<usize>> {
        let Type::Record(record) = ty.unqualified() else { return None };
        self.records[*record].fields.iter().enumerate().find_map(|(position, field)| {
            let mut path = match &*field.name {
                "" => self.member(&field.ty, name)?,
                own => (own == name).then(Vec::new)?,
            };
            path.insert(0, position);
            Some(path)
        })
    }
}
