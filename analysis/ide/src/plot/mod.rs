//! Pictures of invariants: the region over two variables, with the states of concrete runs as dots.

mod region;
mod svg;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use holds_domains::{Constraint, Num, Var};
use holds_engine::search::{Sampling, sample_runs};
use holds_program::{Cancel, Cond, Expr, NodeId, Type};

use self::region::{Point, Region};
use crate::Snapshot;
use crate::document::Placed;

const SAMPLING: Sampling = Sampling { seed: 0, runs: 60, steps: 4_000 };
const MOST_DOTS: usize = 400;
/// A bound past this is that of a machine type, or as good as none, and would shrink the rest to a speck.
const FAR: f64 = 1e9;

#[derive(Clone, PartialEq, Debug)]
pub struct Plot {
    pub line: usize,
    pub function: String,
    /// What the axes can be.
    pub variables: Vec<String>,
    pub x: Axis,
    pub y: Axis,
    /// The facts that mention an axis.
    pub facts: Vec<String>,
    /// Convex polygons, cut to the axes' ranges. One may be as thin as a line or a point.
    pub regions: Vec<Vec<Point>>,
    pub dots: Vec<Point>,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Axis {
    pub name: String,
    pub low: f64,
    pub high: f64,
}

impl Snapshot {
    /// On a loop's first line, of its invariant; elsewhere, of what holds at the offset. Axes that are not
    /// given, or not in scope, are chosen. `None` without two numeric variables.
    pub fn plot(&self, offset: usize, axes: Option<(&str, &str)>, cancel: &Cancel) -> Option<Plot> {
        let line = self.text().line_of(offset);
        self.parts_in(offset..offset).filter(|placed| placed.is_written_here()).find_map(|placed| {
            let head = placed.map().loops.iter().find(|site| placed.line(site.header.start) == line);
            let node = head.map(|site| site.head).or_else(|| placed.node_at(offset - placed.start))?;
            placed.plot(offset - placed.start, node, axes, cancel)
        })
    }

    /// One for each loop that has two numeric variables.
    pub fn loop_plots(&self, cancel: &Cancel) -> Vec<Plot> {
        let parts = self.parts().filter(|placed| placed.is_written_here());
        let loops = parts.flat_map(|placed| placed.map().loops.iter().map(move |site| (placed, site)));
        loops.filter_map(|(placed, site)| placed.plot(site.header.start, site.head, None, cancel)).collect()
    }
}

impl Placed<'_> {
    fn plot(
        self,
        offset: usize,
        node: NodeId,
        wanted: Option<(&str, &str)>,
        cancel: &Cancel,
    ) -> Option<Plot> {
        let function = &self.analysis().filter(|analysis| analysis.is_reachable(node))?.function;
        let visible = function.nodes[node.index()].visible.iter().copied();
        let vars: Vec<Var> = visible.filter(|var| function.variable(*var).ty != Type::Bool).collect();
        let name = |var: &Var| {
            let printed = self.print_expr(&Expr::Var(*var));
            printed.unwrap_or_else(|| function.variable(*var).name.to_string())
        };
        let named = |wanted: &str| vars.iter().copied().find(|var| name(var) == wanted);
        let given = wanted.and_then(|(x, y)| Some([named(x)?, named(y)?])).filter(|[x, y]| x != y);
        let axes = given.or_else(|| self.telling_pair(offset, node, &vars))?;

        let mut facts = self.facts(node).to_vec();
        let types = axes.iter().flat_map(|var| Constraint::within(&(*var).into(), &function.range(*var)));
        facts.extend(types.map(|bound| Cond::from(&bound)));
        let region = Region::new(&facts, axes);
        let mut dots = self.states(node, axes, cancel)?;
        let x = axis(name(&axes[0]), &region, axes[0], dots.iter().map(|dot| dot.0).collect());
        let y = axis(name(&axes[1]), &region, axes[1], dots.iter().map(|dot| dot.1).collect());
        dots.retain(|dot| (x.low..=x.high).contains(&dot.0) && (y.low..=y.high).contains(&dot.1));
        let dots = dots.iter().copied().step_by(dots.len().div_ceil(MOST_DOTS).max(1)).collect();
        Some(Plot {
            line: self.line(offset),
            function: holds_program::source_name(&function.name).into(),
            variables: vars.iter().map(name).collect(),
            facts: self.print(&self.relations(node, &axes), node),
            regions: region.polygons(&[(x.low, y.low), (x.high, y.low), (x.high, y.high), (x.low, y.high)]),
            x,
            y,
            dots,
        })
    }

