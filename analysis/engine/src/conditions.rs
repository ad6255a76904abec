//! Questions about the text of a condition, and substitution in it.

use holds_domains::{Num, Var};
use holds_program::{Binary, Comparison, Cond, Expr};

use crate::operators::is_partial;

pub(crate) fn substituted(condition: &Cond, var: Var, value: &Expr) -> Cond {
    condition.rewrite(&mut |part| (*part == Expr::Var(var)).then(|| value.clone()))
}

/// The number of expressions in a condition.
pub(crate) fn size(condition: &Cond) -> usize {
    let mut size = 0;
    condition.walk(&mut |_| size += 1);
    size
}

/// Whether a condition has a value in every state: it reads no single element, and no divisor may be zero.
pub(crate) fn is_total(condition: &Cond) -> bool {
    let mut is_total = true;
    condition.walk(&mut |part| match part {
        Expr::Element(_, index) if !matches!(**index, Expr::Position(_)) => is_total = false,
        Expr::Binary(operator, _, right) if is_partial(*operator) => {
            is_total &= right.as_const().is_some_and(Num::is_positive);
        }
        _ => {}
    });
    is_total
}

/// The dividend and the positive modulus of `x % m == 0` or `x % m != 0`.
pub(crate) fn as_divisibility(condition: &Cond) -> Option<(&Expr, Num)> {
    let Cond::Compare(Comparison::Eq | Comparison::Ne, left, Expr::Const(rest)) = condition else {
        return None;
    };
    let Expr::Binary(Binary::Remainder, dividend, divisor) = left else { return None };
    Some((dividend, divisor.as_const().filter(|modulus| !modulus.is_zero() && rest.is_zero())?.abs()))
}
