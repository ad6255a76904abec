//! From runs of preprocessed tokens back to the text of the file.

use holds_program::Binary::{BitAnd, BitOr, BitXor};

use super::ast::{Assignment, Expr, Form};
use super::problem::{Refusal, problem};
use super::syntax::Code;
use super::token::{Extent, Kind, Token, spell, text_at, tokenize};
use crate::{Problem, Span};

/// Of a longer run, only this many tokens at each end are looked at or quoted.
const GLANCE: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Positions<'a> {
    pub code: &'a Code,
    pub text: &'a str,
}

impl Positions<'_> {
    /// A macro may reorder its arguments, so the first token need not come first in the text.
    pub fn span(self, at: Extent) -> Span {
        let tokens = self.code.tokens.get(at.range()).unwrap_or_default();
        let ends = tokens.iter().take(GLANCE).chain(tokens.iter().skip(GLANCE).rev().take(GLANCE));
        ends.map(|token| token.origin).reduce(|all, origin| all.through(origin)).unwrap_or_default().span()
    }

    /// With the macros before it that stand for nothing in this build, as an export macro may, or with the `#if` around
    /// its first words.
    pub fn head(self, head: Extent) -> Span {
        let Span { start, end } = self.span(head);
        let from = head.first.checked_sub(1).map_or(0, |last| self.code.tokens[last].origin.span().end);
        let Some(gap) = self.text.get(from..start) else { return start..end };
        let tokens = tokenize(gap);
        if let Some(directive) = conditional_prefix(&tokens, self.text.get(start..end).unwrap_or_default()) {
            return from + directive..end;
        }
        let lines = tokens.chunk_by(|_, next| !next.starts_line).rev().take_while(|line| !line[0].is("#"));
        let vanished =
            lines.flat_map(|line| line.iter().rev()).take_while(|token| token.kind != Kind::AnnotationEnd);
        let is_near = |token: &&Token| gap[token.origin.span().end..].matches('\n').count() <= 1;
        let first = vanished.take_while(is_near).filter(|token| token.kind == Kind::Word).last();
        let is_whole = |own: &usize| gap[*own..].matches('(').count() == gap[*own..].matches(')').count();
        first.map(|first| first.origin.span().start).filter(is_whole).map_or(start, |first| from + first)..end
    }

    pub fn problem(self, refusal: &Refusal) -> Problem {
        problem(refusal.severity, refusal.code, self.span(refusal.at), refusal.message.clone())
    }

    /// The source's own words, unless the run is only a part of what a macro or a header makes.
    pub fn quote(self, at: Extent) -> String {
        let (tokens, span) = (self.code.tokens.get(at.range()).unwrap_or_default(), self.span(at));
        let overlaps =
            |token: &Token| token.origin.span().start < span.end && span.start < token.origin.span().end;
        let mut neighbours =
            [at.first.wrapping_sub(1), at.end].into_iter().flat_map(|at| self.code.tokens.get(at));
        let whole = !neighbours.any(overlaps);
        match self.text.get(span.clone()).filter(|text| whole && text.len() <= 20 * GLANCE) {
            Some(text) if !text.contains("//") => text.split_whitespace().collect::<Vec<_>>().join(" "),
            _ if tokens.len() <= 2 * GLANCE => spell_briefly(tokens),
            _ => format!(
                "{} ... {}",
                spell_briefly(&tokens[..GLANCE]),
                spell_briefly(&tokens[tokens.len() - GLANCE..])
            ),
        }
    }

    /// The expression, fit to stand beside a comparison.
    pub fn operand(self, expr: &Expr) -> String {
        let mut inner = expr;
        while let Form::Convert(operand) = &inner.form
            && operand.at == inner.at
        {
            inner = operand;
        }
        match &inner.form {
            Form::Const(value) if inner.at.range().is_empty() => value.to_string(),
            Form::Arithmetic(BitAnd | BitOr | BitXor, ..)
            | Form::Compare(..)
            | Form::And(..)
            | Form::Or(..)
            | Form::Conditional(_)
            | Form::Assign(Assignment::Plain, ..)
            | Form::Comma(..) => format!("({})", self.quote(expr.at)),
            _ => self.quote(expr.at),
        }
    }
}

fn spell_briefly(tokens: &[Token]) -> String {
    let shortened = |token: &Token| match token.text.char_indices().nth(2 * GLANCE) {
        Some((end, _)) => Token { text: format!("{}...", &token.text[..end]).into(), ..token.clone() },
        None => token.clone(),
    };
    spell(&tokens.iter().map(shortened).collect::<Vec<_>>())
}

/// Where the `#if` starts that makes the first words of a function's head conditional. `gap` precedes the head.
fn conditional_prefix(gap: &[Token], head: &str) -> Option<usize> {
    let step = |line: &[Token]| match (line[0].is("#"), text_at(line, 1)) {
        (true, "endif") => 1,
        (true, "if" | "ifdef" | "ifndef") => -1,
        _ => 0,
    };
    let head = if head.contains('#') { tokenize(head) } else { Vec::new() };
    let mut depth: i32 = head.chunk_by(|_, next| !next.starts_line).map(step).sum();
    let mut has_words = depth > 0;
    for line in gap.chunk_by(|_, next| !next.starts_line).rev() {
        depth += step(line);
        let is_prefix = match line[0].is("#") {
            true => step(line) != 0 || matches!(text_at(line, 1), "else" | "elif"),
            false => line.iter().all(|token| !matches!(&*token.text, ";" | "{" | "}")),
        };
        has_words |= !line[0].is("#");
        if !is_prefix || depth <= 0 {
            return (is_prefix && has_words && depth == 0 && step(line) < 0)
                .then(|| line[0].origin.span().start);
        }
    }
    None
}
