//! Mending what real clients get wrong. A notification that does not fit its type would be dropped in
//! silence, and with it the user's edit.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde_json::{Value, json};
use tower_lsp_server::ls_types::Uri;

/// The protocol's `uinteger`.
const MAX_COORDINATE: f64 = i32::MAX as f64;
const ILLEGAL_IN_URIS: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// Replaces what is not Unicode by text of the same width in UTF-8 and UTF-16, so that later edits fit.
pub(super) fn unicode(body: &mut [u8]) -> &[u8] {
    let mut at = 0;
    while let Err(error) = str::from_utf8(&body[at..]) {
        at += error.valid_up_to();
        let is_surrogate = matches!(body[at..], [0xED, 0xA0..=0xBF, 0x80..=0xBF, ..]);
        let stand_in = if is_surrogate { "\u{FFFD}" } else { "?" };
        body[at..at + stand_in.len()].copy_from_slice(stand_in.as_bytes());
    }
    at = 0;
    while at < body.len() {
        at += match (escaped_unit(body, at), escaped_unit(body, at + 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 12,
            (Some(0xD800..=0xDFFF), _) => {
                body[at..at + 6].copy_from_slice(br"\uFFFD");
                6
            }
            _ => 1 + usize::from(body[at] == b'\\'),
        };
    }
    body
}

fn escaped_unit(body: &[u8], at: usize) -> Option<u16> {
    let digits = body.get(at..at + 6)?.strip_prefix(br"\u")?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// Makes a request or a notification fit its type, where its meaning is clear.
pub(super) fn message(message: &mut Value) {
    values(message);
    let Some(fields) = message.as_object_mut() else { return };
    match fields.get("method").and_then(Value::as_str) {
        Some("initialize") => fields.get_mut("params").into_iter().for_each(initialize),
        Some("initialized") => _ = fields.insert("params".into(), json!({})),
        Some("shutdown") => _ = fields.remove("params"),
        _ => {}
    }
}

/// One value that the types do not know would fail the request, and capabilities are looked up by path anyway.
fn initialize(params: &mut Value) {
    let Some(fields) = params.as_object_mut() else { return };
    let capabilities = fields.remove("capabilities");
    fields.insert("capabilities".into(), json!({"experimental": capabilities}));
    fields.remove("trace");
    if fields.get("rootUri").is_some_and(|root| root == "") {
        fields.remove("rootUri");
    }
}

fn values(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(values),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), &*field) {
                    ("line" | "character", Value::Number(number)) => {
                        *field = (number.as_f64().unwrap_or(0.0).clamp(0.0, MAX_COORDINATE) as u32).into();
                    }
                    ("uri" | "rootUri", Value::String(own)) => *field = uri(own).into(),
                    ("textDocument", document) if document.get("version") == Some(&Value::Null) => {
                        field["version"] = 0.into();
                        values(field);
                    }
                    _ => values(field),
                }
            }
        }
        _ => {}
    }
}

/// Escapes what no URI may hold and, if that is not enough, takes the delimiters for part of a name too.
fn uri(raw: &str) -> String {
    let escaped = utf8_percent_encode(raw, ILLEGAL_IN_URIS).to_string();
    if escaped.parse::<Uri>().is_ok() {
        return escaped;
    }
    let is_escape =
        |rest: &str| rest.get(1..3).is_some_and(|digits| digits.bytes().all(|own| own.is_ascii_hexdigit()));
    let piece = |(at, character): (usize, char)| match character {
        '%' if is_escape(&escaped[at..]) => character.to_string(),
        '%' | '#' | '[' | ']' => format!("%{:02X}", u32::from(character)),
        _ => character.to_string(),
    };
    escaped.char_indices().map(piece).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_and_stray_bytes_are_replaced() {
        let mut body =
            [br#""\ud83e\udd80 \ud83e \udd80\ud83e\udd80 \\ud83e "#, &b"\xED\xA0\x80 \xE9\""[..]].concat();
        let text: String = serde_json::from_slice(unicode(&mut body)).unwrap();
        assert_eq!(text, "🦀 \u{FFFD} \u{FFFD}🦀 \\ud83e \u{FFFD} ?");
    }

    #[test]
    fn a_name_with_delimiters_becomes_a_uri() {
        assert_eq!(uri("file:///a%20b/100%.toy"), "file:///a%20b/100%25.toy");
        assert_eq!(uri("file:/a#b#[c] é.toy"), "file:/a%23b%23%5Bc%5D%20%C3%A9.toy");
        assert_eq!(uri("cell://[::1]/a.toy#3"), "cell://[::1]/a.toy#3");
    }
}
