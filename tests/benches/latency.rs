//! From keystroke to published diagnostics, through the real binary, against a cold `holds check`.
//!
//! Run it with `cargo bench -p holds`. Memory is read from `/proc`, so it needs Linux.

#[path = "../end_to_end/support/wire.rs"]
mod wire;

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use wire::Wire;

const URI: &str = "untitled:bench";
const LINES_PER_FUNCTION: usize = 10;
const TIMED_EDITS: usize = 400;
const MEMORY_EDITS: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Language {
    Toy,
    C,
}

impl Language {
    fn name(self) -> &'static str {
        if self == Language::C { "c" } else { "toy" }
    }

    /// No two are alike, so that the cache cannot share their results. Every fifth starts a new chain of calls.
    fn function(self, index: usize) -> String {
        let arguments = if self == Language::C { "n" } else { "a, n" };
        let start = if index.is_multiple_of(5) { "0".into() } else { format!("f{}({arguments})", index - 1) };
        match self {
            Language::Toy => format!(
                "fn f{index}(a: [int], n: int) -> int requires 0 <= n <= len(a) {{
    var total = {start};
    var i = 0;
    while i < n {{
        if a[i] > {index} {{ total += 1; }}
        i += 1;
    }}
    assert i == n;
    return total;
}}
"
            ),
            Language::C => format!(
                "/*@ requires 0 <= n <= 100000; */ int f{index}(int n) {{
    unsigned total = {start};
    int i = 0;
    while (i < n) {{
        if (i > {index}) total += 1;
        i += 1;
    }}
    assert(i == n);
    return total % 8;
}}
"
            ),
        }
    }
}

fn cold_check(text: &str, language: Language) -> Duration {
    let file = tempfile::Builder::new().suffix(&format!(".{}", language.name())).tempfile().unwrap();
    std::fs::write(&file, text).unwrap();
    let once = |_| {
        let start = Instant::now();
        let mut command = Command::new(env!("CARGO_BIN_EXE_holds"));
        assert!(command.arg("check").arg(file.path()).stdout(Stdio::null()).status().unwrap().success());
        start.elapsed()
    };
    (0..3).map(once).min().unwrap()
}

struct Editor {
    wire: Wire,
    language: Language,
    functions: usize,
    version: usize,
}

impl Editor {
    fn open(text: &str, language: Language, functions: usize, settings: Value) -> Editor {
        let mut editor = Editor { wire: Wire::start(), language, functions, version: 0 };
        let params = json!({"capabilities": {}, "initializationOptions": {"status": true, "c": settings}});
        editor.wire.send(json!({"id": 0, "method": "initialize", "params": params}));
        let document = json!({"uri": URI, "languageId": language.name(), "version": 0, "text": text});
        editor.wire.send(json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}));
        editor.wait(|params| params["busy"] == false);
        editor
    }

    /// Waits for a message about the current version.
    fn wait(&mut self, wanted: impl Fn(&Value) -> bool) {
        loop {
            let params = &self.wire.receive().expect("the server has ended")["params"];
            if params["version"] == self.version && wanted(params) {
                return;
            }
        }
    }

    /// Returns when it was sent.
    fn change(&mut self, range: Value, text: &str) -> Instant {
        self.version += 1;
        let params = json!({
            "textDocument": {"uri": URI, "version": self.version},
            "contentChanges": [{"range": range, "text": text}],
        });
        let start = Instant::now();
        self.wire.send(json!({"method": "textDocument/didChange", "params": params}));
        start
    }

    /// Breaks an assertion in a way never seen before, or mends the one just broken. The clock stops at the
    /// diagnostics that show the verdict.
    fn keystroke(&mut self) -> Duration {
        let (round, breaks) = (self.version / 2, self.version.is_multiple_of(2));
        let line = round * 7919 % self.functions * LINES_PER_FUNCTION + 7;
        let range = json!({"start": {"line": line, "character": 17}, "end": {"line": line, "character": 99}});
        let end = if self.language == Language::C { ");" } else { ";" };
        let text = if breaks { format!(" + {}{end}", round + 1) } else { end.into() };
        let start = self.change(range, &text);
        self.wait(|params| match params["diagnostics"].as_array() {
            Some(all) if breaks => all.iter().any(|own| own["range"]["start"]["line"] == line),
            Some(all) => all.is_empty(),
            None => false,
        });
        let elapsed = start.elapsed();
        self.wait(|params| params["busy"] == false);
        elapsed
    }

    fn mebibytes(&self) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.wire.process.id())).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
        line.trim().trim_end_matches(" kB").parse::<f64>().unwrap() / 1024.0
    }
}

