//! Linear facts about operations that are not linear (Miné's tutorial, on linearisation; Simon and King,
//! "Taming the wrapping of integer arithmetic").

use holds_domains::{Bound, Constraint, Domain, Interval, Linear, Num, Relation, Stride};
use holds_program::{Binary, IntType};

use super::values::Values;
use super::{Branch, Transfer};
use crate::infer::space::{declared, narrow};
use crate::polynomial::Polynomial;

/// A value that may lie in more periods of its type than this keeps only its congruence.
const MOST_PERIODS: i64 = 9;

impl Transfer<'_> {
    pub(super) fn product(&self, mut branch: Branch, left: &Linear, right: &Linear) -> (Branch, Linear) {
        let is_small = |factor: &Num| factor.bits() <= 2048;
        for (constant, other) in [(left, right), (right, left)] {
            if let Some(factor) = constant.as_constant().filter(|factor| is_small(factor)) {
                return (branch, other.scaled(factor));
            }
        }
        let exact = (self.bounds(&branch, left), self.bounds(&branch, right));
        let (a, b) = (exact.0.rounded_outward(512), exact.1.rounded_outward(512));
        let range = if left == right { a.power(2) } else { a.times(&b) };
        let polynomial = self.polynomial(&branch, left).times(&self.polynomial(&branch, right));
        let polynomial = polynomial.filter(|own| own.terms().all(|(_, factor)| is_small(factor)));
        if let Some(viewed) = polynomial.as_ref().and_then(|polynomial| self.viewed(polynomial)) {
            branch.assume_within(&viewed, &narrow(&range));
            return (branch, viewed);
        }
        for (range, other) in [(&a, right), (&b, left)] {
            if let Some(factor) = range.as_point() {
                return (branch, other.scaled(factor));
            }
        }
        let value = self.within(&mut branch, &range, left.is_integral() && right.is_integral());
        branch.assume_all(envelope(&value, (left, &narrow(&a)), (right, &narrow(&b))));
        let state = &branch.store.scalars;
        let stride =
            |form| state.stride(form).filter(|own| is_small(own.modulus()) && is_small(own.offset()));
        if let Some((a, b)) = stride(left).zip(stride(right)) {
            branch.assume(Constraint::on_stride(&value, &a.times(&b)));
        }
        // A domain of constants would multiply them out, however long they have grown.
        if exact == (a, b) {
            self.refine_by_operation(&mut branch, &value, Binary::Mul, left, right);
        }
        branch.products.extend(value.as_var().zip(polynomial));
        (branch, value)
    }

    /// A form with its views and products written out.
    pub(super) fn polynomial(&self, branch: &Branch, form: &Linear) -> Polynomial {
        Polynomial::from_linear(form, |var| match branch.products.iter().find(|(own, _)| *own == var) {
            Some((_, product)) => product.clone(),
            None => self.space.views.polynomial_of(var),
        })
    }

    /// Exact division.
    pub(super) fn ratio(&self, mut branch: Branch, left: &Linear, right: &Linear) -> (Branch, Linear) {
        let divisor = self.bounds(&branch, right);
        if let Some(divisor) = divisor.as_point().filter(|divisor| !divisor.is_zero()) {
            return (branch, left.scaled(&(Num::ONE / divisor)));
        }
        let range = self.bounds(&branch, left).over(&divisor);
        let value = self.within(&mut branch, &if range.is_empty() { Interval::ALL } else { range }, false);
        if !divisor.contains(&Num::ZERO) {
            let quotient = self.bounds(&branch, &value);
            branch.assume_all(envelope(left, (&value, &narrow(&quotient)), (right, &narrow(&divisor))));
        }
        (branch, value)
    }

    pub(super) fn floor(&self, mut branch: Branch, form: &Linear) -> (Branch, Linear) {
        let range = self.bounds(&branch, form).floor();
        let value = self.within(&mut branch, &range, true);
        branch.assume_all([Constraint::le(&value, form), Constraint::lt(form, &value.offset(&Num::ONE))]);
        (branch, value)
    }

    /// The quotient or the remainder, by cases on the operands' signs.
    pub(super) fn division(
        &self,
        branch: Branch,
        left: &Linear,
        right: &Linear,
        integers: bool,
        remainder: bool,
    ) -> Values {
        let mut values = Vec::new();
        for (branch, divisor_sign) in self.by_sign(branch, right, Relation::Lt) {
            for (mut branch, sign) in self.by_sign(branch, left, Relation::Le) {
                let (quotient, rest) =
                    self.divide(&mut branch, &left.scaled(&sign), &right.scaled(&divisor_sign), integers);
                values.push((
                    branch,
                    if remainder { rest.scaled(&sign) } else { quotient.scaled(&(sign * &divisor_sign)) },
                ));
            }
        }
        values
    }

    /// The cases `0 relation form` and `form < 0`, with the sign in each.
    fn by_sign(&self, branch: Branch, form: &Linear, relation: Relation) -> Vec<(Branch, Num)> {
        if self.bounds(&branch, &-form).is_subset(&relation.range()) {
            return vec![(branch, Num::ONE)];
        }
        let cases =
            [(Constraint::new(-form, relation), 1), (Constraint::new(form.clone(), Relation::Lt), -1)];
        cases
            .into_iter()
            .filter_map(|(test, sign)| Some((branch.restricted([test])?, Num::int(sign))))
            .collect()
    }

    /// Quotient and remainder of `dividend >= 0` by `divisor > 0`.
    fn divide(
        &self,
        branch: &mut Branch,
        dividend: &Linear,
        divisor: &Linear,
        integers: bool,
    ) -> (Linear, Linear) {
        let positive = Interval { low: Some(Bound::open(Num::ZERO)), high: None };
        let a = self.bounds(branch, dividend).meet(&Interval::at_least(Num::ZERO));
        let b = self.bounds(branch, divisor).meet(&if integers { positive.integers() } else { positive });
        if let Some(divisor) = b.as_point() {
            return self.divide_by_constant(branch, dividend, &a, divisor, integers);
        }
        if self.bounds(branch, &(dividend - divisor)).is_subset(&Relation::Lt.range()) {
            return (Linear::from(0), dividend.clone());
        }
        let quotients = a.over(&b).floor();
        let quotient = self.within(branch, &quotients, true);
        let rest = self.within(branch, &Interval::at_least(Num::ZERO), integers);
        branch.assume_all([Constraint::lt(&rest, divisor), Constraint::le(&rest, dividend)]);
        if integers {
            branch.assume(Constraint::le(&quotient, dividend));
        }
        branch.assume_all(envelope(
            &(dividend - &rest),
            (&quotient, &narrow(&quotients)),
            (divisor, &narrow(&b)),
        ));
        (quotient, rest)
    }

    /// The quotient rounded down, and the remainder that goes with it. `range` bounds the dividend.
    fn divide_by_constant(
        &self,
        branch: &mut Branch,
        dividend: &Linear,
        range: &Interval,
        divisor: &Num,
        integers: bool,
    ) -> (Linear, Linear) {
        let quotients = range.scaled(&(Num::ONE / divisor)).floor();
        let quotient = self.within(branch, &quotients, true);
        let stride = branch.store.scalars.stride(dividend);
        let stride = stride.map(|stride| stride.plus(&Stride::new(divisor.clone(), Num::ZERO)));
        let rests =
            Interval { low: Some(Bound::closed(Num::ZERO)), high: Some(Bound::open(divisor.clone())) };
        let rests = stride.as_ref().map_or(rests.clone(), |stride| stride.tighten(&rests));
        let exact_rest = dividend - &quotient.scaled(divisor);
        branch.assume_within(&exact_rest, &rests);
        if quotient.as_constant().is_some() {
            return (quotient, exact_rest);
        }
        let rest = self.within(branch, &rests, integers);
        branch.assume(Constraint::equal(&rest, &exact_rest));
        branch.assume(Constraint::new(dividend - &rest, Relation::Multiple(divisor.clone())));
        branch.assume_all(stride.map(|stride| Constraint::on_stride(&rest, &stride)));
        if range.is_nonnegative() && *divisor >= Num::ONE {
            // These follow from the equation, but a weakly relational domain cannot hold that.
            let least = quotients.low_value().cloned().unwrap_or_default();
            let gap = (divisor - Num::ONE) * least;
            let shrinks = integers && *divisor > Num::ONE && !range.contains(&Num::ZERO);
            branch.assume(Constraint::le(&quotient.offset(&gap.max(Num::from(shrinks))), dividend));
            branch.assume(Constraint::le(&rest, dividend));
        }
        (quotient, rest)
    }

    /// One case for each period of the type that the value may lie in, so that relations survive.
    pub(super) fn wrap(&self, mut branch: Branch, form: &Linear, target: IntType) -> Values {
        let modulus = target.modulus();
        let range = self.bounds(&branch, form).meet(&form.range(|var| declared(self.graph(), var)));
        let periods = range.minus(&Interval::point(target.min())).scaled(&(Num::ONE / &modulus)).floor();
        let ends = periods.low_value().and_then(Num::to_i64).zip(periods.high_value().and_then(Num::to_i64));
        let Some((first, last)) = ends.filter(|(first, last)| last.saturating_sub(*first) < MOST_PERIODS)
        else {
            let value = self.within(&mut branch, &target.range(), true);
            if let Some(stride) = branch.store.scalars.stride(form) {
                let stride = stride.plus(&Stride::new(modulus.clone(), Num::ZERO));
                branch.assume(Constraint::on_stride(&value, &stride));
            }
            branch.assume(Constraint::new(form - &value, Relation::Multiple(modulus)));
            return vec![(branch, value)];
        };
        let shifted = |period: i64| form.offset(&-(Num::int(period) * &modulus));
        let inside = |period: i64| Constraint::within(&shifted(period), &target.range());
        let possible: Vec<i64> = (first..=last)
            .filter(|period| *period == 0 || first == last || !self.rules_out(&branch, &inside(*period)))
            .collect();
        if let [only] = possible[..] {
            branch.assume_within(&shifted(only), &narrow(&target.range()));
            return vec![(branch, shifted(only))];
        }
        possible
            .into_iter()
            .filter_map(|period| Some((branch.restricted(inside(period))?, shifted(period))))
            .collect()
    }

    pub(super) fn shift(
        &self,
        mut branch: Branch,
        left: &Linear,
        right: &Linear,
        operator: Binary,
    ) -> (Branch, Linear) {
        let exponents =
            self.bounds(&branch, right).meet(&Interval::closed(Num::ZERO, Num::int(128))).integers();
        let power = |exponent: Option<&Num>| {
            Num::power_of_two(exponent.and_then(Num::to_i64).unwrap_or(0).clamp(0, 128) as u32)
        };
        let powers = Interval::closed(power(exponents.low_value()), power(exponents.high_value()));
        let range = self.bounds(&branch, left);
        let value = match (operator, powers.as_point()) {
            (Binary::ShiftLeft, Some(power)) => left.scaled(power),
            (Binary::ShiftLeft, None) => self.within(&mut branch, &range.times(&powers), true),
            (_, Some(power)) => self.divide_by_constant(&mut branch, left, &range, power, true).0,
            (_, None) => self.within(&mut branch, &range.over(&powers).floor(), true),
        };
        if range.is_nonnegative() {
            let (small, large) = if operator == Binary::ShiftLeft { (left, &value) } else { (&value, left) };
            branch.assume(Constraint::le(small, large));
        }
        (branch, value)
    }

    /// `a | b` is `a + b - (a & b)` and `a ^ b` is `a + b - 2 * (a & b)`, so all three rest on `&`.
    pub(super) fn bitwise(
        &self,
        mut branch: Branch,
        left: &Linear,
        right: &Linear,
        operator: Binary,
    ) -> (Branch, Linear) {
        let (a, b) = (self.bounds(&branch, left), self.bounds(&branch, right));
        let common = self.common_bits(&mut branch, (left, &a), (right, &b));
        if operator == Binary::BitAnd {
            return (branch, common);
        }
        let exact =
            &(left + right) - &common.scaled(&Num::int(if operator == Binary::BitOr { 1 } else { 2 }));
        let value = self.within(&mut branch, &same_width(&a.join(&b)), true);
        branch.assume(Constraint::equal(&value, &exact));
        if operator == Binary::BitOr && a.is_nonnegative() && b.is_nonnegative() {
            branch.assume_all([Constraint::le(left, &value), Constraint::le(right, &value)]);
        }
        (branch, value)
    }

    fn common_bits(
        &self,
        branch: &mut Branch,
        left: (&Linear, &Interval),
        right: (&Linear, &Interval),
    ) -> Linear {
        if left.0 == right.0 {
            return left.0.clone();
        }
        for ((form, range), (_, mask)) in [(left, right), (right, left)] {
            let Some(mask) = mask.as_point() else { continue };
            if is_power_of_two(&(mask + Num::ONE)) {
                return self.divide_by_constant(branch, form, range, &(mask + Num::ONE), true).1;
            }
            if is_power_of_two(&-mask) {
                return self.divide_by_constant(branch, form, range, &-mask, true).0.scaled(&-mask);
            }
        }
        let value = self.within(branch, &same_width(&left.1.join(right.1)), true);
        for (form, range) in [left, right] {
            if range.is_nonnegative() {
                branch.assume_all([Constraint::le(&Linear::from(0), &value), Constraint::le(&value, form)]);
            }
            if let Some(mask) = range.as_point().filter(|mask| !mask.is_zero()) {
                let lowest_bit = Binary::BitAnd.apply(mask, &-mask).unwrap_or(Num::ONE);
                branch.assume(Constraint::new(value.clone(), Relation::Multiple(lowest_bit)));
            }
        }
        value
    }
}

