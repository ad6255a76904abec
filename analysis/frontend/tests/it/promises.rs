//! What every front end promises of its graphs and maps.

use holds_frontend::Lowered;
use holds_program::{Action, CheckId, Function, Parameter};

pub(crate) fn check_promises(lowered: &Lowered, text: &str) {
    let mut spans: Vec<_> = lowered.problems.iter().map(|problem| &problem.span).collect();
    let map = &lowered.map;
    spans.extend(map.edges.iter().chain([&map.name, &map.signature, &map.body]));
    spans.extend(
        map.checks.iter().map(|site| &site.span).chain(map.expressions.iter().map(|site| &site.span)),
    );
    assert!(spans.iter().all(|span| text[..lowered.length].get((*span).clone()).is_some()), "{text}");
    let Some(function) = &lowered.function else { return };
    assert_eq!((map.edges.len(), map.checks.len()), (function.edges.len(), function.checks.len()));
    assert!(map.statements.is_sorted_by_key(|site| site.span.start));
    assert!(!lowered.has_errors() || function.checks.is_empty());
    assert!((0..function.checks.len()).all(|check| function.check_edges(CheckId::new(check)).count() > 0));
    for edges in function.outgoing() {
        match edges.iter().map(|edge| &function.edge(*edge).action).collect::<Vec<_>>()[..] {
            [] | [_] => {}
            [Action::Assume(one), Action::Assume(other)] => {
                assert!(one.negated() == *other || other.negated() == *one)
            }
            ref actions => {
                assert!(actions.iter().all(|it| matches!(it, Action::Assume(_))), "{actions:?} in {text}")
            }
        }
    }
    for edge in &function.edges {
        assert!(edge.to != function.entry && edge.from != function.exit);
        let written = edge.action.writes(function);
        assert!(written.iter().all(|var| !function.parameters.contains(&Parameter::Scalar(*var))));
    }
    check_set_before_read(function, text);
}

/// No path from the entry reaches a read of a variable, or a node that shows it, without setting it.
fn check_set_before_read(function: &Function, text: &str) {
    let outgoing = function.outgoing();
    for var in function.vars().filter(|var| !function.inputs().contains(var)) {
        let (mut open, mut seen) = (vec![function.entry], vec![false; outgoing.len()]);
        while let Some(node) = open.pop() {
            if std::mem::replace(&mut seen[node.index()], true) {
                continue;
            }
            assert!(!function.nodes[node.index()].visible.contains(&var), "{var:?} in {text}");
            for edge in outgoing[node.index()].iter().map(|edge| function.edge(*edge)) {
                assert!(!edge.action.reads().contains(&var), "{var:?} in {text}");
                open.extend((!edge.action.writes(function).contains(&var)).then_some(edge.to));
            }
        }
    }
}
