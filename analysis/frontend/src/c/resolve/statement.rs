//! Statements, from their syntax.

use std::sync::Arc;

use super::Resolver;
use super::operators::convert;
use crate::c::ast::{Case, Expr, Form, Loop, Statement, Step};
use crate::c::library::Builtin;
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::tree::{self, Assembly, Step as Syntax};
use crate::c::token::{Extent, Kind};
use crate::c::types::Type;

impl Resolver<'_> {
    pub(super) fn statement(&mut self, syntax: &tree::Statement) -> Attempt<Statement> {
        let mut statements = self.statements(std::slice::from_ref(syntax))?;
        Ok(match statements.pop() {
            Some(only) if statements.is_empty() => only,
            last => {
                Statement { step: Step::Block(statements.into_iter().chain(last).collect()), at: syntax.at }
            }
        })
    }

    /// Annotations become statements of their own.
    pub(super) fn statements(&mut self, list: &[tree::Statement]) -> Attempt<Vec<Statement>> {
        let mut statements = Vec::new();
        for syntax in list {
            statements.append(&mut self.code_annotations(syntax.at.first));
            let (place, outer) = (statements.len(), std::mem::take(&mut self.body.lengths));
            match &syntax.step {
                Syntax::Labelled(parts) => statements.append(&mut self.statements(parts)?),
                Syntax::Label | Syntax::Case(..) | Syntax::Default => {
                    statements
                        .push(Statement { step: self.step(syntax)?, at: Extent::token(syntax.at.first) });
                }
                _ => statements.push(Statement { step: self.step(syntax)?, at: syntax.at }),
            }
            statements.splice(place..place, self.take_lengths());
            self.body.lengths = outer;
        }
        Ok(statements)
    }

    /// The body of an `if`, a loop or a `switch`.
    fn substatement(&mut self, syntax: &tree::Statement) -> Attempt<Statement> {
        self.scopes.open();
        let statement = self.statement(syntax)?;
        self.scopes.close();
        Ok(statement)
    }

    fn block(&mut self, list: &[tree::Statement], at: Extent) -> Attempt<Vec<Statement>> {
        self.scopes.open();
        let mut statements = self.statements(list)?;
        statements.append(&mut self.code_annotations(at.end - 1));
        self.scopes.close();
        Ok(statements)
    }

    fn step(&mut self, syntax: &tree::Statement) -> Attempt<Step> {
        let (at, nothing) = (syntax.at, Step::Parts(Vec::new()));
        let misplaced = |message: &str| Err(Refusal::error("syntax", at, message));
        Ok(match &syntax.step {
            Syntax::Block(list) | Syntax::Labelled(list) => Step::Block(self.block(list, at)?),
            Syntax::Declaration(declaration) => Step::Parts(self.declaration(declaration)?),
            Syntax::StaticAssert(claim) => self.static_assertion(claim).map(|()| nothing)?,
            Syntax::Expression(None) => nothing,
            Syntax::Expression(Some(value)) => Step::Evaluate(self.effect(value)?),
            Syntax::If(test, then, otherwise) => {
                self.scopes.open();
                let (test, then) = (self.test(test)?, self.substatement(then)?);
                let otherwise =
                    otherwise.as_ref().map(|otherwise| self.substatement(otherwise)).transpose()?;
                self.scopes.close();
                Step::If(test, then.into(), otherwise.map(Box::new))
            }
            _ if self.body.in_ghost_code => {
                return Err(Refusal::unsupported(at, "a loop or a jump in ghost code"));
            }
            Syntax::Loop(cycle) => Step::Loop(self.cycle(cycle, at)?.into()),
            Syntax::Switch(value, body) => self.switch(value, body)?,
            Syntax::Label => self.label(Extent::token(at.first))?,
            Syntax::Case(low, high) => self.case(Some([low, high.as_ref().unwrap_or(low)]), at)?,
            Syntax::Default => self.case(None, at)?,
            Syntax::Return(value) => {
                let value = value.as_ref().map(|value| self.value(value)).transpose()?;
                let ty = self.body.result.map_or(&Type::Void, |result| &self.program.objects[result].ty);
                Step::Return(value.map(|value| convert(value, ty)))
            }
            Syntax::Break if self.body.loops > 0 || !self.body.switches.is_empty() => Step::Break,
            Syntax::Break => return misplaced("`break` is not within a loop or a `switch`"),
            Syntax::Continue if self.body.loops > 0 => Step::Continue,
            Syntax::Continue => return misplaced("`continue` is not within a loop"),
            Syntax::Goto => Step::Goto(self.jump_to(at.first + 1)),
            Syntax::ComputedGoto(address) => {
                let address = Step::Evaluate(self.value(address)?);
                self.jump_anywhere();
                Step::Parts([address, Step::ComputedGoto].map(|step| Statement { step, at }).into())
            }
            Syntax::Assembly(assembly) => self.assembly(assembly, at)?,
        })
    }

    /// An expression that is a statement.
    fn effect(&mut self, syntax: &tree::Expr) -> Attempt<Expr> {
        let first = &self.code.tokens[syntax.at.first];
        let is_lone_name = matches!(syntax.form, tree::Form::Atom) && first.kind == Kind::Word;
        if is_lone_name && self.gaps.missing_header && self.scopes.find(&first.text).is_none() {
            return Ok(self.unknown_macro(Vec::new(), syntax.at));
        }
        let mut value = self.value(syntax)?;
        // The pointer that it hands back goes nowhere.
        if matches!(
            (&value.form, &value.ty),
            (Form::Builtin(Builtin::Fills | Builtin::Library(_), _), Type::Pointer(_))
        ) {
            value.ty = Type::Void;
        }
        Ok(value)
    }

    /// It writes its outputs, and may keep their addresses.
    fn assembly(&mut self, assembly: &Assembly, at: Extent) -> Attempt<Step> {
        self.note_template(assembly.template);
        let mut operands = Vec::new();
        for (position, syntax) in assembly.outputs.iter().chain(&assembly.inputs).enumerate() {
            let mut operand = self.value(syntax)?;
            // With a memory constraint, even an input is handed over by its address.
            let is_memory = self.code.text(syntax.at.first - 2).contains(['m', 'g', 'o', 'X']);
            while let Form::Convert(inner) = operand.form {
                operand = *inner;
            }
            let is_place = matches!(operand.form, Form::Object(_) | Form::Index(..) | Form::Field(..));
            let is_written = is_place && (position < assembly.outputs.len() || is_memory);
            operands.push(if is_written { self.address(operand, syntax.at) } else { operand });
        }
        let run = Step::Evaluate(Expr::new(Form::Builtin(Builtin::Assembly, operands), Type::Void, at));
        let jump = Step::MayGoto(assembly.labels.iter().map(|label| self.jump_to(*label)).collect());
        Ok(Step::Parts([run, jump].map(|step| Statement { step, at }).into()))
    }

    fn cycle(&mut self, syntax: &tree::Loop, at: Extent) -> Attempt<Loop> {
        self.scopes.open();
        let start = syntax.start.as_ref().map(|start| {
            let step = match &start.step {
                Syntax::Expression(Some(value)) => Step::Evaluate(self.value(value)?),
                _ => self.step(start)?,
            };
            Ok(Statement { step, at: start.at })
        });
        let start = start.transpose()?;
        let invariants = [at.first, syntax.body.at.first].map(|before| self.invariants(before));
        let test = syntax.test.as_ref().map(|test| self.test(test)).transpose()?;
        let advance = syntax.advance.as_ref().map(|advance| self.value(advance)).transpose()?;
        self.body.loops += 1;
        let body = self.substatement(&syntax.body)?;
        self.body.loops -= 1;
        self.scopes.close();
        let (header, invariants) =
            (Extent::new(at.first, syntax.body.at.first), invariants.into_iter().flatten().collect());
        Ok(Loop { header, invariants, start, test, advance, body, tests_first: syntax.tests_first })
    }

    fn switch(&mut self, value: &tree::Expr, body: &tree::Statement) -> Attempt<Step> {
        self.scopes.open();
        let value = self.value(value)?;
        let ty = if value.ty.is_integer() { self.types().promoted(&value.ty) } else { Type::Unknown };
        self.body.switches.push(ty.clone());
        let body = self.substatement(body)?;
        self.body.switches.pop();
        self.scopes.close();
        Ok(Step::Switch(convert(value, &ty), body.into()))
    }

    fn label(&mut self, at: Extent) -> Attempt<Step> {
        let name = self.text(at.first);
        if !self.body.labels.insert(name.clone()) {
            return Err(Refusal::error("name", at, format!("the label `{name}` is defined twice")));
        }
        Ok(Step::Label(name))
    }

    /// With no ends, it is the default.
    fn case(&mut self, ends: Option<[&tree::Expr; 2]>, at: Extent) -> Attempt<Step> {
        let Some(ty) = self.body.switches.last().cloned() else {
            return Err(Refusal::error(
                "syntax",
                Extent::token(at.first),
                "this label is not within a `switch`",
            ));
        };
        let Some(ends) = ends else { return Ok(Step::Case(Case::Default)) };
        let [low, high] = ends.map(|end| self.value(end).map(|end| convert(end, &ty).constant()));
        Ok(Step::Case(low?.zip(high?).map_or(Case::Unknown, |(low, high)| Case::Between(low, high))))
    }

    /// Notes a jump to the label at the token, and returns its name.
    fn jump_to(&mut self, label: usize) -> Arc<str> {
        self.body.goes_back |= self.body.labels.contains(self.code.text(label));
        self.body.gotos.push(Some(label));
        self.text(label)
    }

    pub(super) fn jump_anywhere(&mut self) {
        self.body.goes_back |= !self.body.labels.is_empty();
        self.body.gotos.push(None);
    }

    pub(super) fn follow_gotos(&mut self) -> Attempt<()> {
        let mut named = self.body.gotos.iter().flatten().copied().chain(self.body.addressed.iter().copied());
        if let Some(label) = named.find(|label| !self.body.labels.contains(self.code.text(*label))) {
            let message = format!("there is no label `{}`", self.text(label));
            return Err(Refusal::error("name", Extent::token(label), message));
        }
        Ok(())
    }

    /// GNU: `({ ...; value; })`.
    pub(super) fn statement_expression(&mut self, block: &tree::Statement) -> Attempt<Expr> {
        let (Syntax::Block(list), Some(_)) = (&block.step, self.body.result) else {
            return Err(Refusal::unsupported(block.at, "a block outside a function"));
        };
        let sizes = self.body.sizes.take();
        // An annotation after the last statement would take the place of its value, so it is left.
        self.scopes.open();
        let mut statements = self.statements(list)?;
        self.scopes.close();
        self.body.sizes = sizes;
        let value = match statements.pop_if(|last| matches!(last.step, Step::Evaluate(_))) {
            Some(Statement {
                step:
                    Step::Evaluate(
                        value @ Expr {
                            form: Form::Builtin(Builtin::Fills | Builtin::Library(_), _),
                            ty: Type::Void,
                            ..
                        },
                    ),
                ..
            }) => Expr { ty: Type::Unknown, ..value },
            Some(Statement { step: Step::Evaluate(value), .. }) => value,
            _ => Expr::implied(0, Type::Void),
        };
        let value = self.apart_from_field(value);
        let ty = value.ty.clone();
        Ok(Expr::new(Form::Block(statements.into(), value.into()), ty, block.at))
    }
}
