//! What is shown for raw facts, and that it means the same.

use fastrand::Rng;
use holds_program::{Comparison, Cond, Expr, Function, IntType, Role, Type};

use super::{simplify, simplify_given};
use crate::notation::{read, satisfy, scope};

#[track_caller]
fn check(raw: &str, shown: &str) {
    assert_eq!(Cond::and(simplify(&scope(), &[read(raw)])), read(shown), "{raw}");
}

#[test]
fn constants_are_equalities_and_are_substituted() {
    check(
        "x <= 3 && x >= 3 && y <= 4 && 4 <= y && x - y <= -1 && x + y >= 7 && y - x <= 1",
        "x == 3 && y == 4",
    );
    check("n == 10 && i <= n && i >= 0", "n == 10 && 0 <= i <= 10");
    check("n == 3 && x == n * i", "n == 3 && x == 3 * i");
    check("len(a) <= 0", "len(a) == 0");
    check("x < 0 && x > y && y > 0", "false");
}

#[test]
fn equalities_are_solved_for_the_latest_variable() {
    check("2 * i - j == 0 && j >= 0 && j <= 2 * n", "0 <= i <= n && j == 2 * i");
    check("x - y <= 1 && x - y >= 1", "y == x - 1");
    check("x + y == n && result - y == 0", "y == n - x && result == y");
    check("i == 2 * j && i >= 0 && j <= n", "0 <= j <= n && i == 2 * j");
    check("i == n && i * i + n == 2 * k", "i == n && 2 * k == n * n + n");
    check(
        "i >= 0 && j == 2 * i + 1 && j * j == 4 * i * i + 4 * i + 1 && 2 * k == j * j - 2 * i * i + 1 && 5 * i - 1 <= k",
        "i >= 0 && j == 2 * i + 1 && k == i * i + 2 * i + 1",
    );
    check("k == i * 3 * j", "k == 3 * i * j");
    check("i * i + i - 2 * k == 0", "2 * k == i * i + i");
}

#[test]
fn inequalities_chain_and_implied_ones_go() {
    check("i - len(a) <= -1 && -i <= 0 && len(a) >= 1 && i + len(a) >= 1", "0 <= i < len(a)");
    check("-x <= 0 && len(a) >= 0", "x >= 0");
    check("x != 0 && x >= 0", "x > 0");
    check("j <= n - 1 && i <= j && i >= 0 && j >= 0 && i < n", "0 <= i <= j < n");
    check("i + 2 <= n", "i < n - 1");
    check("n <= result", "result >= n");
    check("r < 1 && 0 <= r && r <= 1", "0 <= r < 1");
}

#[test]
fn a_long_closed_chain_is_one_chain() {
    let mut function = Function::default();
    let vars: Vec<Expr> =
        (0..40).map(|_| function.add_variable("x", Type::Int, Role::Source).into()).collect();
    let ordered =
        |low: usize, high: usize| Cond::compare(Comparison::Le, vars[low].clone(), vars[high].clone());
    let closed: Vec<Cond> = (0..40).flat_map(|high| (0..high).map(move |low| ordered(low, high))).collect();
    assert_eq!(simplify(&function, &closed), (1..40).map(|high| ordered(high - 1, high)).collect::<Vec<_>>());
}

#[test]
fn congruences_hold_for_both_signs() {
    check("(x + 1) % 2 == 0", "x % 2 != 0");
    check("y % 2 == 0 && (y + 1) % 3 == 0", "(y - 2) % 6 == 0");
    check("j == 2 * i && j % 2 == 0", "j == 2 * i");
}

#[test]
fn disjunctions_are_factored_and_become_implications() {
    check("x > 0 && y == 1 || x < 0 && y == 1", "x != 0 && y == 1");
    check("x > 5 || x > 3 || x == 3", "x >= 3");
    check("n <= 0 || n > 0 && x > 0", "n <= 0 || x > 0");
    check(
        "result >= 91 && (n >= 101 && result - n == -10 || n <= 100 && result == 91)",
        "(n < 101 ==> result == 91) && (n > 100 ==> result == n - 10)",
    );
}

#[test]
fn slices_are_merged_and_guards_stay_in_front() {
    check("a[0..i] <= 0 && a[0..i] >= 0 && a[..i - 1] <= 5", "a[..i] == 0");
    check("n == m && a[i..] <= n && a[..] < m && a[..j] < n", "n == m && a[..] < m");
    check("a[0..len(a)] <= n - 1 && a[..] >= 0", "0 <= a[..] && a[..] < n");
    check("i > -5 && a[i] != 0 && i <= len(a)", "a[i] != 0");
}

#[test]
fn limits_of_types_are_hidden_from_readers_but_not_from_contracts() {
    let mut function = Function::default();
    let int = Type::Machine(IntType { bits: 32, signed: true });
    let i = Expr::Var(function.add_variable("i", int, Role::Source));
    let hidden = Expr::Var(function.add_variable("t", int, Role::Temporary));
    let near_limit = [Cond::compare(Comparison::Le, i.clone(), Expr::int(2_147_483_646))];
    assert_eq!(simplify(&function, &near_limit), []);
    assert_eq!(simplify_given(&function, &[], &near_limit), near_limit);
    let facts = [
        Cond::compare(Comparison::Eq, hidden.clone(), Expr::int(7)),
        Cond::compare(Comparison::Le, i.clone(), hidden),
    ];
    assert_eq!(simplify(&function, &facts), [Cond::compare(Comparison::Le, i, Expr::int(7))]);
}

fn random_fact(random: &mut Rng, depth: u32) -> String {
    let operands = [
        "0", "1", "3", "x", "y", "n", "x + 1", "2 * y", "x + y", "n - x", "len(a)", "r", "x * y", "a[x]",
        "x % 2",
    ];
    let mut operand = || random.choice(operands).unwrap();
    let (left, right) = (operand(), operand());
    let comparison = random.choice(["==", "==", "<=", "<", ">=", "!="]).unwrap();
    match random.u32(if depth == 0 { 0..8 } else { 0..13 }) {
        0..7 => format!("{left} {comparison} {right}"),
        7 => format!("a[..{}] {comparison} {right}", random.choice(["", "x", "n"]).unwrap()),
        8 => format!("(p || {})", random_fact(random, 0)),
        9 | 10 => format!("({} || {})", random_fact(random, depth - 1), random_fact(random, depth - 1)),
        _ => {
            let [a, b, c] = [(); 3].map(|()| random_fact(random, 0));
            format!("({left} < {right} && {a} && {c} || {left} >= {right} && {b})")
        }
    }
}

#[test]
fn the_meaning_is_kept() {
    let (mut random, function) = (Rng::with_seed(1), scope());
    for round in 0..250 {
        let known = if round % 2 == 0 { "true".into() } else { random_fact(&mut random, 1) };
        let facts =
            (0..random.usize(1..5)).map(|_| random_fact(&mut random, 2)).collect::<Vec<_>>().join(" && ");
        let (given, raw) = (read(&known), read(&facts));
        let shown = Cond::and(simplify_given(&function, given.conjuncts(), raw.conjuncts()));
        for (one, other) in [(&raw, &shown), (&shown, &raw)] {
            let difference = [given.clone(), one.clone(), other.negated()];
            let model = satisfy(&function, &difference).model();
            assert!(model.is_none(), "{facts} given {known}: {shown:?} {model:?}");
        }
    }
}
