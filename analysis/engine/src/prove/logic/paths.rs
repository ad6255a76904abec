//! Symbolic execution of all loop-free paths from a cut point at once. Paths are merged where they meet, so
//! the encoding is as large as the graph.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_domains::{Interval, Linear, Meter, Var};
use holds_program::{Action, Argument, ArrayId, Call, Cancel, Cancelled, Cond, Name, NodeId, Parameter};
use holds_solver::Literal;

use super::arrays::Contents;
use super::{Cuts, Prover, Versions};
use crate::Summary;
use crate::operators::Primitives;

const WORK_PER_NODE: usize = 40;

/// A call to a function that is not listed makes its results and arrays unknown.
type Summaries<'a> = &'a [(Name, Arc<Summary>)];

/// The condition under which a run reaches a node, and the values that it has there.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub reached: Literal,
    pub versions: Versions,
}

/// A check is assumed on the paths that go on from it.
#[derive(Default)]
pub(crate) struct Paths {
    /// The start, and the nodes before the next cut points.
    pub inside: BTreeMap<NodeId, Point>,
    /// The cut points where paths end; the start too, if it is a loop head.
    pub arrivals: BTreeMap<NodeId, Point>,
}

impl Point {
    pub fn start() -> Point {
        Point { reached: Literal::TRUE, versions: Versions::default() }
    }
}

