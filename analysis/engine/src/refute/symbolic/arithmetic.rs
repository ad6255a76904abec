//! Arithmetic on one path. What is not linear becomes a case split, or a symbol with its definition.

use holds_domains::{Constraint, Linear, Num, Var};
use holds_program::{Binary, Comparison, Unary};

use super::evaluate::MOST_BITS;
use super::products::Product;
use super::{Executor, Flow, Stop, Term};
use crate::operators::{self, Family, Primitives, family, floor_over, masked};

/// A path that needs more products than this is given up.
const MOST_PRODUCTS: usize = 64;

impl Executor<'_> {
    pub(super) fn unary(&mut self, operator: Unary, operand: Linear) -> Flow<Linear> {
        // Most values fit their type, and a path on which they do needs no new symbol.
        if let Unary::Wrap(target) = operator {
            let shifted = operand.offset(&-target.min());
            if self.decide(shifted.clone(), Comparison::Ge)?
                && self.decide(shifted.offset(&-target.modulus()), Comparison::Lt)?
            {
                return Ok(operand);
            }
        }
        operators::unary(self, operator, &operand)
    }

    /// `None` where the operation is not defined. Each exponent and each mask gets a path of its own.
    pub(super) fn binary(
        &mut self,
        operator: Binary,
        mut left: Linear,
        mut right: Linear,
    ) -> Flow<Option<Linear>> {
        // `min` and `max` are not folded even on constants: extrapolating a loop needs to see their tests.
        if family(operator) != Family::PiecewiseLinear {
            [left, right] = [left, right].map(|form| self.state.path.simplified(&form));
            if let Some((left, right)) = left.as_constant().zip(right.as_constant()) {
                return Ok(operator.apply(left, right).map(Linear::from));
            }
        }
        match family(operator) {
            Family::Division if self.decide(right.clone(), Comparison::Eq)? => return Ok(None),
            Family::PiecewiseLinear | Family::Product | Family::Division => {}
            Family::Shift => match self.concretise(&right)? {
                exponent if operator.apply(&Num::ONE, &exponent).is_some() => right = exponent.into(),
                _ => return Ok(None),
            },
            Family::Bitwise if left.as_constant().is_some() => {
                (right, left) = (self.concretise(&left)?.into(), right)
            }
            Family::Bitwise => right = self.concretise(&right)?.into(),
        }
        operators::binary(self, operator, &left, &right).map(Some)
    }

    /// The symbol of a term, which has this value in the model.
    fn name(&mut self, term: Term, integer: bool, value: Num) -> Var {
        self.budget.spend(60);
        let symbol = self.terms.get(&term).copied().unwrap_or_else(|| self.fresh(integer));
        self.terms.insert(term, symbol);
        self.state.path.set(symbol, value);
        symbol
    }

    /// 1 or -1; zero counts as positive.
    fn sign(&mut self, form: &Linear) -> Flow<Num> {
        Ok(Num::int(if self.has_plus_sign(form)? { 1 } else { -1 }))
    }

    fn product(&mut self, first: Var, second: Var) -> Flow<Var> {
        let path = &self.state.path;
        let value = path.symbol_value(first) * path.symbol_value(second);
        let range = path.interval(first);
        let range = if first == second { range.power(2) } else { range.times(&path.interval(second)) };
        if path.products.len() >= MOST_PRODUCTS || value.bits() > MOST_BITS {
            return Err(Stop::Incomplete);
        }
        let result =
            self.name(Term::Product(first, second), first.is_integer() && second.is_integer(), value);
        let product = Product { result, factors: [first, second] };
        if !self.state.path.products.contains(&product) {
            self.state.path.products.push(product);
        }
        self.state.path.confine(&result.into(), &range.rounded_outward(256));
        Ok(result)
    }
}

