//! What actions change, and what that makes of a condition that is to hold after them.

use std::collections::BTreeSet;

use holds_domains::Var;
use holds_program::{Action, Argument, ArrayId, Cond, Function};

use crate::conditions::substituted;

/// What must hold before the action for the condition to hold after it; `None` if the action changes the
/// condition's operands other than by an assignment. A test leaves the condition as it is: the caller decides
/// what to make of the runs that stop there.
pub(crate) fn weakest_precondition(graph: &Function, action: &Action, condition: &Cond) -> Option<Cond> {
    match action {
        Action::Assign(target, value) => Some(substituted(condition, *target, value)),
        _ => (!Changes::of(graph, [action]).affect(condition)).then(|| condition.clone()),
    }
}

/// The variables and arrays that some actions may change.
#[derive(Default)]
pub(crate) struct Changes {
    pub vars: BTreeSet<Var>,
    arrays: BTreeSet<ArrayId>,
}

impl Changes {
    pub fn of<'a>(graph: &Function, actions: impl IntoIterator<Item = &'a Action>) -> Changes {
        let mut changes = Changes::default();
        for action in actions {
            changes.vars.extend(action.writes(graph));
            match action {
                Action::Store { array, .. } | Action::NewArray { array, .. } | Action::ForgetArray(array) => {
                    changes.arrays.insert(*array);
                }
                Action::Call(call) => {
                    changes.arrays.extend(call.arguments.iter().filter_map(|argument| match argument {
                        Argument::Array(array) => Some(*array),
                        Argument::Scalar(_) => None,
                    }))
                }
                _ => {}
            }
        }
        changes
    }

    pub fn affect(&self, condition: &Cond) -> bool {
        condition.vars().iter().any(|var| self.vars.contains(var))
            || condition.arrays().iter().any(|array| self.arrays.contains(array))
    }
}
