//! `holds annotate`: the source with its facts as comments, for one domain or several.

use std::collections::BTreeMap;
use std::fmt::Write;

use holds_ide::{Annotation, Cancel, CheckReport, Comparison, DiagnosticOptions, Settings, Text, Verdict};

use super::arguments::Annotate;
use super::open::OpenFile;
use super::{Outcome, html, print, to_the_end};
use crate::config::Layer;

/// Comments line up, unless that would push them past this column.
const LAST_COMMENT_COLUMN: usize = 52;

pub(super) fn main(arguments: &Annotate) -> Outcome {
    let flags = Layer { hints: arguments.hints, ..arguments.analysis.layer() };
    let mut file = OpenFile::alone(&arguments.file, &flags)?;
    let snapshot = if arguments.compare.is_some() { file.glance() } else { file.settle() };
    let annotations = || snapshot.annotations(file.config.hints, &Cancel::default());
    print(&match &arguments.compare {
        Some(domains) => {
            let settings = settings_to_compare(domains, &flags)?;
            side_by_side(snapshot.text(), &to_the_end(|cancel| snapshot.compare(&settings, cancel)))
        }
        None if arguments.html => html::page(&file, &snapshot, &annotations()),
        None => {
            with_comments(snapshot.text(), &annotations(), &snapshot.checks(&DiagnosticOptions::default()))
        }
    })?;
    Ok(file.print_errors(&snapshot))
}

fn settings_to_compare(domains: &[String], flags: &Layer) -> Result<Vec<Settings>, String> {
    let names = match domains {
        [] => Settings::domain_names(),
        _ => domains.iter().map(String::as_str).collect(),
    };
    names.into_iter().map(|name| flags.settings_for(name)).collect()
}

/// Each line without its ending. A final line ending starts no further line.
pub(super) fn lines(text: &Text) -> impl Iterator<Item = (usize, String)> {
    let spans = (0..text.line_count()).map(|line| (line, text.line_span(line)));
    spans.filter(|(_, span)| span.start < text.len()).map(|(line, span)| (line, text.slice(span)))
}

pub(super) fn by_line(annotations: &[Annotation]) -> BTreeMap<usize, &Annotation> {
    annotations.iter().map(|annotation| (annotation.line, annotation)).collect()
}

pub(super) fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start().len()]
}

fn remark(annotation: &Annotation) -> String {
    let verdict = annotation.verdict.map(|verdict| format!("[{}] ", verdict.name())).unwrap_or_default();
    let label = if annotation.is_loop && !annotation.facts.is_empty() { "invariant " } else { "" };
    format!("{verdict}{label}{}", annotation.facts.join(" && ")).trim_end().to_owned()
}

/// Facts go beside their lines, and what is wrong with a check under it.
fn with_comments(text: &Text, annotations: &[Annotation], checks: &[CheckReport]) -> String {
    let widths =
        annotations.iter().map(|own| text.slice(text.line_span(own.line)).trim_end().chars().count());
    let column = widths.filter(|width| *width < LAST_COMMENT_COLUMN).max().unwrap_or(0);
    let annotations = by_line(annotations);
    let mut open = checks
        .iter()
        .filter(|check| check.diagnostic.is_some() && check.verdict >= Verdict::Unproved)
        .peekable();
    let mut output = String::new();
    for (number, line) in lines(text) {
        let remark = annotations.get(&number).map(|annotation| remark(annotation));
        let _ = match remark.filter(|remark| !remark.is_empty()) {
            Some(remark) => writeln!(output, "{:column$}  // {remark}", line.trim_end()),
            None => writeln!(output, "{line}"),
        };
        while let Some(check) = open.next_if(|check| text.line_of(check.span.start) <= number) {
            let _ = writeln!(output, "{}// ^ {}", indentation(&line), check.message);
        }
    }
    output
}

/// Under each loop, and each check on which the domains disagree, a row for each; then their counts.
fn side_by_side(text: &Text, comparisons: &[Comparison]) -> String {
    let names: Vec<_> = comparisons.iter().map(|comparison| comparison.settings.to_string()).collect();
    let width = names.iter().map(String::len).max().unwrap_or(0);
    let columns: Vec<_> = comparisons.iter().map(|comparison| by_line(&comparison.annotations)).collect();
    let mut output = String::new();
    for (number, line) in lines(text) {
        let _ = writeln!(output, "{line}");
        let row: Vec<_> = columns.iter().map(|column| column.get(&number).copied()).collect();
        let verdict = |annotation: Option<&Annotation>| annotation.and_then(|annotation| annotation.verdict);
        let disputed = row.iter().any(|annotation| verdict(*annotation) != verdict(row[0]));
        if disputed || row.iter().flatten().any(|annotation| annotation.is_loop) {
            for (name, annotation) in names.iter().zip(row) {
                let remark = annotation.map(remark).filter(|remark| !remark.is_empty());
                let remark = remark.as_deref().unwrap_or("invariant true");
                let _ = writeln!(output, "{}    // {name:width$}  {remark}", indentation(&line));
            }
        }
    }
    output.push('\n');
    for (name, comparison) in names.iter().zip(comparisons) {
        let _ = writeln!(output, "// {name:width$}  {}", comparison.counts);
    }
    output
}
