//! Statements.

use super::Parser;
use super::declaration::Place;
use super::tree::{Assembly, Declaration, Expr, Loop, Statement, Step};
use super::words::Keyword;
use crate::c::problem::{Attempt, Refusal};
use crate::c::token::{Extent, Kind};

impl From<Declaration> for Statement {
    fn from(declaration: Declaration) -> Statement {
        Statement { at: declaration.at, step: Step::Declaration(declaration.into()) }
    }
}

impl Parser<'_> {
    /// A statement, a declaration, or a label without what it labels.
    pub fn statement(&mut self) -> Attempt<Statement> {
        let first = self.next;
        let is_label = self.is_name(first) && self.text(first + 1) == ":";
        if !is_label && self.starts_declaration(first) {
            return self.declaration(Place::Block).map(Statement::from);
        }
        self.next = self.after_attributes(first).min(self.tokens.len());
        let (first, step) = (self.next, self.step()?);
        Ok(Statement { step, at: self.since(first) })
    }

    /// The body of an `if`, a loop or a `switch`.
    fn substatement(&mut self) -> Attempt<Statement> {
        self.scoped(|this| {
            let (first, mut parts) = (this.next, Vec::new());
            loop {
                let part = this.statement()?;
                let is_label = matches!(part.step, Step::Label | Step::Case(..) | Step::Default);
                if !is_label && parts.is_empty() {
                    return Ok(part);
                }
                parts.push(part);
                if !is_label {
                    return Ok(Statement { step: Step::Labelled(parts), at: this.since(first) });
                }
            }
        })
    }

    pub(super) fn starts_static_assertion(&self) -> bool {
        self.peek() == "_Static_assert" || self.peek() == "static_assert" && self.is_undeclared(self.next)
    }

    fn step(&mut self) -> Attempt<Step> {
        let (first, is_assertion) = (self.next, self.starts_static_assertion());
        self.next += 1;
        let step = match self.text(first) {
            "{" => return self.scoped(Self::block),
            "if" => {
                let (test, then) = (self.test()?, self.substatement()?);
                let otherwise = self.eat("else").then(|| self.substatement()).transpose()?;
                return Ok(Step::If(test, then.into(), otherwise.map(Box::new)));
            }
            "switch" => return Ok(Step::Switch(self.test()?, self.substatement()?.into())),
            "while" | "do" | "for" => return Ok(Step::Loop(self.scoped(|this| this.cycle(first))?.into())),
            "case" => {
                let step =
                    Step::Case(self.conditional()?, self.eat("...").then(|| self.conditional()).transpose()?);
                return self.expect(":").map(|()| step);
            }
            "default" => return self.expect(":").map(|()| Step::Default),
            _ if self.is_name(first) && self.eat(":") => return Ok(Step::Label),
            ";" => return Ok(Step::Expression(None)),
            "goto" if self.eat("*") => Step::ComputedGoto(self.expression()?),
            "goto" => self.name().map(|_| Step::Goto)?,
            "break" => Step::Break,
            "continue" => Step::Continue,
            "return" => Step::Return(self.optional(";")?),
            "__label__" | "__try" => {
                return Err(Refusal::unsupported(Extent::token(first), &format!("`{}`", self.text(first))));
            }
            _ if is_assertion => {
                self.expect("(")?;
                let claim = self.conditional()?;
                self.next = first + 1;
                self.group().map(|_| Step::StaticAssert(claim))?
            }
            _ if self.keyword(first) == Some(Keyword::Assembly) => Step::Assembly(self.assembly()?.into()),
            _ => {
                self.next = first;
                Step::Expression(Some(self.expression()?))
            }
        };
        self.expect(";").map(|()| step)
    }

    fn block(&mut self) -> Attempt<Step> {
        let mut statements = Vec::new();
        while !self.eat("}") {
            statements.push(self.statement()?);
        }
        Ok(Step::Block(statements))
    }

    fn test(&mut self) -> Attempt<Expr> {
        self.expect("(")?;
        let test = self.expression()?;
        self.expect(")").map(|()| test)
    }

    fn optional(&mut self, end: &str) -> Attempt<Option<Expr>> {
        (self.peek() != end).then(|| self.expression()).transpose()
    }

    fn cycle(&mut self, keyword: usize) -> Attempt<Loop> {
        let (mut start, mut advance, tests_first) = (None, None, self.text(keyword) != "do");
        let (test, body) = match self.text(keyword) {
            "while" => (Some(self.test()?), self.substatement()?),
            "do" => {
                let body = self.substatement()?;
                self.expect("while")?;
                let test = self.test()?;
                self.expect(";").map(|()| (Some(test), body))?
            }
            _ => {
                self.expect("(")?;
                if self.starts_declaration(self.next) {
                    start = Some(self.declaration(Place::Block)?.into());
                } else {
                    start = self
                        .optional(";")?
                        .map(|own| Statement { at: own.at, step: Step::Expression(Some(own)) });
                    self.expect(";")?;
                }
                let test = self.optional(";")?;
                self.expect(";")?;
                advance = self.optional(")")?;
                self.expect(")")?;
                (test, self.substatement()?)
            }
        };
        Ok(Loop { start, test, advance, body, tests_first })
    }

    /// After the keyword.
    fn assembly(&mut self) -> Attempt<Assembly> {
        let (keyword, mut assembly) = (self.next - 1, Assembly::default());
        while self.peek() == "goto" || matches!(self.keyword(self.next), Some(Keyword::Modifier(_))) {
            self.next += 1;
        }
        if !self.eat("(") {
            return Err(Refusal::unsupported(Extent::token(keyword), "this form of assembly"));
        }
        let (first, end, mut section) =
            (self.next, self.after_group(self.next - 1).min(self.tokens.len()), 0);
        while self.next + 1 < end {
            match (self.peek(), section) {
                (":", _) => section += 1,
                ("[", _) => self.next = self.after_group(self.next) - 1,
                ("(", 1 | 2) => {
                    let operands = if section == 1 { &mut assembly.outputs } else { &mut assembly.inputs };
                    operands.push(self.test()?);
                    continue;
                }
                (_, 0) => assembly.template = Extent::new(first, self.next + 1),
                (_, 4) if self.kind(self.next) == Some(Kind::Word) => assembly.labels.push(self.next),
                _ => {}
            }
            self.next += 1;
        }
        self.expect(")").map(|()| assembly)
    }
}
