//! The declarations and definitions of functions.

use std::sync::Arc;

use super::declarator::Declared;
use super::scope::Symbol;
use super::uses::{Notes, Use};
use super::{Context, Resolver};
use crate::Severity;
use crate::c::ast::{Body, Definition, Expr, Object, ObjectId, Routine, RoutineId, Statement, Step, Storage};
use crate::c::build::Standard;
use crate::c::pattern::matches_any;
use crate::c::problem::{Attempt, NOT_CHECKED, Refusal};
use crate::c::syntax::Piece;
use crate::c::syntax::tree::{Head, Specifiers, UNKNOWN_MACRO};
use crate::c::syntax::words::looks_like_macro;
use crate::c::token::{Extent, spell};
use crate::c::types::Type;
use crate::c::{library, streams};

/// What the declarations of a function have told.
#[derive(Default)]
pub(super) struct Draft {
    /// Its definition, or else the prototype that has its contract.
    pub source: Option<Piece>,
    pub name: Extent,
    pub parameters: Vec<ObjectId>,
    /// Each with the parameters of the declaration that it is written on.
    pub contracts: Vec<(Extent, Vec<ObjectId>)>,
    /// The place among them of the first that stands on the definition.
    pub first_own_contract: usize,
    pub reached: bool,
    /// It is another name for some function.
    pub is_alias: bool,
    pub returns_twice: bool,
    /// A macro that is not known stands beside it, and may say `noreturn` or `const`.
    pub is_decorated: bool,
    /// If it is `const` or `pure`: whether it reads memory.
    pub purity: Option<bool>,
    /// Its definition is only for inlining, and the real one may follow.
    is_provisional: bool,
    /// Some declaration is more than `inline`, so that a definition here is the external one.
    has_linkage: bool,
    /// The lengths in its parameters' types, which are evaluated on entry.
    lengths: Vec<Expr>,
    /// Its parameters as they were before its body marked them.
    unmarked: Vec<Object>,
    pub notes: Notes,
}

