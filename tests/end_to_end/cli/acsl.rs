//! What `--fix` writes in C is ACSL that Frama-C parses.

use std::process::Command;

use crate::support::folder::Folder;

/// `HEAD` stands for the rest of a function that needs two preconditions.
const LAYOUTS: [&str; 16] = [
    "HEAD",
    "static int unused; HEAD",
    "__attribute__((noinline))\nHEAD",
    "//@ requires d < 9;\nHEAD",
    "//@ requires d < 9; // in /etc/*.conf\n//@ ensures \\true; // always\nHEAD",
    "/*@ assigns \\nothing; */\nHEAD",
    "/*@ requires d < 9;\n  @ ensures \\true;\n  @*/\nHEAD",
    "/*@ behavior small:\n      assumes d < 9;\n      requires i < 9; */\nHEAD",
    "/*@ behavior small: assumes d < 9; */\n/*@ ensures \\true; */\nHEAD",
    "//@ ghost int calls = 0;\nHEAD",
    "#define EXPORT\nEXPORT HEAD",
    "#define EXPORT\n/*@ requires d < 9; */\nEXPORT\nHEAD",
    "/*@ requires d < 9; */\n__extension__ HEAD",
    "/*@ requires d < 9; */\n#ifdef COLD\n__attribute__((cold))\n#endif\nHEAD",
    "#ifdef HOT\n__attribute__((hot))\n#endif\nHEAD",
    "#ifndef TEST\n__attribute__((hot))\n#endif\nHEAD",
];

#[test]
fn every_fixed_file_is_proved_and_parses_in_frama_c() {
    let folder = Folder::with(&[]);
    let mut all = String::new();
    for (number, layout) in LAYOUTS.iter().enumerate() {
        let head =
            format!("int f{number}(int i, int d) {{\n    int a[4] = {{0}};\n    return a[i] + 1 / d;\n}}\n");
        folder.write("a.c", layout.replace("HEAD", &head));
        folder.run("check --fix a.c").expect(0, &[]);
        all += &folder.read("a.c");
    }
    assert!(all.contains("// in /etc/*.conf"), "{all}");
    assert!(all.contains("ensures \\true;\n    behavior small:"), "{all}");
    assert!(all.contains("*/\nEXPORT int f10") && all.contains("*/\nEXPORT\nint f11"), "{all}");
    assert!(all.contains("*/\n#ifdef HOT") && all.contains("*/\n#ifndef TEST"), "{all}");
    folder.write("all.c", &all);
    let parsed = Command::new("frama-c").arg(folder.path("all.c")).output();
    let parsed = parsed.expect("Frama-C, which scripts/test installs");
    assert!(parsed.status.success(), "{}\n{all}", String::from_utf8_lossy(&parsed.stdout));
}

#[test]
fn the_fix_for_a_pointer_parameter_is_checked_at_its_calls() {
    let text = "void clear(int *a, unsigned n) { for (unsigned i = 0; i < n; i++) a[i] = 0; }
        void enough(void) { int a[3]; clear(a, 3); }
        void too_few(void) { int a[3]; clear(a + 1, 3); }";
    let folder = Folder::with(&[("a.c", text)]);
    folder.run("check --fix a.c");
    assert!(folder.read("a.c").contains("requires \\valid(a + (0 .. n - 1));"));
    assert_eq!(folder.verdicts("a.c"), ["proved", "proved", "proved", "fails", "unreachable"]);
}

#[test]
fn a_run_takes_what_a_valid_pointer_points_to_or_does_without() {
    let text = "//@ requires \\valid(p);\nint share(int *p, int n) { return n ? 8 / *p : 0; }";
    let folder = Folder::with(&[("a.c", text)]);
    folder.run("check a.c").expect(1, &["holds run a.c share 1 0"]);
    folder.run("run a.c share 1 0").expect(1, &["division by zero"]);
    folder.run("run a.c share 0").expect(0, &[]);
}
