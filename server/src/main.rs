//! The `holds` binary: a language server and a command line over `holds-ide`.

mod cli;
mod config;
mod disk;
mod log;
mod lsp;

use std::any::Any;
use std::process::ExitCode;
use std::{io, thread};

/// The stack of every thread that parses or analyses: the limits on nesting assume it.
const STACK_SIZE: usize = 64 << 20;

fn main() -> ExitCode {
    log::start();
    match spawn("main", cli::main).map(thread::JoinHandle::join) {
        Ok(Ok(status)) => ExitCode::from(status),
        // The panic has printed its own message.
        Ok(Err(_)) => ExitCode::from(2),
        Err(error) => {
            eprintln!("error: cannot start a thread: {error}");
            ExitCode::from(2)
        }
    }
}

fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<thread::JoinHandle<T>> {
    thread::Builder::new().name(name.to_owned()).stack_size(STACK_SIZE).spawn(work)
}

fn describe_panic(payload: &(dyn Any + Send)) -> String {
    let message = payload.downcast_ref::<String>().map(String::as_str);
    let message = message.or_else(|| payload.downcast_ref::<&str>().copied());
    format!("internal error in Holds: {}; {}", message.unwrap_or("no message"), holds_ide::HOW_TO_REPORT)
}
