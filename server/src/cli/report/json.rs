//! The report as JSON, with every check, proved ones too.

use holds_ide::{CheckReport, Diagnostic, Example, Severity, Span, Text};
use serde_json::{Map, Value, json};

use super::{FileReport, Finding, place, tally, unchecked};

pub(in crate::cli) fn render(reports: &[FileReport]) -> Value {
    let summary: Map<_, _> =
        tally(reports).into_iter().map(|(verdict, number)| (verdict.name().into(), number.into())).collect();
    let mut output = json!({"files": [], "summary": summary});
    if unchecked(reports) > 0 {
        output["summary"]["unchecked_functions"] = unchecked(reports).into();
    }
    output["files"] = reports.iter().map(file).collect();
    output
}

fn file(report: &FileReport) -> Value {
    let problems = |errors: bool| {
        let chosen = report.problems.iter().filter(move |own| (own.severity == Severity::Error) == errors);
        chosen.map(|own| problem(&report.text, own))
    };
    let refusal =
        (report.refusal.iter()).map(|reason| located(&report.text, &(0..0), "code", "file", reason));
    let mut file = json!({"path": report.path.to_string_lossy()});
    file["errors"] = refusal.chain(problems(true)).collect();
    file["notes"] = problems(false).collect();
    file["checks"] = report.findings.iter().map(|own| finding(&report.text, own)).collect();
    if !report.added.is_empty() {
        let added = report.added.iter();
        file["added"] =
            added.map(|(name, condition)| json!({"function": name, "precondition": condition})).collect();
    }
    file
}

fn located(text: &Text, span: &Span, key: &str, value: &str, message: &str) -> Value {
    let ((line, column), (end_line, end_column)) = (place(text, span.start), place(text, span.end));
    json!({
        key: value, "line": line, "column": column, "end_line": end_line, "end_column": end_column,
        "message": message,
    })
}

fn problem(text: &Text, problem: &Diagnostic) -> Value {
    let mut value = located(text, &problem.span, "code", problem.code, &problem.message);
    if !problem.notes.is_empty() {
        value["notes"] = json!(problem.notes);
    }
    value
}

fn finding(text: &Text, finding: &Finding) -> Value {
    let mut value = check(text, &finding.check);
    if let Some(precondition) = &finding.precondition {
        value["precondition"] = json!(precondition.condition);
        value["precondition_exact"] = json!(precondition.exact);
        value["failing_calls"] = json!(precondition.failing_calls);
    }
    value
}

pub(in crate::cli) fn check(text: &Text, check: &CheckReport) -> Value {
    let mut value = located(text, &check.span, "function", &check.function, &check.message);
    value["kind"] = json!(check.kind.name());
    value["verdict"] = json!(check.verdict.name());
    if let Some(example) = &check.counterexample {
        value["counterexample"] = counterexample(example);
    }
    value
}

fn counterexample(example: &Example) -> Value {
    let arguments: Map<_, _> =
        example.arguments.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
    json!({
        "function": example.function, "arguments": arguments, "choices": example.choices,
        "call": example.call, "command": example.command,
    })
}