impl Resolver<'_> {
    pub(super) fn function_head(&mut self, head: &Head, piece: Piece) -> Attempt<()> {
        let base = self.base_type(&head.specifiers)?;
        let mut declared = self.declarator(&head.declarator, &head.specifiers, &base)?;
        let name =
            declared.name.ok_or_else(|| Refusal::error("syntax", piece.head, "this function has no name"))?;
        self.old_style_parameters(&head.old_style, &declared.parameters)?;
        let (mut text, at) = (self.text(name), Extent::token(name));
        // As in `ISR(TIMER_vect) {`, where the macro makes the real head.
        let is_macro = self.gaps.missing_header && name == piece.head.first && looks_like_macro(&text);
        if is_macro {
            text = spell(&self.code.tokens[piece.head.range()]).into();
            (declared.parameters, declared.ty) = (Vec::new(), Type::Function(Type::Unknown.into()));
        }
        let routine = self.routine(text.clone(), &declared, &head.specifiers, piece.head);
        self.program.routines[routine].is_entry |= is_macro;
        self.note_if(is_macro, Use::RunsBeforeMain);
        self.program.has_main |= &*text == "main" && self.code.branch_at(name).is_none();
        if head.old_style.is_empty() && (name..piece.head.end).any(|index| self.code.text(index) == "{") {
            return Err(Refusal::unsupported(at, "a type that is defined among parameters"));
        }
        let is_library = self.program.routines[routine].is_system && self.code.tokens[name].origin.system;
        let is_static = self.program.routines[routine].is_static;
        // Nothing reserves `assume`, so a body says what it does.
        let is_reserved = library::reserved(&text).is_some() && &*text != "assume";
        if is_reserved || is_library && (!is_static || library::is_modelled(&text)) {
            self.drop_annotations(piece.extent());
            return Ok(());
        }
        let (contracts, build) = (self.take_contract(piece.head.first, Some(piece.head.end)), self.build);
        let draft = &mut self.file.drafts[routine];
        if draft.source.is_some_and(|earlier| earlier.body.is_some()) && !draft.is_provisional {
            if declared.has_attribute("overloadable") {
                return Err(Refusal::unsupported(at, "an overloaded function"));
            }
            return Err(Refusal::error("name", at, format!("`{text}` is defined twice")));
        }
        let inlines_only = build.switches.gnu_inline
            || build.standard() < Standard::C99
            || declared.has_attribute("gnu_inline");
        let is_provisional = inlines_only && head.specifiers.has("extern") && head.specifiers.has("inline");
        self.program.routines[routine].replaceable |= is_provisional;
        draft.is_provisional = is_provisional;
        draft.has_linkage |= inlines_only || build.target.is_windows();
        draft.lengths = declared.lengths;
        let is_annotated =
            !contracts.is_empty() || self.file.annotations.range(piece.extent().range()).next().is_some();
        draft.first_own_contract = draft.contracts.len();
        draft.contracts.extend(contracts.into_iter().map(|at| (at, declared.parameters.clone())));
        (draft.source, draft.name, draft.parameters) = (Some(piece), at, declared.parameters);
        let origin = self.code.tokens[name].origin;
        if self.program.routines[routine].is_entry || !origin.included || is_annotated && !origin.system {
            self.reach(routine);
        }
        Ok(())
    }

    pub(super) fn prototype(
        &mut self,
        whole: Extent,
        name: usize,
        declared: Declared,
        specifiers: &Specifiers,
    ) {
        let routine = self.routine(self.text(name), &declared, specifiers, whole);
        if !self.scopes.at_file_scope() || library::reserved(&self.text(name)).is_some() {
            return;
        }
        for contract in self.take_contract(whole.first, None) {
            let draft = &mut self.file.drafts[routine];
            draft.contracts.push((contract, declared.parameters.clone()));
            if draft.source.is_none() {
                draft.source = Some(Piece { head: whole, body: None });
                (draft.name, draft.parameters) = (Extent::token(name), declared.parameters.clone());
            }
            if !self.code.tokens[name].origin.included {
                self.reach(routine);
            }
        }
    }

    /// Notes a declaration of a function.
    fn routine(
        &mut self,
        name: Arc<str>,
        declared: &Declared,
        specifiers: &Specifiers,
        head: Extent,
    ) -> RoutineId {
        let Type::Function(returns) = &declared.ty else {
            unreachable!("only a function is declared as one")
        };
        // Within a block, a second declaration must not change what other bodies have been resolved with.
        let is_telling = self.scopes.at_file_scope() || !self.file.routine_ids.contains_key(&name);
        let id = *self.file.routine_ids.entry(name.clone()).or_insert_with(|| {
            self.file.drafts.push(Draft::default());
            self.program.routines.push(Routine::new(name.clone(), (**returns).clone()));
            self.program.routines.len() - 1
        });
        self.scopes.link(name.clone(), Symbol::Routine(id));
        self.note_references(declared);
        let marked = |names: &str| declared.has_attribute(names);
        let handles_interrupt = marked("interrupt* signal isr")
            || self.code.pragmas.interrupts.contains(&head.first)
            || matches_any("ISR(* SIGNAL(* INTERRUPT(*", &name)
            || self.has_macro(declared, &["ISR", "INTERRUPT"]);
        let is_weak = marked("weak overloadable") || self.has_macro(declared, &["WEAK"]);
        let may_be_constructor = marked(UNKNOWN_MACRO) && declared.parameters.is_empty() && &*name != "main";
        self.note_scope_change(true);
        self.note_if(handles_interrupt, Use::StartsConcurrency);
        self.note_if(marked("constructor ifunc") || may_be_constructor, Use::RunsBeforeMain);
        let (routine, draft) = (&mut self.program.routines[id], &mut self.file.drafts[id]);
        draft.has_linkage |=
            !specifiers.has("inline") || specifiers.has("extern") || specifiers.has("static");
        routine.is_static |= specifiers.has("static");
        routine.never_returns |= specifiers.has("noreturn") || marked("noreturn Noreturn");
        routine.replaceable |= is_weak;
        routine.is_entry |= handles_interrupt
            || may_be_constructor
            || marked("constructor destructor used retain dllexport externally_visible");
        routine.is_system |= declared.name.is_some_and(|name| self.code.tokens[name].origin.system);
        routine.is_entry |= marked("asm") && !routine.is_system;
        draft.is_alias |= marked(super::attribute::ALIASES);
        draft.is_decorated |= marked(UNKNOWN_MACRO);
        draft.returns_twice |= marked("returns_twice");
        draft.purity =
            if marked("const") { Some(false) } else { draft.purity.or(marked("pure").then_some(true)) };
        if is_telling && !declared.parameters.is_empty() {
            routine.prototype.clone_from(&declared.parameters);
        }
        if is_telling && draft.source.is_none_or(|source| source.body.is_none()) {
            routine.returns = (**returns).clone();
        }
        id
    }

    pub(super) fn define(&mut self, routine: RoutineId) {
        let Draft { source: Some(piece), name, ref parameters, .. } = self.file.drafts[routine] else {
            return;
        };
        let parameters = parameters.clone();
        // The compiler may call the external definition of another file instead.
        self.program.routines[routine].replaceable |= !self.file.drafts[routine].has_linkage;
        let returns = self.program.routines[routine].returns.clone();
        self.unmark(routine);
        let result = Object::new("\\result".into(), returns, Storage::Result, name);
        let result = self.program.objects.add(Some(routine), result);
        let returns_twice = |name: &str| {
            library::returns_twice(name)
                || self.file.routine_ids.get(name).is_some_and(|own| self.file.drafts[*own].returns_twice)
        };
        let code = self.code;
        let sets_jump = piece.tokens().any(|own| code.text(own + 1) == "(" && returns_twice(code.text(own)));
        self.body = Context {
            name: self.text(name.first),
            routine: Some(routine),
            result: Some(result),
            ..Context::default()
        };
        let is_own =
            |own: &&Extent| code.annotations.get(&piece.head.first).is_some_and(|all| all.contains(own));
        let start = self.file.drafts[routine]
            .contracts
            .iter()
            .map(|(at, _)| at)
            .find(is_own)
            .unwrap_or(&piece.head)
            .first;
        self.note_if(streams::lends_memory(code, piece), Use::LendsMemory);
        let (contract, on_entry) = self.contract(routine, &parameters);
        self.enter(&parameters, &parameters);
        let body = self.body_of(routine, piece);
        self.scopes.unwind();
        self.follow_references();
        piece.body.into_iter().for_each(|body| self.pass_over_annotations(body.first + 1..body.end));
        let body_context = std::mem::take(&mut self.body);
        let mut addressed: Vec<_> = body_context.addressed.iter().map(|label| self.text(*label)).collect();
        addressed.sort();
        addressed.dedup();
        self.program.routines[routine].definition = Some(Definition {
            name,
            head: piece.head,
            start,
            braces: piece.body.unwrap_or(Extent::token(piece.head.end - 1)),
            parameters,
            result,
            contract,
            on_entry,
            body,
            jumps_back: sets_jump || body_context.defers || !body_context.labels.is_empty(),
            revisits: sets_jump || body_context.goes_back,
            labels: body_context.labels.into_iter().collect(),
            addressed,
        });
    }

    /// Takes back what an earlier text of the body did to the function's objects.
    fn unmark(&mut self, routine: RoutineId) {
        let (draft, objects) = (&mut self.file.drafts[routine], &mut self.program.objects);
        if draft.unmarked.is_empty() {
            draft.unmarked = draft.parameters.iter().map(|id| objects[*id].clone()).collect();
        }
        draft.parameters.iter().zip(&draft.unmarked).for_each(|(id, own)| objects[*id] = own.clone());
        objects.clear(routine);
    }

    fn body_of(&mut self, routine: RoutineId, piece: Piece) -> Body {
        let name = self.program.routines[routine].name.clone();
        let Some(braces) = piece.body else {
            return if self.file.left_out.contains(&name) { Body::Refused } else { Body::Absent };
        };
        let guess = self.guess_within(piece.head, braces);
        let at = self.file.drafts[routine].name;
        let depends = |subject| Refusal::note("guess", at, format!("this depends on {subject}"));
        let (body, refusal) = match (guess.map(depends), self.function_body(routine, braces)) {
            (None, Ok(body)) => return Body::Known(body),
            (Some(refusal), Ok(body)) => (Body::Guessed(body), refusal),
            // The error may be that of the guess.
            (Some(refusal), Err(_)) | (None, Err(refusal)) => (Body::Refused, refusal),
        };
        self.refuse(refusal, &format!("the body of `{name}` {NOT_CHECKED}"));
        self.scopes.unwind();
        self.expose(braces);
        body
    }

    /// Opens a function's scope, in which its parameters go by the names of those of some declaration.
    pub(super) fn enter(&mut self, names: &[ObjectId], parameters: &[ObjectId]) {
        self.scopes.open();
        for (name, parameter) in names.iter().zip(parameters) {
            self.scopes.declare(self.program.objects[*name].name.clone(), Symbol::Object(*parameter));
        }
    }

    fn function_body(&mut self, routine: RoutineId, braces: Extent) -> Attempt<Statement> {
        let [open, close] = [braces.first, braces.end - 1].map(|brace| self.code.tokens[brace].origin.span());
        let problems = self.input.problems;
        let later = &problems[problems.partition_point(|problem| problem.span.start < open.start)..];
        if later
            .iter()
            .take_while(|own| own.span.start < close.end)
            .any(|own| own.severity == Severity::Error)
        {
            return Err(Refusal::note(
                "syntax",
                Extent::token(braces.first),
                "a directive or a macro in it has an error",
            ));
        }
        let tree = self.parse(braces, |parser| parser.statement())?;
        let mut body = self.statement(&tree)?;
        if let Step::Block(statements) = &mut body.step {
            statements
                .splice(0..0, self.file.drafts[routine].lengths.iter().cloned().map(Statement::evaluating));
        }
        self.follow_gotos()?;
        Ok(body)
    }
}
