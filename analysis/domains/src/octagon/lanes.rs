//! The innermost loop of closure, for each vector unit and each word.
#![allow(unsafe_code)]

use super::limit::Limit;
use super::word::Word;

/// Two vectors over the literals of some rows, or of all their columns.
pub(super) type Pair<'a, W> = [&'a [W]; 2];

/// Lowers cell `(i, j)` of `band`, whose rows are as long as `p` and `q`, to `b[i ^ 1] + p[j]` and to
/// `a[i ^ 1] + q[j]`.
#[inline(always)]
pub(super) fn lower<W: Word>(band: &mut [W], [a, b]: Pair<W>, [p, q]: Pair<W>) {
    for (i, row) in band.chunks_exact_mut(p.len()).enumerate() {
        let (a, b) = (a[i ^ 1].clone(), b[i ^ 1].clone());
        if a.is_finite() || b.is_finite() {
            for (cell, (p, q)) in row.iter_mut().zip(p.iter().zip(q)) {
                *cell = b.plus(p).min(a.plus(q)).min(cell.clone());
            }
        }
    }
}

/// [`lower`] on rows of whole vectors.
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub(super) trait Lanes: Sized {
    /// # Safety
    /// The processor has AVX2.
    #[inline(always)]
    unsafe fn lower_avx2(band: &mut [Self], rows: Pair<Self>, columns: Pair<Self>)
    where
        Self: Word,
    {
        lower(band, rows, columns);
    }

    /// # Safety
    /// The processor has AVX-512F.
    #[inline(always)]
    unsafe fn lower_avx512(band: &mut [Self], rows: Pair<Self>, columns: Pair<Self>)
    where
        Self: Word,
    {
        lower(band, rows, columns);
    }
}

/// Left to itself, the compiler vectorises these short rows with gathers, slower than scalar code.
macro_rules! vectorised {
    ($name:ident, $lanes:literal, $load:ident, $store:ident, $splat:ident, $add:ident, $min:expr) => {
        #[cfg(target_arch = "x86_64")]
        #[inline(always)]
        unsafe fn $name(band: &mut [Self], [a, b]: Pair<Self>, [p, q]: Pair<Self>) {
            use std::arch::x86_64::*;
            let width = p.len();
            assert!(a.len() * width <= band.len());
            let columns = p.as_chunks::<$lanes>().0.iter().zip(q.as_chunks::<$lanes>().0);
            for (chunk, (p, q)) in columns.enumerate() {
                // SAFETY: there is at most one access for each item of `a`, to a chunk within that row of
                // `band`. The caller vouches for the instructions.
                unsafe {
                    let (p, q) = ($load(p.as_ptr().cast()), $load(q.as_ptr().cast()));
                    let mut cells = band.as_mut_ptr().wrapping_add(chunk * $lanes);
                    for (a, b) in a.as_chunks::<2>().0.iter().zip(b.as_chunks::<2>().0) {
                        for i in [1, 0] {
                            let through = $min($add($splat(b[i]), p), $add($splat(a[i]), q));
                            $store(cells.cast(), $min(through, $load(cells.cast())));
                            cells = cells.wrapping_add(width);
                        }
                    }
                }
            }
        }
    };
}

#[rustfmt::skip]
impl Lanes for i32 {
    vectorised!(lower_avx2, 8, _mm256_loadu_si256, _mm256_storeu_si256, _mm256_set1_epi32,
        _mm256_add_epi32, _mm256_min_epi32);
    vectorised!(lower_avx512, 16, _mm512_loadu_si512, _mm512_storeu_si512, _mm512_set1_epi32,
        _mm512_add_epi32, _mm512_min_epi32);
}

#[rustfmt::skip]
impl Lanes for i64 {
    vectorised!(lower_avx2, 4, _mm256_loadu_si256, _mm256_storeu_si256, _mm256_set1_epi64x,
        _mm256_add_epi64, min_avx2);
    vectorised!(lower_avx512, 8, _mm512_loadu_si512, _mm512_storeu_si512, _mm512_set1_epi64,
        _mm512_add_epi64, _mm512_min_epi64);
}

impl Lanes for i128 {}

impl Lanes for Limit {}

/// AVX2 has no minimum of 64-bit lanes.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[inline]
fn min_avx2(a: std::arch::x86_64::__m256i, b: std::arch::x86_64::__m256i) -> std::arch::x86_64::__m256i {
    use std::arch::x86_64::{_mm256_blendv_epi8, _mm256_cmpgt_epi64};
    _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(a, b))
}
