//! Bytes to text and back, so that a file keeps the form it was saved in.

use encoding_rs::{BIG5, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Plus a byte, the private-use character that stands for that byte where it is not UTF-8.
const STRAY_BYTES: u32 = 0x10_FE00;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Form {
    charset: Charset,
    byte_order_mark: bool,
}

#[derive(Clone, Copy, PartialEq, Debug)]
enum Charset {
    Utf8,
    /// UTF-8 into which a few bytes of a code page were pasted.
    StrayedUtf8,
    Utf16Le,
    Utf16Be,
    /// An East Asian code page, in a file where the second byte of some character looks like a backslash.
    DoubleByte(&'static Encoding),
    /// Any other code page that extends ASCII. It is read as Windows-1252, which gives every byte back unchanged.
    Legacy,
}

pub(super) fn decode(bytes: &[u8]) -> Result<(String, Form), String> {
    let (charset, mark) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err("this file is in UTF-32; save it as UTF-8".into());
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] => (eight_bit_charset(rest), 3),
        [0xFF, 0xFE, ..] => (Charset::Utf16Le, 2),
        [0xFE, 0xFF, ..] => (Charset::Utf16Be, 2),
        // Source text starts with ASCII.
        [1..0x80, 0, 1..0x80, 0, ..] => (Charset::Utf16Le, 0),
        [0, 1..0x80, 0, 1..0x80, ..] => (Charset::Utf16Be, 0),
        _ => (eight_bit_charset(bytes), 0),
    };
    let body = &bytes[mark..];
    let read_as = |encoding: &'static Encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(body);
        text.map(String::from).ok_or("this file starts like UTF-16, but is cut short or damaged")
    };
    let text = match charset {
        Charset::Utf8 | Charset::StrayedUtf8 => with_stand_ins(body),
        Charset::Utf16Le => read_as(UTF_16LE)?,
        Charset::Utf16Be => read_as(UTF_16BE)?,
        Charset::DoubleByte(encoding) => decode_pairs(body, encoding),
        Charset::Legacy => read_as(WINDOWS_1252)?,
    };
    if is_binary(&text) {
        return Err("this is a binary file, not source text".into());
    }
    Ok((text, Form { charset, byte_order_mark: mark > 0 }))
}

pub(super) fn encode(text: &str, form: Form) -> Result<Vec<u8>, String> {
    let mark = if form.byte_order_mark { "\u{FEFF}" } else { "" };
    let units = mark.encode_utf16().chain(text.encode_utf16());
    Ok(match form.charset {
        Charset::Utf8 => [mark, text].concat().into_bytes(),
        Charset::StrayedUtf8 => without_stand_ins(&[mark, text].concat()),
        Charset::Utf16Le => units.flat_map(u16::to_le_bytes).collect(),
        Charset::Utf16Be => units.flat_map(u16::to_be_bytes).collect(),
        Charset::DoubleByte(encoding) => [mark.as_bytes(), &encode_code_page(text, encoding)?].concat(),
        Charset::Legacy => [mark.as_bytes(), &encode_code_page(text, WINDOWS_1252)?].concat(),
    })
}

/// A compiler converts UTF-16 to a code page that is not known, and an editor may have replaced a byte that it could not read.
pub(super) fn as_compiled(text: &str, form: Form) -> Option<Vec<u8>> {
    match form.charset {
        Charset::Utf8 => Some(text.into()),
        Charset::Utf16Le | Charset::Utf16Be => None,
        _ if text.contains(char::REPLACEMENT_CHARACTER) => None,
        _ => encode(text, Form { byte_order_mark: false, ..form }).ok(),
    }
}

fn encode_code_page(text: &str, encoding: &'static Encoding) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(text.len());
    for piece in text.split_inclusive(|character| stray_byte(character).is_some()) {
        let stray = piece.chars().next_back().and_then(stray_byte);
        match encoding.encode(piece.trim_end_matches(|character| stray_byte(character).is_some())) {
            (plain, _, false) => bytes.extend(plain.iter().copied().chain(stray)),
            _ => return Err("the new text does not fit the file's code page; save it as UTF-8".into()),
        }
    }
    Ok(bytes)
}

/// The bytes of each character.
fn characters<'a>(mut bytes: &'a [u8], encoding: &'static Encoding) -> impl Iterator<Item = &'a [u8]> {
    std::iter::from_fn(move || {
        let first = *bytes.first()?;
        let is_half_width_kana = encoding == SHIFT_JIS && (0xA1..=0xDF).contains(&first);
        bytes.split_off(..if first > 0x80 && !is_half_width_kana { bytes.len().min(2) } else { 1 })
    })
}

