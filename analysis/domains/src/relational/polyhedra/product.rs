//! The generators of several blocks taken together.

use super::block::Block;
use super::cone::{Cone, MAX_RAYS, OverBudget, System};
use super::vector::{self, Vector, column, dot};
use crate::relational::inequality::Inequality;
use crate::relational::subspace::Row;
use crate::{Num, Var};

/// Independent blocks, and equalities that define further variables from theirs.
#[derive(Default)]
pub(super) struct Product<'a> {
    pub blocks: Vec<&'a Block>,
    pub equalities: Vec<&'a Row>,
}

impl Product<'_> {
    pub fn inequalities(&self) -> impl Iterator<Item = &Inequality> {
        self.blocks.iter().flat_map(|block| &block.inequalities)
    }

    /// How many points and rays generate it.
    pub fn size(&self) -> usize {
        let counts = self.blocks.iter().try_fold((1usize, 0), |(points, rays), block| {
            let all = &block.generators()?.rays;
            let own = all.iter().filter(|ray| ray[0].is_positive()).count();
            Some((points.saturating_mul(own), rays + all.len() - own))
        });
        counts.map_or(usize::MAX, |(points, rays)| points.saturating_add(rays))
    }

    /// The generators over `vars`, which include all those of the product.
    pub fn generators(&self, vars: &[Var]) -> Result<System, OverBudget> {
        if self.size() > MAX_RAYS {
            return Err(OverBudget);
        }
        let size = vars.len() + 1;
        let is_free = |var: Var| {
            !self.blocks.iter().any(|block| block.has(var))
                && !self.equalities.iter().any(|row| row.pivot == var)
        };
        let mut lines: Vec<_> =
            (1..size).filter(|at| is_free(vars[at - 1])).map(|at| vector::unit(size, at)).collect();
        let (mut points, mut rays) = (vec![vector::unit(size, 0)], Vec::new());
        let zero: Vector = vec![Num::ZERO; size].into();
        for block in &self.blocks {
            let generators = block.generators().ok_or(OverBudget)?;
            let (own_points, own_rays): (Vec<_>, Vec<_>) =
                generators.rays.iter().partition(|ray| ray[0].is_positive());
            let placed = |base: &Vector, own: &Vector| place(base, vars, own, &block.vars);
            lines.extend(generators.lines.iter().map(|line| placed(&zero, line)));
            rays.extend(own_rays.into_iter().map(|ray| placed(&zero, ray)));
            points = points.iter().flat_map(|base| own_points.iter().map(|own| placed(base, own))).collect();
        }
        rays.append(&mut points);
        self.define_pivots(vars, lines.iter_mut().chain(&mut rays));
        Ok(System { lines, rays })
    }

    fn define_pivots<'v>(&self, vars: &[Var], generators: impl Iterator<Item = &'v mut Vector>) {
        if self.equalities.is_empty() {
            return;
        }
        let definition = |row: &&Row| (column(vars, row.pivot), vector::entries(&row.value, vars));
        let definitions: Vec<_> = self.equalities.iter().map(definition).collect();
        for generator in generators {
            let mut entries = generator.to_vec();
            definitions.iter().for_each(|(at, value)| entries[*at] = dot(value, generator));
            *generator = vector::primitive(entries);
        }
    }

    /// The closure, as a cone whose rows are constraints.
    pub fn cone(&self, vars: &[Var]) -> Result<Cone, OverBudget> {
        let generators = self.generators(vars)?;
        let positivity = vector::unit(vars.len() + 1, 0);
        let inequalities = self.inequalities().map(|inequality| vector::from_form(&inequality.form, vars));
        let rows = System {
            lines: self.equalities.iter().map(|row| vector::from_form(&row.form(), vars)).collect(),
            rays: [positivity].into_iter().chain(inequalities).collect(),
        };
        Cone::new(vars.len() + 1, rows, generators)
    }
}

/// `base`, a point or zero, with the coordinates of `own` filled in over a common denominator.
fn place(base: &Vector, vars: &[Var], own: &Vector, own_vars: &[Var]) -> Vector {
    let scale = |vector: &Vector| if vector[0].is_zero() { Num::ONE } else { vector[0].clone() };
    let (ours, theirs) = (scale(base), scale(own));
    let mut entries: Vec<Num> = base.iter().map(|entry| entry * &theirs).collect();
    for (var, entry) in own_vars.iter().zip(&own[1..]) {
        entries[column(vars, *var)] = entry * &ours;
    }
    vector::primitive(entries)
}
