//! What an edit costs, counted in analyses.

use holds_ide::{Cancel, Settings};

use crate::fixture::{Document, diagnostics};

const LEAF: &str = "fn leaf(x: int) -> int {\n    var unused = 1;\n    return x + 1;\n}\n";
const REST: &str = "// middle
fn middle(x: int) -> int { return leaf(x) + 1; }
fn top(x: int) { assert middle(x) > x; }
fn other(x: int) { assert x == x; }
";

fn cost(document: &mut Document, edit: impl FnOnce(&mut Document)) -> usize {
    document.settled();
    let before = document.cache.analyses();
    edit(document);
    document.settled();
    document.cache.analyses() - before
}

fn chain() -> Document {
    Document::new(&format!("{LEAF}{REST}"))
}

#[test]
fn comments_layout_and_moves_cost_nothing() {
    let document = &mut chain();
    assert_eq!(cost(document, |d| d.replace("// middle", "// the middle\n")), 0);
    assert_eq!(cost(document, |d| d.replace("leaf(x) + 1;", "leaf(x) /* why */\n+ 1;")), 0);
    let moving = |d: &mut Document| {
        d.replace(LEAF, "");
        d.edit(usize::MAX..usize::MAX, LEAF);
    };
    assert_eq!(cost(document, moving), 0);
}

#[test]
fn an_edit_that_keeps_the_summary_costs_one() {
    assert_eq!(cost(&mut chain(), |d| d.replace("unused = 1", "unused = 2")), 1);
}

#[test]
fn a_changed_summary_reaches_the_callers_and_undo_is_free() {
    let document = &mut chain();
    assert_eq!(cost(document, |d| d.replace("x + 1", "x - 9")), 3);
    assert_eq!(document.settled().counts().fails, 1);
    assert_eq!(cost(document, |d| d.replace("x - 9", "x + 1")), 0);
    assert_eq!(document.settled().counts().proved, 2);
}

#[test]
fn a_counterexample_follows_the_bodies_that_it_ran() {
    let mut document =
        Document::new("fn g(x: int) -> int { return x * x * x - 8; }\nfn f(x: int) { assert g(x) != 0; }\n");
    assert!(diagnostics(&document.settled())[0].message.ends_with("`f(2)`"));
    document.replace("8", "1");
    assert!(diagnostics(&document.settled())[0].message.ends_with("`f(1)`"));
}

#[test]
fn settings_are_part_of_the_key() {
    let document = &mut Document::new("fn f(x: int) { var y = x; assert y == x; }");
    let interval = Settings::parse("sign", &[] as &[&str]).unwrap();
    assert!(cost(document, |d| d.analyser.set_settings(interval)) > 0);
    assert_eq!(cost(document, |d| d.analyser.set_settings(Settings::default())), 0);
}

#[test]
fn the_cache_stays_flat() {
    let mut document = Document::new("fn kept() { assert true; }\nfn f() { var x = 0; }");
    for value in 0..2000 {
        document.replace(&format!("= {value};"), &format!("= {};", value + 1));
        document.quick();
        assert!(document.cache.entries() < 400);
    }
    assert_eq!(document.cache.analyses(), 2001);
}

#[test]
fn a_cancelled_update_loses_no_edit() {
    let mut document = chain();
    document.settled();
    document.replace("x + 1", "x - 9");
    let cancel = Cancel::default();
    cancel.cancel();
    assert!(document.analyser.update(&document.text, &cancel).is_err());
    assert!(document.analyser.refine(&Cancel::default()).unwrap().is_none());
    assert_eq!(document.settled().counts().fails, 1);
}

#[test]
fn a_long_chain_of_calls_needs_no_stack() {
    let link = |n: usize| format!("fn f{n}() -> int {{ return f{}(); }}\n", n + 1);
    let links: String = (0..10_000).map(link).collect();
    let source =
        format!("fn top() {{ assert f0() == 7; }}\n{links}fn f10000() -> int {{ var u = 1; return 7; }}");
    let document = &mut Document::new(&source);
    assert_eq!(cost(document, |d| d.replace("u = 1", "u = 2")), 1);
    assert_eq!(document.settled().counts().proved, 1);
}
