//! Grids: systems of linear congruences (Granger, "Static analysis of linear congruence equalities among
//! variables of a program", 1991; Bagnara et al., "Grids: a domain for analyzing the distribution of numerical
//! values", 2007).
//!
//! A congruence is kept as a form whose value is an integer. Those forms make a module, which is held in
//! Hermite normal form, and the join is the intersection of two modules.

use std::collections::BTreeSet;

use super::bottom::{Empty, merge, update};
use super::subspace::{Subspace, inverse, is_oversized, leading, rank};
use crate::{Constraint, Domain, Interval, Linear, Num, Relation, Stride, Thresholds, Var};

/// A form under elimination, with a second one that undergoes the same steps.
struct Pair {
    form: Linear,
    shadow: Linear,
}

impl Pair {
    fn plain(form: Linear) -> Pair {
        Pair { form, shadow: Linear::default() }
    }

    fn add_scaled(&mut self, other: &Pair, factor: &Num) {
        self.form.add_scaled(&other.form, factor);
        self.shadow.add_scaled(&other.shadow, factor);
    }
}

/// Euclid's algorithm on one column: removes the one pair in which the column is not left zero.
fn eliminate(pairs: &mut Vec<Pair>, column: impl Fn(&Linear) -> Num) -> Option<Pair> {
    let mut touched =
        pairs.extract_if(.., |pair| !column(&pair.form).is_zero()).collect::<Vec<_>>().into_iter();
    let mut pivot = touched.next()?;
    for mut other in touched {
        while !column(&other.form).is_zero() {
            pivot.add_scaled(&other, &-(column(&pivot.form) / column(&other.form)).floor());
            std::mem::swap(&mut pivot, &mut other);
        }
        pairs.push(other);
    }
    Some(pivot)
}

fn by_falling_rank(vars: impl Iterator<Item = Var>) -> Vec<Var> {
    vars.map(rank).collect::<BTreeSet<_>>().into_iter().rev().map(|(_, var)| var).collect()
}

#[derive(Clone, PartialEq, Debug, Default)]
struct Congruences {
    space: Subspace,
    /// Over free variables, by rising rank of the leading one. That an integer variable is whole goes unsaid.
    whole: Vec<Linear>,
}

impl Congruences {
    fn normalise(&mut self) -> Result<(), Empty> {
        let mut forms = self.space.fractional();
        forms.extend(self.whole.drain(..).map(|form| self.space.reduce(&form)));
        forms.retain(|form| !form.is_integral() && !is_oversized(form));
        let vars = by_falling_rank(forms.iter().flat_map(Linear::vars));
        let units = vars.iter().filter(|var| var.is_integer()).map(|var| Linear::from(*var));
        let mut pairs: Vec<_> = units.chain(forms).map(Pair::plain).collect();
        let mut echelon = Vec::new();
        for &var in &vars {
            if let Some(Pair { form, .. }) = eliminate(&mut pairs, |form| form.coefficient(var)) {
                echelon.push((var, form.scaled(&form.coefficient(var).signum().into())));
            }
        }
        if pairs.iter().any(|pair| !pair.form.constant().is_integer()) {
            return Err(Empty);
        }
        for at in (0..echelon.len()).rev() {
            let mut form = echelon[at].1.clone();
            for (var, lower) in &echelon[at + 1..] {
                form.add_scaled(lower, &-(form.coefficient(*var) / lower.coefficient(*var)).floor());
            }
            echelon[at].1 = form.with_constant(form.constant().modulo(&Num::ONE));
        }
        self.whole =
            echelon.into_iter().rev().map(|(_, form)| form).filter(|form| !form.is_integral()).collect();
        Ok(())
    }

