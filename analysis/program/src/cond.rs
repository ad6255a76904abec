//! Conditions: tests, contracts, and the facts that the analysis finds.

use std::cmp::Ordering;

use holds_domains::{Constraint, Linear, Num, Relation, Var};

use crate::expr::vars_of;
use crate::{ArrayId, Binary, Expr, Substitution};

/// A condition without effects. `And` and `Or` stop as soon as the answer is known, so an earlier operand
/// can guard a division or an index in a later one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Cond {
    Const(bool),
    Compare(Comparison, Expr, Expr),
    And(Vec<Cond>),
    Or(Vec<Cond>),
    /// The condition holds with [`Expr::Position`] at every index of the slice.
    All(Box<Slice>, Box<Cond>),
    /// The condition holds at some index of the slice. It arises only as the complement of `All`.
    Some(Box<Slice>, Box<Cond>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// The indices `low <= index < high` that exist in an array. A bound left out is the array's end.
/// The bounds mention no [`Expr::Position`].
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Slice {
    pub array: ArrayId,
    pub low: Option<Expr>,
    pub high: Option<Expr>,
}

impl Comparison {
    /// As Toy and C write it.
    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Eq => "==",
            Comparison::Ne => "!=",
            Comparison::Lt => "<",
            Comparison::Le => "<=",
            Comparison::Gt => ">",
            Comparison::Ge => ">=",
        }
    }

    pub fn from_symbol(symbol: &str) -> Option<Comparison> {
        use Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
        [Eq, Ne, Lt, Le, Gt, Ge].into_iter().find(|comparison| comparison.symbol() == symbol)
    }

    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Comparison::Eq => order.is_eq(),
            Comparison::Ne => order.is_ne(),
            Comparison::Lt => order.is_lt(),
            Comparison::Le => order.is_le(),
            Comparison::Gt => order.is_gt(),
            Comparison::Ge => order.is_ge(),
        }
    }

    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
        }
    }

    /// The comparison with its operands exchanged.
    pub fn flipped(self) -> Comparison {
        match self {
            Comparison::Eq | Comparison::Ne => self,
            Comparison::Lt => Comparison::Gt,
            Comparison::Le => Comparison::Ge,
            Comparison::Gt => Comparison::Lt,
            Comparison::Ge => Comparison::Le,
        }
    }

    pub fn constraint(self, left: &Linear, right: &Linear) -> Constraint {
        match self {
            Comparison::Eq => Constraint::equal(left, right),
            Comparison::Ne => Constraint::unequal(left, right),
            Comparison::Lt => Constraint::lt(left, right),
            Comparison::Le => Constraint::le(left, right),
            Comparison::Gt => Constraint::lt(right, left),
            Comparison::Ge => Constraint::le(right, left),
        }
    }
}

impl Cond {
    /// Folds two constants.
    pub fn compare(comparison: Comparison, left: Expr, right: Expr) -> Cond {
        match (&left, &right) {
            (Expr::Const(a), Expr::Const(b)) => Cond::Const(comparison.holds(a.cmp(b))),
            _ => Cond::Compare(comparison, left, right),
        }
    }

    /// A number as a truth value.
    pub fn nonzero(value: Expr) -> Cond {
        match value {
            Expr::Select(condition, then, otherwise)
                if *then == Expr::int(1) && *otherwise == Expr::int(0) =>
            {
                *condition
            }
            value => Cond::compare(Comparison::Ne, value, Expr::int(0)),
        }
    }

    /// The truth value as 0 or 1.
    pub fn indicator(self) -> Expr {
        Expr::select(self, Expr::int(1), Expr::int(0))
    }

    pub fn and(parts: impl IntoIterator<Item = Cond>) -> Cond {
        Cond::connect(parts, true)
    }

    pub fn or(parts: impl IntoIterator<Item = Cond>) -> Cond {
        Cond::connect(parts, false)
    }

    pub fn implies(self, consequence: Cond) -> Cond {
        Cond::or([self.negated(), consequence])
    }

    pub fn all(slice: Slice, body: Cond) -> Cond {
        if body == Cond::Const(true) { body } else { Cond::All(Box::new(slice), Box::new(body)) }
    }

