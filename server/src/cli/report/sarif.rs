//! The report as SARIF 2.1.0, for code scanning services.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path};

use holds_ide::{Diagnostic, Precondition, Severity, Span, Text};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use tower_lsp_server::ls_types::Uri;

use super::{FileReport, advice, place};

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";
const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub(in crate::cli) fn render(reports: &[FileReport]) -> Value {
    let (mut results, mut refusals, mut codes) = (Vec::new(), Vec::new(), BTreeSet::new());
    for report in reports {
        let artifact = json!({"uri": uri(&report.path)});
        for (diagnostic, precondition) in report.diagnostics() {
            codes.insert(diagnostic.code);
            results.push(result(&artifact, &report.text, diagnostic, precondition));
        }
        refusals.extend(report.refusal.iter().map(|reason| {
            let locations = json!([{"physicalLocation": {"artifactLocation": artifact}}]);
            json!({"level": "error", "message": message(reason), "locations": locations})
        }));
    }
    let rules: Vec<_> = codes.into_iter().map(rule).collect();
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "holds", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "invocations": [{"executionSuccessful": refusals.is_empty(), "toolExecutionNotifications": refusals}],
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": results,
        }],
    })
}

fn rule(code: &str) -> Value {
    let description = match code {
        "assert" => "An assertion must hold",
        "division" => "A divisor must not be zero",
        "index" => "An index must be within its array",
        "requires" => "A call must meet its precondition",
        "ensures" => "A postcondition must hold at every return",
        "invariant" => "An invariant must hold before every test of its loop",
        "overflow" => "Signed arithmetic must not overflow",
        "shift" => "A shift must be within the width of its type",
        "pointer" => "A pointer must be valid where it is dereferenced",
        _ => "The program must be one that Holds can analyse",
    };
    json!({"id": code, "shortDescription": {"text": description}})
}

fn result(
    artifact: &Value,
    text: &Text,
    diagnostic: &Diagnostic,
    precondition: Option<&Precondition>,
) -> Value {
    let physical = |span: &Span| json!({"artifactLocation": artifact, "region": region(text, span)});
    let level = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note | Severity::Hint => "note",
    };
    let lines = [std::slice::from_ref(&diagnostic.message), &diagnostic.notes].concat();
    let mut result = json!({
        "ruleId": diagnostic.code,
        "level": level,
        "message": message(&lines.join("\n")),
        "locations": [{"physicalLocation": physical(&diagnostic.span)}],
    });
    if !diagnostic.related.is_empty() {
        result["relatedLocations"] = (diagnostic.related.iter().enumerate())
            .map(|(id, (span, note))| json!({"id": id, "physicalLocation": physical(span), "message": message(note)}))
            .collect();
    }
    if let Some(precondition) = precondition {
        let edit = &precondition.edit;
        let replacement =
            json!({"deletedRegion": region(text, &edit.span), "insertedContent": {"text": edit.text}});
        result["fixes"] = json!([{
            "description": message(&advice(precondition)),
            "artifactChanges": [{"artifactLocation": artifact, "replacements": [replacement]}],
        }]);
    }
    result
}

fn region(text: &Text, span: &Span) -> Value {
    let ((line, column), (end_line, end_column)) = (place(text, span.start), place(text, span.end));
    json!({"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column})
}

/// In a SARIF message, `{0}` is a placeholder and `[text](target)` a link.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace("](", "\\](")})
}

/// A relative path stays relative, which is what services match against the repository.
fn uri(path: &Path) -> String {
    match path.is_absolute().then(|| Uri::from_file_path(path)).flatten() {
        Some(uri) => uri.as_str().to_owned(),
        None => utf8_percent_encode(&path.to_string_lossy().replace(MAIN_SEPARATOR, "/"), ESCAPED_IN_PATHS)
            .to_string(),
    }
}
