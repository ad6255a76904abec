//! One use of a macro: its arguments, and its body with them filled in, stringized and pasted.

use super::{Macro, Macros};
use crate::Severity;
use crate::c::preprocess::{Limited, over_limit};
use crate::c::problem::problem;
use crate::c::syntax::words::is_name;
use crate::c::token::{Kind, Origin, Token, skip_group, spell, text_at, tokenize};
use crate::c::{library, limits};

/// One use of a macro.
struct Use<'a> {
    definition: &'a Macro,
    arguments: Vec<Vec<Token>>,
    expanded: Vec<Option<Vec<Token>>>,
    /// Not even an empty argument is given for the `...`.
    lacks_rest: bool,
    at: Origin,
}

impl Macros {
    /// Whether a header that was not found may define the token.
    fn may_be_missing(&self, token: &Token) -> bool {
        let has_capitals =
            token.text.as_bytes().windows(2).any(|pair| pair.iter().all(u8::is_ascii_uppercase))
                || !token.text.contains(char::is_lowercase);
        self.missing.is_some()
            && is_name(token)
            && has_capitals
            && !token.origin.system
            && !self.is_defined(&token.text)
    }

    /// Puts the replacement in front of the input; false if the name is not a use of the macro.
    pub(super) fn replace(
        &mut self,
        name: &Token,
        definition: &Macro,
        input: &mut Vec<Token>,
    ) -> Limited<bool> {
        let mut used = Use {
            definition,
            arguments: Vec::new(),
            expanded: Vec::new(),
            lacks_rest: false,
            at: name.origin,
        };
        if let Some(parameters) = &definition.parameters {
            match self.next(input) {
                Some(open) if open.is("(") => {}
                other => {
                    input.extend(other);
                    return Ok(false);
                }
            }
            if let Err(message) = self.arguments(&mut used, parameters.len(), input) {
                let message = format!("the macro `{}` {message}", name.text);
                self.problems.push(problem(Severity::Error, "syntax", used.at.span(), message));
                return Ok(false);
            }
            self.spend(used.arguments.iter().map(Vec::len).sum(), used.at)?;
            used.expanded = vec![None; parameters.len()];
            // As in `COUNT(PINS)`, where the name may stand for any number of arguments.
            let body = &definition.body;
            // A macro that drops all its arguments, as a disabled log does, does not count them.
            let used_count =
                parameters.iter().filter(|name| body.iter().any(|token| token.text == **name)).count();
            let counts = body.iter().any(|token| token.is("__VA_OPT__"))
                || (1..parameters.len()).contains(&used_count);
            let may_be_list =
                |argument: &Vec<Token>| matches!(&argument[..], [only] if self.may_be_missing(only));
            if definition.variadic && counts && used.arguments.iter().any(may_be_list) {
                self.marks.extend(self.missing);
            }
            if self.doubted.contains_key(&name.text) {
                self.unseen.extend(used.arguments.iter().flatten().cloned());
            }
        }
        let mut replacement = self.substitute(&definition.body, &mut used)?;
        let is_annotation = |token: &&Token| token.kind == Kind::AnnotationStart;
        if let Some(start) = used.arguments.iter().flatten().find(is_annotation)
            && !replacement.iter().any(|token| is_annotation(&token))
        {
            let message = format!("the macro `{}` drops this annotation, so it has no effect", name.text);
            self.problems.push(problem(Severity::Note, "unsupported", start.origin.span(), message));
        }
        self.gaps += usize::from(replacement.is_empty());
        if let Some(first) = replacement.first_mut() {
            first.spaced = name.spaced;
        }
        self.active.insert(name.text.clone());
        input.push(Token { kind: Kind::MacroEnd, ..name.clone() });
        input.extend(replacement.into_iter().rev());
        Ok(true)
    }

