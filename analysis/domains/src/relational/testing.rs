//! Constraints written as text, for tests. `a` to `w` are integers, and `x`, `y` and `z` reals.

use crate::{Constraint, Domain, Linear, Num, Relation, Var};

pub(super) fn var(name: char) -> Var {
    Var::new(name as u32 - 'a' as u32, name < 'x')
}

/// Reads `2i - j + 1`.
pub(super) fn form(text: &str) -> Linear {
    let mut sum = Linear::default();
    for term in text.replace(' ', "").replace('-', "+-").split('+').filter(|term| !term.is_empty()) {
        let digits = term.trim_end_matches(char::is_alphabetic);
        let factor = Num::parse(digits).unwrap_or(Num::int(if digits == "-" { -1 } else { 1 }));
        let unit = term[digits.len()..].chars().next().map_or(Linear::from(1), |name| var(name).into());
        sum.add_scaled(&unit, &factor);
    }
    sum
}

/// Reads `i <= j, x < 1, i + j multiple of 2`.
pub(super) fn constraints(text: &str) -> Vec<Constraint> {
    let relations = [("==", Relation::Eq), ("!=", Relation::Ne), ("<=", Relation::Le), ("<", Relation::Lt)];
    let read = |text: &str| {
        if let Some((left, modulus)) = text.split_once("multiple of") {
            return Constraint::new(form(left), Relation::Multiple(form(modulus).constant().clone()));
        }
        let found = relations.iter().find_map(|(sign, relation)| Some((text.split_once(sign)?, relation)));
        let ((left, right), relation) = found.expect("a relation");
        Constraint::new(&form(left) - &form(right), relation.clone())
    };
    text.split(',').map(read).collect()
}

pub(super) fn given<D: Domain>(mut element: D, text: &str) -> D {
    constraints(text).iter().for_each(|constraint| element.assume(constraint));
    element
}

/// The exported constraints are exactly these, in any order.
#[track_caller]
pub(super) fn assert_says(element: &impl Domain, text: &str) {
    let (mut found, mut expected) = (element.constraints(), constraints(text));
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}

#[track_caller]
pub(super) fn assert_entails(element: &impl Domain, text: &str) {
    for constraint in constraints(text) {
        assert!(element.entails(&constraint), "{constraint:?} from {:?}", element.constraints());
    }
}

/// Runs `i = i + 1; j = 2i`.
pub(super) fn after<D: Domain>(element: &D, text: &str) -> D {
    let mut element = element.clone();
    for (target, value) in text.split(';').filter_map(|step| step.split_once('=')) {
        element.assign(form(target).as_var().expect("a variable"), &form(value));
    }
    element
}

/// The invariant of a loop, by widening from the first step and one decreasing step.
pub(super) fn invariant<D: Domain>(entry: &D, body: impl Fn(&D) -> D) -> D {
    let mut head = entry.clone();
    for _ in 0..30 {
        let next = entry.join(&body(&head));
        if next.leq(&head) {
            return next;
        }
        head = head.widen(&next, &crate::Thresholds::default());
    }
    panic!("the widening does not end");
}
