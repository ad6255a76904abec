//! A file as one build sees it, kept from one edit to the next.
//!
//! An edit within one body preprocesses, resolves and lowers that body. If the function then uses the rest of the file in
//! another way, the facts about memory are found anew, and the functions that they affect are lowered again. Any other
//! edit has the text after the opening headers read again.

use std::sync::Arc;

use holds_program::{Cancel, Cancelled};
use tracing::{debug_span, info_span};

use super::ast::{Program, RoutineId};
use super::file::is_header;
use super::link::Linkage;
use super::lower::{Context, Graphs};
use super::memory::Memory;
use super::positions::Positions;
use super::preprocess::{self, BodyText, Preamble, Preprocessed, Surroundings};
use super::problem::{NOT_CHECKED, problem};
use super::resolve::{Input, Resolution, Uses};
use super::syntax::Code;
use super::token::Extent;
use super::{items, limits};
use crate::{Item, Severity};

#[derive(Default)]
pub(super) struct Reader {
    pub preamble: Option<Preamble>,
    pub unit: Option<TranslationUnit>,
}

pub(super) struct TranslationUnit {
    text: Arc<str>,
    pub code: Code,
    /// With its tokens moved to `code`.
    pub preprocessed: Preprocessed,
    pub resolution: Resolution,
    /// The functions whose bodies stand in the text, in order.
    bodies: Vec<RoutineId>,
    /// How many tokens it had when it was read. Edited bodies add to them.
    size: usize,
    /// `None` while it is out of date.
    pub memory: Option<Memory>,
    pub graphs: Graphs,
    pub linkage: Linkage,
    /// Counts the times that anything outside one body may have changed.
    pub revision: u64,
}

impl Reader {
    /// `None` if the build's includer does not get to the file.
    pub fn read(
        &mut self,
        text: &Arc<str>,
        surroundings: Surroundings,
        cancel: &Cancel,
    ) -> Result<Option<&mut TranslationUnit>, Cancelled> {
        let _span =
            info_span!("read", file = ?surroundings.path, target = %surroundings.build.target).entered();
        let revision = self.unit.as_ref().map_or(0, |unit| unit.revision + 1);
        self.unit = match self.unit.take().and_then(|unit| unit.edited(text, surroundings)) {
            Some(unit) => Some(unit),
            None => TranslationUnit::new(text, surroundings, &mut self.preamble, cancel)?
                .map(|unit| TranslationUnit { revision, ..unit }),
        };
        Ok(self.unit.as_mut())
    }
}

fn input<'a>(code: &'a Code, preprocessed: &'a Preprocessed, surroundings: Surroundings<'a>) -> Input<'a> {
    let (Preprocessed { gaps, guesses, .. }, build) = (preprocessed, surroundings.build);
    let is_included = build.includer.is_some() || is_header(surroundings.path);
    Input { code, build, gaps: *gaps, guesses, errors: &[], is_included }
}

impl TranslationUnit {
    fn new(
        text: &Arc<str>,
        surroundings: Surroundings,
        preamble: &mut Option<Preamble>,
        cancel: &Cancel,
    ) -> Result<Option<TranslationUnit>, Cancelled> {
        let preprocessed = debug_span!("preprocess")
            .in_scope(|| preprocess::preprocess(text, surroundings, preamble, cancel));
        cancel.check()?;
        let mut preprocessed = match preprocessed {
            Ok(Some(preprocessed)) => preprocessed,
            Ok(None) => return Ok(None),
            Err(problem) => Preprocessed { problems: vec![*problem], ..Preprocessed::default() },
        };
        if surroundings.inclusion + 1 == limits::INCLUSIONS {
            let message = format!(
                "this file is included {} times or more, and any later inclusion {NOT_CHECKED}",
                limits::INCLUSIONS
            );
            preprocessed.problems.push(problem(Severity::Note, "build", 0..0, message));
        }
        let code = Code::new(&std::mem::take(&mut preprocessed.tokens), surroundings.build.switches.pack);
        let errors = preprocessed.problems.iter().filter(|problem| problem.severity == Severity::Error);
        let mut errors: Vec<_> = errors.map(|problem| problem.span.start).collect();
        errors.sort_unstable();
        let input = Input { errors: &errors, ..input(&code, &preprocessed, surroundings) };
        let resolution = debug_span!("resolve").in_scope(|| Resolution::new(input, cancel))?;
        let written = resolution.program.definitions().filter(|(_, own)| {
            code.text(own.braces.first) == "{" && !code.tokens[own.braces.first].origin.included
        });
        let mut bodies: Vec<_> = written.map(|(routine, own)| (own.braces.first, routine)).collect();
        bodies.sort_unstable();
        Ok(Some(TranslationUnit {
            text: text.clone(),
            size: code.tokens.len(),
            code,
            preprocessed,
            resolution,
            bodies: bodies.into_iter().map(|(_, routine)| routine).collect(),
            memory: None,
            graphs: Graphs::default(),
            linkage: Linkage::default(),
            revision: 0,
        }))
    }

    pub fn program(&self) -> &Program {
        &self.resolution.program
    }

