//! Keeping a file's text and name from acting on the terminal that shows them.

use std::fmt::Write;

use holds_ide::is_hidden;

fn acts(character: char) -> bool {
    is_hidden(character) && !matches!(character, '\n' | '\t')
}

/// With a picture in place of each control character, other than a tab or a line feed.
pub(super) fn visible(text: &str) -> String {
    let picture = |own: char| match own {
        '\0'..' ' => char::from_u32(0x2400 + u32::from(own)),
        '\x7f' => Some('\u{2421}'),
        _ => None,
    };
    text.chars()
        .map(|own| if acts(own) { picture(own).unwrap_or(char::REPLACEMENT_CHARACTER) } else { own })
        .collect()
}

/// The same for text whose offsets must stay. The renderer of snippets has pictures for all but these.
pub(super) fn visible_in_place(text: &str) -> String {
    text.replace(|own: char| acts(own) && own.len_utf8() == 2, "\u{a4}")
}

/// JSON must escape only some control characters. With the rest escaped too, it means the same.
pub(super) fn json(value: &serde_json::Value) -> String {
    let mut text = String::new();
    for own in format!("{value:#}\n").chars() {
        if acts(own) {
            _ = write!(text, "\\u{:04x}", u32::from(own));
        } else {
            text.push(own);
        }
    }
    text
}
