//! A flat half matrix of one kind of word.

use super::aligned::Aligned;
use super::limit::Limit;
use super::word::{Overflow, Word};

/// Literal `2k` is the `k`th variable and `2k + 1` its negation; cell `(i, j)` bounds literal `i` minus
/// literal `j`. That is also cell `(j ^ 1, i ^ 1)`, so row `i` ends with column `i | 1`. Rows are padded to
/// whole vectors, and the padding is written but never read.
#[derive(Clone, Debug)]
pub(super) struct Cells<W> {
    pub(super) literals: usize,
    pub(super) words: Aligned<W>,
}

impl<W: Word> Cells<W> {
    pub(super) fn new(literals: usize) -> Self {
        let mut cells =
            Cells { literals: 0, words: Aligned::new(&[], Self::row_start(literals), &W::INFINITE) };
        cells.resize(literals);
        cells
    }

    #[inline(always)]
    pub(super) fn row_start(row: usize) -> usize {
        let (band, within) = (row / W::LANES, row % W::LANES);
        W::LANES * (band + 1) * (W::LANES / 2 * band + within)
    }

    /// The length of a row with its padding.
    #[inline(always)]
    pub(super) fn width(row: usize) -> usize {
        (row / W::LANES + 1) * W::LANES
    }

    #[inline(always)]
    fn index(i: usize, j: usize) -> usize {
        if j <= i | 1 { Self::row_start(i) + j } else { Self::row_start(j ^ 1) + (i ^ 1) }
    }

    /// Drops the last literals, or adds unrelated ones.
    pub(super) fn resize(&mut self, literals: usize) {
        self.words.resize(Self::row_start(literals), W::INFINITE);
        for added in self.literals..literals {
            self.words[Self::row_start(added) + added] = W::ZERO;
        }
        self.literals = literals;
    }

    #[inline(always)]
    pub(super) fn get(&self, i: usize, j: usize) -> &W {
        &self.words[Self::index(i, j)]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, i: usize, j: usize, word: W) {
        self.words[Self::index(i, j)] = word;
    }

    /// A literal minus its negation is its double.
    #[inline(always)]
    pub(super) fn set_unary(&mut self, literal: usize, limit: &Limit) -> Result<(), Overflow> {
        W::new(limit).map(|word| self.set(literal, literal ^ 1, word.plus(&word).min(W::INFINITE)))
    }

    /// The cells that relate literal `i` to those of earlier variables.
    #[inline(always)]
    pub(super) fn row(&self, i: usize) -> &[W] {
        &self.words[Self::row_start(i)..][..i & !1]
    }

    #[inline(always)]
    pub(super) fn row_mut(&mut self, i: usize) -> &mut [W] {
        &mut self.words[Self::row_start(i)..][..i & !1]
    }

    /// Copies the relations among some variables of `source`; each of `places` is a position there and one
    /// here.
    pub(super) fn copy_from<S: Word>(
        &mut self,
        source: &Cells<S>,
        places: &[(usize, usize)],
    ) -> Result<(), Overflow> {
        // Two states of one loop mostly list their variables alike, and whole rows can be copied.
        let alike = places.iter().zip(0..).take_while(|(place, at)| **place == (*at, *at)).count();
        for i in 0..2 * alike {
            for (cell, word) in self.row_mut(i).iter_mut().zip(source.row(i)) {
                *cell = W::new(&word.limit())?;
            }
        }
        for (count, &(from, to)) in places.iter().enumerate().skip(alike) {
            for &(other_from, other_to) in &places[..count] {
                for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    let word = source.get(2 * from + a, 2 * other_from + b);
                    if word.is_finite() {
                        self.set(2 * to + a, 2 * other_to + b, W::new(&word.limit())?);
                    }
                }
            }
        }
        Ok(())
    }

    /// The same bounds in wider words.
    pub(super) fn promoted<T: Word>(&self) -> Cells<T> {
        let mut wider = Cells::new(self.literals);
        for i in 0..self.literals {
            for j in 0..=i | 1 {
                wider.words[Cells::<T>::index(i, j)] =
                    T::new(&self.get(i, j).limit()).expect("the word is wider");
            }
        }
        wider
    }

    /// Removes a variable, and moves the last one to its position.
    pub(super) fn swap_remove(&mut self, position: usize) {
        let last = self.literals - 2;
        if 2 * position < last {
            for sign in 0..2 {
                let literal = 2 * position + sign;
                for other in (0..last).filter(|other| other / 2 != position) {
                    self.set(literal, other, self.get(last + sign, other).clone());
                }
                self.set(literal, literal ^ 1, W::INFINITE);
            }
        }
        self.resize(last);
    }

    /// Adds `rise` to `literal`, and so `fall` to its negation. Changes nothing on overflow.
    pub(super) fn shift(&mut self, literal: usize, rise: &Limit, fall: &Limit) -> Result<(), Overflow> {
        let mut moved = Vec::with_capacity(2 * self.literals);
        for (own, by) in [(literal, W::new(rise)?), (literal ^ 1, W::new(fall)?)] {
            for other in (0..self.literals).filter(|other| other / 2 != literal / 2) {
                let mut word = self.get(own, other).plus(&by);
                if !word.settle() {
                    return Err(Overflow);
                }
                moved.push((own, other, word));
            }
            moved.push((own, own ^ 1, W::INFINITE));
        }
        moved.into_iter().for_each(|(i, j, word)| self.set(i, j, word));
        Ok(())
    }
}
