//! Symbols, folds and semantic tokens.

use holds_ide::navigation::{self, Fold, FoldKind, Symbol, TokenKind};
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{
    DocumentSymbol, DocumentSymbolResponse, FoldingRange, FoldingRangeKind, Location, Position, Range,
    SemanticToken, SemanticTokens, SymbolInformation, SymbolKind,
};

use super::Page;

const TOKEN_TYPES: [(TokenKind, &str); 8] = [
    (TokenKind::Function, "function"),
    (TokenKind::Parameter, "parameter"),
    (TokenKind::Variable, "variable"),
    (TokenKind::Keyword, "keyword"),
    (TokenKind::Type, "type"),
    (TokenKind::Number, "number"),
    (TokenKind::Comment, "comment"),
    (TokenKind::Operator, "operator"),
];

pub(in crate::lsp) fn legend() -> Value {
    let modifiers = ["declaration", "readonly", "defaultLibrary"];
    json!({"tokenTypes": TOKEN_TYPES.map(|(_, name)| name), "tokenModifiers": modifiers})
}

#[expect(deprecated, reason = "symbols have a field of that name, which must be filled in")]
impl Page<'_> {
    pub fn symbols(&self) -> DocumentSymbolResponse {
        let symbols = navigation::symbols(self.content);
        if self.support.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
            return DocumentSymbolResponse::Nested(symbols.into_iter().map(|own| self.nested(own)).collect());
        }
        let flat = |symbol: Symbol| SymbolInformation {
            kind: symbol_kind(&symbol),
            name: symbol.name,
            location: Location::new(self.uri.clone(), self.lines.range(symbol.span)),
            tags: None,
            deprecated: None,
            container_name: None,
        };
        DocumentSymbolResponse::Flat(symbols.into_iter().map(flat).collect())
    }

    fn nested(&self, symbol: Symbol) -> DocumentSymbol {
        DocumentSymbol {
            kind: symbol_kind(&symbol),
            name: symbol.name,
            detail: Some(symbol.detail),
            range: self.lines.range(symbol.span),
            selection_range: self.lines.range(symbol.name_span),
            children: Some(symbol.children.into_iter().map(|child| self.nested(child)).collect()),
            tags: None,
            deprecated: None,
        }
    }
}

impl Page<'_> {
    pub fn folds(&self) -> Vec<FoldingRange> {
        let fold = |Fold { span, kind }| {
            let Range { start, end } = self.lines.range(span);
            let (end_line, kind) = match kind {
                FoldKind::Comment => (end.line, Some(FoldingRangeKind::Comment)),
                // The closing brace stays in view, with any `else` after it.
                FoldKind::Region => (end.line.saturating_sub(1), None),
            };
            (start.line < end_line).then(|| FoldingRange {
                start_line: start.line,
                end_line,
                kind,
                ..FoldingRange::default()
            })
        };
        let limit = self.support.number("/textDocument/foldingRange/rangeLimit").unwrap_or(usize::MAX);
        navigation::folds(self.content).into_iter().filter_map(fold).take(limit).collect()
    }

    pub fn tokens(&self, range: Option<Range>) -> SemanticTokens {
        let wanted = range.map_or(0..usize::MAX, |range| self.lines.span(range));
        let mut last = Position::default();
        let encode = |token: navigation::SemanticToken| {
            let Range { start, end } = self.lines.range(token.span);
            let before = std::mem::replace(&mut last, start);
            SemanticToken {
                delta_line: start.line - before.line,
                delta_start: start.character - if start.line == before.line { before.character } else { 0 },
                length: end.character - start.character,
                token_type: TOKEN_TYPES.iter().take_while(|(kind, _)| *kind != token.kind).count() as u32,
                token_modifiers_bitset: u32::from(token.declaration)
                    | u32::from(token.readonly) << 1
                    | u32::from(token.builtin) << 2,
            }
        };
        let tokens = navigation::semantic_tokens(self.content).into_iter();
        let tokens = tokens.filter(|token| token.span.start < wanted.end && wanted.start < token.span.end);
        SemanticTokens { result_id: None, data: tokens.map(encode).collect() }
    }
}

fn symbol_kind(symbol: &Symbol) -> SymbolKind {
    match symbol.kind {
        navigation::SymbolKind::Function => SymbolKind::FUNCTION,
        navigation::SymbolKind::Constant => SymbolKind::CONSTANT,
        navigation::SymbolKind::Parameter | navigation::SymbolKind::Variable => SymbolKind::VARIABLE,
    }
}
