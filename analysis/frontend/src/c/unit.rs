//! A file as one build sees it, kept from one edit to the next.

use std::sync::Arc;

use holds_program::{Cancel, Cancelled};
use tracing::{debug_span, info_span};

use super::ast::{Program, RoutineId};
use super::file::is_header;
use super::link::Linkage;
use super::lower::{Context, Graphs};
use super::memory::Memory;
use super::positions::Positions;
use super::preprocess::{self, Preamble, Preprocessed, Surroundings};
use super::problem::{NOT_CHECKED, problem};
use super::resolve::{Input, Resolution};
use super::syntax::Code;
use super::{items, limits};
use crate::{Item, Severity};

#[derive(Default)]
pub(super) struct Reader {
    pub preamble: Option<Preamble>,
    pub unit: Option<TranslationUnit>,
}

pub(super) struct TranslationUnit {
    pub text: Arc<str>,
    pub code: Code,
    /// With its tokens moved to `code`.
    pub preprocessed: Preprocessed,
    pub resolution: Resolution,
    /// The functions whose bodies stand in the text, in order.
    pub bodies: Vec<RoutineId>,
    /// How many tokens it had when it was read. Edits add to them.
    pub size: usize,
    /// `None` while it is out of date.
    pub memory: Option<Memory>,
    pub graphs: Graphs,
    pub linkage: Linkage,
    /// Counts the times that it may have changed for other files.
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

pub(super) fn input<'a>(
    code: &'a Code,
    preprocessed: &'a Preprocessed,
    surroundings: Surroundings<'a>,
) -> Input<'a> {
    let (Preprocessed { gaps, guesses, problems, .. }, build) = (preprocessed, surroundings.build);
    let is_included = build.includer.is_some() || is_header(surroundings.path);
    Input { code, build, gaps: *gaps, guesses, problems, is_included }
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
        preprocessed.problems.sort_by_key(|problem| problem.span.start);
        let code = Code::new(&std::mem::take(&mut preprocessed.tokens), surroundings.build.switches.pack);
        let input = input(&code, &preprocessed, surroundings);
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
