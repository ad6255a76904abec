//! The clauses of ACSL comments, as they are written.

mod edit;

pub use self::edit::add_clauses;
use super::ast::Usage;
use super::pattern::matches_any;
use super::token::{Extent, Kind, Token, skip_group, text_at};

pub(super) struct Written<'a> {
    /// Such as `requires`; `invariant` for `loop invariant`, and `assert` for a bare `check` or `admit`.
    pub word: &'a str,
    pub of_loop: bool,
    pub usage: Usage,
    /// The names in `for a, b:`, with their commas.
    pub behaviors: Extent,
    pub at: Extent,
    /// What follows the keyword and the clause's names. For a `behavior`, its name.
    pub condition: Extent,
}

impl Written<'_> {
    pub fn is_of_contract(&self) -> bool {
        const WORDS: &str = "requires terminates decreases assigns allocates frees ensures exits behavior assumes \
            complete disjoint";
        !self.of_loop && matches_any(WORDS, self.word)
    }

    /// As the user would name it.
    pub fn title(&self) -> String {
        format!("{}{}", if self.of_loop { "loop " } else { "" }, self.word)
    }
}

/// The annotation's first token is its comment's mark.
pub(super) fn clauses(tokens: &[Token], annotation: Extent) -> Vec<Written<'_>> {
    let tokens = &tokens[..annotation.end];
    let (mut clauses, mut next) = (Vec::new(), annotation.first + 1);
    while next < annotation.end {
        match text_at(tokens, next) {
            // What an axiomatic block declares counts as declared outside it.
            "axiomatic" => next += 3,
            "}" | ";" => next += 1,
            _ => {
                let clause = clause(tokens, next);
                next = clause.at.end;
                clauses.push(clause);
            }
        }
    }
    clauses
}

fn clause(tokens: &[Token], first: usize) -> Written<'_> {
    let text = |index: usize| text_at(tokens, index);
    let (mut keyword, mut behaviors) = (first, Extent::default());
    if text(first) == "for"
        && let Some(colon) = (first..tokens.len()).find(|index| text(*index) == ":")
    {
        (keyword, behaviors) = (colon + 1, Extent::new(first + 1, colon));
    }
    let usage = match text(keyword) {
        "check" => Usage::Check,
        "admit" => Usage::Admit,
        _ => Usage::Plain,
    };
    let is_prefix = usage != Usage::Plain
        && matches_any("requires ensures exits loop invariant lemma", text(keyword + 1));
    keyword += usize::from(is_prefix);
    let of_loop = text(keyword) == "loop";
    keyword += usize::from(of_loop);
    let word = if usage != Usage::Plain && !is_prefix { "assert" } else { text(keyword) };
    let mut start = keyword + 1;
    let end = match word {
        "ghost" => tokens.len(),
        "behavior" => keyword + 2,
        "inductive" => (start..tokens.len())
            .find(|own| text(*own) == "{" && text(own - 1) == ")")
            .map_or(tokens.len(), |open| skip_group(tokens, open)),
        _ => {
            while text(start + 1) == ":" && matches!(tokens[start].kind, Kind::Word | Kind::String) {
                start += 2;
            }
            end_of_condition(tokens, start)
        }
    };
    let end = end.min(tokens.len());
    let at = Extent::new(first, end + usize::from(matches!(text(end), ";" | ":")));
    Written { word, of_loop, usage, behaviors, at, condition: Extent::new(start.min(end), end) }
}

/// Its semicolon; or, where that is forgotten, the next clause.
fn end_of_condition(tokens: &[Token], start: usize) -> usize {
    let (mut binders, mut depth) = (0, 0);
    let ends = |index: &usize| {
        match text_at(tokens, *index) {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            "\\forall" | "\\exists" | "\\let" | "\\lambda" if depth <= 0 => binders += 1,
            ";" if depth <= 0 => binders -= 1,
            "requires" | "ensures" => return true,
            "loop" => return text_at(tokens, index + 1) == "invariant",
            _ => {}
        }
        binders < 0
    };
    (start..tokens.len()).find(ends).unwrap_or(tokens.len())
}
