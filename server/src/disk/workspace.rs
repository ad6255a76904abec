//! The projects that compilation databases describe, read from disk and from the editor.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::SystemTime;

use holds_ide::{Build, Headers, Project, Workspace};

use super::{DiskHeaders, Inclusions, SourceFile, Unsaved, lock};
use crate::STACK_SIZE;
use crate::config::Environment;

/// They outlast changes of the settings and of the files.
#[derive(Default)]
pub(crate) struct Projects {
    pub unsaved: Arc<Unsaved>,
    by_database: Mutex<HashMap<PathBuf, OpenProject>>,
}

struct OpenProject {
    files: Vec<PathBuf>,
    workspace: Arc<DiskWorkspace>,
    project: Arc<Project>,
}

/// When a file was changed, and its length; `None` if it is not there.
type Stamp = Option<(SystemTime, u64)>;

struct DiskWorkspace {
    database: PathBuf,
    environment: Mutex<Arc<Environment>>,
    headers: DiskHeaders,
    inclusions: Arc<Inclusions>,
    /// A large project's sources are too many to keep, or to compare at every save.
    stamps: Mutex<HashMap<PathBuf, Stamp>>,
}

fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|own| Ok((own.modified()?, own.len()))).ok()
}

impl Projects {
    /// The one that the file's database describes, if that has several files. It is brought up to date with the disk.
    pub fn around(&self, file: &Path, environment: &Arc<Environment>) -> Option<Arc<Project>> {
        let (database, mut projects) = (environment.files.database_for(file)?, lock(&self.by_database));
        let known = projects.get(&database);
        if let Some(known) = known.filter(|own| lock(&own.workspace.environment).serial >= environment.serial)
        {
            return Some(known.project.clone());
        }
        let files = environment.files.sources(&database).filter(|files| files.len() > 1)?;
        if let Some(OpenProject { workspace, project, .. }) = known.filter(|own| own.files == files) {
            *lock(&workspace.environment) = environment.clone();
            workspace.take_stale().iter().for_each(|path| project.note_change(path));
            project.note_new_settings();
            return Some(project.clone());
        }
        let inclusions = Arc::new(Inclusions::new(self.unsaved.clone()));
        let workspace = Arc::new(DiskWorkspace {
            database: database.clone(),
            environment: environment.clone().into(),
            headers: DiskHeaders::new(inclusions.clone()),
            inclusions,
            stamps: Mutex::default(),
        });
        let project = Arc::new(Project::new(files.clone(), workspace.clone()));
        projects.insert(database, OpenProject { files, workspace, project: project.clone() });
        Some(project)
    }

    /// For an edit in the editor. Returns whether any project has read the file.
    pub fn note_change(&self, path: &Path) -> bool {
        let projects = lock(&self.by_database);
        let readers = projects.values().filter(|own| own.workspace.inclusions.contains(path));
        readers.inspect(|own| own.project.note_change(path)).count() > 0
    }

    pub fn look_at_disk(&self) {
        for OpenProject { workspace, project, .. } in lock(&self.by_database).values() {
            workspace.take_stale().iter().for_each(|path| project.note_change(path));
        }
    }

    /// Those that match the files that have been read.
    pub fn patterns(&self) -> BTreeSet<String> {
        lock(&self.by_database).values().flat_map(|own| own.workspace.inclusions.patterns()).collect()
    }
}

impl DiskWorkspace {
    /// The files that have changed on disk since they were read.
    fn take_stale(&self) -> Vec<PathBuf> {
        let mut stale = self.headers.take_stale();
        stale.extend(lock(&self.stamps).extract_if(|path, own| stamp(path) != *own).map(|(path, _)| path));
        stale
    }
}

impl Headers for DiskWorkspace {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        self.headers.read(path)
    }

    fn exists(&self, path: &Path) -> bool {
        self.headers.exists(path)
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        self.headers.list(folder)
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        self.headers.real_path(path)
    }

    fn encode(&self, path: &Path, text: &str) -> Option<Vec<u8>> {
        self.headers.encode(path, text)
    }
}

impl Workspace for DiskWorkspace {
    fn source(&self, path: &Path) -> Option<Arc<str>> {
        lock(&self.stamps).entry(path.to_owned()).or_insert_with(|| stamp(path));
        self.inclusions.read(path).or_else(|| Some(SourceFile::read_named(path)?.content))
    }

    fn builds(&self, path: &Path) -> Vec<Build> {
        let environment = lock(&self.environment).clone();
        environment.builds_in(&self.database, path)
    }

    /// Not in a pool of threads: one that waits there takes on other work, which may wait for this.
    fn in_parallel(&self, count: usize, work: &(dyn Fn(usize) + Sync)) {
        let next = AtomicUsize::new(0);
        let run = || {
            std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                .take_while(|own| *own < count)
                .for_each(work)
        };
        let threads =
            if count > 1 { thread::available_parallelism().map_or(1, usize::from).min(count) } else { 1 };
        thread::scope(|scope| {
            for _ in 1..threads {
                // Without room for another stack, the threads that there are do it all.
                _ = thread::Builder::new()
                    .name("project".into())
                    .stack_size(STACK_SIZE)
                    .spawn_scoped(scope, run);
            }
            run();
        });
    }
}
