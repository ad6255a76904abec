//! Inputs past the limits, mutated programs, and real code.

use std::path::Path;
use std::sync::Arc;

use holds_frontend::{Source, c};
use holds_generator::dependency;
use holds_program::Cancel;

use super::{Folder, Program};

/// On a stack of the size that the front end is promised.
fn with_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(64 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn limits_refuse_clearly() {
    with_large_stack(|| {
        let within = |body: String| format!("int f(int x) {{ {body}; }}");
        let doubling: String = (0..40).map(|n| format!("#define M{} M{n} M{n}\n", n + 1)).collect();
        let cases = [
            (within(format!("{}x{}", "(".repeat(100_000), ")".repeat(100_000))), "brackets are nested"),
            (within(format!("x{}", "+x".repeat(100_000))), "operators or statements are nested"),
            (within("if (x) ".repeat(5000)), "operators or statements are nested"),
            (format!("int {}p;", "*".repeat(100)), "a type is nested"),
            (format!("#define M0 {}\n{doubling}M40", "x".repeat(1000)), "tokens"),
            (format!("#define F(x) x\n{}{}", "F(".repeat(300), ")".repeat(300)), "macro calls are nested"),
            (
                format!("#define C(x) x##x\n#define D(x) C(x)\n{}x{}", "D(".repeat(30), ")".repeat(30)),
                "a token of over",
            ),
            ("#include \"self.h\"".into(), "headers deep"),
            (" ".repeat(17 << 20), "the file is over"),
        ];
        for (text, message) in cases {
            let headers = Folder(vec![("src/self.h", "#include \"self.h\"\n#include \"self.h\"")]);
            let problems = Program::with(&text, c::Options::default(), headers).problems();
            assert!(
                problems.starts_with("Error limit") && problems.contains(message),
                "{message}: {problems}"
            );
        }
    });
}

#[test]
fn large_input_within_the_limits_is_lowered() {
    with_large_stack(|| {
        let cases = [
            (format!("int x = 1; return x{};", "+x".repeat(1900)), "1901"),
            (format!("int x = 1; return {}x;", "!".repeat(1900)), "1"),
            (format!("int x = 0; {} return 7;", "if (x) ; else ".repeat(900)), "7"),
            (format!("{} return 2;", "for (int i = 0; i < 1; i++) ".repeat(60)), "2"),
            (format!("unsigned x = 3; {} return x;", "x *= x;".repeat(80)), "1"),
            ("char a[1000000000000] = {1}; return a[999999999999];".into(), "0"),
        ];
        for (body, result) in cases {
            assert_eq!(Program::new(&format!("int f(void) {{ {body} }}")).run(&[]), result);
        }
    });
}

const TYPED: &str = "( ) { } [ ] ; , * & . -> ... ? : = ++ # ## \\ \" ' /* */ //@ \n \n#define \n#if \n#endif \n#include \
    int long void struct union enum typedef static extern volatile const sizeof typeof goto case default switch return \
    break main list cell own alias out 0 1.5 \"s\" asm( __attribute__(( malloc(4) exit(0) f() x[] (int) ({ }) requires \
    ensures assert \\result \\old( \\forall ≤ \r";

/// Deletes, copies, replaces and inserts whole words.
fn mutate(text: &str, random: &mut fastrand::Rng) -> String {
    let mut words: Vec<&str> = text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let typed: Vec<&str> = TYPED.split_inclusive(' ').collect();
    for _ in 0..random.usize(1..4) {
        let (at, from) = (random.usize(..words.len()), random.usize(..words.len()));
        let end = words.len().min(at + random.usize(..3));
        let alike = words[from..].iter().find(|word| word.chars().last() == words[at].chars().last());
        match (random.u8(..6), alike.copied()) {
            (0, _) => drop(words.drain(at + 1..end.max(at + 1))),
            (1, _) => drop(words.splice(at..at, words[from..].iter().take(8).copied().collect::<Vec<_>>())),
            (2 | 3, Some(word)) => words[at] = word,
            _ => drop(words.splice(at..end, [typed[random.usize(..typed.len())]])),
        }
    }
    words.concat()
}

/// `HOLDS_C_MUTANTS` asks for more of them.
#[test]
fn mutated_programs_lower_to_graphs_that_keep_their_promises() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases/c");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut texts: Vec<_> = paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    texts.extend((0..4).map(holds_generator::c_program));
    for seed in 0..std::env::var("HOLDS_C_MUTANTS").map_or(200, |count| count.parse().unwrap()) {
        let text = mutate(&texts[seed % texts.len()], &mut fastrand::Rng::with_seed(seed as u64));
        assert!(std::panic::catch_unwind(|| Program::new(&text)).is_ok(), "mutant {seed}:\n{text}");
        if seed % 3 == 0 {
            let mut file = c::File::new(None, c::Options::default(), Arc::new(c::NoHeaders));
            let mut read = |text: &str| file.items(&text.into(), &Cancel::default()).unwrap();
            read(&texts[seed % texts.len()]);
            let [edited, fresh] = [read(&text), c::lower(&text, c::Options::default())]
                .map(|items| items.into_iter().map(|item| (item.start, item.lowered)).collect::<Vec<_>>());
            assert!(edited == fresh, "mutant {seed} differs from a fresh reading:\n{text}");
        }
    }
}

struct Disk;

impl c::Headers for Disk {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        Some(std::fs::read_to_string(path).ok()?.into())
    }
}

#[test]
fn the_c_sources_of_our_dependencies_are_lowered() {
    with_large_stack(|| {
        let (runtime, grammar) = (dependency("tree-sitter"), dependency("tree-sitter-c"));
        let files = ["parser", "query", "stack", "subtree", "lexer"]
            .map(|name| runtime.join(format!("src/{name}.c")));
        for path in files.into_iter().chain([grammar.join("src/parser.c")]) {
            let text = std::fs::read_to_string(&path).unwrap();
            let options = c::Options {
                include_dirs: vec![runtime.join("include"), runtime.join("src")],
                ..Default::default()
            };
            let mut file = c::File::new(Some(path.clone()), options, Arc::new(Disk));
            let program =
                Program { items: file.items(&text.as_str().into(), &Cancel::default()).unwrap(), text };
            assert_eq!((&*program.problems(), program.items.len() > 2), ("", true), "{path:?}");
        }
    });
}
