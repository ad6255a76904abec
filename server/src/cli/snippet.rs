//! Diagnostics for a terminal, in the style of rustc.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use holds_ide::{Diagnostic, Severity, Span, Text};

use super::terminal::{visible, visible_in_place};

/// Related lines further than this from the diagnostic get an excerpt of their own.
const NEARBY_LINES: usize = 40;

struct Mark<'a> {
    kind: AnnotationKind,
    span: &'a Span,
    label: Option<&'a str>,
}

pub(super) fn error(message: &str) -> String {
    Renderer::styled().render(&[Group::with_title(Level::ERROR.primary_title(visible(message)))]) + "\n"
}

pub(super) fn diagnostic(name: &str, text: &Text, diagnostic: &Diagnostic, help: Option<&str>) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note | Severity::Hint => Level::NOTE,
    };
    let line = text.line_of(diagnostic.span.start);
    let (mut near, far): (Vec<_>, Vec<_>) = (diagnostic.related.iter())
        .map(|(span, label)| Mark { kind: AnnotationKind::Context, span, label: Some(label) })
        .partition(|mark| text.line_of(mark.span.start).abs_diff(line) <= NEARBY_LINES);
    near.insert(0, Mark { kind: AnnotationKind::Primary, span: &diagnostic.span, label: None });
    let group = Group::with_title(level.primary_title(visible(&diagnostic.message)).id(diagnostic.code))
        .element(excerpt(name, text, &near))
        .elements(far.chunks(1).map(|mark| excerpt(name, text, mark)))
        .elements(diagnostic.notes.iter().map(|note| match note.strip_prefix("help: ") {
            Some(help) => Level::HELP.message(visible(help)),
            None => Level::NOTE.message(visible(note)),
        }))
        .elements(help.map(|help| Level::HELP.message(visible(help))));
    Renderer::styled().render(&[group]) + "\n\n"
}

/// Only the lines that the marks span, since the renderer takes time for all that it is given.
fn excerpt<'a>(
    name: &'a str,
    text: &Text,
    marks: &[Mark<'a>],
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let first = marks.iter().map(|mark| text.line_of(mark.span.start)).min().unwrap_or(0);
    let last = marks.iter().map(|mark| text.line_of(mark.span.end)).max().unwrap_or(0);
    let (start, end) = (text.line_span(first).start, text.line_span(last).end);
    // The renderer knows no lone CR, and both replacements keep every offset.
    let source = visible_in_place(&text.slice(start..end).replace("\r\n", " \n").replace('\r', "\n"));
    let local = |offset: usize| source.floor_char_boundary(offset.saturating_sub(start));
    let marks: Vec<_> = (marks.iter())
        .map(|mark| {
            mark.kind.span(local(mark.span.start)..local(mark.span.end)).label(mark.label.map(visible))
        })
        .collect();
    Snippet::source(source).path(visible(name)).line_start(first + 1).annotations(marks)
}