    /// Writes the form as a sum of multiples of whole forms.
    fn stride(&self, form: &Linear) -> Option<Stride> {
        let (mut rest, mut modulus) = (self.space.reduce(form), Num::ZERO);
        while let Some(var) = leading(&rest) {
            let unit = var.is_integer().then(|| Linear::from(var));
            let row = self.whole.iter().find(|row| leading(row) == Some(var)).or(unit.as_ref())?;
            let factor = rest.coefficient(var) / row.coefficient(var);
            modulus = modulus.gcd(&factor);
            rest.add_scaled(row, &-factor);
        }
        Some(Stride::new(modulus, rest.constant().clone()))
    }

    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        let form = self.space.reduce(constraint.form());
        match (constraint.relation(), form.as_constant()) {
            (relation, Some(value)) => return if relation.holds(value) { Ok(()) } else { Err(Empty) },
            (Relation::Eq, _) => self.space.add(&form)?,
            (Relation::Multiple(modulus), _) => self.whole.push(form.scaled(&(Num::ONE / modulus))),
            _ => return Ok(()),
        }
        self.normalise()
    }

    /// Replaces `var` in the congruences, among which is that it was whole.
    fn substitute(&mut self, var: Var, value: &Linear) {
        self.whole.iter_mut().for_each(|form| *form = form.substitute(var, value));
        self.whole.extend(var.is_integer().then(|| value.clone()));
    }

    fn forget(&mut self, var: Var) -> Result<(), Empty> {
        if let Some(value) = self.space.forget(var) {
            self.substitute(var, &value);
        } else if self.whole.iter().any(|form| form.mentions(var)) {
            let unit = var.is_integer().then(|| Linear::from(var));
            let mut pairs = self.whole.drain(..).chain(unit).map(Pair::plain).collect();
            eliminate(&mut pairs, |form| form.coefficient(var));
            self.whole = pairs.into_iter().map(|pair| pair.form).collect();
        } else {
            return Ok(());
        }
        self.normalise()
    }

    fn assign(&mut self, var: Var, value: &Linear) -> Result<(), Empty> {
        let value = self.space.reduce(value);
        if value.mentions(var) {
            self.substitute(var, &inverse(var, &value));
        } else {
            self.forget(var)?;
        }
        self.space.assign(var, &value)?;
        self.normalise()
    }

    /// Forms that generate the whole ones over `vars`, up to the equalities.
    fn generators(&self, vars: &[Var]) -> impl Iterator<Item = Linear> {
        let units = vars.iter().filter(|var| var.is_integer() && self.space.definition(**var).is_none());
        units.map(|var| Linear::from(*var)).chain([Linear::from(1)]).chain(self.whole.iter().cloned())
    }

    /// Zassenhaus's method: each of our forms is the shadow of what is left of it on `other`, and the
    /// combinations of which nothing is left belong to both. Equalities take rational factors.
    fn join(&self, other: &Congruences) -> Congruences {
        let space = self.space.join(&other.space);
        let sides = [self, other];
        let lost = sides
            .iter()
            .flat_map(|side| side.space.rows())
            .filter(|row| space.definition(row.pivot).is_none());
        let forms: Vec<_> =
            lost.map(|row| row.form()).chain(self.whole.clone()).chain(other.whole.clone()).collect();
        let vars = by_falling_rank(forms.iter().flat_map(Linear::vars));
        let ours = |shadow: Linear| Pair { form: other.space.reduce(&shadow), shadow };
        let lost = self.space.rows().filter(|row| space.definition(row.pivot).is_none());
        let mut equalities: Vec<_> = lost.map(|row| ours(row.form())).collect();
        let mut pairs: Vec<_> =
            self.generators(&vars).map(ours).chain(other.generators(&vars).map(Pair::plain)).collect();
        let columns = by_falling_rank(equalities.iter().chain(&pairs).flat_map(|pair| pair.form.vars()));
        for var in columns.into_iter().map(Some).chain([None]) {
            let column =
                |form: &Linear| var.map_or_else(|| form.constant().clone(), |var| form.coefficient(var));
            let Some(at) = equalities.iter().position(|pair| !column(&pair.form).is_zero()) else {
                eliminate(&mut pairs, column);
                continue;
            };
            let pivot = equalities.remove(at);
            for pair in equalities.iter_mut().chain(&mut pairs).filter(|pair| !column(&pair.form).is_zero()) {
                pair.add_scaled(&pivot, &(-column(&pair.form) / column(&pivot.form)));
            }
        }
        let mut joined = Congruences { space, whole: pairs.into_iter().map(|pair| pair.shadow).collect() };
        joined.normalise().expect("the join has the points of its operands");
        joined
    }

    /// A modulus of integers can be divided only so often, but one of reals for ever.
    fn widen(&self, next: &Congruences) -> Congruences {
        let mut joined = self.join(next);
        if joined.space == self.space && joined.whole != self.whole {
            joined.whole.retain(|form| form.vars().all(Var::is_integer));
        }
        joined
    }
}

