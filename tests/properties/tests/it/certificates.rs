//! z3 confirms the certificates of all cases and examples, and rejects forged ones.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use holds_engine::{Effort, slice};
use holds_frontend::c;
use holds_program::{Cancel, CheckId};
use holds_properties::{Program, settings};

use crate::soundness::{flags, variable};
use crate::z3::{self, Detail, Verdicts};

fn sources(folder: &str) -> Vec<(PathBuf, Program)> {
    let (mut pending, mut files) =
        (vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder)], Vec::new());
    while let Some(path) = pending.pop() {
        let text = || String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        match path.extension().and_then(|extension| extension.to_str()) {
            _ if path.is_dir() => pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path())),
            Some("toy") => files.push((path.clone(), Program::toy(&text()))),
            Some("c") => {
                files.push((path.clone(), Program::new(&text(), c::lower(&text(), c::Options::default()))))
            }
            _ => {}
        }
    }
    assert!(!files.is_empty(), "no programs in {folder}");
    files.sort_by(|(a, _), (b, _)| a.cmp(b));
    files
}

/// Collects z3's answers, and fails on any that is neither `unsat` nor `unknown` on a non-linear condition.
#[derive(Default)]
struct Tally {
    confirmed: usize,
    unknown: Vec<String>,
    faults: Vec<String>,
}

impl Tally {
    fn add(&mut self, what: &str, program: &Program, flags: &str, detail: Detail) {
        let climbs = flags.is_empty() || flags.contains("auto") || flags.contains("backward");
        // Otherwise, full effort adds only a longer search for counterexamples.
        let effort = if climbs { Effort::Full } else { Effort::Quick };
        let script = z3::certificate(program, flags, effort, detail);
        let Verdicts { confirmed, refuted, unknown_linear, unknown_nonlinear } = z3::check(&script);
        let place = |label: &str| format!("{what} {flags} ({detail:?}): {label}");
        self.confirmed += confirmed;
        self.unknown.extend(unknown_nonlinear.iter().map(|label| place(label)));
        self.faults.extend(refuted.iter().map(|label| place(label) + " is refuted"));
        self.faults.extend(unknown_linear.iter().map(|label| place(label) + " is unknown"));
        self.faults.extend(script.lines().filter(|line| line.contains("not certified")).map(place));
    }

    fn finish(self, what: &str) {
        let unknown: String = self.unknown.iter().map(|label| format!("  {label}\n")).collect();
        let report = format!(
            "{what}: z3 confirmed {} conditions; unknown on {} non-linear ones\n{unknown}",
            self.confirmed,
            self.unknown.len()
        );
        // Not through `eprint!`, which the test harness would hide.
        std::io::stderr().write_all(report.as_bytes()).unwrap();
        assert!(self.faults.is_empty(), "{:#?}", self.faults);
        assert!(self.confirmed > 20 * self.unknown.len());
    }
}

fn confirm(folder: &str) {
    let mut tally = Tally::default();
    for (path, program) in sources(folder) {
        let marked = program.text.lines().filter_map(|line| Some(line.split_once("//~ proved")?.1.trim()));
        for flags in marked.chain([""]).collect::<BTreeSet<_>>() {
            tally.add(&path.file_name().unwrap().to_string_lossy(), &program, flags, Detail::Sliced);
        }
    }
    tally.finish(folder);
}

#[test]
fn cases_are_confirmed() {
    confirm("tests/cases");
}

#[test]
fn examples_are_confirmed() {
    confirm("examples");
}

/// A sliced certificate says that the facts that were kept are inductive and prove the checks.
#[test]
fn slices_of_generated_programs_are_confirmed_in_every_domain() {
    let mut tally = Tally::default();
    let first = variable("HOLDS_SEED", 0);
    for step in first..first + variable("HOLDS_PROGRAMS", 30) {
        // Spread out, so that few programs meet many techniques.
        let seed = 11 * step;
        let detail = [Detail::Outline, Detail::Sliced, Detail::Unsliced][step as usize % 5 / 2];
        tally.add(
            &format!("seed {seed}"),
            &Program::toy(&holds_generator::toy_program(seed)),
            &flags(seed),
            detail,
        );
    }
    tally.finish("generated programs");
}

