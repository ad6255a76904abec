//! `holds fmt`.

use std::path::Path;

use holds_ide::{Diagnostic, Language, Severity, Text, navigation};

use super::arguments::Fmt;
use super::{Outcome, Status, batch, print, print_aside, snippet};
use crate::disk::{SourceFile, language_of};

enum Formatted {
    Already,
    Changed,
    /// With the error, ready to print.
    Unparsable(String),
}

pub(super) fn main(arguments: &Fmt) -> Outcome {
    let files = batch::discover(&arguments.paths, &["toy"])?;
    let mut status = Status::Success;
    for (path, result) in files.iter().zip(batch::each(&files, |path| format(path, !arguments.check))) {
        let error = match result {
            Ok(Formatted::Changed) if arguments.check => {
                print(&format!("{} is not formatted\n", path.display()))?;
                status = status.max(Status::Findings);
                continue;
            }
            Ok(Formatted::Already | Formatted::Changed) => continue,
            Ok(Formatted::Unparsable(error)) => error,
            Err(reason) => snippet::error(&format!("{}: {reason}", path.display())),
        };
        print_aside(&error);
        status = Status::Error;
    }
    Ok(status)
}

fn format(path: &Path, write: bool) -> Result<Formatted, String> {
    if language_of(path) != Language::Toy {
        return Err("only Toy files can be formatted; for C there is clang-format".into());
    }
    let file = SourceFile::read(path)?;
    match navigation::format(&file.content) {
        Ok(tidy) if *tidy == *file.content => Ok(Formatted::Already),
        Ok(tidy) if write => file.replace(&tidy).map(|()| Formatted::Changed),
        Ok(_) => Ok(Formatted::Changed),
        Err(problem) => {
            let error = Diagnostic {
                span: problem.span,
                severity: Severity::Error,
                code: problem.code,
                message: problem.message,
                notes: Vec::new(),
                related: problem.related,
                dimmed: false,
            };
            let (name, text) = (path.display().to_string(), Text::new(&file.content, 0));
            Ok(Formatted::Unparsable(snippet::diagnostic(&name, &text, &error, problem.help.as_deref())))
        }
    }
}
