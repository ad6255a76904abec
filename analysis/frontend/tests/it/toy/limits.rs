//! Past a limit comes a refusal; up to it, the text lowers.

use holds_frontend::toy;

/// The messages of the errors, with a stack as large as the server's.
fn errors(text: String) -> Vec<String> {
    let lower = move || {
        let items = toy::lower(&text);
        let errors = items.iter().filter(|item| item.lowered.has_errors());
        errors.flat_map(|item| &item.lowered.problems).map(|problem| problem.message.clone()).collect()
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(lower).unwrap().join().unwrap()
}

fn in_function(body: String) -> Vec<String> {
    errors(format!("fn f(x: int, p: bool, a: [int]) {{ {body} }} fn g() {{}}"))
}

#[test]
fn nesting() {
    for (before, open, inner, close, after) in
        [("x =", "(", "1", ")", ";"), ("x =", "a[", "0", "]", ";"), ("", "while p {", "", "}", "")]
    {
        let nested = |n| in_function(format!("{before}{}{inner}{}{after}", open.repeat(n), close.repeat(n)));
        assert!(nested(255).is_empty());
        assert_eq!(nested(100_000), ["this is nested more than 256 levels deep"]);
    }
}

#[test]
fn operators() {
    for (start, step, end) in [("x =", " x +", " x;"), ("x =", " -", "x;"), ("assert", " p ==>", " p;")] {
        let long = |n| in_function(format!("{start}{}{end}", step.repeat(n)));
        assert!(long(2_000).is_empty());
        assert_eq!(long(100_000), ["this expression has more than 2000 operators"]);
    }
}

#[test]
fn digits_and_variables() {
    assert!(in_function(format!("x = {};", "9".repeat(10_000))).is_empty());
    assert_eq!(
        in_function(format!("x = {};", "9".repeat(10_001))),
        ["this number has more than 10000 digits"]
    );
    let variables = |n| in_function((0..n).map(|at| format!("var v{at}: int;")).collect());
    assert!(variables(1_997).is_empty());
    assert_eq!(variables(1_998), ["this function has more than 2000 variables"]);
}

#[test]
fn statements_and_tokens() {
    assert_eq!(in_function("g();".repeat(1_000_001)), ["this function has more than 1000000 statements"]);
    assert_eq!(in_function("{}".repeat(4_000_000)), ["this function has more than 8000000 tokens"]);
}

#[test]
fn long_chains_need_no_recursion() {
    assert!(in_function(format!("{} {{}}", "if p {} else ".repeat(5_000))).is_empty());
    let constants: String = (0..5_000).map(|at| format!("const C{at} = C{} + 1;", at + 1)).collect();
    assert!(errors(constants + "const C5000 = 0;").is_empty());
}

#[test]
fn what_doubles_at_each_step_is_stopped() {
    let squarings: String = (0..80).map(|at| format!("const C{} = C{at} * C{at};", at + 1)).collect();
    assert_eq!(
        errors(squarings + "const C0 = 3;"),
        ["this value is too large: it takes more than 70000 bits"]
    );
    assert!(in_function("x = 3;".to_string() + &"x = x * x;".repeat(80)).is_empty());
    assert_eq!(
        in_function(format!("assert {}p{};", "p == (".repeat(80), ") == p".repeat(80))),
        ["this is too large: written out, it has more than 1000000 operations"]
    );
}

#[test]
fn junk_is_one_error_for_each_piece() {
    let mut random = fastrand::Rng::with_seed(1);
    let junk: Vec<u8> = (0..100_000).map(|_| random.u8(..)).collect();
    let junk = String::from_utf8_lossy(&junk);
    assert!((1..20).contains(&errors(format!("fn f() {{ {junk}")).len()));
}
