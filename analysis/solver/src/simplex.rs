//! The simplex method over bounded variables (Dutertre and de Moura, "A Fast Linear-Arithmetic Solver for
//! DPLL(T)").
//!
//! A form without bounds is dropped from the tableau when a pivot would have to rewrite it, and is put back
//! when it gets a bound. So the forms of earlier queries cost nothing.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

use rustc_hash::FxHashMap;

use super::delta::Delta;
use super::{Budget, Literal};
use holds_numbers::{Linear, Num, Var};

/// Sorted by column.
type Row = Vec<(usize, Num)>;

/// After this many pivots in one check, Bland's rule takes over, which cannot cycle.
const FREE_PIVOTS: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Side {
    Low,
    High,
}

#[derive(Clone, Debug)]
pub(super) struct Limit {
    pub value: Delta,
    reason: Literal,
}

#[derive(Clone, Debug)]
enum Place {
    Nonbasic,
    Basic(Row),
    /// Out of the tableau; its value is not kept up.
    Dormant,
}

/// A variable, or a form over variables.
#[derive(Clone, Debug)]
pub(super) struct Column {
    pub form: Linear,
    pub value: Delta,
    limits: [Option<Limit>; 2],
    place: Place,
    /// The basic columns whose rows mention this one, with stale and repeated entries.
    users: Vec<usize>,
}

pub(super) enum Failure {
    /// The reasons of bounds that cannot hold together.
    Conflict(Vec<Literal>),
    OutOfBudget,
}

#[derive(Clone, Default, Debug)]
pub(super) struct Simplex {
    pub columns: Vec<Column>,
    by_form: FxHashMap<Linear, usize>,
    /// Every basic column that is outside its bounds is here.
    suspects: BTreeSet<usize>,
    /// The bounds that were replaced.
    trail: Vec<(usize, Side, Option<Limit>)>,
    /// Stays in the tableau without bounds.
    objective: Option<usize>,
    work: usize,
}

impl Side {
    pub fn opposite(self) -> Side {
        if self == Side::Low { Side::High } else { Side::Low }
    }

    /// The side toward which a term's variable moves when the term moves toward `self`.
    pub fn through(self, factor: &Num) -> Side {
        if factor.is_positive() { self } else { self.opposite() }
    }

    /// Whether `value` lies past `limit` on this side.
    pub fn exceeds(self, value: &Delta, limit: &Delta) -> bool {
        if self == Side::Low { value < limit } else { value > limit }
    }
}

impl Column {
    pub fn limit(&self, side: Side) -> Option<&Limit> {
        self.limits[side as usize].as_ref()
    }

    pub fn is_at(&self, side: Side) -> bool {
        self.limit(side).is_some_and(|limit| limit.value == self.value)
    }

    pub fn row(&self) -> Option<&[(usize, Num)]> {
        match &self.place {
            Place::Basic(row) => Some(row),
            _ => None,
        }
    }

    pub fn coefficient(&self, column: usize) -> Option<&Num> {
        let row = self.row()?;
        row.binary_search_by_key(&column, |(own, _)| *own).ok().map(|at| &row[at].1)
    }

    fn is_free(&self) -> bool {
        self.limits.iter().all(Option::is_none)
    }

    fn violation(&self) -> Option<(Side, &Limit)> {
        [Side::Low, Side::High].into_iter().find_map(|side| {
            self.limit(side)
                .filter(|limit| side.exceeds(&self.value, &limit.value))
                .map(|limit| (side, limit))
        })
    }
}

impl Simplex {
    /// The column `c` and the factor `k` with `form == k * c + form.constant()`. The form has a variable.
    pub fn column(&mut self, form: &Linear) -> (usize, Num) {
        let factor = form.content() * Num::int(form.terms()[0].1.signum());
        let mut key = form.with_constant(Num::ZERO);
        if !factor.is_one() {
            key = key.scaled(&(Num::ONE / &factor));
        }
        if let Some(&known) = self.by_form.get(&key) {
            return (known, factor);
        }
        let place = if key.as_var().is_some() { Place::Nonbasic } else { Place::Dormant };
        self.by_form.insert(key.clone(), self.columns.len());
        let limits = [None, None];
        self.columns.push(Column { form: key, value: Delta::default(), limits, place, users: Vec::new() });
        (self.columns.len() - 1, factor)
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (column, side, old) in self.trail.drain(mark..).rev() {
            self.columns[column].limits[side as usize] = old;
        }
    }

