//! The wording for a token that does not fit, with help for pasted characters and habits from elsewhere.

use crate::spelling::nearest;
use crate::toy::problem::{error, with_help, with_suggestion};
use crate::toy::tokens::{Kind, Token};
use crate::{Problem, pasted};

/// The error for `tokens[at]`, which is past the end when the item stops short. `at` is not 0.
pub(super) fn explain(text: &str, tokens: &[Token], at: usize, expected: &str, words: &[&str]) -> Problem {
    let (previous, found) = (tokens[at - 1], tokens.get(at));
    if let Some(problem) = found.and_then(unknown_character) {
        return problem;
    }
    let misspelt = found
        .filter(|found| found.kind == Kind::Name)
        .and_then(|found| nearest(found.text, words.iter().copied()));
    let on_same_line = |found: &&Token| !text[previous.end()..found.start].contains(['\r', '\n']);
    let Some(found) =
        found.filter(|found| misspelt.is_some() || expected == "a statement" || on_same_line(found))
    else {
        // The slip is at the end of the line, not in what the next line begins with.
        let problem =
            error("syntax", previous.span(), format!("expected {expected} after `{}`", previous.text));
        let replacement = (expected == "`;`").then(|| format!("{};", previous.text));
        return Problem { replacement, ..problem };
    };
    let what = if found.kind == Kind::Keyword { "the keyword " } else { "" };
    let problem = error("syntax", found.span(), format!("expected {expected}, found {what}`{}`", found.text));
    match (previous.text, found.text) {
        ("+", "+") => with_help(problem, "there is no `++`"),
        (_, "+" | "-") if expected.starts_with("`=`") => {
            with_help(problem, format!("to count, write `{}= 1`", found.text))
        }
        (_, "=") if expected.contains(['{', ';', ')']) => with_suggestion(problem, Some("==")),
        (_, "==") if expected.starts_with("`=`") => with_suggestion(problem, Some("=")),
        (_, "and") => with_suggestion(problem, Some("&&")),
        (_, "or") => with_suggestion(problem, Some("||")),
        (_, "float" | "double") if words.contains(&"real") => with_suggestion(problem, Some("real")),
        ("->", "[") => with_help(problem, "an array cannot be returned; pass one in and fill it"),
        _ => with_suggestion(problem, misspelt),
    }
}

/// The error for a token that fits nowhere.
pub(super) fn unknown_character(token: &Token) -> Option<Problem> {
    if token.kind == Kind::OpenComment {
        let problem = error("syntax", token.start..token.start + 2, "this comment is never closed");
        return Some(with_help(problem, "end it with `*/`"));
    }
    let character = token.text.chars().next().filter(|_| token.kind == Kind::Unknown)?;
    let code = pasted::code(character);
    let problem = |message: String| error("syntax", token.span(), message);
    Some(match pasted::name(character).zip(pasted::meant(character)) {
        Some((name, written @ ("" | " "))) => Problem {
            replacement: Some(written.into()),
            ..with_help(
                problem(format!("unexpected {name} ({code})")),
                if written.is_empty() { "remove it" } else { "write a plain space" },
            )
        },
        Some((name, written)) => {
            with_suggestion(problem(format!("unexpected `{character}` ({name}, {code})")), Some(written))
        }
        None if character.is_ascii_graphic() => {
            let meant = [('&', "&&"), ('|', "||"), ('#', "//")].into_iter().find(|pair| pair.0 == character);
            with_suggestion(problem(format!("unexpected `{character}`")), meant.map(|pair| pair.1))
        }
        None if pasted::is_invisible(character) => problem(format!("unexpected character {code}")),
        None => problem(format!("unexpected `{character}` ({code})")),
    })
}

/// The error for an item that ends while the brace at `opening` is open. Where the indents say that a later
/// block took a brace meant for an outer one, it is blamed instead.
pub(super) fn unclosed_block(text: &str, tokens: &[Token], opening: usize) -> Problem {
    let mut indent = 0;
    let mut open = Vec::new();
    let mut blamed = tokens[opening];
    for (at, token) in tokens.iter().enumerate().skip(1) {
        let gap = &text[tokens[at - 1].end()..token.start];
        let own_indent = gap.rfind(['\r', '\n']).map(|ending| gap.len() - ending - 1);
        indent = own_indent.unwrap_or(indent);
        if token.text == "{" {
            open.push((*token, indent));
        } else if let Some((brace, wanted)) = open.pop_if(|_| token.text == "}")
            && at > opening
            && own_indent.is_some_and(|found| found < wanted)
        {
            blamed = brace;
            break;
        }
    }
    let end = tokens.last().unwrap_or(&blamed).span();
    let related = vec![(end, "the function ends here".into())];
    Problem { related, ..error("syntax", blamed.span(), "expected a `}` to close this `{`") }
}
