//! What each domain must be able to prove.

use holds_domains::{Constraint, Domain, Linear, Num, Relation, State, Thresholds, Var, registry};

/// One letter; `r` and `s` are reals.
fn var(name: &str) -> Var {
    Var::new(name.as_bytes()[0].into(), !matches!(name, "r" | "s"))
}

/// Reads `2*x - y + 3`.
fn form(text: &str) -> Linear {
    text.replace("- ", "+ -1*").split('+').fold(Linear::default(), |sum, term| {
        let product =
            term.trim().split('*').fold(Linear::from(1), |product, factor| match Num::parse(factor) {
                Some(number) => product.scaled(&number),
                None => Linear::from(var(factor)).scaled(product.constant()),
            });
        &sum + &product
    })
}

/// Reads a comparison, or `x - 1 % 2` for "is a multiple of".
fn constraint(text: &str) -> Constraint {
    if let Some((left, modulus)) = text.split_once('%') {
        return Constraint::new(form(left), Relation::Multiple(form(modulus).constant().clone()));
    }
    let relations = [("==", Relation::Eq), ("!=", Relation::Ne), ("<=", Relation::Le), ("<", Relation::Lt)];
    let (sign, relation) = relations.into_iter().find(|(sign, _)| text.contains(sign)).expect("a comparison");
    let (left, right) = text.split_once(sign).expect("the sign was found");
    Constraint::new(&form(left) - &form(right), relation)
}

/// Runs statements separated by `;`, and joins alternatives separated by `|`. `x := ?` forgets.
fn run(start: &State, program: &str) -> State {
    let branch = |text: &str| {
        let mut state = start.clone();
        for statement in text.split(';').map(str::trim) {
            match statement.split_once(" := ") {
                Some((target, "?")) => state.forget(var(target)),
                Some((target, value)) => state.assign(var(target), &form(value)),
                None => state.assume(&constraint(statement)),
            }
        }
        state
    };
    program.split('|').map(branch).reduce(|a, b| a.join(&b)).expect("there is a branch")
}

fn top(name: &str) -> State {
    registry::top(name).expect("the name is known")
}

#[track_caller]
fn assert_proves(state: &State, goal: &str) {
    assert!(!state.is_bottom() && state.entails(&constraint(goal)), "{goal} from {state:?}");
}

#[test]
fn each_domain_proves_its_kind_of_fact() {
    for (name, program, goal) in [
        ("sign", "x := 3 | x := -2", "x != 0"),
        ("sign", "0 < x; y := x - 1", "0 <= y"),
        ("constant", "x := 8; x := 16 - x | x := 8", "x == 8"),
        ("constant-set", "x := 1 | x := -1 | x := 5", "x != 3"),
        ("interval", "0 <= x; x <= 5; x != 0; x != 5; y := 2*x", "y <= 8"),
        ("interval", "0 < r; r + s <= 1", "s < 1"),
        ("interval", "0 <= y; 2*x + y <= 5", "x <= 2"),
        ("congruence", "x := 2 | x := 20 | x := -10", "x - 2 % 6"),
        ("congruence", "3*x - 1 % 4; y == x + 1", "y % 4"),
        ("zone", "x <= y; y < z; z := z + 2", "x + 3 <= z"),
        ("zone", "x := 0; y := 0 | x := 5; y := 5", "x == y"),
        ("octagon", "x <= y; x != y", "x < y"),
        ("octagon", "x + y <= 3; x <= y; z := x", "z <= 1"),
        ("octagon", "x < r; r < y; y <= s", "x + 1 <= s"),
        ("octagon", "z <= w; x <= y + z - w; w := ?", "x <= y"),
        ("octagon", "-128 <= w; c := w - l; c + s <= 0; r := l - s", "-128 <= r"),
        ("octagon", "x <= y; z <= w; x := x + z - w", "x <= y"),
        ("octagon", "x <= y; x := 1 - x", "1 <= x + y"),
        ("interval+congruence", "v - 1 % 2; v <= 1002; w := v; v := ?", "w <= 1001"),
        ("octagon+affine", "j == 2*i; i <= n", "j <= 2*n"),
        ("octagon+affine", "j == 2*i; i <= 5; i := ?", "j <= 10"),
        ("octagon+affine", "j == 2*i + k; i <= n; n <= i; i := ?", "j == 2*n + k"),
    ] {
        assert_proves(&run(&top(name), program), goal);
    }
}

