//! Sizes, alignments, and the places of fields.

use std::sync::Arc;

use super::{Length, Precision, Rank, Type, Types};
use crate::c::build::BitFields;

/// In bytes.
#[derive(Clone, Copy)]
pub(in crate::c) struct Layout {
    pub size: u64,
    pub alignment: u64,
}

/// A member of a struct or union, as it is declared.
pub(in crate::c) struct Member {
    /// `None` for a bit-field that only pads.
    pub name: Option<Arc<str>>,
    /// That of its value.
    pub ty: Type,
    /// For a bit-field, that of the type that it is declared with.
    pub layout: Option<Layout>,
    pub bits: Option<u64>,
    pub packed: bool,
    /// What an attribute asks for.
    pub aligned: Option<u64>,
}

/// What attributes, pragmas and flags ask of a whole record.
#[derive(Clone, Copy, Default)]
pub(in crate::c) struct Packing {
    pub packed: bool,
    /// From `#pragma pack`: the most that a member is aligned to.
    pub most: Option<u64>,
    pub aligned: Option<u64>,
}

impl Types {
    pub fn layout(&self, ty: &Type) -> Option<Layout> {
        let scalar = |size: u64| Layout { size, alignment: size.min(self.abi.scalar_alignment) };
        match ty {
            Type::Void | Type::Bool => Some(scalar(1)),
            Type::Int(integer) => Some(scalar(u64::from(integer.machine.bits.div_ceil(8)))),
            Type::Float(floating) => {
                let part = match (floating.precision, self.abi.long_double_bytes) {
                    (Precision::Float, _) => scalar(4),
                    (Precision::Double, _) => scalar(self.abi.double_bytes),
                    (Precision::LongDouble, 12) => Layout { size: 12, alignment: 4 },
                    (Precision::LongDouble, 16) => Layout { size: 16, alignment: 16 },
                    (Precision::LongDouble, size) => scalar(size),
                    (Precision::Other, _) => return None,
                };
                Some(Layout { size: part.size << u8::from(floating.complex), ..part })
            }
            Type::Pointer(_) => Some(scalar(u64::from(self.abi.pointer_bits / 8))),
            Type::Volatile(inner) => self.layout(inner),
            Type::Array(element, Length::Fixed(length)) => {
                let element = self.layout(element)?;
                Some(Layout { size: element.size.checked_mul(*length)?, ..element })
            }
            Type::Record(record) => self.records[*record].layout,
            Type::Array(..) | Type::Mathematical | Type::Function(_) | Type::Unknown => None,
        }
    }

    /// `_Alignof`. Not known where `_Atomic`, which is not told from `volatile`, would raise it to the size.
    pub fn alignment(&self, ty: &Type) -> Option<u64> {
        if let Type::Array(element, _) = ty {
            return self.alignment(element);
        }
        if self.abi.disputes_short && matches!(ty.unqualified(), Type::Int(own) if own.rank == Rank::Short) {
            return None;
        }
        let Layout { size, alignment } = self.layout(ty)?;
        let may_be_raised =
            matches!(size, 2 | 4 | 8 | 16) && alignment < size.min(self.abi.biggest_alignment);
        (!may_be_raised || !matches!(ty, Type::Volatile(_))).then_some(alignment)
    }

    /// GCC's `__alignof__`, where it is the same as `_Alignof`.
    pub fn preferred_alignment(&self, ty: &Type) -> Option<u64> {
        let alignment = self.alignment(ty)?;
        match ty.unqualified() {
            Type::Array(element, _) => self.preferred_alignment(element),
            Type::Int(_) | Type::Float(_) if self.abi.scalar_alignment == 4 && self.layout(ty)?.size > 4 => {
                None
            }
            _ => Some(alignment),
        }
    }

    /// The record's layout, and the offset of each member.
    pub(super) fn arrange(
        &self,
        members: &[Member],
        is_union: bool,
        packing: Packing,
    ) -> Option<(Layout, Vec<u64>)> {
        // Counted in bits until the end.
        let (mut end, mut alignment, mut offsets) = (0_u64, packing.aligned.unwrap_or(1), Vec::new());
        for member in members {
            let (own, next) = (member.layout?, if is_union { 0 } else { end });
            let packed = member.packed || packing.packed;
            let wanted = if packed { 1 } else { own.alignment }.max(member.aligned.unwrap_or(1));
            let granted = wanted.min(packing.most.unwrap_or(wanted));
            let (start, width) = match member.bits {
                None => (next.checked_next_multiple_of(granted * 8)?, own.size.checked_mul(8)?),
                Some(width) => {
                    let is_tight = packed || packing.most.is_some();
                    let is_disputed = member.aligned.is_some()
                        || width == 0 && (is_tight || is_union)
                        || packed && packing.most.is_some();
                    (self.abi.bit_fields != BitFields::Other && !is_disputed).then_some(())?;
                    let straddles = next % (own.alignment * 8) + width > own.size * 8;
                    let moves = width == 0 || straddles && !is_tight;
                    (if moves { next.checked_next_multiple_of(own.alignment * 8)? } else { next }, width)
                }
            };
            if member.name.is_some() || self.abi.bit_fields == BitFields::Arm {
                alignment = alignment.max(granted);
            }
            end = end.max(start.checked_add(width)?);
            offsets.push(start / 8);
        }
        Some((Layout { size: end.div_ceil(8).checked_next_multiple_of(alignment)?, alignment }, offsets))
    }
}
