//! Code actions.

use expect_test::{Expect, expect};
use holds_ide::{Action, Effect, FixScope};

use crate::fixture::{Document, never};

fn actions(document: &mut Document, cursor: usize) -> Vec<Action> {
    document.settled().actions(cursor..cursor, &never()).unwrap()
}

/// Applies the action whose title starts so. It must leave no error, and not be offered again anywhere.
fn apply(fixture: &str, title: &str) -> (String, String) {
    let document = &mut Document::new(fixture);
    let offered = actions(document, document.cursor);
    let action = offered
        .iter()
        .find(|action| action.title.starts_with(title))
        .unwrap_or_else(|| panic!("{offered:?}"));
    let edits = match &action.effect {
        Effect::Edits(edits) => edits.clone(),
        Effect::Resolve(scope) => document.settled().resolve(*scope, &never()).unwrap().edits,
        Effect::ShowRun(_) => panic!("`{title}` edits nothing"),
    };
    document.apply(&edits);
    let snapshot = document.settled();
    assert_eq!(snapshot.errors(), [], "{}", document.text);
    let again = snapshot.actions(0..snapshot.text().len(), &never()).unwrap();
    assert!(again.iter().all(|other| other.title != action.title), "{again:?}\n{}", document.text);
    (action.title.clone(), document.text.to_string())
}

fn check(fixture: &str, title: &str, expect: Expect) {
    let (title, text) = apply(fixture, title);
    expect.assert_eq(&format!("{title}\n{text}"));
}

#[test]
fn a_near_name() {
    check(
        "fn f(count: int) -> int { return $0cuont; }",
        "Change",
        expect![[r#"
        Change to `count`
        fn f(count: int) -> int { return count; }"#]],
    );
}

#[test]
fn an_invariant() {
    let fixture = "fn f() {\n    var i = 0;\n    $0while i < 9 { // up\n        i += 1;\n    }\n}\n";
    check(
        fixture,
        "Insert the loop",
        expect![[r#"
        Insert the loop invariant
        fn f() {
            var i = 0;
            while i < 9
                invariant 0 <= i <= 9
            { // up
                i += 1;
            }
        }
    "#]],
    );
}

#[test]
fn an_invariant_in_c() {
    let fixture = "// c\nvoid f(void) {\n    $0for (int i = 0; i < 9; i++) {}\n}\n";
    check(
        fixture,
        "Insert the loop",
        expect![[r#"
            Insert the loop invariant
            // c
            void f(void) {
                /*@ loop invariant 0 <= i;
                    loop invariant i <= 9; */
                for (int i = 0; i < 9; i++) {}
            }
        "#]],
    );
}

#[test]
fn a_summary() {
    let fixture = "fn $0next(x: int) -> int\n  requires x > 0 // why\n{\n  return x + 1;\n}\n";
    check(
        fixture,
        "Insert the inferred",
        expect![[r#"
        Insert the inferred summary as `ensures`
        fn next(x: int) -> int
          requires x > 0 // why
          ensures result == x + 1
        {
          return x + 1;
        }
    "#]],
    );
}

#[test]
fn a_summary_in_c() {
    let fixture = "// c\n/*@ requires 0 <= x <= 9;\n */\nint $0next(int x) {\n  return x + 1;\n}\n";
    check(
        fixture,
        "Insert the inferred",
        expect![[r#"
        Insert the inferred summary as `ensures`
        // c
        /*@ requires 0 <= x <= 9;
            ensures \result == x + 1;
         */
        int next(int x) {
          return x + 1;
        }
    "#]],
    );
}

#[test]
fn a_precondition_counts_the_calls_that_it_breaks() {
    let fixture = "fn share(n: int) -> int {
    return $0100 / n;
}
fn f(k: int) -> int { return share(k) + share(2); }
";
    check(
        fixture,
        "Add `requires",
        expect![[r#"
        Add `requires n != 0` (exact; 1 call site would fail)
        fn share(n: int) -> int
            requires n != 0
        {
            return 100 / n;
        }
        fn f(k: int) -> int { return share(k) + share(2); }
    "#]],
    );
}

#[test]
fn a_precondition_keeps_tabs_and_line_endings() {
    let (_, text) = apply("fn f(n: int) -> int {\r\n\treturn $01 / n;\r\n}\r\n", "Add `requires");
    assert_eq!(text, "fn f(n: int) -> int\r\n\trequires n != 0\r\n{\r\n\treturn 1 / n;\r\n}\r\n");
}

#[test]
fn a_precondition_finds_its_place_in_any_contract() {
    let body = "{ return $01 / n; }";
    let fixtures = [
        format!("fn f(n: int) -> int // why\n    ensures true\n{body}"),
        format!("fn f(n: int) -> int requires n < 9; ensures true {body}"),
        format!("// c\nint f(int n) {body}"),
        format!("// c\n//@ requires n < 9;\nint f(int n) {body}"),
        format!("// c\n/*@ ensures \\result < 9;\n  @*/\nint f(int n) {body}"),
        format!("// c\nint g; int f(int n) {body}"),
    ];
    expect![[r#"
        fn f(n: int) -> int // why
            requires n != 0
            ensures true
        { return 1 / n; }

        fn f(n: int) -> int requires n < 9; requires n != 0 ensures true { return 1 / n; }

        // c
        //@ requires n != 0;
        int f(int n) { return 1 / n; }

        // c
        /*@ requires n < 9;
            requires n != 0; */
        int f(int n) { return 1 / n; }

        // c
        /*@ requires n != 0;
            ensures \result < 9;
          @*/
        int f(int n) { return 1 / n; }

        // c
        int g; /*@ requires n != 0; */ int f(int n) { return 1 / n; }"#]]
    .assert_eq(&fixtures.map(|fixture| apply(&fixture, "Add `requires").1).join("\n\n"));
}

const CHAIN: &str = "fn get(a: [int], i: int, n: int) -> int {
    return $0a[i] / n;
}
fn first(a: [int]) -> int {
    return get(a, 0, 2);
}
";

#[test]
fn all_in_a_function() {
    check(
        CHAIN,
        "Add all missing preconditions to",
        expect![[r#"
        Add all missing preconditions to `get`
        fn get(a: [int], i: int, n: int) -> int
            requires 0 <= i < len(a)
            requires n != 0
        {
            return a[i] / n;
        }
        fn first(a: [int]) -> int {
            return get(a, 0, 2);
        }
    "#]],
    );
}

#[test]
fn all_in_the_file_reaches_the_callers() {
    let mut document = Document::new(CHAIN);
    let fixed = document.settled().resolve(FixScope::File, &never()).unwrap();
    document.apply(&fixed.edits);
    let counts = document.settled().counts();
    assert_eq!(counts.safe(), counts.total());
    expect![[r#"[("get", "0 <= i < len(a)"), ("get", "n != 0"), ("first", "len(a) > 0")]"#]]
        .assert_eq(&format!("{:?}", fixed.added));
}

#[test]
fn no_precondition_makes_a_function_impossible() {
    let document = &mut Document::new("fn f(x: int) { $0assert x != x; }");
    let titles: Vec<_> = actions(document, document.cursor).into_iter().map(|action| action.title).collect();
    assert!(titles.iter().all(|title| !title.starts_with("Add")), "{titles:?}");
}