    /// Fails with the reason of the opposite bound, if that one is in the way.
    pub fn restrict(&mut self, at: usize, side: Side, value: Delta, reason: Literal) -> Result<(), Literal> {
        let column = &self.columns[at];
        if column.limit(side).is_some_and(|old| !side.exceeds(&old.value, &value)) {
            return Ok(());
        }
        if let Some(other) = column.limit(side.opposite()).filter(|other| side.exceeds(&other.value, &value))
        {
            return Err(other.reason);
        }
        self.wake(at);
        if side.exceeds(&self.columns[at].value, &value) {
            match self.columns[at].place {
                Place::Nonbasic => self.shift(at, &value.minus(&self.columns[at].value)),
                _ => _ = self.suspects.insert(at),
            }
        }
        let old = self.columns[at].limits[side as usize].replace(Limit { value, reason });
        self.trail.push((at, side, old));
        Ok(())
    }

    pub fn set_objective(&mut self, at: usize) {
        self.objective = Some(at);
        self.wake(at);
    }

    fn wake(&mut self, at: usize) {
        if !matches!(self.columns[at].place, Place::Dormant) {
            return;
        }
        let (mut row, mut value) = (Row::new(), Delta::default());
        for (var, factor) in self.columns[at].form.clone().terms() {
            let (part, _) = self.column(&(*var).into());
            let column = &self.columns[part];
            value.add_scaled(&column.value, factor);
            row = add_rows(row, column.row().unwrap_or(&[(part, Num::ONE)]), factor, |_| {});
            self.work += row.len();
        }
        for (part, _) in &row {
            self.add_user(*part, at);
        }
        self.columns[at].value = value;
        self.columns[at].place = Place::Basic(row);
    }

    fn add_user(&mut self, at: usize, user: usize) {
        let crowded = 2 * self.columns.len();
        let users = &mut self.columns[at].users;
        if users.len() > crowded {
            users.sort_unstable();
            users.dedup();
        }
        users.push(user);
    }

    /// The basic columns that depend on `at`. Those that nothing needs leave the tableau.
    pub fn users(&mut self, at: usize) -> Vec<usize> {
        let mut users = take(&mut self.columns[at].users);
        self.work += users.len();
        users.sort_unstable();
        users.dedup();
        users.retain(|&user| {
            let column = &mut self.columns[user];
            if column.coefficient(at).is_none() {
                return false;
            }
            let needed = !column.is_free() || column.form.terms().len() == 1 || self.objective == Some(user);
            if !needed {
                column.place = Place::Dormant;
            }
            needed
        });
        self.columns[at].users.clone_from(&users);
        users
    }

    /// Moves a nonbasic column.
    pub fn shift(&mut self, at: usize, by: &Delta) {
        self.columns[at].value.add_scaled(by, &Num::ONE);
        for user in self.users(at) {
            let column = &mut self.columns[user];
            let factor = column.coefficient(at).expect("a user mentions the column").clone();
            column.value.add_scaled(by, &factor);
            if column.violation().is_some() {
                self.suspects.insert(user);
            }
        }
    }

    pub fn pivot(&mut self, leaving: usize, entering: usize) {
        let Place::Basic(mut row) = std::mem::replace(&mut self.columns[leaving].place, Place::Nonbasic)
        else {
            unreachable!("only a basic column leaves");
        };
        let (_, pivot) = row.remove(row.partition_point(|(own, _)| *own < entering));
        row.insert(row.partition_point(|(own, _)| *own < leaving), (leaving, Num::int(-1)));
        let scale = Num::int(-1) / pivot;
        let mut weight = 0;
        for (part, factor) in &mut row {
            *factor = &*factor * &scale;
            weight += if factor.bits() < 60 { 1 } else { factor.bits() as usize / 2 };
            self.add_user(*part, entering);
        }
        for user in self.users(entering) {
            let Place::Basic(old) = &mut self.columns[user].place else { continue };
            let mut old = take(old);
            let (_, factor) = old.remove(old.partition_point(|(own, _)| *own < entering));
            self.work += weight + old.len() / 2;
            let new = add_rows(old, &row, &factor, |part| self.add_user(part, user));
            self.columns[user].place = Place::Basic(new);
        }
        self.work += weight + 8;
        self.columns[entering].users.clear();
        self.columns[entering].place = Place::Basic(row);
        self.suspects.insert(entering);
    }

