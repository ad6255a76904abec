//! Seeded elements of every domain, each with some points that it must contain.

use fastrand::Rng;
use holds_domains::{Constraint, Domain, Linear, Num, Relation, State, Thresholds, Var, registry};

/// The last one stands for a temporary: it is far away and in no pack.
pub const VARS: [Var; 6] =
    [Var::integer(0), Var::integer(1), Var::integer(2), Var::real(3), Var::real(4), Var::integer(1 << 28)];

const PRODUCTS: [&str; 4] =
    ["interval+congruence", "octagon+affine+congruence", "sign+constant-set", "zone+polyhedra"];

#[derive(Clone, Debug)]
pub struct Point([Num; 6]);

impl Point {
    fn position(var: Var) -> usize {
        var.index().min(5)
    }

    pub fn at(&self, var: Var) -> Num {
        self.0[Point::position(var)].clone()
    }

    pub fn value(&self, form: &Linear) -> Num {
        form.evaluate(|var| self.at(var))
    }

    pub fn satisfies(&self, constraint: &Constraint) -> bool {
        constraint.holds_at(|var| self.at(var))
    }

    fn set(&mut self, var: Var, value: Num) {
        self.0[Point::position(var)] = value;
    }
}

#[derive(Clone, Debug)]
pub struct Sample {
    pub state: State,
    pub points: Vec<Point>,
    /// How it came about, for the message of a failure.
    pub history: Vec<String>,
}

pub struct Source {
    pub random: Rng,
    pub top: State,
    /// Numbers near the ends of the machine words occur.
    huge: bool,
    /// How many of the first variables occur.
    width: usize,
}

/// Runs `check` on a number of seeded sources of each domain, product and wrapper.
pub fn for_each_domain(rounds: u64, check: impl Fn(&str, &mut Source)) {
    let top = |name: &str| registry::top(name).expect("the name is known");
    let mut domains: Vec<_> =
        registry::names().chain(PRODUCTS).map(|name| (name.to_owned(), top(name))).collect();
    for name in ["octagon", "polyhedra", "constant-set+congruence"] {
        domains.push((format!("packed {name}"), registry::packed(top(name))));
    }
    let scale = std::env::var("HOLDS_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"));
    for (name, top) in domains {
        for seed in 0..rounds * scale {
            let width = if seed % 2 == 0 { 3 } else { VARS.len() };
            let mut source =
                Source { random: Rng::with_seed(seed), top: top.clone(), huge: seed % 3 == 0, width };
            let conditions: Vec<_> = (0..4).map(|_| source.constraint()).collect();
            source.top = top.fitted(&conditions, &[vec![VARS[0], VARS[1]], vec![VARS[2], VARS[3]]]);
            check(&format!("{name}, seed {seed}"), &mut source);
        }
    }
}

impl Source {
    pub fn var(&mut self) -> Var {
        VARS[self.random.usize(..self.width)]
    }

    pub fn number(&mut self, integer: bool) -> Num {
        let small = Num::ratio(self.random.i64(-4..=4), if integer { 1 } else { self.random.i64(1..=3) });
        if !self.huge || self.random.u8(..3) > 0 {
            return small;
        }
        let size = Num::power_of_two([25, 26, 31, 57, 58, 63, 64, 127][self.random.usize(..8)]);
        if self.random.bool() { small + size } else { small - size }
    }

    pub fn form(&mut self, integer: bool) -> Linear {
        let whole = integer || self.width == 3;
        let mut form = Linear::from(self.number(whole));
        for _ in 0..[0, 1, 1, 1, 2, 2, 2, 3, 4][self.random.usize(..9)] {
            let (var, factor) = (self.var(), [1, -1, 1, -1, 1, -1, 2, -3][self.random.usize(..8)]);
            if var.is_integer() || !integer {
                form.add_term(var, &Num::int(factor));
            }
        }
        form
    }

    pub fn constraint(&mut self) -> Constraint {
        let relation = match self.random.u8(..9) {
            0 => Relation::Eq,
            1 => Relation::Ne,
            2 => Relation::Multiple(Num::int(self.random.i64(2..=4))),
            3 | 4 => Relation::Lt,
            _ => Relation::Le,
        };
        Constraint::new(self.form(false), relation)
    }

    pub fn thresholds(&mut self) -> Thresholds {
        Thresholds::new((0..self.random.usize(..4)).map(|_| self.number(false)))
    }

    /// A test that the first point passes, often only just.
    fn passed_test(&mut self, sample: &Sample) -> Constraint {
        let test = self.constraint();
        let Some(point) = sample.points.first().filter(|point| !point.satisfies(&test) || self.random.bool())
        else {
            return test;
        };
        let slack = i64::from(matches!(test.relation(), Relation::Lt | Relation::Ne));
        Constraint::new(
            test.form().offset(&(-point.value(test.form()) - Num::int(slack))),
            test.relation().clone(),
        )
    }

    /// The join of a few points, after a few statements.
    pub fn sample(&mut self) -> Sample {
        let mut sample = self.point();
        for _ in 0..self.random.usize(..4) {
            let next = self.point();
            sample = sample.merged(&next, "join", sample.state.join(&next.state));
        }
        (0..self.random.usize(..5)).for_each(|_| self.step(&mut sample));
        sample
    }

    fn point(&mut self) -> Sample {
        let point = Point(VARS.map(|var| self.number(var.is_integer())));
        let mut state = self.top.clone();
        for &var in VARS[..self.width].iter().filter(|_| self.random.u8(..8) > 0) {
            state.assign(var, &point.at(var).into());
        }
        Sample { history: vec![format!("{state:?}")], state, points: vec![point] }
    }

    /// Runs one statement on the element and on its points.
    pub fn step(&mut self, sample: &mut Sample) {
        let var = self.var();
        let statement = match self.random.u8(..12) {
            0..4 => {
                let count = [1, 1, 1, 1, 1, 2, 3, 13][self.random.usize(..8)];
                let tests: Vec<_> = (0..count).map(|_| self.passed_test(sample)).collect();
                match &tests[..] {
                    [test] => sample.state.assume(test),
                    _ => sample.state.assume_all(&tests),
                }
                sample.points.retain(|point| tests.iter().all(|test| point.satisfies(test)));
                format!("assume {tests:?}")
            }
            4..9 => {
                let value = self.form(var.is_integer());
                sample.state.assign(var, &value);
                sample.points.iter_mut().for_each(|point| point.set(var, point.value(&value)));
                format!("{var:?} = {value:?}")
            }
            9..11 => {
                sample.state.forget(var);
                let copies = sample.points.clone().into_iter().take(4);
                sample.points.iter_mut().for_each(|point| point.set(var, self.number(var.is_integer())));
                sample.points.extend(copies);
                format!("forget {var:?}")
            }
            _ => {
                let [left, right] = [(); 2].map(|()| self.form(true).without(var));
                sample.state.forget(var);
                sample.state.refine_by(var, &|a, b| Some(a * b), &left, &right);
                sample
                    .points
                    .iter_mut()
                    .for_each(|point| point.set(var, point.value(&left) * point.value(&right)));
                format!("{var:?} = ({left:?}) * ({right:?})")
            }
        };
        sample.history.push(format!("{statement} gives {:?}", sample.state));
    }
}

impl Sample {
    /// `state`, which must contain the points of both samples.
    pub fn merged(&self, other: &Sample, how: &str, state: State) -> Sample {
        let history = [&self.history[..], &[format!("{how} {:?} gives {state:?}", other.state)]].concat();
        Sample { state, points: [&self.points[..], &other.points[..]].concat(), history }
    }
}
