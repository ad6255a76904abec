//! What the slicer tells a reader: needed facts, reasons, and where a missing fact was lost.

use expect_test::{Expect, expect};
use holds_engine::{Effort, readable, slice};
use holds_frontend::{Language, print};
use holds_program::{Cancel, CheckId, CheckKind, Cond, EdgeId, Function};
use holds_properties::{Program, settings};

/// Describes the last assertion of the function `f`, which comes first.
fn check(flags: &str, text: &str, expected: Expect) {
    let (program, cancel) = (Program::toy(text), Cancel::default());
    let analysed = program.analyse(&settings(flags), Effort::Quick);
    let (analysis, item) = (&analysed.analyses["f"], &program.items[0]);
    let check =
        CheckId::new(analysis.function.checks.iter().rposition(|kind| *kind == CheckKind::Assert).unwrap());
    let line = |edge: EdgeId| {
        text[..item.start + item.lowered.map.edges[edge.index()].start].matches('\n').count() + 1
    };
    let show = |facts: &[Cond], graph: &Function| print::facts(facts, graph, Language::Toy).join(", ");
    let (slices, mut report) = (slice::slice(analysis, &[check], &cancel).unwrap(), String::new());
    for site in item.lowered.map.loops.iter().filter(|_| !slices.is_empty()) {
        let needed = readable::simplify(&analysis.function, &slice::needed(analysis, &slices, site.head));
        report += &format!("loop needs {}\n", show(&needed, &analysis.function));
    }
    for sliced in &slices {
        for reason in sliced.reasons() {
            let fact = show(&[reason.fact], &sliced.proof.graph);
            report += &format!("{fact}: {:?} at {}\n", reason.cause, line(reason.edge.id));
        }
    }
    if let Some(gap) = slice::gap(analysis, check, &cancel).unwrap() {
        let (missing, wanted) = (show(&[gap.missing], &gap.graph), show(&gap.wanted, &gap.graph));
        report += &format!("{missing} needs {wanted}: {:?} at {}\n", gap.loss, line(gap.edge.unwrap().id));
    }
    expected.assert_eq(&report);
}

#[test]
fn only_the_facts_that_matter_are_kept() {
    let text = "fn f(a: [int], n: int) requires n <= len(a) {
        var count = 0;
        for i in 1..n {
            count += 1;
            assert i < len(a);
        }
    }";
    check(
        "--domain zone",
        text,
        expect![[r#"
        loop needs n <= len(a)
        i < len(a): Test at 3
        n <= len(a): Invariant at 3
        n <= len(a): Contract at 1
    "#]],
    );
}

#[test]
fn facts_beyond_octagons_are_traced_by_entailment() {
    let text = "fn f(n: int) requires n >= 0 {
        var i = 0;
        var j = 0;
        var other = 5;
        while i < n { i += 1; j += 2; other += 3; }
        assert twice(n) <= j;
    }
    fn twice(x: int) -> int { return 2 * x; }";
    check(
        "",
        text,
        expect![[r#"
        loop needs 2 * i <= j
        j >= 2 * n: Test at 5
        2 * i <= j: Invariant at 5
        j >= 0: Assignment at 3
        2 * i <= j: Assignment at 5
        i <= 0: Assignment at 2
        2 * i - 2 <= j: Assignment at 5
    "#]],
    );
}

#[test]
fn cases_keep_only_what_they_need() {
    let text = "fn f(x: int, y: int) requires y > 7 {
        var sign = 1;
        if x < 0 { sign = -1; }
        assert sign != 0;
    }";
    check(
        "--domain interval --with partition",
        text,
        expect![[r#"
        sign > 0: Assignment at 2
        sign < 0: Assignment at 3
    "#]],
    );
}

#[test]
fn a_fact_is_lost_at_a_join() {
    let text = "fn f(x: int) {
        var sign = 1;
        if x < 0 { sign = -1; }
        var twice = 2 * sign;
        assert twice != 0;
    }";
    check(
        "--domain interval",
        text,
        expect![[r#"
        twice != 0 needs sign != 0: Join at 4
    "#]],
    );
}

#[test]
fn a_fact_is_lost_at_a_loop() {
    let text = "fn f(n: int) requires n >= 0 {
        var i = 0;
        while i < n { i += 1; }
        assert i == n;
    }";
    check(
        "--domain interval",
        text,
        expect![[r#"
        i == n needs i <= n: Widening at 3
    "#]],
    );
    check(
        "--domain interval",
        &text.replace("i += 1", "i += 2"),
        expect![[r#"
        i == n needs i <= n: Iteration at 3
    "#]],
    );
}

#[test]
fn a_fact_is_lost_at_a_call_or_was_never_there() {
    let text = "fn f(n: int) {
        var m = same(n);
        assert m == n;
    }
    fn same(x: int) -> int { return x; }";
    check(
        "--domain interval",
        text,
        expect![[r#"
        m == n needs m == n: Call("same") at 2
    "#]],
    );
    check(
        "--domain interval",
        &text.replace("same(n)", "2 * n"),
        expect![[r#"
        m == n needs n == 0: Entry at 2
    "#]],
    );
}