struct Figures {
    cold: f64,
    p95: f64,
    memory: f64,
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

fn median_and_p95(mut times: Vec<Duration>) -> [f64; 2] {
    times.sort();
    [50, 95].map(|percent| milliseconds(times[times.len() * percent / 100]))
}

/// Types a statement, key by key, into functions of tree-sitter's parser. The clock stops at each text's first diagnostics.
fn measure_real_file() {
    const TYPED: &str = " int probe = 7; if (probe > 3) probe -= 1;";
    let folder = holds_generator::dependency("tree-sitter");
    let (path, includes) = (folder.join("src/parser.c"), ["include", "src"].map(|own| folder.join(own)));
    let text = std::fs::read_to_string(&path).unwrap();
    let start = Instant::now();
    let mut editor = Editor::open(&text, Language::C, 0, json!({"includePaths": includes}));
    let (cold, mut times) = (milliseconds(start.elapsed()), Vec::new());
    let opens_body = |line: &str| line.ends_with(") {") && !line.starts_with(' ');
    let bodies: Vec<_> = text.lines().enumerate().filter(|(_, line)| opens_body(line)).collect();
    for (line, head) in bodies.iter().step_by(bodies.len().div_ceil(TIMED_EDITS / TYPED.len() + 1)) {
        for key in 0..TYPED.len() {
            let at = json!({"line": line, "character": head.len() + key});
            let start = editor.change(json!({"start": at, "end": at}), &TYPED[key..=key]);
            editor.wait(|params| params["diagnostics"].is_array());
            times.push(start.elapsed());
        }
    }
    let (lines, [median, p95]) = (text.lines().count(), median_and_p95(times));
    println!(
        "{lines:>7} lines of real C: opening {cold:.0} ms, keystroke median {median:.2} ms, p95 {p95:.2} ms"
    );
}

fn measure(lines: usize, language: Language) -> (Figures, Editor) {
    let functions = lines / LINES_PER_FUNCTION;
    let text: String = (0..functions).map(|index| language.function(index)).collect();
    let cold = milliseconds(cold_check(&text, language));
    let mut editor = Editor::open(&text, language, functions, json!({}));
    let memory = editor.mebibytes();
    let [median, p95] = median_and_p95((0..TIMED_EDITS).map(|_| editor.keystroke()).collect());
    println!(
        "{lines:>7} lines of {language:?}: cold {cold:.0} ms, keystroke median {median:.2} ms, p95 {p95:.2} ms, {memory:.0} MiB"
    );
    (Figures { cold, p95, memory }, editor)
}

fn main() {
    let (small, mut editor) = measure(10_000, Language::Toy);
    let (large, _) = measure(100_000, Language::Toy);
    let (c, _) = measure(10_000, Language::C);
    let (large_c, _) = measure(100_000, Language::C);
    measure_real_file();
    println!("cold / p95 at 10,000 lines:      {:6.1}  (at least 20)", small.cold / small.p95);
    println!("the same in C:                   {:6.1}  (at least 100)", c.cold / c.p95);
    println!("p95, 100,000 / 10,000 lines:     {:6.1}  (at most 5)", large.p95 / small.p95);
    println!("the same in C:                   {:6.1}  (at most 5)", large_c.p95 / c.p95);
    println!("cold, 100,000 / 10,000 lines:    {:6.1}  (linear: 10)", large.cold / small.cold);
    println!("memory, 100,000 / 10,000 lines:  {:6.1}  (linear: 10)", large.memory / small.memory);
    let samples: Vec<_> = (0..5)
        .map(|_| {
            (0..MEMORY_EDITS / 5).for_each(|_| _ = editor.keystroke());
            editor.mebibytes()
        })
        .collect();
    println!(
        "memory, edit 10,000 / edit 2,000: {:5.2}  (flat: 1; {samples:.0?} MiB)",
        samples[4] / samples[0]
    );
}
