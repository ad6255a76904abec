//! Linear programming: the range of a form under constraints, by the primal simplex method with Bland's rule.

use super::delta::Delta;
use super::simplex::{Failure, Side, Simplex};
use super::{Budget, Literal};
use holds_numbers::{Bound, Constraint, Interval, Linear, Num, Relation};

/// The work allowed for one feasibility test or one optimum. Past it, the range is left open.
const WORK: u64 = 2_000_000;
const WORK_PER_CONSTRAINT: usize = 24;

/// Constraints read over the rationals. `Ne` and `Multiple` constraints are left out.
#[derive(Clone, Debug)]
pub struct Relaxation {
    simplex: Simplex,
    /// `None` if the budget ran out.
    feasible: Option<bool>,
}

/// The range of `form` over the rational points that satisfy the constraints; empty if there are none.
pub fn bounds(constraints: &[Constraint], form: &Linear) -> Interval {
    Relaxation::new(constraints).bounds(form)
}

impl Relaxation {
    pub fn new<'a>(constraints: impl IntoIterator<Item = &'a Constraint>) -> Relaxation {
        let mut simplex = Simplex::default();
        let mut constraints = constraints.into_iter().inspect(|_| holds_numbers::spend(WORK_PER_CONSTRAINT));
        if !constraints.all(|constraint| restrict(&mut simplex, constraint)) {
            return Relaxation { simplex, feasible: Some(false) };
        }
        let feasible = match simplex.check(&mut Budget::new(WORK)) {
            Ok(()) => Some(true),
            Err(Failure::Conflict(_)) => Some(false),
            Err(Failure::OutOfBudget) => None,
        };
        Relaxation { simplex, feasible }
    }

    /// True only if there is no point.
    pub fn is_empty(&self) -> bool {
        self.feasible == Some(false)
    }

    pub fn bounds(&mut self, form: &Linear) -> Interval {
        if self.is_empty() {
            return Interval::empty();
        }
        let low = self.maximum(&-form).map(|end| Bound { value: -end.value, open: end.open });
        Interval { low, high: self.maximum(form) }
    }

    /// An upper bound of the form, and the least one if there is a point; `None` if it is unbounded.
    pub fn maximum(&mut self, form: &Linear) -> Option<Bound> {
        if let Some(value) = form.as_constant() {
            return Some(Bound::closed(value.clone()));
        }
        self.feasible.filter(|feasible| *feasible)?;
        let (objective, factor) = self.simplex.column(form);
        let best = self.push(objective, Side::High.through(&factor))?;
        Some(Bound { value: best.real * factor + form.constant(), open: !best.tiny.is_zero() })
    }

    /// Moves a column as far as it goes toward one side.
    fn push(&mut self, objective: usize, side: Side) -> Option<Delta> {
        let mut budget = Budget::new(WORK);
        self.simplex.set_objective(objective);
        while !budget.is_spent() {
            let columns = &self.simplex.columns;
            let itself = [(objective, Num::ONE)];
            let terms = columns[objective].row().unwrap_or(&itself).iter();
            let mut moves = terms.map(|(part, factor)| (*part, side.through(factor)));
            let Some((entering, toward)) = moves.find(|(part, toward)| !columns[*part].is_at(*toward)) else {
                return Some(columns[objective].value.clone());
            };
            let (leaving, step) = self.first_stop(entering, toward)?;
            self.simplex.shift(entering, &step);
            if leaving != entering {
                self.simplex.pivot(leaving, entering);
            }
            self.simplex.charge(&mut budget);
            budget.spend(1);
        }
        None
    }

    /// The first column to meet a bound as `entering` moves, and how far `entering` has moved by then.
    fn first_stop(&mut self, entering: usize, toward: Side) -> Option<(usize, Delta)> {
        let mut stop: Option<(usize, Delta)> = None;
        for at in [entering].into_iter().chain(self.simplex.users(entering)) {
            let column = &self.simplex.columns[at];
            let factor = column.coefficient(entering).cloned().unwrap_or(Num::ONE);
            let Some(limit) = column.limit(toward.through(&factor)) else { continue };
            let step = limit.value.minus(&column.value).over(&factor);
            if stop.as_ref().is_none_or(|(_, best)| toward.exceeds(best, &step)) {
                stop = Some((at, step));
            }
        }
        stop
    }
}

/// False if the constraint plainly contradicts those before it.
fn restrict(simplex: &mut Simplex, constraint: &Constraint) -> bool {
    if let Some(truth) = constraint.as_truth() {
        return truth;
    }
    let (column, factor) = simplex.column(constraint.form());
    let (side, value) = (Side::High.through(&factor), -constraint.form().constant() / &factor);
    let mut limit =
        |side, tiny| simplex.restrict(column, side, Delta::new(value.clone(), tiny), Literal::TRUE);
    match constraint.relation() {
        Relation::Le => limit(side, 0).is_ok(),
        Relation::Lt => limit(side, -factor.signum()).is_ok(),
        Relation::Eq => limit(Side::Low, 0).is_ok() && limit(Side::High, 0).is_ok(),
        Relation::Ne | Relation::Multiple(_) => true,
    }
}
