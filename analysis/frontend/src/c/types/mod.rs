//! The types of C, and the integer cells that an object is modelled by.

mod arithmetic;
mod layout;

use std::sync::Arc;

use holds_program::IntType;

pub(super) use self::arithmetic::{Flavour, Floating, Integer, Precision, Rank};
pub(super) use self::layout::{Layout, Member, Packing};
use super::ast::ObjectId;
use super::build::Abi;
use super::limits;

pub(super) const BOOL: IntType = IntType { bits: 1, signed: false };

/// `const` and `restrict` are left out, and so are the types of a function's parameters.
#[derive(Clone, PartialEq, Debug)]
pub(super) enum Type {
    Void,
    Bool,
    Int(Integer),
    /// An integer of ACSL, which has no bounds.
    Mathematical,
    Float(Floating),
    Pointer(Arc<Type>),
    Array(Arc<Type>, Length),
    /// A struct or a union, by its place in `Types::records`.
    Record(usize),
    /// With its result.
    Function(Arc<Type>),
    /// An object whose value is not modelled. No expression has this type: it is dropped when an object is named.
    Volatile(Arc<Type>),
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
    /// 0 until it is defined.
    pub depth: usize,
}

#[derive(Clone)]
pub(super) struct Field {
    /// Empty for a struct or union whose members count as those of the outer one.
    pub name: Arc<str>,
    pub ty: Type,
    /// Even if its type is not known, it is then an integer.
    pub is_bit_field: bool,
    /// In bytes. It means something only if the record has a layout.
    pub offset: u64,
    /// Its first cell among those of the record; `None` if it has none.
    pub cell: Option<usize>,
}

/// One integer within an object, or one integer field across all elements of the arrays around it.
#[derive(Clone, PartialEq)]
pub(super) struct Shape {
    /// Such as `.corner.x`.
    pub path: String,
    pub ty: IntType,
    /// Of the arrays around it, outermost first.
    pub lengths: Vec<Length>,
    /// It is written `name[i]`, if it is in an array at all.
    pub nameable: bool,
    /// If it is one of a pointer's numbers. These have no bounds, whatever `ty` says.
    pub part: Option<Part>,
}

/// The cells of a pointer to data, in their order.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Part {
    Block,
    Offset,
    Extent,
    Kind,
    Failed,
}

const PARTS: [Part; 5] = [Part::Block, Part::Offset, Part::Extent, Part::Kind, Part::Failed];

impl Shape {
    pub fn graph_type(&self) -> holds_program::Type {
        if self.part.is_some() { holds_program::Type::Int } else { holds_program::Type::Machine(self.ty) }
    }

    /// Pointers within arrays are not.
    pub fn is_tracked(&self) -> bool {
        self.part.is_none() || self.lengths.is_empty()
    }
}

impl Type {
    pub fn pointer(self) -> Type {
        Type::Pointer(self.into())
    }

    pub fn volatile(self) -> Type {
        if matches!(self, Type::Volatile(_)) { self } else { Type::Volatile(self.into()) }
    }

    pub fn unqualified(&self) -> &Type {
        match self {
            Type::Volatile(inner) => inner.unqualified(),
            _ => self,
        }
    }

    /// What a pointer to data points to.
    pub fn pointee(&self) -> Option<&Type> {
        match self {
            Type::Pointer(pointee) if !matches!(**pointee, Type::Function(_)) => Some(pointee),
            _ => None,
        }
    }

    pub fn fixed_length(&self) -> Option<u64> {
        if let Type::Array(_, Length::Fixed(length)) = self { Some(*length) } else { None }
    }

