//! A polyhedron of full dimension over a few variables, as both inequalities and generators.
//!
//! The generators are those of the closure. A strict inequality takes a face away from it, so a supremum is
//! reached unless the face that attains it lies in such a face.

use super::cone::{Cone, MAX_RAYS, OverBudget, System};
use super::vector::{self, Vector, column, dot};
use crate::relational::inequality::Inequality;
use crate::relational::subspace::Row;
use crate::{Bound, Linear, Num, Var};

#[derive(Debug)]
pub(super) struct Block {
    /// Sorted.
    pub vars: Vec<Var>,
    /// Sorted, and none follows from the others.
    pub inequalities: Vec<Inequality>,
    pub frame: System,
}

impl Block {
    /// The block with these facets and generators, without the faces that `strict` inequalities touch.
    pub fn new(vars: Vec<Var>, facets: &[Vector], frame: System, strict: &[Inequality]) -> Block {
        let forms = facets.iter().map(|facet| vector::to_form(facet, &vars));
        let inequalities =
            forms.filter(|form| !form.terms().is_empty()).map(|form| Inequality::new(form, false));
        let mut block = Block { inequalities: inequalities.collect(), vars, frame };
        let mut faces: Vec<_> = strict.iter().map(|cut| (block.face(&cut.form), cut)).collect();
        faces.sort_by_key(|(face, _)| std::cmp::Reverse(face.len()));
        for (face, cut) in faces {
            if face.iter().any(|ray| ray[0].is_positive()) && !block.excludes(&face) {
                block.inequalities.retain(|facet| facet.form != cut.form);
                block.inequalities.push(cut.clone());
            }
        }
        block.inequalities.sort();
        block
    }

    pub fn has(&self, var: Var) -> bool {
        self.vars.binary_search(&var).is_ok()
    }

    pub fn strict(&self) -> impl Iterator<Item = &Inequality> {
        self.inequalities.iter().filter(|inequality| inequality.strict)
    }

    /// The points and rays on which `form` is zero.
    fn face(&self, form: &Linear) -> Vec<Vector> {
        let row = vector::entries(form, &self.vars);
        self.frame.rays.iter().filter(|ray| dot(&row, ray).is_zero()).cloned().collect()
    }

    fn excludes(&self, face: &[Vector]) -> bool {
        self.strict().any(|cut| {
            let row = vector::entries(&cut.form, &self.vars);
            face.iter().all(|ray| dot(&row, ray).is_zero())
        })
    }

    pub fn has_fractional_vertex(&self) -> bool {
        self.frame.rays.iter().any(|ray| ray[0] > Num::ONE)
    }

    /// The supremum of the terms of `form` that belong to this block.
    pub fn supremum(&self, form: &Linear) -> Option<Bound> {
        let mut row = vector::entries(form, &self.vars);
        row[0] = Num::ZERO;
        let whole = vector::primitive(row.clone());
        if self.frame.lines.iter().any(|line| !dot(&whole, line).is_zero()) {
            return None;
        }
        let mut best: Option<(Num, &Vector)> = None;
        for ray in &self.frame.rays {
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
        let open = self.strict().next().is_some() && self.excludes(&self.face(&form.with_constant(-&value)));
        Some(Bound { value, open })
    }

    /// The block in which `new` takes the place of `old`, which equals `value`. That mentions `new` and
    /// otherwise only variables that stay; `new` may be `old` itself.
    pub fn with_variable(&self, old: Var, new: Var, value: &Linear) -> Block {
        let mut vars: Vec<Var> = self.vars.iter().map(|var| if *var == old { new } else { *var }).collect();
        vars.sort();
        let definition =
            (&Linear::from(old) - &value.without(new)).scaled(&(Num::ONE / value.coefficient(new)));
        let definition = vector::entries(&definition, &self.vars);
        let moved = |ray: &Vector| {
            let entry = |var: &Var| {
                if *var == new { dot(&definition, ray) } else { ray[column(&self.vars, *var)].clone() }
            };
            vector::primitive([ray[0].clone()].into_iter().chain(vars.iter().map(entry)).collect())
        };
        let frame = System {
            lines: self.frame.lines.iter().map(moved).collect(),
            rays: self.frame.rays.iter().map(moved).collect(),
        };
        let mut inequalities: Vec<_> = self.substituted(old, value).collect();
        inequalities.sort();
        Block { vars, inequalities, frame }
    }

    pub fn substituted(&self, var: Var, value: &Linear) -> impl Iterator<Item = Inequality> {
        self.inequalities.iter().map(move |own| own.substitute(var, value))
    }
}

/// Independent blocks, and equalities that define further variables from theirs.
#[derive(Default)]
pub(super) struct Product<'a> {
    pub blocks: Vec<&'a Block>,
    pub equalities: Vec<&'a Row>,
}

