//! For each technique, a check that its domain proves with it and not without it.

use holds_engine::Effort;
use holds_properties::{Program, settings};

fn proves(text: &str, flags: &str) -> bool {
    let program = Program::toy(text);
    let analysed = program.analyse(&settings(flags), Effort::Full);
    analysed.analyses.values().flat_map(|analysis| &analysis.outcomes).all(|outcome| outcome.is_safe())
}

#[track_caller]
fn needs(without: &str, with: &str, text: &str) {
    assert!(!proves(text, without), "proved with `{without}` alone");
    assert!(proves(text, with), "not proved with `{with}`");
    crate::soundness::check(&Program::toy(text), with, Effort::Full, 0);
}

#[track_caller]
fn needs_technique(domain: &str, technique: &str, text: &str) {
    needs(&format!("--domain {domain}"), &format!("--domain {domain} --with {technique}"), text);
}

#[test]
fn path_partitioning() {
    let text = "fn f(d: int) { var usable = d > 0; var x = 0; if usable { x = 100 / d; } }";
    needs_technique("interval", "partition", text);
}

#[test]
fn state_partitioning() {
    let text = "fn f() { var x = 0; var y = 50;
        while x < 100 { x += 1; if x > 50 { y += 1; } }
        assert y == 100; }";
    needs_technique("octagon", "partition", text);
}

#[test]
fn a_flag_remembers_its_test_across_a_loop() {
    let text = "fn f(d: int) { var usable = d > 0; var x = 0;
        while any { if usable { x = 100 / d; } } }";
    needs_technique("interval", "partition", text);
}

#[test]
fn powerset() {
    let text = "fn f() { var x = 7; while any { x = -x; } var y = 1 / x; }";
    needs_technique("interval", "powerset", text);
}

#[test]
fn backward() {
    let text = "fn f(x: int) requires -9 <= x <= 9 { var y = x; if x > 0 { var z = 10 / y; } }";
    needs_technique("interval", "backward", text);
}

#[test]
fn unrolling() {
    let text = "fn f() { var first = 1; var x: int;
        while any { if first == 1 { x = 0; first = 0; } x += 1; assert x > 0; } }";
    needs_technique("interval", "unroll", text);
}

const UP_THEN_DOWN: &str = "fn f() { var x = 0; var y = 0;
    while true { var t = 2 * x; if t <= 100 { y += 1; } else { y -= 1; } if y < 0 { break; } x += 1; }";

#[test]
fn guided_phases() {
    needs_technique("polyhedra", "guided", &format!("{UP_THEN_DOWN} assert x <= 102; }}"));
}

#[test]
fn guided_choices() {
    let text = "fn f() { var metres = 0; var seconds = 0; var speed = 0;
        while any { if any { seconds += 1; speed = 0; } else if speed < 30 { metres += 1; speed += 1; } }
        var reach = 30 * seconds + speed;
        assert metres <= reach; }";
    needs_technique("polyhedra", "guided", text);
}

#[test]
fn guided_phases_kept_apart() {
    let text = format!("{UP_THEN_DOWN} assert x == 102; }}");
    needs("--domain polyhedra --with guided", "--domain polyhedra --with guided,powerset", &text);
    needs("--domain polyhedra --with powerset", "--domain polyhedra --with guided,powerset", &text);
}

#[test]
fn acceleration() {
    let text = "fn f() { var time = 0; var leaked = 0; var clock = 0;
        while any {
            if any { if clock < 10 { clock += 1; time += 1; leaked += 1; } }
            else { time += 50; clock = 0; }
        }
        var allowed = time + 50;
        assert 6 * leaked <= allowed; }";
    needs_technique("polyhedra", "accelerate", text);
}

#[test]
fn widening_stops_at_the_functions_own_conditions() {
    let text = "fn f(n: int) requires n >= 0 { var i = 0; var j = 0;
        while any { if 2 * i + j < n { if any { j += 1; } else if j > 1 { j -= 2; i += 1; } } }
        assert 2 * i + j <= n; }";
    assert!(proves(text, "--domain polyhedra"));
}

#[test]
fn packing_keeps_the_relations_that_the_budget_would_lose() {
    let counters = 0..14;
    let declare: String = counters.clone().map(|k| format!("var i{k} = 0; var j{k} = 0; ")).collect();
    let step: String = counters
        .clone()
        .map(|k| format!("if any {{ i{k} += 1; j{k} = i{k} + j{k} - i{k} + rand(0, 2); }} "))
        .collect();
    let check: String = counters.map(|k| format!("var d{k} = 2 * i{k} - j{k}; assert d{k} >= 0; ")).collect();
    let text = format!("fn f() {{ {declare} while any {{ {step} }} {check} }}");
    assert!(proves(&text, "--domain polyhedra --with packing"));
}

#[test]
fn views() {
    let text = "fn f(a: int, b: int) requires a >= 0 && b > 0 { var q = 0; var r = a;
        while r >= b { r -= b; q += 1; }
        assert a == q * b + r; }";
    needs_technique("affine", "views", text);
}

#[test]
fn a_declared_view_needs_no_flag() {
    let text = |view: &str| {
        format!("fn f() {{ var x = rand(-2, 2); {view} if x * x >= 4 {{ x += 1; assert x * x > 0; }} }}")
    };
    assert!(!proves(&text(""), "--domain interval"));
    assert!(proves(&text("view x * x;"), "--domain interval"));
}

#[test]
fn products_of_inequalities() {
    let text = "fn f(i: int, rows: int, columns: int) requires 0 <= i < rows && columns >= 0 {
        assert i * columns + columns <= rows * columns; }";
    needs_technique("octagon", "views", text);
}

#[test]
fn segments() {
    let text = "fn f(a: [int]) ensures a[..] == 0 { var i = len(a); while i > 0 { i -= 1; a[i] = 0; } }";
    needs_technique("octagon", "segments", text);
}

#[test]
fn a_copy_relates_two_arrays() {
    let text = "fn f(a: [int], b: [int]) requires len(a) == len(b) {
        for i in 0..len(a) { b[i] = a[i] + 1; }
        for i in 0..len(a) { assert b[i] > a[i]; } }";
    needs_technique("octagon", "segments", text);
}

#[test]
fn a_call_forgets_only_the_arrays_that_it_may_write() {
    let text = |kept: &str| {
        format!(
            "fn first(from: [int], to: [int]) requires len(from) > 0 && len(to) > 0 {{ to[0] = from[0] * from[0]; }}
            fn f() {{ var a = array(3, 1); var b = array(3, 1); first(a, b); assert {kept}[..] == 1; }}"
        )
    };
    assert!(proves(&text("a"), "--domain interval"));
    assert!(!proves(&text("b"), "--domain interval"));
}

#[test]
fn a_long_function_with_a_small_loop_keeps_its_relations() {
    let text = format!(
        "fn f(n: int) -> int requires n >= 0 {{ var t = 0; {} var i = 0; while i < n {{ i += 1; }} return i; }}
         fn g(n: int) requires n >= 0 {{ var r = f(n); assert r == n; }}",
        "t += 1; ".repeat(3_100)
    );
    let program = Program::toy(&text);
    let analysed = program.analyse(&settings(""), Effort::Quick);
    assert!(analysed.analyses["g"].outcomes.iter().all(|outcome| outcome.is_safe()));
}
