//! What a keystroke in a Toy file of 10,000 functions costs, against lowering the whole file:
//! `cargo bench -p holds-frontend`.

use std::time::{Duration, Instant};

use holds_frontend::{Source, toy};
use holds_program::Cancel;
use ropey::Rope;
use tree_sitter::{InputEdit, Point};

const FUNCTIONS: usize = 10_000;

fn function(number: usize) -> String {
    let callee = number.saturating_sub(1);
    format!(
        "fn f{number}(a: [int], n: int) -> int requires 0 <= n <= len(a) {{
    var sum = 0;
    for i in 0..n {{
        if a[i] > 0 {{ sum += a[i] / n; }}
    }}
    assert sum >= 0;
    return sum + f{callee}(a, 0);
}}\n\n"
    )
}

/// The time from inserting `typed` to having the items.
fn insert(file: &mut toy::File, text: &mut Rope, at: usize, typed: &str) -> Duration {
    text.insert(at, typed);
    let start = Instant::now();
    file.edit(&InputEdit {
        start_byte: at,
        old_end_byte: at,
        new_end_byte: at + typed.len(),
        start_position: Point::default(),
        old_end_position: Point::default(),
        new_end_position: Point::default(),
    });
    std::hint::black_box(file.items(text, &Cancel::default()).expect("nothing cancels it"));
    start.elapsed()
}

fn main() {
    let (mut file, mut text) = (toy::File::new(), Rope::new());
    let cold = insert(&mut file, &mut text, 0, &(0..FUNCTIONS).map(function).collect::<String>());
    println!("whole file: {cold:.0?}");
    for (place, before, typed) in [
        ("a body", "assert", "if n > 1 { sum = max(sum, f17(a, n - 1)); }\n"),
        ("a contract", "{", "requires a[..n] >= 0 ensures result >= 0 "),
        ("a new function", "fn", "fn middle(x: int) -> int { return x; }\n"),
        ("a new constant", "fn", "const LIMIT = 100;\n"),
    ] {
        let plain = text.to_string();
        let middle = plain.find("fn f5000(").expect("the function is there");
        let at = middle + plain[middle..].find(before).expect("the word is there");
        let keys = (0..typed.len()).map(|key| insert(&mut file, &mut text, at + key, &typed[key..=key]));
        let mut times: Vec<Duration> = keys.collect();
        times.sort();
        let (median, worst) = (times[times.len() / 2], times[times.len() - 1]);
        let ratio = cold.div_duration_f64(median);
        println!("typing {place}: median {median:.0?} (1/{ratio:.0} of that), worst {worst:.0?}");
    }
}
