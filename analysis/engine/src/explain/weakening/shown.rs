//! Restates needed facts over the variables that the source can name.

use holds_domains::{Constraint, Linear, Num, Relation, Var};
use holds_program::{Cond, Expr, NodeId};

use super::WeakenedProof;
use super::extractor::parts;
use crate::conditions::substituted;
use crate::graph::inline::Placement;

/// A variable is not projected away if that takes more pairs of bounds.
const MOST_PAIRS: usize = 32;

impl WeakenedProof {
    /// The needed facts at a node of one copy of a function, over that function's own variables.
    pub(super) fn shown_in(&self, placement: &Placement, own: NodeId) -> Vec<Cond> {
        let function = &placement.function;
        let mut vars = function.nodes[own.index()].visible.to_vec();
        if own == function.exit {
            vars = [function.inputs(), function.results.clone()].concat();
        }
        let vars: Vec<Var> = vars.iter().map(|var| placement.vars[var.index()]).collect();
        let node = placement.node(own);
        let facts = self.shown(node, self.facts(node), &vars);
        let is_own = |fact: &&Cond| fact.arrays().iter().all(|array| placement.arrays.contains(array));
        facts.iter().filter(is_own).map(|fact| placement.restored(fact)).collect()
    }

    /// What follows from facts at a node about `vars` alone. Another variable is replaced by its value if the
    /// proof knows one, and is otherwise eliminated by Fourier and Motzkin's method.
    pub(super) fn shown(&self, node: NodeId, mut facts: Vec<Cond>, vars: &[Var]) -> Vec<Cond> {
        let hidden = Cond::And(facts.clone()).vars().into_iter().filter(|var| !vars.contains(var));
        for var in hidden {
            facts = match self.value_of(node, var, vars) {
                Some(value) => facts.iter().map(|fact| substituted(fact, var, &value)).collect(),
                None => eliminated(facts, var),
            };
        }
        facts.retain(|fact| fact.as_constraint().and_then(|own| own.as_truth()) != Some(true));
        facts
    }

    fn value_of(&self, node: NodeId, var: Var, vars: &[Var]) -> Option<Expr> {
        let facts = self.proof.facts(node);
        let bounds: Vec<Constraint> =
            facts.iter().flat_map(parts).filter_map(|part| part.as_constraint()).collect();
        let known = || bounds.iter();
        let is_definition = |bound: &&Constraint| {
            *bound.relation() == Relation::Le
                && bound.form().coefficient(var).is_one()
                && bound.vars().all(|other| other == var || vars.contains(&other))
                && known().any(|other| *other.relation() == Relation::Le && *other.form() == -bound.form())
        };
        let values = known().filter(is_definition).map(|bound| -&bound.form().without(var));
        let value: Linear = values.min_by_key(|value| (value.terms().len(), !value.constant().is_zero()))?;
        Some(Expr::from_linear(&value, Expr::Var))
    }
}

fn eliminated(facts: Vec<Cond>, var: Var) -> Vec<Cond> {
    let (about, mut rest): (Vec<Cond>, Vec<Cond>) =
        facts.into_iter().partition(|fact| fact.vars().contains(&var));
    let bounds = about.iter().filter_map(Cond::as_constraint);
    let bounds =
        bounds.filter(|bound| matches!(bound.relation(), Relation::Le | Relation::Lt) && bound.mentions(var));
    let (uppers, lowers): (Vec<_>, Vec<_>) =
        bounds.partition(|bound| bound.form().coefficient(var).is_positive());
    let unit = |bound: &Constraint| bound.form().scaled(&(Num::ONE / bound.form().coefficient(var).abs()));
    let pairs = uppers.iter().flat_map(|upper| lowers.iter().map(move |lower| (upper, lower)));
    for (upper, lower) in pairs.take(MOST_PAIRS) {
        let strictest = upper.relation().max(lower.relation()).clone();
        rest.push(Cond::from(&Constraint::new(&unit(upper) + &unit(lower), strictest)));
    }
    for fact in &about {
        if let Cond::Or(cases) = fact {
            rest.push(Cond::or(
                cases.iter().map(|case| Cond::and(eliminated(case.conjuncts().to_vec(), var))),
            ));
        }
    }
    rest
}
