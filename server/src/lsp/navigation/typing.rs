//! Completion, signature help and formatting.

use holds_ide::navigation::{self, Completion, CompletionKind};
use tower_lsp_server::ls_types::{
    CompletionItem, CompletionItemKind, CompletionResponse, Documentation, InsertTextFormat,
    ParameterInformation, ParameterLabel, Position, SignatureHelp, SignatureInformation, TextEdit,
};

use super::Page;

impl Page<'_> {
    pub fn completions(&self, position: Position) -> CompletionResponse {
        let snippets = self.support.has("/textDocument/completion/completionItem/snippetSupport");
        let has_constants = self.support.has("/textDocument/completion/completionItemKind/valueSet");
        let item = |(rank, completion): (usize, Completion)| {
            let snippet = completion.snippet.filter(|_| snippets);
            let format = snippet.is_some().then_some(InsertTextFormat::SNIPPET);
            let text = snippet.unwrap_or_else(|| completion.label.clone());
            CompletionItem {
                label: completion.label,
                kind: Some(match completion.kind {
                    CompletionKind::Constant if has_constants => CompletionItemKind::CONSTANT,
                    CompletionKind::Variable | CompletionKind::Constant => CompletionItemKind::VARIABLE,
                    CompletionKind::Function => CompletionItemKind::FUNCTION,
                    CompletionKind::Keyword => CompletionItemKind::KEYWORD,
                }),
                detail: completion.detail,
                documentation: completion.documentation.map(Documentation::String),
                sort_text: Some(format!("{rank:06}")),
                insert_text_format: format,
                text_edit: Some(TextEdit::new(self.lines.range(completion.replaces), text).into()),
                ..CompletionItem::default()
            }
        };
        let completions = navigation::completions(self.content, self.lines.offset(position));
        CompletionResponse::Array(completions.into_iter().enumerate().map(item).collect())
    }

    pub fn signature(&self, position: Position) -> Option<SignatureHelp> {
        let help = navigation::signature_help(self.content, self.lines.offset(position))?;
        let offsets =
            "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport";
        // Offsets in a label count UTF-16 units, which clients that chose UTF-8 do not agree on.
        let label = |span: &holds_ide::Span| match self.support.has(offsets) && help.label.is_ascii() {
            true => ParameterLabel::LabelOffsets([span.start as u32, span.end as u32]),
            false => ParameterLabel::Simple(help.label[span.clone()].to_owned()),
        };
        let parameters = help
            .parameters
            .iter()
            .map(|span| ParameterInformation { label: label(span), documentation: None });
        let parameters = Some(parameters.collect());
        let lines: Vec<_> = help.contract.into_iter().chain(help.documentation).collect();
        let documentation = (!lines.is_empty()).then(|| Documentation::String(lines.join("\n")));
        let signature =
            SignatureInformation { label: help.label, documentation, parameters, active_parameter: None };
        Some(SignatureHelp {
            signatures: vec![signature],
            active_signature: Some(0),
            active_parameter: Some(help.active as u32),
        })
    }

    /// `None` for a text with a syntax error, which has its diagnostic already.
    pub fn format(&self) -> Option<Vec<TextEdit>> {
        Some(self.lines.edits(respace(self.content, &navigation::format(self.content).ok()?)))
    }
}

/// Edits from `old` to `new` that touch only the gaps between words for as long as the words agree, so that the
/// cursor, marks and folds stay where they are.
fn respace(old: &str, mut new: &str) -> Vec<holds_ide::TextEdit> {
    let (mut edits, mut rest) = (Vec::new(), old);
    while !(rest.is_empty() && new.is_empty()) {
        let (old_word, new_word) = (rest.trim_ascii_start(), new.trim_ascii_start());
        let shared = old_word.chars().next().filter(|next| new_word.starts_with(*next));
        let (old_gap, new_gap) = match shared {
            Some(_) => (&rest[..rest.len() - old_word.len()], &new[..new.len() - new_word.len()]),
            None => (rest, new),
        };
        let start = old.len() - rest.len();
        if old_gap != new_gap {
            edits.push(holds_ide::TextEdit { span: start..start + old_gap.len(), text: new_gap.into() });
        }
        let Some(shared) = shared else { break };
        (rest, new) = (&old_word[shared.len_utf8()..], &new_word[shared.len_utf8()..]);
    }
    edits
}
