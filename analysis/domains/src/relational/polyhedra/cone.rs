//! The double description method (Motzkin et al. 1953; Chernikova 1968), with the adjacency tests of Le Verge,
//! "A note on Chernikova's algorithm", 1992.
//!
//! Constraints and generators are dual, so one routine adds a constraint or a generator.

use super::vector::{self, Vector, cancel, dot};
use crate::Num;

/// The most rays that a cone may have.
pub(super) const MAX_RAYS: usize = 140;
const WORDS: usize = 5;
/// The most rows that a cone may have.
const MAX_ROWS: usize = 64 * WORDS;

/// The result would be too large, or take too long.
#[derive(Debug)]
pub(super) struct OverBudget;

/// What one operation may still spend, in units of about one multiplication.
#[derive(Clone, Debug)]
pub(super) struct Work(usize);

impl Default for Work {
    fn default() -> Work {
        Work(150_000)
    }
}

impl Work {
    /// Each conversion gets a little, so that one costly block does not cost the others their generators.
    pub fn topped_up(&mut self) -> &mut Work {
        self.0 = self.0.max(15_000);
        self
    }

    fn spend(&mut self, amount: usize) -> Result<(), OverBudget> {
        holds_numbers::spend(amount / 2);
        self.0 = self.0.saturating_sub(amount);
        if self.0 == 0 { Err(OverBudget) } else { Ok(()) }
    }
}

#[derive(Clone, Copy, PartialEq, Default)]
struct Bits([u64; WORDS]);

impl Bits {
    fn with(mut self, index: usize) -> Bits {
        self.0[index / 64] |= 1 << (index % 64);
        self
    }

    fn of(members: impl Iterator<Item = bool>) -> Bits {
        members.enumerate().filter(|(_, member)| *member).fold(Bits::default(), |bits, (at, _)| bits.with(at))
    }

    fn has(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    fn and(&self, other: &Bits) -> Bits {
        Bits(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    fn count(&self) -> usize {
        self.0.iter().filter(|word| **word != 0).map(|word| word.count_ones() as usize).sum()
    }

    fn is_subset(&self, other: &Bits) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| ours & !theirs == 0)
    }
}

/// Lines and rays; or, read as constraints, equalities and inequalities.
#[derive(Clone, Debug, Default)]
pub(super) struct System {
    pub lines: Vec<Vector>,
    pub rays: Vec<Vector>,
}

/// A cone, as the `rows` that bound it and its minimal `generators`.
pub(super) struct Cone {
    size: usize,
    pub rows: System,
    pub generators: System,
    /// For each generating ray, the rays of `rows` that it saturates.
    saturated: Vec<Bits>,
}

impl Cone {
    /// Both systems describe the same cone, in vectors of `size` entries.
    pub fn new(size: usize, rows: System, generators: System) -> Result<Cone, OverBudget> {
        if rows.rays.len().max(generators.rays.len()) > MAX_ROWS {
            return Err(OverBudget);
        }
        let saturated_by = |ray: &Vector| Bits::of(rows.rays.iter().map(|row| dot(row, ray).is_zero()));
        Ok(Cone { size, saturated: generators.rays.iter().map(saturated_by).collect(), rows, generators })
    }

    /// Adds an inequality.
    pub fn add(&mut self, row: Vector, work: &mut Work) -> Result<(), OverBudget> {
        let index = self.rows.rays.len();
        if index == MAX_ROWS {
            return Err(OverBudget);
        }
        work.spend(self.size * (self.generators.rays.len() + self.generators.lines.len()))?;
        let values: Vec<Num> = self.generators.rays.iter().map(|ray| dot(&row, ray)).collect();
        if let Some(at) = self.generators.lines.iter().position(|line| !dot(&row, line).is_zero()) {
            if self.generators.rays.len() >= MAX_ROWS {
                return Err(OverBudget);
            }
            self.halve_line(at, &row, &values);
        } else if values.iter().any(Num::is_negative) {
            self.cut(&values, work)?;
        } else {
            return Ok(());
        }
        self.rows.rays.push(row);
        Ok(())
    }

