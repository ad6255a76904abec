//! Writes new clauses into a contract or onto a loop, in the style of the text around them.
//!
//! ```text
//! fn mean(n: int) -> int {        fn mean(n: int) -> int          //@ requires n != 0;
//!                                     requires n != 0             int mean(int n) {
//!                                 {
//! ```

use holds_frontend::{ClauseKind, ClauseSite, Language, LoopSite, c};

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
        let keyword = match (kind, self.snapshot.language()) {
            (_, Language::C) => return self.add_acsl(owner, kind, conditions),
            (ClauseKind::Requires, _) => "requires",
            (ClauseKind::Ensures, _) => "ensures",
            (ClauseKind::Invariant, _) => "invariant",
        };
        let clauses: Vec<String> =
            conditions.iter().map(|condition| format!("{keyword} {condition}")).collect();
        let is_before = |own: ClauseKind| kind != ClauseKind::Requires || own == kind;
        let after = owner.clauses.iter().rfind(|(own, _)| is_before(*own)).map(|(_, span)| span);
        self.add_toy(owner, after, &clauses)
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

    fn add_acsl(self, owner: &Owner, kind: ClauseKind, conditions: &[String]) -> TextEdit {
        let text = self.text();
        let margin = text.slice(text.line_span(text.line_of(self.start)).start..self.start);
        let (before, ending) = (text.slice(self.start..owner.start), text.line_ending(owner.start));
        let (span, text) = c::add_clauses(&before, &margin, &ending, kind, conditions);
        TextEdit { span: self.absolute(&span), text }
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
