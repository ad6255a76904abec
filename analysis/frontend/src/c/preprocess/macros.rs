//! Defining and replacing macros, after section 6.10.3 of the C standard.

use std::sync::Arc;

use holds_program::Cancel;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Limited, over_limit, pragma, predefined};
use crate::c::build::{Build, Family};
use crate::c::guess::{GuessId, Mark};
use crate::c::pattern::matches_any;
use crate::c::problem::problem;
use crate::c::syntax::words::is_name;
use crate::c::token::{Kind, Origin, Token, skip_group, spell, text_at, tokenize};
use crate::c::{library, limits};
use crate::{Problem, Severity};

struct Macro {
    /// `None` for an object-like macro.
    parameters: Option<Vec<Arc<str>>>,
    variadic: bool,
    body: Vec<Token>,
    /// The name keeps the meaning that Holds gives it.
    inert: bool,
    is_system: bool,
}

/// What a name's definition, or its lack of one, depends on.
#[derive(Clone, Default)]
struct Doubt {
    guesses: Vec<GuessId>,
    /// Otherwise it matters only to conditions.
    changes_code: bool,
}

/// One use of a macro.
struct Use<'a> {
    definition: &'a Macro,
    arguments: Vec<Vec<Token>>,
    expanded: Vec<Option<Vec<Token>>>,
    /// Not even an empty argument is given for the `...`.
    lacks_rest: bool,
    at: Origin,
}

#[derive(Clone, Default)]
pub(super) struct Macros {
    /// Whether `, ## __VA_ARGS__` drops its comma for an empty argument: if that is the only one, and otherwise.
    drops_comma: (bool, bool),
    defined: FxHashMap<Arc<str>, Arc<Macro>>,
    pushed: FxHashMap<String, Vec<Option<Arc<Macro>>>>,
    /// Those whose replacement is being read.
    active: FxHashSet<Arc<str>>,
    doubted: FxHashMap<Arc<str>, Doubt>,
    /// The guesses that the next token of the output depends on.
    marks: Vec<GuessId>,
    /// The operands of `defined` and `__has_include` are left as they are.
    in_condition: bool,
    /// The guess that stands for a missing header, if there is one.
    pub missing: Option<GuessId>,
    counter: usize,
    /// How often something was replaced by nothing. Where its space then goes is up to the compiler.
    gaps: usize,
    /// The arguments of macros that may have another definition.
    pub unseen: Vec<Token>,
    spent: usize,
    depth: usize,
    pub cancel: Cancel,
    pub problems: Vec<Problem>,
}

impl Macros {
    pub fn new(build: &Build, cancel: &Cancel) -> Macros {
        // In `F()`, ISO C sees an empty argument and GNU C sees none. cl.exe never minds the difference.
        let is_msvc = build.compiler.family == Family::Msvc;
        Macros {
            drops_comma: (is_msvc || !build.switches.strict, is_msvc),
            cancel: cancel.clone(),
            ..Macros::default()
        }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
            || matches!(name, "__LINE__" | "__COUNTER__" | "_Pragma")
            || library::is_build_text(name)
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    /// Notes a `#define` or `#undef` that is read under a guess; without one, the name is certain.
    pub fn doubt(&mut self, line: &[Token], guess: Option<GuessId>) {
        let Some(name) = line.first() else { return };
        match guess {
            Some(guess) => {
                self.doubted.entry(name.text.clone()).or_default().guesses.clear();
                self.doubt_also(line, guess);
            }
            None => drop(self.doubted.remove(&name.text)),
        }
    }

    /// Notes one that is skipped on a guess.
    pub fn doubt_also(&mut self, line: &[Token], guess: GuessId) {
        let Some((name, body)) = line.split_first() else { return };
        let earlier = self.defined.get(&name.text).is_some_and(|own| !is_decoration(&own.body));
        let doubt = self.doubted.entry(name.text.clone()).or_default();
        let is_keyword = matches_any("static extern const volatile signed unsigned long", &name.text);
        doubt.changes_code |= earlier || is_keyword || !is_decoration(body);
        doubt.guesses.extend((!doubt.guesses.contains(&guess)).then_some(guess));
    }

    /// Notes that only a guess brings the name in; if it is used, it has this meaning.
    pub fn doubt_presence(&mut self, name: &Token, guess: GuessId) {
        self.doubted.insert(name.text.clone(), Doubt { guesses: vec![guess], changes_code: false });
    }

    /// The name stays as it is, like one that a missing header defines.
    pub fn leave_open(&mut self, name: &Token) {
        self.doubted.remove(&name.text);
        let inert =
            Macro { parameters: None, variadic: false, body: Vec::new(), inert: true, is_system: false };
        self.defined.insert(name.text.clone(), inert.into());
    }

    /// The words, and those of the macros that they lead to; `##` among them if one may make any other.
    pub fn words_behind<'t>(&'t self, words: impl Iterator<Item = &'t Arc<str>>) -> FxHashSet<Arc<str>> {
        let (mut all, mut pending) = (FxHashSet::default(), words.collect::<Vec<_>>());
        while let Some(word) = pending.pop() {
            if all.insert(word.clone()) {
                let body = self.defined.get(word).map_or(&[][..], |own| &own.body);
                let pastes_names =
                    |pair: &&[Token]| pair[1].is("##") && pair[0].kind == Kind::Word && body.len() > 3;
                pending.extend(
                    words_of(body).chain(body.windows(2).filter(pastes_names).map(|pair| &pair[1].text)),
                );
            }
        }
        all
    }

