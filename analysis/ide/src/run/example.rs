//! Counterexamples in words: as a call, as a command line, and as the values at the failure.

use std::sync::Arc;

use holds_engine::{Counterexample, Outcome};
use holds_frontend::c::split_variant;
use holds_program::interpreter::{Failure, List, Value};
use holds_program::{CheckId, Expr, source_name};

use super::shell::quoted;
use crate::document::Placed;

/// In characters. Longer values are cut short in a message; the command has them whole.
const VALUE_WIDTH: usize = 60;

/// A run that breaks a check.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Example {
    /// Where the run starts.
    pub function: String,
    /// Each parameter's name and value.
    pub arguments: Vec<(String, String)>,
    pub choices: Vec<String>,
    /// Such as `mean([1, 2], 0)`.
    pub call: String,
    /// The `holds run` command line that repeats it.
    pub command: String,
}

/// A counterexample, to be put in words.
#[derive(Clone, Debug)]
pub(crate) struct Invocation(pub(crate) Arc<Counterexample>);

impl Invocation {
    fn entry(&self) -> &str {
        source_name(&self.0.entry)
    }

    fn arguments(&self) -> impl Iterator<Item = String> + '_ {
        self.0.arguments.iter().map(|(_, value)| value.to_string())
    }

    fn choices(&self) -> String {
        self.0.choices.iter().cloned().collect::<List>().to_string()
    }

    /// The call and its choices, for a message.
    pub(crate) fn phrase(&self) -> String {
        let arguments: Vec<String> = self.arguments().map(|value| shortened(&value)).collect();
        let call = format!("`{}({})`", self.entry(), arguments.join(", "));
        match self.0.choices.len() {
            0 => call,
            1 => format!("{call} with the choice `{}`", self.choices()),
            _ => format!("{call} with the choices `{}`", shortened(&self.choices())),
        }
    }

    /// `flags` are those that the file is read with.
    pub(crate) fn command(&self, path: &str, flags: &[String]) -> String {
        let path = if path.starts_with('-') { format!("./{path}") } else { path.into() };
        let entry = match split_variant(&self.0.entry) {
            (name, Some(build)) => format!("{name}@{build}"),
            (name, None) => name.into(),
        };
        let mut words = vec!["holds run".to_owned()];
        words.extend(flags.iter().map(String::as_str).chain([&*path, &entry]).map(quoted));
        if !self.0.choices.is_empty() {
            words.push(format!("--choices={}", quoted(&self.choices().replace(' ', ""))));
        }
        if self.arguments().any(|argument| argument.starts_with('-')) {
            words.push("--".to_owned());
        }
        words.extend(self.arguments().map(|argument| quoted(&argument)));
        words.join(" ")
    }

    pub(crate) fn example(&self, path: &str, flags: &[String]) -> Example {
        Example {
            function: self.entry().into(),
            arguments: self
                .0
                .arguments
                .iter()
                .map(|(name, _)| name.to_string())
                .zip(self.arguments())
                .collect(),
            choices: self.0.choices.iter().map(Value::to_string).collect(),
            call: format!("{}({})", self.entry(), self.arguments().collect::<Vec<_>>().join(", ")),
            command: self.command(path, flags),
        }
    }
}

pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(VALUE_WIDTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

impl Placed<'_> {
    pub(crate) fn invocation(self, check: CheckId) -> Option<Invocation> {
        match self.part.outcome(check) {
            Outcome::Fails(example) => Some(Invocation(example.clone())),
            _ => None,
        }
    }

    /// The operands that the source can name, as `i == 3`. The failure lies in this function.
    pub(crate) fn values_at_failure(self, failure: &Failure) -> Vec<String> {
        let named = |(operand, value): &(Expr, Value)| {
            Some(format!("{} == {}", self.name_of(operand, failure.check)?, shortened(&value.to_string())))
        };
        let mut values: Vec<String> = failure.operands.iter().filter_map(named).collect();
        values.dedup();
        values
    }
}