fn is_power_of_two(value: &Num) -> bool {
    value.is_positive() && *value == Num::power_of_two(value.bits() as u32 - 1)
}

/// All integers that take no more bits than the members of `range`, and no sign if they take none.
fn same_width(range: &Interval) -> Interval {
    let size = range
        .low_value()
        .zip(range.high_value())
        .map(|(low, high)| (-low - Num::ONE).max(high.clone()).ceil());
    let limit = size.map(|size| Num::power_of_two(size.bits() as u32));
    let low = if range.is_nonnegative() { Some(Num::ZERO) } else { limit.as_ref().map(|limit| -limit) };
    Interval { low: low.map(Bound::closed), high: limit.map(Bound::open) }.integers()
}

/// McCormick's envelope of `product == left * right`: each bound of one factor times each of the other.
pub(super) fn envelope(
    product: &Linear,
    left: (&Linear, &Interval),
    right: (&Linear, &Interval),
) -> Vec<Constraint> {
    let ends = |range: &Interval| {
        [(range.low_value().cloned(), 1), (range.high_value().cloned(), -1)]
            .into_iter()
            .filter_map(|(end, side)| Some((end?, side)))
    };
    let mut constraints = Vec::new();
    for (a, side) in ends(left.1) {
        for (b, other_side) in ends(right.1) {
            let mut gap = product.offset(&(&a * &b));
            gap.add_scaled(left.0, &-&b);
            gap.add_scaled(right.0, &-&a);
            constraints.push(Constraint::new(gap.scaled(&Num::int(-side * other_side)), Relation::Le));
        }
    }
    constraints
}
