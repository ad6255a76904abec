//! No run that meets an offered precondition fails its check.

use holds_engine::search::{Sampling, sample_runs};
use holds_engine::{Context, Effort, Settings, precondition};
use holds_program::interpreter::{Ending, Frame};
use holds_program::{Cancel, CheckId, Cond};
use holds_properties::Program;

use crate::soundness::seeds;

/// How many offers there were, and how many runs met one.
fn try_offers(program: &Program, seed: u64) -> (usize, usize) {
    let (settings, cancel) = (Settings::default(), Cancel::default());
    let analysed = program.analyse(&settings, Effort::Quick);
    let context = Context { callees: &analysed, settings: &settings, effort: Effort::Quick, cancel: &cancel };
    let (mut offers, mut runs) = (0, 0);
    for analysis in analysed.analyses.values() {
        let function = &analysis.function;
        for check in (0..function.checks.len()).map(CheckId::new) {
            let Some(offer) = precondition::infer(analysis, check, context).unwrap() else { continue };
            let condition = Cond::and(offer.conditions);
            let mut is_met = Vec::new();
            let mut observe = |_: usize, frame: &Frame| {
                if frame.depth == 0 && frame.node == function.body {
                    is_met.push(
                        frame
                            .test(&condition)
                            .unwrap_or_else(|| panic!("{condition:?} has no value in\n{}", program.text)),
                    );
                }
            };
            let samples = sample_runs(
                function,
                program,
                Sampling { seed, runs: 60, steps: 500 },
                &cancel,
                &mut observe,
            )
            .unwrap();
            for (sample, _) in samples.iter().zip(&is_met).filter(|(_, is_met)| **is_met) {
                // In a recursive call, the new `requires` would have stopped the run first.
                let fails = matches!(&sample.run.ending, Ending::Failed(failure) if failure.check == check && failure.stack.is_empty());
                assert!(
                    !fails,
                    "{:?} meets {condition:?} and breaks {check:?} of\n{}",
                    sample.arguments, program.text
                );
                runs += 1;
            }
            offers += 1;
        }
    }
    (offers, runs)
}

#[test]
fn an_offered_precondition_is_sufficient() {
    let counts =
        seeds(3).map(|seed| try_offers(&Program::toy(&holds_generator::small_toy_program(seed)), seed));
    let (offers, runs) = counts.fold((0, 0), |all, own| (all.0 + own.0, all.1 + own.1));
    assert!(offers >= 10 && runs >= 200, "only {offers} offers, met by {runs} runs");
}

/// The condition of a `//~ fix` mark, lowered over the same parameters as the function's.
fn marked(signature: &str, condition: &str) -> Cond {
    let program = Program::toy(&format!("{signature} requires {condition} {{ while true {{}} }}"));
    Cond::and(program.functions().flat_map(|function| function.requires.clone()))
}

#[test]
fn the_offers_for_the_cases_are_the_weakest() {
    let files = [
        include_str!("../../../cases/preconditions/fixes.toy"),
        include_str!("../../../cases/preconditions/more-fixes.toy"),
    ];
    let (settings, cancel) = (Settings::default(), Cancel::default());
    let mut compared = 0;
    for program in files.map(Program::toy) {
        let analysed = program.analyse(&settings, Effort::Full);
        let context =
            Context { callees: &analysed, settings: &settings, effort: Effort::Full, cancel: &cancel };
        for (item, function) in program.items.iter().zip(program.functions()) {
            let parameters =
                program.text[item.start..][item.lowered.map.signature.clone()].split("->").next().unwrap();
            let outcomes = &analysed.analyses[&function.name].outcomes;
            let checks = program.check_lines(&function.name).into_iter().enumerate();
            for (id, line) in checks.filter(|(id, _)| !outcomes[*id].is_safe()) {
                let Some((_, mark)) = program.text.lines().nth(line - 1).unwrap().split_once("//~ fix ")
                else {
                    continue;
                };
                let offer =
                    precondition::infer(&analysed.analyses[&function.name], CheckId::new(id), context)
                        .unwrap();
                let (offered, weakest) = (Cond::and(offer.expect(mark).conditions), marked(parameters, mark));
                let mut compare = |_: usize, frame: &Frame| {
                    if frame.depth == 0 && frame.node == function.body {
                        assert_eq!(
                            frame.test(&offered),
                            frame.test(&weakest),
                            "`{mark}` against {offered:?}"
                        );
                        compared += 1;
                    }
                };
                sample_runs(
                    function,
                    &program,
                    Sampling { seed: 0, runs: 300, steps: 50 },
                    &cancel,
                    &mut compare,
                )
                .unwrap();
            }
        }
    }
    assert!(compared > 5000, "only {compared} comparisons");
}