/// A character with two encodings gets stand-ins in the one that would not come back.
fn decode_pairs(bytes: &[u8], encoding: &'static Encoding) -> String {
    let mut text = String::with_capacity(bytes.len());
    for own in characters(bytes, encoding) {
        let character = encoding.decode_without_bom_handling(own).0;
        if *encoding.encode(&character).0 == *own {
            text.push_str(&character);
        } else {
            text.extend(own.iter().filter_map(|byte| stand_in(*byte)));
        }
    }
    text
}

/// In a Western code page, a letter before a real backslash looks the same, so it takes two signs of three.
fn hides_backslash(bytes: &[u8], encoding: &'static Encoding) -> bool {
    let mut characters = characters(bytes, encoding).peekable();
    let mut follows_pair = false;
    while let Some(own) = characters.next() {
        if let [first, b'\\'] = *own {
            let (is_no_letter, ends_line) =
                (first < 0xA0, matches!(characters.peek(), Some([b'\r' | b'\n'])));
            if u8::from(is_no_letter) + u8::from(follows_pair) + u8::from(ends_line) >= 2 {
                return encoding.decode_without_bom_handling_and_without_replacement(bytes).is_some();
            }
        }
        follows_pair = own.len() == 2;
    }
    false
}

fn eight_bit_charset(bytes: &[u8]) -> Charset {
    if str::from_utf8(bytes).is_ok() {
        return Charset::Utf8;
    }
    if let Some(encoding) = [SHIFT_JIS, BIG5, GBK].into_iter().find(|own| hides_backslash(bytes, own)) {
        return Charset::DoubleByte(encoding);
    }
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let wide = || bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|own| !own.is_ascii());
    let is_mostly_utf8 = wide().count() >= strays && wide().all(|own| stray_byte(own).is_none());
    if is_mostly_utf8 { Charset::StrayedUtf8 } else { Charset::Legacy }
}

fn with_stand_ins(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().filter_map(|byte| stand_in(*byte)));
    }
    text
}

fn without_stand_ins(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match stray_byte(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

fn stand_in(byte: u8) -> Option<char> {
    char::from_u32(STRAY_BYTES + u32::from(byte))
}

fn stray_byte(character: char) -> Option<u8> {
    u32::from(character).checked_sub(STRAY_BYTES)?.try_into().ok()
}

/// A stray control character is left for the front end to name.
fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| matches!(byte, 1..=8 | 14..=31)).count();
    text.contains('\0') || (controls > 4 && controls * 20 > text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_of_a_code_page_comes_back() {
        let bytes: Vec<u8> = (b' '..=0xFF).collect();
        let (text, form) = decode(&bytes).unwrap();
        assert_eq!(encode(&text, form).unwrap(), bytes);
        assert!(encode("≤", form).is_err());
    }

    #[test]
    fn a_stray_byte_spoils_no_name_and_comes_back() {
        let bytes = ["var größe = 1; // caf".as_bytes(), b"\xE9"].concat();
        let (text, form) = decode(&bytes).unwrap();
        assert!(text.starts_with("var größe"));
        assert_eq!(encode(&text, form).unwrap(), bytes);
    }

    #[test]
    fn the_second_byte_of_a_character_is_no_backslash() {
        for (encoding, text) in [(SHIFT_JIS, "// 可能\nx"), (SHIFT_JIS, "// 表\r\nx"), (BIG5, "// 成功\nx")]
        {
            let bytes = encoding.encode(text).0;
            let (read, form) = decode(&bytes).unwrap();
            assert!(!read.contains('\\'), "{read}");
            assert_eq!(encode(&read, form).unwrap(), *bytes);
        }
        let twice_encoded = b"// \x87\x90\x94\x5C\n";
        let (read, form) = decode(twice_encoded).unwrap();
        assert_eq!((read.contains('\\'), &*encode(&read, form).unwrap()), (false, &twice_encoded[..]));
        assert_eq!(decode(b"#define A caf\xE9\\\n").unwrap().0, "#define A café\\\n");
    }

    #[test]
    fn each_unicode_form_is_recognised() {
        for charset in [Charset::Utf8, Charset::Utf16Le, Charset::Utf16Be] {
            for byte_order_mark in [false, true] {
                let form = Form { charset, byte_order_mark };
                let text = "// é 🦀\r\n".to_owned();
                assert_eq!(decode(&encode(&text, form).unwrap()), Ok((text, form)));
            }
        }
    }
}
