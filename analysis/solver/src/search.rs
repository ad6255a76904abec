//! The search: clause learning over the simplex (DPLL(T)), with branching for integers.
//!
//! A decision is made only to justify a conjunction that is false, so the search ends with a partial
//! assignment that leaves alone all formulas that the query does not depend on.

use super::gates::Gate;
use super::simplex::{Failure, Side};
use super::{Answer, Budget, Literal, Model, Solver, lattice};
use holds_numbers::{Constraint, Linear, Num, Var};

/// How many of the newest learned clauses steer the next decision.
const RECENT_CLAUSES: usize = 16;

/// How far along the trail each kind of work has come.
#[derive(Clone, Default)]
pub(super) struct Progress {
    restricted: usize,
    justified: usize,
    /// For each decision, the simplex's mark and `justified` before it.
    levels: Vec<(usize, usize)>,
}

/// The counters of one query.
struct Query {
    conflicts: u64,
    next_restart: u64,
    branches: u64,
    /// Clauses learned before this one belong to earlier queries.
    first_learned: usize,
}

impl Solver {
    /// Whether the assumptions can hold together with all that was asserted.
    pub fn check(&mut self, assumptions: &[Literal], budget: &mut Budget) -> Answer {
        self.core.clear();
        self.clauses.tidy();
        let answer = self.search(assumptions, budget);
        self.backtrack(0);
        answer
    }

    /// After `Unsat`: assumptions that are enough for it. Earlier assumptions tend to be preferred.
    pub fn core(&self) -> &[Literal] {
        &self.core
    }

    /// A model of the same assumptions in which `vars` are small, or else `model`.
    pub fn shrink(
        &mut self,
        assumptions: &[Literal],
        vars: &[Var],
        model: Model,
        budget: &mut Budget,
    ) -> Model {
        let mut radii = vec![Num::int(4); vars.len()];
        budget.lend(budget.left() / 4, |budget| {
            while vars.iter().zip(&radii).any(|(var, radius)| model.value(*var).abs() > *radius) {
                let boxes: Vec<Literal> =
                    vars.iter().zip(&radii).map(|(var, by)| self.near_zero(*var, by)).collect();
                budget.spend(8 * vars.len());
                match self.check(&[assumptions, &boxes].concat(), budget) {
                    Answer::Sat(smaller) => return smaller,
                    Answer::Unsat if boxes.iter().any(|own| self.core.contains(own)) => {}
                    _ => break,
                }
                for (radius, _) in radii.iter_mut().zip(&boxes).filter(|(_, own)| self.core.contains(own)) {
                    *radius = &*radius * Num::power_of_two(1 + radius.bits() as u32 / 2);
                }
            }
            model
        })
    }

    fn near_zero(&mut self, var: Var, radius: &Num) -> Literal {
        let form = Linear::from(var);
        let sides = [-&form, form].map(|side| self.atom(&Constraint::le(&side, &radius.clone().into())));
        self.and(sides)
    }

    fn search(&mut self, assumptions: &[Literal], budget: &mut Budget) -> Answer {
        let first_learned = self.clauses.learned.len();
        let mut query = Query { conflicts: 0, next_restart: 100, branches: 0, first_learned };
        while !self.contradictory {
            budget.spend(1 + std::mem::take(&mut self.clauses.work));
            if budget.is_spent() {
                return Answer::Unknown;
            }
            let assumption = assumptions.get(self.clauses.level()).copied();
            match (self.settle(assumption.is_none(), budget), assumption) {
                (Err(Failure::OutOfBudget), _) => return Answer::Unknown,
                (Err(Failure::Conflict(conflict)), _) => {
                    self.resolve(conflict, assumptions.len(), &mut query)
                }
                (Ok(()), Some(assumption)) if self.clauses.value(assumption) == Some(false) => {
                    self.core = self.clauses.decisions_behind(!assumption);
                    self.core.push(assumption);
                    break;
                }
                (Ok(()), Some(assumption)) => self.decide(assumption),
                (Ok(()), None) => match self.choose(&query).or_else(|| self.branch(&mut query, budget)) {
                    Some(literal) => self.decide(literal),
                    None => return Answer::Sat(self.model()),
                },
            }
        }
        Answer::Unsat
    }

