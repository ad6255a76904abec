//! Concrete runs: on request, and as the counterexamples that diagnostics print.

mod trace;

use holds_engine::{Counterexample, Outcome};
use holds_program::interpreter::{
    Ending, Failure, Interpreter, Limit, Limits, List, Recorded, Value, parse_arguments,
};
use holds_program::{Cancel, CheckId, Expr, Function, Name, NodeId, Role};
use std::sync::Arc;

use crate::diagnostics::{Diagnostic, Severity};
use crate::document::Placed;
use crate::{Snapshot, Span};

/// In characters. Longer values are cut short in a message; the command has them whole.
const VALUE_WIDTH: usize = 60;
/// The most calls in progress that a failure lists.
const LISTED_CALLS: usize = 16;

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

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum RunReport {
    /// With the returned value, if the function has one.
    Returned(Option<String>),
    Failed(Diagnostic),
    /// Why it ended with neither a result nor a fault.
    Stopped(String),
}

/// A counterexample, to be put in words.
#[derive(Clone, Debug)]
pub(crate) struct Invocation(pub(crate) Arc<Counterexample>);

impl Invocation {
    fn arguments(&self) -> impl Iterator<Item = String> + '_ {
        self.0.arguments.iter().map(|(_, value)| value.to_string())
    }

    fn choices(&self) -> String {
        self.0.choices.iter().cloned().collect::<List>().to_string()
    }

    /// The call and its choices, for a message.
    pub(crate) fn phrase(&self) -> String {
        let arguments: Vec<String> = self.arguments().map(|value| shortened(&value)).collect();
        let call = format!("`{}({})`", self.0.entry, arguments.join(", "));
        match self.0.choices.len() {
            0 => call,
            1 => format!("{call} with the choice `{}`", self.choices()),
            _ => format!("{call} with the choices `{}`", shortened(&self.choices())),
        }
    }

    pub(crate) fn command(&self, path: &str) -> String {
        let quoted = |word: &str| shlex::try_quote(word).map_or_else(|_| word.to_owned(), String::from);
        let mut words = vec!["holds run".to_owned(), quoted(path), quoted(&self.0.entry)];
        if !self.0.choices.is_empty() {
            words.push(format!("--choices={}", quoted(&self.choices().replace(' ', ""))));
        }
        if self.arguments().any(|argument| argument.starts_with('-')) {
            words.push("--".to_owned());
        }
        words.extend(self.arguments().map(|argument| quoted(&argument)));
        words.join(" ")
    }

    pub(crate) fn example(&self, path: &str) -> Example {
        Example {
            function: self.0.entry.to_string(),
            arguments: self
                .0
                .arguments
                .iter()
                .map(|(name, _)| name.to_string())
                .zip(self.arguments())
                .collect(),
            choices: self.0.choices.iter().map(Value::to_string).collect(),
            call: format!("{}({})", self.0.entry, self.arguments().collect::<Vec<_>>().join(", ")),
            command: self.command(path),
        }
    }
}

fn shortened(text: &str) -> String {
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

    fn node_span(self, node: NodeId) -> Span {
        let edge =
            self.function().and_then(|function| function.edges.iter().position(|edge| edge.from == node));
        self.absolute(edge.map_or(&self.map().name, |edge| &self.map().edges[edge]))
    }
}

impl Snapshot {
    /// Runs a function once. The error says what is wrong with the request.
    pub fn run(
        &self,
        function: &str,
        arguments: &[String],
        choices: &[String],
        cancel: &Cancel,
    ) -> Result<RunReport, String> {
        let entry =
            self.named(function).and_then(Placed::function).ok_or_else(|| self.no_such_function(function))?;
        let arguments = parse_arguments(entry, arguments)?;
        let choices = List::parse(&choices.join(",")).map_err(|cause| format!("choices: {cause}"))?;
        let run = Interpreter::new(self, cancel).run(entry, &arguments, &mut Recorded::from_list(&choices));
        let line = |name: &Name, node| {
            self.named(name).map_or(0, |placed| self.text().line_of(placed.node_span(node).start)) + 1
        };
        let stopped = match run.map_err(|_| "the run was cancelled")?.ending {
            Ending::Returned { results, .. } => return Ok(RunReport::Returned(returned(entry, &results))),
            Ending::Failed(failure) => return self.failure(&failure).map(RunReport::Failed),
            Ending::InvalidChoice { index, expected } => {
                return Err(format!("choice {} must be {expected}", index + 1));
            }
            Ending::AssumptionFalse { in_requires: true, .. } => {
                format!("the arguments do not meet the `requires` of `{function}`")
            }
            Ending::AssumptionFalse { function, node, .. } => {
                format!(
                    "the run ends without fault on line {}: an assumption is false, or the program exits",
                    line(&function, node)
                )
            }
            Ending::NotModelled { function, node } => {
                format!("line {} depends on something that Holds does not model", line(&function, node))
            }
            Ending::LimitReached(limit) => format!("the run went past the limit of {}", describe(limit)),
        };
        Ok(RunReport::Stopped(stopped))
    }

    fn no_such_function(&self, name: &str) -> String {
        let names = self.functions().into_iter().map(|function| function.name);
        let nearest = names.map(|own| (strsim::damerau_levenshtein(&own, name), own)).min();
        match nearest.filter(|(distance, _)| *distance <= name.len().div_ceil(3)) {
            Some((_, near)) => format!("there is no function `{name}`; did you mean `{near}`?"),
            None => format!("there is no function `{name}`"),
        }
    }

    fn failure(&self, failure: &Failure) -> Result<Diagnostic, String> {
        let placed = self.named(&failure.function).ok_or_else(|| self.no_such_function(&failure.function))?;
        let (span, code) =
            (placed.absolute(&placed.check_span(failure.check)), placed.part.kind(failure.check).name());
        let mut diagnostic =
            Diagnostic::new(span, Severity::Error, code, placed.failure_message(failure.check));
        diagnostic.notes.extend(placed.failure_note(failure));
        for (caller, edge) in failure.stack.iter().rev().take(LISTED_CALLS) {
            let Some(placed) = self.named(caller) else { continue };
            let call =
                (placed.absolute(&placed.map().edges[edge.index()]), format!("called from `{caller}`"));
            if !diagnostic.related.contains(&call) {
                diagnostic.related.push(call);
            }
        }
        Ok(diagnostic)
    }
}

fn returned(function: &Function, results: &[Value]) -> Option<String> {
    let index = function.results.iter().position(|var| function.variable(*var).role == Role::Result)?;
    Some(results[index].to_string())
}

fn describe(limit: Limit) -> String {
    let limits = Limits::default();
    match limit {
        Limit::Steps => format!("{} steps", limits.steps),
        Limit::Depth => format!("{} nested calls", limits.depth),
        Limit::Digits => format!("{} digits in a number", limits.digits),
    }
}
