//! The incremental solver's store of formulas: bounds and conjunctions, each with a literal.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use super::delta::Delta;
use super::search::Progress;
use super::simplex::Simplex;
use super::{Formula, Literal};
use holds_numbers::var_ranges;
use holds_numbers::{Constraint, Linear, Num, Relation, Var};

pub(super) fn is_own(var: Var) -> bool {
    var.index() >= var_ranges::SOLVER as usize
}

/// What a positive literal says.
#[derive(Clone)]
pub(super) enum Gate {
    Free,
    /// The column is at most the first value; otherwise it is at least the second.
    AtMost(usize, Box<[Delta; 2]>),
    And(Vec<Literal>),
}

/// Answers many questions about formulas that share parts, and keeps what it learns.
///
/// Naming a formula asserts nothing, and a query pays only for the formulas that it depends on.
#[derive(Clone)]
pub struct Solver {
    pub(super) clauses: Clauses,
    pub(super) simplex: Simplex,
    pub(super) gates: Vec<Gate>,
    pub(super) flags: BTreeMap<u32, Literal>,
    pub(super) progress: Progress,
    pub(super) core: Vec<Literal>,
    pub(super) contradictory: bool,
    bounds: BTreeMap<(usize, Delta), Literal>,
    conjunctions: FxHashMap<Vec<Literal>, Literal>,
    /// For a form and a modulus, the least remainder.
    remainders: FxHashMap<(Linear, Num), Linear>,
    in_use: FxHashMap<Var, Literal>,
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

impl Solver {
    pub fn new() -> Solver {
        let mut solver = Solver {
            clauses: Clauses::default(),
            simplex: Simplex::default(),
            gates: Vec::new(),
            flags: BTreeMap::new(),
            progress: Progress::default(),
            core: Vec::new(),
            contradictory: false,
            bounds: BTreeMap::new(),
            conjunctions: FxHashMap::default(),
            remainders: FxHashMap::default(),
            in_use: FxHashMap::default(),
        };
        let truth = solver.fresh();
        solver.assert(truth);
        solver
    }

    /// A new boolean variable.
    pub fn fresh(&mut self) -> Literal {
        self.gate(Gate::Free)
    }

    fn gate(&mut self, gate: Gate) -> Literal {
        self.gates.push(gate);
        self.clauses.fresh()
    }

    fn add(&mut self, clause: Vec<Literal>) {
        self.contradictory |= !self.clauses.add(clause);
    }

    /// Makes the literal hold in every later query.
    pub fn assert(&mut self, literal: Literal) {
        self.add(vec![literal]);
    }

    /// Makes `consequence` hold in every later query in which the search makes `premise` true.
    pub fn assert_when(&mut self, premise: Literal, consequence: Literal) {
        self.add(vec![!premise, consequence]);
    }

    /// A literal that becomes true as soon as a query depends on the variable. With [`Solver::assert_when`],
    /// it gives a definition that costs other queries nothing. Ask for it before an atom mentions the variable.
    pub fn in_use(&mut self, var: Var) -> Literal {
        if let Some(&known) = self.in_use.get(&var) {
            return known;
        }
        let literal = self.fresh();
        self.in_use.insert(var, literal);
        literal
    }

