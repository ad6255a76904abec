//! Puts facts in order, with inequalities that can chain next to each other.

use holds_program::{Binary, Comparison, Cond, Expr, Slice};

use super::Simplifier;
use super::dimensions::Rank;
use super::render::flipped;
use crate::operators::is_partial;

/// The sides of an ascending inequality, and the slice that it ranges over.
fn ends(fact: &Cond) -> Option<(&Expr, &Expr, Option<&Slice>)> {
    match fact {
        Cond::Compare(Comparison::Le | Comparison::Lt, low, high) => Some((low, high, None)),
        Cond::All(slice, body) => {
            ends(body).filter(|(.., inner)| inner.is_none()).map(|(low, high, _)| (low, high, Some(&**slice)))
        }
        _ => None,
    }
}

fn chains(first: &Cond, second: &Cond) -> bool {
    let (Some((_, middle, over)), Some((next, _, next_over))) = (ends(first), ends(second)) else {
        return false;
    };
    let is_link =
        if over.is_some() { matches!(middle, Expr::Element(..)) } else { middle.as_const().is_none() };
    is_link && middle == next && over == next_over && partiality(first) == partiality(second)
}

/// How deeply the fact nests operations that can be undefined. Their guards must come before it.
pub(super) fn partiality(fact: &Cond) -> usize {
    fn depth(expression: &Expr) -> usize {
        match expression {
            Expr::Const(_) | Expr::Var(_) | Expr::Position(_) => 0,
            Expr::Element(_, index) => depth(index) + usize::from(!matches!(**index, Expr::Position(_))),
            Expr::FirstZero(_, operand) | Expr::Unary(_, operand) => depth(operand),
            Expr::Binary(operator, left, right) => {
                depth(left).max(depth(right))
                    + usize::from(is_partial(*operator) && right.as_const().is_none())
            }
            Expr::Select(condition, then, otherwise) => {
                partiality(condition).max(depth(then)).max(depth(otherwise))
            }
        }
    }
    let mut deepest = 0;
    fact.walk(&mut |part| deepest = deepest.max(depth(part)));
    deepest
}

impl Simplifier<'_> {
    pub(super) fn arrange(&mut self, mut facts: Vec<Cond>) -> Vec<Cond> {
        facts.sort_by_cached_key(|fact| self.place(fact));
        let mut groups: Vec<Vec<Cond>> = Vec::new();
        while !facts.is_empty() {
            let mut chain = vec![facts.remove(0)];
            while let Some(at) = facts.iter().position(|next| chains(&chain[chain.len() - 1], next)) {
                chain.push(facts.remove(at));
            }
            while let Some(at) = facts.iter().position(|earlier| chains(earlier, &chain[0])) {
                chain.insert(0, facts.remove(at));
            }
            if let [alone] = &mut chain[..] {
                *alone = self.subject_first(alone);
            }
            groups.push(chain);
        }
        groups.concat()
    }

    /// Simple kinds first, then by the variable that the fact is about.
    pub(super) fn place(&mut self, fact: &Cond) -> (usize, u8, Option<Rank>, u8) {
        let constraint = self.dimensions.constraint(fact);
        let subject = match &constraint {
            Some(constraint) => {
                self.dimensions.subject(constraint.form()).map(|var| self.dimensions.rank(var))
            }
            None => fact.vars().into_iter().map(|var| self.dimensions.rank(var)).max(),
        };
        let (kind, relation) = match fact {
            Cond::Compare(Comparison::Eq | Comparison::Ne, Expr::Binary(Binary::Remainder, ..), _) => (0, 3),
            Cond::Compare(Comparison::Eq, ..) => (0, 2),
            Cond::Compare(Comparison::Ne, ..) => (0, 1),
            Cond::Compare(..) => (0, 0),
            Cond::All(..) => (2, 0),
            _ => (1, 0),
        };
        let is_nonlinear =
            constraint.is_some_and(|own| own.vars().any(|var| self.dimensions.term(var).is_some()));
        (partiality(fact), 2 * kind + u8::from(is_nonlinear), subject, relation)
    }

    /// `x >= 0`, `result >= n` and `a[..] >= low`, but `low <= high`.
    pub(super) fn subject_first(&mut self, fact: &Cond) -> Cond {
        let Some((low, high, over)) = ends(fact) else { return fact.clone() };
        let inputs = self.function.inputs();
        let is_given = |side: &Expr| side.vars().iter().all(|var| inputs.contains(var));
        let is_ranged =
            |side: &Expr| matches!(side, Expr::Element(_, index) if matches!(**index, Expr::Position(_)));
        let turn = match over {
            Some(_) => is_ranged(high) && !is_ranged(low),
            None => low.as_const().is_some() || is_given(low) && !is_given(high),
        };
        if turn { flipped(fact) } else { fact.clone() }
    }
}
