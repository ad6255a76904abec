//! What a caller knows about a function.

use std::sync::Arc;

use holds_domains::Var;
use holds_program::{Action, Argument, ArrayId, Call, Cond, Function, Functions, Parameter};

use crate::graph::plan::Plan;

/// The other functions of a program. A result depends on just those summaries and bodies that the
/// engine asked for; it asks for a body only while a check is open.
pub trait Callees: Functions {
    /// `None` makes the results of a call, and the arrays passed to it, unknown.
    fn summary(&self, name: &str) -> Option<Arc<Summary>>;
}

/// Stated over the callee's own variables and arrays.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Summary {
    pub parameters: Vec<Parameter>,
    /// For each parameter, itself or its length.
    pub inputs: Vec<Var>,
    pub results: Vec<Var>,
    /// The array parameters whose elements the function may change.
    pub writes: Vec<ArrayId>,
    /// The written `ensures`. They hold on return because a run that breaks one stops there.
    pub ensures: Vec<Cond>,
    /// What else holds on return. An array means its contents at that time.
    pub inferred: Vec<Cond>,
}

impl Summary {
    /// Only the contract is known.
    pub(crate) fn unknown(function: &Function) -> Summary {
        let arrays =
            function.array_ids().filter(|array| function.parameters.contains(&Parameter::Array(*array)));
        Summary::with_facts(function, arrays.collect(), Vec::new())
    }

    pub(crate) fn with_facts(function: &Function, writes: Vec<ArrayId>, inferred: Vec<Cond>) -> Summary {
        Summary {
            parameters: function.parameters.clone(),
            inputs: function.inputs(),
            results: function.results.clone(),
            writes,
            ensures: function.ensures.clone(),
            inferred,
        }
    }

    pub(crate) fn vars(&self) -> Vec<Var> {
        [&self.inputs[..], &self.results].concat()
    }

    /// Whether the call has the shape of this function's.
    pub(crate) fn fits(&self, call: &Call) -> bool {
        let same_kind = |(parameter, argument)| {
            matches!(
                (parameter, argument),
                (&Parameter::Scalar(_), &Argument::Scalar(_)) | (&Parameter::Array(_), &Argument::Array(_))
            )
        };
        (self.parameters.len(), self.results.len()) == (call.arguments.len(), call.results.len())
            && self.parameters.iter().zip(&call.arguments).all(same_kind)
    }
}

/// The array parameters that the function, or one that it calls, may write.
pub(crate) fn written_arrays(plan: &Plan) -> Vec<ArrayId> {
    let written = plan.actions().filter_map(|action| match action {
        Action::Store { array, .. } | Action::ForgetArray(array) => Some(*array),
        Action::Skip
        | Action::Assign(..)
        | Action::Choose { .. }
        | Action::Forget(..)
        | Action::Assume(..)
        | Action::Check(..)
        | Action::NewArray { .. }
        | Action::Call(..) => None,
    });
    let mut written: Vec<ArrayId> =
        written.filter(|array| plan.graph.parameters.contains(&Parameter::Array(*array))).collect();
    written.sort();
    written.dedup();
    written
}
