//! A Hoare proof as an SMT-LIB script in which every `(check-sat)` must answer `unsat`.
//!
//! The script states what the graph means, and shares no code with the transfer functions or the solver.

mod conditions;
mod expressions;
mod script;

use std::sync::Arc;

use holds_program::{Cancel, Cancelled, CheckId, Cond, EdgeId, Name, NodeId, source_name};

use crate::explain::weakening::{WeakenedProof, covering};
use crate::{Analysis, Origin, Outcome, Proof, Summary};
use script::comment;

/// A part of a function that a condition is labelled with.
#[derive(Clone, Copy, Debug)]
pub enum Site<'a> {
    Edge(&'a Origin<EdgeId>),
    Check(&'a Origin<CheckId>),
}

#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// Keeps only the facts that the checks need.
    pub sliced: bool,
    /// States the facts at every point, and not only at the loop heads, from which they follow.
    pub every_point: bool,
    /// The source line of a site, from 1.
    pub line: &'a dyn Fn(Site) -> Option<usize>,
    pub cancel: &'a Cancel,
}

/// What one proof has to show.
struct Task<'a> {
    proof: &'a Arc<Proof>,
    checks: Vec<CheckId>,
    /// The summaries of the proof's function that other proofs rely on.
    summaries: Vec<&'a Summary>,
}

const HEADER: &str = "\
; A proof by Holds: every answer must be unsat. x@n is a value of x.
(set-logic ALL)
";

/// The script for the safe checks of the analysed functions.
///
/// A function may be listed again with another analysis. That one serves only to certify its summary.
pub fn certify(analyses: &[&Analysis], options: Options) -> Result<String, Cancelled> {
    let mut notes = String::new();
    let mut tasks = tasks_for_checks(analyses, options, &mut notes);
    add_summaries(analyses, &mut tasks, &mut notes);
    let (mut body, mut helpers) = (String::new(), Default::default());
    for task in &tasks {
        let at_exit: Vec<Cond> =
            task.summaries.iter().flat_map(|summary| promises(summary)).cloned().collect();
        let weakened = options
            .sliced
            .then(|| WeakenedProof::new(task.proof, &task.checks, &at_exit, options.cancel))
            .transpose()?;
        let facts =
            |node: NodeId| weakened.as_ref().map_or_else(|| task.proof.facts(node), |own| own.facts(node));
        body += &conditions::write(task, &facts, options, &mut helpers)?;
    }
    Ok([HEADER, &notes, &expressions::definitions(&helpers), &body].concat())
}

fn promises(summary: &Summary) -> impl Iterator<Item = &Cond> {
    summary.ensures.iter().chain(&summary.inferred)
}

fn task_for<'t, 'a>(tasks: &'t mut Vec<Task<'a>>, proof: &'a Arc<Proof>) -> &'t mut Task<'a> {
    let at = tasks.iter().position(|task| Arc::ptr_eq(task.proof, proof)).unwrap_or_else(|| {
        tasks.push(Task { proof, checks: Vec::new(), summaries: Vec::new() });
        tasks.len() - 1
    });
    &mut tasks[at]
}

fn tasks_for_checks<'a>(analyses: &[&'a Analysis], options: Options, notes: &mut String) -> Vec<Task<'a>> {
    let mut tasks = Vec::new();
    for (at, analysis) in analyses.iter().enumerate() {
        let function = &analysis.function;
        if analyses[..at].iter().any(|earlier| earlier.function.name == function.name) {
            continue;
        }
        for (check, outcome) in (0..).map(CheckId).zip(&analysis.outcomes) {
            let verdict = match (covering(analysis, check), outcome) {
                (Some(proofs), _) => {
                    proofs
                        .into_iter()
                        .for_each(|(proof, copies)| task_for(&mut tasks, proof).checks.extend(copies));
                    continue;
                }
                (_, Outcome::Fails(_)) => "not proved, and it fails",
                (_, outcome) if outcome.is_safe() => "not certified, though it is proved",
                _ => "not proved",
            };
            let place = label((options.line)(Site::Check(&Origin::new(function, check))));
            let kind = function.checks[check.index()].name();
            *notes += &comment(&format!("{place}{kind} in {}: {verdict}", source_name(&function.name)));
        }
    }
    tasks
}

/// Each summary that a proof relies on becomes a goal at the exit of its own function.
fn add_summaries<'a>(analyses: &[&'a Analysis], tasks: &mut Vec<Task<'a>>, notes: &mut String) {
    let (mut seen, mut done): (Vec<&(Name, Arc<Summary>)>, _) = (Vec::new(), 0);
    while let Some(proof) = tasks.get(done).map(|task| task.proof) {
        for used @ (name, summary) in &proof.summaries {
            if seen.contains(&used) {
                continue;
            }
            seen.push(used);
            let sources = analyses.iter().filter(|analysis| analysis.summary == *summary);
            match sources.filter_map(|analysis| analysis.proofs.first()).find(|own| own.graph.name == *name) {
                Some(own) => task_for(tasks, own).summaries.push(summary),
                None => {
                    *notes +=
                        &comment(&format!("the summary of {}: assumed, not certified", source_name(name)))
                }
            }
        }
        done += 1;
    }
}

fn label(line: Option<usize>) -> String {
    line.map_or(String::new(), |line| format!("line {line}: "))
}
