//! Answering a request off the protocol thread, from the text or the results that it was asked about.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use holds_ide::{Cancel, Snapshot};
use tokio::sync::watch;
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp_server::ls_types::{Range, Uri};

use super::capabilities::Support;
use super::convert::Lines;
use super::document::{Identity, State};
use super::session::Session;
use super::worker::Results;
use crate::config::Config;

/// How long a query that has started may go on after an edit.
const GRACE: Duration = Duration::from_millis(200);
/// How long a request that can do without a function's results waits for them.
const PATIENCE: Duration = Duration::from_millis(300);

/// Which functions' results a request waits for.
#[derive(Clone, Copy)]
pub(super) enum Wait {
    ForAll,
    /// For those in the range, or for all without one, and only for so long. A refresh follows if it was in vain.
    Briefly(Option<Range>),
}

pub(super) struct Query<'a> {
    pub snapshot: &'a Snapshot,
    pub identity: &'a Identity,
    pub config: &'a Config,
    pub support: &'a Support,
    pub lines: Lines<'a>,
    pub cancel: &'a Cancel,
}

/// Cancels the work when its request is dropped, as `$/cancelRequest` does.
struct CancelOnDrop(Cancel);

/// Waits for the first results of the document as it is at this call, and gives them to `work`.
pub(super) async fn with_results<T: Send + 'static>(
    session: &Arc<Session>,
    uri: &Uri,
    wait: Wait,
    work: impl FnOnce(&Query) -> Option<T> + Send + 'static,
) -> Result<Option<T>> {
    let Some((identity, mut state)) = session.with_document(uri, |own| (own.identity.clone(), own.watch()))
    else {
        return Ok(None);
    };
    let edits = state.borrow().edits;
    let range = if let Wait::Briefly(range) = wait { range } else { None };
    let is_covered = |results: &Arc<Results>| {
        results.snapshot.as_ref().ok().is_none_or(|snapshot| {
            let lines = Lines::new(snapshot.text(), session.support.encoding);
            snapshot.has_results(range.map_or(0..lines.text.len(), |range| lines.span(range)))
        })
    };
    let covered = state.wait_for(|state| state.edits != edits || state.current().is_some_and(is_covered));
    match wait {
        Wait::ForAll => drop(covered.await),
        Wait::Briefly(_) => {
            let is_early = tokio::time::timeout(PATIENCE, covered).await.is_err();
            session.answered_early.fetch_or(is_early, Ordering::Relaxed);
        }
    }
    let results = match state.wait_for(|state| state.edits != edits || state.current().is_some()).await {
        Ok(state) => {
            state.current().filter(|_| state.edits == edits).cloned().ok_or_else(Error::content_modified)?
        }
        Err(_closed) => return Ok(None),
    };
    let session = session.clone();
    let answer = in_background(move |cancel| {
        let snapshot = results.snapshot.as_deref().ok()?;
        let (support, config) = (&session.support, &*results.config);
        let lines = Lines::new(snapshot.text(), support.encoding);
        work(&Query { snapshot, identity: &identity, config, support, lines, cancel })
    });
    tokio::select! {
        biased;
        answer = answer => answer,
        () = outdated(state, edits) => Err(Error::content_modified()),
    }
}

async fn outdated(mut state: watch::Receiver<State>, edits: u64) {
    _ = state.wait_for(|state| state.edits != edits).await;
    tokio::time::sleep(GRACE).await;
}

/// Runs `work` on the pool. A panic in it becomes an error.
pub(super) async fn in_background<T: Send + 'static>(
    work: impl FnOnce(&Cancel) -> T + Send + 'static,
) -> Result<T> {
    let guard = CancelOnDrop(Cancel::default());
    let cancel = guard.0.clone();
    match tokio::task::spawn_blocking(move || cancel.check().map(|()| work(&cancel))).await {
        Ok(Ok(answer)) => Ok(answer),
        Err(error) if error.is_panic() => Err(internal_error(&*error.into_panic())),
        _ => Err(Error::request_cancelled()),
    }
}

pub(super) fn internal_error(panic: &(dyn Any + Send)) -> Error {
    Error { code: ErrorCode::InternalError, message: crate::describe_panic(panic).into(), data: None }
}

/// A valid request that cannot be met: the protocol's `RequestFailed`.
pub(super) fn refusal(message: String) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: message.into(), data: None }
}

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
