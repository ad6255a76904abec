//! The stretches that an editor can fold away.

use holds_frontend::Span;
use holds_frontend::toy::tokens::{Kind, tokens};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Fold {
    /// It has a line break. A block's includes both braces.
    pub span: Span,
    pub kind: FoldKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FoldKind {
    Region,
    Comment,
}

/// Blocks, and comments that begin neighbouring lines; in order of their starts.
pub fn folds(text: &str) -> Vec<Fold> {
    let mut folds: Vec<Fold> = Vec::new();
    let mut open = Vec::new();
    let mut end = 0;
    for token in tokens(text) {
        let gap = &text[end..token.start];
        let breaks = gap.matches(['\r', '\n']).count() - gap.matches("\r\n").count();
        let is_comment = matches!(token.kind, Kind::Comment | Kind::OpenComment);
        match folds.last_mut().filter(|last| last.kind == FoldKind::Comment && last.span.end == end) {
            Some(last) if is_comment && breaks <= 1 => last.span.end = token.end(),
            _ if is_comment && (end == 0 || breaks > 0 || token.text.starts_with("/*")) => {
                folds.push(Fold { span: token.span(), kind: FoldKind::Comment });
            }
            _ if token.text == "{" => open.push(token.start),
            _ if token.text == "}" => folds.extend(open.pop().map(|start| region(start..token.end()))),
            _ if token.starts_item() => folds.extend(open.drain(..).map(|start| region(start..end))),
            _ => {}
        }
        end = token.end();
    }
    folds.extend(open.into_iter().map(|start| region(start..end)));
    folds.retain(|fold| text[fold.span.clone()].contains(['\r', '\n']));
    folds.sort_by_key(|fold| fold.span.start);
    folds
}

fn region(span: Span) -> Fold {
    Fold { span, kind: FoldKind::Region }
}
