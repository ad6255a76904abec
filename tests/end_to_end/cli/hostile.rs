//! Inputs made to exhaust the stack, the memory or the user's patience.

use std::process::Command;

use crate::support::folder::{BINARY, Folder, Ran};

/// Address space in KiB, and seconds of CPU: the second only turns a hang into a failure.
const CAPS: &str = "ulimit -v 1500000; ulimit -t 60";

/// `arguments` follow the file's name.
fn capped(command: &str, name: &str, content: impl AsRef<[u8]>, arguments: &str) -> Ran {
    let folder = Folder::with(&[("self.h", "#include \"self.h\"\n#include \"self.h\"\n")]);
    folder.write(name, content);
    let script = format!("{CAPS}; exec \"$0\" {command} {name} {arguments}");
    let ran = Ran::from(
        Command::new("sh").args(["-c", &script, BINARY]).current_dir(folder.root()).output().unwrap(),
    );
    assert!(ran.stderr.is_empty() || ran.stderr.starts_with("error"), "{}", ran.stderr);
    assert!(ran.stdout.len() < 100_000 && !ran.stdout.contains("internal"), "{:.2000}", ran.stdout);
    ran
}

fn check_toy(body: &str) -> Ran {
    capped("check", "a.toy", format!("fn f(x: int) {{\n{body}\n}}\n"), "")
}

fn check_c(body: &str) -> Ran {
    capped("check", "a.c", format!("void f(unsigned x) {{\n{body}\n}}\n"), "")
}

/// Either a result or a refusal will do, but a refusal must name a limit.
#[track_caller]
fn expect_an_answer(ran: &Ran) {
    let is_answer =
        matches!(ran.status, Some(0 | 1)) || (ran.status == Some(2) && ran.stdout.contains("limit"));
    assert!(is_answer, "{ran:#?}");
}

#[test]
fn deep_parentheses() {
    let nest = format!("x = {}x{};", "(".repeat(100_000), ")".repeat(100_000));
    check_toy(&nest).expect(2, &["limit"]);
    expect_an_answer(&check_c(&nest));
    let formatted = capped("fmt", "a.toy", format!("fn f(x: int) {{ {nest} }}"), "");
    assert!(matches!(formatted.status, Some(0 | 2)));
}

#[test]
fn a_long_sum() {
    let sum = format!("x = x{};", " + x".repeat(100_000));
    expect_an_answer(&check_toy(&sum));
    expect_an_answer(&check_c(&sum));
}

#[test]
fn sixty_nested_loops() {
    let loops: String = (0..60).map(|depth| format!("for i{depth} in 0..x {{\n")).collect();
    check_toy(&format!("{loops}assert x > 0;{}", "}".repeat(60))).expect(0, &["1 proved"]);
}

#[test]
fn eighty_squarings() {
    let program = format!("fn f() {{ var y = 3;\n{}assert y > 0; }}", "y = y * y;\n".repeat(80));
    for domain in holds_ide::Settings::domain_names() {
        let ran = capped("check", "a.toy", &program, &format!("--domain {domain}"));
        assert!(matches!(ran.status, Some(0 | 1)) && !ran.stdout.contains("fails"), "{domain}: {ran:#?}");
    }
}

#[test]
fn a_huge_array() {
    let program = "fn f() { var a = array(1_000_000_000_000, 0); a[999_999_999_999] = 1; }";
    capped("check", "a.toy", program, "").expect(0, &["2 proved"]);
    assert!(matches!(capped("run", "a.toy", program, "f").status, Some(0 | 3)));
    check_c("char a[1000000000000]; a[x] = 1;").expect(0, &["proved"]);
}

#[test]
fn endless_recursion() {
    let program = "fn f(x: int) -> int { assert x != 7; return f(x + 1) + 1; }";
    capped("check", "a.toy", program, "").expect(1, &["fails"]);
    capped("run", "a.toy", program, "f 8").expect(3, &["stopped"]);
}

#[test]
fn a_header_that_includes_itself() {
    expect_an_answer(&capped("check", "a.c", "#include \"self.h\"\nint f(int x) { return 1 / x; }\n", ""));
}

#[test]
fn a_macro_that_doubles() {
    let macros: String = (1..64).map(|level| format!("#define M{level} M{0} + M{0}\n", level - 1)).collect();
    expect_an_answer(&capped(
        "check",
        "a.c",
        format!("#define M0 1\n{macros}int f(void) {{ return M63; }}\n"),
        "",
    ));
}

#[test]
fn binary_junk() {
    let junk: Vec<u8> = (0..50_000u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    let without_zeros: Vec<u8> = junk.iter().copied().filter(|byte| *byte != 0).collect();
    for name in ["a.toy", "a.c"] {
        capped("check", name, &junk, "").expect(2, &["binary file"]);
        capped("check", name, &without_zeros, "").expect(2, &["binary file"]);
    }
}

#[test]
fn an_oversized_file() {
    capped("check", "a.toy", vec![b' '; 17 << 20], "").expect(2, &["limit of 16 MiB"]);
}

#[test]
fn squarings_that_reach_the_prover() {
    check_toy(&format!("var y = 3;\n{}assert x != y;", "y = y * y;\n".repeat(80))).expect(1, &["1 unproved"]);
}

#[test]
fn a_thousand_nested_gotos() {
    let labels: String = (0..1000).map(|at| format!("l{at}: x ^= 1;\n")).collect();
    let jumps: String = (0..1000).rev().map(|at| format!("if (rand()) goto l{at};\n")).collect();
    check_c(&format!("{labels}{jumps}assert(x >= 0);")).expect(0, &["1 proved"]);
}

#[test]
fn a_generated_lexer() {
    let state = |at: usize| {
        let table = format!("static const int map[] = {{ 'a', {at}, 'b', {} }};", at / 2);
        format!(
            "case {at}: {{ {table} for (int i = 0; i < 4; i += 2) if (map[i] == *p) {{ x = map[i + 1]; goto next; }} }} return;\n"
        )
    };
    let states: String = (0..200).map(state).collect();
    let ran = check_c(&format!("extern int *p;\nnext: switch (x) {{\n{states}}}"));
    assert!(!ran.stdout.contains("error") && ran.stdout.contains("1000 checks"), "{ran:#?}");
}

#[test]
fn a_large_recursive_group() {
    let member = |at: usize| {
        format!(
            "fn f{at}(x: int) -> int {{ if x <= 0 {{ return 0; }} var r = f{}(x - 1); assert r >= 0; return r + 1; }}\n",
            (at + 1) % 150
        )
    };
    capped("check", "a.toy", (0..150).map(member).collect::<String>(), "").expect(0, &["150 proved"]);
}

#[test]
fn two_hundred_variables_in_nested_loops() {
    let each = |line: fn(usize) -> String| (0..200).map(line).collect::<String>();
    let (start, step) = (each(|at| format!("var v{at} = {at};\n")), each(|at| format!("v{at} += 1;\n")));
    let program = format!(
        "fn f(n: int) {{\n{start}for i in 0..n {{ for j in 0..n {{\n{step}}} }}\nassert v0 < v199;\n}}\n"
    );
    capped("annotate", "a.toy", program, "").expect(0, &["[proved]", "v150 >= 151"]);
}
