//! Chooses the integer form to branch on when the simplex stops at a fractional point (Dillig, Dillig and
//! Aiken, "Cuts from Proofs"; Griggio, "A Practical Approach to SMT Modulo Linear Integer Arithmetic").
//!
//! Equalities are eliminated by unimodular changes of variables. If they have no integer solution, both
//! branches on the chosen form are infeasible at once; if one branch is, the other is a cut. Any form with
//! integer coefficients is a sound choice, so nothing here can make `Unsat` wrong.

use rustc_hash::FxHashMap;

use super::Budget;
use super::simplex::{Column, Side, Simplex};
use holds_numbers::var_ranges;
use holds_numbers::{Linear, Num, Var};

/// A cut with larger coefficients slows the simplex more than it helps.
const CUT_BITS: u64 = 12;

/// The directions in which a point can move while some forms keep their values.
struct Lattice<'a> {
    simplex: &'a Simplex,
    solved: FxHashMap<Var, Linear>,
    /// Each new parameter, over the problem's variables.
    parameters: Vec<Linear>,
    work: usize,
}

/// A form that is an integer at integer points and is not at the current one, if that point is fractional.
/// With `cut`, the bounds that the point lies on are tried together.
pub(super) fn branch(simplex: &Simplex, cut: bool, budget: &mut Budget) -> Option<Linear> {
    let point = simplex.point();
    budget.spend(point.len());
    let is_fractional = |var: &Var| var.is_integer() && !point[var].is_integer();
    let fractional: Vec<Var> = point.keys().copied().filter(is_fractional).collect();
    let plain = Linear::from(*fractional.first()?);
    let mut lattice = Lattice { simplex, solved: FxHashMap::default(), parameters: Vec::new(), work: 0 };
    let chosen = lattice.choose(&fractional, cut);
    budget.spend(lattice.work);
    Some(chosen.unwrap_or(plain))
}

impl Lattice<'_> {
    fn choose(&mut self, fractional: &[Var], cut: bool) -> Option<Linear> {
        let touching =
            self.simplex.bounded().into_iter().filter(|c| c.is_at(Side::Low) || c.is_at(Side::High));
        let (fixed, tight): (Vec<&Column>, Vec<&Column>) =
            touching.partition(|column| column.is_at(Side::Low) && column.is_at(Side::High));
        if let Some(form) = fixed.iter().find_map(|column| self.hold(&column.form)) {
            return Some(form);
        }
        let tightened = tight.iter().find_map(|column| {
            let rest = self.reduce(&column.form);
            self.if_fractional(&rest)
        });
        if tightened.is_some() {
            return tightened;
        }
        let mut free: Vec<Var> = Vec::new();
        for var in fractional {
            free.extend(self.reduce(&(*var).into()).vars());
        }
        let parameter = free.iter().filter_map(|var| self.if_fractional(&(*var).into())).min_by_key(|form| {
            // A variable that is near zero is more likely to be bounded.
            self.simplex.evaluate(form).real.abs()
        });
        let proof = if cut { tight.iter().find_map(|column| self.hold(&column.form)) } else { None };
        proof.filter(|form| form.terms().iter().all(|(_, factor)| factor.bits() <= CUT_BITS)).or(parameter)
    }

    /// The form over the variables and parameters that are still free.
    fn reduce(&mut self, form: &Linear) -> Linear {
        let mut form = form.clone();
        while form.vars().any(|var| self.solved.contains_key(&var)) {
            form = form.map(|var| self.solved.get(&var).cloned().unwrap_or_else(|| var.into()));
            self.work += 4 * form.terms().len() + 4;
        }
        form
    }

    fn meaning(&self, form: &Linear) -> Linear {
        form.map(|var| match var.index().checked_sub(var_ranges::LATTICE as usize) {
            Some(parameter) => self.parameters[parameter].clone(),
            None => var.into(),
        })
    }

    /// The smallest integer multiple of a reduced form, if its value is not an integer.
    fn if_fractional(&self, form: &Linear) -> Option<Linear> {
        if form.terms().is_empty() || !form.vars().all(Var::is_integer) {
            return None;
        }
        let form = self.meaning(&form.scaled(&(Num::ONE / form.content())));
        (!self.simplex.evaluate(&form).is_integer()).then_some(form)
    }

    /// Keeps the form at its value, or returns the reason why no integer point can.
    fn hold(&mut self, form: &Linear) -> Option<Linear> {
        let mut form = self.reduce(form);
        if let Some(reason) = self.if_fractional(&form) {
            return Some(reason);
        }
        loop {
            let by_ease = |(var, factor): &&(Var, Num)| (var.is_integer(), factor.abs());
            let (var, factor) = form.terms().iter().rev().min_by_key(by_ease)?.clone();
            let rest = form.without(var).scaled(&(Num::int(-1) / &factor));
            self.work += 4 * form.terms().len();
            if !var.is_integer() || rest.is_integral() {
                self.solved.insert(var, rest);
                return None;
            }
            // One step of Euclid's algorithm on the coefficients.
            let nearest = |(other, by): &(Var, Num)| (*other, (by + Num::ratio(1, 2)).floor());
            let whole = Linear::new(rest.terms().iter().map(nearest), Num::ZERO);
            let parameter = Var::integer(var_ranges::LATTICE + self.parameters.len() as u32);
            self.parameters.push(self.meaning(&(&Linear::from(var) - &whole)));
            let value = &whole + &parameter.into();
            form = form.substitute(var, &value);
            self.solved.insert(var, value);
        }
    }
}
