//! Settings from flags, `holds.toml` and `compile_commands.json`.

use serde_json::json;

use crate::support::folder::Folder;
use crate::support::programs::{COUNT, SIZED_C};

#[test]
fn the_nearest_manifest_applies_unless_a_flag_overrides_it() {
    let folder = Folder::with(&[
        ("holds.toml", "domain = 'interval'"),
        ("weak/deep/a.toy", COUNT),
        ("strong/holds.toml", "\u{FEFF}domain = 'zone'\r\ntechniques = ['unroll']"),
        ("strong/a.toy", COUNT),
    ]);
    assert_eq!(folder.verdicts("weak/deep/a.toy"), ["unproved"]);
    assert_eq!(folder.verdicts("strong/../weak/deep/a.toy"), ["unproved"]);
    assert_eq!(folder.verdicts("strong/a.toy"), ["proved"]);
    assert_eq!(folder.verdicts("--domain octagon weak/deep/a.toy"), ["proved"]);
}

#[test]
fn a_mistake_in_the_manifest_is_named() {
    let folder = Folder::with(&[("a.toy", COUNT)]);
    for (manifest, message) in [
        ("\ndomian = 'zone'", "line 2: unknown field `domian`"),
        ("[c]\nincludes = []", "unknown field `includes`"),
        ("domain = 'cube'", "unknown domain `cube`"),
        ("hints = 'some'", "`some`"),
        ("domain = ", "line 1"),
    ] {
        folder.write("holds.toml", manifest);
        folder.run("check a.toy").expect(2, &["holds.toml", message]);
    }
}

#[test]
fn c_options_come_from_flags_and_the_manifest() {
    let folder =
        Folder::with(&[("src/a.c", SIZED_C), ("in clude/size.h", "#define SIZE (BASE * sizeof(long))\n")]);
    let status = |flags: &str| folder.run(&format!("check {flags} src/a.c")).status;
    assert_eq!(status("-I 'in clude' -D BASE"), Some(0));
    assert_eq!(status("'-Iin clude' -DBASE=2"), Some(1));
    assert_eq!(status("'-Iin clude' -DBASE=2 --data-model ilp32"), Some(0));
    folder
        .write("holds.toml", "[c]\ninclude-paths = ['in clude']\ndefines = ['BASE=2']\ndata-model = 'ilp32'");
    assert_eq!(status(""), Some(0));
    assert_eq!(status("-DBASE=3"), Some(1));
}

#[test]
fn c_options_come_from_the_compilation_database() {
    let folder =
        Folder::with(&[("src/a.c", SIZED_C), ("in clude/size.h", "#define SIZE (BASE * sizeof(long))\n")]);
    let status = |mut entry: serde_json::Value| {
        entry["directory"] = json!(folder.path("build"));
        entry["file"] = json!("../src/a.c");
        folder.write("build/compile_commands.json", json!([entry]).to_string());
        folder.run("check src/a.c").status
    };
    assert_eq!(status(json!({"command": "cc -I '../in clude' -DBASE=2 -m32 -c ../src/a.c"})), Some(0));
    assert_eq!(status(json!({"arguments": ["cc", "-isystem../in clude", "-D", "BASE=2"]})), Some(1));
    folder.write("build/compile_commands.json", "[{");
    folder.run("check src/a.c").expect(2, &["compile_commands.json"]);
}
