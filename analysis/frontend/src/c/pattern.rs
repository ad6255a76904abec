//! Lists of names, written as words in one string.

/// Whether the name is one of the words. A `*` at the end of a word stands for any ending.
pub(super) fn matches_any(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word.strip_suffix('*').map_or(word == name, |stem| name.starts_with(stem)))
}