#[test]
fn a_set_lists_the_results_of_any_operation() {
    let mut state = run(&top("constant-set"), "x := 2 | x := -3");
    state.assume_all(&[constraint("1 <= y"), constraint("y <= 2")]);
    state.refine_by(var("z"), &|a, b| Some(a * b), &form("x"), &form("y"));
    assert!(state.clauses().contains(&["z == -6", "z == -3", "z == 2", "z == 4"].map(constraint).into()));
}

#[test]
fn widening_ends_where_closure_would_restart_it() {
    let body = "x == y; -1 <= d; d <= 1; y := x + d; d := ? | x != y; -1 <= d; d <= 1; x := y + d; d := ?";
    let mut head = run(&top("octagon"), "x := 0; -1 <= y; y <= 1");
    for _ in 0..4 {
        head = head.widen(&run(&head, body), &Thresholds::default());
    }
    assert!(run(&head, body).leq(&head));
    assert_proves(&head, "x <= y + 1");
}

#[test]
fn a_widened_octagon_answers_as_if_closed() {
    let [before, after] =
        ["x <= y; y <= 9; x <= 0", "x <= y; y <= 9; x <= 1"].map(|text| run(&top("octagon"), text));
    assert_eq!(
        before.widen(&after, &Thresholds::default()).bounds(&form("x")).high_value(),
        Some(&Num::int(9))
    );
}

#[test]
fn thresholds_stop_binary_bounds() {
    let [before, after] = ["x <= y", "x <= y + 1"].map(|text| run(&top("zone"), text));
    assert_eq!(
        before.widen(&after, &Thresholds::new([Num::int(7)])).constraints(),
        [constraint("x <= y + 7")]
    );
}

#[test]
fn three_constants_are_three_constraints() {
    let state = run(&top("octagon"), "x := 1; y := x + 1; z := x + y");
    assert_eq!(state.constraints(), ["x == 1", "y == 2", "z == 3"].map(constraint));
}

#[test]
fn packs_relate_their_members_and_guests_only() {
    let packed =
        registry::packed(top("octagon")).fitted(&[], &[vec![var("x"), var("y")], vec![var("z"), var("w")]]);
    let state = run(&packed, "y <= 9; t := y - 1; x := t; t := ?; z := x");
    assert_proves(&state, "x < y");
    assert_proves(&state, "z <= 8");
    assert!(!state.entails(&constraint("z == x")));
}

#[test]
fn unknown_names_have_no_top() {
    assert!(["", "octagons", "interval+", "interval+box"].iter().all(|name| registry::top(name).is_none()));
}

#[test]
fn many_counters_in_step_are_listed_once_each() {
    let (top, counters) = (registry::top("octagon").unwrap(), (0..100).map(Var::integer));
    let mut state = run(&top, "0 <= z");
    let tied = |(at, own): (usize, Var)| {
        let sign = Num::int(if at % 3 == 0 { -1 } else { 1 });
        Constraint::equal(
            &own.into(),
            &Linear::from(Var::integer(200)).scaled(&sign).offset(&Num::int(at as i64)),
        )
    };
    state.assume_all(&counters.enumerate().map(tied).collect::<Vec<_>>());
    state.assume(&Constraint::lt(&Var::integer(50).into(), &var("z").into()));
    let (listed, mut rebuilt) = (state.constraints(), top);
    rebuilt.assume_all(&listed);
    assert!(listed.len() < 110 && rebuilt.leq(&state) && state.leq(&rebuilt), "{} constraints", listed.len());
}

/// A template sets one up for most operations, and it is most of their time.
#[test]
fn setting_up_a_linear_program_counts_as_work() {
    let bounds: Vec<_> = (0..100).map(|at| Constraint::le(&Var::integer(at).into(), &7.into())).collect();
    let meter = holds_domains::Meter::start();
    assert!(!holds_domains::solver::Relaxation::new(&bounds).is_empty());
    assert!(meter.spent() >= 2_400, "{} units", meter.spent());
}
