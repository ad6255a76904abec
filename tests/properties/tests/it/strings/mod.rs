//! The ends of C strings: what `auto` proves and refutes, and every domain against runs and against z3.

mod dialect;
mod generator;

use holds_engine::search::{Sampling, sample_runs};
use holds_engine::{Context, Effort, Outcome, Settings, precondition, readable};
use holds_program::interpreter::{Ending, Interpreter, List, Recorded, Value, parse_arguments};
use holds_program::{Cancel, CheckId, Comparison, Cond, Expr, Functions};
use holds_properties::Program;

use crate::soundness::{self, flags, seeds};
use crate::z3::{self, Detail};

/// Each stretch between two rules is a program. A check is proved unless its line says that it fails.
fn cases() -> impl Iterator<Item = Program> {
    include_str!("cases.txt").split("// ----\n").map(dialect::program)
}

#[test]
fn a_run_finds_the_first_zero() {
    let program = dialect::program("fn f(a: [int], o: int) -> int { return first_zero(a, o); }");
    let (function, cancel) = (program.function("f").unwrap(), Cancel::default());
    let no_choices = List::default();
    for (array, from, end) in [
        ("[1, 0, 2, 0]", "-3", 1),
        ("[1, 0, 2, 0]", "1", 1),
        ("[1, 0, 2, 0]", "2", 3),
        ("[1, 0, 2, 0]", "9", 4),
        ("[-1, 5]", "0", 2),
        ("[]", "0", 0),
    ] {
        let arguments = parse_arguments(&function, &[array, from]).unwrap();
        let mut choices = Recorded::from_list(&no_choices);
        let run = Interpreter::new(&program, &cancel).run(&function, &arguments, &mut choices).unwrap();
        let Ending::Returned { results, .. } = run.ending else { panic!("{:?}", run.ending) };
        assert_eq!(results, [Value::Number(end.into())], "{array} from {from}");
    }
}

#[test]
fn cases_are_proved_or_refuted() {
    let mut wrong = Vec::new();
    for program in cases() {
        for (name, analysis) in &program.analyse(&Settings::default(), Effort::Full).analyses {
            for (line, outcome) in program.check_lines(name).into_iter().zip(&analysis.outcomes) {
                let text = program.text.lines().nth(line - 1).unwrap().trim();
                let fails = matches!(outcome, Outcome::Fails(_));
                if !(if text.ends_with("//~ fails") { fails } else { outcome.is_safe() }) {
                    wrong.push(format!("{name}: `{text}` is {outcome:?}"));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn facts_hold_on_runs_of_the_cases() {
    assert!(cases().map(|program| soundness::check(&program, "", Effort::Full, 0)).sum::<usize>() > 1000);
}

#[test]
fn facts_hold_on_runs_of_generated_programs() {
    let check = |seed: u64| {
        let program = dialect::program(&generator::text(seed));
        match seed % 15 {
            0 => soundness::check(&program, "", Effort::Full, seed),
            _ => soundness::check(&program, &flags(11 * seed), Effort::Quick, seed),
        }
    };
    assert!(seeds(12).map(check).sum::<usize>() > 1000);
}

fn confirm(program: &Program, flags: &str, effort: Effort, detail: Detail) -> usize {
    let verdicts = z3::check(&z3::certificate(program, flags, effort, detail));
    let is_confirmed = verdicts.refuted.is_empty() && verdicts.unknown_linear.is_empty();
    assert!(is_confirmed, "{verdicts:?} with `{flags}` in\n{}", program.text);
    verdicts.confirmed
}

#[test]
fn certificates_of_the_cases_are_confirmed() {
    assert!(cases().map(|program| confirm(&program, "", Effort::Full, Detail::Sliced)).sum::<usize>() > 100);
}

#[test]
fn certificates_of_generated_programs_are_confirmed() {
    let check = |seed: u64| {
        let detail = if seed.is_multiple_of(2) { Detail::Sliced } else { Detail::Unsliced };
        confirm(&dialect::program(&generator::text(seed)), &flags(11 * seed), Effort::Quick, detail)
    };
    assert!(seeds(30).map(check).sum::<usize>() > 50);
}

#[test]
fn random_arguments_are_mended_to_be_strings() {
    let program = dialect::program(
        "fn f(s: [int], d: [int], o: int)
             requires 0 <= o && first_zero(s, o) < len(s) && first_zero(s, o) - o == 5 && first_zero(d, 0) < len(d) {}",
    );
    let (function, sampling) = (program.function("f").unwrap(), Sampling { seed: 1, runs: 100, steps: 300 });
    let samples = sample_runs(&function, &program, sampling, &Cancel::default(), &mut |_, _| {}).unwrap();
    let returned = samples.iter().filter(|sample| matches!(sample.run.ending, Ending::Returned { .. }));
    assert!(returned.count() >= 80);
}

#[test]
fn what_holds_of_every_string_is_not_shown() {
    let program = dialect::program("fn f(s: [int]) -> int { return first_zero(s, 0); }");
    let function = program.function("f").unwrap();
    let array = function.array_ids().next().unwrap();
    let (end, length) = (Expr::first_zero(array, Expr::int(0)), Expr::Var(function.array(array).length));
    let bounds = [(Expr::int(0), end.clone()), (end, length)];
    let facts = bounds.map(|(low, high)| Cond::compare(Comparison::Le, low, high));
    assert_eq!(readable::simplify(&function, &facts), []);
}

#[test]
fn a_walk_along_a_string_is_offered_its_precondition() {
    for text in [
        "fn f(s: [int]) { var p = 0; while s[p] != 0 { p += 1; } }",
        "fn f(s: [int], o: int) { var p = o; while s[p] != 0 { p += 1; } }",
        "fn f(s: [int], o: int) { g(s, o + 1); } fn g(s: [int], o: int) requires first_zero(s, o) < len(s) {}",
    ] {
        let (program, settings, cancel) = (dialect::program(text), &Settings::default(), &Cancel::default());
        let analysed = program.analyse(settings, Effort::Full);
        let context = Context { callees: &analysed, settings, effort: Effort::Full, cancel };
        let offer = precondition::infer(&analysed.analyses["f"], CheckId(0), context).unwrap();
        let mut speaks_of_the_end = false;
        Cond::and(offer.expect(text).conditions)
            .walk(&mut |part| speaks_of_the_end |= matches!(part, Expr::FirstZero(..)));
        assert!(speaks_of_the_end, "{text}");
    }
}
