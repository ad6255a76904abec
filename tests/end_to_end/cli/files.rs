//! Files as people save them, and rewriting them without loss.

use std::fs;

use crate::support::folder::Folder;
use crate::support::programs::MEAN;

type Form = fn(&str) -> Vec<u8>;

const FORMS: [(&str, Form); 7] = [
    ("byte-order mark", |text| format!("\u{FEFF}{text}").into()),
    ("UTF-16 LE", |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("UTF-16 BE", |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("UTF-16 unmarked", |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("Latin-1", |text| text.chars().map(|letter| letter as u8).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
];

const TOY: &str = "// café\nfn mean(total: int,n: int) -> int {\n    return total / n; // größe\n}\n";
const C: &str = "// café\n#define ONE \\\n 1\nint share(int n) {\n    return ONE / n; // größe\n}\n";

#[test]
fn every_form_gives_the_clean_result() {
    for (name, text) in [("a.toy", TOY), ("a.c", C)] {
        let folder = Folder::with(&[(name, text)]);
        let results = || {
            ["check --format json", "check", "annotate"]
                .map(|own| folder.run(&format!("{own} {name}")).stdout)
        };
        let clean = results();
        assert!(clean[0].contains("fails"));
        for (form, encode) in FORMS {
            folder.write(name, encode(text));
            assert_eq!(results(), clean, "{form}");
        }
        for other in [text.replacen('\n', "\r", 1).replacen('\n', "\r\n", 1), text.trim_end().to_owned()] {
            folder.write(name, &other);
            assert_eq!(results()[0], clean[0], "{other:?}");
        }
    }
}

#[test]
fn a_shift_jis_comment_ends_with_its_line() {
    let text = "int share(int n) {\n    int by = 1; // 可能\n    by = n;\n    return 1 / by;\n}\n";
    let encode =
        |text: &str| text.split("可能").map(str::as_bytes).collect::<Vec<_>>().join(&b"\x89\xC2\x94\x5C"[..]);
    let folder = Folder::with(&[("a.c", text)]);
    let clean = folder.run("annotate a.c").stdout;
    folder.run("check --fix a.c").expect(0, &[]);
    let fixed = folder.read("a.c");
    folder.write("a.c", encode(text));
    assert_eq!(folder.run("annotate a.c").stdout, clean);
    folder.run("check --fix a.c").expect(0, &[]);
    assert_eq!(fs::read(folder.path("a.c")).unwrap(), encode(&fixed));
}

#[test]
fn fix_writes_a_clause_once() {
    let folder = Folder::with(&[("a.c", "int t[8];\nint f(unsigned long i) { return t[i + 1]; }\n")]);
    folder.run("check --fix a.c").expect(0, &[]);
    assert_eq!(folder.read("a.c").matches("requires").count(), 1);
}

#[test]
fn fix_and_fmt_keep_the_form() {
    for (command, name, text) in
        [("check --fix", "a.toy", TOY), ("check --fix", "a.c", C), ("fmt", "a.toy", TOY)]
    {
        let folder = Folder::with(&[(name, text)]);
        folder.run(&format!("{command} {name}")).expect(0, &[]);
        let rewritten = folder.read(name);
        assert_ne!(rewritten, text);
        for (form, encode) in FORMS {
            folder.write(name, encode(text));
            folder.run(&format!("{command} {name}")).expect(0, &[]);
            assert_eq!(fs::read(folder.path(name)).unwrap(), encode(&rewritten), "{command} {name}, {form}");
        }
    }
}

#[test]
fn fix_says_what_it_added_and_adds_it_once() {
    let folder = Folder::with(&[("a.toy", MEAN), ("b.toy", MEAN)]);
    folder.run("check --fix a.toy").expect(0, &["a.toy: added `requires n != 0` to `mean`", "1 proved"]);
    let fixed = folder.read("a.toy");
    assert!(!folder.run("check --fix a.toy").stdout.contains("added"));
    assert_eq!(folder.read("a.toy"), fixed);
    let ran = folder.run("check --fix --format json b.toy");
    assert_eq!(ran.expect(0, &["b.toy: added"]).json()["files"][0]["added"][0]["precondition"], "n != 0");
    assert_eq!(fs::read_dir(folder.root()).unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn fix_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("real/a.toy", MEAN), ("locked.toy", MEAN)]);
    symlink("real/a.toy", folder.path("link.toy")).unwrap();
    fs::set_permissions(folder.path("real/a.toy"), PermissionsExt::from_mode(0o754)).unwrap();
    folder.run("check --fix link.toy").expect(0, &[]);
    assert!(folder.path("link.toy").is_symlink() && folder.read("real/a.toy").contains("requires"));
    assert_eq!(folder.path("real/a.toy").metadata().unwrap().permissions().mode() & 0o777, 0o754);

    fs::set_permissions(folder.path("locked.toy"), PermissionsExt::from_mode(0o444)).unwrap();
    folder.run("check --fix locked.toy").expect(2, &["read-only"]);
    assert_eq!(folder.read("locked.toy"), MEAN);
}

#[test]
fn empty_files_and_odd_paths_are_fine() {
    let folder = Folder::with(&[("empty.toy", ""), ("empty.c", ""), ("mes données/-é [1].toy", MEAN)]);
    folder.run("check empty.toy empty.c").expect(0, &["0 checks in 2 files"]);
    folder.run("check 'mes données'").expect(1, &["mes données/-é [1].toy:2:"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_need_not_be_unicode() {
    use std::os::unix::ffi::OsStrExt;
    let folder = Folder::with(&[]);
    fs::write(folder.root().join(std::ffi::OsStr::from_bytes(b"caf\xE9.toy")), MEAN).unwrap();
    assert_eq!(folder.verdicts("--fix ."), ["proved"]);
}

#[test]
fn a_pasted_symbol_is_named() {
    let folder =
        Folder::with(&[("a.toy", "fn f(x: int) { assert x ≤ 1; }"), ("b.toy", "fn f() { var\u{A0}x = 1; }")]);
    folder.run("check a.toy").expect(2, &["`≤`", "`<=`"]);
    folder.run("check b.toy").expect(2, &["U+00A0"]);
}