    pub fn charge(&mut self, budget: &mut Budget) {
        budget.spend(take(&mut self.work));
    }

    /// Finds values within all bounds.
    pub fn check(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        let mut pivots = 0;
        while let Some(&at) = self.suspects.first() {
            let column = &self.columns[at];
            let (Some(row), Some((side, limit))) = (column.row(), column.violation()) else {
                self.suspects.pop_first();
                continue;
            };
            if budget.is_spent() {
                return Err(Failure::OutOfBudget);
            }
            let toward = side.opposite();
            let mut movable = row.iter().filter(|(part, by)| !self.columns[*part].is_at(toward.through(by)));
            let cost = |(part, factor): &&(usize, Num)| {
                let column = &self.columns[*part];
                (column.limit(toward.through(factor)).is_some(), factor.bits(), column.users.len())
            };
            let chosen = if pivots < FREE_PIVOTS { movable.min_by_key(cost) } else { movable.next() };
            let Some((entering, factor)) = chosen else {
                let blockers =
                    row.iter().filter_map(|(part, by)| self.columns[*part].limit(toward.through(by)));
                return Err(Failure::Conflict(blockers.chain([limit]).map(|limit| limit.reason).collect()));
            };
            let (entering, step) = (*entering, limit.value.minus(&column.value).over(factor));
            self.shift(entering, &step);
            self.pivot(at, entering);
            self.charge(budget);
            pivots += 1;
        }
        self.charge(budget);
        Ok(())
    }

    /// The columns that have a bound, each once.
    pub fn bounded(&self) -> Vec<&Column> {
        let mut indices: Vec<usize> = self.trail.iter().map(|(at, ..)| *at).collect();
        indices.sort_unstable();
        indices.dedup();
        indices.into_iter().map(|at| &self.columns[at]).collect()
    }

    pub fn evaluate(&self, form: &Linear) -> Delta {
        let mut sum = Delta::new(form.constant().clone(), 0);
        for (var, factor) in form.terms() {
            if let Some(&at) = self.by_form.get(&Linear::from(*var)) {
                sum.add_scaled(&self.columns[at].value, factor);
            }
        }
        sum
    }

    /// The values of the variables that some bound constrains.
    pub fn point(&self) -> BTreeMap<Var, Delta> {
        let vars: BTreeSet<Var> = self.bounded().into_iter().flat_map(|column| column.form.vars()).collect();
        vars.into_iter().map(|var| (var, self.evaluate(&var.into()))).collect()
    }

    /// A value for δ under which all bounds still hold.
    pub fn small_enough(&self) -> Num {
        let mut steps = Num::ONE;
        for column in self.bounded() {
            for limit in column.limits.iter().flatten() {
                let gap = column.value.minus(&limit.value);
                if gap.real.signum() * gap.tiny.signum() < 0 {
                    steps = steps.max((-gap.tiny / gap.real).ceil());
                }
            }
        }
        Num::ONE / steps
    }
}

/// `row + factor * other`; `appears` is told of each column that is new to the row.
fn add_rows(row: Row, other: &[(usize, Num)], factor: &Num, mut appears: impl FnMut(usize)) -> Row {
    let mut sum = Row::with_capacity(row.len() + other.len());
    let mut own = row.into_iter().peekable();
    for (column, value) in other {
        let mut value = value * factor;
        loop {
            match own.peek().map_or(Ordering::Greater, |(next, _)| next.cmp(column)) {
                Ordering::Less => sum.extend(own.next()),
                Ordering::Equal => break value += &own.next().expect("it was just seen").1,
                Ordering::Greater => break appears(*column),
            }
        }
        if !value.is_zero() {
            sum.push((*column, value));
        }
    }
    sum.extend(own);
    sum
}
