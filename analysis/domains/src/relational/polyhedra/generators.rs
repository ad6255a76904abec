//! Questions that the generators of a block answer.
//!
//! They generate its closure. A strict inequality takes a face away from that, so a supremum is reached unless
//! the face that attains it lies in such a face.

use super::cone::System;
use super::vector::{self, Vector, dot};
use crate::relational::inequality::Inequality;
use crate::{Bound, Linear, Num, Var};

/// Generators, with the variables that their entries stand for.
pub(super) struct Generators<'a> {
    pub vars: &'a [Var],
    pub system: &'a System,
}

impl Generators<'_> {
    /// The points and rays on which `form` is zero.
    fn face(&self, form: &Linear) -> Vec<&Vector> {
        let row = vector::entries(form, self.vars);
        self.system.rays.iter().filter(|ray| dot(&row, ray).is_zero()).collect()
    }

    fn is_excluded(&self, face: &[&Vector], inequalities: &[Inequality]) -> bool {
        inequalities.iter().filter(|own| own.strict).any(|cut| {
            let row = vector::entries(&cut.form, self.vars);
            face.iter().all(|ray| dot(&row, ray).is_zero())
        })
    }

    /// Whether no point is left by the `strict` inequalities, which hold of the closure if read as closed.
    pub fn is_empty(&self, strict: &[Inequality]) -> bool {
        let all: Vec<_> = self.system.rays.iter().collect();
        !has_point(&all) || self.is_excluded(&all, strict)
    }

    /// The `facets`, and those of the `strict` inequalities that take a further face away.
    pub fn inequalities(&self, facets: &[Vector], strict: &[Inequality]) -> Vec<Inequality> {
        let forms = facets.iter().map(|facet| vector::to_form(facet, self.vars));
        let mut found: Vec<_> =
            forms.filter(|form| !form.terms().is_empty()).map(|form| Inequality::new(form, false)).collect();
        let mut faces: Vec<_> = strict.iter().map(|cut| (self.face(&cut.form), cut)).collect();
        faces.sort_by_key(|(face, _)| std::cmp::Reverse(face.len()));
        for (face, cut) in faces {
            if has_point(&face) && !self.is_excluded(&face, &found) {
                found.retain(|facet| facet.form != cut.form);
                found.push(cut.clone());
            }
        }
        found.sort();
        found
    }

    /// The supremum of the terms of `form` over our variables.
    pub fn supremum(&self, form: &Linear, inequalities: &[Inequality]) -> Option<Bound> {
        let mut row = vector::entries(form, self.vars);
        row[0] = Num::ZERO;
        let whole = vector::primitive(row.clone());
        if self.system.lines.iter().any(|line| !dot(&whole, line).is_zero()) {
            return None;
        }
        let mut best: Option<(Num, &Vector)> = None;
        for ray in &self.system.rays {
            let value = dot(&whole, ray);
            if ray[0].is_zero() {
                if value.is_positive() {
                    return None;
                }
            } else if best.as_ref().is_none_or(|(most, point)| exceeds([&value, &ray[0]], [most, &point[0]]))
            {
                best = Some((value, ray));
            }
        }
        let (_, point) = best?;
        let value = dot(&row, point) / &point[0];
        let open = inequalities.iter().any(|own| own.strict)
            && self.is_excluded(&self.face(&form.with_constant(-&value)), inequalities);
        Some(Bound { value, open })
    }

    /// The generators over `vars`, of which only `new` is not ours: it equals `definition`.
    pub fn moved(&self, vars: &[Var], new: Var, definition: &Linear) -> System {
        let definition = vector::entries(definition, self.vars);
        let moved = |ray: &Vector| {
            let entry = |var: &Var| {
                if *var == new { dot(&definition, ray) } else { ray[vector::column(self.vars, *var)].clone() }
            };
            vector::primitive([ray[0].clone()].into_iter().chain(vars.iter().map(entry)).collect())
        };
        let System { lines, rays } = self.system;
        System { lines: lines.iter().map(moved).collect(), rays: rays.iter().map(moved).collect() }
    }
}

fn has_point(face: &[&Vector]) -> bool {
    face.iter().any(|ray| ray[0].is_positive())
}

/// Compares fractions without reducing them, which would cost more than all the rest.
fn exceeds([a, b]: [&Num; 2], [c, d]: [&Num; 2]) -> bool {
    let product = |a: &Num, b: &Num| a.to_i128()?.checked_mul(b.to_i128()?);
    product(a, d).zip(product(c, b)).map_or_else(|| a * d > c * b, |(left, right)| left > right)
}
