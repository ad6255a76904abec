//! Tests of the interpreter on graphs built by hand.

use std::sync::Arc;

use holds_domains::{Num, Var};

use super::evaluate::{binary_word, unary_word};
use super::*;
use crate::{Action, Binary, CheckKind, Comparison, Cond, IntType, Parameter, Role, Type, Unary};

struct NoFunctions;

impl Functions for NoFunctions {
    fn function(&self, _: &str) -> Option<Arc<Function>> {
        None
    }
}

const BINARY: [Binary; 13] = {
    use Binary::*;
    [Add, Sub, Mul, Divide, Quotient, Remainder, Min, Max, BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight]
};

/// Adds edges one after the other.
struct Builder {
    function: Function,
    at: NodeId,
}

impl Builder {
    /// A function that returns its variables.
    fn new(variables: usize) -> (Builder, Vec<Var>) {
        let mut function = Function::default();
        function.results =
            (0..variables).map(|_| function.add_variable("x", Type::Int, Role::Source)).collect();
        let (at, vars) = (function.add_node([].into()), function.results.clone());
        let mut builder = Builder { function, at };
        builder.function.body = builder.then(Action::Skip);
        (builder, vars)
    }

    fn then(&mut self, action: Action) -> NodeId {
        let to = self.function.add_node([].into());
        self.function.add_edge(self.at, to, action);
        self.at = to;
        to
    }

    /// An `if`, or with `repeats` a `while`.
    fn when(&mut self, condition: Cond, repeats: bool, body: impl FnOnce(&mut Builder)) {
        let head = self.at;
        let after = self.then(Action::Assume(condition.negated()));
        self.at = head;
        self.then(Action::Assume(condition));
        body(self);
        self.function.add_edge(self.at, if repeats { head } else { after }, Action::Skip);
        self.at = after;
    }

    fn check(&mut self, condition: Cond) {
        let check = self.function.add_check(CheckKind::Assert);
        self.then(Action::Check(check, condition));
    }

    fn finish(mut self) -> Arc<Function> {
        self.function.exit = self.at;
        Arc::new(self.function)
    }
}

fn run(function: &Arc<Function>) -> Run {
    Interpreter::new(&NoFunctions, &Cancel::default()).run(function, &[], &mut Recorded::new(&[])).unwrap()
}

fn plus(var: Var, amount: i64) -> Expr {
    Expr::binary(Binary::Add, var.into(), Expr::int(amount))
}

fn below(var: Var, bound: i64) -> Cond {
    Cond::compare(Comparison::Lt, var.into(), Expr::int(bound))
}

#[test]
fn words_agree_with_exact_numbers() {
    let edges = [0, 1, -1, 2, -3, 7, 62, 63, 64, 255, 256, -129, 1 << 32, i64::MAX, i64::MIN];
    let wraps =
        [1, 8, 32, 64, 128].map(|bits| [false, true].map(|signed| Unary::Wrap(IntType { bits, signed })));
    for a in edges {
        for operator in wraps.into_iter().flatten().chain([Unary::Neg, Unary::Abs, Unary::Floor]) {
            assert!(unary_word(operator, a).is_none_or(|word| Num::int(word) == operator.apply(&a.into())));
        }
        for (operator, b) in BINARY.into_iter().flat_map(|operator| edges.map(|b| (operator, b))) {
            let exact = operator.apply(&a.into(), &b.into());
            assert!(
                binary_word(operator, a, b).is_none_or(|word| Some(word.into()) == exact),
                "{a} {operator:?} {b}"
            );
        }
    }
}

#[test]
fn an_unknown_value_stops_only_the_runs_that_depend_on_it() {
    let ending = |condition: fn(Cond, Cond) -> Cond| {
        let (mut builder, vars) = Builder::new(3);
        builder.then(Action::Forget(vars[0]));
        builder.then(Action::Assign(vars[1], plus(vars[0], 1)));
        builder.then(Action::Assign(vars[2], Expr::int(0)));
        builder.check(condition(below(vars[1], 5), below(vars[2], 5)));
        run(&builder.finish()).ending
    };
    assert!(matches!(ending(|unknown, _| unknown), Ending::NotModelled { .. }));
    assert!(matches!(ending(|unknown, truth| Cond::and([unknown, truth])), Ending::NotModelled { .. }));
    assert!(matches!(ending(|unknown, truth| Cond::and([unknown, truth.negated()])), Ending::Failed(_)));
    let results = vec![Value::Unknown, Value::Unknown, Value::Number(Num::ZERO)];
    assert_eq!(
        ending(|unknown, truth| Cond::or([unknown, truth])),
        Ending::Returned { results, arrays: vec![] }
    );
}

#[test]
fn an_element_is_chosen_once_when_first_read() {
    let (mut builder, vars) = Builder::new(3);
    let array = builder.function.add_array("a", Type::Int);
    builder.then(Action::NewArray { array, length: Expr::int(1 << 40), fill: None });
    for (var, index) in vars.into_iter().zip([1 << 39, 3, 1 << 39]) {
        builder.then(Action::Assign(var, Expr::element(array, Expr::int(index))));
    }
    let [five, six] = [5, 6].map(|number| Value::Number(number.into()));
    let (choices, cancel) = ([five.clone(), six.clone()], Cancel::default());
    let run = Interpreter::new(&NoFunctions, &cancel)
        .run(&builder.finish(), &[], &mut Recorded::new(&choices))
        .unwrap();
    assert_eq!(run.ending, Ending::Returned { results: vec![five.clone(), six, five], arrays: vec![] });
    assert_eq!(run.choices, choices);
}