    /// Two variables that the facts relate and, if possible, that the loop around the offset changes.
    fn telling_pair(self, offset: usize, node: NodeId, vars: &[Var]) -> Option<[Var; 2]> {
        let around = self.map().loops.iter().filter(|site| site.span.contains(&offset));
        let written =
            around.min_by_key(|site| site.span.len()).map_or(Vec::new(), |site| self.written_in(&site.span));
        let facts: Vec<Vec<Var>> = self.facts(node).iter().map(Cond::vars).collect();
        let score = |pair: &[Var; 2]| {
            let count = |test: &dyn Fn(&Var) -> bool| pair.iter().filter(|var| test(var)).count();
            let is_related = facts.iter().any(|fact| count(&|var| fact.contains(var)) == 2);
            let bounded = count(&|var| facts.iter().any(|fact| fact.contains(var)));
            3 * usize::from(is_related) + 2 * count(&|var| written.contains(var)) + bounded
        };
        let pairs = vars.iter().enumerate().flat_map(|(at, x)| vars[at + 1..].iter().map(move |y| [*x, *y]));
        pairs.min_by_key(|pair| Reverse(score(pair)))
    }

    /// The distinct values of the axes at the node, over some runs. `None` after a cancel.
    fn states(self, node: NodeId, axes: [Var; 2], cancel: &Cancel) -> Option<Vec<Point>> {
        let function = self.function()?;
        let entry = self.facts(function.body);
        let mut runs: BTreeMap<usize, Vec<(Num, Num)>> = BTreeMap::new();
        // An internal function's facts speak only of calls like those that reach it.
        let mut is_covered = false;
        sample_runs(function, self.snapshot, SAMPLING, cancel, &mut |run, frame| {
            if frame.depth == 0 && frame.node == function.body {
                is_covered = entry.iter().all(|fact| frame.test(fact) != Some(false));
            }
            if is_covered && frame.depth == 0 && frame.node == node {
                let state = frame.number(axes[0]).cloned().zip(frame.number(axes[1]).cloned());
                runs.entry(run).or_default().extend(state);
            }
        })
        .ok()?;
        // A few long runs would supply most of the dots, and squeeze all others into a corner.
        let mut runs: Vec<_> = runs.into_values().collect();
        runs.sort_by_cached_key(|states| states.iter().map(|(x, y)| x.abs().max(y.abs())).max());
        runs.truncate(runs.len() - runs.len() / 5);
        let states: BTreeSet<(Num, Num)> = runs.into_iter().flatten().collect();
        Some(states.iter().map(|(x, y)| (x.to_f64(), y.to_f64())).collect())
    }
}

/// A range that shows the region's ends and, where it has none, most of the dots.
fn axis(name: String, region: &Region, var: Var, mut values: Vec<f64>) -> Axis {
    let (mut marks, whole) = region.extent(var);
    marks.retain(|mark| mark.abs() < FAR);
    values.retain(|value| value.abs() < FAR);
    values.sort_by(f64::total_cmp);
    let [is_open_below, is_open_above] =
        [whole.low_value(), whole.high_value()].map(|end| end.is_none_or(|end| end.to_f64().abs() >= FAR));
    let outliers = values.len() / 5;
    marks.extend(values.iter().skip(outliers).take(values.len() - 2 * outliers));
    let mut low = marks.iter().copied().reduce(f64::min).unwrap_or(0.0);
    let mut high = marks.iter().copied().reduce(f64::max).unwrap_or(0.0);
    let room = ((high - low) / 4.0).max(10.0 - (high - low));
    low -= if is_open_below { room } else { 0.0 };
    high += if is_open_above { room } else { 0.0 };
    let margin = if high > low { (high - low) * 0.08 } else { 3.0 };
    Axis { name, low: low - margin, high: high + margin }
}
