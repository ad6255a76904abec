//! What every abstract domain provides.

use std::fmt::Debug;

use crate::{Constraint, Interval, Linear, Num, Relation, Stride, Var};

/// A set of points, over-approximated. Variables that an element says nothing about take any value of
/// their kind, so dimensions are never declared.
///
/// Every operation must keep all points that its exact counterpart keeps, and do a bounded amount of work.
pub trait Domain: Clone + Debug + Send + Sync + 'static {
    /// True only if there is no point.
    fn is_bottom(&self) -> bool;

    /// True only if every point of `self` is in `other`; always true of `a` and `a.join(b)` or `a.widen(b)`.
    fn leq(&self, other: &Self) -> bool;

    fn join(&self, other: &Self) -> Self;

    /// Contains both operands, and any sequence `x = x.widen(y)` comes to `y.leq(x)` in finitely many steps.
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self;

    fn assume(&mut self, constraint: &Constraint);

    /// When `var` is an integer, so is `value` at every point that matters.
    fn assign(&mut self, var: Var, value: &Linear);

    fn forget(&mut self, var: Var);

    /// Contains every value of `form`; empty for bottom.
    fn bounds(&self, form: &Linear) -> Interval;

    /// What the element says, as a conjunction. It may be redundant, but leaves out nothing that the other
    /// operations rely on, unless `clauses` has it: certificates are built from it.
    fn constraints(&self) -> Vec<Constraint>;

    /// The exact meaning, as a conjunction of disjunctions, for domains that are not convex.
    fn clauses(&self) -> Vec<Vec<Constraint>> {
        self.constraints().into_iter().map(|constraint| vec![constraint]).collect()
    }

    /// A progression that contains every value of `form`.
    fn stride(&self, form: &Linear) -> Option<Stride> {
        form.stride()
    }

    fn assume_all(&mut self, constraints: &[Constraint]) {
        for constraint in constraints {
            self.assume(constraint);
        }
    }

    fn meet(&self, other: &Self) -> Self {
        let mut both = self.clone();
        both.assume_all(&other.constraints());
        both
    }

    /// True only if every point satisfies `constraint`.
    fn entails(&self, constraint: &Constraint) -> bool {
        let form = constraint.form();
        let range = self.bounds(form);
        let by_range = match constraint.relation() {
            _ if range.is_empty() => true,
            Relation::Ne => {
                !range.contains(&Num::ZERO) || self.stride(form).is_some_and(|s| !s.contains(&Num::ZERO))
            }
            Relation::Multiple(modulus) => {
                let stride = range.as_point().cloned().map(Stride::point).or_else(|| self.stride(form));
                stride.is_some_and(|stride| stride.is_subset(&Stride::new(modulus.clone(), Num::ZERO)))
            }
            relation if form.is_integral() => range.integers().is_subset(&relation.range()),
            relation => range.is_subset(&relation.range()),
        };
        let refutes = |opposite: Constraint| {
            let mut rest = self.clone();
            rest.assume(&opposite);
            rest.is_bottom()
        };
        by_range || constraint.halves().iter().all(|half| half.negated().is_some_and(refutes))
    }

    /// Learns that `target` is `left operation right`. The caller has already given `target` what follows
    /// from bounds and strides, so only a domain that can do better needs this.
    fn refine_by(&mut self, _target: Var, _operation: Operation, _left: &Linear, _right: &Linear) {}

    /// This element, in a domain fitted to a function: `conditions` are its tests and assertions, and
    /// each of `groups` lists variables that meet in one statement. Called on top alone.
    fn fitted(&self, _conditions: &[Constraint], _groups: &[Vec<Var>]) -> Self {
        self.clone()
    }
}

/// An exact operation that is not linear; `None` where it is not defined.
pub type Operation<'a> = &'a dyn Fn(&Num, &Num) -> Option<Num>;

/// Values at which a growing bound stops before it goes to infinity.
#[derive(Clone, Debug, Default)]
pub struct Thresholds(Vec<Num>);

impl Thresholds {
    /// The values and their negations.
    pub fn new(values: impl IntoIterator<Item = Num>) -> Thresholds {
        let mut values: Vec<Num> = values.into_iter().flat_map(|value| [-&value, value]).collect();
        values.sort();
        values.dedup();
        Thresholds(values)
    }

    /// The least threshold that is at least `value`.
    pub fn above(&self, value: &Num) -> Option<&Num> {
        self.0.get(self.0.partition_point(|threshold| threshold < value))
    }

    /// The greatest threshold that is at most `value`.
    pub fn below(&self, value: &Num) -> Option<&Num> {
        self.0[..self.0.partition_point(|threshold| threshold <= value)].last()
    }
}
