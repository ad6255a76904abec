//! Octagons and zones against the textbook closure of a full matrix of exact numbers.

use fastrand::Rng;
use holds_domains::{Constraint, Domain, Linear, Num, Relation, State, Var, registry};

/// An upper bound, and whether it is reached; `None` is infinite.
type Cell = Option<(Num, bool)>;

fn plus(a: &Cell, b: &Cell) -> Cell {
    a.as_ref().zip(b.as_ref()).map(|(a, b)| (&a.0 + &b.0, a.1 && b.1))
}

fn lower(cell: &mut Cell, to: Cell) {
    *cell = cell.take().into_iter().chain(to).min();
}

/// Cell `[i][j]` bounds literal `i` minus literal `j`.
#[derive(Clone)]
struct Reference {
    cells: Vec<Vec<Cell>>,
    integer: bool,
}

impl Reference {
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let size = self.cells.len();
        (0..size).flat_map(move |i| (0..size).map(move |j| (i, j)))
    }

    fn form(&self, i: usize, j: usize) -> Linear {
        let term =
            |at: usize| (Var::new(7 * (at / 2) as u32, self.integer), Num::int(1 - 2 * (at % 2) as i64));
        Linear::new([term(i), term(j ^ 1)], Num::ZERO)
    }

    fn closed(mut self) -> Option<Reference> {
        for k in 0..self.cells.len() {
            for (i, j) in self.pairs() {
                let through = plus(&self.cells[i][k], &self.cells[k][j]);
                lower(&mut self.cells[i][j], through);
            }
        }
        let halve = |(double, reached): (Num, bool)| {
            let half = double / Num::int(2);
            (if self.integer { half.floor() } else { half }, reached)
        };
        let unary: Vec<Cell> =
            (0..self.cells.len()).map(|i| self.cells[i][i ^ 1].clone().map(halve)).collect();
        for (i, j) in self.pairs() {
            lower(&mut self.cells[i][j], plus(&unary[i], &unary[j ^ 1]));
        }
        (0..self.cells.len()).all(|i| self.cells[i][i] >= Some((Num::ZERO, true))).then_some(self)
    }

    /// Random constraints, and their closure.
    fn random(
        random: &mut Rng,
        size: usize,
        integer: bool,
        sums: bool,
    ) -> (Vec<Constraint>, Option<Reference>) {
        let row = |i: usize| (0..2 * size).map(|j| (i == j).then_some((Num::ZERO, true))).collect();
        let mut reference = Reference { cells: (0..2 * size).map(row).collect(), integer };
        let scale = Num::power_of_two([0, 0, 0, 21, 23, 53, 55, 60, 124][random.usize(..9)]);
        let mut constraints = Vec::new();
        for _ in 0..random.usize(..5 * size) {
            let (i, j) = (random.usize(..2 * size), random.usize(..2 * size));
            if i == j || !(sums || (i ^ j) % 2 == 0 || i == j ^ 1) {
                continue;
            }
            let limit = Num::int(random.i64(-2..9)) * &scale + Num::int(random.i64(0..2));
            let reached = integer || random.u8(..8) > 0;
            let relation = if reached { Relation::Le } else { Relation::Lt };
            constraints.push(Constraint::new(reference.form(i, j).offset(&-&limit), relation));
            lower(&mut reference.cells[i][j], Some((limit.clone(), reached)));
            lower(&mut reference.cells[j ^ 1][i ^ 1], Some((limit, reached)));
        }
        (constraints, reference.closed())
    }

    fn assert_equal(&self, state: &State, sums: bool, context: &str) {
        for (i, j) in self.pairs().filter(|(i, j)| sums || (i ^ j) % 2 == 0 || *i == j ^ 1) {
            let found = state.bounds(&self.form(i, j)).high.map(|high| (high.value, !high.open));
            assert_eq!(found, self.cells[i][j], "{context}: {:?} in {state:?}", self.form(i, j));
        }
    }
}

#[test]
fn closure_join_and_inclusion_are_exact() {
    for seed in 0..1200 {
        let mut random = Rng::with_seed(seed);
        let (size, integer, sums) =
            (random.usize(2..if seed % 16 == 0 { 12 } else { 6 }), random.bool(), seed % 5 > 0);
        let top = registry::top(if sums { "octagon" } else { "zone" }).expect("the name is known");
        let [a, b] = [(); 2].map(|()| {
            let (constraints, reference) = Reference::random(&mut random, size, integer, sums);
            let (mut one_by_one, mut at_once) = (top.clone(), top.clone());
            constraints.iter().for_each(|constraint| one_by_one.assume(constraint));
            at_once.assume_all(&[&constraints[..]; 12].concat());
            for state in [&one_by_one, &at_once] {
                assert_eq!(state.is_bottom(), reference.is_none(), "seed {seed}: {constraints:?}");
                reference.iter().for_each(|all| all.assert_equal(state, sums, &format!("seed {seed}")));
            }
            assert!(one_by_one.leq(&at_once) && at_once.leq(&one_by_one), "seed {seed}");
            reference.map(|reference| (if seed % 2 == 0 { one_by_one } else { at_once }, reference))
        });
        let (Some((a, mut hull)), Some((b, theirs))) = (a, b) else { continue };
        for (i, j) in hull.pairs() {
            hull.cells[i][j] = hull.cells[i][j].take().zip(theirs.cells[i][j].clone()).map(|(a, b)| a.max(b));
        }
        let mut joined = a.join(&b);
        hull.assert_equal(&joined, sums, &format!("join, seed {seed}"));
        let gone = random.usize(..size);
        joined.forget(Var::new(7 * gone as u32, integer));
        for (i, j) in hull.pairs().filter(|(i, j)| i != j && (i / 2 == gone || j / 2 == gone)) {
            hull.cells[i][j] = None;
        }
        hull.assert_equal(&joined, sums, &format!("forget, seed {seed}"));
    }
}
