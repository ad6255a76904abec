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
