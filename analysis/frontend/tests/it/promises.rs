//! What every front end promises of its graphs and maps.

use holds_frontend::Lowered;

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
    assert_eq!(function.verify(), Ok(()), "{text}");
}
