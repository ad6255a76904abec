//! A glance at a file's words, with no preprocessing, to tell which files are worth reading for a name.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::c::library;
use crate::c::pattern::matches_any;

/// Names by their hashes, sorted. Two names with one hash only make Holds read or assume more cautiously.
#[derive(PartialEq, Default)]
pub(super) struct Names(Vec<u64>);

#[derive(Default)]
pub(super) struct Scan {
    pub used: Names,
    pub surface: Surface,
}

/// What an edit within a body seldom changes.
#[derive(PartialEq, Default)]
pub(super) struct Surface {
    /// Those that it may define with external linkage.
    pub defined: Names,
    pub includes: Vec<String>,
    /// Under no `#if`.
    pub defines_main: bool,
    /// It may start a thread or handle an interrupt.
    pub concurrent: bool,
    pub constructors: bool,
}

impl Names {
    pub fn contains(&self, name: &str) -> bool {
        self.0.binary_search(&FxBuildHasher.hash_one(name)).is_ok()
    }

    fn add(&mut self, name: &str) {
        self.0.push(FxBuildHasher.hash_one(name));
    }

    fn finish(&mut self) {
        self.0.sort_unstable();
        self.0.dedup();
        self.0.shrink_to_fit();
    }
}

/// The words and the other characters, apart from comments, literals and spaces within a line.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (at, &text[at..]);
            let until = |end: &str| rest[2..].find(end).map_or(rest.len(), |length| length + 2);
            let (length, counts) = match rest.as_bytes() {
                [] => return None,
                [b'/', b'*', ..] => ((until("*/") + 2).min(rest.len()), false),
                [b'/', b'/', ..] => (until("\n"), false),
                [b'\\', b'\n', ..] => (2, false),
                [b'\\', b'\r', b'\n', ..] => (3, false),
                [b' ' | b'\t' | b'\r', ..] => (1, false),
                [b'"' | b'\'', ..] => (literal_length(rest), false),
                _ => {
                    let word = rest.find(|own: char| !own.is_alphanumeric() && own != '_' && own != '$');
                    (word.unwrap_or(rest.len()).max(rest.chars().next()?.len_utf8()), true)
                }
            };
            at += length;
            if counts {
                return Some((start, &rest[..length]));
            }
        }
    })
}

fn literal_length(text: &str) -> usize {
    let (quote, mut is_escaped) = (text.as_bytes()[0], false);
    let ends = |byte: u8| {
        let ends = !is_escaped && (byte == quote || byte == b'\n');
        is_escaped = byte == b'\\' && !is_escaped;
        ends
    };
    match text.bytes().skip(1).position(ends) {
        Some(length) => length + 1 + usize::from(text.as_bytes()[length + 1] == quote),
        None => text.len(),
    }
}

impl Scan {
    pub fn of(text: &str) -> Scan {
        let (mut scan, mut tokens) = (Scan::default(), tokens(text).peekable());
        // The tokens of the declaration so far, outside its braces.
        let (mut head, mut braces, mut conditions) = (Vec::new(), 0_usize, 0);
        while let Some((at, token)) = tokens.next() {
            match token {
                "\n" => {}
                "#" => {
                    let line: Vec<_> =
                        std::iter::from_fn(|| tokens.next_if(|(_, own)| *own != "\n")).collect();
                    match line.first().map_or("", |(_, word)| word) {
                        "if" | "ifdef" | "ifndef" => conditions += 1,
                        "endif" => conditions -= 1,
                        "include" => {
                            let name =
                                text[at..].lines().next().and_then(|line| line.split(['"', '<', '>']).nth(1));
                            scan.surface.includes.extend(name.map(String::from));
                        }
                        _ => line.iter().for_each(|(_, word)| scan.note_use(word)),
                    }
                }
                "{" => braces += 1,
                // The branches of an `#if` may each open a brace, so one at the margin closes all.
                "}" if text[..at].ends_with('\n') => braces = 0,
                "}" => braces = braces.saturating_sub(1),
                _ if braces > 0 => scan.note_use(token),
                _ => head.push(token),
            }
            let is_body = token == "{" && braces == 1 && head.last().is_none_or(|last| *last == ")");
            if is_body || token == ";" && braces == 0 {
                scan.note_declaration(&std::mem::take(&mut head), is_body, conditions == 0);
            }
        }
        scan.note_declaration(&head, false, false);
        scan.used.finish();
        scan.surface.defined.finish();
        scan
    }

    fn note_use(&mut self, word: &str) {
        self.used.add(word);
        self.surface.concurrent |= library::starts_concurrency(word);
        self.surface.constructors |= matches!(word, "constructor" | "__constructor__");
    }

    fn note_declaration(&mut self, head: &[&str], is_body: bool, is_certain: bool) {
        let is_prototype = !is_body && head.ends_with(&[")", ";"]) && !head.contains(&"=");
        let is_private = head.iter().any(|word| matches!(*word, "static" | "typedef"));
        let defines =
            !is_prototype && !is_private && (is_body || head.contains(&"=") || !head.contains(&"extern"));
        let mut depth = 0;
        for (index, word) in head.iter().enumerate() {
            depth += i32::from(*word == "(") - i32::from(*word == ")");
            let is_function = depth == 0 && head.get(index + 1) == Some(&"(");
            // As in `int EXPORT(name)(void)`.
            let is_wrapped = head[index + 1..].starts_with(&[")", "("]);
            if defines && (depth == 0 || is_wrapped) {
                self.surface.defined.add(word);
            }
            if !is_function {
                self.note_use(word);
            }
            self.surface.defines_main |= is_body && is_certain && is_function && *word == "main";
            self.surface.concurrent |= is_body
                && (matches_any("interrupt* __interrupt* ISR", word)
                    || is_function && library::is_named_as_handler(word));
        }
    }
}
