//! Characters that get pasted into source text, and how to name those that cannot be seen.

/// The characters, their name, and what is written for them in ASCII.
const PASTED: [(&str, &str, &str); 20] = [
    ("≤⩽", "less-than-or-equal sign", "<="),
    ("≥⩾", "greater-than-or-equal sign", ">="),
    ("≠", "not-equal sign", "!="),
    ("−", "minus sign", "-"),
    ("–—‐‑", "dash", "-"),
    ("×·⋅∗", "multiplication sign", "*"),
    ("÷∕", "division sign", "/"),
    ("∧", "logical and", "&&"),
    ("∨", "logical or", "||"),
    ("¬", "not sign", "!"),
    ("⇒⟹", "double arrow", "==>"),
    ("→", "arrow", "->"),
    ("…", "ellipsis", ".."),
    ("\u{37e}；", "look-alike of the semicolon", ";"),
    ("\u{a0}\u{202f}", "non-breaking space", " "),
    ("\u{2002}\u{2003}\u{2007}\u{2009}\u{200a}\u{3000}", "typographic space", " "),
    ("\u{85}\u{2028}\u{2029}", "Unicode line break", " "),
    ("\u{200b}\u{2060}", "zero-width space", ""),
    ("\u{feff}", "byte-order mark", ""),
    ("\u{ad}", "soft hyphen", ""),
];

fn entry(character: char) -> Option<(&'static str, &'static str)> {
    PASTED
        .iter()
        .find(|(characters, ..)| characters.contains(character))
        .map(|(_, name, meant)| (*name, *meant))
}

pub(crate) fn name(character: char) -> Option<&'static str> {
    entry(character).map(|(name, _)| name)
}

/// Empty for a character that should be removed.
pub(crate) fn meant(character: char) -> Option<&'static str> {
    entry(character).map(|(_, meant)| meant)
}

pub(crate) fn code(character: char) -> String {
    format!("U+{:04X}", u32::from(character))
}

pub(crate) fn is_invisible(character: char) -> bool {
    matches!(meant(character), Some("" | " "))
        || !character.is_ascii_graphic() && character.escape_debug().len() > 1
}

/// Such as "zero-width space (U+200B)". A character is shown only if it can be seen.
pub(crate) fn describe(character: char) -> String {
    match (name(character), is_invisible(character)) {
        (Some(name), true) => format!("{name} ({})", code(character)),
        (None, true) => format!("character {}", code(character)),
        (name, false) => format!("{} `{character}` ({})", name.unwrap_or("character"), code(character)),
    }
}
