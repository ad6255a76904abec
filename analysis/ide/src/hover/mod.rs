//! Hovers: on a function, a loop, a value, a check, or just a line.

mod function;
mod verdict;

use holds_frontend::{LoopSite, Loss};
use holds_program::{Cancel, CheckId, CheckKind, Expr, NodeId, Role};

use crate::document::Placed;
use crate::hints::Statement;
use crate::hints::sites::within;
use crate::markup::Markup;
use crate::{Snapshot, Span};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Hover {
    pub span: Span,
    /// Links to lines of the document read `[line 7](#L7)`.
    pub markdown: String,
    pub plain: String,
}

/// A value under the cursor.
struct Subject {
    span: Span,
    node: NodeId,
    value: Expr,
}

impl Snapshot {
    pub fn hover(&self, offset: usize, cancel: &Cancel) -> Option<Hover> {
        self.parts_in(offset..offset).filter(|placed| placed.is_written_here()).find_map(|placed| {
            let mut page = Markup::new(self.language());
            let span = placed.hover(offset - placed.start, &mut page, cancel)?;
            Some(Hover { span: placed.absolute(&span), markdown: page.markdown, plain: page.plain })
        })
    }
}

impl<'a> Placed<'a> {
    /// Writes all that applies, innermost first, and returns the span of the innermost.
    fn hover(self, offset: usize, page: &mut Markup, cancel: &Cancel) -> Option<Span> {
        let (map, subject) = (self.map(), self.subject_at(offset));
        if map.signature.contains(&offset) && subject.is_none() {
            self.describe_function(page);
            return Some(map.name.clone());
        }
        if self.part.is_queued && map.body.contains(&offset) {
            self.describe_function(page);
            return Some(offset..offset);
        }
        self.analysis()?;
        let mut spans = Vec::new();
        if let Some((span, callee)) = self.callee_at(offset) {
            callee.describe_function(page);
            spans.push(span);
        }
        if let Some(subject) = subject {
            self.describe_value(&subject, page);
            spans.push(subject.span);
        } else if let Some(loss) = map.losses.iter().find(|loss| loss.span.contains(&offset)) {
            page.section()
                .message(&format!("Not modelled: {}. What it can touch is unknown from here.", loss.cause));
            spans.push(loss.span.clone());
        }
        for check in self.hovered_checks(offset) {
            self.describe_check(check, page, cancel);
            let span = self.check_span(check);
            spans.push(span.start.min(offset)..span.end.max(offset));
        }
        if let Some(site) = map.loops.iter().find(|site| site.header.contains(&offset)) {
            self.describe_loop(site, page, cancel);
            spans.push(site.header.clone());
        }
        spans.into_iter().next().or_else(|| self.describe_line(offset, page))
    }

    /// The innermost variable or expression, unless it is just a literal.
    fn subject_at(self, offset: usize) -> Option<Subject> {
        self.analysis()?;
        let variables = self.map().variables.iter().map(|site| (&site.span, site.node, Expr::Var(site.var)));
        let expressions = self.map().expressions.iter().filter(|site| site.span.contains(&offset));
        let all = variables.chain(expressions.map(|site| (&site.span, site.node, site.value.clone())));
        let is_literal = |span: &Span| self.source(span).chars().all(|c| c.is_ascii_digit() || c == '.');
        let here = all.filter(|(span, ..)| span.contains(&offset) && !is_literal(span));
        here.min_by_key(|(span, ..)| span.len()).map(|(span, node, value)| Subject {
            span: span.clone(),
            node,
            value,
        })
    }

    /// The innermost check, and those on the same text. Its keyword counts as part of a written one.
    fn hovered_checks(self, offset: usize) -> Vec<CheckId> {
        let mut checks = self.checks_at(offset);
        checks.retain(|check| self.check_span(*check).contains(&offset));
        if let Some(innermost) = checks.first().map(|check| self.check_span(*check)) {
            checks.retain(|check| self.check_span(*check) == innermost);
            return checks;
        }
        let map = self.map();
        let clauses =
            map.clauses.iter().chain(map.loops.iter().flat_map(|site| &site.clauses)).map(|c| &c.span);
        let statement = map.statements.iter().rfind(|statement| statement.span.contains(&offset));
        let assertion =
            statement.filter(|statement| self.is_assertion(statement)).map(|statement| &statement.span);
        let Some(span) = clauses.chain(assertion).find(|span| span.contains(&offset)) else { return checks };
        let is_written = |check: &CheckId| {
            matches!(self.part.kind(*check), CheckKind::Assert | CheckKind::Ensures | CheckKind::Invariant)
        };
        self.part.checks().filter(is_written).filter(|check| within(&self.check_span(*check), span)).collect()
    }

