//! The operators on linear forms. What is not linear becomes a case split, or a symbol with its definition.

// A new operator must not fall into the arm of another.
#![deny(clippy::wildcard_enum_match_arm)]

use holds_domains::{Constraint, Linear, Num, Var};
use holds_program::{Binary, Comparison, Unary};

use super::evaluate::MOST_BITS;
use super::products::Product;
use super::{Executor, Flow, Stop, Term};

/// A path that needs more products than this is given up.
const MOST_PRODUCTS: usize = 64;

impl Executor<'_> {
    pub(super) fn unary(&mut self, operator: Unary, operand: Linear) -> Flow<Linear> {
        Ok(match operator {
            Unary::Abs if self.decide(operand.clone(), Comparison::Ge)? => operand,
            Unary::Abs | Unary::Neg => -&operand,
            Unary::Floor => self.floor(&operand, &Num::ONE),
            Unary::Wrap(target) => {
                let (shifted, modulus) = (operand.offset(&-target.min()), target.modulus());
                let fits = self.decide(shifted.clone(), Comparison::Ge)?
                    && self.decide(shifted.offset(&-&modulus), Comparison::Lt)?;
                if fits { operand } else { &operand - &self.floor(&shifted, &modulus).scaled(&modulus) }
            }
        })
    }

    /// `None` where the operation is not defined.
    pub(super) fn binary(&mut self, operator: Binary, left: Linear, right: Linear) -> Flow<Option<Linear>> {
        use Binary::{
            Add, BitAnd, BitOr, BitXor, Divide, Max, Min, Mul, Quotient, Remainder, ShiftLeft, ShiftRight,
            Sub,
        };
        let is_linear = matches!(operator, Add | Sub | Min | Max);
        let [left, right] =
            [left, right].map(|form| if is_linear { form } else { self.state.path.simplified(&form) });
        Ok(Some(match operator {
            Add => &left + &right,
            Sub => &left - &right,
            Min | Max => {
                let left_is_less = self.decide(&left - &right, Comparison::Le)?;
                if left_is_less == (operator == Min) { left } else { right }
            }
            _ if let Some((left, right)) = left.as_constant().zip(right.as_constant()) => {
                return Ok(operator.apply(left, right).map(Linear::from));
            }
            Mul => self.multiply(&left, &right)?,
            Divide | Quotient | Remainder if self.decide(right.clone(), Comparison::Eq)? => return Ok(None),
            Divide => self.ratio(left, right)?,
            Quotient => self.quotient(&left, &right)?,
            Remainder => {
                let quotient = self.quotient(&left, &right)?;
                &left - &self.multiply(&quotient, &right)?
            }
            ShiftLeft | ShiftRight => match ShiftLeft.apply(&Num::ONE, &self.pin(&right)?) {
                Some(power) if operator == ShiftLeft => left.scaled(&power),
                Some(power) => self.floor(&left, &power),
                None => return Ok(None),
            },
            BitAnd => self.sum_and_common(&left, &right)?.1,
            BitOr => self.sum_and_common(&left, &right).map(|(sum, common)| &sum - &common)?,
            BitXor => {
                self.sum_and_common(&left, &right).map(|(sum, common)| &sum - &common.scaled(&Num::int(2)))?
            }
        }))
    }

    /// `left + right` and `left & right`, with one of them fixed to its value on this path.
    fn sum_and_common(&mut self, left: &Linear, right: &Linear) -> Flow<(Linear, Linear)> {
        let (value, mask) = if left.as_constant().is_some() { (right, left) } else { (left, right) };
        let mask = self.pin(mask)?;
        Ok((value.offset(&mask), self.masked(value, &mask)))
    }

    /// The symbol of a term, which has this value in the model.
    fn name(&mut self, term: Term, integer: bool, value: Num) -> Var {
        self.budget.spend(60);
        let symbol = self.terms.get(&term).copied().unwrap_or_else(|| self.fresh(integer));
        self.terms.insert(term, symbol);
        self.state.path.set(symbol, value);
        symbol
    }

    /// `form / divisor` rounded down. Whole multiples are taken out first, so that `x` and `x + 2` share
    /// their half.
    pub(super) fn floor(&mut self, form: &Linear, divisor: &Num) -> Linear {
        let exact = form.scaled(&(Num::ONE / divisor));
        let whole =
            exact.terms().iter().filter(|(symbol, factor)| symbol.is_integer() && factor.is_integer());
        let whole = Linear::new(whole.cloned(), exact.constant().floor());
        let rest = &exact - &whole;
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

    /// 1 or -1; zero counts as positive.
    fn sign(&mut self, form: &Linear) -> Flow<Num> {
        Ok(Num::int(if self.decide(form.clone(), Comparison::Ge)? { 1 } else { -1 }))
    }

    /// Rounded toward zero. The divisor is not zero.
    fn quotient(&mut self, dividend: &Linear, divisor: &Linear) -> Flow<Linear> {
        let (top_sign, bottom_sign) = (self.sign(dividend)?, self.sign(divisor)?);
        let (top, bottom) = (dividend.scaled(&top_sign), divisor.scaled(&bottom_sign));
        let size = match bottom.as_constant() {
            Some(bottom) => self.floor(&top, bottom),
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

    /// The divisor is not zero.
    fn ratio(&mut self, dividend: Linear, divisor: Linear) -> Flow<Linear> {
        if let Some(divisor) = divisor.as_constant() {
            return Ok(dividend.scaled(&(Num::ONE / divisor)));
        }
        let value = self.state.path.value(&dividend) / self.state.path.value(&divisor);
        let ratio = Linear::from(self.name(Term::Ratio(dividend.clone(), divisor.clone()), false, value));
        let restored = self.multiply(&ratio, &divisor)?;
        self.state.path.add(&Constraint::equal(&restored, &dividend));
        Ok(ratio)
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

    fn product(&mut self, first: Var, second: Var) -> Flow<Var> {
        let path = &self.state.path;
        let value = path.symbol_value(first) * path.symbol_value(second);
        let range = path.interval(first);
        let range = if first == second { range.power(2) } else { range.times(&path.interval(second)) };
        if path.products.len() >= MOST_PRODUCTS || value.bits() > MOST_BITS {
            return Err(Stop::Lost);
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

    /// `value & mask`. Each place where the mask's bits change adds or removes all bits from there up.
    fn masked(&mut self, value: &Linear, mask: &Num) -> Linear {
        let (mut sum, mut previous, two) = (Linear::default(), Num::ZERO, Num::int(2));
        for place in 0..=mask.bits() as u32 + 1 {
            let power = Num::power_of_two(place);
            let bit = (mask / &power).floor().modulo(&two);
            if bit != previous {
                sum.add_scaled(&self.floor(value, &power), &(power * (&bit - &previous)));
            }
            previous = bit;
        }
        self.budget.spend(10 * mask.bits() as usize);
        sum
    }
}
