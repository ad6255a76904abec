//! An open document, as the protocol thread sees it.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};

use holds_ide::{Cancel, Change, Encoding, Language, Text};
use tokio::sync::watch;
use tokio::task::AbortHandle;
use tower_lsp_server::ls_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::convert::{Lines, file_path};
use super::session::Session;
use super::worker::{self, Order, Results};
use super::{progress, publish};
use crate::config::Environment;
use crate::disk::{Inclusions, language_of};

/// What never changes about a document.
pub(super) struct Identity {
    pub uri: Uri,
    pub language: Language,
    /// For an unsaved buffer, a place in the workspace, which gives it that folder's settings and headers.
    pub path: PathBuf,
    /// How a command run in the workspace would name it.
    pub name: PathBuf,
    /// With no symbolic link in it, as an `#include` finds it.
    pub real_path: PathBuf,
    pub inclusions: Arc<Inclusions>,
    /// Tells this time that the document is open from earlier ones, whose versions may have been the same.
    pub opening: u64,
}

/// How far the analysis has come.
#[derive(Default)]
pub(super) struct State {
    /// Counts edits.
    pub edits: u64,
    /// Counts edits and changes of settings.
    revision: u64,
    pub results: Option<Arc<Results>>,
}

pub(super) struct Document {
    pub identity: Arc<Identity>,
    pub text: Text,
    /// The offset of the check whose counterexample the hints show.
    pub shown_run: Option<usize>,
    state: watch::Sender<State>,
    environment: Arc<Environment>,
    orders: mpsc::Sender<Order>,
    cancel: Cancel,
    publisher: AbortHandle,
}

impl Identity {
    fn new(item: &TextDocumentItem, session: &Session) -> Identity {
        let root = &session.root;
        let path = file_path(&item.uri).unwrap_or_else(|| root.join("untitled"));
        let language = match item.language_id.as_str() {
            "toy" => Language::Toy,
            "c" => Language::C,
            _ => language_of(Path::new(item.uri.path().as_str())),
        };
        let name = path.strip_prefix(root).unwrap_or(&path).to_owned();
        static OPENINGS: AtomicU64 = AtomicU64::new(0);
        Identity {
            uri: item.uri.clone(),
            language,
            real_path: path.canonicalize().unwrap_or_else(|_| path.clone()),
            path,
            name,
            inclusions: Inclusions::new(session.projects.unsaved.clone()).into(),
            opening: OPENINGS.fetch_add(1, Relaxed),
        }
    }
}

impl State {
    /// The results, if they are for the latest text and settings.
    pub fn current(&self) -> Option<&Arc<Results>> {
        self.results.as_ref().filter(|results| results.revision == self.revision)
    }

    pub fn is_busy(&self) -> bool {
        self.current().is_none_or(|results| results.pending > 0)
    }
}

impl Document {
    pub fn open(
        session: &Arc<Session>,
        item: TextDocumentItem,
        environment: Arc<Environment>,
    ) -> io::Result<Document> {
        let identity = Arc::new(Identity::new(&item, session));
        let state = watch::Sender::new(State::default());
        let orders =
            worker::start(identity.clone(), session.cache.clone(), session.projects.clone(), state.clone())?;
        if session.support.has("/window/workDoneProgress") {
            tokio::spawn(progress::report(session.client.clone(), identity.clone(), state.subscribe()));
        }
        let publisher = tokio::spawn(publish::follow(session.clone(), identity.clone(), state.subscribe()));
        let mut document = Document {
            identity,
            text: Text::new(&item.text, item.version),
            shown_run: None,
            state,
            environment,
            orders,
            cancel: Cancel::default(),
            publisher: publisher.abort_handle(),
        };
        document.order(Vec::new());
        Ok(document)
    }

    pub fn edit(&mut self, version: i32, events: &[TextDocumentContentChangeEvent], encoding: Encoding) {
        let apply = |event: &TextDocumentContentChangeEvent| match event.range {
            Some(range) => self.text.replace(Lines::new(&self.text, encoding).span(range), &event.text),
            None => self.text.replace_all(&event.text),
        };
        let changes = events.iter().map(apply).collect();
        self.text.set_version(version);
        self.shown_run = None;
        self.state.send_modify(|state| state.edits += 1);
        self.order(changes);
    }

    pub fn enter(&mut self, environment: Arc<Environment>) {
        self.environment = environment;
        self.order(Vec::new());
    }

    /// For when a file that it includes or calls into has changed.
    pub fn read_again(&mut self) {
        self.order(Vec::new());
    }

    pub fn watch(&self) -> watch::Receiver<State> {
        self.state.subscribe()
    }

    /// Has the worker drop what it is doing and analyse the document as it is now.
    fn order(&mut self, changes: Vec<Change>) {
        self.state.send_modify(|state| state.revision += 1);
        let superseded = std::mem::take(&mut self.cancel);
        // The worker lives as long as this sender does.
        let _ = self.orders.send(Order {
            revision: self.state.borrow().revision,
            text: self.text.clone(),
            changes,
            environment: self.environment.clone(),
            cancel: self.cancel.clone(),
        });
        superseded.cancel();
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.cancel.cancel();
        self.publisher.abort();
    }
}
