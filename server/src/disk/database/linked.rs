//! The names that the rest of a program uses, judged by the words of its files.

use std::collections::BTreeSet;
use std::path::Path;

use super::includes::words_of;
use crate::disk::SourceFile;

/// A file with a `main` of its own belongs to another program, and is passed over.
pub(super) fn names_in<'a>(files: impl Iterator<Item = &'a Path>) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    let texts = files.filter_map(SourceFile::read_named);
    for text in texts.map(|file| file.content).filter(|text| !surely_defines_main(text)) {
        for word in words_of(&text) {
            if !names.contains(word) {
                names.insert(word.to_owned());
            }
        }
    }
    names
}

/// At the start of a line, and under no `#if`.
fn surely_defines_main(text: &str) -> bool {
    let mut depth = 0;
    text.lines().any(|line| {
        let directive = line.trim_start().strip_prefix('#').unwrap_or_default().trim_start();
        depth += i32::from(directive.starts_with("if")) - i32::from(directive.starts_with("endif"));
        let head = line.trim_start_matches("int ").strip_prefix("main");
        depth == 0
            && head.is_some_and(|rest| rest.trim_start().starts_with('(') && !rest.trim_end().ends_with(';'))
    })
}
