//! Turns raw facts into what a reader would write: nothing implied, nothing twice, in a stable order.

mod arrange;
mod cases;
mod dimensions;
mod hidden;
mod prune;
mod render;
pub(crate) mod shortcuts;
mod system;
#[cfg(test)]
mod tests;

use holds_domains::{Constraint, Num, Var};
use holds_program::{Cond, Expr, Function, Slice};
use holds_solver::Budget;

use crate::budgets;
use crate::prove::logic::Prover;
use dimensions::Dimensions;

/// The facts as a reader should see them. The result follows from them, and leaves out only what concerns
/// temporaries or positions in a slice, or restates the limits of a machine type.
pub fn simplify(function: &Function, facts: &[Cond]) -> Vec<Cond> {
    let mut simplifier = Simplifier::new(function);
    let shown = simplifier.without_hidden(facts);
    simplifier.conjunction(&[], &shown)
}

/// What the facts add to `known`. Where `known` holds, the result means just what the facts do, so it can
/// stand in a contract. For a hint, pass facts that [`simplify`] has been through.
pub fn simplify_given(function: &Function, known: &[Cond], facts: &[Cond]) -> Vec<Cond> {
    let new: Vec<Cond> = facts.iter().filter(|fact| !known.contains(fact)).cloned().collect();
    Simplifier::new(function).conjunction(known, &new)
}

/// Each fact as a reader would write it, in the same order, and with none left out.
pub fn restate(function: &Function, facts: &[Cond]) -> Vec<Cond> {
    let mut simplifier = Simplifier::new(function);
    let restate = |fact| {
        let tidy = simplifier.tidy(std::slice::from_ref(fact));
        if tidy.is_empty() { fact.clone() } else { Cond::and(simplifier.arrange(tidy)) }
    };
    facts.iter().map(restate).collect()
}

struct Simplifier<'a> {
    function: &'a Function,
    dimensions: Dimensions<'a>,
    prover: Prover<'a>,
    budget: Budget,
}

impl<'a> Simplifier<'a> {
    fn new(function: &'a Function) -> Simplifier<'a> {
        let (dimensions, prover) = (Dimensions::new(function), Prover::new(function));
        Simplifier { function, dimensions, prover, budget: Budget::new(budgets::READABLE) }
    }

    fn conjunction(&mut self, known: &[Cond], facts: &[Cond]) -> Vec<Cond> {
        let facts = self.tidy(facts);
        let mut facts = self.prune(known, facts);
        // A second pass works on the facts that the first one factored out.
        for _ in 0..2 {
            let before = facts.clone();
            facts = facts.iter().flat_map(|fact| self.split_on_booleans(fact)).collect();
            facts = self.simplify_disjunctions(known, facts);
            if facts == before {
                break;
            }
            facts = self.tidy(&facts);
            facts = self.prune(known, facts);
        }
        self.arrange(facts)
    }

    /// The steps that need no solver: normal forms, merged bounds, solved equalities.
    fn tidy(&mut self, facts: &[Cond]) -> Vec<Cond> {
        let whole = Cond::and(facts.iter().cloned());
        let (mut constraints, mut others) = (Vec::new(), Vec::new());
        for fact in whole.conjuncts() {
            match fact.as_constraint() {
                Some(constraint) => constraints.push(constraint),
                None => others.push(fact),
            }
        }
        let Some(mut constraints) = self.solve(constraints) else { return vec![Cond::Const(false)] };
        let constants = constants_of(&constraints);
        let mut constant = |part: &Expr| {
            constants.iter().find(|(var, _)| *part == Expr::Var(*var)).map(|(_, value)| value.clone().into())
        };
        let others = Cond::and(others.into_iter().map(|fact| fact.rewrite(&mut constant)));
        let (mut rest, plain) = (Vec::new(), constraints.len());
        for fact in others.conjuncts() {
            match self.dimensions.constraint(fact) {
                Some(own) => constraints.push(self.with_products_reduced(own, &constraints[..plain])),
                None => rest.push(fact.clone()),
            }
        }
        let solved = if constraints.len() > plain { self.solve(constraints) } else { Some(constraints) };
        let Some(constraints) = solved else { return vec![Cond::Const(false)] };
        let mut facts: Vec<Cond> =
            constraints.iter().map(|constraint| self.dimensions.render(constraint)).collect();
        let rest = rest.iter().map(|fact| self.with_one_name(fact, &constraints)).collect();
        facts.extend(self.tidy_slices(rest));
        facts
    }

    /// Of two equal variables, a claim about a slice uses the earlier.
    fn with_one_name(&self, fact: &Cond, constraints: &[Constraint]) -> Cond {
        let Cond::All(slice, body) = fact else { return fact.clone() };
        let mut earlier = |part: &Expr| {
            let Expr::Var(var) = *part else { return None };
            let is_solved = |own: &&Constraint| {
                system::is_equality(own) && self.dimensions.solved_for(own.form()) == Some(var)
            };
            let form = constraints.iter().find(is_solved)?.form();
            let other = form.without(var).scaled(&(Num::int(-1) / form.coefficient(var))).as_var()?;
            (self.dimensions.term(other).is_none() && other.is_integer() == var.is_integer())
                .then_some(other.into())
        };
        Cond::all((**slice).clone(), body.rewrite(&mut earlier))
    }

    /// Gives each comparison its own `All`, after those about one slice have been tidied together.
    fn tidy_slices(&mut self, facts: Vec<Cond>) -> Vec<Cond> {
        let (mut groups, mut result): (Vec<(Slice, Vec<Cond>)>, _) = (Vec::new(), Vec::new());
        for fact in facts {
            let Cond::All(slice, body) = fact else {
                result.push(fact);
                continue;
            };
            let slice = self.tidy_bounds(&slice);
            match groups.iter_mut().find(|(own, _)| *own == slice) {
                Some((_, bodies)) => bodies.push(*body),
                None => groups.push((slice, vec![*body])),
            }
        }
        for (slice, bodies) in groups {
            let whole = Cond::and(bodies);
            let (mut constraints, mut rest) = (Vec::new(), Vec::new());
            for body in whole.conjuncts() {
                match self.dimensions.constraint(body) {
                    Some(constraint) => constraints.push(constraint),
                    None => rest.push(body.clone()),
                }
            }
            // Equalities are not solved: that could take the element out of a fact about the slice.
            let bodies = match self.merge(constraints) {
                Some(merged) => {
                    [merged.iter().map(|own| self.dimensions.render(own)).collect(), self.tidy_slices(rest)]
                        .concat()
                }
                None => whole.conjuncts().to_vec(),
            };
            result.extend(bodies.into_iter().map(|body| Cond::all(slice.clone(), body)));
        }
        result
    }

    fn tidy_bounds(&self, slice: &Slice) -> Slice {
        let normal = |bound: &Expr| {
            bound.as_linear().map_or(bound.clone(), |form| Expr::from_linear(&form, Expr::Var))
        };
        let length = Expr::Var(self.function.array(slice.array).length);
        Slice {
            array: slice.array,
            low: slice.low.as_ref().map(normal).filter(|low| low.as_const().is_none_or(Num::is_positive)),
            high: slice.high.as_ref().map(normal).filter(|high| *high != length),
        }
    }
}

fn constants_of(constraints: &[Constraint]) -> Vec<(Var, Num)> {
    let equalities = constraints.iter().filter(|constraint| system::is_equality(constraint));
    let constant = |equality: &Constraint| match equality.form().terms() {
        [(var, _)] => Some((*var, -equality.form().constant())),
        _ => None,
    };
    equalities.filter_map(constant).collect()
}
