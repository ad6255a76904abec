//! The formatter. It changes white space only, and keeps the writer's choice between one line and several.

use super::piece::Piece;
use super::syntax::Parser;
use super::tokens::{self, CLAUSE_KEYWORDS, Kind, Token};
use crate::{Problem, Span};

/// Refuses a text with a syntax error, whose spans then count from the start of the text.
pub fn format(text: &str) -> Result<String, Box<Problem>> {
    if let Some(problem) = first_syntax_error(text) {
        return Err(Box::new(problem));
    }
    let tokens: Vec<Token> = tokens::tokens(text).collect();
    let gap = |at: usize| {
        let start = at.checked_sub(1).map_or(0, |before| tokens[before].end());
        &text[start..tokens.get(at).map_or(text.len(), |token| token.start)]
    };
    let gaps: Vec<&str> = (0..=tokens.len()).map(gap).collect();
    let tabs =
        gaps[1..].iter().find_map(|gap| gap[gap.rfind(['\r', '\n'])? + 1..].chars().next()) == Some('\t');
    let mut writer = Writer {
        out: if text.starts_with('\u{feff}') { "\u{feff}".into() } else { String::new() },
        ending: line_endings(text).next().unwrap_or("\n"),
        indent: if tabs { "\t" } else { "    " },
    };
    for (at, (token, place)) in tokens.iter().zip(Layout::of(&tokens, &gaps)).enumerate() {
        if at > 0 {
            writer.separate(place, gaps[at]);
        }
        writer.out.push_str(if token.kind == Kind::Comment { token.text.trim_end() } else { token.text });
    }
    if !tokens.is_empty() {
        writer.out.extend(line_endings(gaps[tokens.len()]).next());
    }
    Ok(writer.out)
}

fn first_syntax_error(text: &str) -> Option<Problem> {
    let mut parser = Parser::new();
    tokens::pieces(text).into_iter().find_map(|span| {
        let piece = Piece::parse(text[span.clone()].into(), &mut parser);
        let stray = piece.stray.and_then(|item| Some((item.start, item.lowered.problems.first()?.clone())));
        let (start, problem) = piece.error.map(|problem| (0, problem)).or(stray)?;
        let moved = |inner: Span| span.start + start + inner.start..span.start + start + inner.end;
        let related = problem.related.into_iter().map(|(span, note)| (moved(span), note)).collect();
        Some(Problem { span: moved(problem.span), related, ..problem })
    })
}

fn line_endings(text: &str) -> impl Iterator<Item = &str> {
    text.match_indices(['\r', '\n']).filter_map(|(at, ending)| match ending {
        "\r" if text[at..].starts_with("\r\n") => Some("\r\n"),
        "\n" if text[..at].ends_with('\r') => None,
        _ => Some(ending),
    })
}

/// Where a token goes, after the one before it.
#[derive(Clone, Copy)]
enum Place {
    Touching,
    Spaced,
    Line { depth: usize, after_blank: bool },
}

struct Writer<'a> {
    out: String,
    /// The last one seen, for lines that are new.
    ending: &'a str,
    indent: &'static str,
}

impl<'a> Writer<'a> {
    fn separate(&mut self, place: Place, gap: &'a str) {
        match place {
            Place::Touching => {}
            Place::Spaced => self.out.push(' '),
            Place::Line { depth, after_blank } => {
                let mut endings = line_endings(gap);
                for _ in 0..=usize::from(after_blank) {
                    // A CR and then an LF would be one ending.
                    let next = endings.next().filter(|next| !(*next == "\n" && self.out.ends_with('\r')));
                    self.ending = next.unwrap_or(self.ending);
                    self.out.push_str(self.ending);
                }
                self.out.push_str(&self.indent.repeat(depth));
            }
        }
    }
}

struct Layout<'a> {
    tokens: &'a [Token<'a>],
    /// How many line endings stand before each token.
    breaks: Vec<usize>,
    /// For each open block, whether it spans several lines.
    blocks: Vec<bool>,
    /// The same for the block that was closed last.
    closed_tall: bool,
    /// In a header whose clauses each have a line.
    tall_header: bool,
    in_clause: bool,
    /// The last token that is no comment, and whether it is a prefix operator.
    previous: Option<(Token<'a>, bool)>,
    /// Since `previous`.
    line_broken: bool,
}

