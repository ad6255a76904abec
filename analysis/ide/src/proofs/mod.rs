//! Why checks hold: the facts that their proofs need, as outlines and as certificates.

use std::sync::Arc;

use holds_frontend::LoopSite;
use holds_program::{Cancel, Cancelled, CheckId, Cond, NodeId};

use crate::document::Placed;
use crate::hints::Statement;
use crate::hints::sites::{Role, Site};
use crate::markup::Markup;
use crate::{CheckReport, Snapshot, Span};

#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Explanation {
    /// Finite constraints at all program points, before slicing.
    pub facts_total: usize,
    pub facts_needed: usize,
    pub functions: Vec<Outline>,
}

/// The proof of some checks of one function, in Hoare's style.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Outline {
    pub function: String,
    pub span: Span,
    pub checks: Vec<CheckReport>,
    pub steps: Vec<Step>,
}

/// Facts that hold before a line or, for a loop, each time its test is about to run.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Step {
    pub line: usize,
    pub is_loop: bool,
    pub facts: Vec<String>,
}

impl Snapshot {
    pub fn explain(&self, _line: Option<usize>, _cancel: &Cancel) -> Result<Explanation, Cancelled> {
        Err(Cancelled)
    }

    pub fn certify(&self, _sliced: bool, _cancel: &Cancel) -> Result<String, Cancelled> {
        Err(Cancelled)
    }
}

impl Placed<'_> {
    pub(crate) fn needed(self, node: NodeId, _cancel: &Cancel) -> Result<Arc<[Cond]>, Cancelled> {
        Ok(self.facts(node))
    }

    pub(crate) fn needed_statement(self, site: &Site, _cancel: &Cancel) -> Result<Statement, Cancelled> {
        Ok(if let Role::Loop(site) = site.role { self.invariant(site) } else { Statement::default() })
    }

    pub(crate) fn describe_needed(self, _site: &LoopSite, _page: &mut Markup, _cancel: &Cancel) -> bool {
        false
    }

    pub(crate) fn describe_reasons(self, _check: CheckId, _page: &mut Markup, _cancel: &Cancel) {}

    pub(crate) fn describe_gap(self, _check: CheckId, _page: &mut Markup, _cancel: &Cancel) {}
}