    /// Those with parameters that the file or its project defines, as for a list of X-macros.
    pub fn is_own_function(&self, name: &str) -> bool {
        self.defined.get(name).is_some_and(|own| own.parameters.is_some() && !own.is_system && !own.inert)
    }

    pub fn own_functions(&self) -> impl Iterator<Item = &Arc<str>> {
        self.defined.keys().filter(|name| self.is_own_function(name))
    }

    pub fn guesses_behind(&self, name: &str) -> &[GuessId] {
        self.doubted.get(name).map_or(&[], |doubt| &doubt.guesses)
    }

    /// Saves a macro's definition, or brings the saved one back, if the pragma asks for that.
    fn stack(&mut self, pragma: &str) {
        let Some(("push_macro" | "pop_macro", rest)) =
            pragma.split_once('(').map(|(verb, rest)| (verb.trim(), rest))
        else {
            return;
        };
        let name = rest.trim_matches(['"', ')', ' ']);
        let saved = self.pushed.entry(name.into()).or_default();
        if pragma.trim_start().starts_with("push") {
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
        let (mut body, is_function) = (body.to_vec(), parameters.is_some());
        let is_system = name.origin.system || name.origin.end == 0;
        let mut inert = library::reserved(&name.text).is_some()
            || name.origin.system && (name.is("errno") || is_function && library::is_modelled(&name.text));
        // As under `NDEBUG`: the condition is still checked, but the program does not evaluate it.
        if name.is("assert")
            && parameters
                .as_ref()
                .is_some_and(|own: &Vec<Arc<str>>| body.iter().all(|token| !own.contains(&token.text)))
        {
            (parameters, variadic, inert) = (None, false, false);
            body = vec![Token::new(Kind::Word, library::UNEVALUATED_ASSERT, name.origin)];
        }
        self.defined.insert(name.text.clone(), Macro { parameters, variadic, body, inert, is_system }.into());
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

    pub fn expand_condition(&mut self, input: Vec<Token>) -> Limited<Vec<Token>> {
        self.in_condition = true;
        let output = self.expand(input);
        self.in_condition = false;
        output
    }

    pub fn expand(&mut self, mut input: Vec<Token>) -> Limited<Vec<Token>> {
        let mut output = Vec::with_capacity(input.len());
        input.reverse();
        while let Some(mut token) = self.next(&mut input) {
            let replaceable = token.kind == Kind::Word && !token.frozen;
            if replaceable && let Some(doubt) = self.doubted.get(&token.text) {
                self.marks.extend(doubt.guesses.iter().filter(|_| doubt.changes_code || self.in_condition));
            }
            let definition =
                replaceable.then(|| self.defined.get(&token.text).filter(|own| !own.inert).cloned());
            match definition.flatten() {
                Some(definition) if self.replace(&token, &definition, &mut input)? => continue,
                _ if self.in_condition
                    && matches!(&*token.text, "defined" | "__has_include" | "__has_include_next") =>
                {
                    self.copy_query(token, &mut input, &mut output);
                    continue;
                }
                _ if token.is(predefined::ONE_OF) && !self.in_condition => {
                    self.copy_query(token.clone(), &mut input, &mut Vec::new());
                    token = Token::new(Kind::Word, library::UNKNOWN_INT, token.origin);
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
            self.place_marks(&mut output);
            output.push(token);
            if self.depth == 0 {
                let pragma = pragma::take_operator(&mut output);
                output.extend(pragma);
                if let Some(pragma) = output.last().filter(|last| last.kind == Kind::Pragma) {
                    self.stack(&pragma.text);
                }
            }
        }
        self.place_marks(&mut output);
        Ok(output)
    }

    /// Within an argument they wait, as they would get between the operands of `#` and `##`.
    fn place_marks(&mut self, output: &mut Vec<Token>) {
        if self.depth == 0 {
            output.extend(self.marks.drain(..).map(|guess| Mark::Uses(guess).token()));
        }
    }

    fn copy_query(&mut self, query: Token, input: &mut Vec<Token>, output: &mut Vec<Token>) {
        output.push(query);
        let mut depth = 0;
        while let Some(token) = self.next(input) {
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
            output.push(token);
            if depth <= 0 {
                break;
            }
        }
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
            current.push(token);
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
            for token in tokens.iter_mut().filter(|token| self.missing.is_some() && is_name(token)) {
                token.unresolved |= !token.text.contains(char::is_lowercase)
                    && !token.origin.system
                    && !self.is_defined(&token.text);
            }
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

/// Whether a macro's replacement changes no meaning, as that of an export macro.
pub(super) fn is_decoration(body: &[Token]) -> bool {
    const WORDS: &str = "attribute declspec inline forceinline cdecl stdcall visibility dllexport dllimport \
        unused deprecated format printf nonnull warn_unused_result always_inline noinline hot cold fallthrough \
        extension restrict register";
    let is_harmless = |token: &Token| match token.kind {
        Kind::Word => matches_any(WORDS, token.text.trim_matches('_')),
        _ => body[0].kind == Kind::Word,
    };
    body.iter().all(is_harmless)
}

pub(super) fn words_of(tokens: &[Token]) -> impl Iterator<Item = &Arc<str>> {
    tokens.iter().filter(|token| token.kind == Kind::Word).map(|word| &word.text)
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
