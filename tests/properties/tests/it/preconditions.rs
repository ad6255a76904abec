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
