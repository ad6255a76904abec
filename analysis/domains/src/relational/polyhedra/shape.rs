//! A polyhedron that is not empty: equalities, and independent blocks over the variables that they leave free
//! (Singh, Püschel and Vechev, "Fast polyhedra abstract domain", 2017). Everything here is over the rationals.

use std::sync::Arc;

use super::block::Block;
use super::cone::{Cone, OverBudget, Work};
use super::generators::Generators;
use super::partition::groups;
use super::product::Product;
use super::vector;
use crate::relational::bottom::Empty;
use crate::relational::inequality::{Inequality, eliminated, range_by};
use crate::relational::subspace::{Subspace, inverse, is_oversized};
use crate::{Bound, Interval, Linear, Num, Var};

/// The most inequalities that a block keeps when it is simplified.
pub(super) const MAX_INEQUALITIES: usize = 48;

#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    pub space: Subspace,
    pub blocks: Vec<Arc<Block>>,
    /// What is left for the operation under way.
    pub work: Work,
}

impl Shape {
    /// Starts an operation.
    pub fn refreshed(&mut self) -> &mut Shape {
        self.work = Work::default();
        self
    }

    pub fn block_of(&self, var: Var) -> Option<usize> {
        self.blocks.iter().position(|block| block.has(var))
    }

    pub fn inequalities(&self) -> impl Iterator<Item = &Inequality> {
        self.blocks.iter().flat_map(|block| &block.inequalities)
    }

    /// The variables that it says something about, sorted.
    pub fn vars(&self) -> Vec<Var> {
        let in_blocks = self.blocks.iter().flat_map(|block| block.vars.iter().copied());
        let mut vars: Vec<Var> = self.space.vars().chain(in_blocks).collect();
        vars.sort();
        vars.dedup();
        vars
    }

    pub fn shares(&self, block: &Arc<Block>) -> bool {
        self.blocks.iter().any(|own| Arc::ptr_eq(own, block) || own.inequalities == block.inequalities)
    }

    /// The supremum of a form over free variables.
    fn reduced_supremum(&self, reduced: &Linear) -> Option<Bound> {
        let mut touched = reduced.vars().map(|var| self.block_of(var)).collect::<Option<Vec<_>>>()?;
        touched.sort_unstable();
        touched.dedup();
        touched.into_iter().try_fold(Bound::closed(reduced.constant().clone()), |sum, at| {
            let part = self.blocks[at].supremum(reduced)?;
            Some(Bound { value: sum.value + part.value, open: sum.open || part.open })
        })
    }

    pub fn supremum(&self, form: &Linear) -> Option<Bound> {
        self.reduced_supremum(&self.space.reduce(form))
    }

    pub fn range(&self, form: &Linear) -> Interval {
        range_by(&self.space.reduce(form), |form| self.reduced_supremum(form))
    }

    pub fn satisfies(&self, inequality: &Inequality) -> bool {
        inequality.follows_from(self.supremum(&inequality.form).as_ref())
    }

    /// Whether the equalities of `other` hold here, and its inequalities pass `test`.
    pub fn is_within(&self, other: &Shape, test: impl Fn(&Inequality) -> bool) -> bool {
        self.space.is_subset(&other.space)
            && other.blocks.iter().all(|block| self.shares(block) || block.inequalities.iter().all(&test))
    }

    /// Intersects with the inequalities.
    pub fn insert(&mut self, inequalities: impl IntoIterator<Item = Inequality>) -> Result<(), Empty> {
        let mut fresh = Vec::new();
        for inequality in inequalities {
            let reduced = Inequality::new(self.space.reduce(&inequality.form), inequality.strict);
            if reduced.follows_from(self.reduced_supremum(&reduced.form).as_ref())
                || is_oversized(&reduced.form)
            {
                continue;
            }
            if reduced.form.terms().is_empty() {
                return Err(Empty);
            }
            fresh.push(reduced);
        }
        fresh.sort_by_cached_key(|inequality| (inequality.complexity(), inequality.clone()));
        fresh.dedup();
        let reach = |inequality: &Inequality| -> Vec<Var> {
            let of = |var| self.block_of(var).map_or(vec![var], |at| self.blocks[at].vars.clone());
            inequality.form.vars().flat_map(of).collect()
        };
        // Groups share no variable, so an equality found in one leaves the others reduced.
        for mut group in groups(fresh.into_iter().map(|inequality| (reach(&inequality), inequality))) {
            group.items.sort_by_key(Inequality::complexity);
            self.insert_connected(group.vars, group.items)?;
        }
        Ok(())
    }

