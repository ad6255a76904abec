//! Which ACSL comments belong to what, and those that stand among statements or outside functions.

use std::ops::Range;

use super::Resolver;
use crate::ClauseKind;
use crate::c::acsl::{self, Written};
use crate::c::ast::{Clause, Statement, Step};
use crate::c::problem::Refusal;
use crate::c::token::Extent;

impl<'a> Resolver<'a> {
    pub(super) fn clauses(&self, annotation: Extent) -> Vec<Written<'a>> {
        acsl::clauses(&self.code.tokens, annotation)
    }

    /// Those before the token that have a clause of the wanted kind.
    fn take_annotations(&mut self, before: usize, wanted: impl Fn(&Written) -> bool) -> Vec<Extent> {
        let Some(all) = self.file.annotations.remove(&before) else { return Vec::new() };
        let (taken, left): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|own| self.clauses(*own).iter().any(&wanted));
        self.file.annotations.extend((!left.is_empty()).then_some((before, left)));
        taken
    }

    /// A contract stands before its function, or before the function's body.
    pub(super) fn take_contract(&mut self, head: usize, body: Option<usize>) -> Vec<Extent> {
        [head]
            .into_iter()
            .chain(body)
            .flat_map(|before| self.take_annotations(before, |own| own.is_of_contract()))
            .collect()
    }

    /// The declarations of ACSL that stand before the token, outside functions.
    pub(super) fn global_annotations(&mut self, before: usize) {
        let Some(all) = self.file.annotations.remove(&before) else { return };
        let (contracts, others): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|own| self.clauses(*own).iter().any(|clause| clause.is_of_contract()));
        self.file.annotations.extend((!contracts.is_empty()).then_some((before, contracts)));
        for written in others.into_iter().flat_map(|annotation| self.clauses(annotation)).collect::<Vec<_>>()
        {
            match written.word {
                "ghost" => drop(self.ghost_code(&written)),
                "predicate" | "logic" if self.define_logic(&written).is_some() => {}
                _ => self.pass_over(&written),
            }
            self.note_declared(Extent::token(before));
        }
    }

    /// The assertions and ghost code that stand before the token. A loop's clauses are left for `invariants`.
    pub(super) fn code_annotations(&mut self, before: usize) -> Vec<Statement> {
        let mut statements = Vec::new();
        for annotation in self.take_annotations(before, |own| !own.of_loop) {
            for written in self.clauses(annotation) {
                match written.word {
                    _ if written.of_loop => {
                        let rest = Extent::new(written.at.first - 1, annotation.end);
                        self.file.annotations.entry(before).or_default().push(rest);
                        break;
                    }
                    "assert" => {
                        let Clause { condition, usage, at, .. } =
                            self.clause(ClauseKind::Invariant, &written);
                        statements.push(Statement { step: Step::Assert(condition, usage), at });
                    }
                    "ghost" => statements.append(&mut self.ghost_code(&written)),
                    _ => self.pass_over(&written),
                }
            }
        }
        statements
    }

    /// Those that stand before the token.
    pub(super) fn invariants(&mut self, before: usize) -> Vec<Clause> {
        let mut annotations = self.take_annotations(before, |own| own.of_loop);
        annotations.sort_by_key(|annotation| annotation.first);
        let mut invariants = Vec::new();
        for written in
            annotations.into_iter().flat_map(|annotation| self.clauses(annotation)).collect::<Vec<_>>()
        {
            match written.word {
                "invariant" if written.of_loop => {
                    invariants.push(self.clause(ClauseKind::Invariant, &written))
                }
                _ => self.pass_over(&written),
            }
        }
        invariants
    }

    /// Those before these tokens that nothing has taken.
    pub(super) fn pass_over_annotations(&mut self, tokens: Range<usize>) {
        let left: Vec<_> = self.file.annotations.extract_if(tokens, |_, _| true).collect();
        for annotation in left.into_iter().flat_map(|(_, all)| all) {
            self.note_annotation(annotation, "this annotation has no effect here".into());
        }
    }

    pub(super) fn pass_over(&mut self, written: &Written) {
        let message = match written.word {
            "assigns" | "variant" | "decreases" | "terminates" | "allocates" | "frees" | "exits"
            | "lemma" | "axiom" => {
                format!("Holds neither checks nor uses `{}`", written.title())
            }
            _ => format!("this `{}` annotation has no effect here", written.title()),
        };
        self.note_annotation(written.at, message);
    }

    pub(super) fn note_annotation(&mut self, at: Extent, message: String) {
        let origin = self.code.tokens[at.first].origin;
        let place = if origin.included { "in a header that this line includes: " } else { "" };
        if !origin.system {
            self.notes().refusals.push(Refusal::note("unsupported", at, format!("{place}{message}")));
        }
    }
}
