//! Every hint, pasted back as an `assert`, parses and is proved.

use std::path::Path;
use std::sync::Arc;

use holds_ide::{
    CheckKind, CheckReport, Density, DiagnosticOptions, HintKind, Language, Snapshot, TextEdit, Verdict,
    bracketed,
};

use crate::fixture::{Document, describe, hints, never};

const MARK: &str = "/*pasted*/";

type Analyse = fn(&mut Document) -> Arc<Snapshot>;

/// The pasted conditions that are not proved, and how many were pasted.
fn paste(source: &str, density: Density, analyse: Analyse) -> (Vec<String>, usize) {
    let mut document = Document::new(source);
    let snapshot = analyse(&mut document);
    let mut edits = Vec::new();
    for hint in hints(&snapshot, density) {
        let before = snapshot.text().slice(hint.offset - 1..hint.offset);
        // Without a brace there is no room for a statement at a loop's head.
        if hint.kind == HintKind::Tick || hint.kind == HintKind::Invariant && before != "{" {
            continue;
        }
        let condition = bracketed(&hint.facts).join(" && ");
        let text = match snapshot.language() {
            Language::Toy => format!(" assert {MARK}{condition};"),
            Language::C => format!(" assert({MARK}{condition});"),
        };
        edits.push(TextEdit { span: hint.offset..hint.offset, text });
    }
    document.apply(&edits);
    let mut pasted = document.quick();
    while open_checks(&pasted).iter().any(|check| check.verdict == Verdict::Pending) {
        pasted = document.analyser.refine(&never()).unwrap().expect("a pending check can be refined");
    }
    let errors = pasted.errors().into_iter().map(|error| describe(pasted.text(), &error));
    let open = open_checks(&pasted).into_iter().map(|check| format!("{}: {}", check.function, check.message));
    (errors.chain(open).collect(), edits.len())
}

fn open_checks(snapshot: &Snapshot) -> Vec<CheckReport> {
    let mut checks = snapshot.checks(&DiagnosticOptions::default());
    checks.retain(|check| {
        let text = snapshot.text().slice(check.span.start.saturating_sub(MARK.len())..check.span.end);
        check.kind == CheckKind::Assert && text.contains(MARK) && !check.verdict.is_safe()
    });
    checks
}

fn assert_all_proved(density: Density, analyse: Analyse, sources: impl Iterator<Item = (String, String)>) {
    let (mut faults, mut total) = (Vec::new(), 0);
    for (name, source) in sources {
        let (open, count) = paste(&source, density, analyse);
        faults.extend(open.iter().map(|fault| format!("{name}: {fault}")));
        total += count;
    }
    assert!(total > 0 && faults.is_empty(), "of {total} hints:\n{}", faults.join("\n"));
}

fn cases(folder: &str) -> impl Iterator<Item = (String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases").join(folder);
    folder.read_dir().unwrap().map(|entry| {
        let path = entry.unwrap().path();
        let header = if path.extension().is_some_and(|extension| extension == "c") { "// c\n" } else { "" };
        (
            path.file_name().unwrap().display().to_string(),
            header.to_owned() + &std::fs::read_to_string(path).unwrap(),
        )
    })
}

#[test]
fn all_of_the_core_and_c_cases() {
    assert_all_proved(Density::All, Document::settled, cases("core").chain(cases("c")));
}

#[test]
fn the_changes_in_the_cases_for_domains_and_proofs() {
    assert_all_proved(Density::Changes, Document::settled, cases("domains").chain(cases("proofs")));
}

#[test]
fn the_invariants_in_the_cases_for_views_and_arrays() {
    assert_all_proved(Density::Loops, Document::settled, cases("views").chain(cases("arrays")));
}

#[test]
fn the_first_hints_of_generated_programs() {
    let programs = (0..4).map(|seed| (format!("seed {seed}"), holds_generator::toy_program(seed)));
    assert_all_proved(Density::Changes, Document::quick, programs);
}