impl Prover<'_> {
    pub fn paths(&mut self, cuts: &Cuts, from: NodeId, summaries: Summaries) -> Paths {
        self.paths_or_cancel(cuts, from, summaries, &Cancel::default()).expect("nothing cancels it")
    }

    /// [`Prover::paths`], for graphs that may be large.
    pub fn paths_or_cancel(
        &mut self,
        cuts: &Cuts,
        from: NodeId,

        summaries: Summaries,
        cancel: &Cancel,
    ) -> Result<Paths, Cancelled> {
        let mut paths = Paths::default();
        let mut pending: BTreeMap<NodeId, Vec<Point>> = BTreeMap::from([(from, vec![Point::start()])]);
        for node in cuts.region(self.function, from) {
            let point = self.merge(pending.remove(&node).unwrap_or_default(), cancel)?;
            Meter::charge(WORK_PER_NODE + 4 * point.versions.values.len());
            cancel.check()?;
            for edge in cuts.outgoing[node.index()].iter().map(|edge| self.function.edge(*edge)) {
                let mut versions = point.versions.clone();
                let taken = self.step(&mut versions, &edge.action, summaries);
                let reached = self.solver.and([point.reached, taken]);
                pending.entry(edge.to).or_default().push(Point { reached, versions });
            }
            paths.inside.insert(node, point);
        }
        for (node, points) in pending {
            paths.arrivals.insert(node, self.merge(points, cancel)?);
        }
        Ok(paths)
    }

    /// Joins the paths into one node. At most one is taken, since the free choices determine the run.
    fn merge(&mut self, mut points: Vec<Point>, cancel: &Cancel) -> Result<Point, Cancelled> {
        points.retain(|point| point.reached != Literal::FALSE);
        let mut merged = points.pop().unwrap_or(Point { reached: Literal::FALSE, ..Point::start() });
        for Point { reached, versions } in points {
            cancel.check()?;
            let vars: BTreeSet<Var> =
                versions.values.keys().chain(merged.versions.values.keys()).copied().collect();
            let arrays: BTreeSet<ArrayId> =
                versions.arrays.keys().chain(merged.versions.arrays.keys()).copied().collect();
            Meter::charge(WORK_PER_NODE + 24 * vars.len());
            for var in vars {
                let (then, otherwise) = (self.variable(&versions, var), self.variable(&merged.versions, var));
                merged.versions.values.insert(var, self.select(reached, &then, &otherwise));
            }
            for array in arrays {
                let (then, otherwise) =
                    (self.version(&versions, array), self.version(&merged.versions, array));
                if then != otherwise {
                    let contents = Contents::Chosen(reached, then, otherwise);
                    self.set_contents(&mut merged.versions, array, contents);
                }
            }
            merged.reached = self.solver.or([merged.reached, reached]);
        }
        Ok(merged)
    }

    /// Applies the action to `versions`, and returns the condition under which a run gets past it.
    pub fn step(&mut self, versions: &mut Versions, action: &Action, summaries: Summaries) -> Literal {
        match action {
            Action::Skip => Literal::TRUE,
            Action::Assume(condition) | Action::Check(_, condition) => self.literal_in(versions, condition),
            Action::Assign(target, value) => {
                let value = self.value(versions, value);
                self.assign(versions, *target, value)
            }
            Action::Forget(target) => {
                versions.values.insert(*target, self.any_value(*target));
                Literal::TRUE
            }
            Action::Choose { target, low, high } => {
                let chosen = self.any_value(*target);
                let [low, high] = [low, high].map(|end| end.as_ref().map(|end| self.value(versions, end)));
                let limits =
                    [low.map(|low| self.le(&low, &chosen)), high.map(|high| self.le(&chosen, &high))];
                versions.values.insert(*target, chosen);
                self.solver.and(limits.into_iter().flatten())
            }
            Action::NewArray { array, length, fill } => {
                let contents = fill
                    .as_ref()
                    .map_or(Contents::Unknown, |fill| Contents::Filled(self.value(versions, fill)));
                let length = self.value(versions, length);
                let fits = self.assign(versions, self.function.array(*array).length, length);
                self.set_contents(versions, *array, contents);
                fits
            }
            Action::Store { array, index, value } => {
                let (index, value) = (self.value(versions, index), self.value(versions, value));
                let fits = self.within(&value, &self.function.array(*array).element.range());
                let before = self.version(versions, *array);
                self.set_contents(versions, *array, Contents::Stored { before, index, value });
                fits
            }
            Action::ForgetArray(array) => {
                self.set_contents(versions, *array, Contents::Unknown);
                Literal::TRUE
            }
            Action::Call(call) => {
                let summary =
                    summaries.iter().find(|(name, summary)| *name == call.callee && summary.fits(call));
                self.call(versions, call, summary.map(|(_, summary)| &**summary))
            }
        }
    }

    /// Returns the literal that the value fits the variable's type, which the graph promises.
    fn assign(&mut self, versions: &mut Versions, target: Var, value: Linear) -> Literal {
        let fits = self.within(&value, &self.function.range(target));
        versions.values.insert(target, value);
        fits
    }

    fn any_value(&mut self, var: Var) -> Linear {
        self.fresh(var.is_integer(), &self.function.range(var)).into()
    }

    fn set_contents(&mut self, versions: &mut Versions, array: ArrayId, contents: Contents) {
        let length = self.variable(versions, self.function.array(array).length);
        versions.arrays.insert(array, self.snapshot(array, length, contents));
    }

    fn call(&mut self, versions: &mut Versions, call: &Call, summary: Option<&Summary>) -> Literal {
        let mut callee = Versions::default();
        let arguments: Vec<Linear> = (call.arguments.iter())
            .map(|argument| match argument {
                Argument::Scalar(value) => self.value(versions, value),
                Argument::Array(array) => self.variable(versions, self.function.array(*array).length),
            })
            .collect();
        for (at, argument) in call.arguments.iter().enumerate() {
            let Argument::Array(passed) = argument else { continue };
            let own = summary.and_then(|summary| match summary.parameters[at] {
                Parameter::Array(own) => Some((own, summary.writes.contains(&own))),
                Parameter::Scalar(_) => None,
            });
            if own.is_none_or(|(_, is_written)| is_written) {
                self.set_contents(versions, *passed, Contents::Unknown);
            }
            callee.arrays.extend(own.map(|(own, _)| (own, self.version(versions, *passed))));
        }
        for (at, target) in call.results.iter().enumerate() {
            let Some(target) = target else { continue };
            let value = self.any_value(*target);
            callee.values.extend(summary.map(|summary| (summary.results[at], value.clone())));
            versions.values.insert(*target, value);
        }
        let Some(summary) = summary else { return Literal::TRUE };
        callee.values.extend(summary.inputs.iter().copied().zip(arguments));
        let promises = Cond::and(summary.ensures.iter().chain(&summary.inferred).cloned());
        for var in promises.vars() {
            callee.values.entry(var).or_insert_with(|| self.fresh(var.is_integer(), &Interval::ALL).into());
        }
        self.literal_in(&callee, &promises)
    }
}
