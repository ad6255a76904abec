//! The interpreter on source programs.

use holds_engine::search::{Sampling, sample_runs};
use holds_generator::toy_program;
use holds_program::interpreter::{
    Ending, Interpreter, Limit, Limits, List, Recorded, Value, parse_arguments,
};
use holds_program::{Cancel, Comparison, Cond, Expr, Functions, Slice};
use holds_properties::Program;

/// Runs `f`.
fn run(text: &str, arguments: &[&str], choices: &str) -> Ending {
    let (program, cancel) = (Program::toy(text), Cancel::default());
    let function = program.function("f").unwrap();
    let mut interpreter = Interpreter::new(&program, &cancel);
    interpreter.limits = Limits { steps: 2_000_000, depth: 50_000, digits: 1000 };
    let (arguments, choices) =
        (parse_arguments(&function, arguments).unwrap(), List::parse(choices).unwrap());
    interpreter.run(&function, &arguments, &mut Recorded::from_list(&choices)).unwrap().ending
}

/// The results, then the arrays.
fn returned(text: &str, arguments: &[&str]) -> String {
    match run(text, arguments, "") {
        Ending::Returned { results, arrays } => {
            results.iter().chain(&arrays).map(Value::to_string).collect::<Vec<_>>().join(" ")
        }
        ending => panic!("{ending:?}"),
    }
}

#[test]
fn arrays_are_shared_with_callees_and_may_be_huge() {
    let text = "fn put(a: [int], i: int) { a[i] = 7; }
        fn f(a: [int]) -> int {
            var b = array(1_000_000_000_000, 1);
            put(b, 999_999_999_999);
            assert 1 <= b[..] <= 7 && b[..5] <= b[5..];
            put(a, 100);
            var sum = 0;
            for i in 0..len(b) { sum += b[i]; }
            return sum;
        }";
    assert_eq!(returned(text, &["[0; 1000000000000]"]), "1000000000006 [0; 100, 7, 0; 999999999899]");
}

#[test]
fn a_call_without_choices_is_computed_once() {
    let text = "fn f(n: int) -> int { if n < 2 { return n; } return f(n - 1) + f(n - 2); }";
    assert_eq!(returned(text, &["90"]), "2880067194370816120");
}

#[test]
fn each_limit_is_named() {
    let reached = |text, limit| assert_eq!(run(text, &[], ""), Ending::LimitReached(limit));
    reached("fn f() { while true {} }", Limit::Steps);
    reached("fn f() { var x = 1; while !any { x += 1; } }", Limit::Steps);
    reached("fn f() { f(); }", Limit::Depth);
    reached("fn f() { var x = 2; for i in 0..80 { x *= x; } }", Limit::Digits);
}

#[test]
fn a_failure_has_its_calls_and_operands() {
    let text = "fn g(a: [int], n: int) { assert a[..] < n; } fn f(a: [int]) { g(a, rand(0, 9)); }";
    let Ending::Failed(failure) = run(text, &["[1, 8, 9]"], "5") else { panic!("no failure") };
    assert_eq!((&*failure.function, &*failure.stack[0].0, failure.stack.len()), ("g", "f", 1));
    assert_eq!(failure.operands.iter().map(|(_, value)| value.to_string()).collect::<Vec<_>>(), ["8", "5"]);
    let Ending::InvalidChoice { index: 0, expected } = run(text, &["[]"], "10") else {
        panic!("10 was allowed")
    };
    assert_eq!(expected.to_string(), "an integer from 0 to 9");
}

#[test]
fn a_broken_contract_differs_from_a_false_assumption() {
    let text = "fn f(n: int) requires n > 0 { assume n > 1; }";
    assert!(matches!(run(text, &["0"], ""), Ending::AssumptionFalse { in_requires: true, .. }));
    assert!(matches!(run(text, &["1"], ""), Ending::AssumptionFalse { in_requires: false, .. }));
}

/// A sampled run was observed, and so made step by step; its replay leaps and remembers calls.
#[test]
fn generated_programs_get_far_and_replay_alike() {
    let (cancel, mut runs, mut returns) = (Cancel::default(), 0, 0);
    for seed in 0..300 {
        let program = Program::toy(&toy_program(seed));
        let mut interpreter = Interpreter::new(&program, &cancel);
        for function in program.functions() {
            let sampling = Sampling { seed, runs: 4, steps: 3000 };
            for sample in sample_runs(function, &program, sampling, &cancel, &mut |_, _| {}).unwrap() {
                runs += 1;
                returns += usize::from(matches!(sample.run.ending, Ending::Returned { .. }));
                if !matches!(sample.run.ending, Ending::LimitReached(_)) {
                    let replay =
                        interpreter.run(function, &sample.arguments, &mut Recorded::new(&sample.run.choices));
                    assert_eq!(replay.unwrap().ending, sample.run.ending, "seed {seed}");
                }
            }
        }
    }
    assert!(runs > 1500 && 2 * returns > runs, "{returns} of {runs} runs returned");
}

#[test]
fn an_observer_does_not_search_a_huge_array() {
    let program =
        Program::toy("fn f() { var a = array(100_000, 1); var b = array(100_000, 0); assume len(a) > 0; }");
    let function = program.function("f").unwrap();
    let [a, b] = [0, 1].map(|at| function.array_ids().nth(at).unwrap());
    let [left, right] = [a, b].map(|array| Expr::element(array, Expr::Position(0)));
    let claim =
        Cond::all(Slice { array: a, low: None, high: None }, Cond::compare(Comparison::Gt, left, right));
    let (cancel, mut last) = (Cancel::default(), Some(false));
    let mut interpreter = Interpreter::new(&program, &cancel);
    interpreter
        .observe(&function, &[], &mut Recorded::new(&[]), &mut |frame| last = frame.test(&claim))
        .unwrap();
    assert_eq!(last, None);
}