    fn arguments(&mut self, used: &mut Use, count: usize, input: &mut Vec<Token>) -> Result<(), String> {
        let (mut current, mut depth) = (Vec::new(), 0);
        loop {
            let token = self.next(input).ok_or("lacks its closing `)`")?;
            let in_rest = used.definition.variadic && used.arguments.len() + 1 == count;
            match &*token.text {
                ")" if depth == 0 => {
                    used.at = used.at.through(token.origin);
                    break;
                }
                "," if depth == 0 && !in_rest => {
                    used.arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" => depth += 1,
                ")" => depth -= 1,
                _ if token.kind == Kind::AnnotationStart => depth += 1,
                _ if token.kind == Kind::AnnotationEnd => depth -= 1,
                _ => {}
            }
            current.push(Token { in_argument: true, ..token });
        }
        if count > 0 || !current.is_empty() {
            used.arguments.push(current);
        }
        if used.definition.variadic && used.arguments.len() + 1 == count {
            used.arguments.push(Vec::new());
            used.lacks_rest = true;
        }
        used.lacks_rest |= if count == 1 { self.drops_comma.0 } else { self.drops_comma.1 };
        let given = used.arguments.len();
        if given == count { Ok(()) } else { Err(format!("is given {given} arguments, but takes {count}")) }
    }

    fn substitute(&mut self, body: &[Token], used: &mut Use) -> Limited<Vec<Token>> {
        let mut output: Vec<Token> = Vec::new();
        // Whether the left operand of a `##` would be empty.
        let (mut next, mut left_empty) = (0, true);
        let gaps = self.gaps;
        self.spend(1, used.at)?;
        while next < body.len() {
            let pasted = body[next].is("##") && next + 1 < body.len();
            next += usize::from(pasted);
            let token = &body[next];
            let mut piece = self.piece(body, &mut next, pasted, used)?;
            self.spend(1 + piece.iter().map(|token| 1 + token.text.len() / 16).sum::<usize>(), used.at)?;
            if let Some(first) = piece.first_mut().filter(|_| !pasted) {
                first.spaced = token.spaced;
            }
            let empty = piece.is_empty();
            self.gaps += usize::from(empty);
            let is_rest = used.definition.variadic && used.position(token) == Some(used.arguments.len() - 1);
            match output.last_mut().filter(|_| pasted && !left_empty) {
                // GNU: `, ## __VA_ARGS__` drops the comma when there are no more arguments.
                Some(left) if left.is(",") && is_rest => {
                    output.truncate(output.len() - usize::from(empty && used.lacks_rest));
                }
                Some(left) if !empty => {
                    // As in `IS_ENABLED(CONFIG_X)`, where no trace of the name is left.
                    self.marks.extend(self.missing.filter(|_| left.unresolved || piece[0].unresolved));
                    let mut joined = paste(left, &piece.remove(0), used.at)?;
                    output.pop();
                    output.append(&mut joined);
                }
                _ => {}
            }
            output.append(&mut piece);
            left_empty = empty && (left_empty || !pasted);
        }
        if self.gaps > gaps {
            output.iter_mut().for_each(|token| token.respelled = true);
        }
        Ok(output)
    }

    /// What the body's tokens at `next` stand for.
    fn piece(
        &mut self,
        body: &[Token],
        next: &mut usize,
        pasted: bool,
        used: &mut Use,
    ) -> Limited<Vec<Token>> {
        let token = &body[*next];
        *next += 1;
        if token.is("#")
            && let Some(position) = body.get(*next).and_then(|name| used.position(name))
        {
            *next += 1;
            return Ok(vec![stringize(&used.arguments[position], used.at)?]);
        }
        if token.is("#") && used.definition.variadic && text_at(body, *next) == "__VA_OPT__" {
            return Ok(vec![stringize(&self.piece(body, next, false, used)?, used.at)?]);
        }
        if token.is("__VA_OPT__") && used.definition.variadic && text_at(body, *next) == "(" {
            let open = std::mem::replace(next, skip_group(body, *next));
            let wanted = !self.expanded(used.arguments.len() - 1, used)?.is_empty();
            let inner = body.get(open + 1..*next - 1).filter(|_| wanted).unwrap_or_default();
            return self.nested(used.at, |macros| macros.substitute(inner, used));
        }
        let Some(position) = used.position(token) else {
            return Ok(vec![Token { origin: used.at, ..token.clone() }]);
        };
        if pasted || text_at(body, *next) == "##" {
            return Ok(used.arguments[position].clone());
        }
        self.expanded(position, used)
    }

    fn expanded(&mut self, position: usize, used: &mut Use) -> Limited<Vec<Token>> {
        let argument = &used.arguments[position];
        if used.expanded[position].is_none() {
            let mut tokens = self.nested(used.at, |macros| macros.expand(argument.clone()))?;
            tokens.iter_mut().for_each(|token| token.unresolved |= self.may_be_missing(token));
            used.expanded[position] = Some(tokens);
        }
        Ok(used.expanded[position].clone().unwrap_or_default())
    }

    fn nested<T>(&mut self, at: Origin, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<T> {
        if self.depth == limits::PREPROCESSOR_DEPTH {
            return over_limit(at, format!("macro calls are nested more than {} deep", self.depth));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}

impl Use<'_> {
    fn position(&self, name: &Token) -> Option<usize> {
        self.definition.parameters.as_ref()?.iter().position(|parameter| *parameter == name.text)
    }
}

fn stringize(tokens: &[Token], at: Origin) -> Limited<Token> {
    let is_unknown = |token: &Token| {
        token.respelled
            || token.unresolved
            || token.inexact
            || token.kind == Kind::AnnotationStart
            || token.text.starts_with("__builtin_unknown")
            || library::is_build_text(&token.text)
    };
    let text = spell(&tokens.iter().map(escaped).collect::<Vec<_>>());
    let string = Token::new(Kind::String, &bounded(format!("\"{text}\""), at)?, at);
    Ok(Token { inexact: tokens.iter().any(is_unknown), ..string })
}

/// The token as it stands within a string that `#` makes.
fn escaped(token: &Token) -> Token {
    match token.kind {
        Kind::String | Kind::Character => {
            Token { text: token.text.replace('\\', "\\\\").replace('"', "\\\"").into(), ..token.clone() }
        }
        _ => token.clone(),
    }
}

fn paste(left: &Token, right: &Token, at: Origin) -> Limited<Vec<Token>> {
    let tokens = tokenize(&bounded(format!("{}{}", left.text, right.text), at)?);
    let placed = |token| Token { origin: at, spaced: left.spaced, starts_line: false, ..token };
    Ok(tokens.into_iter().map(placed).collect())
}

fn bounded(text: String, at: Origin) -> Limited<String> {
    if text.len() > limits::TOKEN_BYTES {
        return over_limit(at, format!("a macro makes a token of over {} bytes", limits::TOKEN_BYTES));
    }
    Ok(text)
}
