//! Clauses with two watched literals, and learning from conflicts (Eén and Sörensson, "An Extensible
//! SAT-solver").

use std::mem::take;
use std::ops::Not;

/// A formula known to one [`Solver`](super::Solver), or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Literal(u32);

impl Literal {
    pub const TRUE: Literal = Literal(0);
    pub const FALSE: Literal = Literal(1);

    pub(super) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Literal {
    type Output = Literal;
    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

#[derive(Clone, Default)]
struct Variable {
    value: Option<bool>,
    level: usize,
    reason: Option<usize>,
    /// When it last took part in a conflict.
    recency: u64,
    seen: bool,
}

#[derive(Clone, Default)]
pub(super) struct Clauses {
    /// A forgotten clause is empty.
    clauses: Vec<Vec<Literal>>,
    pub learned: Vec<usize>,
    /// By literal: the clauses to visit when it becomes false, each with another of its literals.
    watches: Vec<Vec<(usize, Literal)>>,
    variables: Vec<Variable>,
    pub trail: Vec<Literal>,
    /// Where each decision stands in the trail.
    decisions: Vec<usize>,
    propagated: usize,
    conflicts: u64,
    pub work: usize,
}

impl Clauses {
    pub fn fresh(&mut self) -> Literal {
        self.variables.push(Variable::default());
        self.watches.extend([Vec::new(), Vec::new()]);
        Literal((self.variables.len() as u32 - 1) << 1)
    }

    pub fn value(&self, literal: Literal) -> Option<bool> {
        self.variables[literal.index()].value.map(|value| value == literal.is_positive())
    }

    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    pub fn level_of(&self, literal: Literal) -> usize {
        self.variables[literal.index()].level
    }

    pub fn recency(&self, literal: Literal) -> u64 {
        self.variables[literal.index()].recency
    }

    pub fn clause(&self, at: usize) -> &[Literal] {
        &self.clauses[at]
    }

    fn assign(&mut self, literal: Literal, reason: Option<usize>) {
        let variable = &mut self.variables[literal.index()];
        (variable.value, variable.level) = (Some(literal.is_positive()), self.decisions.len());
        variable.reason = reason;
        self.trail.push(literal);
    }

    /// Opens a level. The literal is not false.
    pub fn decide(&mut self, literal: Literal) {
        self.decisions.push(self.trail.len());
        if self.value(literal).is_none() {
            self.assign(literal, None);
        }
    }

    pub fn backtrack(&mut self, level: usize) {
        let Some(&keep) = self.decisions.get(level) else { return };
        for literal in self.trail.drain(keep..) {
            self.variables[literal.index()].value = None;
        }
        self.decisions.truncate(level);
        self.propagated = self.propagated.min(keep);
    }

    /// Adds a clause; false if all its literals are. During a search, one of them must be new.
    pub fn add(&mut self, mut clause: Vec<Literal>) -> bool {
        clause.sort_unstable();
        clause.dedup();
        let rank = |literal: &Literal| match self.value(*literal) {
            Some(false) => (1, usize::MAX - self.level_of(*literal)),
            _ => (0, 0),
        };
        clause.sort_by_key(rank);
        let Some(&first) = clause.first().filter(|first| self.value(**first) != Some(false)) else {
            return false;
        };
        let is_unit = clause.get(1).is_none_or(|second| self.value(*second) == Some(false));
        let reason = self.watch(clause);
        if is_unit && self.value(first).is_none() {
            self.assign(first, reason);
        }
        true
    }

    fn watch(&mut self, clause: Vec<Literal>) -> Option<usize> {
        let [first, second, ..] = clause[..] else { return None };
        self.watches[first.0 as usize].push((self.clauses.len(), second));
        self.watches[second.0 as usize].push((self.clauses.len(), first));
        self.clauses.push(clause);
        Some(self.clauses.len() - 1)
    }

    /// Draws all consequences. Fails with true literals that cannot hold together.
    pub fn propagate(&mut self) -> Result<(), Vec<Literal>> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = take(&mut self.watches[(!literal).0 as usize]);
            self.work += 1 + watches.len() / 4;
            let mut conflict = None;
            watches.retain_mut(|(at, other)| {
                conflict.is_some()
                    || self.value(*other) == Some(true)
                    || self.visit(*at, !literal, other, &mut conflict)
            });
            self.watches[(!literal).0 as usize] = watches;
            if let Some(at) = conflict {
                return Err(self.clauses[at].iter().map(|literal| !*literal).collect());
            }
        }
        Ok(())
    }

