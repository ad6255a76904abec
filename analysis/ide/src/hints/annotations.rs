//! The facts of a whole file, line by line, under one setting or several.

use std::collections::BTreeMap;

use holds_engine::Settings;
use holds_program::{Cancel, Cancelled};

use super::sites::Role;
use crate::{Counts, Density, Snapshot, Verdict};

/// A line that has facts or checks.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Annotation {
    pub line: usize,
    pub is_loop: bool,
    /// What holds at the end of the line or, for a loop, each time its test is about to run. Each is valid
    /// source, and they can be joined with `&&`.
    pub facts: Vec<String>,
    /// The worst on the line.
    pub verdict: Option<Verdict>,
}

/// What one choice of domain and techniques finds.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Comparison {
    pub settings: Settings,
    pub counts: Counts,
    pub annotations: Vec<Annotation>,
}

impl Snapshot {
    /// In order of lines. After a cancel, some facts are missing.
    pub fn annotations(&self, density: Density, cancel: &Cancel) -> Vec<Annotation> {
        let blank = |line, verdict| Annotation { line, is_loop: false, facts: Vec::new(), verdict };
        let verdicts = self
            .gutter(0..self.text().len())
            .into_iter()
            .map(|(line, verdict)| (line, blank(line, Some(verdict))));
        let mut lines: BTreeMap<usize, Annotation> = verdicts.collect();
        for placed in self.parts() {
            for site in placed.sites() {
                let facts = placed.statement(&site, density, cancel).unwrap_or_default().main;
                if facts.is_empty() {
                    continue;
                }
                let line = placed.line(site.offset);
                let annotation = lines.entry(line).or_insert_with(|| blank(line, None));
                // Of the sites on one line, the first loop speaks for it.
                if !annotation.is_loop {
                    annotation.is_loop = matches!(site.role, Role::Loop(_));
                    annotation.facts = super::bracketed(&facts);
                }
            }
        }
        lines.into_values().collect()
    }

    /// The loop invariants and verdicts under each of the settings.
    pub fn compare(&self, choices: &[Settings], cancel: &Cancel) -> Result<Vec<Comparison>, Cancelled> {
        let compare = |settings: &Settings| {
            let other = self.fork(settings).settle(self.text(), cancel)?;
            let annotations = other.annotations(Density::Loops, cancel);
            cancel.check()?;
            Ok(Comparison { settings: settings.clone(), counts: other.counts(), annotations })
        };
        choices.iter().map(compare).collect()
    }
}
