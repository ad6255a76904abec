//! Verdicts on generated programs with pointers agree with GCC's sanitizers, both ways.
//!
//! `HOLDS_MEMORY_PROGRAMS=N` makes it try `N` programs, from the seed `HOLDS_SEED` on.

use std::process::Command;

use holds_engine::{Effort, Outcome};
use holds_generator::c_memory;
use holds_properties::{Program, output_of, settings};

use crate::soundness::variable;

const INPUT: &str = "int __VERIFIER_nondet_int(void) { return 1; }\n";
/// Without `-fno-builtin`, GCC simplifies some calls of the library away.
const FLAGS: &str = "-w -g -fno-builtin -fsanitize=address,undefined -fno-sanitize-recover=all";

/// The line on which a sanitizer or an assertion stops the program.
fn reported_line(text: &str) -> Option<usize> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("program.c"), format!("{text}{INPUT}")).unwrap();
    output_of(
        Command::new("gcc").args(FLAGS.split(' ')).args(["program.c", "-o", "program"]).current_dir(&folder),
    );
    let output = Command::new(folder.path().join("program"))
        .env("ASAN_OPTIONS", "detect_leaks=0:detect_stack_use_after_return=1")
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stderr);
    (!output.status.success()).then(|| {
        let after = report.split("program.c:").nth(1).unwrap_or_else(|| panic!("{report} in\n{text}"));
        after.chars().take_while(char::is_ascii_digit).collect::<String>().parse().unwrap()
    })
}

#[test]
fn verdicts_on_pointers_agree_with_the_sanitizers() {
    let (first, mut faults, mut safe, mut all) = (variable("HOLDS_SEED", 0), 0, 0, 0);
    for seed in first..first + variable("HOLDS_MEMORY_PROGRAMS", 30) {
        let generated = c_memory(seed);
        let context = format!("with seed {seed} in\n{}", generated.text);
        let reported = reported_line(&generated.text);
        assert_eq!(reported.is_some(), generated.has_fault, "{context}");
        let program = Program::c(&generated.text, "gcc");
        let analysed = program.analyse(&settings(""), Effort::Full);
        let mut is_open = false;
        for (name, analysis) in &analysed.analyses {
            for (line, outcome) in program.check_lines(name).into_iter().zip(analysis.outcomes.iter()) {
                // A run that starts in another function has that function's arguments as inputs.
                let fails = matches!(outcome, Outcome::Fails(run) if &*run.entry == "main");
                let is_reported = reported == Some(line);
                assert!(!fails || is_reported || generated.has_input, "line {line} does not fail {context}");
                is_open |= is_reported && !outcome.is_safe();
                safe += usize::from(outcome.is_safe());
                all += 1;
            }
        }
        assert!(is_open || reported.is_none(), "line {reported:?} is called safe {context}");
        faults += usize::from(reported.is_some());
    }
    assert!(faults > 0 && safe * 2 > all, "{faults} faults, and {safe} of {all} checks are safe");
}
