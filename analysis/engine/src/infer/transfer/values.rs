//! Expressions as linear forms, case by case.

// A new operator must not fall into the arm of another.
#![deny(clippy::wildcard_enum_match_arm)]

use holds_domains::{Constraint, Interval, Linear, Num};
use holds_program::{Binary, Expr, Unary};

use super::{Branch, Transfer};

/// In each branch, the value is the form beside it.
pub(super) type Values = Vec<(Branch, Linear)>;

/// Past this many temporaries in one action, the parts of an expression that remain are unknown.
const MOST_TEMPORARIES: usize = 96;

impl Transfer<'_> {
    pub(super) fn values(&self, expr: &Expr, branch: Branch) -> Values {
        let values = match expr {
            Expr::Const(value) => vec![(branch, value.clone().into())],
            Expr::Var(var) => vec![(branch, (*var).into())],
            Expr::Position(depth) => {
                let positions = self.positions.borrow();
                vec![(branch, positions[positions.len() - 1 - usize::from(*depth)].into())]
            }
            _ if self.temporaries.borrow().len() > MOST_TEMPORARIES => {
                vec![(branch, expr.as_linear().unwrap_or_else(|| self.temporary(expr.is_integer()).into()))]
            }
            Expr::Element(array, index) => self.each(index, branch, |branch, index| {
                let cases = |(branch, value): (Branch, Linear)| {
                    let branches = self.read_in_string(branch, *array, &index, &value);
                    branches.into_iter().map(move |branch| (branch, value.clone()))
                };
                self.read(branch, *array, &index).into_iter().flat_map(cases).collect()
            }),
            Expr::FirstZero(array, from) => self.each(from, branch, |mut branch, from| {
                let end = self.first_zero(&mut branch, *array, &from);
                vec![(branch, end)]
            }),
            Expr::Unary(operator, operand) => {
                self.each(operand, branch, |branch, form| self.unary(*operator, branch, form))
            }
            Expr::Binary(operator, left, right) => {
                let integers = left.is_integer() && right.is_integer();
                let pairs = self.pairs(left, right, branch).into_iter();
                pairs
                    .flat_map(|(branch, left, right)| self.binary(*operator, branch, left, right, integers))
                    .collect()
            }
            Expr::Select(condition, then, otherwise) => {
                let arm = |condition, value| {
                    self.test(condition, branch.clone())
                        .into_iter()
                        .flat_map(move |branch| self.values(value, branch))
                };
                let opposite = condition.negated();
                arm(condition, then).chain(arm(&opposite, otherwise)).collect()
            }
        };
        self.collapsed(values, expr.is_integer())
    }

    fn each(&self, expr: &Expr, branch: Branch, then: impl Fn(Branch, Linear) -> Values) -> Values {
        self.values(expr, branch).into_iter().flat_map(|(branch, form)| then(branch, form)).collect()
    }

    pub(super) fn pairs(&self, left: &Expr, right: &Expr, branch: Branch) -> Vec<(Branch, Linear, Linear)> {
        let with_right = |(branch, first): (Branch, Linear)| {
            self.values(right, branch)
                .into_iter()
                .map(move |(branch, second)| (branch, first.clone(), second))
        };
        self.values(left, branch).into_iter().flat_map(with_right).collect()
    }

    /// Too many cases are joined, with a temporary for their common value.
    fn collapsed(&self, values: Values, integer: bool) -> Values {
        if values.len() <= self.width() {
            return values;
        }
        let common = Linear::from(self.temporary(integer));
        let named = values.into_iter().map(|(mut branch, form)| {
            branch.assume(Constraint::equal(&common, &form));
            branch
        });
        named
            .reduce(|all, branch| all.join(&branch, self.space))
            .map(|all| (all, common.clone()))
            .into_iter()
            .collect()
    }

    fn unary(&self, operator: Unary, branch: Branch, form: Linear) -> Values {
        match operator {
            Unary::Neg => vec![(branch, -&form)],
            Unary::Abs => self.extreme(branch, -&form, form, true),
            Unary::Floor if form.is_integral() => vec![(branch, form)],
            Unary::Floor => vec![self.floor(branch, &form)],
            Unary::Wrap(target) => self.wrap(branch, &form, target),
        }
    }

    fn binary(
        &self,
        operator: Binary,
        branch: Branch,
        left: Linear,
        right: Linear,
        integers: bool,
    ) -> Values {
        let known = |branch: &Branch| {
            let (a, b) = (self.bounds(branch, &left), self.bounds(branch, &right));
            operator.apply(a.as_point()?, b.as_point()?)
        };
        let mut values = match operator {
            Binary::Add => return vec![(branch, &left + &right)],
            Binary::Sub => return vec![(branch, &left - &right)],
            Binary::Mul => return vec![self.product(branch, &left, &right)],
            Binary::Min | Binary::Max => return self.extreme(branch, left, right, operator == Binary::Max),
            _ if let Some(value) = known(&branch) => return vec![(branch, value.into())],
            Binary::Divide => vec![self.ratio(branch, &left, &right)],
            Binary::Quotient | Binary::Remainder => {
                self.division(branch, &left, &right, integers, operator == Binary::Remainder)
            }
            Binary::ShiftLeft | Binary::ShiftRight => vec![self.shift(branch, &left, &right, operator)],
            Binary::BitAnd | Binary::BitOr | Binary::BitXor => {
                vec![self.bitwise(branch, &left, &right, operator)]
            }
        };
        for (branch, value) in &mut values {
            self.refine_by_operation(branch, value, operator, &left, &right);
        }
        values
    }

    /// Lets a domain that knows the operands' few values work the result out.
    pub(super) fn refine_by_operation(
        &self,
        branch: &mut Branch,
        value: &Linear,
        operator: Binary,
        left: &Linear,
        right: &Linear,
    ) {
        use holds_domains::Domain;
        if let Some(target) = value.as_var().filter(|var| !left.mentions(*var) && !right.mentions(*var)) {
            branch.store.scalars.refine_by(target, &|a: &Num, b: &Num| operator.apply(a, b), left, right);
        }
    }

    /// The larger or the smaller of two values.
    fn extreme(&self, branch: Branch, left: Linear, right: Linear, larger: bool) -> Values {
        let difference = self.bounds(&branch, &(&left - &right));
        let (if_below, if_above) = if larger { (&right, &left) } else { (&left, &right) };
        if difference.is_nonpositive() || difference.is_nonnegative() {
            let value = if difference.is_nonpositive() { if_below } else { if_above };
            return vec![(branch, value.clone())];
        }
        let cases = [(Constraint::le(&left, &right), if_below), (Constraint::lt(&right, &left), if_above)];
        cases
            .into_iter()
            .filter_map(|(test, value)| Some((branch.restricted([test])?, value.clone())))
            .collect()
    }

    /// A fresh value of which only a range is known.
    pub(super) fn within(&self, branch: &mut Branch, range: &Interval, integer: bool) -> Linear {
        // Bounds that double in length at each step would soon take all the time.
        let range = range.rounded_outward(512);
        if let Some(value) = range.as_point() {
            return value.clone().into();
        }
        let value = Linear::from(self.temporary(integer));
        branch.assume_within(&value, &range);
        value
    }
}
