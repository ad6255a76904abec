//! The standard widening (Halbwachs 1979; Bagnara, Hill, Ricci and Zaffanella, "Precise widening operators for
//! convex polyhedra", 2005), with thresholds on single variables.
//!
//! It ends because each step either gains a dimension, or loses an inequality that bounds no single variable,
//! or else draws all its inequalities from the old ones and the thresholds.

use super::hull::hull;
use super::shape::Shape;
use crate::relational::bottom::Empty;
use crate::relational::inequality::{Inequality, widened_bound};
use crate::{Linear, Thresholds};

pub(super) fn widen(old: &Shape, next: &Shape, thresholds: &Thresholds) -> Result<Shape, Empty> {
    let mut result = Shape { space: old.space.join(&next.space), ..Shape::default() };
    let directions: Vec<Linear> =
        old.vars().into_iter().map(Linear::from).flat_map(|form| [-&form, form]).collect();
    let is_bound = |inequality: &Inequality| {
        let parallel =
            |form| Inequality::new(old.space.reduce(form), false).form.terms() == inequality.form.terms();
        directions.iter().any(parallel)
    };
    let has_grown = result.space.rows().len() < old.space.rows().len();
    let mut has_progressed = has_grown;
    let mut inequalities = if has_grown { replacements(old, &hull(old, next)?) } else { Vec::new() };
    for block in &old.blocks {
        if next.shares(block) || block.inequalities.iter().all(|inequality| next.satisfies(inequality)) {
            result.blocks.push(block.clone());
            continue;
        }
        for inequality in &block.inequalities {
            let closed = Inequality { strict: false, ..inequality.clone() };
            match [inequality, &closed].into_iter().find(|candidate| next.satisfies(candidate)) {
                Some(stable) => inequalities.push(stable.clone()),
                None => has_progressed = has_progressed || !is_bound(inequality),
            }
        }
    }
    result.insert(inequalities)?;
    // Keeping implied bounds at every step would let two variables push each other up for ever.
    let limits = directions.iter().filter_map(|form| {
        let high = widened_bound(old.supremum(form)?, next.supremum(form)?, has_progressed, thresholds)?;
        Some(Inequality::at_most(form, &high))
    });
    result.insert(limits)?;
    Ok(result)
}

/// The inequalities of `joined` that could stand in for a constraint of `old` without changing it.
fn replacements(old: &Shape, joined: &Shape) -> Vec<Inequality> {
    let replaces = |inequality: &&Inequality| {
        let form = Inequality::new(old.space.reduce(&inequality.form), false).form;
        form == Linear::default() || old.inequalities().any(|own| own.form == form)
    };
    joined.inequalities().filter(replaces).cloned().collect()
}
