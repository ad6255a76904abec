//! `#if` and its like: which branch is read, and on what guess.

use super::include::File;
use super::macros::words_of;
use super::{Limited, Preprocessor};
use crate::Severity;
use crate::c::build::{Family, Standard};
use crate::c::guess::{GuessId, Mark};
use crate::c::problem::{NOT_CHECKED, problem};
use crate::c::token::{Kind, Origin, Token, spell, text_at, tokenize};

/// An `#if` that is open.
pub(super) struct Conditional {
    pub at: Origin,
    pub active: bool,
    /// The compiler may take another branch than this one, or take this one although it is skipped here.
    pub guess: Option<GuessId>,
    /// No later branch is read.
    settled: bool,
    /// The guess of the branch that the whole conditional lies in.
    outer: Option<GuessId>,
}

impl Preprocessor<'_> {
    pub(super) fn is_conditional(&self, directive: &str) -> bool {
        let build = self.surroundings.build;
        let is_held_back = build.compiler.family == Family::Gcc && build.switches.strict;
        match directive {
            "elifdef" | "elifndef" => {
                build.standard() >= Standard::C23 || build.is_at_least(12, 13) && !is_held_back
            }
            _ => matches!(directive, "if" | "ifdef" | "ifndef" | "elif" | "else" | "endif"),
        }
    }

    /// A header's guard is taken to be its own, whatever other header is missing.
    pub(super) fn conditional(
        &mut self,
        line: &[Token],
        at: Origin,
        file: &File,
        open: &mut Vec<Conditional>,
        is_guard: bool,
    ) -> Limited<()> {
        let name = text_at(line, 1);
        if name.starts_with("if") {
            let skipped = open.last().filter(|outer| !outer.active);
            let (guess, settled) = (skipped.and_then(|outer| outer.guess), skipped.is_some());
            open.push(Conditional { at, active: false, guess, settled, outer: self.within });
        }
        let Some(innermost) = open.last_mut() else {
            self.report(Severity::Error, "syntax", at, format!("this `#{name}` has no `#if`"));
            return Ok(());
        };
        self.enter_branch(innermost.outer);
        if name == "endif" {
            open.pop();
            return Ok(());
        }
        innermost.active = !innermost.settled && {
            let answer = match name {
                "if" | "elif" => self.condition(&line[2..], at, file)?,
                "ifdef" | "elifdef" => self.is_defined(text_at(line, 2), at),
                "ifndef" | "elifndef" => self.is_defined(text_at(line, 2), at).negated(),
                _ => true.into(),
            };
            if let Some(subject) = answer.guess.filter(|_| !is_guard && innermost.guess.is_none()) {
                innermost.guess = Some(self.output.guesses.add(innermost.outer, subject.to_string()));
            }
            answer.holds
        };
        innermost.settled |= innermost.active;
        if innermost.active {
            self.enter_branch(innermost.guess.or(innermost.outer));
        }
        Ok(())
    }

    pub(super) fn enter_branch(&mut self, guess: Option<GuessId>) {
        if std::mem::replace(&mut self.within, guess) != guess {
            self.pending.push(Mark::Within(guess).token());
        }
    }

    /// Notes what a line would do, if it is left out on a guess.
    pub(super) fn skip(&mut self, line: &[Token], guess: Option<GuessId>, file: &File, is_own_text: bool) {
        let Some(guess) = guess else { return };
        match (text_at(line, 0), text_at(line, 1)) {
            ("#", "define" | "undef") => self.macros.doubt_also(&line[2..], guess),
            ("#", "include") => self.skip_header(&line[2..], guess, file),
            ("#", "pragma") if text_at(line, 2) == "pop_macro" => self.doubt_popped(&line[2..], guess),
            ("#", "pragma") if text_at(line, 2) == "pack" => self.doubt_packing(),
            ("#", "pragma") if text_at(line, 2) == "weak" => {
                self.pending.push(Token::new(Kind::Pragma, &spell(&line[2..]), Origin::default()));
            }
            ("#", _) => return,
            (first, _) => {
                let last = &line[line.len() - 1];
                // The name may otherwise be the library's.
                if first == "typedef" && last.is(";") && line.len() > 3 {
                    self.macros.doubt_also(&line[line.len() - 2..], guess);
                }
                // Of a run of lines, the last tells whether they end where a declaration or a statement does.
                let is_own = |last: &mut Token| matches!(last.kind, Kind::Mark(Mark::Uses(own) | Mark::Skips(own)) if own == guess);
                let earlier = self.pending.pop_if(is_own).map(|mark| mark.origin).filter(|at| at.end > 0);
                let opens_body = |at: &usize| line[*at].is("{") && (*at == 0 || line[at - 1].is(")"));
                let body = (0..line.len()).find(opens_body).filter(|_| is_own_text).map(|at| line[at].origin);
                let mark = if last.is(";") || last.is("}") { Mark::Skips(guess) } else { Mark::Uses(guess) };
                self.pending.push(Token { origin: earlier.or(body).unwrap_or_default(), ..mark.token() });
            }
        }
        if line.iter().any(|token| token.kind == Kind::String && token.text.starts_with("\"pack(")) {
            self.doubt_packing();
        }
        let words = self.macros.words_behind(words_of(line));
        if words.contains("__COUNTER__") {
            self.macros.doubt_also(&tokenize("__COUNTER__ 0"), guess);
        }
        self.output.guesses.skip(words);
    }

    /// For `pop_macro("NAME")`.
    pub(super) fn doubt_popped(&mut self, pragma: &[Token], guess: GuessId) {
        self.macros.doubt_also(&tokenize(&format!("{} 0", text_at(pragma, 2).trim_matches('"'))), guess);
    }

    pub(super) fn doubt_packing(&mut self) {
        self.pending.push(Token::new(Kind::Pragma, "pack(?)", Origin::default()));
    }

    /// A function that is left out on a guess has no other note.
    pub(super) fn note_skipped_functions(&mut self) {
        let mut depth = 0;
        for token in &self.output.tokens {
            depth += i32::from(token.is("{")) - i32::from(token.is("}"));
            if let Kind::Mark(Mark::Skips(guess)) = token.kind
                && depth == 0
                && token.origin.end > 0
            {
                let subject = self.output.guesses.subject(guess);
                let message = format!("this is left out on a guess about {subject}, so it {NOT_CHECKED}");
                self.output.problems.push(problem(Severity::Note, "guess", token.origin.span(), message));
            }
        }
    }
}

