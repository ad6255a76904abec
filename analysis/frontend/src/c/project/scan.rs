//! A glance at a file's words, with no preprocessing, to tell which files are worth reading for a name.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::c::pattern::matches_any;
use crate::c::{library, streams};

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
    /// Those among them that have a body or a value.
    pub given: Names,
    pub includes: Vec<String>,
    /// Under no `#if`.
    pub defines_main: bool,
    pub signs: Signs,
}

/// What any one file can do to the whole program.
#[derive(Clone, Copy, PartialEq, Default)]
pub(super) struct Signs {
    /// Memory may change with no call or assignment to show it: there is a thread, a handler, a stream that writes to a
    /// variable, or a definition that replaces a library function.
    pub hidden_writes: bool,
    /// Code may run before `main`.
    pub constructors: bool,
    /// The linker may know something by another name than C does.
    pub aliases: bool,
    /// A macro makes names with `##`.
    pub pastes: bool,
    /// `main` is called, or is a macro.
    pub names_main: bool,
}

impl Signs {
    pub fn or(self, other: Signs) -> Signs {
        Signs {
            hidden_writes: self.hidden_writes || other.hidden_writes,
            constructors: self.constructors || other.constructors,
            aliases: self.aliases || other.aliases,
            pastes: self.pastes || other.pastes,
            names_main: self.names_main || other.names_main,
        }
    }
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
                        _ => scan.note_directive(&Vec::from_iter(line.into_iter().map(|(_, word)| word))),
                    }
                }
                // As in `extern "C" {`.
                "{" if braces == 0 && head == ["extern"] => head.clear(),
                "{" => braces += 1,
                // The branches of an `#if` may each open a brace, so one at the margin closes all.
                "}" if text[..at].ends_with('\n') => braces = 0,
                "}" => braces = braces.saturating_sub(1),
                // As in `setbuf(stdout, NULL)`.
                "setbuf" | "setvbuf" if braces > 0 && has_null_buffer(&text[at..]) => {}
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
        scan.surface.given.finish();
        scan
    }

    fn note_use(&mut self, word: &str) {
        self.used.add(word);
        let signs = &mut self.surface.signs;
        signs.hidden_writes |= library::starts_concurrency(word) || streams::may_take_memory(word);
        signs.constructors |= matches!(word, "constructor" | "__constructor__");
        signs.names_main |= word == "main";
    }

    fn note_directive(&mut self, words: &[&str]) {
        words.iter().for_each(|word| self.note_use(word));
        let signs = &mut self.surface.signs;
        signs.pastes |= words.windows(2).any(|pair| pair == ["#", "#"]);
        signs.aliases |= has_alias_attribute(words)
            || matches!(words, ["pragma", "redefine_extname", ..] | ["pragma", "weak", _, "=", ..]);
    }

    fn note_declaration(&mut self, head: &[&str], is_body: bool, is_certain: bool) {
        let (has_value, mut depth, mut has_parameters) = (is_body || head.contains(&"="), 0, false);
        let (mut names, signs) = (Vec::new(), &mut self.surface.signs);
        signs.aliases |=
            has_alias_attribute(head) || head.iter().any(|word| matches!(*word, "asm" | "__asm" | "__asm__"));
        let is_private = head.iter().any(|word| matches!(*word, "static" | "typedef"));
        for (index, word) in head.iter().enumerate() {
            depth += i32::from(*word == "(") - i32::from(*word == ")");
            let is_function = depth == 0 && head.get(index + 1) == Some(&"(");
            has_parameters |= is_function && !word.starts_with("__attribute");
            // As in `int EXPORT(name)(void)`.
            let is_wrapped = head[index + 1..].starts_with(&[")", "("]);
            names.extend((depth == 0 || is_wrapped).then_some(*word));
            if !is_function {
                self.note_use(word);
            }
            self.surface.defines_main |= is_body && is_certain && is_function && *word == "main";
            let replaces = || !is_private && library::is_standard(word) && library::is_modelled(word);
            self.surface.signs.hidden_writes |= is_body
                && (matches_any("interrupt* __interrupt* ISR", word)
                    || is_function && (library::is_named_as_handler(word) || replaces()));
        }
        let is_declaration = has_parameters && head.ends_with(&[")", ";"]) || head.contains(&"extern");
        for name in names.into_iter().filter(|_| !is_private && (has_value || !is_declaration)) {
            self.surface.defined.add(name);
            has_value.then(|| self.surface.given.add(name));
        }
    }
}

fn has_null_buffer(call: &str) -> bool {
    let words: Vec<_> = tokens(call).map(|(_, word)| word).take(6).collect();
    matches!(words[..], [_, "(", _, ",", "NULL" | "0", "," | ")"])
}

fn has_alias_attribute(words: &[&str]) -> bool {
    let is_alias = |word: &str| matches!(word.trim_matches('_'), "alias" | "weakref");
    words.windows(3).any(|own| matches!(own[0], "(" | "," | ":") && is_alias(own[1]) && own[2] == "(")
}
