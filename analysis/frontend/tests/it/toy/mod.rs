//! The tests of the Toy front end, and what they share.

mod errors;
mod format;
mod graph;
mod incremental;
mod limits;
mod meaning;

use std::path::Path;
use std::sync::Arc;

use holds_frontend::{Item, toy};
use holds_program::interpreter::{Ending, Interpreter, Recorded, Value, parse_arguments};
use holds_program::{Cancel, Function, Functions};

/// A text without problems, lowered.
pub(crate) struct Program(Vec<Item>);

impl Functions for Program {
    fn function(&self, name: &str) -> Option<Arc<Function>> {
        self.0.iter().filter_map(|item| item.lowered.function.clone()).find(|it| &*it.name == name)
    }
}

impl Program {
    pub(crate) fn new(text: &str) -> Program {
        let items = toy::lower(text);
        let problems: Vec<_> = items.iter().flat_map(|item| &item.lowered.problems).collect();
        assert!(problems.is_empty(), "{text}\n{problems:#?}");
        Program(items)
    }

    pub(crate) fn f(&self) -> Arc<Function> {
        self.function("f").expect("a function `f`")
    }

    /// How a run of `f` ends: its result, or the kind and claim of the check that fails.
    pub(crate) fn run(&self, arguments: &[&str], choices: &[&str]) -> String {
        let arguments = parse_arguments(&self.f(), arguments).unwrap();
        let choices: Vec<Value> = choices.iter().map(|choice| Value::parse(choice).unwrap()).collect();
        let cancel = Cancel::default();
        let run = Interpreter::new(self, &cancel).run(&self.f(), &arguments, &mut Recorded::new(&choices));
        match run.unwrap().ending {
            Ending::Returned { results, .. } => results.first().map_or("returns".into(), Value::to_string),
            Ending::Failed(failure) => {
                let mut lowered = self
                    .0
                    .iter()
                    .filter_map(|item| Some((item.lowered.function.as_ref()?, &item.lowered.map)));
                let (function, map) =
                    lowered.find(|(function, _)| function.name == failure.function).unwrap();
                let check = failure.check.index();
                format!("{}: {}", function.checks[check].name(), map.checks[check].claim)
            }
            Ending::AssumptionFalse { .. } => "stops".into(),
            ending => panic!("{ending:?}"),
        }
    }
}

/// The texts of the Toy case files.
fn cases() -> Vec<String> {
    let entries = |folder: &Path| folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases");
    let mut paths: Vec<_> = entries(&root).flat_map(|folder| entries(&folder)).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "toy"));
    paths.sort();
    assert!(paths.len() > 10);
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// A range of the text and what a typist might put there.
fn random_edit(text: &str, random: &mut fastrand::Rng) -> (std::ops::Range<usize>, String) {
    const TYPED: &str = "fn |const |fn f() {}|const K = 1;|K|f|n|x|1|/*|*/|//|\n|\r| |{|}|(|)|[|]|;|,|..|-|==|=|\
                         ->|: int|var |if |else |for |return |requires |ensures |result|ä|≤";
    let range = |random: &mut fastrand::Rng, longest: usize| {
        let start = text.floor_char_boundary(random.usize(..=text.len()));
        start..text.floor_char_boundary(start + random.usize(..=longest))
    };
    let longest = random.choice([0, 0, 1, 3, 60]).unwrap();
    let new = match random.u8(..6) {
        0 => "",
        1 => &text[range(random, 120)],
        _ => random.choice(TYPED.split('|').collect::<Vec<_>>()).unwrap(),
    };
    (range(random, longest), new.into())
}
