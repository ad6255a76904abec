//! Diagnostics and reports.

use expect_test::{Expect, expect};
use holds_ide::{DiagnosticOptions, Verdict};

use crate::fixture::{Document, describe, diagnostics, settled};

fn check(fixture: &str, expect: Expect) {
    let (snapshot, _) = settled(fixture);
    expect.assert_eq(
        &diagnostics(&snapshot).iter().map(|found| describe(snapshot.text(), found)).collect::<String>(),
    );
}

#[test]
fn failures_show_a_run() {
    let fixture = "fn mean(total: int, n: int) -> int { return total / n; }
fn get(a: [int], i: int) -> int requires i < len(a) { return a[i]; }
fn dice() { assert rand(1, 6) < 6; }
";
    check(
        fixture,
        expect![[r#"
        1 [total / n] Error division: division by zero in `total / n` for `mean(0, 0)`
          in that run: `n == 0`
          to reproduce: holds run a.toy mean 0 0
        2 [a[i]] Error index: index out of bounds in `a[i]` for `get([], -1)`
          in that run: `i == -1`
          to reproduce: holds run a.toy get -- '[]' -1
        3 [rand(1, 6) < 6] Error assert: assertion `rand(1, 6) < 6` fails for `dice()` with the choice `6`
          in that run: `rand(1, 6) == 6`
          to reproduce: holds run a.toy dice --choices=6
    "#]],
    );
}

#[test]
fn a_call_points_to_the_contract() {
    check(
        "fn g(n: int)\n    requires n > 0\n{}\nfn f(k: int) { g(k + 1); }\n",
        expect![[r#"
        4 [g(k + 1)] Error requires: precondition `k + 1 > 0` of `g` fails for `f(-1)`
          in that run: `k == -1`, `k + 1 == 0`
          to reproduce: holds run a.toy f -- -1
          2 [requires n > 0]: required by `g`
    "#]],
    );
}

#[test]
fn an_unproved_check_says_what_is_known() {
    let fixture = "fn f(x: int, y: int, z: int) requires x > 0 && y > 0 && z > 0 {
    assert x * x * x + y * y * y != z * z * z;
}";
    check(
        fixture,
        expect![[r#"
        2 [x * x * x + y * y * y != z * z * z] Warning assert: cannot prove assertion `x * x * x + y * y * y != z * z * z`
          known here: `x > 0`, `y > 0`, `z > 0`
    "#]],
    );
}

#[test]
fn dead_code_is_dimmed() {
    check(
        "fn f(x: int) requires x > 0 {\nif x < 0 {\nvar y = 1;\nassert y == 2;\n}\n}",
        expect![[r#"
        3 [var y = 1; assert y == 2;] Hint unreachable: no run gets here
    "#]],
    );
}

#[test]
fn an_impossible_contract() {
    check(
        "fn f(x: int) requires x > 0 requires x < 0 {}",
        expect![[r#"
        1 [requires x > 0 requires x < 0] Warning contract: no arguments meet the `requires` of `f`
          the function can never be called, so its checks hold vacuously
    "#]],
    );
}

#[test]
fn an_error_costs_its_function_only() {
    check(
        "fn f(count: int) { assert cuont > 0; }\nfn g(x: int) { assert x == 0; }",
        expect![[r#"
        1 [cuont] Error name: cannot find a variable or constant named `cuont`
          did you mean `count`?
        2 [x == 0] Error assert: assertion `x == 0` fails for `g(1)`
          in that run: `x == 1`
          to reproduce: holds run a.toy g 1
    "#]],
    );
}

#[test]
fn c_leaves_syntax_errors_to_the_command_line() {
    let (snapshot, _) = settled("// c\nint f(void) { return 1 + ; }\n");
    assert_eq!(diagnostics(&snapshot), []);
    assert_eq!(snapshot.errors()[0].code, "syntax");
}

#[test]
fn pointers_are_quiet_unless_asked_for() {
    let (snapshot, _) = settled("// c\nint f(int **p) { return **p; }\n");
    assert_eq!(diagnostics(&snapshot), []);
    assert_eq!(snapshot.checks(&DiagnosticOptions::default())[0].verdict, Verdict::Unproved);
    assert_eq!(
        snapshot.diagnostics(&DiagnosticOptions { pointers: true, ..Default::default() })[0].code,
        "pointer"
    );
}

#[test]
fn a_static_function_is_judged_for_all_its_callers() {
    let fixture = "// c
static int share(int n) { return 100 / n; }
int half(void) { return share(2); }
";
    assert_eq!(diagnostics(&settled(fixture).0), []);
    check(
        &format!("{fixture}int none(void) {{ return share(0); }}\n"),
        expect![[r#"
        2 [100 / n] Error division: division by zero in `100 / n` for `none()`
          in that run: `n == 0`
          to reproduce: holds run a.toy none
    "#]],
    );
}

#[test]
fn totals() {
    let (snapshot, _) = settled("fn f(x: int) {\nassert x == x; assert x > 0;\nassert x > -1;\n}\nfn g() {}");
    let lenses: Vec<_> = snapshot.functions().iter().map(|f| format!("{}: {}", f.name, f.counts)).collect();
    assert_eq!(lenses, ["f: 2 proved, 1 fails", "g: no checks"]);
    assert_eq!(snapshot.gutter(0..usize::MAX), [(1, Verdict::Fails), (2, Verdict::Proved)]);
}

#[test]
fn the_way_to_a_failure_is_added_after_the_verdict() {
    let stages = Document::new(
        "fn f(x: int) -> int {
    var y = x + 1;
    if y > 10 {
        return 0;
    }
    y -= 4;
    return 100 / y;
}",
    )
    .stages();
    assert_eq!(diagnostics(&stages[0])[0].related, []);
    let last = stages.last().unwrap();
    expect![[r#"
        7 [100 / y] Error division: division by zero in `100 / y` for `f(3)`
          in that run: `y == 0`
          to reproduce: holds run a.toy f 3
          2 [var y = x + 1;]: on a way to the failure if `x == 3` here
          3 [if y > 10 {]: on a way to the failure if `x == 3` here
          6 [y -= 4;]: on a way to the failure if `x == 3` here
          7 [return 100 / y;]: on a way to the failure if `x == 3` here
    "#]]
    .assert_eq(&describe(last.text(), &diagnostics(last)[0]));
}
