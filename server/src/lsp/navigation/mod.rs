//! The everyday features of Toy files. They need the text alone, so they never wait for an analysis.

mod names;
pub(super) mod outline;
mod typing;

use std::sync::Arc;

use holds_ide::Language;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{TextDocumentIdentifier, Uri};

use super::capabilities::Support;
use super::convert::Lines;
use super::query::in_background;
use super::session::Session;
use crate::disk::check_size;

pub(super) struct Page<'a> {
    content: &'a str,
    lines: Lines<'a>,
    uri: &'a Uri,
    support: &'a Support,
}

/// Gives `work` the text as it is at this call, if the document is open and is Toy.
pub(super) async fn with_text<T: Send + 'static>(
    session: &Arc<Session>,
    TextDocumentIdentifier { uri }: TextDocumentIdentifier,
    work: impl FnOnce(&Page) -> Option<T> + Send + 'static,
) -> Result<Option<T>> {
    let text =
        session.with_document(&uri, |own| (own.identity.language == Language::Toy).then(|| own.text.clone()));
    let Some(text) = text.flatten().filter(|text| check_size(text.len()).is_ok()) else { return Ok(None) };
    let session = session.clone();
    in_background(move |_| {
        let support = &session.support;
        work(&Page {
            content: &text.to_string(),
            lines: Lines::new(&text, support.encoding),
            uri: &uri,
            support,
        })
    })
    .await
}
