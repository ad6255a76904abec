//! Inlay hints and annotations.

use expect_test::{Expect, expect};
use holds_ide::{Density, Settings};

use crate::fixture::{hints, never, settled, with_hints};

fn check(fixture: &str, density: Density, expect: Expect) {
    let (snapshot, _) = settled(fixture);
    expect.assert_eq(&with_hints(&snapshot, &hints(&snapshot, density)));
}

const REMAINDER: &str = "fn remainder(a: int, b: int) -> int
    requires a >= 0 && b > 0
    ensures 0 <= result < b
{
    var r = a;
    var steps = 0;
    while r >= b { // subtract
        r -= b;
        steps += 1;
    }
    assert r < b;
    return r;
}
";

#[test]
fn loops() {
    check(
        REMAINDER,
        Density::Loops,
        expect![[r#"
        fn remainder(a: int, b: int) -> int
            requires a >= 0 && b > 0
            ensures 0 <= result < b «✓»
        {
            var r = a;
            var steps = 0;
            while r >= b { «r >= 0 && steps >= 0 && r == a - b * steps» // subtract
                r -= b;
                steps += 1;
            }
            assert r < b; «✓»
            return r;
        }
    "#]],
    );
}

#[test]
fn changes() {
    check(
        REMAINDER,
        Density::Changes,
        expect![[r#"
            fn remainder(a: int, b: int) -> int
                requires a >= 0 && b > 0
                ensures 0 <= result < b «✓»
            {
                var r = a;
                var steps = 0;
                while r >= b { «r >= 0 && steps >= 0 && r == a - b * steps» // subtract
                    r -= b; «r == a - b * steps - b»
                    steps += 1; «steps > 0 && r == a - b * steps»
                } «r < b»
                assert r < b; «✓»
                return r;
            }
        "#]],
    );
}

#[test]
fn all() {
    check(
        REMAINDER,
        Density::All,
        expect![[r#"
            fn remainder(a: int, b: int) -> int
                requires a >= 0 && b > 0
                ensures 0 <= result < b «✓»
            { «a >= 0 && b > 0»
                var r = a; «a >= 0 && b > 0 && r == a»
                var steps = 0; «a >= 0 && b > 0 && r == a && steps == 0»
                while r >= b { «r >= 0 && steps >= 0 && r == a - b * steps && b > 0» // subtract
                    r -= b; «b > 0 && r >= 0 && steps >= 0 && r == a - b * steps - b»
                    steps += 1; «b > 0 && r >= 0 && steps > 0 && r == a - b * steps»
                } «0 <= r < b && steps >= 0 && r == a - b * steps»
                assert r < b; «✓» «0 <= r < b && steps >= 0 && r == a - b * steps»
                return r;
            }
        "#]],
    );
}

#[test]
fn off() {
    assert_eq!(hints(&settled(REMAINDER).0, Density::Off), []);
}

#[test]
fn in_c() {
    let fixture = "// c
static int sum(int n) {
    int total = 0;
    for (int i = 0; i < n; i++) {
        total += 2;
    }
    assert(total >= 0);
    return total;
}
int ten(void) { return sum(10); }
";
    check(
        fixture,
        Density::Changes,
        expect![[r#"
            // c
            static int sum(int n) { «n == 10»
                int total = 0;
                for (int i = 0; i < n; i++) { «0 <= i && i <= 10 && total == 2 * i»
                    total += 2; «total == 2 * i + 2»
                } «total == 20»
                assert(total >= 0); «✓»
                return total;
            }
            int ten(void) { return sum(10); }
        "#]],
    );
}

#[test]
fn a_long_hint_leaves_the_rest_to_its_tooltip() {
    let names = ["first_of_many", "second_of_many", "third_of_many", "fourth_of_many"];
    let declarations: String = names.iter().zip(1..).map(|(name, n)| format!("var {name} = {n}; ")).collect();
    let (snapshot, _) = settled(&format!("fn f() {{\n{declarations}\n}}"));
    let hint = &hints(&snapshot, Density::All)[0];
    expect![[r#"
        first_of_many == 1 && second_of_many == 2 …
        **Holds here**

        ```toy
        first_of_many == 1
        second_of_many == 2
        third_of_many == 3
        fourth_of_many == 4
        ```"#]]
    .assert_eq(&format!("{}\n{}", hint.label, hint.tooltip.as_ref().unwrap()));
}

#[test]
fn only_those_in_the_span() {
    let (snapshot, _) = settled(&REMAINDER.replace("fn remainder", "fn other() {}\nfn remainder"));
    let found = snapshot.hints(snapshot.text().line_span(7), Density::All, &never());
    assert_eq!(found.iter().map(|hint| snapshot.text().line_of(hint.offset)).collect::<Vec<_>>(), [7]);
}

#[test]
fn domains_side_by_side() {
    let (snapshot, _) = settled("fn f() {\nvar i = 0; var j = 0;\nwhile i < 9 { i += 1; j += 1; }\n}");
    let choices = ["interval", "octagon"].map(|name| Settings::parse(name, &[] as &[&str]).unwrap());
    let columns = snapshot.compare(&choices, &never()).unwrap();
    let lines: Vec<_> =
        columns.iter().map(|c| format!("{}: {:?}", c.settings, c.annotations[0].facts)).collect();
    expect![[r#"
        interval: ["0 <= i <= 9", "j >= 0"]
        octagon: ["0 <= i <= 9", "j == i"]"#]]
    .assert_eq(&lines.join("\n"));
}

#[test]
fn none_for_the_loop_in_a_macro_or_after_a_body_without_braces() {
    let fixture = "// c
#define TWICE(x) do { x++; x++; } while (0)
void f(void) {
    int i = 0;
    TWICE(i);
    while (i < 9)
        i++;
}
";
    check(
        fixture,
        Density::Changes,
        expect![[r#"
        // c
        #define TWICE(x) do { x++; x++; } while (0)
        void f(void) {
            int i = 0;
            TWICE(i); «i == 2»
            while (i < 9) «2 <= i && i <= 9»
                i++;
        }
    "#]],
    );
}

#[test]
fn a_crowded_scope_keeps_its_hints_and_its_hovers() {
    let crowd: String = (0..70).map(|at| format!("var v{at} = {at};\n")).collect();
    let sum: Vec<String> = (0..9).map(|at| format!("v{at}")).collect();
    let (snapshot, cursor) = settled(&format!(
        "fn f(n: int) requires n >= 0 {{\n{crowd}var w = {};\nvar i = 0;\nwhile i < n {{ i += 1; }}\nvar last = $0i;\n}}",
        sum.join(" + ")
    ));
    assert!(hints(&snapshot, Density::Changes).iter().any(|hint| hint.label == "w == 36"));
    assert!(snapshot.hover(cursor, &never()).unwrap().plain.contains("i == n"));
}
