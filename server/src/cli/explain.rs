//! `holds explain`: a proof outline in the style of Hoare logic.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use holds_ide::{Explanation, Outline, Text, bracketed};
use serde_json::{Value, json};

use super::annotate::indentation;
use super::arguments::{Explain, ExplainFormat};
use super::open::OpenFile;
use super::{Outcome, Status, count, print, report, terminal, to_the_end};

pub(super) fn main(arguments: &Explain) -> Outcome {
    let (path, line) = split_place(&arguments.place)?;
    let mut file = OpenFile::alone(&path, &arguments.analysis.layer())?;
    let snapshot = file.settle();
    if file.print_errors(&snapshot) == Status::Error {
        return Ok(Status::Error);
    }
    let explanation = to_the_end(|cancel| snapshot.explain(line, cancel));
    if let Some(line) = line
        && explanation.functions.iter().all(|outline| outline.checks.is_empty())
    {
        return Err(format!("{}: there is no check on line {}", file.name, line + 1));
    }
    print(&match arguments.format {
        ExplainFormat::Text => as_text(snapshot.text(), &explanation),
        ExplainFormat::Json => terminal::json(&as_json(&file.name, snapshot.text(), &explanation)),
    })?;
    Ok(Status::Success)
}

/// The file, and the line from 0. A file whose own name ends in `:3` wins.
fn split_place(place: &Path) -> Result<(PathBuf, Option<usize>), String> {
    let split = place.to_str().and_then(|place| place.rsplit_once(':')).filter(|_| !place.exists());
    match split.map(|(path, line)| (path, line.parse::<usize>())) {
        Some((_, Ok(0))) => Err("lines start at 1".into()),
        Some((path, Ok(line))) => Ok((path.into(), Some(line - 1))),
        _ => Ok((place.to_owned(), None)),
    }
}

fn as_text(text: &Text, explanation: &Explanation) -> String {
    let mut output: String = explanation.functions.iter().map(|own| outline_text(text, own) + "\n").collect();
    let _ =
        writeln!(output, "{} of {} needed", explanation.facts_needed, count(explanation.facts_total, "fact"));
    output
}

fn outline_text(text: &Text, outline: &Outline) -> String {
    let lines = text.line_of(outline.span.start)..=text.line_of(outline.span.end);
    let width = (lines.end() + 1).to_string().len();
    let mut output = String::new();
    for number in lines {
        let line = text.slice(text.line_span(number));
        for step in outline.steps.iter().filter(|step| step.line == number && !step.facts.is_empty()) {
            let label = if step.is_loop { "invariant " } else { "" };
            let facts = bracketed(&step.facts).join(" && ");
            let _ = writeln!(output, "{:width$} | {}{{ {label}{facts} }}", "", indentation(&line));
        }
        let verdicts: Vec<_> =
            (outline.checks.iter().filter(|check| text.line_of(check.span.start) == number))
                .map(|check| format!("{} {}", check.kind.name(), check.verdict.name()))
                .collect();
        let comment =
            if verdicts.is_empty() { String::new() } else { format!("  // {}", verdicts.join(", ")) };
        let _ = writeln!(output, "{}", format!("{:width$} | {line}{comment}", number + 1).trim_end());
    }
    output
}

fn as_json(name: &str, text: &Text, explanation: &Explanation) -> Value {
    let function = |outline: &Outline| {
        let checks: Value = outline.checks.iter().map(|check| report::json::check(text, check)).collect();
        let steps: Value = (outline.steps.iter())
            .map(|step| json!({"line": step.line + 1, "loop": step.is_loop, "facts": step.facts}))
            .collect();
        json!({"function": outline.function, "checks": checks, "steps": steps})
    };
    json!({
        "path": name,
        "facts_total": explanation.facts_total,
        "facts_needed": explanation.facts_needed,
        "functions": explanation.functions.iter().map(function).collect::<Value>(),
    })
}
