//! Dense integer vectors, which stand for both the constraints and the generators of a cone.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::{Linear, Num, Var};

/// Entry 0 is the constant of a constraint, or the denominator of a point, which is zero in a ray.
pub(super) type Vector = Arc<[Num]>;

pub(super) fn unit(size: usize, at: usize) -> Vector {
    (0..size).map(|index| Num::from(index == at)).collect()
}

pub(super) fn dot(a: &[Num], b: &[Num]) -> Num {
    holds_numbers::spend(1);
    let in_words = a
        .iter()
        .zip(b)
        .try_fold(0i128, |sum, (a, b)| sum.checked_add(i128::from(a.to_i64()?) * i128::from(b.to_i64()?)));
    in_words.map_or_else(|| a.iter().zip(b).fold(Num::ZERO, |sum, (a, b)| sum + a * b), Num::from)
}

/// The positive multiple whose entries are integers with no common factor.
pub(super) fn primitive(mut entries: Vec<Num>) -> Vector {
    let mut common = Num::ZERO;
    for entry in entries.iter().filter(|entry| !entry.is_zero()) {
        if !common.is_one() || !entry.is_integer() {
            common = common.gcd(entry);
        }
    }
    if common.is_positive() && !common.is_one() {
        entries.iter_mut().filter(|entry| !entry.is_zero()).for_each(|entry| *entry = &*entry / &common);
    }
    entries.into()
}

/// `a` plus a multiple of `b`, on which a form that is `at_a` on `a` and `at_b` on `b` vanishes.
pub(super) fn cancel(a: &Vector, at_a: &Num, b: &Vector, at_b: &Num) -> Vector {
    if at_a.is_zero() {
        return a.clone();
    }
    let (ours, theirs) = if at_b.is_negative() { (-at_b, at_a.clone()) } else { (at_b.clone(), -at_a) };
    combine_words(a, &ours, b, &theirs)
        .unwrap_or_else(|| primitive(a.iter().zip(b.iter()).map(|(a, b)| a * &ours + b * &theirs).collect()))
}

/// The primitive multiple of `a * ours + b * theirs`, if double words can hold the steps.
fn combine_words(a: &[Num], ours: &Num, b: &[Num], theirs: &Num) -> Option<Vector> {
    let (ours, theirs) = (ours.to_i128()?, theirs.to_i128()?);
    let mut entries = SmallVec::<[i128; 16]>::new();
    let mut common = 0;
    for (a, b) in a.iter().zip(b) {
        let entry = ours.checked_mul(a.to_i128()?)?.checked_add(theirs.checked_mul(b.to_i128()?)?)?;
        if common != 1 && entry != 0 {
            common = gcd(entry.checked_abs()?, common);
        }
        entries.push(entry);
    }
    Some(entries.iter().map(|entry| Num::from(if common > 1 { entry / common } else { *entry })).collect())
}

/// Euclid's algorithm, which ends at once in the usual case that `b` divides `a`.
fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

pub(super) fn negated(vector: &Vector) -> Vector {
    vector.iter().map(|entry| -entry).collect()
}

/// A basis of the span.
pub(super) fn basis(vectors: impl IntoIterator<Item = Vector>) -> Vec<Vector> {
    let mut found: Vec<(usize, Vector)> = Vec::new();
    for vector in vectors {
        let rest =
            found.iter().fold(vector, |rest, (at, pivot)| cancel(&rest, &rest[*at], pivot, &pivot[*at]));
        if let Some(at) = rest.iter().rposition(|entry| !entry.is_zero()) {
            found.push((at, rest));
        }
    }
    found.into_iter().map(|(_, vector)| vector).collect()
}

/// The entry of `var`, which is among the sorted `vars`.
pub(super) fn column(vars: &[Var], var: Var) -> usize {
    1 + vars.partition_point(|other| *other < var)
}

/// The constant of `form`, then its coefficients of `vars`.
pub(super) fn entries(form: &Linear, vars: &[Var]) -> Vec<Num> {
    let mut entries = vec![Num::ZERO; vars.len() + 1];
    entries[0] = form.constant().clone();
    for (var, factor) in form.terms() {
        if let Ok(at) = vars.binary_search(var) {
            entries[at + 1] = factor.clone();
        }
    }
    entries
}

/// The constraint whose product with a point is not negative where `form <= 0`.
pub(super) fn from_form(form: &Linear, vars: &[Var]) -> Vector {
    primitive(entries(&-form, vars))
}

/// The inverse of [`from_form`].
pub(super) fn to_form(vector: &Vector, vars: &[Var]) -> Linear {
    Linear::new(vars.iter().zip(&vector[1..]).map(|(var, entry)| (*var, -entry)), -&vector[0])
}
