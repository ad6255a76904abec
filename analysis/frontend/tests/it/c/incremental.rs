//! A file that keeps its headers from one edit to the next is read as a fresh one is.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use holds_frontend::{Source, c};
use holds_program::Cancel;

/// Headers that can be changed.
#[derive(Default)]
struct Disk(Mutex<BTreeMap<&'static str, &'static str>>);

impl c::Headers for Disk {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        self.0.lock().unwrap().get(path.to_str()?).map(|text| (*text).into())
    }
}

const LINES: [&str; 16] = [
    "#include \"a.h\"",
    "#include \"b.h\"",
    "#include <limits.h>",
    "#define N 2",
    "#undef N",
    "#ifndef N",
    "#ifdef M",
    "#else",
    "#endif",
    "#pragma pack(1)",
    "#line 50",
    "// a remark",
    "struct s { char a; int b; };",
    "int f(void) { return N + __LINE__ + __COUNTER__; }",
    "int g(void) { return sizeof(struct s) + sizeof(word); }",
    "int h(word n) { return 1 / n; }",
];
const HEADERS: [&str; 5] = [
    "#define N 7",
    "#pragma once\ntypedef char word;\nenum { FIRST = __COUNTER__ };",
    "#ifndef G\n#define G\n#define M\ntypedef long word;\n#endif",
    "#include \"gone.h\"",
    "",
];

#[test]
fn random_edits_of_the_text_and_of_headers_give_the_items_of_a_fresh_file() {
    for seed in 0..40 {
        let (mut random, disk) = (fastrand::Rng::with_seed(seed), Arc::new(Disk::default()));
        let open = || c::File::new(Some("main.c".into()), c::Options::default(), disk.clone());
        let (mut kept, mut lines) = (open(), vec![LINES[0], LINES[1], LINES[13]]);
        for _ in 0..25 {
            let (name, place) = (["a.h", "b.h"][random.usize(..2)], random.usize(..=lines.len()));
            match random.u8(..8) {
                0 => drop(disk.0.lock().unwrap().remove(name)),
                1 | 2 => drop(disk.0.lock().unwrap().insert(name, random.choice(HEADERS).unwrap())),
                3 | 4 if place < lines.len() => drop(lines.remove(place)),
                _ => lines.insert(place, random.choice(LINES).unwrap()),
            }
            let text = lines.join("\n");
            let [again, fresh] = [&mut kept, &mut open()].map(|file| {
                let items = file.items(&text.as_str().into(), &Cancel::default()).unwrap();
                items.into_iter().map(|item| (item.start, item.lowered)).collect::<Vec<_>>()
            });
            assert!(again == fresh, "{text}\n{:?}", disk.0);
        }
    }
}