    /// Adds an equality, as its two halves.
    pub fn add_both_ways(&mut self, row: &Vector, work: &mut Work) -> Result<(), OverBudget> {
        self.add(row.clone(), work)?;
        self.add(vector::negated(row), work)
    }

    /// A line that crosses the new row becomes a ray, and everything else slides along it onto the row.
    fn halve_line(&mut self, at: usize, row: &Vector, values: &[Num]) {
        let index = self.rows.rays.len();
        let line = self.generators.lines.remove(at);
        let slope = dot(row, &line);
        for other in &mut self.generators.lines {
            *other = cancel(other, &dot(row, other), &line, &slope);
        }
        for ((ray, saturated), value) in self.generators.rays.iter_mut().zip(&mut self.saturated).zip(values)
        {
            *ray = cancel(ray, value, &line, &slope);
            *saturated = saturated.with(index);
        }
        self.generators.rays.push(if slope.is_negative() { vector::negated(&line) } else { line });
        self.saturated.push(Bits::of((0..index).map(|_| true)));
    }

    /// Replaces the rays outside the new row by the points where their edges cross it.
    fn cut(&mut self, values: &[Num], work: &mut Work) -> Result<(), OverBudget> {
        let index = self.rows.rays.len();
        let side =
            |sign: i64| (0..values.len()).filter(|at| values[*at].signum() == sign).collect::<Vec<_>>();
        let (inside, outside) = (side(1), side(-1));
        work.spend(inside.len() * outside.len())?;
        let edge_rank = self.size.saturating_sub(self.generators.lines.len() + self.rows.lines.len() + 2);
        let (mut rays, mut saturated) = (Vec::new(), Vec::new());
        for at in (0..values.len()).filter(|at| !values[*at].is_negative()) {
            rays.push(self.generators.rays[at].clone());
            saturated.push(if values[at].is_zero() {
                self.saturated[at].with(index)
            } else {
                self.saturated[at]
            });
        }
        for (&a, &b) in inside.iter().flat_map(|a| outside.iter().map(move |b| (a, b))) {
            let common = self.saturated[a].and(&self.saturated[b]);
            if common.count() < edge_rank {
                continue;
            }
            work.spend(values.len() / 4)?;
            if self
                .saturated
                .iter()
                .enumerate()
                .any(|(at, other)| common.is_subset(other) && at != a && at != b)
            {
                continue;
            }
            let ray = cancel(&self.generators.rays[a], &values[a], &self.generators.rays[b], &values[b]);
            let bits = ray.iter().map(Num::bits).max().unwrap_or(0) as usize;
            work.spend(self.size * if bits < 60 { 16 } else { 4 * bits })?;
            rays.push(ray);
            saturated.push(common.with(index));
            if rays.len() > MAX_RAYS {
                return Err(OverBudget);
            }
        }
        (self.generators.rays, self.saturated) = (rays, saturated);
        Ok(())
    }

    /// The same cone with rows and generators exchanged. The new generators are made minimal: a row that all
    /// rays saturate is an equality, and one is redundant if another is saturated by all its rays.
    pub fn dual(self) -> Cone {
        let touching = |row: usize| Bits::of(self.saturated.iter().map(|rows| rows.has(row)));
        let faces = self.rows.rays.into_iter().enumerate().map(|(at, row)| (row, touching(at)));
        let (flat, proper): (Vec<_>, Vec<_>) =
            faces.partition(|(_, face)| face.count() == self.generators.rays.len());
        let is_facet = |at: usize| {
            let face = &proper[at].1;
            !proper
                .iter()
                .enumerate()
                .any(|(rival, (_, other))| face.is_subset(other) && (rival < at || face != other))
        };
        let (rays, saturated) =
            (0..proper.len()).filter(|at| is_facet(*at)).map(|at| proper[at].clone()).unzip();
        let lines = vector::basis(self.rows.lines.into_iter().chain(flat.into_iter().map(|(row, _)| row)));
        Cone { size: self.size, rows: self.generators, generators: System { lines, rays }, saturated }
    }
}
