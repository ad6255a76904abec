//! After any edits, a file lowers as it would afresh.

use std::ops::Range;
use std::sync::Arc;

use holds_frontend::{Item, Source, toy};
use holds_program::Cancel;
use ropey::Rope;
use tree_sitter::{InputEdit, Point};

use super::random_edit;
use crate::promises::check_promises;

const TEXT: &str = "// A little of everything.
const K = 2 * L;
const L = 3;
fn f(a: [int], n: int) -> int requires 0 <= n < K ensures result >= 0 {
    var x = 0; /* fn hidden() */
    for i in 0..n invariant x >= 0 { if i < len(a) && a[i] > 0 { x += a[i]; } else { continue; } }
    return x;
}
fn g(n: int) -> bool { var a = array(L, 0); assert 0 <= a[..] <= f(a, n) || any; return h(); }
fn h() -> bool { while g(1) { break; } return !g(K); }
";

struct Document {
    text: String,
    file: toy::File,
}

impl Document {
    fn new(text: &str) -> Document {
        Document { text: text.into(), file: toy::File::new() }
    }

    fn replace(&mut self, range: Range<usize>, new: &str) {
        self.file.edit(&InputEdit {
            start_byte: range.start,
            old_end_byte: range.end,
            new_end_byte: range.start + new.len(),
            start_position: Point::default(),
            old_end_position: Point::default(),
            new_end_position: Point::default(),
        });
        self.text.replace_range(range, new);
    }

    fn items(&mut self) -> Vec<Item> {
        self.file.items(&Rope::from_str(&self.text), &Cancel::default()).unwrap()
    }

    fn check_against_fresh(&mut self) {
        let (items, fresh) = (self.items(), toy::lower(&self.text));
        let plain =
            |items: &[Item]| items.iter().map(|it| (it.start, it.lowered.clone())).collect::<Vec<_>>();
        assert_eq!(plain(&items), plain(&fresh), "{}", self.text);
        for item in fresh {
            check_promises(&item.lowered, &self.text[item.start..]);
            // The last resort is for letters on which the Unicode tables disagree, and none is typed here.
            assert!(
                item.lowered.problems.iter().all(|it| !it.message.contains("cannot read")),
                "{}",
                self.text
            );
        }
    }
}

#[test]
fn random_edits_give_what_a_fresh_start_gives() {
    let cancelled = Cancel::default();
    cancelled.cancel();
    for seed in 0..std::env::var("HOLDS_TOY_MUTANTS").map_or(250, |count| count.parse().unwrap()) {
        let (mut document, mut random) = (Document::new(TEXT), fastrand::Rng::with_seed(seed));
        let mut undo = Vec::new();
        for _ in 0..12 {
            let (range, new) = undo.pop_if(|_| random.bool()).unwrap_or_else(|| {
                let (range, new) = random_edit(&document.text, &mut random);
                undo.push((range.start..range.start + new.len(), document.text[range.clone()].to_string()));
                (range, new)
            });
            document.replace(range, &new);
            match random.u8(..5) {
                0 => {}
                1 => drop(document.file.items(&Rope::from_str(&document.text), &cancelled)),
                _ => document.check_against_fresh(),
            }
        }
    }
}

#[test]
fn a_file_can_be_typed_and_erased_a_character_at_a_time() {
    let mut document = Document::new("");
    for at in 0..TEXT.len() {
        document.replace(at..at, &TEXT[at..=at]);
        document.check_against_fresh();
    }
    for _ in 0..TEXT.len() {
        document.replace(0..1, "");
        document.check_against_fresh();
    }
}

#[test]
fn what_lowers_alike_keeps_its_arc() {
    let mut document = Document::new("fn a() { b(); }\nfn b() {}\nfn c() { assert 1 > 0; }\n");
    let before = document.items();
    document.replace(0..16, "");
    let end = document.text.len();
    document.replace(end..end, "// moved\nfn a() { b(); } // here");
    document.replace(8..8, "var x = 1;");
    let kept = |item: &Item| before.iter().any(|old| Arc::ptr_eq(&old.lowered, &item.lowered));
    assert_eq!(document.items().iter().map(kept).collect::<Vec<_>>(), [false, true, true]);
}

#[test]
fn a_half_typed_function_leaves_the_others_their_checks() {
    let half = "fn f(n: int) -> int requires n > 0 { while n > 0 { n -= g(n / 2); } return 1; }";
    for end in "fn f".len()..half.len() {
        let items = toy::lower(&format!(
            "fn g(n: int) -> int {{ return 1 / n; }} {}\nfn h() {{ f(1); assert true; }}",
            &half[..end]
        ));
        let errors: Vec<bool> = items.iter().map(|item| item.lowered.has_errors()).collect();
        assert_eq!(errors, [false, true, false], "{}", &half[..end]);
        assert!([0, 2].iter().all(|at| !items[*at].lowered.function.as_ref().unwrap().checks.is_empty()));
    }
}
