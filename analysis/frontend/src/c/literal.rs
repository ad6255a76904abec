//! The values of number, character and string literals.

use holds_domains::Num;
use holds_program::{IntType, Unary};

use super::token::{Kind, Token};
use super::types::{CHAR, INT};

pub(super) enum Number {
    Integer(u64, IntType),
    Floating,
}

/// `None` for a malformed number, or one that no type holds. `int` and `long` have the given widths.
pub(super) fn number(text: &str, int: u8, long: u8) -> Option<Number> {
    let text = text.replace('\'', "").to_ascii_lowercase();
    let (radix, rest) = split_radix(&text);
    if rest.contains(['.', if radix == 16 { 'p' } else { 'e' }]) {
        return Some(Number::Floating);
    }
    let digits = rest.trim_end_matches(['u', 'l']);
    let value = u64::from_str_radix(digits, radix).ok()?;
    let suffix = &rest[digits.len()..];
    let unsigned = suffix.contains('u');
    let widths = [int, long, 64];
    let mut types = (widths.get(suffix.matches('l').count()..)?.iter())
        .flat_map(|&bits| [true, false].map(|signed| IntType { bits, signed }))
        .filter(|ty| if ty.signed { !unsigned } else { unsigned || radix != 10 });
    let fitting = types.find(|ty| u128::from(value) >> (ty.bits - u8::from(ty.signed)) == 0);
    Some(Number::Integer(value, fitting?))
}

/// Whether a number that has no type is well-formed, and so only too large.
pub(super) fn is_too_large(text: &str) -> bool {
    let text = text.replace('\'', "").to_ascii_lowercase();
    let (radix, rest) = split_radix(&text);
    let digits = rest.trim_end_matches(['u', 'l']);
    digits.len() > 15 && digits.chars().all(|digit| digit.is_digit(radix))
}

fn split_radix(text: &str) -> (u32, &str) {
    match text.as_bytes() {
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', b'b', ..] => (2, &text[2..]),
        [b'0', ..] => (8, text),
        _ => (10, text),
    }
}

/// The value and type of a character constant of one character.
pub(super) fn character(text: &str) -> Option<(Num, IntType)> {
    let unit = if text.starts_with("u8") { IntType { signed: false, ..CHAR } } else { unit_type(text) };
    let [only] = units(text, unit)[..] else { return None };
    Some((Unary::Wrap(unit).apply(&Num::int(only.into())), if unit == CHAR { INT } else { unit }))
}

/// Of string literals in a row: the type of an element, and the elements before the final 0 if they are known.
pub(super) fn string(tokens: &[Token]) -> (IntType, Option<Vec<u32>>) {
    let literals = || tokens.iter().filter(|token| token.kind == Kind::String);
    let unit = literals().map(|token| unit_type(&token.text)).find(|unit| *unit != CHAR).unwrap_or(CHAR);
    let known = literals().count() == tokens.len();
    (unit, known.then(|| literals().flat_map(|token| units(&token.text, unit)).collect()))
}

fn unit_type(literal: &str) -> IntType {
    match literal.as_bytes() {
        [b'L', ..] => INT,
        [b'U', ..] => IntType { bits: 32, signed: false },
        [b'u', b'"' | b'\'', ..] => IntType { bits: 16, signed: false },
        _ => CHAR,
    }
}

/// What stands between the quotes, in UTF-8, UTF-16 or UTF-32.
fn units(text: &str, unit: IntType) -> Vec<u32> {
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
                _ => "abtnvfre".find(escape).map_or(escape, |at| b"\x07\x08\t\n\x0b\x0c\r\x1b"[at].into()),
            };
        }
        match unit.bits {
            8 => units.extend(next.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
            16 => units.extend(next.encode_utf16(&mut [0; 2]).iter().copied().map(u32::from)),
            _ => units.push(next.into()),
        }
    }
    units
}
