//! The files that are linked together. Each is read when another first needs it, and kept until it changes.

mod answers;
mod member;
mod names;
mod query;
mod scan;
mod survey;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use holds_program::Cancel;

use self::answers::Answers;
use self::member::Member;
use self::query::Query;
pub(super) use self::query::{Foreign, Linked};
use super::link::Needs;
use super::preprocess::HeaderTokens;
use super::{Build, Headers, Target};

/// What a project needs of the world outside.
pub trait Workspace: Headers {
    /// The text of one of the project's files.
    fn source(&self, path: &Path) -> Option<Arc<str>>;

    fn builds(&self, path: &Path) -> Vec<Build>;

    /// Runs the work for each number below `count`, on as many threads as is useful.
    fn in_parallel(&self, count: usize, work: &(dyn Fn(usize) + Sync)) {
        (0..count).for_each(work);
    }
}

/// The files of a compilation database. Documents and threads may share one.
pub struct Project {
    workspace: Arc<dyn Workspace>,
    members: Vec<Member>,
    pub(super) header_tokens: Arc<HeaderTokens>,
    /// The files that have changed since the last query; `None` for the settings.
    changes: Mutex<Vec<Option<PathBuf>>>,
    /// Replaced whenever a file's outline or interfaces may have changed.
    answers: Mutex<Arc<Answers>>,
    /// The members that keep their translation units, oldest first.
    loaded: Mutex<VecDeque<usize>>,
}

/// Whether a query may read files that are not at hand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Patience {
    Wait,
    GiveUp,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Project {
    /// `files` are real paths, each once.
    pub fn new(files: Vec<PathBuf>, workspace: Arc<dyn Workspace>) -> Project {
        Project {
            workspace,
            members: files.into_iter().enumerate().map(|(place, path)| Member::new(place, path)).collect(),
            header_tokens: Arc::default(),
            changes: Mutex::default(),
            answers: Mutex::default(),
            loaded: Mutex::default(),
        }
    }

    /// For a source or a header, by its real path. Nothing is read until the next query.
    pub fn note_change(&self, path: &Path) {
        self.note(Some(path.to_owned()));
    }

    /// The builds of its files may be others now.
    pub fn note_new_settings(&self) {
        self.note(None);
    }

    fn note(&self, change: Option<PathBuf>) {
        let mut changes = lock(&self.changes);
        if !changes.contains(&change) {
            changes.push(change);
        }
    }

    pub(super) fn place_of(&self, path: &Path) -> Option<usize> {
        let path = self.workspace.real_path(path);
        self.members.iter().position(|member| member.path == path)
    }

    pub(super) fn suffix(&self, file: usize) -> &str {
        &self.members[file].suffix
    }

    /// All that one of its files takes from the others. `None` if it is cancelled, or gives up.
    pub(super) fn link(
        &self,
        file: usize,
        target: Target,
        needs: &Needs,
        patience: Patience,
        cancel: &Cancel,
    ) -> Option<Linked> {
        Query { project: self, answers: &self.catch_up(), patience, cancel }.link(file, target, needs).ok()
    }

    fn catch_up(&self) -> Arc<Answers> {
        let mut answers = lock(&self.answers);
        let changes = std::mem::take(&mut *lock(&self.changes));
        let (mut is_stale, mut included) = (false, answers.included.clone());
        for change in changes {
            if change.as_ref().is_none_or(|path| included.files.has(path)) {
                (is_stale, included) = (true, Arc::default());
            }
            self.members.iter().for_each(|member| is_stale |= member.follow(change.as_deref(), self));
        }
        if is_stale {
            *answers = Arc::new(Answers { included, ..Answers::default() });
        }
        answers.clone()
    }
}
