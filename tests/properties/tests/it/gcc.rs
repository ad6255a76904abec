//! The interpreter, on lowered C, agrees with gcc on generated programs.

use std::fmt::Write;
use std::process::Command;

use holds_frontend::c;
use holds_generator::c_program;
use holds_program::interpreter::{Ending, Interpreter, Random, Value};
use holds_program::{Cancel, CheckKind, Functions};
use holds_properties::Program;

const RUNS: u64 = 6;

/// Replays the interpreter's choices, and prints how each run ends.
const HARNESS: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
static const long long *choices;
#define __VERIFIER_nondet_int() ((int)*choices++)
#define __VERIFIER_nondet_uint() ((unsigned)*choices++)
#define __VERIFIER_nondet_char() ((char)*choices++)
#define __VERIFIER_nondet_uchar() ((unsigned char)*choices++)
#define __VERIFIER_nondet_bool() ((_Bool)*choices++)
#define assert(holds) ((holds) ? (void)0 : (puts("assert"), exit(0)))
static void run(int (*program)(void), const long long *given) {
    int status = 0;
    choices = given;
    if (fork() == 0) printf("%d\n", program()), exit(0);
    wait(&status);
    if (status != 0) puts("undefined"), fflush(stdout);
}
"#;

/// The choices of each run that has defined behaviour, with what it should print.
fn runs(text: &str, seed: u64) -> Vec<(Vec<Value>, String)> {
    let (program, cancel) = (Program::new(text, c::lower(text, c::Options::default())), Cancel::default());
    let notes: Vec<_> = program.items.iter().flat_map(|item| &item.lowered.problems).collect();
    assert!(notes.is_empty(), "{notes:?} in\n{text}");
    let (main, mut interpreter) = (program.function("main").unwrap(), Interpreter::new(&program, &cancel));
    let run = |number| {
        let run = interpreter.run(&main, &[], &mut Random::new(seed * RUNS + number, Vec::new())).unwrap();
        let printed = match run.ending {
            Ending::Returned { results, .. } => results[0].to_string(),
            Ending::Failed(failure) => {
                let kind = program.function(&failure.function).unwrap().checks[failure.check.index()];
                (kind == CheckKind::Assert).then(|| "assert".into())?
            }
            ending => panic!("{ending:?} in\n{text}"),
        };
        Some((run.choices, printed))
    };
    (0..RUNS).filter_map(run).collect()
}

/// Undefined behaviour that no check caught shows as `undefined`.
fn compile_and_run(source: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let [file, binary] = ["all.c", "all"].map(|name| folder.path().join(name));
    std::fs::write(&file, source).unwrap();
    let flags = ["-w", "-fsigned-char", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error", "-o"];
    let compiled = Command::new("gcc").args(flags).args([&binary, &file]).output().expect("gcc is installed");
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    String::from_utf8(Command::new(binary).output().unwrap().stdout).unwrap()
}

/// `HOLDS_C_PROGRAMS` asks for more of them.
#[test]
fn generated_programs_run_as_they_do_under_gcc() {
    let count = std::env::var("HOLDS_C_PROGRAMS").map_or(50, |count| count.parse().unwrap());
    let (mut source, mut calls, mut expected) = (HARNESS.to_owned(), String::new(), Vec::new());
    for seed in 0..count {
        let text = c_program(seed);
        _ = write!(source, "#define main main{seed}\n{text}#undef main\n");
        for (choices, printed) in runs(&text, seed) {
            let choices: Vec<_> = choices.iter().map(Value::to_string).collect();
            _ = writeln!(calls, "run(main{seed}, (long long[]){{{}}});", choices.join(", "));
            expected.push((seed, choices, printed));
        }
    }
    let output = compile_and_run(&format!("{source}int main(void) {{\n{calls}}}\n"));
    assert_eq!(output.lines().count(), expected.len());
    assert!(expected.len() as u64 > count * RUNS / 2, "only {} runs were defined", expected.len());
    for (printed, (seed, choices, wanted)) in output.lines().zip(expected) {
        assert_eq!(printed, wanted, "on the choices {choices:?} in\n{}", c_program(seed));
    }
}
