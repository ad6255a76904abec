//! A wrapper that keeps the bounds of machine types out of a costly domain.

use crate::{Constraint, Domain, Interval, Linear, Num, Operation, State, Stride, Thresholds, Var};

const HUGE: Num = Num::int(1 << 30);

/// Ignores every test whose constant is huge: `n` such pairs of bounds give a polyhedron `2^n` vertices.
#[derive(Clone, Debug)]
pub(crate) struct Modest(pub(crate) State);

fn is_modest(constraint: &Constraint) -> bool {
    constraint.form().constant().abs() < HUGE
}

fn modest(constraints: &[Constraint]) -> Vec<Constraint> {
    constraints.iter().filter(|constraint| is_modest(constraint)).cloned().collect()
}

/// Walks down from the limit. Thresholds that are almost equal count as one.
fn modest_thresholds(thresholds: &Thresholds) -> Thresholds {
    let next =
        |last: &Num| thresholds.below(&(last - Num::ratio(1, 1 << 20))).filter(|n| !n.is_negative()).cloned();
    Thresholds::new(std::iter::successors(Some(HUGE), next).skip(1))
}

impl Domain for Modest {
    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }
    fn leq(&self, other: &Modest) -> bool {
        self.0.leq(&other.0)
    }
    fn join(&self, other: &Modest) -> Modest {
        Modest(self.0.join(&other.0))
    }
    fn meet(&self, other: &Modest) -> Modest {
        Modest(self.0.meet(&other.0))
    }
    fn widen(&self, next: &Modest, thresholds: &Thresholds) -> Modest {
        Modest(self.0.widen(&next.0, &modest_thresholds(thresholds)))
    }
    fn assume(&mut self, constraint: &Constraint) {
        if is_modest(constraint) {
            self.0.assume(constraint);
        }
    }
    fn assume_all(&mut self, constraints: &[Constraint]) {
        self.0.assume_all(&modest(constraints));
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
    fn fitted(&self, conditions: &[Constraint], groups: &[Vec<Var>]) -> Modest {
        Modest(self.0.fitted(&modest(conditions), groups))
    }
}
