//! The tables of the docs on domains and on views, as ratios of times within one run.

mod domains;
mod views;

use std::sync::Arc;
use std::time::{Duration, Instant};

use holds_engine::{Context, Effort, Outcome, Settings, analyse};
use holds_program::{Action, Cancel, CheckId, Function};
use holds_properties::{Program, settings};

const RUNS: usize = 15;

/// The other checks become assumptions, so that no time goes into a search for counterexamples.
fn with_checks(function: &Function, is_kept: impl Fn(CheckId) -> bool) -> Function {
    let mut changed = function.clone();
    for edge in &mut changed.edges {
        if let Action::Check(id, condition) = &edge.action
            && !is_kept(*id)
        {
            edge.action = Action::Assume(condition.clone());
        }
    }
    changed
}

/// Analyses a function that makes no call.
fn timed(function: &Function, flags: &str) -> (Vec<Outcome>, Duration) {
    let nothing = Program::toy("");
    let callees = nothing.analyse(&Settings::default(), Effort::Quick);
    let context = Context {
        callees: &callees,
        settings: &settings(flags),
        effort: Effort::Full,
        cancel: &Cancel::default(),
    };
    let (group, start) = ([Arc::new(function.clone())], Instant::now());
    let outcomes = analyse(&group, context).expect("nothing cancels").remove(0).outcomes;
    (outcomes, start.elapsed())
}

fn outcomes(function: &Function, flags: &str) -> Vec<Outcome> {
    timed(function, flags).0
}

fn fastest(function: Function, flags: &str) -> Duration {
    (0..RUNS).map(|_| timed(&function, flags).1).min().expect("some runs")
}

fn header(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn main() {
    domains::print_table();
    views::print_table();
}
