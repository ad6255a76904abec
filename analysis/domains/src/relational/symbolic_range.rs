//! Symbolic ranges (Sankaranarayanan, Ivančić and Gupta, "Program analysis using symbolic ranges", 2007): each
//! variable has at most one lower and one upper bound, linear in the variables of lower rank. As in the paper,
//! equalities are kept apart under the same order.
//!
//! Rank follows the variable's number, so locals are bounded by parameters, and temporaries by locals.

use std::collections::{BTreeMap, BTreeSet};

use super::bottom::{Empty, merge, update};
use super::inequality::{Inequality, confined, eliminated, looser, range_by, tightened, widened_bound};
use super::subspace::{Subspace, inverse, is_oversized, leading, rank};
use crate::{Bound, Constraint, Domain, Interval, Linear, Num, Relation, Stride, Thresholds, Var};

/// The most inequalities that one operation inserts, implied ones included.
const MAX_INSERTIONS: usize = 400;

/// The rank of the variable that an inequality bounds, and whether it does so from above.
type Slot = ((bool, Var), bool);

fn slot(form: &Linear) -> Option<Slot> {
    leading(form).map(|var| (rank(var), form.coefficient(var).is_positive()))
}

/// The variable of a slot, negated for a lower bound.
fn direction(((_, var), is_upper): Slot) -> Linear {
    Linear::new([(var, Num::int(if is_upper { 1 } else { -1 }))], Num::ZERO)
}

#[derive(Clone, Debug, Default)]
struct Ranges {
    space: Subspace,
    /// Over the free variables.
    bounds: BTreeMap<Slot, Inequality>,
}

impl Ranges {
    /// Weak optimisation: each leading variable in turn is replaced by its bound.
    fn supremum(&self, form: &Linear) -> Option<Bound> {
        let (mut rest, mut open) = (self.space.reduce(form), false);
        while let Some(slot @ ((_, var), _)) = slot(&rest) {
            let bound = self.bounds.get(&slot)?;
            rest.add_scaled(&bound.form, &(-rest.coefficient(var) / bound.form.coefficient(var)));
            open |= bound.strict;
        }
        Some(Bound { value: rest.constant().clone(), open })
    }

    fn range(&self, form: &Linear) -> Interval {
        tightened(&self.space, &self.space.reduce(form), range_by(form, |form| self.supremum(form)))
    }

    fn satisfies(&self, inequality: &Inequality) -> bool {
        inequality.follows_from(self.supremum(&inequality.form).as_ref())
    }

    /// Puts an inequality in its slot, unless the one there is better. In a conflict the tighter constant
    /// bound wins, and the newcomer wins a tie.
    fn place(&mut self, slot: Slot, inequality: Inequality) {
        if self.satisfies(&inequality) {
            return;
        }
        let reach = |ranges: &Ranges| Interval { low: None, high: ranges.supremum(&direction(slot)) };
        let before = reach(self);
        if let Some(old) = self.bounds.insert(slot, inequality)
            && !self.satisfies(&old)
            && !reach(self).is_subset(&before)
        {
            self.bounds.insert(slot, old);
        }
    }

    /// Inserts inequalities, lowest rank first, and with each the one that it implies with the opposite bound.
    fn insert(&mut self, mut pending: Vec<Inequality>) -> Result<(), Empty> {
        pending.extend(self.take_stale());
        pending
            .sort_by_cached_key(|inequality| std::cmp::Reverse(slot(&self.space.reduce(&inequality.form))));
        for _ in 0..MAX_INSERTIONS {
            let Some(Inequality { form, strict }) = pending.pop() else { break };
            let form = self.space.reduce(&form);
            let relation = if strict { Relation::Lt } else { Relation::Le };
            let range = confined(&self.space, &form, &relation, || Interval::ALL)?;
            let Some(high) = range.high.filter(|_| !is_oversized(&form)) else { continue };
            let inequality = Inequality::at_most(&form, &high);
            let Some(slot @ ((_, var), is_upper)) = slot(&inequality.form) else {
                if inequality.follows_from(Some(&Bound::closed(inequality.form.constant().clone()))) {
                    continue;
                }
                return Err(Empty);
            };
            if let Some(opposite) = self.bounds.get(&(slot.0, !is_upper)) {
                let implied = inequality.resolve(opposite, var);
                if implied == Inequality::new(Linear::default(), false) {
                    self.space.add(&inequality.form)?;
                    self.space.check_integers()?;
                    pending.extend(self.take_stale());
                    continue;
                }
                pending.push(implied);
            }
            self.place(slot, inequality);
        }
        Ok(())
    }

