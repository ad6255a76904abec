//! ACSL comments.

use expect_test::expect;
use holds_frontend::{Language, print};
use holds_program::Cond;

use super::{Folder, Program, check_bodies, check_runs};

#[test]
fn terms_are_mathematical() {
    check_bodies(&[
        ("int x = 2147483647; unsigned u = 0; //@ assert x + 1 > x && u - 1 < 0;\nreturn 1;", "1"),
        ("int x = 5; /*@ assert 0 <= x < 3; */", "assert: 0 <= x < 3"),
        (
            "int x = 5; //@ assert (x < 0 ==> \\false) && (x > 1 <==> \\max(x, 2) == \\abs(-x));\nreturn 1;",
            "1",
        ),
        ("int x = 0; //@ assert !(1 / x == 1);", "assert: !(1 / x == 1)"),
        ("int a[3] = {1, 2}; //@ assert \\forall integer k; 0 <= k < 2 ==> a[k] > 0;\nreturn 1;", "1"),
        (
            "int a[1] = {1}; //@ assert \\forall int k; 0 <= k <= 1 ==> a[k] > 0;",
            "assert: \\forall int k; 0 <= k <= 1 ==> a[k] > 0",
        ),
        (
            "int x = -1; //@ assert (unsigned char)x == 255 && (size_t)(x + 2) == (_Bool)x && (integer)x < 0;\nreturn 1;",
            "1",
        ),
        ("unsigned u = 1; //@ assert (long long)u - 2 >= 0;", "assert: (long long)u - 2 >= 0"),
        ("//@{ not ACSL\n/*@null@*/ return 1;", "1"),
    ]);
}

#[test]
fn clauses_are_checked_where_they_must_hold() {
    check_runs(&[
        (
            "#define N 3\n//@ requires n < N;\n//@ requires n > 0 ||\n//@ n == -1;\nvoid g(int n) {} int main() { g(3); }",
            "requires: n < N && (n > 0 || n == -1)",
        ),
        ("//@ requires n > 0;\nvoid g(int n); void g(int m) {} int main() { g(0); }", "requires: n > 0"),
        ("//@ ensures \\result == n + 1;\nint g(int n) { return ++n; } int main() { return g(1); }", "2"),
        (
            "//@ ensures \\result > 0;\nint g(int n) { if (n) return 1; return 0; } int main() { g(0); }",
            "ensures: \\result > 0",
        ),
        (
            "int t; /*@ requires \\true;\n  @ ensures t == \\old(t) + 2; */ void g(void) { t++; } int main() { g(); }",
            "ensures: t == \\old(t) + 2",
        ),
        ("//@ ensures \\result > 0;\nint outside(void); int main() { return outside(); }", "stops"),
        (
            "int f(void) {\n//@ loop invariant 0 <= i <= 2;\nfor (int i = 0; i < 3; i++) continue; }",
            "invariant: 0 <= i <= 2",
        ),
        ("int f(void) { int i = 1;\n//@ assert i; loop invariant i == 0;\nwhile (0); }", "invariant: i == 0"),
    ]);
}

#[test]
fn what_is_not_understood_is_neither_proved_nor_silent() {
    let program = Program::new(
        "int f(void) {\n//@ ghost int g;\n;\n//@ assert 1 == 1 && sorted(g);\nreturn 1; }\n//@ lemma l: 1;",
    );
    assert_eq!(program.run(&[]), "unknown");
    expect![[r#"
        Note unsupported at `1 == 1 && sorted(g)`: Holds does not model all of this condition, so it can neither prove nor use that part
        Note unsupported at `lemma l: 1;`: Holds neither checks nor uses `lemma`
    "#]].assert_eq(&program.problems());
}

#[test]
fn a_contract_is_not_written_over_a_name_that_it_cannot_see() {
    for (text, printed) in [
        ("int g; int f(void) { return 1 / g; }", Some("g != 0")),
        ("int f(void) { extern int g; return 1 / g; }", None),
        ("int g; int f(int g) { { extern int g; return 1 / g; } }", None),
        ("int f(int requires) { return 1 / requires; }", None),
        ("int f(int ensures_all) { return 1 / ensures_all; }", Some("ensures_all != 0")),
    ] {
        let program = Program::new(text);
        let function = program.item("f").unwrap().lowered.function.as_ref().unwrap();
        let global = Cond::nonzero((*function.inputs().last().unwrap()).into());
        assert_eq!(print::contract(&global, function, Language::C).as_deref(), printed, "{text}");
    }
}

#[test]
fn annotations_mean_what_the_manual_says() {
    check_bodies(&[
        ("int x = 1, y = 2; //@ assert (x > 0) == y && 2 == \\true;\nreturn 1;", "1"),
        ("int x = 1; /*@ assert x == 1; */ /*@ assert named: x == 2; */", "assert: x == 2"),
        ("int x = 1; //@ assert (x << 100) > 0 ^^ x == 0;\nreturn 1;", "1"),
        ("int x = 3; //@ assert \\let y = x + 1; y == sizeof(int);\nreturn 1;", "1"),
        ("int x = 3; //@ ghost int old = x;\nx++; //@ ghost old += 1;\n//@ assert old == x;\nreturn 1;", "1"),
    ]);
    check_runs(&[
        (
            "//@ predicate odd(integer n) = n % 2 == 1;\n//@ logic boolean on(boolean b) = b;\nint f(void) { //@ assert odd(3) && on(2) == 3;\nreturn 1; }",
            "1",
        ),
        (
            "/*@ behavior low: assumes n < 0; ensures \\result == 0;\nbehavior high: assumes n > 0; ensures \\result == 2; */\nint g(int n) { return n > 0; } int main() { g(-1); return g(1); }",
            "ensures: \\result == 2",
        ),
    ]);
}

#[test]
fn what_is_not_an_integer_is_not_read_as_one() {
    for (logic, claim) in [
        ("logic real half(real c) = c / 2;", "half(1) == 0"),
        ("logic real one = 1;", "one / 2 == 0"),
        ("logic integer size(int x) = sizeof(x);", "size(c) == 1"),
        ("predicate down(integer x) = down(x - 1);", "down(c)"),
    ] {
        let text = format!("//@ {logic}\nint f(void) {{ char c = 0; //@ assert {claim};\nreturn 1; }}");
        assert_eq!(Program::new(&text).run(&[]), "unknown", "{text}");
    }
}

#[test]
fn no_annotation_is_dropped_in_silence() {
    let header = Folder(vec![(
        "src/a.h",
        "//@ ensures \\result == 1;\nint unused(void) { return 2; }\n//@ lemma l: 1;",
    )]);
    let text = "#include \"a.h\"\n#define DROP(x)\n//@ assigns \\nothing;\nvoid g(void);\nvoid f(void) { DROP(/*@ assert 0; */) }";
    let program = Program::with(text, Default::default(), header);
    assert_eq!(program.item("unused").unwrap().lowered.map.checks.len(), 1);
    expect![[r#"
        Note unsupported at `#include "a.h"`: in a header that this line includes: Holds neither checks nor uses `lemma`
        Note unsupported at `assigns \nothing;`: Holds neither checks nor uses `assigns`
        Note unsupported at `/*@`: the macro `DROP` drops this annotation, so it has no effect
    "#]].assert_eq(&program.problems());
}
