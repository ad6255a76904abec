//! Weakest preconditions along one path, as the text of the program gives them.

use holds_domains::{Relation, Var};
use holds_program::{Action, Cond, Expr, Function};

use crate::conditions::{size, substituted};
use crate::graph::effect::weakest_precondition;

const MOST_SIZE: usize = 120;

/// A disjunction that is enough for a check on one path: the check's condition, then the *escapes*, latest first.
/// An escape is the negation of a test on the path: where it holds, the run never gets to the check.
#[derive(Clone, PartialEq, Debug)]
pub(crate) struct Clause {
    pub literals: Vec<Cond>,
    /// Nothing was given up: where the clause is false, some run fails.
    pub is_exact: bool,
}

impl Clause {
    pub fn new(goal: &Cond) -> Clause {
        Clause { literals: vec![goal.clone()], is_exact: true }
    }

    pub fn always_holds(&self) -> bool {
        self.literals.contains(&Cond::Const(true))
    }

    /// In the order of the path, so that each literal is guarded by those before it.
    pub fn condition(&self) -> Cond {
        Cond::or(self.literals.iter().rev().cloned())
    }

    /// Restates the clause for the state before the action. A check is left to the caller.
    pub fn step_back(&mut self, action: &Action, graph: &Function) {
        match action {
            Action::Assume(condition) => self.add_escape(condition),
            Action::Choose { target, low, high } => {
                self.for_every_choice(*target, low.as_ref(), high.as_ref())
            }
            Action::NewArray { array, length, .. } => {
                self.filter_map(|literal| weakest_precondition(graph, &Action::ForgetArray(*array), literal));
                self.filter_map(|literal| Some(substituted(literal, graph.array(*array).length, length)));
            }
            _ => self.filter_map(|literal| weakest_precondition(graph, action, literal)),
        }
        self.literals.retain(|literal| *literal != Cond::Const(false));
        self.give_up(|literal| size(literal) > MOST_SIZE);
    }

    /// A run that breaks the condition does not go on along the path.
    pub fn add_escape(&mut self, condition: &Cond) {
        self.literals.extend(condition.conjuncts().iter().rev().map(Cond::negated));
    }

    pub fn give_up(&mut self, is_lost: impl Fn(&Cond) -> bool) {
        self.filter_map(|literal| (!is_lost(literal)).then(|| literal.clone()));
    }

    /// Dropping a literal makes the clause stronger, so it stays sufficient.
    fn filter_map(&mut self, restate: impl Fn(&Cond) -> Option<Cond>) {
        let before = self.literals.len();
        self.literals = self.literals.iter().filter_map(restate).collect();
        self.is_exact &= self.literals.len() == before;
    }

    /// Each inequality has to hold for the choice that is worst for it.
    fn for_every_choice(&mut self, target: Var, low: Option<&Expr>, high: Option<&Expr>) {
        let users = self.literals.iter().filter(|literal| literal.vars().contains(&target)).count();
        self.is_exact &= users <= 1;
        for literal in self.literals.iter_mut().filter(|literal| literal.vars().contains(&target)) {
            let constraint = literal.as_constraint();
            let inequality =
                constraint.as_ref().filter(|own| matches!(own.relation(), Relation::Le | Relation::Lt));
            let worst = inequality
                .and_then(|own| if own.form().coefficient(target).is_positive() { high } else { low });
            self.is_exact &=
                inequality.is_some() || (constraint.is_some() && low.is_none() && high.is_none());
            *literal = worst.map_or(Cond::Const(false), |worst| substituted(literal, target, worst));
        }
    }
}
