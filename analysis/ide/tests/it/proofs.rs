//! What proofs need: hints, reasons, outlines and certificates.

use expect_test::expect;
use holds_ide::{Density, Settings};

use crate::fixture::{Document, hints, never, settled, with_hints};

const FILL: &str = "fn fill(a: [int], n: int)
    requires 0 <= n <= len(a)
{
    var i = 0;
    var steps = 5;
    while i < n {
        a[i] = steps;
        i += 1;
        steps += 1;
    }
    assert i <= len(a);
}
";

#[test]
fn hints_of_needed_facts_only() {
    let (snapshot, _) = settled(FILL);
    expect![[r#"
        fn fill(a: [int], n: int)
            requires 0 <= n <= len(a)
        {
            var i = 0;
            var steps = 5;
            while i < n { «n <= len(a) && 0 <= i <= len(a)»
                a[i] = steps;
                i += 1; «i >= 0»
                steps += 1;
            }
            assert i <= len(a); «✓»
        }
    "#]]
    .assert_eq(&with_hints(&snapshot, &hints(&snapshot, Density::Needed)));
}

#[test]
fn an_outline_for_one_line() {
    let explanation = settled(FILL).0.explain(Some(6), &never()).unwrap();
    assert!(0 < explanation.facts_needed && explanation.facts_needed < explanation.facts_total);
    let [outline] = &explanation.functions[..] else { panic!("{explanation:?}") };
    assert_eq!(outline.checks.len(), 1);
    let steps = outline.steps.iter().map(|step| format!("{}: {}\n", step.line + 1, step.facts.join(" && ")));
    expect![[r#"
        4: n <= len(a)
        5: n <= len(a) && i >= 0
        6: n <= len(a) && i >= 0
        7: n <= len(a) && 0 <= i < len(a)
        8: n <= len(a) && i >= -1
        9: n <= len(a) && i >= 0
    "#]]
    .assert_eq(&steps.collect::<String>());
}

#[test]
fn a_certificate_names_lines_and_shrinks_when_sliced() {
    let (snapshot, _) = settled(FILL);
    let [sliced, whole] = [true, false].map(|sliced| snapshot.certify(sliced, &never()).unwrap());
    assert!(sliced.contains("line 7") && sliced.contains("(check-sat)") && sliced.len() < whole.len());
}

#[test]
fn an_unproved_check_says_where_its_fact_was_lost() {
    let fixtures = [
        "fn f(x: int) {\nvar y = 1;\nif x < 0 { y = -1; }\n$0assert y != 0;\n}",
        "fn f() {\nvar i = 0;\nwhile any { i += 2; }\n$0assert i % 2 == 0;\n}",
        "fn g(x: int) -> int { return x; }\nfn f(x: int) {\n$0assert g(x) == x;\n}",
    ];
    let hovers = fixtures.map(|fixture| {
        let mut document = Document::new(fixture);
        document.analyser.set_settings(Settings::parse("interval", &[] as &[&str]).unwrap());
        document.settled().hover(document.cursor, &never()).unwrap().plain
    });
    expect![[r#"
        Unproved: cannot prove assertion `y != 0`.
        Known here: `-1 <= y <= 1`.
        Missing: `y != 0`. It holds in each branch, but is lost where they join, before line 4.
        Try the domain `auto`, which has more techniques.

        Unproved: cannot prove assertion `i % 2 == 0`.
        Known here: `i >= 0`.
        Missing: `i % 2 == 0`. It is an invariant of the loop on line 3, but widening missed it.
        Try adding `invariant i % 2 == 0` to the loop.

        Unproved: cannot prove assertion `g(x) == x`.
        Nothing is known about its operands.
        It is not promised by the call of `g` on line 3.
        Try an `ensures` on `g` that promises it."#]]
    .assert_eq(&hovers.join("\n\n"));
}
