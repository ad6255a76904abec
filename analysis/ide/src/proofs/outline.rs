//! Proof outlines in Hoare's style, for `holds explain`.

use holds_engine::slice::Sliced;
use holds_program::{Cancel, Cancelled, CheckId};

use crate::document::Placed;
use crate::{CheckReport, DiagnosticOptions, Snapshot, Span, bracketed};

#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Explanation {
    /// Finite constraints at all program points, before slicing.
    pub facts_total: usize,
    pub facts_needed: usize,
    pub functions: Vec<Outline>,
}

/// The proof of some checks of one function.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Outline {
    pub function: String,
    pub span: Span,
    pub checks: Vec<CheckReport>,
    /// A line has none if it needs just what the last step has.
    pub steps: Vec<Step>,
}

/// Facts that hold before a line or, for a loop, each time its test is about to run.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Step {
    pub line: usize,
    pub is_loop: bool,
    /// They can be joined with `&&`.
    pub facts: Vec<String>,
}

impl Snapshot {
    /// For the checks that start on the line, or for all. Functions with none are left out.
    pub fn explain(&self, line: Option<usize>, cancel: &Cancel) -> Result<Explanation, Cancelled> {
        let is_wanted = |offset: usize| line.is_none_or(|line| self.text().line_of(offset) == line);
        let mut explanation = Explanation::default();
        for (index, placed) in self.parts().enumerate() {
            let is_goal = |check: &CheckId| is_wanted(placed.start + placed.check_span(*check).start);
            let goals: Vec<CheckId> = placed.part.checks().filter(is_goal).collect();
            if goals.is_empty() {
                continue;
            }
            let slices = placed.slices(&goals, cancel)?;
            explanation.facts_total += slices.iter().map(Sliced::facts_total).sum::<usize>();
            explanation.facts_needed += slices.iter().map(Sliced::facts_needed).sum::<usize>();
            let mut checks = placed.reports(index, &DiagnosticOptions::default());
            checks.retain(|report| is_wanted(report.span.start));
            explanation.functions.push(Outline {
                function: placed.plain_name().into(),
                span: placed.absolute(&(0..placed.part.lowered.length)),
                checks,
                steps: placed.steps(&slices, cancel)?,
            });
        }
        Ok(explanation)
    }
}

impl Placed<'_> {
    fn steps(self, slices: &[Sliced], cancel: &Cancel) -> Result<Vec<Step>, Cancelled> {
        let (mut steps, mut last_line) = (Vec::<Step>::new(), None);
        for statement in self.map().statements.iter().filter(|_| self.is_written_here()) {
            cancel.check()?;
            let line = self.line(statement.span.start);
            let head = self.map().loops.iter().find(|site| site.span == statement.span).map(|site| site.head);
            let node = head.unwrap_or(statement.before);
            let is_first = last_line.replace(line) != Some(line);
            if !(is_first || head.is_some()) || !self.analysis().is_some_and(|own| own.is_reachable(node)) {
                continue;
            }
            let facts = bracketed(&self.print(&self.needed_by(slices, node), node));
            let is_repeated = head.is_none() && steps.last().is_some_and(|last| last.facts == facts);
            if !facts.is_empty() && !is_repeated {
                steps.push(Step { line, is_loop: head.is_some(), facts });
            }
        }
        Ok(steps)
    }
}
