//! A polyhedron of full dimension over a few variables: its inequalities, and its generators while those are few.

use std::sync::OnceLock;

use super::cone::System;
use super::generators::Generators;
use super::vector::Vector;
use crate::relational::bottom::Empty;
use crate::relational::inequality::Inequality;
use crate::solver::Relaxation;
use crate::{Bound, Constraint, Linear, Num, Relation, Var};

/// The most bits in the coefficients of a block without generators, which keeps pivots in machine words.
const MAX_WEIGHT: u64 = 160;

#[derive(Debug)]
pub(super) struct Block {
    /// Sorted.
    pub vars: Vec<Var>,
    /// Sorted. Each touches the block, and if there are generators, none follows from the others.
    pub inequalities: Vec<Inequality>,
    oracle: Oracle,
}

/// What finds a supremum. The tableau is built when it is first needed.
#[derive(Debug)]
enum Oracle {
    Generators(System),
    Simplex(Box<OnceLock<Relaxation>>),
}

/// The terms of `form` over `vars`, each read as a real so that nothing is rounded.
fn over_reals(form: &Linear, vars: &[Var]) -> Linear {
    let term =
        |(var, factor): &(Var, Num)| Some((Var::real(vars.binary_search(var).ok()? as u32), factor.clone()));
    Linear::new(form.terms().iter().filter_map(term), form.constant().clone())
}

fn relaxation(vars: &[Var], inequalities: &[Inequality], all_strict: bool) -> Relaxation {
    let constraint = |own: &Inequality| {
        Constraint::new(
            over_reals(&own.form, vars),
            if own.strict || all_strict { Relation::Lt } else { Relation::Le },
        )
    };
    Relaxation::new(&inequalities.iter().map(constraint).collect::<Vec<_>>())
}

/// Keeps the bounds of variables, and the lightest other inequalities up to [`MAX_WEIGHT`]; sorted.
fn keep_light(inequalities: &mut Vec<Inequality>) {
    let weight = |own: &Inequality| match own.form.terms() {
        [_] => 0,
        terms => {
            terms.iter().map(|(_, factor)| factor.bits()).sum::<u64>()
                + own.form.constant().denominator().bits()
        }
    };
    inequalities.sort_by_cached_key(weight);
    let mut total = 0;
    inequalities.retain(|own| {
        total += weight(own);
        total <= MAX_WEIGHT
    });
    inequalities.sort();
}

impl Block {
    /// The block with these facets and generators, without the faces that `strict` inequalities touch.
    pub fn new(vars: Vec<Var>, facets: &[Vector], generators: System, strict: &[Inequality]) -> Block {
        let inequalities = Generators { vars: &vars, system: &generators }.inequalities(facets, strict);
        Block { vars, inequalities, oracle: Oracle::Generators(generators) }
    }

    /// A block without generators, from the simpler inequalities, and the forms that they force to be zero.
    pub fn by_simplex(
        vars: Vec<Var>,
        mut inequalities: Vec<Inequality>,
    ) -> Result<(Block, Vec<Linear>), Empty> {
        inequalities.sort_by(|a, b| a.form.cmp(&b.form).then(b.strict.cmp(&a.strict)));
        inequalities.dedup_by(|a, b| a.form == b.form);
        keep_light(&mut inequalities);
        let mut solver = relaxation(&vars, &inequalities, false);
        if solver.is_empty() {
            return Err(Empty);
        }
        let mut is_tight =
            |form: &Linear| solver.maximum(&over_reals(form, &vars)).map(|high| high.value.is_zero());
        inequalities.retain(|own| is_tight(&own.form) != Some(false));
        let mut equalities = Vec::new();
        if relaxation(&vars, &inequalities, true).is_empty() {
            equalities.extend(
                inequalities.extract_if(.., |own| is_tight(&-&own.form) == Some(true)).map(|own| own.form),
            );
        }
        Ok((Block { vars, inequalities, oracle: Oracle::Simplex(Box::default()) }, equalities))
    }

    pub fn has(&self, var: Var) -> bool {
        self.vars.binary_search(&var).is_ok()
    }

    pub fn generators(&self) -> Option<&System> {
        match &self.oracle {
            Oracle::Generators(generators) => Some(generators),
            Oracle::Simplex(_) => None,
        }
    }

    pub fn has_fractional_vertex(&self) -> bool {
        self.generators().is_some_and(|generators| generators.rays.iter().any(|ray| ray[0] > Num::ONE))
    }

    /// The supremum of the terms of `form` that belong to this block.
    pub fn supremum(&self, form: &Linear) -> Option<Bound> {
        match &self.oracle {
            Oracle::Generators(generators) => {
                Generators { vars: &self.vars, system: generators }.supremum(form, &self.inequalities)
            }
            Oracle::Simplex(solver) => {
                let mut solver =
                    solver.get_or_init(|| relaxation(&self.vars, &self.inequalities, false)).clone();
                solver.maximum(&over_reals(&form.with_constant(Num::ZERO), &self.vars))
            }
        }
    }

    /// The block in which `new` takes the place of `old`, which equals `value`. That mentions `new` and
    /// otherwise only variables that stay; `new` may be `old` itself.
    pub fn with_variable(&self, old: Var, new: Var, value: &Linear) -> Block {
        let mut vars: Vec<Var> = self.vars.iter().map(|var| if *var == old { new } else { *var }).collect();
        vars.sort();
        let definition =
            (&Linear::from(old) - &value.without(new)).scaled(&(Num::ONE / value.coefficient(new)));
        let oracle = match self.generators() {
            Some(generators) => Oracle::Generators(
                Generators { vars: &self.vars, system: generators }.moved(&vars, new, &definition),
            ),
            None => Oracle::Simplex(Box::default()),
        };
        let mut inequalities: Vec<_> = self.substituted(old, value).collect();
        inequalities.sort();
        Block { vars, inequalities, oracle }
    }

    pub fn substituted(&self, var: Var, value: &Linear) -> impl Iterator<Item = Inequality> {
        self.inequalities.iter().map(move |own| own.substitute(var, value))
    }
}