impl<'a> Layout<'a> {
    fn of(tokens: &'a [Token<'a>], gaps: &[&str]) -> Vec<Place> {
        let mut layout = Layout {
            tokens,
            breaks: gaps.iter().map(|gap| line_endings(gap).count()).collect(),
            blocks: Vec::new(),
            closed_tall: false,
            tall_header: false,
            in_clause: false,
            previous: None,
            line_broken: false,
        };
        let mut places = Vec::new();
        let mut code = 0;
        for at in 0..tokens.len() {
            code = (code.max(at)..tokens.len())
                .find(|at| tokens[*at].kind != Kind::Comment)
                .unwrap_or(tokens.len());
            if code == at {
                layout.enter(at);
            }
            let place = layout.place(at, tokens.get(code).map_or("", |token| token.text));
            layout.line_broken |= matches!(place, Place::Line { .. });
            if code == at {
                layout.leave(at);
            }
            places.push(place);
        }
        places
    }

    fn enter(&mut self, at: usize) {
        if self.tokens[at].is_any(&CLAUSE_KEYWORDS) && !self.in_clause {
            let mut header = (at..self.tokens.len()).take_while(|at| self.tokens[*at].text != "{");
            self.tall_header = header.any(|at| self.breaks[at] > 0);
            self.in_clause = true;
        }
    }

    fn leave(&mut self, at: usize) {
        let token = self.tokens[at];
        if token.text == "{" {
            self.blocks.push(self.is_tall(at));
            (self.tall_header, self.in_clause) = (false, false);
        } else if token.text == "}" {
            self.closed_tall = self.blocks.pop().unwrap_or(false);
        }
        let prefix = token.is_any(&["-", "!"]) && !self.previous.is_some_and(|(it, _)| it.ends_operand());
        (self.previous, self.line_broken) = (Some((token, prefix)), false);
    }

    /// Whether a line ends within the block that opens at `opening`.
    fn is_tall(&self, opening: usize) -> bool {
        let mut depth = 1;
        for (token, breaks) in self.tokens.iter().zip(&self.breaks).skip(opening + 1) {
            depth += i32::from(token.text == "{") - i32::from(token.text == "}");
            if *breaks > 0 || depth == 0 {
                return *breaks > 0;
            }
        }
        false
    }

    /// `code` is the token itself, or for a comment the next that is none.
    fn place(&self, at: usize, code: &str) -> Place {
        let (token, breaks) = (self.tokens[at], self.breaks[at]);
        let (previous, prefix) = self.previous.map_or(("", false), |(token, prefix)| (token.text, prefix));
        let before = at.checked_sub(1).map(|before| self.tokens[before]);
        let after_comment = before.is_some_and(|before| before.kind == Kind::Comment);
        let between_statements = matches!(previous, "" | ";" | "{" | "}") && !self.in_clause;
        let tall = self.blocks.last().copied().unwrap_or(true);
        let new_line = match token.text {
            _ if token.kind == Kind::Comment || after_comment && breaks > 0 => breaks > 0,
            _ if after_comment && (self.line_broken || previous.is_empty()) => false,
            "else" => breaks > 0 && !self.closed_tall,
            "{" if self.in_clause => self.tall_header,
            _ if token.is_any(&CLAUSE_KEYWORDS) => self.tall_header,
            _ if between_statements => tall,
            "{" | ";" | "," => false,
            _ => breaks > 0 && previous != "else",
        };
        if new_line {
            let ends_item = self.blocks.is_empty() && between_statements && !self.line_broken;
            let at_edge = token.text == "}" || previous == "{" && !after_comment;
            let after_blank = ends_item && !previous.is_empty() && (previous == "}" || code == "fn")
                || breaks > 1 && between_statements && !at_edge;
            return Place::Line { depth: self.depth(token, code, between_statements), after_blank };
        }
        let touching = match (previous, token.text) {
            (_, ")" | "]" | "," | ";" | ":") => true,
            _ if after_comment || token.kind == Kind::Comment => false,
            ("(" | "[" | "..", _) | (_, "..") | ("{", "}") => true,
            (_, "(" | "[") if before.is_some_and(|before| before.kind == Kind::Name) => true,
            _ => prefix,
        };
        if touching { Place::Touching } else { Place::Spaced }
    }

    fn depth(&self, token: Token, code: &str, between_statements: bool) -> usize {
        let depth = self.blocks.len();
        match token.text {
            "}" => depth.saturating_sub(1),
            "{" => depth,
            _ if between_statements => depth,
            ")" | "]" => depth + usize::from(self.in_clause),
            _ if CLAUSE_KEYWORDS.contains(&code) || code == "{" => depth + 1,
            _ => depth + 1 + usize::from(self.in_clause),
        }
    }
}