#[test]
fn slicing_removes_most_facts_and_most_of_the_script() {
    for (path, program) in sources("tests/cases/proofs") {
        let analysed = program.analyse(&settings("--domain zone"), Effort::Quick);
        let (mut total, mut needed) = (0, 0);
        for analysis in analysed.analyses.values() {
            let checks: Vec<CheckId> = (0..analysis.outcomes.len()).map(CheckId::new).collect();
            for sliced in slice::slice(analysis, &checks, &Cancel::default()).unwrap() {
                (total, needed) = (total + sliced.facts_total(), needed + sliced.facts_needed());
            }
        }
        let [short, outline, long] = [Detail::Sliced, Detail::Outline, Detail::Unsliced].map(|detail| {
            let script = z3::certificate(&program, "--domain zone", Effort::Quick, detail);
            assert_eq!(z3::check(&script).confirmed, script.matches("(check-sat)").count());
            script.len()
        });
        println!(
            "{}: {needed} of {total} facts, {short} of {long} bytes, {outline} with every point",
            path.file_name().unwrap().display()
        );
        assert!(100 * needed <= 38 * total && 100 * short <= 48 * long);
    }
}

const COUNTER: &str = "
fn twice(n: int) -> int { return 2 * n; }
fn count(a: [int]) {
    var i = 0;
    while i < len(a) {
        a[i] = 1 / (twice(i) + 7);
        i += 1;
    }
    assert i > 3;
}";

/// The labels of the conditions that fail once `from` is replaced in the certificate.
fn refuted_after(from: &str, to: &str) -> Vec<String> {
    let script = z3::certificate(&Program::toy(COUNTER), "", Effort::Quick, Detail::Sliced);
    assert!(script.contains(from), "{script}");
    assert!(script.contains("; line 9: assert in count: not proved"), "{script}");
    assert_eq!(z3::check(&script).refuted, [""; 0]);
    z3::check(&script.replace(from, to)).refuted
}

#[test]
fn a_tampered_invariant_is_rejected() {
    let refuted = refuted_after(
        "(define-fun inv!0 () Bool ",
        "(define-fun inv!0 () Bool true) (define-fun unused () Bool ",
    );
    assert!(refuted.contains(&"count, line 6: index".to_owned()), "{refuted:?}");
    let refuted = refuted_after("(<= 0 i@", "(<= 1 i@");
    assert!(refuted.iter().any(|label| label.starts_with("count, line 5")), "{refuted:?}");
}

#[test]
fn a_tampered_program_is_rejected() {
    assert!(refuted_after("Int (+ i@2 1)", "Int (- i@2 1)").iter().any(|label| label.starts_with("count")));
    assert!(refuted_after("Int (* 2 n@0)", "Int (* 3 n@0)").iter().any(|label| label.starts_with("twice")));
}

#[test]
fn names_stay_names() {
    let text = "fn größe(select: int, and: [int], ψ: real) requires select > 0 && ψ > 0 {
        var at = select / 2;
        assert at + len(and) + ψ > 0;
    }";
    let verdicts = z3::check(&z3::certificate(&Program::toy(text), "", Effort::Quick, Detail::Unsliced));
    assert!(verdicts.confirmed > 0 && verdicts.refuted.is_empty(), "{verdicts:?}");
}
#[test]
fn machine_integers_bits_and_jumps_are_confirmed() {
    let text = "#include <assert.h>
        unsigned field(unsigned x) { unsigned f = (x >> 4) & 0xF0u; assert(f <= 240); return f | 1u; }
        unsigned both(unsigned x, unsigned char y) { unsigned r = x & y; assert(r <= 255); return r; }
        int mixed(unsigned char x, unsigned char y) { int r = (x ^ y) + (x | y); assert(r >= 0); return r; }
        unsigned bit(unsigned n) { unsigned b = 1u << (n % 8); assert(b > 0); return 100 / b; }
        int narrow(int x) { signed char c = (signed char)x; assert(c <= 127); return c % 5 - c / -3; }
        static int half(int n) { assert(n >= 0); return n / 2; }
        static int down(int n) { return n <= 0 ? 0 : down(n - 1); }
        int halves(unsigned char n) { return half(n) + half(n + 1) + down(n); }
        int midway(int go) {
            int i = 0, cells[10];
            if (go) goto inside;
            while (i < 9) { cells[i] = 0; inside: i++; }
            cells[i] = 1;
            return i;
        }";
    let (program, mut tally) = (Program::new(text, c::lower(text, c::Options::default())), Tally::default());
    tally.add("C", &program, "", Detail::Sliced);
    tally.add("C", &program, "--domain interval", Detail::Unsliced);
    tally.finish("C operations");
}
