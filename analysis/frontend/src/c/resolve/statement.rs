//! Statements, from their syntax.

use holds_domains::Num;

use super::operators::convert;
use super::{Aimed, Resolver};
use crate::c::ast::{Case, Expr, Form, Loop, Program, Statement, Step};
use crate::c::library::Builtin;
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::Node;
use crate::c::token::Extent;
use crate::c::types::Type;

impl Resolver<'_> {
    pub(super) fn statement(&mut self, node: &Node) -> Attempt<Statement> {
        let mut statements = self.statements(std::slice::from_ref(node))?;
        Ok(match statements.pop() {
            Some(only) if statements.is_empty() => only,
            last => {
                Statement { step: Step::Block(statements.into_iter().chain(last).collect()), at: node.at }
            }
        })
    }

    /// Labels and `assert` annotations become statements of their own.
    fn statements(&mut self, nodes: &[Node]) -> Attempt<Vec<Statement>> {
        let mut statements = Vec::new();
        for node in nodes.iter().filter(|node| !matches!(node.role, "label" | "value")) {
            statements.append(&mut self.assertions(node.at.first));
            if matches!(node.kind, "labeled_statement" | "case_statement") {
                statements.push(self.label(node)?);
                statements.append(&mut self.statements(&node.children)?);
            } else {
                statements.push(Statement { step: self.step(node)?, at: node.at });
            }
        }
        Ok(statements)
    }

    /// The body of an `if`, a loop or a `switch`.
    fn substatement(&mut self, node: &Node) -> Attempt<Statement> {
        let mut inner = node;
        while inner.kind == "labeled_statement" {
            inner = inner.children.last().ok_or_else(|| node.unsupported())?;
        }
        // The grammar would give such a `case` the statements that follow as well.
        if inner.kind == "case_statement" {
            return Err(Refusal::unsupported(
                Extent::token(inner.at.first),
                "a `case` without braces around it",
            ));
        }
        self.scopes.open();
        let statement = self.statement(node)?;
        self.scopes.close();
        Ok(statement)
    }

    fn block(&mut self, node: &Node) -> Attempt<Vec<Statement>> {
        self.scopes.open();
        let mut statements = self.statements(&node.children)?;
        statements.append(&mut self.assertions(node.at.end - 1));
        self.scopes.close();
        Ok(statements)
    }

    fn step(&mut self, node: &Node) -> Attempt<Step> {
        let misplaced = |message: &str| Err(Refusal::error("syntax", node.at, message));
        Ok(match node.kind {
            "compound_statement" => Step::Block(self.block(node)?),
            "declaration" => Step::Parts(self.declaration(node)?),
            "expression_statement" if node.children.is_empty() => Step::Parts(Vec::new()),
            "expression_statement" => {
                let mut value = self.value(node.first()?)?;
                if let Form::Builtin(Builtin::Fills, _) = value.form {
                    // The pointer that it hands back goes nowhere.
                    value.ty = Type::Void;
                }
                // Within an expression, or where `longjmp` may undo it, the time of a `free` is not certain.
                if let Form::Builtin(builtin @ Builtin::Keeps, _) = &mut value.form
                    && self.code.text(value.at.first) == "free"
                    && !self.body.sets_jump
                {
                    *builtin = Builtin::Frees;
                }
                self.note_first_target(&value);
                Step::Evaluate(value)
            }
            "if_statement" => {
                let test = self.test(node.part("condition")?)?;
                let then = self.substatement(node.part("consequence")?)?;
                let otherwise = node.field("alternative").map(|clause| self.substatement(clause.first()?));
                Step::If(test, then.into(), otherwise.transpose()?.map(Box::new))
            }
            "while_statement" | "do_statement" | "for_statement" => Step::Loop(self.cycle(node)?.into()),
            "switch_statement" => self.switch(node)?,
            "return_statement" => {
                let value = node.children.first().map(|value| self.value(value)).transpose()?;
                let ty = self.body.result.map_or(&Type::Void, |result| &self.program.objects[result].ty);
                Step::Return(value.map(|value| convert(value, ty)))
            }
            "break_statement" if self.body.loops > 0 || !self.body.switches.is_empty() => Step::Break,
            "break_statement" => return misplaced("`break` is not within a loop or a `switch`"),
            "continue_statement" if self.body.loops > 0 => Step::Continue,
            "continue_statement" => return misplaced("`continue` is not within a loop"),
            "goto_statement" => {
                self.body.goes_back |= self.body.labels.contains_key(self.code.text(node.at.first + 1));
                self.body.gotos.push((node.at.first + 1, self.aimed()));
                Step::Goto(self.text(node.at.first + 1))
            }
            "function_definition" => {
                return Err(Refusal::unsupported(
                    Extent::token(node.at.first),
                    "a function within a function",
                ));
            }
            _ => self.tagged(node).map(|_| Step::Parts(Vec::new()))?,
        })
    }

    fn cycle(&mut self, node: &Node) -> Attempt<Loop> {
        let (body, tests_first) = (node.part("body")?, node.kind != "do_statement");
        self.scopes.open();
        let start = node.field("initializer").map(|start| {
            let step = if start.kind == "declaration" {
                self.step(start)?
            } else {
                Step::Evaluate(self.value(start)?)
            };
            Ok(Statement { step, at: start.at })
        });
        let start = start.transpose()?;
        let invariants = [node.at.first, body.at.first].map(|before| self.invariants(before));
        let test = node.field("condition").map(|test| self.test(test)).transpose()?;
        let advance = node.field("update").map(|advance| self.value(advance)).transpose()?;
        self.body.loops += 1;
        let header = Extent::new(node.at.first, body.at.first);
        let body = self.substatement(body)?;
        self.body.loops -= 1;
        self.scopes.close();
        let invariants = invariants.into_iter().flatten().collect();
        Ok(Loop { header, invariants, start, test, advance, body, tests_first })
    }

    fn switch(&mut self, node: &Node) -> Attempt<Step> {
        let value = self.value(node.part("condition")?)?;
        let ty = if value.ty.is_integer() { value.ty.promoted() } else { Type::Unknown };
        self.body.switches.push((ty.clone(), self.aimed()));
        let body = self.substatement(node.part("body")?)?;
        self.body.switches.pop();
        Ok(Step::Switch(convert(value, &ty), body.into()))
    }

    fn label(&mut self, node: &Node) -> Attempt<Statement> {
        let (at, aimed) = (Extent::token(node.at.first), self.aimed());
        if node.kind == "labeled_statement" {
            let name = self.text(at.first);
            if self.body.labels.insert(name.clone(), aimed).is_some() {
                return Err(Refusal::error("name", at, format!("the label `{name}` is defined twice")));
            }
            return Ok(Statement { step: Step::Label(name), at });
        }
        let Some((_, at_switch)) = self.body.switches.last() else {
            return Err(Refusal::error("syntax", at, "this label is not within a `switch`"));
        };
        note_jump(&mut self.program, at_switch, &aimed);
        let case = node.field("value").map(|value| self.case(value)).transpose()?;
        Ok(Statement { step: Step::Case(case.unwrap_or(Case::Default)), at })
    }

    fn aimed(&self) -> Aimed {
        self.scopes.locals().filter(|local| self.program.objects[*local].first_target.is_some()).collect()
    }

    pub(super) fn follow_gotos(&mut self) -> Attempt<()> {
        for (label, at_goto) in &self.body.gotos {
            let name = self.text(*label);
            let Some(at_label) = self.body.labels.get(&name) else {
                return Err(Refusal::error(
                    "name",
                    Extent::token(*label),
                    format!("there is no label `{name}`"),
                ));
            };
            note_jump(&mut self.program, at_goto, at_label);
        }
        Ok(())
    }

    fn case(&mut self, node: &Node) -> Attempt<Case> {
        let ends = match node.field("left") {
            Some(low) if self.code.text(low.at.end) == "..." => [low, node.part("right")?],
            _ => [node, node],
        };
        let ty = self.body.switches.last().map_or(Type::Unknown, |(ty, _)| ty.clone());
        let [low, high]: [Attempt<Option<Num>>; 2] =
            ends.map(|end| Ok(convert(self.value(end)?, &ty).constant()));
        Ok(low?.zip(high?).map_or(Case::Unknown, |(low, high)| Case::Between(low, high)))
    }

    /// GNU: `({ ...; value; })`.
    pub(super) fn statement_expression(&mut self, node: &Node) -> Attempt<Expr> {
        if self.body.result.is_none() {
            return Err(node.unsupported());
        }
        let sizes = self.body.sizes.take();
        let mut statements = self.block(node)?;
        self.body.sizes = sizes;
        let value = match statements.pop_if(|last| matches!(last.step, Step::Evaluate(_))) {
            Some(Statement {
                step: Step::Evaluate(value @ Expr { form: Form::Builtin(Builtin::Fills, _), .. }),
                ..
            }) => Expr { ty: Type::Unknown, ..value },
            Some(Statement { step: Step::Evaluate(value), .. }) => value,
            _ => Expr::implied(0, Type::Void),
        };
        // The value of the assignment is a second pointer to its target, so the first cannot be followed.
        if let Form::Assign(_, target, _) = &value.form {
            self.note_change(target);
        }
        let ty = value.ty.clone();
        Ok(Expr::new(Form::Block(statements.into(), value.into()), ty, node.at))
    }
}

/// A pointer whose first assignment is jumped over may point anywhere.
fn note_jump(program: &mut Program, from: &Aimed, to: &Aimed) {
    to.iter()
        .filter(|pointer| !from.contains(pointer))
        .for_each(|pointer| program.objects[*pointer].changes += 1);
}