    fn describe_value(self, Subject { span, node, value }: &Subject, page: &mut Markup) {
        page.section();
        if !self.analysis().is_some_and(|analysis| analysis.is_reachable(*node)) {
            page.text("No run gets here.");
            return;
        }
        let (source, vars) = (self.source(span), value.vars());
        let is_length =
            matches!(value, Expr::Var(var) if matches!(self.graph().variable(*var).role, Role::Length(_)));
        let name = self.print_expr(value).filter(|_| is_length).unwrap_or(source);
        let bounds = self.bounds(&name, value, *node);
        let mut relations = self.relations(*node, &vars);
        if let Expr::Element(array, _) = value {
            relations =
                self.facts(*node).iter().filter(|fact| fact.arrays().contains(array)).cloned().collect();
        } else if let Expr::Var(_) = value {
            // The range has said these.
            relations.retain(|fact| fact.as_constraint().is_none_or(|c| !is_bound(&c)));
        }
        match &bounds {
            Some(bounds) => page.code(bounds),
            None if self.is_truth(value) => page.code(&name).text(" may be true or false"),
            None if relations.is_empty() => page.code(&name).text(" may have any value"),
            None => page.code(&name).text(" has no constant bounds"),
        };
        let is_target = self.map().variables.iter().any(|site| site.span == *span && site.node == *node);
        if is_target && self.map().body.contains(&span.start) {
            page.text(", once it is set here");
        }
        if !relations.is_empty() {
            page.block(&self.print(&relations, *node));
        }
        for loss in self.losses(&vars, span) {
            self.describe_loss(loss, page);
        }
    }

    pub(crate) fn describe_loss(self, loss: &Loss, page: &mut Markup) {
        page.paragraph().text("Knowledge was lost on ").line_link(self.line(loss.span.start));
        page.message(&format!(", at {}.", loss.cause));
    }

    fn describe_loop(self, site: &LoopSite, page: &mut Markup, cancel: &Cancel) {
        page.section().strong("Loop invariant");
        if !self.analysis().is_some_and(|analysis| analysis.is_reachable(site.head)) {
            page.paragraph().text("No run gets here.");
            return;
        }
        let needed = self.needed(site.head, cancel).unwrap_or_default();
        let needed = self.print(&needed, site.head);
        let Statement { main, rest } = self.invariant(site);
        if !needed.is_empty() && needed != main {
            page.text(", as far as the checks need it:").block(&needed);
            if !main.is_empty() {
                page.paragraph().text("In full:").block(&main);
            }
        } else if main.is_empty() {
            page.paragraph().text("Nothing is known about what the loop changes.");
        } else {
            page.block(&main);
        }
        if !rest.is_empty() {
            page.paragraph().text("Also, throughout:").block(&rest);
        }
    }

    fn describe_line(self, offset: usize, page: &mut Markup) -> Option<Span> {
        let node = self.node_at(offset)?;
        let facts = self.print_all(node);
        match self.analysis()?.is_reachable(node) {
            false => page.text("No run gets here."),
            true if facts.is_empty() => page.text("Nothing is known here."),
            true => page.strong("Holds here").block(&facts),
        };
        let line = self.text().line_span(self.line(offset));
        let indentation = self.text().indentation(line.start).len();
        Some(
            (line.start + indentation).saturating_sub(self.start).min(offset)
                ..(line.end - self.start).max(offset),
        )
    }

    /// The point of the graph for a cursor: before the statement that it is on, or after the last one passed.
    pub(crate) fn node_at(self, offset: usize) -> Option<NodeId> {
        let map = self.map();
        if !map.body.contains(&offset) {
            return (offset < map.body.start).then_some(self.function()?.body);
        }
        let mut marks = vec![(map.body.start, self.function()?.body)];
        // Inner statements first: where several end together, the outermost has the last word.
        for statement in map.statements.iter().rev() {
            marks.extend(statement.after.map(|node| (statement.span.end, node)));
            marks.extend(&statement.branches);
        }
        for statement in &map.statements {
            let is_first = self.text().opens_line(self.start + statement.span.start);
            let is_on_line = is_first && self.line(statement.span.start) == self.line(offset);
            marks.push((
                if is_on_line { statement.span.start.min(offset) } else { statement.span.start },
                statement.before,
            ));
        }
        marks.into_iter().filter(|(at, _)| *at <= offset).max_by_key(|(at, _)| *at).map(|(_, node)| node)
    }
}

/// Whether the constraint compares one variable with a constant.
fn is_bound(constraint: &holds_domains::Constraint) -> bool {
    use holds_domains::Relation::{Eq, Le, Lt};
    constraint.vars().count() == 1 && matches!(constraint.relation(), Eq | Le | Lt)
}
