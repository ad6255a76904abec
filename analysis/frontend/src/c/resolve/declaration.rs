//! Declarations of objects, functions and type names.

use super::declarator::Declared;
use super::scope::Symbol;
use super::specifier::Specifiers;
use super::{Draft, Resolver};
use crate::c::ast::{Assignment, Object, ObjectId, Routine, RoutineId, Statement, Step, Storage};
use crate::c::library;
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::{Node, Piece};
use crate::c::token::Extent;
use crate::c::types::{Length, Type};

/// The attributes that make a name stand for another.
const ALIASES: [&str; 4] = ["alias", "weakref", "ifunc", "asm"];

impl Resolver<'_> {
    /// A piece of the file's scope.
    pub(super) fn external(&mut self, node: &Node, piece: Piece) -> Attempt<()> {
        match node.kind {
            "function_definition" if piece.body.is_some() => self.function_head(node, piece),
            "declaration" => self.declaration(node).map(drop),
            "expression_statement" if self.code.text(node.at.first + 1) == "(" => {
                Err(Refusal::note("unsupported", Extent::token(node.at.first), "this names no known macro"))
            }
            _ => self.tagged(node).map(drop),
        }
    }

    fn function_head(&mut self, node: &Node, piece: Piece) -> Attempt<()> {
        let specifiers = self.specifiers(node)?;
        let declared = self.declarator(node.field("declarator"), &specifiers)?;
        let (Some(name), Type::Function(_)) = (declared.name, &declared.ty) else {
            return Err(self.parser.malformed(piece.head, piece.head.end - 1, None));
        };
        self.old_style_parameters(node, &declared.parameters)?;
        let routine = self.routine(name, &declared, &specifiers, piece.head);
        let (text, at) = (self.text(name), Extent::token(name));
        if library::reserved(&text).is_some() {
            self.annotations.retain(|before, _| !piece.extent().range().contains(before));
            return Ok(());
        }
        let draft = &mut self.drafts[routine];
        if draft.source.is_some_and(|earlier| earlier.body.is_some()) {
            return Err(Refusal::error("name", at, format!("`{text}` is defined twice")));
        }
        let annotations = [piece.head.first, piece.head.end].map(|before| self.annotations.remove(&before));
        draft.contracts.extend(annotations.into_iter().flatten().map(|at| (at, declared.parameters.clone())));
        (draft.source, draft.name, draft.parameters) = (Some(piece), at, declared.parameters);
        let runs_unasked =
            self.code.has_attribute(piece.head.first..=piece.head.end, &["constructor", "destructor"]);
        self.program.routines[routine].address_taken |= runs_unasked;
        if runs_unasked || !self.code.tokens[name].origin.included {
            self.reach(routine);
        }
        Ok(())
    }

    /// Notes a declaration of a function. `head` ends with its declarator.
    fn routine(
        &mut self,
        name: usize,
        declared: &Declared,
        specifiers: &Specifiers,
        head: Extent,
    ) -> RoutineId {
        let text = self.text(name);
        let id = *self.routine_ids.entry(text.clone()).or_insert_with(|| {
            self.drafts.push(Draft::default());
            self.program.routines.push(Routine::new(text.clone()));
            self.program.routines.len() - 1
        });
        self.scopes.link(text, Symbol::Routine(id));
        // What stands before a comma belongs to the declarator before it.
        let start = name - usize::from(name > head.first && self.code.text(name - 1) != ",");
        let marked = |names: &[&str]| {
            self.code.has_attribute(head.first..=head.first + 1, names)
                || self.code.has_attribute(start..=name, names)
                || self.code.has_attribute(head.end..=head.end, names)
        };
        let routine = &mut self.program.routines[id];
        routine.is_static |= specifiers.has("static");
        routine.never_returns |= specifiers.has("Noreturn") || marked(&["noreturn"]);
        routine.address_taken |= marked(&["constructor", "destructor", "asm"]);
        let draft = &mut self.drafts[id];
        draft.is_alias |= marked(&ALIASES);
        draft.first_parameter = declared.parameters.first().copied().or(draft.first_parameter);
        if let Type::Function(returns) = &declared.ty
            && self.drafts[id]
                .source
                .is_none_or(|source| source.body.is_none() && self.scopes.at_file_scope())
        {
            routine.returns = (**returns).clone();
        }
        id
    }

    fn prototype(
        &mut self,
        node: &Node,
        name: usize,
        declared: Declared,
        specifiers: &Specifiers,
        end: usize,
    ) {
        let routine = self.routine(name, &declared, specifiers, Extent::new(node.at.first, end));
        let binding = self.scopes.at_file_scope() && library::reserved(&self.text(name)).is_none();
        if let Some(contract) = self.annotations.remove(&node.at.first).filter(|_| binding) {
            let draft = &mut self.drafts[routine];
            draft.contracts.push((contract, declared.parameters.clone()));
            if draft.source.is_none() {
                draft.source = Some(Piece { head: node.at, body: None });
                (draft.name, draft.parameters) = (Extent::token(name), declared.parameters);
            }
        }
    }

    /// Returns what runs when control passes it.
    pub(super) fn declaration(&mut self, node: &Node) -> Attempt<Vec<Statement>> {
        let specifiers = self.specifiers(node)?;
        let mut steps = Vec::new();
        for child in node.children.iter().filter(|child| child.role == "declarator") {
            let (declarator, value) = match child.kind {
                "init_declarator" => (child.part("declarator")?, child.field("value")),
                _ => (child, None),
            };
            self.body.sizes = (!self.scopes.at_file_scope()).then(Vec::new);
            let declared = self.declarator(Some(declarator), &specifiers)?;
            steps.extend(self.body.sizes.take().into_iter().flatten());
            let name = declared.name.ok_or_else(|| child.unsupported())?;
            if specifiers.has("typedef") {
                self.scopes.declare(self.text(name), Symbol::Type(declared.ty));
            } else if matches!(declared.ty, Type::Function(_)) {
                self.prototype(node, name, declared, &specifiers, child.at.end);
            } else if self.scopes.at_file_scope() || specifiers.has("static") || specifiers.has("extern") {
                let object = self.lasting(name, declared.ty, &specifiers, value)?;
                if self.code.has_attribute(node.at.first..=declarator.at.end, &ALIASES) {
                    self.program.objects[object].stop_modelling();
                }
                steps.push(Statement { step: Step::Declare(object, None), at: child.at });
            } else {
                let made = self.local(name, declared.ty, &specifiers, value)?;
                steps.extend(made.into_iter().map(|step| Statement { step, at: child.at }));
            }
        }
        Ok(steps)
    }

    fn object(&self, name: usize, ty: Type, storage: Storage, specifiers: &Specifiers) -> Object {
        // Without cells, it does not matter that `const` may belong to what a pointer points to.
        let constant = specifiers.has("const") && self.program.types.cell_count(&ty) > 0;
        let placed_by_linker = self.code.has_attribute(name..=name + 1, &["weak", "section"]);
        let ty = if placed_by_linker { Type::Volatile(ty.into()) } else { ty };
        Object { constant, ..Object::new(self.text(name), ty, storage, Extent::token(name)) }
    }

    fn lasting(
        &mut self,
        name: usize,
        ty: Type,
        specifiers: &Specifiers,
        value: Option<&Node>,
    ) -> Attempt<ObjectId> {
        let (text, file_scope) = (self.text(name), self.scopes.at_file_scope());
        let linked = file_scope || specifiers.has("extern");
        let id = match self.scopes.global(&text) {
            Some(&Symbol::Object(earlier)) if linked => {
                if matches!(self.program.objects[earlier].ty, Type::Array(_, Length::Unknown)) {
                    self.program.objects[earlier].ty = ty;
                }
                earlier
            }
            _ => {
                let storage = if specifiers.has("static") { Storage::Static } else { Storage::Global };
                let object = self.object(name, ty, storage, specifiers);
                self.program.add_object(Object { file_scope, ..object })
            }
        };
        if linked {
            self.scopes.link(text, Symbol::Object(id));
        } else {
            self.scopes.declare(text, Symbol::Object(id));
        }
        if let Some(value) = value {
            // Until its values are known, it must not be taken to start as zero.
            let ty = self.program.objects[id].ty.clone();
            self.program.objects[id].ty = Type::Volatile(ty.clone().into());
            let (ty, values) = self.initializer(ty, value)?;
            (self.program.objects[id].ty, self.program.objects[id].initial) = (ty, Some(values));
        } else if !specifiers.has("extern") {
            self.program.objects[id].initial.get_or_insert_default();
        }
        Ok(id)
    }

    fn local(
        &mut self,
        name: usize,
        ty: Type,
        specifiers: &Specifiers,
        value: Option<&Node>,
    ) -> Attempt<Vec<Step>> {
        let id = self.program.add_object(self.object(name, ty.clone(), Storage::Local, specifiers));
        self.scopes.declare(self.text(name), Symbol::Object(id));
        let Some(value) = value else { return Ok(vec![Step::Declare(id, None)]) };
        if matches!(ty, Type::Pointer(_)) && value.kind != "initializer_list" {
            let (target, value) = (self.identifier(name), self.value(value)?);
            let at = Extent::new(name, value.at.end.max(name + 1));
            let assignment = self.assign(Assignment::Plain, target, value, at)?;
            self.note_first_target(&assignment);
            return Ok(vec![Step::Declare(id, None), Step::Evaluate(assignment)]);
        }
        let (ty, values) = self.initializer(ty, value)?;
        let object = &mut self.program.objects[id];
        object.ty = ty;
        let read_early = (object.mentions > 0).then_some(Step::Declare(id, None));
        Ok(read_early.into_iter().chain([Step::Declare(id, Some(values))]).collect())
    }
}