/// The macro of an `#ifndef` that spans the whole file.
pub(super) fn guard(tokens: &[Token]) -> Option<&str> {
    let start: Vec<_> = (0..6).map(|index| text_at(tokens, index)).collect();
    let name = match start[..] {
        ["#", "ifndef", name, ..]
        | ["#", "if", "!", "defined", "(", name]
        | ["#", "if", "!", "defined", name, "#"] => name,
        _ => return None,
    };
    (start[4] != "(" || text_at(tokens, 7) == "#").then_some(())?;
    let mut depth = 0;
    for at in (0..tokens.len()).filter(|at| tokens[*at].starts_line && tokens[*at].is("#")) {
        match text_at(tokens, at + 1) {
            "if" | "ifdef" | "ifndef" => depth += 1,
            "endif" if depth > 1 => depth -= 1,
            "endif" => return (at + 2 == tokens.len() && !gives_default(tokens, name)).then_some(name),
            other if depth == 1 && other.starts_with("el") => return None,
            _ => {}
        }
    }
    None
}

/// As in `#ifndef SIZE`, `#define SIZE 16`, where the macro is a setting and no guard.
fn gives_default(tokens: &[Token], name: &str) -> bool {
    let mut lines = tokens.chunk_by(|_, next| !next.starts_line);
    let definition = lines.find(|line| text_at(line, 1) == "define" && text_at(line, 2) == name);
    definition.is_none_or(|line| line.len() > 3 && (text_at(line, 3) != "1" || lines.count() <= 1))
}