impl Product<'_> {
    pub fn inequalities(&self) -> impl Iterator<Item = &Inequality> {
        self.blocks.iter().flat_map(|block| &block.inequalities)
    }

    /// How many points and rays generate it.
    pub fn size(&self) -> usize {
        let (points, rays) = self.blocks.iter().fold((1usize, 0), |(points, rays), block| {
            let own = block.frame.rays.iter().filter(|ray| ray[0].is_positive()).count();
            (points.saturating_mul(own), rays + block.frame.rays.len() - own)
        });
        points.saturating_add(rays)
    }

    /// The generators over `vars`, which include all those of the product.
    pub fn frame(&self, vars: &[Var]) -> Result<System, OverBudget> {
        if self.blocks.len() > 1 && self.size() > MAX_RAYS {
            return Err(OverBudget);
        }
        let size = vars.len() + 1;
        let is_free = |var: Var| {
            !self.blocks.iter().any(|block| block.has(var))
                && !self.equalities.iter().any(|row| row.pivot == var)
        };
        let mut lines: Vec<_> =
            (1..size).filter(|at| is_free(vars[at - 1])).map(|at| vector::unit(size, at)).collect();
        let (mut points, mut rays) = (vec![vector::unit(size, 0)], Vec::new());
        let zero: Vector = vec![Num::ZERO; size].into();
        for block in &self.blocks {
            let (own_points, own_rays): (Vec<_>, Vec<_>) =
                block.frame.rays.iter().partition(|ray| ray[0].is_positive());
            let placed = |base: &Vector, own: &Vector| place(base, vars, own, &block.vars);
            lines.extend(block.frame.lines.iter().map(|line| placed(&zero, line)));
            rays.extend(own_rays.into_iter().map(|ray| placed(&zero, ray)));
            points = points.iter().flat_map(|base| own_points.iter().map(|own| placed(base, own))).collect();
        }
        rays.append(&mut points);
        self.define_pivots(vars, lines.iter_mut().chain(&mut rays));
        Ok(System { lines, rays })
    }

    fn define_pivots<'v>(&self, vars: &[Var], generators: impl Iterator<Item = &'v mut Vector>) {
        if self.equalities.is_empty() {
            return;
        }
        let definition = |row: &&Row| (column(vars, row.pivot), vector::entries(&row.value, vars));
        let definitions: Vec<_> = self.equalities.iter().map(definition).collect();
        for generator in generators {
            let mut entries = generator.to_vec();
            definitions.iter().for_each(|(at, value)| entries[*at] = dot(value, generator));
            *generator = vector::primitive(entries);
        }
    }

    /// The closure, as a cone whose rows are constraints.
    pub fn cone(&self, vars: &[Var]) -> Result<Cone, OverBudget> {
        let frame = self.frame(vars)?;
        let positivity = vector::unit(vars.len() + 1, 0);
        let inequalities = self.inequalities().map(|inequality| vector::from_form(&inequality.form, vars));
        let rows = System {
            lines: self.equalities.iter().map(|row| vector::from_form(&row.form(), vars)).collect(),
            rays: [positivity].into_iter().chain(inequalities).collect(),
        };
        Cone::new(vars.len() + 1, rows, frame)
    }
}

/// `base`, a point or zero, with the coordinates of `own` filled in over a common denominator.
fn place(base: &Vector, vars: &[Var], own: &Vector, own_vars: &[Var]) -> Vector {
    let scale = |vector: &Vector| if vector[0].is_zero() { Num::ONE } else { vector[0].clone() };
    let (ours, theirs) = (scale(base), scale(own));
    let mut entries: Vec<Num> = base.iter().map(|entry| entry * &theirs).collect();
    for (var, entry) in own_vars.iter().zip(&own[1..]) {
        entries[column(vars, *var)] = entry * &ours;
    }
    vector::primitive(entries)
}

/// Compares fractions without reducing them, which would cost more than all the rest.
fn exceeds([a, b]: [&Num; 2], [c, d]: [&Num; 2]) -> bool {
    let product = |a: &Num, b: &Num| a.to_i128()?.checked_mul(b.to_i128()?);
    product(a, d).zip(product(c, b)).map_or_else(|| a * d > c * b, |(left, right)| left > right)
}
