//! Printed text is valid source, and means what was printed.

use holds_domains::{Num, Var};
use holds_frontend::{Language, print};
use holds_program::interpreter::{Interpreter, parse_arguments};
use holds_program::{Binary, Cancel, Comparison, Cond, Expr, Function, IntType, Role, Type, Unary};

use crate::toy::Program;

const PARAMETERS: &str = "i: int, n: int, r: real, p: bool, q: bool, a: [int], b: [int]";

/// A function over `PARAMETERS` whose `ensures` is the condition.
fn ensuring(condition: &str) -> (Program, Cond) {
    let program = Program::new(&format!("fn f({PARAMETERS}) -> int ensures {condition} {{ return 0; }}"));
    let condition = program.f().ensures[0].clone();
    (program, condition)
}

#[test]
fn toy_as_one_would_write_it() {
    for (written, printed) in [
        ("0 <= i && i < len(a)", "0 <= i < len(a)"),
        ("i < n && i >= 0 && n <= 9", "0 <= i < n <= 9"),
        ("i <= 0 && 0 <= n", "i <= 0 && 0 <= n"),
        ("a[..] >= 0 && a[..] < n", "0 <= a[..] < n"),
        ("a[..i] <= b[i + 1..n]", "a[..i] <= b[i + 1..n]"),
        ("p == true && q == false", "p && !q"),
        ("p != (i > 0)", "p != (i > 0)"),
        ("i <= 0 || (n > 0 && p)", "i > 0 ==> n > 0 && p"),
        ("i > 0 ==> n > 0", "i <= 0 || n > 0"),
        ("i < 0 || i >= n || !p || result == i", "0 <= i < n && p ==> result == i"),
        ("i == 0 || i == 1", "i == 0 || i == 1"),
        ("(p || q) && result == ((i * n) + (i - (n - 1)))", "(p || q) && result == i * n + i - (n - 1)"),
        ("-(-i) * (n / 2) > i + -3", "-(-i) * (n / 2) > i - 3"),
        ("r * (1.0 / 3) < -0.050", "r * (1.0 / 3) < -0.05"),
        ("i / 2.0 < 3.0 / 2", "i / 2.0 < 1.5"),
        ("n > 0 && 7 / n < n", "n > 0 && n != 0 && 7 / n < n"),
    ] {
        let (program, condition) = ensuring(written);
        assert_eq!(print::cond(&condition, &program.f(), Language::Toy).unwrap(), printed);
    }
}

#[test]
fn what_cannot_be_written_is_left_out() {
    let (program, condition) = ensuring("a[..] > 0 && i > 0");
    let mut function = Function::clone(&program.f());
    let hidden = Cond::nonzero(function.add_variable("t", Type::Int, Role::Temporary).into());
    let [all, plain] = condition.conjuncts() else { panic!("{condition:?}") };
    let doubled = all.rewrite(&mut |part| {
        matches!(part, Expr::Element(..)).then(|| Expr::unary(Unary::Abs, part.clone()))
    });
    let without_element =
        all.rewrite(&mut |part| matches!(part, Expr::Element(..)).then(|| function.inputs()[0].into()));
    let facts = [hidden, all.negated(), doubled, without_element, plain.clone()];
    assert_eq!(print::facts(&facts, &function, Language::Toy), ["i > 0"]);
    assert_eq!(print::cond(&Cond::and(facts), &function, Language::Toy), None);
}

fn random_expr(vars: &[Var], depth: u32, random: &mut fastrand::Rng) -> Expr {
    use Binary::{Add, Divide, Max, Mul, Quotient, Remainder, Sub};
    let operand = |random: &mut fastrand::Rng| random_expr(vars, depth - 1, random);
    match random.u8(..if depth == 0 { 3 } else { 10 }) {
        0 => Num::ratio(random.i64(-4..5), random.choice([1, 1, 2, 3]).unwrap()).into(),
        1 | 2 => (*random.choice(vars).unwrap()).into(),
        3 => Expr::unary(random.choice([Unary::Neg, Unary::Abs, Unary::Floor]).unwrap(), operand(random)),
        4 => Expr::select(random_cond(vars, 0, random), operand(random), operand(random)),
        _ => {
            let operator = random.choice([Add, Sub, Sub, Mul, Divide, Quotient, Remainder, Max]).unwrap();
            Expr::binary(operator, operand(random), operand(random))
        }
    }
}

