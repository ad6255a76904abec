//! Files that a compile_commands.json links together.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use serde_json::json;

use crate::support::folder::{Folder, items, strings};

/// With an entry for each `.c` file.
pub fn project(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(files);
    let sources = files.iter().map(|(name, _)| name).filter(|name| name.ends_with(".c"));
    let entry = |name| json!({"directory": ".", "file": name, "arguments": ["cc", "-c", name]});
    folder.write("compile_commands.json", json!(sources.map(entry).collect::<Vec<_>>()).to_string());
    folder
}

/// The verdicts on the assertions of `a.c`.
fn assertions(files: &[(&str, &str)]) -> String {
    let report = project(files).check("a.c");
    assert_eq!(report["errors"], json!([]));
    let checks: Vec<_> = items(&report["checks"]).iter().filter(|check| check["kind"] == "assert").collect();
    strings(&json!(checks), "verdict").join(" ")
}

const CLAMP: &str = "static int limit(void) { return 7; }
int clamp(int x) { return x < 0 ? 0 : x > limit() ? limit() : x; }";
const CLAMPS: &str = "int clamp(int); void f(int x) { assert(clamp(x) <= 7); }";

#[test]
fn a_function_of_another_file_is_used_by_its_summary_and_statics_stay_apart() {
    let caller = "int clamp(int); static int limit(void) { return 3; }
        void f(int x) { assert(clamp(x) <= 7); assert(limit() == 3); assert(clamp(x) < 7); }";
    assert_eq!(assertions(&[("a.c", caller), ("b.c", CLAMP)]), "proved proved fails");
}

#[test]
fn a_counterexample_runs_through_the_other_file() {
    let folder =
        project(&[("a.c", "int clamp(int);\nvoid f(int x) { assert(clamp(x) < 7); }"), ("b.c", CLAMP)]);
    let report = folder.run("check a.c");
    assert!(!report.expect(1, &["`f(7)`", "holds run a.c f 7"]).stdout.contains('@'));
    folder.run("run a.c f 7").expect(1, &["assertion"]);
    folder.run("run a.c f 6").expect(0, &[]);
    folder.write("b.c", "int clamp(int x) { return 7 / x; }");
    folder.run("run a.c f 0").expect(1, &["a failure in `clamp`, in another file", "a.c:2"]);
}

#[test]
fn a_call_changes_the_globals_that_it_writes_and_no_others() {
    let caller = "extern int count; int mine; void reset(void), bump(void);
        void f(void) { mine = 1; reset(); bump(); assert(count == 1); assert(mine == 1); }";
    let counter = "int count; void reset(void) { count = 0; } void step(void);\nvoid bump(void) { step(); }";
    let step = "extern int count; void step(void) { if (count < 9) count++; }";
    assert_eq!(assertions(&[("a.c", caller), ("b.c", counter), ("c.c", step)]), "proved proved");
    for writer in
        ["extern int mine; void step(void) { mine = 2; }", "int *p; void step(void) { *p = 2; }", ""]
    {
        let caller = caller.replace("assert(count == 1);", "");
        assert_ne!(assertions(&[("a.c", &caller), ("b.c", counter), ("c.c", writer)]), "proved", "{writer}");
    }
}

#[test]
fn a_call_that_comes_back_changes_this_files_statics() {
    let caller = "static int state; void visit(void); void mark(void) { state = 2; }
        void f(void) { state = 1; visit(); assert(state == 1); }";
    assert_ne!(
        assertions(&[("a.c", caller), ("b.c", "void mark(void); void visit(void) { mark(); }")]),
        "proved"
    );
    assert_eq!(assertions(&[("a.c", caller), ("b.c", "void visit(void) {}")]), "proved");
}

#[test]
fn functions_of_two_files_may_call_each_other() {
    let even = "int odd(unsigned); int even(unsigned n) { return n ? odd(n - 1) : 1; }
        void f(unsigned n) { int own = even(n); assert(own == 0 || own == 1); }";
    let odd = "int even(unsigned); int odd(unsigned n) { return n ? even(n - 1) : 0; }";
    assert_eq!(assertions(&[("a.c", even), ("b.c", odd)]), "proved");
}

