//! Writes new clauses into a contract or onto a loop, in the style of the text around them.
//!
//! ```text
//! fn mean(n: int) -> int {        fn mean(n: int) -> int          //@ requires n != 0;
//!                                     requires n != 0             int mean(int n) {
//!                                 {
//! ```

use holds_frontend::{ClauseKind, ClauseSite, Language, LoopSite};

use crate::document::Placed;
use crate::{Span, TextEdit};

/// A function or a loop, in absolute offsets.
struct Owner {
    start: usize,
    header_end: usize,
    body_start: usize,
    clauses: Vec<(ClauseKind, Span)>,
}

impl Placed<'_> {
    /// A `requires` goes after the last `requires`, an `ensures` after every clause.
    pub(super) fn add_to_contract(self, kind: ClauseKind, conditions: &[String]) -> TextEdit {
        let map = self.map();
        self.add(&self.owner(map.signature.start, &map.signature, &map.body, &map.clauses), kind, conditions)
    }

    pub(super) fn add_to_loop(self, site: &LoopSite, conditions: &[String]) -> TextEdit {
        let start = site.header.start.min(site.body.start);
        // `do` stands before the body, which stands before the test.
        let start = if site.body.start < site.header.start { site.span.start } else { start };
        self.add(
            &self.owner(start, &site.header, &site.body, &site.clauses),
            ClauseKind::Invariant,
            conditions,
        )
    }

    fn owner(self, start: usize, header: &Span, body: &Span, clauses: &[ClauseSite]) -> Owner {
        Owner {
            start: self.start + start,
            header_end: self.start + header.end,
            body_start: self.start + body.start,
            clauses: clauses.iter().map(|clause| (clause.kind, self.absolute(&clause.span))).collect(),
        }
    }

    fn add(self, owner: &Owner, kind: ClauseKind, conditions: &[String]) -> TextEdit {
        let language = self.snapshot.language();
        let keyword = match (kind, language) {
            (ClauseKind::Requires, _) => "requires",
            (ClauseKind::Ensures, _) => "ensures",
            (ClauseKind::Invariant, Language::Toy) => "invariant",
            (ClauseKind::Invariant, Language::C) => "loop invariant",
        };
        let clauses: Vec<String> =
            conditions.iter().map(|condition| format!("{keyword} {condition}")).collect();
        let is_before = |own: ClauseKind| kind != ClauseKind::Requires || own == kind;
        let after = owner.clauses.iter().rfind(|(own, _)| is_before(*own)).map(|(_, span)| span);
        match language {
            Language::Toy => self.add_toy(owner, after, &clauses),
            Language::C => self.add_acsl(owner, after, &clauses),
        }
    }

    fn add_toy(self, owner: &Owner, after: Option<&Span>, clauses: &[String]) -> TextEdit {
        let text = self.text();
        let anchor = after.map_or(owner.header_end, |span| self.past_semicolon(span.end));
        let (ending, outer) = (text.line_ending(anchor), text.indentation(owner.start));
        let own_line = owner.clauses.iter().map(|(_, span)| span.start).find(|at| text.opens_line(*at));
        let inner =
            own_line.map_or_else(|| format!("{outer}{}", self.indent_unit()), |at| text.indentation(at));
        let lines: String = clauses.iter().map(|clause| format!("{ending}{inner}{clause}")).collect();
        let rest: String = text.rest_of_line(anchor).collect();
        if rest.trim().is_empty() || rest.trim_start().starts_with("//") {
            return TextEdit::insert(anchor + rest.len(), lines);
        }
        let is_bare = text.slice(anchor..owner.body_start).trim().is_empty();
        let stands_alone = text.opens_line(owner.start) && (owner.clauses.is_empty() || own_line.is_some());
        if is_bare && stands_alone {
            return TextEdit { span: anchor..owner.body_start, text: format!("{lines}{ending}{outer}") };
        }
        TextEdit::insert(anchor, clauses.iter().map(|clause| format!(" {clause}")).collect())
    }

    fn add_acsl(self, owner: &Owner, after: Option<&Span>, clauses: &[String]) -> TextEdit {
        let text = self.text();
        let is_here = |span: &&Span| !span.is_empty() && span.end <= owner.start;
        let ending = text.line_ending(owner.start);
        let each = |before: &str, behind: &str| {
            clauses.iter().map(|clause| format!("{before}{clause};{behind}")).collect()
        };
        if let Some(span) = after.filter(is_here) {
            let (anchor, margin) = (self.past_semicolon(span.end), self.comment_margin(span.start));
            let lacks_semicolon = !text.slice(span.start..anchor).ends_with(';');
            let rest: String = text.rest_of_line(anchor).collect();
            let lines: String = each(&format!("{ending}{margin}"), "");
            return match (lacks_semicolon, margin.contains("//@")) {
                (true, _) => TextEdit::insert(anchor, format!(";{lines}")),
                (false, true) if rest.trim_start().starts_with("//") => {
                    TextEdit::insert(anchor + rest.len(), lines)
                }
                (false, _) => TextEdit::insert(anchor, lines),
            };
        }
        if let Some(first) = owner.clauses.iter().map(|(_, span)| span).find(is_here) {
            return TextEdit::insert(
                first.start,
                each("", &format!("{ending}{}", self.comment_margin(first.start))),
            );
        }
        match text.opens_line(owner.start) {
            true => TextEdit::insert(
                owner.start,
                each("//@ ", &format!("{ending}{}", text.indentation(owner.start))),
            ),
            false => TextEdit::insert(owner.start, format!("/*@ {}; */ ", clauses.join("; "))),
        }
    }

    /// What must open a new line for a clause on it to line up with the one at the offset, in its comment.
    fn comment_margin(self, offset: usize) -> String {
        let text = self.text();
        let before = text.slice(text.line_span(text.line_of(offset)).start..offset);
        if before.contains("//@") {
            format!("{}//@ ", text.indentation(offset))
        } else if before.chars().all(|c| c.is_whitespace() || c == '@') {
            before
        } else {
            before.chars().map(|c| if c == '\t' { c } else { ' ' }).collect()
        }
    }

    fn past_semicolon(self, offset: usize) -> usize {
        offset + usize::from(self.text().rest_of_line(offset).next() == Some(';'))
    }

    /// One level of indentation, as the function's first statement has it.
    fn indent_unit(self) -> String {
        let outer = self.text().indentation(self.start + self.map().signature.start);
        let first =
            self.map().statements.first().map(|first| self.text().indentation(self.start + first.span.start));
        let unit =
            first.as_deref().and_then(|first| first.strip_prefix(&outer)).filter(|unit| !unit.is_empty());
        unit.unwrap_or("    ").to_owned()
    }
}
