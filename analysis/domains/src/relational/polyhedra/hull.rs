//! The convex hull of two polyhedra. Only the blocks in which they differ are merged.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::block::Block;
use super::cone::{Cone, OverBudget, Work};
use super::partition::{Group, groups};
use super::product::Product;
use super::shape::{MAX_INEQUALITIES, Shape, simplest};
use crate::relational::bottom::Empty;
use crate::relational::inequality::{Inequality, looser};
use crate::relational::subspace::Row;
use crate::{Linear, Num, Var};

/// Groups that differ are joined as one, which finds relations between them, up to this many generators.
const MAX_JOINT_SIZE: usize = 80;
/// When a hull is past the budget, one over this many of its variables is tried.
const MAX_CHANGED: usize = 5;
/// A facet with a larger coefficient is an accident of the bounds, and slows all that follows.
const MAX_COEFFICIENT_BITS: u64 = 40;

/// A part of the operand with this number.
enum Part<'a> {
    Block(usize, &'a Arc<Block>),
    Equality(usize, &'a Row),
}

pub(super) fn hull(a: &Shape, b: &Shape) -> Result<Shape, Empty> {
    let operands = [restricted(a, &b.vars())?, restricted(b, &a.vars())?];
    let mut result = Shape { space: operands[0].space.join(&operands[1].space), ..Shape::default() };
    let mut parts = Vec::new();
    for (side, operand) in operands.iter().enumerate() {
        parts.extend(operand.blocks.iter().map(|block| (block.vars.clone(), Part::Block(side, block))));
        let lost = operand.space.rows().filter(|row| result.space.definition(row.pivot).is_none());
        parts.extend(lost.map(|row| (row.form().vars().collect(), Part::Equality(side, row))));
    }
    let mut differing = Vec::new();
    for group in groups(parts) {
        match group.items[..] {
            [Part::Block(_, ours), Part::Block(_, theirs)] if ours.inequalities == theirs.inequalities => {
                result.blocks.push(ours.clone());
            }
            _ => differing.push(group),
        }
    }
    for group in bundled(differing) {
        join_group(&mut result, &group, &operands)?;
    }
    Ok(result)
}

/// A variable that one operand leaves alone is free in the hull.
fn restricted(shape: &Shape, vars: &[Var]) -> Result<Shape, Empty> {
    let mut rest = shape.clone();
    rest.refreshed();
    shape
        .vars()
        .into_iter()
        .rev()
        .filter(|var| vars.binary_search(var).is_err())
        .try_for_each(|var| rest.forget(var))?;
    Ok(rest)
}

fn sides<'a: 'b, 'b>(parts: impl IntoIterator<Item = &'b Part<'a>>) -> [Product<'a>; 2] {
    let mut sides = [Product::default(), Product::default()];
    for part in parts {
        match part {
            Part::Block(side, block) => sides[*side].blocks.push(block),
            Part::Equality(side, row) => sides[*side].equalities.push(row),
        }
    }
    sides
}

/// Merges groups, smallest first, while the hull of each bundle stays affordable.
fn bundled(mut differing: Vec<Group<Part>>) -> Vec<Group<Part>> {
    let size = |[a, b]: [Product; 2]| a.size().saturating_add(b.size());
    differing.sort_by_cached_key(|group| (size(sides(&group.items)), group.vars[0]));
    let mut bundles: Vec<Group<Part>> = Vec::new();
    for group in differing {
        match bundles.last_mut() {
            Some(last) if size(sides(last.items.iter().chain(&group.items))) <= MAX_JOINT_SIZE => {
                last.absorb(group)
            }
            _ => bundles.push(group),
        }
    }
    bundles
}

fn join_group(result: &mut Shape, group: &Group<Part>, operands: &[Shape; 2]) -> Result<(), Empty> {
    let sides = sides(&group.items);
    let is_modest = |inequality: &Inequality| inequality.coefficient_bits() <= MAX_COEFFICIENT_BITS;
    let mut inequalities = Vec::new();
    if let Ok(block) = exact(&group.vars, &sides, operands, result.work.topped_up()) {
        if block.inequalities.len() <= MAX_INEQUALITIES && block.inequalities.iter().all(is_modest) {
            return result.adopt(block);
        }
        inequalities.extend(simplest(&block).into_iter().filter(is_modest));
    }
    inequalities.extend(hull_of_changes(&group.vars, &sides, operands)?);
    inequalities.extend(relaxed(&group.vars, &sides, operands));
    result.refreshed().insert(inequalities)
}

