//! Weakest preconditions along one path, as the text of the program gives them.

use holds_domains::{Num, Relation, Var};
use holds_program::{Action, Cond, Expr, Function};

use crate::operators::is_partial;

const MOST_SIZE: usize = 120;

/// A disjunction that makes a check hold on one path: its own condition first, then the ways off the path,
/// latest first.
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

    /// Makes the clause one about the state before the action. A check is left to the caller.
    pub fn step_back(&mut self, action: &Action, graph: &Function) {
        match action {
            Action::Assume(condition) => self.add_escape(condition),
            Action::Assign(target, value) => self.substitute(*target, value),
            Action::Choose { target, low, high } => {
                self.for_every_choice(*target, low.as_ref(), high.as_ref())
            }
            Action::NewArray { array, length, .. } => {
                self.give_up(|literal| literal.arrays().contains(array));
                self.substitute(graph.array(*array).length, length);
            }
            Action::Store { array, .. } | Action::ForgetArray(array) => {
                self.give_up(|literal| literal.arrays().contains(array))
            }
            Action::Forget(target) => self.give_up(|literal| literal.vars().contains(target)),
            Action::Skip | Action::Check(..) | Action::Call(_) => {}
        }
        self.literals.retain(|literal| *literal != Cond::Const(false));
        self.give_up(|literal| size(literal) > MOST_SIZE);
    }

    /// A run that breaks the condition does not go on along the path.
    pub fn add_escape(&mut self, condition: &Cond) {
        self.literals.extend(condition.conjuncts().iter().rev().map(Cond::negated));
    }

    /// Dropping a literal makes the clause stronger, so it stays sufficient.
    pub fn give_up(&mut self, is_lost: impl Fn(&Cond) -> bool) {
        let before = self.literals.len();
        self.literals.retain(|literal| !is_lost(literal));
        self.is_exact &= self.literals.len() == before;
    }

    fn substitute(&mut self, target: Var, value: &Expr) {
        let mut replace = |part: &Expr| (*part == Expr::Var(target)).then(|| value.clone());
        self.literals = self.literals.iter().map(|literal| literal.rewrite(&mut replace)).collect();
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
            *literal = match worst {
                Some(worst) => {
                    literal.rewrite(&mut |part| (*part == Expr::Var(target)).then(|| worst.clone()))
                }
                None => Cond::Const(false),
            };
        }
    }
}

fn size(condition: &Cond) -> usize {
    let mut size = 0;
    condition.walk(&mut |_| size += 1);
    size
}

/// Whether a condition has a value in every state: it reads no single element, and no divisor may be zero.
pub(crate) fn is_total(condition: &Cond) -> bool {
    let mut is_total = true;
    condition.walk(&mut |part| match part {
        Expr::Element(_, index) if !matches!(**index, Expr::Position(_)) => is_total = false,
        Expr::Binary(operator, _, right) if is_partial(*operator) => {
            is_total &= right.as_const().is_some_and(Num::is_positive);
        }
        _ => {}
    });
    is_total
}
