//! Trying a precondition out before it is offered.

use std::sync::Arc;

use holds_program::{Action, Cancelled, CheckId, CheckKind, Cond, EdgeId, Function, Functions, NodeId};

use crate::driver::judge::proves_all;
use crate::refute::search;
use crate::{Analysis, Context, Effort, Origin};

/// With the conditions, the check is proved, no proof is lost, and some run still passes the check if one did.
pub(super) fn is_sound_and_useful(
    analysis: &Analysis,
    check: CheckId,
    conditions: &[Cond],
    context: Context,
) -> Result<bool, Cancelled> {
    let original = &analysis.function;
    let patched = requiring(original, Cond::and(conditions.iter().cloned()));
    let safe =
        (0..original.checks.len()).map(CheckId::new).filter(|id| analysis.outcomes[id.index()].is_safe());
    if !proves_all(&Arc::new(patched.clone()), &safe.chain([check]).collect::<Vec<_>>(), context)? {
        return Ok(false);
    }
    let past_check =
        |function: &Function| function.check_edges(check).map(|(edge, _)| edge).collect::<Vec<_>>();
    if can_take(&patched, &past_check(&patched), context)? {
        return Ok(true);
    }
    if can_take(original, &past_check(original), context)? {
        return Ok(false);
    }
    // No run was found to pass the check. If none can, the function must still be able to return; otherwise it is
    // enough that the contract can be met.
    let end =
        if cannot_take(&patched, &past_check(&patched), context)? { patched.exit } else { patched.body };
    can_take(&patched, &patched.incoming()[end.index()], context)
}

/// No run returns from arguments that break the conditions.
pub(super) fn is_necessary(
    function: &Function,
    conditions: &[Cond],
    context: Context,
) -> Result<bool, Cancelled> {
    let mut opposite = function.clone();
    assume_in_contract(&mut opposite, Cond::and(conditions.iter().cloned()).negated());
    cannot_take(&opposite, &opposite.incoming()[opposite.exit.index()], context)
}

/// The function as it is lowered with one more `requires`.
fn requiring(function: &Function, condition: Cond) -> Function {
    let mut patched = function.clone();
    for (id, edge) in function.edges.iter().enumerate() {
        if let Action::Call(call) = &edge.action
            && call.callee == function.name
        {
            let check = patched.add_check(CheckKind::Requires);
            let checked = copy_of(&mut patched, edge.from);
            patched.add_edge(
                edge.from,
                checked,
                Action::Check(check, function.at_call(&condition, function, &call.arguments)),
            );
            patched.edges[id].from = checked;
        }
    }
    patched.requires.push(condition.clone());
    assume_in_contract(&mut patched, condition);
    patched
}

fn assume_in_contract(function: &mut Function, condition: Cond) {
    let (old, body) = (function.body, copy_of(function, function.body));
    function.edges.iter_mut().filter(|edge| edge.from == old).for_each(|edge| edge.from = body);
    function.add_edge(old, body, Action::Assume(condition));
    function.body = body;
}

fn copy_of(function: &mut Function, node: NodeId) -> NodeId {
    function.add_node(function.nodes[node.index()].visible.clone())
}

/// Adds a check that fails on each run that takes one of the edges.
fn add_alarm(function: &mut Function, edges: &[EdgeId]) -> CheckId {
    let alarm = function.add_check(CheckKind::Assert);
    for &edge in edges {
        let to = function.edge(edge).to;
        let before = copy_of(function, to);
        function.edges[edge.index()].to = before;
        function.add_edge(before, to, Action::Check(alarm, Cond::Const(false)));
    }
    alarm
}

/// Whether a quick analysis shows that no run takes one of the edges.
fn cannot_take(function: &Function, edges: &[EdgeId], context: Context) -> Result<bool, Cancelled> {
    let mut probe = function.clone();
    let alarm = add_alarm(&mut probe, edges);
    proves_all(&Arc::new(probe), &[alarm], Context { effort: Effort::Quick, ..context })
}

/// Whether the search finds a run that takes one of the edges. Its calls go to the function as written.
fn can_take(function: &Function, edges: &[EdgeId], context: Context) -> Result<bool, Cancelled> {
    let mut probe = Function { name: format!("{} (probe)", function.name).into(), ..function.clone() };
    let alarm = add_alarm(&mut probe, edges);
    let target = [Origin::new(&probe, alarm)];
    let functions: &dyn Functions = context.callees;
    Ok(!search::refute(&Arc::new(probe), &target, functions, Effort::Full, None, context.cancel)?.is_empty())
}
