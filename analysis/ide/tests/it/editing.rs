//! Results while the text changes: equal to fresh ones in the end, and steady on the way.

use std::path::Path;
use std::sync::Arc;

use holds_ide::{Analyser, Density, Headers, HintKind, Input, Snapshot, Verdict};

use crate::fixture::{Document, describe, diagnostics, hints, settled};

fn everything(snapshot: &Snapshot) -> String {
    let (hints, functions) = (hints(snapshot, Density::Changes), snapshot.functions());
    format!("{:#?}\n{hints:#?}\n{functions:#?}", diagnostics(snapshot))
}

/// One of a few functions that call each other at random, so that cycles form and break.
fn function(name: usize, random: &mut fastrand::Rng) -> String {
    let (callee, limit) = (random.usize(..5), random.i32(0..3));
    let body = match random.u8(..5) {
        0 => format!("return x + {limit};"),
        1 => format!("if x <= 0 {{ return {limit}; }}\n    return f{callee}(x - 1);"),
        2 => format!(
            "if x > 3 || x < 1 {{ return 1; }}\n    var y = f{callee}(x - 1);\n    assert y >= {limit};\n    return y;"
        ),
        3 => format!("var i = 0;\n    while i < {limit} {{\n        i += 1;\n    }}\n    return 6 / i;"),
        _ => format!("return {limit};"),
    };
    format!("fn f{name}(x: int) -> int {{\n    {body}\n}}\n")
}

/// The same for C, where a `static` function is judged for the calls that reach it.
fn c_function(name: usize, random: &mut fastrand::Rng) -> String {
    let (callee, value) = (random.usize(..5), random.i32(0..3));
    let body = match random.u8(..3) {
        0 => "return 6 / x;".to_owned(),
        1 => format!("if (x > 2) return 0;\n    return f{callee}({value} + 3);"),
        _ => format!("return {value};"),
    };
    format!("{}int f{name}(int x) {{\n    {body}\n}}\n", if random.bool() { "static " } else { "" })
}

fn edit_at_random(seed: u64, header: &str, function: fn(usize, &mut fastrand::Rng) -> String) {
    let random = &mut fastrand::Rng::with_seed(seed);
    let mut functions: Vec<(usize, String)> = (0..5).map(|name| (name, function(name, random))).collect();
    let mut document = Document::new(header);
    for _ in 0..12 {
        let (one, other) = (random.usize(..5), random.usize(..5));
        match random.u8(..4) {
            0 => functions.swap(one, other),
            _ => functions[one].1 = function(functions[one].0, random),
        }
        let start = random.usize(header.len()..=document.text.len());
        document.edit(
            start..start + random.usize(..40),
            ["", "}", "fn ", "/*", "\r", "é = ("][random.usize(..6)],
        );
        if random.bool() {
            document.quick();
        }
        let content = functions.iter().fold(header.to_owned(), |all, (_, text)| all + text);
        let change = document.text.replace_all(&content);
        document.analyser.edit(&change);
        assert_eq!(
            everything(&document.settled()),
            everything(&settled(&content).0),
            "seed {seed}:\n{content}"
        );
    }
}

#[test]
fn random_edits_end_like_a_fresh_analysis() {
    (0..6).for_each(|seed| edit_at_random(seed, "", function));
}

#[test]
fn random_edits_of_c_end_like_a_fresh_analysis() {
    (0..4).for_each(|seed| edit_at_random(seed, "// c\n", c_function));
}

const TYPED_IN: &str = "fn count(n: int) -> int {
    var i = 0;
    $0
    while i < n {
        i += 1;
    }
    assert i >= 0;
    return i + 0 / n;
}
fn caller(n: int) {
    var c = count(5);
    assert c >= 0;
}
";

#[test]
fn nothing_flickers_while_a_statement_is_typed() {
    let mut document = Document::new(TYPED_IN);
    let steady = |snapshot: &Snapshot| {
        let alarms =
            diagnostics(snapshot).into_iter().filter(|found| ["division", "assert"].contains(&found.code));
        let alarms: Vec<_> = alarms.map(|found| (snapshot.text().slice(found.span), found.message)).collect();
        let facts = hints(snapshot, Density::Changes).into_iter().filter(|hint| hint.kind != HintKind::Tick);
        (alarms, facts.map(|hint| (snapshot.text().line_of(hint.offset), hint.label)).collect::<Vec<_>>())
    };
    let before = steady(&document.settled());
    assert!(before.0.len() == 1 && before.1.len() >= 2, "{before:?}");
    for (index, c) in "var k = 3;".char_indices() {
        document.edit(document.cursor + index..document.cursor + index, &c.to_string());
        for snapshot in document.stages() {
            assert_eq!(steady(&snapshot), before, "{}", document.text);
        }
    }
}

#[test]
fn a_function_with_an_error_keeps_no_proof() {
    let mut document = Document::new(&format!("{TYPED_IN}fn apart() {{\n    assert true;\n}}\n"));
    assert_eq!(document.settled().counts().proved, 3);
    document.edit(document.cursor..document.cursor, "i = ");
    let snapshot = document.settled();
    let shown = hints(&snapshot, Density::Loops);
    let ticks = shown.iter().filter(|hint| hint.kind == HintKind::Tick);
    assert_eq!(ticks.map(|hint| snapshot.text().line_of(hint.offset)).collect::<Vec<_>>(), [14]);
    assert!(shown[0].tooltip.as_ref().unwrap().contains("Stale"));
    assert_eq!(snapshot.gutter(0..usize::MAX), [(11, Verdict::Pending), (14, Verdict::Proved)]);
}

#[test]
fn a_check_that_needs_full_effort_never_warns() {
    let mut document = Document::new(
        "fn f(a: int, b: int, c: int) requires a + 2 * b <= c && c <= 3 * b { assert a <= b; }",
    );
    let stages = document.stages();
    for snapshot in &stages {
        let found: Vec<_> =
            diagnostics(snapshot).iter().map(|found| describe(snapshot.text(), found)).collect();
        assert_eq!(found, [""; 0]);
        assert_eq!(hints(snapshot, Density::Loops).len(), snapshot.counts().proved);
    }
    assert_eq!((stages.last().unwrap().counts().proved, stages.last().unwrap().pending()), (1, 0));
}

struct FaultyHeaders;

impl Headers for FaultyHeaders {
    fn read(&self, _: &Path) -> Option<Arc<str>> {
        panic!("no disk")
    }
}

#[test]
fn a_panic_in_the_front_end_is_one_diagnostic_and_passes() {
    let mut document = Document::new("#include \"a.h\"\nint f(int n) { return 1 / n; }\n");
    let input =
        Input::C { path: "a.c".into(), options: Default::default(), headers: Arc::new(FaultyHeaders) };
    document.analyser = Analyser::new(input, Default::default(), document.cache.clone());
    let codes =
        |snapshot: &Snapshot| diagnostics(snapshot).iter().map(|found| found.code).collect::<Vec<_>>();
    assert_eq!(codes(&document.settled()), ["internal"]);
    document.replace("#include \"a.h\"", "");
    assert_eq!(codes(&document.settled()), ["division"]);
}
