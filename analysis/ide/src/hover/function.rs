//! The hover on a function: its contract, and what the analysis adds to it.

use holds_engine::readable;
use holds_program::{Action, Cond, source_name};

use crate::Span;
use crate::document::Placed;
use crate::markup::Markup;

impl<'a> Placed<'a> {
    pub(super) fn describe_function(self, page: &mut Markup) {
        let Some(function) = self.function() else { return };
        let clauses = self.map().clauses.iter().map(|clause| format!("    {}", self.source(&clause.span)));
        let signature = match self.is_written_here() {
            true => self.source(&self.map().signature),
            false => self.plain_name().into(),
        };
        page.block(&[signature].into_iter().chain(clauses).collect::<Vec<_>>());
        let Some(analysis) = self.analysis() else {
            page.paragraph().text(match self.part.is_queued {
                true => "It is still being analysed.",
                false => "It has an error, so callers rely on its contract alone.",
            });
            return;
        };
        let entry = self.print_all(function.body);
        if function.internal && !entry.is_empty() {
            page.paragraph().text("In every call that reaches it:").block(&entry);
        }
        let summary = self.print_contract(&self.inferred_postcondition());
        if !analysis.is_reachable(function.exit) {
            page.paragraph().text("It never returns.");
        } else if !summary.is_empty() {
            page.paragraph().text("Inferred, on return:").block(&summary);
        }
        if self.counts().total() > 0 {
            page.paragraph().text(&format!("Checks: {}.", self.counts()));
        }
    }

    /// What holds on return, beyond what the contract says.
    pub(crate) fn inferred_postcondition(self) -> Vec<Cond> {
        let Some(analysis) = self.analysis() else { return Vec::new() };
        let function = self.graph();
        // What was required of an array's elements need not hold on return.
        let lasts = |fact: &&Cond| fact.arrays().iter().all(|array| !analysis.summary.writes.contains(array));
        let required = function.requires.iter().flat_map(Cond::conjuncts).filter(lasts);
        let given: Vec<Cond> = required.chain(&function.ensures).cloned().collect();
        readable::simplify_given(function, &given, &self.facts(function.exit))
    }

    /// The function whose name, in a call, holds the offset.
    pub(super) fn callee_at(self, offset: usize) -> Option<(Span, Placed<'a>)> {
        self.function()?.edges.iter().zip(&self.map().edges).find_map(|(edge, span)| {
            let Action::Call(call) = &edge.action else { return None };
            let callee = source_name(&call.callee);
            let name = span.start..span.start + callee.len();
            let is_here = name.contains(&offset) && self.source(&name) == callee;
            is_here.then(|| Some((name, self.snapshot.named(&call.callee)?)))?
        })
    }
}