#[test]
fn constants_lengths_and_first_values_come_from_their_definitions() {
    let data = "const int size = 3; const int primes[] = {2, 3, 5}; int level = 4;";
    let user = "extern const int size, primes[]; extern int level;
        void f(void) { assert(size == 3); assert(primes[2] == 5); assert(level == 4); }";
    assert_eq!(assertions(&[("a.c", user), ("b.c", data)]), "proved proved fails");
    let main = "extern int level; int main(void) { assert(level == 4); }";
    assert_eq!(assertions(&[("a.c", main), ("b.c", data)]), "proved");
    let early = "extern int level; __attribute__((constructor)) static void start(void) { level = 5; }";
    assert_eq!(assertions(&[("a.c", main), ("b.c", data), ("c.c", early)]), "unproved");
    let folder =
        project(&[("a.c", "extern const int primes[]; int f(void) { return primes[3]; }"), ("b.c", data)]);
    assert_eq!(folder.verdicts("a.c"), ["fails"]);
}

#[test]
fn a_contract_is_checked_at_the_calls_of_other_files() {
    const CONTRACT: &str = "/*@ requires n > 0; */";
    let definition = "int share(int n) { return 8 / n; }";
    let calls = "void f(void) { assert(share(1) <= 8); }\nvoid g(void) { share(0); }";
    for [header, source] in [[CONTRACT, ""], ["", CONTRACT]] {
        let folder = project(&[
            ("a.c", &format!("#include \"b.h\"\n{calls}")),
            ("b.h", &format!("{header} int share(int n);")),
            ("b.c", &format!("#include \"b.h\"\n{source} {definition}")),
        ]);
        assert_eq!(folder.verdicts("a.c"), ["proved", "proved", "fails"]);
        folder.run("check a.c").expect(1, &["`share`", "n > 0"]);
    }
}

#[test]
fn a_definition_that_may_not_be_the_one_linked_is_not_used() {
    let weak = format!("__attribute__((weak)) int clamp(int);\n{CLAMP}");
    let guessed = format!("#include \"gone.h\"\n#ifndef FAST\n{CLAMP}\n#endif");
    let others = [
        [CLAMP, "int clamp(int x) { return 9; }"],
        [CLAMP, "#include \"gone.h\"\n#ifdef FAST\nint clamp(int x) { return 9; }\n#endif"],
        [&CLAMP.replace("int clamp", "static int clamp"), ""],
        [&CLAMP.replace("clamp(int", "clamp(long"), ""],
        [&weak, ""],
        [&guessed, ""],
    ];
    for [one, other] in others {
        assert_ne!(assertions(&[("a.c", CLAMPS), ("b.c", one), ("c.c", other)]), "proved", "{one}\n{other}");
    }
    let left_out = "#if 0\nint clamp(int x) { return 9; }\n#endif";
    assert_eq!(assertions(&[("a.c", CLAMPS), ("b.c", CLAMP), ("c.c", left_out)]), "proved");
    let [caller, callee] = [CLAMPS, CLAMP].map(|text| format!("{text}\nint main(void) {{ return 0; }}"));
    assert_ne!(assertions(&[("a.c", &caller), ("b.c", &callee)]), "proved");
}

#[test]
fn a_file_with_several_builds_is_used_if_they_agree() {
    let folder = project(&[("a.c", CLAMPS), ("b.c", &CLAMP.replace('7', "LIMIT"))]);
    for (second, verdict) in
        [("-DLIMIT=7 -fPIC", "proved"), ("-DLIMIT=8", "fails"), ("-DLIMIT=7 -m32", "fails")]
    {
        let entries = [("a.c", ""), ("b.c", "-DLIMIT=7"), ("b.c", second)]
            .map(|(name, flags)| json!({"directory": ".", "file": name, "command": format!("cc {flags} -c {name}")}));
        folder.write("compile_commands.json", json!(entries).to_string());
        assert_eq!(folder.verdicts("a.c"), [verdict], "{second}");
    }
}

#[test]
fn a_function_that_another_file_names_is_not_judged_for_this_files_calls_alone() {
    let main = "void on_event(int n) { assert(n == 0); } int main(void) { on_event(0); }";
    let verdict = |header: &str, other: &str| {
        assertions(&[("a.c", main), ("b.h", header), ("b.c", &format!("#include \"b.h\"\n{other}"))])
    };
    assert_eq!(verdict("void on_event(int);", "// on_event is not called here"), "proved");
    assert_eq!(verdict("void on_event(int);", "void poll(void) { on_event(4); }"), "unproved");
    assert_eq!(verdict("#define FIRE(n) on_event(n)", "void poll(void) { FIRE(4); }"), "unproved");
    assert_eq!(verdict("", "void on_event(int n) {}\nint main(void) { on_event(4); }"), "proved");
}

#[test]
fn a_thread_that_any_file_starts_may_write_globals_during_a_call() {
    let waiter = "int flag; void tick(void); void f(void) { flag = 0; tick(); assert(flag == 0); }";
    let starter = "void start(void) { pthread_create(0, 0, 0, 0); }";
    assert_ne!(assertions(&[("a.c", waiter), ("b.c", "void tick(void) {}"), ("c.c", starter)]), "proved");
}

