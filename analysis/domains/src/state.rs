//! An element of a domain that is chosen at run time.

use std::any::Any;
use std::fmt::{self, Debug};
use std::sync::Arc;

use crate::{Constraint, Domain, Interval, Linear, Operation, Stride, Thresholds, Var};

/// What any operation costs at least. A domain adds what grows with its size.
const WORK_PER_OPERATION: usize = 16;

/// An element of any domain, copied on write. Binary operations need both operands to descend from one top.
#[derive(Clone)]
pub struct State(Arc<dyn Erased>);

/// [`Domain`] in a form that can stand behind a pointer.
trait Erased: Any + Debug + Send + Sync {
    fn duplicate(&self) -> Arc<dyn Erased>;
    fn is_bottom(&self) -> bool;
    fn leq(&self, other: &State) -> bool;
    fn join(&self, other: &State) -> State;
    fn meet(&self, other: &State) -> State;
    fn widen(&self, next: &State, thresholds: &Thresholds) -> State;
    fn assume(&mut self, constraint: &Constraint);
    fn assume_all(&mut self, constraints: &[Constraint]);
    fn assign(&mut self, var: Var, value: &Linear);
    fn forget(&mut self, var: Var);
    fn bounds(&self, form: &Linear) -> Interval;
    fn stride(&self, form: &Linear) -> Option<Stride>;
    fn entails(&self, constraint: &Constraint) -> bool;
    fn constraints(&self) -> Vec<Constraint>;
    fn clauses(&self) -> Vec<Vec<Constraint>>;
    fn refine_by(&mut self, target: Var, operation: Operation, left: &Linear, right: &Linear);
    fn fitted(&self, conditions: &[Constraint], groups: &[Vec<Var>]) -> State;
}

#[derive(Debug)]
struct Element<D>(D);

impl<D: Domain> Erased for Element<D> {
    fn duplicate(&self) -> Arc<dyn Erased> {
        Arc::new(Element(self.0.clone()))
    }
    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }
    fn leq(&self, other: &State) -> bool {
        self.0.leq(other.element())
    }
    fn join(&self, other: &State) -> State {
        State::new(self.0.join(other.element()))
    }
    fn meet(&self, other: &State) -> State {
        State::new(self.0.meet(other.element()))
    }
    fn widen(&self, next: &State, thresholds: &Thresholds) -> State {
        State::new(self.0.widen(next.element(), thresholds))
    }
    fn assume(&mut self, constraint: &Constraint) {
        self.0.assume(constraint);
    }
    fn assume_all(&mut self, constraints: &[Constraint]) {
        self.0.assume_all(constraints);
    }
    fn assign(&mut self, var: Var, value: &Linear) {
        self.0.assign(var, value);
    }
    fn forget(&mut self, var: Var) {
        self.0.forget(var);
    }
    fn bounds(&self, form: &Linear) -> Interval {
        self.0.bounds(form)
    }
    fn stride(&self, form: &Linear) -> Option<Stride> {
        self.0.stride(form)
    }
    fn entails(&self, constraint: &Constraint) -> bool {
        self.0.entails(constraint)
    }
    fn constraints(&self) -> Vec<Constraint> {
        self.0.constraints()
    }
    fn clauses(&self) -> Vec<Vec<Constraint>> {
        self.0.clauses()
    }
    fn refine_by(&mut self, target: Var, operation: Operation, left: &Linear, right: &Linear) {
        self.0.refine_by(target, operation, left, right);
    }
    fn fitted(&self, conditions: &[Constraint], groups: &[Vec<Var>]) -> State {
        State::new(self.0.fitted(conditions, groups))
    }
}

impl State {
    pub fn new<D: Domain>(element: D) -> State {
        State(Arc::new(Element(element)))
    }

    fn element<D: Domain>(&self) -> &D {
        let any: &dyn Any = &*self.0;
        &any.downcast_ref::<Element<D>>().expect("both operands belong to one domain").0
    }

    fn metered(&self) -> &dyn Erased {
        holds_numbers::spend(WORK_PER_OPERATION);
        &*self.0
    }

    fn unshared(&mut self) -> &mut dyn Erased {
        holds_numbers::spend(WORK_PER_OPERATION);
        if Arc::get_mut(&mut self.0).is_none() {
            self.0 = self.0.duplicate();
        }
        Arc::get_mut(&mut self.0).expect("the element was just copied")
    }

    fn is_shared_with(&self, other: &State) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// Bottom and constant constraints are dealt with here, so that they cost no copy.
impl Domain for State {
    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }
    fn leq(&self, other: &State) -> bool {
        self.is_shared_with(other) || self.is_bottom() || self.metered().leq(other)
    }
    fn join(&self, other: &State) -> State {
        match () {
            _ if self.is_shared_with(other) || other.is_bottom() => self.clone(),
            _ if self.is_bottom() => other.clone(),
            _ => self.metered().join(other),
        }
    }
    fn meet(&self, other: &State) -> State {
        if self.is_shared_with(other) { self.clone() } else { self.metered().meet(other) }
    }
    fn widen(&self, next: &State, thresholds: &Thresholds) -> State {
        if self.is_bottom() || next.is_bottom() {
            self.join(next)
        } else {
            self.metered().widen(next, thresholds)
        }
    }
    fn assume(&mut self, constraint: &Constraint) {
        if constraint.as_truth() != Some(true) && !self.is_bottom() {
            self.unshared().assume(constraint);
        }
    }
    fn assume_all(&mut self, constraints: &[Constraint]) {
        if !constraints.is_empty() && !self.is_bottom() {
            holds_numbers::spend(WORK_PER_OPERATION * constraints.len() / 2);
            self.unshared().assume_all(constraints);
        }
    }
    fn assign(&mut self, var: Var, value: &Linear) {
        if !self.is_bottom() {
            self.unshared().assign(var, value);
        }
    }
    fn forget(&mut self, var: Var) {
        if !self.is_bottom() {
            self.unshared().forget(var);
        }
    }
    fn bounds(&self, form: &Linear) -> Interval {
        if self.is_bottom() { Interval::empty() } else { self.metered().bounds(form) }
    }
    fn stride(&self, form: &Linear) -> Option<Stride> {
        self.metered().stride(form)
    }
    fn entails(&self, constraint: &Constraint) -> bool {
        self.is_bottom() || constraint.as_truth().unwrap_or_else(|| self.metered().entails(constraint))
    }
    fn constraints(&self) -> Vec<Constraint> {
        if self.is_bottom() { vec![Constraint::truth(false)] } else { self.metered().constraints() }
    }
    fn clauses(&self) -> Vec<Vec<Constraint>> {
        if self.is_bottom() { vec![Vec::new()] } else { self.metered().clauses() }
    }
    fn refine_by(&mut self, target: Var, operation: Operation, left: &Linear, right: &Linear) {
        if !self.is_bottom() {
            self.unshared().refine_by(target, operation, left, right);
        }
    }
    fn fitted(&self, conditions: &[Constraint], groups: &[Vec<Var>]) -> State {
        self.0.fitted(conditions, groups)
    }
}

impl Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.constraints()).finish()
    }
}
