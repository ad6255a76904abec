//! Entering and leaving a function, and the checks that annotations ask for.

use holds_program::{Action, CheckId, CheckKind, Comparison, Cond, Expr};

use super::Lowerer;
use super::bindings::Slot;
use super::expression::Value;
use super::logic::{self, Meaning, Moment};
use super::object::constant_values;
use super::place::Place;
use crate::c::ast::{self, Body, Clause, Initial, ObjectId, Statement, Step, Storage, Usage};
use crate::c::memory::Reach;
use crate::c::problem::problem;
use crate::c::token::Extent;
use crate::{ClauseKind, ClauseSite, Severity};

impl<'a> Lowerer<'a> {
    /// Assumes the contract, and gives every object that it starts with its first value.
    pub(super) fn open(&mut self) {
        let (objects, definition) = (&self.context.program.objects, self.definition);
        let declared =
            |id: &ObjectId| objects[*id].file_scope && objects[*id].at.first < definition.name.first;
        self.scope = self.bindings.objects.iter().copied().filter(declared).collect();
        self.scope.extend(&definition.parameters);
        self.scope.extend(self.bindings.objects.iter().filter(|id| objects[**id].storage == Storage::Open));
        let without_referents = self.nameable(&self.bindings.on_entry);
        self.scope
            .extend(self.bindings.objects.iter().filter(|id| objects[**id].storage == Storage::Referent));
        // Without `main`, a contract ends the following of pointers, so none may be offered that needs it.
        self.graph.visible = if self.context.program.has_main {
            self.nameable(&self.bindings.on_entry)
        } else {
            without_referents
        }
        .into();
        (self.graph.function.entry, self.graph.function.exit) = (self.graph.node(), self.graph.node());
        self.graph.at = self.graph.function.entry;
        for condition in self.graph.function.requires.clone() {
            self.assume(condition);
        }
        self.emit(Action::Skip);
        self.graph.function.body = self.graph.at;

        self.note_contract();
        self.bindings.objects.clone().into_iter().for_each(|object| self.set_first_value(object));
        self.prepare_allocations();
        if self.context.memory.main == Some(self.routine) && self.context.program.runs_code_before_main() {
            self.clobber(Reach::World, definition.name, "a function that runs before `main`");
        }
        self.doubt_negative_argc();
        self.doubt_arguments();
        if self.look_around() {
            self.emit(Action::Skip);
        }
        definition.parameters.iter().for_each(|own| self.note_variable(*own, objects[*own].at));
    }

    fn is_named_main(&self) -> bool {
        &*self.context.program.routines[self.routine].name == "main"
    }

    /// If the file calls `main` too, only those calls can give it a negative `argc`.
    fn doubt_negative_argc(&mut self) {
        let is_called_main = self.is_named_main() && self.context.memory.main.is_none();
        let argc =
            self.definition.parameters.first().and_then(|argc| self.bindings.on_entry.get(&(*argc, 0)));
        if is_called_main && let Some(&Slot::Var(argc)) = argc {
            let given = self.doubt();
            self.assume(Cond::or([Cond::compare(Comparison::Ge, argc.into(), Expr::int(0)), given]));
        }
    }

    /// It would be judged for its calls, but some are not seen. They need not pass what a counterexample would.
    fn doubt_arguments(&mut self) {
        let (routine, has_main) =
            (&self.context.program.routines[self.routine], self.context.program.has_main);
        let is_private =
            routine.is_static && !self.definition.has_contract() || has_main && &*routine.name != "main";
        let is_main_guessed = !has_main && self.context.memory.main.is_some();
        let is_open = is_private && routine.is_named_out_of_sight()
            || is_main_guessed && !is_private && !routine.callers.is_empty();
        if is_open && !routine.address_taken && !routine.is_entry {
            self.doubt_passing();
        }
    }

