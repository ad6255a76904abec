//! The cubic and quadratic loops of closure, compiled once for each vector unit.
//!
//! After Banterle and Giacobazzi, "A fast implementation of the octagon abstract domain on graphics
//! hardware": each step updates the whole matrix from two vectors, with no dependence between cells.
#![allow(unsafe_code)]

use super::aligned::Aligned;
use super::cells::Cells;
use super::lanes::{self, Pair};
use super::word::{Overflow, Word};

pub(super) enum Task<'a, W> {
    /// Floyd and Warshall's shortest paths. Stops early at a negative cycle, which shows on the diagonal.
    Close,
    /// Adds the paths that take the new edge `plus - minus <= weight` once.
    Link { plus: usize, minus: usize, weight: W },
    /// Bounds each difference by the sum of two of these settled unary bounds.
    Strengthen(&'a [W]),
}

/// After an overflow the cells are still sound, and the task can be run again on wider words.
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
    // SAFETY: this function runs only where the feature is present.
    perform(cells, task, |band, rows, columns| unsafe { W::lower_avx512(band, rows, columns) })
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn run_avx2<W: Word>(cells: &mut Cells<W>, task: Task<W>) -> Result<(), Overflow> {
    // SAFETY: this function runs only where the feature is present.
    perform(cells, task, |band, rows, columns| unsafe { W::lower_avx2(band, rows, columns) })
}

fn run_portable<W: Word>(cells: &mut Cells<W>, task: Task<W>) -> Result<(), Overflow> {
    perform(cells, task, lanes::lower)
}

/// Each step finds two vectors `p` and `q` over the literals, and lowers each cell `(i, j)` to
/// `q[i ^ 1] + p[j]` and to `p[i ^ 1] + q[j]`.
#[inline(always)]
fn perform<W: Word>(
    cells: &mut Cells<W>,
    task: Task<W>,
    lower: impl Fn(&mut [W], Pair<W>, Pair<W>),
) -> Result<(), Overflow> {
    let (literals, words) = (cells.literals, &mut cells.words[..]);
    let length = literals.next_multiple_of(W::LANES);
    let mut storage = Aligned::new(&[], 3 * length, &W::INFINITE);
    let (p, rest) = storage.split_at_mut(length);
    let (q, unused) = rest.split_at_mut(length);
    for pivot in (0..if matches!(task, Task::Close) { literals } else { 1 }).step_by(2) {
        // The lengths of the ways from the origin of `p` to that of `q`, and back.
        let (mut there, mut back) = (W::INFINITE, W::INFINITE);
        match &task {
            Task::Close => {
                whole_rows(words, pivot, literals, [p, q]);
                if p[pivot] < W::ZERO {
                    break;
                }
                (there, back) = (p[pivot + 1].clone(), q[pivot].clone());
            }
            Task::Link { plus, minus, weight } => {
                whole_rows(words, *minus, literals, [p, unused]);
                whole_rows(words, plus ^ 1, literals, [q, unused]);
                p.iter_mut().for_each(|word| *word = word.plus(weight).min(W::INFINITE));
            }
            Task::Strengthen(unary) => {
                unary.iter().enumerate().for_each(|(i, word)| p[i ^ 1] = word.clone());
                q.clone_from_slice(p);
            }
        }
        combine(p, q, there, back)?;
        for first in (0..literals).step_by(W::LANES) {
            let (rows, width) = (first..literals.min(first + W::LANES), Cells::<W>::width(first));
            let band = &mut words[Cells::<W>::row_start(first)..][..rows.len() * width];
            lower(band, [&p[rows.clone()], &q[rows]], [&p[..width], &q[..width]]);
        }
    }
    Ok(())
}

/// The bounds on `literal`, and on its negation, minus each literal.
#[inline(always)]
fn whole_rows<W: Word>(words: &[W], literal: usize, literals: usize, [own, other]: [&mut [W]; 2]) {
    let (i, (p, q)) = (literal & !1, if literal.is_multiple_of(2) { (own, other) } else { (other, own) });
    let mut width = Cells::<W>::width(i);
    let (stored, mut later) = words[Cells::<W>::row_start(i)..].split_at(2 * width);
    p[..width].clone_from_slice(&stored[..width]);
    q[..width].clone_from_slice(&stored[width..]);
    // Beyond the diagonal, the two rows are stored as columns.
    let pairs =
        p[i + 2..literals].as_chunks_mut::<2>().0.iter_mut().zip(q[i + 2..literals].as_chunks_mut::<2>().0);
    for (row, (p, q)) in (i + 2..).step_by(2).zip(pairs) {
        width = Cells::<W>::width(row);
        let rows;
        (rows, later) = later.split_at(2 * width);
        let (upper, lower) = (&rows[i..i + 2], &rows[width + i..width + i + 2]);
        (*p, *q) = ([lower[1].clone(), upper[1].clone()], [lower[0].clone(), upper[0].clone()]);
    }
}

/// Lets each vector pass through the origin of the other, and checks that both can be operands.
#[inline(always)]
fn combine<W: Word>(p: &mut [W], q: &mut [W], there: W, back: W) -> Result<(), Overflow> {
    for (p, q) in p.chunks_exact_mut(W::LANES).zip(q.chunks_exact_mut(W::LANES)) {
        let mut fits = true;
        for (p, q) in p.iter_mut().zip(q) {
            let mut shorter = (there.plus(q).min(p.clone()), back.plus(p).min(q.clone()));
            fits &= shorter.0.settle() & shorter.1.settle();
            (*p, *q) = shorter;
        }
        if !fits {
            return Err(Overflow);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::super::limit::Limit;
    use super::*;

    type Runner<W> = fn(&mut Cells<W>, Task<W>) -> Result<(), Overflow>;

    /// The portable loops, and those for each vector unit of this processor.
    fn runners<W: Word>() -> Vec<Runner<W>> {
        let mut all: Vec<Runner<W>> = vec![run_portable, run];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the one feature that the function needs.
            all.push(|cells, task| unsafe { run_avx2(cells, task) });
        }
        all
    }

    fn outcome<W: Word>(runner: Runner<W>, seed: u64) -> Vec<Limit> {
        let mut random = fastrand::Rng::with_seed(seed);
        let literals = 2 * random.usize(2..20);
        let mut word = |low: i128| W::new(&Limit::Whole(random.i128(low..1000))).expect("it is small");
        let mut cells = Cells::new(literals);
        for (i, j) in (0..literals).flat_map(|i| (0..i).map(move |j| (i, j))) {
            if (i * j + seed as usize).is_multiple_of(5) {
                cells.set(i, j, word(-5));
            }
        }
        let unary: Vec<W> = (0..literals).map(|_| word(0)).collect();
        for task in
            [Task::Close, Task::Link { plus: 0, minus: 3, weight: word(-5) }, Task::Strengthen(&unary)]
        {
            runner(&mut cells, task).expect("the bounds are small");
        }
        (0..literals * literals).map(|at| cells.get(at / literals, at % literals).limit()).collect()
    }

    #[test]
    fn every_vector_unit_and_word_gives_the_same_cells() {
        for seed in 0..40 {
            let exact = outcome::<Limit>(run_portable, seed);
            assert!(runners::<i32>().into_iter().all(|runner| outcome(runner, seed) == exact), "seed {seed}");
            assert!(runners::<i64>().into_iter().all(|runner| outcome(runner, seed) == exact), "seed {seed}");
        }
    }
}
