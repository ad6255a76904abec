//! Which builds a C file is checked for, and what the command line says of them.

use std::process::Command;

use serde_json::json;

use crate::support::folder::{BINARY, Folder, Ran};

const LOOKUP: &str = "int F(void) { int a[4] = {0}; return a[N]; }\n";

/// Each command ends with the name of its file.
fn project(files: &[(&str, &str)], commands: &[&str]) -> Folder {
    let folder = Folder::with(files);
    let entry =
        |command: &&str| json!({"directory": ".", "file": command.rsplit(' ').next(), "command": command});
    folder.write("compile_commands.json", json!(commands.iter().map(entry).collect::<Vec<_>>()).to_string());
    folder
}

#[test]
fn a_proof_holds_for_every_build_of_a_file() {
    for commands in [["gcc -DN=1 p.c", "gcc -DN=9 p.c"], ["gcc -DN=9 p.c", "gcc -DN=1 p.c"]] {
        assert_eq!(project(&[("p.c", LOOKUP)], &commands).verdicts("p.c"), ["fails"]);
    }
    assert_eq!(project(&[("p.c", LOOKUP)], &["gcc -DN=1 p.c", "gcc -DN=2 p.c"]).verdicts("p.c"), ["proved"]);
    let both = "clang -arch x86_64 -arch arm64 -DN=sizeof(long\\ double)/4 p.c";
    assert_eq!(project(&[("p.c", LOOKUP)], &[both]).verdicts("p.c")[0], "fails");
}

#[cfg(unix)]
#[test]
fn an_entry_may_name_the_file_through_a_link() {
    let folder = project(&[("p.c", LOOKUP)], &["gcc -DN=1 p.c", "gcc -DN=9 q.c"]);
    std::os::unix::fs::symlink("p.c", folder.path("q.c")).unwrap();
    assert_eq!(folder.verdicts("p.c"), ["fails"]);
}

#[test]
fn an_included_file_is_read_at_each_of_its_inclusions() {
    let include =
        |size| format!("#undef N\n#undef F\n#define N {size}\n#define F f{size}\n#include \"p.c\"\n");
    for (a, b, verdict) in [
        (include(1), include(2), "proved"),
        (include(1), include(9), "fails"),
        (include(1) + &include(9), String::new(), "fails"),
        (format!("#if 0\n{}#endif\n", include(9)), include(1), "proved"),
    ] {
        let folder = project(&[("p.c", LOOKUP), ("a.c", &a), ("b.c", &b)], &["gcc a.c", "gcc b.c"]);
        let verdicts = folder.verdicts("p.c");
        assert_eq!(verdicts.iter().min().unwrap(), verdict, "{a}\n{b}");
    }
}

#[test]
fn a_file_with_no_entry_says_whose_flags_it_borrows() {
    let folder = project(&[("near/p.c", LOOKUP)], &["gcc -DN=9 far/a.c", "gcc -DN=1 near/b.c"]);
    folder.run("check near/p.c").expect(0, &["no entry", "`b.c`"]);
}

#[test]
fn what_cl_hands_to_the_linker_ends_with_its_line() {
    let folder = project(&[("p.c", LOOKUP), ("r.rsp", "/link a.lib\r\n/DN=9")], &["cl /DN=1 @r.rsp p.c"]);
    assert_eq!(folder.verdicts("p.c"), ["fails"]);
}

#[test]
fn the_target_is_a_flag_and_a_setting() {
    let folder = project(&[("p.c", "int f(void) { return 32767 + 1; }")], &["avr-gcc p.c"]);
    let status = |flags: &str| folder.run(&format!("check {flags} p.c")).status;
    assert_eq!([status(""), status("--target aarch64")], [Some(1), Some(0)]);
    folder.write("holds.toml", "[c]\ntarget = 'arm-none-eabi'");
    assert_eq!([status(""), status("--target msp430")], [Some(0), Some(1)]);
    folder.run("check --target vax p.c").expect(2, &["unknown target `vax`", "riscv32"]);
}

#[test]
fn the_headers_of_the_system_are_read() {
    let text = "#include <assert.h>\n#include <signal.h>\n#include <sys/stat.h>\n\
        void f(void) { assert(SIGKILL == 9 && S_IRUSR == 0400 && sizeof(struct stat) > 64); }";
    Folder::with(&[("a.c", text)]).run("check a.c").expect(0, &["proved"]);
}

