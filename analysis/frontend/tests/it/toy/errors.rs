//! What is said of each mistake, and where.

use std::fmt::Write;

use expect_test::{Expect, expect};
use holds_frontend::toy;

/// Each text with its problems: the text at the span, the message, and any help.
fn check(texts: impl IntoIterator<Item = String>, expected: Expect) {
    let mut report = String::new();
    for text in texts {
        writeln!(report, "{}", text.replace("fn f(x: int, r: real, p: bool, a: [int]) ", "").escape_debug())
            .unwrap();
        for item in toy::lower(&text) {
            for problem in &item.lowered.problems {
                let place = text[item.start..][problem.span.clone()].escape_debug();
                let help = problem.help.as_ref().map_or(String::new(), |help| format!(" ({help})"));
                writeln!(report, "  {} at {place}: {}{help}", problem.code, problem.message).unwrap();
            }
        }
    }
    expected.assert_eq(&report);
}

fn check_files(texts: &[&str], expected: Expect) {
    check(texts.iter().map(ToString::to_string), expected);
}

fn check_bodies(bodies: &[&str], expected: Expect) {
    check(
        bodies.iter().map(|body| format!("fn f(x: int, r: real, p: bool, a: [int]) {{ {body} }}")),
        expected,
    );
}

#[test]
fn syntax_in_bodies() {
    check_bodies(
        &[
            "x = 1\n x = 2;",
            "x = (1 + 2;",
            "x = 1 +;",
            "if x = 1 {}",
            "if p x = 1;",
            "x++;",
            "whlie p {}",
            "let y = 1;",
            "var y: itn;",
            "var in = 1;",
            "for i in 0 to 9 {}",
            "while p invarient p {}",
            "assert p and p;",
            "else {}",
            "if p {",
            "} x = 1;",
            "break;",
            "/* x",
        ],
        expect![[r#"
            { x = 1\n x = 2; }
              syntax at 1: expected `;` after `1`
            { x = (1 + 2; }
              syntax at ;: expected `)`, found `;`
            { x = 1 +; }
              syntax at ;: expected an expression, found `;`
            { if x = 1 {} }
              syntax at =: expected `{`, found `=` (did you mean `==`?)
            { if p x = 1; }
              syntax at x: expected `{`, found `x`
            { x++; }
              syntax at +: expected `=`, `(` or `[`, found `+` (to count, write `+= 1`)
            { whlie p {} }
              syntax at whlie: expected a statement, found `whlie` (did you mean `while`?)
            { let y = 1; }
              syntax at let: expected a statement, found `let` (did you mean `var`?)
            { var y: itn; }
              syntax at itn: expected a type, found `itn` (did you mean `int`?)
            { var in = 1; }
              syntax at in: expected a name, found the keyword `in`
            { for i in 0 to 9 {} }
              syntax at to: expected `..`, found `to`
            { while p invarient p {} }
              syntax at invarient: expected `invariant` or `{`, found `invarient` (did you mean `invariant`?)
            { assert p and p; }
              syntax at and: expected `;`, found `and` (did you mean `&&`?)
            { else {} }
              syntax at else: expected a statement, found the keyword `else`
            { if p { }
              syntax at {: expected a `}` to close this `{`
            { } x = 1; }
              syntax at x: expected `fn` or `const`, found `x`
            { break; }
              syntax at break;: `break` is outside of any loop
            { /* x }
              syntax at /*: this comment is never closed (end it with `*/`)
        "#]],
    );
}

#[test]
fn syntax_in_items() {
    check_files(
        &[
            "fn f(x) {}",
            "fn f() -> [int] {}",
            "fn f(x: int) require x > 0 {}",
            "fn f(a: [bool]) {}",
            "fn f()",
            "const A 1;",
            "var x = 1;",
            "fn f() {} func g() {}",
        ],
        expect![[r#"
            fn f(x) {}
              syntax at ): expected `:`, found `)`
            fn f() -> [int] {}
              syntax at [: expected `int`, `real` or `bool`, found `[` (an array cannot be returned; pass one in and fill it)
            fn f(x: int) require x > 0 {}
              syntax at require: expected `requires`, `ensures` or `{`, found `require` (did you mean `requires`?)
            fn f(a: [bool]) {}
              syntax at bool: expected `int` or `real`, found the keyword `bool`
            fn f()
              syntax at ): expected `requires`, `ensures` or `{` after `)`
            const A 1;
              syntax at 1: expected `=`, found `1`
            var x = 1;
              syntax at var: expected `fn` or `const`, found `var` (there are no global variables; a constant begins with `const`)
            fn f() {} func g() {}
              syntax at func: expected `fn` or `const`, found `func` (did you mean `fn`?)
        "#]],
    );
}

#[test]
fn pasted_characters() {
    check_bodies(
        &["assert x ≤ 1;", "x =\u{a0}1;", "x = \u{200b}1;", "x = 1 − 2;", "x = \0;", "x = 🙂;", "p = p & p;"],
        expect![[r#"
            { assert x ≤ 1; }
              syntax at ≤: unexpected `≤` (less-than-or-equal sign, U+2264) (did you mean `<=`?)
            { x =\u{a0}1; }
              syntax at \u{a0}: unexpected non-breaking space (U+00A0) (write a plain space)
            { x = \u{200b}1; }
              syntax at \u{200b}: unexpected zero-width space (U+200B) (remove it)
            { x = 1 − 2; }
              syntax at −: unexpected `−` (minus sign, U+2212) (did you mean `-`?)
            { x = \0; }
              syntax at \0: unexpected character U+0000
            { x = 🙂; }
              syntax at 🙂: unexpected `🙂` (U+1F642)
            { p = p & p; }
              syntax at &: unexpected `&` (did you mean `&&`?)
        "#]],
    );
}

#[test]
fn names() {
    check_bodies(
        &[
            "var count = 0; x = cuont;",
            "x = lenn(a);",
            "var x = 1;",
            "{ var y = 1; } x = y;",
            "var y = y;",
            "var f = 1;",
            "for i in 0..i { i = 1; }",
            "x = result;",
            "x = f;",
            "var y = nope; x = y + 1; p = 1;",
        ],
        expect![[r#"
            { var count = 0; x = cuont; }
              name at cuont: cannot find a variable or constant named `cuont` (did you mean `count`?)
            { x = lenn(a); }
              name at lenn: cannot find a function named `lenn` (did you mean `len`?)
            { var x = 1; }
              name at x: `x` is already declared (a name cannot be declared again while it is visible)
            { { var y = 1; } x = y; }
              name at y: cannot find a variable or constant named `y`
            { var y = y; }
              name at y: cannot find a variable or constant named `y`
            { var f = 1; }
            { for i in 0..i { i = 1; } }
              name at i: cannot find a variable or constant named `i`
              type at i: cannot assign to `i`: it counts the turns of a `for` loop
            { x = result; }
              name at result: cannot find `result` here (`result` has a meaning in the `ensures` of a function with a result type)
            { x = f; }
              name at f: expected a value, found the function `f` (to call it, write `f(...)`)
            { var y = nope; x = y + 1; p = 1; }
              name at nope: cannot find a variable or constant named `nope`
              type at 1: expected `bool`, found `int` (to test a number, compare it: `x != 0`)
        "#]],
    );
    check_files(
        &[
            "const LIMIT = 1; fn f() { assert limit > 0; LIMIT = 2; LIMIT(); var LIMIT = 3; }",
            "fn f() {} const f = 1;",
            "const A = B; const B = A; const C = A; fn f() { assert C > 0; }",
            "fn f(x: int, x: int) {}",
            "fn f() ensures result > 0 {}",
        ],
        expect![[r#"
            const LIMIT = 1; fn f() { assert limit > 0; LIMIT = 2; LIMIT(); var LIMIT = 3; }
              name at limit: cannot find a variable or constant named `limit` (did you mean `LIMIT`?)
              type at LIMIT: cannot assign to `LIMIT`: it is a constant
              name at LIMIT: expected a function, found the constant `LIMIT`
              name at LIMIT: `LIMIT` is already the name of a constant
            fn f() {} const f = 1;
              name at f: `f` is defined more than once (an earlier function or constant has this name)
            const A = B; const B = A; const C = A; fn f() { assert C > 0; }
              name at A: the constant `A` depends on itself
              name at B: the constant `B` depends on itself
              name at C: this is not analysed until the constant `C` is mended
            fn f(x: int, x: int) {}
              name at x: `x` is already declared (a name cannot be declared again while it is visible)
            fn f() ensures result > 0 {}
              name at result: cannot find `result` here (`result` has a meaning in the `ensures` of a function with a result type)
        "#]],
    );
}

#[test]
fn types() {
    check_bodies(
        &[
            "x = r;",
            "x += 0.5;",
            "if x {}",
            "x = p + 1;",
            "p = p < p;",
            "p = p == 1;",
            "x = any + 1;",
            "x = a[r];",
            "x = x[0];",
            "var y;",
            "x = abs(1, 2);",
            "x = f(x, r, p, a);",
            "return 1;",
            "view p;",
        ],
        expect![[r#"
            { x = r; }
              type at r: expected `int`, found `real` (`floor(x)` makes an `int` of a `real`)
            { x += 0.5; }
              type at 0.5: expected `int`, found `real` (`floor(x)` makes an `int` of a `real`)
            { if x {} }
              type at x: expected `bool`, found `int` (to test a number, compare it: `x != 0`)
            { x = p + 1; }
              type at p: expected a number, found `bool`
            { p = p < p; }
              type at p: expected a number, found `bool`
            { p = p == 1; }
              type at 1: expected `bool`, found `int` (to test a number, compare it: `x != 0`)
            { x = any + 1; }
              type at any: expected a number, found `bool` (`any` is a number only as a whole right-hand side)
            { x = a[r]; }
              type at r: expected `int`, found `real` (`floor(x)` makes an `int` of a `real`)
            { x = x[0]; }
              type at x: expected an array, found `int`
            { var y; }
              type at y: `y` needs a type or a value (`var y: int;` holds any integer)
            { x = abs(1, 2); }
              type at abs(1, 2): `abs` takes 1 argument, but 2 are given
            { x = f(x, r, p, a); }
              type at f(x, r, p, a): expected a value, but `f` returns none
            { return 1; }
              type at 1: `f` has no result type, so it cannot return a value (write `-> int` after its parameters)
            { view p; }
              type at p: expected a number, found `bool`
        "#]],
    );
    check_files(
        &[
            "fn f(p: bool) -> int { if p { return 1; } }",
            "fn f() -> int { while true { break; } }",
            "fn f() -> int { while true {} }",
            "fn f() -> int { return; }",
            "const A = 1 / 0;",
            "const A = rand(0, 1);",
        ],
        expect![[r#"
            fn f(p: bool) -> int { if p { return 1; } }
              type at }: `f` can reach its end without returning a value
            fn f() -> int { while true { break; } }
              type at }: `f` can reach its end without returning a value
            fn f() -> int { while true {} }
            fn f() -> int { return; }
              type at return;: expected a value of type `int` after `return`
            const A = 1 / 0;
              type at 1 / 0: this constant divides by zero
            const A = rand(0, 1);
              type at rand(0, 1): a constant cannot use `rand`
        "#]],
    );
}

#[test]
fn arrays() {
    check_bodies(
        &[
            "var b = a;",
            "a = a;",
            "var b: [int];",
            "x = len(array(1, 0));",
            "var b: [int] = array(1, 0.5);",
            "var b = array(1, p);",
            "var b = array(1, 0.5); f(x, r, p, b);",
        ],
        expect![[r#"
            { var b = a; }
              type at a: expected a value, found the array `a` (an array is not a value; `a[i]` and `len(a)` are)
            { a = a; }
              type at a: cannot assign to `a`: it is an array; assign its elements
            { var b: [int]; }
              type at b: an array is made only by `var name = array(n, value);`
            { x = len(array(1, 0)); }
              type at array(1, 0): an array is made only by `var name = array(n, value);`
            { var b: [int] = array(1, 0.5); }
              type at 0.5: expected `int`, found `real` (`floor(x)` makes an `int` of a `real`)
            { var b = array(1, p); }
              type at p: expected a number, found `bool`
            { var b = array(1, 0.5); f(x, r, p, b); }
              type at b: expected `[int]`, found `[real]`
        "#]],
    );
    check_files(
        &["fn f(a: [int], b: [int]) { f(a, a); }"],
        expect![[r#"
        fn f(a: [int], b: [int]) { f(a, a); }
          type at a: `a` is passed twice in one call (two names never denote one array)
    "#]],
    );
}

#[test]
fn specifications() {
    check_bodies(
        &[
            "if a[..] > 0 {}",
            "assert !(a[..] > 0);",
            "assert a[..] > 0 ==> p;",
            "assert a[..] + 1 > 0;",
            "assert (a[..] > 0) == p;",
            "assert p ==> a[..] > 0;",
            "while p invariant any {}",
            "view rand(0, 1);",
        ],
        expect![[r#"
            { if a[..] > 0 {} }
              type at a[..]: a slice can stand only in `requires`, `ensures`, `invariant`, `assert` and `assume`
            { assert !(a[..] > 0); }
              type at a[..]: a slice cannot stand under `!`
            { assert a[..] > 0 ==> p; }
              type at a[..]: a slice cannot stand left of `==>`
            { assert a[..] + 1 > 0; }
              type at a[..]: a slice can stand only as an operand of a comparison
            { assert (a[..] > 0) == p; }
              type at a[..]: a comparison of a slice cannot be used as a value
            { assert p ==> a[..] > 0; }
            { while p invariant any {} }
              type at any: `invariant` cannot use `any`
            { view rand(0, 1); }
              type at rand(0, 1): `view` cannot use `rand`
        "#]],
    );
    check_files(
        &[
            "fn f() -> bool requires f() ensures rand(0, 1) > 0 { return true; }",
            "fn f(a: [int]) -> int { assert a[..] < f(a); return 0; }",
        ],
        expect![[r#"
            fn f() -> bool requires f() ensures rand(0, 1) > 0 { return true; }
              type at f(): `requires` cannot call `f`, which is not a built-in
              type at rand(0, 1): `ensures` cannot use `rand`
            fn f(a: [int]) -> int { assert a[..] < f(a); return 0; }
              type at a[..]: this slice is read before a call that may write `a`; make the call first
        "#]],
    );
}

#[test]
fn indents_tell_which_brace_is_open() {
    let text = "fn f() {\n  if true {\n  }\n  while true {\n    f();\n  f();\n}\nfn g() {}";
    assert!(text[..toy::lower(text)[0].lowered.problems[0].span.end].ends_with("while true {"));
}

#[test]
fn a_view_without_effect_gets_a_note_and_costs_nothing() {
    let items = holds_frontend::toy::lower("fn f(x: int, y: int) { view x * y; view x / y; assert x > 0; }");
    let lowered = &items[0].lowered;
    let messages: Vec<_> = lowered.problems.iter().map(|problem| &problem.message).collect();
    assert_eq!(messages, ["this view has no effect, as it is not a polynomial"]);
    assert_eq!((lowered.has_errors(), lowered.map.checks.len()), (false, 1));
}
