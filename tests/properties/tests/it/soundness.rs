//! Every fact and every proof, under every domain and technique, against concrete runs.
//!
//! `HOLDS_PROGRAMS=N` makes it try `N` programs, from the seed `HOLDS_SEED` on.

use std::collections::BTreeMap;
use std::sync::Arc;

use holds_engine::search::{Sampling, sample_runs};
use holds_engine::{Analysis, Context, Effort, Outcome, Settings, Technique, analyse, resume};
use holds_generator::{c_program, small_toy_program, toy_program};
use holds_program::interpreter::{Ending, Frame};
use holds_program::{Cancel, Cond, Name, NodeId};
use holds_properties::{Program, settings};

/// Enough for each domain to meet each technique twice.
const PROGRAMS: u64 = 360;

pub fn variable(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

/// Goes through the domains, and with each through no technique, each one alone, and random sets of them.
pub fn flags(seed: u64) -> String {
    let domains = [Settings::domain_names(), vec!["interval+congruence", "zone+affine"]].concat();
    let domain = domains[seed as usize % domains.len()];
    let mut random = fastrand::Rng::with_seed(seed);
    let techniques: Vec<&str> = match (seed as usize / domains.len()) % (Technique::ALL.len() + 3) {
        0 => return format!("--domain {domain}"),
        round @ ..=9 => vec![Technique::ALL[round - 1].name()],
        _ => (0..3).map(|_| Technique::ALL[random.usize(..Technique::ALL.len())].name()).collect(),
    };
    format!("--domain {domain} --with {}", techniques.join(","))
}

/// All that is claimed of a node: what is shown, what the proofs rest on, and the summary.
fn claims(analysis: &Analysis, node: NodeId) -> Vec<Cond> {
    let own = analysis.proofs.iter().filter(|proof| proof.graph == analysis.function);
    let summary = analysis.summary.inferred.iter().filter(|_| node == analysis.function.exit).cloned();
    analysis.facts(node).into_iter().chain(own.flat_map(|proof| proof.facts(node))).chain(summary).collect()
}

/// Panics at the first claim that a run breaks, and returns how many claims were put to the test.
pub fn check(program: &Program, flags: &str, effort: Effort, seed: u64) -> usize {
    let analysed = program.analyse(&settings(flags), effort);
    let context = || format!("with seed {seed} and `{flags}` in\n{}", program.text);
    let mut known: BTreeMap<(Name, NodeId), Vec<Cond>> = BTreeMap::new();
    let mut tested = 0;
    let mut observe = |_: usize, frame: &Frame| {
        let name = &frame.function.name;
        let analysis = &analysed.analyses[name];
        for claim in
            known.entry((name.clone(), frame.node)).or_insert_with(|| claims(analysis, frame.node)).iter()
        {
            let holds = frame.test(claim);
            assert_ne!(holds, Some(false), "{claim:?} at {:?} of {name} {}", frame.node, context());
            tested += usize::from(holds.is_some());
        }
    };
    for function in program.functions().filter(|function| !function.internal) {
        let sampling = Sampling { seed, runs: 12, steps: 300 };
        for sample in sample_runs(function, program, sampling, &Cancel::default(), &mut observe).unwrap() {
            if let Ending::Failed(failure) = sample.run.ending {
                let outcome = &analysed.analyses[&failure.function].outcomes[failure.check.index()];
                assert!(!outcome.is_safe(), "{failure:?} is {outcome:?} {}", context());
            }
        }
    }
    tested
}

/// The seeds of a test that takes one in `share` of the programs.
pub fn seeds(share: u64) -> std::ops::Range<u64> {
    let first = variable("HOLDS_SEED", 0);
    first..first + variable("HOLDS_PROGRAMS", PROGRAMS) / share
}

/// Only `auto` and `backward` prove more at full effort. It is slow, so a long run takes it less often.
fn effort(flags: &str, seed: u64) -> Effort {
    let escalates = flags.contains("auto") || flags.contains("backward");
    if escalates && (seed / 180).is_multiple_of(40) { Effort::Full } else { Effort::Quick }
}

fn check_all(share: u64, program: impl Fn(u64) -> Program) {
    let check_one = |seed| check(&program(seed), &flags(seed), effort(&flags(seed), seed), seed);
    let tested: usize = seeds(share).map(check_one).sum();
    assert!(tested > 1000, "only {tested} claims were tested");
}

#[test]
fn facts_hold_on_runs_of_toy_programs() {
    check_all(1, |seed| {
        Program::toy(&if seed % 61 == 0 { toy_program(seed) } else { small_toy_program(seed) })
    });
}

#[test]
fn facts_hold_on_runs_after_the_whole_ladder() {
    let check_one = |seed| check(&Program::toy(&small_toy_program(seed)), "", Effort::Full, seed);
    assert!(seeds(20).map(check_one).sum::<usize>() > 1000);
}

#[test]
fn resuming_quick_results_gives_those_of_full_effort() {
    let (auto, cancel) = (Settings::default(), Cancel::default());
    let mut resumed_checks = 0;
    for seed in 0..40 {
        let program = Program::toy(&small_toy_program(seed));
        let callees = program.analyse(&auto, Effort::Quick);
        let context = |effort| Context { callees: &callees, settings: &auto, effort, cancel: &cancel };
        for group in program.functions().map(std::slice::from_ref) {
            let quick = Arc::new(analyse(group, context(Effort::Quick)).unwrap().remove(0));
            resumed_checks += quick.outcomes.iter().filter(|outcome| **outcome == Outcome::Pending).count();
            let resumed = resume(&[quick], context(Effort::Full)).unwrap().remove(0);
            let full = analyse(group, context(Effort::Full)).unwrap().remove(0);
            assert_eq!((resumed.outcomes, resumed.summary), (full.outcomes, full.summary), "seed {seed}");
        }
    }
    assert!(resumed_checks > 0);
}

/// Choosing the nearest case is quadratic in the facts, and has to count as work.
#[test]
fn a_powerset_of_packed_ranges_stays_within_its_budget() {
    let (seed, meter) = (24_460, holds_domains::Meter::start());
    let text = small_toy_program(seed);
    Program::toy(&text).analyse(&settings(&flags(seed)), Effort::Quick);
    assert!(meter.spent() < 200_000_000, "{} units with `{}`", meter.spent(), flags(seed));
}

#[test]
fn facts_hold_on_runs_of_c_programs() {
    let commands = ["gcc", "gcc -m32 -fwrapv", "arm-none-eabi-gcc", "clang --target=avr"];
    check_all(20, |seed| Program::c(&c_program(seed), commands[seed as usize % commands.len()]));
}

#[test]
fn a_view_keeps_no_argument_of_a_call() {
    let program = Program::c(include_str!("soundness/call_argument.c"), "gcc");
    assert!(check(&program, "--domain affine --with views", Effort::Quick, 668) > 0);
}