    /// Propagates and hands new bounds to the simplex, which looks for a point if `thorough`.
    fn settle(&mut self, thorough: bool, budget: &mut Budget) -> Result<(), Failure> {
        self.clauses.propagate().map_err(Failure::Conflict)?;
        while let Some(&literal) = self.clauses.trail.get(self.progress.restricted) {
            if let Gate::AtMost(column, ends) = &self.gates[literal.index()] {
                let (side, end) =
                    if literal.is_positive() { (Side::High, &ends[0]) } else { (Side::Low, &ends[1]) };
                let clash = |other| Failure::Conflict(vec![literal, other]);
                self.simplex.restrict(*column, side, end.clone(), literal).map_err(clash)?;
            }
            self.progress.restricted += 1;
        }
        if thorough { self.simplex.check(budget) } else { Ok(()) }
    }

    fn decide(&mut self, literal: Literal) {
        self.progress.levels.push((self.simplex.mark(), self.progress.justified));
        self.clauses.decide(literal);
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&(mark, justified)) = self.progress.levels.get(level) else { return };
        self.progress.levels.truncate(level);
        self.simplex.undo(mark);
        self.clauses.backtrack(level);
        self.progress.justified = justified;
        self.progress.restricted = self.progress.restricted.min(self.clauses.trail.len());
    }

    fn resolve(&mut self, conflict: Vec<Literal>, assumed: usize, query: &mut Query) {
        let level = conflict.iter().map(|literal| self.clauses.level_of(*literal)).max().unwrap_or(0);
        if level == 0 {
            self.contradictory = true;
            return;
        }
        self.backtrack(level);
        let (clause, mut level) = self.clauses.analyse(conflict);
        query.conflicts += 1;
        if query.conflicts >= query.next_restart {
            query.next_restart += query.next_restart / 2;
            level = level.min(assumed);
        }
        self.backtrack(level);
        self.clauses.learn(clause);
    }

    /// A literal that brings an open disjunction closer to being true.
    fn choose(&mut self, query: &Query) -> Option<Literal> {
        while let Some(&literal) = self.clauses.trail.get(self.progress.justified) {
            if let Gate::And(parts) = &self.gates[literal.index()]
                && !literal.is_positive()
            {
                self.clauses.work += parts.len();
                if let Some(choice) = self.best(parts.iter().map(|part| !*part)) {
                    let mut recent =
                        self.clauses.learned[query.first_learned..].iter().rev().take(RECENT_CLAUSES);
                    return recent
                        .find_map(|at| self.best(self.clauses.clause(*at).iter().copied()))
                        .or(Some(choice));
                }
            }
            self.progress.justified += 1;
        }
        None
    }

    /// The open literal to try first; `None` if one of them is true.
    fn best(&self, options: impl Iterator<Item = Literal> + Clone) -> Option<Literal> {
        if options.clone().any(|option| self.clauses.value(option) == Some(true)) {
            return None;
        }
        let open = options.filter(|option| self.clauses.value(*option).is_none());
        open.min_by_key(|option| (!self.holds_now(*option), u64::MAX - self.clauses.recency(*option)))
    }

    /// Whether the literal is a bound that the simplex's point meets, so that choosing it costs no pivot.
    fn holds_now(&self, literal: Literal) -> bool {
        let Gate::AtMost(column, ends) = &self.gates[literal.index()] else { return false };
        let value = self.simplex.evaluate(&self.simplex.columns[*column].form);
        if literal.is_positive() { value <= ends[0] } else { value >= ends[1] }
    }

    /// A bound that excludes the current point, if that is fractional. The side toward zero comes first.
    fn branch(&mut self, query: &mut Query, budget: &mut Budget) -> Option<Literal> {
        query.branches += 1;
        let form = lattice::branch(&self.simplex, query.branches.is_multiple_of(3), budget)?;
        let floor = self.simplex.evaluate(&form).floor();
        let below = self.nonpositive(&form.offset(&-&floor));
        Some(if floor.is_negative() { !below } else { below })
    }

    fn model(&self) -> Model {
        let delta = self.simplex.small_enough();
        let values = self.simplex.point().into_iter().map(|(var, at)| (var, at.real + at.tiny * &delta));
        let flags = self.flags.iter().filter(|(_, literal)| self.clauses.value(**literal) == Some(true));
        let mut true_literals = self.clauses.trail.clone();
        true_literals.sort_unstable();
        Model { values: values.collect(), true_flags: flags.map(|(flag, _)| *flag).collect(), true_literals }
    }
}
