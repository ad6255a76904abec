//! Defining and replacing macros, after section 6.10.3 of the C standard.

mod doubt;
mod replace;

use std::sync::Arc;

use holds_program::Cancel;
use rpds::{HashTrieMapSync, HashTrieSetSync};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::doubt::Doubt;
pub(super) use self::doubt::{is_decoration, words_of};
use super::{Limited, over_limit, pragma, predefined};
use crate::Problem;
use crate::c::build::{Build, Family};
use crate::c::guess::{GuessId, Mark};
use crate::c::token::{Kind, Origin, Token};
use crate::c::{library, limits};

/// A copy shares its entries with the original, so each stretch of a file can keep the macros that it saw.
type Table<T> = HashTrieMapSync<Arc<str>, T, FxBuildHasher>;

struct Macro {
    /// `None` for an object-like macro.
    parameters: Option<Vec<Arc<str>>>,
    variadic: bool,
    body: Vec<Token>,
    /// The name keeps the meaning that Holds gives it.
    inert: bool,
    is_system: bool,
}

#[derive(Clone, Default)]
pub(super) struct Macros {
    /// Whether `, ## __VA_ARGS__` drops its comma for an empty argument: if that is the only one, and otherwise.
    drops_comma: (bool, bool),
    defined: Table<Arc<Macro>>,
    /// Names that `#undef` or `-U` has removed, so that no missing header can have defined them.
    pub undefined: HashTrieSetSync<Arc<str>, FxBuildHasher>,
    /// The built-in headers that have been read.
    pub built_in: Vec<String>,
    /// A pragma has changed the compiler's options, and with them some of its macros.
    pub has_changed_options: bool,
    pushed: FxHashMap<String, Vec<Option<Arc<Macro>>>>,
    /// Those whose replacement is being read.
    active: FxHashSet<Arc<str>>,
    doubted: Table<Doubt>,
    /// The guesses that the next token of the output depends on.
    marks: Vec<GuessId>,
    /// The operands of `defined` and `__has_include` are left as they are.
    in_condition: bool,
    /// The guess that stands for a missing header, if there is one.
    pub missing: Option<GuessId>,
    pub counter: usize,
    /// The last place in the edited file that depends on the number of its line.
    pub last_line_use: Option<u32>,
    /// How often something was replaced by nothing. Where its space then goes is up to the compiler.
    gaps: usize,
    /// The arguments of macros that may have another definition.
    pub unseen: Vec<Token>,
    pub spent: usize,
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

    /// A copy that has no problems to report.
    pub fn definitions(&mut self) -> Macros {
        let problems = std::mem::take(&mut self.problems);
        let copy = self.clone();
        self.problems = problems;
        copy
    }

    pub fn note_line_use(&mut self, at: Origin) {
        self.last_line_use = self.last_line_use.max((!at.included).then_some(at.start));
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
            || matches!(name, "__LINE__" | "__COUNTER__" | "_Pragma")
            || library::is_build_text(name)
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove_mut(name);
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
            match definition {
                Some(definition) => self.defined.insert_mut(name.into(), definition),
                None => self.undefine(name),
            }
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
        self.defined
            .insert_mut(name.text.clone(), Macro { parameters, variadic, body, inert, is_system }.into());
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
                    self.note_line_use(token.origin);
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
}
