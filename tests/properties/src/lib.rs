//! Whole programs analysed without a cache, for tests of the engine on source text.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use holds_engine::{Analysis, Callees, Context, Effort, Settings, Summary, analyse, analyse_reached};
use holds_frontend::{Item, Source, c, toy};
use holds_program::{Cancel, Function, Functions, Name};

pub struct Program {
    pub text: String,
    /// Those that are functions.
    pub items: Vec<Item>,
}

/// The analyses of a program's functions, which also serve as its callees.
pub struct Analysed<'a> {
    pub program: &'a Program,
    pub analyses: BTreeMap<Name, Analysis>,
}

/// Reads `--domain D --with T,U`, or nothing for `auto`.
pub fn settings(flags: &str) -> Settings {
    let words: Vec<&str> = flags.split_whitespace().collect();
    let value = |flag: &str| words.iter().position(|word| *word == flag).map(|at| words[at + 1]);
    let techniques: Vec<&str> = value("--with").map_or(Vec::new(), |list| list.split(',').collect());
    Settings::parse(value("--domain").unwrap_or("auto"), &techniques).expect("valid settings")
}

impl Program {
    /// Panics if the text has errors.
    pub fn toy(text: &str) -> Program {
        Program::new(text, toy::lower(text))
    }

    /// As the command compiles it, with the built-in headers. Panics if the text has errors.
    pub fn c(text: &str, command: &str) -> Program {
        let words: Vec<String> = command.split_whitespace().map(String::from).collect();
        let mut file =
            c::File::for_builds(None, &c::Build::from_command(&words, Path::new("")), Arc::new(c::NoHeaders));
        Program::new(text, file.items(&text.into(), &Cancel::default()).expect("nothing cancels it"))
    }

    /// Panics if an item has errors.
    pub fn new(text: &str, mut items: Vec<Item>) -> Program {
        for item in &items {
            assert!(!item.lowered.has_errors(), "{:?} in\n{text}", item.lowered.problems);
        }
        items.retain(|item| item.lowered.function.is_some());
        Program { text: text.to_owned(), items }
    }

    pub fn functions(&self) -> impl Iterator<Item = &Arc<Function>> {
        self.items.iter().filter_map(|item| item.lowered.function.as_ref())
    }

    /// The line, from 1, of each check of a function.
    pub fn check_lines(&self, name: &str) -> Vec<usize> {
        let item =
            &self.items[self.functions().position(|function| &*function.name == name).expect("a function")];
        let line = |site: &holds_frontend::CheckSite| {
            self.text[..item.start + site.span.start].matches('\n').count() + 1
        };
        item.lowered.map.checks.iter().map(line).collect()
    }

    /// The function and all that it can call.
    fn reach(&self, start: &Arc<Function>) -> Vec<Name> {
        let mut names = vec![start.name.clone()];
        let mut done = 0;
        while let Some(function) = names.get(done).map(|name| self.function(name)) {
            for call in function.iter().flat_map(|function| function.calls()) {
                if !names.contains(&call.callee) {
                    names.push(call.callee.clone());
                }
            }
            done += 1;
        }
        names
    }

    pub fn analyse(&self, settings: &Settings, effort: Effort) -> Analysed<'_> {
        let mut analysed = Analysed { program: self, analyses: BTreeMap::new() };
        let cancel = Cancel::default();
        let mut functions: Vec<(&Arc<Function>, Vec<Name>)> =
            self.functions().map(|own| (own, self.reach(own))).collect();
        functions.sort_by_key(|(_, reach)| reach.len());
        let reaches_internal =
            |reach: &[Name]| reach.iter().any(|name| self.function(name).is_some_and(|own| own.internal));
        for (function, reach) in &functions {
            if !analysed.analyses.contains_key(&function.name) {
                let group = functions
                    .iter()
                    .filter(|(other, back)| reach.contains(&other.name) && back.contains(&function.name));
                let group: Vec<Arc<Function>> = group.map(|(other, _)| (*other).clone()).collect();
                let effort = if reaches_internal(reach) { Effort::Quick } else { effort };
                let results =
                    analyse(&group, Context { callees: &analysed, settings, effort, cancel: &cancel })
                        .unwrap();
                analysed
                    .analyses
                    .extend(results.into_iter().map(|analysis| (analysis.function.name.clone(), analysis)));
            }
        }
        let mut reached: BTreeMap<Name, Analysis> = BTreeMap::new();
        for (root, _) in functions.iter().filter(|(own, reach)| !own.internal && reaches_internal(reach)) {
            for analysis in
                analyse_reached(root, Context { callees: &analysed, settings, effort, cancel: &cancel })
                    .unwrap()
            {
                let name = analysis.function.name.clone();
                let merged = reached.get(&name).map(|earlier| earlier.merge(&analysis));
                reached.insert(name, merged.unwrap_or(analysis));
            }
        }
        analysed.analyses.extend(reached);
        analysed
    }
}

impl Functions for Program {
    fn function(&self, name: &str) -> Option<Arc<Function>> {
        self.functions().find(|function| &*function.name == name).cloned()
    }
}

impl Functions for Analysed<'_> {
    fn function(&self, name: &str) -> Option<Arc<Function>> {
        self.program.function(name)
    }
}

impl Callees for Analysed<'_> {
    fn summary(&self, name: &str) -> Option<Arc<Summary>> {
        self.analyses.get(name).map(|analysis| analysis.summary.clone())
    }
}

/// The program that stands for Clang in the tests.
pub fn clang() -> String {
    std::env::var("CLANG").unwrap_or_else(|_| "clang-19".into())
}

/// Runs a tool, which must succeed, and returns what it prints.
pub fn output_of(command: &mut std::process::Command) -> String {
    let output =
        command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; scripts/test installs it"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into()
}
