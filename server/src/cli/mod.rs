//! The command line.

mod annotate;
mod arguments;
mod batch;
mod check;
mod explain;
mod fmt;
mod html;
mod open;
mod report;
mod run;
mod snippet;
mod terminal;

use std::io::{self, Write};

use clap::CommandFactory;
use holds_ide::{Cancel, Cancelled};

use arguments::{Arguments, Certify, Command};
use open::OpenFile;

/// How a command ends, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    /// A check is unproved or fails, a function is not checked, or a file is not formatted.
    Findings = 1,
    Error = 2,
    /// A run ended with neither a result nor a failed check.
    Stopped = 3,
}

/// An error is a message, and ends the command with [`Status::Error`].
type Outcome = Result<Status, String>;

pub(crate) fn main() -> u8 {
    let outcome = match Arguments::read().command {
        Command::Lsp { .. } => return crate::lsp::serve(),
        Command::Check(arguments) => check::main(&arguments),
        Command::Annotate(arguments) => annotate::main(&arguments),
        Command::Run(arguments) => run::main(&arguments),
        Command::Explain(arguments) => explain::main(&arguments),
        Command::Certify(arguments) => certify(&arguments),
        Command::Fmt(arguments) => fmt::main(&arguments),
        Command::Completions { shell } => completions(shell),
    };
    outcome.unwrap_or_else(|message| {
        print_aside(&snippet::error(&message));
        Status::Error
    }) as u8
}

fn certify(arguments: &Certify) -> Outcome {
    let mut file = OpenFile::alone(&arguments.file, &arguments.analysis.layer())?;
    let snapshot = file.settle();
    let status = file.print_errors(&snapshot);
    if status == Status::Success {
        print(&to_the_end(|cancel| snapshot.certify(!arguments.unsliced, cancel)))?;
    }
    Ok(status)
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "holds", &mut script);
    print(&String::from_utf8_lossy(&script))?;
    Ok(Status::Success)
}

/// Runs work that nothing can cancel.
fn to_the_end<T>(work: impl FnOnce(&Cancel) -> Result<T, Cancelled>) -> T {
    work(&Cancel::default()).expect("nothing else holds the flag")
}

/// Writes plain text to standard output.
fn print(text: &str) -> Result<(), String> {
    write_output(io::stdout().lock(), &terminal::visible(text))
}

/// Writes to standard output, with the styles removed unless it is a terminal that wants them.
fn print_styled(text: &str) -> Result<(), String> {
    write_output(anstream::stdout().lock(), text)
}

fn write_output(mut output: impl Write, text: &str) -> Result<(), String> {
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        // A reader such as `head` has seen enough.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    }
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
fn print_aside(text: &str) {
    let _ = write_output(anstream::stderr().lock(), text);
}

/// `1 file`, `2 files`.
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
