//! `holds check`: statuses, formats and folders.

use std::process::Stdio;

use serde_json::json;

use crate::support::folder::{Folder, Ran, strings};
use crate::support::programs::{COUNT, MEAN, POINTER_C};

fn samples() -> Folder {
    Folder::with(&[("mean.toy", MEAN), ("count.toy", COUNT), ("broken.toy", "fn f() { var x = ; }\n")])
}

#[test]
fn the_status_is_that_of_the_worst_file() {
    let folder = samples();
    folder.run("check count.toy").expect(0, &["1 check in 1 file: 1 proved"]);
    folder.run("check count.toy mean.toy").expect(1, &["2 checks in 2 files: 1 proved, 1 fails"]);
    folder.run("check mean.toy broken.toy").expect(2, &["broken.toy:1:", "1 error"]);
    folder.run("check count.toy absent.toy").expect(2, &["absent.toy: cannot read", "1 proved"]);
}

#[test]
fn a_wrong_call_names_the_wrong_word() {
    let folder = samples();
    folder.run("check").expect(2, &["<PATH>"]);
    folder.run("check --domain octogon count.toy").expect(2, &["`octogon`", "octagon"]);
    folder.run("check --with unroll,magic count.toy").expect(2, &["`magic`"]);
    folder.run("check --data-model lp32 count.toy").expect(2, &["`lp32`", "ilp32"]);
}

#[test]
fn text_shows_the_source_the_run_and_the_fix() {
    let parts =
        ["mean.toy:2:", "return total / n;", "holds run mean.toy mean", "help: add `requires n != 0`"];
    samples().run("check mean.toy").expect(1, &parts);
}

#[test]
fn json_has_the_counterexample_and_the_precondition() {
    let report = samples().check("mean.toy");
    assert_eq!((&report["path"], &report["errors"]), (&json!("mean.toy"), &json!([])));
    let check = &report["checks"][0];
    let fields = ["function", "kind", "line", "column", "verdict", "precondition"].map(|field| &check[field]);
    assert_eq!(json!(fields), json!(["mean", "division", 2, 12, "fails", "n != 0"]));
    assert_eq!(check["counterexample"]["arguments"]["n"], "0");
    assert_eq!(check["counterexample"]["choices"], json!([]));
}

#[test]
fn json_columns_count_characters() {
    let folder = Folder::with(&[("a.toy", "fn f(é: int) { /* 🦀 */ var x = 1 / é; }")]);
    assert_eq!(folder.check("a.toy")["checks"][0]["column"], 32);
}

#[test]
fn json_stays_json_for_bad_files() {
    let ran = samples().run("check --format json broken.toy absent.toy");
    let files = &ran.expect(2, &[]).json()["files"];
    assert_eq!(files[0]["errors"][0]["line"], 1);
    assert!(strings(&files[1]["errors"], "message")[0].contains("cannot read"));
}

#[test]
fn sarif_has_a_result_with_a_fix() {
    let folder = Folder::with(&[("a b/é.toy", MEAN)]);
    let log = folder.run("check --format sarif . absent.toy").expect(2, &[]).json();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(log["version"], "2.1.0");
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
    assert_eq!(run["tool"]["driver"]["rules"][0]["id"], result["ruleId"]);
    assert_eq!(result["level"], "error");
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "a%20b/%C3%A9.toy");
    assert_eq!(place["region"]["startLine"], 2);
    let inserted = &result["fixes"][0]["artifactChanges"][0]["replacements"][0]["insertedContent"]["text"];
    assert!(inserted.as_str().unwrap().contains("requires n != 0"));
}

#[test]
fn folders_are_searched_in_order_without_ignored_files() {
    let folder =
        Folder::with(&[(".gitignore", "build/\n"), ("z/.holdsignore", "old.toy\n"), ("notes.txt", "")]);
    for name in ["z/b.toy", "z/old.toy", "build/c.toy", ".hidden/d.toy", "m.toy", "a/a.toy"] {
        folder.write(name, COUNT);
    }
    folder.write("a/MAIN.C", "int main(void) { return 0; }\n");
    let report = folder.run("check --format json . m.toy build/c.toy").expect(0, &[]).json();
    assert_eq!(strings(&report["files"], "path"), ["a/MAIN.C", "a/a.toy", "m.toy", "z/b.toy", "build/c.toy"]);
}

#[test]
fn a_folder_without_programs_is_an_error() {
    Folder::with(&[("notes.txt", "")]).run("check .").expect(2, &["no .toy or .c file"]);
}

#[test]
fn pointer_checks_are_counted_and_shown_on_request() {
    let folder = Folder::with(&[("p.c", POINTER_C)]);
    let quiet = folder.run("check p.c");
    assert!(!quiet.expect(1, &["1 unproved pointer check"]).stdout.contains("p.c:2"));
    folder.run("check --pointer-checks p.c").expect(1, &["p.c:2"]);
    assert_eq!(strings(&folder.check("p.c")["checks"], "kind"), ["pointer"]);
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let folder = samples();
    let is_coloured = |variables: &[&str]| {
        let mut command = folder.command("check mean.toy");
        Ran::from(command.envs(variables.iter().map(|name| (name, "1"))).output().unwrap())
            .stdout
            .contains('\x1b')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_changes_nothing() {
    let folder = samples();
    for (arguments, status) in [("check mean.toy", 1), ("annotate count.toy", 0), ("completions bash", 0)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran =
            Ran::from(folder.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap());
        assert_eq!(ran.expect(status, &[]).stderr, "");
    }
}