#[test]
fn a_folder_is_checked_with_one_analysis_of_each_function() {
    let callers: Vec<_> =
        (0..6).map(|own| (format!("user{own}.c"), CLAMPS.replace(" f(", &format!(" f{own}(")))).collect();
    // A static function would get a second look, for the calls that reach it.
    let public = CLAMP.replace("static ", "");
    let files: Vec<_> =
        callers.iter().map(|(name, text)| (&**name, &**text)).chain([("b.c", &*public)]).collect();
    let output = project(&files).command("check .").env("HOLDS_LOG", "info").output().unwrap();
    assert!(output.status.success());
    let log = String::from_utf8(output.stderr).unwrap();
    let analyses = |name: &str| {
        log.lines().filter(|line| line.contains("INFO function{") && line.contains(name)).count()
    };
    assert_eq!(["clamp@", "limit@", "f3@"].map(analyses), [1, 1, 1], "{log}");
}

/// The values that each probe sees when the program is compiled and run.
fn observe(folder: &Folder) -> BTreeMap<u32, BTreeSet<u32>> {
    folder.write(
        "probe.h",
        "int printf(const char *, ...);\n#define PROBE(n, value) printf(\"%d %d\\n\", n, value)",
    );
    let compile = ["-include", "probe.h", "main.c", "a.c", "b.c", "c.c", "-o", "program"];
    assert!(Command::new("gcc").args(compile).current_dir(folder.root()).status().unwrap().success());
    let mut seen = BTreeMap::<_, BTreeSet<_>>::new();
    for line in
        String::from_utf8(Command::new(folder.path("program")).output().unwrap().stdout).unwrap().lines()
    {
        let (probe, value) = line.split_once(' ').unwrap();
        seen.entry(probe.parse().unwrap()).or_default().insert(value.parse().unwrap());
    }
    seen
}

/// `HOLDS_C_PROJECTS` asks for more of them.
#[test]
fn no_value_that_a_linked_program_takes_is_proved_impossible() {
    let (mut proved, mut all) = (0, 0);
    for seed in 0..std::env::var("HOLDS_C_PROJECTS").map_or(10, |count| count.parse().unwrap()) {
        let files = holds_generator::c_project(seed);
        let folder = project(&files.iter().map(|(name, text)| (*name, &**text)).collect::<Vec<_>>());
        let seen = observe(&folder);
        // Each probe becomes a line with a claim that is false, and in `main` also a line with one that is true.
        let mut is_true = BTreeMap::new();
        for (name, text) in &files {
            let mut lines = vec![String::new()];
            for part in text.split_inclusive(';') {
                let Some((probe, value)) = part.strip_prefix(" PROBE(").and_then(|own| own.split_once(", "))
                else {
                    lines.last_mut().unwrap().push_str(&part.replace("\"\n", "\"\u{1}").replace('\n', " "));
                    continue;
                };
                let in_main = lines.iter().any(|line| line.contains("main("));
                let values = seen.get(&probe.parse().unwrap()).into_iter().flatten().take(2);
                for (truth, taken) in
                    values.flat_map(|own| [(false, own), (true, own)]).filter(|own| in_main || !own.0)
                {
                    let (value, operator) = (value.trim_end_matches(");"), if truth { "==" } else { "!=" });
                    lines.push(format!("/*@ check {value} {operator} {taken}; */"));
                    is_true.insert((name.to_string(), lines.len() + 1), truth);
                }
            }
            if name.ends_with(".c") {
                folder.write(name, lines.join("\n").replace('\u{1}', "\n"));
            }
        }
        for file in items(&folder.run("check --format json .").json()["files"]) {
            assert_eq!(file["errors"], json!([]));
            for check in items(&file["checks"]).iter().filter(|check| check["kind"] == "assert") {
                let place =
                    (file["path"].as_str().unwrap().to_owned(), check["line"].as_u64().unwrap() as usize);
                let wrong: &[_] = if is_true[&place] { &["fails"] } else { &["proved", "unreachable"] };
                let verdict = check["verdict"].as_str().unwrap();
                assert!(
                    !wrong.contains(&verdict),
                    "seed {seed}: {verdict} at {place:?} in\n{}",
                    folder.read(&place.0)
                );
                (proved, all) =
                    (proved + usize::from(verdict == "proved"), all + usize::from(is_true[&place]));
            }
        }
    }
    assert!(proved * 2 > all, "only {proved} of {all} true claims are proved");
}

