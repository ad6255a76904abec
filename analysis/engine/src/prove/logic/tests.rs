//! The encoding against evaluation, and the proofs that it must find.

use fastrand::Rng;
use holds_domains::{Num, Var};
use holds_program::{Binary, CheckId, Comparison, Cond, Expr, Function, IntType, Role, Type, Unary};
use holds_solver::{Answer, Budget};

use super::{Cuts, Prover, entails};
use crate::notation::{lower, read, satisfy, scope};

fn budget() -> Budget {
    Budget::new(300_000)
}

fn expression(random: &mut Rng, depth: u32) -> Expr {
    use Binary::*;
    let operators =
        [Add, Sub, Mul, Mul, Quotient, Remainder, Min, Max, BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight];
    let wrap = Unary::Wrap(IntType { bits: 2, signed: random.bool() });
    match random.u32(if depth == 0 { 0..3 } else { 0..12 }) {
        0 => Expr::int(random.i64(-5..=5)),
        1..3 => Var::integer(random.u32(..2)).into(),
        3 => Expr::unary([Unary::Neg, Unary::Abs, wrap][random.usize(..3)], expression(random, depth - 1)),
        4 => {
            let ratio = Expr::binary(Divide, expression(random, depth - 1), expression(random, 0));
            Expr::unary(Unary::Floor, ratio)
        }
        5 => Expr::select(condition(random, 0), expression(random, depth - 1), expression(random, 0)),
        _ => Expr::binary(
            random.choice(operators).unwrap(),
            expression(random, depth - 1),
            expression(random, depth - 1),
        ),
    }
}

fn condition(random: &mut Rng, depth: u32) -> Cond {
    let comparison = [Comparison::Eq, Comparison::Eq, Comparison::Lt, Comparison::Ge, Comparison::Ne];
    Cond::compare(random.choice(comparison).unwrap(), expression(random, depth), expression(random, depth))
}

/// `None` where the condition is not defined.
fn evaluate(condition: &Cond, value: impl Fn(Var) -> Num) -> Option<bool> {
    let mut constants = |part: &Expr| if let Expr::Var(var) = part { Some(value(*var).into()) } else { None };
    if let Cond::Const(truth) = condition.rewrite(&mut constants) { Some(truth) } else { None }
}

#[test]
fn answers_agree_with_evaluation() {
    let mut function = Function::default();
    for name in ["x", "y"] {
        function.add_variable(name, Type::Machine(IntType { bits: 3, signed: true }), Role::Source);
    }
    let (mut random, mut counts) = (Rng::with_seed(1), [0; 3]);
    for _ in 0..300 {
        let whole = Cond::and([condition(&mut random, 2), condition(&mut random, 2)]);
        match satisfy(&function, whole.conjuncts()) {
            Answer::Sat(model) => {
                assert_ne!(evaluate(&whole, |var| model.value(var)), Some(false), "{whole:?} {model:?}");
                counts[0] += 1;
            }
            Answer::Unsat => {
                for point in (0..64).map(|at| [at / 8 - 4, at % 8 - 4]) {
                    assert_ne!(evaluate(&whole, |var| Num::int(point[var.index()])), Some(true), "{whole:?}");
                }
                counts[1] += 1;
            }
            Answer::Unknown => counts[2] += 1,
        }
    }
    assert!(counts[0] > 100 && counts[1] > 50 && counts[2] < 15, "{counts:?}");
}

#[test]
fn products_divisions_and_arrays_are_proved() {
    let theorems = [
        ("0 <= i && i < m && 0 <= j && j < n", "0 <= i * n + j && i * n + j < m * n"),
        ("0 <= i && i < m && 0 <= j && j < n && k == m * n", "j * m + i < k"),
        ("2 * k == i * (i + 1) && i <= n && i >= n", "2 * k == n * n + n"),
        ("i <= j && 0 <= i", "i * i <= j * j"),
        ("true", "i * i >= i"),
        ("true", "i * i + j * j >= 2 * i * j"),
        ("n > 0 && i >= 0", "0 <= i % n && i % n < n && i / n <= i && i / n * n <= i"),
        ("n > 0 && 0 <= i && i < m * n", "i / n < m"),
        ("i % 2 != 0 && j % 2 != 0", "(i + j) % 2 == 0"),
        ("0 <= i && i < k && 0 <= j && j < m && 0 <= x && x < n", "(i * m + j) * n + x < k * m * n"),
        ("i == j && 0 <= i < len(a)", "a[i] == a[j]"),
        ("a[..i] == 0 && a[i] == 0", "a[..i + 1] == 0"),
        ("a[..] >= 0 && a[..] < n && len(a) > 0", "n > 0"),
        ("a[..i] <= a[i..] && 0 <= j && j < i && i <= k && k < len(a)", "a[j] <= a[k]"),
        ("a[..i] <= a[i..] && a[i] <= a[i + 1..] && i >= 0", "a[..i + 1] <= a[i + 1..]"),
        ("a[..] >= 0 && a[..] < len(b) && b[..] > 0 && 0 <= i && i < len(a)", "b[a[i]] != 0"),
    ];
    for (facts, goal) in theorems {
        let (premise, conclusion) = (read(facts), read(goal));
        assert!(entails(&scope(), premise.conjuncts(), &conclusion, &mut budget()), "{goal}");
        let both = satisfy(&scope(), &[premise, conclusion]);
        assert!(!both.is_unsat(), "{goal}");
    }
}

#[test]
fn near_misses_are_not_proved() {
    for (facts, goal) in [
        ("a[..] < n && a[..] >= 0", "n > 0"),
        ("a[..] == 0 && b[i] == 0", "a[i] == 0"),
        ("a[..i] == 0", "a[..i + 1] == 0"),
        ("i <= j", "i * i <= j * j"),
        ("n > 0", "i % n >= 0"),
        ("i * j == 391 && i > 1", "j <= 1"),
    ] {
        let refutation = [read(facts), read(goal).negated()];
        assert!(!satisfy(&scope(), &refutation).is_unsat(), "{goal}");
    }
}

#[test]
fn paths_keep_just_the_invariants_of_a_loop() {
    let function = &lower(
        "fn f(a: [int]) {
            var i = 0;
            var k = 0;
            while i < len(a) {
                if a[i] > 5 { a[i] = 1; k += 1; } else { a[i] = 0; }
                i += 1;
            }
            assert 0 <= i && a[..i] >= 0 && k <= i && k == i && a[..i] == 0;
        }",
    );
    let cuts = Cuts::new(function);
    let head = cuts.points[1];
    let mut prover = Prover::new(function);
    let back = prover.paths(&cuts, head, &[]).arrivals.remove(&head).unwrap();
    let (_, claim) = function.check_edges(CheckId::new(function.checks.len() - 1)).next().unwrap();
    let facts = [prover.literal(claim), back.reached];
    let goals: Vec<_> =
        claim.conjuncts().iter().map(|fact| prover.literal_in(&back.versions, fact)).collect();
    assert_eq!(prover.entailed(&facts, &goals, &mut budget()), [true, true, true, false, false]);
}
