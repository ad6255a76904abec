//! `annotate`, `run`, `explain`, `certify`, `fmt` and `completions`.

use crate::support::folder::Folder;
use crate::support::programs::{COUNT, MEAN};

fn samples() -> Folder {
    Folder::with(&[("mean.toy", MEAN), ("count.toy", COUNT), ("broken.toy", "fn f() {  var x = ; }\n")])
}

#[test]
fn annotate_prints_a_program_that_still_checks() {
    let folder = samples();
    let ran = folder.run("annotate count.toy");
    folder.write("again.toy", &ran.expect(0, &["// invariant 0 <= i <= n", "// [proved]"]).stdout);
    assert_eq!(folder.verdicts("again.toy"), ["proved"]);
    folder.run("annotate broken.toy").expect(2, &["broken.toy:1:"]);
}

#[test]
fn compare_sets_domains_side_by_side() {
    let folder = samples();
    let rows = ["// interval  [unproved]", "// octagon   [proved]", "// octagon   invariant 0 <= i <= n"];
    folder.run("annotate --compare=interval,octagon count.toy").expect(0, &rows);
    folder.run("annotate --compare count.toy").expect(0, &["// sign ", "// polyhedra ", "// auto "]);
    folder.run("annotate --compare=cube count.toy").expect(2, &["`cube`"]);
}

#[test]
fn the_page_is_self_contained_and_keeps_text_as_text() {
    let folder = Folder::with(&[("a&b.toy", &format!("// <script>alert(1)</script>\n{COUNT}{MEAN}"))]);
    let ran = folder.run("annotate --html a&b.toy");
    ran.expect(0, &["<svg", "0 &lt;= i &lt;= n", "a&amp;b.toy", "line fails", "prefers-color-scheme: dark"]);
    for outside in ["<script", "src=", "<link", "url(http"] {
        assert!(!ran.stdout.contains(outside), "{outside}");
    }
}

#[test]
fn run_prints_the_result_or_what_stopped_it() {
    let folder = samples();
    assert_eq!(folder.run("run mean.toy mean -7 2").expect(0, &[]).stdout, "-3\n");
    folder.run("run mean.toy mean 1 0").expect(1, &["mean.toy:2:"]);
    folder.run("run count.toy count -1").expect(3, &["stopped", "requires"]);
    folder.run("run mean.toy mean 1").expect(2, &["2"]);
    folder.run("run mean.toy meen 1 1").expect(2, &["`meen`"]);
}

#[test]
fn run_takes_fractions_arrays_and_choices() {
    let program = "fn f(x: real, a: [int]) -> real { return 4 * x + a[1] + rand(-9, 9) * rand(-9, 9); }";
    let ran = Folder::with(&[("a.toy", program)]).run("run a.toy f -1/2 '[5, -10]' --choices -3,4");
    assert_eq!(ran.expect(0, &[]).stdout.trim().parse(), Ok(-24.0));
}

#[test]
fn the_printed_command_repeats_the_failure() {
    let program =
        "fn f(x: int, a: [int]) requires len(a) == 2 {\n    assert x > -3 || rand(-5, 5) != -4 || !any;\n}\n";
    let folder = Folder::with(&[("odd name.toy", program)]);
    let report = folder.check("'odd name.toy'");
    let failure =
        report["checks"].as_array().unwrap().iter().find(|check| check["verdict"] == "fails").unwrap();
    let command = failure["counterexample"]["command"].as_str().unwrap();
    folder.run(command.strip_prefix("holds ").unwrap()).expect(1, &["odd name.toy:2:"]);
}

#[test]
fn explain_prints_the_needed_facts() {
    let folder = samples();
    folder.run("explain count.toy:6").expect(0, &["{ invariant i <= n }", "assert proved"]);
    let counts = folder.run("explain --format json --domain zone count.toy").json();
    assert!((1..counts["facts_total"].as_u64().unwrap()).contains(&counts["facts_needed"].as_u64().unwrap()));
    folder.run("explain count.toy:2").expect(2, &["no check on line 2"]);
}

#[test]
fn certify_prints_a_script_that_slicing_shortens() {
    let folder = samples();
    let [sliced, whole] = ["", "--unsliced"].map(|flag| folder.run(&format!("certify {flag} count.toy")));
    assert!(sliced.expect(0, &["(check-sat)"]).stdout.len() < whole.expect(0, &["(check-sat)"]).stdout.len());
    assert_eq!(folder.run("certify broken.toy").expect(2, &["broken.toy:1:"]).stdout, "");
}

#[test]
fn fmt_rewrites_only_what_parses() {
    let folder = samples();
    let untidy = "fn mean(total:int,n:int)->int{\nreturn total/n; // why\n}\n";
    folder.write("mean.toy", untidy);
    folder.run("fmt --check mean.toy").expect(1, &["mean.toy"]);
    assert_eq!(folder.read("mean.toy"), untidy);
    folder.run("fmt .").expect(2, &["broken.toy:1:"]);
    assert_eq!(folder.read("mean.toy"), MEAN.replace("n;", "n; // why"));
    assert_eq!(folder.read("broken.toy"), "fn f() {  var x = ; }\n");
    folder.run("fmt --check mean.toy count.toy").expect(0, &[]);
    folder.write("a.c", "int  x;");
    folder.run("fmt a.c").expect(2, &["only Toy"]);
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        Folder::with(&[]).run(&format!("completions {shell}")).expect(0, &["certify", "data-model"]);
    }
}

#[test]
fn the_log_shows_each_function_each_step_and_the_graph() {
    let folder = Folder::with(&[("a.c", "int half(int n, int d) { return n / d; }")]);
    let log = |level| {
        let output = folder.command("check --format json a.c").env("HOLDS_LOG", level).output().unwrap();
        assert!(serde_json::from_slice::<serde_json::Value>(&output.stdout).is_ok());
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(log(""), "");
    assert!(log("loud").contains("expected off, info, debug or trace"));
    let parts = ["function{name=\"half\"", "opening{by=", "check division 0: d#1 != 0"];
    for (place, level) in ["info", "debug", "trace"].into_iter().enumerate() {
        let log = log(level);
        assert_eq!(parts.map(|part| log.contains(part)), [0, 1, 2].map(|own| own <= place), "{log}");
    }
}
