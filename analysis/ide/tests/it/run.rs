//! Concrete runs.

use expect_test::{Expect, expect};
use holds_ide::{DiagnosticOptions, RunReport};

use crate::fixture::{describe, never, settled, with_hints};

const PROGRAM: &str = "fn share(total: int, n: int) -> int requires total >= 0 { return total / n; }
fn roll() -> int { return share(12, rand(0, 6)); }
fn endless() { endless(); }
";

fn check(requests: &[(&str, &[&str], &[&str])], expect: Expect) {
    let (snapshot, _) = settled(PROGRAM);
    let owned = |words: &[&str]| words.iter().map(|word| word.to_string()).collect::<Vec<_>>();
    let answers = requests.iter().map(|(function, arguments, choices)| {
        match snapshot.run(function, &owned(arguments), &owned(choices), &never()) {
            Ok(RunReport::Failed(diagnostic)) => describe(snapshot.text(), &diagnostic),
            other => format!("{other:?}\n"),
        }
    });
    expect.assert_eq(&answers.collect::<String>());
}

#[test]
fn every_ending() {
    check(
        &[("roll", &[], &["4"]), ("roll", &[], &["0"]), ("share", &["-1", "1"], &[]), ("endless", &[], &[])],
        expect![[r#"
            Ok(Returned(Some("3")))
            1 [total / n] Error division: division by zero in `total / n`
              in that run: `n == 0`
              2 [share(12, rand(0, 6))]: called from `roll`
            Ok(Stopped("the arguments do not meet the `requires` of `share`"))
            Ok(Stopped("the run went past the limit of 100000 nested calls"))
        "#]],
    );
}

#[test]
fn bad_requests() {
    check(
        &[("shar", &[], &[]), ("share", &["1", "x"], &[]), ("roll", &[], &["7"])],
        expect![[r#"
        Err("there is no function `shar`; did you mean `share`?")
        Err("argument `n`: `x` is not a value; write a number such as 3, -1/3 or 0.25, or true or false")
        Err("choice 1 must be an integer from 0 to 6")
    "#]],
    );
}

#[test]
fn a_counterexample_can_be_run_again() {
    let (snapshot, _) =
        settled("fn f(a: [int], x: int) { if len(a) == 2 && x < 0 && any { assert rand(0, 3) != 2; } }");
    let reports = snapshot.checks(&DiagnosticOptions { path: "my file.toy".into(), pointers: false });
    let example = reports.iter().find_map(|report| report.counterexample.as_ref()).unwrap();
    expect!["holds run 'my file.toy' f --choices='true,2' -- '[0, 0]' -1"].assert_eq(&example.command);
    let arguments: Vec<_> = example.arguments.iter().map(|(_, value)| value.clone()).collect();
    assert!(matches!(snapshot.run("f", &arguments, &example.choices, &never()), Ok(RunReport::Failed(_))));
}

#[test]
fn a_counterexample_as_hints() {
    let (snapshot, cursor) = settled(
        "fn f(n: int) {
    var a = array(3, 0);
    var i = 0;
    while i < n {
        $0a[i] = 7;
        i += 1;
    }
}
",
    );
    expect![[r#"
        fn f(n: int) { «n = 4»
            var a = array(3, 0); «a = [0, 0, 0]»
            var i = 0; «i = 0»
            while i < n { «a = [7, 7, 7], i = 3 (4×)»
                a[i] «✗ i == 3, len(a) == 3» = 7; «a = [7, 7, 7] (3×)»
                i += 1; «i = 3 (3×)»
            }
        }
    "#]]
    .assert_eq(&with_hints(&snapshot, &snapshot.run_hints(cursor, &never())));
}
