//! Octagons and zones as a [`Domain`].

use std::sync::Arc;

use super::closure::Empty;
use super::graph::Graph;
use super::lattice::Merge;
use super::transfer::Sum;
use crate::values::satisfying;
use crate::{Constraint, Domain, Interval, Linear, Relation, Thresholds, Var};

/// From this many constraints on, one full closure is cheaper than an incremental one for each.
const BATCH: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct Element<const SUMS: bool> {
    /// `None` is bottom.
    closed: Option<Graph>,
    /// The same points, as a widening left them. The next widening starts from here: closure would bring
    /// back bounds that were given up, and the iteration might never end.
    widened: Option<Arc<Graph>>,
}

impl<const SUMS: bool> Element<SUMS> {
    pub(crate) fn top() -> Self {
        Element { closed: Some(Graph::default()), widened: None }
    }

    fn update(&mut self, change: impl FnOnce(&mut Graph) -> Result<(), Empty>) {
        self.widened = None;
        if self.closed.as_mut().is_some_and(|graph| change(graph).is_err()) {
            self.closed = None;
        }
    }

    fn unclosed(&self) -> Option<&Graph> {
        self.widened.as_deref().or(self.closed.as_ref())
    }
}

/// What must not be negative for `constraint` to hold; nothing if it is not convex.
fn slacks(constraint: &Constraint) -> impl Iterator<Item = Sum> {
    let relation = constraint.relation();
    let count = match relation {
        Relation::Eq => 2,
        Relation::Le | Relation::Lt => 1,
        Relation::Ne | Relation::Multiple(_) => 0,
    };
    [true, false]
        .into_iter()
        .take(count)
        .map(move |negated| Sum::new(constraint.form(), negated, *relation == Relation::Lt))
}

fn close_all(graph: &mut Graph) -> Result<(), Empty> {
    (0..graph.blocks.len()).try_for_each(|index| graph.close(index))
}

impl<const SUMS: bool> Domain for Element<SUMS> {
    fn is_bottom(&self) -> bool {
        self.closed.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        self.closed.as_ref().is_none_or(|ours| other.unclosed().is_some_and(|theirs| ours.leq(theirs)))
    }

    fn join(&self, other: &Self) -> Self {
        match (&self.closed, &other.closed) {
            (Some(ours), Some(theirs)) => Element {
                closed: Some(ours.merged(theirs, Merge { sums: SUMS, thresholds: None })),
                widened: None,
            },
            (None, _) => other.clone(),
            (_, None) => self.clone(),
        }
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let (Some(ours), Some(theirs)) = (self.unclosed(), &next.closed) else { return self.join(next) };
        let widened = ours.merged(theirs, Merge { sums: SUMS, thresholds: Some(thresholds) });
        let mut closed = widened.clone();
        // A block that both operands share is closed already, and stays shared.
        let mut open = (0..widened.blocks.len()).filter(|index| !theirs.shares(&widened.blocks[*index]));
        let outcome = open.try_for_each(|index| closed.close(index));
        Element { closed: outcome.ok().map(|()| closed), widened: Some(Arc::new(widened)) }
    }

    fn assume(&mut self, constraint: &Constraint) {
        if let Relation::Ne | Relation::Multiple(_) = constraint.relation() {
            let range = self.bounds(constraint.form());
            match satisfying(&range, constraint.relation()) {
                narrower if narrower.is_empty() => self.update(|_| Err(Empty)),
                narrower if narrower != range => {
                    self.assume_all(&Constraint::within(constraint.form(), &narrower))
                }
                _ => {}
            }
        } else {
            self.update(|graph| slacks(constraint).try_for_each(|slack| graph.assume(&slack, SUMS)));
        }
    }

    fn assume_all(&mut self, constraints: &[Constraint]) {
        let known = self.closed.as_ref().map_or(0, |graph| graph.slots.len());
        if constraints.len() < BATCH.max(known) {
            return constraints.iter().for_each(|constraint| self.assume(constraint));
        }
        let mut others = Vec::new();
        self.update(|graph| {
            for constraint in constraints {
                if !slacks(constraint).try_fold(false, |_, slack| graph.record(&slack, SUMS))? {
                    others.push(constraint);
                }
            }
            close_all(graph)
        });
        others.into_iter().for_each(|constraint| self.assume(constraint));
    }

    fn assign(&mut self, var: Var, value: &Linear) {
        self.update(|graph| graph.assign(var, value, SUMS));
    }

    fn forget(&mut self, var: Var) {
        if let Some(graph) = self.closed.as_mut().filter(|graph| graph.slot(var).is_some()) {
            graph.forget(var);
            self.widened = None;
        }
    }

    fn bounds(&self, form: &Linear) -> Interval {
        let Some(graph) = &self.closed else { return Interval::empty() };
        let [high, low] = [false, true].map(|negated| graph.upper(Sum::new(form, negated, false)).bound());
        Interval { low: Interval { low: None, high: low }.negated().low, high }
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.closed.as_ref().map_or_else(|| vec![Constraint::truth(false)], Graph::constraints)
    }
}
