//! Definition, references and rename.

use holds_ide::TextEdit;
use holds_ide::navigation::{self, Access, Occurrence};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{
    DocumentHighlight, DocumentHighlightKind, GotoDefinitionResponse, Location, Position,
    PrepareRenameResponse, WorkspaceEdit,
};

use super::Page;
use crate::lsp::convert::workspace_edit;
use crate::lsp::query::refusal;

impl Page<'_> {
    pub fn definition(&self, position: Position) -> Option<GotoDefinitionResponse> {
        let span = navigation::definition(self.content, self.lines.offset(position))?;
        Some(Location::new(self.uri.clone(), self.lines.range(span)).into())
    }

    pub fn references(&self, position: Position, with_declaration: bool) -> Vec<Location> {
        (self
            .occurrences(position)
            .filter(|own| with_declaration || !matches!(own.access, Access::Declaration)))
        .map(|own| Location::new(self.uri.clone(), self.lines.range(own.span)))
        .collect()
    }

    pub fn highlights(&self, position: Position) -> Vec<DocumentHighlight> {
        let highlight = |Occurrence { span, access }| {
            let kind = match access {
                Access::Read => DocumentHighlightKind::READ,
                Access::Declaration | Access::Write => DocumentHighlightKind::WRITE,
            };
            DocumentHighlight { range: self.lines.range(span), kind: Some(kind) }
        };
        self.occurrences(position).map(highlight).collect()
    }

    pub fn prepare_rename(&self, position: Position) -> Result<PrepareRenameResponse> {
        let span = navigation::prepare_rename(self.content, self.lines.offset(position)).map_err(refusal)?;
        Ok(PrepareRenameResponse::Range(self.lines.range(span)))
    }

    pub fn rename(&self, position: Position, name: &str) -> Result<WorkspaceEdit> {
        let spans = navigation::rename(self.content, self.lines.offset(position), name).map_err(refusal)?;
        let edits = spans.into_iter().map(|span| TextEdit { span, text: name.into() }).collect();
        Ok(workspace_edit(edits, self.uri, self.lines, self.support))
    }

    fn occurrences(&self, position: Position) -> impl Iterator<Item = Occurrence> {
        navigation::references(self.content, self.lines.offset(position)).into_iter()
    }
}