    fn note_contract(&mut self) {
        for (clause, meaning) in self.definition.written_contract().zip(self.bindings.meanings.clone()) {
            self.graph.map.clauses.push(self.clause_site(clause));
            if meaning.unread || meaning.pointers && clause.kind == ClauseKind::Ensures {
                self.note_unread(clause.condition.at);
            }
        }
        self.doubt_unless(ClauseKind::Requires);
        // A run gives each pointer a block of its own, which a clause such as `p == q` rules out.
        if self.graph.function.optional > 0 && self.bindings.meanings.iter().any(|own| own.pointers) {
            self.doubt_passing();
        }
    }

    /// No counterexample may rest on values that the unread parts of the assumed clauses might rule out.
    fn doubt_unless(&mut self, kind: ClauseKind) {
        let clauses = self.definition.contract.iter().zip(&self.bindings.meanings);
        let assumed = clauses.filter(|(clause, _)| clause.kind == kind && clause.usage != Usage::Check);
        self.assume_meaning(&Meaning::all(assumed.map(|(_, meaning)| meaning).filter(|own| !own.is_exact())));
    }

    fn set_first_value(&mut self, id: ObjectId) {
        let (object, memory) = (&self.context.program.objects[id], self.context.memory);
        for cell in self.bindings.cells(id) {
            if let (&Slot::Var(copy), Some(&Slot::Var(given))) =
                (&self.bindings.slots[&cell], self.bindings.on_entry.get(&cell))
                && copy != given
            {
                self.emit(Action::Assign(copy, given.into()));
            }
        }
        let starts_here = object.lasts()
            && (memory.main == Some(self.routine) || memory.is_fixed(self.context.program, id));
        match starts_here.then(|| constant_values(object)) {
            Some(Some(values)) => {
                self.set_to(id, values);
                self.set_first_addresses(id);
            }
            Some(None) if object.initial.is_none() && !object.constant => self.set_to_any(id),
            Some(None) => self.set_to_unknown(id, &format!("the first value of `{}`", object.name)),
            None => {
                self.set_to_unknown(id, &format!("what `{}` holds when the function is called", object.name))
            }
        }
    }

    fn set_first_addresses(&mut self, id: ObjectId) {
        for Initial { cell, index, value } in self.context.program.objects[id].initial.iter().flatten() {
            if let (Some(cell), None, Some(_)) = (cell, index, value.ty.pointee()) {
                // A static's number is known only to the function that declares it, which is this one or none.
                let is_ours = self.context.program.objects[id].file_scope
                    || self.context.program.objects.of(Some(self.routine)).any(|own| own == id);
                let mut pointer = None;
                if is_ours && value.is_address_constant() {
                    self.unmapped(|this| pointer = this.pointer(value));
                }
                self.write(
                    &Place::Cells((id, *cell), None),
                    Value::from(pointer).into_cells(),
                    Extent::default(),
                );
            }
        }
    }

    pub(super) fn body(&mut self, body: &'a Statement) {
        self.prepare_memos(body);
        for clause in &self.definition.on_entry {
            self.claim(CheckKind::Assert, &clause.condition, clause.usage);
        }
        match &body.step {
            Step::Block(statements) => statements.iter().for_each(|statement| self.statement(statement)),
            _ => self.statement(body),
        }
        self.source = self.span(Extent::token(self.definition.braces.end - 1));
        if self.is_named_main() {
            self.set_to(self.definition.result, Default::default());
            self.finish();
        } else {
            self.leave(None);
        }
        self.connect_gotos();
    }

    /// Stands for a body that is missing, or that cannot be lowered.
    pub(super) fn unknown_body(&mut self) {
        let (result, braces) = (self.definition.result, self.definition.braces);
        self.source = self.graph.map.body.clone();
        let cause = "a function body that is not modelled";
        if matches!(self.definition.body, Body::Absent) {
            self.set_to_any(result);
        } else {
            self.doubt_passing();
            self.forget(self.bindings.cells(result), braces, cause);
        }
        self.clobber(Reach::World, braces, cause);
        for condition in self.graph.function.ensures.clone() {
            self.assume(condition);
        }
        self.doubt_unless(ClauseKind::Ensures);
        if !self.context.program.routines[self.routine].never_returns {
            self.fall_into(self.graph.function.exit);
        }
    }

