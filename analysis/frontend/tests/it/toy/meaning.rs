//! Lowered programs do what the language says.

use super::Program;

#[track_caller]
fn check(text: &str, runs: &[(&[&str], &str)]) {
    let program = Program::new(text);
    for (arguments, ending) in runs {
        assert_eq!(program.run(arguments, &[]), *ending, "on {arguments:?}");
    }
}

#[test]
fn types_decide_the_division() {
    check("fn f(n: int) -> real { return n / 2; }", &[(&["-7"], "-3")]);
    check("fn f(n: int) -> real { var x: real = n; x /= 2; return x; }", &[(&["-7"], "-7/2")]);
    check("const TWO = 2.0; fn f(n: int) -> real { return n / TWO; }", &[(&["1"], "1/2")]);
    check("fn f(n: int) -> real { return max(n, 0.0) / 2; }", &[(&["1"], "1/2")]);
    check("fn f(n: int) -> real { var a: [real] = array(1, n); return a[0] / 2; }", &[(&["1"], "1/2")]);
    check(
        "fn f(n: int) -> int { n %= n - 1; return n; }",
        &[(&["1"], "division: n - 1 != 0"), (&["5"], "1")],
    );
}

#[test]
fn constants_may_come_in_any_order() {
    check("fn f() -> int { return A; } const A = B * abs(B); const B = -1_0;", &[(&[], "-100")]);
    check("const SAFE = false && 1 / 0 > 0; fn f() -> bool { return SAFE; }", &[(&[], "false")]);
}

/// Each form of condition, with each kind of effect in its later operands, in each place for a condition.
#[test]
fn conditions_stop_as_soon_as_the_answer_is_known() {
    type Meaning = fn(bool, Option<bool>) -> Option<bool>;
    let forms: [(&str, Meaning); 7] = [
        ("p > 0 && Q > 0", |p, q| if p { q } else { Some(false) }),
        ("p > 0 || Q > 0", |p, q| if p { Some(true) } else { q }),
        ("p > 0 ==> Q > 0", |p, q| if p { q } else { Some(true) }),
        ("!(p > 0 || Q > 0) || false", |p, q| if p { Some(false) } else { q.map(|q| !q) }),
        ("0 < p <= Q", |p, q| if p { q } else { Some(false) }),
        ("!(0 < p <= Q)", |p, q| if p { q.map(|q| !q) } else { Some(true) }),
        ("(p > 0 && Q > 0) == true", |p, q| if p { q } else { Some(false) }),
    ];
    let places = [
        ("if C { return true; } return false;", "false"),
        ("var kept = C; return kept;", "false"),
        ("assume C; return true;", "stops"),
        ("assert C; return true;", "assert"),
    ];
    for ((form, meaning), operand) in forms.iter().flat_map(|form| [(form, "1 / q"), (form, "inverse(q)")]) {
        for (place, when_false) in places {
            let body = place.replace('C', &form.replace('Q', operand));
            let program = Program::new(&format!(
                "fn inverse(q: int) -> int {{ return 1 / q; }} fn f(p: int, q: int) -> bool {{ {body} }}"
            ));
            for (p, q) in [0, 1].into_iter().flat_map(|p| [-1, 0, 1].map(|q| (p, q))) {
                let expected = match meaning(p > 0, (q != 0).then_some(q > 0)) {
                    Some(true) => "true",
                    Some(false) => when_false,
                    None => "division",
                };
                let ending = program.run(&[&p.to_string(), &q.to_string()], &[]);
                assert!(ending.starts_with(expected), "{body} on {p}, {q}: {ending}");
            }
        }
    }
}

#[test]
fn an_element_is_read_before_a_later_call_writes_it() {
    let run = |body: &str| {
        let text = format!(
            "fn bump(a: [int]) -> int {{ a[0] += 1; return 10; }}
             fn first(x: int, y: int) -> int {{ return x; }}
             fn f(a: [int]) -> int {{ {body} }}"
        );
        Program::new(&text).run(&["[1, 5, 7]"], &[])
    };
    assert_eq!(run("return a[0] + bump(a);"), "11");
    assert_eq!(run("return bump(a) + a[0];"), "12");
    assert_eq!(run("return min(a[0], bump(a));"), "1");
    assert_eq!(run("return first(a[0], bump(a));"), "1");
    assert_eq!(run("a[0] += bump(a); return a[0];"), "11");
    assert_eq!(run("a[a[0]] = bump(a); return a[1];"), "10");
    assert_eq!(run("var b = array(a[0], bump(a)); return len(b);"), "1");
    assert_eq!(run("if 0 < a[0] < bump(a) - 8 { return 1; } return 0;"), "1");
    assert_eq!(run("if (a[0] == 1) == (bump(a) == 10) { return 1; } return 0;"), "1");
    assert_eq!(run("var b = array(3, 0); b[1] = 9; assert b[..a[0]] < bump(a) - 5; return 1;"), "1");
}

