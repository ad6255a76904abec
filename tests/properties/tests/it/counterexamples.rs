//! The search for counterexamples, and the exhaustive search that shows there is none.

use std::path::Path;
use std::sync::Arc;

use holds_engine::search::{Guide, Sampling, exhaust, refute, sample_runs};
use holds_engine::{Counterexample, Effort, Origin};
use holds_frontend::c;
use holds_generator::toy_program;
use holds_program::interpreter::{Ending, Interpreter, List, Recorded, Value};
use holds_program::{Cancel, CheckId, Cond, Function, Functions};
use holds_properties::Program;

fn checks(function: &Function) -> Vec<Origin<CheckId>> {
    (0..function.checks.len())
        .map(|id| Origin { function: function.name.clone(), id: CheckId::new(id) })
        .collect()
}

fn c_program(text: &str) -> Program {
    Program::new(text, c::lower(text, c::Options::default()))
}

/// The checks, in any function, that stand on a line marked as failing.
fn marked(program: &Program) -> Vec<(usize, Origin<CheckId>)> {
    let lines: Vec<_> = program.text.lines().collect();
    let all = program
        .functions()
        .flat_map(|function| program.check_lines(&function.name).into_iter().zip(checks(function)));
    all.filter(|(line, _)| lines[line - 1].contains("//~ fails")).collect()
}

/// Searches, and replays each counterexample from its printed form.
fn search(
    program: &Program,
    entry: &Arc<Function>,
    targets: &[Origin<CheckId>],
    effort: Effort,
) -> Vec<Counterexample> {
    let cancel = Cancel::default();
    let found = refute(entry, targets, program, effort, None, &cancel).unwrap();
    for (target, found) in &found {
        let texts: Vec<_> = found.arguments.iter().map(|(_, value)| value.to_string()).collect();
        let arguments = holds_program::interpreter::parse_arguments(entry, &texts).unwrap();
        let choices = List::parse(&found.choices.iter().cloned().collect::<List>().to_string()).unwrap();
        let run =
            Interpreter::new(program, &cancel).run(entry, &arguments, &mut Recorded::from_list(&choices));
        assert_eq!(run.unwrap().ending, Ending::Failed(found.failure.clone()));
        assert_eq!((&found.failure.function, found.failure.check), (&target.function, target.id));
    }
    found.into_iter().map(|(_, found)| found).collect()
}

/// The marked lines that no search refutes. It starts in the line's own function.
fn missed(program: &Program) -> Vec<String> {
    let marked = marked(program);
    let mut missed = Vec::new();
    for on_line in marked.chunk_by(|a, b| a.0 == b.0) {
        let entry = program.function(&on_line[0].1.function).unwrap();
        let targets: Vec<_> = on_line.iter().map(|(_, target)| target.clone()).collect();
        if !targets.chunks(1).rev().any(|target| !search(program, &entry, target, Effort::Full).is_empty()) {
            missed.push(format!("{}, line {}", entry.name, on_line[0].0));
        }
    }
    missed
}

/// The counterexample to the last check of `f`: its arguments, and after a bar its choices.
fn smallest(text: &str, effort: Effort) -> String {
    let program = Program::toy(text);
    let entry = program.function("f").unwrap();
    let found =
        search(&program, &entry, &checks(&entry)[entry.checks.len() - 1..], effort).pop().expect(text);
    let arguments: Vec<_> = found.arguments.iter().map(|(_, value)| value.to_string()).collect();
    format!("{} | {}", arguments.join(" "), found.choices.into_iter().collect::<List>()).trim().to_owned()
}

#[test]
fn the_failing_cases_are_refuted() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cases");
    let mut marks = 0;
    for folder in ["core", "arrays", "domains", "views", "preconditions"] {
        for file in cases.join(folder).read_dir().unwrap() {
            let program = Program::toy(&std::fs::read_to_string(file.unwrap().path()).unwrap());
            marks += marked(&program).len();
            assert_eq!(missed(&program), [""; 0]);
        }
    }
    assert!(marks > 40);
}

#[test]
fn failures_that_chance_would_miss_are_found() {
    assert_eq!(missed(&Program::toy(include_str!("counterexamples/hard.toy"))), [""; 0]);
}

#[test]
fn machine_arithmetic_and_long_loops_are_searched() {
    let program = c_program(include_str!("counterexamples/hard.c"));
    assert!(marked(&program).len() >= 9);
    assert_eq!(missed(&program), [""; 0]);
}

#[test]
fn counterexamples_are_small() {
    let quick = |text| smallest(text, Effort::Quick);
    assert_eq!(quick("fn f(x: int, y: int) { assert x < 1000; }"), "1000 0 |");
    assert_eq!(quick("fn f(a: [int]) { assert a[..] < 3; }"), "[3] |");
    assert_eq!(quick("fn f(x: real) requires 0 < x < 1 { assert false; }"), "1/2 |");
    assert_eq!(quick("fn f() { var n = 0; while any { n += 1; } assert n < 2; }"), "| true, true, false");
    let long = "fn f() { var n = 0; while any { n += 2; } assert n != 5000; }";
    assert_eq!(smallest(long, Effort::Full), "| true; 2500");
}