fn is_whole(stride: Option<Stride>) -> bool {
    stride.is_some_and(|stride| stride.is_subset(&Stride::INTEGERS))
}

/// A conjunction of linear equalities and congruences; `None` is bottom.
#[derive(Clone, Debug)]
pub(crate) struct Grid(Option<Congruences>);

impl Grid {
    pub(crate) fn top() -> Grid {
        Grid(Some(Congruences::default()))
    }
}

impl Domain for Grid {
    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Grid) -> bool {
        let (Some(ours), Some(theirs)) = (&self.0, &other.0) else { return self.is_bottom() };
        ours.space.is_subset(&theirs.space) && theirs.whole.iter().all(|form| is_whole(ours.stride(form)))
    }

    fn join(&self, other: &Grid) -> Grid {
        Grid(merge(&self.0, &other.0, Congruences::join))
    }

    fn widen(&self, next: &Grid, _: &Thresholds) -> Grid {
        Grid(merge(&self.0, &next.0, Congruences::widen))
    }

    fn assume(&mut self, constraint: &Constraint) {
        update(&mut self.0, |grid| grid.assume(constraint));
    }

    fn assign(&mut self, var: Var, value: &Linear) {
        update(&mut self.0, |grid| grid.assign(var, value));
    }

    fn forget(&mut self, var: Var) {
        update(&mut self.0, |grid| grid.forget(var));
    }

    fn bounds(&self, form: &Linear) -> Interval {
        self.0.as_ref().map_or_else(Interval::empty, |grid| grid.space.range(form))
    }

    fn constraints(&self) -> Vec<Constraint> {
        let Some(grid) = &self.0 else { return vec![Constraint::truth(false)] };
        let own = grid.whole.iter().filter(|form| !is_whole(grid.space.stride(form)));
        let congruences = own.map(|form| Constraint::on_stride(form, &Stride::INTEGERS));
        grid.space.constraints().chain(congruences).collect()
    }

    fn stride(&self, form: &Linear) -> Option<Stride> {
        self.0.as_ref().and_then(|grid| grid.stride(form))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::relational::testing::{after, assert_says, given, invariant, var};

    fn grid(text: &str) -> Grid {
        given(Grid::top(), text)
    }

    #[test]
    fn steps_in_two_directions_leave_a_congruence() {
        let head = invariant(&grid("i == 1, j == 0"), |head| {
            after(head, "i = i + 2; j = j + 1").join(&after(head, "i = i + 3"))
        });
        assert_says(&head, "i - 2j - 1 multiple of 3");
    }

    #[test]
    fn a_forgotten_integer_leaves_its_stride() {
        let mut state = grid("i + j == 2k");
        state.forget(var('k'));
        assert_says(&state, "i + j multiple of 2");
        assert!(given(state, "i == j + 1").is_bottom());
    }

    #[test]
    fn halving_a_real_comes_to_an_end() {
        assert!(invariant(&grid("x == 1"), |head| after(head, "x = 0.5x")).constraints().is_empty());
    }
}
