//! Says what was expected where an item's syntax first goes wrong.
//!
//! Tree-sitter tells that a text has an error, but its recovery picks the cheapest repair, which is often far
//! from the slip. This follows the tokens to the first one that cannot continue the item, and builds nothing.

use super::unexpected::{explain, unclosed_block, unknown_character};
use crate::Problem;
use crate::spelling::nearest;
use crate::toy::problem::{error, with_help, with_suggestion};
use crate::toy::tokens::{ASSIGNMENTS, INFIX_OPERATORS, Kind, SCALAR_TYPES, STATEMENT_KEYWORDS, Token};

type Followed = Result<(), Box<Problem>>;

/// `tokens` begin with `fn` or `const`, have no comments and are within the limits.
pub(crate) fn first_error(text: &str, tokens: &[Token]) -> Option<Problem> {
    let mut reader = Reader { text, tokens, at: 1 };
    let followed = if tokens[0].text == "fn" { reader.function() } else { reader.constant() };
    match followed {
        Ok(()) => tokens.get(reader.at).map(stray),
        Err(problem) => Some(*problem),
    }
}

/// The error for a token that belongs to no item.
pub(crate) fn stray(token: &Token) -> Problem {
    if let Some(problem) = unknown_character(token) {
        return problem;
    }
    let problem = error("syntax", token.span(), format!("expected `fn` or `const`, found `{}`", token.text));
    match token.text {
        "var" | "let" => with_help(problem, "there are no global variables; a constant begins with `const`"),
        "def" | "fun" | "func" | "function" => with_suggestion(problem, Some("fn")),
        _ if token.kind == Kind::Name => with_suggestion(problem, nearest(token.text, ["fn", "const"])),
        _ => with_help(problem, "the item before this has ended already"),
    }
}

struct Reader<'a> {
    text: &'a str,
    tokens: &'a [Token<'a>],
    at: usize,
}

