//! The solver against brute force.

use fastrand::Rng;

use super::*;
use holds_numbers::{Bound, Constraint, Interval, Linear, Relation};

const WORK: u64 = 2_000_000;
const RADIUS: i64 = 3;

fn form(random: &mut Rng, vars: &[Var]) -> Linear {
    let size = [1, 2, 7][random.usize(..3)];
    let terms: Vec<_> = vars.iter().map(|var| (*var, Num::int(random.i64(-size..=size)))).collect();
    Linear::new(terms, Num::int(random.i64(-6..=6)))
}

fn formula(random: &mut Rng, vars: &[Var], depth: u32) -> Formula {
    let modulus = Relation::Multiple(Num::int(random.i64(2..6)));
    let relations = [Relation::Eq, Relation::Le, Relation::Lt, Relation::Ne, modulus];
    match random.u32(if depth == 0 { 0..7 } else { 0..24 }) {
        0 => Formula::Flag(0),
        1..7 => Constraint::new(form(random, vars), relations[random.usize(..5)].clone()).into(),
        7..10 => !formula(random, vars, depth - 1),
        10..19 => Formula::and((0..3).map(|_| formula(random, vars, depth - 1))),
        _ => Formula::or((0..2).map(|_| formula(random, vars, depth - 1))),
    }
}

fn cube(vars: &[Var]) -> Vec<Constraint> {
    let range = Interval::closed((-RADIUS).into(), RADIUS.into());
    vars.iter().flat_map(|var| Constraint::within(&(*var).into(), &range)).collect()
}

/// All integer points of the cube, and the halves between them for real variables.
fn grid(vars: &[Var]) -> Vec<Model> {
    let mut points = vec![Model::default(), Model { true_flags: vec![0], ..Model::default() }];
    for var in vars {
        let steps = if var.is_integer() { 1 } else { 2 };
        let extend = |point: Model| {
            (-RADIUS * steps..=RADIUS * steps).map(move |at| {
                let mut point = point.clone();
                point.values.insert(*var, Num::ratio(at, steps));
                point
            })
        };
        points = points.into_iter().flat_map(extend).collect();
    }
    points
}

/// Whether the answer was `Sat`; `None` for `Unknown`.
fn confirm(answer: Answer, whole: &Formula, points: &[Model]) -> Option<bool> {
    match answer {
        Answer::Sat(model) => {
            assert!(whole.holds_in(&model), "{whole:?} {model:?}");
            assert!(model.values().all(|(var, value)| !var.is_integer() || value.is_integer()));
            Some(true)
        }
        Answer::Unsat => {
            assert!(!points.iter().any(|point| whole.holds_in(point)), "{whole:?}");
            Some(false)
        }
        Answer::Unknown => None,
    }
}

#[test]
fn single_answers_agree_with_brute_force() {
    let mut random = Rng::with_seed(1);
    for (bounded, integer) in [(true, true), (true, false), (false, true), (false, false)] {
        let vars = [Var::integer(0), Var::integer(1), Var::new(2, integer)];
        let points = grid(&vars);
        let mut answers = Vec::new();
        for _ in 0..600 {
            let limits = Formula::and(if bounded { cube(&vars) } else { Vec::new() });
            let whole =
                Formula::and([formula(&mut random, &vars, 3), formula(&mut random, &vars, 2), limits]);
            answers.push(confirm(solve(&whole, &mut Budget::new(WORK)), &whole, &points));
        }
        let count = |answer| answers.iter().filter(|own| **own == answer).count();
        let counts = [Some(true), Some(false), None].map(count);
        assert!(counts[0] > 50 && counts[1] > 50 && counts[2] <= if bounded { 0 } else { 3 }, "{counts:?}");
    }
}

#[test]
fn incremental_answers_and_cores_agree_with_brute_force() {
    let mut random = Rng::with_seed(2);
    for round in 0..30 {
        let vars = [Var::integer(0), Var::integer(1), Var::new(2, round % 3 > 0)];
        let (points, limits) = (grid(&vars), Formula::and(cube(&vars)));
        let mut solver = Solver::new();
        let literal = solver.literal(&limits);
        solver.assert(literal);
        let mut pool = Vec::new();
        for _ in 0..40 {
            pool.push(formula(&mut random, &vars, 2));
            let chosen: Vec<&Formula> = (0..4).map(|_| &pool[random.usize(..pool.len())]).collect();
            let literals: Vec<Literal> = chosen.iter().map(|part| solver.literal(part)).collect();
            solver.check(&literals, &mut Budget::new(random.u64(..200)));
            let answer = solver.check(&literals, &mut Budget::new(WORK));
            let counts = |at: &usize| !answer.is_unsat() || solver.core().contains(&literals[*at]);
            let whole =
                Formula::and((0..4).filter(counts).map(|at| chosen[at].clone()).chain([limits.clone()]));
            assert!(confirm(answer, &whole, &points).is_some());
        }
    }
}

