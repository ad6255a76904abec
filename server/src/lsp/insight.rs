//! The requests that show what holds: hovers, hints, lenses, verdicts and plots.

use holds_ide::Hint;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{
    CodeLens, Command, Hover, HoverContents, InlayHint, InlayHintLabel, InlayHintTooltip, MarkupContent,
    MarkupKind, Position, Range, TextDocumentIdentifier,
};

use super::convert::markdown;
use super::query::Query;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct VerdictsParams {
    pub text_document: TextDocumentIdentifier,
    pub range: Option<Range>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PlotParams {
    pub text_document: TextDocumentIdentifier,
    position: Position,
    x: Option<String>,
    y: Option<String>,
}

pub(super) fn hover(query: &Query, position: Position) -> Option<Hover> {
    let hover = query.snapshot.hover(query.lines.offset(position), query.cancel)?;
    let content = if query.support.hover_markdown() {
        markdown(&hover.markdown, &query.identity.uri)
    } else {
        MarkupContent { kind: MarkupKind::PlainText, value: hover.plain }
    };
    Some(Hover { contents: HoverContents::Markup(content), range: Some(query.lines.range(hover.span)) })
}

pub(super) fn hints(query: &Query, range: Range, shown_run: Option<usize>) -> Vec<InlayHint> {
    let span = query.lines.span(range);
    let run =
        shown_run.map(|check| query.snapshot.run_hints(check, query.cancel)).filter(|run| !run.is_empty());
    let mut hints =
        run.unwrap_or_else(|| query.snapshot.hints(span.clone(), query.config.hints, query.cancel));
    hints.retain(|hint| (span.start..=span.end).contains(&hint.offset));
    hints.into_iter().map(|hint| inlay_hint(query, hint)).collect()
}

fn inlay_hint(query: &Query, hint: Hint) -> InlayHint {
    // Hints have no capability of their own for this.
    let tooltip = hint.tooltip.map(|tooltip| match query.support.hover_markdown() {
        true => InlayHintTooltip::MarkupContent(markdown(&tooltip, &query.identity.uri)),
        false => InlayHintTooltip::String(hint.facts.join("\n")),
    });
    InlayHint {
        position: query.lines.position(hint.offset),
        label: InlayHintLabel::String(hint.label),
        kind: None,
        text_edits: None,
        tooltip,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}

pub(super) fn lenses(query: &Query) -> Vec<CodeLens> {
    let lens = |function: holds_ide::FunctionStatus| {
        let title = match (function.has_errors, function.counts.total()) {
            (true, _) => "not analysed".into(),
            (false, 0) => "no checks".into(),
            (false, _) => function.counts.to_string(),
        };
        let command = Some(Command::new(title, String::new(), None));
        CodeLens { range: query.lines.range(function.span), command, data: None }
    };
    query.snapshot.functions().into_iter().map(lens).collect()
}

pub(super) fn verdicts(query: &Query, range: Option<Range>) -> Value {
    let wanted = range.map_or(0..=usize::MAX, |range| range.start.line as usize..=range.end.line as usize);
    let span = range.map_or(0..query.lines.text.len(), |range| query.lines.span(range));
    let lines: Value = (query.snapshot.gutter(span).into_iter().filter(|(line, _)| wanted.contains(line)))
        .map(|(line, verdict)| json!({"line": line, "verdict": verdict.name()}))
        .collect();
    json!({"version": query.lines.text.version(), "lines": lines})
}

pub(super) fn plot(query: &Query, params: &PlotParams) -> Option<Value> {
    let offset = query.lines.offset(params.position);
    let axes = params.x.as_deref().zip(params.y.as_deref());
    let plot = query.snapshot.plot(offset, axes, query.cancel)?;
    Some(json!({
        "function": plot.function, "line": plot.line, "variables": plot.variables,
        "x": plot.x.name, "y": plot.y.name, "facts": plot.facts, "svg": plot.svg(),
    }))
}
