//! Deciding the condition of an `#if`.

use std::sync::Arc;

use holds_domains::Num;
use holds_program::{Binary, Comparison, IntType, Unary};

use super::include::{File, header_name};
use super::{Limited, Preprocessor, built_in, features, predefined};
use crate::Severity;
use crate::c::build::Standard;
use crate::c::guess::{GuessId, Mark};
use crate::c::limits;
use crate::c::literal::{self, Number};
use crate::c::term::{self, Dialect, Form, Term};
use crate::c::token::{Extent, Kind, Origin, Token, skip_group, spell, text_at};
use crate::c::types::Types;

/// What the compiler may know better.
type Doubt = Option<Arc<str>>;

pub(super) struct Answer {
    pub holds: bool,
    pub guess: Doubt,
}

impl From<bool> for Answer {
    fn from(holds: bool) -> Answer {
        Answer { holds, guess: None }
    }
}

impl Answer {
    pub fn negated(self) -> Answer {
        Answer { holds: !self.holds, ..self }
    }
}

/// Combinations of values that are tried for one condition.
const MOST_CASES: usize = 1000;

/// A condition in which every name has become a number.
#[derive(Default)]
struct Numbers {
    tokens: Vec<Token>,
    /// What is doubtful in each token.
    doubts: Vec<Doubt>,
    open: Vec<Open>,
}

/// A macro or a query that has one of a few values, as a compiler's minor version has.
struct Open {
    name: String,
    values: Vec<u32>,
    /// The tokens that stand for it.
    places: Vec<usize>,
}

fn holds_for_all(open: &[Open], tokens: &mut [Token], test: &dyn Fn(&[Token]) -> bool) -> bool {
    let Some((first, rest)) = open.split_first() else { return test(tokens) };
    first.values.iter().all(|value| {
        first.places.iter().for_each(|place| tokens[*place].text = value.to_string().into());
        holds_for_all(rest, tokens, test)
    })
}