    pub fn machine(&self) -> Option<IntType> {
        match self {
            Type::Bool => Some(BOOL),
            Type::Int(integer) => Some(integer.machine),
            _ => None,
        }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Type::Bool | Type::Int(_) | Type::Mathematical)
    }

    /// Whether C takes the two for the same type. `None` if that depends on what `Type` leaves out.
    pub fn is_compatible(&self, other: &Type) -> Option<bool> {
        let unless_different = |answer: Option<bool>| answer.filter(|same| !same);
        match (self.unqualified(), other.unqualified()) {
            (Type::Unknown, _) | (_, Type::Unknown) => None,
            (Type::Int(own), Type::Int(other)) => own.is_compatible(*other),
            (Type::Pointer(own), Type::Pointer(other)) | (Type::Function(own), Type::Function(other)) => {
                unless_different(own.is_compatible(other))
            }
            (Type::Array(own, Length::Fixed(a)), Type::Array(other, Length::Fixed(b))) => {
                if a == b {
                    own.is_compatible(other)
                } else {
                    Some(false)
                }
            }
            (Type::Array(own, _), Type::Array(other, _)) => unless_different(own.is_compatible(other)),
            (Type::Float(own), Type::Float(other)) => (own.precision != Precision::Other
                && other.precision != Precision::Other)
                .then(|| own == other),
            (own, other) => Some(own == other),
        }
    }
}

pub(super) struct Types {
    pub abi: Abi,
    pub records: Vec<Record>,
}

impl Types {
    pub fn new(abi: Abi) -> Types {
        Types { abi, records: Vec::new() }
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

    /// Completes a record.
    pub fn define(&mut self, record: usize, members: Vec<Member>, packing: Option<Packing>) {
        let is_union = self.records[record].is_union;
        let (layout, offsets) = packing.and_then(|packing| self.arrange(&members, is_union, packing)).unzip();
        let mut offsets = offsets.unwrap_or_default().into_iter();
        let field = |member: Member| {
            let (is_bit_field, offset) = (member.bits.is_some(), offsets.next().unwrap_or(0));
            Some(Field { name: member.name?, ty: member.ty, is_bit_field, offset, cell: None })
        };
        let (mut fields, mut cells): (Vec<_>, Vec<Shape>) =
            (members.into_iter().filter_map(field).collect(), Vec::new());
        for field in fields.iter_mut().filter(|_| !is_union) {
            let own = self.cells(&field.ty);
            let open_ended =
                own.iter().flat_map(|cell| &cell.lengths).any(|n| !matches!(n, Length::Fixed(1..)));
            let integers = cells.iter().chain(&own).filter(|cell| cell.part.is_none()).count();
            let is_small = integers <= limits::FIELDS
                && (cells.len() + own.len() - integers) / PARTS.len() <= limits::POINTER_FIELDS;
            if !own.is_empty() && !open_ended && is_small {
                field.cell = Some(cells.len());
                let dot = if field.name.is_empty() { "" } else { "." };
                let within =
                    |cell: Shape| Shape { path: format!("{dot}{}{}", field.name, cell.path), ..cell };
                cells.extend(own.into_iter().map(within));
            }
        }
        let depth = 1 + fields.iter().map(|field| self.depth(&field.ty)).max().unwrap_or(0);
        self.records[record] = Record { is_union, fields, layout, cells, depth };
    }

    /// Pointers to functions, floats, unions and volatile objects have none.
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
            _ if ty.pointee().is_some() => Vec::from(PARTS.map(|part| {
                let path = format!("#{part:?}").to_lowercase();
                Shape { path, ty: BOOL, lengths: Vec::new(), nameable: false, part: Some(part) }
            })),
            _ => {
                let shape =
                    |ty| Shape { path: String::new(), ty, lengths: Vec::new(), nameable: true, part: None };
                ty.machine().map(shape).into_iter().collect()
            }
        }
    }

    pub fn cell_count(&self, ty: &Type) -> usize {
        match ty {
            Type::Record(record) => self.records[*record].cells.len(),
            Type::Array(element, _) => self.cell_count(element),
            _ if ty.pointee().is_some() => PARTS.len(),
            _ => usize::from(ty.machine().is_some()),
        }
    }

    /// Whether it has a flexible array member, or one of the short arrays that stand for that.
    pub fn ends_in_array(&self, ty: &Type) -> bool {
        let Type::Record(record) = ty else { return false };
        self.records[*record].fields.last().is_some_and(|last| {
            matches!(last.ty, Type::Array(_, Length::Unknown | Length::Fixed(0 | 1)))
                || self.ends_in_array(&last.ty)
        })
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
