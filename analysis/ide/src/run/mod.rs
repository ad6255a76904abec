//! Running a function on request.

mod example;
mod shell;
mod trace;

use holds_frontend::spelling::nearest;
use holds_program::interpreter::{
    Ending, Failure, Interpreter, Limit, Limits, List, Recorded, Value, parse_arguments,
};
use holds_program::{Cancel, Function, Functions, Name, NodeId, Role, source_name};

pub use self::example::Example;
pub(crate) use self::example::Invocation;
pub use self::shell::{is_hidden, name_in_commands};
use crate::diagnostics::{Diagnostic, Severity};
use crate::document::Placed;
use crate::{Snapshot, Span};

/// The most calls in progress that a failure lists.
const LISTED_CALLS: usize = 16;

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum RunReport {
    /// With the returned value, if the function has one.
    Returned(Option<String>),
    Failed(Diagnostic),
    /// Why it ended with neither a result nor a fault.
    Stopped(String),
}

impl Placed<'_> {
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
        let entry = self
            .named_in_source(function)
            .and_then(Placed::function)
            .ok_or_else(|| self.no_such_function(function))?;
        let arguments = parse_arguments(entry, arguments)?;
        let choices = List::parse(&choices.join(",")).map_err(|cause| format!("choices: {cause}"))?;
        let run = Interpreter::new(self, cancel).run(entry, &arguments, &mut Recorded::from_list(&choices));
        let line = |name: &Name, node| match self.named(name) {
            Some(placed) => format!("line {}", self.text().line_of(placed.node_span(node).start) + 1),
            None => format!("a line of `{}`, in another file,", source_name(name)),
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
                    "the run ends without fault on {}: an assumption is false, or the program exits",
                    line(&function, node).trim_end_matches(',')
                )
            }
            Ending::NotModelled { function, node } => {
                format!("{} depends on something that Holds does not model", line(&function, node))
            }
            Ending::LimitReached(limit) => format!("the run went past the limit of {}", describe(limit)),
        };
        Ok(RunReport::Stopped(stopped))
    }

    fn no_such_function(&self, name: &str) -> String {
        let functions = self.functions();
        match nearest(name, functions.iter().map(|function| &*function.name)) {
            Some(near) => format!("there is no function `{name}`; did you mean `{near}`?"),
            None => format!("there is no function `{name}`"),
        }
    }

    /// It stands at the last call that leaves this file.
    fn failure_elsewhere(&self, failure: &Failure) -> Option<Diagnostic> {
        let code = self.function(&failure.function)?.checks[failure.check.index()].name();
        let (caller, edge) =
            failure.stack.iter().rev().find_map(|(name, edge)| Some((self.named(name)?, edge)))?;
        let message =
            format!("this call leads to a failure in `{}`, in another file", source_name(&failure.function));
        Some(Diagnostic::new(
            caller.absolute(&caller.map().edges[edge.index()]),
            Severity::Error,
            code,
            message,
        ))
    }

    fn failure(&self, failure: &Failure) -> Result<Diagnostic, String> {
        let mut diagnostic = match self.named(&failure.function) {
            Some(placed) => {
                let (span, code) = (placed.check_span(failure.check), placed.part.kind(failure.check).name());
                let message = placed.failure_message(failure.check);
                let mut diagnostic = Diagnostic::new(placed.absolute(&span), Severity::Error, code, message);
                diagnostic.notes.extend(placed.failure_note(failure));
                diagnostic
            }
            None => {
                self.failure_elsewhere(failure).ok_or_else(|| self.no_such_function(&failure.function))?
            }
        };
        for (caller, edge) in failure.stack.iter().rev().take(LISTED_CALLS) {
            let Some(placed) = self.named(caller) else { continue };
            let call = (
                placed.absolute(&placed.map().edges[edge.index()]),
                format!("called from `{}`", placed.plain_name()),
            );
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