impl Preprocessor<'_> {
    pub(super) fn condition(&mut self, line: &[Token], at: Origin, file: &File) -> Limited<Answer> {
        let (mut tokens, mut from_macros) = (self.macros.expand_condition(line.to_vec())?, None);
        tokens.retain(|token| {
            let Kind::Mark(Mark::Uses(guess)) = token.kind else { return true };
            from_macros = from_macros.take().or_else(|| self.unless_given(guess));
            false
        });
        if tokens.len() > limits::TERM_TOKENS {
            let message = format!("this condition has more than {} tokens", limits::TERM_TOKENS);
            self.report(Severity::Error, "limit", at, message);
            return Ok(false.into());
        }
        let Numbers { mut tokens, doubts, open } = self.answer_names(&tokens, at, file)?;
        let term = term::parse(&tokens, Extent::new(0, tokens.len()), Dialect::Directive);
        let evaluate = |tokens: &[Token]| {
            Evaluator { tokens, doubts: &doubts, types: &self.types }.value(term.as_ref()?)
        };
        let Some(Value { number, guess, .. }) = evaluate(&tokens) else {
            let guess = from_macros.or(doubts.into_iter().flatten().next());
            if guess.is_none() {
                self.report(
                    Severity::Error,
                    "syntax",
                    at,
                    "this condition is not an integer constant".into(),
                );
            }
            return Ok(Answer { holds: false, guess });
        };
        let holds = !number.is_zero();
        if at.system {
            let of_processor = |_: &Arc<str>| {
                line.iter().any(|own| features::tells_processor(self.surroundings.build, &own.text))
            };
            return Ok(Answer { holds, guess: guess.filter(of_processor) });
        }
        let agrees = |tokens: &[Token]| evaluate(tokens).is_some_and(|value| value.number.is_zero() != holds);
        let cases = open.iter().fold(1_usize, |count, own| count.saturating_mul(own.values.len()));
        let is_settled = open.is_empty() || cases <= MOST_CASES && holds_for_all(&open, &mut tokens, &agrees);
        let from_versions =
            (!is_settled).then(|| format!("`{}`, which only the compiler can tell", open[0].name).into());
        Ok(Answer { holds, guess: guess.or(from_macros).or(from_versions) })
    }

    fn unless_given(&self, guess: GuessId) -> Doubt {
        let guesses = &self.output.guesses;
        (!guesses.is_given(guess, self.within)).then(|| guesses.subject(guess).into())
    }

    pub(super) fn is_defined(&self, name: &str, at: Origin) -> Answer {
        let holds = self.macros.is_defined(name) || features::has_query(self.surroundings.build, name);
        let behind = self.macros.guesses_behind(name).iter().find_map(|guess| self.unless_given(*guess));
        let guess = match behind {
            // What a missing header defines is not for the system's headers to ask, but the processor is.
            _ if at.system => (!holds && features::tells_processor(self.surroundings.build, name))
                .then(|| format!("`{name}`, which the compiler may define").into()),
            Some(subject) => Some(subject),
            None if self.macros.has_changed_options && features::tells_options(name) => {
                Some(format!("`{name}`, which a pragma may change").into())
            }
            None if holds || self.macros.undefined.contains(name) => None,
            None => {
                self.possible_source(name).map(|source| format!("`{name}`, which {source} may define").into())
            }
        };
        Answer { holds, guess }
    }

    fn possible_source(&self, name: &str) -> Option<String> {
        if let Some(header) = self.macros.built_in.iter().find(|own| built_in::may_define(own, name)) {
            return Some(format!("the system's `{header}`"));
        }
        if features::may_predefine(self.surroundings.build, name) {
            return Some("the compiler".into());
        }
        (self.output.gaps.missing_header && !features::is_compilers(name))
            .then(|| "a header that was not found".into())
    }

    /// Replaces each query, and each name that is left, by its likeliest number.
    fn answer_names(&mut self, line: &[Token], at: Origin, file: &File) -> Limited<Numbers> {
        let (Numbers { mut tokens, mut doubts, mut open }, mut next) = (Numbers::default(), 0);
        while let Some(token) = line.get(next) {
            next += 1;
            if token.kind != Kind::Word {
                tokens.push(token.clone());
                doubts.push(None);
                continue;
            }
            let mut operand = &line[next..next];
            if text_at(line, next) == "(" || token.is("defined") {
                let start = next;
                next = skip_group(line, start);
                operand = if next > start + 1 { &line[start + 1..next - 1] } else { &line[start..next] };
            }
            let (values, doubt) = self.answer(&token.text, operand, at, file)?;
            let place = tokens.len();
            tokens.push(Token::new(Kind::Number, &values.first().unwrap_or(&0).to_string(), token.origin));
            if values.len() > 1 {
                let name = match token.is(predefined::ONE_OF) {
                    true => text_at(operand, 0).into(),
                    false => format!("{}({})", token.text, spell(operand)),
                };
                match open.iter_mut().find(|own| own.name == name) {
                    Some(earlier) => earlier.places.push(place),
                    None => open.push(Open { name, values, places: vec![place] }),
                }
            }
            doubts.push(doubt);
        }
        Ok(Numbers { tokens, doubts, open })
    }

    fn answer(
        &mut self,
        name: &str,
        operand: &[Token],
        at: Origin,
        file: &File,
    ) -> Limited<(Vec<u32>, Doubt)> {
        let build = self.surroundings.build;
        let known = match name {
            "defined" => {
                let Answer { holds, guess } = self.is_defined(text_at(operand, 0), at);
                return Ok((vec![holds.into()], guess));
            }
            "true" => Some(vec![(build.standard() >= Standard::C23).into()]),
            predefined::ONE_OF => Some(operand.iter().filter_map(|value| value.text.parse().ok()).collect()),
            "__has_include" | "__has_include_next" => {
                let header = match header_name(operand) {
                    None => header_name(&self.macros.expand(operand.to_vec())?),
                    header => header,
                };
                header
                    .and_then(|header| self.has_include(&header, name.ends_with("next"), file))
                    .map(|is_there| vec![is_there.into()])
            }
            _ if features::has_query(build, name) => features::answer(build, name, &spell(operand)),
            // A name that is no macro is 0, and so is a test of some other compiler or library.
            _ => return Ok((vec![0], self.is_defined(name, at).guess)),
        };
        let doubt = || format!("`{name}({})`, which only the compiler can answer", spell(operand)).into();
        Ok(known.map_or_else(|| (vec![0], Some(doubt())), |values| (values, None)))
    }
}

/// An `intmax_t` or a `uintmax_t`.
struct Value {
    number: Num,
    signed: bool,
    guess: Doubt,
}

