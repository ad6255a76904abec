//! Parsing the expressions that the C grammar does not see: those of `#if` and of ACSL.

use holds_program::Binary;

use super::limits;
use super::token::{Extent, Kind, Token, skip_group, text_at};

/// Names and operators are indices of tokens.
pub(super) struct Term {
    pub form: Form,
    pub at: Extent,
}

pub(super) enum Form {
    Atom,
    Group(Box<Term>),
    Prefix(Box<Term>),
    /// With the tokens of the type.
    Cast(Extent, Box<Term>),
    Infix(Box<Term>, usize, Box<Term>),
    Conditional(Box<[Term; 3]>),
    Index(Box<Term>, Box<Term>),
    /// The last two tokens are the operator and the field.
    Member(Box<Term>),
    Call(Vec<Term>),
    /// `\forall integer` with one name.
    ForAll(usize, Box<Term>),
    /// `\let`, with the name and its value.
    Let(usize, Box<Term>, Box<Term>),
    /// `sizeof`, which is left to the parser of C.
    SizeOf,
}

pub(super) fn arithmetic(operator: &str) -> Option<Binary> {
    Some(match operator {
        "+" => Binary::Add,
        "-" => Binary::Sub,
        "*" => Binary::Mul,
        "/" => Binary::Quotient,
        "%" => Binary::Remainder,
        "&" => Binary::BitAnd,
        "|" => Binary::BitOr,
        "^" => Binary::BitXor,
        "<<" => Binary::ShiftLeft,
        ">>" => Binary::ShiftRight,
        _ => return None,
    })
}

#[derive(Clone, Copy)]
pub(super) enum Dialect<'a> {
    Directive,
    /// ACSL, where all comparisons bind alike, so that they chain. It tells the words that a cast starts with.
    Logic(&'a dyn Fn(&str) -> bool),
}

/// The one term that the extent holds.
pub(super) fn parse(tokens: &[Token], extent: Extent, dialect: Dialect) -> Option<Term> {
    if extent.range().len() > limits::TERM_TOKENS {
        return None;
    }
    let mut parser = Parser { tokens: &tokens[..extent.end], next: extent.first, dialect };
    parser.term(0).filter(|_| parser.next == extent.end)
}

const PREFIX: u8 = 16;

struct Parser<'a> {
    tokens: &'a [Token],
    next: usize,
    dialect: Dialect<'a>,
}

impl Parser<'_> {
    fn eat(&mut self, text: &str) -> bool {
        let found = text_at(self.tokens, self.next) == text;
        self.next += usize::from(found);
        found
    }

    fn term_before(&mut self, close: &str) -> Option<Term> {
        self.term(0).filter(|_| self.eat(close))
    }

    fn precedence(&self, operator: &str) -> Option<u8> {
        Some(match operator {
            ".." => 1,
            "?" => 2,
            "<==>" => 3,
            "==>" => 4,
            "||" => 5,
            "^^" => 6,
            "&&" => 7,
            "|" => 8,
            "^" => 9,
            "&" => 10,
            "==" | "!=" if matches!(self.dialect, Dialect::Directive) => 11,
            "==" | "!=" | "<" | "<=" | ">" | ">=" => 12,
            "<<" | ">>" => 13,
            "+" | "-" => 14,
            "*" | "/" | "%" => 15,
            "[" | "." | "->" => PREFIX + 1,
            _ => return None,
        })
    }

    fn term(&mut self, lowest: u8) -> Option<Term> {
        let first = self.next;
        let mut form = self.operand()?;
        loop {
            let (left, index) = (Term { form, at: Extent::new(first, self.next) }, self.next);
            let operator = text_at(self.tokens, index);
            let Some(level) = self.precedence(operator).filter(|level| *level >= lowest) else {
                return Some(left);
            };
            self.next += 1;
            form = match operator {
                "?" => Form::Conditional(Box::new([left, self.term_before(":")?, self.term(level)?])),
                "[" => Form::Index(left.into(), self.term_before("]")?.into()),
                "." | "->" => {
                    self.tokens.get(self.next)?;
                    self.next += 1;
                    Form::Member(left.into())
                }
                "==>" => Form::Infix(left.into(), index, self.term(level)?.into()),
                _ => Form::Infix(left.into(), index, self.term(level + 1)?.into()),
            };
        }
    }

    fn operand(&mut self) -> Option<Form> {
        let token = self.tokens.get(self.next)?;
        self.next += 1;
        Some(match (token.kind, &*token.text) {
            (_, "(") if matches!(self.dialect, Dialect::Logic(is_type) if is_type(text_at(self.tokens, self.next))) =>
            {
                let ty = Extent::new(
                    self.next,
                    (self.next..self.tokens.len()).find(|at| self.tokens[*at].is(")"))?,
                );
                self.next = ty.end + 1;
                Form::Cast(ty, self.term(PREFIX)?.into())
            }
            (_, "(") => Form::Group(self.term_before(")")?.into()),
            (_, "+" | "-" | "!" | "~" | "*" | "&") => Form::Prefix(self.term(PREFIX)?.into()),
            (_, "\\forall") if self.eat("integer") || self.eat("int") => {
                let name = self.next;
                self.next += 1;
                self.eat(";").then_some(())?;
                Form::ForAll(name, self.term(0)?.into())
            }
            (_, "\\let") => {
                let name = self.next;
                self.next += 1;
                self.eat("=").then_some(())?;
                Form::Let(name, self.term_before(";")?.into(), self.term(0)?.into())
            }
            (_, "sizeof") => {
                self.next = skip_group(self.tokens, self.next);
                Form::SizeOf
            }
            (Kind::Word, _) if self.eat("(") => {
                let mut arguments = Vec::new();
                while !self.eat(")") {
                    arguments.push(self.term(0)?);
                    self.eat(",");
                }
                Form::Call(arguments)
            }
            (Kind::Word | Kind::Number | Kind::Character, _) => Form::Atom,
            _ => return None,
        })
    }
}