#[test]
fn a_body_that_is_not_read_makes_the_status_1() {
    let folder = Folder::with(&[("a.c", "int f(void) { int g(void) { return 1; } return g(); }")]);
    folder.run("check a.c").expect(1, &["1 function not checked"]);
    assert_eq!(folder.run("check --format json a.c").json()["summary"]["unchecked_functions"], 1);
}

#[cfg(unix)]
#[test]
fn a_suggested_command_repeats_the_failure_in_a_shell() {
    let text = "#include \"size.h\"\nint f(void) { int a[4] = {0}; return a[N + BASE - sizeof(int)]; }";
    let folder = Folder::with(&[("in clude/size.h", "#define BASE 2")]);
    for name in ["a.c", "-a.c", "it's $(a) `b`.c", "new\nline.c", "é\u{1b}.c"] {
        folder.write(name, text);
        let mut check = folder.command("check --format json -I 'in clude' '-DN=(2 + 2)' --target avr --");
        let report = Ran::from(check.arg(name).output().unwrap()).json();
        let command = report["files"][0]["checks"][0]["counterexample"]["command"].as_str().unwrap();
        let script = format!("holds() {{ \"$0\" \"$@\"; }}; {command}");
        let ran = Command::new("bash").args(["-c", &script, BINARY]).current_dir(folder.root()).output();
        Ran::from(ran.unwrap()).expect(1, &["index out of bounds"]);
    }
}

#[test]
fn no_control_character_of_the_source_reaches_the_terminal() {
    let text = "int f(int n) { /* \u{1b}]0;title\u{7}\u{9b} */\n  if (n > 0) return 1 / (n + /* \u{1b}[2J */ 0u);\n  return 0; }";
    let folder = Folder::with(&[("a.c", text)]);
    for command in ["annotate a.c", "explain a.c", "check a.c"] {
        let Ran { stdout, stderr, .. } = folder.run(command);
        assert!(
            !stdout.is_empty() && !(stdout + &stderr).contains(|own: char| own.is_control() && own != '\n'),
            "{command}"
        );
    }
}

#[test]
fn a_header_is_read_as_the_files_that_get_to_it_read_it() {
    let header = "#ifndef N\n#define N 1\n#endif\nint f(void) { int a[4] = {0}; return a[N]; }";
    let files = [
        ("p.h", header),
        ("pch.h", "#include \"p.h\""),
        ("a.c", "#ifdef _WIN32\n#include \"p.h\"\n#endif"),
        ("b.c", "#define N 9\n#include \"p.h\""),
        ("c.c", ""),
        ("plain.c", "#include \"p.h\""),
    ];
    assert_eq!(project(&files, &["gcc plain.c", "gcc b.c"]).verdicts("p.h"), ["fails"]);
    assert_eq!(project(&files, &["gcc a.c", "gcc b.c"]).verdicts("p.h"), ["fails"]);
    assert_eq!(project(&files, &["gcc a.c", "gcc -DN=9 -include pch.h c.c"]).verdicts("p.h"), ["fails"]);
}

#[test]
fn a_fragment_of_a_declaration_is_no_error() {
    let folder =
        project(&[("list.h", "1, 2, 3"), ("a.c", "int t[] = {\n#include \"list.h\"\n};")], &["gcc a.c"]);
    folder.run("check list.h").expect(0, &["as a part of that"]);
}

#[test]
fn a_function_that_another_file_calls_is_not_judged_for_the_calls_of_main_alone() {
    let main = "int part(int d) { return 1 / d; }\nint main(void) { return part(1); }";
    for (other, verdict) in [
        ("int part(int); int poll(void) { return part(0); }", "unproved"),
        ("int poll(void) { return 0; }", "proved"),
        ("int part(int d) { return d; }\nint main(void) { return part(0); }", "proved"),
    ] {
        let folder = project(&[("a.c", main), ("b.c", other)], &["cc a.c", "cc b.c"]);
        assert_eq!(folder.verdicts("a.c"), [verdict], "{other}");
    }
}
