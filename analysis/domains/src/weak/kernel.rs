//! The cubic and quadratic loops of closure, compiled once for each vector unit.
//!
//! After Banterle and Giacobazzi, "A fast implementation of the octagon abstract domain on graphics
//! hardware": each step updates the whole matrix from two vectors, with no dependence between cells.

use smallvec::{SmallVec, smallvec};

use super::cells::Cells;
use super::word::{Overflow, Word};

/// One word for each literal, padded like the longest row.
type Vector<W> = SmallVec<[W; 32]>;

pub(super) enum Task<'a, W> {
    /// Floyd and Warshall's shortest paths. Stops early at a negative cycle, which shows on the diagonal.
    Close,
    /// Adds the paths that take the new edge `plus - minus <= weight` once.
    Link { plus: usize, minus: usize, weight: W },
    /// Bounds each difference by the sum of two of these settled unary bounds.
    Strengthen(&'a [W]),
}

/// After an overflow the cells are still sound, and the task can be run again on wider words.
#[allow(unsafe_code)]
pub(super) fn run<W: Word>(cells: &mut Cells<W>, task: Task<W>) -> Result<(), Overflow> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512f") {
        // SAFETY: the processor has the one feature that the function needs.
        return unsafe { run_avx512(cells, task) };
    } else if is_x86_feature_detected!("avx2") {
        // SAFETY: as above.
        return unsafe { run_avx2(cells, task) };
    }
    run_portable(cells, task)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f")]
fn run_avx512<W: Word>(cells: &mut Cells<W>, task: Task<W>) -> Result<(), Overflow> {
    run_portable(cells, task)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn run_avx2<W: Word>(cells: &mut Cells<W>, task: Task<W>) -> Result<(), Overflow> {
    run_portable(cells, task)
}

#[inline(always)]
fn run_portable<W: Word>(cells: &mut Cells<W>, task: Task<W>) -> Result<(), Overflow> {
    let length = cells.literals.next_multiple_of(W::LANES);
    let mut vectors: [Vector<W>; 4] = std::array::from_fn(|_| smallvec![W::INFINITE; length]);
    let [p, q, p_mirror, q_mirror] = vectors.each_mut().map(|vector| &mut vector[..]);
    match task {
        Task::Close => {
            for pivot in (0..cells.literals).step_by(2) {
                if *cells.get(pivot, pivot) < W::ZERO {
                    break;
                }
                column(cells, pivot, p);
                column(cells, pivot + 1, q);
                let (down, up) = (p[pivot + 1].clone(), q[pivot].clone());
                for (p, q) in p.iter_mut().zip(q.iter_mut()) {
                    (*p, *q) = (q.plus(&down).min(p.clone()), p.plus(&up).min(q.clone()));
                }
                relax(cells, p, q, p_mirror, q_mirror)?;
            }
            return Ok(());
        }
        Task::Link { plus, minus, weight } => {
            column(cells, plus, p);
            column(cells, minus ^ 1, q);
            p.iter_mut().for_each(|word| *word = word.plus(&weight));
        }
        Task::Strengthen(unary) => {
            p[..unary.len()].clone_from_slice(unary);
            q.clone_from_slice(p);
        }
    }
    relax(cells, p, q, p_mirror, q_mirror)
}

/// The bounds on each literal minus literal `j`.
#[inline(always)]
fn column<W: Word>(cells: &Cells<W>, j: usize, into: &mut [W]) {
    let stored = cells.row(j ^ 1);
    mirror(stored, into);
    for (i, word) in into[..cells.literals].iter_mut().enumerate().skip(stored.len()) {
        *word = cells.words[Cells::<W>::row_start(i) + j].clone();
    }
}

/// Swaps each literal with its negation.
#[inline(always)]
fn mirror<W: Word>(from: &[W], into: &mut [W]) {
    for (into, from) in into.as_chunks_mut::<2>().0.iter_mut().zip(from.as_chunks::<2>().0) {
        *into = [from[1].clone(), from[0].clone()];
    }
}

/// Lowers each cell `(i, j)` to `p[i] + q[j ^ 1]` and to `q[i] + p[j ^ 1]`.
#[inline(always)]
fn relax<W: Word>(
    cells: &mut Cells<W>,
    p: &mut [W],
    q: &mut [W],
    p_mirror: &mut [W],
    q_mirror: &mut [W],
) -> Result<(), Overflow> {
    if !p.iter_mut().zip(q.iter_mut()).fold(true, |fits, (p, q)| fits & p.settle() & q.settle()) {
        return Err(Overflow);
    }
    mirror(p, p_mirror);
    mirror(q, q_mirror);
    let mut rest = &mut cells.words[..];
    for (i, (p, q)) in p.iter().zip(q.iter()).take(cells.literals).enumerate() {
        let row;
        (row, rest) = rest.split_at_mut((i / W::LANES + 1) * W::LANES);
        if p.is_finite() || q.is_finite() {
            relax_row(row, p, q_mirror, q, p_mirror);
        }
    }
    Ok(())
}

#[inline(always)]
fn relax_row<W: Word>(row: &mut [W], a: &W, after_a: &[W], b: &W, after_b: &[W]) {
    let operands = after_a.chunks_exact(W::LANES).zip(after_b.chunks_exact(W::LANES));
    for (row, (after_a, after_b)) in row.chunks_exact_mut(W::LANES).zip(operands) {
        for lane in 0..W::LANES {
            row[lane] = a.plus(&after_a[lane]).min(b.plus(&after_b[lane])).min(row[lane].clone());
        }
    }
}
