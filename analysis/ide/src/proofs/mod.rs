//! Why checks hold: the facts that their proofs need, as hints, outlines and certificates.

mod outline;
mod reasons;

use std::sync::Arc;

use holds_engine::certificate::{self, Options};
use holds_engine::slice::{self, Sliced};
use holds_program::{Cancel, Cancelled, CheckId, Cond, NodeId};

pub use self::outline::{Explanation, Outline, Step};
use crate::Snapshot;
use crate::document::Placed;
use crate::facts::Question;
use crate::hints::Statement;
use crate::hints::sites::{Role, Site};

impl Snapshot {
    /// An SMT-LIB script of the proofs of all safe checks. Sliced, it keeps only the facts that they need.
    pub fn certify(&self, sliced: bool, cancel: &Cancel) -> Result<String, Cancelled> {
        let analysed = || self.parts().filter(|placed| placed.analysis().is_some());
        // The summary of an internal function rests on its analysis for all arguments, which is not shown.
        let for_summaries = analysed().filter_map(|placed| placed.part.own.as_deref());
        let analyses: Vec<_> = analysed().filter_map(Placed::analysis).chain(for_summaries).collect();
        let line = |site: certificate::Site| {
            let (placed, span) = match site {
                certificate::Site::Edge(edge) => {
                    let placed = self.named(&edge.function)?;
                    (placed, placed.map().edges.get(edge.id.index())?.clone())
                }
                certificate::Site::Check(check) => {
                    let placed = self.named(&check.function)?;
                    (placed, placed.check_span(check.id))
                }
            };
            Some(placed.line(span.start) + 1)
        };
        certificate::certify(&analyses, Options { sliced, every_point: !sliced, line: &line, cancel })
    }
}

impl<'a> Placed<'a> {
    fn slices(self, checks: &[CheckId], cancel: &Cancel) -> Result<Vec<Sliced>, Cancelled> {
        self.analysis().map_or(Ok(Vec::new()), |analysis| slice::slice(analysis, checks, cancel))
    }

    fn needed_by(self, slices: &[Sliced], node: NodeId) -> Vec<Cond> {
        let Some(analysis) = self.analysis() else { return Vec::new() };
        self.polished(&slice::needed(analysis, slices, node), &analysis.facts(node))
    }

    /// The facts at the node that the proofs of the function's checks rest on.
    pub(crate) fn needed(self, node: NodeId, cancel: &Cancel) -> Result<Arc<[Cond]>, Cancelled> {
        let cache = &self.part.facts;
        let slices = match cache.slices.get() {
            Some(slices) => slices,
            None => {
                let slices = self.slices(&self.part.checks().collect::<Vec<_>>(), cancel)?;
                cache.slices.get_or_init(|| slices)
            }
        };
        Ok(cache.answer(Question::Needed(node), || self.needed_by(slices, node)))
    }

    /// At a loop, all that is needed; elsewhere, what is newly so.
    pub(crate) fn needed_statement(self, site: &Site, cancel: &Cancel) -> Result<Statement, Cancelled> {
        let needed = self.needed(site.node, cancel)?;
        let main = match site.role {
            Role::Loop(_) => self.print(&needed, site.node),
            Role::Entry if self.graph().internal => self.print(&needed, site.node),
            Role::Entry | Role::Branch(_, 0) => Vec::new(),
            Role::After(statement) | Role::Branch(statement, _) => {
                let new_facts = self.beyond(&needed, &self.needed(statement.before, cancel)?);
                self.print_new_facts(statement, &new_facts, site.node)
            }
        };
        Ok(Statement { main, rest: Vec::new() })
    }
}