#[test]
fn writes_that_a_callees_file_cannot_see_leave_only_stateless_functions_linked() {
    let caller = "int same(void), clamp(int); void f(int x) { assert(same()); assert(clamp(x) <= 7); }";
    let callee = format!("int g; int same(void) {{ int old = g; return old == g; }}\n{CLAMP}");
    let verdicts = |header: &str, other: &str| {
        let other = format!("#include \"c.h\"\n{other}");
        assertions(&[("a.c", caller), ("b.c", &callee), ("c.h", header), ("c.c", &other)])
    };
    assert_eq!(verdicts("", "void start(void) { setbuf(stdout, NULL); }"), "proved proved");
    for [header, other] in [
        ["", "void start(void) { signal(2, 0); }"],
        ["static inline void spawn(void) { pthread_create(0, 0, 0, 0); }", ""],
        ["", "extern int g; void start(void) { setvbuf(stdout, (char *)&g, 0, 4); }"],
        ["", "extern int g; int putchar(int c) { return g = c; }"],
    ] {
        assert_eq!(verdicts(header, other), "fails proved", "{header}{other}");
    }
}

#[test]
fn a_function_beside_main_writes_through_the_pointers_of_other_files() {
    let caller = "void set(int *); void f(void) { int v = 0; set(&v); assert(v == 0); }";
    let main = "void f(void); void set(int *p) { *p = 5; } int main(void) { int x; set(&x); f(); }";
    assert_ne!(assertions(&[("a.c", caller), ("b.c", main)]), "proved");
}

#[test]
fn a_call_changes_the_ghosts_that_it_writes() {
    let caller = "//@ ghost extern int locked;\nvoid lock(void);
        int main(void) {\n//@ ghost locked = 0;\nlock();\n//@ assert locked == 1;\n}";
    let callee = "//@ ghost int locked;\nvoid lock(void) {\n//@ ghost locked = 1;\n}";
    assert_eq!(assertions(&[("a.c", caller), ("b.c", callee)]), "proved");
}

#[test]
fn first_values_hold_only_where_no_other_file_can_have_changed_them() {
    let late = "extern int level; void done(void) { assert(level == 4); } int main(void) { return 0; }";
    assert_ne!(assertions(&[("a.c", late), ("b.c", "int level = 4;")]), "proved");
    let main = "int level = 4; int main(void) { assert(level == 4); }";
    let verdict = |other: &str| {
        let other = format!("#include \"b.h\"\nextern int level; {other}");
        assertions(&[("a.c", main), ("b.h", "#define EARLY __attribute__((constructor))"), ("b.c", &other)])
    };
    assert_eq!(verdict("EARLY static void start(void) { level = 5; }"), "unproved");
    let again = "int main(void); void again(void) { main(); }";
    assert_eq!(assertions(&[("a.c", main), ("b.c", again)]), "unproved");
}

#[test]
fn a_definition_that_is_hard_to_see_still_counts_as_a_second_one() {
    let wide = "int clamp(int x) { return 9; }";
    for (header, other) in [
        (wide, "#include \"c.h\"".into()),
        ("", format!("#ifdef __cplusplus\nextern \"C\" {{\n#endif\n{wide}\n#ifdef __cplusplus\n}}\n#endif")),
        ("", "int wide(int x) __asm__(\"clamp\"); int wide(int x) { return 9; }".into()),
    ] {
        let files = [("a.c", CLAMPS), ("b.c", CLAMP), ("c.h", header), ("c.c", &other)];
        assert_ne!(assertions(&files), "proved", "{other}");
    }
}

#[test]
fn a_name_that_macros_or_flags_make_counts_as_a_use() {
    let main = "void on_set(int n) { assert(n == 0); } int main(void) { on_set(0); }";
    for (flags, other) in [
        ("", "#define ON(x) on_##x\nvoid (*table[])(int) = { ON(set) };"),
        ("-DHANDLER=on_set", "void (*table[])(int) = { HANDLER };"),
        ("-include b.h", "void poll(void) { FIRE(4); }"),
        ("-Dmain=tool", "int main(void) { on_set(4); }"),
    ] {
        let folder = Folder::with(&[("a.c", main), ("b.h", "#define FIRE(n) on_set(n)"), ("b.c", other)]);
        let entries = [("a.c", ""), ("b.c", flags)]
            .map(|(name, flags)| json!({"directory": ".", "file": name, "command": format!("cc {flags} -c {name}")}));
        folder.write("compile_commands.json", json!(entries).to_string());
        assert_ne!(folder.verdicts("a.c"), ["proved"], "{flags} {other}");
    }
}
