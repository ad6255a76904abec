//! The tests of the C front end, and what they share.

mod builds;
mod contracts;
mod dialect;
mod guesses;
mod incremental;
mod initializers;
mod language;
mod library;
mod meaning;
mod memory;
mod positions;
mod preprocessor;
mod projects;
mod robustness;
mod work;

use std::path::Path;
use std::sync::Arc;

use holds_frontend::{Item, Source, c};
use holds_program::interpreter::{Ending, Interpreter, Recorded, parse_arguments};
use holds_program::{Cancel, Function, Functions};

use crate::promises::check_promises;

/// Headers by their paths.
struct Folder(Vec<(&'static str, &'static str)>);

impl c::Headers for Folder {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        self.0.iter().find(|(own, _)| Path::new(own) == path).map(|(_, text)| (*text).into())
    }
}

struct Program {
    text: String,
    items: Vec<Item>,
}

impl Functions for Program {
    fn function(&self, name: &str) -> Option<Arc<Function>> {
        self.item(name)?.lowered.function.clone()
    }
}

impl Program {
    fn new(text: &str) -> Program {
        Program::with(text, c::Options::default(), Folder(Vec::new()))
    }

    /// The text is that of `src/main.c`.
    fn with(text: &str, options: c::Options, headers: impl c::Headers + 'static) -> Program {
        Program::of(text, c::File::new(Some("src/main.c".into()), options, Arc::new(headers)))
    }

    fn built(command: &str, text: &str, headers: impl c::Headers + 'static) -> Program {
        let words: Vec<String> = command.split_whitespace().map(String::from).collect();
        let builds = c::Build::from_command(&words, Path::new(""));
        Program::of(text, c::File::for_builds(Some("src/main.c".into()), &builds, Arc::new(headers)))
    }

    fn of(text: &str, mut file: c::File) -> Program {
        let items = file.items(&text.into(), &Cancel::default()).unwrap();
        items.iter().for_each(|item| check_promises(&item.lowered, &text[item.start..]));
        Program { text: text.into(), items }
    }

    fn item(&self, name: &str) -> Option<&Item> {
        self.items.iter().find(|item| item.lowered.function.as_ref().is_some_and(|own| &*own.name == name))
    }

    /// One on each line, with the text that it points at.
    fn problems(&self) -> String {
        let problems =
            self.items.iter().flat_map(|item| item.lowered.problems.iter().map(move |own| (item, own)));
        let line = |(item, problem): (&Item, &holds_frontend::Problem)| {
            let text: String = self.text[item.start..][problem.span.clone()].chars().take(30).collect();
            format!("{:?} {} at `{text}`: {}\n", problem.severity, problem.code, problem.message)
        };
        problems.map(line).collect()
    }

    /// How a run of `main`, or else of `f`, ends. `unknown` is a run that depends on what is not modelled.
    fn run(&self, arguments: &[&str]) -> String {
        let entry =
            self.function("main").or(self.function("f")).unwrap_or_else(|| panic!("{}", self.problems()));
        let (arguments, cancel) = (parse_arguments(&entry, arguments).unwrap(), Cancel::default());
        match Interpreter::new(self, &cancel).run(&entry, &arguments, &mut Recorded::new(&[])).unwrap().ending
        {
            Ending::Returned { results, .. }
                if results.first().is_some_and(|result| result.number().is_none()) =>
            {
                "unknown".into()
            }
            Ending::Returned { results, .. } => results.first().map_or("returns".into(), ToString::to_string),
            Ending::Failed(failure) => {
                let (lowered, check) =
                    (&self.item(&failure.function).unwrap().lowered, failure.check.index());
                let kind = lowered.function.as_ref().unwrap().checks[check];
                format!("{}: {}", kind.name(), lowered.map.checks[check].claim)
            }
            Ending::AssumptionFalse { .. } => "stops".into(),
            Ending::NotModelled { .. } => "unknown".into(),
            ending => panic!("{ending:?}"),
        }
    }
}

/// Each text has no problems, and its run ends as stated.
#[track_caller]
fn check_runs(cases: &[(&str, &str)]) {
    let differs = |(text, expected): &(&str, &str)| {
        let program = Program::new(text);
        let found =
            Some(program.problems()).filter(|all| !all.is_empty()).unwrap_or_else(|| program.run(&[]));
        (found != *expected).then(|| format!("{text}\n  gives `{found}`, not `{expected}`\n"))
    };
    let wrong: String = cases.iter().filter_map(differs).collect();
    assert!(wrong.is_empty(), "{wrong}");
}

/// The same, for bodies of `long long f(void)`.
#[track_caller]
fn check_bodies(cases: &[(&str, &str)]) {
    let texts: Vec<_> = cases.iter().map(|(body, _)| format!("long long f(void) {{ {body}\n}}")).collect();
    check_runs(
        &texts.iter().zip(cases).map(|(text, (_, expected))| (&**text, *expected)).collect::<Vec<_>>(),
    );
}

/// Under each command, the run of the text ends as stated, whatever notes there are.
#[track_caller]
fn check_builds(cases: &[(&str, &str, &str)]) {
    let differs = |(command, text, expected): &(&str, &str, &str)| {
        let program = Program::built(command, text, Folder(Vec::new()));
        let problems = program.problems();
        let found = if problems.contains("Error") { problems } else { program.run(&[]) };
        (found != *expected).then(|| format!("{command}: {text}\n  gives `{found}`, not `{expected}`\n"))
    };
    let wrong: String = cases.iter().filter_map(differs).collect();
    assert!(wrong.is_empty(), "{wrong}");
}
