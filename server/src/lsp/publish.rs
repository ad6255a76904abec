//! What the server sends unasked: diagnostics, status, and requests to ask again.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use serde_json::{Value, json};
use tokio::sync::watch;
use tokio::time::timeout;
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::{Diagnostic, DiagnosticSeverity};

use super::convert::{self, Lines};
use super::document::{Identity, State};
use super::query::in_background;
use super::session::Session;
use super::worker::Results;

/// A text's first few results go out as they come. A file with hundreds to refine then gets them in batches.
const PROMPT_ROUNDS: usize = 4;
const BATCH: Duration = Duration::from_millis(100);
/// A client that does not answer a refresh gets the next one all the same.
const REFRESH_PATIENCE: Duration = Duration::from_secs(1);

enum Status {}

impl Notification for Status {
    type Params = Value;
    const METHOD: &'static str = "holds/status";
}

/// Publishes each new result of one document, until it is closed.
pub(super) async fn follow(
    session: Arc<Session>,
    identity: Arc<Identity>,
    mut state: watch::Receiver<State>,
) {
    let (mut published, mut reported) = (None, None);
    let (mut revision, mut rounds) = (0, 0);
    while state.changed().await.is_ok() {
        let Some(results) = state.borrow_and_update().current().cloned() else { continue };
        rounds = if results.revision == revision { rounds + 1 } else { 1 };
        revision = results.revision;
        let prepared = in_background({
            let (session, identity, results) = (session.clone(), identity.clone(), results.clone());
            move |_| (diagnostics(&session, &identity, &results), status(&session, &identity, &results))
        });
        let (diagnostics, status) =
            prepared.await.unwrap_or_else(|error| (vec![about_file(&error.message)], None));
        // Closing has cleared the diagnostics, and they must stay so.
        if session.with_document(&identity.uri, |own| Arc::ptr_eq(&own.identity, &identity)) != Some(true) {
            return;
        }
        let latest = Some((revision, diagnostics.clone()));
        if latest != published {
            session
                .client
                .publish_diagnostics(identity.uri.clone(), diagnostics, Some(results.version))
                .await;
            published = latest;
        }
        // Equal counts may hide verdicts that have changed places.
        if let Some(latest) =
            status.map(|status| (revision, status)).filter(|own| Some(own) != reported.as_ref())
        {
            session.client.send_notification::<Status>(reported.insert(latest).1.clone()).await;
        }
        if results.supersede {
            session.refresh.notify_one();
        }
        session.watch(&identity.inclusions.patterns() | &session.projects.patterns());
        session.complain(Some(&identity.uri), &results.complaints);
        if rounds >= PROMPT_ROUNDS {
            let is_newer = |state: &State| state.current().is_none_or(|results| results.revision != revision);
            _ = timeout(BATCH, state.clone().wait_for(is_newer)).await;
        }
    }
}

fn diagnostics(session: &Session, identity: &Identity, results: &Results) -> Vec<Diagnostic> {
    let snapshot = match &results.snapshot {
        Ok(snapshot) => snapshot,
        Err(reason) => return vec![about_file(reason)],
    };
    let lines = Lines::new(snapshot.text(), session.support.encoding);
    let diagnostics = snapshot.diagnostics(&results.config.diagnostic_options(&identity.name));
    diagnostics
        .into_iter()
        .map(|own| convert::diagnostic(own, &identity.uri, lines, &session.support))
        .collect()
}

fn about_file(message: &str) -> Diagnostic {
    Diagnostic {
        severity: Some(DiagnosticSeverity::ERROR),
        code: Some("file".to_owned().into()),
        source: Some(convert::SOURCE.into()),
        message: message.into(),
        ..Diagnostic::default()
    }
}

fn status(session: &Session, identity: &Identity, results: &Results) -> Option<Value> {
    session.support.wants_status().then(|| {
        let counts = results.snapshot.as_ref().map(|snapshot| snapshot.counts()).unwrap_or_default();
        json!({
            "uri": identity.uri, "version": results.version, "busy": results.pending > 0,
            "proved": counts.safe(), "unproved": counts.unproved, "fails": counts.fails, "total": counts.total(),
            "settings": results.config.settings.to_string(),
        })
    })
}

/// Keeps at most one refresh of each kind under way, however often results change.
pub(super) async fn refresh_when_told(session: Arc<Session>) {
    let (client, support) = (&session.client, &session.support);
    loop {
        let is_told = timeout(REFRESH_PATIENCE, session.refresh.notified()).await.is_ok();
        // A client may drop a refresh that comes on the heels of its first answer, so one more follows when all is quiet.
        if !is_told && !session.answered_early.swap(false, Ordering::Relaxed) {
            session.refresh.notified().await;
        }
        let hints = async {
            if support.has("/workspace/inlayHint/refreshSupport") {
                _ = client.inlay_hint_refresh().await;
            }
        };
        let lenses = async {
            if support.has("/workspace/codeLens/refreshSupport") {
                _ = client.code_lens_refresh().await;
            }
        };
        _ = timeout(REFRESH_PATIENCE, futures::future::join(hints, lenses)).await;
    }
}
