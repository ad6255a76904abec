//! Full and incremental strong closure, tight on integers (Bagnara, Hill and Zaffanella, "An improved tight
//! closure algorithm for integer octagonal constraints").
//!
//! A graph is closed when no path through a block improves on [`Graph::binary`] or on a unary bound. A
//! cell that says no more than two unary bounds may be stale: every path through it is just as redundant.

use std::sync::Arc;

use super::graph::{Block, Graph, Literal, Slot};
use super::limit::Limit;
use super::matrix::{Matrix, with_cells};
use super::word::Word;

/// The constraints have no solution. The graph is left in no useful state.
#[derive(Debug)]
pub(super) struct Empty;

/// Integers and reals in one block can round each other down for as long as their bounds are apart.
const MAX_ROUNDINGS: usize = 8;

impl Slot {
    /// Whole numbers stay in registers: this is the inner loop of every unary update.
    #[inline(always)]
    fn lower(&mut self, negated: bool, limit: &Limit) -> Result<bool, Empty> {
        match (self.limits.get_disjoint_mut([usize::from(negated), usize::from(!negated)]), limit) {
            (_, Limit::Infinite) => Ok(false),
            (Ok([Limit::Whole(own), _]), Limit::Whole(new)) if *own <= *new => Ok(false),
            (Ok([Limit::Whole(own), Limit::Whole(opposite)]), Limit::Whole(new)) => {
                *own = *new;
                if new.saturating_add(*opposite) < 0 { Err(Empty) } else { Ok(true) }
            }
            _ => self.lower_exactly(negated, limit),
        }
    }

    fn lower_exactly(&mut self, negated: bool, limit: &Limit) -> Result<bool, Empty> {
        let own = &mut self.limits[usize::from(negated)];
        if limit >= own {
            return Ok(false);
        }
        *own = if self.var.is_integer() { limit.rounded() } else { limit.clone() };
        if self.limits[0].plus(&self.limits[1]) < Limit::ZERO { Err(Empty) } else { Ok(true) }
    }
}

impl Graph {
    /// Records `literal <= limit` without its consequences, and tells whether it is tighter than the old bound.
    pub(super) fn lower(&mut self, literal: Literal, limit: &Limit) -> Result<bool, Empty> {
        if limit.is_finite() { self.slot_mut(literal.var).lower(literal.negated, limit) } else { Ok(false) }
    }

    /// Passes the unary bound of `literal` on to the rest of its block.
    fn spread(&mut self, literal: Literal) -> Result<(), Empty> {
        let Some((index, _)) = self.row(literal) else { return Ok(()) };
        let mut pending: smallvec::SmallVec<[Literal; 4]> = smallvec::smallvec![literal];
        for _ in 0..=MAX_ROUNDINGS {
            let Some(source) = pending.pop() else { break };
            let (Some((_, column)), known) = (self.row(source), self.unary(source).clone()) else { break };
            with_cells!(&self.blocks[index].matrix, cells => for (slot, position) in residents(&mut self.slots, index) {
                for (row, negated) in [(2 * position, false), (2 * position + 1, true)] {
                    let limit = cells.get(row, column).limit().plus(&known);
                    if position != column / 2 && slot.lower(negated, &limit)? && slot.limits[row % 2] != limit {
                        pending.push(Literal { var: slot.var, negated });
                    }
                }
            });
        }
        Ok(())
    }

    /// Adds `literal <= limit` to a closed graph, and keeps it closed.
    pub(super) fn add_unary(&mut self, literal: Literal, limit: &Limit) -> Result<(), Empty> {
        if self.lower(literal, limit)? { self.spread(literal) } else { Ok(()) }
    }

