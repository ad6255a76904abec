//! A file that is edited is read as a fresh one is, and little of it is read again.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use holds_frontend::{Lowered, Source, c};
use holds_program::Cancel;

use super::work::work_of;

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
        let (mut random, disk) = (Rng::with_seed(seed), Arc::new(Disk::default()));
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
            assert!(items(&mut kept, &text) == items(&mut open(), &text), "{text}\n{:?}", disk.0);
        }
    }
}

fn items(file: &mut c::File, text: &str) -> Vec<(usize, Arc<Lowered>)> {
    let items = file.items(&text.into(), &Cancel::default()).unwrap();
    items.into_iter().map(|item| (item.start, item.lowered)).collect()
}

/// A `$` stands where statements are put, and a `%` where declarations, comments and contracts are.
const SKELETON: &str = "#include \"a.h\"
%
#define TWICE(x) ((x) + (x))
#define HERE __LINE__
struct pair { int left, right; };
int global, table[4]; static int hidden = 2; static const int fixed[2] = {1, 2}; static int (*hook)(int);
int external(int); int steady(int) __attribute__((const)); void exit(int);
/*@ requires n > 0; */ int promised(int n);
%
/*@ requires 0 <= n < 4; ensures \\result >= 0; */
static int leaf(int n) { $ return n; }
%
static void bump(int *p, int n) { $ *p += 1; $ }
#undef TWICE
#define TWICE(x) (2 * (x))
%
static int middle(int n) { int v = 0, w[2] = {0}; $ bump(&v, n); $ return v + leaf(n); }
%int outer(int n, int *p) { int v = 1; $ while (n > 0) { $ n--; } return middle(v); }
void tick_isr(void) { int n = 0; $ }
% int last(int n) {$}
int again(int n) { $ return n > 0 ? again(n - 1) : 0; }
%
";
const STATEMENTS: [&str; 50] = [
    "",
    "",
    "",
    "\n",
    "/* a remark */",
    "n++;",
    "n = TWICE(n);",
    "n = HERE;",
    "n = __COUNTER__;",
    "global = n;",
    "n = global;",
    "hidden += 1;",
    "n = hidden + fixed[1];",
    "table[n] = 1;",
    "bump(&global, 1);",
    "bump(table, 1);",
    "{ int x = 0; bump(&x, 1); }",
    "{ int *q = &hidden; *q = 1; }",
    "external((int) &hidden);",
    "n = leaf(n);",
    "n = middle(n);",
    "n = outer(n, 0);",
    "tick_isr();",
    "hook = leaf;",
    "hook = promised;",
    "n = hook(n);",
    "n = promised(n);",
    "n = steady(n) - steady(n);",
    "exit(1);",
    "{ static int calls; calls++; }",
    "{ static char calls = 3; n = calls; }",
    "{ extern int late; late = 1; }",
    "{ int external(int); }",
    "{ struct pair { char c; } own; n = sizeof own; }",
    "n = from_header(n);",
    "//@ assert n >= 0;\n",
    "/*@ loop invariant n >= 0; */",
    "\n#ifdef M\nn = 1;\n#else\nn = 2;\n#endif\n",
    "\n#define M\n",
    "n = ;",
    "n = (global;",
    "{",
    "}",
    "/*",
    "TWICE(",
    "signal(1, 0);",
    "UNKNOWN(n);",
    "p++;",
    "{ int a, b, c; a = b = c = n; }",
    "{ int a, b, c; a = b = c = n; }",
];
const DECLARATIONS: [&str; 20] = [
    "",
    "// a remark",
    "#define M",
    "#define global hidden",
    "#pragma pack(1)",
    "int late = 4;",
    "int main(void) { return outer(1, &global); }",
    "int *escapes = &hidden;",
    "int broken(",
    "/* a remark */",
    "\n\n",
    "/*@ requires n > 1; */",
    "/*@ requires n > TWICE(HERE); ensures hidden == 2; */\n",
    "//@ requires n > global &&\n//@ n < 9;\n",
    "//@ requires n >",
    "//@ ghost int unseen;\n",
    "//@ assert n > 0;\n",
    "/*@ requires n > 1;",
    "/*@ requires n > 1; */\n#define M\n/*@ ensures n > 2; */",
    "#if SETTING\nint optional(void) { return 1; }\n#endif",
];
const FIRST_HEADERS: [&str; 3] = [
    "static inline int from_header(int n) { return 1 / n; }",
    "static int from_header(int n) { return n; }\n#define M",
    "#include \"gone.h\"",
];

