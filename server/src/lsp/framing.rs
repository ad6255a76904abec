//! Messages from bytes, forgiving what real clients get wrong. No frame ends the session.

use std::io::{self, BufRead, Read};

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Id, Request, Response};

const MAX_HEADER_BYTES: u64 = 64 << 10;
const MAX_FRAME_MEBIBYTES: u64 = 128;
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
const ILLEGAL_IN_PATHS: &AsciiSet = &ILLEGAL_IN_URIS.add(b'[').add(b']');

pub(super) enum Incoming {
    /// A request or a notification.
    Request(Request),
    Response(Response),
    /// The error to answer with.
    Malformed(Response),
}

/// `None` when the input has ended.
pub(super) fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let unreadable = |why: String| Some(malformed(Id::Null, ErrorCode::ParseError, why));
    let Some(length) = read_headers(input)? else {
        return unreadable("a frame has no valid Content-Length header".into());
    };
    let mut frame = input.take(length);
    if length > MAX_FRAME_MEBIBYTES << 20 {
        io::copy(&mut frame, &mut io::sink()).ok()?;
        return unreadable(format!("a frame is larger than the limit of {MAX_FRAME_MEBIBYTES} MiB"));
    }
    let mut body = Vec::new();
    frame.read_to_end(&mut body).ok().filter(|read| *read as u64 == length)?;
    match serde_json::from_slice(&body).or_else(|_| serde_json::from_slice(repair_unicode(&mut body))) {
        Ok(message) => Some(classify(message)),
        Err(error) => unreadable(format!("a frame is not valid JSON: {error}")),
    }
}

pub(super) fn frame(message: &impl serde::Serialize) -> Vec<u8> {
    let body = serde_json::to_vec(message).expect("a message has only string keys");
    [format!("Content-Length: {}\r\n\r\n", body.len()).into_bytes(), body].concat()
}

/// The length that the headers give, if any; `None` when the input has ended.
fn read_headers(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut started) = (None, false);
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|read| *read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // The header may follow the rest of a frame whose length was too small.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        }
        match line.trim().is_empty() {
            true if started => return Some(length),
            blank => started |= !blank,
        }
    }
}

fn classify(mut message: Value) -> Incoming {
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok()).unwrap_or(Id::Null);
    if message.get("method").is_none() {
        if let Some(error) = message.get("error") {
            let error = serde_json::from_value(error.clone()).unwrap_or_else(|_| Error::internal_error());
            return Incoming::Response(Response::from_error(id, error));
        }
        return match message.get_mut("result") {
            Some(result) => Incoming::Response(Response::from_ok(id, result.take())),
            None => malformed(id, ErrorCode::InvalidRequest, "a message has no method and no result".into()),
        };
    }
    repair_values(&mut message);
    match serde_json::from_value(message) {
        Ok(request) => Incoming::Request(request),
        Err(error) => malformed(id, ErrorCode::InvalidRequest, error.to_string()),
    }
}

fn malformed(id: Id, code: ErrorCode, message: String) -> Incoming {
    Incoming::Malformed(Response::from_error(id, Error { code, message: message.into(), data: None }))
}

/// Replaces what is not Unicode by text of the same width in UTF-8 and UTF-16, so that later edits fit.
fn repair_unicode(body: &mut [u8]) -> &[u8] {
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

/// A notification that does not fit its type is dropped in silence, and with it the user's edit.
fn repair_values(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(repair_values),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), &*field) {
                    ("line" | "character", Value::Number(number)) => {
                        *field = (number.as_f64().unwrap_or(0.0).clamp(0.0, MAX_COORDINATE) as u32).into();
                    }
                    ("uri" | "rootUri", Value::String(uri)) => {
                        let illegal =
                            if uri.starts_with("file:///") { ILLEGAL_IN_PATHS } else { ILLEGAL_IN_URIS };
                        *field = utf8_percent_encode(uri, illegal).to_string().into();
                    }
                    _ => repair_values(field),
                }
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_and_stray_bytes_are_replaced() {
        let mut body =
            [br#""\ud83e\udd80 \ud83e \udd80\ud83e\udd80 \\ud83e "#, &b"\xED\xA0\x80 \xE9\""[..]].concat();
        let text: String = serde_json::from_slice(repair_unicode(&mut body)).unwrap();
        assert_eq!(text, "🦀 \u{FFFD} \u{FFFD}🦀 \\ud83e \u{FFFD} ?");
    }
}