    /// Merges the blocks over `vars` and cuts them.
    fn insert_connected(&mut self, vars: Vec<Var>, fresh: Vec<Inequality>) -> Result<(), Empty> {
        let touched: Vec<_> =
            self.blocks.extract_if(.., |block| vars.binary_search(&block.vars[0]).is_ok()).collect();
        let product =
            Product { blocks: touched.iter().map(|block| &**block).collect(), equalities: Vec::new() };
        let all = || product.inequalities().chain(&fresh);
        let work = self.work.topped_up();
        let cut = product.cone(&vars).and_then(|mut cone| {
            fresh.iter().try_for_each(|own| cone.add(vector::from_form(&own.form, &vars), work))?;
            Ok(cone)
        });
        let (block, equalities) = match cut {
            Ok(cone) => read_cone(vars, cone, &all().filter(|own| own.strict).cloned().collect::<Vec<_>>())?,
            Err(OverBudget) => Block::by_simplex(vars, all().cloned().collect())?,
        };
        if equalities.is_empty() {
            return self.adopt(block);
        }
        equalities.iter().try_for_each(|form| self.space.add(form))?;
        self.insert(block.inequalities)
    }

    /// Adds a block over variables that no other has, split into its independent parts.
    pub fn adopt(&mut self, block: Block) -> Result<(), Empty> {
        if block.inequalities.len() > MAX_INEQUALITIES + 2 * block.vars.len() {
            return self.insert(simplest(&block));
        }
        let parts =
            groups(block.inequalities.iter().map(|inequality| (inequality.form.vars().collect(), ())));
        if parts.len() == 1 && parts[0].vars.len() == block.vars.len() {
            self.blocks.push(Arc::new(block));
            return Ok(());
        }
        self.insert(block.inequalities)
    }

    /// Intersects with `form == 0` for each of `forms`.
    pub fn equate(&mut self, forms: &[Linear]) -> Result<(), Empty> {
        forms.iter().try_for_each(|form| self.space.add(form))?;
        self.rebase(Vec::new())
    }

    /// Rewrites the blocks that mention a pivot, and adds `pending`.
    fn rebase(&mut self, mut pending: Vec<Inequality>) -> Result<(), Empty> {
        let is_stale =
            |block: &mut Arc<Block>| block.vars.iter().any(|var| self.space.definition(*var).is_some());
        let stale: Vec<_> = self.blocks.extract_if(.., is_stale).collect();
        if let [block] = &stale[..]
            && let [pivot] =
                block.vars.iter().filter(|var| self.space.definition(**var).is_some()).collect::<Vec<_>>()[..]
        {
            let value = self.space.reduce(&Linear::from(*pivot));
            let new = value.vars().find(|var| !block.has(*var));
            pending.extend(self.change_variable(block, *pivot, new, &value)?);
        } else {
            pending.extend(stale.iter().flat_map(|block| block.inequalities.iter().cloned()));
        }
        self.insert(pending)
    }

    /// Replaces `old` by `value` in a block that has been taken out. If that merely exchanges it for `new`, the
    /// generators move along and the block goes back; otherwise its inequalities are returned.
    fn change_variable(
        &mut self,
        block: &Block,
        old: Var,
        new: Option<Var>,
        value: &Linear,
    ) -> Result<Vec<Inequality>, Empty> {
        let is_exchange = |new: &Var| {
            (*new == old || !block.has(*new) && self.block_of(*new).is_none())
                && value.vars().all(|var| var == *new || block.has(var))
                && !block.substituted(old, value).any(|inequality| is_oversized(&inequality.form))
        };
        let Some(new) = new.filter(is_exchange) else { return Ok(block.substituted(old, value).collect()) };
        let moved = block.with_variable(old, new, value);
        if value.terms().len() == 1 {
            self.blocks.push(Arc::new(moved));
        } else {
            self.adopt(moved)?;
        }
        Ok(Vec::new())
    }