    pub(super) fn leave(&mut self, value: Option<&'a ast::Expr>) {
        let result = self.definition.result;
        match value.map(|value| self.full(&[value], |this| this.settled(value))) {
            Some(value) => {
                self.write(&Place::Cells((result, 0), None), value.into_cells(), Extent::default())
            }
            None => {
                let vars = self
                    .bindings
                    .cells(result)
                    .into_iter()
                    .flat_map(|cell| self.bindings.var(&self.bindings.slots[&cell]));
                vars.collect::<Vec<_>>().into_iter().for_each(|var| self.emit(Action::Forget(var)));
            }
        }
        self.finish();
    }

    /// Checks the `ensures`, and returns.
    fn finish(&mut self) {
        self.clean_up(0);
        self.end_call();
        for (clause, meaning) in self.definition.contract.iter().zip(self.bindings.meanings.clone()) {
            if clause.kind == ClauseKind::Ensures {
                self.apply_clause(CheckKind::Ensures, clause.condition.at, &meaning, clause.usage);
            }
        }
        self.fall_into(self.graph.function.exit);
        self.dead_end();
    }

    /// Checks an ACSL condition here, and returns what may be assumed of it from then on.
    pub(super) fn claim(&mut self, kind: CheckKind, condition: &ast::Expr, usage: Usage) -> Cond {
        let meaning = logic::meaning(self.context, &self.bindings, Moment::Now, condition);
        if meaning.unread || meaning.pointers {
            self.note_unread(condition.at);
        }
        self.apply_clause(kind, condition.at, &meaning, usage);
        if usage == Usage::Check { Cond::Const(true) } else { Cond::and([meaning.weaker, meaning.valid]) }
    }

    fn apply_clause(&mut self, kind: CheckKind, at: Extent, meaning: &Meaning, usage: Usage) {
        if usage == Usage::Admit {
            self.assume(meaning.valid.clone());
            return self.assume_meaning(meaning);
        }
        let check = self.check_id(kind, at, self.context.positions.quote(at));
        self.check_meaning(check, at, meaning, usage);
    }

    /// True where the clause surely is, false where it surely is not, and unknown in between.
    fn decided(&mut self, meaning: &Meaning) -> Cond {
        if meaning.is_exact() {
            return meaning.weaker.clone();
        }
        let doubt = self.doubt();
        Cond::and([meaning.weaker.clone(), Cond::or([meaning.stronger.clone(), doubt])])
    }

    fn assume_meaning(&mut self, meaning: &Meaning) {
        let condition = self.decided(meaning);
        self.assume(condition);
    }

    pub(super) fn check_meaning(&mut self, check: CheckId, at: Extent, meaning: &Meaning, usage: Usage) {
        let lower = |this: &mut Self| {
            let condition = Cond::and(
                [this.decided(meaning), meaning.valid.clone()]
                    .into_iter()
                    .chain(meaning.pointers.then(|| this.doubt())),
            );
            this.emit_at(at, Action::Check(check, condition));
        };
        if usage == Usage::Check { self.aside(lower) } else { lower(self) }
    }

    fn note_unread(&mut self, at: Extent) {
        let message = "Holds does not model all of this condition, so it can neither prove nor use that part";
        let note = problem(Severity::Note, "unsupported", self.span(at), message.into());
        if !self.problems.contains(&note) {
            self.problems.push(note);
        }
    }

    pub(super) fn clause_site(&self, clause: &Clause) -> ClauseSite {
        ClauseSite {
            kind: clause.kind,
            span: self.span(clause.at),
            condition: self.span(clause.condition.at),
        }
    }
}