#[test]
fn a_for_loop_reads_its_bounds_once() {
    let turns = |bound: &str, body: &str| {
        let text = format!(
            "fn f(n: int, a: [int]) -> int {{ var t = 0; for i in 0..{bound} {{ t += 1; {body} }} return t; }}"
        );
        Program::new(&text).run(&["3", "[3]"], &[])
    };
    assert_eq!(turns("n", "n = 0;"), "3");
    assert_eq!(turns("a[0]", "a[0] = 0;"), "3");
    assert_eq!(turns("n + t", "if i < 5 { continue; } t = 9;"), "3");
    assert_eq!(turns("n", "for j in i..9 { break; } if i == 1 { break; }"), "2");
}

#[test]
fn an_invariant_is_checked_before_every_test() {
    let text =
        "fn f(n: int, skip: bool) { for i in 0..n invariant i < 2 && n >= 0 { if skip { continue; } } }";
    let broken = "invariant: i < 2 && n >= 0";
    check(
        text,
        &[
            (&["1", "false"], "returns"),
            (&["-1", "false"], broken),
            (&["2", "true"], broken),
            (&["2", "false"], broken),
        ],
    );
}

#[test]
fn ensures_sees_scalars_on_entry_and_arrays_on_exit() {
    let text = "fn f(x: int, a: [int]) -> int ensures result == x + 1 ensures a[x] == 0 {
        if x == 5 { return 0; }
        a[0] = 0; x += 1; var result = x; return result;
    }";
    check(
        text,
        &[
            (&["0", "[4]"], "1"),
            (&["5", "[4]"], "ensures: result == x + 1"),
            (&["1", "[4]"], "index: 0 <= x < len(a)"),
        ],
    );
}

#[test]
fn a_call_checks_all_that_the_requires_needs() {
    let text = "fn g(a: [int], i: int) requires i < 0 || a[i] > 0 requires 2 * i != 6 {}
                fn f(b: [int], k: int) { g(b, k + 1); }";
    let broken = "requires: (k + 1 < 0 || b[k + 1] > 0) && 2 * (k + 1) != 6";
    check(text, &[(&["[]", "-2"], "returns"), (&["[1]", "-1"], "returns"), (&["[1]", "0"], broken)]);
    check("fn f(n: int) { var a = array(n, 0); }", &[(&["-1"], "requires: n >= 0")]);
    check("fn f(n: int) { n = rand(1, n); }", &[(&["0"], "requires: 1 <= n")]);
}

#[test]
fn a_slice_means_the_elements_that_exist() {
    let sorted = "fn f(a: [int], i: int) { assume 0 <= a[..i] <= a[i..] < 9; }";
    check(
        sorted,
        &[(&["[2, 1, 3]", "2"], "returns"), (&["[2, 1, 3]", "1"], "stops"), (&["[-5, 3]", "-4"], "returns")],
    );
}

#[test]
fn each_choice_is_made_afresh_and_in_its_type() {
    let text = "fn f() -> real {
        var x: int; var r: real = any; var a = array(1, 0); a[0] = any; x += any;
        if any && !any { return x + r + a[0] + rand(0, 0.5); }
        return any;
    }";
    assert_eq!(Program::new(text).run(&[], &["1", "1/4", "10", "100", "true", "false", "1/2"]), "447/4");
    assert_eq!(Program::new(text).run(&[], &["0", "0", "0", "0", "false", "1/3"]), "1/3");
}

#[test]
fn a_function_hides_a_builtin() {
    check(
        "fn max(x: int) -> int { var len = 2; return x * len; } fn f() -> int { return max(4); }",
        &[(&[], "8")],
    );
}

#[test]
fn every_line_ending_ends_a_comment() {
    for ending in ["\n", "\r\n", "\r"] {
        check(
            &"\u{feff}fn f() -> int { // fn g() {\n\treturn 1; /* const\n */ }".replace('\n', ending),
            &[(&[], "1")],
        );
    }
}

#[test]
fn the_examples_of_the_manual_run() {
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/toy.md")).unwrap();
    let examples: String = manual.split("```").filter_map(|part| part.strip_prefix("toy\n")).collect();
    let text = examples + "fn f(a: [int]) -> int { examples(a, 1); return fullest(a); }";
    check(&text, &[(&["[1, 7, 3, 7]"], "7")]);
}
