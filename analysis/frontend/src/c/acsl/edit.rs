//! Adding clauses to the annotation before a function or a loop, so that Frama-C reads it too.
//!
//! ACSL wants one comment for one function or loop, and its clauses in a fixed order.
//!
//! ```text
//! //@ requires n > 0;         /*@ requires n > 0;
//! int f(int n, int d) {           requires d != 0; */
//!                             int f(int n, int d) {
//! ```

use super::{Written, clauses};
use crate::c::syntax::goes_on;
use crate::c::token::{Extent, Kind, Token, tokenize};
use crate::{ClauseKind, Span};

/// A comment, or the `//@` lines that make one annotation.
struct Comment {
    span: Span,
    tokens: Extent,
}

/// `before` is text that ends where the function or the loop starts, and that starts outside any comment.
/// `margin` is what precedes it on its first line. Returns the bytes of `before` to replace, and their new text.
pub fn add_clauses(
    before: &str,
    margin: &str,
    ending: &str,
    kind: ClauseKind,
    conditions: &[String],
) -> (Span, String) {
    let keyword = match kind {
        ClauseKind::Requires => "requires",
        ClauseKind::Ensures => "ensures",
        ClauseKind::Invariant => "loop invariant",
    };
    let new: Vec<String> = conditions.iter().map(|condition| format!("{keyword} {condition};")).collect();
    let (tokens, mut comments) = trailing_annotations(before, kind == ClauseKind::Invariant);
    let belongs =
        |own: &Written| if kind == ClauseKind::Invariant { own.of_loop } else { own.is_of_contract() };
    let others = comments.iter().rposition(|comment| !clauses(&tokens, comment.tokens).iter().any(belongs));
    comments.drain(..others.map_or(0, |last| last + 1));
    let editor = Editor { before, margin, ending, tokens: &tokens };
    let (Some(first), Some(last)) = (comments.first(), comments.last()) else {
        return (before.len()..before.len(), editor.fresh(&new));
    };
    let written: Vec<Written> = comments.iter().flat_map(|own| clauses(&tokens, own.tokens)).collect();
    if comments.len() == 1 && tokens[first.tokens.first].is("/*@") {
        let place = written.iter().position(|own| belongs(own) && comes_after(own, kind));
        return editor.insert(&written, place.unwrap_or(written.len()), &new);
    }
    let ranks = comments.iter().flat_map(|own| ranks(&clauses(&tokens, own.tokens))).collect();
    let new = new.into_iter().map(|text| (rank(keyword.trim_start_matches("loop ")), text)).collect();
    (first.span.start..last.span.end, editor.merge(first.span.start..last.span.end, &written, ranks, new))
}

/// The place of a clause in ACSL's order.
fn rank(word: &str) -> u8 {
    match word {
        "requires" => 0,
        "terminates" => 1,
        "decreases" => 2,
        "behavior" => 4,
        "complete" | "disjoint" | "variant" => 5,
        _ => 3,
    }
}

/// For the clauses of one comment. Those of a behavior stay with it, and no other may end up among them.
fn ranks(clauses: &[Written]) -> Vec<u8> {
    let mut least = 0;
    let place = |clause: &Written| {
        if clause.word == "behavior" || !clause.behaviors.range().is_empty() {
            least = rank("behavior");
        }
        rank(clause.word).max(least)
    };
    clauses.iter().map(place).collect()
}

/// Whether ACSL has this clause after all those of the kind.
fn comes_after(clause: &Written, kind: ClauseKind) -> bool {
    match kind {
        ClauseKind::Requires => clause.word != "requires",
        ClauseKind::Ensures => matches!(clause.word, "behavior" | "complete" | "disjoint"),
        ClauseKind::Invariant => clause.word == "variant" || !clause.behaviors.range().is_empty(),
    }
}

/// The annotations that no code follows, with their tokens.
///
/// The text before a function starts with its contract, so whatever follows that is for the preprocessor alone.
fn trailing_annotations(text: &str, has_code: bool) -> (Vec<Token>, Vec<Comment>) {
    let (mut tokens, mut comments, mut open) = (Vec::new(), Vec::<Comment>::new(), Vec::new());
    let (mut in_directive, mut is_parted) = (false, false);
    for token in tokenize(text) {
        in_directive = if token.starts_line { token.is("#") } else { in_directive };
        if token.kind == Kind::AnnotationStart && std::mem::take(&mut is_parted) {
            if !has_code {
                break;
            }
            comments.clear();
        }
        match token.kind {
            Kind::AnnotationEnd => {
                let (own, end) = (std::mem::take(&mut open), token.origin.span().end);
                match comments.last_mut().filter(|last| goes_on(&tokens[last.tokens.range()], &own)) {
                    Some(last) => {
                        tokens.extend(own.into_iter().skip(1));
                        (last.span.end, last.tokens.end) = (end, tokens.len());
                    }
                    None => {
                        let (start, first) = (own[0].origin.span().start, tokens.len());
                        tokens.extend(own);
                        comments.push(Comment { span: start..end, tokens: Extent::new(first, tokens.len()) });
                    }
                }
            }
            _ if token.kind == Kind::AnnotationStart || !open.is_empty() => open.push(token),
            _ if in_directive || !has_code => is_parted = !comments.is_empty(),
            _ => comments.clear(),
        }
    }
    (tokens, comments)
}

