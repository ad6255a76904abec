//! What the source cannot say or a reader does not need: temporaries, the limits of machine types, the
//! positions in a slice, and booleans used as numbers.

use holds_domains::{Constraint, Linear, Num, Relation, Var};
use holds_program::{Cond, Expr, Type};

use super::Simplifier;
use super::system::is_equality;
use crate::conditions::substituted;

/// A bound this close to a multiple of the size of `int` comes from the type, not from the program.
const NEAR_LIMIT: i64 = 1 << 12;

/// Whether a claim about a slice compares its elements, and not their positions or those of another array.
fn is_about_elements(body: &Cond) -> bool {
    let mut positions = Vec::new();
    body.walk(&mut |part| {
        positions.extend(if let Expr::Position(depth) = part { Some(*depth) } else { None })
    });
    let mut reads = 0;
    body.walk(&mut |part| {
        reads += usize::from(matches!(part, Expr::Element(_, at) if matches!(**at, Expr::Position(_))))
    });
    !matches!(body, Cond::Or(_))
        && reads == positions.len()
        && positions.iter().filter(|depth| **depth == 0).count() == 1
}

impl Simplifier<'_> {
    pub(super) fn without_hidden(&mut self, facts: &[Cond]) -> Vec<Cond> {
        let mut facts = Cond::and(facts.iter().cloned()).conjuncts().to_vec();
        if facts.iter().any(|fact| self.has_temporary(fact)) {
            let constraints = facts.iter().filter_map(Cond::as_constraint).collect();
            let Some(merged) = self.merge(constraints) else { return vec![Cond::Const(false)] };
            facts.retain(|fact| fact.as_constraint().is_none());
            facts.extend(merged.iter().map(Cond::from));
            while let Some((var, value)) = self.solved_temporary(&facts) {
                facts = facts.iter().map(|fact| substituted(fact, var, &value)).collect();
            }
        }
        facts.iter().map(|fact| self.weakened(fact)).collect()
    }

    fn is_temporary(&self, var: Var) -> bool {
        self.function.variables.get(var.index()).is_some_and(|variable| variable.role.is_hidden())
    }

    fn has_temporary(&self, fact: &Cond) -> bool {
        fact.vars().into_iter().any(|var| self.is_temporary(var))
    }

    /// A temporary with its value, from the shortest equality that gives one.
    fn solved_temporary(&self, facts: &[Cond]) -> Option<(Var, Expr)> {
        let solve = |equality: Constraint| {
            let form = equality.form();
            let (var, factor) =
                form.terms().iter().find(|(var, by)| self.is_temporary(*var) && by.abs().is_one())?;
            let value = form.without(*var).scaled(&-factor);
            (value.is_integral() || !var.is_integer()).then_some((*var, value))
        };
        let solutions = facts.iter().filter_map(Cond::as_constraint).filter(is_equality).filter_map(solve);
        let (var, value): (Var, Linear) = solutions.min_by_key(|(_, value)| value.terms().len())?;
        Some((var, Expr::from_linear(&value, Expr::Var)))
    }

    /// The fact with `true` for each part that is not to be shown.
    fn weakened(&mut self, fact: &Cond) -> Cond {
        match fact {
            Cond::And(parts) => Cond::and(parts.iter().map(|part| self.weakened(part))),
            Cond::Or(parts) => Cond::or(parts.iter().map(|part| self.weakened(part))),
            _ if self.has_temporary(fact) => Cond::Const(true),
            Cond::All(slice, body) => {
                let sayable = body.conjuncts().iter().filter(|part| is_about_elements(part));
                Cond::all((**slice).clone(), Cond::and(sayable.map(|part| self.weakened(part))))
            }
            _ if self.dimensions.constraint(fact).is_some_and(|own| self.restates_a_limit(&own)) => {
                Cond::Const(true)
            }
            _ => fact.clone(),
        }
    }

    fn restates_a_limit(&self, constraint: &Constraint) -> bool {
        let (room, size) = (-constraint.form().constant(), Num::power_of_two(31));
        let is_machine = |var| matches!(self.dimensions.type_of(var), Some(Type::Machine(_)));
        *constraint.relation() == Relation::Le
            && room > &size / Num::int(2)
            && (room + Num::int(NEAR_LIMIT)).modulo(&size) <= Num::int(2 * NEAR_LIMIT)
            && constraint.vars().any(is_machine)
    }

    /// `b + i <= n` as `b ==> i < n` and `!b ==> i <= n`. Two booleans may be compared for equality.
    pub(super) fn split_on_booleans(&mut self, fact: &Cond) -> Vec<Cond> {
        let is_boolean = |var: &Var| self.dimensions.type_of(*var) == Some(Type::Bool);
        let boolean = match fact {
            Cond::Compare(comparison, left, right) => {
                let is_truth =
                    |side: &Expr| matches!(side, Expr::Var(var) if is_boolean(var)) || *side == Expr::int(0);
                let is_symmetric = comparison.flipped() == *comparison;
                let vars =
                    if is_symmetric && is_truth(left) && is_truth(right) { Vec::new() } else { fact.vars() };
                vars.into_iter().find(is_boolean)
            }
            _ => None,
        };
        let Some(boolean) = boolean else { return vec![fact.clone()] };
        let holds = Cond::nonzero(boolean.into());
        let case = |value| substituted(fact, boolean, &Expr::int(value));
        vec![holds.clone().implies(case(1)), holds.negated().implies(case(0))]
    }
}
