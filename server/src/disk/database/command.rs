//! Splitting a compiler's command into words. Nothing in it is expanded or run.

use std::path::Path;

use crate::disk::SourceFile;

/// Response files may name each other in a circle.
const MOST_RESPONSE_FILES: usize = 100;

#[derive(Clone, Copy, PartialEq)]
enum Quoting {
    /// The database's own: only `"` and `\` are special. Single quotes count where they can be nothing else.
    Database,
    /// In GCC's response files, both kinds of quote count, and `\` escapes any character.
    Gcc,
    /// `\` is special only before `"`.
    Windows,
}

pub(super) fn split(command: &str) -> Vec<String> {
    // The logs of MSBuild do not quote the compiler's path.
    if let Some(end) = command.to_ascii_lowercase().find(".exe ").filter(|_| command.get(1..3) == Some(":\\"))
    {
        let (program, rest) = command.split_at(end + ".exe".len());
        return [program.into()].into_iter().chain(words(rest, Quoting::Windows)).collect();
    }
    let is_windows = words(command, Quoting::Windows).first().is_some_and(|program| is_for_windows(program));
    words(command, if is_windows { Quoting::Windows } else { Quoting::Database })
}

/// Replaces each `@file` by the words in that file. One that cannot be read stays, and gets a note as a flag.
pub(super) fn with_response_files(mut pending: Vec<String>, directory: &Path) -> Vec<String> {
    let is_microsoft = pending.iter().take(2).any(|word| {
        word == "cl" || word.ends_with("clang-cl") || word.to_ascii_lowercase().ends_with("cl.exe")
    });
    let quoting = if is_microsoft { Quoting::Windows } else { Quoting::Gcc };
    let (mut all, mut files) = (Vec::new(), 0);
    pending.reverse();
    while let Some(word) = pending.pop() {
        let path = word.strip_prefix('@').map(|name| directory.join(name));
        match path.filter(|_| files < MOST_RESPONSE_FILES).and_then(|path| SourceFile::read_named(&path)) {
            Some(file) => {
                files += 1;
                // In a response file, what cl.exe hands to the linker ends with its line.
                let is_compilers = |word: &String| !matches!(&**word, "/link" | "-link");
                let of_line = |line| words(line, quoting).into_iter().take_while(is_compilers);
                let own: Vec<_> = match quoting {
                    Quoting::Windows => file.content.lines().flat_map(of_line).collect(),
                    _ => words(&file.content, quoting),
                };
                pending.extend(own.into_iter().rev());
            }
            None => all.push(word),
        }
    }
    all
}

fn is_for_windows(program: &str) -> bool {
    program == "cl" || program.to_ascii_lowercase().ends_with(".exe") || program.get(1..3) == Some(":\\")
}

fn words(text: &str, quoting: Quoting) -> Vec<String> {
    let (mut all, mut word, mut quote, mut rest) = (Vec::new(), None::<String>, None, text);
    while let Some(next) = rest.chars().next() {
        rest = &rest[next.len_utf8()..];
        if next.is_whitespace() && quote.is_none() {
            all.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match next {
            '\\' if quoting == Quoting::Windows => {
                let after = rest.trim_start_matches('\\');
                let (count, is_special) = (1 + rest.len() - after.len(), after.starts_with('"'));
                word.push_str(&"\\".repeat(if is_special { count / 2 } else { count }));
                let escapes = is_special && count % 2 == 1;
                word.extend(escapes.then_some('"'));
                rest = &after[usize::from(escapes)..];
            }
            '\\' if quoting == Quoting::Gcc
                || quote.is_none()
                || quote == Some('"') && rest.starts_with(['"', '\\', '$', '`']) =>
            {
                let mut characters = rest.chars();
                word.extend(characters.next());
                rest = characters.as_str();
            }
            _ if quote == Some(next) => quote = None,
            '"' if quote.is_none() => quote = Some(next),
            '\'' if quote.is_none()
                && (quoting == Quoting::Gcc || quoting == Quoting::Database && opens_quote(word, rest)) =>
            {
                quote = Some(next);
            }
            _ => word.push(next),
        }
    }
    all.extend(word);
    all
}

/// Meson and Bear write single quotes as a shell reads them. They are told from an apostrophe in a path, and from a
/// character constant, by what they enclose.
fn opens_quote(before: &str, rest: &str) -> bool {
    let Some((inner, after)) = rest.split_once('\'') else { return false };
    let ends_word =
        after.chars().next().is_none_or(|next| next.is_whitespace() || matches!(next, '"' | '\\'));
    let is_value = before.ends_with('=') && inner.chars().count() > 1 && !inner.starts_with('\\');
    ends_word && (before.is_empty() || before.ends_with('\'') || matches!(before, "-I" | "-D") || is_value)
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn commands_are_split_by_their_own_rules() {
        for (command, words) in [
            (r#"cc -Iteam's/inc -DN=4 -Ibob's"#, r#"cc|-Iteam's/inc|-DN=4|-Ibob's"#),
            (r#"cc "-DS=\"a b\n\"" -DT=\"c\" -Ia\ b"#, r#"cc|-DS="a b\n"|-DT="c"|-Ia b"#),
            (
                r#"cc '-DS="a b"' -I'c d' -DT='"e"' -DC='f' -DU='1 + 2'"#,
                r#"cc|-DS="a b"|-Ic d|-DT="e"|-DC='f'|-DU=1 + 2"#,
            ),
            (r#""C:\VS 17\cl.exe" /Ia\b "/Ic d\\" /DS=\"e\""#, r#"C:\VS 17\cl.exe|/Ia\b|/Ic d\|/DS="e""#),
            (r"C:\VS 17\CL.exe /D A", r"C:\VS 17\CL.exe|/D|A"),
            ("cc $(touch x) `y`", "cc|$(touch|x)|`y`"),
        ] {
            assert_eq!(split(command).join("|"), words);
        }
    }
}
