//! Affine subspaces in sparse reduced row echelon form (Karr, "Affine relationships among variables of a
//! program", 1976).

use std::sync::Arc;

use super::bottom::Empty;
use super::lattice;
use crate::{Constraint, Interval, Linear, Num, Relation, Stride, Var};

/// An equality with a larger number in it is dropped.
const MAX_BITS: u64 = 512;

/// `pivot == value`, where `value` mentions only free variables of lower rank.
#[derive(Clone, PartialEq, Debug)]
pub(super) struct Row {
    pub pivot: Var,
    pub value: Linear,
}

impl Row {
    /// The form that is zero where the row holds.
    pub fn form(&self) -> Linear {
        let mut form = self.value.clone();
        form.add_term(self.pivot, &Num::int(-1));
        form
    }
}

/// Reals rank above integers, so that an integer is defined by integers alone.
pub(super) fn rank(var: Var) -> (bool, Var) {
    (!var.is_integer(), var)
}

/// The variable of highest rank.
pub(super) fn leading(form: &Linear) -> Option<Var> {
    form.vars().max_by_key(|var| rank(*var))
}

/// The value of `var` where `form`, which mentions it, is zero.
pub(super) fn solved_for(form: &Linear, var: Var) -> Linear {
    form.without(var).scaled(&(Num::int(-1) / form.coefficient(var)))
}

/// The old value of `var` in terms of the new one, after `var = value`, which mentions it.
pub(super) fn inverse(var: Var, value: &Linear) -> Linear {
    (&Linear::from(var) - &value.without(var)).scaled(&(Num::ONE / value.coefficient(var)))
}

pub(super) fn is_oversized(form: &Linear) -> bool {
    form.constant().bits() > MAX_BITS || form.terms().iter().any(|(_, factor)| factor.bits() > MAX_BITS)
}

/// A subspace that is not empty. Equal subspaces have equal rows.
#[derive(Clone, PartialEq, Debug, Default)]
pub(super) struct Subspace {
    /// Sorted by the rank of the pivot.
    rows: Vec<Arc<Row>>,
}

impl Subspace {
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &Row> {
        self.rows.iter().map(|row| &**row)
    }

    fn position(&self, pivot: Var) -> Result<usize, usize> {
        self.rows.binary_search_by_key(&rank(pivot), |row| rank(row.pivot))
    }

    /// The value of a pivot; `None` for a free variable.
    pub fn definition(&self, var: Var) -> Option<&Linear> {
        self.position(var).ok().map(|at| &self.rows[at].value)
    }

    fn has(&self, row: &Arc<Row>) -> bool {
        self.position(row.pivot).is_ok_and(|at| Arc::ptr_eq(&self.rows[at], row) || self.rows[at] == *row)
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.rows().flat_map(|row| row.value.vars().chain([row.pivot]))
    }

    /// The form over free variables that equals `form` on the subspace.
    pub fn reduce(&self, form: &Linear) -> Linear {
        let mut reduced = Linear::from(form.constant().clone());
        for (var, factor) in form.terms() {
            match self.definition(*var) {
                Some(value) => reduced.add_scaled(value, factor),
                None => reduced.add_term(*var, factor),
            }
        }
        reduced
    }

    pub fn range(&self, form: &Linear) -> Interval {
        self.reduce(form).as_constant().cloned().map_or(Interval::ALL, Interval::point)
    }

    /// Intersects with `form == 0`.
    pub fn add(&mut self, form: &Linear) -> Result<(), Empty> {
        let form = self.reduce(form);
        let Some(pivot) = leading(&form) else {
            return if form.constant().is_zero() { Ok(()) } else { Err(Empty) };
        };
        let value = solved_for(&form, pivot);
        if !is_oversized(&value) {
            self.substitute(pivot, &value);
            let (Ok(at) | Err(at)) = self.position(pivot);
            self.rows.insert(at, Arc::new(Row { pivot, value }));
        }
        Ok(())
    }

    fn substitute(&mut self, var: Var, value: &Linear) {
        for row in self.rows.iter_mut().filter(|row| row.value.mentions(var)) {
            *row = Arc::new(Row { pivot: row.pivot, value: row.value.substitute(var, value) });
        }
    }

    /// Projects `var` away. If it was free and the remaining variables determine it, returns its value.
    pub fn forget(&mut self, var: Var) -> Option<Linear> {
        if let Ok(at) = self.position(var) {
            self.rows.remove(at);
            return None;
        }
        // Giving up the lowest pivot leaves every other row in echelon form.
        let at = self.rows.iter().position(|row| row.value.mentions(var))?;
        let value = solved_for(&self.rows.remove(at).form(), var);
        self.substitute(var, &value);
        Some(value)
    }

    pub fn assign(&mut self, var: Var, value: &Linear) -> Result<(), Empty> {
        let value = self.reduce(value);
        if !value.mentions(var) {
            self.forget(var);
            return self.add(&(&value - &var.into()));
        }
        let old = inverse(var, &value);
        let changed: Vec<_> = self.rows.extract_if(.., |row| row.value.mentions(var)).collect();
        changed.iter().try_for_each(|row| self.add(&row.form().substitute(var, &old)))
    }

    pub fn is_subset(&self, other: &Subspace) -> bool {
        self.rows.len() >= other.rows.len()
            && other.rows.iter().all(|row| self.has(row) || self.reduce(&row.form()) == Linear::default())
    }

    /// The affine hull: the combinations of our rows that vanish on `other`, found by eliminating what is
    /// left of each row there. Going up by rank keeps the echelon form.
    pub fn join(&self, other: &Subspace) -> Subspace {
        let mut rows = Vec::with_capacity(self.rows.len());
        let mut broken: Vec<(Linear, Linear)> = Vec::new();
        for row in &self.rows {
            if other.has(row) {
                rows.push(row.clone());
                continue;
            }
            let mut form = row.form();
            let mut residue = other.reduce(&form);
            for (earlier, its_residue) in &broken {
                let factor = match its_residue.terms().last() {
                    Some((var, factor)) => -residue.coefficient(*var) / factor,
                    None => -residue.constant() / its_residue.constant(),
                };
                if !factor.is_zero() {
                    form.add_scaled(earlier, &factor);
                    residue.add_scaled(its_residue, &factor);
                }
            }
            if residue == Linear::default() {
                rows.push(Arc::new(Row { pivot: row.pivot, value: form.without(row.pivot) }));
            } else {
                broken.push((form, residue));
            }
        }
        Subspace { rows }
    }

    /// The definitions of integers that are not whole at every value of the free variables.
    pub fn fractional(&self) -> Vec<Linear> {
        let rows = self.rows().filter(|row| row.pivot.is_integer() && !row.value.is_integral());
        rows.map(|row| row.value.clone()).collect()
    }

    /// Fails if no point gives every integer variable a whole value.
    pub fn check_integers(&self) -> Result<(), Empty> {
        let fractional = self.fractional();
        let solvable =
            fractional.is_empty() || lattice::stride_where(&Linear::default(), fractional).is_some();
        if solvable { Ok(()) } else { Err(Empty) }
    }

    /// The values of a reduced form, at the points whose integer variables are whole.
    pub fn stride(&self, reduced: &Linear) -> Option<Stride> {
        let plain = reduced.stride()?;
        let fractional = self.fractional();
        if fractional.is_empty() { Some(plain) } else { lattice::stride_where(reduced, fractional) }
    }

    pub fn constraints(&self) -> impl Iterator<Item = Constraint> + '_ {
        self.rows().map(|row| Constraint::new(row.form(), Relation::Eq))
    }
}