    /// Whether the clause goes on watching `falsified`.
    fn visit(
        &mut self,
        at: usize,
        falsified: Literal,
        other: &mut Literal,
        conflict: &mut Option<usize>,
    ) -> bool {
        match self.clauses[at].first() {
            None => return false,
            Some(first) if *first == falsified => self.clauses[at].swap(0, 1),
            Some(_) => {}
        }
        *other = self.clauses[at][0];
        if self.value(*other) == Some(true) {
            return true;
        }
        let clause = &self.clauses[at];
        if let Some(next) = (2..clause.len()).find(|&next| self.value(clause[next]) != Some(false)) {
            self.watches[clause[next].0 as usize].push((at, *other));
            self.clauses[at].swap(1, next);
            return false;
        }
        match self.value(*other) {
            None => self.assign(*other, Some(at)),
            _ => *conflict = Some(at),
        }
        true
    }

    /// The clause at the first unique implication point of true literals that cannot hold together, some of
    /// them at the current level; and the level at which it is unit.
    pub fn analyse(&mut self, conflict: Vec<Literal>) -> (Vec<Literal>, usize) {
        self.conflicts += 1;
        let (mut earlier, mut open, mut causes) = (Vec::new(), 0, conflict);
        let mut position = self.trail.len();
        let last = loop {
            self.work += causes.len();
            for cause in causes {
                let variable = &mut self.variables[cause.index()];
                if !variable.seen && variable.level > 0 {
                    (variable.seen, variable.recency) = (true, self.conflicts);
                    if variable.level == self.decisions.len() { open += 1 } else { earlier.push(cause) }
                }
            }
            let is_seen = |literal: &Literal| self.variables[literal.index()].seen;
            position = self.trail[..position].iter().rposition(is_seen).expect("a cause is still open");
            let literal = self.trail[position];
            self.variables[literal.index()].seen = false;
            open -= 1;
            if open == 0 {
                break literal;
            }
            causes = self.causes(literal).expect("only a level's first literal is a decision");
        };
        let is_covered = |cause: &Literal| self.variables[cause.index()].seen || self.level_of(*cause) == 0;
        let is_needed =
            |literal: &&Literal| self.causes(**literal).is_none_or(|all| !all.iter().all(is_covered));
        let mut clause: Vec<Literal> = earlier.iter().filter(is_needed).map(|literal| !*literal).collect();
        for literal in earlier {
            self.variables[literal.index()].seen = false;
        }
        let level = clause.iter().map(|literal| self.level_of(*literal)).max().unwrap_or(0);
        clause.push(!last);
        (clause, level)
    }

    fn causes(&self, literal: Literal) -> Option<Vec<Literal>> {
        let clause = &self.clauses[self.variables[literal.index()].reason?];
        Some(clause.iter().filter(|other| **other != literal).map(|other| !*other).collect())
    }

    pub fn learn(&mut self, clause: Vec<Literal>) {
        if clause.len() > 2 {
            self.learned.push(self.clauses.len());
        }
        self.add(clause);
    }

    /// The decisions from which a true literal follows.
    pub fn decisions_behind(&mut self, literal: Literal) -> Vec<Literal> {
        let (mut decisions, mut visited, mut pending) = (Vec::new(), Vec::new(), vec![literal]);
        while let Some(literal) = pending.pop() {
            if self.level_of(literal) > 0
                && !std::mem::replace(&mut self.variables[literal.index()].seen, true)
            {
                visited.push(literal);
                match self.causes(literal) {
                    Some(causes) => pending.extend(causes),
                    None => decisions.push(literal),
                }
            }
        }
        for literal in visited {
            self.variables[literal.index()].seen = false;
        }
        decisions
    }

    /// Forgets the longer half of the learned clauses, once there are many. Called with no decision made.
    pub fn tidy(&mut self) {
        if self.learned.len() > 4000 {
            self.learned.sort_by_key(|at| self.clauses[*at].len());
            for at in self.learned.split_off(2000) {
                self.clauses[at] = Vec::new();
            }
        }
    }
}