impl<'a> Reader<'a> {
    fn peek(&self) -> &'a str {
        self.tokens.get(self.at).map_or("", |token| token.text)
    }

    fn eat(&mut self, words: &[&str]) -> bool {
        let found = words.contains(&self.peek());
        self.at += usize::from(found);
        found
    }

    fn eat_kind(&mut self, kind: Kind) -> bool {
        let found = self.tokens.get(self.at).is_some_and(|token| token.kind == kind);
        self.at += usize::from(found);
        found
    }

    /// `words` are keywords that would fit, for the case that one is misspelt.
    fn fail(&self, expected: &str, words: &[&str]) -> Followed {
        Err(Box::new(explain(self.text, self.tokens, self.at, expected, words)))
    }

    fn need(&mut self, word: &str) -> Followed {
        if self.eat(&[word]) { Ok(()) } else { self.fail(&format!("`{word}`"), &[word]) }
    }

    fn name(&mut self) -> Followed {
        if self.eat_kind(Kind::Name) { Ok(()) } else { self.fail("a name", &[]) }
    }

    /// Reads the bracket that closes the one at `opening`.
    fn close(&mut self, opening: usize, word: &str, expected: &str) -> Followed {
        if self.eat(&[word]) {
            return Ok(());
        }
        let opening = self.tokens[opening];
        self.fail(expected, &[]).map_err(|mut problem| {
            problem.related.push((opening.span(), format!("this `{}` is still open", opening.text)));
            problem
        })
    }

    fn constant(&mut self) -> Followed {
        self.name()?;
        self.need("=")?;
        self.expression()?;
        self.need(";")
    }

    fn function(&mut self) -> Followed {
        self.name()?;
        self.need("(")?;
        self.list(|reader| {
            reader.name()?;
            reader.need(":")?;
            reader.written_type()
        })?;
        if self.eat(&["->"]) && !self.eat(&SCALAR_TYPES) {
            return self.fail("`int`, `real` or `bool`", &SCALAR_TYPES);
        }
        self.clauses_and_block(&["requires", "ensures"], "`requires`, `ensures` or `{`")
    }

    /// What follows an opening parenthesis.
    fn list(&mut self, element: fn(&mut Self) -> Followed) -> Followed {
        let opening = self.at - 1;
        while !matches!(self.peek(), ")" | "{" | ";" | "") {
            element(self)?;
            if !self.eat(&[","]) {
                return self.close(opening, ")", "`,` or `)`");
            }
        }
        self.close(opening, ")", "`)`")
    }

    fn written_type(&mut self) -> Followed {
        if !self.eat(&["["]) {
            return if self.eat(&SCALAR_TYPES) { Ok(()) } else { self.fail("a type", &SCALAR_TYPES) };
        }
        if self.eat(&["int", "real"]) {
            self.need("]")
        } else {
            self.fail("`int` or `real`", &["int", "real"])
        }
    }

    fn clauses_and_block(&mut self, keywords: &[&str], expected: &str) -> Followed {
        while self.eat(keywords) {
            self.expression()?;
            self.eat(&[";"]);
        }
        if self.peek() == "{" { self.block() } else { self.fail(expected, keywords) }
    }

    fn block(&mut self) -> Followed {
        let opening = self.at;
        self.need("{")?;
        while !matches!(self.peek(), "}" | "") {
            self.statement()?;
        }
        if self.eat(&["}"]) { Ok(()) } else { Err(Box::new(unclosed_block(self.text, self.tokens, opening))) }
    }

    fn statement(&mut self) -> Followed {
        let first = self.peek();
        if first == "{" {
            return self.block();
        }
        if !self.eat(&STATEMENT_KEYWORDS) && !self.eat_kind(Kind::Name) {
            return self.fail("a statement", &[]);
        }
        match first {
            "if" => return self.conditional(),
            "while" | "for" => return self.repetition(first == "for"),
            "var" => self.declaration()?,
            "break" | "continue" => {}
            "return" if matches!(self.peek(), ";" | "}") => {}
            "return" | "assert" | "assume" | "view" => self.expression()?,
            _ => self.assignment_or_call()?,
        }
        self.need(";")
    }

    fn conditional(&mut self) -> Followed {
        loop {
            self.expression()?;
            self.block()?;
            if !self.eat(&["else"]) {
                return Ok(());
            }
            if !self.eat(&["if"]) {
                return self.clauses_and_block(&[], "`if` or `{`");
            }
        }
    }

    fn repetition(&mut self, counted: bool) -> Followed {
        if counted {
            self.name()?;
            self.need("in")?;
            self.expression()?;
            self.need("..")?;
        }
        self.expression()?;
        self.clauses_and_block(&["invariant"], "`invariant` or `{`")
    }

    fn declaration(&mut self) -> Followed {
        self.name()?;
        if self.eat(&[":"]) {
            self.written_type()?;
        }
        match self.peek() {
            ";" => Ok(()),
            _ if self.eat(&["="]) => self.expression(),
            _ => self.fail("`=` or `;`", &[]),
        }
    }

    /// What follows a name that begins a statement.
    fn assignment_or_call(&mut self) -> Followed {
        let name = self.at - 1;
        if self.eat(&["("]) {
            return self.list(Self::expression);
        }
        if self.eat(&["["]) {
            self.expression()?;
            self.close(name + 1, "]", "`]`")?;
        }
        if self.eat(&ASSIGNMENTS) {
            return self.expression();
        }
        let word = self.tokens[name];
        let meant = match word.text {
            "let" => Some("var"),
            "elif" => Some("else if"),
            _ => nearest(word.text, STATEMENT_KEYWORDS.into_iter().chain(["else"])),
        };
        if meant.is_some() && self.at == name + 1 {
            let problem =
                error("syntax", word.span(), format!("expected a statement, found `{}`", word.text));
            return Err(Box::new(with_suggestion(problem, meant)));
        }
        self.fail(if self.at == name + 1 { "`=`, `(` or `[`" } else { "`=`" }, &[])
    }

    fn expression(&mut self) -> Followed {
        loop {
            while self.eat(&["-", "!"]) {}
            self.primary()?;
            if !self.eat(&INFIX_OPERATORS) {
                return Ok(());
            }
        }
    }

    fn primary(&mut self) -> Followed {
        let first = self.at;
        if self.eat(&["true", "false", "any"]) || self.eat_kind(Kind::Number) {
            Ok(())
        } else if self.eat(&["("]) {
            self.expression()?;
            self.close(first, ")", "`)`")
        } else if !self.eat_kind(Kind::Name) {
            self.fail("an expression", &[])
        } else if self.eat(&["("]) {
            self.list(Self::expression)
        } else if self.eat(&["["]) {
            if self.peek() != ".." {
                self.expression()?;
            }
            if self.eat(&[".."]) && self.peek() != "]" {
                self.expression()?;
            }
            self.close(first + 1, "]", "`]`")
        } else {
            Ok(())
        }
    }
}