impl Value {
    fn new(number: &Num, signed: bool) -> Value {
        Value { number: Unary::Wrap(IntType { bits: 64, signed }).apply(number), signed, guess: None }
    }

    fn truth(holds: bool) -> Value {
        Value::new(&holds.into(), true)
    }

    fn doubted(self, guess: Doubt) -> Value {
        Value { guess: self.guess.or(guess), ..self }
    }
}

struct Evaluator<'a> {
    tokens: &'a [Token],
    doubts: &'a [Doubt],
    types: &'a Types,
}

impl Evaluator<'_> {
    fn value(&self, term: &Term) -> Option<Value> {
        let token = &self.tokens[term.at.first];
        Some(match &term.form {
            Form::Atom if token.kind == Kind::Number => {
                let Number::Integer(integer) = literal::number(&token.text)? else { return None };
                let signed = !integer.unsigned && i64::try_from(integer.value).is_ok();
                Value::new(&i128::from(integer.value).into(), signed)
                    .doubted(self.doubts[term.at.first].clone())
            }
            Form::Atom => {
                let (value, ty) = literal::character(&token.text, self.types)?;
                // Here a lone character is unsigned if `char` is, although its type is `int`.
                let is_char = token.text.starts_with('\'') && value <= Num::int(255);
                Value::new(&value, ty.machine()?.signed && (self.types.abi.signed_char || !is_char))
            }
            Form::Group(inner) => self.value(inner)?,
            Form::Prefix(operand) => {
                let Value { number, signed, guess } = self.value(operand)?;
                let value = match &*token.text {
                    "+" => Value::new(&number, signed),
                    "-" => Value::new(&-number, signed),
                    "~" => Value::new(&(-number - Num::ONE), signed),
                    "!" => Value::truth(number.is_zero()),
                    _ => return None,
                };
                value.doubted(guess)
            }
            Form::Infix(left, operator, right) => match text_at(self.tokens, *operator) {
                "&&" => self.connect(left, right, false)?,
                "||" => self.connect(left, right, true)?,
                operator => {
                    let (left, right) = (self.value(left)?, self.value(right)?);
                    let guess = left.guess.clone().or(right.guess.clone());
                    combine(operator, left, right)?.doubted(guess)
                }
            },
            Form::Conditional(parts) => {
                let test = self.value(&parts[0])?;
                let (taken, other) = if test.number.is_zero() { (2, 1) } else { (1, 2) };
                let value = self.value(&parts[taken])?;
                // A branch that is not taken may divide by zero, and still lends its type.
                let mut untaken = self.tokens[parts[other].at.range()].iter();
                let is_signed = self.value(&parts[other]).map_or_else(
                    || !untaken.any(|own| own.kind == Kind::Number && own.text.contains(['u', 'U'])),
                    |other| other.signed,
                );
                Value::new(&value.number, value.signed && is_signed).doubted(test.guess.or(value.guess))
            }
            _ => return None,
        })
    }

    /// An operand that is sure to be `deciding` leaves no doubt, whatever the other is.
    fn connect(&self, left: &Term, right: &Term, deciding: bool) -> Option<Value> {
        let decides = |value: &Value| value.number.is_zero() != deciding;
        let left = self.value(left)?;
        let right = self.value(right);
        if [Some(&left), right.as_ref()].into_iter().flatten().any(|own| decides(own) && own.guess.is_none())
        {
            return Some(Value::truth(deciding));
        }
        if decides(&left) {
            return Some(Value::truth(deciding).doubted(left.guess));
        }
        let right = right?;
        Some(Value::truth(!right.number.is_zero()).doubted(left.guess.or(right.guess)))
    }
}

fn combine(operator: &str, left: Value, right: Value) -> Option<Value> {
    let arithmetic = term::arithmetic(operator);
    let shifts = matches!(arithmetic, Some(Binary::ShiftLeft | Binary::ShiftRight));
    let signed = left.signed && (right.signed || shifts);
    let [left, right] = [left, right].map(|value| Value::new(&value.number, signed).number);
    match Comparison::from_symbol(operator) {
        Some(comparison) => Some(Value::truth(comparison.holds(left.cmp(&right)))),
        None => Some(Value::new(&arithmetic?.apply(&left, &right)?, signed)),
    }
}