#[test]
fn random_edits_of_bodies_give_the_items_of_a_fresh_file() {
    let (mut edits, mut local) = (0, 0);
    for seed in 0..std::env::var("HOLDS_EDITED_FILES").map_or(60, |count| count.parse().unwrap()) {
        let (mut random, disk) = (Rng::with_seed(seed), Arc::new(Disk::default()));
        let open = || c::File::new(Some("main.c".into()), c::Options::default(), disk.clone());
        let parts: Vec<_> = SKELETON.split_inclusive(['$', '%']).collect();
        let (mut kept, mut fillings) = (open(), vec![""; parts.len()]);
        for step in 0..30 {
            let place = random.usize(..parts.len() - 1);
            if step % 15 == 0 {
                disk.0.lock().unwrap().insert("a.h", random.choice(FIRST_HEADERS).unwrap());
            } else if !fillings[place].is_empty() && random.bool() {
                fillings[place] = "";
            } else {
                let choices = if parts[place].ends_with('$') { &STATEMENTS[..] } else { &DECLARATIONS };
                fillings[place] = random.choice(choices).unwrap();
            }
            let filled =
                parts.iter().zip(&fillings).flat_map(|(part, own)| [part.trim_end_matches(['$', '%']), own]);
            let text: String = filled.collect();
            let (again, work) = work_of(|| items(&mut kept, &text));
            assert!(
                again == items(&mut open(), &text),
                "seed {seed}, step {step}, part {place}, {work:?}:\n{text}"
            );
            (edits, local) = (
                edits + 1,
                local
                    + usize::from(
                        work.iter().any(|own| own.starts_with("edit")) && !work.contains(&"resolve".into()),
                    ),
            );
        }
    }
    assert!(local > edits / 5, "only {local} of {edits} edits stayed within their body");
}

#[test]
fn typing_in_generated_programs_gives_the_items_of_a_fresh_file() {
    for seed in 0..12 {
        let (mut random, mut text) = (Rng::with_seed(seed), holds_generator::c_program(seed));
        let open = || c::File::new(None, c::Options::default(), Arc::new(c::NoHeaders));
        let mut kept = open();
        for _ in 0..4 {
            let lines: Vec<_> = text.match_indices(';').map(|(at, _)| at + 1).collect();
            let (at, from) = (lines[random.usize(..lines.len())], lines[random.usize(..lines.len())]);
            let typed = text[from..].split_inclusive(';').next().unwrap().to_owned();
            for offset in (0..typed.len().min(60)).step_by(5) {
                text.insert_str(at + offset, &typed[offset..typed.len().min(offset + 5)]);
                assert!(items(&mut kept, &text) == items(&mut open(), &text), "{text}");
            }
        }
    }
}

#[test]
fn an_edit_lowers_its_function_and_those_that_it_affects() {
    let mut text = "int total;
        int leaf(int n) { return n; }
        int caller(int n) { return leaf(n); }
        int reader(void) { return total; }
        int other(int n) { return n; /* end */ }"
        .to_owned();
    let mut file = c::File::new(None, c::Options::default(), Arc::new(c::NoHeaders));
    items(&mut file, &text);
    let mut edit = |old: &str, new: &str| {
        text = text.replacen(old, new, 1);
        work_of(|| items(&mut file, &text)).1.join(", ")
    };
    assert_eq!(edit("return n;", "int m = n + 1;\nreturn m;"), "read, edit leaf, lower leaf");
    assert_eq!(
        edit("return m;", "total = m; return m;"),
        "read, edit leaf, memory, lower leaf, lower caller"
    );
    assert_eq!(edit("/* end */", "n = "), "read, edit other, memory, lower other");
    assert_eq!(edit("n =  }", "n = ( }"), "read, edit other, lower other");
    assert_eq!(edit("int reader", "/* Reads. */ int reader"), "read, edit reader, lower reader");
    assert_eq!(
        edit("int leaf", "/*@ requires n > 0; */\n int leaf"),
        "read, edit leaf, memory, lower leaf, lower caller"
    );
    assert_eq!(edit("n > 0;", "n > 1;"), "read, edit leaf, lower leaf, lower caller");
    assert_eq!(edit("", ""), "read");
}
