//! A half matrix in the narrowest words that hold its bounds.

use super::cells::Cells;
use super::kernel::{self, Task};
use super::limit::Limit;
use super::word::Word;

#[derive(Clone, Debug)]
pub(super) enum Matrix {
    Narrow(Cells<i32>),
    Wide(Cells<i64>),
    /// For the bounds of 64-bit types.
    Double(Cells<i128>),
    Exact(Cells<Limit>),
}

/// Evaluates `$body` on the cells of a matrix, whatever their words.
macro_rules! with_cells {
    ($matrix:expr, $cells:ident => $body:expr) => {
        match $matrix {
            Matrix::Narrow($cells) => $body,
            Matrix::Wide($cells) => $body,
            Matrix::Double($cells) => $body,
            Matrix::Exact($cells) => $body,
        }
    };
}
pub(super) use with_cells;

/// Tries `$body` on ever wider words until it does not overflow.
macro_rules! widening_words {
    ($matrix:expr, $cells:ident => $body:expr) => {
        while with_cells!(&mut *$matrix, $cells => $body).is_err() {
            $matrix.promote();
        }
    };
}

impl Matrix {
    pub(super) fn new(variables: usize) -> Matrix {
        Matrix::Narrow(Cells::new(2 * variables))
    }

    fn promote(&mut self) {
        *self = match self {
            Matrix::Narrow(cells) => Matrix::Wide(cells.promoted()),
            Matrix::Wide(cells) => Matrix::Double(cells.promoted()),
            Matrix::Double(cells) => Matrix::Exact(cells.promoted()),
            Matrix::Exact(_) => unreachable!("exact numbers do not overflow"),
        }
    }

    #[inline]
    pub(super) fn get(&self, i: usize, j: usize) -> Limit {
        with_cells!(self, cells => cells.get(i, j).limit())
    }

    pub(super) fn set(&mut self, i: usize, j: usize, limit: &Limit) {
        widening_words!(self, cells => Word::new(limit).map(|word| cells.set(i, j, word)));
    }

    pub(super) fn resize(&mut self, variables: usize) {
        with_cells!(self, cells => cells.resize(2 * variables));
    }

    pub(super) fn swap_remove(&mut self, position: usize) {
        with_cells!(self, cells => cells.swap_remove(position));
    }

    pub(super) fn copy_from<S: Word>(&mut self, source: &Cells<S>, places: &[(usize, usize)]) {
        widening_words!(self, cells => cells.copy_from(source, places));
    }

    pub(super) fn shift(&mut self, literal: usize, rise: &Limit, fall: &Limit) {
        widening_words!(self, cells => cells.shift(literal, rise, fall));
    }

    pub(super) fn close(&mut self) {
        widening_words!(self, cells => kernel::run(cells, Task::Close));
    }

    pub(super) fn link(&mut self, plus: usize, minus: usize, limit: &Limit) {
        widening_words!(self, cells => {
            Word::new(limit).and_then(|weight| kernel::run(cells, Task::Link { plus, minus, weight }))
        });
    }
}
