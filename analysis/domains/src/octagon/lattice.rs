//! Inclusion, join and widening of graphs, on the blocks in which they differ.

use std::sync::Arc;

use super::cells::Cells;
use super::graph::{Block, Graph, Literal, MAX_BLOCK, Slot};
use super::kernel::{self, Task};
use super::limit::Limit;
use super::matrix::{Matrix, with_cells};
use super::word::{Overflow, Word};
use crate::{Thresholds, Var};

/// How two graphs become one that contains both.
#[derive(Clone, Copy)]
pub(super) struct Merge<'a> {
    /// Whether sums of variables are bounded too.
    pub(super) sums: bool,
    /// Where a bound that grows stops; without them it stops at once, which is the join.
    pub(super) thresholds: Option<&'a Thresholds>,
}

impl Merge<'_> {
    #[inline]
    fn bound<W: Word>(&self, ours: &W, theirs: &W, integer: bool) -> Result<W, Overflow> {
        match self.thresholds {
            Some(thresholds) if theirs > ours => W::new(&theirs.limit().raised(thresholds, integer)),
            _ => Ok(ours.max(theirs).clone()),
        }
    }
}

impl Graph {
    fn block_of(&self, var: Var) -> Option<&Arc<Block>> {
        self.row(Literal::of(var)).map(|(index, _)| &self.blocks[index])
    }

    pub(super) fn shares(&self, block: &Arc<Block>) -> bool {
        self.block_of(block.vars[0]).is_some_and(|own| Arc::ptr_eq(own, block))
    }

    fn unary_words<W: Word>(&self, vars: &[Var]) -> Result<Vec<W>, Overflow> {
        self.unaries(vars).map(W::new).collect()
    }

    /// All bounds among `vars`, those that follow from unary ones included.
    fn dense<W: Word>(&self, vars: &[Var]) -> Result<Cells<W>, Overflow> {
        let unary = self.unary_words(vars)?;
        let mut homes: Vec<_> =
            vars.iter().enumerate().filter_map(|(to, var)| Some((self.slot(*var)?.home?, to))).collect();
        homes.sort_unstable();
        let mut dense = Cells::new(2 * vars.len());
        for group in homes.chunk_by(|a, b| a.0.0 == b.0.0) {
            let places: Vec<_> = group.iter().map(|((_, from), to)| (*from, *to)).collect();
            with_cells!(&self.blocks[group[0].0.0].matrix, cells => dense.copy_from(cells, &places))?;
        }
        kernel::run(&mut dense, Task::Strengthen(&unary))?;
        Ok(dense)
    }

    /// Exact when `self` is closed.
    pub(super) fn leq(&self, other: &Graph) -> bool {
        let within =
            |slot: &Slot| self.unaries(&[slot.var]).zip(&slot.limits).all(|(ours, theirs)| ours <= theirs);
        other.slots.iter().all(within)
            && other.blocks.iter().all(|block| {
                self.shares(block)
                    || (self.satisfies::<i32>(block))
                        .or_else(|_| self.satisfies::<i64>(block))
                        .or_else(|_| self.satisfies::<i128>(block))
                        .or_else(|_| self.satisfies::<Limit>(block))
                        .unwrap_or(false)
            })
    }

    fn satisfies<W: Word>(&self, block: &Block) -> Result<bool, Overflow> {
        let ours = self.dense::<W>(&block.vars)?;
        Ok(with_cells!(&block.matrix, theirs => (0..ours.literals).all(|i| {
            ours.row(i).iter().zip(theirs.row(i)).all(|(a, b)| !b.is_finite() || a.limit() <= b.limit())
        })))
    }

    /// The join of closed graphs is closed.
    pub(super) fn merged(&self, other: &Graph, merge: Merge) -> Graph {
        let mut result = Graph::default();
        for slot in &self.slots {
            let Some(theirs) = other.slot(slot.var) else { continue };
            let bound =
                |side: usize| merge.bound(&slot.limits[side], &theirs.limits[side], slot.var.is_integer());
            let limits = [0, 1].map(|side| bound(side).unwrap_or(Limit::Infinite));
            if limits.iter().any(Limit::is_finite) {
                result.slots.push(Slot { var: slot.var, limits, home: None });
            }
        }
        // A variable with the same bounds on both sides gains no relation outside its blocks.
        let same_limits = |var: &Var| self.unaries(&[*var]).eq(other.unaries(&[*var]));
        let mut changed = Vec::new();
        for block in &self.blocks {
            if other.shares(block) && block.vars.iter().all(same_limits) {
                result.push_block(Arc::clone(block));
            } else {
                changed.extend(block.vars.iter().filter(|var| other.slot(**var).is_some()));
            }
        }
        let loose = self.slots.iter().filter(|slot| slot.home.is_none()).map(|slot| slot.var);
        changed.extend(
            loose.filter(|var| {
                other.slot(*var).is_some_and(|theirs| theirs.home.is_some() || !same_limits(var))
            }),
        );
        for vars in changed.chunks(MAX_BLOCK).filter(|vars| vars.len() > 1) {
            (result.relate::<i32>(self, other, vars, merge))
                .or_else(|_| result.relate::<i64>(self, other, vars, merge))
                .or_else(|_| result.relate::<i128>(self, other, vars, merge))
                .or_else(|_| result.relate::<Limit>(self, other, vars, merge))
                .expect("exact numbers do not overflow");
        }
        result
    }

    /// Adds the merged relations among `vars` that the merged unary bounds do not imply.
    fn relate<W: Word>(&mut self, a: &Graph, b: &Graph, vars: &[Var], merge: Merge) -> Result<(), Overflow> {
        let unary = self.unary_words::<W>(vars)?;
        let (mut cells, theirs) = (a.dense::<W>(vars)?, b.dense::<W>(vars)?);
        let mut groups: Vec<usize> = (0..vars.len()).collect();
        for i in 0..cells.literals {
            for (j, (cell, theirs)) in cells.row_mut(i).iter_mut().zip(theirs.row(i)).enumerate() {
                let is_bounded = cell.is_finite() && theirs.is_finite() && (merge.sums || (i ^ j) % 2 == 0);
                let integer = vars[i / 2].is_integer() && vars[j / 2].is_integer();
                *cell = if is_bounded { merge.bound(cell, theirs, integer)? } else { W::INFINITE };
                if !cell.is_finite() || *cell >= unary[i].plus(&unary[j ^ 1]) {
                    *cell = W::INFINITE;
                } else if groups[i / 2] != groups[j / 2] {
                    let (old, new) = (groups[i / 2], groups[j / 2]);
                    groups.iter_mut().filter(|group| **group == old).for_each(|group| *group = new);
                }
            }
        }
        let mut order: Vec<usize> = (0..vars.len()).collect();
        order.sort_by_key(|at| groups[*at]);
        for members in order.chunk_by(|a, b| groups[*a] == groups[*b]).filter(|members| members.len() > 1) {
            let mut matrix = Matrix::new(members.len());
            matrix.copy_from(&cells, &members.iter().copied().zip(0..).collect::<Vec<_>>());
            self.push_block(Arc::new(Block { vars: members.iter().map(|at| vars[*at]).collect(), matrix }));
        }
        Ok(())
    }
}
