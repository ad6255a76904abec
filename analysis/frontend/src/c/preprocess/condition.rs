//! Deciding the condition of an `#if`.

use std::path::Path;

use holds_domains::Num;
use holds_program::{Binary, Comparison, IntType, Unary};

use super::{Limited, Preprocessor, header_name, standard};
use crate::c::limits;
use crate::c::literal::{self, Number};
use crate::c::problem::problem;
use crate::c::term::{self, Dialect, Form, Term};
use crate::c::token::{Extent, Kind, Origin, Token, skip_group, text_at};
use crate::{Problem, Severity};

impl Preprocessor<'_> {
    pub(super) fn condition(&mut self, line: &[Token], at: Origin, path: Option<&Path>) -> Limited<bool> {
        let tokens = self.answer_queries(line, at, path);
        let tokens = self.macros.expand(tokens)?;
        let tokens = self.answer_queries(&tokens, at, path);
        if tokens.len() > limits::TERM_TOKENS {
            let message = format!("this condition has more than {} tokens", limits::TERM_TOKENS);
            self.report(Severity::Error, "limit", at, message);
            return Ok(false);
        }
        for name in tokens.iter().filter(|token| token.kind == Kind::Word) {
            self.is_defined(&name.text, at);
        }
        let term = term::parse(&tokens, Extent::new(0, tokens.len()), Dialect::Directive);
        let value = term.and_then(|term| evaluate(&term, &tokens));
        if value.is_none() {
            self.report(Severity::Error, "syntax", at, "this condition is not an integer constant".into());
        }
        Ok(value.is_some_and(|value| !value.number.is_zero()))
    }

    /// Says so if the answer may be another with the system's compiler and headers.
    pub(super) fn is_defined(&mut self, name: &str, at: Origin) -> bool {
        if self.macros.is_defined(name) {
            return true;
        }
        let source = match self.built_in.iter().find(|own| standard::may_define(own, name)) {
            Some(header) => format!("the system's `{header}`"),
            None if standard::compiler_may_define(name) => "the compiler".into(),
            None => return false,
        };
        let message = format!("`{name}` is taken to be undefined, but {source} may define it");
        let help = Some("if it does, give its value with `-D`".into());
        self.output.problems.push(Problem { help, ..problem(Severity::Note, "header", at.span(), message) });
        false
    }

    /// Replaces `defined` and `__has_include` by their answers.
    fn answer_queries(&mut self, line: &[Token], at: Origin, path: Option<&Path>) -> Vec<Token> {
        let (mut tokens, mut next) = (Vec::new(), 0);
        while let Some(token) = line.get(next) {
            if !token.is("defined") && !token.is("__has_include") {
                tokens.push(token.clone());
                next += 1;
                continue;
            }
            let operand = next + 1 + usize::from(text_at(line, next + 1) == "(");
            let answer = if token.is("defined") {
                self.is_defined(text_at(line, operand), at)
            } else {
                header_name(&line[operand..]).is_some_and(|(name, quoted)| {
                    standard::header(&name).is_some()
                        || self.find(&name, path.filter(|_| quoted), None).is_some()
                })
            };
            tokens.push(Token::new(Kind::Number, if answer { "1" } else { "0" }, token.origin));
            next = skip_group(line, next + 1);
        }
        tokens
    }
}

/// An `intmax_t` or a `uintmax_t`.
struct Value {
    number: Num,
    signed: bool,
}

impl Value {
    fn new(number: &Num, signed: bool) -> Value {
        Value { number: Unary::Wrap(IntType { bits: 64, signed }).apply(number), signed }
    }

    fn truth(holds: bool) -> Value {
        Value { number: holds.into(), signed: true }
    }
}

fn evaluate(term: &Term, tokens: &[Token]) -> Option<Value> {
    let token = &tokens[term.at.first];
    let holds = |term: &Term| Some(!evaluate(term, tokens)?.number.is_zero());
    Some(match &term.form {
        Form::Atom if token.kind == Kind::Number => match literal::number(&token.text, 64, 64)? {
            Number::Integer(value, ty) => Value::new(&i128::from(value).into(), ty.signed),
            Number::Floating => return None,
        },
        Form::Atom if token.kind == Kind::Character => {
            let (value, ty) = literal::character(&token.text)?;
            Value::new(&value, ty.signed)
        }
        // A name that is no macro is 0, and so is a feature test of some other compiler or library.
        Form::Atom | Form::Call(_) => Value::truth(token.is("true")),
        Form::Group(inner) => evaluate(inner, tokens)?,
        Form::Prefix(operand) => {
            let Value { number, signed } = evaluate(operand, tokens)?;
            match &*token.text {
                "+" => Value { number, signed },
                "-" => Value::new(&-number, signed),
                "~" => Value::new(&(-number - Num::ONE), signed),
                "!" => Value::truth(number.is_zero()),
                _ => return None,
            }
        }
        Form::Infix(left, operator, right) => match text_at(tokens, *operator) {
            "&&" => Value::truth(holds(left)? && holds(right)?),
            "||" => Value::truth(holds(left)? || holds(right)?),
            operator => combine(operator, evaluate(left, tokens)?, evaluate(right, tokens)?)?,
        },
        Form::Conditional(parts) => {
            let (taken, other) = if holds(&parts[0])? { (1, 2) } else { (2, 1) };
            let value = evaluate(&parts[taken], tokens)?;
            let signed = value.signed && evaluate(&parts[other], tokens).is_none_or(|other| other.signed);
            Value::new(&value.number, signed)
        }
        _ => return None,
    })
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
