//! The thread that analyses one document: quick results first, then refinements until the next order.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};

use holds_ide::{Analyser, Cache, Cancel, Cancelled, Change, Language, Project, Snapshot, Text};
use tokio::sync::watch;

use super::document::{Identity, State};
use crate::config::{Config, Environment};
use crate::disk::{DiskHeaders, Projects, check_size};

pub(super) struct Order {
    pub revision: u64,
    pub text: Text,
    /// From the text of the order before.
    pub changes: Vec<Change>,
    pub environment: Arc<Environment>,
    pub cancel: Cancel,
}

pub(super) struct Results {
    pub revision: u64,
    pub version: i32,
    pub config: Arc<Config>,
    /// What is wrong with the files that hold the settings.
    pub complaints: Vec<String>,
    /// Whether they replace results for the same text, which a client will not ask about again unless told.
    pub supersede: bool,
    /// The number of functions that are still to be refined.
    pub pending: usize,
    /// The error says why the document as a whole has no analysis.
    pub snapshot: Result<Arc<Snapshot>, String>,
}

struct Worker {
    identity: Arc<Identity>,
    cache: Arc<Cache>,
    projects: Arc<Projects>,
    project: Option<Arc<Project>>,
    state: watch::Sender<State>,
    environment: Option<Arc<Environment>>,
    config: Arc<Config>,
    complaints: Vec<String>,
    headers: Arc<DiskHeaders>,
    analyser: Option<Analyser>,
    /// Whether results for the latest text have gone out.
    delivered: bool,
}

/// The thread ends when the sender is dropped.
pub(super) fn start(
    identity: Arc<Identity>,
    cache: Arc<Cache>,
    projects: Arc<Projects>,
    state: watch::Sender<State>,
) -> io::Result<mpsc::Sender<Order>> {
    let (sender, orders) = mpsc::channel::<Order>();
    let mut worker = Worker {
        headers: DiskHeaders::new(identity.inclusions.clone()).into(),
        identity,
        cache,
        projects,
        project: None,
        state,
        environment: None,
        config: Arc::default(),
        complaints: Vec::new(),
        analyser: None,
        delivered: false,
    };
    crate::spawn("analysis", move || {
        while let Ok(mut order) = orders.recv() {
            for mut newer in orders.try_iter() {
                order.changes.append(&mut newer.changes);
                order = Order { changes: order.changes, ..newer };
            }
            worker.serve(&order);
        }
    })?;
    Ok(sender)
}

impl Worker {
    fn serve(&mut self, order: &Order) {
        self.delivered &= order.changes.is_empty();
        let outcome = check_size(order.text.len()).and_then(|()| {
            catch_unwind(AssertUnwindSafe(|| _ = self.analyse(order)))
                .map_err(|panic| crate::describe_panic(&*panic))
        });
        if let Err(reason) = outcome {
            self.analyser = None;
            self.deliver(order, Err(reason));
        }
    }

    fn analyse(&mut self, order: &Order) -> Result<(), Cancelled> {
        if let Some(analyser) = &mut self.analyser {
            order.changes.iter().for_each(|change| analyser.edit(change));
        }
        if !self.environment.as_ref().is_some_and(|own| Arc::ptr_eq(own, &order.environment)) {
            self.enter(&order.environment);
        }
        let snapshot = self.analyser().update_promptly(&order.text, &order.cancel)?;
        self.deliver(order, Ok(snapshot));
        while let Some(snapshot) = self.analyser().refine(&order.cancel)? {
            self.deliver(order, Ok(snapshot));
            order.cancel.check()?;
        }
        Ok(())
    }

    fn enter(&mut self, environment: &Arc<Environment>) {
        let Identity { path, language, .. } = &*self.identity;
        let (config, complaints) = environment.config_for(path, *language);
        self.complaints = complaints;
        // Each layer was checked when it was read.
        let config = config.unwrap_or_default();
        if *language == Language::C {
            let project = self.projects.around(path, environment);
            let is_same = (&config.builds, &config.flags) == (&self.config.builds, &self.config.flags)
                && project.as_ref().map(Arc::as_ptr) == self.project.as_ref().map(Arc::as_ptr);
            if !self.headers.take_stale().is_empty() || !is_same {
                self.analyser = None;
            }
            self.project = project;
        }
        if let Some(analyser) = self.analyser.as_mut().filter(|_| config.settings != self.config.settings) {
            analyser.set_settings(config.settings.clone());
        }
        self.config = Arc::new(config);
        self.environment = Some(environment.clone());
    }

    fn analyser(&mut self) -> &mut Analyser {
        self.analyser.get_or_insert_with(|| {
            self.config.analyser(
                self.identity.language,
                &self.identity.path,
                self.headers.clone(),
                self.project.clone(),
                self.cache.clone(),
            )
        })
    }

    fn deliver(&mut self, order: &Order, snapshot: Result<Arc<Snapshot>, String>) {
        let mut results = Some(Arc::new(Results {
            revision: order.revision,
            version: order.text.version(),
            config: self.config.clone(),
            complaints: self.complaints.clone(),
            supersede: std::mem::replace(&mut self.delivered, true),
            pending: snapshot.as_ref().map_or(0, |snapshot| snapshot.pending()),
            snapshot,
        }));
        // Swapped, so that the old results are freed outside the lock.
        self.state.send_modify(|state| std::mem::swap(&mut state.results, &mut results));
    }
}
