//! Between the plain data of `holds-ide`, which counts bytes, and the protocol's types.

use std::path::PathBuf;

use holds_ide::{Encoding, Severity, Span, Text};
use tower_lsp_server::ls_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, DocumentChanges, Location,
    MarkupContent, MarkupKind, OneOf, OptionalVersionedTextDocumentIdentifier, Position, Range,
    TextDocumentEdit, TextEdit, Uri, WorkspaceEdit,
};

use super::capabilities::Support;

pub(super) const SOURCE: &str = "holds";

/// A text, with the unit in which the client counts its columns.
#[derive(Clone, Copy)]
pub(super) struct Lines<'a> {
    pub text: &'a Text,
    encoding: Encoding,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a Text, encoding: Encoding) -> Lines<'a> {
        Lines { text, encoding }
    }

    pub fn offset(self, position: Position) -> usize {
        self.text
            .offset(holds_ide::Position { line: position.line, column: position.character }, self.encoding)
    }

    pub fn span(self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    pub fn position(self, offset: usize) -> Position {
        let position = self.text.position(offset, self.encoding);
        Position::new(position.line, position.column)
    }

    pub fn range(self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn edits(self, edits: Vec<holds_ide::TextEdit>) -> Vec<TextEdit> {
        edits.into_iter().map(|edit| TextEdit::new(self.range(edit.span), edit.text)).collect()
    }
}

pub(super) fn file_path(uri: &Uri) -> Option<PathBuf> {
    let is_file = uri.scheme().as_str().eq_ignore_ascii_case("file");
    Some(uri.to_file_path().filter(|_| is_file)?.into_owned())
}

/// Names the version where the client can check it, so that a late edit cannot land in the wrong place.
pub(super) fn workspace_edit(
    edits: Vec<holds_ide::TextEdit>,
    uri: &Uri,
    lines: Lines,
    support: &Support,
) -> WorkspaceEdit {
    let edits = lines.edits(edits);
    if !support.has("/workspace/workspaceEdit/documentChanges") {
        return WorkspaceEdit::new([(uri.clone(), edits)].into());
    }
    let text_document = OptionalVersionedTextDocumentIdentifier::new(uri.clone(), lines.text.version());
    let edit = TextDocumentEdit { text_document, edits: edits.into_iter().map(OneOf::Left).collect() };
    WorkspaceEdit { document_changes: Some(DocumentChanges::Edits(vec![edit])), ..WorkspaceEdit::default() }
}

pub(super) fn diagnostic(
    diagnostic: holds_ide::Diagnostic,
    uri: &Uri,
    lines: Lines,
    support: &Support,
) -> Diagnostic {
    let holds_ide::Diagnostic { span, severity, code, message, notes, related, dimmed } = diagnostic;
    let severity = match severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Note => DiagnosticSeverity::INFORMATION,
        Severity::Hint => DiagnosticSeverity::HINT,
    };
    let has_related =
        !related.is_empty() && support.has("/textDocument/publishDiagnostics/relatedInformation");
    let has_tag = dimmed && support.lists("/textDocument/publishDiagnostics/tagSupport/valueSet", 1);
    let information = |(span, message)| DiagnosticRelatedInformation {
        location: Location::new(uri.clone(), lines.range(span)),
        message,
    };
    Diagnostic {
        range: lines.range(span),
        severity: Some(severity),
        code: Some(code.to_owned().into()),
        source: Some(SOURCE.into()),
        message: notes.iter().fold(message, |message, note| message + "\n" + note),
        related_information: has_related.then(|| related.into_iter().map(information).collect()),
        tags: has_tag.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}

/// Points the links to lines, `[line 7](#L7)`, at the document.
pub(super) fn markdown(text: &str, uri: &Uri) -> MarkupContent {
    let target = uri.as_str().replace('(', "%28").replace(')', "%29");
    MarkupContent { kind: MarkupKind::Markdown, value: text.replace("](#L", &format!("]({target}#L")) }
}
