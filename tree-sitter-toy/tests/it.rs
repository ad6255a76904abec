//! The corpus, the queries, and recovery from unfinished code.

use std::path::Path;

use tree_sitter::{Parser, Query, Tree};
use tree_sitter_toy::{FOLDS_QUERY, HIGHLIGHTS_QUERY, INDENTS_QUERY, LANGUAGE, LOCALS_QUERY};

const FUNCTION: &str = "const K = ( 1 + 2 ) * 3 ;
    fn f ( a : [ int ] , n : int ) -> int requires 0 <= a [ .. n ] < K ensures result > 0 {
        var x : int = - n ;
        for i in 0 .. len ( a ) invariant x > 0 ==> i > 0 {
            while any { if a [ i ] > max ( x , ( 1 + 2 * ( n - 1 ) ) ) { x += 1 ; } else if ! true { break ; } }
        }
        return x ;
    }";

fn parse(text: &str) -> Tree {
    let mut parser = Parser::new();
    parser.set_language(&LANGUAGE.into()).unwrap();
    parser.parse(text, None).unwrap()
}

/// Reads the files as `tree-sitter test` does.
#[test]
fn corpus() {
    let (header, divider) = ("=".repeat(40), "-".repeat(40));
    let mut count = 0;
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("test/corpus").read_dir().unwrap() {
        let file = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        for case in file.split(&header).skip(1).collect::<Vec<_>>().chunks(2) {
            let (text, expected) = case[1].split_once(&divider).unwrap();
            let tree = parse(text).root_node().to_sexp();
            let words =
                |tree: &str| tree.split_whitespace().filter(|word| !word.ends_with(':')).collect::<String>();
            assert_eq!(words(&tree), words(expected), "{}", case[0]);
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn queries_fit_the_grammar() {
    for source in [HIGHLIGHTS_QUERY, LOCALS_QUERY, FOLDS_QUERY, INDENTS_QUERY] {
        assert!(Query::new(&LANGUAGE.into(), source).unwrap().pattern_count() > 0);
    }
}

#[test]
fn every_line_ending_ends_a_comment() {
    for ending in ["\n", "\r\n", "\r"] {
        let tree = parse(&format!("// one{ending}const K = 1;"));
        assert_eq!(tree.root_node().child(0).unwrap().byte_range(), 0..6);
        assert_eq!(tree.root_node().child(1).unwrap().kind(), "constant_definition");
    }
}

#[track_caller]
fn check_later_items_survive(broken: &str) {
    for later in ["fn g(y: int) { y = 1; }", "fn h() {}", "const L = 2;"] {
        let text = format!("{broken}\n{later}");
        let tree = parse(&text);
        let root = tree.root_node();
        let last = root.named_children(&mut root.walk()).last().unwrap();
        assert!(&text[last.byte_range()] == later && !last.has_error() && !root.is_error(), "{text}\n{root}");
    }
}

#[test]
fn no_unfinished_item_swallows_the_next() {
    for end in 0..FUNCTION.len() {
        check_later_items_survive(&FUNCTION[..end]);
    }
    for opening in ["if p { ", "(", "f(1, ", "a[1 + ", "a[1.."] {
        check_later_items_survive(
            &format!("fn f() {{ if {} x + ", opening.repeat(300)).replace("if if", "if"),
        );
    }
}

#[test]
fn no_missing_or_stray_token_swallows_the_next_item() {
    let words: Vec<&str> = FUNCTION.split_whitespace().collect();
    for at in 0..words.len() {
        for (removed, added) in
            [(1, ""), (3, ""), (0, "{"), (0, "}"), (0, "("), (0, "if"), (0, "var x ="), (0, "≤")]
        {
            let rest = words.get(at + removed..).unwrap_or_default();
            check_later_items_survive(&[&words[..at], &[added], rest].concat().join(" "));
        }
    }
}
