//! Conditions: connectives, truth values and slices.

use holds_program::{Comparison, Cond, Expr, Slice, Type};

use super::chain::{Conjunct, Link, Operand};
use super::text::{Level, Text};
use super::{Dialect, Printer};

/// Each truth value in arithmetic doubles the text.
const MOST_CASE_SPLITS: usize = 3;

impl Printer<'_> {
    pub(super) fn condition(&self, condition: &Cond) -> Option<Text> {
        match condition {
            Cond::Const(value) => Some(Text::word(match self.dialect {
                Dialect::Toy => value.to_string(),
                Dialect::C => u8::from(*value).to_string(),
                Dialect::Acsl => format!("\\{value}"),
            })),
            Cond::Or(arms) => self.disjunction(arms),
            _ => match self.chained(self.conjuncts(condition, false)?) {
                parts if parts.is_empty() => self.condition(&Cond::Const(true)),
                parts => Some(Text::joined(parts, Level::And)),
            },
        }
    }

    /// An implication where the last arm says what is the case, and the others only say when.
    fn disjunction(&self, arms: &[Cond]) -> Option<Text> {
        let equates = |arm: &Cond| matches!(arm, Cond::Compare(Comparison::Eq, left, _) if self.as_truth(left).is_none());
        let is_guard = |arm: &Cond| matches!(arm, Cond::Compare(..)) && !equates(arm);
        let (last, guards) = arms.split_last()?;
        let implies = match (guards, last) {
            ([], _) => false,
            ([Cond::Compare(..)], Cond::And(_)) => true,
            (_, Cond::And(_) | Cond::All(..)) => guards.iter().all(is_guard),
            _ => equates(last) && guards.iter().all(is_guard),
        };
        if implies && self.dialect != Dialect::C {
            let premise = self.condition(&Cond::and(guards.iter().map(Cond::negated)))?.at(Level::Or);
            let consequence = self.condition(last)?.at(Level::Implies);
            return Some(Text::new(Level::Implies, format!("{premise} ==> {consequence}")));
        }
        Some(Text::joined(arms.iter().map(|arm| self.condition(arm)).collect::<Option<_>>()?, Level::Or))
    }

    /// `holds` says that the condition is true where the text will stand.
    pub(super) fn conjuncts(&self, condition: &Cond, holds: bool) -> Option<Vec<Conjunct>> {
        match condition {
            Cond::Const(true) => Some(Vec::new()),
            Cond::Const(false) | Cond::Or(_) => Some(vec![Conjunct::Other(self.condition(condition)?)]),
            Cond::And(parts) => {
                let parts = parts.iter().map(|part| self.conjuncts(part, holds));
                Some(parts.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
            }
            Cond::Compare(comparison, left, right) => self.comparison(*comparison, left, right, holds),
            Cond::All(slice, body) if self.dialect == Dialect::Toy => self.elements(&[slice], body),
            Cond::All(..) | Cond::Some(..) => None,
        }
    }

    /// The condition whose truth value the expression is.
    pub(super) fn as_truth(&self, value: &Expr) -> Option<Cond> {
        let is_truth = match value {
            Expr::Var(var) => self.function.variable(*var).ty == Type::Bool,
            Expr::Select(_, then, otherwise) => **then == Expr::int(1) && **otherwise == Expr::int(0),
            _ => false,
        };
        is_truth.then(|| Cond::nonzero(value.clone()))
    }

    fn comparison(
        &self,
        comparison: Comparison,
        left: &Expr,
        right: &Expr,
        holds: bool,
    ) -> Option<Vec<Conjunct>> {
        let equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
        let other = |text| Some(vec![Conjunct::Other(text)]);
        match (left, self.as_truth(left), self.as_truth(right)) {
            (Expr::Var(var), Some(_), _) if equality && *right == Expr::int(0) => {
                let name = self.name(*var)?;
                return other(if comparison == Comparison::Eq { name.prefixed("!") } else { name });
            }
            (_, Some(first), Some(second)) if equality => {
                let [first, second] =
                    [self.condition(&first)?, self.condition(&second)?].map(|it| it.at(Level::Sum));
                return other(Text::new(
                    Level::Comparison,
                    format!("{first} {} {second}", comparison.symbol()),
                ));
            }
            _ => {}
        }
        let whole = Cond::Compare(comparison, left.clone(), right.clone());
        let switches = self.switches(&whole);
        let against_constant = left.as_const().or(right.as_const()).is_some()
            && self.as_truth(left).or(self.as_truth(right)).is_some();
        if let Some(switch) = switches.first().filter(|_| self.dialect == Dialect::Toy || against_constant) {
            let cases = (switches.len() <= MOST_CASE_SPLITS).then(|| cases(&whole, switch))?;
            return self.conjuncts(&cases, holds);
        }
        let (first, second) = match self.dialect {
            Dialect::C => self.c_comparands(comparison, left, right, holds)?,
            _ => (self.number(left)?.written, self.number(right)?.written),
        };
        let (left, right) = (Operand::new(&first, [left]), Operand::new(&second, [right]));
        Some(vec![Conjunct::Link(Link { left, comparison, right })])
    }

    /// The parts of a comparison that depend on a truth value, which Toy cannot use as a number.
    fn switches<'c>(&self, comparison: &'c Cond) -> Vec<&'c Expr> {
        let mut found = Vec::new();
        comparison.walk(&mut |part| {
            if (matches!(part, Expr::Select(..)) || self.as_truth(part).is_some()) && !found.contains(&part) {
                found.push(part);
            }
        });
        found
    }

    /// `body` holds for all elements of the slices, of which the last is the innermost.
    fn elements(&self, slices: &[&Slice], body: &Cond) -> Option<Vec<Conjunct>> {
        let mut links = Vec::new();
        for part in body.conjuncts() {
            match part {
                Cond::All(inner, body) => links.extend(self.elements(&[slices, &[inner]].concat(), body)?),
                Cond::Compare(comparison, left, right) => {
                    let (left, first) = self.slice_operand(slices, left)?;
                    let (right, second) = self.slice_operand(slices, right)?;
                    // An empty slice makes the whole true, so each must be written, and once.
                    if first == second || first.iter().chain(&second).count() != slices.len() {
                        return None;
                    }
                    links.push(Conjunct::Link(Link { left, comparison: *comparison, right }));
                }
                _ => return None,
            }
        }
        Some(links)
    }

    /// The operand, and which slice it is, if any.
    fn slice_operand(&self, slices: &[&Slice], operand: &Expr) -> Option<(Operand, Option<u8>)> {
        if let Expr::Element(array, index) = operand
            && let Expr::Position(depth) = **index
        {
            let slice = slices.iter().rev().nth(depth.into()).filter(|slice| slice.array == *array)?;
            let bound =
                |bound: &Option<Expr>| bound.as_ref().map_or(Some(String::new()), |at| self.index(at));
            let name = &self.function.array(*array).name;
            let text = Text::word(format!("{name}[{}..{}]", bound(&slice.low)?, bound(&slice.high)?));
            return Some((Operand::new(&text, slice.low.iter().chain(&slice.high)), Some(depth)));
        }
        Some((Operand::new(&self.number(operand)?.written, [operand]), None))
    }
}

/// The comparison, told apart by the two values of `switch`.
fn cases(comparison: &Cond, switch: &Expr) -> Cond {
    let (test, values) = match switch {
        Expr::Select(test, then, otherwise) => ((**test).clone(), [(**then).clone(), (**otherwise).clone()]),
        _ => (Cond::nonzero(switch.clone()), [Expr::int(1), Expr::int(0)]),
    };
    let cases = values.map(|value| comparison.rewrite(&mut |part| (part == switch).then(|| value.clone())));
    match cases {
        [Cond::Const(true), otherwise] => Cond::or([test, otherwise]),
        [Cond::Const(false), otherwise] => Cond::and([test.negated(), otherwise]),
        [then, Cond::Const(false)] => Cond::and([test, then]),
        [then, otherwise] => Cond::and([test.clone().implies(then), Cond::or([test, otherwise])]),
    }
}
