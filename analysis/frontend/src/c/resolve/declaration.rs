//! Declarations of objects and type names.

use super::Resolver;
use super::attribute::ALIASES;
use super::declarator::Declared;
use super::operators::convert;
use super::scope::Symbol;
use crate::c::ast::{Assignment, Expr, Form, Initial, Object, ObjectId, Statement, Step, Storage};
use crate::c::build::Standard;
use crate::c::library::Builtin;
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::tree::{self, Declaration, Initializer, Item, Specifiers, UNKNOWN_MACRO};
use crate::c::token::Extent;
use crate::c::types::{Flavour, Length, Type};

impl Resolver<'_> {
    /// What stands outside functions and is not one.
    pub(super) fn file_statement(&mut self, statement: &tree::Statement) -> Attempt<()> {
        match &statement.step {
            tree::Step::Declaration(declaration) => drop(self.declaration(declaration)?),
            tree::Step::StaticAssert(claim) => self.static_assertion(claim)?,
            tree::Step::Assembly(assembly) => self.note_template(assembly.template),
            _ => return Err(Refusal::unsupported(statement.at, "this statement outside a function")),
        }
        Ok(())
    }

    /// The compiler refuses one that fails, so it shows that Holds has the wrong flags or target.
    pub(super) fn static_assertion(&mut self, claim: &tree::Expr) -> Attempt<()> {
        if self.unevaluated(|this| this.value(claim))?.constant().is_some_and(|value| value.is_zero()) {
            let message = format!("this static assertion fails for the target `{}`", self.build.target);
            self.notes().refusals.push(Refusal::note("build", claim.at, message));
        }
        Ok(())
    }

    /// Returns what runs when control passes it.
    pub(super) fn declaration(
        &mut self,
        Declaration { at, specifiers, items }: &Declaration,
    ) -> Attempt<Vec<Statement>> {
        let (base, mut steps) = (self.base_type(specifiers)?, Vec::new());
        for item in items {
            self.body.sizes = (!self.scopes.at_file_scope()).then(Vec::new);
            let mut declared = self.declarator(&item.declarator, specifiers, &base)?;
            steps.append(&mut self.take_lengths());
            steps.extend(self.body.sizes.take().into_iter().flatten());
            let name = declared.name.ok_or_else(|| Refusal::unsupported(item.at, "this declarator"))?;
            if let Some(inferred) = self.inferred_type(specifiers, item)? {
                declared.ty = inferred;
            }
            if specifiers.has("typedef") {
                if self.may_be_const(specifiers) {
                    self.note_scope_change(true);
                    self.file.const_names.insert(self.text(name));
                }
                let ty = self.aliased_type(declared);
                self.scopes.declare(self.text(name), Symbol::Type(ty));
            } else if matches!(declared.ty, Type::Function(_)) {
                self.prototype(*at, name, declared, specifiers);
            } else if let Some(value) = self.named_constant(specifiers, item, &declared.ty)? {
                self.scopes.declare(self.text(name), value);
            } else if self.scopes.at_file_scope() || specifiers.has("static") || specifiers.has("extern") {
                let object = self.lasting(name, &declared, specifiers, item.value.as_ref())?;
                steps.push(Statement { step: Step::Declare(object, None), at: item.at });
            } else {
                let made = self.local(name, &declared, specifiers, item.value.as_ref())?;
                steps.extend(made.into_iter().map(|step| Statement { step, at: item.at }));
            }
        }
        Ok(steps)
    }

    /// For `__auto_type`, and for `auto` with no type, which meant `int` before C23.
    fn inferred_type(&mut self, specifiers: &Specifiers, item: &Item) -> Attempt<Option<Type>> {
        let is_qualifier =
            |word: &&str| matches!(*word, "" | "auto" | "const" | "constexpr" | "static" | "volatile");
        let is_bare =
            specifiers.has("auto") && specifiers.base.is_none() && specifiers.words.iter().all(is_qualifier);
        let (build, has_draft) = (self.build, self.build.switches.draft && !self.build.is_at_least(13, 18));
        let is_old = (build.standard() < Standard::C23 || has_draft) && !specifiers.has("inferred");
        let Some(Initializer::Value(value)) =
            item.value.as_ref().filter(|_| is_bare || specifiers.has("inferred"))
        else {
            return Ok(None);
        };
        if is_old && build.switches.standard.is_some() && !has_draft {
            return Ok(None);
        }
        let ty = self.unevaluated(|this| this.value(value))?.ty;
        // With no flag to tell, it is not known which the author means.
        let is_field = matches!(ty, Type::Int(own) if own.flavour == Flavour::BitField);
        let ty = if is_old && ty != self.types().int() || is_field { Type::Unknown } else { ty };
        Ok(Some(if specifiers.has("volatile") { ty.volatile() } else { ty }))
    }

    /// An alignment on a type's name changes the layout of what contains the type.
    fn aliased_type(&mut self, declared: Declared) -> Type {
        let is_macro = declared.has_attribute(UNKNOWN_MACRO);
        match declared.ty {
            Type::Record(record) if is_macro || declared.has_attribute("align*") => {
                self.program.types.records[record].layout = None;
                self.file.unsettled.insert(record);
                self.note_scope_change(true);
                declared.ty
            }
            Type::Pointer(_) | Type::Function(_) if is_macro => declared.ty,
            _ if is_macro || declared.has_attribute("align*") => Type::Unknown,
            ty => ty,
        }
    }

    /// An integer that is `constexpr` can stand wherever a constant can.
    fn named_constant(&mut self, specifiers: &Specifiers, item: &Item, ty: &Type) -> Attempt<Option<Symbol>> {
        let (true, Some(Initializer::Value(value))) =
            (specifiers.has("constexpr") && ty.is_integer(), &item.value)
        else {
            return Ok(None);
        };
        Ok(Some(Symbol::Constant(convert(self.value(value)?, ty).constant(), ty.clone())))
    }

    fn object(&self, name: usize, ty: Type, storage: Storage, specifiers: &Specifiers) -> Object {
        let mut element = &ty;
        while let Type::Array(inner, _) = element {
            element = inner;
        }
        // Before a pointer, `const` belongs to what it points to.
        let constant = (specifiers.has("const") || specifiers.has("constexpr"))
            && element.pointee().is_none()
            && self.types().cell_count(&ty) > 0;
        let is_ghost = self.body.in_ghost_code;
        Object { constant, is_ghost, ..Object::new(self.text(name), ty, storage, Extent::token(name)) }
    }

    fn lasting(
        &mut self,
        name: usize,
        declared: &Declared,
        specifiers: &Specifiers,
        value: Option<&Initializer>,
    ) -> Attempt<ObjectId> {
        let (text, file_scope) = (self.text(name), self.scopes.at_file_scope());
        let linked = file_scope || specifiers.has("extern");
        self.note_scope_change(linked);
        let id = match self.scopes.global(&text) {
            Some(&Symbol::Object(earlier))
                if linked && self.program.objects[earlier].is_ghost == self.body.in_ghost_code =>
            {
                if matches!(self.program.objects[earlier].ty, Type::Array(_, Length::Unknown)) {
                    self.program.objects[earlier].ty = declared.ty.clone();
                }
                earlier
            }
            _ => {
                // The contract of a function with no body may speak of any ghost.
                let is_private = specifiers.has("static") && !(file_scope && self.body.in_ghost_code);
                let storage = if is_private { Storage::Static } else { Storage::Global };
                let object = self.object(name, declared.ty.clone(), storage, specifiers);
                self.add_object(Object { file_scope, ..object })
            }
        };
        if linked {
            self.scopes.link(text.clone(), Symbol::Object(id));
        } else {
            self.scopes.declare(text.clone(), Symbol::Object(id));
        }
        if let Some(value) = value {
            // Until its values are known, it must not be taken to start as zero.
            let ty = self.program.objects[id].ty.clone();
            self.program.objects[id].stop_modelling();
            let (ty, values) = self.initializer(ty, value)?;
            (self.program.objects[id].ty, self.program.objects[id].initial) = (ty, Some(values));
        } else if !specifiers.has("extern") && self.program.objects[id].initial.is_none() {
            self.program.objects[id].initial = Some(self.tentative_value(id, declared));
        }
        self.note_references(declared);
        // The library sets `errno`; the linker, the hardware or a macro decides what the others hold.
        let unseen =
            format!("{ALIASES} weak selectany section at address noinit persistent io* {UNKNOWN_MACRO}");
        if declared.has_attribute(&unseen) || linked && &*text == "errno" {
            self.program.objects[id].stop_modelling();
        }
        Ok(id)
    }

    /// Zero, unless another file may give it a value.
    fn tentative_value(&self, id: ObjectId, declared: &Declared) -> Vec<Initial> {
        let object = &self.program.objects[id];
        let is_common = self.build.has_common_globals() && object.storage == Storage::Global
            || declared.has_attribute("common");
        if !is_common && !self.input.is_included && !self.input.guesses.may_declare(&object.name) {
            return Vec::new();
        }
        let value = Expr::new(Form::Unknown("a value that other code may give"), Type::Unknown, object.at);
        vec![Initial { cell: Some(0), index: None, value }]
    }

    fn local(
        &mut self,
        name: usize,
        declared: &Declared,
        specifiers: &Specifiers,
        value: Option<&Initializer>,
    ) -> Attempt<Vec<Step>> {
        let id = self.add_object(self.object(name, declared.ty.clone(), Storage::Local, specifiers));
        self.scopes.declare(self.text(name), Symbol::Object(id));
        let mut steps = match value {
            None => vec![Step::Declare(id, None)],
            Some(Initializer::Value(value)) if matches!(declared.ty, Type::Pointer(_)) => {
                let (target, value) = (self.identifier(name), self.value(value)?);
                let at = Extent::new(name, value.at.end.max(name + 1));
                let assignment = self.assign(Assignment::Plain, target, value, at)?;
                vec![Step::Declare(id, None), Step::Evaluate(assignment)]
            }
            Some(value) => {
                let (ty, values) = self.initializer(declared.ty.clone(), value)?;
                let object = &mut self.program.objects[id];
                object.ty = ty;
                let read_early = (object.mentions > 0).then_some(Step::Declare(id, None));
                read_early.into_iter().chain([Step::Declare(id, Some(values))]).collect()
            }
        };
        match &declared.attributes.iter().filter(|own| own.name.ends_with("cleanup")).collect::<Vec<_>>()[..]
        {
            [] => {}
            [only] if &*only.name == "cleanup" => {
                steps.push(Step::Defer(self.cleanup(only.arguments, name)?))
            }
            [.., last] => {
                return Err(Refusal::unsupported(last.arguments, "a `cleanup` that compilers disagree on"));
            }
        }
        if declared.has_attribute(UNKNOWN_MACRO) {
            self.body.defers = true;
            let call = Form::Builtin(Builtin::Unmodelled, Vec::new());
            steps.push(Step::Defer(Expr::new(call, Type::Void, Extent::token(name))));
        }
        // A macro may say `cleanup`, `static` or `volatile`, and assembly may use a register variable.
        if declared.has_attribute(&format!("asm {UNKNOWN_MACRO}")) {
            self.note_references(declared);
            self.program.objects[id].stop_modelling();
        }
        Ok(steps)
    }

    fn cleanup(&mut self, function: Extent, object: usize) -> Attempt<Expr> {
        self.body.defers = true;
        let place = self.identifier(object);
        let argument = self.address(place, Extent::token(object));
        self.call_by_name(function.first, vec![argument], function)
    }
}
