//! Lists of names, written as words in one string.

/// Whether the name is one of the words. A `*` at the end of a word stands for any ending.
pub(super) fn matches_any(words: &str, name: &str) -> bool {
    // As bytes, since the words are too short for a search for the next space to pay.
    let (mut words, name) = (words.as_bytes().split(|byte| *byte == b' '), name.as_bytes());
    words.any(|word| word.strip_suffix(b"*").map_or(word == name, |stem| name.starts_with(stem)))
}
