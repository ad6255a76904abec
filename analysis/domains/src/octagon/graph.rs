//! The bounds of an octagon: unary ones by variable, binary ones in independent blocks, copied on write.
//!
//! Blocks follow Singh, Püschel and Vechev, "Making numerical program analysis fast".

use std::ops::Not;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::limit::Limit;
use super::matrix::{Matrix, with_cells};
use crate::{Constraint, Interval, Linear, Num, Var};

/// No block grows beyond this many variables: the relation that would need it is dropped.
pub(super) const MAX_BLOCK: usize = 256;
/// A larger block does not list the relations that follow from its equalities.
const MAX_LISTED_IN_FULL: usize = 32;

/// A variable or its negation.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Literal {
    pub(super) var: Var,
    pub(super) negated: bool,
}

impl Literal {
    pub(super) fn of(var: Var) -> Literal {
        Literal { var, negated: false }
    }

    /// The literal of a row, in a matrix over `vars`.
    pub(super) fn at(vars: &[Var], row: usize) -> Literal {
        Literal { var: vars[row / 2], negated: row % 2 == 1 }
    }

    fn term(self) -> (Var, Num) {
        (self.var, Num::int(if self.negated { -1 } else { 1 }))
    }
}

impl Not for Literal {
    type Output = Literal;
    fn not(self) -> Literal {
        Literal { var: self.var, negated: !self.negated }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Block {
    pub(super) vars: Vec<Var>,
    pub(super) matrix: Matrix,
}

#[derive(Clone, Debug)]
pub(super) struct Slot {
    pub(super) var: Var,
    /// The upper bounds of the variable and of its negation.
    pub(super) limits: [Limit; 2],
    /// Its block, and its position there.
    pub(super) home: Option<(usize, usize)>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Graph {
    /// Sorted by variable.
    pub(super) slots: Vec<Slot>,
    pub(super) blocks: Vec<Arc<Block>>,
}

impl Graph {
    fn position(&self, var: Var) -> Result<usize, usize> {
        self.slots.binary_search_by_key(&var, |slot| slot.var)
    }

    pub(super) fn slot(&self, var: Var) -> Option<&Slot> {
        self.position(var).ok().map(|at| &self.slots[at])
    }

    pub(super) fn slot_mut(&mut self, var: Var) -> &mut Slot {
        let at = self.position(var).unwrap_or_else(|at| {
            self.slots.insert(at, Slot { var, limits: [Limit::Infinite, Limit::Infinite], home: None });
            at
        });
        &mut self.slots[at]
    }

    pub(super) fn unary(&self, literal: Literal) -> &Limit {
        self.slot(literal.var).map_or(&Limit::Infinite, |slot| &slot.limits[usize::from(literal.negated)])
    }

    /// The unary bound of each row of a matrix over `vars`.
    pub(super) fn unaries(&self, vars: &[Var]) -> impl Iterator<Item = &Limit> {
        const NONE: &[Limit; 2] = &[Limit::Infinite, Limit::Infinite];
        vars.iter().flat_map(|var| self.slot(*var).map_or(NONE, |slot| &slot.limits))
    }

    /// The block of a literal, and its row there.
    pub(super) fn row(&self, literal: Literal) -> Option<(usize, usize)> {
        let (block, position) = self.slot(literal.var)?.home?;
        Some((block, 2 * position + usize::from(literal.negated)))
    }

    /// The bound on `a + b` in their block, if it says more than their unary bounds.
    pub(super) fn relation(&self, a: Literal, b: Literal) -> Option<Limit> {
        let ((block, i), (other, j)) = (self.row(a)?, self.row(!b)?);
        let limit = (block == other).then(|| self.blocks[block].matrix.get(i, j))?;
        (limit < self.unary(a).plus(self.unary(b))).then_some(limit)
    }

    /// The bound on `a + b`, for two different variables.
    pub(super) fn binary(&self, a: Literal, b: Literal) -> Limit {
        self.relation(a, b).unwrap_or_else(|| self.unary(a).plus(self.unary(b)))
    }

    pub(super) fn push_block(&mut self, block: Arc<Block>) {
        self.blocks.push(block);
        self.update_slots(self.blocks.len() - 1, 0);
    }

    /// Tells the variables of a block, from a position on, where they are.
    fn update_slots(&mut self, index: usize, from: usize) {
        for position in from..self.blocks[index].vars.len() {
            self.slot_mut(self.blocks[index].vars[position]).home = Some((index, position));
        }
    }

    pub(super) fn take_block(&mut self, index: usize) -> Arc<Block> {
        let block = self.blocks.swap_remove(index);
        block.vars.iter().for_each(|var| self.slot_mut(*var).home = None);
        if index < self.blocks.len() {
            self.update_slots(index, 0);
        }
        block
    }

    /// Puts two variables in one block, unless it would be too large.
    pub(super) fn unite(&mut self, a: Var, b: Var) -> bool {
        let block_of = |graph: &Graph, var| graph.row(Literal::of(var)).map(|(block, _)| block);
        let size = |var| block_of(self, var).map_or(1, |block| self.blocks[block].vars.len());
        if block_of(self, a).is_some() && block_of(self, a) == block_of(self, b) {
            return true;
        } else if size(a) + size(b) > MAX_BLOCK {
            return false;
        }
        let (larger, smaller) = if size(a) >= size(b) { (a, b) } else { (b, a) };
        let moved = block_of(self, smaller).map(|block| self.take_block(block));
        let index = block_of(self, larger).unwrap_or_else(|| {
            self.push_block(Arc::new(Block { vars: vec![larger], matrix: Matrix::new(1) }));
            self.blocks.len() - 1
        });
        let block = Arc::make_mut(&mut self.blocks[index]);
        let start = block.vars.len();
        block.vars.extend(moved.as_ref().map_or(&[smaller][..], |moved| &moved.vars));
        block.matrix.resize(block.vars.len());
        if let Some(moved) = moved {
            let places: Vec<_> = (start..block.vars.len()).enumerate().collect();
            with_cells!(&moved.matrix, cells => block.matrix.copy_from(cells, &places));
        }
        self.update_slots(index, start);
        true
    }

    pub(super) fn forget(&mut self, var: Var) {
        let Ok(at) = self.position(var) else { return };
        match self.slots[at].home {
            Some((index, _)) if self.blocks[index].vars.len() == 2 => drop(self.take_block(index)),
            Some((index, position)) => {
                let block = Arc::make_mut(&mut self.blocks[index]);
                block.vars.swap_remove(position);
                block.matrix.swap_remove(position);
                if let Some(&moved) = block.vars.get(position) {
                    self.slot_mut(moved).home = Some((index, position));
                }
            }
            None => {}
        }
        self.slots.remove(at);
    }

    /// Gives `to`, which is unbounded, the bounds of `from`.
    pub(super) fn rename(&mut self, from: Var, to: Var) {
        let Ok(at) = self.position(from) else { return };
        let slot = self.slots.remove(at);
        if let Some((index, position)) = slot.home {
            Arc::make_mut(&mut self.blocks[index]).vars[position] = to;
        }
        *self.slot_mut(to) = Slot { var: to, ..slot };
    }

    /// `var += by`.
    pub(super) fn shift(&mut self, var: Var, by: &Num) {
        let Ok(at) = self.position(var) else { return };
        let (rise, fall) = (Limit::new(by.clone(), false), Limit::new(-by, false));
        let slot = &mut self.slots[at];
        slot.limits = [slot.limits[0].plus(&rise), slot.limits[1].plus(&fall)];
        if let Some((index, position)) = slot.home {
            Arc::make_mut(&mut self.blocks[index]).matrix.shift(2 * position, &rise, &fall);
        }
    }

    /// Every unary bound, and the binary ones that do not follow from them.
    pub(super) fn constraints(&self) -> Vec<Constraint> {
        let mut all = Vec::new();
        for slot in &self.slots {
            let [high, low] = slot.limits.clone().map(Some);
            describe(&[Literal::of(slot.var)], high, low, &mut all);
        }
        let leaders = self.leaders();
        for slot in self.slots.iter().filter(|slot| !leaders.contains_key(&slot.var)) {
            let Some((index, _)) = slot.home else { continue };
            let is_listed =
                |var: &Var| *var > slot.var && leaders.get(var).is_none_or(|own| *own == slot.var);
            let mut later: Vec<Var> = self.blocks[index].vars.iter().copied().filter(is_listed).collect();
            later.sort();
            let a = Literal::of(slot.var);
            for b in later.into_iter().flat_map(|var| [!Literal::of(var), Literal::of(var)]) {
                describe(&[a, b], self.relation(a, b), self.relation(!a, !b), &mut all);
            }
        }
        all
    }

    /// For the variables of large blocks, the first that an equality ties each to.
    fn leaders(&self) -> FxHashMap<Var, Var> {
        let is_fixed = |a: Literal, b: Literal| {
            self.relation(a, b)
                .zip(self.relation(!a, !b))
                .is_some_and(|(high, low)| high.plus(&low) == Limit::ZERO)
        };
        let mut leaders = FxHashMap::default();
        for block in self.blocks.iter().filter(|block| block.vars.len() > MAX_LISTED_IN_FULL) {
            let (mut vars, mut free) = (block.vars.clone(), Vec::<Literal>::new());
            vars.sort();
            for own in vars.into_iter().map(Literal::of) {
                match free.iter().find(|other| is_fixed(own, **other) || is_fixed(own, !**other)) {
                    Some(leader) => _ = leaders.insert(own.var, leader.var),
                    None => free.push(own),
                }
            }
        }
        leaders
    }
}

/// Adds the constraints that bound a sum of literals by `high`, and its negation by `low`.
fn describe(sum: &[Literal], high: Option<Limit>, low: Option<Limit>, all: &mut Vec<Constraint>) {
    let [high, low] = [high, low].map(|limit| limit?.bound());
    if high.is_some() || low.is_some() {
        let form = Linear::new(sum.iter().map(|literal| literal.term()), Num::ZERO);
        let negated = Interval { low: None, high: low }.negated();
        all.extend(Constraint::within(&form, &Interval { low: negated.low, high }));
    }
}