    /// Removes the bounds that mention a pivot.
    fn take_stale(&mut self) -> Vec<Inequality> {
        let is_stale = |own: &Inequality| own.form.vars().any(|var| self.space.definition(var).is_some());
        self.bounds.extract_if(.., |_, own| is_stale(own)).map(|(_, own)| own).collect()
    }

    fn take_mentions(&mut self, var: Var) -> Vec<Inequality> {
        self.bounds.extract_if(.., |_, own| own.form.mentions(var)).map(|(_, own)| own).collect()
    }

    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        let form = self.space.reduce(constraint.form());
        let range = confined(&self.space, &form, constraint.relation(), || self.range(&form))?;
        if range.meet(&self.range(&form)).is_empty() {
            return Err(Empty);
        }
        let Some(value) = range.as_point() else {
            return self.insert(Inequality::within(&form, &range).collect());
        };
        self.space.add(&form.offset(&-value))?;
        self.space.check_integers()?;
        self.insert(Vec::new())
    }

    /// Every matching pair of occurrences is tried, which includes those with the variable's own bounds.
    fn forget(&mut self, var: Var) -> Result<(), Empty> {
        let mentions = self.take_mentions(var);
        let rest = match self.space.forget(var) {
            Some(value) => mentions.iter().map(|own| own.substitute(var, &value)).collect(),
            None => eliminated(&mentions, var, |_, _| true),
        };
        self.insert(rest)
    }

    fn assign(&mut self, var: Var, value: &Linear) -> Result<(), Empty> {
        let value = self.space.reduce(value);
        let mut moved = Vec::new();
        if value.mentions(var) {
            let old = inverse(var, &value);
            moved.extend(self.take_mentions(var).iter().map(|own| own.substitute(var, &old)));
        } else {
            self.forget(var)?;
        }
        self.space.assign(var, &value)?;
        self.insert(moved)
    }

    /// The bounds and lost equalities of each operand are relaxed until they hold of the other. Nothing is
    /// derived from them, so weak optimisation proves that the result contains both.
    fn join(&self, other: &Ranges) -> Ranges {
        let mut joined = Ranges { space: self.space.join(&other.space), bounds: BTreeMap::new() };
        let mut forms = BTreeSet::new();
        for operand in [self, other] {
            let lost = operand.space.rows().filter(|row| joined.space.definition(row.pivot).is_none());
            forms.extend(lost.flat_map(|row| [row.form(), -&row.form()]));
            forms.extend(operand.bounds.values().map(|own| own.form.with_constant(Num::ZERO)));
        }
        let constant: Vec<_> = forms.iter().filter_map(slot).map(direction).collect();
        forms.extend(constant);
        let relaxed = |form: &Linear| {
            let high = looser(self.supremum(form)?, other.supremum(form)?);
            Some((slot(form)?, Inequality::at_most(form, &high)))
        };
        let mut candidates: Vec<_> = forms.iter().filter_map(relaxed).collect();
        candidates.sort_by_key(|(slot, inequality)| (*slot, inequality.form.terms().len() > 1));
        for (slot, inequality) in candidates {
            joined.place(slot, inequality);
        }
        joined
    }

    /// While equalities are being lost, this is the join. After that a symbolic bound that fails may become a
    /// constant one, and a constant one moves through the thresholds.
    fn widen(&self, next: &Ranges, thresholds: &Thresholds) -> Ranges {
        if !next.space.is_subset(&self.space) {
            return self.join(next);
        }
        let widened = |(slot, own): (&Slot, &Inequality)| {
            if next.satisfies(own) {
                return Some((*slot, own.clone()));
            }
            let form = direction(*slot);
            let high = widened_bound(self.supremum(&form)?, next.supremum(&form)?, true, thresholds)?;
            Some((*slot, Inequality::at_most(&form, &high)))
        };
        Ranges { space: self.space.clone(), bounds: self.bounds.iter().filter_map(widened).collect() }
    }
}

