//! Simplifies a system of constraints by looking at their forms alone.

use std::collections::BTreeMap;

use holds_domains::{Bound, Constraint, Interval, Linear, Num, Relation, Stride, Var};
use holds_program::{Binary, Expr};

use super::Simplifier;
use super::dimensions::Rank;
use crate::conditions::substituted;

/// All that the constraints say about one form.
#[derive(Default)]
struct Values {
    range: Interval,
    stride: Option<Stride>,
    excluded: Vec<Num>,
}

pub(super) fn is_equality(constraint: &Constraint) -> bool {
    *constraint.relation() == Relation::Eq
}

/// The constraint with `var` taken out by an equality that mentions it.
fn eliminate(constraint: &Constraint, var: Var, equality: &Constraint) -> Constraint {
    let form = equality.form();
    constraint.substitute(var, &form.without(var).scaled(&(Num::int(-1) / form.coefficient(var))))
}

impl Values {
    /// Moves each end past the values that cannot be taken.
    fn tighten(&mut self, integer: bool) {
        for _ in 0..=self.excluded.len() {
            for end in [&mut self.range.low, &mut self.range.high].into_iter().flatten() {
                if self.excluded.contains(&end.value) {
                    *end = Bound::open(end.value.clone());
                }
            }
            if integer {
                self.range = self.stride.as_ref().unwrap_or(&Stride::INTEGERS).tighten(&self.range);
            }
        }
    }
}

