//! Ghost code: C within an annotation, which may change only the variables that such code declares.

use super::Resolver;
use super::scope::Symbol;
use crate::c::acsl::Written;
use crate::c::ast::{Expr, Form, Statement};
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::tree;
use crate::c::token::Extent;
use crate::c::types::Type;

impl Resolver<'_> {
    /// If it cannot be read, the ghost variables that it names are unknown.
    pub(super) fn ghost_code(&mut self, written: &Written) -> Vec<Statement> {
        let (depth, outer) = (self.scopes.depth(), self.scopes.see_ghosts(true));
        self.body.in_ghost_code = true;
        let statements = self.ghost_statements(written.condition);
        self.body.in_ghost_code = false;
        self.scopes.close_to(depth);
        if let Err(refusal) = &statements {
            let objects = &self.program.objects;
            let named = written.condition.range().filter_map(|index| {
                match self.scopes.find(&self.code.tokens[index].text) {
                    Some(&Symbol::Object(object)) if objects[object].is_ghost => Some(object),
                    _ => None,
                }
            });
            let named: Vec<_> = named.collect();
            // Through a pointer, it may write any of them.
            let is_indirect = named.iter().any(|object| {
                !matches!(objects[*object].ty.unqualified(), Type::Bool | Type::Int(_) | Type::Array(..))
            });
            let ghosts: Vec<_> = objects.all().filter(|id| objects[*id].is_ghost).collect();
            for id in ghosts.into_iter().filter(|id| is_indirect || named.contains(id)) {
                self.program.objects[id].stop_modelling();
                self.note_scope_change(true);
            }
            let cause =
                if refusal.code == "unsupported" { &refusal.message } else { "Holds cannot read this" };
            self.note_annotation(written.at, format!("{cause}, so the ghost variables in it are unknown"));
        }
        self.scopes.see_ghosts(outer);
        statements.unwrap_or_default()
    }

    fn ghost_statements(&mut self, code: Extent) -> Attempt<Vec<Statement>> {
        let list = self.parse(code, |parser| {
            let mut list = Vec::new();
            while !parser.is_done() {
                list.push(parser.statement()?);
            }
            Ok(list)
        })?;
        let declares_variables = |own: &tree::Statement| {
            matches!(&own.step, tree::Step::Declaration(declaration) if declaration.items.iter().all(|item| {
                !matches!(item.declarator.layers.last(), Some(tree::Layer::Function(_)))
            }))
        };
        if self.scopes.at_file_scope() && !list.iter().all(declares_variables) {
            return Err(Refusal::unsupported(code, "a ghost function"));
        }
        self.statements(&list)
    }

    /// Whether the place lies in a ghost variable.
    pub(super) fn is_ghost(&self, place: &Expr) -> bool {
        match &place.form {
            Form::Object(object) => self.program.objects[*object].is_ghost,
            Form::Field(base, ..) => self.is_ghost(base),
            Form::Index(base, _) => matches!(base.ty, Type::Array(..)) && self.is_ghost(base),
            _ => false,
        }
    }
}
