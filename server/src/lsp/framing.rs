//! Messages from bytes. No frame ends the session.

use std::io::{self, BufRead, Read};

use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Id, Request, Response};

use super::repair;

const MAX_HEADER_BYTES: u64 = 64 << 10;
const MAX_FRAME_MEBIBYTES: u64 = 128;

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
    match serde_json::from_slice(&body).or_else(|_| serde_json::from_slice(repair::unicode(&mut body))) {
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
        if let Some((_, value)) =
            line.rsplit_once("content-length:").filter(|(before, _)| !before.ends_with('-'))
        {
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
    repair::message(&mut message);
    match serde_json::from_value(message) {
        Ok(request) => Incoming::Request(request),
        Err(error) => malformed(id, ErrorCode::InvalidRequest, error.to_string()),
    }
}

fn malformed(id: Id, code: ErrorCode, message: String) -> Incoming {
    Incoming::Malformed(Response::from_error(id, Error { code, message: message.into(), data: None }))
}