struct Editor<'a> {
    before: &'a str,
    margin: &'a str,
    ending: &'a str,
    tokens: &'a [Token],
}

impl Editor<'_> {
    fn span(&self, clause: &Written) -> Span {
        self.tokens[clause.at.first].origin.span().start..self.tokens[clause.at.end - 1].origin.span().end
    }

    /// What stands before the offset on its line.
    fn line_before(&self, offset: usize) -> String {
        match self.before[..offset].rfind(['\r', '\n']) {
            Some(end) => self.before[end + 1..offset].into(),
            None => format!("{}{}", self.margin, &self.before[..offset]),
        }
    }

    /// What must open a new line for text on it to line up with the offset.
    fn new_line(&self, offset: usize) -> String {
        let line = self.line_before(offset);
        let is_margin = line.chars().all(|own| own.is_whitespace() || own == '@');
        let blank = |own: char| if is_margin || own == '\t' { own } else { ' ' };
        self.ending.chars().chain(line.chars().map(blank)).collect()
    }

    fn fresh(&self, new: &[String]) -> String {
        let next = self.new_line(self.before.len());
        match new {
            _ if !self.line_before(self.before.len()).trim().is_empty() => {
                format!("/*@ {} */ ", new.join(" "))
            }
            [only] => format!("//@ {only}{next}"),
            _ => format!("/*@ {} */{next}", new.join(&format!("{next}    "))),
        }
    }

    /// Into one block comment, before the clause at `place`.
    fn insert(&self, written: &[Written], place: usize, new: &[String]) -> (Span, String) {
        let Some(previous) = place.checked_sub(1).map(|own| &written[own]) else {
            let start = self.span(&written[0]).start;
            return (start..start, new.iter().map(|own| format!("{own}{}", self.new_line(start))).collect());
        };
        let Span { start, end } = self.span(previous);
        let semicolon = if self.before[..end].ends_with(';') { "" } else { ";" };
        let rest = self.before[end..].split(['\r', '\n']).next().unwrap_or_default();
        // A remark stays beside its clause.
        let is_remark = rest.trim_start().starts_with("//") && !rest.contains("*/") && semicolon.is_empty();
        let end = if is_remark { end + rest.len() } else { end };
        (
            end..end,
            new.iter().fold(semicolon.into(), |text, own| format!("{text}{}{own}", self.new_line(start))),
        )
    }

    /// One block comment for all the clauses. The remarks among them are kept, each after its clause.
    fn merge(&self, whole: Span, written: &[Written], ranks: Vec<u8>, new: Vec<(u8, String)>) -> String {
        let next = self.new_line(whole.start);
        let inner = format!("{next}    ");
        let mut lines = Vec::new();
        for (position, clause) in written.iter().enumerate() {
            let own = self.span(clause);
            let until = written.get(position + 1).map_or(whole.end, |following| self.span(following).start);
            let opening = remarks(&self.before[if position == 0 { whole.start..own.start } else { 0..0 }]);
            let text =
                self.before[own.clone()].split(['\r', '\n']).map(without_marks).filter(|own| !own.is_empty());
            let text = opening.into_iter().chain(text.map(String::from)).collect::<Vec<_>>().join(&inner);
            let (closing, after) =
                (if text.ends_with([';', ':']) { "" } else { ";" }, remarks(&self.before[own.end..until]));
            let space = if after.is_empty() { "" } else { " " };
            let line = format!("{text}{closing}{space}{}", after.join(&inner));
            lines.push((ranks[position], line.replace("*/", "* /")));
        }
        lines.extend(new);
        lines.sort_by_key(|(rank, _)| *rank);
        let lines: Vec<String> = lines.into_iter().map(|(_, line)| line).collect();
        let ends_in_remark = lines.last().is_some_and(|last| last.contains("//"));
        format!("/*@ {}{}*/", lines.join(&inner), if ends_in_remark { &next } else { " " })
    }
}

fn without_marks(line: &str) -> &str {
    let line = line.trim();
    line.strip_prefix("//@").or(line.strip_prefix("/*@")).unwrap_or(line).trim_start_matches(['@', ' ', '\t'])
}

/// The words of the comments in text between clauses, each line as a `//` comment.
fn remarks(text: &str) -> Vec<String> {
    let line = |line: &str| {
        let line = without_marks(line);
        let (marked, plain) = line.split_at(line.find("//").unwrap_or(line.len()));
        let words =
            marked.replace("/*@", "").replace("/*", "").replace("*/", "") + plain.trim_end_matches("*/");
        let words = words.trim().trim_end_matches('@').trim_end();
        (!words.is_empty())
            .then(|| if words.starts_with("//") { words.into() } else { format!("// {words}") })
    };
    text.split(['\r', '\n']).filter_map(line).collect()
}
