//! Reads any comparison as a linear constraint, with a dimension for each product and each other term.

use std::cell::{Cell, OnceCell};

use holds_domains::{Constraint, Interval, Linear, Num, Relation, Var};
use holds_numbers::var_ranges;
use holds_program::{Binary, Comparison, Cond, Expr, Function, Role, Type, Unary};

use crate::conditions::as_divisibility;
use crate::polynomial::{Polynomial, monomial_expr};

/// How many parts of expressions are searched for a written number.
const MOST_READ: usize = 10_000;

/// The dimension of highest rank becomes the subject of a fact, as `x` is in `x >= n`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) enum Rank {
    Term(usize),
    Length(usize),
    Variable(usize),
    Result(usize),
    Element(usize),
    /// The element that a slice ranges over.
    Ranged(usize),
}

pub(super) struct Dimensions<'a> {
    pub function: &'a Function,
    terms: Vec<Expr>,
    /// Non-linear comparisons as they were given; a factored form is often shorter than the normal one.
    pub written: Vec<(Constraint, Cond)>,
    constants: OnceCell<Vec<Num>>,
}

impl<'a> Dimensions<'a> {
    pub fn new(function: &'a Function) -> Dimensions<'a> {
        Dimensions { function, terms: Vec::new(), written: Vec::new(), constants: OnceCell::new() }
    }

    pub fn constraint(&mut self, fact: &Cond) -> Option<Constraint> {
        if let Some(constraint) = fact.as_constraint() {
            return Some(constraint);
        }
        let Cond::Compare(comparison, left, right) = fact else { return None };
        if let Some((dividend, modulus)) = as_divisibility(fact) {
            let divides = Constraint::new(self.linear(dividend)?, Relation::Multiple(modulus));
            return if *comparison == Comparison::Eq { Some(divides) } else { divides.negated() };
        }
        let constraint = comparison.constraint(&self.linear(left)?, &self.linear(right)?);
        if constraint.vars().any(|var| matches!(self.term(var), Some(Expr::Binary(Binary::Mul, ..)))) {
            self.written.push((constraint.clone(), fact.clone()));
        }
        Some(constraint)
    }

    fn linear(&mut self, expression: &Expr) -> Option<Linear> {
        let flat = expression.rewrite(&mut |part| match part {
            Expr::Const(_) | Expr::Var(_) | Expr::Unary(Unary::Neg, _) => None,
            Expr::Binary(Binary::Add | Binary::Sub | Binary::Mul, ..) => None,
            Expr::Binary(Binary::Divide, _, by) if by.as_const().is_some_and(|by| !by.is_zero()) => None,
            _ => Some(self.dimension(part.clone()).into()),
        });
        Polynomial::from_expr(&flat)?.linearised(|monomial| {
            let product = monomial_expr(monomial).rewrite(&mut |part| match part {
                Expr::Var(var) => Some(self.expression(*var)),
                _ => None,
            });
            Some(self.dimension(product))
        })
    }

    fn dimension(&mut self, term: Expr) -> Var {
        let integer = term.is_integer();
        let at = self.terms.iter().position(|own| *own == term).unwrap_or_else(|| {
            self.terms.push(term);
            self.terms.len() - 1
        });
        Var::new(var_ranges::TERMS + at as u32, integer)
    }

    pub fn term(&self, var: Var) -> Option<&Expr> {
        self.terms.get(var.index().checked_sub(var_ranges::TERMS as usize)?)
    }

    pub fn expression(&self, var: Var) -> Expr {
        self.term(var).cloned().unwrap_or(Expr::Var(var))
    }

    pub fn rank(&self, var: Var) -> Rank {
        let at = var.index();
        match (self.term(var), self.function.variables.get(at).map(|variable| variable.role)) {
            (Some(Expr::Element(_, index)), _) if matches!(**index, Expr::Position(_)) => Rank::Ranged(at),
            (Some(Expr::Element(..)), _) => Rank::Element(at),
            (Some(_), _) => Rank::Term(at),
            (_, Some(Role::Length(_))) => Rank::Length(at),
            (_, Some(Role::Result)) => Rank::Result(at),
            _ => Rank::Variable(at),
        }
    }

    /// The dimension that a fact with this form is about.
    pub fn subject(&self, form: &Linear) -> Option<Var> {
        form.vars().max_by_key(|var| self.rank(*var))
    }

    pub fn type_of(&self, var: Var) -> Option<Type> {
        match self.term(var) {
            Some(Expr::Element(array, _)) => Some(self.function.array(*array).element),
            _ => self.function.variables.get(var.index()).map(|variable| variable.ty),
        }
    }

    pub fn range(&self, var: Var) -> Interval {
        if var.index() < self.function.variables.len() {
            return self.function.range(var);
        }
        self.type_of(var).map_or(Interval::ALL, Type::range)
    }

    /// Whether the function's text has this number in it.
    pub fn is_written(&self, value: &Num) -> bool {
        let constants = self.constants.get_or_init(|| {
            let (mut constants, read) = (Vec::new(), Cell::new(0));
            for edge in self.function.edges.iter().take_while(|_| read.get() < MOST_READ) {
                edge.action.walk(&mut |part| {
                    read.update(|read| read + 1);
                    constants.extend(part.as_const().cloned());
                });
            }
            constants
        });
        constants.contains(value)
    }
}
