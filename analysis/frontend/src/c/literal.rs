//! The values of number, character and string literals.

use holds_domains::Num;
use holds_program::Unary;

use super::token::{Kind, Token};
use super::types::{Floating, Precision, Rank, Type, Types};

pub(super) enum Number {
    Integer(Integer),
    Floating(Floating),
    /// Well-formed, but of a type that is not modelled, such as `_BitInt`.
    Other,
    /// No type holds it.
    TooLarge,
}

/// Its type depends on the target.
pub(super) struct Integer {
    pub value: u64,
    pub unsigned: bool,
    decimal: bool,
    least: Rank,
    /// From a suffix of MSVC's, such as `i64`.
    bits: Option<u8>,
}

/// `None` for a malformed number.
pub(super) fn number(text: &str) -> Option<Number> {
    let text = text.replace('\'', "").to_ascii_lowercase();
    let (radix, rest) = match text.as_bytes() {
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', b'b', ..] => (2, &text[2..]),
        [b'0', ..] => (8, &text[..]),
        _ => (10, &text[..]),
    };
    if rest.contains(['.', if radix == 16 { 'p' } else { 'e' }]) {
        return Some(Number::Floating(floating(rest, radix)));
    }
    let (digits, suffix) = rest.split_at(rest.find(|own: char| !own.is_digit(radix)).unwrap_or(rest.len()));
    let (least, bits) = match suffix.replacen('u', "", 1).as_str() {
        _ if digits.is_empty() => return None,
        "" => (Rank::Int, None),
        "l" => (Rank::Long, None),
        "ll" => (Rank::LongLong, None),
        "wb" | "i" | "j" => return Some(Number::Other),
        other => (Rank::Int, Some(other.strip_prefix('i')?.parse().ok()?)),
    };
    let integer =
        |value| Integer { value, unsigned: suffix.contains('u'), decimal: radix == 10, least, bits };
    Some(u64::from_str_radix(digits, radix).map_or(Number::TooLarge, |value| Number::Integer(integer(value))))
}

fn floating(text: &str, radix: u32) -> Floating {
    let after_digits = text.rsplit_once('p').filter(|_| radix == 16).map_or(text, |(_, exponent)| exponent);
    let suffix = after_digits.trim_start_matches(|own: char| own.is_ascii_digit() || ".e+-".contains(own));
    let precision = match suffix.trim_matches(['i', 'j']) {
        "" => Precision::Double,
        "f" => Precision::Float,
        "l" => Precision::LongDouble,
        _ => Precision::Other,
    };
    Floating { precision, complex: suffix.contains(['i', 'j']) }
}

impl Integer {
    /// Whether Microsoft's compiler keeps it signed although it does not fit, as in `0xFFFFFFFFFFFFFFFFLL`.
    pub fn may_wrap(&self) -> bool {
        self.least == Rank::LongLong && !self.unsigned && i64::try_from(self.value).is_err()
    }

    /// The first type that holds it. In C89, a decimal number may be an `unsigned long`.
    pub fn ty(&self, types: &Types, is_c89: bool) -> Option<Type> {
        if let Some(bits) = self.bits {
            return Some(types.with_bits(bits, !self.unsigned));
        }
        let ranks = Rank::STANDARD.into_iter().filter(|rank| *rank >= self.least);
        let mut candidates =
            ranks.flat_map(|rank| [(rank, true), (rank, false)]).filter(|&(rank, signed)| {
                if signed {
                    !self.unsigned
                } else {
                    self.unsigned || !self.decimal || is_c89 && rank == Rank::Long
                }
            });
        let value = Num::from(i128::from(self.value));
        let (rank, signed) = candidates.find(|&(rank, signed)| value <= types.machine(rank, signed).max())?;
        Some(types.integer(rank, signed))
    }
}

/// The value and type of a character constant. `None` if compilers disagree on it.
pub(super) fn character(text: &str, types: &Types) -> Option<(Num, Type)> {
    let unit = if text.starts_with("u8") { types.integer(Rank::Char, false) } else { unit_type(text, types) };
    let (machine, is_plain) = (unit.machine()?, unit == types.char());
    let wrapped = |value: u32, ty: &Type| Some(Unary::Wrap(ty.machine()?).apply(&Num::int(value.into())));
    match units(text, machine.bits)[..] {
        [only] => Some((wrapped(only, &unit)?, if is_plain { types.int() } else { unit })),
        ref bytes @ [_, ..] if is_plain && bytes.len() <= usize::from(types.abi.int_bits / 8) => {
            let value = bytes.iter().fold(0, |value, byte| value << 8 | byte & 0xff);
            Some((wrapped(value, &types.int())?, types.int()))
        }
        _ => None,
    }
}

/// Of string literals in a row: the type of an element, and the elements before the final 0 if they are known.
pub(super) fn string(tokens: &[Token], types: &Types) -> (Type, Option<Vec<u32>>) {
    let literals = || tokens.iter().filter(|token| token.kind == Kind::String);
    let wide = literals().map(|token| unit_type(&token.text, types)).find(|unit| *unit != types.char());
    let unit = wide.unwrap_or_else(|| types.char());
    let bits = unit.machine().map_or(8, |machine| machine.bits);
    let known = literals().filter(|token| !token.inexact).count() == tokens.len();
    (unit, known.then(|| literals().flat_map(|token| units(&token.text, bits)).collect()))
}

fn unit_type(literal: &str, types: &Types) -> Type {
    match literal.as_bytes() {
        [b'L', ..] => types.integer(types.abi.wchar.0, types.abi.wchar.1),
        [b'U', ..] => types.integer(types.abi.char32, false),
        [b'u', b'"' | b'\'', ..] => types.with_bits(16, false),
        [b'u', b'8', ..] if types.abi.has_char8 => types.with_bits(8, false),
        _ => types.char(),
    }
}

/// What stands between the quotes, in UTF-8, UTF-16 or UTF-32.
fn units(text: &str, bits: u8) -> Vec<u32> {
    let open = text.find(['"', '\'']).unwrap_or(0);
    let mut rest = text.get(open + 1..text.len() - 1).unwrap_or("").chars().peekable();
    let mut units = Vec::new();
    while let Some(mut next) = rest.next() {
        if next == '\\' {
            let escape = rest.next().unwrap_or('\\');
            let mut digits = |radix: u32, most: usize, first: u32| {
                std::iter::from_fn(|| rest.next_if(|digit| digit.is_digit(radix))?.to_digit(radix))
                    .take(most)
                    .fold(first, |value, digit| value.wrapping_mul(radix).wrapping_add(digit))
            };
            next = match escape {
                'x' | '0'..='7' => {
                    units.push(match escape.to_digit(8) {
                        Some(first) => digits(8, 2, first),
                        None => digits(16, usize::MAX, 0),
                    });
                    continue;
                }
                'u' | 'U' => char::from_u32(digits(16, if escape == 'u' { 4 } else { 8 }, 0)).unwrap_or('?'),
                _ => {
                    "abtnvfreE".find(escape).map_or(escape, |at| b"\x07\x08\t\n\x0b\x0c\r\x1b\x1b"[at].into())
                }
            };
        }
        match bits {
            8 => units.extend(next.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
            16 => units.extend(next.encode_utf16(&mut [0; 2]).iter().copied().map(u32::from)),
            _ => units.push(next.into()),
        }
    }
    units
}
