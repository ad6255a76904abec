//! Words for a POSIX shell's command line.

use std::fmt::Write;
use std::path::Path;

/// Plus a byte, the private-use character that stands for that byte of a name that is not UTF-8.
const STRAY_BYTES: u32 = 0x10_FE00;

/// The path as text from which a command can name it again, whatever bytes it has.
pub fn name_in_commands(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        name.push_str(chunk.valid());
        name.extend(chunk.invalid().iter().filter_map(|byte| char::from_u32(STRAY_BYTES + u32::from(*byte))));
    }
    name
}

/// The word as a shell must be given it, in printable characters alone.
pub(super) fn quoted(word: &str) -> String {
    let stray = |own: char| u8::try_from(u32::from(own).checked_sub(STRAY_BYTES)?).ok();
    if !word.contains(|own: char| is_hidden(own) || stray(own).is_some()) {
        return shlex::try_quote(word).map_or_else(|_| word.to_owned(), String::from);
    }
    let mut format = String::new();
    for own in word.chars() {
        match stray(own) {
            None if own.is_ascii_alphanumeric() || "./_".contains(own) => format.push(own),
            Some(byte) => _ = write!(format, "\\{byte:03o}"),
            None => own.to_string().bytes().for_each(|byte| _ = write!(format, "\\{byte:03o}")),
        }
    }
    // A substitution would lose a final line feed, and the form that keeps it is not in every shell.
    if word.ends_with('\n') { format!("$'{format}'") } else { format!("\"$(printf '{format}')\"") }
}

/// Whether a terminal would obey the character, or reorder text for it, rather than show it.
pub fn is_hidden(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
