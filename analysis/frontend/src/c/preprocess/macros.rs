//! Defining and replacing macros, after section 6.10.3 of the C standard.

use std::rc::Rc;

use holds_program::Cancel;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Limited, over_limit};
use crate::c::problem::problem;
use crate::c::token::{Kind, Origin, Token, skip_group, spell, text_at, tokenize};
use crate::c::{library, limits};
use crate::{Problem, Severity};

struct Macro {
    /// `None` for an object-like macro.
    parameters: Option<Vec<Rc<str>>>,
    variadic: bool,
    body: Vec<Token>,
}

/// One use of a macro.
struct Use<'a> {
    definition: &'a Macro,
    arguments: Vec<Vec<Token>>,
    expanded: Vec<Option<Vec<Token>>>,
    at: Origin,
}

pub(super) struct Macros<'a> {
    defined: FxHashMap<Rc<str>, Rc<Macro>>,
    pushed: FxHashMap<String, Vec<Option<Rc<Macro>>>>,
    /// Those whose replacement is being read.
    active: FxHashSet<Rc<str>>,
    counter: usize,
    spent: usize,
    depth: usize,
    cancel: &'a Cancel,
    pub problems: Vec<Problem>,
}

impl<'a> Macros<'a> {
    pub fn new(cancel: &'a Cancel) -> Macros<'a> {
        let (defined, pushed, active, problems) = Default::default();
        Macros { defined, pushed, active, counter: 0, spent: 0, depth: 0, cancel, problems }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
            || matches!(name, "__has_include" | "__LINE__" | "__COUNTER__")
            || library::is_build_text(name)
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    /// Saves a macro's definition, or brings the saved one back.
    pub fn stack(&mut self, name: &str, push: bool) {
        let saved = self.pushed.entry(name.into()).or_default();
        if push {
            saved.push(self.defined.get(name).cloned());
        } else if let Some(definition) = saved.pop() {
            self.defined.remove(name);
            self.defined.extend(definition.map(|definition| (name.into(), definition)));
        }
    }

    /// `None` if the definition is malformed.
    pub fn define(&mut self, line: &[Token]) -> Option<()> {
        let (name, mut body) = line.split_first().filter(|(name, _)| name.kind == Kind::Word)?;
        let (mut parameters, mut variadic) = (None, false);
        if body.first().is_some_and(|open| open.is("(") && !open.spaced) {
            let close = body.iter().position(|token| token.is(")"))?;
            let list = &body[1..close];
            variadic = list.last().is_some_and(|last| last.is("..."));
            let names = list.split(|token| token.is(",")).filter(|_| !list.is_empty()).map(|part| {
                let first = part.first()?;
                Some(if first.is("...") { "__VA_ARGS__".into() } else { first.text.clone() })
            });
            parameters = Some(names.collect::<Option<_>>()?);
            body = &body[close + 1..];
        }
        self.defined.insert(name.text.clone(), Macro { parameters, variadic, body: body.to_vec() }.into());
        Some(())
    }

    /// Counts work. Once cancelled, every budget is spent; the caller then drops the result.
    pub fn spend(&mut self, tokens: usize, at: Origin) -> Limited<()> {
        self.spent += tokens;
        if self.spent > limits::PREPROCESSED_TOKENS || self.cancel.check().is_err() {
            let limit = limits::PREPROCESSED_TOKENS;
            return over_limit(
                at,
                format!("with its macros and headers, the file has more than {limit} tokens"),
            );
        }
        Ok(())
    }

    pub fn expand(&mut self, mut input: Vec<Token>) -> Limited<Vec<Token>> {
        let mut output = Vec::with_capacity(input.len());
        input.reverse();
        while let Some(mut token) = self.next(&mut input) {
            let replaceable = token.kind == Kind::Word && !token.frozen;
            match self.defined.get(&token.text).filter(|_| replaceable).cloned() {
                Some(definition)
                    if library::reserved(&token.text).is_none()
                        && self.replace(&token, &definition, &mut input)? =>
                {
                    continue;
                }
                _ if token.is("__LINE__") => {
                    token = Token::new(Kind::Number, &token.origin.line.to_string(), token.origin);
                }
                _ if token.is("__COUNTER__") => {
                    token = Token::new(Kind::Number, &self.counter.to_string(), token.origin);
                    self.counter += 1;
                }
                _ => {}
            }
            output.push(token);
        }
        Ok(output)
    }

    /// Takes the next token from the reversed input.
    fn next(&mut self, input: &mut Vec<Token>) -> Option<Token> {
        loop {
            let mut token = input.pop()?;
            if token.kind != Kind::MacroEnd {
                token.frozen |= !self.active.is_empty() && self.active.contains(&token.text);
                return Some(token);
            }
            self.active.remove(&token.text);
        }
    }

    /// Puts the replacement in front of the input; false if the name is not a use of the macro.
    fn replace(&mut self, name: &Token, definition: &Macro, input: &mut Vec<Token>) -> Limited<bool> {
        let mut used = Use { definition, arguments: Vec::new(), expanded: Vec::new(), at: name.origin };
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
        }
        let mut replacement = self.substitute(&definition.body, &mut used)?;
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
            current.push(token);
        }
        if count > 0 || !current.is_empty() {
            used.arguments.push(current);
        }
        if used.definition.variadic && used.arguments.len() + 1 == count {
            used.arguments.push(Vec::new());
        }
        let given = used.arguments.len();
        if given == count { Ok(()) } else { Err(format!("is given {given} arguments, but takes {count}")) }
    }

