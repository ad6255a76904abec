//! The incremental prover: queries, and the loop that refines the encoding from wrong models.

use holds_domains::{Constraint, Interval, Linear, Num, Var};
use holds_numbers::var_ranges;
use holds_program::Function;
use holds_solver::{Answer, Budget, Literal, Model, Solver};
use rustc_hash::FxHashMap;

use super::arithmetic::Term;
use super::arrays::Arrays;
use super::bits::Opaque;
use super::products::Products;

/// How often one query may refine its arrays, and its arithmetic.
const ARRAY_ROUNDS: usize = 40;
const ARITHMETIC_ROUNDS: usize = 12;

/// Answers many questions about one function. A literal may be assumed or negated in any query, and costs
/// nothing in those that do not depend on it.
pub(crate) struct Prover<'a> {
    pub(super) function: &'a Function,
    /// For connectives, assertions and cores. Ask questions through the prover.
    pub solver: Solver,
    pub(super) terms: FxHashMap<Term, Linear>,
    pub(super) products: Products,
    pub(super) arrays: Arrays,
    pub(super) opaque: Vec<Opaque>,
    /// For each variable with a definition or a range, a literal that is true once a query depends on it.
    in_use: FxHashMap<Var, Literal>,
    fresh_count: u32,
}

impl<'a> Prover<'a> {
    pub fn new(function: &'a Function) -> Prover<'a> {
        Prover {
            function,
            solver: Solver::new(),
            terms: FxHashMap::default(),
            products: Products::default(),
            arrays: Arrays::default(),
            opaque: Vec::new(),
            in_use: FxHashMap::default(),
            fresh_count: 0,
        }
    }

    /// Whether the literals can hold together. After `Unsat`, `solver.core()` has those that it took.
    pub fn check(&mut self, assumptions: &[Literal], budget: &mut Budget) -> Answer {
        let (mut array_rounds, mut rounds) = (0, 0);
        while array_rounds <= ARRAY_ROUNDS && rounds <= ARITHMETIC_ROUNDS {
            let model = match self.solver.check(assumptions, budget) {
                Answer::Sat(model) => model,
                other => return other,
            };
            if self.refine_arrays(&model, budget) {
                array_rounds += 1;
            } else if self.refine_opaque(&model) | self.refine_products(&model, rounds, budget) {
                rounds += 1;
            } else {
                return Answer::Sat(model);
            }
        }
        Answer::Unknown
    }

    /// True only if the goal holds wherever the facts do.
    pub fn entails(&mut self, facts: &[Literal], goal: Literal, budget: &mut Budget) -> bool {
        self.check(&[&[!goal], facts].concat(), budget).is_unsat()
    }

    /// For each goal, `entails`. One model rules out many goals at once.
    pub fn entailed(&mut self, facts: &[Literal], goals: &[Literal], budget: &mut Budget) -> Vec<bool> {
        let mut may_follow = vec![true; goals.len()];
        let observers: Vec<Literal> = goals.iter().map(|goal| self.observer(*goal)).collect();
        loop {
            let open: Vec<usize> = (0..goals.len()).filter(|at| may_follow[*at]).collect();
            let all = self.solver.and(open.iter().map(|at| goals[*at]));
            let observed = self.solver.and(open.iter().map(|at| observers[*at]));
            let query = [facts, &[!all, observed]].concat();
            match budget.lend(budget.left() / 3, |share| self.check(&query, share)) {
                Answer::Unsat => return may_follow,
                Answer::Sat(model) if open.iter().any(|at| model.is_true(!goals[*at])) => {
                    open.into_iter().for_each(|at| may_follow[at] = !model.is_true(!goals[at]));
                }
                _ => {
                    for (done, at) in open.iter().enumerate() {
                        let share = budget.left() / (open.len() - done).min(4) as u64;
                        may_follow[*at] = budget.lend(share, |share| self.entails(facts, goals[*at], share));
                    }
                    return may_follow;
                }
            }
        }
    }

    /// A literal that can always hold, and makes the search give `goal` a value: false if it can.
    fn observer(&mut self, goal: Literal) -> Literal {
        let [refuted, confirmed] = [!goal, goal].map(|outcome| {
            let choice = self.solver.fresh();
            self.solver.assert_when(choice, outcome);
            choice
        });
        self.solver.or([refuted, confirmed])
    }

    /// A new variable that is any value in the range.
    pub(super) fn fresh(&mut self, integer: bool, range: &Interval) -> Var {
        self.fresh_count += 1;
        let var = Var::new(var_ranges::PROVER + self.fresh_count, integer);
        self.declare(var, range);
        var
    }

    /// One of the function's variables, with its range.
    pub(super) fn initial(&mut self, var: Var) -> Linear {
        if var.index() < self.function.variables.len() && !self.in_use.contains_key(&var) {
            let range = self.function.range(var);
            if !range.is_all() {
                self.declare(var, &range);
            }
        }
        var.into()
    }

    fn declare(&mut self, var: Var, range: &Interval) {
        let in_use = self.solver.in_use(var);
        self.in_use.insert(var, in_use);
        let within = self.within(&var.into(), range);
        self.define(var, within);
    }

    /// Adds to the variable's definition. It must be satisfiable whatever values the earlier variables have, or
    /// it would rule out real runs.
    pub(super) fn define(&mut self, var: Var, definition: Literal) {
        if definition != Literal::TRUE {
            self.solver.assert_when(self.in_use[&var], definition);
        }
    }

    /// Makes the definitions of the operand's variables apply in every model in which `user` is true.
    pub(super) fn depend(&mut self, user: Literal, operand: &Linear) {
        for in_use in operand.vars().filter_map(|var| self.in_use.get(&var)) {
            self.solver.assert_when(user, *in_use);
        }
    }

    pub(super) fn in_use(&self, var: Var) -> Literal {
        self.in_use[&var]
    }

    pub(super) fn atom(&mut self, constraint: Constraint) -> Literal {
        let literal = self.solver.atom(&constraint);
        self.products.note(literal, constraint);
        literal
    }

    pub(super) fn le(&mut self, left: &Linear, right: &Linear) -> Literal {
        self.atom(Constraint::le(left, right))
    }

    pub(super) fn equal(&mut self, left: &Linear, right: &Linear) -> Literal {
        self.atom(Constraint::equal(left, right))
    }

    pub(super) fn within(&mut self, form: &Linear, range: &Interval) -> Literal {
        let limits: Vec<Literal> =
            Constraint::within(form, range).into_iter().map(|end| self.atom(end)).collect();
        self.solver.and(limits)
    }

    pub(super) fn implies<const N: usize>(&mut self, premises: [Literal; N], conclusion: Literal) -> Literal {
        self.solver.or(premises.into_iter().map(|premise| !premise).chain([conclusion]))
    }
}

pub(super) fn value_in(model: &Model, form: &Linear) -> Num {
    form.evaluate(|var| model.value(var))
}
