//! Taking in an edit of one function's body, or of the comments and the contract before it.
//!
//! Only that function is preprocessed, resolved and lowered. If it then uses the rest of the file in another way, the
//! facts about memory are found anew, and the functions that they affect are lowered too. Each step gives `None` where the
//! edit may reach further, and the file is then read again.

use std::ops::Range;
use std::sync::Arc;

use tracing::debug_span;

use super::ast::{Definition, RoutineId};
use super::limits;
use super::preprocess::{Preprocessed, Surroundings, tokenize_at};
use super::resolve::{Replacement, Uses};
use super::token::{Kind, Origin, Shift, Token};
use super::unit::{TranslationUnit, input};
use crate::Span;

/// Texts are compared in blocks of this many bytes, which is far quicker than one by one.
const BLOCK: usize = 1024;

/// The old text's bytes that are replaced; `None` if there is no change.
fn difference(old: &[u8], new: &[u8]) -> Option<Span> {
    fn common<'a, Bytes: Iterator<Item = &'a u8>>(
        blocks: impl Iterator<Item = (&'a [u8], &'a [u8])>,
        bytes: impl Fn(&'a [u8]) -> Bytes,
    ) -> usize {
        let mut length = 0;
        for (old, new) in blocks {
            if old != new {
                return length + bytes(old).zip(bytes(new)).take_while(|(old, new)| old == new).count();
            }
            length += old.len();
        }
        length
    }
    let start = common(old.chunks(BLOCK).zip(new.chunks(BLOCK)), <[u8]>::iter);
    let end = common(old[start..].rchunks(BLOCK).zip(new[start..].rchunks(BLOCK)), |own| own.iter().rev());
    (start < old.len().max(new.len())).then_some(start..old.len() - end)
}

/// Where the annotations stand among the tokens from the end of one declaration to the body of the next.
fn leading_annotations(tokens: &[Token], has_predecessor: bool) -> Option<Range<usize>> {
    let mut first = usize::from(has_predecessor && (tokens.first()?.is(";") || tokens[0].is("}")));
    let mut read = 0;
    for line in tokens.chunk_by(|_, next| !next.starts_line) {
        read += line.len();
        first = if line[0].is("#") { read } else { first };
    }
    let mut end = first;
    while tokens.get(end)?.kind == Kind::AnnotationStart {
        end += tokens[end..].iter().position(|token| token.kind == Kind::AnnotationEnd)? + 1;
    }
    (first > 0 || !has_predecessor).then_some(first..end)
}

impl TranslationUnit {
    fn definition(&self, routine: RoutineId) -> &Definition {
        self.program().routines[routine].definition.as_ref().expect("a function with a body is defined")
    }

    fn origin(&self, token: usize) -> Origin {
        self.code.tokens[token].origin
    }

    pub fn edited(mut self, text: &Arc<str>, surroundings: Surroundings) -> Option<TranslationUnit> {
        self.preprocessed.trail.is_current(surroundings).then_some(())?;
        let Some(changed) = difference(self.text.as_bytes(), text.as_bytes()) else { return Some(self) };
        // The tokens that edits have replaced stay behind, until they outweigh the others.
        (text.len() <= limits::FILE_BYTES && self.code.tokens.len() <= 2 * self.size).then_some(())?;
        let closes = |routine: &RoutineId| self.origin(self.definition(*routine).braces.end - 1).span().start;
        let routine = *self.bodies.get(self.bodies.partition_point(|own| closes(own) < changed.end))?;
        let _span = debug_span!("edit", function = &*self.program().routines[routine].name).entered();
        let open = self.code.tokens[self.definition(routine).braces.first].clone();
        (!open.in_argument && self.text.get(open.origin.span()) == Some("{")).then_some(())?;
        let (replacement, shift) = match open.origin.span().start < changed.start {
            true => self.edit_body(routine, &open, text, surroundings)?,
            false => self.edit_annotations(routine, &changed, text, surroundings)?,
        };
        self.text = text.clone();
        self.graphs.forget(routine, shift);
        self.resolve_again(routine, replacement, surroundings).map(|()| self)
    }

    /// The tokens of a stretch of the old text, and those of what it has become.
    fn tokenize(
        &self,
        span: &Span,
        line: u32,
        new: &str,
        surroundings: Surroundings,
    ) -> Option<[Vec<Token>; 2]> {
        let texts =
            [self.text.get(span.clone())?, new.get(span.start..span.end + new.len() - self.text.len())?];
        let tokens = texts.map(|text| tokenize_at(text, span.start, line, surroundings));
        let is_whole = |(tokens, text): (&Vec<Token>, &str)| {
            tokens.last().is_some_and(|last| {
                last.kind == Kind::Punctuation && last.origin.span().end == span.start + text.len()
            })
        };
        tokens.iter().zip(texts).all(is_whole).then_some(tokens)
    }

    /// Preprocesses the new tokens, and moves all that follows them.
    fn replace_tokens(
        &mut self,
        routine: RoutineId,
        tokens: [&[Token]; 2],
        replaced: Span,
        shift: Shift,
        surroundings: Surroundings,
    ) -> Option<Vec<Token>> {
        let open = self.definition(routine).braces.first;
        let (place, within) = (self.origin(open).start, self.code.branch_at(open));
        let Preprocessed { trail, guesses, problems, .. } = &mut self.preprocessed;
        problems
            .iter()
            .all(|own| own.span.end <= replaced.start || replaced.end <= own.span.start)
            .then_some(())?;
        let expanded = trail.replace(tokens, place, shift, (guesses, within), surroundings)?;
        self.code.tokens.iter_mut().for_each(|token| shift.apply(&mut token.origin));
        for problem in problems.iter_mut().filter(|own| replaced.end <= own.span.start) {
            problem.span = shift.moved_span(&problem.span);
        }
        Some(expanded)
    }

    fn edit_body(
        &mut self,
        routine: RoutineId,
        open: &Token,
        text: &str,
        surroundings: Surroundings,
    ) -> Option<(Replacement, Shift)> {
        let braces = self.definition(routine).braces;
        let span = open.origin.span().start..self.origin(self.code.partner(braces.first)?).span().end;
        let [mut old, mut new] = self.tokenize(&span, open.origin.line, text, surroundings)?;
        (old[0], new[0]) = (open.clone(), open.clone());
        let ends = [old.last()?, new.last()?].map(|last| last.is("}").then_some(last.origin));
        let shift = Shift::between(ends[0]?, ends[1]?);
        let tokens = self.replace_tokens(routine, [&old, &new], span, shift, surroundings)?;
        (tokens.last()?.origin == ends[1]?).then_some(())?;
        Some((Replacement::Body(self.code.replace_body(braces, tokens)?), shift))
    }

    fn edit_annotations(
        &mut self,
        routine: RoutineId,
        changed: &Span,
        text: &str,
        surroundings: Surroundings,
    ) -> Option<(Replacement, Shift)> {
        let (head, open) =
            (self.definition(routine).head.first, self.origin(self.definition(routine).braces.first));
        let before = head.checked_sub(1).map(|last| &self.code.tokens[last]).filter(|own| own.origin.end > 0);
        let span = before.map_or(0, |own| own.origin.span().start)..open.span().end;
        (span.start <= changed.start && changed.end < span.end && before.is_none_or(|own| !own.in_argument))
            .then_some(())?;
        let lines = tokenize_at(self.text.get(span.clone())?, 0, 0, surroundings).last()?.origin.line;
        let [old, new] = self.tokenize(&span, open.line.wrapping_sub(lines), text, surroundings)?;
        let [was, now] = [&old, &new].map(|tokens| leading_annotations(tokens, before.is_some()));
        let (was, now) = (was?, now?);
        let (shift, first) =
            (Shift::between(old[was.end].origin, new[now.end].origin), old[was.start].origin.span().start);
        let rest = old[was.end..].iter().cloned().map(|mut token| {
            shift.apply(&mut token.origin);
            token
        });
        let earlier = self.code.annotations.get(&head).cloned().unwrap_or_default();
        let is_alone = old[..was.start] == new[..now.start]
            && rest.eq(new[now.end..].iter().cloned())
            && changed.end <= shift.from as usize
            && shift.from <= self.origin(head).start
            && earlier.iter().all(|own| first <= self.origin(own.first).span().start);
        (is_alone && self.code.is_certain_at(head)).then_some(())?;
        let replaced = first..shift.from as usize;
        let tokens = self.replace_tokens(routine, [&old[was], &new[now]], replaced, shift, surroundings)?;
        self.code.replace_annotations(head, &tokens)?;
        // Other files take the contract from here.
        self.revision += 1;
        Some((Replacement::Contract { earlier }, shift))
    }

    fn resolve_again(
        &mut self,
        routine: RoutineId,
        replacement: Replacement,
        surroundings: Surroundings,
    ) -> Option<()> {
        let before = self.memory.take().and_then(|mut memory| {
            let contribution = memory.contribution(self.program(), routine)?;
            memory.forget_body(self.program(), routine);
            Some((memory, contribution))
        });
        self.swap_definitions();
        let uses = self.resolution.revise(
            input(&self.code, &self.preprocessed, surroundings),
            routine,
            replacement,
        )?;
        self.swap_definitions();
        if uses == Uses::Same
            && let Some((mut memory, before)) = before
            && memory.admit_body(&mut self.resolution.program, routine, &before)
        {
            self.memory = Some(memory);
            self.with_graphs(|graphs, context| graphs.review(context, [routine]));
        } else {
            self.revision += 1;
        }
        Some(())
    }
}
