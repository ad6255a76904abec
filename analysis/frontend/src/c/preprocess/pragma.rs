//! The pragmas that the preprocessor itself obeys. Those for the parser pass through it.

use super::Preprocessor;
use crate::c::token::{Kind, Token, spell, text_at, tokenize};

impl Preprocessor<'_> {
    pub(super) fn pragma(&mut self, text: &str) {
        let tokens = tokenize(text);
        match (text_at(&tokens, 0), text_at(&tokens, 1)) {
            ("once", _) => {
                let path = self.open_files.last().and_then(Option::as_deref);
                self.search.read_once(path, self.surroundings.headers);
            }
            ("GCC", "optimize" | "target") => {
                self.macros.has_changed_options = true;
                let changes_meaning = ["struct", "enums", "wrapv", "overflow", "precision"];
                if changes_meaning.iter().any(|option| text.contains(option)) {
                    self.output.guesses.doubt_all(format!("`#pragma {text}`, which Holds does not follow"));
                }
            }
            _ => {}
        }
    }
}

/// If the tokens end with `_Pragma("…")` or `__pragma(…)`, takes that off and returns the pragma.
pub(super) fn take_operator(tokens: &mut Vec<Token>) -> Option<Token> {
    const LONGEST: usize = 64;
    let mut depth = 0;
    let length = tokens.iter().rev().take(LONGEST).position(|token| {
        depth += i32::from(token.is(")")) - i32::from(token.is("("));
        depth == 0
    })?;
    let start = tokens.len().checked_sub(length + 2).filter(|_| length > 0)?;
    if !matches!(text_at(tokens, start), "_Pragma" | "__pragma") {
        return None;
    }
    let taken = tokens.split_off(start);
    let text = match &taken[2..taken.len() - 1] {
        [string] if string.kind == Kind::String => {
            let quoted = string.text.trim_start_matches('L');
            quoted[1..quoted.len() - 1].replace("\\\"", "\"")
        }
        words => spell(words),
    };
    Some(Token::new(Kind::Pragma, &text, taken[0].origin))
}
