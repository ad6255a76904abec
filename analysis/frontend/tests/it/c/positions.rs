//! The map back to the text, problems, and what an edit leaves as it was.

use std::sync::Arc;

use expect_test::expect;
use holds_frontend::{Source, Span, c};
use holds_program::{Cancel, Functions};

use super::Program;

#[test]
fn every_site_points_at_its_text() {
    let text = "#define HALF(n) ((n) / 2)\nint g;\n//@ requires n > 0;\nint f(int n, int *p) {
        int a[4], i = HALF(n + 1);\n//@ loop invariant i >= 0;\nwhile (i < 4) { a[i] = g; i = 4; }\nif (n) *p = 0; return 0; }";
    let program = Program::new(text);
    let (item, function) = (program.item("f").unwrap(), program.function("f").unwrap());
    let map = &item.lowered.map;
    let show = |spans: Vec<&Span>| {
        spans.into_iter().map(|span| &text[item.start..][span.clone()]).collect::<Vec<_>>().join(" | ")
    };
    let visible =
        function.nodes[map.loops[0].head.index()].visible.iter().map(|var| &*function.variable(*var).name);
    let lines = [
        show(vec![&map.name, &map.signature, &map.clauses[0].span, &map.clauses[0].condition]),
        show(map.checks.iter().map(|site| &site.span).collect()),
        show(map.statements.iter().map(|site| &site.span).collect()),
        show(vec![&map.loops[0].header, &map.loops[0].clauses[0].span, &map.loops[0].body]),
        show(map.expressions.iter().map(|site| &site.span).collect()),
        show(map.variables.iter().map(|site| &site.span).collect()),
        format!("{}: {}", show(vec![&map.losses[0].span]), map.losses[0].cause),
        visible.collect::<Vec<_>>().join(" "),
    ];
    expect![[r#"
        f | int f(int n, int *p) | requires n > 0; | n > 0
        n + 1 | HALF(n + 1) | i >= 0 | a[i] | *p
        int a[4], i = HALF(n + 1); | while (i < 4) { a[i] = g; i = 4; } | a[i] = g; | i = 4; | if (n) *p = 0; | *p = 0; | return 0;
        while (i < 4) | loop invariant i >= 0; | { a[i] = g; i = 4; }
        n | 1 | n + 1 | HALF(n + 1) | HALF(n + 1) | i | 4 | i < 4 | i | g | 4 | n | 0 | 0
        n | a | i | i
        *p = 0: a write that may be to the same memory
        n *p g a i"#]].assert_eq(&lines.join("\n"));
}

#[test]
fn an_error_costs_one_function() {
    let bodies = [
        "{ int x = 1 return x; }",
        "{ if (n) {\n    return 1;\n}",
        "{ return n ≤ 1; }",
        "{ return\u{a0}1; }",
        "{ goto nowhere; }",
        "{ break; }",
        "{ 1 = n; }",
        "{ return 09; }",
        "{ puts(\"open); \n}",
        "{ __label__ on; on: return 1; }",
        "{ return typo; }",
    ];
    let mut problems = String::new();
    for body in bodies {
        let program = Program::new(&format!(
            "//@ requires n > 0;\nint g(int n) {body}\nint f(void) {{ return g(0); }}"
        ));
        assert_eq!(program.run(&[]), "requires: n > 0", "{body}");
        problems += &program.problems();
    }
    expect![[r#"
        Error syntax at `1`: expected `;` after this
        Error syntax at `{`: this `{` is never closed
        Error syntax at `≤`: the less-than-or-equal sign `≤` (U+2264) is not valid in C; write `<=`
        Error syntax at ` `: the non-breaking space (U+00A0) is not valid in C; write a plain space
        Error name at `nowhere`: there is no label `nowhere`
        Error syntax at `break;`: `break` is not within a loop or a `switch`
        Error syntax at `=`: this is not valid C, near `=`
        Error syntax at `09`: this is not a valid number
        Error syntax at `"open); `: this quote is never closed
        Note unsupported at `__label__`: Holds does not model `__label__`, so the body of `g` is not checked
        Note name at `typo`: `typo` is not declared, so nothing is known of it
    "#]]
    .assert_eq(&problems);
}

#[test]
fn text_that_is_not_c_is_an_error() {
    for text in [
        "Dear reader, this is prose.",
        "fn f(n: int) { return n; }",
        "\0\u{1}\u{fffd}ELF",
        "int x",
        "/* open",
        "}",
    ] {
        assert!(Program::new(text).problems().starts_with("Error syntax"), "{text}");
    }
    assert!(Program::new("").items.is_empty());
}

#[test]
fn unchanged_items_keep_their_arcs() {
    let mut file = c::File::new(None, c::Options::default(), Arc::new(c::NoHeaders));
    let mut items = |text: &str| file.items(&text.into(), &Cancel::default()).unwrap();
    let before = items("int a(void) { return 1; } int b(void) { return 2; } int c(void) { return 3; }");
    let after = items("int a(void) { return 10; } int b(void) { return 2; } int c(void) {  return 3; }");
    let same = |position: usize| {
        let [old, new] = [&before, &after].map(|items| &items[position].lowered);
        (Arc::ptr_eq(old, new), Arc::ptr_eq(old.function.as_ref().unwrap(), new.function.as_ref().unwrap()))
    };
    assert_eq!([same(0), same(1), same(2)], [(false, false), (true, true), (false, true)]);
}

#[test]
fn a_cancelled_call_has_no_result() {
    let (mut file, cancel) =
        (c::File::new(None, c::Options::default(), Arc::new(c::NoHeaders)), Cancel::default());
    cancel.cancel();
    assert!(file.items(&"int f(void) { return 1; }".into(), &cancel).is_err());
}
