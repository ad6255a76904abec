//! Full strong closure against PPL's, and the cost of everyday operations against that of intervals.

// Closure alone is not public, so its modules are compiled in here.
#[allow(unused)]
#[path = "../../src/octagon"]
mod octagon {
    mod aligned;
    mod cells;
    mod closure;
    mod graph;
    mod kernel;
    mod lanes;
    mod limit;
    mod matrix;
    mod word;

    #[path = "../../benches/octagons/versus_ppl.rs"]
    pub mod versus_ppl;
}
mod operations;

use std::time::Duration;

use cpu_time::ThreadTime;
use holds_domains::{Bound, Constraint, Interval, Linear, Num, Thresholds, Var};

/// CPU seconds for one call.
fn time<T>(mut work: impl FnMut() -> T) -> f64 {
    let (start, mut calls) = (ThreadTime::now(), 0u32);
    while start.elapsed() < Duration::from_millis(100) {
        let batch = calls / 4 + 1;
        (0..batch).for_each(|_| drop(std::hint::black_box(work())));
        calls += batch;
    }
    start.elapsed().as_secs_f64() / f64::from(calls)
}

fn main() {
    // `cargo test --all-targets` runs this too, without the flag, where PPL may be missing.
    if std::env::args().any(|argument| argument == "--bench") {
        operations::report();
        octagon::versus_ppl::report();
    }
}