/// Adds the generators of the smaller side to the larger.
fn exact(
    vars: &[Var],
    sides: &[Product; 2],
    operands: &[Shape; 2],
    work: &mut Work,
) -> Result<Block, OverBudget> {
    let larger = usize::from(sides[1].size() > sides[0].size());
    let mut cone = sides[larger].cone(vars)?.dual();
    let added = sides[1 - larger].generators(vars)?;
    added.lines.iter().try_for_each(|line| cone.add_both_ways(line, work))?;
    added.rays.into_iter().try_for_each(|ray| cone.add(ray, work))?;
    let Cone { rows: facets, generators, .. } = cone.dual();
    let mut strict: Vec<_> =
        sides.iter().flat_map(Product::inequalities).filter(|own| own.strict).cloned().collect();
    if !strict.is_empty() {
        strict.extend(
            facets.rays.iter().map(|facet| Inequality::new(super::vector::to_form(facet, vars), true)),
        );
        strict.retain(|cut| {
            !cut.form.terms().is_empty() && operands.iter().all(|operand| operand.satisfies(cut))
        });
    }
    Ok(Block::new(vars.to_vec(), &facets.rays, generators, &strict))
}

/// The hull of what each side says about those variables alone on which the two disagree, if they are few.
fn hull_of_changes(
    all: &[Var],
    sides: &[Product; 2],
    operands: &[Shape; 2],
) -> Result<Vec<Inequality>, Empty> {
    let mut changed = BTreeSet::new();
    for (side, other) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
        let own = side.inequalities().filter(|own| !other.inequalities().any(|theirs| theirs == *own));
        changed.extend(own.flat_map(|own| own.form.vars()));
        changed.extend(side.equalities.iter().flat_map(|row| row.value.vars().chain([row.pivot])));
    }
    if changed.len() == all.len() || !(2..=MAX_CHANGED).contains(&changed.len()) {
        return Ok(Vec::new());
    }
    let part = |side: usize| -> Result<Shape, Empty> {
        let mut part = Shape::default();
        part.equate(&sides[side].equalities.iter().map(|row| row.form()).collect::<Vec<_>>())?;
        let inside =
            sides[side].inequalities().filter(|own| own.form.vars().all(|var| changed.contains(&var)));
        let forms = changed.iter().map(|var| Linear::from(*var));
        let bounds = forms.flat_map(|form| Inequality::within(&form, &operands[side].range(&form)));
        part.insert(inside.cloned().chain(bounds))?;
        Ok(part)
    };
    Ok(hull(&part(0)?, &part(1)?)?.inequalities().cloned().collect())
}

/// The bounds of the variables, and the constraints of each side, moved out until they hold of both.
fn relaxed(vars: &[Var], sides: &[Product; 2], operands: &[Shape; 2]) -> Vec<Inequality> {
    let equalities = sides.iter().flat_map(|side| &side.equalities).map(|row| row.form());
    let two_sided =
        vars.iter().map(|var| Linear::from(*var)).chain(equalities).flat_map(|form| [-&form, form]);
    let facets = sides.iter().flat_map(Product::inequalities).map(|inequality| inequality.form.clone());
    let relax = |form: Linear| {
        let high = looser(operands[0].supremum(&form)?, operands[1].supremum(&form)?);
        Some(Inequality::at_most(&form, &high))
    };
    let forms: BTreeSet<_> = two_sided.chain(facets).map(|form| form.with_constant(Num::ZERO)).collect();
    let mut found: Vec<_> = forms.into_iter().filter_map(relax).collect();
    found.sort_by_key(Inequality::complexity);
    found.truncate(MAX_INEQUALITIES + 2 * vars.len());
    found
}
