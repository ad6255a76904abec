//! The conversions in a format of `scanf`.

use super::build::Abi;

pub(super) struct Format {
    /// One for each argument after the format.
    pub stores: Vec<Store>,
    /// Input can fail to match before anything is stored, which makes the result 0.
    pub may_mismatch: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Store {
    /// With the most characters that it reads, if there is a limit.
    Integer { bits: u8, radix: u32, width: Option<u32> },
    /// `%n`, which does not count towards the result.
    Position,
    /// Text, a float, a pointer, or a character that cannot be just any.
    Other,
}

/// `None` for a format that is not understood.
pub(super) fn parse(mut rest: &str, abi: &Abi) -> Option<Format> {
    let mut format = Format { stores: Vec::new(), may_mismatch: false };
    // White space and most conversions read all that they can, which rules out some next characters.
    let mut after_greedy = false;
    while let Some((literal, directive)) = rest.split_once('%') {
        let (skips, directive) = directive.strip_prefix('*').map_or((false, directive), |own| (true, own));
        let (width, directive) = directive.split_at(directive.find(|own: char| !own.is_ascii_digit())?);
        let (size, directive) = directive.split_at(directive.find(|own| !"hljztLq".contains(own))?);
        let (letter, after) = directive.split_at_checked(1)?;
        let width = if width.is_empty() { None } else { Some(width.parse().ok().filter(|own| *own > 0)?) };
        let bits = match size {
            "hh" => 8,
            "h" => 16,
            "" => abi.int_bits,
            "l" => abi.long_bits,
            "z" | "t" => abi.pointer_bits,
            _ => 64,
        };
        rest = if letter == "[" { after_set(after)? } else { after };
        if format.stores.iter().all(|store| *store == Store::Position) {
            format.may_mismatch |= !literal.trim().is_empty() || !matches!(letter, "c" | "s" | "n");
        }
        let is_restricted = literal.chars().last().map_or(after_greedy, char::is_whitespace);
        after_greedy = if letter == "n" { is_restricted } else { !matches!(letter, "c" | "%") };
        let store = match letter {
            "%" => continue,
            "d" | "i" | "u" => Store::Integer { bits, radix: 10, width },
            "x" | "X" => Store::Integer { bits, radix: 16, width },
            "o" => Store::Integer { bits, radix: 8, width },
            "c" if !is_restricted && size.is_empty() && width.is_none_or(|width| width == 1) => {
                Store::Integer { bits: 8, radix: 256, width: None }
            }
            "n" => Store::Position,
            _ if "cs[paAeEfFgG".contains(letter) => Store::Other,
            _ => return None,
        };
        format.stores.extend((!skips).then_some(store));
    }
    Some(format)
}

/// A `]` that comes first is a member of the set.
fn after_set(set: &str) -> Option<&str> {
    let mut members = set.strip_prefix('^').unwrap_or(set).chars();
    members.next()?;
    Some(members.as_str().split_once(']')?.1)
}
