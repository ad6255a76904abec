//! Hovers.

use expect_test::{Expect, expect};

use crate::fixture::{never, settled};

fn check(fixture: &str, expect: Expect) {
    let (snapshot, cursor) = settled(fixture);
    let hover = snapshot.hover(cursor, &never()).expect("there is a hover");
    assert!((hover.span.start..=hover.span.end).contains(&cursor));
    expect.assert_eq(&format!("[{}]\n{}\n", snapshot.text().slice(hover.span), hover.markdown));
}

const SUM: &str = "fn sum_up(a: [int], n: int) -> int
    requires 0 <= n <= len(a)
{
    var i = 0;
    var seen = 0;
    while i < n {
        if a[i] > 0 { seen += 1; }
        i += 1;
    }
    assert i == n;
    return seen;
}
fn caller(a: [int]) -> int {
    return 10 / sum_up(a, 0 * 1);
}
";

/// The cursor goes before the first occurrence.
fn at(text: &str) -> String {
    SUM.replacen(text, &format!("$0{text}"), 1)
}

#[test]
fn on_a_loop() {
    check(
        &at("while"),
        expect![[r#"
            [while i < n]
            **Loop invariant**, as far as the checks need it:

            ```toy
            0 <= i <= n <= len(a)
            ```

            In full:

            ```toy
            0 <= seen <= i <= n
            ```

            Also, throughout:

            ```toy
            n <= len(a)
            ```
        "#]],
    );
}

#[test]
fn on_a_variable() {
    check(
        &at("i += 1"),
        expect![[r#"
            [i]
            `i >= 1`, once it is set here

            ```toy
            seen <= i <= n
            ```
        "#]],
    );
}

#[test]
fn on_an_expression() {
    check(
        "fn f(x: int) -> int requires 0 <= x <= 4 { return 2 * x $0+ 1; }",
        expect![[r#"
        [2 * x + 1]
        `1 <= 2 * x + 1 <= 9`

        ```toy
        0 <= x <= 4
        ```
    "#]],
    );
}

#[test]
fn on_a_function() {
    check(
        &at("sum_up"),
        expect![[r#"
        [sum_up]
        ```toy
        fn sum_up(a: [int], n: int) -> int
            requires 0 <= n <= len(a)
        ```

        Inferred, on return:

        ```toy
        0 <= result <= n
        ```

        Checks: 2 proved.
    "#]],
    );
}

#[test]
fn on_a_call() {
    check(
        &at("sum_up(a, 0"),
        expect![[r#"
        [sum_up]
        ```toy
        fn sum_up(a: [int], n: int) -> int
            requires 0 <= n <= len(a)
        ```

        Inferred, on return:

        ```toy
        0 <= result <= n
        ```

        Checks: 2 proved.

        ---

        `sum_up(a, 0 * 1) == 0`

        ---

        **Proved** by octagon+affine with partition: precondition `0 <= 0 * 1 <= len(a)` of `sum_up` holds.
    "#]],
    );
}

#[test]
fn on_a_proved_check() {
    check(
        &at("assert"),
        expect![[r#"
            [assert i == n]
            **Proved** by octagon+affine+congruence: assertion `i == n` holds.

            Because:
            - `i >= n`, by the condition on [line 6](#L6)
            - `i <= n`, an invariant of the loop on [line 6](#L6)
            - `i <= n`, after the assignment on [line 8](#L8)
            - `i <= 0`, after the assignment on [line 4](#L4)
            - `n >= 0`, required on [line 2](#L2)
            - `i < n`, by the condition on [line 6](#L6)
        "#]],
    );
}

#[test]
fn on_a_failing_check() {
    check(
        "fn f(x: int) { $0assert x != 3; }",
        expect![[r#"
        [assert x != 3]
        **Fails**: assertion `x != 3` fails for `f(3)`.

        In that run: `x == 3`.
    "#]],
    );
}

#[test]
fn on_a_line() {
    check(
        &at("return seen"),
        expect![[r#"
        [return seen;]
        **Holds here**

        ```toy
        0 <= seen <= n <= len(a)
        i == n
        ```
    "#]],
    );
}

#[test]
fn where_c_knowledge_was_lost() {
    check(
        "// c\nint f(int *p) {\n    int x = 1;\n    g(&x);\n    return $0x;\n}\n",
        expect![[r#"
            [x]
            `x` may have any value

            Knowledge was lost on [line 4](#L4), at a call of `g`, whose body is not known.
        "#]],
    );
}

#[test]
fn the_users_text_stays_text() {
    check(
        "fn $0f(x: int /* ``` <b> */) {}",
        expect![[r#"
        [f]
        ````toy
        fn f(x: int /* ``` <b> */)
        ````
    "#]],
    );
}

#[test]
fn no_offset_is_a_problem() {
    for fixture in
        [SUM, "fn é(ü: int) { assert ü /* ≤ */ < ; }\nconst", "// c\nint f(int é) { do é--; while (é); }"]
    {
        let (snapshot, _) = settled(fixture);
        for offset in 0..fixture.len() + 2 {
            let span = snapshot.hover(offset, &never()).map_or(0..0, |hover| hover.span);
            assert!(span.start <= span.end && span.end <= fixture.len());
        }
    }
}
