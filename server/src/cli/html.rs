//! `holds annotate --html`: one page with the source, verdicts, invariants and plots.

use std::collections::BTreeMap;
use std::fmt::Write;

use holds_ide::{Annotation, Cancel, Diagnostic, Plot, Severity, Snapshot, escape_xml};

use super::annotate::{by_line, indentation, lines};
use super::open::OpenFile;

const STYLE: &str = include_str!("page.css");

pub(super) fn page(file: &OpenFile, snapshot: &Snapshot, annotations: &[Annotation]) -> String {
    let text = snapshot.text();
    let mut asides: BTreeMap<usize, String> = BTreeMap::new();
    for diagnostic in snapshot.diagnostics(&file.diagnostic_options()).iter().filter(|own| !own.dimmed) {
        *asides.entry(text.line_of(diagnostic.span.start)).or_default() += &message(diagnostic);
    }
    for plot in snapshot.loop_plots(&Cancel::default()) {
        *asides.entry(plot.line).or_default() += &figure(&plot);
    }
    let annotations = by_line(annotations);
    let mut rows = String::new();
    for (number, line) in lines(text) {
        rows += &row(number + 1, &line, annotations.get(&number).copied());
        if let Some(aside) = asides.get(&number) {
            let indent = indentation(&line);
            let _ = writeln!(rows, r#"<div class="aside"><code>{indent}</code><div>{aside}</div></div>"#);
        }
    }
    let name = escape_xml(&file.name);
    let (counts, settings) = (snapshot.counts(), escape_xml(&snapshot.settings().to_string()));
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{name} · Holds</title>
<style>
{STYLE}</style>
</head>
<body>
<header><h1>{name}</h1><p>{counts} · domain {settings}</p></header>
<main>
{rows}</main>
</body>
</html>
"#
    )
}

fn row(number: usize, line: &str, annotation: Option<&Annotation>) -> String {
    let verdict = annotation.and_then(|annotation| annotation.verdict).map(|verdict| verdict.name());
    let mark = verdict.map_or("<i></i>".into(), |name| format!(r#"<i role="img" title="{name}"></i>"#));
    let facts = annotation.filter(|annotation| !annotation.facts.is_empty()).map(|annotation| {
        let class = if annotation.is_loop { "invariant" } else { "fact" };
        format!(r#" <span class="{class}">{}</span>"#, escape_xml(&annotation.facts.join(" && ")))
    });
    format!(
        "<div class=\"line {}\" id=\"L{number}\"><a href=\"#L{number}\">{number}</a>{mark}<code>{}{}</code></div>\n",
        verdict.unwrap_or_default(),
        escape_xml(line),
        facts.unwrap_or_default(),
    )
}

fn message(diagnostic: &Diagnostic) -> String {
    let class = match diagnostic.severity {
        Severity::Error => "fails",
        Severity::Warning => "unproved",
        Severity::Note | Severity::Hint => "note",
    };
    let notes: String = diagnostic.notes.iter().map(|note| format!("<br>{}", prose(note))).collect();
    format!(r#"<p class="{class}"><strong>{}</strong>{notes}</p>"#, prose(&diagnostic.message))
}

/// Sets what stands between backticks as code.
fn prose(text: &str) -> String {
    let parts = text.split('`').map(escape_xml).enumerate();
    parts.map(|(index, part)| if index % 2 == 1 { format!("<code>{part}</code>") } else { part }).collect()
}

fn figure(plot: &Plot) -> String {
    let (x, y) = (escape_xml(&plot.x.name), escape_xml(&plot.y.name));
    let caption = format!("The invariant over <code>{x}</code> and <code>{y}</code>; dots are real runs");
    format!("<details open><summary>{caption}</summary>{}</details>", plot.svg())
}