impl Simplifier<'_> {
    /// At most two bounds for each form, or one equality; none that the types imply. `None` if there is
    /// plainly no solution.
    pub(super) fn merge(&self, constraints: Vec<Constraint>) -> Option<Vec<Constraint>> {
        let (mut by_form, mut merged) = (BTreeMap::<Linear, Values>::new(), Vec::new());
        for constraint in constraints {
            let Some((_, first)) = constraint.form().terms().first() else {
                constraint.as_truth().filter(|truth| *truth)?;
                continue;
            };
            let sign = Num::int(first.signum());
            let form = constraint.form().with_constant(Num::ZERO).scaled(&sign);
            let zero_at = -constraint.form().constant() * &sign;
            let is_primitive = form.is_integral() && form.content().is_one();
            let values = by_form.entry(form).or_default();
            match constraint.relation() {
                Relation::Ne => values.excluded.push(zero_at),
                Relation::Multiple(modulus) if is_primitive => {
                    let known = values.stride.take().unwrap_or(Stride::INTEGERS);
                    values.stride = Some(known.meet(&Stride::new(modulus.clone(), zero_at))?);
                }
                Relation::Multiple(_) => merged.push(constraint),
                relation => {
                    values.range =
                        values.range.meet(&relation.range().scaled(&sign).plus(&Interval::point(zero_at)));
                }
            }
        }
        let own_range =
            |var: Var| by_form.get(&var.into()).map_or(Interval::ALL, |values| values.range.clone());
        let ranges: BTreeMap<Var, Interval> =
            by_form.keys().filter_map(Linear::as_var).map(|var| (var, own_range(var))).collect();
        for (form, mut values) in by_form {
            let granted = form.range(|var| match ranges.get(&var) {
                Some(range) if form.terms().len() > 1 => range.meet(&self.dimensions.range(var)),
                _ => self.dimensions.range(var),
            });
            values.range = values.range.meet(&granted);
            values.tighten(form.is_integral());
            if values.range.is_empty() {
                return None;
            }
            merged.extend(describe(&form, values, &granted));
        }
        Some(merged)
    }

    /// `merge`, with equalities solved for their latest variables and used to shorten the rest.
    pub(super) fn solve(&self, constraints: Vec<Constraint>) -> Option<Vec<Constraint>> {
        let mut constraints = self.merge(constraints)?;
        // Substitution can bring two inequalities together into a new equality.
        for _ in 0..4 {
            let (equalities, rest): (Vec<_>, Vec<_>) = constraints.iter().cloned().partition(is_equality);
            let equalities = self.echelon(equalities)?;
            let shortened: Vec<Constraint> =
                rest.into_iter().map(|own| self.shorten(own, &equalities)).collect();
            let next = self.merge([equalities, shortened].concat())?;
            if next == constraints {
                break;
            }
            constraints = next;
        }
        Some(constraints)
    }

    fn echelon(&self, mut equalities: Vec<Constraint>) -> Option<Vec<Constraint>> {
        equalities.sort_by_key(|equality| equality.form().terms().len());
        let mut solved: Vec<(Var, Constraint)> = Vec::new();
        for mut equality in equalities {
            for (var, earlier) in &solved {
                if equality.mentions(*var) {
                    equality = eliminate(&equality, *var, earlier);
                }
            }
            let Some(var) = self.dimensions.solved_for(equality.form()) else {
                equality.as_truth().filter(|truth| *truth)?;
                continue;
            };
            for (_, earlier) in solved.iter_mut().filter(|(_, earlier)| earlier.mentions(var)) {
                *earlier = eliminate(earlier, var, &equality);
                earlier.as_truth().is_none().then_some(())?;
            }
            solved.push((var, equality));
        }
        let mut equalities: Vec<Constraint> = solved.into_iter().map(|(_, equality)| equality).collect();
        for at in 0..equalities.len() {
            let own = equalities.remove(at);
            let shorter = self.shorten(own.clone(), &equalities);
            let gains = shorter.form().terms().len() < own.form().terms().len();
            equalities.insert(at, if gains { shorter } else { own });
        }
        Some(equalities)
    }

    /// The simplest restatement that single uses of the equalities lead to.
    fn shorten(&self, mut constraint: Constraint, equalities: &[Constraint]) -> Constraint {
        let solved: Vec<Var> =
            equalities.iter().filter_map(|own| self.dimensions.solved_for(own.form())).collect();
        let cost = |option: &Constraint| {
            let (length, weight, is_offset, ranks) = self.cost(option);
            (length, weight, is_offset, option.vars().any(|var| solved.contains(&var)), ranks)
        };
        loop {
            let uses = equalities.iter().flat_map(|equality| equality.vars().map(move |var| (var, equality)));
            let options = uses
                .filter(|(var, _)| constraint.mentions(*var))
                .map(|(var, by)| eliminate(&constraint, var, by));
            match options.min_by_key(cost) {
                Some(best) if cost(&best) < cost(&constraint) => constraint = best,
                _ => return constraint,
            }
        }
    }

    /// A comparison of products, with the linear equalities substituted into them where that is no longer.
    pub(super) fn with_products_reduced(
        &mut self,
        mut fact: Constraint,
        linear: &[Constraint],
    ) -> Constraint {
        for equality in linear.iter().filter(|own| is_equality(own)) {
            let Some(var) = self.dimensions.solved_for(equality.form()) else { continue };
            let value =
                equality.form().without(var).scaled(&(Num::int(-1) / equality.form().coefficient(var)));
            let is_factor =
                |term: &Expr| matches!(term, Expr::Binary(Binary::Mul, ..)) && term.vars().contains(&var);
            if !value.is_integral() || !fact.vars().filter_map(|own| self.dimensions.term(own)).any(is_factor)
            {
                continue;
            }
            let value = Expr::from_linear(&value, Expr::Var);
            let restated = substituted(&self.dimensions.render(&fact), var, &value);
            if let Some(reduced) = self.dimensions.constraint(&restated)
                && self.cost(&reduced).0 <= self.cost(&fact).0
            {
                fact = reduced;
            }
        }
        fact
    }

    /// Of two interchangeable constraints, the one with the lower cost is shown.
    pub(super) fn cost(&self, constraint: &Constraint) -> (usize, u64, bool, Vec<Rank>) {
        let form = constraint.form();
        let is_term = |var: &Var| self.dimensions.term(*var).is_some();
        let weight = form.terms().iter().map(|(_, factor)| factor.bits()).sum();
        let is_offset = form.terms().len() > 1
            && !form.constant().is_zero()
            && !(form.constant().is_one() && *constraint.relation() == Relation::Le);
        let mut ranks: Vec<Rank> = form.vars().map(|var| self.dimensions.rank(var)).collect();
        ranks.sort_by(|a, b| b.cmp(a));
        (form.terms().len() + 2 * form.vars().filter(is_term).count(), weight, is_offset, ranks)
    }
}

/// Constraints that confine the form to `values`, without the bounds that `granted` has already.
fn describe(form: &Linear, values: Values, granted: &Interval) -> Vec<Constraint> {
    let Values { mut range, stride, mut excluded } = values;
    if range.as_point().is_some() {
        return Constraint::within(form, &range);
    }
    excluded.sort();
    excluded.dedup();
    excluded.retain(|value| range.contains(value));
    let granted = stride.as_ref().map_or(granted.clone(), |stride| stride.tighten(granted));
    range.low.take_if(|low| granted.low.as_ref() == Some(low));
    range.high.take_if(|high| granted.high.as_ref() == Some(high));
    let mut constraints = Constraint::within(form, &range);
    constraints.extend(stride.map(|stride| Constraint::on_stride(form, &stride)));
    constraints.extend(excluded.into_iter().map(|value| Constraint::unequal(form, &value.into())));
    constraints
}
