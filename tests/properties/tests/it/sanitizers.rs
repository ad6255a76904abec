//! The interpreter, on lowered C, agrees with compilers and their sanitizers on generated programs.
//!
//! Replay and certificates both trust the lowering, so this is its test from outside. A run that passes every check
//! must give the same result when compiled, and one that fails a check must be stopped on the same line.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::process::Command;

use holds_generator::c_program;
use holds_program::interpreter::{Ending, Interpreter, Random, Value};
use holds_program::{Cancel, Functions};
use holds_properties::{Program, clang, output_of};

const RUNS: u64 = 6;

/// Replays the interpreter's choices, and prints how each run ends.
const HARNESS: &str = r#"
int printf(const char *, ...), fflush(void *), fork(void), wait(int *);
void exit(int);
static const long long *choices;
#define __VERIFIER_nondet_int() ((int)*choices++)
#define __VERIFIER_nondet_uint() ((unsigned)*choices++)
#define __VERIFIER_nondet_char() ((char)*choices++)
#define __VERIFIER_nondet_uchar() ((unsigned char)*choices++)
#define __VERIFIER_nondet_bool() ((_Bool)*choices++)
#define assert(holds) ((holds) ? (void)0 : (printf("assert@%d\n", __LINE__), exit(0)))
static void run(int (*program)(void), const long long *given) {
    int status = -1;
    choices = given;
    if (fork() == 0) printf("%d\n", program()), exit(0);
    wait(&status);
    if (status != 0) printf("trap\n"), fflush(0);
}
"#;

/// Stands in for the sanitizer's library, and names the kinds of check that each report can stand for.
const HANDLERS: &str = r#"
int printf(const char *, ...);
void exit(int);
struct place { const char *file; unsigned line; };
#define HANDLE(name, kinds) \
    void __ubsan_handle_##name(struct place *at) { printf(kinds "@%u\n", at->line), exit(0); }
HANDLE(add_overflow, "overflow")
HANDLE(sub_overflow, "overflow")
HANDLE(mul_overflow, "overflow")
HANDLE(negate_overflow, "overflow")
HANDLE(divrem_overflow, "division,overflow")
HANDLE(shift_out_of_bounds, "shift,overflow")
HANDLE(out_of_bounds, "index")
HANDLE(invalid_builtin, "requires")
"#;

struct Run {
    seed: u64,
    choices: String,
    /// The result, or the kind and the line of the check that fails.
    ending: Result<String, (&'static str, usize)>,
}

fn interpret(seed: u64, command: &str) -> Vec<Run> {
    let text = c_program(seed);
    let (program, cancel) = (Program::c(&text, command), Cancel::default());
    let notes: Vec<_> = program.items.iter().flat_map(|item| &item.lowered.problems).collect();
    assert!(notes.is_empty(), "{notes:?} in\n{text}");
    let (main, mut interpreter) = (program.function("main").unwrap(), Interpreter::new(&program, &cancel));
    let run = |number| {
        let run = interpreter.run(&main, &[], &mut Random::new(seed * RUNS + number, Vec::new())).unwrap();
        let ending = match run.ending {
            Ending::Returned { results, .. } => Ok(results[0].to_string()),
            Ending::Failed(failure) => {
                let (function, check) = (&failure.function, failure.check.index());
                Err((
                    program.function(function).unwrap().checks[check].name(),
                    program.check_lines(function)[check],
                ))
            }
            ending => panic!("{ending:?} with `{command}` in\n{text}"),
        };
        Run { seed, choices: run.choices.iter().map(Value::to_string).collect::<Vec<_>>().join(", "), ending }
    };
    (0..RUNS).map(run).collect()
}

/// One line for each run.
fn compile_and_run(runs: &[Run], command: &str) -> Vec<String> {
    let (mut source, mut calls) = (HARNESS.to_owned(), String::new());
    for own in runs.chunk_by(|a, b| a.seed == b.seed) {
        let seed = own[0].seed;
        _ = write!(source, "#define main main{seed}\n#line 1\n{}#undef main\n", c_program(seed));
        own.iter().for_each(|run| _ = writeln!(calls, "run(main{seed}, (long long[]){{{}}});", run.choices));
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("all.c"), format!("{source}int main(void) {{\n{calls}}}\n")).unwrap();
    std::fs::write(folder.path().join("handlers.c"), HANDLERS).unwrap();
    let run = |line: String| {
        let mut words = line.split_whitespace();
        output_of(Command::new(words.next().unwrap()).args(words).current_dir(&folder))
    };
    let overflow = if command.contains("-fwrapv") { "" } else { "signed-integer-overflow," };
    run(format!("{command} -w -c -fsanitize={overflow}shift,integer-divide-by-zero,bounds,builtin all.c"));
    run(format!("gcc -w {} all.o handlers.c -o all", if command.contains("-m32") { "-m32" } else { "" }));
    output_of(&mut Command::new(folder.path().join("all"))).lines().map(String::from).collect()
}

/// `HOLDS_C_PROGRAMS` asks for more programs.
fn compare(first_seed: u64, flags: &str) {
    let count = std::env::var("HOLDS_C_PROGRAMS").map_or(60, |count| count.parse().unwrap());
    for compiler in ["gcc".into(), clang()] {
        let command = format!("{compiler} {flags}");
        let runs: Vec<Run> =
            (first_seed..first_seed + count).flat_map(|seed| interpret(seed, &command)).collect();
        let printed = compile_and_run(&runs, &command);
        assert_eq!(printed.len(), runs.len());
        // For each kind: the runs that fail it, and those of them on which the sanitizer says just that.
        let mut failures = BTreeMap::<_, (usize, usize)>::new();
        for (printed, Run { seed, choices, ending }) in printed.iter().zip(&runs) {
            let context = || format!("`{command}` on the choices {choices} in\n{}", c_program(*seed));
            let &Err((kind, line)) = ending else {
                assert_eq!(Ok(printed), ending.as_ref(), "{}", context());
                continue;
            };
            let kinds = printed.strip_suffix(&format!("@{line}"));
            // GCC simplifies some faults away before its sanitizer sees them. Clang leaves them all.
            let may_be_missed =
                compiler == "gcc" && kind != "assert" || printed == "trap" && kind == "overflow";
            assert!(kinds.is_some() || may_be_missed, "{kind}@{line}, but {printed} with {}", context());
            let (all, confirmed) = failures.entry(kind).or_default();
            *all += 1;
            *confirmed += usize::from(kinds.is_some_and(|kinds| kinds.contains(kind)));
        }
        let (failed, confirmed) = failures.values().fold((0, 0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
        assert!(failed < runs.len() * 3 / 4, "`{command}`: {failed} of {} runs fail", runs.len());
        assert!(confirmed * 10 >= failed * 7, "`{command}`: {failures:?}");
        let kinds = ["assert", "division", "index", "shift", "requires", "overflow"];
        for kind in kinds.into_iter().filter(|kind| *kind != "overflow" || !flags.contains("-fwrapv")) {
            let is_seen = failures.get(kind).is_some_and(|(_, own)| *own > 0 || compiler == "gcc");
            assert!(is_seen, "`{command}`: {kind} in {failures:?}");
        }
    }
}

#[test]
fn with_no_flags() {
    compare(0, "");
}

#[test]
fn on_32_bits() {
    compare(100_000, "-m32");
}

#[test]
fn with_the_types_of_arm() {
    compare(200_000, "-m32 -funsigned-char -fshort-enums -malign-double");
}

#[test]
fn with_wrapping_and_packing() {
    compare(300_000, "-fwrapv -fshort-wchar -fpack-struct=2");
}
