//! A project whose files are edited links as a fresh one does, and reads few of them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use holds_frontend::{Lowered, Source, c};
use holds_program::{Cancel, Function};

use super::work::work_of;

struct Disk(Mutex<BTreeMap<&'static str, String>>);

impl c::Headers for Disk {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        Some(self.0.lock().unwrap().get(path.to_str()?)?.as_str().into())
    }
}

impl c::Workspace for Disk {
    fn source(&self, path: &Path) -> Option<Arc<str>> {
        c::Headers::read(self, path)
    }

    fn builds(&self, _: &Path) -> Vec<c::Build> {
        vec![
            c::Options { defines: vec!["PROBE(n, value)=assert(value)".into()], ..Default::default() }.into(),
        ]
    }
}

impl Disk {
    fn project(self: &Arc<Self>) -> Arc<c::Project> {
        let names: Vec<_> =
            self.0.lock().unwrap().keys().filter(|name| name.ends_with(".c")).map(PathBuf::from).collect();
        c::Project::new(names, self.clone()).into()
    }

    fn open(self: &Arc<Self>, name: &str, project: &Arc<c::Project>) -> c::File {
        let builds = c::Workspace::builds(&**self, Path::new(name));
        c::File::for_builds(Some(name.into()), &builds, self.clone()).in_project(project.clone())
    }

    fn lower(&self, name: &str, file: &mut c::File) -> (Vec<Arc<Lowered>>, Vec<Arc<Function>>) {
        let text = self.0.lock().unwrap()[name].as_str().into();
        let items = file.items(&text, &Cancel::default()).unwrap();
        (items.into_iter().map(|item| item.lowered).collect(), file.imports().to_vec())
    }
}

#[test]
fn random_edits_of_any_file_give_the_graphs_of_a_fresh_project() {
    for seed in 0..12 {
        let (mut random, files) = (fastrand::Rng::with_seed(seed), holds_generator::c_project(seed));
        let disk = Arc::new(Disk(Mutex::new(files.iter().cloned().collect())));
        let project = disk.project();
        let mut open = ["main.c", "b.c"].map(|name| (name, disk.open(name, &project)));
        for step in 0..12 {
            let (name, other) =
                holds_generator::c_project(random.u64(..)).swap_remove(random.usize(..files.len()));
            let mut lines: Vec<_> = disk.0.lock().unwrap()[name].lines().map(String::from).collect();
            let place = random.usize(..lines.len());
            let line = other.lines().nth(place).unwrap();
            lines[place] = match random.u8(..10) {
                0 => "// gone".into(),
                1 => line.replacen("; ", " ", 1),
                _ => line.into(),
            };
            disk.0.lock().unwrap().insert(name, lines.join("\n"));
            project.note_change(Path::new(name));
            let mut graphs = BTreeMap::new();
            for (name, file) in &mut open {
                let (own, imports) = disk.lower(name, file);
                let fresh = disk.lower(name, &mut disk.open(name, &disk.project()));
                assert!(
                    (&own, &imports) == (&fresh.0, &fresh.1),
                    "seed {seed}, step {step}, {name}: {:#?}",
                    disk.0
                );
                // A function has one graph, whichever file asks for it, so one analysis serves them all.
                for graph in own.iter().filter_map(|lowered| lowered.function.clone()).chain(imports) {
                    assert!(
                        *graphs.entry(graph.name.clone()).or_insert(graph.clone()) == graph,
                        "{}",
                        graph.name
                    );
                }
            }
        }
    }
}

#[test]
fn only_the_files_that_define_what_is_used_are_read_and_only_when_there_is_time() {
    let files = [
        ("a.c", "int one(void); int f(void) { return one(); } int g(void) { return 0; }"),
        ("b.c", "int one(void) { return 1; } int unused(void) { return 2; }"),
        ("c.c", "int one(void); int user(void) { return one(); }"),
    ];
    let disk = Arc::new(Disk(Mutex::new(files.map(|(name, text)| (name, text.into())).into())));
    let mut file = disk.open("a.c", &disk.project());
    let reads = |work: &[String]| work.iter().filter(|step| *step == "read").count();
    let (_, work) = work_of(|| file.items_at_once(&files[0].1.into(), &Cancel::default()));
    assert_eq!((reads(&work), file.provisional()), (1, Some(&["f@a.c#0".into()][..])));
    let ((_, imports), work) = work_of(|| disk.lower("a.c", &mut file));
    assert_eq!((reads(&work), file.provisional(), imports.len()), (2, None, 1));
    let edited = files[0].1.replace("return 0", "return 1");
    let (_, work) = work_of(|| file.items_at_once(&edited.as_str().into(), &Cancel::default()));
    assert_eq!((work.join(", "), file.provisional()), ("read, edit g, lower g@a.c#0".into(), None));
}
