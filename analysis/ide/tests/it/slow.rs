//! A function that takes long to analyse holds up no other, and shows no result before its time.

use holds_ide::{Density, Snapshot, Span, Verdict};

use crate::fixture::{Document, diagnostics, hints, never, settled};

const EASY: &str = "fn easy(n: int) requires n >= 0 {
    var i = 0;
    while i < n { i += 1; }
    assert i == n;
}
";

/// Related counters in nested loops. Each line ends in `;` or a brace, so it is Toy and C alike.
fn slow_body(declare: &str) -> String {
    let each = |line: &dyn Fn(usize) -> String| (0..28).map(line).collect::<String>();
    let (start, step) =
        (each(&|at| format!("{declare} v{at} = {at};\n")), each(&|at| format!("v{at} += 1;\n")));
    format!("{start}while (v0 < 90) {{ while (v1 < 80) {{ while (v2 < 70) {{\n{step}}}\n{step}}}\n{step}}}\n")
}

fn toy() -> String {
    let slow = format!("fn slow() -> int {{\n{}return 7;\n}}\n", slow_body("var"));
    format!("{slow}fn caller() {{ var r = slow(); assert r == 7; }}\n{EASY}")
}

fn span_of(snapshot: &Snapshot, needle: &str) -> Span {
    let start = snapshot.text().to_string().find(needle).unwrap();
    start..start + needle.len()
}

fn promptly(document: &mut Document) -> Vec<std::sync::Arc<Snapshot>> {
    let first = document.analyser.update_promptly(&document.text, &never()).unwrap();
    [first].into_iter().chain(std::iter::from_fn(|| document.analyser.refine(&never()).unwrap())).collect()
}

fn verdicts(snapshot: &Snapshot) -> Vec<Verdict> {
    snapshot.gutter(0..usize::MAX).into_iter().map(|(_, verdict)| verdict).collect()
}

#[test]
fn other_functions_answer_first() {
    let stages = promptly(&mut Document::new(&toy()));
    let early = stages.iter().find(|own| own.has_results(span_of(own, "i == n"))).unwrap();
    let (slow, call) = (span_of(early, "v2 < 70"), span_of(early, "r == 7"));
    assert!(!early.has_results(slow.clone()) && !early.has_results(call) && early.pending() > 0);
    assert!(hints(early, Density::Loops).iter().any(|hint| hint.label.contains("0 <= i <= n")));
    assert!(early.hover(slow.start, &never()).unwrap().plain.contains("still being analysed"));
    assert_eq!(verdicts(early), [Verdict::Pending, Verdict::Proved]);
    let last = stages.last().unwrap();
    assert_eq!((verdicts(last), last.pending()), (vec![Verdict::Proved; 2], 0));
}

#[test]
fn a_caller_keeps_no_proof_while_its_callee_is_queued() {
    let mut document = Document::new(&toy());
    assert_eq!(document.settled().counts().proved, 2);
    document.replace("return 7", "return 8");
    let stages = promptly(&mut document);
    assert!(stages.iter().all(|snapshot| snapshot.counts().proved == 1));
    assert!(
        hints(&stages[0], Density::Loops)
            .iter()
            .any(|hint| hint.tooltip.as_ref().is_some_and(|own| own.contains("Stale")))
    );
    assert_eq!(verdicts(stages.last().unwrap()), [Verdict::Fails, Verdict::Proved]);

    document.replace("return 8", "return 7");
    assert_eq!(promptly(&mut document)[0].counts().proved, 2, "an undo is answered from the cache");
}

#[test]
fn a_static_function_waits_for_the_calls_that_reach_it() {
    let text = format!(
        "// c\nstatic int tenth(int d) {{ return 10 / d; }}\nint root(void) {{\n{}return tenth(2);\n}}\n",
        slow_body("int")
    );
    let mut document = Document::new(&text);
    let stages = promptly(&mut document);
    assert!(!stages[0].has_results(span_of(&stages[0], "10 / d")));
    assert!(stages.iter().all(|snapshot| diagnostics(snapshot).iter().all(|found| found.code != "division")));
    assert_eq!(verdicts(stages.last().unwrap()), verdicts(&settled(&text).0));

    document.replace("tenth(2)", "tenth(0)");
    let stages = promptly(&mut document);
    assert!(
        stages.iter().all(|snapshot| snapshot.gutter(span_of(snapshot, "10 / d")) != [(1, Verdict::Proved)])
    );
    assert_eq!(verdicts(stages.last().unwrap())[0], Verdict::Fails);
}
