//! The domain of convex polyhedra (Cousot and Halbwachs, "Automatic discovery of linear restraints among
//! variables of a program", 1978).
//!
//! Integers are taken into account here alone, when a constraint is assumed and when a bound is read. Joins
//! and widenings are rational, so their results contain their operands as sets of rationals.
//!
//! Past the budget a block does without generators and asks the simplex method. It keeps the equalities
//! and the simplest inequalities, and its joins only relax those.

mod block;
mod cone;
#[cfg(test)]
mod exactness;
mod generators;
mod hull;
mod partition;
mod product;
mod shape;
#[cfg(test)]
mod tests;
mod vector;
mod widening;

use self::shape::Shape;
use super::bottom::{Empty, merge, update};
use super::inequality::{Inequality, confined, tightened};
use crate::{Constraint, Domain, Interval, Linear, Relation, Stride, Thresholds, Var};

/// A conjunction of linear equalities and inequalities; `None` is bottom.
#[derive(Clone, Debug)]
pub(crate) struct Polyhedron(Option<Shape>);

impl Polyhedron {
    pub(crate) fn top() -> Polyhedron {
        Polyhedron(Some(Shape::default()))
    }
}

fn integer_range(shape: &Shape, form: &Linear) -> Interval {
    tightened(&shape.space, &shape.space.reduce(form), shape.range(form))
}

/// Equalities go first and inequalities together, so that each block is converted once.
fn assume(shape: &mut Shape, constraints: &[Constraint]) -> Result<(), Empty> {
    let before = shape.clone();
    let with = |test: fn(&Relation) -> bool| constraints.iter().filter(move |own| test(own.relation()));
    let equalities: Vec<_> =
        with(|relation| *relation == Relation::Eq).map(|own| own.form().clone()).collect();
    shape.equate(&equalities)?;
    confine(shape, with(|relation| matches!(relation, Relation::Le | Relation::Lt)))?;
    for constraint in with(|relation| matches!(relation, Relation::Ne | Relation::Multiple(_))) {
        confine(shape, [constraint])?;
    }
    if shape.space.rows().len() > before.space.rows().len() {
        tighten_inequalities(shape, &before)?;
    }
    tighten_bounds(shape, &before)?;
    if shape.space.rows().len() > before.space.rows().len() { shape.space.check_integers() } else { Ok(()) }
}

fn confine<'a>(
    shape: &mut Shape,
    constraints: impl IntoIterator<Item = &'a Constraint>,
) -> Result<(), Empty> {
    let mut inequalities = Vec::new();
    for constraint in constraints {
        let form = shape.space.reduce(constraint.form());
        let range = confined(&shape.space, &form, constraint.relation(), || integer_range(shape, &form))?;
        inequalities.extend(Inequality::within(&form, &range));
    }
    shape.insert(inequalities)
}

/// Rounds the inequalities into which an equality has been substituted since `before`.
fn tighten_inequalities(shape: &mut Shape, before: &Shape) -> Result<(), Empty> {
    let changed = shape.blocks.iter().filter(|block| !before.shares(block));
    let loose = changed.flat_map(|block| &block.inequalities).filter(|own| !own.form.constant().is_integer());
    let rounded: Vec<_> = loose.map(Inequality::to_constraint).collect();
    confine(shape, &rounded)
}

/// Rounds the bounds of the integers in the blocks that have changed since `before`.
fn tighten_bounds(shape: &mut Shape, before: &Shape) -> Result<(), Empty> {
    let mut bounds = Vec::new();
    for block in shape.blocks.iter().filter(|block| block.has_fractional_vertex() && !before.shares(block)) {
        for form in block.vars.iter().filter(|var| var.is_integer()).map(|var| Linear::from(*var)) {
            bounds.extend(Inequality::within(&form, &integer_range(shape, &form)));
        }
    }
    shape.insert(bounds)
}

impl Domain for Polyhedron {
    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Polyhedron) -> bool {
        let (Some(ours), Some(theirs)) = (&self.0, &other.0) else { return self.is_bottom() };
        ours.is_within(theirs, |inequality| {
            ours.satisfies(inequality)
                || inequality.follows_from(integer_range(ours, &inequality.form).high.as_ref())
        })
    }

    fn join(&self, other: &Polyhedron) -> Polyhedron {
        let is_within = |a: &Shape, b: &Shape| a.is_within(b, |inequality| a.satisfies(inequality));
        Polyhedron(merge(&self.0, &other.0, |ours, theirs| match () {
            _ if is_within(theirs, ours) => Some(ours.clone()),
            _ if is_within(ours, theirs) => Some(theirs.clone()),
            _ => hull::hull(ours, theirs).ok(),
        }))
    }

    fn widen(&self, next: &Polyhedron, thresholds: &Thresholds) -> Polyhedron {
        Polyhedron(merge(&self.0, &next.0, |old, next| widening::widen(old, next, thresholds).ok()))
    }

    fn assume(&mut self, constraint: &Constraint) {
        self.assume_all(std::slice::from_ref(constraint));
    }

    fn assume_all(&mut self, constraints: &[Constraint]) {
        update(&mut self.0, |shape| assume(shape.refreshed(), constraints));
    }

    fn assign(&mut self, var: Var, value: &Linear) {
        update(&mut self.0, |shape| shape.refreshed().assign(var, value));
    }

    fn forget(&mut self, var: Var) {
        update(&mut self.0, |shape| shape.refreshed().forget(var));
    }

    fn bounds(&self, form: &Linear) -> Interval {
        self.0.as_ref().map_or_else(Interval::empty, |shape| integer_range(shape, form))
    }

    fn constraints(&self) -> Vec<Constraint> {
        let Some(shape) = &self.0 else { return vec![Constraint::truth(false)] };
        let mut inequalities: Vec<_> = shape.inequalities().map(Inequality::to_constraint).collect();
        inequalities.sort();
        shape.space.constraints().chain(inequalities).collect()
    }

    fn stride(&self, form: &Linear) -> Option<Stride> {
        self.0.as_ref().and_then(|shape| shape.space.stride(&shape.space.reduce(form)))
    }
}
