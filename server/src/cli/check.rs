//! `holds check`.

use std::path::Path;

use holds_ide::{FixScope, Snapshot};

use super::arguments::{Check, CheckFormat};
use super::open::{Batch, OpenFile};
use super::report::{self, FileReport, Finding};
use super::{Outcome, Status, batch, print, print_aside, print_styled, terminal, to_the_end};
use crate::config::Layer;

pub(super) fn main(arguments: &Check) -> Outcome {
    let flags =
        Layer { pointer_checks: arguments.pointer_checks.then_some(true), ..arguments.analysis.layer() };
    let shared = Batch::new(&flags)?;
    let files = batch::discover(&arguments.paths, &["toy", "c"])?;
    let results = batch::each(&files, |path| check(path, &shared, arguments.fix));
    let reports: Vec<_> = (files.iter().zip(results))
        .map(|(path, result)| result.unwrap_or_else(|reason| FileReport::refused(path, reason)))
        .collect();
    if arguments.format != CheckFormat::Text {
        print_aside(&report::text::additions(&reports));
    }
    match arguments.format {
        CheckFormat::Text => print_styled(&report::text::render(&reports))?,
        CheckFormat::Json => print(&terminal::json(&report::json::render(&reports)))?,
        CheckFormat::Sarif => print(&terminal::json(&report::sarif::render(&reports)))?,
    }
    Ok(reports.iter().map(FileReport::status).max().unwrap_or(Status::Success))
}

fn check(path: &Path, shared: &Batch, fix: bool) -> Result<FileReport, String> {
    let mut file = OpenFile::new(path, shared)?;
    let mut snapshot = file.settle();
    let (mut added, mut refusal) = (Vec::new(), None);
    if fix {
        let fixed = to_the_end(|cancel| snapshot.resolve(FixScope::File, cancel));
        if !fixed.edits.is_empty() {
            match file.rewrite(&fixed.edits) {
                Ok(()) => (snapshot, added) = (file.settle(), fixed.added),
                Err(reason) => refusal = Some(reason),
            }
        }
    }
    let mut problems = snapshot.errors();
    problems.extend(snapshot.notices());
    let findings = findings(&file, &snapshot);
    Ok(FileReport {
        path: path.to_owned(),
        text: snapshot.text().clone(),
        refusal,
        problems,
        findings,
        added,
        unchecked: snapshot.unchecked(),
    })
}

fn findings(file: &OpenFile, snapshot: &Snapshot) -> Vec<Finding> {
    let checks = snapshot.checks(&file.diagnostic_options());
    let ids: Vec<_> = checks.iter().map(|check| check.id).collect();
    let preconditions = to_the_end(|cancel| snapshot.preconditions(&ids, cancel));
    checks
        .into_iter()
        .zip(preconditions)
        .map(|(check, precondition)| Finding { check, precondition })
        .collect()
}
