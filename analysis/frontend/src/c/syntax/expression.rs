//! Expressions, by precedence climbing.

use super::Parser;
use super::tree::{Designator, Expr, Form, Operand};
use super::words::Keyword;
use crate::c::library;
use crate::c::problem::Attempt;
use crate::c::token::Kind;

fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 1,
        "&&" => 2,
        "|" => 3,
        "^" => 4,
        "&" => 5,
        "==" | "!=" => 6,
        "<" | "<=" | ">" | ">=" => 7,
        "<<" | ">>" => 8,
        "+" | "-" => 9,
        "*" | "/" | "%" => 10,
        _ => return None,
    })
}

impl Parser<'_> {
    /// The expression that ends here.
    fn made(&self, first: usize, form: Form) -> Attempt<Expr> {
        let below = match &form {
            Form::Infix(left, right) | Form::Index(left, right) => left.height.max(right.height),
            Form::Conditional(test, _, otherwise) => test.height.max(otherwise.height),
            Form::Group(inner)
            | Form::Prefix(inner)
            | Form::Increment(inner)
            | Form::Cast(_, inner)
            | Form::Member(inner)
            | Form::Call(inner, _) => inner.height,
            _ => 0,
        };
        self.check_depth(below + 1)?;
        Ok(Expr { form, at: self.since(first), height: below + 1 })
    }

    pub fn expression(&mut self) -> Attempt<Expr> {
        let (first, mut left) = (self.next, self.assignment()?);
        while self.eat(",") {
            let right = self.assignment()?;
            left = self.made(first, Form::Infix(left.into(), right.into()))?;
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> Attempt<Expr> {
        let (first, target) = (self.next, self.conditional()?);
        if !matches!(self.peek(), "=" | "+=" | "-=" | "*=" | "/=" | "%=" | "&=" | "|=" | "^=" | "<<=" | ">>=")
        {
            return Ok(target);
        }
        let is_literal = matches!(target.form, Form::Atom) && !self.is_name(first);
        if is_literal || matches!(target.form, Form::Infix(..) | Form::Conditional(..)) {
            return Err(self.unexpected());
        }
        self.next += 1;
        let value = self.nested(Self::assignment)?;
        self.made(first, Form::Infix(target.into(), value.into()))
    }

    pub(super) fn conditional(&mut self) -> Attempt<Expr> {
        let (first, test) = (self.next, self.binary(1)?);
        if !self.eat("?") {
            return Ok(test);
        }
        let then = (self.peek() != ":").then(|| self.nested(Self::expression)).transpose()?;
        self.expect(":")?;
        let otherwise = self.nested(Self::conditional)?;
        self.made(first, Form::Conditional(test.into(), then.map(Box::new), otherwise.into()))
    }

    fn binary(&mut self, lowest: u8) -> Attempt<Expr> {
        let (first, mut left) = (self.next, self.unary()?);
        while let Some(level) = precedence(self.peek()).filter(|level| *level >= lowest) {
            self.next += 1;
            let right = self.binary(level + 1)?;
            left = self.made(first, Form::Infix(left.into(), right.into()))?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Attempt<Expr> {
        let first = self.next;
        let form = match self.peek() {
            "+" | "-" | "!" | "~" | "*" | "&" | "++" | "--" | "__real" | "__real__" | "__imag"
            | "__imag__" => {
                self.next += 1;
                let operand = self.nested(Self::unary)?.into();
                if matches!(self.text(first), "++" | "--") {
                    Form::Increment(operand)
                } else {
                    Form::Prefix(operand)
                }
            }
            "&&" => {
                self.next += 1;
                self.name().map(|_| Form::LabelAddress)?
            }
            "(" if self.holds_type(first) && self.text(self.after_group(first)) != "{" => {
                Form::Cast(self.type_in_parentheses()?.into(), self.nested(Self::unary)?.into())
            }
            _ if self.keyword(first) == Some(Keyword::Measure) => {
                self.next += 1;
                let is_type = self.peek() == "("
                    && self.starts_type(self.next + 1)
                    && self.text(self.after_group(self.next)) != "{";
                Form::Measure(Box::new(match is_type {
                    true => Operand::Type(self.type_in_parentheses()?),
                    false if self.peek() == "(" => Operand::Value(self.nested(Self::postfix)?),
                    false => Operand::Value(self.nested(Self::unary)?),
                }))
            }
            _ => return self.postfix(),
        };
        self.made(first, form)
    }

    /// An undeclared name starts a type if stars or qualifiers follow it, and nothing else does.
    fn starts_type(&self, index: usize) -> bool {
        let index = self.after_attributes(index);
        let ends_as_type = |end: usize| end > index + 1 && matches!(self.text(end), ")" | ",");
        self.starts_specifiers(index)
            || self.is_undeclared(index) && ends_as_type(self.after_pointers(index + 1))
    }

    /// Whether the parentheses are those of a cast or of a compound literal.
    fn holds_type(&self, open: usize) -> bool {
        let starts_operand = || match self.text(open + 3) {
            "{" | "!" | "~" => true,
            // Were `(name) & x` taken for a bit operation, the address in a cast would not be seen to escape.
            "&" | "++" | "--" => self.is_name(open + 4),
            _ => matches!(
                self.kind(open + 3),
                Some(Kind::Word | Kind::Number | Kind::Character | Kind::String)
            ),
        };
        self.starts_type(open + 1)
            || self.text(open + 2) == ")" && self.is_undeclared(open + 1) && starts_operand()
    }

    /// A type, or else an expression.
    pub(super) fn operand(&mut self, value: fn(&mut Self) -> Attempt<Expr>) -> Attempt<Operand> {
        if self.starts_type(self.next) {
            self.type_name().map(Operand::Type)
        } else {
            value(self).map(Operand::Value)
        }
    }

    /// The operand of `_Alignas` or of an attribute.
    pub fn type_or_value(&mut self) -> Attempt<Operand> {
        self.operand(Self::assignment)
    }

    fn postfix(&mut self) -> Attempt<Expr> {
        let (first, form) = (self.next, self.nested(Self::primary)?);
        let mut value = self.made(first, form)?;
        loop {
            let operator = self.peek();
            if !matches!(operator, "[" | "(" | "." | "->" | "++" | "--") {
                return Ok(value);
            }
            self.next += 1;
            let form = match operator {
                "[" => {
                    let position = self.nested(Self::expression)?;
                    self.expect("]").map(|()| Form::Index(value.into(), position.into()))?
                }
                "(" => Form::Call(value.into(), self.nested(Self::arguments)?),
                "." | "->" => self.name().map(|_| Form::Member(value.into()))?,
                _ => Form::Increment(value.into()),
            };
            value = self.made(first, form)?;
        }
    }

    fn arguments(&mut self) -> Attempt<Vec<Operand>> {
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() && !self.eat(",") {
                self.expect(")")?;
            }
            arguments.push(self.operand(Self::assignment)?);
        }
        Ok(arguments)
    }

    fn primary(&mut self) -> Attempt<Form> {
        let first = self.next;
        if self.is_text(first) || self.kind(first + 1) == Some(Kind::String) && self.is_undeclared(first) {
            // An undeclared name among strings is a macro for one, as `PRIu64` is.
            let is_macro = |this: &Self| this.is_undeclared(this.next) && this.text(this.next + 1) != "(";
            while self.is_text(self.next) || is_macro(self) {
                self.next += 1;
            }
            return Ok(Form::Text);
        }
        match self.peek() {
            "(" if self.text(self.after_group(first)) == "{" && self.holds_type(first) => {
                Ok(Form::CompoundLiteral(self.type_in_parentheses()?.into(), self.initializer(false)?.into()))
            }
            "(" => {
                self.next += 1;
                let form = match self.peek() {
                    "{" => Form::Block(self.statement()?.into()),
                    _ => Form::Group(self.expression()?.into()),
                };
                self.expect(")").map(|()| form)
            }
            "_Generic" => self.generic(),
            "__builtin_offsetof" | "offsetof" if self.is_undeclared(first) && self.text(first + 1) == "(" => {
                self.next += 2;
                let ty = self.type_name()?;
                self.expect(",")?;
                let mut path = vec![Designator::Field(self.name()?)];
                path.append(&mut self.designators()?);
                self.expect(")").map(|()| Form::OffsetOf(ty.into(), path))
            }
            _ if self.is_name(first) || matches!(self.kind(first), Some(Kind::Number | Kind::Character)) => {
                self.next += 1;
                Ok(Form::Atom)
            }
            _ => Err(self.unexpected()),
        }
    }

    fn is_text(&self, index: usize) -> bool {
        self.kind(index) == Some(Kind::String) || library::is_build_text(self.text(index))
    }

    fn generic(&mut self) -> Attempt<Form> {
        self.next += 1;
        self.expect("(")?;
        let (control, mut associations) = (self.operand(Self::assignment)?, Vec::new());
        while self.eat(",") {
            let ty = (!self.eat("default")).then(|| self.type_name()).transpose()?;
            self.expect(":")?;
            associations.push((ty, self.assignment()?));
        }
        self.expect(")").map(|()| Form::Generic(control.into(), associations))
    }
}
