//! `holds run`.

use holds_ide::{Cancel, RunReport};

use super::arguments::Run;
use super::open::OpenFile;
use super::{Outcome, Status, print, print_styled, snippet};

pub(super) fn main(arguments: &Run) -> Outcome {
    let mut file = OpenFile::alone(&arguments.file, &arguments.c.layer())?;
    let snapshot = file.glance();
    if file.print_errors(&snapshot) == Status::Error {
        return Ok(Status::Error);
    }
    let trimmed = |values: &[String]| values.iter().map(|value| value.trim().to_owned()).collect::<Vec<_>>();
    let mut choices = trimmed(&arguments.choices);
    choices.retain(|choice| !choice.is_empty());
    match snapshot.run(&arguments.function, &trimmed(&arguments.arguments), &choices, &Cancel::default())? {
        RunReport::Returned(value) => {
            print(&value.map(|value| value + "\n").unwrap_or_default())?;
            Ok(Status::Success)
        }
        RunReport::Failed(diagnostic) => {
            print_styled(&snippet::diagnostic(&file.name, snapshot.text(), &diagnostic, None))?;
            Ok(Status::Findings)
        }
        RunReport::Stopped(reason) => {
            print(&format!("stopped: {reason}\n"))?;
            Ok(Status::Stopped)
        }
    }
}
