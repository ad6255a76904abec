//! Statements, from their syntax.

use holds_domains::Num;

use super::Resolver;
use super::operators::convert;
use crate::c::ast::{Case, Expr, Form, Loop, Statement, Step};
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
                let value = self.value(node.first()?)?;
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
                self.body.gotos.push(node.at.first + 1);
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
        self.body.switches.push(ty.clone());
        let body = self.substatement(node.part("body")?)?;
        self.body.switches.pop();
        Ok(Step::Switch(convert(value, &ty), body.into()))
    }

    fn label(&mut self, node: &Node) -> Attempt<Statement> {
        let at = Extent::token(node.at.first);
        let step = if node.kind == "labeled_statement" {
            let name = self.text(at.first);
            if self.body.labels.contains(&name) {
                return Err(Refusal::error("name", at, format!("the label `{name}` is defined twice")));
            }
            self.body.labels.push(name.clone());
            Step::Label(name)
        } else if self.body.switches.is_empty() {
            return Err(Refusal::error("syntax", at, "this label is not within a `switch`"));
        } else {
            Step::Case(
                node.field("value").map(|value| self.case(value)).transpose()?.unwrap_or(Case::Default),
            )
        };
        // Control may now come here without passing a pointer's first assignment.
        for local in self.scopes.locals() {
            let object = &mut self.program.objects[local];
            object.changes += usize::from(object.first_target.is_some());
        }
        Ok(Statement { step, at })
    }

    fn case(&mut self, node: &Node) -> Attempt<Case> {
        let ends = match node.field("left") {
            Some(low) if self.code.text(low.at.end) == "..." => [low, node.part("right")?],
            _ => [node, node],
        };
        let ty = self.body.switches.last().cloned().unwrap_or(Type::Unknown);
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
            Some(Statement { step: Step::Evaluate(value), .. }) => value,
            _ => Expr::implied(0, Type::Void),
        };
        let ty = value.ty.clone();
        Ok(Expr::new(Form::Block(statements.into(), value.into()), ty, node.at))
    }
}
