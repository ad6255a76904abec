//! A progress report for an analysis that takes long enough to be noticed.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::timeout;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::ProgressToken;

use super::document::{Identity, State};

const DELAY: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(250);

/// Reports on one document, until it is closed.
pub(super) async fn report(client: Client, identity: Arc<Identity>, mut state: watch::Receiver<State>) {
    while state.has_changed().is_ok() && state.wait_for(State::is_busy).await.is_ok() {
        if ends_within(DELAY, &mut state).await {
            continue;
        }
        let token = ProgressToken::String(format!("holds/{}", client.next_request_id()));
        if client.create_work_done_progress(token.clone()).await.is_err() {
            return;
        }
        let progress = client
            .progress(token, "Analysing")
            .with_message(identity.name.display().to_string())
            .begin()
            .await;
        while !ends_within(INTERVAL, &mut state).await {
            let pending = state.borrow().current().map(|results| results.pending);
            if let Some(pending) = pending {
                progress.report(format!("{} ({pending} to go)", identity.name.display())).await;
            }
        }
        progress.finish().await;
    }
}

async fn ends_within(time: Duration, state: &mut watch::Receiver<State>) -> bool {
    timeout(time, state.wait_for(|state| !state.is_busy())).await.is_ok()
}
