//! What lasts from `initialize` to `exit`: the client, its settings and its open documents.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use holds_ide::Cache;
use serde_json::Value;
use tokio::sync::Notify;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::{ConfigurationItem, InitializeParams, MessageType, TextDocumentItem, Uri};

use super::capabilities::Support;
use super::convert::file_path;
use super::document::Document;
use super::worker::Environment;
use super::{publish, settings};
use crate::disk::Project;

pub(super) struct Session {
    pub client: Client,
    pub support: Support,
    /// The workspace's first folder, or an empty path.
    pub root: PathBuf,
    pub cache: Arc<Cache>,
    /// Tells that the hints and lenses which the client holds are out of date.
    pub refresh: Notify,
    /// A request for hints or lenses got its answer before the results were there.
    pub answered_early: AtomicBool,
    initial_settings: Value,
    shared: Mutex<Shared>,
}

#[derive(Default)]
struct Shared {
    documents: HashMap<Uri, Document>,
    environment: Arc<Environment>,
    /// Counts changes of the settings, so that a slow answer cannot undo a later change.
    settings_changes: u64,
    /// Those that have been shown and still stand, for each document and for the editor's settings.
    complaints: HashMap<Option<Uri>, Vec<String>>,
}

impl Session {
    pub fn start(client: Client, params: &InitializeParams) -> Arc<Session> {
        #[expect(deprecated, reason = "clients without workspace folders still send it")]
        let root = params
            .workspace_folders
            .iter()
            .flatten()
            .map(|folder| &folder.uri)
            .chain(&params.root_uri)
            .next();
        #[expect(deprecated, reason = "the oldest clients send nothing else")]
        let root = root.and_then(file_path).or_else(|| params.root_path.clone().map(PathBuf::from));
        let options = params.initialization_options.as_ref();
        let session = Arc::new(Session {
            client,
            support: Support::new(params),
            root: root.unwrap_or_default(),
            cache: Arc::default(),
            refresh: Notify::new(),
            answered_early: AtomicBool::new(false),
            initial_settings: options.map(settings::section).cloned().unwrap_or_default(),
            shared: Mutex::default(),
        });
        session.configure(&Value::Null);
        tokio::spawn(publish::refresh_when_told(session.clone()));
        session
    }

    pub fn open(self: &Arc<Self>, item: TextDocumentItem) {
        let environment = self.shared().environment.clone();
        let uri = item.uri.clone();
        match Document::open(self, item, environment) {
            Ok(document) => _ = self.shared().documents.insert(uri, document),
            Err(error) => self.warn(format!("cannot analyse {}: {error}", uri.as_str())),
        }
    }

    pub fn close(&self, uri: &Uri) {
        let mut shared = self.shared();
        shared.documents.remove(uri);
        shared.complaints.remove(&Some(uri.clone()));
    }

    pub fn close_all(&self) {
        self.shared().documents.clear();
    }

    /// `None` if the document is not open.
    pub fn with_document<T>(&self, uri: &Uri, work: impl FnOnce(&mut Document) -> T) -> Option<T> {
        self.shared().documents.get_mut(uri).map(work)
    }

    /// Applies the `holds` section of the editor's settings.
    pub fn configure(&self, section: &Value) {
        let (layer, complaints) = settings::read(&[section, &self.initial_settings], &self.root);
        self.complain(None, &complaints);
        let mut shared = self.shared();
        shared.settings_changes += 1;
        if layer != shared.environment.editor {
            shared.enter(Environment { editor: layer, project: Project::default() });
        }
    }

    /// Asks the client for its settings, if it can be asked.
    pub async fn fetch_settings(self: Arc<Self>) {
        if !self.support.has("/workspace/configuration") {
            return;
        }
        let change = {
            let mut shared = self.shared();
            shared.settings_changes += 1;
            shared.settings_changes
        };
        let item = ConfigurationItem { scope_uri: None, section: Some("holds".into()) };
        if let Ok(sections) = self.client.configuration(vec![item]).await
            && self.shared().settings_changes == change
        {
            self.configure(sections.first().unwrap_or(&Value::Null));
        }
    }

    /// Reads `holds.toml`, the compilation database and the headers again.
    pub fn reload_files(&self) {
        let mut shared = self.shared();
        let editor = shared.environment.editor.clone();
        shared.enter(Environment { editor, project: Project::default() });
    }

    /// Notes all that is wrong with a document's settings, or with the editor's, and shows what is new.
    pub fn complain(&self, subject: Option<&Uri>, complaints: &[String]) {
        let standing = &mut self.shared().complaints;
        let is_new = |complaint: &&String| standing.values().all(|own| !own.contains(complaint));
        let news: Vec<_> = complaints.iter().filter(is_new).cloned().collect();
        standing.insert(subject.cloned(), complaints.to_vec());
        if !news.is_empty() {
            self.warn(news.join("\n"));
        }
    }

    fn warn(&self, message: String) {
        let client = self.client.clone();
        tokio::spawn(
            async move { client.show_message(MessageType::WARNING, format!("Holds: {message}")).await },
        );
    }

    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Shared {
    fn enter(&mut self, environment: Environment) {
        self.environment = Arc::new(environment);
        for document in self.documents.values_mut() {
            document.enter(self.environment.clone());
        }
    }
}