    fn take_block_of(&mut self, var: Var) -> Option<Arc<Block>> {
        self.block_of(var).map(|at| self.blocks.remove(at))
    }

    pub fn assign(&mut self, var: Var, value: &Linear) -> Result<(), Empty> {
        let value = self.space.reduce(value);
        if !value.mentions(var) {
            self.forget(var)?;
            return self.equate(&[&value - &var.into()]);
        }
        let pending = match self.take_block_of(var) {
            Some(block) => self.change_variable(&block, var, Some(var), &inverse(var, &value))?,
            None => Vec::new(),
        };
        self.space.assign(var, &value)?;
        self.rebase(pending)
    }

    pub fn forget(&mut self, var: Var) -> Result<(), Empty> {
        let freed = self.space.rows().find(|row| row.value.mentions(var)).map(|row| row.pivot);
        let value = self.space.forget(var);
        let Some(block) = self.take_block_of(var) else { return Ok(()) };
        let pending = match value {
            Some(value) => self.change_variable(&block, var, freed, &value)?,
            None if block.vars.len() == 1 => return Ok(()),
            None => match projected(&block, var, self.work.topped_up()) {
                Ok(rest) => return self.adopt(rest),
                Err(OverBudget) => eliminated(&block.inequalities, var, |_, _| true),
            },
        };
        self.insert(pending)
    }
}

/// The block that a cone describes, and the forms that are zero on it.
fn read_cone(vars: Vec<Var>, cone: Cone, strict: &[Inequality]) -> Result<(Block, Vec<Linear>), Empty> {
    if (Generators { vars: &vars, system: &cone.generators }).is_empty(strict) {
        return Err(Empty);
    }
    let Cone { rows: generators, generators: facets, .. } = cone.dual();
    let equalities = facets.lines.iter().map(|line| vector::to_form(line, &vars)).collect();
    Ok((Block::new(vars, &facets.rays, generators, strict), equalities))
}

/// The bounds of each variable, and the simplest inequalities.
pub(super) fn simplest(block: &Block) -> Vec<Inequality> {
    let mut simplest = block.inequalities.clone();
    simplest.sort_by_key(Inequality::complexity);
    simplest.truncate(MAX_INEQUALITIES / 2);
    let directions =
        block.vars.iter().flat_map(|var| [1, -1].map(|sign| Linear::new([(*var, sign.into())], Num::ZERO)));
    simplest.extend(directions.filter_map(|form| Some(Inequality::at_most(&form, &block.supremum(&form)?))));
    simplest
}

/// The block without `var`: a line along it is added, and then its column is dropped.
fn projected(block: &Block, var: Var, work: &mut Work) -> Result<Block, OverBudget> {
    let at = vector::column(&block.vars, var);
    let mut cone = Product { blocks: vec![block], equalities: Vec::new() }.cone(&block.vars)?.dual();
    cone.add_both_ways(&vector::unit(block.vars.len() + 1, at), work)?;
    let Cone { rows: facets, mut generators, .. } = cone.dual();
    let shorten = |long: &vector::Vector| vector::primitive([&long[..at], &long[at + 1..]].concat());
    generators.lines = vector::basis(generators.lines.iter().map(shorten));
    generators.rays = generators.rays.iter().map(shorten).collect();
    let facets: Vec<_> = facets.rays.iter().map(shorten).collect();
    let mut strict = eliminated(&block.inequalities, var, |above, below| above.strict || below.strict);
    strict.retain(|inequality| inequality.strict && !inequality.form.terms().is_empty());
    let vars = block.vars.iter().copied().filter(|own| *own != var).collect();
    Ok(Block::new(vars, &facets, generators, &strict))
}