#[test]
fn the_quick_search_meets_equalities_in_the_contract() {
    let text = "fn f(a: [int], b: [int], n: int, m: int)
        requires len(a) == n * m && len(b) == len(a) + 40 && n >= 2 && m == 3 * n + 1 && 1 <= a[..] <= m
        { assert false; }";
    assert!(smallest(text, Effort::Quick).ends_with("|"));
}

#[test]
fn only_the_first_failure_of_a_valid_run_counts() {
    let program = Program::toy("fn f(x: int) requires x != 0 { assert x != 1; assert x != 1 && x != 0; }");
    let entry = program.function("f").unwrap();
    assert_eq!(search(&program, &entry, &checks(&entry)[1..], Effort::Full), []);
}

#[test]
fn the_guide_rules_paths_out() {
    let program = Program::toy("fn f(x: int, y: int) { assert 7 * x + y != 864192 || x - y != 8; }");
    let entry = program.function("f").unwrap();
    let count = |guide: Guide| {
        refute(&entry, &checks(&entry), &program, Effort::Full, Some(guide), &Cancel::default())
            .unwrap()
            .len()
    };
    assert_eq!((count(&|_| Vec::new()), count(&|_| vec![Cond::Const(false)])), (1, 0));
}

#[test]
fn exhaustion_needs_every_path() {
    let safe = |text: &str| {
        let program = Program::toy(text);
        let safe = exhaust(&program.function("f").unwrap(), &program, &Cancel::default()).unwrap();
        safe.into_iter().filter(|check| &*check.function == "f").map(|check| check.id.0).collect::<Vec<_>>()
    };
    let fibo = "fn fibo(n: int) -> int { if n < 2 { return n; } return fibo(n - 1) + fibo(n - 2); }";
    assert_eq!(safe(&format!("{fibo} fn f() {{ assert fibo(25) == 75025; assert false; }}")), [0]);
    assert_eq!(
        safe(&format!(
            "{fibo} fn f(n: int) requires 0 <= n <= 30 {{ assert fibo(n) != 100; assert fibo(n) != 6765; }}"
        )),
        [0]
    );
    assert_eq!(
        safe("fn f(n: int) requires 0 < n < 9 { var p = 1; for i in 0..n { p *= 2; } assert p != 48; }"),
        [0]
    );
    assert_eq!(safe("fn f(n: int) { var p = 1; for i in 0..n { p *= 2; } assert p != 48; }"), [0; 0]);
}

#[test]
fn no_run_breaks_a_check_that_exhaustion_calls_safe() {
    let (cancel, mut claims) = (Cancel::default(), 0);
    for seed in 0..60 {
        let program = Program::toy(&toy_program(seed));
        for entry in program.functions() {
            let safe = exhaust(entry, &program, &cancel).unwrap();
            claims += safe.len();
            let sampling = Sampling { seed, runs: if safe.is_empty() { 0 } else { 200 }, steps: 3000 };
            for sample in sample_runs(entry, &program, sampling, &cancel, &mut |_, _| {}).unwrap() {
                if let Ending::Failed(failure) = sample.run.ending {
                    let broken = Origin { function: failure.function, id: failure.check };
                    assert!(!safe.contains(&broken), "seed {seed}: {broken:?} on {:?}", sample.arguments);
                }
            }
        }
    }
    assert!(claims > 100, "only {claims} checks were settled");
}

fn c_expression(random: &mut fastrand::Rng, depth: u8) -> String {
    let Some(depth) = depth.checked_sub(1) else {
        return ["a", "a", "b", "b", "3", "-2", "5u", "cells[b & 3]"][random.usize(..8)].to_owned();
    };
    let right_depth = random.u8(..=depth);
    let (left, right) = (c_expression(random, depth), c_expression(random, right_depth));
    let cast = ["", "", "", "(unsigned char)", "(signed char)", "(unsigned)"][random.usize(..6)];
    let operator = ["+", "-", "*", "*", "/", "%", "&", "|", "^", "<<", ">>", "<"][random.usize(..12)];
    format!("{cast}({left} {operator} {right})")
}

#[test]
fn exhaustion_agrees_with_trying_every_input() {
    let (cancel, mut covered) = (Cancel::default(), 0);
    for seed in 0..150 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let text = format!(
            "void f(int a, int b) {{
                if (a < -5 || a > 5 || b < -3 || b > 6) return;
                int cells[4] = {{7, -1, 0, 2}};
                cells[a & 3] = b;
                long value = {};
                assert(value != {});
                assert(value < {});
            }}",
            c_expression(random, 2),
            random.i32(-4..9),
            random.i32(0..40)
        );
        let program = c_program(&text);
        let entry = program.function("f").unwrap();
        let (mut interpreter, mut unbroken) = (Interpreter::new(&program, &cancel), checks(&entry));
        for inputs in (-6..=6).flat_map(|a| (-4..=7).map(move |b| [a, b])) {
            let arguments = inputs.map(|input: i32| Value::Number(input.into()));
            if let Ending::Failed(failure) =
                interpreter.run(&entry, &arguments, &mut Recorded::new(&[])).unwrap().ending
            {
                unbroken.retain(|check| check.id != failure.check);
            }
        }
        let safe = exhaust(&entry, &program, &cancel).unwrap();
        assert!(safe.is_empty() || safe == unbroken, "{safe:?} in {text}");
        covered += usize::from(!safe.is_empty());
    }
    assert!(covered > 100, "only {covered} functions were covered");
}