/// Equalities and a triangular system of bounds; `None` is bottom.
#[derive(Clone, Debug)]
pub(crate) struct SymbolicRange(Option<Ranges>);

impl SymbolicRange {
    pub(crate) fn top() -> SymbolicRange {
        SymbolicRange(Some(Ranges::default()))
    }
}

impl Domain for SymbolicRange {
    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &SymbolicRange) -> bool {
        let (Some(ours), Some(theirs)) = (&self.0, &other.0) else { return self.is_bottom() };
        let holds =
            |own: &Inequality| ours.satisfies(own) || own.follows_from(ours.range(&own.form).high.as_ref());
        ours.space.is_subset(&theirs.space) && theirs.bounds.values().all(holds)
    }

    fn join(&self, other: &SymbolicRange) -> SymbolicRange {
        SymbolicRange(merge(&self.0, &other.0, Ranges::join))
    }

    fn widen(&self, next: &SymbolicRange, thresholds: &Thresholds) -> SymbolicRange {
        SymbolicRange(merge(&self.0, &next.0, |old, next| old.widen(next, thresholds)))
    }

    fn assume(&mut self, constraint: &Constraint) {
        update(&mut self.0, |ranges| ranges.assume(constraint));
    }

    fn assign(&mut self, var: Var, value: &Linear) {
        update(&mut self.0, |ranges| ranges.assign(var, value));
    }

    fn forget(&mut self, var: Var) {
        update(&mut self.0, |ranges| ranges.forget(var));
    }

    fn bounds(&self, form: &Linear) -> Interval {
        self.0.as_ref().map_or_else(Interval::empty, |ranges| ranges.range(form))
    }

    fn constraints(&self) -> Vec<Constraint> {
        let Some(ranges) = &self.0 else { return vec![Constraint::truth(false)] };
        ranges.space.constraints().chain(ranges.bounds.values().map(Inequality::to_constraint)).collect()
    }

    fn stride(&self, form: &Linear) -> Option<Stride> {
        self.0.as_ref().and_then(|ranges| ranges.space.stride(&ranges.space.reduce(form)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::relational::testing::{after, assert_entails, form, given, invariant, var};

    fn ranges(text: &str) -> SymbolicRange {
        given(SymbolicRange::top(), text)
    }

    #[test]
    fn implied_inequalities_make_weak_optimisation_exact() {
        let state = ranges("y + 4 <= z, z <= 2x + y + 4, -x <= y, y <= x + 4, x <= 0");
        assert_eq!(state.bounds(&form("-3z + 2y + 8x")).low_value(), Some(&Num::int(-16)));
    }

    #[test]
    fn projection_uses_matching_pairs() {
        let mut state = ranges("a <= c, c <= a + 1, a - 2 <= b, b <= a + 3, a <= 5");
        state.forget(var('a'));
        assert_entails(&state, "b <= 8, b - 3 <= c");
    }

    #[test]
    fn a_counter_is_bounded_by_its_limit() {
        let head = invariant(&ranges("0 <= a, 0 <= b, i == 0"), |head| {
            after(&given(head.clone(), "i < a + 2b"), "i = i + 1")
        });
        assert_entails(&head, "0 <= i, i <= a + 2b");
    }
}