fn random_cond(vars: &[Var], depth: u32, random: &mut fastrand::Rng) -> Cond {
    use Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
    match random.u8(..if depth == 0 { 1 } else { 3 }) {
        0 => {
            let [left, right] = [0; 2].map(|_| random_expr(vars, random.u32(..=depth), random));
            Cond::compare(random.choice([Eq, Ne, Lt, Le, Gt, Ge]).unwrap(), left, right)
        }
        1 => Cond::and([0; 3].map(|_| random_cond(vars, depth - 1, random))),
        _ => Cond::or([0; 2].map(|_| random_cond(vars, depth - 1, random))),
    }
}

#[test]
fn toy_text_lowers_to_the_same_meaning() {
    let (original, cancel) = (ensuring("true").0, Cancel::default());
    let (function, mut compared) = (original.f(), 0);
    let mut interpreter = Interpreter::new(&original, &cancel);
    for seed in 0..800 {
        let mut random = fastrand::Rng::with_seed(seed);
        let condition = random_cond(&function.inputs(), 3, &mut random);
        let Some(text) = print::cond(&condition, &function, Language::Toy) else { continue };
        let again = ensuring(&text).1;
        for _ in 0..12 {
            let [i, n, r] = [0; 3].map(|_| random.i32(-3..4).to_string());
            let [p, q] = [0; 2].map(|_| random.bool().to_string());
            let arguments =
                parse_arguments(&function, &[i, n, r + "/2", p, q, "[1]".into(), "[]".into()]).unwrap();
            let frame = interpreter.at_entry(&function, &arguments);
            let mut defined = true;
            condition.walk(&mut |part| defined &= frame.evaluate(part).is_some());
            if let Some(truth) = frame.test(&condition).filter(|_| defined) {
                assert_eq!(frame.test(&again), Some(truth), "{text} for {condition:?} on {arguments:?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 5_000, "{compared}");
}

/// Prints a Toy condition over variables of C's types, as a condition, as facts and as a contract.
fn in_c(condition: &str) -> [String; 3] {
    let text = format!(
        "fn f(i: int, j: int, u: int, l: int, z: int, c: int) -> int ensures {condition} {{ return 0; }}"
    );
    let mut function = Function::clone(&Program::new(&text).f());
    let types = [(32, true), (32, true), (32, false), (64, true), (64, false), (8, false), (32, true)];
    for (variable, (bits, signed)) in function.variables.iter_mut().zip(types) {
        variable.ty = Type::Machine(IntType { bits, signed });
    }
    let [plain, contract] =
        [print::cond, print::contract].map(|print| print(&function.ensures[0], &function, Language::C));
    [
        plain.unwrap_or_default(),
        print::facts(&function.ensures, &function, Language::C).join(", "),
        contract.unwrap_or_default(),
    ]
}

#[test]
fn c_is_cast_only_where_its_arithmetic_would_differ() {
    assert_eq!(
        in_c("0 <= result < j"),
        ["0 <= \\result && \\result < j", "0 <= \\result, \\result < j", "0 <= \\result < j"]
    );
    assert_eq!(in_c("i == j + 1"), ["i == (long long)j + 1", "i == j + 1", "i == j + 1"]);
    assert_eq!(in_c("2 * i <= j"), ["2 * (long long)i <= j", "2 * (long long)i <= j", "2 * i <= j"]);
    assert_eq!(in_c("0 <= i && 2 * i <= j")[1], "0 <= i, 2 * i <= j");
    assert_eq!(in_c("i < u")[..2], ["(long long)i < u", "(long long)i < u"]);
    assert_eq!(in_c("0 <= i < z")[..2], ["", "0 <= i, i < z"]);
    assert_eq!(in_c("u - 1 < 5")[0], "(long long)u - 1 < 5");
    assert_eq!(in_c("-i > c * c")[0], "-(long long)i > c * c");
    assert_eq!(in_c("l + i > 0"), ["", "", "l + i > 0"]);
    assert_eq!(
        in_c("z <= 18446744073709551614 && i % 2 == 0")[0],
        "z <= 18446744073709551614ULL && i % 2 == 0"
    );
    assert_eq!(in_c("max(i, 0) < j")[0], "(i > 0 ? i : 0) < j");
    assert_eq!(in_c("i / 2.0 < j"), ["", "", ""]);
}
