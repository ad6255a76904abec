//! What views cost: each function of the view cases, with them and with the bare domain.
//!
//! The bare run has its checks turned into assumptions, so that it spends nothing on those it cannot prove.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use holds_engine::{Context, Effort, Settings, analyse};
use holds_program::{Action, Cancel, Function};
use holds_properties::{Program, settings};

const FILES: [&str; 2] =
    [include_str!("../../cases/views/views.toy"), include_str!("../../cases/views/polynomials.toy")];
const DOMAINS: [&str; 4] = ["interval", "octagon", "affine", "polyhedra"];

fn bare(function: &Function) -> Function {
    let mut bare = Function { views: Vec::new(), checks: Vec::new(), ..function.clone() };
    for edge in &mut bare.edges {
        if let Action::Check(_, condition) = &edge.action {
            edge.action = Action::Assume(condition.clone());
        }
    }
    bare
}

/// The function with its views, and with just those of its checks that they prove.
fn viewed(function: &Arc<Function>, context: Context) -> Function {
    let outcomes = analyse(std::slice::from_ref(function), context).unwrap().remove(0).outcomes;
    let mut viewed = (**function).clone();
    for edge in &mut viewed.edges {
        if let Action::Check(id, condition) = &edge.action
            && !outcomes[id.index()].is_safe()
        {
            edge.action = Action::Assume(condition.clone());
        }
    }
    viewed
}

fn fastest(function: Function, context: Context) -> Duration {
    let group = [Arc::new(function)];
    let once = |_| {
        let start = Instant::now();
        black_box(analyse(&group, context).unwrap());
        start.elapsed()
    };
    (0..15).map(once).min().expect("some runs")
}

fn main() {
    let programs = FILES.map(Program::toy);
    let (nothing, cancel) = (Program::toy(""), Cancel::default());
    let callees = nothing.analyse(&Settings::default(), Effort::Quick);
    let context = |settings| Context { callees: &callees, settings, effort: Effort::Quick, cancel: &cancel };
    let pairs =
        DOMAINS.map(|domain| ["", " --with views"].map(|with| settings(&format!("--domain {domain}{with}"))));
    let mut totals = [[Duration::ZERO; 2]; DOMAINS.len()];
    println!("| function | {} |\n|{}", DOMAINS.join(" | "), " --- |".repeat(DOMAINS.len() + 1));
    for function in programs.iter().flat_map(Program::functions) {
        print!("| `{}` |", function.name);
        for ([without, with], total) in pairs.iter().zip(&mut totals) {
            let times = [
                fastest(bare(function), context(without)),
                fastest(viewed(function, context(with)), context(with)),
            ];
            *total = [total[0] + times[0], total[1] + times[1]];
            print!(" {:.1} |", times[1].div_duration_f64(times[0]));
        }
        println!();
    }
    println!(
        "| all | {} |",
        totals.map(|[without, with]| format!("{:.1}", with.div_duration_f64(without))).join(" | ")
    );
}
