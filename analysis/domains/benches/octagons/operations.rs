//! One turn of a loop, in an element whose variables are all related.

use holds_domains::{Domain, State, registry};

use crate::{Constraint, Linear, Num, Thresholds, Var, time};

fn var(index: u32) -> Linear {
    Var::integer(index).into()
}

/// A chain of counters, with or without the bounds of a 64-bit unsigned type.
fn chain(name: &str, variables: u32, machine: bool) -> State {
    let mut state = registry::top(name).expect("the name is known");
    state.assume(&Constraint::le(&0.into(), &var(0)));
    (1..variables).for_each(|index| state.assume(&Constraint::le(&var(index - 1), &var(index))));
    if machine {
        state.assume(&Constraint::lt(&var(variables - 1), &Num::power_of_two(64).into()));
    }
    state
}

/// A test, three assignments, a forgotten temporary, a join, a widening and an inclusion.
fn turn(head: &State) -> bool {
    let (mut body, temporary) = (head.clone(), Var::integer(1 << 20));
    body.assume(&Constraint::lt(&var(0), &var(1)));
    body.assign(temporary, &(&var(2) - &var(0)));
    body.assign(Var::integer(0), &var(0).offset(&Num::ONE));
    body.assign(Var::integer(3), &(&var(3) + &temporary.into()));
    body.forget(temporary);
    body.leq(&head.widen(&head.join(&body), &Thresholds::default()))
}

pub fn report() {
    println!("| variables | bounds | interval (µs) | octagon (µs) | ratio |");
    for (machine, bounds) in [(false, "small"), (true, "2^64")] {
        for variables in [5, 15, 200] {
            let [plain, related] = ["interval", "octagon"].map(|name| {
                let head = chain(name, variables, machine);
                time(|| turn(&head)) * 1e6
            });
            println!("| {variables} | {bounds} | {plain:.1} | {related:.1} | {:.1} |", related / plain);
        }
    }
}
