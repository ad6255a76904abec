//! What a format of `printf` does with its arguments, and how much it prints.

/// One conversion. Each takes one argument.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Conversion {
    /// `%s`, with its precision.
    Text(Option<u64>),
    /// An `int` or an `unsigned`.
    Digits {
        radix: u8,
        signed: bool,
    },
    Character,
    Other,
}

#[derive(PartialEq, Eq, Debug, Default)]
pub(super) struct Format {
    /// How many characters are printed as they stand.
    pub literal: u64,
    /// Each with its least width.
    pub conversions: Vec<(Conversion, u64)>,
}

/// Whether it has a `%n`, which stores through its argument.
pub(super) fn stores(text: &str) -> bool {
    text.replace("%%", "")
        .split('%')
        .skip(1)
        .any(|rest| rest.trim_start_matches(|own| "$0123456789hlLjzt".contains(own)).starts_with('n'))
}

/// `None` for one that is not understood, such as one with numbered arguments.
pub(super) fn parse(text: &[u32]) -> Option<Format> {
    let mut rest = text.iter().map(|unit| *unit as u8).take_while(|byte| *byte != 0).peekable();
    let mut format = Format::default();
    while let Some(byte) = rest.next() {
        if byte != b'%' || rest.next_if_eq(&b'%').is_some() {
            format.literal += 1;
            continue;
        }
        let middle: String =
            std::iter::from_fn(|| rest.next_if(|own| b"-+ #'*.0123456789hlLjzt".contains(own)))
                .map(char::from)
                .collect();
        let number = |text: &str| if text.is_empty() { Some(0) } else { text.parse::<u64>().ok() };
        let (width, precision) =
            middle.split_once('.').map_or((&*middle, None), |(own, rest)| (own, Some(rest)));
        let width = number(width.trim_start_matches('-'));
        let conversion = match (rest.next()?, width, precision.map(number)) {
            (b's', Some(_), None) => Conversion::Text(None),
            (b's', Some(_), Some(Some(most))) => Conversion::Text(Some(most)),
            _ if middle.contains('+') => Conversion::Other,
            (b'd' | b'i', Some(_), None) => Conversion::Digits { radix: 10, signed: true },
            (b'u', Some(_), None) => Conversion::Digits { radix: 10, signed: false },
            (b'x' | b'X', Some(_), None) => Conversion::Digits { radix: 16, signed: false },
            (b'c', Some(_), None) => Conversion::Character,
            (letter, ..) if b"diouxXeEfFgGaAcp".contains(&letter) => Conversion::Other,
            _ => return None,
        };
        format.conversions.extend(middle.matches('*').map(|_| (Conversion::Other, 0)));
        format.conversions.push((conversion, width.unwrap_or(0)));
    }
    Some(format)
}