/// [`Executor::binary`] has made sure that no divisor is zero, and that exponents and masks are constant.
impl Primitives for Executor<'_> {
    type Truth = bool;
    type Error = Stop;

    fn at_most(&mut self, left: &Linear, right: &Linear) -> Flow<bool> {
        self.decide(left - right, Comparison::Le)
    }

    fn has_plus_sign(&mut self, form: &Linear) -> Flow<bool> {
        self.decide(form.clone(), Comparison::Ge)
    }

    fn select(&mut self, condition: bool, then: &Linear, otherwise: &Linear) -> Linear {
        if condition { then } else { otherwise }.clone()
    }

    /// The integer part is taken out first, so that `x / 2` and `(x + 2) / 2` share a symbol.
    fn floor(&mut self, form: &Linear) -> Linear {
        let whole = form.terms().iter().filter(|(symbol, factor)| symbol.is_integer() && factor.is_integer());
        let whole = Linear::new(whole.cloned(), form.constant().floor());
        let rest = form - &whole;
        let range = rest.range(|symbol| self.state.path.interval(symbol)).floor();
        if let Some(value) = range.as_point() {
            return whole.offset(value);
        }
        let value = self.state.path.value(&rest).floor();
        let floor = Linear::from(self.name(Term::Floor(rest.clone(), 1.into()), true, value));
        self.state.path.add(&Constraint::le(&floor, &rest));
        self.state.path.add(&Constraint::lt(&rest, &floor.offset(&Num::ONE)));
        self.state.path.confine(&floor, &range);
        &whole + &floor
    }

    /// Multiplies out, so that equal polynomials of degree two are equal forms.
    fn multiply(&mut self, left: &Linear, right: &Linear) -> Flow<Linear> {
        let mut sum = left.scaled(right.constant());
        sum.add_scaled(&right.with_constant(Num::ZERO), left.constant());
        for (first, a) in left.terms() {
            for (second, b) in right.terms() {
                sum.add_term(self.product(*first.min(second), *first.max(second))?, &(a * b));
            }
        }
        Ok(sum)
    }

    fn ratio(&mut self, dividend: &Linear, divisor: &Linear) -> Flow<Linear> {
        let value = self.state.path.value(dividend) / self.state.path.value(divisor);
        let ratio = Linear::from(self.name(Term::Ratio(dividend.clone(), divisor.clone()), false, value));
        let restored = self.multiply(&ratio, divisor)?;
        self.state.path.add(&Constraint::equal(&restored, dividend));
        Ok(ratio)
    }

    fn quotient(&mut self, dividend: &Linear, divisor: &Linear) -> Flow<Linear> {
        let (top_sign, bottom_sign) = (self.sign(dividend)?, self.sign(divisor)?);
        let (top, bottom) = (dividend.scaled(&top_sign), divisor.scaled(&bottom_sign));
        let size = match bottom.as_constant() {
            Some(bottom) => floor_over(self, &top, bottom),
            None => {
                let value = (self.state.path.value(&top) / self.state.path.value(&bottom)).floor();
                let size = Linear::from(self.name(Term::Floor(top.clone(), bottom.clone()), true, value));
                self.state.path.add(&Constraint::le(&0.into(), &size));
                let covered = self.multiply(&size, &bottom)?;
                self.state.path.add(&Constraint::le(&covered, &top));
                self.state.path.add(&Constraint::lt(&top, &(&covered + &bottom)));
                size
            }
        };
        Ok(size.scaled(&(top_sign * bottom_sign)))
    }

    fn unless_zero(&mut self, _: &Linear, value: Linear) -> Linear {
        value
    }

    fn bit_and(&mut self, value: &Linear, mask: &Linear) -> Flow<Linear> {
        let mask = mask.as_constant().ok_or(Stop::Incomplete)?;
        self.budget.spend(10 * mask.bits() as usize);
        Ok(masked(self, value, mask))
    }

    fn power_of_two(&mut self, _: &Linear) -> Flow<Linear> {
        Err(Stop::Incomplete)
    }
}