#[test]
fn optima_are_tight_and_their_ends_are_right() {
    let mut random = Rng::with_seed(3);
    let vars = [0, 1, 2].map(Var::real);
    for _ in 0..600 {
        let relations = [Relation::Le, Relation::Le, Relation::Lt, Relation::Lt, Relation::Eq];
        let constraints: Vec<Constraint> = (0..random.usize(..7))
            .map(|_| Constraint::new(form(&mut random, &vars), relations[random.usize(..5)].clone()))
            .collect();
        let possible = |extra: Constraint| {
            let whole = Formula::and(constraints.iter().cloned().chain([extra]));
            !solve(&whole, &mut Budget::new(WORK)).is_unsat()
        };
        let mut relaxation = Relaxation::new(&constraints);
        assert_eq!(relaxation.is_empty(), !possible(Constraint::truth(true)));
        for _ in 0..if relaxation.is_empty() { 0 } else { 3 } {
            let goal = form(&mut random, &vars);
            assert_eq!(relaxation.bounds(&goal), bounds(&constraints, &goal));
            let Some(Bound { value, open }) = relaxation.maximum(&goal) else {
                assert!(possible(Constraint::le(&1_000_000.into(), &goal)));
                continue;
            };
            assert!(!possible(Constraint::lt(&value.clone().into(), &goal)));
            assert!(possible(Constraint::lt(&(&value - Num::ratio(1, 1_000_000)).into(), &goal)));
            assert_eq!(possible(Constraint::equal(&value.into(), &goal)), !open);
        }
    }
}

fn linear(factors: &[i64], constant: i64) -> Linear {
    Linear::new((0..).map(Var::integer).zip(factors.iter().map(|by| Num::int(*by))), constant.into())
}

#[test]
fn unbounded_problems_without_integer_points_are_refuted() {
    let equal = |factors, constant| Constraint::new(linear(factors, constant), Relation::Eq);
    let at_most = |factors, constant| Constraint::new(linear(factors, constant), Relation::Le);
    let problems = [
        vec![equal(&[1, -2], 0), equal(&[1, 0, -2], -1)],
        vec![equal(&[1, -3], 0), at_most(&[1, 0, -3], -2), at_most(&[-1, 0, 3], 1)],
        vec![at_most(&[-3, 3, 1], 1), at_most(&[3, -3, 1], -2), at_most(&[0, 0, -1], 0)],
    ];
    for problem in problems {
        assert!(solve(&Formula::and(problem), &mut Budget::new(20_000)).is_unsat());
    }
}

#[test]
fn one_solution_among_billions_is_found() {
    let hash = Constraint::new(linear(&[1_103_515_245], 12_345 - 777), Relation::Multiple(Num::int(1 << 32)));
    let range = Constraint::within(&linear(&[1], 0), &Interval::closed(Num::ZERO, Num::int((1 << 32) - 1)));
    let whole = Formula::and(range.into_iter().chain([hash]));
    assert_eq!(confirm(solve(&whole, &mut Budget::new(50_000)), &whole, &[]), Some(true));
}

#[test]
fn models_are_small_where_they_can_be() {
    let far = Constraint::le(&1_000_000.into(), &linear(&[1], 0));
    let either = Formula::or([far, Constraint::equal(&linear(&[2, 3], 0), &7.into())]);
    let forced = Constraint::equal(&linear(&[0, 0, 1], 0), &5000.into());
    let model = solve(&Formula::and([either, forced.into()]), &mut Budget::new(WORK)).model().unwrap();
    assert!(model.value(Var::integer(0)).abs() <= Num::int(4), "{model:?}");
}

#[test]
fn a_long_path_condition_is_solved_within_a_modest_budget() {
    let at = |step: u32| Linear::from(Var::integer(step));
    let step =
        |i: u32| [Constraint::equal(&at(i + 1), &at(i).offset(&Num::ONE)), Constraint::lt(&at(i), &at(0))];
    let start = Constraint::equal(&at(1), &0.into());
    let whole = Formula::and((1..=1000).flat_map(step).chain([start]));
    let model = solve(&whole, &mut Budget::new(100_000)).model().unwrap();
    assert_eq!(model.value(Var::integer(0)), Num::int(1000));
}