    fn substitute(&mut self, body: &[Token], used: &mut Use) -> Limited<Vec<Token>> {
        let mut output: Vec<Token> = Vec::new();
        // Whether the left operand of a `##` would be empty.
        let (mut next, mut left_empty) = (0, true);
        self.spend(1, used.at)?;
        while next < body.len() {
            let pasted = body[next].is("##") && next + 1 < body.len();
            next += usize::from(pasted);
            let token = &body[next];
            let mut piece = self.piece(body, &mut next, pasted, used)?;
            self.spend(1 + piece.iter().map(|token| 1 + token.text.len() / 16).sum::<usize>(), used.at)?;
            if let Some(first) = piece.first_mut() {
                first.spaced = token.spaced;
            }
            let empty = piece.is_empty();
            let is_rest = used.definition.variadic && used.position(token) == Some(used.arguments.len() - 1);
            match output.last_mut().filter(|_| pasted && !left_empty) {
                // GNU: `, ## __VA_ARGS__` drops the comma when there are no more arguments.
                Some(left) if left.is(",") && is_rest => output.truncate(output.len() - usize::from(empty)),
                Some(left) if !empty => {
                    let mut joined = paste(left, &piece.remove(0), used.at)?;
                    output.pop();
                    output.append(&mut joined);
                }
                _ => {}
            }
            output.append(&mut piece);
            left_empty = empty && (left_empty || !pasted);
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
            let text = spell(&used.arguments[position]).replace('\\', "\\\\").replace('"', "\\\"");
            return Ok(vec![Token::new(Kind::String, &bounded(format!("\"{text}\""), used.at)?, used.at)]);
        }
        if token.is("__VA_OPT__") && used.definition.variadic && text_at(body, *next) == "(" {
            let open = std::mem::replace(next, skip_group(body, *next));
            let wanted = used.arguments.last().is_some_and(|rest| !rest.is_empty());
            let inner = body.get(open + 1..*next - 1).filter(|_| wanted).unwrap_or_default();
            return self.nested(used.at, |macros| macros.substitute(inner, used));
        }
        let Some(position) = used.position(token) else {
            return Ok(vec![Token { origin: used.at, ..token.clone() }]);
        };
        let argument = &used.arguments[position];
        if pasted || text_at(body, *next) == "##" {
            return Ok(argument.clone());
        }
        if used.expanded[position].is_none() {
            used.expanded[position] = Some(self.nested(used.at, |macros| macros.expand(argument.clone()))?);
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