    pub fn literal(&mut self, formula: &Formula) -> Literal {
        match formula {
            Formula::Atom(constraint) => self.atom(constraint),
            Formula::Flag(flag) => {
                let literal = self.flags.get(flag).copied().unwrap_or_else(|| self.fresh());
                self.flags.insert(*flag, literal);
                literal
            }
            Formula::Not(inner) => !self.literal(inner),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts: Vec<Literal> = parts.iter().map(|part| self.literal(part)).collect();
                if matches!(formula, Formula::And(_)) { self.and(parts) } else { self.or(parts) }
            }
        }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        let mut parts: Vec<Literal> = parts.into_iter().filter(|part| *part != Literal::TRUE).collect();
        parts.sort_unstable();
        parts.dedup();
        if parts.first() == Some(&Literal::FALSE) || parts.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Literal::FALSE;
        }
        if parts.len() < 2 {
            return parts.pop().unwrap_or(Literal::TRUE);
        }
        if let Some(&known) = self.conjunctions.get(&parts) {
            return known;
        }
        let whole = self.gate(Gate::And(parts.clone()));
        self.add(parts.iter().map(|part| !*part).chain([whole]).collect());
        for part in &parts {
            self.assert_when(whole, *part);
        }
        self.conjunctions.insert(parts, whole);
        whole
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        !self.and(parts.into_iter().map(|part| !part))
    }

    pub fn atom(&mut self, constraint: &Constraint) -> Literal {
        if let Some(truth) = constraint.as_truth() {
            return if truth { Literal::TRUE } else { Literal::FALSE };
        }
        let form = constraint.form();
        match constraint.relation() {
            Relation::Le => self.nonpositive(form),
            Relation::Lt => !self.nonpositive(&-form),
            Relation::Eq | Relation::Ne => {
                let halves = [self.nonpositive(form), self.nonpositive(&-form)];
                let equal = self.and(halves);
                if *constraint.relation() == Relation::Eq { equal } else { !equal }
            }
            Relation::Multiple(modulus) => {
                let rest = self.remainder(&form.with_constant(Num::ZERO), modulus);
                self.atom(&Constraint::equal(&rest, &(-form.constant()).modulo(modulus).into()))
            }
        }
    }

    fn remainder(&mut self, form: &Linear, modulus: &Num) -> Linear {
        let key = (form.clone(), modulus.clone());
        if let Some(known) = self.remainders.get(&key) {
            return known.clone();
        }
        let quotient = Var::integer(var_ranges::SOLVER + self.remainders.len() as u32);
        let in_use = self.in_use(quotient);
        let rest = form - &Linear::from(quotient).scaled(modulus);
        for limit in [Constraint::le(&0.into(), &rest), Constraint::lt(&rest, &modulus.clone().into())] {
            let limit = self.atom(&limit);
            self.assert_when(in_use, limit);
        }
        self.remainders.insert(key, rest.clone());
        rest
    }

    /// `form <= 0`, for a form with a variable.
    pub(super) fn nonpositive(&mut self, form: &Linear) -> Literal {
        let (column, factor) = self.simplex.column(form);
        let value = -form.constant() / &factor;
        let ends = match (form.vars().all(Var::is_integer), factor.is_positive()) {
            (true, true) => [Delta::new(value.floor(), 0), Delta::new(value.floor() + Num::ONE, 0)],
            (true, false) => [Delta::new(value.ceil() - Num::ONE, 0), Delta::new(value.ceil(), 0)],
            (false, true) => [Delta::new(value.clone(), 0), Delta::new(value, 1)],
            (false, false) => [Delta::new(value.clone(), -1), Delta::new(value, 0)],
        };
        let at_most = self.at_most(column, ends);
        if factor.is_positive() { at_most } else { !at_most }
    }

    fn at_most(&mut self, column: usize, ends: [Delta; 2]) -> Literal {
        let key = (column, ends[0].clone());
        if let Some(&known) = self.bounds.get(&key) {
            return known;
        }
        let literal = self.gate(Gate::AtMost(column, Box::new(ends)));
        let neighbour = |entry: Option<(&(usize, Delta), &Literal)>| {
            entry.filter(|((own, _), _)| *own == column).map(|(_, literal)| *literal)
        };
        let below = neighbour(self.bounds.range(..&key).next_back());
        let above = neighbour(self.bounds.range(&key..).next());
        self.bounds.insert(key, literal);
        if let Some(below) = below {
            self.assert_when(below, literal);
        }
        if let Some(above) = above {
            self.assert_when(literal, above);
        }
        let vars = self.simplex.columns[column].form.vars();
        for in_use in vars.filter_map(|var| self.in_use.get(&var).copied()).collect::<Vec<_>>() {
            self.assert_when(literal, in_use);
            self.assert_when(!literal, in_use);
        }
        literal
    }
}