    /// Adds `a + b <= limit` to a closed graph, and keeps it closed, in quadratic time.
    pub(super) fn add_binary(&mut self, a: Literal, b: Literal, limit: &Limit) -> Result<(), Empty> {
        holds_numbers::spend(4 + self.slots.len());
        let limit = if a.var.is_integer() && b.var.is_integer() { limit.rounded() } else { limit.clone() };
        if limit >= self.binary(a, b) {
            return Ok(());
        } else if limit.plus(&self.binary(!a, !b)) < Limit::ZERO {
            return Err(Empty);
        }
        self.add_unary(a, &limit.plus(self.unary(!b)))?;
        self.add_unary(b, &limit.plus(self.unary(!a)))?;
        if limit >= self.binary(a, b) || !self.unite(a.var, b.var) {
            return Ok(());
        }
        let Some(((index, plus), (_, minus))) = self.row(a).zip(self.row(!b)) else { return Ok(()) };
        Arc::make_mut(&mut self.blocks[index]).matrix.link(plus, minus, &limit);
        self.read_off(index)
    }

    /// Records `a + b <= limit` without its consequences.
    pub(super) fn lower_binary(&mut self, a: Literal, b: Literal, limit: &Limit) {
        holds_numbers::spend(2);
        if *limit < self.binary(a, b)
            && self.unite(a.var, b.var)
            && let Some(((index, i), (_, j))) = self.row(a).zip(self.row(!b))
        {
            Arc::make_mut(&mut self.blocks[index]).matrix.set(i, j, limit);
        }
    }

    /// Closes one block, in cubic time.
    pub(super) fn close(&mut self, index: usize) -> Result<(), Empty> {
        let block = Arc::make_mut(&mut self.blocks[index]);
        holds_numbers::spend(block.vars.len().pow(2) * (16 + block.vars.len()) / 64);
        // Unary bounds that fit in the matrix's words travel with it; the others follow one by one.
        let mut too_wide = Vec::new();
        with_cells!(&mut block.matrix, cells => for (slot, position) in residents(&mut self.slots, index) {
            for (row, limit) in (2 * position..).zip(&slot.limits) {
                if cells.set_unary(row, limit).is_err() {
                    too_wide.push(Literal::at(&block.vars, row));
                }
            }
        });
        block.matrix.close();
        self.read_off(index)?;
        too_wide.into_iter().try_for_each(|literal| self.spread(literal))
    }

    /// Draws the conclusions from a matrix of shortest paths: emptiness, unary bounds, and roundings.
    fn read_off(&mut self, index: usize) -> Result<(), Empty> {
        let vars = &self.blocks[index].vars;
        let mixed = vars.iter().any(|var| var.is_integer() != vars[0].is_integer());
        if mixed {
            round_integer_pairs(Arc::make_mut(&mut self.blocks[index]));
        }
        let mut lowered = Vec::new();
        with_cells!(&self.blocks[index].matrix, cells => for (slot, position) in residents(&mut self.slots, index) {
            if *cells.get(2 * position, 2 * position) < Word::ZERO {
                return Err(Empty);
            }
            for (row, negated) in [(2 * position, false), (2 * position + 1, true)] {
                if slot.lower(negated, &cells.get(row, row ^ 1).limit().halved(slot.var.is_integer()))? && mixed {
                    lowered.push(Literal { var: slot.var, negated });
                }
            }
        });
        lowered.into_iter().try_for_each(|literal| self.spread(literal))
    }
}

/// The slots of a block's variables, each with its position in the block.
fn residents(slots: &mut [Slot], block: usize) -> impl Iterator<Item = (&mut Slot, usize)> {
    slots
        .iter_mut()
        .filter_map(move |slot| slot.home.filter(|home| home.0 == block).map(|home| (slot, home.1)))
}

/// A path through a real can give two integers a strict or fractional bound.
fn round_integer_pairs(Block { vars, matrix }: &mut Block) {
    let Matrix::Exact(cells) = matrix else { return };
    for i in (0..cells.literals).filter(|i| vars[i / 2].is_integer()) {
        for (_, limit) in cells.row_mut(i).iter_mut().enumerate().filter(|(j, _)| vars[j / 2].is_integer()) {
            *limit = limit.rounded();
        }
    }
}
