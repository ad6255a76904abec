//! Entering and leaving a function, and the checks that annotations ask for.

use holds_program::{Action, CheckKind, Comparison, Cond, Expr};

use super::Lowerer;
use super::frame::Slot;
use super::logic::{self, Gaps, Moment};
use super::object::constant_values;
use super::place::Place;
use crate::c::ast::{self, Body, Clause, ObjectId, Statement, Step, Storage};
use crate::c::memory::Reach;
use crate::c::problem::problem;
use crate::c::token::Extent;
use crate::{ClauseKind, ClauseSite, Severity};

impl<'a> Lowerer<'a> {
    /// Assumes the contract, and gives every object of the frame its first value.
    pub(super) fn open(&mut self) {
        let (objects, definition) = (&self.unit.program.objects, self.definition);
        let declared =
            |id: &ObjectId| objects[*id].file_scope && objects[*id].at.first < definition.name.first;
        self.scope = self.frame.objects.iter().copied().filter(declared).collect();
        self.scope.extend(&definition.parameters);
        self.scope.extend(self.frame.objects.iter().filter(|id| objects[**id].storage == Storage::Referent));
        self.visible = self.nameable(&self.frame.on_entry).into();
        (self.frame.function.entry, self.frame.function.exit) = (self.node(), self.node());
        self.at = self.frame.function.entry;
        for condition in self.frame.function.requires.clone() {
            self.assume(condition);
        }
        self.emit(Action::Skip);
        self.frame.function.body = self.at;

        self.note_contract();
        self.frame.objects.clone().into_iter().for_each(|object| self.set_first_value(object));
        if self.unit.memory.main == Some(self.routine) && self.unit.program.constructors {
            self.clobber(Reach::World, definition.name, "a function that runs before `main`");
        }
        self.doubt_negative_argc();
        if self.look_around() {
            self.emit(Action::Skip);
        }
        definition.parameters.iter().for_each(|own| self.note_variable(*own, objects[*own].at));
    }

    /// If the file calls `main` too, only those calls can give it a negative `argc`.
    fn doubt_negative_argc(&mut self) {
        let is_called_main = &*self.frame.function.name == "main" && self.unit.memory.main.is_none();
        let argc = self.definition.parameters.first().and_then(|argc| self.frame.on_entry.get(&(*argc, 0)));
        if is_called_main && let Some(&Slot::Var(argc)) = argc {
            let given = self.doubt();
            self.assume(Cond::or([Cond::compare(Comparison::Ge, argc.into(), Expr::int(0)), given]));
        }
    }

    fn note_contract(&mut self) {
        for (clause, gaps) in self.definition.contract.iter().zip(self.frame.gaps.clone()) {
            let mut site = self.clause_site(clause);
            // A new `requires` must go before a behavior, as before an `ensures`, or it becomes a part of it.
            if self.unit.positions.code.tokens[clause.at.first].is("behavior") {
                site.kind = ClauseKind::Ensures;
            }
            self.map.clauses.push(site);
            self.note_gaps(
                Gaps { pointers: gaps.pointers && clause.kind == ClauseKind::Ensures, ..gaps },
                clause.condition.at,
            );
        }
        // No counterexample may rest on arguments that the unread part might rule out.
        if self.frame.demand.as_ref().is_some_and(|(_, gaps)| gaps.other) {
            self.doubt_passing();
        }
    }

    fn set_first_value(&mut self, id: ObjectId) {
        let (object, memory) = (&self.unit.program.objects[id], self.unit.memory);
        for cell in self.frame.cells(id) {
            if let (&Slot::Var(copy), Some(&Slot::Var(given))) =
                (&self.frame.slots[&cell], self.frame.on_entry.get(&cell))
                && copy != given
            {
                self.emit(Action::Assign(copy, given.into()));
            }
        }
        let starts_here =
            object.lasts() && (memory.main == Some(self.routine) || memory.is_fixed(self.unit.program, id));
        match starts_here.then(|| constant_values(object)) {
            Some(Some(values)) => self.set_to(id, values),
            Some(None) if object.initial.is_none() && !object.constant => self.set_to_any(id),
            Some(None) => self.set_to_unknown(id, &format!("the first value of `{}`", object.name)),
            None => {
                self.set_to_unknown(id, &format!("what `{}` holds when the function is called", object.name))
            }
        }
    }

    pub(super) fn body(&mut self, body: &'a Statement) {
        match &body.step {
            Step::Block(statements) => statements.iter().for_each(|statement| self.statement(statement)),
            _ => self.statement(body),
        }
        self.source = self.span(Extent::token(self.definition.braces.end - 1));
        if &*self.frame.function.name == "main" {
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
        self.source = self.map.body.clone();
        let cause = "a function body that is not modelled";
        if matches!(self.definition.body, Body::Absent) {
            self.set_to_any(result);
            // No counterexample may rest on a result that the unread part might rule out.
            let mut clauses = self.definition.contract.iter().zip(&self.frame.gaps);
            if clauses.any(|(clause, gaps)| clause.kind == ClauseKind::Ensures && gaps.other) {
                self.doubt_passing();
            }
        } else {
            self.doubt_passing();
            self.forget(self.frame.cells(result), braces, cause);
        }
        self.clobber(Reach::World, braces, cause);
        for condition in self.frame.function.ensures.clone() {
            self.assume(condition);
        }
        if !self.unit.program.routines[self.routine].never_returns {
            self.fall_into(self.frame.function.exit);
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
                    .frame
                    .cells(result)
                    .into_iter()
                    .flat_map(|cell| self.frame.var(&self.frame.slots[&cell]));
                vars.collect::<Vec<_>>().into_iter().for_each(|var| self.emit(Action::Forget(var)));
            }
        }
        self.finish();
    }

    /// Checks the `ensures`, and returns.
    fn finish(&mut self) {
        let clauses = self.definition.contract.iter().zip(self.frame.gaps.clone());
        let ensures = clauses.filter(|(clause, _)| clause.kind == ClauseKind::Ensures);
        for ((clause, gaps), known) in ensures.zip(self.frame.function.ensures.clone()) {
            self.check_clause(CheckKind::Ensures, clause.condition.at, known, gaps);
        }
        self.fall_into(self.frame.function.exit);
        self.dead_end();
    }

    /// Checks an ACSL condition here, and returns the part of it that is modelled.
    pub(super) fn claim(&mut self, kind: CheckKind, condition: &ast::Expr) -> Cond {
        let (known, gaps) = logic::clause(self.unit, &self.frame, Moment::Now, condition);
        self.note_gaps(gaps, condition.at);
        self.check_clause(kind, condition.at, known.clone(), gaps);
        known
    }

    fn check_clause(&mut self, kind: CheckKind, at: Extent, known: Cond, gaps: Gaps) {
        let condition =
            Cond::and([known].into_iter().chain((gaps.pointers || gaps.other).then(|| self.doubt())));
        let check = self.check_id(kind, at, self.unit.positions.quote(at));
        self.emit_at(at, Action::Check(check, condition));
    }

    fn note_gaps(&mut self, gaps: Gaps, at: Extent) {
        let message = "Holds does not model all of this condition, so it can neither prove nor use that part";
        let note = problem(Severity::Note, "unsupported", self.span(at), message.into());
        if (gaps.pointers || gaps.other) && !self.problems.contains(&note) {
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