#[test]
fn a_counter_that_wraps_is_leapt_over() {
    let (mut builder, vars) = Builder::new(2);
    builder.then(Action::Assign(vars[0], Expr::int(10)));
    builder.then(Action::Assign(vars[1], Expr::int(0)));
    builder.when(below(vars[0], 10).negated(), true, |body| {
        let unsigned = Unary::Wrap(IntType { bits: 32, signed: false });
        body.then(Action::Assign(vars[0], Expr::unary(unsigned, plus(vars[0], 1))));
        body.then(Action::Assign(vars[1], plus(vars[1], 1)));
    });
    let run = run(&builder.finish());
    let results = [0i64, (1 << 32) - 10].map(|number| Value::Number(number.into())).into();
    assert_eq!(run.ending, Ending::Returned { results, arrays: vec![] });
    assert!(run.steps < 1000);
}

fn random_expr(random: &mut fastrand::Rng, vars: &[Var]) -> Expr {
    let (var, other) = (vars[random.usize(..vars.len())], vars[random.usize(..vars.len())]);
    let constant = Expr::int([1, 2, 3, 4, 7, 63, 100, -2, -50][random.usize(..9)]);
    match random.u8(..8) {
        0 => Expr::unary(Unary::Wrap(IntType { bits: 8, signed: random.bool() }), var.into()),
        1 => Expr::unary(Unary::Abs, plus(var, random.i64(-200..200))),
        2 => Expr::unary(Unary::Floor, Expr::binary(Binary::Divide, var.into(), constant)),
        3 => {
            Expr::binary([Binary::Sub, Binary::Min, Binary::Max][random.usize(..3)], var.into(), other.into())
        }
        4 | 5 => Expr::binary(BINARY[random.usize(4..13)], var.into(), constant),
        _ => var.into(),
    }
}

fn random_loop(seed: u64) -> Arc<Function> {
    use Comparison::*;
    let random = &mut fastrand::Rng::with_seed(seed);
    let (mut builder, vars) = Builder::new(4);
    for var in &vars {
        builder.then(Action::Assign(*var, Expr::int(random.i64(-200..200))));
    }
    builder.when(below(vars[0], 600), true, |body| {
        body.then(Action::Assign(vars[0], plus(vars[0], random.i64(1..4))));
        for _ in 0..random.u8(1..4) {
            let bound = Expr::int(if random.bool() { random.i64(0..2) } else { random.i64(-300..300) });
            let test =
                Cond::compare([Eq, Ne, Lt, Le, Gt, Ge][random.usize(..6)], random_expr(random, &vars), bound);
            let target = vars[random.usize(1..4)];
            let value = if random.u8(..4) == 0 {
                random_expr(random, &vars[..1])
            } else {
                plus(target, random.i64(-4..5))
            };
            match random.u8(..8) {
                0 => body.check(test),
                _ => body.when(test, false, |branch| _ = branch.then(Action::Assign(target, value))),
            }
        }
    });
    builder.finish()
}

#[test]
fn leaping_equals_stepping() {
    let (cancel, mut leapt) = (Cancel::default(), 0);
    for seed in 0..1000 {
        let function = random_loop(seed);
        let mut interpreter = Interpreter::new(&NoFunctions, &cancel);
        let stepped = interpreter.observe(&function, &[], &mut Recorded::new(&[]), &mut |_| {}).unwrap();
        let hurried = run(&function);
        assert_eq!(hurried.ending, stepped.ending, "seed {seed}");
        leapt += usize::from(hurried.steps < stepped.steps);
    }
    assert!(leapt > 300, "only {leapt} runs leapt");
}

#[test]
fn a_cancelled_run_has_no_result() {
    let cancel = Cancel::default();
    cancel.cancel();
    assert_eq!(
        Interpreter::new(&NoFunctions, &cancel).run(&random_loop(0), &[], &mut Recorded::new(&[])),
        Err(Cancelled)
    );
}

#[test]
fn values_print_as_they_parse() {
    for text in ["3", "-1/3", "true", "[]", "[1, 2, 2]", "[7, 0; 1000000000000, 1/2]"] {
        assert_eq!(Value::parse(text).unwrap().to_string(), text);
    }
    assert_eq!(Value::parse(" [0.25, 1; 2, ] ").unwrap().to_string(), "[1/4, 1, 1]");
}

#[test]
fn a_bad_argument_is_named() {
    let mut function = Function { name: "f".into(), ..Function::default() };
    let byte = function.add_variable("n", Type::Machine(IntType { bits: 8, signed: false }), Role::Source);
    function.parameters = vec![Parameter::Scalar(byte), Parameter::Array(function.add_array("a", Type::Int))];
    let error = |texts: &[&str]| parse_arguments(&function, texts).unwrap_err();
    assert_eq!(error(&["1"]), "`f` takes 2 arguments (n, a), but got 1");
    assert_eq!(error(&["256", "[]"]), "argument `n`: expected an integer from 0 to 255, found `256`");
    assert_eq!(error(&["1", "2"]), "argument `a`: expected an array such as [1, 2], found `2`");
    assert_eq!(error(&["1", "[0.5]"]), "argument `a`: expected an integer, found `1/2`");
    assert_eq!(error(&["1", "[1"]), "argument `a`: `[1` lacks its closing `]`");
    assert_eq!(error(&["1", "[1,,2]"]), "argument `a`: a value is missing");
    assert_eq!(error(&["1", "[0; -1]"]), "argument `a`: `-1` is not a count; `0; 500` is 500 zeros");
}
