//! The places in a function where facts can be shown.

use holds_frontend::{LoopSite, StatementSite};
use holds_program::{CheckId, CheckKind, NodeId};

use crate::Span;
use crate::document::Placed;

/// An `assert` of the facts at `node` could be written at `offset`.
pub(crate) struct Site<'a> {
    pub(crate) offset: usize,
    pub(crate) node: NodeId,
    pub(crate) role: Role<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Role<'a> {
    Entry,
    Loop(&'a LoopSite),
    /// The opening of a branch of the statement; the first is number 0.
    Branch(&'a StatementSite, usize),
    After(&'a StatementSite),
}

impl<'a> Placed<'a> {
    /// In order. All but those of loops stand at the end of a line, each of its own.
    pub(crate) fn sites(self) -> Vec<Site<'a>> {
        let Some(function) = self.function().filter(|_| self.is_written_here() && !self.is_later_variant())
        else {
            return Vec::new();
        };
        let map = self.map();
        let mut sites: Vec<Site> = map
            .loops
            .iter()
            // One that lies wholly inside a macro has no line of its own.
            .filter(|site| !within(&site.body, &site.header))
            .map(|site| Site { offset: self.loop_offset(site), node: site.head, role: Role::Loop(site) })
            .collect();
        sites.push(Site { offset: map.body.start + 1, node: function.body, role: Role::Entry });
        for statement in &map.statements {
            if !map
                .loops
                .iter()
                .any(|site| site.span.end == statement.span.end && site.span.start == statement.span.start)
            {
                for (index, &(offset, node)) in statement.branches.iter().enumerate() {
                    sites.push(Site { offset, node, role: Role::Branch(statement, index) });
                }
            }
            let after = |node| Site { offset: statement.span.end, node, role: Role::After(statement) };
            sites.extend(statement.after.map(after));
        }
        sites.retain(|site| matches!(site.role, Role::Loop(_)) || self.ends_line(site.offset));
        // The sort is stable, so of the statements that end together the outermost stays.
        sites.sort_by_key(|site| site.offset);
        sites.dedup_by_key(|site| site.offset);
        sites.retain(
            |site| !matches!(site.role, Role::After(statement) if self.ends_without_brace(statement)),
        );
        sites
    }

    /// Whether the statement ends with a braceless body on a later line. Facts about the whole would there
    /// be taken for facts about the body.
    fn ends_without_brace(self, statement: &StatementSite) -> bool {
        let Span { start, end } = statement.span;
        let is_last_part = |inner: &StatementSite| inner.span.end == end && inner.span.start > start;
        self.line(start) != self.line(end)
            && self.source(&(end - 1..end)) == ";"
            && self.map().statements.iter().any(is_last_part)
    }

    /// After the header, and after the brace or semicolon that follows it on its line.
    fn loop_offset(self, site: &LoopSite) -> usize {
        let rest: String = self.text().rest_of_line(self.start + site.header.end).take(16).collect();
        match rest.trim_start().strip_prefix(['{', ';']) {
            Some(after) => site.header.end + rest.len() - after.len(),
            None => site.header.end,
        }
    }

    /// Whether only space or a comment follows.
    pub(crate) fn ends_line(self, offset: usize) -> bool {
        let mut rest = self.text().rest_of_line(self.start + offset).skip_while(|c| c.is_whitespace());
        matches!((rest.next(), rest.next()), (None, _) | (Some('/'), Some('/' | '*')))
    }

    /// The offset, moved over the brackets and the semicolon that follow it.
    pub(crate) fn past_closers(self, offset: usize) -> usize {
        offset + self.text().rest_of_line(self.start + offset).take_while(|c| matches!(c, ')' | ';')).count()
    }

    /// The checks whose text holds or ends at the offset, innermost first.
    pub(crate) fn checks_at(self, offset: usize) -> Vec<CheckId> {
        let mut checks: Vec<_> =
            self.part.checks().filter(|check| within(&(offset..offset), &self.check_span(*check))).collect();
        checks.sort_by_key(|check| self.check_span(*check).len());
        checks
    }

    /// Whether an `assert` stands directly in the statement.
    pub(crate) fn is_assertion(self, statement: &StatementSite) -> bool {
        let is_here = |check| {
            self.part.kind(check) == CheckKind::Assert && within(&self.check_span(check), &statement.span)
        };
        statement.branches.is_empty() && self.part.checks().any(is_here)
    }
}

pub(crate) fn within(inner: &Span, outer: &Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