    /// Flattens, and folds constants. `neutral` is true for a conjunction.
    fn connect(parts: impl IntoIterator<Item = Cond>, neutral: bool) -> Cond {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Cond::Const(value) if value == neutral => {}
                Cond::Const(_) => return part,
                Cond::And(inner) if neutral => flat.extend(inner),
                Cond::Or(inner) if !neutral => flat.extend(inner),
                part => flat.push(part),
            }
        }
        match flat.len() {
            0 | 1 => flat.pop().unwrap_or(Cond::Const(neutral)),
            _ if neutral => Cond::And(flat),
            _ => Cond::Or(flat),
        }
    }

    pub fn negated(&self) -> Cond {
        match self {
            Cond::Const(value) => Cond::Const(!value),
            Cond::Compare(comparison, left, right) => {
                Cond::Compare(comparison.negated(), left.clone(), right.clone())
            }
            Cond::And(parts) => Cond::or(parts.iter().map(Cond::negated)),
            Cond::Or(parts) => Cond::and(parts.iter().map(Cond::negated)),
            Cond::All(slice, body) => Cond::Some(slice.clone(), Box::new(body.negated())),
            Cond::Some(slice, body) => Cond::All(slice.clone(), Box::new(body.negated())),
        }
    }

    pub fn conjuncts(&self) -> &[Cond] {
        match self {
            Cond::Const(true) => &[],
            Cond::And(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The constraint, with each dimension replaced by what it stands for, and no negative term on a side.
    pub fn from_constraint(constraint: &Constraint, mut value: impl FnMut(Var) -> Expr) -> Cond {
        let form = constraint.form();
        let comparison = match constraint.relation() {
            Relation::Eq => Comparison::Eq,
            Relation::Le => Comparison::Le,
            Relation::Lt => Comparison::Lt,
            Relation::Ne => Comparison::Ne,
            Relation::Multiple(modulus) => {
                let rest =
                    Expr::binary(Binary::Remainder, Expr::from_linear(form, value), modulus.clone().into());
                return Cond::compare(Comparison::Eq, rest, Expr::int(0));
            }
        };
        let positive = form.terms().iter().filter(|(_, factor)| factor.is_positive()).cloned();
        let mut left = Linear::new(positive, Num::ZERO);
        if left.terms().is_empty() {
            left = form.constant().clone().into();
        }
        let right = &left - form;
        Cond::compare(comparison, Expr::from_linear(&left, &mut value), Expr::from_linear(&right, &mut value))
    }

    /// The condition as one constraint over its variables, if it is one.
    pub fn as_constraint(&self) -> Option<Constraint> {
        match self {
            Cond::Const(value) => Some(Constraint::truth(*value)),
            Cond::Compare(
                Comparison::Eq,
                Expr::Binary(Binary::Remainder, dividend, divisor),
                Expr::Const(rest),
            ) if rest.is_zero() => {
                let modulus = divisor.as_const().filter(|modulus| !modulus.is_zero())?;
                Some(Constraint::new(dividend.as_linear()?, Relation::Multiple(modulus.abs())))
            }
            Cond::Compare(comparison, left, right) => {
                Some(comparison.constraint(&left.as_linear()?, &right.as_linear()?))
            }
            _ => None,
        }
    }

    /// Visits every expression, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Cond::Const(_) => {}
            Cond::Compare(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Cond::And(parts) | Cond::Or(parts) => parts.iter().for_each(|part| part.walk(visit)),
            Cond::All(slice, body) | Cond::Some(slice, body) => {
                slice.low.iter().chain(&slice.high).for_each(|bound| bound.walk(visit));
                body.walk(visit);
            }
        }
    }

    /// Visits this condition and those that it is built from, outermost first; not those inside expressions.
    pub fn walk_parts<'a>(&'a self, visit: &mut dyn FnMut(&'a Cond)) {
        visit(self);
        match self {
            Cond::Const(_) | Cond::Compare(..) => {}
            Cond::And(parts) | Cond::Or(parts) => parts.iter().for_each(|part| part.walk_parts(visit)),
            Cond::All(_, body) | Cond::Some(_, body) => body.walk_parts(visit),
        }
    }

    /// Sorted, each once.
    pub fn vars(&self) -> Vec<Var> {
        vars_of(|visit| self.walk(visit))
    }

    /// The arrays that are read or ranged over: sorted, each once.
    pub fn arrays(&self) -> Vec<ArrayId> {
        let mut arrays = Vec::new();
        self.walk_parts(&mut |part| {
            if let Cond::All(slice, _) | Cond::Some(slice, _) = part {
                arrays.push(slice.array);
            }
        });
        self.walk(&mut |part| arrays.extend(part.array_read()));
        arrays.sort();
        arrays.dedup();
        arrays
    }

    /// Rebuilds the condition, with `replace` asked about each expression, outermost first.
    pub fn rewrite(&self, replace: &mut dyn FnMut(&Expr) -> Option<Expr>) -> Cond {
        self.transform(replace, &|array| array)
    }

    pub fn substitute(&self, by: Substitution) -> Cond {
        self.transform(&mut |part| by.replace(part), by.array)
    }

    pub(crate) fn transform(
        &self,
        replace: &mut dyn FnMut(&Expr) -> Option<Expr>,
        rename: &dyn Fn(ArrayId) -> ArrayId,
    ) -> Cond {
        match self {
            Cond::Const(_) => self.clone(),
            Cond::Compare(comparison, left, right) => {
                Cond::compare(*comparison, left.transform(replace, rename), right.transform(replace, rename))
            }
            Cond::And(parts) => Cond::and(parts.iter().map(|part| part.transform(replace, rename))),
            Cond::Or(parts) => Cond::or(parts.iter().map(|part| part.transform(replace, rename))),
            Cond::All(slice, body) | Cond::Some(slice, body) => {
                let [low, high] =
                    [&slice.low, &slice.high].map(|end| end.as_ref().map(|e| e.transform(replace, rename)));
                let slice = Slice { array: rename(slice.array), low, high };
                let body = body.transform(replace, rename);
                match self {
                    Cond::All(..) => Cond::all(slice, body),
                    _ => Cond::Some(Box::new(slice), Box::new(body)),
                }
            }
        }
    }
}

impl From<&Constraint> for Cond {
    fn from(constraint: &Constraint) -> Cond {
        Cond::from_constraint(constraint, Expr::Var)
    }
}
