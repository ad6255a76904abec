//! The report for people: source snippets, then one line of counts.

use std::fmt::Write;

use holds_ide::{CheckKind, Verdict};

use super::{FileReport, advice, tally, unchecked};
use crate::cli::terminal::visible;
use crate::cli::{count, snippet};

pub(in crate::cli) fn render(reports: &[FileReport]) -> String {
    let mut output = String::new();
    for report in reports {
        let name = report.path.display().to_string();
        for (diagnostic, precondition) in report.diagnostics() {
            let help = precondition.map(advice);
            output += &snippet::diagnostic(&name, &report.text, diagnostic, help.as_deref());
        }
        if let Some(reason) = &report.refusal {
            output += &snippet::error(&format!("{name}: {reason}"));
            output.push('\n');
        }
    }
    output + &additions(reports) + &summary(reports)
}

/// A line for each precondition that `--fix` wrote.
pub(in crate::cli) fn additions(reports: &[FileReport]) -> String {
    let mut output = String::new();
    for report in reports {
        for (function, condition) in &report.added {
            let _ =
                writeln!(output, "{}: added `requires {condition}` to `{function}`", report.path.display());
        }
    }
    visible(&output)
}

fn summary(reports: &[FileReport]) -> String {
    let tally = tally(reports);
    let total = tally.iter().map(|(_, number)| number).sum();
    let mut parts: Vec<_> = (tally.iter().filter(|(_, number)| *number > 0))
        .map(|&(verdict, number)| match verdict {
            Verdict::Fails if number > 1 => format!("{number} fail"),
            _ => format!("{number} {}", verdict.name()),
        })
        .collect();
    let errors = reports.iter().map(FileReport::error_count).sum();
    if errors > 0 {
        parts.push(count(errors, "error"));
    }
    let colon = if parts.is_empty() { "" } else { ": " };
    let (checks, files) = (count(total, "check"), count(reports.len(), "file"));
    let unchecked = match unchecked(reports) {
        0 => String::new(),
        functions => format!("; {} not checked", count(functions, "function")),
    };
    format!("{checks} in {files}{colon}{}{unchecked}\n{}", parts.join(", "), quiet_pointers(reports))
}

fn quiet_pointers(reports: &[FileReport]) -> String {
    let checks = reports.iter().flat_map(|report| &report.findings).map(|finding| &finding.check);
    let open = checks.filter(|check| check.kind == CheckKind::Pointer && check.verdict == Verdict::Unproved);
    match open.filter(|check| check.diagnostic.is_none()).count() {
        0 => String::new(),
        quiet => format!("{} not shown; use --pointer-checks\n", count(quiet, "unproved pointer check")),
    }
}
