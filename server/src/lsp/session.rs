//! What lasts from `initialize` to `exit`: the client, its settings and its open documents.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use holds_ide::{Cache, Language, Text};
use serde_json::Value;
use tokio::sync::Notify;
use tokio::time::timeout;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::{
    ConfigurationItem, InitializeParams, MessageType, TextDocumentItem, Uri, WorkspaceFoldersChangeEvent,
};

use super::capabilities::{ALWAYS_WATCHED, Support};
use super::convert::file_path;
use super::document::{Document, Identity};
use super::{publish, settings};
use crate::config::{Chosen, Environment};
use crate::disk::{Projects, SettingsFiles};

/// How long typing must pause before the other files of a project take in what was typed.
const PAUSE: Duration = Duration::from_millis(150);

pub(super) struct Session {
    pub client: Client,
    pub support: Support,
    /// The workspace's first folder, or an empty path.
    pub root: PathBuf,
    pub cache: Arc<Cache>,
    pub projects: Arc<Projects>,
    /// Tells that a file which some project has read was edited.
    project_changed: Notify,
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
    folders: Vec<Uri>,
    /// The documents whose edits the other files of their projects are yet to be told of.
    edited: HashSet<Uri>,
    /// The `holds` section that the editor last gave for the whole workspace.
    section: Value,
    /// The patterns that have been registered for included files.
    watched: BTreeSet<String>,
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
            projects: Arc::default(),
            project_changed: Notify::new(),
            refresh: Notify::new(),
            answered_early: AtomicBool::new(false),
            initial_settings: options.map(settings::section).cloned().unwrap_or_default(),
            shared: Mutex::default(),
        });
        session.shared().folders =
            params.workspace_folders.iter().flatten().map(|own| own.uri.clone()).collect();
        session.configure(&Value::Null);
        tokio::spawn(publish::refresh_when_told(session.clone()));
        tokio::spawn(session.clone().spread_edits());
        session
    }

    pub fn open(self: &Arc<Self>, item: TextDocumentItem) {
        // An editor that watches no files tells of no change.
        self.projects.look_at_disk();
        let environment = self.shared().environment.clone();
        let uri = item.uri.clone();
        match Document::open(self, item, environment) {
            Ok(document) => _ = self.shared().documents.insert(uri.clone(), document),
            Err(error) => self.warn(format!("cannot analyse {}: {error}", uri.as_str())),
        }
        self.share_text(&uri);
    }

    pub fn close(&self, uri: &Uri) {
        let mut shared = self.shared();
        shared.complaints.remove(&Some(uri.clone()));
        if let Some(document) = shared.documents.remove(uri).filter(|_| is_file(uri)) {
            self.set_text(&mut shared, &document.identity, None);
        }
    }

    /// Has the documents that use this one read it as it now is in the editor.
    pub fn share_text(&self, uri: &Uri) {
        let mut shared = self.shared();
        let Some(document) = shared.documents.get(uri).filter(|_| is_file(uri)) else { return };
        let (identity, text) = (document.identity.clone(), document.text.clone());
        self.set_text(&mut shared, &identity, Some(&text));
    }

    /// Without a text, the file on disk counts again.
    fn set_text(&self, shared: &mut Shared, document: &Identity, text: Option<&Text>) {
        self.projects.unsaved.set(&document.real_path, text);
        if self.projects.note_change(&document.real_path) {
            shared.edited.insert(document.uri.clone());
            self.project_changed.notify_one();
        }
        shared.tell_includers(document);
    }

    async fn spread_edits(self: Arc<Self>) {
        loop {
            self.project_changed.notified().await;
            while timeout(PAUSE, self.project_changed.notified()).await.is_ok() {}
            let mut shared = self.shared();
            let edited = std::mem::take(&mut shared.edited);
            for (uri, document) in &mut shared.documents {
                if document.identity.language == Language::C && edited.iter().any(|other| other != uri) {
                    document.read_again();
                }
            }
        }
    }

    /// Asks the client to watch those patterns that it does not watch yet.
    pub fn watch(&self, patterns: BTreeSet<String>) {
        let watched = &mut self.shared().watched;
        let is_new = |own: &String| !ALWAYS_WATCHED.contains(&&**own) && watched.insert(own.clone());
        if let Some(registration) =
            self.support.watchers(&Vec::from_iter(patterns.into_iter().filter(is_new)))
        {
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(vec![registration]).await });
        }
    }

    pub fn change_folders(&self, change: WorkspaceFoldersChangeEvent) {
        let section = {
            let mut shared = self.shared();
            shared.folders.retain(|own| change.removed.iter().all(|gone| gone.uri != *own));
            shared.folders.extend(change.added.into_iter().map(|own| own.uri));
            shared.section.clone()
        };
        self.configure(&section);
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
        self.configure_folders(section, &[]);
    }

    /// `own` has a section for each folder, in order; a folder without one takes the workspace's.
    fn configure_folders(&self, section: &Value, own: &[Value]) {
        let mut complaints = BTreeSet::new();
        let mut read = |section, root: &PathBuf| {
            let (layer, faults) = settings::read(&[section, &self.initial_settings], root);
            complaints.extend(faults);
            layer
        };
        let mut shared = self.shared();
        let mut editor = Chosen { workspace: read(section, &self.root), folders: Vec::new() };
        for (place, root) in
            shared.folders.iter().enumerate().filter_map(|(place, uri)| Some((place, file_path(uri)?)))
        {
            let layer = read(own.get(place).unwrap_or(section), &root);
            editor.folders.push((root, layer));
        }
        shared.settings_changes += 1;
        shared.section = section.clone();
        if editor != shared.environment.chosen {
            shared.enter(editor);
        }
        drop(shared);
        self.complain(None, &Vec::from_iter(complaints));
    }

    /// Asks the client for its settings, if it can be asked.
    pub async fn fetch_settings(self: Arc<Self>) {
        if !self.support.has("/workspace/configuration") {
            return;
        }
        let (change, folders) = {
            let mut shared = self.shared();
            shared.settings_changes += 1;
            (shared.settings_changes, shared.folders.clone())
        };
        let scopes = [None].into_iter().chain(folders.into_iter().map(Some));
        let items = scopes.map(|scope_uri| ConfigurationItem { scope_uri, section: Some("holds".into()) });
        if let Ok(sections) = self.client.configuration(items.collect()).await
            && self.shared().settings_changes == change
        {
            let (workspace, own) = sections.split_first().unwrap_or((&Value::Null, &[]));
            self.configure_folders(workspace, own);
        }
    }

    /// Its size and its time of change may be the same as before.
    pub fn note_change_on_disk(&self, uri: &Uri) {
        if let Some(path) = file_path(uri).and_then(|path| path.canonicalize().ok()) {
            self.projects.note_change(&path);
        }
    }

    /// Reads `holds.toml`, the compilation database and the headers again.
    pub fn reload_files(&self) {
        let mut shared = self.shared();
        let chosen = shared.environment.chosen.clone();
        shared.enter(chosen);
    }

    /// Notes all that is wrong with a document's settings, or with the editor's, and shows what is new.
    pub fn complain(&self, subject: Option<&Uri>, complaints: &[String]) {
        let standing = &mut self.shared().complaints;
        let is_new = |complaint: &&String| standing.values().all(|own| !own.contains(complaint));
        let unseen: Vec<_> = complaints.iter().filter(is_new).cloned().collect();
        standing.insert(subject.cloned(), complaints.to_vec());
        if !unseen.is_empty() {
            self.warn(unseen.join("\n"));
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

/// An older version of a file, as in a comparison, has another scheme.
fn is_file(uri: &Uri) -> bool {
    uri.scheme().as_str() == "file"
}

impl Shared {
    fn tell_includers(&mut self, included: &Identity) {
        for document in self.documents.values_mut().filter(|own| own.identity.uri != included.uri) {
            if document.identity.inclusions.contains(&included.real_path) {
                document.read_again();
            }
        }
    }

    fn enter(&mut self, chosen: Chosen) {
        let serial = self.environment.serial + 1;
        self.environment = Arc::new(Environment { chosen, files: SettingsFiles::default(), serial });
        for document in self.documents.values_mut() {
            document.enter(self.environment.clone());
        }
    }
}
