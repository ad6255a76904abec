//! Deciding the condition of an `#if`.

use std::path::Path;

use holds_domains::Num;
use holds_program::{Binary, IntType, Unary};

use super::{Limited, Preprocessor, header_name, standard};
use crate::Severity;
use crate::c::literal::{self, Number};
use crate::c::term::{self, Form, Term};
use crate::c::token::{Extent, Kind, Origin, Token, skip_group, text_at};

impl Preprocessor<'_> {
    pub(super) fn condition(&mut self, line: &[Token], at: Origin, path: Option<&Path>) -> Limited<bool> {
        let tokens = self.answer_queries(line, path);
        let tokens = self.macros.expand(tokens)?;
        let tokens = self.answer_queries(&tokens, path);
        let term = term::parse(&tokens, Extent::new(0, tokens.len()), false);
        let value = term.and_then(|term| evaluate(&term, &tokens));
        if value.is_none() {
            self.report(Severity::Error, "syntax", at, "this condition is not an integer constant".into());
        }
        Ok(value.is_some_and(|value| !value.number.is_zero()))
    }

    /// Replaces `defined` and `__has_include` by their answers.
    fn answer_queries(&mut self, line: &[Token], path: Option<&Path>) -> Vec<Token> {
        let (mut tokens, mut next) = (Vec::new(), 0);
        while let Some(token) = line.get(next) {
            if !token.is("defined") && !token.is("__has_include") {
                tokens.push(token.clone());
                next += 1;
                continue;
            }
            let operand = next + 1 + usize::from(text_at(line, next + 1) == "(");
            let answer = if token.is("defined") {
                self.macros.is_defined(text_at(line, operand))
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
            Value::new(&literal::character(&token.text)?.into(), true)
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
    match term::comparison(operator) {
        Some(comparison) => Some(Value::truth(comparison.holds(left.cmp(&right)))),
        None => Some(Value::new(&arithmetic?.apply(&left, &right)?, signed)),
    }
}
