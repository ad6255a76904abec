//! Has z3 check a certificate. It is found through the `Z3` variable, or else on the path.

use std::io::Write;
use std::process::{Command, Stdio};

use holds_engine::certificate::{Options, Site, certify};
use holds_engine::{Context, Effort, Origin, analyse};
use holds_program::Cancel;
use holds_properties::{Program, settings};

/// z3's own count of work for one condition, so that its answers do not depend on the machine.
const WORK: &str = "rlimit=3000000";

/// The labels of the conditions that z3 did not confirm.
#[derive(Default, Debug)]
pub struct Verdicts {
    pub confirmed: usize,
    pub refuted: Vec<String>,
    pub unknown_linear: Vec<String>,
    pub unknown_nonlinear: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Detail {
    Sliced,
    /// The needed facts at every point, as `holds explain` lists them.
    Outline,
    Unsliced,
}

pub fn certificate(program: &Program, flags: &str, effort: Effort, detail: Detail) -> String {
    let (settings, cancel) = (&settings(flags), &Cancel::default());
    let analysed = program.analyse(settings, effort);
    let context = Context { callees: &analysed, settings, effort: Effort::Quick, cancel };
    let internal = program.functions().filter(|function| function.internal);
    let for_summaries: Vec<_> =
        internal.flat_map(|own| analyse(std::slice::from_ref(own), context).unwrap()).collect();
    let line = |site: Site| {
        let (Site::Edge(Origin { function, .. }) | Site::Check(Origin { function, .. })) = site;
        let item = &program.items[program.functions().position(|own| own.name == *function)?];
        let span = match site {
            Site::Edge(edge) => &item.lowered.map.edges[edge.id.index()],
            Site::Check(check) => &item.lowered.map.checks[check.id.index()].span,
        };
        Some(program.text[..item.start + span.start].matches('\n').count() + 1)
    };
    let analyses: Vec<_> = analysed.analyses.values().chain(&for_summaries).collect();
    certify(
        &analyses,
        Options {
            sliced: detail != Detail::Unsliced,
            every_point: detail != Detail::Sliced,
            line: &line,
            cancel,
        },
    )
    .unwrap()
}

fn answers(script: &str) -> Vec<String> {
    let mut z3 = Command::new(std::env::var_os("Z3").unwrap_or("z3".into()))
        .args(["-in", "-smt2", WORK])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("z3 is needed: run `pip install z3-solver`, or set Z3 to its path");
    let mut input = z3.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || input.write_all(script.as_bytes()).unwrap());
        z3.wait_with_output().unwrap()
    });
    String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned).collect()
}

/// The operands of the application that `text` continues.
fn operands(text: &str) -> Vec<&str> {
    let (mut operands, mut depth, mut start) = (Vec::new(), 0, 0);
    for (at, letter) in text.char_indices() {
        match (letter, depth) {
            (' ' | ')', 0) => {
                operands.push(&text[start..at]);
                start = at + 1;
                if letter == ')' {
                    break;
                }
            }
            ('(', _) => depth += 1,
            (')', _) => depth -= 1,
            _ => {}
        }
    }
    operands
}

fn is_nonlinear(text: &str) -> bool {
    let is_variable = |operand: &&str| operand.contains(['@', '!']);
    let uses = |operator: &'static str| {
        text.match_indices(operator).map(move |(at, _)| operands(&text[at + operator.len()..]))
    };
    ["(* ", "(bit-and "].into_iter().flat_map(uses).any(|all| all.iter().all(is_variable))
        || ["(/ ", "(quot ", "(rest ", "(pow2 "]
            .into_iter()
            .flat_map(uses)
            .any(|all| all.last().is_some_and(is_variable))
}

pub fn check(script: &str) -> Verdicts {
    let (mut verdicts, mut answers) = (Verdicts::default(), answers(script).into_iter());
    for function in script.split("\n; function ").skip(1) {
        let (name, mut label, mut nonlinear) = (function.lines().next().unwrap(), "", false);
        for line in function.lines() {
            nonlinear |= is_nonlinear(line);
            label = line.strip_prefix("; ").unwrap_or(label);
            if line.contains("(check-sat)") {
                let label = format!("{name}, {label}");
                match answers.next().as_deref() {
                    Some("unsat") => verdicts.confirmed += 1,
                    Some("sat") => verdicts.refuted.push(label),
                    Some("unknown") if nonlinear => verdicts.unknown_nonlinear.push(label),
                    Some("unknown") => verdicts.unknown_linear.push(label),
                    other => panic!("z3 answered {other:?} at {label} in\n{script}"),
                }
            }
        }
    }
    assert_eq!(answers.next(), None, "{script}");
    verdicts
}