    fn braces(&self, routine: RoutineId) -> Extent {
        self.program().routines[routine].definition.as_ref().map_or(Extent::default(), |own| own.braces)
    }

    /// `None` unless the headers are as they were, and the text differs within one body at most.
    fn edited(mut self, text: &Arc<str>, surroundings: Surroundings) -> Option<TranslationUnit> {
        self.preprocessed.trail.is_current(surroundings).then_some(())?;
        let (old, new) = (self.text.as_bytes(), text.as_bytes());
        let start = common_length(old.chunks(BLOCK), new.chunks(BLOCK), <[u8]>::iter);
        if start == old.len() && start == new.len() {
            return Some(self);
        }
        let kept =
            common_length(old[start..].rchunks(BLOCK), new[start..].rchunks(BLOCK), |own| own.iter().rev());
        let opens = |routine: &RoutineId| self.code.tokens[self.braces(*routine).first].origin.span().start;
        let routine = self.bodies[self.bodies.partition_point(|own| opens(own) < start).checked_sub(1)?];
        let braces = self.braces(routine);
        let [open, close] = [braces.first, braces.end - 1].map(|index| self.code.tokens[index].clone());
        let (first, end) = (open.origin.span().start, close.origin.span().end);
        let is_within =
            old.len() - kept < end && !open.in_argument && self.code.partner(braces.first).is_some();
        (is_within && new.len() <= limits::FILE_BYTES && self.code.tokens.len() <= 2 * self.size)
            .then_some(())?;

        let _span = debug_span!("edit", function = &*self.program().routines[routine].name).entered();
        let texts = [self.text.get(first..end)?, text.get(first..end + new.len() - old.len())?];
        texts.iter().all(|own| own.starts_with('{') && own.ends_with('}')).then_some(())?;
        let within = self.code.branch_at(braces.first);
        let Preprocessed { trail, guesses, problems, .. } = &mut self.preprocessed;
        problems.iter().all(|own| own.span.end <= first || end <= own.span.start).then_some(())?;
        let (tokens, shift) = trail.replace_body(
            texts.map(|text| BodyText { text, open: &open, within }),
            guesses,
            surroundings,
        )?;
        self.code.tokens.iter_mut().for_each(|token| shift.apply(&mut token.origin));
        for problem in problems.iter_mut().filter(|own| end <= own.span.start) {
            problem.span = shift.moved_span(&problem.span);
        }
        let body = self.code.replace_body(braces, tokens)?;
        self.text = text.clone();
        self.graphs.forget(routine, shift);
        self.replace_body(routine, body, surroundings).map(|()| self)
    }

    fn replace_body(&mut self, routine: RoutineId, body: Extent, surroundings: Surroundings) -> Option<()> {
        let before = self.memory.take().and_then(|mut memory| {
            let contribution = memory.contribution(self.program(), routine)?;
            memory.forget_body(self.program(), routine);
            Some((memory, contribution))
        });
        self.swap_definitions();
        let uses = self.resolution.replace_body(
            input(&self.code, &self.preprocessed, surroundings),
            routine,
            body,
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

    /// Brings the facts about memory and the interfaces up to date.
    pub fn prepare(&mut self, cancel: &Cancel) -> Result<(), Cancelled> {
        if self.memory.is_none() {
            let _span = debug_span!("memory").entered();
            self.memory = Some(Memory::analyse(&mut self.resolution.program, cancel)?);
            self.with_graphs(Graphs::review_all);
        }
        Ok(())
    }

    pub fn positions(&self) -> Positions<'_> {
        Positions { code: &self.code, text: &self.text }
    }

    /// It must have been prepared.
    pub fn with_graphs<T>(&mut self, work: impl FnOnce(&mut Graphs, Context) -> T) -> T {
        let memory = self.memory.as_ref().expect("the unit is prepared");
        let (program, positions) =
            (&self.resolution.program, Positions { code: &self.code, text: &self.text });
        work(&mut self.graphs, Context { program, memory, positions, suffix: &self.linkage.links.suffix })
    }

    /// It must have been linked, and have its imports.
    pub fn items(&mut self, cancel: &Cancel) -> Result<Vec<Item>, Cancelled> {
        let functions = self.with_graphs(|graphs, context| graphs.all(context, cancel))?;
        let refusals = self.resolution.refusals().map(|refusal| self.positions().problem(refusal));
        Ok(items::assemble(functions, self.preprocessed.problems.iter().cloned().chain(refusals).collect()))
    }
}

/// Texts are compared in blocks of this many bytes, which is far quicker than one by one.
const BLOCK: usize = 1024;

fn common_length<'a, Bytes: Iterator<Item = &'a u8>>(
    old: impl Iterator<Item = &'a [u8]>,
    new: impl Iterator<Item = &'a [u8]>,
    bytes: impl Fn(&'a [u8]) -> Bytes,
) -> usize {
    let mut length = 0;
    for (old, new) in old.zip(new) {
        if old != new {
            return length + bytes(old).zip(bytes(new)).take_while(|(old, new)| old == new).count();
        }
        length += old.len();
    }
    length
}
