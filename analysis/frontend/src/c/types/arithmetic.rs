//! The integer and floating types of the target, and the conversions between them.

use holds_program::IntType;

use super::{Type, Types};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(in crate::c) struct Integer {
    pub machine: IntType,
    pub rank: Rank,
    pub flavour: Flavour,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(in crate::c) enum Rank {
    Char,
    Short,
    Int,
    Long,
    LongLong,
    Int128,
    /// Wider than any type of C, for a result that must be exact.
    Exact,
}

/// What tells apart types of one rank and sign.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(in crate::c) enum Flavour {
    Basic,
    PlainChar,
    /// By the token at which it is defined.
    Enum(usize),
    BitField,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(in crate::c) struct Floating {
    pub precision: Precision,
    pub complex: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(in crate::c) enum Precision {
    Float,
    Double,
    LongDouble,
    /// One that Holds does not tell from the rest, and whose size it does not know.
    Other,
}

impl Integer {
    pub fn is_compatible(self, other: Integer) -> Option<bool> {
        let is_alike = (self.rank, self.machine) == (other.rank, other.machine);
        match (self.flavour, other.flavour) {
            // Compilers disagree on the type of a bit-field.
            (Flavour::BitField, _) | (_, Flavour::BitField) => None,
            (Flavour::Enum(_), Flavour::Basic) | (Flavour::Basic, Flavour::Enum(_)) => Some(is_alike),
            (own, other) => Some(is_alike && own == other),
        }
    }
}

impl Rank {
    pub const STANDARD: [Rank; 5] = [Rank::Char, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong];
}

impl Precision {
    pub fn real(self) -> Type {
        Type::Float(Floating { precision: self, complex: false })
    }
}

impl Types {
    pub fn machine(&self, rank: Rank, signed: bool) -> IntType {
        let bits = match rank {
            Rank::Char => 8,
            Rank::Short => 16,
            Rank::Int => self.abi.int_bits,
            Rank::Long => self.abi.long_bits,
            Rank::LongLong => 64,
            Rank::Int128 => 128,
            Rank::Exact => 200,
        };
        IntType { bits, signed }
    }

    pub fn integer(&self, rank: Rank, signed: bool) -> Type {
        Type::Int(Integer { machine: self.machine(rank, signed), rank, flavour: Flavour::Basic })
    }

    pub fn int(&self) -> Type {
        self.integer(Rank::Int, true)
    }

    pub fn char(&self) -> Type {
        let machine = self.machine(Rank::Char, self.abi.signed_char);
        Type::Int(Integer { machine, rank: Rank::Char, flavour: Flavour::PlainChar })
    }

    /// `size_t`, or with a sign `ptrdiff_t`.
    pub fn size(&self, signed: bool) -> Type {
        self.integer(self.abi.size, signed)
    }

    /// `int8_t` and its like.
    pub fn with_bits(&self, bits: u8, signed: bool) -> Type {
        match [8, 16, 32, 64].iter().position(|own| *own == bits) {
            Some(position) => self.integer(self.abi.exact[position], signed),
            None if bits == 128 => self.integer(Rank::Int128, signed),
            None => Type::Unknown,
        }
    }

    pub fn promoted(&self, ty: &Type) -> Type {
        match ty {
            Type::Bool => self.int(),
            Type::Int(own) if own.rank <= Rank::Int || own.machine.bits < self.abi.int_bits => {
                self.integer(Rank::Int, own.machine.signed || own.machine.bits < self.abi.int_bits)
            }
            Type::Int(own) => Type::Int(Integer { flavour: Flavour::Basic, ..*own }),
            _ => ty.clone(),
        }
    }

    /// The type that the usual arithmetic conversions give two operands.
    pub fn common(&self, left: &Type, right: &Type) -> Type {
        match (self.promoted(left), self.promoted(right)) {
            (Type::Int(a), Type::Int(b)) => {
                let widest = std::cmp::max_by_key(a.machine, b.machine, |ty| (ty.bits, !ty.signed));
                self.integer(a.rank.max(b.rank), widest.signed)
            }
            (a, b) if a.is_integer() && b.is_integer() => Type::Mathematical,
            (Type::Unknown, _) | (_, Type::Unknown) => Type::Unknown,
            (Type::Float(a), Type::Float(b)) => Type::Float(Floating {
                precision: a.precision.max(b.precision),
                complex: a.complex || b.complex,
            }),
            (a, b) if a == b || b.is_integer() => a,
            (a, b) if a.is_integer() => b,
            _ => Type::Unknown,
        }
    }
}
