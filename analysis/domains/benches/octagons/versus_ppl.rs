//! The same dense matrices closed by Holds and by PPL, in turns.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::process::Command;
use std::sync::Arc;

use super::graph::{Block, Graph, Literal};
use super::kernel::{self, Task};
use super::limit::Limit;
use super::matrix::{Matrix, with_cells};
use super::word::Word;
use crate::{Var, time};

const DRIVER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/ppl-closure");
const TURNS: usize = 7;
/// Closed in rotation: given only one, the processor learns every branch of a small closure by heart.
const MATRICES: u64 = 8;

fn literal(index: usize) -> Literal {
    Literal { var: Var::integer(index as u32 / 2), negated: index % 2 == 1 }
}

fn pairs(variables: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..2 * variables).flat_map(|i| (0..i & !1).map(move |j| (i, j)))
}

/// Every bound is finite and holds at one point. All are even, so that integers and reals close alike.
fn dense(variables: usize, scale: i128, seed: u64) -> (Graph, String) {
    let mut random = fastrand::Rng::with_seed(seed);
    let point: Vec<i128> = (0..variables).map(|_| random.i128(-500..500)).flat_map(|x| [x, -x]).collect();
    let (mut graph, mut text) = (Graph::default(), String::new());
    let vars = (0..variables as u32).map(Var::integer).collect();
    graph.push_block(Arc::new(Block { vars, matrix: Matrix::new(variables) }));
    for (i, j) in pairs(variables).chain((0..2 * variables).map(|i| (i, i ^ 1))) {
        let limit = 2 * scale * (point[i] - point[j] + random.i128(1..1000));
        if j == i ^ 1 {
            graph.lower(literal(i), &Limit::Whole(limit / 2)).expect("there is a point");
        } else {
            graph.lower_binary(literal(i), !literal(j), &Limit::Whole(limit));
        }
        writeln!(text, "{i} {j} {limit}").expect("a string takes any text");
    }
    (graph, format!("{variables} {}\n{text}", text.lines().count()))
}

fn closed(open: &Graph) -> Graph {
    let mut graph = open.clone();
    graph.close(0).expect("there is a point");
    // The domain adds up unary bounds when they are read. PPL stores the sums, so here they are stored too.
    let limits = graph.slots.iter().flat_map(|slot| &slot.limits);
    with_cells!(&mut Arc::make_mut(&mut graph.blocks[0]).matrix, cells => {
        let unary: Vec<_> = limits.map(|limit| Word::new(limit).expect("the words are wide enough")).collect();
        kernel::run(cells, Task::Strengthen(&unary)).expect("the words are wide enough");
    });
    graph
}

/// PPL's seconds, and the sum of the bounds of the first matrix.
fn ppl(input: &str) -> (f64, Limit) {
    let path = format!("{DRIVER}.txt");
    fs::write(&path, input).expect("the target folder is writable");
    let input = File::open(path).expect("it was just written");
    let output = Command::new(DRIVER).stdin(input).output().expect("the driver was built");
    let output = String::from_utf8_lossy(&output.stdout);
    let (seconds, sum) = output.trim().split_once(' ').expect("the driver prints two numbers");
    (seconds.parse().expect("seconds"), Limit::Whole(sum.parse().expect("a sum")))
}

pub fn report() {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/octagons/ppl.cpp");
    let flags = ["-O3", "-march=native", "-frounding-math", "-DNDEBUG", "-lppl", "-lgmpxx", "-lgmp"];
    let built = Command::new("c++").args([source, "-o", DRIVER]).args(flags).status();
    assert!(built.is_ok_and(|status| status.success()), "this benchmark needs a C++ compiler and libppl-dev");
    println!("| variables | words | PPL (µs) | Holds (µs) | ratio |");
    for (bits, scale) in [(32, 1), (64, 1 << 32)] {
        for variables in [16, 32, 64, 128] {
            let [theirs, ours] = median_turn(variables, scale).map(|seconds| seconds * 1e6);
            println!("| {variables} | {bits} bits | {theirs:.0} | {ours:.1} | {:.1} |", theirs / ours);
        }
    }
}

/// The seconds of PPL and of Holds, in the turn with the median ratio.
fn median_turn(variables: usize, scale: i128) -> [f64; 2] {
    let (graphs, text): (Vec<_>, String) = (0..MATRICES).map(|seed| dense(variables, scale, seed)).unzip();
    let first = closed(&graphs[0]);
    let bounds = pairs(variables).map(|(i, j)| first.blocks[0].matrix.get(i, j));
    let sum = bounds.fold(Limit::ZERO, |sum, bound| sum.plus(&bound));
    let mut turns = [(); TURNS].map(|()| {
        let (seconds, their_sum) = ppl(&text);
        assert_eq!(sum, their_sum, "both find the same bounds");
        let mut rotation = graphs.iter().cycle();
        [seconds, time(|| rotation.next().map(closed))]
    });
    turns.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    turns[TURNS / 2]
}
